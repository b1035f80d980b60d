"""Plan: search for one, and see it beside the rules, with who gains and who does not."""

import asyncio
from typing import Any

from nicegui import ui

import pipeline
from pipeline import CompareResult, Scenario
from pipeline.app import charts, wording
from pipeline.app.frame import Visit
from pipeline.app.pages.doses import show_doses
from pipeline.app.pages.what_if import outcomes_table
from pipeline.app.saved import COMPARISON, Saved, plan_in
from pipeline.app.widgets import (
    box,
    button,
    card,
    errors_in,
    field,
    figure,
    folded,
    notice,
    table,
    text,
    title,
)
from pipeline.app.wording import capital, change, number, percent

FAIRNESS = {
    "pareto": "No region may do worse than under today's rule",
    "even": "Every region should gain alike",
    "none": "Only the total counts, and a region may lose",
}
_CHANNELS = {"step": "Doses for each period", "priority": "An order of ages, which is simpler"}
# Less than this part of a region's outcome is no change.
_SLIGHT = 1e-3


async def show(visit: Visit) -> None:
    plans = [each for each in await visit.saved() if each.is_plan]
    if not plans:
        title("Plan", "The search tries thousands of ways to share the doses, within your limits.")
        with card("Find a plan", "It takes from seconds to minutes, and you can work meanwhile."):
            await _search_form(visit)
        return
    saved = choose(visit, plans, "Plan")
    with card(classes="slim"), folded("Search for another plan"):
        await _search_form(visit)
    place = box("stack")
    with errors_in(place, visit.folder), place:
        await _show_plan(visit, saved)


async def _show_plan(visit: Visit, saved: Saved) -> None:
    result, comparison = await asyncio.to_thread(lambda: (saved.load(), saved.load(COMPARISON)))
    if saved.kind == "UpdateResult":
        comparison = result.brief.comparison
        if result.brief.advice.is_rule:
            rule = wording.rule(result.brief.advice.follow, result.scenario)
            words = f"The brief advises the simple rule “{rule}”"
            notice(f"{words}, as the computed plan below is not clearly better.", "caution")
    if stale := await asyncio.to_thread(saved.staleness):
        notice(stale, "caution")
    if not hasattr(result, "plan"):
        raise pipeline.InputError(f"{saved.name} has no plan that the app can show.")
    if comparison is None:
        with notice("This plan has not been set beside the simple rules yet."):
            job = ("compare", "Comparing the plan with the rules", visit.file, saved.path)
            button("Compare it", lambda: visit.start(*job))
    else:
        _gains(comparison)
        with box("columns"):
            _beside_the_rules(comparison)
            _winners_and_losers(comparison)
    _cautions(result, comparison)
    await show_doses(visit, saved, result.scenario)


def choose(visit: Visit, results: list[Saved], heading: str) -> Saved:
    """The page's title, with a list of the results; gives the one in the address, or the newest."""
    chosen = next((each for each in results if each.name == visit.result), results[0])
    with box("line"):
        text(heading, "grow", "h1")
        titles = {each.name: each.title for each in results}
        chooser = field(ui.select(titles, label="Showing", value=chosen.name))
        chooser.on_value_change(
            lambda event: ui.navigate.to(visit.address(visit.part, result=event.value))
        )
    return chosen


async def _search_form(visit: Visit) -> None:
    message = box("stack")
    with errors_in(message, visit.folder):
        scenario = await asyncio.to_thread(visit.folder.scenario, visit.file)
        await _search_options(visit, scenario, message)


async def _search_options(visit: Visit, scenario: Scenario, message: ui.element) -> None:
    def search() -> None:
        with errors_in(message, visit.folder):
            visit.start(
                "search",
                "Searching for a plan",
                visit.file,
                visit.new_result("plan"),
                constraint=fairness.value,
                channel=channel.value,
                robust="mean" if robust.value else None,
                starts=None if starts.value is None else int(starts.value),
            )

    if "fit" in scenario.document and "result" not in scenario.document["fit"]:
        with notice("This search uses your inputs as they are, without the reports."):
            ui.link("Plan from the reports", visit.address("reports"))
    with box("stack tight"):
        text("What is fair?", tag="h3")
        fairness = ui.radio(FAIRNESS, value="pareto").props('aria-label="What is fair?"')
    with folded("More settings"):
        with box("fields"):
            channel = field(ui.select(_CHANNELS, label="Form of the plan", value="step"))
            starts = field(
                ui.number("Starts of the search", placeholder="By the study's size", min=1)
            )
        robust = ui.checkbox("Do best on average over the uncertain values", value=False)
        robust.value = robust.visible = bool(scenario.uncertainty)
    with box("line"):
        button("Find the best plan", search, main=True)


