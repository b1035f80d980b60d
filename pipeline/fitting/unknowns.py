"""The values to estimate, and what is believed of them before any report.

Each value is a rising function of one normal number, and those are linear in a *point* of
independent standard normal numbers. So the point 0 is the prior's centre, and every point is
within the ranges.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from pipeline.fitting.settings import CONTACT_LEVEL, PAST_GROWTH, SEEDS
from pipeline.model.uncertain import Uncertain
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted

# Standard deviations: of the log of the seeds, of the growth a day, and of the first log level.
SPREAD = {SEEDS: 1.5, PAST_GROWTH: 0.04, CONTACT_LEVEL: 0.5}
SHARE_SPREAD = 1.0  # of the first log of a reported share that drifts


class Regional(NamedTuple):
    """A value that each region has: one number, or one that walks from each of `starts` on."""

    path: KeyPath
    centre: np.ndarray  # region, step
    spread: float  # the standard deviation of the first
    step: float = 0.0  # and of each change
    starts: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Unknowns:
    """In order: each of `kinds` by region and then by step, and the `varied`."""

    regions: tuple[str, ...]
    kinds: dict[str, Regional]  # by key of [disease], or by `share_kind`
    varied: tuple[Uncertain, ...]

    def __len__(self) -> int:
        return self.regional + len(self.varied)

    @cached_property
    def regional(self) -> int:
        """How many belong to one region each."""
        return sum(each.centre.size for each in self.kinds.values())

    @cached_property
    def places(self) -> dict[str, np.ndarray]:
        """Where each of `kinds` lies in a point."""
        ends = np.cumsum([each.centre.size for each in self.kinds.values()])
        return {
            kind: np.arange(end - each.centre.size, end).reshape(each.centre.shape)
            for (kind, each), end in zip(self.kinds.items(), ends, strict=True)
        }

    @cached_property
    def region(self) -> np.ndarray:
        """Each unknown's region, or -1 if it is common to all."""
        own = [np.indices(each.shape)[0].ravel() for each in self.places.values()]
        return np.concatenate([*own, np.full(len(self.varied), -1)])

    @cached_property
    def acts_from(self) -> np.ndarray:
        """The first day on which each unknown matters."""
        days = np.zeros(len(self))
        for kind, each in self.kinds.items():
            days[self.places[kind]] = 0 if each.starts is None else each.starts
        return days

    @cached_property
    def keys(self) -> list[str]:
        regional = [
            dotted([*each.path, self.regions[region], *([] if each.starts is None else [step])])
            for each in self.kinds.values()
            for region, step in np.ndindex(each.centre.shape)
        ]
        return [*regional, *(each.key for each in self.varied)]

    @cached_property
    def to_normals(self) -> sparse.csr_array:
        """The matrix from a point to the normal numbers."""
        blocks = [sparse.eye_array(0)]
        for each in self.kinds.values():
            regions, steps = each.centre.shape
            walk = np.tri(steps) * [each.spread, *[each.step] * (steps - 1)]
            blocks.append(sparse.kron(sparse.eye_array(regions), walk, format="csr"))
        return sparse.block_diag([*blocks, sparse.eye_array(len(self.varied))], format="csr")

    def values_at(self, points: np.ndarray) -> np.ndarray:
        return self.values((self.to_normals @ points.T).T)

    def values(self, normals: np.ndarray) -> np.ndarray:
        """The scenario's values, with the unknowns along the last axis."""
        values = np.empty_like(normals)
        for kind, each in self.kinds.items():
            own, centre = normals[..., self.places[kind]], each.centre
            grown = centre + own if kind == PAST_GROWTH else centre * np.exp(np.minimum(own, 50))
            values[..., self.places[kind]] = grown
        for at, varied in enumerate(self.varied, self.regional):
            parts = np.clip(special.ndtr(normals[..., at]), 1e-12, 1 - 1e-12)
            values[..., at] = varied.quantiles(parts)
        return values

    def normals(self, values: np.ndarray) -> np.ndarray:
        """The way back from `values`, or as near as the ranges allow. NaN stays NaN."""
        normals, grid = np.empty_like(values), np.linspace(-6, 6, 2401)
        for kind, each in self.kinds.items():
            own, centre = values[..., self.places[kind]], each.centre
            back = own - centre if kind == PAST_GROWTH else _log(own) - _log(centre)
            normals[..., self.places[kind]] = back
        for at, varied in enumerate(self.varied, self.regional):
            quantiles = varied.quantiles(special.ndtr(grid))
            normals[..., at] = np.interp(values[..., at], quantiles, grid)
        return normals

    def point_near(self, estimates: Mapping[str, float]) -> np.ndarray:
        """The point that has these values, by key. A walk stays level where they give none."""
        point = self.normals(np.array([estimates.get(key, np.nan) for key in self.keys]))
        for kind, each in self.kinds.items():
            changes = np.diff(point[self.places[kind]], prepend=0)
            point[self.places[kind]] = changes / (each.step or np.inf)
            point[self.places[kind][:, 0]] = changes[:, 0] / each.spread
        return np.nan_to_num(point)

    def by_region(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """The values of [disease] that belong to regions, as an array for each dotted key."""
        return {
            f"disease.{kind}": values[places if kind == CONTACT_LEVEL else places[:, 0]]
            for kind, places in self.places.items()
            if kind in SPREAD
        }

    def changes(self, values: np.ndarray) -> dict[str, object]:
        """The overrides that put these values in the scenario."""
        changes: dict[str, object] = {
            key: dict(zip(self.regions, own.tolist(), strict=True))
            for key, own in self.by_region(values).items()
        }
        shared = values[self.regional :].tolist()
        return changes | {each.key: value for each, value in zip(self.varied, shared, strict=True)}


def share_kind(series: str) -> str:
    """The name among `Unknowns.kinds` of a series' drifting share."""
    return f"reported {series}"


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(values, 1e-300))
