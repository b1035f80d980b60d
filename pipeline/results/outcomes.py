"""Plans' outcomes side by side, in the words of their scenario."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise

import numpy as np

from pipeline.model.outcome import Outcome
from pipeline.plans.economics import DALYS, NET_COST, QALYS, YEAR_DAYS, Economics
from pipeline.plots.labels import Context
from pipeline.runtime.display import Table
from pipeline.runtime.wording import capital, change, count, counted, number, on_day
from pipeline.scenario.labels import labels_of
from pipeline.scenario.scenario import Scenario

# Other rows are left out where they are 0 under every plan.
_ALWAYS = ("Total deaths", "Unused doses")
_RULES = {"pro-rata": "pro rata", "oldest-first": "oldest first", "by-cases": "by cases"}


def context_of(scenario: Scenario | None) -> Context:
    if scenario is None:
        return Context()
    s, end = scenario, scenario.last_day
    span = f"from {on_day(s.counted_from, s.start)} to {end}" if s.counted_from else f"by {end}"
    rule = _RULES.get(s.baseline, s.baseline)
    days = s.start, s.days, min(s.plan_start, s.days), span
    return Context(s.note, rule, s.objective, *days, nouns=labels_of(s.document))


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
    noun = context_of(scenario).noun
    minimised = noun()
    if minimised != "deaths":
        add(capital(minimised), lambda plan: plan.objective)
        compare(lambda plan: plan.objective)
    if minimised != "infections":
        add("Infections", lambda plan: plan.infections)
    for stage in _stages_of_note(scenario) if scenario else ():
        if (title := noun(f"entered.{stage}")) != minimised:
            rows.append([capital(title), *(number(sum(p.entered[stage].values())) for p in plans)])
    for stage, limits in scenario.programme.occupancy.items() if scenario else ():
        for region, most in zip(plans[0].deaths, limits, strict=True):
            if np.isfinite(most):
                title = f"Most in {stage}, {region} (limit {number(most)})"
                rows.append([title, *(number(plan.peak[stage][region]) for plan in plans)])
    if scenario:
        rows += _money_rows(scenario, plans)
    add("Still infectious", lambda plan: plan.still_infectious, count)
    if scenario and not scenario.programme.sends_all_supply:
        add("First doses", lambda plan: sum(plan.first_doses.values()), count)
        if first_doses(scenario) != "doses":
            add("Second doses", lambda plan: sum(plan.second_doses.values()), count)
    if scenario and scenario.programme.storage:
        add("Doses in store", lambda plan: plan.stored_doses, count)
    add("Unused doses", lambda plan: plan.unused_doses, count)
    if any(plan.wasted_doses for plan in plans):
        add("Wasted doses", lambda plan: plan.wasted_doses, count)
    if any(plan.expired_doses for plan in plans):
        add("Expired doses", lambda plan: plan.expired_doses, count)
    if scenario and all(plan.order for plan in plans):
        for name in (scenario.vaccines[stock.owner] for stock in scenario.programme.stocks):
            orders = (count(np.ceil(round((p.order or {})[name], 3))) for p in plans)
            rows.append([f"Doses to order, {name}", *orders])
    rows = [row for row in rows if row[0] in _ALWAYS or set(row[1:]) != {"0"}]
    caption = f"Outcomes {context_of(scenario).span}" if scenario and _dated(scenario) else ""
    return Table(caption, ["", *outcomes], rows)


def _money_rows(scenario: Scenario, plans: list[Outcome]) -> list[list[str]]:
    """The objective has its own row already."""
    economics = scenario.programme.economics or Economics()
    unit = f" ({economics.currency})" if economics.currency else ""
    titles, priced = {}, scenario.programme.dose_costs.any()
    if economics.qalys and scenario.objective != economics.health:
        titles["qalys_lost"] = counted(economics.health)
    if economics.cost:
        titles["care_cost"] = f"Cost of care{unit}"
    if priced:
        titles["vaccine_cost"] = f"Cost of vaccine{unit}"
    if economics.per_qaly and scenario.objective != NET_COST:
        titles["net_cost"] = f"Net cost{unit}"
    if priced and economics.discount and scenario.days > YEAR_DAYS:
        titles["spent"] = f"Spent on vaccine, before discount{unit}"
    return [
        [title, *(number(getattr(plan, key)) for plan in plans)]
        for key, title in titles.items()
        if all(getattr(plan, key) is not None for plan in plans)
    ]


def avoided(scenario: Scenario) -> str:
    """Such as "Deaths avoided" or "QALYs gained"."""
    if (objective := scenario.objective) in (QALYS, DALYS):
        return "QALYs gained" if objective == QALYS else "DALYs avoided"
    return f"{capital(context_of(scenario).noun())} avoided"


def worth_of_more_money(scenario: Scenario, prices: list[float]) -> Iterator[str]:
    """`prices` has the objective gained by one more unit of each budget."""
    currency = (scenario.programme.economics or Economics()).currency
    for at, (budget, price) in enumerate(zip(scenario.programme.budget, prices, strict=False)):
        which = f"the budget of round {at + 1}" if len(prices) > 1 else "the budget"
        more = 10.0 ** np.floor(np.log10(max(budget, 100)) - 2)
        if price * more < 1e-6:
            yield f"More money in {which} would gain nothing."
            continue
        text = f"{avoided(scenario)} by {count(more)} {currency}".rstrip()
        text += f" more in {which}: {number(price * more)}"
        if scenario.objective != NET_COST:
            text += f", at {number(1 / price)} {currency}".rstrip() + " each"
        yield f"{text}."


def dose_price_table(scenario: Scenario, prices: Mapping[str, list[float]]) -> Table:
    rows = [
        [name, *(number(round(1000 * by_period[at], 3)) for by_period in prices.values())]
        for at, name in period_names(scenario).items()
    ]
    caption = f"{avoided(scenario)} by 1,000 more doses in a period"
    return Table(caption, ["From" if scenario.start else "Days", *prices], rows)


def _stages_of_note(scenario: Scenario) -> list[str]:
    """Of declared stages, not the first, whose entries are the infections, nor the immune."""
    if scenario.sbml:
        return [name[8:] for name in scenario.sbml.counted if name.startswith("entered.")]
    stages, labelled = scenario.disease.stages, labels_of(scenario.document)
    usual = [] if scenario.disease.preset else [name for name in list(stages)[1:] if name != "R"]
    return [name for name in stages if name in usual or f"entered.{name}" in labelled]


def _dated(scenario: Scenario) -> bool:
    return bool(scenario.start or scenario.counted_from)
