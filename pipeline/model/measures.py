"""What can be counted in a run, and limits on it."""

from collections.abc import Sequence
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

    def names(self, regions: Sequence[str]) -> list[str]:
        return [f"the limit on {counted(self.measure)} in {region}" for region in regions]
