"""The reports that a scenario names, read for a fit."""

from collections.abc import Sequence
from contextvars import Context
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level
from pipeline.readers.report_layouts import read_series
from pipeline.readers.reports import read_reports
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show
from pipeline.runtime.wording import joined
from pipeline.scenario.axes import at
from pipeline.scenario.scenario import Scenario
from pipeline.tables.frames import InMemory
from pipeline.tables.notes import collected
from pipeline.tables.sheets import Source, named, split_sheet


def linked_reports(scenario: Scenario) -> list[Source]:
    """The tables that the scenario's `fit.data` stands for."""
    given = at(dict(scenario.document), "fit", "data") or []
    entries = [given] if isinstance(given, str) else given
    if all(isinstance(each, str) for each in entries):
        return [_path_of(name, scenario) for name in entries]
    if not all(isinstance(row, list) and len(row) == len(given[0]) for row in given):
        raise InputError("fit.data must be the path of a table, or a list of such paths.")
    return [InMemory("fit.data", pd.DataFrame(given[1:], columns=given[0]))]


def load_reports(
    scenario: Scenario, series: Sequence[Series], sources: Sequence[Source], last_day: float
) -> tuple[Reports, list[str]]:
    """Those that end by `last_day`, and notes of all that was changed or left out."""
    names, frames, notes = [each.name for each in series], [], []
    levels = [each.name for each in series if is_level(each.measure)]
    regions, ages = scenario.regions, scenario.ages if scenario.has_ages else ()
    for source, own in zip(sources, _series_in(sources, names, regions), strict=True):
        frame, said = read_reports(
            source, regions, ages, own, scenario.start, last_day, levels, False
        )
        frames.append(frame)
        notes += said
    frame, labels = pd.concat(frames), {"series": names, "region": regions, "age": ages}
    positions = [pd.Index(known).get_indexer(frame[axis]) for axis, known in labels.items()]
    numbers = [frame[column].to_numpy(float) for column in ("from_day", "to_day", "value")]
    return Reports(*positions, *numbers)[np.argsort(positions[0], kind="stable")], notes


def _path_of(name: str, scenario: Scenario) -> Path:
    own = [path.parent for path in scenario.inputs[:1] if path.suffix.lower() == ".toml"]
    paths = [folder / name.replace("\\", "/") for folder in (*own, Path())]
    return next((path for path in paths if split_sheet(path)[0] in scenario.inputs), paths[-1])


def _series_in(
    sources: Sequence[Source], names: list[str], regions: Sequence[str]
) -> list[list[str]]:
    """The series to read from each table. Each must be in just one, and each table be used."""
    if len(sources) == 1:
        return [names]
    tables = [named(source, f"Table {at + 1}") for at, source in enumerate(sources)]
    found: list[list[str]] = [[] for _ in tables]
    for name in names:
        holders, causes = [], []
        for table, own in zip(tables, found, strict=True):
            try:
                # In a context of its own, so that nothing is said of a table that is only tried.
                Context().run(_try_series, table, name, regions)
            except InputError as error:
                causes.append(str(error))
            else:
                holders.append(str(table))
                own.append(name)
        if not holders:
            raise InputError("\n".join([f"No table of reports gives {show(name)}.", *causes]))
        if holders[1:]:
            raise InputError(f"{show(name)} could come from {joined(holders)}; keep it in one.")
    for table in (table for table, own in zip(tables, found, strict=True) if not own):
        raise InputError(
            f"{table} has none of fit.series ({listing(names)}); add its series there."
        )
    return found


def _try_series(table: Source, name: str, regions: Sequence[str]) -> None:
    with collected(quiet=True):
        read_series(table, [name], regions)
