"""The best plan at each of a key's values."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import Result, figure, file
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
    """The best plan's outcome at one value."""

    value: object
    baseline: Outcome
    plan: Plan = field(repr=False)
    failed_starts: int
    converged: bool = True

    def to_json(self) -> dict[str, Any]:
        # JSON has no infinity, which is how a capacity says that it is unlimited.
        value = json.loads(json.dumps(self.value, default=str), parse_constant=lambda _: "inf")
        more = {"baseline": self.baseline.to_json(), "failed_starts": self.failed_starts}
        return {"value": value} | super().to_json() | more | {"converged": self.converged}


@dataclass(frozen=True)
class SweepResult(Result):
    """A value with no verified plan has no point; `failures` has its text and the cause."""

    key: str
    constraint: ConstraintName
    channel: ChannelName
    points: tuple[SweepPoint, ...]
    failures: dict[str, str] = field(default_factory=dict)
    scenario: Scenario | None = field(default=None, compare=False)

    def raise_failures(self) -> None:
        if self.failures:
            lines = (f"At {self.key} = {value}: {cause}" for value, cause in self.failures.items())
            raise ComputationError("\n".join(lines))

    @property
    @file("sweep.csv")
    def table(self) -> pd.DataFrame:
        """A row for each value."""
        return pd.DataFrame(
            {
                "value": point.value if np.isscalar(point.value) else str(point.value),
                "baseline_total_deaths": point.baseline.total_deaths,
                "total_deaths": point.total_deaths,
                **{f"deaths in {region}": deaths for region, deaths in point.deaths.items()},
                "baseline_objective": point.baseline.objective,
                "objective": point.objective,
            }
            for point in self.points
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "constraint": self.constraint,
            "channel": self.channel,
            "points": [point.to_json() for point in self.points],
            "failures": self.failures,
        }

    def describe(self) -> Iterator[Block]:
        minimised = context_of(self.scenario).noun(self._measure)
        header = [self.key, f"Baseline {minimised}", f"Plan {minimised}", "Change"]
        rows = []
        for point in self.points:
            before, after = point.baseline.objective, point.objective
            cells = number(before), number(after), change(after, before)
            rows.append([str(point.value), *cells, str(point.failed_starts)])
        yield Table("", [*header, "Failed starts"], rows)
        yield from (f"No plan at {value}: {cause}" for value, cause in self.failures.items())

    @property
    def _measure(self) -> str:
        return "objective" if self.key == "objective" else context_of(self.scenario).objective

    def _curves(self) -> dict[str, pd.DataFrame]:
        table = self.table.set_index("value")[["baseline_objective", "objective"]]
        return {f"{self.channel}_{self.constraint}": table.set_axis(["baseline", "plan"], axis=1)}

    @figure("sweep")
    def _draw(self) -> Figure:
        from pipeline.plots.sweep import draw_sweeps

        context = replace(context_of(self.scenario), objective=self._measure, baseline="")
        return draw_sweeps({self.key: self._curves()}, context)
