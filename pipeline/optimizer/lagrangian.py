"""Constraints for pyPESTO, which has none: an augmented Lagrangian around its L-BFGS-B."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline.runtime.errors import ComputationError

# Takes the objective and the constraints; gives the weight of each constraint.
WeighConstraints = Callable[[float, np.ndarray], np.ndarray]

_ROUNDS, _CLOSING_ROUNDS = 25, 10
_CREDIBLE_RISES = 5


class Problem:
    """Minimise an objective within bounds, keeping every constraint at or below 0.

    The objective, the constraints and x should all be of order 1. `importance` has an entry
    for each constraint: about how far the objective moves when that constraint moves by 1.
    """

    lower: np.ndarray
    upper: np.ndarray
    importance: np.ndarray

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """Objective, constraints, and the gradient of objective + weights · constraints."""
        raise NotImplementedError

    def repair(self, x: np.ndarray) -> np.ndarray:
        """A nearby point that meets exactly the constraints that are cheap to meet."""
        return x


@dataclass(frozen=True)
class Effort:
    gradients: int = 3000  # in all; closing in on the constraints may take a few more
    round_gradients: int = 500  # between two updates of the multipliers
    tolerance: float = 1e-9  # a round ends when a step gains less
    margin: float = 2e-6  # aim this far inside each constraint, so as to end strictly inside
    penalty: float = 30.0
    memory: int = 20  # L-BFGS-B's correction pairs


@dataclass(frozen=True, eq=False)
class Solution:
    """The best feasible point seen or, if there was none, the last point."""

    x: np.ndarray
    objective: float
    constraints: np.ndarray
    multipliers: np.ndarray  # objective gained per unit by which a constraint is relaxed
    gradients: int
    converged: bool  # False if it stopped at the limit on gradients
    error: str = ""  # why the computation broke down, if it did
    # False if the multipliers ran away, as they do when the constraints leave no room.
    priced: bool = True

    @property
    def feasible(self) -> bool:
        return not self.error and bool((self.constraints <= 0).all())


class _Lagrangian:
    def __init__(self, problem: Problem, effort: Effort, multipliers: np.ndarray | None) -> None:
        self.problem = problem
        self.multipliers = np.zeros_like(problem.importance) if multipliers is None else multipliers
        self.penalty = effort.penalty * problem.importance
        self.margin = effort.margin
        self.gradients = 0
        self.prices, self.penalty_rises = self.multipliers, 0
        self.latest = self.best = (problem.lower, np.inf, problem.importance * np.nan)

    def weights(self, _: float, constraints: np.ndarray) -> np.ndarray:
        return np.maximum(0, self.multipliers + self.penalty * (constraints + self.margin))

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        objective, constraints, gradient = self.problem.evaluate(x, self.weights)
        self.gradients += 1
        # L-BFGS-B can report success on NaN.
        if not np.isfinite(objective + constraints.sum() + gradient.sum()):
            raise ComputationError("The objective, a constraint or a gradient is not finite.")
        self.latest = (x.copy(), objective, constraints)
        if objective < self.best[1] and (constraints <= 0).all():
            self.best = self.latest
        squares = self.weights(objective, constraints) ** 2 - self.multipliers**2
        return objective + float(np.sum(squares / (2 * self.penalty))), gradient

    def visit(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        if not np.array_equal(x, self.latest[0]):
            self(x)
        return self.latest[1:]


def solve(
    problem: Problem, x0: np.ndarray, effort: Effort, multipliers: np.ndarray | None = None
) -> Solution:
    """One local search from `x0`, which need not be feasible."""
    lagrangian = _Lagrangian(problem, effort, multipliers)
    converged, error = False, ""
    try:
        converged = _iterate(lagrangian, np.clip(x0, problem.lower, problem.upper), effort)
    except ComputationError as failure:
        error = str(failure)
    point = lagrangian.best if np.isfinite(lagrangian.best[1]) else lagrangian.latest
    priced = lagrangian.penalty_rises <= _CREDIBLE_RISES
    return Solution(*point, lagrangian.prices, lagrangian.gradients, converged, error, priced)


def approach(
    problem: Problem, x0: np.ndarray, effort: Effort, multipliers: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """A point near the optimum, not always feasible, and its multipliers: a start for `solve`."""
    lagrangian = _Lagrangian(problem, effort, multipliers)
    x, before = np.clip(x0, problem.lower, problem.upper), np.inf
    while (left := effort.gradients - lagrangian.gradients) > 0:
        x, settled = _descend(lagrangian, x, min(left, effort.round_gradients), effort)
        objective, constraints = lagrangian.visit(x)
        lagrangian.multipliers = lagrangian.weights(objective, constraints)
        if settled and abs(objective - before) < 1e-5:
            break
        before = objective
    return x, lagrangian.multipliers


def _iterate(lagrangian: _Lagrangian, x: np.ndarray, effort: Effort) -> bool:
    problem, violation_before, closing = lagrangian.problem, np.inf, 0
    constrained = len(problem.importance) > 0
    objective_before = np.inf
    for round_number in range(_ROUNDS + _CLOSING_ROUNDS):
        left = effort.gradients - lagrangian.gradients
        if left <= 0 or round_number >= _ROUNDS:
            # Out of time: give up a little of the objective to get inside the constraints.
            closing += 1
            lagrangian.penalty = lagrangian.penalty * 3
            lagrangian.margin *= 1.5
        allowed = min(effort.round_gradients, max(left, effort.round_gradients // 8, 15))
        x, settled = _descend(lagrangian, x, allowed, effort)
        objective, constraints = lagrangian.visit(x)
        lagrangian.multipliers = lagrangian.weights(objective, constraints)
        if not closing:
            lagrangian.prices = lagrangian.multipliers
        repaired = problem.repair(x)
        lagrangian.visit(repaired)

        # To first order, no feasible point nearby is better than this.
        bound = objective + float(lagrangian.multipliers @ constraints)
        allowance = 3 * lagrangian.margin * lagrangian.multipliers.sum() + 100 * effort.tolerance
        tight = lagrangian.best[1] <= bound + allowance
        # L-BFGS-B can stall far from an optimum; a restart that gains nothing rules that out.
        if settled and tight and abs(objective_before - bound) <= allowance + 1e-6:
            return True
        spent = lagrangian.gradients >= effort.gradients or closing
        if (spent and (lagrangian.latest[2] <= 0).all()) or closing == _CLOSING_ROUNDS:
            break
        violation = constraints.max(initial=0)
        if constrained and settled and violation > 0.25 * violation_before:
            lagrangian.penalty = lagrangian.penalty * 4
            lagrangian.penalty_rises += not closing
        violation_before, objective_before = violation or np.inf, bound
    return False


def _descend(
    lagrangian: _Lagrangian, x: np.ndarray, gradients: int, effort: Effort
) -> tuple[np.ndarray, bool]:
    """The point that L-BFGS-B reaches, and whether it stopped by itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pypesto
        from pypesto.optimize import OptimizeOptions, ScipyOptimizer

    # pyPESTO deep-copies its objective, but leaves a plain function alone.
    objective = pypesto.Objective(fun=lambda point: lagrangian(point), grad=True)
    problem = pypesto.Problem(objective, lagrangian.problem.lower, lagrangian.problem.upper)
    options = {
        "maxfun": gradients,
        "ftol": effort.tolerance,
        "gtol": effort.tolerance,
        "maxcor": effort.memory,
    }
    result = ScipyOptimizer("L-BFGS-B", options=options).minimize(
        problem, x, id="0", optimize_options=OptimizeOptions(allow_failed_starts=False)
    )
    return np.asarray(result.x), result.exitflag != 1
