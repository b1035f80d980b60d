"""Whether to follow the plan that a search found, or a simple rule."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from pipeline.results.gain import Gain
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.wording import NOBODY

if TYPE_CHECKING:
    from pipeline.results.comparison import CompareResult

# A plan is harder to explain and to follow than a rule. It is worth that if it gains this part of
# the rule's objective and, under uncertainty, is the better of the two in this part of the sets.
CLEAR_GAIN, CLEAR_CHANCE = 0.005, 0.8
# A rise below this part of a region's deaths is no loss.
SLIGHT = 1e-3
ADVISED_RULE = "advised_rule"  # the name of its workbook


class Advice(NamedTuple):
    """`rule` is the best that keeps to the limits and the constraint, if any does."""

    follow: str  # the name of the plan, or of that rule
    rule: str | None
    plan_over_rule: Gain | None

    @property
    def is_rule(self) -> bool:
        return self.follow == self.rule


def advise(comparison: CompareResult, plan: str, constraint: ConstraintName) -> Advice:
    """`plan` is the name under which the comparison has the search's plan."""
    baseline = comparison.burdens_of(comparison.scenario.baseline)
    allowed = [
        name
        for name in comparison.rules
        if name not in comparison.broken_limits
        and (constraint == "none" or not losers(comparison.burdens_of(name), baseline, SLIGHT))
    ]
    if not allowed:
        return Advice(plan, None, None)
    rule = comparison.best_of(allowed)
    gain = comparison.gain(plan, over=rule)
    is_clear = gain.part >= CLEAR_GAIN and gain.chance_better >= CLEAR_CHANCE
    is_clear &= gain.expected >= 1  # A part of one life or case is no reason to change.
    if constraint == "even" and rule == comparison.scenario.baseline:
        is_clear = gain.part > 0  # its point is that every region gains, however little
    return Advice(plan if is_clear and plan not in comparison.broken_limits else rule, rule, gain)


def losers(
    deaths: Mapping[str, float], baseline: Mapping[str, float], part: float = 0
) -> list[str]:
    """Regions whose deaths rise by someone, and by more than `part`; the largest rise first."""
    rises = {region: deaths[region] - before for region, before in baseline.items()}
    found = [r for r, rise in rises.items() if rise >= max(NOBODY, part * abs(baseline[r]))]
    return sorted(found, key=lambda region: -rises[region])
