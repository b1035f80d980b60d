"""Populations that infect each other: final sizes, and the best allocation that can be found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.papers.stockpile.dosing import Returns, share_out
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import stop_if_cancelled

# Stands for the limit of no infected, where Newton's matrix would be singular at R = 1.
_LEAST_SEED = 1e-14
_NEWTON_STEPS = 100
_CLIMBING_STEPS = 400
_ROUNDS = 8


@dataclass(frozen=True)
class Interacting:
    """`matrix[j, k]` scales the force of infection on j from the infected fraction of k."""

    separate: Returns
    matrix: np.ndarray

    def __call__(self, doses: np.ndarray) -> np.ndarray:
        """Infections averted in each population."""
        return self.separate.size * (self._infected_unvaccinated - self._outbreak(doses)[0])

    def with_gradient(self, doses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """All infections averted, and those that one more dose to each population would avert."""
        size = self.separate.size
        infected, risk, jacobian = self._outbreak(doses)
        sizes = np.broadcast_to(size, doses.shape)[..., None]
        worth = np.linalg.solve(jacobian.swapaxes(-1, -2), sizes)[..., 0]
        averted = (self._infected_unvaccinated - infected) @ size
        return averted, worth * risk * self.separate.take / size

    @cached_property
    def _infected_unvaccinated(self) -> np.ndarray:
        return self._outbreak(np.zeros_like(self.separate.size))[0]

    def _outbreak(self, doses: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Solve z = i + (s − f)(1 − exp(−Bz)): z, a susceptible's risk, and the Jacobian."""
        herd = self.separate.herd
        force = herd.r0[:, None] * self.matrix
        left = np.maximum(herd.susceptible - self.separate.immunised(doses), 0.0)
        seed = np.maximum(herd.infected, _LEAST_SEED)
        # From above, both iterations fall steadily to the true root and not to a spurious one.
        infected = seed + left
        for _ in range(6):
            infected = seed - left * np.expm1(-infected @ force.T)
        for _ in range(_NEWTON_STEPS):
            stop_if_cancelled()
            risk = -np.expm1(-infected @ force.T)
            jacobian = np.eye(len(force)) - (left * (1 - risk))[..., None] * force
            step = np.linalg.solve(jacobian, (infected - seed - left * risk)[..., None])[..., 0]
            infected = infected - step
            if np.abs(step).max() < 1e-11:
                return infected, risk, jacobian
        raise ComputationError("The final sizes of the interacting populations did not converge.")


def best_found(
    model: Interacting,
    stockpile: float,
    floor: np.ndarray,
    guesses: list[np.ndarray],
    starts: int,
    seed: int,
) -> np.ndarray:
    """Climb from `guesses` and `starts` random allocations, then from neighbours of the best."""
    room = model.separate.capacity - floor
    free = stockpile - floor.sum()
    if not 0 < free < room.sum():
        return floor + room * (free > 0)
    random = np.random.default_rng(seed)
    size, count = model.separate.size, len(room)
    herd = model.separate.herd
    pressed = np.maximum(herd.susceptible - 1 / (herd.r0 * model.matrix.sum(axis=1)), 0.0)
    target = np.maximum(0.85 * model.separate.doses_for(pressed) - floor, 0.0)

    def filled(order: np.ndarray) -> np.ndarray:
        doses = np.zeros(count)
        doses[order] = np.diff(np.minimum(np.cumsum(target[order]), free), prepend=0.0)
        return doses

    def climb(points: list[np.ndarray]) -> tuple[float, np.ndarray]:
        feasible = share_out(free, np.unique(points, axis=0), size, room)
        values, tops = _climb(model, feasible, floor, room, free)
        return float(values.max()), tops[values.argmax()]

    orders = [np.argsort(size), *(random.permutation(count) for _ in range(starts))]
    value, best = climb([guess - floor for guess in guesses] + [filled(order) for order in orders])
    for _ in range(_ROUNDS):
        # Local optima differ in who is served: drop or add a population, or exchange two.
        served = best > target / 2
        changes = [[j] for j in random.permutation(count)[: 2 * starts]]
        if served.any() and not served.all():
            sides = (random.choice(np.flatnonzero(side), 2 * starts) for side in (served, ~served))
            changes += [list(pair) for pair in zip(*sides, strict=True)]
        neighbours = np.tile(best, (len(changes), 1))
        for doses, change in zip(neighbours, changes, strict=True):
            doses[change] = np.where(served[change], 0.0, target[change])
        # Scaling, unlike projecting, leaves the unserved at zero.
        scale = free / np.maximum(neighbours.sum(axis=1, keepdims=True), 1e-9 * free)
        new_value, candidate = climb(list(neighbours * scale))
        if new_value <= value * (1 + 1e-7):
            break
        value, best = new_value, candidate
    return floor + best


def _climb(
    model: Interacting, points: np.ndarray, floor: np.ndarray, room: np.ndarray, free: float
) -> tuple[np.ndarray, np.ndarray]:
    """Projected gradient ascent with Barzilai-Borwein steps, for all rows of `points` at once."""
    size = model.separate.size
    values, gradients = model.with_gradient(floor + points)
    steps = np.full(len(points), 0.1)
    rows = np.arange(len(points))
    for _ in range(_CLIMBING_STEPS):
        trial = share_out(
            free, points[rows] + steps[rows, None] * size * gradients[rows], size, room
        )
        value, gradient = model.with_gradient(floor + trial)
        move = trial - points[rows]
        promised = (move * gradients[rows]).sum(axis=1)
        better = value >= values[rows] + 1e-4 * promised
        bend = (move * (gradients[rows] - gradient)).sum(axis=1)
        length = (move**2 / size).sum(axis=1)
        spectral = np.where(bend > 0, length / np.maximum(bend, 1e-100), 4 * steps[rows])
        steps[rows] = np.where(better, np.minimum(spectral, 100.0), steps[rows] / 4)
        moved = rows[better]
        points[moved], values[moved] = trial[better], value[better]
        gradients[moved] = gradient[better]
        rows = rows[promised > 1e-11 * free]
        if not len(rows):
            break
    return values, points
