"""The reports that a scenario names, read for a fit."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.fitting.reports import ALL_AGES, ReportedGroups, Reports
from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level
from pipeline.readers.dated.request import TableRequest
from pipeline.readers.reports import open_reports, read_versions, reports_for
from pipeline.readers.sections import TableKeys
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show
from pipeline.runtime.wording import joined
from pipeline.scenario.axes import at
from pipeline.scenario.scenario import Scenario
from pipeline.tables.frames import InMemory
from pipeline.tables.headers import header_key
from pipeline.tables.notes import unheard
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
    """Those that end by `last_day`, and notes of all that was changed or left out.

    Where that cuts the scenario short, a table with versions is read as it was known then.
    """
    frames, notes = [], []
    known_on = last_day - 1 if last_day < scenario.days else None
    for source, request in _requests(scenario, series, sources, last_day):
        frame, said = reports_for(source, request, _levels(series), known_on, quiet=False)
        frames.append(frame)
        notes += said
    return _as_reports(pd.concat(frames), scenario, series), notes


def load_versions(
    scenario: Scenario, series: Sequence[Series], sources: Sequence[Source], last_day: float
) -> dict[float, Reports]:
    """The reports as they were known on each day on which a version was issued, in order.

    It is empty if no table has a column `as_of`. Where `last_day` cuts the scenario short, later
    versions are left out, as nobody could have seen them.
    """
    requests = _requests(scenario, series, sources, last_day)
    frames = [read_versions(source, request, _levels(series)) for source, request in requests]
    frame = pd.concat([each for each in frames if len(each)] or frames)
    days = [
        day for day in sorted(set(frame["as_of"])) if day < last_day or last_day >= scenario.days
    ]
    return {day: _as_reports(frame[frame["as_of"] == day], scenario, series) for day in days}


def _levels(series: Sequence[Series]) -> list[str]:
    return [each.name for each in series if is_level(each.measure)]


def _as_reports(frame: pd.DataFrame, scenario: Scenario, series: Sequence[Series]) -> Reports:
    risks = frame["risk"] if "risk" in frame else [""] * len(frame)
    pairs = list(zip(frame["age"], risks, strict=True))
    whom = {pair: _whom(scenario, *pair) for pair in dict.fromkeys(pairs) if any(pair)}
    nobody = np.array([any(pair) and not whom[pair].groups for pair in pairs], dtype=bool)
    for at_row in np.flatnonzero(nobody & (frame["value"] > 0))[:1]:
        raise InputError(
            f"There are reports of {' '.join(pairs[at_row])}, but risks.share gives that risk "
            "none of that age."
        )
    order = {pair: at for at, pair in enumerate(whom)}
    labels = {"series": [each.name for each in series], "region": scenario.regions}
    positions = [pd.Index(known).get_indexer(frame[axis]) for axis, known in labels.items()]
    positions.append(np.array([order.get(pair, ALL_AGES) for pair in pairs], dtype=int))
    numbers = [frame[name].to_numpy(float) for name in ("from_day", "to_day", "value", "at_most")]
    reports = replace(Reports(*positions, *numbers), whom=tuple(whom.values()))[~nobody]
    return reports[np.argsort(reports.series, kind="stable")]


def _whom(scenario: Scenario, age: str, risk: str) -> ReportedGroups:
    masks = [scenario.strata.covering(name) for name in (age, risk) if name]
    return ReportedGroups(age, risk, tuple(np.flatnonzero(np.all(masks, axis=0)).tolist()))


def _path_of(name: str, scenario: Scenario) -> Path:
    own = [path.parent for path in scenario.inputs[:1] if path.suffix.lower() == ".toml"]
    paths = [folder / name.replace("\\", "/") for folder in (*own, Path())]
    return next((path for path in paths if split_sheet(path)[0] in scenario.inputs), paths[-1])


def _requests(
    scenario: Scenario, series: Sequence[Series], sources: Sequence[Source], last_day: float
) -> list[tuple[Source, TableRequest]]:
    """What to read from each table. Each series must be in just one, and each table be used."""
    names, strata = [each.name for each in series], scenario.strata
    ages = strata.ages if strata.has_ages else ()
    section = scenario.document.get("fit", {})
    keys = TableKeys.model_validate({k: section[k] for k in TableKeys.model_fields if k in section})
    request = TableRequest(
        "fit",
        keys,
        names,
        scenario.regions,
        ages,
        (),
        scenario.start,
        (0, last_day),
        risks=strata.risks,
    )
    if len(sources) == 1:
        return [(sources[0], request)]
    request = replace(request, among_others=True)
    tables = [named(source, f"Table {at + 1}") for at, source in enumerate(sources)]
    found: list[list[str]] = [[] for _ in tables]
    headers: set[str] = set()
    for name in names:
        found[_holder_of(tables, replace(request, names=[name]), headers)].append(name)
    for table in (table for table, own in zip(tables, found, strict=True) if not own):
        raise InputError(
            f"{table} has none of fit.series ({listing(names)}); add its series there."
        )
    for key, given in (("columns", keys.columns), ("keep", keys.keep)):
        for name in (name for name in given if header_key(name) not in headers):
            raise InputError(f"fit.{key}: no table of reports has a column {show(name)}.")
    return [(table, replace(request, names=own)) for table, own in zip(tables, found, strict=True)]


def _holder_of(tables: Sequence[Source], request: TableRequest, headers: set[str]) -> int:
    """The position of the table that names a series best. Its headers are added to `headers`."""
    name, matches, causes = request.names[0], {}, []
    for position, source in enumerate(tables):
        try:
            with unheard():
                table = open_reports(source, request)
                matches[position] = table.closeness(name)
            headers.update(map(header_key, table.layout.headers))
        except InputError as error:
            causes.append(str(error))
    if not matches:
        raise InputError("\n".join([f"No table of reports gives {show(name)}.", *causes]))
    best = [position for position in matches if matches[position] == max(matches.values())]
    if best[1:]:
        holders = joined([str(tables[position]) for position in best])
        raise InputError(f"{show(name)} could come from {holders}; keep it in one.")
    return best[0]
