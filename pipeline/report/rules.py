"""The best rule that people can follow, and how much of the optimum's gain it captures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.report.assumptions import how_it_shares
from pipeline.report.recommendation import gain, recommended, rule_name
from pipeline.results.advice import losers
from pipeline.results.outcomes import context_of
from pipeline.runtime.wording import change, count, fall, joined

if TYPE_CHECKING:
    from pipeline.report.findings import Findings


def rule_headline(findings: Findings) -> str:
    """Nothing where the baseline is the only rule, or nothing can be captured."""
    comparison, part = findings.comparison, _captured(findings, "none")
    if not (comparison and part and len(comparison.rules) > 1):
        return ""
    gain = "expected gain" if comparison.uncertainty else "gain"
    claim = f"captures {part} of the optimised plan's {gain} over {_no_vaccine(findings)}"
    unless = ", but breaks a limit" if comparison.best_rule in comparison.broken_limits else ""
    name = rule_name(findings.scenario, comparison.best_rule)
    return f"The best simple rule, “{name}”, {claim}{unless}"


def on_the_best_rule(findings: Findings) -> list[str]:
    if not (comparison := findings.comparison):
        return []
    s, best, objective = findings.scenario, comparison.best_rule, comparison.objective_of
    which = "best simple rule" if comparison.rules[1:] else "simple rule here"
    opening = f"The {which} is “{rule_name(s, best)}”"
    if best == s.baseline:
        opening += ", the baseline"
    if how := how_it_shares(s, best):
        opening += f": {how}"
    context, gives = context_of(s), "is expected to give" if comparison.uncertainty else "gives"
    sentences = [
        f"{opening}.",
        f"It {gives} {count(objective(best))} {context.noun()} {context.span}.",
    ]
    for against, words in (("none", _no_vaccine(findings)), (s.baseline, "the baseline")):
        saved = fall(objective(against), objective(best)) if against in comparison.plans else 0
        if saved >= 1:
            part = _captured(findings, against)
            share = f", which is {part} of the optimised plan's gain" if part else ""
            sentences.append(f"Against {words} it {gain(s, saved)}{share}.")
    deaths, before = comparison.deaths_of(best), comparison.deaths_of(s.baseline)
    if harmed := losers(deaths, before):
        rises = [f"{r} ({change(deaths[r], before[r])})" for r in harmed]
        sentences.append(f"It raises deaths above the baseline in {joined(rises)}.")
    if broken := comparison.broken_limits.get(best):
        sentences.append(f"No simple rule keeps to the limits; this one breaks {joined(broken)}.")
    return [" ".join(sentences)]


def _no_vaccine(findings: Findings) -> str:
    return context_of(findings.scenario).label("none").lower()


def _captured(findings: Findings, against: str) -> str:
    """The rule's gain as a part of the recommended plan's, never rounded up to all of it."""
    comparison, name = findings.comparison, recommended(findings)
    if not (comparison and name and against in comparison.strategies):
        return ""
    before, rule = comparison.objective_of(against), comparison.objective_of(comparison.best_rule)
    best = findings.plans[name].outcome.objective
    if findings.expected:
        best = findings.expected[name].expected_objective
    if fall(before, best) < 1 or fall(before, rule) < 1:
        return ""
    part = (before - rule) / (before - best)
    return "over 99%" if part > 0.99 and fall(rule, best) >= 1 else f"{part:.0%}"
