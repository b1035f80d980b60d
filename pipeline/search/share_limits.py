"""Floors and capacities as constraints on the shares or knots that L-BFGS-B varies."""

import numpy as np
from scipy import sparse

from pipeline.optimizer.linear import nearest
from pipeline.optimizer.problem import Rows
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, shares_at, spline_weights
from pipeline.plans.strategies import pro_rata_shares, region_shares

# A limit counts as met when it is missed by less than this part of it.
_ROUNDING = 1e-9
# A spline's capacity is held at this many times in each period, and between them by a margin.
_SPLINE_NODES, _SPLINE_MARGIN = 48, 1e-3


class ShareLimits:
    """Floors and capacities as constraints on a plan's values, each at most 0 when met."""

    def __init__(self, logistics: Logistics, spline: bool) -> None:
        self._scenario, self._spline = logistics, spline
        edges = logistics.plan_edges
        daily = logistics.doses_per_day * (np.diff(edges) > 0)
        nodes, weights = np.polynomial.legendre.leggauss(_SPLINE_NODES if spline else 1)
        self._times = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
        self._to_times = (
            spline_weights(logistics.boundaries, self._times) if spline else np.zeros(0)
        )
        period_of = np.arange(logistics.periods).repeat(len(nodes))
        of_region = region_shares(logistics)
        # Rows are constraints; columns are regions' shares by (vaccine, time, region).
        shape = (len(daily), len(self._times), len(of_region))
        column = np.arange(np.prod(shape)).reshape(shape)
        self.names: list[str] = []
        rows, signs, sizes = [], [], []
        least = logistics.floor * of_region
        for vaccine, period, region in np.argwhere((daily > 0)[:, :, None] & (least > 0)):
            rows.append(
                (column[vaccine, period_of == period, region], -weights / 2 / least[region])
            )
            signs.append(1.0)
            sizes.append(of_region[region])
            self.names.append(f"the floor of {logistics.regions[region]}")
        room = logistics.capacity.T[period_of] * (1 - _SPLINE_MARGIN * spline)
        for time, region in np.argwhere(room < daily.sum(axis=0)[period_of, None]):
            # A region with no capacity at all may get a thousandth of a dose a day.
            rows.append(
                (column[:, time, region], daily[:, period_of[time]] / max(room[time, region], 1e-3))
            )
            signs.append(-1.0)
            sizes.append(of_region[region] / len(nodes))
            self.names.append(f"the capacity of {logistics.regions[region]}")
        self._matrix = _stack(rows, column.size)
        self._offsets = np.array(signs)
        self.importance = np.array(sizes) / (10 * logistics.periods)

    def constraints(self, values: np.ndarray) -> np.ndarray:
        if not self.names:
            return self._offsets
        return self._matrix @ self._shares(values).sum(axis=3).ravel() + self._offsets - _ROUNDING

    def pull(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The gradient of weights · constraints by the values."""
        if not weights.any():
            return np.zeros_like(values)
        shares = self._shares(values)
        by_shares = (weights @ self._matrix).reshape(*shares.shape[:3], 1)
        if not self._spline:
            return np.broadcast_to(by_shares, values.shape)
        mean = (by_shares * shares).sum(axis=(2, 3), keepdims=True)
        return np.einsum("tb,vtra->vbra", self._to_times, shares * (by_shares - mean))

    def nearest(self, shares: np.ndarray) -> np.ndarray:
        """Step shares that meet every limit, with as little moved between regions as can be."""
        if (self.constraints(shares) <= 0).all():
            return shares
        now = shares.sum(axis=3, keepdims=True)
        size, regions = now.size, now.shape[2]
        sums = sparse.kron(sparse.eye(size // regions), np.ones((1, regions)))
        whole, endless = np.ones(size // regions), np.full(len(self._offsets), np.inf)
        matrix = sparse.csr_array(sparse.vstack([self._matrix, sums]))
        rows = Rows(matrix, np.append(-endless, whole), np.append(-self._offsets, whole))
        wanted = nearest(rows, np.zeros(size), np.ones(size), now.ravel()).reshape(now.shape)
        by_age = np.where(now > 0, shares, pro_rata_shares(self._scenario))
        return wanted * by_age / by_age.sum(axis=3, keepdims=True)

    def _shares(self, values: np.ndarray) -> np.ndarray:
        if not self._spline:
            return values
        return shares_at(self._scenario, Plan(values, values), self._times)


def _stack(rows: list[tuple[np.ndarray, np.ndarray]], width: int) -> sparse.csr_array:
    if not rows:
        return sparse.csr_array((0, width))
    columns, entries = zip(*rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    parts = np.concatenate(entries), np.concatenate(columns), starts
    return sparse.csr_array(parts, shape=(len(rows), width))
