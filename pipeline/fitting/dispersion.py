"""How noisy each series is in each region."""

import numpy as np
from scipy import sparse, special

from pipeline.fitting import noise
from pipeline.fitting.problem import FitProblem
from pipeline.fitting.reports import Reports

# Before any report, the log of a dispersion is normal: weekly counts scatter by about a fifth.
TYPICAL, _SPREAD = 30.0, 1.5
# Below 1, noise alone could explain weeks of zeros where the model has hundreds.
_GRID = np.geomspace(1, 1e5, 50)
_NOISY_COPIES = 2048


class Dispersions:
    """Their posterior on a grid. All the ages of a series and region share one."""

    def __init__(self, problem: FitProblem) -> None:
        self._reports, self._shape = problem.reports, problem.shape
        self.grid = _GRID if problem.dispersion is None else np.array([problem.dispersion])
        self._prior = special.log_softmax(-0.5 * (np.log(self.grid / TYPICAL) / _SPREAD) ** 2)
        group = np.ravel_multi_index((self._reports.series, self._reports.region), self._shape)
        entries = np.ones(len(group)), (group, np.arange(len(group)))
        self._sums = sparse.csr_array(entries, shape=(np.prod(self._shape), len(group)))

    def weights(self, means: np.ndarray, leverage: np.ndarray) -> np.ndarray:
        """The probability of each dispersion, with axes (series, region, grid).

        A fit bends towards its reports, which then look less noisy than they are. `leverage`,
        each report's pull on its own mean, corrects for that (Cox and Reid, 1987).
        """
        correction = leverage[:, None] * np.log(noise.variance(means[:, None], self.grid)) / 2
        return special.softmax(self._log_joint(means, correction), axis=-1)

    def cost(self, means: np.ndarray) -> np.ndarray:
        """Minus the log-likelihood of each region's reports, over all dispersions."""
        return -special.logsumexp(self._log_joint(means, 0), axis=-1).sum(axis=0)

    def estimates(self, weights: np.ndarray) -> np.ndarray:
        """By series and region, the dispersion that gives the expected variance."""
        return 1 / (weights @ (1 / self.grid))

    def by_report(self, weights: np.ndarray) -> np.ndarray:
        return self.estimates(weights)[self._reports.series, self._reports.region]

    def band(
        self, weights: np.ndarray, of: Reports, means: np.ndarray, generator: np.random.Generator
    ) -> np.ndarray:
        """The middle 90% of each report, over the draws of its `means` and of its dispersion."""
        band, repeats = np.empty((2, len(of))), -(-_NOISY_COPIES // len(means))
        for series, region in np.ndindex(self._shape):
            own = (of.series == series) & (of.region == region)
            copies = np.tile(means[:, own], (repeats, 1))
            dispersion = generator.choice(self.grid, (len(copies), 1), p=weights[series, region])
            noisy = noise.sample(generator, copies, dispersion)
            band[:, own] = np.quantile(noisy, [0.05, 0.95], axis=0, method="inverted_cdf")
        return band

    def _log_joint(self, means: np.ndarray, added: np.ndarray | float) -> np.ndarray:
        each = noise.log_likelihood(self._reports, means, self.grid[:, None]).T
        return (self._sums @ (each + added) + self._prior).reshape(*self._shape, -1)
