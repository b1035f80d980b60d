"""All that a plan needs to know: the calendar, the people, the supply and the planner's limits."""

import datetime
from abc import ABC, abstractmethod

import numpy as np

from pipeline.plans.history import History
from pipeline.plans.programme import Programme
from pipeline.plans.strata import Strata
from pipeline.runtime.wording import on_day


class Logistics(ABC):
    """The part of a scenario that does not depend on the disease. Comments give an array's axes."""

    name: str
    note: str  # a caveat that outputs repeat
    start: datetime.date | None  # the date of day 0
    days: float
    period_days: float
    regions: tuple[str, ...]
    ages: tuple[str, ...]  # the labels of the last axis; with risks, groups such as "65+ high"
    vaccines: tuple[str, ...]
    doses_per_day: np.ndarray  # vaccine, period
    eligible: np.ndarray  # vaccine, age
    floor: np.ndarray  # region
    capacity: np.ndarray  # region, period
    baseline: str
    programme: Programme
    history: History | None

    @property
    @abstractmethod
    def population(self) -> np.ndarray:
        """People alive at the start, by region and age."""

    @property
    def strata(self) -> Strata:
        """The age and the risk of each of `ages`."""
        return Strata.of_ages(self.ages)

    @property
    def entering(self) -> np.ndarray:
        """People who are born or age into each group a day, at day 0's rates, by region and age."""
        return np.zeros_like(self.population)

    @property
    def has_ages(self) -> bool:
        return self.ages != ("all",)

    @property
    def periods(self) -> int:
        return self.doses_per_day.shape[1]

    @property
    def boundaries(self) -> np.ndarray:
        """The days on which periods begin, then the horizon. The last period may be short."""
        return np.append(np.arange(self.periods) * float(self.period_days), self.days)

    @property
    def willing(self) -> np.ndarray:
        """The willing people of the first round, by region and age."""
        return self.willing_by_round[0]

    @property
    def round_edges(self) -> np.ndarray:
        """The days on which rounds begin, then the horizon. Without rounds there is one span."""
        return np.array([*(self.programme.rounds or [0.0]), self.days])

    @property
    def willing_by_round(self) -> np.ndarray:
        """The people who can start a course, by round, region and age.

        A group whose people are replaced within a round, as infants are, counts those who enter it.
        """
        programme, lengths = self.programme, np.diff(self.round_edges)
        due = np.array([programme.waiting, *[programme.uptake] * (len(lengths) - 1)])
        newcomers = programme.uptake * self.entering * lengths[:, None, None]
        return np.maximum(self.population * due, newcomers)

    @property
    def plan_start(self) -> float:
        """The day on which plans begin. The doses before it are history."""
        return self.history.until if self.history else 0.0

    @property
    def counted_from(self) -> float:
        """The day from which outcomes count: the plan's start, or 0 if all is history."""
        return self.plan_start if self.plan_start < self.days else 0.0

    @property
    def plan_edges(self) -> np.ndarray:
        """The `boundaries` of what is left to plan; a period that is history has no length."""
        return np.maximum(self.boundaries, self.plan_start)

    @property
    def supply(self) -> np.ndarray:
        """Doses that arrive from the plan's start on, by vaccine and period."""
        return self.doses_per_day * np.diff(self.plan_edges)

    @property
    def last_day(self) -> str:
        """The horizon in words: its number, or the last date that counts."""
        return on_day(self.days - 1e-6 if self.start else self.days, self.start)

    def date_of(self, day: float) -> datetime.date | None:
        """The date in which `day` falls, if the scenario has a `start`."""
        return self.start and self.start + datetime.timedelta(days=int(day + 1e-9))
