"""How probable a point is, given the reports."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline.fitting import noise
from pipeline.fitting.reports import Reports


@dataclass(frozen=True, eq=False)
class Posterior:
    """`predict` maps points to *outputs*, along the last axis of each.

    The outputs are the mean of each report, and then a number for each unknown that is standard
    normal under the prior.
    """

    predict: Callable[[np.ndarray], np.ndarray]
    reports: Reports
    dispersion: np.ndarray | float  # report

    def log_density(self, point: np.ndarray) -> np.ndarray:
        """Up to a constant, of one point or of several."""
        return self.log_terms(self.predict(point)).sum(axis=-1)

    def log_terms(self, outputs: np.ndarray) -> np.ndarray:
        """What each output adds to the log density."""
        means, normals = self._split(outputs)
        fit = noise.log_likelihood(self.reports, means, self.dispersion)
        return np.concatenate([fit, -(normals**2) / 2], axis=-1)

    def slopes(self, outputs: np.ndarray) -> np.ndarray:
        """The derivative of the log density by each output."""
        means, normals = self._split(outputs)
        counts = noise.likely_counts(self.reports, means, self.dispersion)
        return np.append(noise.slope(counts, means, self.dispersion), -normals)

    def information(self, outputs: np.ndarray) -> np.ndarray:
        """Fisher's information on each output."""
        means, normals = self._split(outputs)
        information = 1 / noise.variance(means, self.dispersion)
        if (ranged := self.reports.at_most > self.reports.observed).any():
            # A range holds only the part that shows in how its expected count lags the mean.
            moved = (
                noise.likely_counts(self.reports, means + d, self.dispersion) for d in (0, 1e-4)
            )
            information[ranged] *= (1 - np.diff([*moved], axis=0)[0, ranged] / 1e-4).clip(0.01, 1)
        return np.append(information, np.ones(len(normals)))

    def step_weights(self, outputs: np.ndarray) -> np.ndarray:
        """The information, adjusted so that a step lands on a distant report, in logs."""
        weights, means = self.information(outputs), self._split(outputs)[0]
        counts = noise.likely_counts(self.reports, means, self.dispersion)
        ratio = (counts + 0.5) / (np.maximum(means, 0) + 0.5) + 1e-12
        weights[: len(means)] *= (ratio - 1) / np.log(ratio)
        return weights

    def change(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """`after` less `before`, with means taken in logs, in which they are closer to linear."""
        old, new = (np.maximum(self._split(each)[0], 0) + 1 for each in (before, after))
        return np.concatenate([old * np.log(new / old), self._split(after - before)[1]], axis=-1)

    def _split(self, outputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return outputs[..., : len(self.reports)], outputs[..., len(self.reports) :]
