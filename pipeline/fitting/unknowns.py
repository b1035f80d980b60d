"""The values to estimate, and what is believed of them before any report.

Each value is a rising function of one normal number, and those are linear in a *point* of
independent standard normal numbers. So the point 0 is the prior's centre, and every point is
within the ranges.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from pipeline.fitting.settings import CONTACT_LEVEL, PAST_GROWTH, SEEDS
from pipeline.model.uncertain import Uncertain
from pipeline.runtime.messages import dotted

# Standard deviations: of the log of the seeds, of the growth a day, and of the first log level.
SPREAD = {SEEDS: 1.5, PAST_GROWTH: 0.04, CONTACT_LEVEL: 0.5}
# The drift of the log contact level is its standard deviation over this many days.
DRIFT_DAYS = 14


@dataclass(frozen=True, eq=False)
class Unknowns:
    """In order: each of `centres` by region (contact levels then by period), and the `varied`."""

    regions: tuple[str, ...]
    centres: dict[str, np.ndarray]  # by key of [disease]: region, and period or 1
    step: float  # the standard deviation of a log contact level's change between periods
    varied: tuple[Uncertain, ...]
    period_starts: np.ndarray

    def __len__(self) -> int:
        return self.regional + len(self.varied)

    @property
    def regional(self) -> int:
        """How many belong to one region each."""
        return sum(each.size for each in self.centres.values())

    @cached_property
    def places(self) -> dict[str, np.ndarray]:
        """Where each of `centres` lies in a point."""
        ends = np.cumsum([each.size for each in self.centres.values()])
        return {
            kind: np.arange(end - each.size, end).reshape(each.shape)
            for (kind, each), end in zip(self.centres.items(), ends, strict=True)
        }

    @cached_property
    def region(self) -> np.ndarray:
        """Each unknown's region, or -1 if it is common to all."""
        own = [np.indices(each.shape)[0].ravel() for each in self.centres.values()]
        return np.concatenate([*own, np.full(len(self.varied), -1)])

    @cached_property
    def acts_from(self) -> np.ndarray:
        """The first day on which each unknown matters."""
        days = np.zeros(len(self))
        if CONTACT_LEVEL in self.places:
            days[self.places[CONTACT_LEVEL]] = self.period_starts
        return days

    @property
    def keys(self) -> list[str]:
        return [*self._regional_keys(), *(each.key for each in self.varied)]

    @cached_property
    def to_normals(self) -> sparse.csr_array:
        """The matrix from a point to the normal numbers. Contact levels walk."""
        blocks = [sparse.eye_array(0)]
        for kind, centre in self.centres.items():
            regions, periods = centre.shape
            walk = np.tri(periods) * [SPREAD[kind], *[self.step] * (periods - 1)]
            blocks.append(sparse.kron(sparse.eye_array(regions), walk))
        return sparse.block_diag([*blocks, sparse.eye_array(len(self.varied))], format="csr")

    def values_at(self, points: np.ndarray) -> np.ndarray:
        return self.values((self.to_normals @ points.T).T)

    def values(self, normals: np.ndarray) -> np.ndarray:
        """The scenario's values, with the unknowns along the last axis."""
        values = np.empty_like(normals)
        for kind, centre in self.centres.items():
            own = normals[..., self.places[kind]]
            grown = centre + own if kind == PAST_GROWTH else centre * np.exp(np.minimum(own, 50))
            values[..., self.places[kind]] = grown
        for at, each in enumerate(self.varied, self.regional):
            parts = np.clip(special.ndtr(normals[..., at]), 1e-12, 1 - 1e-12)
            values[..., at] = each.quantiles(parts)
        return values

    def by_region(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """The values that belong to regions, as an array for each dotted key."""
        return {
            f"disease.{kind}": values[places if kind == CONTACT_LEVEL else places[:, 0]]
            for kind, places in self.places.items()
        }

    def changes(self, values: np.ndarray) -> dict[str, object]:
        """The overrides that put these values in the scenario."""
        changes: dict[str, object] = {
            key: dict(zip(self.regions, own.tolist(), strict=True))
            for key, own in self.by_region(values).items()
        }
        shared = values[self.regional :].tolist()
        return changes | {each.key: value for each, value in zip(self.varied, shared, strict=True)}

    def _regional_keys(self) -> Iterator[str]:
        for kind, centre in self.centres.items():
            for region, period in np.ndindex(centre.shape):
                by_period = [period] if kind == CONTACT_LEVEL else []
                yield dotted(["disease", kind, self.regions[region], *by_period])
