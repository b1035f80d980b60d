"""Rows for the linear programs' constraints, from few reverse passes.

Doses do most for the region that gets them. So one gradient of a sum over the regions gives each
region's row well enough: its own block of that gradient.
"""

import numpy as np
from scipy import sparse

from pipeline.model.counts import Counts
from pipeline.model.spec import ModelSpec
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.variables import Doses
from pipeline.search.goal import NormalisedGoal, PlanMetrics


def _dependent_on_others(spec: ModelSpec, goal: NormalisedGoal) -> np.ndarray:
    """The regions whose rows have the effects of doses abroad."""
    people = spec.logistics.population.sum(axis=1)
    if (regions := len(people)) <= TUNING.few_regions:
        return np.arange(regions)
    if regions <= TUNING.most_mixed_regions:
        abroad = (spec.cross_border * (1 - np.eye(regions))) @ people / people.sum()
        if abroad.max() > TUNING.strong_mixing:
            return np.arange(regions)
    # What little a region gains from its own doses may be less than it gains from its neighbours'.
    stakes = np.broadcast_to(goal.goal.stakes, regions)
    parts, usual = stakes / goal.sizes, min(stakes.sum() / goal.sizes.sum(), 1)
    weak = (parts < TUNING.weak_gain * usual) & goal.within_reach
    return np.flatnonzero(weak)[np.argsort(parts[weak], kind="stable")[: TUNING.most_weak_regions]]


def _is_stale(x: np.ndarray, made_at: np.ndarray) -> bool:
    return bool(np.abs(x - made_at).max() > TUNING.stale_move)


class ConstraintSlopes:
    """A row for each of the goal's constraints. Rows that take passes of their own are reused."""

    def __init__(self, spec: ModelSpec, doses: Doses, goal: NormalisedGoal) -> None:
        self._doses, self._goal, self._size = doses, goal, len(doses.regions)
        # Then the Lagrangian's gradient is that of a weighted sum of the regions' burdens.
        self._all_burden = spec.objective == spec.fairness and goal.goal.risk == "mean"
        self._fairness, self._exact = spec.fairness, _dependent_on_others(spec, goal)
        self._abroad = np.zeros((0, self._size))  # a row for each of the exact regions
        self._abroad_at = self._limits_at = np.full(self._size, np.inf)
        self._abroad_age = goal.fair

    def __call__(
        self,
        x: np.ndarray,
        run: Counts,
        metrics: PlanMetrics,
        multipliers: np.ndarray,
        gradient: np.ndarray,
    ) -> sparse.csr_array:
        """`gradient` is the Lagrangian's, under these `multipliers`."""
        goal, blocks, known = self._goal, [], None
        if goal.fair:
            if self._all_burden and not goal.goal.even and not multipliers[goal.fair :].any():
                known = goal.objective_weight + multipliers[: goal.fair] / goal.scales, gradient
            blocks.append(self._of_burdens(x, run, known))
        if len(goal.constraints) > goal.fair:
            blocks.append(self._of_limits(x, run, metrics, multipliers))
        return sparse.vstack(blocks, "csr") if len(blocks) > 1 else blocks[0]

    def _slopes(self, run: Counts, weights: dict[str, np.ndarray]) -> np.ndarray:
        return run.pull_back(weights).plan[self._doses.free] * self._doses.people

    def _of_burdens(
        self, x: np.ndarray, run: Counts, known: tuple[np.ndarray, np.ndarray] | None
    ) -> sparse.csr_array:
        """`known` is a set of weights on the regions' burdens, with its gradient."""

        def slopes(weights: np.ndarray) -> np.ndarray:
            on = np.zeros(run[self._fairness].shape)
            on[:, -1] = weights / len(on)
            return self._slopes(run, {self._fairness: on})

        exact, scales, owners = self._exact, self._goal.scales, self._doses.regions
        regions, alike = np.arange(len(scales)), np.ones(len(scales))
        # On average, each step pays for two of these passes at most.
        if 0 < len(exact) <= 2 * self._abroad_age and _is_stale(x, self._abroad_at):
            self._abroad_at, self._abroad_age = x, 0
            rows = np.array([slopes(regions == region) for region in exact])
            self._abroad = np.where(exact[:, None] == owners, 0, rows)
            known = (alike, rows.sum(axis=0)) if len(exact) == len(regions) else known
        self._abroad_age += 1
        weights, gradient = known or (alike, slopes(alike))
        own = (gradient - weights[exact] @ self._abroad) / (weights * scales)[owners]
        row, column = np.nonzero(self._abroad)
        entries = np.append(own, self._abroad[row, column] / scales[exact[row]])
        places = np.append(owners, exact[row]), np.append(np.arange(self._size), column)
        return sparse.csr_array((entries, places), (len(scales), self._size))

    def _of_limits(
        self, x: np.ndarray, run: Counts, metrics: PlanMetrics, multipliers: np.ndarray
    ) -> sparse.csr_array:
        """Rows for the planner's limits that are near. One pass serves a row of every region."""
        goal, constraints = self._goal, self._goal.constraints
        if _is_stale(x, self._limits_at):
            self._limits, self._limits_at = sparse.csr_array((len(constraints), self._size)), x
            self._made = np.arange(len(constraints)) < goal.fair
        wanted = (goal.excess(metrics) > -TUNING.distant_peak) | (multipliers > 1e-6)
        while len(left := np.flatnonzero(wanted & ~self._made)):
            rows = left[np.unique(constraints.regions[left], return_index=True)[1]]
            self._made[rows] = True
            # Every person counts alike, so that a small limit does not drown the others' blocks.
            on, row_of_region = np.zeros(len(constraints)), np.full(len(goal.sizes), -1)
            on[rows], row_of_region[constraints.regions[rows]] = constraints.scales[rows], rows
            weights = constraints.weights(metrics.readings, on, run[self._fairness].shape)
            row = row_of_region[self._doses.regions]
            own = np.flatnonzero(row >= 0)
            entries = self._slopes(run, weights)[own] / constraints.scales[row[own]]
            self._limits += sparse.csr_array((entries, (row[own], own)), self._limits.shape)
        return self._limits[goal.fair :]
