"""What a plan is judged by: its objective, each region's deaths, and its peaks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.runtime.defaults import Risk

# CVaR is the mean over this worst part of the parameter sets.
CVAR_TAIL = 0.1
# Differences in deaths below this are rounding.
NEGLIGIBLE_DEATHS = 1e-9
# Where vaccine makes no difference, no plan can answer for this part of a region's deaths.
OUT_OF_REACH = 1e-6
# With fewer deaths than this, nobody dies in a region.
_NOBODY = 1e-3
# A limit is measured against the region's deaths if its stake is this part of them or more.
_FULL_STAKE = 0.01
# An even plan weighs the objective this little beside the smallest gain, so that it only
# settles what that leaves open.
EVEN_TIE_BREAK = 0.01


class Reading(NamedTuple):
    """Under several parameter sets, deaths and peaks are means."""

    objective: float
    deaths: np.ndarray  # region
    peaks: np.ndarray  # one for each limit on occupancy


@dataclass(frozen=True, eq=False)
class Goal:
    """`loss` is the part by which a region's deaths may rise; None for any.

    An `even` goal makes the smallest relative gain of any region as large as it can be.
    A region's *stake* is how many of its deaths hang on vaccine at all.
    """

    loss: float | None
    even: bool = False
    risk: Risk = "mean"
    stakes: np.ndarray | float = np.inf


@dataclass(frozen=True, eq=False)
class Yardstick:
    """A goal, measured against the baseline's reading on the same model."""

    goal: Goal
    baseline: Reading

    @property
    def objective_scale(self) -> float:
        return self.baseline.objective or 1.0

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.maximum(self.baseline.deaths, _NOBODY)

    @property
    def has_deaths(self) -> np.ndarray:
        return self.baseline.deaths >= _NOBODY

    @cached_property
    def death_scales(self) -> np.ndarray:
        """The units of the limits. A search's margin in them must be one that a region can gain."""
        least = self.sizes * OUT_OF_REACH / _FULL_STAKE
        return np.clip(self.goal.stakes / _FULL_STAKE, least, self.sizes)

    @property
    def within_reach(self) -> np.ndarray:
        return self.goal.stakes >= self._noise / 2

    @property
    def _noise(self) -> np.ndarray:
        return OUT_OF_REACH * np.maximum(self.baseline.deaths, 1)

    @cached_property
    def allowances(self) -> np.ndarray:
        """The deaths over its limit that count as none in each region."""
        return np.where(self.within_reach, NEGLIGIBLE_DEATHS, self._noise)

    @property
    def regions(self) -> int:
        """How many have a limit on their deaths."""
        return 0 if self.goal.loss is None else len(self.baseline.deaths)

    @property
    def objective_weight(self) -> float:
        return (EVEN_TIE_BREAK if self.goal.even else 1) / self.objective_scale

    def excess(self, deaths: np.ndarray, gain: float = 0.0) -> np.ndarray:
        """Each region's deaths over its limit, in its `death_scales`."""
        if self.goal.loss is None:
            return np.zeros(0)
        limits = (1 + self.goal.loss - gain) * self.baseline.deaths + self.allowances
        return (deaths - limits) / self.death_scales

    def smallest_gain(self, deaths: np.ndarray) -> float:
        """Among the regions where anybody dies."""
        left = (deaths / self.sizes)[self.has_deaths]
        return float(1 - left.max()) if len(left) else 0.0

    def value(self, objective: float, gain: float) -> float:
        """What is minimised; it is 1 for the baseline. Only an even goal counts the `gain`."""
        of_gain = (1 - EVEN_TIE_BREAK) * (1 - gain) if self.goal.even else 0
        return self.objective_weight * objective + of_gain


def risk_weights(objectives: np.ndarray, risk: Risk) -> np.ndarray:
    """The weight of each parameter set in the mean, or in the CVaR."""
    count = len(objectives)
    if risk == "mean":
        return np.full(count, 1 / count)
    weights, tail = np.empty(count), CVAR_TAIL * count
    weights[np.argsort(-objectives)] = np.clip(tail - np.arange(count), 0, 1) / tail
    return weights
