"""What if: a few controls, and the rules' outcomes and curves that follow them.

A preview draws at once. The table then gets the numbers of `compare`, as the command prints them.
"""

import asyncio
import json
from contextlib import suppress
from typing import Any

import numpy as np
import tomlkit
from nicegui import ui

import pipeline
from pipeline import CompareResult, Preview, Scenario
from pipeline.app import charts, wording
from pipeline.app.frame import Visit
from pipeline.app.pages.variants import LEVERS, Variants
from pipeline.app.tasks import ENGINE, command
from pipeline.app.widgets import (
    box,
    button,
    card,
    command_line,
    errors_in,
    figure,
    folded,
    run_model,
    table,
    text,
    title,
)
from pipeline.app.wording import capital, change, number

# The exact run waits so long, as the control may move again.
_PAUSE_SECONDS = 0.6


async def show(visit: Visit) -> None:
    title(
        "What if…", "Move a control, and see how each simple rule fares. Your study stays as it is."
    )
    page = _WhatIfPage(visit, await asyncio.to_thread(visit.folder.scenario, visit.file))
    ui.context.client.on_delete(lambda: page.token.cancel())
    ui.timer(0, page.answer, once=True)


class _WhatIfPage:
    def __init__(self, visit: Visit, scenario: Scenario) -> None:
        self._visit, self._scenario, self.token = visit, scenario, pipeline.CancelToken()
        self._sliders: dict[str, ui.slider] = {}
        self._noun = pipeline.measure_noun(scenario, scenario.objective)
        with box("sided"):
            with card(classes="controls"):
                with box("levers"):
                    for name in LEVERS:
                        if pipeline.scaled_inputs(scenario, {name: 1}):
                            self._lever(name)
                button("Back to the study's values", lambda: self._move({}))
                text(scenario.note, "quiet")
            with box("stack"):
                self._message = box("stack")
                with box("stack answer stale") as self._answer:
                    self._results()
                self._variants = Variants(visit, scenario, self._factors, self._move)

    def _lever(self, name: str) -> None:
        label, least, most = LEVERS[name]
        with box():
            with box("line"):
                text(label, "grow", "h3")
                shown = text("as in the study", "quiet")
            slider = ui.slider(min=least, max=most, step=5, value=100)

        async def moved() -> None:
            shown.text = (
                "as in the study" if slider.value == 100 else wording.shift(slider.value / 100)
            )
            await self.answer()

        slider.props["aria-label"] = label
        self._sliders[name] = slider.on_value_change(moved)

    def _results(self) -> None:
        with box("figures") as self._figures:
            figure("…", "Running the model", "The very first run may take a minute.")
        with box("columns pair"):
            with card(f"{capital(self._noun)} so far"):
                self._totals = charts.chart({}, f"{self._noun} so far under each rule", 270)
            with card("New infections a day"):
                self._daily = charts.chart({}, "New infections a day under each rule", 270)
        with card("The rules side by side"):
            self._table = box("stack")

    def _factors(self) -> dict[str, float]:
        return {name: s.value / 100 for name, s in self._sliders.items() if s.value != 100}

    def _move(self, factors: dict[str, float]) -> None:
        for name, slider in self._sliders.items():
            slider.value = round(100 * factors.get(name, 1))

    async def answer(self) -> None:
        self.token.cancel()
        token = self.token = pipeline.CancelToken()
        factors = self._factors()
        self._answer.classes("stale")
        with errors_in(self._message, self._visit.folder), suppress(pipeline.CancelledError):
            overrides = pipeline.scaled_inputs(self._scenario, factors)
            scenario = await run_model(
                lambda: pipeline.load_scenario(self._scenario, overrides), token
            )
            preview = await run_model(lambda: pipeline.preview(scenario), token)
            if token.cancelled:
                return
            self._draw(scenario, preview)
            self._answer.classes(remove="stale").props["data-factors"] = json.dumps(factors)
            await asyncio.sleep(_PAUSE_SECONDS)
            await self._variants.draw(token)
            exact = await run_model(
                lambda: pipeline.compare(scenario, engine=ENGINE, jobs=1), token
            )
            if not token.cancelled:
                self._tabulate(exact, overrides)

    def _draw(self, scenario: Scenario, preview: Preview) -> None:
        days = [wording.day(scenario, day) for day in preview.days]
        totals, infections = (preview.totals[name] for name in (scenario.objective, "infections"))
        labels = {name: wording.rule(name, scenario) for name in totals}
        daily = {labels[n]: np.diff(own) / np.diff(preview.days) for n, own in infections.items()}
        so_far: dict[str, Any] = {labels[name]: own for name, own in totals.items()}
        charts.redraw(self._totals, charts.curves(days, so_far))
        charts.redraw(self._daily, charts.curves(days[:-1], daily))
        ends = {name: float(f"{own[-1]:.3g}") for name, own in totals.items()}
        best = min(list(totals)[1:], key=lambda name: totals[name][-1])
        self._headline(scenario, ends, best, "about ")
        self._table.clear()
        with self._table:
            rows = [[labels[name], f"about {number(end)}"] for name, end in ends.items()]
            table(["Rule", capital(self._noun)], rows)
            text("A first answer. The exact numbers follow.", "quiet")

    def _headline(self, scenario: Scenario, ends: dict[str, float], best: str, about: str) -> None:
        today, none, noun = ends[scenario.baseline], ends["none"], capital(self._noun)
        self._figures.clear()
        with self._figures:
            figure(about + number(none), f"{noun} with {wording.rule('none', scenario).lower()}")
            figure(
                about + number(today),
                f"{noun} under today's rule",
                f"{change(today, none)} against none",
            )
            label = "The best simple rule"
            if "limits" in scenario.document:
                label += " within the limits"
                if about:  # A preview does not know which rules keep to them.
                    figure("…", label)
                    return
            verdict = f"{change(ends[best], today)} against today's rule"
            figure(
                wording.rule(best, scenario).removesuffix(" (today's rule)"),
                label,
                "It is today's rule" if best == scenario.baseline else verdict,
            )

    def _tabulate(self, result: CompareResult, overrides: dict[str, Any]) -> None:
        ends = {name: each.objective for name, each in result.strategies.items()}
        self._headline(result.scenario, ends, result.best_rule, "")
        sets = [f"{key}={_as_toml(value)}" for key, value in overrides.items()]
        options = {"engine": ENGINE, "set": sets}
        self._table.clear()
        with self._table:
            outcomes_table(result)
            with folded("The command that gives these numbers"):
                command_line(command(self._visit.folder, "compare", self._visit.file, options))


