"""Limits on the people in a stage at the end of every day, such as hospital beds."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pipeline.model.counts import Counts
from pipeline.model.outcome import Outcome, day_ends
from pipeline.model.spec import ModelSpec
from pipeline.runtime.wording import number

# Each stretch of this many days has a constraint on its fullest day, so that two waves have two.
_STRETCH_DAYS = 35


class Peaks(NamedTuple):
    people: np.ndarray  # limit, stretch; the mean over the parameter sets
    at: np.ndarray  # limit, stretch, parameter set; the place in `times`


class Occupancy:
    """A *limit* is that of one stage in one region. Under several draws it holds the mean peak."""

    def __init__(self, spec: ModelSpec, draws: int = 1, rough: bool = False) -> None:
        """A `rough` one looks at every second day, so as not to cut long steps short."""
        self._logistics = spec.logistics
        limited = [
            (stage, int(region), most[region])
            for stage, most in spec.logistics.programme.occupancy.items()
            for region in np.flatnonzero(np.isfinite(most))
        ]
        self.stages = [stage for stage, _, _ in limited]
        self.regions = np.array([region for _, region, _ in limited], dtype=int)
        self.most = np.array([most for _, _, most in limited])
        self.scales = np.maximum(self.most, 1)
        self.measures = [f"in.{stage}" for stage in dict.fromkeys(self.stages)]
        self.times = day_ends(spec.logistics) if limited else np.array([spec.logistics.days])
        self.stretches = 1 if draws > 1 else -(-len(self.times) // _STRETCH_DAYS)
        if rough:
            self.times = self.times[::-2][::-1]
        self._edges = np.linspace(0, len(self.times), self.stretches + 1).astype(int)
        self.names = [
            f"the limit on people in {stage} in {spec.logistics.regions[region]}"
            for stage, region, _ in limited
        ]

    def peaks(self, run: Counts) -> Peaks:
        if not self.stages:
            return Peaks(np.zeros((0, 1)), np.zeros((0, 1, 1), int))
        levels = {measure: run[measure] for measure in self.measures}
        pairs = zip(self.stages, self.regions, strict=True)
        people = np.array([levels[f"in.{stage}"][:, :, region] for stage, region in pairs])
        spans = zip(self._edges, self._edges[1:], strict=False)
        at = np.stack([first + people[:, :, first:end].argmax(axis=2) for first, end in spans], 2)
        return Peaks(np.take_along_axis(people, at, 2).mean(axis=1), at.transpose(0, 2, 1))

    def of_outcome(self, outcome: Outcome) -> np.ndarray:
        pairs = zip(self.stages, self.regions, strict=True)
        return np.array([outcome.peak[stage][self._logistics.regions[at]] for stage, at in pairs])

    def excess(self, people: np.ndarray) -> np.ndarray:
        """As a part of each limit, which is the first axis."""
        return ((people.T - self.most) / self.scales).T

    def weights(self, peaks: Peaks, on_excess: np.ndarray) -> Mapping[str, np.ndarray]:
        """Weights on the measures, from weights (limit, stretch) on the excess."""
        draws = peaks.at.shape[2]
        found: dict[str, np.ndarray] = {}
        for limit, stretch in zip(*on_excess.nonzero(), strict=True):
            shape = (draws, len(self.times), len(self._logistics.regions))
            on = found.setdefault(f"in.{self.stages[limit]}", np.zeros(shape))
            place = np.arange(draws), peaks.at[limit, stretch], self.regions[limit]
            on[place] += on_excess[limit, stretch] / self.scales[limit] / draws
        return found

    def describe(self, limit: int, peaks: Peaks) -> str:
        """Such as "1,300 people in H in North, on day 60, against a limit of 1,200"."""
        stretch, logistics = peaks.people[limit].argmax(), self._logistics
        day = self.times[int(np.median(peaks.at[limit, stretch]))]
        date = logistics.date_of(np.ceil(day) - 1)
        return (
            f"{number(peaks.people[limit, stretch])} people in {self.stages[limit]} in "
            f"{logistics.regions[self.regions[limit]]}, on day {day:g}"
            f"{f' ({date})' if date else ''}"
            f", against a limit of {number(self.most[limit])}"
        )
