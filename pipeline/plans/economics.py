"""Money and health: what events and doses are worth, and how later years are discounted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pipeline.plans.history import overlap

YEAR_DAYS = 365
# The measures that weigh events: QALYs lost, and all costs with the worth of those QALYs.
# DALYs differ from QALYs in name alone.
QALYS, DALYS, NET_COST = "qalys", "dalys", "net-cost"
VALUED = (QALYS, DALYS, NET_COST)


@dataclass(frozen=True, eq=False)
class Economics:
    """`cost` and `qalys` are for each event, by measure and then by region and age."""

    currency: str = ""
    per_qaly: float = 0.0
    discount: float = 0.0
    cost: Mapping[str, np.ndarray] = field(default_factory=dict)
    qalys: Mapping[str, np.ndarray] = field(default_factory=dict)
    health: str = QALYS  # the name that the scenario gives its `qalys`

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys([*self.cost, *self.qalys]))

    def discounted(self, edges: np.ndarray) -> np.ndarray:
        """What an event counts for, on average, between each two of the increasing `edges`."""
        years = np.arange(edges[-1] // YEAR_DAYS + 2)
        return (1 + self.discount) ** -years[:-1] @ overlap(years * YEAR_DAYS, edges)


def year_edges(first_day: float, last_day: float) -> np.ndarray:
    """The two days, and the ends of the years between them. Years count from day 0."""
    ends = np.arange(YEAR_DAYS, last_day, YEAR_DAYS)
    return np.array([first_day, *ends[ends > first_day], last_day], dtype=float)
