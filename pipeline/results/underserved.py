"""The groups that a plan gives much less than the baseline does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.plans.history import overlap
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.strategies import baseline_of
from pipeline.plans.timetable import given_before, in_round
from pipeline.results.breakdown import has_groups
from pipeline.results.outcomes import first_doses
from pipeline.runtime.wording import count, joined
from pipeline.scenario.scenario import Scenario

# Getting less than this part of the baseline's doses is worth naming,
MUCH_LESS = 0.75
# unless the baseline itself reaches less than this part of the group.
_HARDLY_ANY = 0.01


@dataclass(frozen=True)
class UnderservedGroup:
    """`doses` and `baseline_doses` are first doses in those `rounds` (from 1) that fall short.

    `floor` is the value of `limits.coverage` that would protect the group, by region: the part of
    its willing people that the baseline reaches in every round. Where a search with that floor has
    found a plan, `cost` is the rise in the objective and `deaths_change` that in all deaths.
    """

    group: str
    doses: float
    baseline_doses: float
    rounds: tuple[int, ...]
    floor: dict[str, float]
    cost: float | None = None
    deaths_change: float | None = None


def underserved_groups(scenario: Scenario, plan: Plan) -> list[UnderservedGroup]:
    """The largest shortfall first. Each round counts by itself, as protection may not last."""
    if not has_groups(scenario):
        return []
    baseline = planned_doses(scenario, baseline_of(scenario))
    now, before = (
        in_round(scenario) @ doses.sum(axis=(0, 2))
        for doses in (planned_doses(scenario, plan), baseline)
    )
    served = before >= np.maximum(_HARDLY_ANY * scenario.population.sum(axis=0), 1)
    is_short, floors = served & (now < MUCH_LESS * before), _least_coverage(scenario, baseline)
    found = [
        UnderservedGroup(
            scenario.ages[group],
            float(now[rounds, group].sum()),
            float(before[rounds, group].sum()),
            tuple((np.flatnonzero(rounds) + 1).tolist()),
            dict(zip(scenario.regions, floors[:, group].tolist(), strict=True)),
        )
        for group, rounds in enumerate(is_short.T)
        if rounds.any()
    ]
    return sorted(found, key=lambda each: each.doses - each.baseline_doses)


def _least_coverage(s: Scenario, doses: np.ndarray) -> np.ndarray:
    """By region and group, as `limits.coverage` counts it; rounded down, so `doses` meet it."""
    starts, ends = s.round_edges[:-1], s.round_edges[1:]
    deadlines = np.minimum(starts + s.programme.coverage_by_day, ends)
    edges = np.column_stack([starts, deadlines]).ravel()
    reached = np.einsum("kp,vpra->kra", overlap(edges, s.plan_edges)[::2], doses)
    reached += given_before(s, edges)[:, ::2].sum(axis=0)
    parts = (reached / np.maximum(s.willing_by_round, 1e-9))[deadlines > s.plan_start]
    least = parts.min(axis=0, initial=1) if len(parts) else np.zeros(s.population.shape)
    return np.floor(np.round(100 * least, 6)) / 100


def when_short(scenario: Scenario, group: UnderservedGroup) -> str:
    """Such as " in round 2"; nothing if the group falls short throughout."""
    if len(group.rounds) == len(scenario.round_edges) - 1:
        return ""
    return f" in round{'s' if group.rounds[1:] else ''} {joined(list(map(str, group.rounds)))}"


def underserved_sentences(scenario: Scenario, groups: Sequence[UnderservedGroup]) -> Iterator[str]:
    if groups:
        parts = [
            f"{each.group} ({count(each.doses)} against {count(each.baseline_doses)}"
            f"{when_short(scenario, each)})"
            for each in groups
        ]
        floor = "A higher or further floor" if scenario.programme.coverage else "A floor"
        yield (
            f"The plan gives far fewer {first_doses(scenario)} than the baseline to "
            f"{joined(parts, len(parts))}. {floor} in limits.coverage would protect them."
        )
