"""A network's parameters as labelled arrays, apart from its equations."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.model.names import COMMON, Label, label
from pipeline.network.units import COUNT_PER_TIME, DIMENSIONLESS, DURATION, PER_TIME, Unit

# Doses reach the last unvaccinated people of a group within about this many days.
LAST_DOSES_DAYS = 0.1
LAST_DOSES_COLUMN = 0  # its place among the parameters

# What a network must provide for: optional blocks by key, and axes along which values differ.
Features = frozenset[Hashable]
# A block's kind, and then whatever tells it from others of that kind.
Key = tuple[Hashable, ...]


class Block(NamedTuple):
    """An array of parameters, with the labels along each of its axes.

    The network goes without it while all its values are `neutral`, and has one parameter along
    a `shared` axis while the values along that are equal.
    """

    key: Key
    named: Label
    values: np.ndarray
    axes: Sequence[Sequence[Label]] = ()
    unit: Unit = DIMENSIONLESS
    neutral: float | None = None
    shared: tuple[int, ...] = ()

    def label(self, index: tuple[int, ...]) -> Label:
        return label(*self.named, *(axis[at] for axis, at in zip(self.axes, index, strict=True)))

    def ids(self) -> list[str]:
        return [self.label(index).id for index in np.ndindex(self.values.shape)]

    def features(self) -> Iterator[Hashable]:
        if self.neutral is None or (self.values != self.neutral).any():
            yield self.key
        for axis in self.shared:
            first = self.values.take([0], axis)
            if (np.abs(self.values - first) > 1e-12 * np.abs(first)).any():
                yield self.key, axis

    def trimmed(self, features: Features) -> "Block":
        values, axes = self.values, list(self.axes)
        for axis in self.shared:
            if (self.key, axis) not in features:
                values, axes[axis] = values.take([0], axis), COMMON
        return self._replace(values=values, axes=axes)


def block(
    kind: str,
    text: str,
    values: object,
    *axes: Sequence[Label],
    of: Key = (),
    unit: Unit = DIMENSIONLESS,
    neutral: float | None = None,
    shared: tuple[int, ...] = (),
) -> Block:
    """`of` tells blocks of one kind apart."""
    full = np.broadcast_to(np.asarray(values, dtype=float), [len(axis) for axis in axes])
    return Block((kind, *of), Label(kind, text), full, axes, unit, neutral, shared)


days_block = partial(block, unit=DURATION)
rate_block = partial(block, unit=PER_TIME)
flow_block = partial(block, unit=COUNT_PER_TIME)
