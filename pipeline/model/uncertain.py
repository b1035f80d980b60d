"""A value that is not known exactly."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Uncertain:
    """A scenario value, by dotted key, and the two numbers of its distribution.

    Of a value in a table of joint draws, those numbers are the ends of its middle 90%.
    """

    key: str
    distribution: Literal["uniform", "normal", "draws"]
    arguments: tuple[float, float]
    # The values that the key may take, at which a sampler can cut off a normal distribution.
    bounds: tuple[float, float] = (-np.inf, np.inf)
    draws: np.ndarray | None = field(default=None, compare=False, repr=False)

    def quantiles(self, parts: np.ndarray) -> np.ndarray:
        """A normal distribution is cut off at the ends of the value's valid range."""
        from scipy import special

        if self.draws is not None:
            return np.quantile(self.draws, parts)
        if self.distribution == "uniform":
            low, high = self.arguments
            return low + (high - low) * parts
        mean, sd = self.arguments
        if sd == 0:
            return np.full_like(parts, mean)
        low, high = special.ndtr((np.array(self.bounds) - mean) / sd)
        inside = np.clip(low + (high - low) * parts, 1e-12, 1 - 1e-12)
        return np.clip(mean + sd * special.ndtri(inside), *self.bounds)
