"""The linear limits on doses, as constraints on the shares or knots that L-BFGS-B varies."""

import numpy as np
from scipy import sparse

from pipeline.optimizer.linear import nearest
from pipeline.optimizer.problem import LinearRows
from pipeline.plans.limits import dose_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, shares_at, spline_weights

# A limit counts as met when it is missed by less than this part of it.
_ROUNDING = 1e-9
# A spline's capacity is held at this many times in each period, and between them by a margin.
_SPLINE_NODES, _SPLINE_MARGIN = 48, 1e-3


class ShareLimits:
    """Each constraint is at most 0 when met. Shares always send the supply, so that needs none."""

    def __init__(self, logistics: Logistics, spline: bool) -> None:
        self._logistics, self._spline = logistics, spline
        limits, edges = dose_limits(logistics), logistics.plan_edges
        nodes, weights = np.polynomial.legendre.leggauss(_SPLINE_NODES if spline else 1)
        self._times = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
        self._to_times = spline_weights(logistics.boundaries, self._times) if spline else None
        # `columns` places the shares at each node, for each of the doses that the limits weigh.
        groups = logistics.population.size
        columns = np.arange(limits.open.size * len(nodes)).reshape(-1, len(nodes), groups)
        supply, doses = logistics.supply.repeat(groups), np.arange(limits.open.size)
        at_nodes = [
            sparse.csr_array((supply, (doses, places.ravel())), (len(doses), columns.size))
            for places in columns.transpose(1, 0, 2)
        ]
        mean = sum(weight / 2 * each for weight, each in zip(weights, at_nodes, strict=True))
        # A capacity holds at every node; other limits hold for the period as a whole.
        floors = np.flatnonzero((limits.kinds != "supply") & (limits.lower > 0))
        ceilings = (limits.kinds != "supply") & np.isfinite(limits.upper)
        paces = np.flatnonzero(ceilings & (limits.kinds == "capacity"))
        totals = np.flatnonzero(ceilings & (limits.kinds != "capacity"))
        blocks = [(floors, mean), (totals, mean), *((paces, each) for each in at_nodes)]
        rows = np.concatenate([own for own, _ in blocks])
        is_floor, is_pace = np.arange(len(rows)) < len(floors), limits.kinds[rows] == "capacity"
        # A region with no capacity at all may get a thousandth of a dose a day.
        most = np.maximum(
            limits.upper[rows] * np.where(is_pace & spline, 1 - _SPLINE_MARGIN, 1), 1e-3
        )
        scaled = sparse.diags_array(1 / np.where(is_floor, -limits.lower[rows], most))
        self._matrix = scaled @ sparse.vstack(
            [limits.matrix[r] @ each for r, each in blocks], "csr"
        )
        self._offsets, self.names = np.where(is_floor, 1.0, -1.0), limits.names[rows]
        people = np.resize(logistics.population / logistics.population.sum(), len(doses))
        reach = np.minimum((limits.matrix[rows] != 0) @ people, 1)
        self.importance = reach / np.where(is_pace, len(nodes), 1) / (10 * logistics.periods)

    def constraints(self, values: np.ndarray) -> np.ndarray:
        return self._matrix @ self._shares(values).ravel() + self._offsets - _ROUNDING

    def pull(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The gradient of weights · constraints by the values."""
        if not weights.any():
            return np.zeros_like(values)
        shares = self._shares(values)
        by_shares = (weights @ self._matrix).reshape(shares.shape)
        if self._to_times is None:
            return by_shares
        mean = (by_shares * shares).sum(axis=(2, 3), keepdims=True)
        return np.einsum("tb,vtra->vbra", self._to_times, shares * (by_shares - mean))

    def nearest(self, shares: np.ndarray) -> np.ndarray:
        """Step shares that meet every limit, with as little moved as can be."""
        whole = np.ones(self._logistics.supply.size)
        sums = sparse.kron(sparse.eye(len(whole)), np.ones((1, shares.size // len(whole))))
        matrix, endless = sparse.vstack([self._matrix, sums], "csr"), np.inf + self._offsets
        rows = LinearRows(matrix, np.append(-endless, whole), np.append(-self._offsets, whole))
        most = np.broadcast_to(self._logistics.eligible[:, None, None], shares.shape).ravel() * 1.0
        return nearest(rows, 0 * most, most, shares.ravel()).reshape(shares.shape)

    def _shares(self, values: np.ndarray) -> np.ndarray:
        if not self._spline:
            return values
        return shares_at(self._logistics, Plan(values, values), self._times)
