"""What the plan costs, what to order, and whom it leaves out, in plain sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.results.breakdown import has_groups
from pipeline.results.gain import percent
from pipeline.results.money import MoneyWords, whole_order
from pipeline.results.outcomes import context_of, first_doses, worth_of_more_money
from pipeline.results.underserved import MUCH_LESS, UnderservedGroup, when_short
from pipeline.runtime.display import Table
from pipeline.runtime.wording import capital, count, joined, number, signed

if TYPE_CHECKING:
    from pipeline.report.findings import Findings


def on_the_order(findings: Findings, name: str | None) -> list[str]:
    s = findings.scenario
    if not (name and s.programme.economics):
        return []
    words, plan = MoneyWords(s), findings.plans[name]
    after, before = plan.outcome, findings.plans["baseline"].outcome
    order = [f"{count(doses)} doses of {vaccine}" for vaccine, doses in whole_order(after).items()]
    sentences = [f"For this plan, order {joined(order, len(order)) or 'no vaccine'}."]
    if s.programme.dose_costs.any():
        budget = s.programme.budget
        within = f", of a budget of {words.money(sum(budget))}" if budget else ""
        sentences.append(
            f"With fees it spends {words.money(after.spent or 0)}{within}; the baseline spends "
            f"{words.money(before.spent or 0)}."
        )
    if s.programme.economics.cost:
        saved = (before.care_cost or 0) - (after.care_cost or 0)
        than = "less" if saved >= 0 else "more"
        sentences.append(f"Care costs {words.money(abs(saved))} {than} than under the baseline.")
    sentences += worth_of_more_money(s, plan.search.budget_prices) if plan.search else ()
    return [" ".join(sentences)]


def cautions_on_groups(findings: Findings) -> list[str]:
    s, found = findings.scenario, []
    for each in findings.underserved:
        given = f"{count(each.doses)} {first_doses(s)}" if each.doses >= 0.5 else "nothing"
        text = (
            f"The plan gives the group {each.group} {given}{when_short(s, each)}, where the "
            f"baseline gives it {count(each.baseline_doses)}."
        )
        if each.cost is not None:
            rise = f"raise {context_of(s).noun()} by {number(each.cost)}"
            text += f" Protecting it would {rise if each.cost > 0 else 'cost nothing'}."
        found.append(text)
    return found


def on_groups(findings: Findings, name: str | None) -> tuple[list[str], list[Table]]:
    s, groups = findings.scenario, findings.underserved
    if not (name and has_groups(s)):
        return [], []
    less = f"less than {MUCH_LESS:.0%} of the baseline's {first_doses(s)}"
    if not groups:
        return [f"No group gets {less}."], []
    objective, noun = findings.plans[name].outcome.objective, context_of(s).noun()
    words = (
        f"These groups get {less} in some round. The floor is the part of its willing people that "
        "the baseline reaches. The plan was searched for again with each floor by itself in "
        "limits.coverage, at the scenario's own values; the last columns give what changes. "
        "Several floors together may cost more than their sum."
    )
    if any(each.cost is None for each in groups):
        words += " A dash means that no such search was made, or that it found no plan."
    header = ["Group", "Baseline's doses", "Plan's doses", "Floor", capital(noun), "Part"]
    rows = [
        [
            each.group + when_short(s, each),
            count(each.baseline_doses),
            count(each.doses),
            *_cost_cells(each, objective),
        ]
        for each in groups
    ]
    return [words], [Table("The cost of protecting a group", [*header, "All deaths"], rows)]


def _cost_cells(group: UnderservedGroup, objective: float) -> list[str]:
    ends = (f"{end(group.floor.values()):.0%}" for end in (min, max))
    floor = " to ".join(dict.fromkeys(ends))
    if group.cost is None:
        return [floor, "–", "–", "–"]
    cost = max(group.cost, 0)
    return [floor, signed(cost), percent(cost / (objective or 1)), signed(group.deaths_change or 0)]
