"""The posterior's curvature, block by block. Only the common unknowns tie blocks together."""

import numpy as np

from pipeline.fitting.problem import FitProblem
from pipeline.runtime.errors import ComputationError


class Jacobian:
    """The slopes of each output by the unknowns of its own block, and then by the common ones."""

    def __init__(self, problem: FitProblem, slopes: np.ndarray) -> None:
        self.own, self.slopes, self._block = problem.blocks, slopes, problem.output_block
        self.common = np.flatnonzero(problem.unknowns.region < 0)
        self.size = len(problem.unknowns)
        self.places = np.hstack([self.own, np.tile(self.common, (len(self.own), 1))])
        order = np.argsort(self._block, kind="stable")
        self._row = np.empty_like(order)
        self._row[order] = np.arange(len(order)) - self._block[order].searchsorted(
            self._block[order]
        )
        self.matrices = self.by_block(slopes)  # block, output, unknown

    def by_block(self, values: np.ndarray) -> np.ndarray:
        """The first axis, of outputs, becomes (block, output). Short blocks end in zeros."""
        found = np.zeros((len(self.own), self._row.max() + 1, *values.shape[1:]))
        found[self._block, self._row] = values
        return found

    def by_output(self, values: np.ndarray) -> np.ndarray:
        return values[self._block, self._row]

    def times(self, steps: np.ndarray) -> np.ndarray:
        """The change of the outputs for each row of `steps`."""
        return self.by_output(self.matrices @ steps.T[self.places]).T

    def gradients(self, weights: np.ndarray) -> np.ndarray:
        """For each row of `weights`, the gradient of that weighted sum of the outputs."""
        found = np.zeros((self.size, len(weights)))
        np.add.at(found, self.places, self.matrices.swapaxes(1, 2) @ self.by_block(weights.T))
        return found.T


class Curvature:
    """JᵀWJ plus `damping`. Its inverse, a covariance, is kept as a root R with R Rᵀ equal to it.

    An unknown that is in no block keeps its prior's variance of 1.
    """

    def __init__(self, jacobian: Jacobian, weights: np.ndarray, damping: float = 0.0) -> None:
        self.jacobian, self.weights, own = jacobian, weights, jacobian.own.shape[1]
        weighted = jacobian.matrices * jacobian.by_block(np.sqrt(weights))[..., None]
        precision = weighted.swapaxes(1, 2) @ weighted
        of_own = _inverse_root(precision[:, :own, :own], damping)
        ties = of_own.swapaxes(1, 2) @ precision[:, :own, own:]
        schur = (precision[:, own:, own:] - ties.swapaxes(1, 2) @ ties).sum(axis=0)
        of_common = _inverse_root(schur, damping)
        self._roots = np.zeros_like(precision)
        self._roots[:, :own] = np.concatenate([of_own, -of_own @ ties @ of_common], axis=2)
        self._roots[:, own:, own:] = of_common
        diagonals = of_own.diagonal(axis1=1, axis2=2), of_common.diagonal()
        self.log_volume = sum(float(np.log(each).sum()) for each in diagonals)

    def spread(self, standard: np.ndarray) -> np.ndarray:
        """R times each row. Standard normal rows become steps with the covariance."""
        places, found = self.jacobian.places, standard.T.copy()
        found[places] = self._roots @ standard.T[places]
        return found.T

    def whitened(self, gradients: np.ndarray) -> np.ndarray:
        """Rᵀ times each row."""
        places, own = self.jacobian.places, self.jacobian.own.shape[1]
        parts, found = gradients.T[places], np.zeros(gradients.T.shape)
        parts[1:, own:] = 0  # the common unknowns count once
        np.add.at(found, places, self._roots.swapaxes(1, 2) @ parts)
        return found.T

    def steps(self, slopes: np.ndarray) -> np.ndarray:
        """Newton's step for each row of slopes by the outputs."""
        return self.spread(self.whitened(self.jacobian.gradients(slopes)))

    def leverage(self) -> np.ndarray:
        """Each output's pull on its own fitted value."""
        variances = ((self.jacobian.matrices @ self._roots) ** 2).sum(axis=2)
        return self.weights * self.jacobian.by_output(variances)

    def root_columns(self) -> np.ndarray:
        """The columns of R as rows, with one column of every block in the same row."""
        places, size = self.jacobian.places, self.jacobian.size
        columns = np.zeros((size, places.shape[1]))
        columns[places] = self._roots
        return columns.T


def _inverse_root(precision: np.ndarray, damping: float) -> np.ndarray:
    if not np.isfinite(precision).all():
        raise ComputationError("The model's slopes are not finite numbers.")
    # Rounding must not undo the prior's part, which keeps the matrix positive.
    eye = np.eye(precision.shape[-1])
    try:
        lower = np.linalg.cholesky(precision * (1 + 1e-12 * eye) + damping * eye)
    except np.linalg.LinAlgError as error:
        raise ComputationError("The model's slopes are too steep to work with.") from error
    return np.linalg.inv(lower).swapaxes(-1, -2)
