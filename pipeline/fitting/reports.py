"""Reports as arrays, and the sums of a model's counts that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np
from scipy import sparse

from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level

ALL_AGES = -1


@dataclass(frozen=True, eq=False)
class Reports:
    """An entry for each report. Series, regions and ages are positions in their lists."""

    series: np.ndarray
    region: np.ndarray
    age: np.ndarray
    from_day: np.ndarray
    to_day: np.ndarray
    observed: np.ndarray
    # Above `observed` only for a count within a range, such as <5. Exact counts need not give it.
    at_most: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not self.at_most.size:
            object.__setattr__(self, "at_most", self.observed)

    def __len__(self) -> int:
        return len(self.observed)

    def __getitem__(self, chosen: np.ndarray) -> "Reports":
        return Reports(*(getattr(self, each.name)[chosen] for each in fields(self)))

    @property
    def times(self) -> np.ndarray:
        return np.union1d(self.from_day, self.to_day)

    def from_counts(self, series: Sequence[Series], groups: tuple[int, int]) -> sparse.csr_array:
        """The matrix from counts (series, time, region, age) to reports."""
        times, level = self.times, np.array([is_level(each.measure) for each in series])
        row, age = np.nonzero(
            (self.age[:, None] == ALL_AGES) | (self.age[:, None] == np.arange(groups[1]))
        )
        shape = (len(series), len(times), *groups)

        def read_at(days: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
            place = self.series[row], np.searchsorted(times, days[row]), self.region[row], age
            entries = weights.astype(float), (row, np.ravel_multi_index(place, shape))
            return sparse.csr_array(entries, shape=(len(self), int(np.prod(shape))))

        return read_at(self.to_day, row >= 0) - read_at(self.from_day, ~level[self.series[row]])
