"""Which plan to recommend, and what it does, in plain sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pipeline.plans.economics import NET_COST
from pipeline.plans.plan import planned_doses
from pipeline.plots.labels import plan_label
from pipeline.results.advice import ADVISED_RULE, SLIGHT, Advice, advise, losers
from pipeline.results.comparison import OPTIMIZED
from pipeline.results.gain import VALUED_WORDS, Gain, percent
from pipeline.results.outcomes import context_of, first_doses
from pipeline.runtime.wording import (
    amount,
    chance,
    change,
    count,
    fall,
    joined,
)

if TYPE_CHECKING:
    from pipeline.model.outcome import Outcome
    from pipeline.report.findings import Findings
    from pipeline.scenario.scenario import Scenario

_KINDS = {"pareto": "Pareto plan", "even": "even plan", "none": "unrestricted plan"}
# A plan for one guess is fragile if a region's expected deaths rise by the first part, or if a
# robust plan is expected to gain more by the second part, and the third of the whole objective.
_FRAGILE_LOSS, _MORE_GAIN, _OF_WHOLE = 0.01, 0.1, 0.002


def recommended(findings: Findings) -> str | None:
    """The search's plan that the report shows: the robust one, if that for one guess is fragile."""
    nominal, robust = for_one_guess(findings), f"robust_{findings.constraint}"
    if robust in findings.plans and (nominal is None or is_fragile(findings, nominal)):
        return robust
    return nominal


def for_one_guess(findings: Findings) -> str | None:
    """The step plan under the job's constraint, unless only the spline one gains."""
    plans = findings.plans
    found = [
        n for n in (f"{each}_{findings.constraint}" for each in ("step", "spline")) if n in plans
    ]
    before = plans["baseline"].outcome.objective
    gaining = [name for name in found if fall(before, plans[name].outcome.objective) >= 1]
    return next(iter(gaining or found), None)


def is_fragile(findings: Findings, name: str) -> bool:
    scores = findings.robustness.scores if findings.robustness else {}
    if name not in scores:
        return False
    before, robust = scores["baseline"], scores.get(f"robust_{findings.constraint}")
    gain = scores[name].gain_over(before).part
    harmed = losers(scores[name].expected_deaths, before.expected_deaths, _FRAGILE_LOSS)
    if gain < 0 or (harmed and findings.constraint != "none"):
        return True
    more = robust.gain_over(before).part - gain if robust else 0
    return more > max(_MORE_GAIN * gain, _OF_WHOLE)


def advice_of(findings: Findings) -> Advice | None:
    """Whether that plan is clearly better than the simple rules, where those were scored."""
    comparison = findings.comparison
    if not (comparison and OPTIMIZED in comparison.plans):
        return None
    return advise(comparison, OPTIMIZED, findings.constraint)


def gain(scenario: Scenario, objective: float) -> str:
    """So much less of the scenario's objective, as a verb and its object."""
    noun = context_of(scenario).noun
    if noun() == "deaths":
        return f"saves {amount(objective, 'life', 'lives')}"
    if noun() in VALUED_WORDS:
        verb, _, things = VALUED_WORDS[noun()]
        return f"{verb}s {things.format(count(objective))}"
    return f"prevents {amount(objective, noun(singular=True), noun())}"


def rule_name(scenario: Scenario, rule: str) -> str:
    return context_of(scenario).baseline if rule == scenario.baseline else rule


def headline(findings: Findings) -> str:
    """What the search's plan gains; under uncertainty, what it is expected to gain."""
    scenario, name, kind = findings.scenario, recommended(findings), _KINDS[findings.constraint]
    before, noun = findings.plans["baseline"].outcome, context_of(scenario).noun()
    if name is None:
        return f"No {kind} was found, so none is recommended"
    if scores := findings.expected:
        kind = "robust plan" if name.startswith("robust") else kind
        return f"The {kind} {scores[name].gain_over(scores['baseline']).claim(noun)}"
    after = findings.plans[name].outcome
    saved = fall(before.objective, after.objective)
    if saved < 1:
        return f"No {kind} was found that does better than the baseline"
    claim = f"{gain(scenario, saved)} ({saved_part(before, after):.1%})"
    if len(scenario.regions) == 1:
        return f"The best plan found {claim}"
    fair = "" if losers(after.deaths, before.deaths) else ", and no region has more deaths"
    return f"The {kind} {claim}{fair}"


def saved_part(before: Outcome, after: Outcome) -> float:
    return Gain.between(before.objective, after.objective).part


def advice_headline(findings: Findings) -> str:
    """Nothing unless a simple rule is advised."""
    advice, scenario = advice_of(findings), findings.scenario
    if not (advice and advice.is_rule and findings.comparison):
        return ""
    name = rule_name(scenario, advice.follow)
    if advice.follow == scenario.baseline:
        return f"Keep to the baseline, “{name}”: no plan found is clearly better"
    claim = findings.comparison.gain(advice.follow).claim(context_of(scenario).noun())
    return f"Follow the simple rule “{name}”, which {claim}"


