"""What has changed from one update to the next."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from pipeline.results.base import records
from pipeline.results.brief.rounding import roughly
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import amount, count, joined, signed

_MOST_SHOWN = 10


@dataclass(frozen=True)
class ForecastScore:
    """A forecast's medians against what has come in since, and the part within its 90% bands."""

    series: str
    reports: int
    error: float  # Σ|median − reported| / Σ reported
    naive_error: float  # the same for "last week repeats"
    coverage: float

    def __str__(self) -> str:
        verdict = "better" if self.error < self.naive_error else "no better"
        return (
            f"The last forecast missed {amount(self.reports, 'report')} of {self.series} by "
            f'{self.error:.0%}, which is {verdict} than "last week repeats" '
            f"({self.naive_error:.0%}). Its 90% bands held {self.coverage:.0%} of them."
        )


@dataclass(frozen=True, eq=False)
class UpdateChanges:
    """`regions` has a row for each region, the greatest change of doses first.

    Its `doses_before` and `doses` are the first doses still to come, under the plan in force and
    under the new one. `expected_before` and `expected` are the objective from now on under the plan
    in force, as the last fit and this one see it. `planned_since` and `given_since` are first doses
    since the last update, and `why` puts those in words.
    """

    since: datetime.date
    regions: pd.DataFrame = field(repr=False)
    forecasts: tuple[ForecastScore, ...]
    settings: tuple[str, ...]  # the scenario's keys that have changed

    @property
    def doses_moved(self) -> float:
        """Those that regions get beyond what the plan in force still had for them."""
        return float((self.regions["doses"] - self.regions["doses_before"]).clip(lower=0).sum())

    def to_json(self) -> dict[str, Any]:
        rows = records(self.regions)
        return {
            "since": str(self.since),
            "doses_moved": self.doses_moved,
            "regions": {row.pop("region"): row for row in rows},
            "forecast": {each.series: asdict(each) for each in self.forecasts},
            "settings": list(self.settings),
        }

    def headlines(self) -> tuple[str, ...]:
        """For the brief: how many doses move, and the two greatest changes with their reasons."""
        moved = self.regions[self.regions["why"] != ""]
        if moved.empty:
            return (f"No region's doses have changed much since {self.since}.",)
        said = [f"About {roughly(self.doses_moved)} doses go where they were not planned before."]
        for row in records(moved.head(2)):
            more = row["doses"] - row["doses_before"]
            size = f"{roughly(abs(more))} {'more' if more > 0 else 'fewer'}"
            said.append(f"{row['region']} gets {size}. {row['why'].partition(';')[0]}.")
        return tuple(said)

    def describe(self) -> Iterator[Block]:
        moved = self.regions[self.regions["why"] != ""]
        if moved.empty:
            yield f"Since the update of {self.since}, no region's doses have changed much."
        else:
            rows = [
                [
                    row["region"],
                    count(row["doses"]),
                    signed(row["doses"] - row["doses_before"]),
                    row["why"],
                ]
                for row in records(moved.head(_MOST_SHOWN))
            ]
            caption = f"Since the update of {self.since}, {amount(self.doses_moved, 'dose')} move:"
            yield Table(caption, ["Region", "Doses", "Change", "Why"], rows, prose=True)
            if hidden := len(moved) - len(rows):
                yield f"changes.csv has {amount(hidden, 'more region')}."
        if self.settings:
            yield f"The scenario has changed too, in {joined(self.settings, 8)}."
        yield from map(str, self.forecasts)
        if not self.forecasts:
            yield "No report has come in yet for a week of the last forecast."
