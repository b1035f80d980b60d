"""Folders that were saved before results had a manifest. Their files tell their kind."""

from __future__ import annotations

import datetime
import io
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import pipeline
from pipeline.results.base import Output, Result, records
from pipeline.results.fit import Estimate, FitResult
from pipeline.runtime.display import Block
from pipeline.runtime.draft import MANIFEST
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import write_bytes
from pipeline.runtime.messages import listing
from pipeline.runtime.progress import log
from pipeline.scenario.load import load_scenario
from pipeline.tables.encoding import read_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_BYTES = 10**9
# Each command, the files that tell it, and the others that it may have written.
_LAYOUTS = (
    ("fit", "fit.json fit.csv fitted.toml", "draws.csv fit.png contact_level.png"),
    ("fit", "result.json fit.csv fitted.xml", "starts.h5 fit.png"),
    ("optimize", "result.json allocation.csv", "plan.xlsx starts.h5 waterfall.png"),
    ("optimize", "result.json trajectory.csv", "starts.h5 waterfall.png"),
    ("simulate", "result.json table.csv", ""),
    ("compare", "compare.json compare.csv", "compare.png"),
    ("backtest", "backtest.json backtest.csv", "backtest.png"),
    ("frontier", "frontier.csv", "frontier.png"),
    (
        "stockpile",
        "strategies.csv allocation.csv",
        "curves.csv equity.csv sweep.csv model.xml herd_effect.png sweep.png",
    ),
    ("coverage", "schemes.csv allocation.csv", "schemes.png final_size.png"),
    (
        "reach",
        "sensitivity.csv transitions.csv",
        "grid.csv best.csv thresholds.png *contours.png *lines.png",
    ),
    ("reach", "grid.csv best.csv", "contours.png lines.png"),
    ("sweep", "sweep.csv", "sweep.png"),
)
_NAME_COLUMNS = dict.fromkeys(["region", "age", "vaccine", "series", "name", "strategy"], str)


@dataclass(frozen=True)
class SavedFiles(Result):
    """What an earlier version saved without its scenario: the JSON, `tables` and figures.

    The keys of its JSON are also attributes, and so is each table, by its file's stem.
    """

    command: str
    content: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    files: dict[str, bytes] = field(repr=False)

    def __getattr__(self, name: str) -> Any:
        for known in (vars(self).get("content", {}), vars(self).get("tables", {})):
            if name in known:
                return known[name]
        raise AttributeError(f"These files hold no {name}. {self._advice(vars(self))}")

    def to_json(self) -> dict[str, Any]:
        return self.content or {name: records(table) for name, table in self.tables.items()}

    def describe(self) -> Iterator[Block]:
        yield f"The files of {self.command}: {listing(self.files)}."
        yield self._advice(vars(self))

    @staticmethod
    def _advice(fields: dict[str, Any]) -> str:
        advice = (
            "An earlier version saved them without the study's inputs. "
            f"For the whole result, run vaxalloc {fields.get('command')} again."
        )
        if "plan.xlsx" in fields.get("files", ()):
            advice += " To score the plan, give its scenario and allocation.csv to simulate."
        return advice

    def _outputs(self) -> list[Output]:
        outputs = []
        for name, content in self.files.items():
            if name.endswith(".png"):
                outputs.append(
                    Output(Path(name).stem, partial(_picture, content), None, True, False)
                )
            outputs.append(Output(name, partial(partial, write_bytes, content=content)))
        return outputs


def load_without_manifest(folder: Path) -> Any:
    try:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder; name the one that a result was saved in.")
        for command, telling, others in _LAYOUTS:
            if all((folder / name).is_file() for name in telling.split()):
                return _study(folder, command, f"{telling} {others}".split())
        for results in (folder / "results", folder):
            if (results / "summary.json").is_file():
                return _build(results)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{folder} has no {MANIFEST}, and its files are damaged or not ours: {error}"
        ) from error
    raise InputError(f"{folder} holds no result of vaxalloc: it has no {MANIFEST}.")


def _study(folder: Path, command: str, names: list[str]) -> Result:
    found = (path for name in names for path in sorted(folder.glob(name)))
    files = {path.name: read_bytes(path, _MAX_BYTES) for path in found}
    content = _our_json(folder / names[0]) if names[0].endswith(".json") else {}
    tables = {
        Path(name).stem: _table(each) for name, each in files.items() if name.endswith(".csv")
    }
    if "fitted.toml" in files:
        try:
            return _fit(folder, content, tables["fit"])
        except InputError as error:
            log.warning("Only the fit's files are opened, as its scenario cannot be. %s", error)
    return SavedFiles(command, content, tables, files)


def _fit(folder: Path, content: dict[str, Any], table: pd.DataFrame) -> FitResult:
    from pipeline.scenario.reports import linked_reports

    scenario = load_scenario(folder / "fitted.toml")
    table["date"] = [datetime.date.fromisoformat(d) if pd.notna(d) else None for d in table["date"]]
    if "age" in table:
        table["age"] = table["age"].fillna("")
    return FitResult(
        scenario=scenario,
        estimates={key: Estimate(**each) for key, each in content["estimates"].items()},
        table=table,
        **{key: content[key] for key in ("log_likelihood", "dispersion", "attack_rates", "starts")},
        notes=tuple(content["notes"]),
        warnings=tuple(content["warnings"]),
        data=tuple(each for each in linked_reports(scenario) if isinstance(each, Path)),
    )


def _build(results: Path) -> Any:
    summary = json.loads(read_bytes(results / "summary.json", _MAX_BYTES))
    if not (summary and all("total_deaths" in entry["baseline"] for entry in summary.values())):
        raise ValueError("summary.json has no outcomes")
    papers = _our_json(results / "papers.json") if (results / "papers.json").is_file() else {}
    return pipeline.BuildResult(summary, papers, results / "report.html")


def _our_json(path: Path) -> dict[str, Any]:
    content = json.loads(read_bytes(path, _MAX_BYTES))
    if content.pop("format", None) != 1:
        raise ValueError(f"{path.name} is not of format 1")
    return content


def _table(content: bytes) -> pd.DataFrame:
    # Only a blank is missing; NA is Namibia.
    return pd.read_csv(
        io.BytesIO(content), dtype=_NAME_COLUMNS, keep_default_na=False, na_values=""
    )


def _picture(content: bytes) -> Figure:
    from matplotlib.image import imread

    from pipeline.plots.style import drawing

    pixels = imread(io.BytesIO(content))
    with drawing(pixels.shape[1] / 130, pixels.shape[0] / 130, layout=None) as figure:
        figure.add_axes((0, 0, 1, 1)).imshow(pixels).axes.set_axis_off()
    return figure
