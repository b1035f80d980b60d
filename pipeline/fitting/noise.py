"""The noise of a report: negative binomial, with variance mean + mean² / dispersion.

The larger the dispersion, the closer it is to Poisson noise. All arguments broadcast.
"""

import numpy as np
from scipy.special import betaln, logsumexp, softmax

from pipeline.fitting.reports import Reports

# Added to every mean, so that a report where the model has nobody is unlikely, not impossible.
BACKGROUND = 1e-3
_COUNTS_A_RANGE = 32

Numbers = np.ndarray | float


def log_density(observed: Numbers, mean: Numbers, dispersion: Numbers) -> np.ndarray:
    """The log of the chance of each report. Reports need not be whole numbers."""
    mean = _positive(mean)
    ways = -betaln(dispersion, observed + 1) - np.log(observed + dispersion)
    return ways - dispersion * np.log1p(mean / dispersion) - observed * np.log1p(dispersion / mean)


def log_likelihood(reports: Reports, mean: np.ndarray, dispersion: Numbers) -> np.ndarray:
    """`log_density` of reports, along the last axis. A range has the chance of all its counts."""
    found = log_density(reports.observed, mean, dispersion)
    if (ranged := reports.at_most > reports.observed).any():
        found[..., ranged] = logsumexp(_within_ranges(reports, mean, dispersion)[1], axis=-1)
    return found


def likely_counts(reports: Reports, mean: np.ndarray, dispersion: Numbers) -> np.ndarray:
    """The reports, with the expected count for each range. Its `slope` is that of the range."""
    found = reports.observed.copy()
    if (ranged := reports.at_most > reports.observed).any():
        counts, log_chances = _within_ranges(reports, mean, dispersion)
        found[ranged] = (softmax(log_chances, axis=-1) * counts).sum(axis=-1)
    return found


def _within_ranges(
    reports: Reports, mean: np.ndarray, dispersion: Numbers
) -> tuple[np.ndarray, np.ndarray]:
    """Each range's counts and their log chances. In a wide one, each count stands for several."""
    ranged = reports.at_most > reports.observed
    low, sizes = (
        reports.observed[ranged, None],
        (reports.at_most - reports.observed + 1)[ranged, None],
    )
    apart = np.maximum(sizes / _COUNTS_A_RANGE, 1)
    counts = low + (apart - 1) / 2 + apart * np.arange(min(int(sizes.max()), _COUNTS_A_RANGE))
    own = (each[..., ranged, None] for each in np.broadcast_arrays(mean, dispersion))
    log_chances = log_density(counts, *own) + np.log(apart)
    return counts, np.where(counts < low + sizes - 0.5, log_chances, -np.inf)


def slope(observed: Numbers, mean: Numbers, dispersion: Numbers) -> np.ndarray:
    """The derivative of `log_density` by the mean."""
    return (observed - _positive(mean)) / variance(mean, dispersion)


def variance(mean: Numbers, dispersion: Numbers) -> np.ndarray:
    """Its inverse is the information that a report holds on its mean."""
    mean = _positive(mean)
    return mean + mean**2 / dispersion


def sample(generator: np.random.Generator, mean: Numbers, dispersion: Numbers) -> np.ndarray:
    """A noisy report for each mean."""
    rates = generator.gamma(dispersion, np.maximum(mean, 0) / dispersion)
    return np.asarray(generator.poisson(rates), dtype=float)


def _positive(mean: Numbers) -> np.ndarray:
    return np.maximum(mean, 0) + BACKGROUND
