"""The one way to read, scale, name and check limits on measures."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.model.counts import Counts
from pipeline.model.measures import Limit


class Readings(NamedTuple):
    values: np.ndarray  # constraint; the mean of the draws' own totals or peaks
    at: np.ndarray  # draw, constraint; the position among the run's times where it was read


class Constraints:
    """One constraint for each limit and each region that it applies to.

    A limit on peaks has one for each of several equal `stretches` of the run.
    """

    def __init__(self, limits: Sequence[Limit], regions: Sequence[str], stretches: int = 1) -> None:
        self._limits = [(limit, np.flatnonzero(np.isfinite(limit.at_most))) for limit in limits]
        self._stretches = stretches
        rows = [
            (limit, region)
            for limit, applies in self._limits
            for _ in range(stretches if limit.over == "peak" else 1)
            for region in applies.tolist()
        ]
        self.regions = np.array([region for _, region in rows], dtype=int)
        self.measures = np.array([limit.measure for limit, _ in rows], dtype=str)
        self.names = np.array([limit.name(regions[region]) for limit, region in rows], dtype=str)
        self.at_most = np.array([limit.at_most[region] for limit, region in rows])
        self.scales = np.array([limit.scale(region) for limit, region in rows])

    def __len__(self) -> int:
        return len(self.regions)

    def read(self, run: Counts | Mapping[str, np.ndarray]) -> Readings:
        """`run` gives each measure by draw, time and region."""
        values, at = [], []
        for limit, applies in self._limits:
            counts = run[limit.measure][:, :, applies]
            edges = [counts.shape[1] - 1, counts.shape[1]]  # a total is read at the last time
            if limit.over == "peak":
                edges = np.linspace(0, counts.shape[1], self._stretches + 1).astype(int).tolist()
            for first, end in pairwise(edges):
                values.append(counts[:, first:end].max(axis=1).sum(axis=0) / len(counts))
                at.append(first + counts[:, first:end].argmax(axis=1))
        if not values:
            return Readings(np.zeros(0), np.zeros((1, 0), int))
        return Readings(np.concatenate(values), np.concatenate(at, axis=1))

    def excess(self, readings: Readings) -> np.ndarray:
        """How far each constraint is exceeded, in its scale; at most 0 where it is met."""
        return (readings.values - self.at_most) / self.scales

    def broken(self, readings: Readings, tolerance: float = 0.0) -> list[str]:
        return list(dict.fromkeys(self.names[self.excess(readings) > tolerance].tolist()))

    def weights(
        self, readings: Readings, on_excess: np.ndarray, shape: tuple[int, ...]
    ) -> dict[str, np.ndarray]:
        """Turn weights on the excess into weights on a run's measures, which have this `shape`."""
        found, draws = {}, np.arange(shape[0])[:, None]
        for measure in dict.fromkeys(limit.measure for limit, _ in self._limits):
            if len(rows := np.flatnonzero((self.measures == measure) & (on_excess != 0))):
                found[measure] = np.zeros(shape)
                places = draws, readings.at[:, rows], self.regions[rows]
                np.add.at(found[measure], places, on_excess[rows] / self.scales[rows] / shape[0])
        return found
