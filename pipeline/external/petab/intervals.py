"""How well the measurements fix each estimate: by Fisher's information, or by its profile."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special

from pipeline.external.petab.posterior import Estimation, PetabPosterior
from pipeline.optimizer import trust_region
from pipeline.optimizer.problem import Effort

LEVEL = 0.9
# An interval's half-width in standard errors. A profile ends where it has fallen by Z² / 2.
Z = float(special.ndtri((1 + LEVEL) / 2))
# What the measurements leave open counts as having a standard error of so many times its range.
_UNKNOWN = 100
_EFFORT = Effort(gradients=200, tolerance=1e-5, method="fides")
_MOST_POINTS, _CLOSE_ENOUGH = 25, 0.01


def standard_errors(posterior: PetabPosterior, x: np.ndarray) -> np.ndarray:
    """On each parameter's own scale, from the information in the measurements and the priors."""
    ranges = posterior.parameters.upper - posterior.parameters.lower
    posterior.forget()
    factor = np.vstack([posterior(x).information * ranges, np.eye(len(x)) / _UNKNOWN])
    # Multiplying the factor out would lose half of the digits.
    inverse = linalg.solve_triangular(np.linalg.qr(factor, mode="r"), np.eye(len(x)))
    return np.linalg.norm(inverse, axis=1) * ranges


@dataclass(frozen=True, eq=False)
class ProfileSide:
    """The way from the optimum `x` along one parameter, down (`side` -1) or up (1)."""

    estimation: Estimation
    x: np.ndarray
    parameter: int
    side: int
    standard_error: float


class _ProfilePoint(NamedTuple):
    distance: float
    # The square root of twice the fall in log-likelihood, which grows about in line with distance.
    deviation: float
    x: np.ndarray


def follow_profile(task: ProfileSide) -> dict[str, Any]:
    """Hold the parameter ever further away, and fit the others again, until the interval ends.

    Gives that `end`, and the `positions` tried with the `falls` in log-likelihood at them.
    """
    posterior, at, side = task.estimation.posterior, task.parameter, task.side
    posterior.forget()
    table, centre, best = posterior.parameters, task.x[at], posterior(task.x).value
    room = abs((table.upper if side > 0 else table.lower)[at] - centre)
    inner = before = _ProfilePoint(0.0, 0.0, task.x)
    outer: _ProfilePoint | None = None
    distance = min(Z * task.standard_error / 2, (table.upper - table.lower)[at] / 16, room)
    positions: list[float] = []
    falls, end = [], room
    while room > 0 and len(positions) < _MOST_POINTS:
        position = centre + side * distance
        onward = (distance - inner.distance) / (inner.distance - before.distance or np.inf)
        problem = replace(task.estimation, held=(at, position)).problem()
        for guess in (inner.x + onward * (inner.x - before.x), inner.x):
            found = trust_region.solve(problem, problem.position(guess), _EFFORT)
            # Going straight on can leave the valley, which would end the interval too soon.
            if not onward or (not found.error and found.objective - best <= Z**2 / 2 + 0.1):
                break
        fall = np.inf if found.error else found.objective - best
        positions.append(position)
        falls.append(fall)
        visit = _ProfilePoint(distance, np.sqrt(2 * max(fall, 0)), problem.point(found.x))
        if abs(visit.deviation - Z) <= _CLOSE_ENOUGH * Z:
            end = min(_crossing(inner, visit), room)
            break
        if visit.deviation < Z:
            before, inner = inner, visit
        else:
            outer = visit
        if outer is not None:
            end, gap = _crossing(inner, outer), outer.distance - inner.distance
            distance = np.clip(end, inner.distance + 0.1 * gap, outer.distance - 0.1 * gap)
            if gap <= 0.1 * _CLOSE_ENOUGH * outer.distance:
                break
        elif distance < room:
            distance = min(_crossing(before, inner), 2.5 * distance, room)
        else:
            break
    return {"end": centre + side * end, "positions": np.array(positions), "falls": np.array(falls)}


def _crossing(near: _ProfilePoint, far: _ProfilePoint) -> float:
    """Where the line through two visits reaches Z."""
    rise = far.deviation - near.deviation
    if rise == np.inf:
        return (near.distance + far.distance) / 2
    if rise <= 0:
        return np.inf
    return near.distance + (Z - near.deviation) / rise * (far.distance - near.distance)
