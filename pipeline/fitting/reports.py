"""Reports as arrays, and the sums of a model's counts that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level

ALL_AGES = -1


class ReportedGroups(NamedTuple):
    """Whom a report counts: an age or a wider band, a risk, or both. "" stands for all."""

    age: str
    risk: str
    groups: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Reports:
    """An entry for each report. Series, regions and ages are positions in their lists.

    That of ages is `whom`, if it is given, and otherwise the scenario's groups.
    """

    series: np.ndarray
    region: np.ndarray
    age: np.ndarray
    from_day: np.ndarray
    to_day: np.ndarray
    observed: np.ndarray
    # Above `observed` only for a count within a range, such as <5. Exact counts need not give it.
    at_most: np.ndarray = field(default_factory=lambda: np.empty(0))
    whom: tuple[ReportedGroups, ...] = ()

    def __post_init__(self) -> None:
        if not self.at_most.size:
            object.__setattr__(self, "at_most", self.observed)

    def __len__(self) -> int:
        return len(self.observed)

    def __getitem__(self, chosen: np.ndarray) -> "Reports":
        return replace(self, **{name: each[chosen] for name, each in self.arrays.items()})

    @property
    def arrays(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "whom"}

    def covers(self, groups: int) -> np.ndarray:
        """Whether each report counts each of a region's groups."""
        named = [np.isin(np.arange(groups), each.groups) for each in self.whom]
        return np.vstack([named or np.eye(groups, dtype=bool), np.ones(groups, dtype=bool)])[
            self.age
        ]

    @property
    def times(self) -> np.ndarray:
        return np.union1d(self.from_day, self.to_day)

    def from_counts(self, series: Sequence[Series], groups: tuple[int, int]) -> sparse.csr_array:
        """From counts (series, time, region, age) to reports, with any shares by group."""
        times, level = self.times, np.array([is_level(each.measure) for each in series])
        row, age = np.nonzero(self.covers(groups[1]))
        shares = np.array([each.by_group or [1.0] * groups[1] for each in series])
        shape = (len(series), len(times), *groups)

        def read_at(days: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
            place = self.series[row], np.searchsorted(times, days[row]), self.region[row], age
            entries = (
                weights * shares[self.series[row], age],
                (row, np.ravel_multi_index(place, shape)),
            )
            return sparse.csr_array(entries, shape=(len(self), int(np.prod(shape))))

        return read_at(self.to_day, row >= 0) - read_at(self.from_day, ~level[self.series[row]])
