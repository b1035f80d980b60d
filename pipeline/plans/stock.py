"""A product in store, and the vaccines that draw on it."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Stock:
    """Courses of one and of two doses may share a product."""

    vaccines: tuple[int, ...]  # the first is the one that is delivered
    wastage: float = 0.0
    shelf_life_days: float = math.inf
    expires: float = math.inf  # the day from which no dose is given

    @property
    def owner(self) -> int:
        return self.vaccines[0]

    def of(self, doses: np.ndarray) -> np.ndarray:
        """The sum over its vaccines of an array whose first axis is all vaccines."""
        return doses[list(self.vaccines)].sum(axis=0)
