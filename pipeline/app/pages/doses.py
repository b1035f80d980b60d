"""A plan's doses: as a chart, and as a grid to edit and score again."""

import asyncio
import os
import tempfile
from pathlib import Path

import pandas as pd
from nicegui import events, ui

import pipeline
from pipeline import InputError, Scenario
from pipeline.app import charts, wording
from pipeline.app.folder import safe_name, write_whole
from pipeline.app.frame import Visit
from pipeline.app.saved import ALLOCATION, Saved
from pipeline.app.tables import csv_bytes, grid
from pipeline.app.values import doses_from_typed
from pipeline.app.widgets import TABLE_FILES, box, button, card, errors_in, folded, text, upload

_AXES = ("region", "age", "risk", "vaccine")
_MOST_LAYERS = 7
_FROM_GRID = "/edits.csv"  # No uploaded file has a slash in its name.
_WHOLE = "cell => isNaN(cell.value) ? cell.value : Math.round(cell.value).toLocaleString('en-GB')"


async def show_doses(visit: Visit, saved: Saved, scenario: Scenario) -> None:
    doses = await asyncio.to_thread(_doses, visit.folder.path(saved.path / ALLOCATION))
    days = [wording.day(scenario, scenario.plan_edges[period - 1]) for period in doses.columns]
    axes = [axis for axis in doses.index.names if doses.index.unique(axis).size > 1] or ["region"]
    with card("Who gets the doses, and when", "First doses in each period."):
        by = ui.toggle({axis: f"By {axis}" for axis in axes}, value=axes[0])
        by.props("no-caps unelevated").classes("self-start").set_visibility(len(axes) > 1)
        drawn = charts.chart(_stacked(doses, axes[0], days), "First doses in each period")
        by.on_value_change(lambda: charts.redraw(drawn, _stacked(doses, by.value, days)))
        with folded("Edit the doses") as fold:
            place = box("stack")

    def fill() -> None:
        if not place.default_slot.children:
            with place:
                _DoseEditor(visit, saved, doses.copy(), days)

    fold.on_value_change(fill)


def _doses(file: Path) -> pd.DataFrame:
    """A row for each group and vaccine, and a column for each period."""
    try:
        rows = pd.read_csv(file, dtype=dict.fromkeys(_AXES, str), keep_default_na=False)
        axes = [axis for axis in _AXES if axis in rows]
        doses = rows.pivot_table("doses", axes, "period", "sum", fill_value=0, sort=False)
        return doses.astype(float)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{file} is no longer as it was saved, so it cannot be shown.") from error


def _stacked(doses: pd.DataFrame, axis: str, days: list[str]) -> charts.Options:
    layers = doses.groupby(axis, sort=False).sum()
    if len(layers) > _MOST_LAYERS + 1:
        largest = layers.sum(axis=1).nlargest(_MOST_LAYERS).index
        rest = layers.drop(largest)
        layers = pd.concat([layers.loc[largest], rest.sum().to_frame(f"{len(rest)} others").T])
    return charts.stacks(days, {str(name): row.tolist() for name, row in layers.iterrows()})


class _DoseEditor:
    def __init__(self, visit: Visit, saved: Saved, doses: pd.DataFrame, days: list[str]) -> None:
        self._visit, self._saved, self._doses, self._days = visit, saved, doses, days
        self._unreadable: dict[tuple[int, int], str] = {}
        names = [
            {"field": axis, "headerName": axis.capitalize(), "pinned": "left", "width": 105}
            for axis in doses.index.names
        ]
        cell = {"editable": True, "width": 105, "type": "rightAligned", ":valueFormatter": _WHOLE}
        periods = [{"field": f"p{at}", "headerName": day, **cell} for at, day in enumerate(days)]
        rows = [
            dict(zip(doses.index.names, group, strict=True))
            | {f"p{at}": round(value) for at, value in enumerate(values)}
            for group, values in zip(doses.index, doses.to_numpy().tolist(), strict=True)
        ]
        text(
            "Choose a cell, type, and press Enter. Scoring keeps this plan, and adds yours.",
            "quiet",
        )
        self._grid = grid(names + periods, rows, self._edited)
        self._message = box("stack")
        with box("line"):
            button("Score my changes", self._score_grid, main=True)
            upload("Upload an edited workbook", TABLE_FILES, self._score, visit.folder)

    def _edited(self, event: events.GenericEventArguments) -> None:
        row, column = event.args["rowIndex"], int(event.args["colId"][1:])
        place = f"{', '.join(self._doses.index[row])}, {self._days[column]}"
        self._grid.classes("unsaved")
        self._unreadable.pop((row, column), None)
        try:
            self._doses.iloc[row, column] = doses_from_typed(str(event.args.get("newValue") or 0))
        except InputError as error:
            self._unreadable[row, column] = f"{place}: {error}"
        with errors_in(self._message, self._visit.folder):
            self._require_numbers()

    def _require_numbers(self) -> None:
        if self._unreadable:
            raise InputError("\n".join(self._unreadable.values()))

    async def _score_grid(self) -> None:
        with errors_in(self._message, self._visit.folder):
            self._require_numbers()
            long = self._doses.stack().rename("doses").reset_index()
            rows = [list(long.columns), *long.astype(str).to_numpy().tolist()]
            await self._score(_FROM_GRID, csv_bytes(rows))

    async def _score(self, name: str, content: bytes) -> None:
        visit, scenario_file = self._visit, self._saved.scenario_file
        edits = "edits" + Path(safe_name(name)).suffix

        def try_reading() -> None:
            with tempfile.TemporaryDirectory(prefix="vaxalloc-") as scratch:
                (file := Path(scratch, safe_name(name))).write_bytes(content)
                try:
                    pipeline.read_allocation(visit.folder.scenario(scenario_file), file)
                except InputError as error:
                    words = str(error).replace(scratch + os.sep, "")
                    if name == _FROM_GRID:  # Its file and rows would mean nothing to the user.
                        causes = [each.cause for each in error.problems] or [words]
                        words = "\n".join(cause.partition(" See row")[0] for cause in causes)
                    raise InputError(words) from None

        await asyncio.to_thread(try_reading)
        out = visit.new_result("edited")
        write_whole(out / edits, content)
        visit.start("score", "Scoring your plan", scenario_file, out, edits=edits)
        self._grid.classes(remove="unsaved")
