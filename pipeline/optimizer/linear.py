"""Linear programs on HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pipeline.optimizer.problem import LinearRows
from pipeline.optimizer.running_totals import RunningTotals
from pipeline.runtime.errors import ComputationError

# HiGHS's tolerances are absolute, so costs are scaled to make the largest this.
_LARGEST_COST = 1e3
_TOLERANCE = 1e-9


class Vertex(NamedTuple):
    """`duals` say how far the least cost rises when a row's binding bound rises by 1."""

    x: np.ndarray
    duals: np.ndarray


class LinearProgram:
    """Solves programs of one shape, each from the basis of the one before."""

    def __init__(self) -> None:
        import highspy

        class QuietHighs(highspy.Highs):
            def enableCallbacks(self) -> None:
                """We use none. In highspy 1.16.0 this prints a banner before any option is set."""

        self._highs, self._optimal = QuietHighs(), highspy.HighsModelStatus.kOptimal
        self._refused = highspy.HighsStatus.kError
        self._basis: highspy.HighsBasis | None = None
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "primal_feasibility_tolerance": _TOLERANCE,
            "small_matrix_value": 1e-12,
            "simplex_dual_edge_weight_strategy": 1,  # Devex, which costs nothing to set up
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def solve(
        self,
        cost: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        rows: LinearRows,
        totals: RunningTotals | None = None,
    ) -> Vertex:
        """The least cost · x. Anything short of a proved optimum is an error.

        With `totals`, the matrix begins with their `differences`, in place of the rows themselves.
        """
        if totals is None or not len(members := totals.members):
            return self._solve(cost, lower, upper, rows)[0]
        links = -totals.links
        links.resize(len(rows.lower), len(members))
        least, most = rows.lower.copy(), rows.upper.copy()
        least[members] = most[members] = 0
        found, reduced_costs = self._solve(
            np.append(cost, np.zeros(len(members))),
            np.append(lower, rows.lower[members]),
            np.append(upper, rows.upper[members]),
            LinearRows(sparse.hstack([rows.matrix, links], "csr"), least, most),
        )
        found.duals[members] = reduced_costs[len(cost) :]
        return Vertex(found.x[: len(cost)], found.duals)

    def _solve(
        self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, rows: LinearRows
    ) -> tuple[Vertex, np.ndarray]:
        """The optimum, and the duals of the bounds on x."""
        highs, matrix = self._highs, rows.matrix
        if not (np.isfinite(cost).all() and np.isfinite(matrix.data).all()):
            raise ComputationError("A linear program has entries that are not finite.")
        scale = _LARGEST_COST / (np.abs(cost).max(initial=0) or 1)
        sizes, by_row, minimise = (len(cost), matrix.shape[0], matrix.nnz), 2, 1
        vectors = cost * scale, lower, upper, rows.lower, rows.upper
        entries = matrix.indptr, matrix.indices, matrix.data, np.zeros(len(cost), np.int32)
        # Our rows are of order 1, so scaling them only costs time. It helps where the first try
        # fails, as does dropping a stale basis.
        for basis, scaling in ((self._basis, 0), (None, 2)):
            highs.setOptionValue("simplex_scale_strategy", scaling)
            if highs.passModel(*sizes, by_row, minimise, 0.0, *vectors, *entries) == self._refused:
                raise ComputationError(
                    "HiGHS refuses a linear program: an entry is too large, or a bound is "
                    "not a number."
                )
            if basis is not None:
                highs.setBasis(basis)
            highs.run()
            if highs.getModelStatus() == self._optimal:
                self._basis, found = highs.getBasis(), highs.getSolution()
                x = np.clip(found.col_value, lower, upper)
                return Vertex(x, np.array(found.row_dual) / scale), np.array(found.col_dual) / scale
        status = highs.modelStatusToString(highs.getModelStatus())
        raise ComputationError(f"A linear program failed: HiGHS says '{status}'.")


def no_rows(size: int) -> LinearRows:
    return LinearRows(sparse.csr_array((0, size)), np.zeros(0), np.zeros(0))


def shortfall(rows: LinearRows, x: np.ndarray) -> np.ndarray:
    """How far each row is outside its bounds; below 0 if it is inside."""
    values = rows.matrix @ x
    return np.maximum(rows.lower - values, values - rows.upper)


def shortest(
    rows: LinearRows,
    lower: np.ndarray,
    upper: np.ndarray,
    lengths: np.ndarray,
    totals: RunningTotals,
) -> np.ndarray:
    """The x with the least lengths · |x|, within bounds that lie on either side of 0."""
    both_ways = rows._replace(matrix=sparse.hstack([rows.matrix, -rows.matrix], "csr"))
    room = np.append(upper, -lower)
    found = LinearProgram().solve(np.tile(lengths, 2), np.zeros_like(room), room, both_ways, totals)
    up, down = np.split(found.x, 2)
    return up - down


def nearest(rows: LinearRows, lower: np.ndarray, upper: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The point within the rows and bounds that moves the entries of `x` least in all."""
    x = np.clip(x, lower, upper)
    if (shortfall(rows, x) <= _TOLERANCE).all():
        return x
    values, totals = rows.matrix @ x, RunningTotals(rows.matrix)
    around = LinearRows(totals.differences, rows.lower - values, rows.upper - values)
    move = shortest(around, lower - x, upper - x, np.ones_like(x), totals)
    return np.clip(x + move, lower, upper)


def conflict(rows: LinearRows, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The numbers of rows that cannot be met together; none if all can.

    They are the rows with a price when the sum of all shortfalls is made least.
    """
    count, size = rows.matrix.shape
    give = sparse.hstack([rows.matrix, sparse.eye_array(count), -sparse.eye_array(count)], "csr")
    cost = np.append(np.zeros(size), np.ones(2 * count))
    bounds = np.append(lower, np.zeros(2 * count)), np.append(upper, np.full(2 * count, np.inf))
    least = LinearProgram().solve(cost, *bounds, LinearRows(give, rows.lower, rows.upper))
    if (least.x[size:] <= 10 * _TOLERANCE).all():
        return np.zeros(0, int)
    return np.flatnonzero(np.abs(least.duals) > 1e-7)
