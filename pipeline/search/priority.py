"""The best order of ages: a plan that a committee can state in one sentence."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.model.draws import Draws
from pipeline.model.model import Model
from pipeline.model.outcome import day_ends
from pipeline.model.spec import ModelSpec
from pipeline.model.steps import search_integrator
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import Plan
from pipeline.plans.programme import Tiers
from pipeline.plans.strategies import baseline_of, by_priority, ranks_of
from pipeline.runtime.defaults import ConstraintName, Risk
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.messages import listing
from pipeline.search.goal import risk_weights

# Up to this many ages every order is tried: 541 of them.
MOST_AGES_IN_FULL = 5
_LONG_STEP = 2.0
# Long steps rank the orders; the model itself then judges this many of the best.
_JUDGED = 16
# A region may seem this much worse under long steps, and still be judged.
_BENEFIT_OF_DOUBT = 2e-3
_PLANS_AT_ONCE = 32


class _Verdict(NamedTuple):
    # Less is better: its excess over all limits, what the constraint ranks by, and its objective.
    merit: tuple[float, float, float]
    breaches: list[str]
    breaks_limits: bool  # the planner's own, besides that no region may lose


def best_orders(
    spec: ModelSpec,
    constraint: ConstraintName,
    risk: Risk = "mean",
    draws: Draws | None = None,
    allowances: np.ndarray | float = 0.0,
) -> list[Tiers]:
    """The best orders found that keep to the constraint and every limit, best first.

    There are none if the baseline does, and every order leaves some region worse off than it.
    `allowances` are the deaths over the baseline's that count as none in each region.
    """
    ages = np.flatnonzero(spec.logistics.eligible.any(axis=0)).tolist()
    strategies = spec.logistics.programme.strategies.values()
    named = [_as_tiers(ranks_of(tiers, len(spec.logistics.ages)), ages) for tiers in strategies]
    youngest_first, together = tuple((age,) for age in ages), (tuple(ages),)
    usual = [*named, together, youngest_first[::-1]]

    long_steps = Integrator("kernel", _LONG_STEP, long_steps=True)
    rough = _Judge(
        Model(spec, "step", long_steps, draws), constraint, risk, _BENEFIT_OF_DOUBT, allowances
    )
    if len(ages) <= MOST_AGES_IN_FULL:
        every = product(range(len(ages)), repeat=len(ages))
        rough.ranked([_as_tiers(dict(zip(ages, ranks, strict=True)), ages) for ranks in every])
    else:
        for start in rough.ranked([*usual, youngest_first])[:3]:
            _descend(rough, start)

    step = search_integrator(spec, baseline_of(spec.logistics), "kernel", draws).step or 0
    fine = Model(spec, "step", Integrator("kernel", step / 2), draws)
    exact = _Judge(fine, constraint, risk, 1e-9, allowances)
    ranked = exact.ranked([*rough.ranked(list(rough.verdicts))[:_JUDGED], *usual])
    kept = [tiers for tiers in ranked if not exact.verdicts[tiers].breaches]
    closest = exact.verdicts[ranked[0]]
    if not kept and (exact.of_baseline.breaches or closest.breaks_limits):
        raise ComputationError(
            f"No order of ages keeps to every limit. The closest breaks "
            f"{listing(closest.breaches)}. A step plan has more freedom."
        )
    return kept


class _Judge:
    """Scores orders on one integrator, each once."""

    def __init__(
        self,
        model: Model,
        constraint: ConstraintName,
        risk: Risk,
        doubt: float,
        allowances: np.ndarray | float,
    ) -> None:
        self._model, self._spec = model, model.spec
        self._constraint, self._risk, self._doubt = constraint, risk, doubt
        spec, baseline = model.spec, baseline_of(model.logistics)
        paces = [*spec.logistics.capacity.ravel(), *spec.logistics.programme.change]
        self._limits_doses = spec.logistics.floor.any() or np.isfinite(paces).any()
        (counts,) = self._run([baseline])
        self._baseline_deaths = counts["deaths"][:, -1].mean(axis=0) + allowances
        self.of_baseline = self._judge(baseline, counts)
        self.verdicts: dict[Tiers, _Verdict] = {}

    def ranked(self, orders: Sequence[Tiers]) -> list[Tiers]:
        """Best first; of orders that do equally well, the one with the fewest tiers."""
        orders = list(dict.fromkeys(orders))
        new = [tiers for tiers in orders if tiers not in self.verdicts]
        size = max(1, _PLANS_AT_ONCE // len(self._model.draws))
        for first in range(0, len(new), size):
            batch = new[first : first + size]
            plans = by_priority(self._spec.logistics, batch)
            for tiers, plan, counts in zip(batch, plans, self._run(plans), strict=True):
                self.verdicts[tiers] = self._judge(plan, counts)
        return sorted(orders, key=lambda tiers: (self.verdicts[tiers].merit, len(tiers), tiers))

    def _run(self, plans: list[Plan]) -> list[dict[str, np.ndarray]]:
        beds = [f"in.{stage}" for stage in self._spec.logistics.programme.occupancy]
        measures = ["deaths", self._spec.objective, *beds]
        run = self._model.run(plans, measures, day_ends(self._spec.logistics) if beds else None)
        by_plan = zip(*(np.split(run[each], len(plans)) for each in measures), strict=True)
        return [dict(zip(measures, counts, strict=True)) for counts in by_plan]

    def _judge(self, plan: Plan, counts: dict[str, np.ndarray]) -> _Verdict:
        spec, baseline = self._spec, self._baseline_deaths
        loss = (counts["deaths"][:, -1].mean(axis=0) - baseline) / np.maximum(baseline, 1e-3)
        losers = {} if self._constraint == "none" else self._over("deaths", loss)
        limits = dict.fromkeys(
            broken_limits(spec.logistics, plan) if self._limits_doses else (), 1.0
        )
        for stage, most in spec.logistics.programme.occupancy.items():
            peak = counts[f"in.{stage}"].mean(axis=0).max(axis=0)
            limits |= self._over(stage, peak / np.maximum(most, 1e-3) - 1)
        worst = 0.0
        if self._constraint == "even":
            worst = round(float(loss[baseline > 1e-3].max(initial=-1)), 5)
        by_draw = counts[spec.objective][:, -1].sum(axis=1)
        # Rounded, so that orders which differ only in tiers that no dose reaches are a tie.
        objective = float(f"{risk_weights(by_draw, self._risk) @ by_draw:.8g}")
        excess = sum(losers.values()) + sum(limits.values())
        return _Verdict((excess, worst, objective), [*losers, *limits], bool(limits))

    def _over(self, name: str, excess: np.ndarray) -> dict[str, float]:
        """The regions that pass a limit, each with the part by which it does."""
        return {
            f"the limit on {name} in {self._spec.logistics.regions[region]}": float(excess[region])
            for region in np.flatnonzero(excess > self._doubt)
        }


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
