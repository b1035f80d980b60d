"""Within bounds alone: Fides's trust-region method, through pyPESTO, on a problem's curvature."""

import logging
import warnings
from typing import Any

import numpy as np

from pipeline.optimizer.problem import Effort, Minimisation, Point, Progress, Solution
from pipeline.runtime.errors import ComputationError

# A step this short is lost in the error of an integration.
_SHORTEST_STEP = 1e-9


def solve(
    problem: Minimisation,
    x0: np.ndarray,
    effort: Effort,
    multipliers: np.ndarray | None = None,
    progress: Progress | None = None,
) -> Solution:
    """One local search. Where the problem raises ComputationError, it takes a shorter step."""
    x, progress = np.clip(x0, problem.lower, problem.upper), progress or Progress()
    progress.begin_pass(problem, x)
    converged, error = True, ""
    try:
        if len(x):
            converged = _minimise(problem, x, effort, progress)
        else:
            progress.note(Point(x, problem.quadratic(x)[0], problem.importance), x)
    except ComputationError as failure:
        converged, error = False, str(failure)
    return progress.solution("fides", problem.importance, converged, error, True)


def _minimise(problem: Minimisation, x: np.ndarray, effort: Effort, progress: Progress) -> bool:
    with warnings.catch_warnings():  # pyPESTO takes seconds to load, so only now.
        warnings.simplefilter("ignore")
        import fides
        import pypesto
        from pypesto.optimize import FidesOptimizer, OptimizeOptions

    class Unrecorded(pypesto.Objective):
        """pyPESTO's own records would cost as much as a small model's gradient."""

        last_failed = False

        def __call__(self, x: np.ndarray, *_: Any, **__: Any) -> Any:
            try:
                value, gradient, curvature = problem.quadratic(x)
                progress.note(Point(x, value, problem.importance), gradient)
            except ComputationError as error:
                if not progress.in_pass:
                    raise _FirstPointFailed from error
                self.last_failed = True
                return np.inf, np.full_like(x, np.nan), np.zeros((len(x), len(x)))
            self.last_failed = False
            return value, gradient, curvature

    # Once the trust region has not grown for long, BFGS updates stand in for the curvature.
    update = fides.HybridFixed()
    options = {
        "maxiter": effort.gradients,
        "fatol": effort.tolerance,
        "frtol": 0.0,
        "xtol": _SHORTEST_STEP,
        # Fides would also test the gradient of a point that it rejects, such as one on a plateau.
        "gatol": -1.0,
        "grtol": -1.0,
    }
    objective = Unrecorded(problem.quadratic, grad=True, hess=True)
    posed = pypesto.Problem(objective, problem.lower, problem.upper, copy_objective=False)
    try:
        with np.errstate(all="ignore"):
            result = FidesOptimizer(update, options, verbose=logging.CRITICAL).minimize(
                posed, x, id="0", optimize_options=OptimizeOptions(allow_failed_starts=False)
            )
    except _FirstPointFailed as failure:
        raise ComputationError(str(failure.__cause__)) from None
    except (np.linalg.LinAlgError, ValueError):  # The best point so far still stands.
        return False
    # Steps that shrink against a region where the model fails have found no optimum.
    stopped = result.exitflag > 0 or result.exitflag == fides.ExitFlag.DELTA_TOO_SMALL
    return bool(stopped and not objective.last_failed)


class _FirstPointFailed(Exception):
    """Passes through pyPESTO, which would swallow a RuntimeError."""
