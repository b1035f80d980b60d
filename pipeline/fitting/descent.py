"""From a start to the most probable point, by Fisher scoring.

Each round estimates the noise anew and tries several dampings of the step side by side, as in
Levenberg and Marquardt's method. Each block keeps the one that suits it best. Where blocks
interact, that only comes close, and L-BFGS-B finishes on exact gradients.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from pipeline.fitting.curvature import Curvature, Jacobian
from pipeline.fitting.dispersion import Dispersions
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.prediction import Predictor
from pipeline.runtime.errors import ComputationError, InputError

# A first round with little noise would chase the largest counts; one with much would not move.
_FIRST_DISPERSION = 10.0
# The damping and the length of each step that a round tries; the kernel runs eight at once.
_TRIALS = ((0, 1), (0, 1.8), (0, 0.5), (2, 1), (10, 1), (100, 1), (2e3, 1), (1e5, 1))
_LONGEST_STEP = 2.0  # in standard deviations of the prior
_GRADIENTS_A_ROUND = 25
# Once a round gains less than this for each block, what blocks do to each other counts.
_CLOSE = 0.5


@dataclass(frozen=True, eq=False)
class Mode:
    """Where a descent ended. `remaining` is the most log posterior left in a block."""

    point: np.ndarray
    outputs: np.ndarray
    slopes: np.ndarray  # those of the `Jacobian`
    dispersion_weights: np.ndarray  # series, region, grid
    costs: np.ndarray  # minus the log posterior, by region, and last that of the common values
    log_volume: float  # of the posterior, over the prior's
    remaining: float

    @property
    def cost(self) -> float:
        return float(self.costs.sum())


def descend(
    predictor: Predictor, point: np.ndarray, tolerance: float, rounds: int, close: bool = False
) -> Mode:
    """The mode, if its `remaining` is within `tolerance`. `point` may be `close` to it."""
    problem, outputs = predictor.problem, predictor(point)
    dispersions, count = Dispersions(problem), len(problem.reports)
    posterior = first = Posterior(
        predictor, problem.reports, problem.dispersion or _FIRST_DISPERSION
    )
    jointly = problem.blocks_interact and close
    for done in range(rounds + 1):
        jacobian = predictor.jacobian(point, outputs)
        curvature = Curvature(jacobian, posterior.information(outputs))
        for _ in range(1 if done else 3):
            weights = dispersions.weights(outputs[:count], curvature.leverage()[:count])
            posterior = replace(posterior, dispersion=dispersions.by_report(weights))
            curvature = Curvature(jacobian, posterior.information(outputs))
        if jointly:
            gradient = predictor.with_gradient(point, posterior)[1][None]
        else:
            gradient = jacobian.gradients(posterior.slopes(outputs)[None])
        gains = curvature.whitened(gradient)[0] ** 2 / 2
        remaining = float(gains[jacobian.places].sum(axis=1).max())
        if remaining <= tolerance or done == rounds:
            break
        if jointly:
            point = _joint_step(predictor, posterior, jacobian, point, outputs, tolerance)
        else:
            used = (
                posterior.dispersion if done else np.maximum(first.dispersion, posterior.dispersion)
            )
            point = _step(predictor, replace(posterior, dispersion=used), jacobian, point, outputs)
        before, outputs = outputs, predictor(point)
        gain = (posterior.log_terms(outputs) - posterior.log_terms(before)).sum()
        jointly |= problem.blocks_interact and gain < _CLOSE * len(problem.blocks)
    regions = problem.shape[1]
    prior = np.bincount(
        problem.unknowns.region % (regions + 1), outputs[count:] ** 2 / 2, regions + 1
    )
    costs = np.append(dispersions.cost(outputs[:count]), 0) + prior
    return Mode(point, outputs, jacobian.slopes, weights, costs, curvature.log_volume, remaining)


def _step(
    predictor: Predictor,
    posterior: Posterior,
    jacobian: Jacobian,
    point: np.ndarray,
    outputs: np.ndarray,
) -> np.ndarray:
    """A better point, or the same one."""
    problem, weights = predictor.problem, posterior.step_weights(outputs)
    block = problem.tied_block[len(problem.reports) :]

    def shortened(steps: np.ndarray) -> np.ndarray:
        longest = np.full((block.max() + 1, len(steps)), _LONGEST_STEP)
        np.maximum.at(longest, block, np.abs(steps.T))
        return steps * (_LONGEST_STEP / longest[block].T)

    damped = {damping: Curvature(jacobian, weights, damping) for damping, _ in _TRIALS}
    slopes = posterior.slopes(outputs)[None]
    straight = shortened(np.vstack([length * damped[d].steps(slopes) for d, length in _TRIALS]))
    tried = predictor.where_possible(point + straight)
    # Precise reports leave a thin, curved ridge, so each trial is also led back to it.
    surplus = np.nan_to_num(posterior.change(outputs, tried) - jacobian.times(straight))
    back = [
        damped[d].steps(weights * own[None]) for (d, _), own in zip(_TRIALS, surplus, strict=True)
    ]
    curved = straight - shortened(np.vstack(back))
    tried = np.vstack([outputs, tried, predictor.where_possible(point + curved)])
    best = np.nanargmax(problem.tied_sums(posterior.log_terms(tried)), axis=0)
    return point + np.vstack([0 * point, straight, curved])[best[block], range(len(point))]


def _joint_step(
    predictor: Predictor,
    posterior: Posterior,
    jacobian: Jacobian,
    point: np.ndarray,
    outputs: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """L-BFGS-B, in coordinates in which the blocks' curvature is 1."""
    curvature = Curvature(jacobian, posterior.step_weights(outputs))
    start = posterior.log_terms(outputs).sum()

    def loss(standard: np.ndarray) -> tuple[float, np.ndarray]:
        with suppress(InputError, ComputationError):
            moved = point + curvature.spread(standard[None])[0]
            log_density, gradient = predictor.with_gradient(moved, posterior)
            return start - log_density, -curvature.whitened(gradient[None])[0]
        return 1.0, 0 * standard  # the point cannot be run, so the line search must turn back

    enough = np.sqrt(tolerance / jacobian.places.shape[1])
    options = {
        "maxfun": _GRADIENTS_A_ROUND,
        "maxcor": _GRADIENTS_A_ROUND,
        "gtol": enough,
        "ftol": 0,
    }
    found = optimize.minimize(loss, 0 * point, jac=True, method="L-BFGS-B", options=options)
    return point + curvature.spread(found.x[None])[0]
