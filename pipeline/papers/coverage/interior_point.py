"""The cheapest coverage with R = 1 for any matrix: an interior-point search from many starts.

R < 1 holds exactly while I − K·X is an M-matrix, X being the susceptible fractions. So
−log det(I − K·X) is a barrier for it, with gradient diag(A) and Hessian A ∘ Aᵀ in X, where
A = (I − K·X)⁻¹·K. Unlike R itself it stays smooth where weakly linked groups tie for the lead.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from pipeline.papers.coverage.exact import greedy_order
from pipeline.papers.coverage.next_generation import exposure, first_critical
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import stop_if_cancelled

_LAST_WEIGHT = 1e-11
_NEWTON_STEPS = 200


@dataclass(frozen=True)
class Barrier:
    """cost · f − weight · (log det(I − K·X) + Σ log f + Σ log(1 − f)), for coverage f."""

    matrix: np.ndarray
    cost: np.ndarray
    efficacy: np.ndarray

    def value(self, coverage: np.ndarray, weight: float) -> float:
        slack = np.eye(len(coverage)) - self.matrix * (1 - self.efficacy * coverage)
        sign, log_det = np.linalg.slogdet(slack)
        if sign <= 0 or coverage.min() <= 0 or coverage.max() >= 1:
            return np.inf
        return self.cost @ coverage - weight * (log_det + np.log(coverage * (1 - coverage)).sum())

    def derivatives(
        self, coverage: np.ndarray, weight: float
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Gradient and Hessian; None where R ≥ 1."""
        total = exposure(self.matrix, self.efficacy * coverage)
        if total is None:
            return None
        total = total * self.efficacy
        gradient = self.cost - weight * (np.diag(total) + 1 / coverage - 1 / (1 - coverage))
        return gradient, weight * (total * total.T + np.diag(coverage**-2 + (1 - coverage) ** -2))

    def descend(self, coverage: np.ndarray, weight: float) -> np.ndarray:
        """Damped Newton steps to a minimum for this weight. Every point visited has R < 1."""
        found, value = self.derivatives(coverage, weight), self.value(coverage, weight)
        for _ in range(_NEWTON_STEPS):
            stop_if_cancelled()
            if found is None:
                raise ComputationError("The coverage search started where R is not below 1.")
            step = _newton_step(*found, weight * (coverage**-2 + (1 - coverage) ** -2))
            promised = -found[0] @ step
            if promised < 1e-3 * weight:
                break
            for length in 0.5 ** np.arange(30):
                trial = coverage + length * step
                reached = self.value(trial, weight)
                if reached < value - 0.1 * length * promised and (
                    there := self.derivatives(trial, weight)
                ):
                    coverage, value, found = trial, reached, there
                    break
            else:
                break  # Rounding hides any further gain.
        return coverage

    def follow(self, coverage: np.ndarray, weight: float, until: float) -> np.ndarray:
        """Follow the minimum while the weight falls to `until`."""
        while True:
            coverage = self.descend(coverage, weight)
            if weight <= until:
                return coverage
            weight = max(weight / 8, until)

    def inside(self, coverage: np.ndarray) -> np.ndarray:
        """A point with R < 1, on the way from `coverage` to everyone vaccinated."""
        for unvaccinated in (0.95, 0.85, 0.7, *0.5 ** np.arange(1, 45)):
            point = 1 - unvaccinated * (1 - 0.99 * coverage)
            if exposure(self.matrix, self.efficacy * point) is not None:
                return point
        raise ComputationError("Found no coverage with R below 1 to start the search from.")


def _newton_step(gradient: np.ndarray, hessian: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """Newton's step, damped where the problem is not convex until it leads downhill."""
    for shift in (0.0, *2.0 ** np.arange(-1, 100)):
        try:
            factor = cho_factor(hessian + np.diag(shift * damping), check_finite=False)
        except np.linalg.LinAlgError:
            continue
        return -cho_solve(factor, gradient, check_finite=False)
    raise ComputationError("The coverage search met a matrix that it cannot factor.")


def central_point(matrix: np.ndarray, cost: np.ndarray, efficacy: np.ndarray) -> np.ndarray:
    """The end of the path from the middle of the feasible set: the optimum, if R is convex."""
    barrier = Barrier(matrix, cost / cost.sum(), efficacy)
    start = barrier.inside(np.full(len(cost), 0.5))
    return barrier.follow(start, 1 / len(cost), _LAST_WEIGHT / len(cost))


def multistart(
    matrix: np.ndarray, cost: np.ndarray, efficacy: np.ndarray, starts: int, seed: int
) -> np.ndarray:
    """The best of `starts` local searches, still just inside the feasible set."""
    barrier = Barrier(matrix, cost / cost.sum(), efficacy)
    # A heavier barrier draws every start to one middle; a lighter one crawls along R = 1.
    first, rough = 0.04 / len(cost), 1e-5 / len(cost)
    points = _starts(barrier, np.random.default_rng(seed))
    ends = [barrier.follow(barrier.inside(next(points)), first, rough) for _ in range(starts)]
    return barrier.follow(min(ends, key=lambda f: cost @ f), rough, _LAST_WEIGHT / len(cost))


def _starts(barrier: Barrier, random: np.random.Generator) -> Iterator[np.ndarray]:
    """The greedy order first; then, in turn, a random order and the paper's random case mix."""
    matrix, efficacy = barrier.matrix, barrier.efficacy
    order = greedy_order(np.diag(matrix) * efficacy, barrier.cost)
    while True:
        rank, short, enough = np.argsort(order), 0.0, float(len(order))
        while enough - short > 0.02:
            middle = (short + enough) / 2
            if exposure(matrix, efficacy * np.clip(middle - rank, 0, 1)) is None:
                short = middle
            else:
                enough = middle
        yield np.clip(enough - rank, 0, 1)
        cases = random.dirichlet(np.ones(len(matrix)))
        yield np.clip((1 - cases / (matrix @ cases)) / np.maximum(efficacy, 1e-9), 0, 1)
        order = random.permutation(len(matrix))


def settle(
    matrix: np.ndarray, cost: np.ndarray, efficacy: np.ndarray, coverage: np.ndarray
) -> np.ndarray:
    """Put a point that the barrier held just inside onto its bounds and onto R = 1."""
    coverage = np.where(efficacy > 0, coverage, 0.0)
    for margin in (1e-5, 1e-8):
        snapped = np.where(coverage < margin, 0.0, np.where(coverage > 1 - margin, 1.0, coverage))
        room = np.minimum(1e-4, np.minimum(snapped, 1 - snapped))
        if exposure(matrix * (1 - 1e-12), efficacy * (snapped + room)) is not None:
            point = first_critical(matrix, efficacy, _line(snapped - room, snapped + room))
            if cost @ point <= cost @ coverage + 1e-9 * cost.sum():
                return point
    return coverage


def _line(start: np.ndarray, end: np.ndarray) -> Callable[[float], np.ndarray]:
    return lambda position: start + position * (end - start)
