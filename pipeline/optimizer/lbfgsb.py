"""One run of pyPESTO's L-BFGS-B. Import it only when needed, as pyPESTO takes seconds to load."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import pypesto
    from pypesto.optimize import OptimizeOptions, ScipyOptimizer

ValueAndGradient = Callable[[np.ndarray], tuple[float, np.ndarray]]


class _Objective(pypesto.Objective):
    """Keeps its lowest point alone. pyPESTO's own records cost half of a small model's gradient."""

    def __init__(self, function: ValueAndGradient, x: np.ndarray) -> None:
        super().__init__(function, grad=True)
        self.lowest, self.lowest_at = np.inf, x

    def __call__(self, x: np.ndarray, *_: Any, **__: Any) -> tuple[float, np.ndarray]:
        value, gradient = self.fun(x)
        if value < self.lowest:
            self.lowest, self.lowest_at = value, x.copy()
        return value, gradient


def minimise(
    function: ValueAndGradient,
    x: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    options: Mapping[str, float],
) -> tuple[np.ndarray, bool]:
    """The lowest point seen, and whether the run stopped by itself. The `options` are SciPy's."""
    objective = _Objective(function, x)
    problem = pypesto.Problem(objective, lower, upper, copy_objective=False)
    strict = OptimizeOptions(allow_failed_starts=False)
    result = ScipyOptimizer("L-BFGS-B", options=dict(options)).minimize(
        problem, x, id="0", optimize_options=strict
    )
    return objective.lowest_at.clip(lower, upper), result.exitflag != 1
