"""Measures in QALYs and money: weighted and discounted sums of a run's events and doses.

They are linear in those, so they stay outside the network and serve any model.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pipeline.model.counts import Counts, Gradient
from pipeline.plans.economics import NET_COST, VALUED, Economics
from pipeline.plans.logistics import Logistics


class Valuation(NamedTuple):
    """One draw's worth of each event and cost of each dose."""

    economics: Economics
    dose_costs: np.ndarray  # vaccine

    @classmethod
    def of(cls, logistics: Logistics) -> "Valuation":
        return cls(logistics.programme.economics or Economics(), logistics.programme.dose_costs)

    def weights(self, measure: str) -> Mapping[str, np.ndarray]:
        """What each event adds to a valued measure, by region and age."""
        own = self.economics
        if measure != NET_COST:
            return own.qalys
        none = np.zeros(())
        return {
            name: own.cost.get(name, none) + own.per_qaly * own.qalys.get(name, none)
            for name in own.measures
        }


def events_behind(measures: Iterable[str], valuations: Iterable[Valuation]) -> list[str]:
    """The measures that a run must count for these."""
    plain = [each for each in measures if each not in VALUED]
    valued = [name for each in valuations for name in each.economics.measures]
    return list(dict.fromkeys([*plain, *valued]))


class DosesGiven(NamedTuple):
    """First and second doses between a run's times, and their slopes by the plan."""

    doses: np.ndarray  # draw, vaccine, interval, region, age
    slopes: np.ndarray  # draw, vaccine, interval, period


class GroupCounts(Counts):
    """A run by region and age, which also gives sums by region, and the valued measures.

    The times of `events` hold `times`, the `origin` and the end of each year between them.
    """

    def __init__(
        self,
        events: Counts,
        times: np.ndarray,
        origin: float,
        by_age: bool,
        valuations: tuple[Valuation, ...],
        given: DosesGiven | None,
    ) -> None:
        self.times, self._events, self._by_age = times, events, by_age
        self._rows, self._origin = (
            events.times.searchsorted(times),
            int(events.times.searchsorted(origin)),
        )
        self._valuations, self._given = valuations, given
        self._known: dict[str, np.ndarray] = {}

    def __getitem__(self, measure: str) -> np.ndarray:
        return self.by_group(measure) if self._by_age else self.by_group(measure).sum(axis=3)

    def by_group(self, measure: str) -> np.ndarray:
        """With axes (draw, time, region, age)."""
        if measure not in VALUED:
            return self._events[measure].take(self._rows, axis=1)
        if measure not in self._known:
            steps = np.zeros_like(np.diff(self._events[self._events.measures[0]], axis=1))
            for name, weights in self._weights(measure).items():
                steps += np.diff(self._events[name], axis=1) * weights
            if measure == NET_COST and self._given:
                steps += (self._given.doses * self._dose_costs[..., None, None, None]).sum(axis=1)
            so_far = np.pad(
                (steps * self._discounts).cumsum(axis=1), [(0, 0), (1, 0), (0, 0), (0, 0)]
            )
            self._known[measure] = so_far.take(self._rows, axis=1) - so_far[:, self._origin, None]
        return self._known[measure]

    def pull_back(self, weights: Mapping[str, ArrayLike]) -> Gradient:
        shape = self._events[self._events.measures[0]].shape
        on_events: dict[str, np.ndarray] = {}
        on_costs = None
        for measure, given in weights.items():
            own = np.zeros(shape)
            own[:, self._rows] = given if self._by_age else np.asarray(given)[..., None]
            if measure not in VALUED:
                on_events[measure] = on_events.get(measure, 0) + own
                continue
            own[:, self._origin] -= own.sum(axis=1)
            # What happens in an interval counts at every later time.
            on_steps = own[:, :0:-1].cumsum(axis=1)[:, ::-1] * self._discounts
            on_totals = -np.diff(on_steps, axis=1, prepend=0, append=0)
            for name, each in self._weights(measure).items():
                on_events[name] = on_events.get(name, 0) + on_totals * each
            on_costs = on_steps if measure == NET_COST else on_costs
        gradient = self._events.pull_back(on_events)
        if on_costs is None or self._given is None or not gradient.plan.size:
            return gradient
        slopes = self._given.slopes * self._dose_costs[..., None, None]
        by_plan = np.einsum("dvkp,dkra->vpra", slopes, on_costs, optimize=True)
        return replace(gradient, plan=gradient.plan + by_plan)

    def _weights(self, measure: str) -> dict[str, np.ndarray]:
        """With axes (draw, 1, region, age); the first has one entry if all draws agree."""
        by_draw = [each.weights(measure) for each in self._valuations]
        return {name: np.array([own[name] for own in by_draw])[:, None] for name in by_draw[0]}

    @cached_property
    def _dose_costs(self) -> np.ndarray:
        return np.array([each.dose_costs for each in self._valuations])

    @cached_property
    def _discounts(self) -> np.ndarray:
        factors = [each.economics.discounted(self._events.times) for each in self._valuations]
        return np.array(factors)[:, :, None, None]
