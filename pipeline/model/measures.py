"""What can be counted in a run, and limits on it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from pipeline.runtime.wording import counted

DEATHS, INFECTIONS = "deaths", "infections"
# Every model also has these, for outcomes. "infectious.1" is of the second variant alone.
FIRST_DOSES, SECOND_DOSES = "first_doses", "second_doses"
INFECTED, INFECTIOUS, PENDING_DEATHS = "infected", "infectious", "pending_deaths"


def is_level(measure: str) -> bool:
    """Whether it is people at a moment, rather than events since the plan's start."""
    return measure.partition(".")[0] in ("in", INFECTED, INFECTIOUS, PENDING_DEATHS)


class Measure(NamedTuple):
    """A weighted sum of species, which counts towards each one's own region and age."""

    name: str
    weights: np.ndarray  # species


@dataclass(frozen=True, eq=False)
class Limit:
    """The most that a measure may reach in each region: in total, or at the end of any day."""

    measure: str
    over: Literal["total", "peak"]
    at_most: np.ndarray  # region; inf where there is no limit
    scales: np.ndarray | None = None  # region; what an excess of 1 stands for, if not the limit

    def name(self, region: str) -> str:
        stage = self.measure.removeprefix("in.")
        return f"the limit on {stage if is_level(self.measure) else counted(stage)} in {region}"

    def scale(self, region: int) -> float:
        return max(self.at_most[region], 1) if self.scales is None else self.scales[region]
