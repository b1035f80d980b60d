"""Joint draws from the normal curve that matches the posterior at its mode (Laplace's method)."""

from dataclasses import dataclass

import numpy as np

from pipeline.fitting.curvature import Curvature
from pipeline.fitting.descent import Mode
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.prediction import Predictor, in_batches
from pipeline.runtime.errors import ComputationError, InputError

_TRIES_A_DRAW, _PROJECTIONS = 200, 4


@dataclass(frozen=True, eq=False)
class Laplace:
    predictor: Predictor
    posterior: Posterior
    mode: Mode
    curvature: Curvature

    def draws(self, count: int, generator: np.random.Generator) -> np.ndarray:
        """Points that the scenario allows."""
        points = np.array([self._allowed(generator) for _ in range(count)])
        return np.vstack([self._project_to_ridge(each) for each in in_batches(points)])

    def _allowed(self, generator: np.random.Generator) -> np.ndarray:
        for _ in range(_TRIES_A_DRAW):
            standard = generator.standard_normal((1, len(self.mode.point)))
            point = self.mode.point + self.curvature.spread(standard)
            try:
                self.predictor.model_at(point)
                return point[0]
            except InputError as error:
                cause = error
        raise ComputationError(f"The fit lies at the edge of what the scenario allows. {cause}")

    def _project_to_ridge(self, points: np.ndarray) -> np.ndarray:
        """Precise reports leave a thin, curved ridge, which straight draws run off.

        Such a draw is moved until it misses the reports as the normal curve says that it should.
        """
        jacobian, weights = self.curvature.jacobian, self.curvature.weights
        problem, expected = self.predictor.problem, jacobian.times(points - self.mode.point)
        block = problem.tied_block[len(problem.reports) :]
        enough = max(len(np.unique(jacobian.places)) / (block.max(initial=0) + 1), 4) / 2

        def off_ridge(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            outputs = self.predictor.where_possible(points)
            surplus = self.posterior.change(self.mode.outputs, outputs) - expected
            return np.nan_to_num(surplus), problem.tied_sums(surplus**2 * weights)

        surplus, distance = off_ridge(points)
        for _ in range(_PROJECTIONS):
            if not (far := distance > enough).any():
                break
            moved = points - far[:, block] * self.curvature.steps(surplus * weights)
            surplus_after, distance_after = off_ridge(moved)
            closer = distance_after < distance
            points = np.where(closer[:, block], moved, points)
            surplus = np.where(closer[:, problem.tied_block], surplus_after, surplus / 2)
            distance = np.where(closer, distance_after, distance)
        return points
