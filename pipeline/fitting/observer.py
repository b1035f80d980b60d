"""From a model's runs to what reports count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.fitting.reports import ALL_AGES, Reports
from pipeline.fitting.settings import WEEK, Series
from pipeline.model.counts import Counts, Gradient
from pipeline.model.measures import is_level
from pipeline.model.model import Model
from pipeline.plans.plan import Plan


def reports_over(starts: np.ndarray, ends: np.ndarray, series: int, regions: int) -> Reports:
    """A report of 0 for each interval, series and region, in that order."""
    interval, of_series, region = np.indices((len(ends), series, regions)).reshape(3, -1)
    ages, none = np.full(len(region), ALL_AGES), np.zeros(len(region))
    return Reports(of_series, region, ages, starts[interval], ends[interval], none, none)


def both(first: Reports, second: Reports) -> Reports:
    """The second must be of all ages."""
    arrays = {name: np.append(own, second.arrays[name]) for name, own in first.arrays.items()}
    return Reports(**arrays, whom=first.whom)


class Observer:
    """Reads from a model's runs what these reports count, after their delay and as far as in."""

    def __init__(self, series: Sequence[Series], reports: Reports, groups: tuple[int, int]) -> None:
        self._measures = [each.measure for each in series]
        self._shares = np.array([each.reported for each in series])[reports.series, reports.region]
        delay = np.array([each.delay_days for each in series])[reports.series]
        # What a delayed report counts of the days before day 0 is taken at the rate just after.
        days = reports.to_day - reports.from_day
        starts = np.maximum(reports.from_day - delay, 0)
        ends = np.maximum(reports.to_day - delay, np.minimum(reports.to_day, 1))
        counted = replace(reports, from_day=starts, to_day=ends)
        stretched = (delay > 0) & ~np.array([*map(is_level, self._measures)])[reports.series]
        self._scale = np.divide(days, ends - starts, out=np.ones(len(days)), where=stretched)
        for at, each in enumerate(series):
            for weeks, share in enumerate(each.complete or ()):
                late = (each.last_day - reports.to_day) // WEEK == weeks
                self._scale[late & (reports.series == at)] *= share
        self._times, self._from_counts = counted.times, counted.from_counts(series, groups)

    def run(self, model: Model, plan: Plan, by: Sequence[str] = (), keep: bool = False) -> Counts:
        """With `keep`, the run is ready for a gradient `by` these."""
        return model.run(plan, [*dict.fromkeys(self._measures)], self._times, by, True, keep)

    def counts(self, run: Counts) -> np.ndarray:
        """With axes (draw, report), as if the share reported were 1."""
        counts = np.stack([run[measure] for measure in self._measures], axis=1)
        return (self._from_counts @ counts.reshape(len(counts), -1).T).T * self._scale

    def means(self, model: Model, plan: Plan) -> np.ndarray:
        return self.counts(self.run(model, plan)) * self._shares

    def pull_back(self, run: Counts, weights: np.ndarray) -> Gradient:
        """The gradient of a weighted sum of `counts`. Two series may count one measure."""
        on_measures = {measure: np.zeros(run[measure].shape[1:]) for measure in self._measures}
        on_series = np.split((weights * self._scale) @ self._from_counts, len(self._measures))
        for measure, own in zip(self._measures, on_series, strict=True):
            on_measures[measure] += own.reshape(on_measures[measure].shape)
        return run.pull_back(on_measures)
