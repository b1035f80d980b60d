"""Contacts that respond to the epidemic: they fall as it grows, and recover as it fades.

With x the log of the factor on a region's contact level, and z standard normal:

    x[p] = x[p-1] - reversion * log R[p] - strength * (f[p] - f[p-1]) + step * z[p]

f is the log of `floor` plus the model's own reports a day for a million people as period p begins.
R is the reproduction number at that moment, under the level of the period before.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.fitting.observer import Observer, reports_over
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level
from pipeline.model.model import Model
from pipeline.plans.strategies import no_vaccine

# The response raises no contact level above this many times the scenario's own.
_MOST_FACTOR = 5.0
_TINY = 1e-3
# The twin keeps older doses, without which it would have long since gone its own way.
_RECENT_DAYS = 112


@dataclass(frozen=True, eq=False)
class Response:
    watched: Series
    strength: float
    floor: float
    reversion: float  # in a period
    r0: np.ndarray  # region
    people: np.ndarray  # region
    starts: np.ndarray  # period

    @property
    def series(self) -> tuple[Series, Series]:
        return self.watched, Series("susceptible", "in.S", (1.0,) * len(self.people))

    def signals(self, periods: slice) -> Reports:
        """What to read of both `series` as these periods begin: the last day's count."""
        ends = self.starts[periods]
        return reports_over(np.maximum(ends - 1, 0), ends, 2, len(self.people))

    def falls(self, counts: np.ndarray, levels: np.ndarray, first: int = 0) -> np.ndarray:
        """How far x is expected to fall, with axes (draw, region, period).

        `counts` are of the `signals` of the periods from `first` on, and the result is for all of
        those but the first. `levels` has every period.
        """
        alarm, susceptible = self._read(counts, first)
        rise = np.diff(np.log(alarm)) * self._felt(alarm.shape[-1], first)
        before = levels[..., first : first + rise.shape[-1]].clip(_TINY)
        reproduction = (self.r0 / self.people)[:, None] * susceptible[..., 1:] * before
        return self.strength * rise + self.reversion * np.log(reproduction + 1e-300)

    def pull_back(self, counts: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of a weighted sum of one draw's `falls`: by its counts, and by x."""
        alarm, susceptible = (each[0] for each in self._read(counts[None], 0))
        felt = np.pad(weights * self._felt(alarm.shape[-1], 0), ((0, 0), (1, 1)))
        by_watched = -self.strength * np.diff(felt) / alarm * self._per_million(0, alarm.shape[-1])
        by_susceptible = self.reversion * np.pad(weights, ((0, 0), (1, 0))) / susceptible
        return np.stack([by_watched.T, by_susceptible.T], axis=1).ravel(), self.reversion * weights

    def followed(
        self, model: Model, centre: np.ndarray, first: int, by: Sequence[str] = ()
    ) -> np.ndarray:
        """The levels of each of the model's draws, once they respond from period `first` on.

        They come in as a plain walk about the `centre`. Axes are (draw, region, period). People
        respond to a twin epidemic without future or recent doses: a response to what doses
        prevent would cancel them, and planning again would then do worse than planning once.
        """
        values, columns = model.draws.values.copy(), model.contact_level_columns
        history, plan = model.logistics.history, no_vaccine(model.logistics)
        if history and ("given",) in model.spec.columns and first < len(self.starts):
            recent = history.past_edges[1:] > self.starts[first] - _RECENT_DAYS
            values[:, model.spec.columns["given",][:, recent]] = 0
        levels, groups = values[:, columns], model.logistics.population.shape
        for period in range(max(first, 1), len(self.starts)):
            observer = Observer(self.series, self.signals(slice(period - 1, period + 1)), groups)
            run = observer.run(model.with_rows(values, model.draws.initial), plan, by)
            fall = self.falls(observer.counts(run), levels, period - 1)[..., 0]
            factors = levels[..., period - 1 : period + 1] / centre[
                :, period - 1 : period + 1
            ].clip(1e-300)
            most = np.maximum(factors[..., 0], _MOST_FACTOR) / factors[..., 1].clip(1e-300)
            levels[..., period:] *= np.minimum(np.exp(-fall), most)[..., None]
            values[:, columns] = levels
        return levels

    def _read(self, counts: np.ndarray, first: int) -> tuple[np.ndarray, np.ndarray]:
        """The argument of f, and the susceptible people; each by draw, region and period."""
        watched, susceptible = counts.reshape(len(counts), -1, 2, len(self.people)).transpose(
            2, 0, 3, 1
        )
        rate = watched.clip(0) * self._per_million(first, watched.shape[-1])
        return self.floor + rate, susceptible.clip(_TINY)

    def _per_million(self, first: int, periods: int) -> np.ndarray:
        days = self.starts[first : first + periods].clip(_TINY, 1)
        shares = 1e6 * np.array(self.watched.reported) / self.people
        return shares[:, None] / (np.ones(periods) if is_level(self.watched.measure) else days)

    @staticmethod
    def _felt(periods: int, first: int) -> np.ndarray:
        """Day 0 has no day before it, so the second period has no rise to respond to."""
        return np.arange(first + 1, first + periods) > 1
