"""Rows for the linear programs' constraints, from few reverse passes.

Doses do most for the region that gets them. So one gradient of a sum over the regions gives each
region's row well enough: its own block of that gradient.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from pipeline.model.counts import Counts
from pipeline.plans.logistics import Logistics
from pipeline.plans.variables import Doses
from pipeline.search.goal import Yardstick
from pipeline.search.occupancy import Occupancy, Peaks

# Effects across borders are worth their reverse passes with few regions, or strong mixing.
_FEW_REGIONS, _MOST_REGIONS, _STRONG_MIXING = 6, 40, 0.1
# And for some regions that gain less than this part of what all do.
_WEAK, _MOST_WEAK = 0.25, 8
# A peak this far under its limit is left out of the next step's program.
_OUT_OF_REACH = -0.05
# Rows that take passes of their own are kept until some variable has moved this far.
_STALE = 0.02


def _dependent_on_others(
    logistics: Logistics, yardstick: Yardstick, cross_border: float | np.ndarray
) -> np.ndarray:
    """The regions whose rows have the effects of doses abroad."""
    regions, people = len(logistics.regions), logistics.population.sum(axis=1)
    abroad = (cross_border * (1 - np.eye(regions))) @ people / people.sum()
    if regions <= (_MOST_REGIONS if abroad.max() > _STRONG_MIXING else _FEW_REGIONS):
        return np.arange(regions)
    # What little a region gains from its own doses may be less than it gains from its neighbours'.
    stakes = np.broadcast_to(yardstick.goal.stakes, regions)
    parts = stakes / yardstick.sizes
    usual = min(stakes.sum() / yardstick.sizes.sum(), 1)
    weak = (parts < _WEAK * usual) & yardstick.within_reach
    return np.flatnonzero(weak)[np.argsort(parts[weak], kind="stable")[:_MOST_WEAK]]


def _is_stale(x: np.ndarray, made_at: np.ndarray) -> bool:
    return bool(np.abs(x - made_at).max() > _STALE)


def _slopes(doses: Doses, run: Counts, weights: Mapping[str, np.ndarray]) -> np.ndarray:
    return run.pull_back(weights).plan[doses.free] * doses.people


class DeathRows:
    """A row for each region's deaths, in the yardstick's units."""

    def __init__(
        self, doses: Doses, yardstick: Yardstick, cross_border: float | np.ndarray
    ) -> None:
        self._doses, self._scales = doses, yardstick.death_scales
        self._own = doses.regions, np.arange(len(doses.regions))
        self._shape = len(self._scales), len(doses.regions)
        self._exact = _dependent_on_others(doses.logistics, yardstick, cross_border)
        self._abroad = np.zeros((0, len(doses.regions)))  # a row for each of those regions
        self._made_at, self._age = np.inf + doses.lower, len(self._scales)

    def __call__(
        self, x: np.ndarray, run: Counts, known: tuple[np.ndarray, np.ndarray] | None
    ) -> sparse.csr_array:
        """`known` is a set of weights on the regions' deaths, with its gradient."""
        exact, regions, even = self._exact, np.arange(len(self._scales)), np.ones(len(self._scales))
        # On average, each step pays for two of these passes at most.
        if 0 < len(exact) <= 2 * self._age and _is_stale(x, self._made_at):
            self._made_at, self._age = x, 0
            rows = np.array([self._of_deaths(run, regions == region) for region in exact])
            self._abroad = np.where(exact[:, None] == self._doses.regions, 0, rows)
            known = (even, rows.sum(axis=0)) if len(exact) == len(regions) else known
        self._age += 1
        weights, gradient = known or (even, self._of_deaths(run, even))
        own = (gradient - weights[exact] @ self._abroad) / (weights * self._scales)[self._own[0]]
        row, column = np.nonzero(self._abroad)
        entries = np.append(own, self._abroad[row, column] / self._scales[exact[row]])
        return sparse.csr_array(
            (entries, np.hstack([self._own, (exact[row], column)])), self._shape
        )

    def _of_deaths(self, run: Counts, weights: np.ndarray) -> np.ndarray:
        on = np.zeros(run["deaths"].shape)
        on[:, -1] = weights / len(on)
        return _slopes(self._doses, run, {"deaths": on})


class OccupancyRows:
    """A row for each limit and stretch. One pass serves a row of every region."""

    def __init__(self, doses: Doses, occupancy: Occupancy) -> None:
        self._doses, self._occupancy = doses, occupancy
        self._regions = occupancy.regions.repeat(occupancy.stretches)
        self._scales = occupancy.scales.repeat(occupancy.stretches)
        self._matrix = sparse.csr_array((len(self._regions), len(doses.regions)))
        self._made, self._made_at = np.zeros(len(self._regions), bool), np.inf + doses.lower

    def __call__(
        self, x: np.ndarray, run: Counts, peaks: Peaks, multipliers: np.ndarray
    ) -> sparse.csr_array:
        near = self._occupancy.excess(peaks.people).ravel() > _OUT_OF_REACH
        wanted = near | (multipliers > 1e-6)
        if _is_stale(x, self._made_at):
            self._matrix, self._made_at = sparse.csr_array(self._matrix.shape), x
            self._made[:] = False
        while len(left := np.flatnonzero(wanted & ~self._made)):
            rows = left[np.unique(self._regions[left], return_index=True)[1]]
            self._made[rows] = True
            self._matrix = self._matrix + self._one_pass(run, peaks, rows)
        return self._matrix

    def _one_pass(self, run: Counts, peaks: Peaks, rows: np.ndarray) -> sparse.csr_array:
        # Every person counts alike, so that a small limit does not drown the others' blocks.
        doses, on = self._doses, np.zeros(len(self._scales))
        on[rows] = self._scales[rows]
        weights = self._occupancy.weights(peaks, on.reshape(peaks.people.shape))
        row_of_region = np.full(len(doses.logistics.regions), -1)
        row_of_region[self._regions[rows]] = rows
        row = row_of_region[doses.regions]
        own = np.flatnonzero(row >= 0)
        entries = _slopes(doses, run, weights)[own] / self._scales[row[own]]
        return sparse.csr_array((entries, (row[own], own)), self._matrix.shape)
