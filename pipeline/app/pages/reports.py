"""Reports: bring them, fit the model to them, forecast, and update the plan."""

import asyncio
from collections.abc import Callable
from typing import Any

from nicegui import ui

import pipeline
from pipeline import InputError, Scenario
from pipeline.app.editor import Editor
from pipeline.app.forms import measures_of
from pipeline.app.frame import Visit
from pipeline.app.pages.fitted import show_fit, show_update
from pipeline.app.pages.plan import FAIRNESS, choose
from pipeline.app.saved import Saved, results_of
from pipeline.app.tables import bring_table, understood
from pipeline.app.widgets import (
    ask,
    box,
    button,
    card,
    errors_in,
    field,
    folded,
    notice,
    text,
    title,
)
from pipeline.app.wording import capital

_DATA, _SERIES, _COUNTS = ("fit", "data"), ("fit", "series"), ("fit", "counts")
_COUNTING = {
    "": "What the header suggests",
    "new": "New counts since the row before",
    "running": "A running total",
}


async def show(visit: Visit) -> None:
    scenario = await asyncio.to_thread(visit.folder.scenario, visit.file)
    results = [each for each in await visit.saved() if each.kind in ("FitResult", "UpdateResult")]
    if results:
        saved = choose(visit, results, "Reports")
    else:
        title("Reports", "Reported cases or deaths tell the model where the epidemic stands.")
    editor = await asyncio.to_thread(Editor, visit)
    with box("columns"):
        with card(
            "1. Bring the reports", "A table with date, region, and a column for each count."
        ):
            _ReportsCard(editor, scenario)
        with card(
            "2. Learn from them", "An update fits, forecasts, revises the plan and writes a brief."
        ):
            _actions(visit, editor, results)
    bar = editor.save_bar().classes("only-unsaved")
    if results:
        if stale := await asyncio.to_thread(saved.staleness):
            notice(stale, "caution")
        place = box("stack")
        with errors_in(place, visit.folder), place:
            await (show_update if saved.kind == "UpdateResult" else show_fit)(visit, saved)
    bar.move(target_index=-1)
    await editor.check()


class _ReportsCard:
    def __init__(self, editor: Editor, scenario: Scenario) -> None:
        self._editor, self._place = editor, box("stack")
        self._nouns = {
            measure: capital(pipeline.measure_noun(scenario, measure))
            for measure in measures_of(scenario, with_levels=True)
        }
        self._draw()

    def _redraw(self) -> None:
        self._draw()
        self._editor.show_verdict()

    def _draw(self) -> None:
        editor, written = self._editor, self._editor.draft.read()
        names = [each.path.name for each in written.files if each.key == _DATA]
        series = written.document.get("fit", {}).get("series", {})
        editor.forget_places()
        self._place.clear()
        with self._place:
            with box("line"):
                text(", ".join(names) or "There are none yet.", "grow strong")
                bring_table(editor, lambda: _DATA, self._redraw)
            for name in names:
                understood(editor, lambda name=name: name)  # type: ignore[misc]
            editor.place(("fit",))
            if not names:
                return
            for column, given in series.items():
                measure = given.get("measure") if isinstance(given, dict) else given
                with box("line"):
                    words = f"“{column}” counts: {self._nouns.get(str(measure), measure)}"
                    if isinstance(given, dict) and type(given.get("reported")) in (int, float):
                        words += f", of which {100 * given['reported']:.3g}% are reported"
                    text(words, "grow")
                    remover = button("Remove", self._setter(column, None)).props(
                        "flat dense", remove="outline"
                    )
                    remover.props["aria-label"] = f"Remove {column}"
            self._counting(written.document["fit"].get("counts", ""))
            with folded("Say what a column counts") as fold:
                self._new_series()
            fold.value = not series

    def _counting(self, given: Any) -> None:
        if isinstance(given, str):  # One for each series is edited as text.
            kinds = {given: given} | _COUNTING if given not in _COUNTING else _COUNTING
            kind = field(ui.select(kinds, label="Each row has", value=given))
            kind.on_value_change(lambda: self._editor.change(_COUNTS, lambda: kind.value or None))

    def _setter(self, column: str, value: Any) -> Callable[[], Any]:
        async def change() -> None:
            await self._editor.change((*_SERIES, column), lambda: value)
            self._redraw()

        return change

    def _new_series(self) -> None:
        async def add() -> None:
            with errors_in(message, self._editor.visit.folder):
                if not column.value.strip() or not 0 < (share.value or 0) <= 100:
                    raise InputError("Give the column's header, and a share above 0 and up to 100.")
                if not measure.value:
                    raise InputError("Choose what the column counts. Cases are infections.")
                partly = {"measure": measure.value, "reported": share.value / 100}
                await self._setter(
                    column.value.strip(), measure.value if share.value == 100 else partly
                )()

        def suggest() -> None:
            # A standing default would let cases be fitted as deaths.
            if not measure.value and column.value.strip().lower() in self._nouns:
                measure.value = column.value.strip().lower()

        with box("line"):
            column = field(ui.input("Column", placeholder="deaths")).style("width: 120px")
            measure = field(ui.select(self._nouns, label="Counts")).classes("grow")
            column.on_value_change(suggest)
            share = field(ui.number("Reported", value=100, suffix="%")).style("width: 100px")
            button("Add", add)
        message = box("stack")


def _actions(visit: Visit, editor: Editor, results: list[Saved]) -> None:
    async def ready() -> bool:
        """Saves the reports first, as a job reads only what is saved."""
        if not any(each.key == _DATA for each in editor.draft.read().files):
            raise InputError("Bring a table of reports first.")
        await editor.save()
        return not editor.draft.is_changed

    async def fit() -> None:
        with errors_in(message, visit.folder):
            if await ready():
                options = {"until": until.value or None, "weeks": int(weeks.value or 4)}
                options["holdout"] = int(holdout.value or 0)
                visit.start("fit", "Fitting", visit.file, visit.new_result("fit"), **options)

    async def update() -> None:
        with errors_in(message, visit.folder):
            last = max(
                (each.path.name for each in results if each.kind == "UpdateResult"), default=""
            )
            may_replace = last and (not until.value or until.value <= last)
            question = (
                f"If this update has the date of an earlier one, such as {last}, it replaces it."
            )
            if not await ready() or (may_replace and not await ask("Update?", question, "Update")):
                return
            options = {"until": until.value or None, "constraint": fairness.value}
            visit.start(
                "update", "Updating", visit.file, results_of(visit.file) / "updates", **options
            )

    until = field(ui.input("Use reports up to (empty for all)")).props("type=date")
    fairness = field(ui.select(FAIRNESS, label="What is fair?", value="pareto"))
    with box("line"):
        button("Update the plan", update, main=True)
        button("Only fit and forecast", fit)
    message = box("stack")
    with folded("More settings for a fit"), box("line"):
        weeks = field(ui.number("Weeks to forecast", value=4, min=1, max=104))
        holdout = field(ui.number("Last weeks to hold out, as a test", value=0, min=0))
        holdout.classes("grow")