def outcomes_table(result: CompareResult) -> None:
    scenario, outcomes = result.scenario, result.strategies.values()
    noun = pipeline.measure_noun(scenario, scenario.objective)
    today = result.strategies[scenario.baseline].objective
    columns = {
        "": [wording.rule(name, scenario) for name in result.strategies],
        capital(noun): [number(each.objective) for each in outcomes],
        "Against today's rule": [change(each.objective, today) for each in outcomes],
    }
    columns.setdefault("Deaths", [number(each.total_deaths) for each in outcomes])
    columns.setdefault("Infections", [number(each.infections) for each in outcomes])
    columns["Unused doses"] = [f"{round(each.unused_doses):,}" for each in outcomes]
    if any(each.spent for each in outcomes):
        columns["Spent"] = [number(each.spent or 0) for each in outcomes]
    if chances := result.chance_best:
        columns["Chance of being best"] = [f"{chances[name]:.0%}" for name in result.strategies]
    table(list(columns), zip(*columns.values(), strict=True))
    for name, limits in result.broken_limits.items():
        text(f"“{wording.rule(name, scenario)}” breaks {', '.join(limits)}.", "quiet")


def _as_toml(value: Any) -> str:
    line = tomlkit.array()
    line.append(value)
    return line.as_string()[1:-1]