def _gains(comparison: CompareResult) -> None:
    scenario, best = comparison.scenario, comparison.best_rule
    noun = pipeline.measure_noun(scenario, scenario.objective)

    def against(name: str, label: str) -> None:
        gain = comparison.gain(plan_in(comparison), over=name)
        more = "fewer" if gain.expected >= 0 else "more"
        details = [f"{percent(abs(gain.part))} {more}", wording.gain_range(gain)]
        label = f"Expected {label}" if gain.is_uncertain else capital(label)
        figure(
            f"{number(abs(gain.expected))} {more} {noun}", label, "; ".join(filter(None, details))
        )

    with box("figures"):
        against(scenario.baseline, "against today's rule")
        if best == scenario.baseline:
            against("none", "against no vaccine")
        else:
            against(best, f"against the best simple rule, “{wording.rule(best, scenario)}”")
        shifts = _shifts(comparison, plan_in(comparison))
        losers = [region for region, (before, after) in shifts.items() if _trend(before, after) > 0]
        gainers = sum(_trend(*pair) < 0 for pair in shifts.values())
        figure(
            f"{gainers} of {len(shifts)} gain",
            "Regions, against today's rule",
            f"Worse off: {_some(losers)}" if losers else "None is worse off",
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _measure(scenario: Scenario) -> str:
    """The one that fairness is judged by."""
    return scenario.document.get("fairness", "deaths")


def _shifts(comparison: CompareResult, plan: str) -> dict[str, tuple[float, float]]:
    """Each region's outcome under today's rule and under a plan or another rule."""
    measure, names = _measure(comparison.scenario), (comparison.scenario.baseline, plan)
    before, after = (
        comparison.deaths_of(n)
        if measure == "deaths"
        else comparison.strategies[n].by_region(measure)
        for n in names
    )
    return {region: (before[region], after[region]) for region in before}


def _trend(before: float, after: float) -> int:
    return (
        0
        if abs(after - before) <= max(_SLIGHT * abs(before), 0.005)
        else 1
        if after > before
        else -1
    )


def _beside_the_rules(comparison: CompareResult) -> None:
    scenario = comparison.scenario
    noun = pipeline.measure_noun(scenario, scenario.objective)
    ends = {name: each.objective for name, each in comparison.strategies.items()}
    names = sorted(ends, key=lambda name: ends[name])
    lead = "The shorter bar is better."
    if comparison.uncertainty:
        lead += " These are at the study's own values, not averages."
    with card(f"{capital(noun)} under the plan and under each rule", lead):
        options = charts.bars(
            {wording.rule(name, scenario): ends[name] for name in names},
            [number(ends[name]) for name in names],
            [name == plan_in(comparison) for name in names],
        )
        charts.chart(options, f"{noun} under the plan and under each rule", 16 + 36 * len(names))
        with folded("All the numbers"):
            outcomes_table(comparison)


def _winners_and_losers(comparison: CompareResult) -> None:
    scenario, shifts = comparison.scenario, _shifts(comparison, plan_in(comparison))
    today, plan = (comparison.strategies[name] for name in (scenario.baseline, plan_in(comparison)))
    rows = [
        [
            region,
            number(before),
            number(after),
            f"{'▼–▲'[_trend(before, after) + 1]} {change(after, before)}".removeprefix("– "),
            change(plan.first_doses[region], today.first_doses[region]),
        ]
        for region, (before, after) in sorted(shifts.items(), key=lambda r: r[1][0] - r[1][1])
    ]
    noun = pipeline.measure_noun(scenario, _measure(scenario))
    lead = f"{capital(noun)} by region, the least gain first."
    if comparison.uncertainty and _measure(scenario) == "deaths":
        lead += " These are averages over the uncertain values."
    with card("Who gains, and who does not", lead):
        table(["Region", "Today's rule", "This plan", "Change", "Doses"], rows)


def _cautions(result: Any, comparison: CompareResult | None) -> None:
    cautions = list(getattr(result, "warnings", ()))
    if comparison and (broken := comparison.broken_limits.get(plan_in(comparison))):
        cautions.insert(0, f"This plan breaks {', '.join(broken)}.")
    if comparison and comparison.gain(plan_in(comparison), over=comparison.best_rule).part < 0.005:
        best = wording.rule(comparison.best_rule, result.scenario)
        words = f"The simple rule “{best}” does about as well or better in total."
        shifts = _shifts(comparison, comparison.best_rule).values()
        if losers := sum(_trend(*pair) > 0 for pair in shifts):
            words += f" It leaves {losers} of {len(shifts)} regions worse off than today's rule."
        cautions.insert(0, words)
    if not result.scenario.uncertainty:
        cautions.append(
            "Every input is taken as certain, so the gain has no range. Add uncertain values "
            "under Inputs, or fit to reports."
        )
    with card("Cautions", classes="cautions"):
        for words in filter(None, [*cautions, result.scenario.note]):
            notice(words, "caution")
        if not (cautions or result.scenario.note):
            text("The search has none. A plan is still only as good as the inputs.")
