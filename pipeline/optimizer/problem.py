"""What a local method is given, and what it gives back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from pipeline.runtime.errors import ComputationError

# Takes the objective and the constraints; gives the weight of each constraint.
WeighConstraints = Callable[[float, np.ndarray], np.ndarray]
Method = Literal["lbfgsb", "slp", "fides"]

# A history keeps an evaluation each time their count has grown by this factor.
_THINNING = 1.5


class LinearRows(NamedTuple):
    """Linear limits: lower <= matrix @ x <= upper."""

    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray


class Linearisation(NamedTuple):
    """`gradient` is exact, and is that of objective + multipliers · constraints.

    The constraints' `jacobian` may be rough: that slows a search, but does not move its end.
    """

    objective: float
    constraints: np.ndarray
    gradient: np.ndarray
    jacobian: sparse.csr_array


class Minimisation:
    """Minimise an objective within bounds, keeping every constraint at or below 0.

    The objective, the constraints and x should all be of order 1. `importance` has an entry
    for each constraint: about how far the objective moves when that constraint moves by 1.
    L-BFGS-B needs `evaluate`. Linear programming needs `linearise`, and also keeps to `rows`.
    Fides needs `quadratic`, and takes no constraints.
    """

    lower: np.ndarray
    upper: np.ndarray
    importance: np.ndarray
    rows: LinearRows | None = None
    # The last rows, if they are sums along which the objective bends sharply. Each gets a move
    # limit of its own, which lets its terms go on trading while the sum comes to rest.
    sums: int = 0
    # The last entries of x in which everything is linear, so that they need no move limit.
    linear_variables: int = 0
    # An entry of x that ends less than this above its lower bound is better put at that bound.
    sliver: np.ndarray | float = 0.0

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """Objective, constraints, and the gradient of objective + weights · constraints."""
        raise NotImplementedError

    def linearise(self, x: np.ndarray, multipliers: np.ndarray) -> Linearisation:
        raise NotImplementedError

    def quadratic(self, x: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The objective, its gradient, and a matrix that stands in for its second derivatives."""
        raise NotImplementedError

    def values(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective and the constraints alone."""
        return self.linearise(x, np.zeros_like(self.importance))[:2]

    def repair(self, x: np.ndarray) -> np.ndarray:
        """A nearby point that meets exactly the constraints that are cheap to meet."""
        return x


@dataclass(frozen=True)
class Effort:
    """A local method, and how hard it tries."""

    gradients: int = 3000  # in all; closing in on the constraints may take a few more
    round_gradients: int = 500  # between two updates of L-BFGS-B's multipliers
    tolerance: float = 1e-9  # a step that gains less is not worth taking
    margin: float = 2e-6  # aim this far inside each constraint, so as to end strictly inside
    penalty: float = 30.0
    memory: int = 20  # L-BFGS-B's correction pairs
    line_search: int = 20  # the most gradients that L-BFGS-B spends on one direction
    method: Method = "lbfgsb"
    move: float = 0.1  # the linear programs' first move limit
    tidying: int = 0  # gradients to go on with, once it has converged and closed its slivers
    closed: bool = False  # whether a possible sliver that starts at its bound stays there


def _nothing() -> np.ndarray:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Solution:
    """The best feasible point seen or, if there was none, the last point.

    The history has a row for some of the evaluations, the first and the last among them.
    """

    x: np.ndarray
    objective: float
    constraints: np.ndarray
    multipliers: np.ndarray  # objective gained per unit by which a constraint is relaxed
    gradients: int
    converged: bool  # False if it stopped at the limit on gradients
    error: str = ""  # why the computation broke down, if it did
    # False if the multipliers ran away, as they do when the constraints leave no room.
    priced: bool = True
    method: Method = "lbfgsb"
    history_x: np.ndarray = field(default_factory=_nothing, repr=False)
    history_objective: np.ndarray = field(default_factory=_nothing, repr=False)
    history_seconds: np.ndarray = field(default_factory=_nothing, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.error and bool((self.constraints <= 0).all())

    @property
    def seconds(self) -> float:
        return float(self.history_seconds.max(initial=0))

    def in_units(
        self, point: Callable[[np.ndarray], np.ndarray], scale: float = 1.0, offset: float = 0.0
    ) -> "Solution":
        """With every x turned by `point`, and every objective scaled and shifted."""
        return replace(
            self,
            x=point(self.x),
            objective=offset + scale * self.objective,
            history_x=np.array([point(x) for x in self.history_x]),
            history_objective=offset + scale * self.history_objective,
        )

    def after(self, earlier: "Solution") -> "Solution":
        """This search as the continuation of an earlier one, in the same variables."""
        return replace(
            self,
            gradients=earlier.gradients + self.gradients,
            history_x=np.array([*earlier.history_x, *self.history_x[-1:]]),
            history_objective=np.append(earlier.history_objective, self.history_objective[-1:]),
            history_seconds=np.append(
                earlier.history_seconds, earlier.seconds + self.history_seconds[-1:]
            ),
        )


class Point(NamedTuple):
    x: np.ndarray
    objective: float
    constraints: np.ndarray


class Progress:
    """One start's evaluations, over all of its passes."""

    def __init__(self) -> None:
        self.gradients = 0
        self._began, self._next = time.perf_counter(), 1.0
        self._history: list[tuple[np.ndarray, float, float]] = []

    def begin_pass(self, problem: Minimisation, x: np.ndarray) -> None:
        """Values on another problem do not count as this one's."""
        self.latest = self.best = Point(x, np.inf, problem.importance * np.nan)
        self._before = self.gradients

    @property
    def in_pass(self) -> int:
        return self.gradients - self._before

    def note(self, point: Point, gradient: np.ndarray) -> None:
        self.gradients += 1
        # L-BFGS-B can report success on NaN.
        if not np.isfinite(point.objective + point.constraints.sum() + gradient.sum()):
            raise ComputationError("The objective, a constraint or a gradient is not finite.")
        self.latest = point._replace(x=point.x.copy())
        if point.objective < self.best.objective and (point.constraints <= 0).all():
            self.best = self.latest
        if self.gradients >= self._next:
            self._next = _THINNING * self.gradients
            self._keep(self.latest)

    def solution(
        self, method: Method, multipliers: np.ndarray, converged: bool, error: str, priced: bool
    ) -> Solution:
        point = self.best if np.isfinite(self.best.objective) else self.latest
        self._keep(point)
        xs, values, seconds = map(np.array, zip(*self._history, strict=True))
        return Solution(
            point.x,
            point.objective,
            point.constraints,
            multipliers,
            self.gradients,
            converged,
            error,
            priced,
            method,
            xs,
            values,
            seconds,
        )

    def _keep(self, point: Point) -> None:
        self._history.append((point.x, point.objective, time.perf_counter() - self._began))
