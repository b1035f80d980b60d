"""What fairness costs, and how the gain moves with the assumptions, in plain sentences."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from pipeline.plots.labels import key_label
from pipeline.report.recommendation import for_one_guess, gain
from pipeline.results.advice import losers
from pipeline.results.outcomes import context_of
from pipeline.runtime.wording import (
    NOBODY,
    amount,
    change,
    fall,
    joined,
    relative,
)

if TYPE_CHECKING:
    from pipeline.report.findings import Findings


def _pareto_plan(findings: Findings) -> str | None:
    """These comparisons are at the scenario's own values, whichever plan is recommended."""
    return for_one_guess(replace(findings, constraint="pareto"))


def on_fairness(findings: Findings) -> list[str]:
    scenario, name = findings.scenario, _pareto_plan(findings)
    free = findings.plans.get(name.replace("pareto", "none")) if name else None
    if not (name and free) or len(scenario.regions) == 1:
        return []
    fair, before = findings.plans[name], findings.plans["baseline"].outcome.deaths
    price, after = fall(fair.outcome.objective, free.outcome.objective), free.outcome.deaths
    traced = []
    if findings.frontier:
        lives = fair.outcome.total_deaths - free.outcome.total_deaths
        if abs(findings.frontier.price_of_fairness - lives) > max(1, 0.01 * abs(lives)):
            traced.append(
                "The figure below comes from separate searches, which ended at other plans; more "
                "starts or gradients should bring the two together."
            )
    if price < 1:
        return ["The search found no better plan when it let regions lose.", *traced]
    rises = [f"{r} ({change(after[r], before[r])})" for r in losers(after, before)]
    cost = (
        f"It raises deaths above the baseline in {joined(rises)}, so the difference is the price "
        "of leaving no region worse off."
        if rises
        else "It leaves no region worse off either, so the Pareto search stopped short of the best."
    )
    paragraphs = [f"Beyond the Pareto plan, the unrestricted plan {gain(scenario, price)}. {cost}"]
    prices = fair.search.shadow_prices if fair.search else {}
    if (highest := max(prices.values(), default=0)) >= 0.005:
        included = ", that death included" if scenario.objective == "deaths" else ""
        paragraphs.append(
            f"The costliest guarantee is that to {max(prices, key=prices.__getitem__)}. At the "
            f"margin, allowing one more death there lowers total "
            f"{context_of(scenario).noun()} by {highest:,.2f}{included}. "
            "This is its shadow price."
        )
    return paragraphs + traced


def on_even_gains(findings: Findings) -> list[str]:
    scenario, name = findings.scenario, _pareto_plan(findings)
    even, before = findings.plans.get("step_even"), findings.plans["baseline"].outcome.deaths
    if not (name and even) or max(before.values()) < NOBODY:
        return []
    fair = findings.plans[name].outcome
    least, least_of_fair = (
        round(-max(relative(each.deaths[r], d) for r, d in before.items() if d >= NOBODY), 1) + 0
        for each in (even.outcome, fair)
    )
    if least <= 0:
        return ["No plan was found under which every region gains."]
    price = fall(even.outcome.objective, fair.objective)
    cost = (
        f"the Pareto plan {gain(scenario, price)} more"
        if price >= 1
        else "the even plan costs nothing"
    )
    return [
        "A region that gains nothing has no reason to agree. Under the even plan, every region "
        f"has at least {least:.1f}% fewer deaths than under the baseline; under the Pareto "
        f"plan, the least gain is {least_of_fair:.1f}%. In all, {cost}."
    ]


def on_sensitivity(findings: Findings) -> list[str]:
    paragraphs = []
    for key, results in findings.sweeps.items():
        if result := results.get("pareto"):
            points = sorted(
                result.points, key=lambda p: relative(p.total_deaths, p.baseline.total_deaths)
            )
            best, least = (
                f"{change(p.total_deaths, p.baseline.total_deaths)} at {p.value}"
                for p in (points[0], points[-1])
            )
            paragraphs.append(
                f"{key_label(key)}, {amount(len(points), 'value')}: the best Pareto plan at each "
                f"changes total deaths by between {best} and {least}."
            )
    return paragraphs
