"""From a start to the most probable point, by Fisher scoring.

Each round estimates the noise anew and tries several dampings of the step side by side, as in
Levenberg and Marquardt's method. Each block keeps the one that suits it best. Where blocks
interact, that only comes close, and L-BFGS-B finishes on exact gradients.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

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
_GRADIENTS_A_ROUND, _FREE_ROUNDS = 25, 4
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
    next_step: np.ndarray

    @property
    def cost(self) -> float:
        return float(self.costs.sum())


def descend(predictor: Predictor, start: np.ndarray | Mode, tolerance: float, rounds: int) -> Mode:
    """The mode, if its `remaining` is within `tolerance`. It may `start` where another ended."""
    problem, resumed = predictor.problem, isinstance(start, Mode)
    dispersions, count = Dispersions(problem), len(problem.reports)
    point, weights = (
        (start.point, start.dispersion_weights) if isinstance(start, Mode) else (start, None)
    )
    first = (
        problem.dispersion or _FIRST_DISPERSION
        if weights is None
        else dispersions.by_report(weights)
    )
    posterior, outputs = Posterior(predictor, problem.reports, first), predictor(point)
    jointly = problem.blocks_interact and resumed
    for done in range(rounds + 1):
        jacobian = predictor.jacobian(point, outputs)
        curvature = Curvature(jacobian, posterior.information(outputs))
        for _ in range(10 if resumed else 3):
            new = dispersions.weights(outputs[:count], curvature.leverage()[:count])
            # Near the mode they go half way, as they can otherwise swing between two values.
            settling = weights is not None and (resumed or done > _FREE_ROUNDS)
            weights = special.softmax(np.log(new * weights + 1e-300) / 2, -1) if settling else new
            posterior = replace(posterior, dispersion=dispersions.by_report(weights))
            earlier, curvature = curvature, Curvature(jacobian, posterior.information(outputs))
            if np.allclose(curvature.weights, earlier.weights, 0.03 if resumed else 0.5, 0):
                break
        if jointly:
            gradient = predictor.with_gradient(point, posterior)[1][None]
        else:
            gradient = jacobian.gradients(posterior.slopes(outputs)[None])
        whitened = curvature.whitened(gradient)
        remaining = float((whitened[0, jacobian.places] ** 2).sum(axis=1).max() / 2)
        if remaining <= tolerance or done == rounds:
            break
        if jointly:
            point = _joint_step(predictor, posterior, jacobian, point, outputs, tolerance)
        else:
            used = posterior.dispersion if done else np.maximum(first, posterior.dispersion)
            point = _step(predictor, replace(posterior, dispersion=used), jacobian, point, outputs)
        before, outputs = outputs, predictor(point)
        gain = (posterior.log_terms(outputs) - posterior.log_terms(before)).sum()
        jointly |= problem.blocks_interact and gain < _CLOSE * len(problem.blocks)
    assert weights is not None
    regions = problem.shape[1]
    prior = np.bincount(
        problem.unknowns.region % (regions + 1), outputs[count:] ** 2 / 2, regions + 1
    )
    costs = np.append(dispersions.cost(outputs[:count]), 0) + prior
    volume, step = curvature.log_volume, curvature.spread(whitened)[0]
    return Mode(point, outputs, jacobian.slopes, weights, costs, volume, remaining, step)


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
