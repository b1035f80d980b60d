"""Plans' outcomes side by side, in the words of their scenario."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from pipeline.model.outcome import Outcome
from pipeline.plots.labels import Context
from pipeline.runtime.display import Table
from pipeline.runtime.wording import capital, change, count, counted, number, on_day
from pipeline.scenario.scenario import Scenario

_RULES = {"pro-rata": "pro rata", "oldest-first": "oldest first"}


def context_of(scenario: Scenario | None) -> Context:
    if scenario is None:
        return Context()
    s, end = scenario, scenario.last_day
    span = f"from {on_day(s.counted_from, s.start)} to {end}" if s.counted_from else f"by {end}"
    rule = _RULES.get(s.baseline, s.baseline)
    return Context(s.note, rule, s.objective, s.start, s.days, min(s.plan_start, s.days), span)


def period_names(scenario: Scenario) -> dict[int, str]:
    """By position, the periods that are left to plan: their first dates, or their days."""
    spans = enumerate(pairwise(scenario.plan_edges))
    return {at: str(scenario.date_of(a) or f"{a:g}–{b:g}") for at, (a, b) in spans if b > a}


def first_doses(scenario: Scenario) -> str:
    """What a plan's doses are called."""
    return "first doses" if any(each.second for each in scenario.programme.vaccines) else "doses"


def limited_stages(scenario: Scenario) -> list[str]:
    return [name for name, most in scenario.programme.occupancy.items() if np.isfinite(most).any()]


def outcome_table(outcomes: Mapping[str, Outcome], scenario: Scenario | None = None) -> Table:
    """A column for each plan, by its title; the first is what the others are compared with."""
    plans, rows = list(outcomes.values()), []

    def add(title: str, of: Callable[[Outcome], float], form: Callable[..., str] = number) -> None:
        rows.append([title, *(form(of(plan)) for plan in plans)])

    def compare(of: Callable[[Outcome], float]) -> None:
        if len(plans) > 1:
            rows.append(["Change", "", *(change(of(plan), of(plans[0])) for plan in plans[1:])])

    for region in plans[0].deaths:
        rows.append([f"Deaths, {region}", *(number(plan.deaths[region]) for plan in plans)])
    add("Total deaths", lambda plan: plan.total_deaths)
    compare(lambda plan: plan.total_deaths)
    minimised = counted(scenario.objective) if scenario else "deaths"
    if minimised != "deaths":
        add(capital(minimised), lambda plan: plan.objective)
        compare(lambda plan: plan.objective)
    if minimised != "infections":
        add("Infections", lambda plan: plan.infections)
    for stage in _stages_of_note(scenario) if scenario else ():
        if (title := counted(f"entered.{stage}")) != minimised:
            rows.append([capital(title), *(number(sum(p.entered[stage].values())) for p in plans)])
    for stage, limits in scenario.programme.occupancy.items() if scenario else ():
        for region, most in zip(plans[0].deaths, limits, strict=True):
            if np.isfinite(most):
                title = f"Most in {stage}, {region} (limit {number(most)})"
                rows.append([title, *(number(plan.peak[stage][region]) for plan in plans)])
    add("Still infectious", lambda plan: plan.still_infectious, count)
    if scenario and not scenario.programme.sends_all_supply:
        add("First doses", lambda plan: sum(plan.first_doses.values()), count)
        if first_doses(scenario) != "doses":
            add("Second doses", lambda plan: sum(plan.second_doses.values()), count)
    if scenario and scenario.programme.storage:
        add("Doses in store", lambda plan: plan.stored_doses, count)
    add("Unused doses", lambda plan: plan.unused_doses, count)
    caption = f"Outcomes {context_of(scenario).span}" if scenario and _dated(scenario) else ""
    return Table(caption, ["", *outcomes], rows)


def dose_price_table(scenario: Scenario, prices: Mapping[str, list[float]]) -> Table:
    rows = [
        [name, *(number(round(1000 * by_period[at], 3)) for by_period in prices.values())]
        for at, name in period_names(scenario).items()
    ]
    caption = f"{capital(counted(scenario.objective))} avoided by 1,000 more doses in a period"
    return Table(caption, ["From" if scenario.start else "Days", *prices], rows)


def _stages_of_note(scenario: Scenario) -> list[str]:
    """Of declared stages, not the first, whose entries are the infections, nor the immune."""
    disease = scenario.disease
    return [] if disease.preset else [name for name in list(disease.stages)[1:] if name != "R"]


def _dated(scenario: Scenario) -> bool:
    return bool(scenario.start or scenario.counted_from)
