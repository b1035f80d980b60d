"""From a start to the most probable point.

Each round takes the curvature from Fisher's information and estimates the noise anew. pyPESTO
then runs L-BFGS-B on exact gradients, in coordinates in which that curvature is 1, so that its
first step is one of Fisher scoring.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from pipeline.fitting import noise
from pipeline.fitting.dispersion import Noise
from pipeline.fitting.prediction import Predictor
from pipeline.fitting.rows import Problem
from pipeline.runtime.errors import ComputationError, InputError

# A first round with little noise would chase the largest counts; one with much would not move.
_FIRST_DISPERSION = 10.0
# The most that a round's first step, and the whole round, move a value; in units of its prior.
_LONGEST_STEP, _REACH = 2.0, 5.0
_GRADIENTS_A_ROUND = 12


@dataclass(frozen=True, eq=False)
class Mode:
    """Where a descent ended. `remaining` is the gain in log posterior still to be expected."""

    point: np.ndarray
    means: np.ndarray
    chances: np.ndarray  # of the dispersions; series, region, grid
    costs: np.ndarray  # minus the log posterior, by region, and last that of the common values
    volume: float  # the log of the posterior's volume, over the prior's
    remaining: float
    gradients: int

    @property
    def cost(self) -> float:
        return float(self.costs.sum())


def noise_of(problem: Problem) -> Noise:
    shape = len(problem.series), len(problem.spec.logistics.regions)
    return Noise(problem.reports, shape, problem.dispersion)


def descend(
    predictor: Predictor, point: np.ndarray, together: bool, tolerance: float, rounds: int
) -> tuple[Mode, np.ndarray]:
    """The mode, if its `remaining` is within `tolerance`, and the Jacobian there."""
    problem, gradients = predictor.problem, 0
    reports, scatter = problem.reports, noise_of(problem)
    dispersion = np.full(len(reports), problem.dispersion or _FIRST_DISPERSION)
    for done in range(rounds + 1):
        means, pull_back = predictor.with_gradient(point)
        jacobian = predictor.jacobian(point, together)
        held = dispersion
        for _ in range(2 if done else 4):
            chances = scatter.chances(means, _leverage(jacobian, means, dispersion))
            dispersion = scatter.estimates(chances)[reports.series, reports.region]
        factor = curvature(jacobian, 1 / noise.variance(means, dispersion))
        gradient = point - pull_back(noise.slope(reports.observed, means, dispersion))
        remaining = float(np.sum(_solve(factor, gradient) ** 2) / 2)
        if remaining <= tolerance or done == rounds:
            break
        used = dispersion
        if not done:
            used = np.maximum(held, dispersion)
            gradient = point - pull_back(noise.slope(reports.observed, means, used))
        far_factor = curvature(jacobian, _secant_weights(reports.observed, means, used))
        after, count = _round(predictor, point, gradient, far_factor, used, tolerance)
        gradients += count
        if done and np.array_equal(after, point) and np.allclose(held, dispersion, rtol=1e-3):
            break
        point = after
    regions = len(problem.spec.logistics.regions)
    prior = np.bincount(problem.unknowns.region % (regions + 1), point**2 / 2, regions + 1)
    costs = np.append(scatter.cost(means), 0) + prior
    volume = -float(np.log(factor.diagonal()).sum())
    return Mode(point, means, chances, costs, volume, remaining, gradients), jacobian


def curvature(jacobian: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The lower Cholesky factor of the prior's precision plus the reports' information."""
    weighted = jacobian * np.sqrt(weights)[:, None]
    precision = weighted.T @ weighted
    # Rounding must not undo the prior's part, which keeps the matrix positive.
    precision[np.diag_indices_from(precision)] += 1 + 1e-13 * precision.diagonal()
    try:
        return linalg.cholesky(precision, lower=True)
    except ValueError as error:
        raise ComputationError("The model's slopes are not finite numbers.") from error


def _solve(factor: np.ndarray, right: np.ndarray, transposed: bool = False) -> np.ndarray:
    return linalg.solve_triangular(factor, right, int(transposed), lower=True, check_finite=False)


def _leverage(jacobian: np.ndarray, means: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    weights = 1 / noise.variance(means, dispersion)
    return weights * (_solve(curvature(jacobian, weights), jacobian.T) ** 2).sum(axis=0)


def _secant_weights(observed: np.ndarray, means: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """Fisher's weights where a mean is near its report. Far off, a step lands on it in logs."""
    ratio = (observed + 0.5) / (np.maximum(means, 0) + 0.5) + 1e-12
    return (ratio - 1) / np.log(ratio) / noise.variance(means, dispersion)


def _round(
    predictor: Predictor,
    origin: np.ndarray,
    gradient: np.ndarray,
    factor: np.ndarray,
    dispersion: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, int]:
    """A better point, and the gradients that it took."""
    from pipeline.optimizer.lbfgsb import minimise

    observed, whitened = predictor.problem.reports.observed, _solve(factor, gradient)
    gain = float(whitened @ whitened / 2)
    scale = np.sqrt(
        _LONGEST_STEP / np.abs(_solve(factor, whitened, True)).max(initial=_LONGEST_STEP)
    )
    costs: list[float] = []

    def point_at(x: np.ndarray) -> np.ndarray:
        return origin + scale * _solve(factor, x, True)

    def cost(x: np.ndarray) -> tuple[float, np.ndarray]:
        point = point_at(x)
        if np.abs(point - origin).max() <= _REACH:
            with suppress(InputError, ComputationError):
                means, pull_back = predictor.with_gradient(point)
                slope = point - pull_back(noise.slope(observed, means, dispersion))
                fit = noise.log_density(observed, means, dispersion).sum()
                costs.append(point @ point / 2 - fit)
                return costs[-1] - costs[0], scale * _solve(factor, slope)
        # The point is too far, or forbidden, or cannot be run: the line search must turn back.
        return scale**2 * gain + 1, np.zeros(len(x))

    # With every variable bounded, L-BFGS-B takes its first step at full length.
    edge = np.full(len(origin), 1e12)
    enough = scale * np.sqrt(max(tolerance / 4, 1e-3 * gain) / len(origin))
    options = {"maxfun": _GRADIENTS_A_ROUND, "maxls": 12, "gtol": enough, "ftol": 0}
    with np.errstate(all="ignore"):
        lowest, _ = minimise(cost, 0 * origin, -edge, edge, options)
    return point_at(lowest), len(costs)
