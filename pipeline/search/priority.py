"""The best order of ages: a plan that a committee can state in one sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from pipeline.model.steps import halved
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.limits import broken_limits, dose_limits
from pipeline.plans.programme import Tiers
from pipeline.plans.strategies import by_priority, ranks_of
from pipeline.search.goal import measures_to_judge
from pipeline.search.passes import on_long_steps
from pipeline.search.problem import PlanRecipe
from pipeline.search.search import Search

_RUNS_AT_ONCE = 32


class _Merit(NamedTuple):
    """Less is better, in this order."""

    excess: float  # over all limits
    loss: float  # minus the smallest gain, for an even goal
    objective: float


def best_orders(search: Search) -> list[Tiers]:
    """The best orders found that keep every limit, best first; if none does, the closest."""
    logistics, recipe = search.logistics, search.recipe
    ages = np.flatnonzero(logistics.eligible.any(axis=0)).tolist()
    strategies = logistics.programme.strategies.values()
    named = [_as_tiers(ranks_of(tiers, len(logistics.ages)), ages) for tiers in strategies]
    youngest_first, together = tuple((age,) for age in ages), (tuple(ages),)
    usual = [*named, together, youngest_first[::-1]]

    rough = _Judge(on_long_steps(recipe), TUNING.benefit_of_doubt)
    if len(ages) <= TUNING.most_ages_in_full:
        every = product(range(len(ages)), repeat=len(ages))
        rough.ranked([_as_tiers(dict(zip(ages, ranks, strict=True)), ages) for ranks in every])
    else:
        for start in rough.ranked([*usual, youngest_first])[:3]:
            _descend(rough, start)

    exact = _Judge(replace(recipe, integrator=halved(recipe.integrator)), 1e-9)
    ranked = exact.ranked([*rough.ranked(list(rough.merits))[: TUNING.judged_orders], *usual])
    return [tiers for tiers in ranked if not exact.merits[tiers].excess] or ranked[:1]


class _Judge:
    """Scores orders on one integrator, each once. An excess up to `doubt` counts as none."""

    def __init__(self, recipe: PlanRecipe, doubt: float) -> None:
        self._problem, self._doubt = recipe.problem(), doubt
        # Every order keeps to the supply and to the willing people.
        kinds = dose_limits(recipe.spec.logistics).kinds
        self._limits_doses = not np.isin(kinds, ["supply", "willing"]).all()
        self.merits: dict[Tiers, _Merit] = {}

    def ranked(self, orders: Sequence[Tiers]) -> list[Tiers]:
        """Best first; of orders that do equally well, the one with the fewest tiers."""
        orders = list(dict.fromkeys(orders))
        new = [tiers for tiers in orders if tiers not in self.merits]
        size = max(1, _RUNS_AT_ONCE // len(self._problem.recipe.draws))
        for first in range(0, len(new), size):
            self._judge(new[first : first + size])
        return sorted(orders, key=lambda tiers: (self.merits[tiers], len(tiers), tiers))

    def _judge(self, orders: list[Tiers]) -> None:
        spec, goal = self._problem.recipe.spec, self._problem.goal
        plans = by_priority(spec.logistics, orders)
        run = self._problem.run(plans)
        by_plan = {each: np.split(run[each], len(plans)) for each in measures_to_judge(spec)}
        for number, (tiers, plan) in enumerate(zip(orders, plans, strict=True)):
            metrics = goal.metrics({each: own[number] for each, own in by_plan.items()})
            excess = goal.excess(metrics)
            over = excess[excess > self._doubt].sum()
            if self._limits_doses:
                over += len(broken_limits(spec.logistics, plan))
            # Rounded, so that orders which differ only in tiers that no dose reaches are a tie.
            gain, objective = round(goal.smallest_gain(metrics), 5), f"{metrics.objective:.8g}"
            self.merits[tiers] = _Merit(float(over), -gain, float(objective))


def _descend(judge: _Judge, tiers: Tiers) -> None:
    while (best := judge.ranked([tiers, *_neighbours(tiers)])[0]) != tiers:
        tiers = best


def _neighbours(tiers: Tiers) -> Iterator[Tiers]:
    """One age moved into another tier or between two; two tiers swapped, or joined."""
    ranks = {age: float(rank) for rank, tier in enumerate(tiers) for age in tier}
    ages = sorted(ranks)
    for age, rank in product(ages, np.arange(-0.5, len(tiers), 0.5).tolist()):
        yield _as_tiers(ranks | {age: rank}, ages)
    for one, other in combinations(range(len(tiers)), 2):
        joined = ranks | dict.fromkeys(tiers[other], one)
        yield _as_tiers(joined, ages)
        yield _as_tiers(joined | dict.fromkeys(tiers[one], other), ages)


def _as_tiers(ranks: dict[int, float] | dict[int, int] | np.ndarray, ages: list[int]) -> Tiers:
    return tuple(
        tuple(age for age in ages if ranks[age] == rank)
        for rank in sorted({ranks[a] for a in ages})
    )
