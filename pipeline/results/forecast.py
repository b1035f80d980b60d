"""Quantiles of the next weeks' reports."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.fitting.settings import WEEK
from pipeline.results.base import Result, figure, file
from pipeline.results.outcomes import context_of
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import count
from pipeline.scenario.fit import fitted_to
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The 23 quantiles that forecast hubs ask for.
LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
_MOST_WEEKS_SHOWN = 4


@dataclass(frozen=True, eq=False)
class ForecastResult(Result):
    """`table` has the quantiles of each series, region and week, in the hubverse's format.

    `quantiles` has them with axes (series, region, week, level). `last_day` is where the last
    fitted report ends, and `reported` has the scenario's own reports, if they could be read.
    """

    scenario: Scenario
    series: tuple[str, ...]
    last_day: float
    quantiles: np.ndarray
    reported: pd.DataFrame
    plan_name: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = field(default=(), repr=False)

    @property
    @file("forecast.csv")
    def table(self) -> pd.DataFrame:
        """A row for each quantile. Without a `start` in the scenario, dates are days from 0."""
        series, region, week, level = np.indices(self.quantiles.shape).reshape(4, -1)
        ends = np.array([self._date(ahead) for ahead in range(self.quantiles.shape[2] + 1)])
        return pd.DataFrame(
            {
                "reference_date": ends[0],
                "target": np.array(self.series)[series],
                "horizon": week + 1,
                "location": np.array(self.scenario.regions)[region],
                "target_end_date": ends[week + 1],
                "output_type": "quantile",
                "output_type_id": np.array(LEVELS)[level],
                "value": self.quantiles.ravel().astype(np.int64),
            }
        )

    @file("forecast.json")
    def to_json(self) -> dict[str, Any]:
        def plain(date: datetime.date | int) -> str | int:
            return date if isinstance(date, int) else str(date)

        def of_region(bands: np.ndarray) -> dict[str, list[float]]:
            return dict(zip(("low", "median", "high"), bands.T.tolist(), strict=True))

        weeks = range(1, self.quantiles.shape[2] + 1)
        return {
            "reference_date": plain(self._date(0)),
            "target_end_dates": [plain(self._date(week)) for week in weeks],
            "forecasts": {
                name: dict(zip(self.scenario.regions, map(of_region, own), strict=True))
                for name, own in zip(self.series, self._bands, strict=True)
            },
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def describe(self) -> Iterator[Block]:
        yield f"{self.scenario.name}, fitted to {fitted_to(self.scenario)}, under {self.plan_name}."
        weeks = self.quantiles.shape[2]
        shown = np.unique(np.linspace(0, weeks - 1, _MOST_WEEKS_SHOWN).round().astype(int)).tolist()
        to = "To" if self.scenario.start else "To day"
        headers = ["Region", *(f"{to} {self._date(week + 1)}" for week in shown)]
        for name, own in zip(self.series, self._bands, strict=True):
            rows = [
                [
                    region,
                    *(
                        f"{count(mid)} ({count(low)} to {count(high)})"
                        for low, mid, high in bands[shown]
                    ),
                ]
                for region, bands in zip(self.scenario.regions, own, strict=True)
            ]
            yield Table(f"Weekly {name}, as the median and the middle 90%:", headers, rows)
        yield from self.notes
        yield "Trust the range more than the median. No forecast foresees a lockdown or a variant."

    @property
    def _bands(self) -> np.ndarray:
        return self.quantiles[..., [LEVELS.index(level) for level in (0.05, 0.5, 0.95)]]

    def _date(self, weeks_ahead: int) -> datetime.date | int:
        day = int(np.ceil(self.last_day)) - 1 + WEEK * weeks_ahead
        return self.scenario.date_of(day) or day

    @figure("forecast")
    def _draw(self) -> Figure:
        from pipeline.plots.fit import draw_forecast

        fans = {
            (name, region): pd.DataFrame(self.quantiles[at, place], columns=LEVELS)
            for at, name in enumerate(self.series)
            for place, region in enumerate(self.scenario.regions)
        }
        context = context_of(self.scenario)
        return draw_forecast(fans, self.reported, self.last_day, self.plan_name, context)
