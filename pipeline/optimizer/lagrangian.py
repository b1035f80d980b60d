"""Constraints for pyPESTO, which has none: an augmented Lagrangian around its L-BFGS-B."""

import numpy as np

from pipeline.optimizer.problem import Effort, Minimisation, Point, Progress, Solution
from pipeline.optimizer.tuning import TUNING
from pipeline.runtime.errors import ComputationError


class _Lagrangian:
    def __init__(
        self,
        problem: Minimisation,
        effort: Effort,
        multipliers: np.ndarray | None,
        progress: Progress,
    ) -> None:
        self.problem, self.progress = problem, progress
        self.multipliers = np.zeros_like(problem.importance) if multipliers is None else multipliers
        self.penalty = effort.penalty * problem.importance
        self.margin = effort.margin
        self.prices, self.penalty_rises = self.multipliers, 0

    def weights(self, _: float, constraints: np.ndarray) -> np.ndarray:
        return np.maximum(0, self.multipliers + self.penalty * (constraints + self.margin))

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        objective, constraints, gradient = self.problem.evaluate(x, self.weights)
        self.progress.note(Point(x, objective, constraints), gradient)
        squares = self.weights(objective, constraints) ** 2 - self.multipliers**2
        return objective + float(squares @ (0.5 / self.penalty)), gradient

    def visit(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        if not np.array_equal(x, self.progress.latest.x):
            self(x)
        return self.progress.latest[1:]


def solve(
    problem: Minimisation,
    x0: np.ndarray,
    effort: Effort,
    multipliers: np.ndarray | None = None,
    progress: Progress | None = None,
) -> Solution:
    """One local search from `x0`, which need not be feasible."""
    x, progress = np.clip(x0, problem.lower, problem.upper), progress or Progress()
    progress.begin_pass(problem, x)
    lagrangian = _Lagrangian(problem, effort, multipliers, progress)
    converged, error = False, ""
    try:
        converged = _iterate(lagrangian, x, effort)
    except ComputationError as failure:
        error = str(failure)
    priced = lagrangian.penalty_rises <= TUNING.credible_rises
    return progress.solution("lbfgsb", lagrangian.prices, converged, error, priced)


def approach(
    problem: Minimisation,
    x0: np.ndarray,
    effort: Effort,
    multipliers: np.ndarray | None,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """A point near the optimum, not always feasible, and its multipliers: a start for `solve`."""
    x, before = np.clip(x0, problem.lower, problem.upper), np.inf
    progress.begin_pass(problem, x)
    lagrangian = _Lagrangian(problem, effort, multipliers, progress)
    while (left := effort.gradients - progress.in_pass) > 0:
        x, settled = _descend(lagrangian, x, min(left, effort.round_gradients), effort)
        objective, constraints = lagrangian.visit(x)
        lagrangian.multipliers = lagrangian.weights(objective, constraints)
        if settled and abs(objective - before) < 1e-5:
            break
        before = objective
    return x, lagrangian.multipliers


def _iterate(lagrangian: _Lagrangian, x: np.ndarray, effort: Effort) -> bool:
    problem, violation_before, closing = lagrangian.problem, np.inf, 0
    constrained, progress = len(problem.importance) > 0, lagrangian.progress
    objective_before = np.inf
    for round_number in range(TUNING.rounds + TUNING.closing_rounds):
        left = effort.gradients - progress.in_pass
        if left <= 0 or round_number >= TUNING.rounds:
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
        tight = progress.best.objective <= bound + allowance
        # L-BFGS-B can stall far from an optimum; a restart that gains nothing rules that out.
        if settled and tight and abs(objective_before - bound) <= allowance + 1e-6:
            return True
        spent = progress.in_pass >= effort.gradients or closing
        if (spent and (progress.latest.constraints <= 0).all()) or closing == TUNING.closing_rounds:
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
    from pipeline.optimizer.lbfgsb import minimise

    options = {
        "maxfun": gradients,
        "ftol": effort.tolerance,
        "gtol": effort.tolerance,
        "maxcor": effort.memory,
        "maxls": effort.line_search,
    }
    return minimise(lagrangian, x, lagrangian.problem.lower, lagrangian.problem.upper, options)
