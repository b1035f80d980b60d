"""What one plan leads to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file, records
from pipeline.results.breakdown import breakdown_tables
from pipeline.results.outcomes import outcome_table
from pipeline.results.plans import PlansResult
from pipeline.results.uncertain import AT_OWN_VALUES, UncertainOutcome, uncertainty_blocks
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.display import Block, Table
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import refuse_overwrite
from pipeline.runtime.wording import chance, number
from pipeline.scenario.scenario import Scenario
from pipeline.tables.writing import write_csv

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


class _DailyUnlessGiven:
    """A dataclass field that is integrated when it is first read."""

    def __get__(self, result: Any, owner: object = None) -> Any:
        if result is None:
            return self
        if vars(result)["table"] is self:
            course, by_stage = result._trajectory(result._chosen()), result.scenario.names_stages
            vars(result)["table"] = course.table(result.scenario, by_stage)
        return vars(result)["table"]

    def __set__(self, result: Any, table: object) -> None:
        vars(result)["table"] = table

    def __reduce__(self) -> str:
        return "_DAILY"


_DAILY: Any = _DailyUnlessGiven()


@dataclass(frozen=True)
class SimulateResult(Outcome, PlansResult):
    """A plan's outcome; under a stochastic method, the mean of the runs.

    `table` has a row for each day and region, or for each run and region. `paired` compares a
    given plan with the baseline, run by run on the same random numbers.
    """

    table: pd.DataFrame = field(default=_DAILY, compare=False)
    total_deaths_sd: float | None = None
    deaths_sd: dict[str, float] | None = None
    paired: pd.DataFrame | None = field(default=None, compare=False)
    uncertainty: UncertainOutcome | None = None
    scenario: Scenario = field(kw_only=True, compare=False)
    plan: Plan = field(kw_only=True, compare=False)
    engine: EngineName = field(default="auto", compare=False)
    given: bool = field(default=False, compare=False)  # whether `plan` is not the baseline
    inputs: tuple[Path, ...] = field(default=(), compare=False)
    baseline_uncertainty: UncertainOutcome | None = None  # where a plan was given

    @property
    def course(self) -> xr.DataArray:
        """People on each day, by time, region, age, stage and vaccine status."""
        if not self._deterministic:
            raise InputError('Stochastic runs keep no daily course; use the method "ode".')
        return self._course(self._chosen())

    @file("result.json")
    def to_json(self) -> dict[str, Any]:
        content = super().to_json()
        if self.total_deaths_sd is not None:
            content |= {"total_deaths_sd": self.total_deaths_sd, "deaths_sd": self.deaths_sd}
        if self.paired is not None:
            content["paired"] = records(self.paired)
        if self.uncertainty:
            content["uncertainty"] = self.uncertainty.to_json()
        if self.uncertainty and self.baseline_uncertainty:
            content["expected_gain"] = self.uncertainty.gain_over(
                self.baseline_uncertainty
            ).to_json()
        return content

    def describe(self) -> Iterator[Block]:
        name = "Plan" if self.given else "Baseline"
        if self.uncertainty:
            titled = {key.capitalize(): score for key, score in self._scores().items()}
            yield from uncertainty_blocks(titled, self._context().noun())
            yield AT_OWN_VALUES
        outcomes = {name if self._deterministic else f"{name}, mean": self}
        yield outcome_table(outcomes, self.scenario)
        yield from breakdown_tables(outcomes, self.scenario)
        if self.total_deaths_sd is not None:
            yield f"Standard deviation of total deaths: {number(self.total_deaths_sd)}"
        if self.paired is not None:
            rows = [
                [region, number(mean), f"{number(low)} to {number(high)}", chance(worse)]
                for region, mean, low, high, worse in self.paired.itertuples(index=False)
            ]
            header = ["Region", "Difference", "95% interval", "Chance worse off"]
            yield Table("Deaths against the baseline, on the same randomness:", header, rows)

    def save_table(self, path: str | Path) -> Path:
        """Write `table` alone, as CSV."""
        refuse_overwrite(path, self._inputs())
        return write_csv(self.table, path)

    @property
    def _deterministic(self) -> bool:
        return self.total_deaths_sd is None

    @property
    def _first_figure(self) -> str:
        return "infections" if self._deterministic else "histograms"

    def _chosen(self) -> str:
        return "plan" if self.given else "baseline"

    def _scores(self) -> dict[str, UncertainOutcome]:
        scores = {"baseline": self.baseline_uncertainty, self._chosen(): self.uncertainty}
        return {name: score for name, score in scores.items() if score}

    def _plans(self) -> dict[str, Plan]:
        return {self._chosen(): self.plan}

    def _outcomes(self) -> dict[str, Outcome]:
        return {self._chosen(): self}

    @figure("histograms", when=lambda result: not result._deterministic, saved=False)
    def _draw_histogram(self) -> Figure:
        from pipeline.plots.stochastic import draw_histograms

        totals = self.table.groupby("run")["deaths"].sum().to_numpy()
        return draw_histograms({self._chosen(): totals}, {}, self._context())

    @file("table.csv")
    def _table(self) -> pd.DataFrame:
        return self.table
