"""Which plan to recommend, and what it does, in plain sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pipeline.plans.plan import planned_doses
from pipeline.plots.labels import plan_label
from pipeline.results.outcomes import context_of, first_doses
from pipeline.runtime.wording import (
    NOBODY,
    amount,
    change,
    count,
    counted,
    fall,
    joined,
)

if TYPE_CHECKING:
    from pipeline.model.outcome import Outcome
    from pipeline.report.findings import Findings
    from pipeline.scenario.scenario import Scenario

# A difference below this part of a region's deaths, or of the supply, is not worth a sentence.
SLIGHT = 1e-3


def recommended(findings: Findings) -> str | None:
    """The step Pareto plan, unless only the spline one gains; never a plan with losers."""
    plans = findings.plans
    found = [name for name in ("step_pareto", "spline_pareto") if name in plans]
    before = plans["baseline"].outcome.objective
    gaining = [name for name in found if fall(before, plans[name].outcome.objective) >= 1]
    return next(iter(gaining or found), None)


def losers(deaths: dict[str, float], baseline: dict[str, float], part: float = 0) -> list[str]:
    """Regions whose deaths rise by someone, and by more than `part`; the largest rise first."""
    rises = {region: deaths[region] - before for region, before in baseline.items()}
    found = [r for r, rise in rises.items() if rise >= max(NOBODY, part * baseline[r])]
    return sorted(found, key=lambda region: -rises[region])


def gain(scenario: Scenario, objective: float) -> str:
    """So much less of the scenario's objective, as a verb and its object."""
    many, one = counted(scenario.objective), counted(scenario.objective, singular=True)
    if many == "deaths":
        return f"saves {amount(objective, 'life', 'lives')}"
    return f"prevents {amount(objective, one, many)}"


def headline(findings: Findings) -> str:
    scenario, name = findings.scenario, recommended(findings)
    before = findings.plans["baseline"].outcome
    if name is None:
        return "No Pareto plan was found, so none is recommended"
    after = findings.plans[name].outcome
    saved = fall(before.objective, after.objective)
    if saved < 1:
        return "No Pareto plan was found that does better than the baseline"
    claim = f"{gain(scenario, saved)} ({1 - after.objective / before.objective:.1%})"
    if len(scenario.regions) == 1:
        return f"The best plan found {claim}"
    fair = "" if losers(after.deaths, before.deaths) else ", and no region has more deaths"
    return f"The Pareto plan {claim}{fair}"


def recommendation(findings: Findings) -> list[str]:
    scenario, name = findings.scenario, recommended(findings)
    baseline = findings.plans["baseline"]
    before, context = baseline.outcome, context_of(scenario)
    start = (
        f"Under the baseline ({context.baseline}), the model gives "
        f"{amount(before.total_deaths, 'death')} {context.span}."
    )
    if name is None:
        return [start, "The search found no plan that keeps every region within its baseline."]
    found = findings.plans[name]
    after = found.outcome
    if np.array_equal(planned_doses(scenario, found.plan), planned_doses(scenario, baseline.plan)):
        return [f"Keep the baseline: the search found no Pareto plan that does better. {start}"]
    result = (
        f"The plan “{plan_label(name)}” gives {count(after.total_deaths)} "
        f"({change(after.total_deaths, before.total_deaths)})."
    )
    if fall(before.objective, after.objective) < 1:
        return [f"{start} {result} It meets the scenario's limits, but gains nothing."]
    if scenario.objective != "deaths":
        result += (
            f" It was chosen to minimise {counted(scenario.objective)}, which fall "
            f"from {count(before.objective)} to {count(after.objective)}."
        )
    paragraphs = [f"{start} {result} It is the recommended plan."]
    paragraphs += [_who_gains(after, before), _who_gets_doses(findings, name)]
    return [paragraph for paragraph in paragraphs if paragraph]


def at_the_horizon(findings: Findings, name: str) -> list[str]:
    scenario, outcome = findings.scenario, findings.plans[name].outcome
    before = findings.plans["baseline"].outcome
    who = "infectious" + " or exposed" * (scenario.disease.infected != scenario.disease.infectious)
    still, due = count(outcome.still_infectious), count(sum(outcome.pending_deaths.values()))
    if name != "baseline":
        still += f" (baseline: {count(before.still_infectious)})"
        due += f" (baseline: {count(sum(before.pending_deaths.values()))})"
    paragraphs = [
        f"Deaths after {scenario.last_day} are not counted. People still {who} on that day: "
        f"{still}. Deaths to come from infections that have already happened: {due}."
    ]
    supply = scenario.supply.sum()
    if outcome.unused_doses >= max(1, SLIGHT * supply):
        paragraphs.append(
            f"Doses that nobody is given: {count(outcome.unused_doses)}, against deliveries of "
            f"{count(supply)}."
        )
    others = {
        "Doses still in store at the end": outcome.stored_doses,
        "Second doses due after the end, from a later supply": outcome.second_doses_due,
        "Doses counted as given whose person the model finds ill or dead": outcome.missed_doses,
    }
    paragraphs += [
        f"{what}: {count(n)}." for what, n in others.items() if n >= max(1, SLIGHT * supply)
    ]
    return paragraphs


def _who_gains(after: Outcome, before: Outcome) -> str:
    if len(before.deaths) == 1:
        return ""
    gainers, harmed = (
        losers(before.deaths, after.deaths, SLIGHT),
        losers(after.deaths, before.deaths),
    )
    level = [region for region in before.deaths if region not in (*gainers, *harmed)]
    falls = [f"{r} (by {count(fall(before.deaths[r], after.deaths[r]))})" for r in gainers]
    parts = (
        (falls, "Deaths fall in {}."),
        (level, "They barely change in {}."),
        (harmed, "They rise in {}."),
    )
    text = " ".join(sentence.format(joined(names)) for names, sentence in parts if names)
    return text if falls else text.replace("They", "Deaths", 1)


def _who_gets_doses(findings: Findings, name: str) -> str:
    scenario = findings.scenario
    plans = findings.plans[name].plan, findings.plans["baseline"].plan
    sent = (planned_doses(scenario, plan).sum(axis=(0, 1)) for plan in plans)
    after, before = (doses / (doses.sum() or 1) for doses in sent)
    sentences: list[str] = []
    for axis, names in enumerate((scenario.regions, [f"ages {age}" for age in scenario.ages])):
        now, then = after.sum(axis=1 - axis), before.sum(axis=1 - axis)
        up, down = int(np.argmax(now - then)), int(np.argmin(now - then))
        if now[up] - then[up] >= 5 * SLIGHT:
            most = "most " * (len(names) > 2)
            subject = (
                "By age, the share" if sentences else f"The share of all {first_doses(scenario)}"
            )
            sentences.append(
                f"{subject} rises {most}for {names[up]} ({then[up]:.1%} to "
                f"{now[up]:.1%}) and falls {most}for {names[down]} ({then[down]:.1%} to "
                f"{now[down]:.1%})."
            )
    return " ".join(sentences)
