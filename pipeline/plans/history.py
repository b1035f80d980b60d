"""The doses already given, which no plan can change."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class History:
    """First doses between `edges`, evenly over each interval. The record may run past `until`."""

    edges: np.ndarray
    doses: np.ndarray  # vaccine, interval, region, age
    until: float  # the day on which plans begin

    @property
    def past_edges(self) -> np.ndarray:
        """The edges of what lies before `until`, from 0; the last is `until`."""
        return np.unique(np.clip([0, *self.edges, self.until], 0, self.until))

    def between(self, edges: np.ndarray) -> np.ndarray:
        """First doses between other `edges`, with the axes of `doses`."""
        return np.einsum("qp,vpra->vqra", overlap(edges, self.edges), self.doses)


def overlap(edges: np.ndarray, of: np.ndarray) -> np.ndarray:
    """The part of each interval `of` (column) that lies in each interval of `edges` (row)."""
    lengths = np.diff(of)
    passed = np.clip(edges[:, None] - of[:-1], 0, lengths)
    return np.diff(passed, axis=0) / np.where(lengths > 0, lengths, 1)
