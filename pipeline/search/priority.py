"""The best order of ages: a plan that a committee can state in one sentence."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from pipeline.optimizer.tuning import TUNING
from pipeline.plans.limits import broken_limits, dose_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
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
    """The best orders that seem to keep every limit, best first; if none does, the closest."""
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
            rough.descend(start)

    exact = _Judge(recipe, TUNING.margin)
    ranked = exact.ranked([*rough.ranked(list(rough.merits))[: TUNING.judged_orders], *usual])
    return [tiers for tiers in ranked if not exact.merits[tiers].excess] or ranked[:1]


def plans_of(logistics: Logistics, orders: Sequence[Tiers]) -> list[Plan]:
    """An order names everyone, so under a budget it must stop when the money is spent."""
    return by_priority(logistics, orders, within_budget=True)


class _Judge:
    """Scores orders on one integrator, each once. An excess up to `doubt` counts as none."""

    def __init__(self, recipe: PlanRecipe, doubt: float) -> None:
        self._problem, self._doubt = recipe.problem(), doubt
        # Every order keeps to the supply, the willing people and the budget.
        kinds = dose_limits(recipe.spec.logistics).kinds
        self._limits_doses = not np.isin(kinds, ["supply", "willing", "budget"]).all()
        self.merits: dict[Tiers, _Merit] = {}
        self._visited: set[Tiers] = set()

    def ranked(self, orders: Sequence[Tiers]) -> list[Tiers]:
        """Best first; of orders that do equally well, the one with the fewest tiers."""
        orders = list(dict.fromkeys(orders))
        new = [tiers for tiers in orders if tiers not in self.merits]
        size = max(1, _RUNS_AT_ONCE // len(self._problem.recipe.draws))
        for first in range(0, len(new), size):
            self._judge(new[first : first + size])
        return sorted(orders, key=lambda tiers: (self.merits[tiers], len(tiers), tiers))

    def descend(self, tiers: Tiers) -> None:
        """Go from order to better order, until the most promising neighbours are all worse."""
        while tiers not in self._visited:
            self._visited.add(tiers)
            promising, size = self._promising(tiers), TUNING.neighbours_at_once
            for first in range(0, TUNING.neighbours_tried, size):
                best = self.ranked([tiers, *promising[first : first + size]])[0]
                if self.merits[best] < self.merits[tiers]:
                    break
            tiers = best

    def _promising(self, tiers: Tiers) -> list[Tiers]:
        """The neighbours, ranked by the linear model at `tiers`. That takes no run of theirs."""
        problem, goal = self._problem, self._problem.goal
        logistics, doses = problem.recipe.spec.logistics, problem.variables
        x = problem.position(plans_of(logistics, [tiers])[0])
        # The same plan in fewer words: all tiers after the last that gets a dose, as one.
        given = doses.values(x[: len(doses.lower)]).sum(axis=(0, 1, 2))
        served = max((n + 1 for n, tier in enumerate(tiers) if given[list(tier)].any()), default=0)
        ages = sorted(age for tier in tiers for age in tier)
        reached = _as_tiers(np.minimum(ranks_of(tiers, len(given)), served), ages)
        at = problem.linearise(x, np.zeros_like(problem.importance))
        # One long jump: the ages in the order of what a dose does for them.
        worth = np.zeros(doses.shape)
        worth[doses.free] = at.gradient[: len(doses.lower)]
        by_age = worth.sum(axis=(0, 1, 2)) / np.maximum(logistics.population.sum(axis=0), 1)
        jump = _as_tiers(by_age, ages)
        orders, predicted = list(dict.fromkeys(_neighbours(reached))), {}
        for first in range(0, len(orders), _RUNS_AT_ONCE):
            batch = orders[first : first + _RUNS_AT_ONCE]
            for order, plan in zip(batch, plans_of(logistics, batch), strict=True):
                move = problem.position(plan) - x
                if np.abs(move).max() < 1e-12:  # they differ only in tiers that no dose reaches
                    continue
                excess = at.constraints + at.jacobian @ move
                room = -excess[gains := goal.excess_by_gain > 0] / goal.excess_by_gain[gains]
                gain = room.min() if goal.goal.even else 0.0
                predicted[order] = self._merit(plan, excess, gain, at.gradient @ move)
        ties = [order for order in orders if order not in predicted]
        return [min([reached, *ties], key=len), jump, *sorted(predicted, key=predicted.__getitem__)]

    def _judge(self, orders: list[Tiers]) -> None:
        spec, goal = self._problem.recipe.spec, self._problem.goal
        plans = plans_of(spec.logistics, orders)
        run = self._problem.run(plans)
        by_plan = {each: np.split(run[each], len(plans)) for each in measures_to_judge(spec)}
        for number, (tiers, plan) in enumerate(zip(orders, plans, strict=True)):
            at = goal.metrics({each: own[number] for each, own in by_plan.items()})
            gain = goal.smallest_gain(at)
            self.merits[tiers] = self._merit(plan, goal.excess(at), gain, at.objective)

    def _merit(self, plan: Plan, excess: np.ndarray, gain: float, objective: float) -> _Merit:
        over = float(excess[excess > self._doubt].sum())
        if self._limits_doses:
            over += len(broken_limits(self._problem.recipe.spec.logistics, plan))
        # Rounded, so that orders which differ only in tiers that no dose reaches are a tie.
        return _Merit(over, -round(gain, 5), float(f"{objective:.8g}"))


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
