"""The best plan at each of a key's values, or at each pair of two keys' values."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file
from pipeline.results.breakdown import BrokenDown
from pipeline.results.money import money_columns
from pipeline.results.outcomes import context_of
from pipeline.runtime.defaults import ChannelName, ConstraintName
from pipeline.runtime.display import Block, Table
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import change, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class SweepPoint(Outcome):
    """The best plan's outcome at one value, and at `second_value` if there is a second key."""

    value: object
    baseline: Outcome
    plan: Plan = field(repr=False)
    failed_starts: int
    converged: bool = True
    second_value: object = None

    @property
    def values(self) -> dict[str, object]:
        """`value`, and any `second_value`, by those names."""
        second = {} if self.second_value is None else {"second_value": self.second_value}
        return {"value": self.value} | second

    def to_json(self) -> dict[str, Any]:
        # JSON has no infinity, which is how a capacity says that it is unlimited.
        values = json.loads(json.dumps(self.values, default=str), parse_constant=lambda _: "inf")
        more = {"baseline": self.baseline.to_json(), "failed_starts": self.failed_starts}
        return values | super().to_json() | more | {"converged": self.converged}


@dataclass(frozen=True)
class SweepResult(BrokenDown):
    """A value with no verified plan has no point; `failures` has its text and the cause."""

    key: str
    constraint: ConstraintName
    channel: ChannelName
    points: tuple[SweepPoint, ...]
    failures: dict[str, str] = field(default_factory=dict)
    scenario: Scenario | None = field(default=None, compare=False)
    second_key: str | None = None

    @property
    def keys(self) -> list[str]:
        return [self.key, self.second_key] if self.second_key else [self.key]

    def raise_failures(self) -> None:
        if self.failures:
            keys = ", ".join(self.keys)
            lines = (f"At {keys} = {value}: {cause}" for value, cause in self.failures.items())
            raise ComputationError("\n".join(lines))

    @property
    @file("sweep.csv")
    def table(self) -> pd.DataFrame:
        """A row for each value, or pair of values."""
        return pd.DataFrame(
            {
                **_cells(point),
                "baseline_total_deaths": point.baseline.total_deaths,
                "total_deaths": point.total_deaths,
                **{f"deaths in {region}": deaths for region, deaths in point.deaths.items()},
                "baseline_objective": point.baseline.objective,
                "objective": point.objective,
                **money_columns(self.scenario, point),
            }
            for point in self.points
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "key": self.key,
            **({"second_key": self.second_key} if self.second_key else {}),
            "constraint": self.constraint,
            "channel": self.channel,
            "points": [point.to_json() for point in self.points],
            "failures": self.failures,
        }

    def describe(self) -> Iterator[Block]:
        minimised = context_of(self.scenario).noun(self._measure)
        header = [*self.keys, f"Baseline {minimised}", f"Plan {minimised}", "Change"]
        rows = []
        for point in self.points:
            before, after = point.baseline.objective, point.objective
            cells = number(before), number(after), change(after, before)
            rows.append([*map(_as_typed, point.values.values()), *cells, str(point.failed_starts)])
        yield Table("", [*header, "Failed starts"], rows)
        yield from (f"No plan at {value}: {cause}" for value, cause in self.failures.items())

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        return ((_cells(point), point) for point in self.points)

    @property
    def _measure(self) -> str:
        return "objective" if "objective" in self.keys else context_of(self.scenario).objective

    def _curves(self) -> dict[str, pd.DataFrame]:
        table = self.table.set_index("value")[["baseline_objective", "objective"]]
        return {f"{self.channel}_{self.constraint}": table.set_axis(["baseline", "plan"], axis=1)}

    @figure("sweep")
    def _draw(self) -> Figure:
        from pipeline.plots.sweep import draw_grid, draw_sweeps

        context = replace(context_of(self.scenario), objective=self._measure, baseline="")
        if self.second_key:
            return draw_grid(self.table, self.key, self.second_key, context)
        return draw_sweeps({self.key: self._curves()}, context)


def _as_typed(value: object) -> str:
    """A budget of 3e6 reads better as 3,000,000."""
    is_large = isinstance(value, int | float) and 10_000 <= value < 1e15 and value == int(value)
    return f"{value:,.0f}" if is_large else str(value)


def _cells(point: SweepPoint) -> dict[str, object]:
    return {name: v if np.isscalar(v) else str(v) for name, v in point.values.items()}