def recommendation(findings: Findings) -> list[str]:
    scenario, name = findings.scenario, recommended(findings)
    baseline = findings.plans["baseline"]
    before, context = baseline.outcome, context_of(scenario)
    start = (
        f"Under the baseline ({context.baseline}), the model gives "
        f"{amount(before.total_deaths, 'death')} {context.span}."
    )
    if name is None:
        return [start, f"The search found no {_KINDS[findings.constraint]} within the limits."]
    found = findings.plans[name]
    after = found.outcome
    if np.array_equal(planned_doses(scenario, found.plan), planned_doses(scenario, baseline.plan)):
        kind = _KINDS[findings.constraint]
        return [f"Keep the baseline: the search found no {kind} that does better. {start}"]
    if scores := findings.expected:
        deaths = scores[name].expected_deaths, scores["baseline"].expected_deaths
        opening = f"{_expected(findings, name)} {_verdict(findings)}"
        return list(
            filter(
                None,
                [opening, _who_gains(*deaths, "Expected deaths"), _who_gets_doses(findings, name)],
            )
        )
    result = (
        f"The plan “{plan_label(name)}” gives {count(after.total_deaths)} "
        f"({change(after.total_deaths, before.total_deaths)})."
    )
    if fall(before.objective, after.objective) < 1:
        return [f"{start} {result} It meets the scenario's limits, but gains nothing."]
    if scenario.objective != "deaths":
        falls = "falls" if scenario.objective == NET_COST else "fall"
        result += (
            f" It was chosen to minimise {context.noun()}, which {falls} "
            f"from {count(before.objective)} to {count(after.objective)}."
        )
    paragraphs = [f"{start} {result} {_verdict(findings)}"]
    paragraphs += [
        _who_gains(after.deaths, before.deaths, "Deaths"),
        _who_gets_doses(findings, name),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def _expected(findings: Findings, name: str) -> str:
    context, scores = context_of(findings.scenario), findings.expected
    before, after = (
        "{} (5% to 95%: {} to {})".format(
            *map(count, (each.expected_objective, *each.objective_spread))
        )
        for each in (scores["baseline"], scores[name])
    )
    text = (
        f"Expected {context.noun()} {context.span} are {before} under the baseline "
        f"({context.baseline}), and {after} under the plan “{plan_label(name)}”."
    )
    if name.startswith("robust") and for_one_guess(findings):
        text += " It is made for the whole range, as the plan for one guess is fragile."
    return text


def _verdict(findings: Findings) -> str:
    advice, name = advice_of(findings), recommended(findings)
    if not (advice and advice.is_rule and (gain := advice.plan_over_rule)):
        return f"It is the recommended plan; its workbook is {name}.xlsx."
    rule = rule_name(findings.scenario, advice.follow)
    margin = f"its gain on that rule is {percent(gain.part)}"
    if gain.is_uncertain:
        margin += (
            f" ({gain.range_words}), and it is ahead in {chance(gain.chance_better)} of the sets"
        )
    return (
        f"It is not clearly better than the simple rule “{rule}”: {margin}. So the rule is "
        f"recommended; its workbook is {ADVISED_RULE}.xlsx."
    )


def at_the_horizon(findings: Findings, name: str) -> list[str]:
    scenario, outcome = findings.scenario, findings.plans[name].outcome
    before = findings.plans["baseline"].outcome
    has_latent = scenario.sbml or scenario.disease.infected != scenario.disease.infectious
    who = "infectious or exposed" if has_latent else "infectious"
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


def _who_gains(after: dict[str, float], before: dict[str, float], deaths: str) -> str:
    if len(before) == 1:
        return ""
    gainers, harmed = losers(before, after, SLIGHT), losers(after, before)
    level = [region for region in before if region not in (*gainers, *harmed)]
    falls = [f"{r} (by {count(fall(before[r], after[r]))})" for r in gainers]
    parts = ((falls, "fall in"), (level, "barely change in"), (harmed, "rise in"))
    sentences = [f"{verb} {joined(names)}." for names, verb in parts if names]
    return f"{deaths} " + " They ".join(sentences)


def _who_gets_doses(findings: Findings, name: str) -> str:
    scenario = findings.scenario
    plans = findings.plans[name].plan, findings.plans["baseline"].plan
    sent = (planned_doses(scenario, plan).sum(axis=(0, 1)) for plan in plans)
    after, before = (doses / (doses.sum() or 1) for doses in sent)
    sentences: list[str] = []
    kind = "group" if scenario.strata.risks else "age"
    groups = [age if scenario.strata.risks else f"ages {age}" for age in scenario.ages]
    for axis, names in enumerate((scenario.regions, groups)):
        now, then = after.sum(axis=1 - axis), before.sum(axis=1 - axis)
        up, down = int(np.argmax(now - then)), int(np.argmin(now - then))
        if now[up] - then[up] >= 5 * SLIGHT:
            most = "most " if len(names) > 2 else ""
            subject = (
                f"By {kind}, the share"
                if sentences
                else f"The share of all {first_doses(scenario)}"
            )
            sentences.append(
                f"{subject} rises {most}for {names[up]} ({then[up]:.1%} to "
                f"{now[up]:.1%}) and falls {most}for {names[down]} ({then[down]:.1%} to "
                f"{now[down]:.1%})."
            )
    return " ".join(sentences)
