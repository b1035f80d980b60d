"""The best plan found."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import Outcome
from pipeline.model.workbook import write_checked_workbook
from pipeline.optimizer.multistart import MultiStart
from pipeline.plans.economics import NET_COST
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.plans.table import allocation_table, write_plan
from pipeline.results.base import figure, file
from pipeline.results.breakdown import breakdown_tables, has_groups
from pipeline.results.gain import Gain
from pipeline.results.money import order_tables
from pipeline.results.outcomes import avoided, dose_price_table, outcome_table, worth_of_more_money
from pipeline.results.plans import PlansResult
from pipeline.results.uncertain import AT_OWN_VALUES, UncertainOutcome, uncertainty_blocks
from pipeline.results.underserved import UnderservedGroup, underserved_groups, underserved_sentences
from pipeline.runtime.defaults import ConstraintName, Risk, SearchChannel
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import amount, capital, counted
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class OptimizeResult(Outcome, PlansResult):
    """A verified plan's outcome, at the scenario's own values.

    `starts` has the total deaths of each start that succeeded, best objective first; for a
    robust plan, their mean over the search's sample. A shadow price is the objective (lives,
    by default) gained in all by allowing one more death in that region. `dose_prices` has, by
    vaccine and then period, the objective gained by one more dose delivered then. `stationarity`
    is the gain, as a part of the objective, that the linear model at the plan still predicts.
    `budget_prices` has, for each budget, the objective gained by one more unit of money.
    """

    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)
    baseline: Outcome
    constraint: ConstraintName
    channel: SearchChannel
    robust: Risk | None
    starts: tuple[float, ...] = field(repr=False)
    failed_starts: int
    shadow_prices: dict[str, float]
    warnings: tuple[str, ...]
    multistart: MultiStart = field(repr=False)
    uncertainty: UncertainOutcome | None = None
    baseline_uncertainty: UncertainOutcome | None = None
    optimizer: str = "lbfgsb"
    converged: bool = True
    stationarity: float | None = None
    dose_prices: dict[str, list[float]] = field(default_factory=dict, repr=False)
    tiers: list[list[str]] | None = None  # the order of ages, from the priority channel
    budget_prices: list[float] = field(default_factory=list, repr=False)

    @property
    def allocation(self) -> pd.DataFrame:
        return allocation_table(self.scenario, self.plan)

    @property
    def gain(self) -> Gain:
        """On the baseline. Under uncertainty it is the expected gain, with its range."""
        if self.uncertainty and self.baseline_uncertainty:
            return self.uncertainty.gain_over(self.baseline_uncertainty)
        return Gain.between(self.baseline.objective, self.objective)

    @property
    def underserved(self) -> list[UnderservedGroup]:
        """With [economics], the groups that get much less than under the baseline."""
        return underserved_groups(self.scenario, self.plan)

    @property
    def course(self) -> xr.DataArray:
        """People on each day under the plan, by time, region, age, stage and vaccine status."""
        return self._course(self._chosen())

    @file("result.json")
    def to_json(self) -> dict[str, Any]:
        content = super().to_json() | {"baseline": self.baseline.to_json()}
        for name in ("constraint", "channel", "robust", "starts", "failed_starts"):
            content[name] = getattr(self, name)
        for name in ("optimizer", "converged", "stationarity", "dose_prices"):
            content[name] = getattr(self, name)
        if self.budget_prices:
            content["budget_prices"] = self.budget_prices
        if has_groups(self.scenario):
            content["underserved"] = [asdict(each) for each in self.underserved]
        if self.tiers is not None:
            content["tiers"] = self.tiers
        content |= {"shadow_prices": self.shadow_prices, "warnings": self.warnings}
        if self.uncertainty and self.baseline_uncertainty:
            content["uncertainty"] = self.uncertainty.to_json()
            content["expected_gain"] = self.gain.to_json()
            content["baseline"]["uncertainty"] = self.baseline_uncertainty.to_json()
        return content

    def describe(self) -> Iterator[Block]:
        if self.uncertainty and self.baseline_uncertainty:
            scores = {"Baseline": self.baseline_uncertainty, "Plan": self.uncertainty}
            yield from uncertainty_blocks(scores, self._context().noun())
            yield AT_OWN_VALUES
        outcomes = {"Baseline": self.baseline, "Plan": self}
        yield outcome_table(outcomes, self.scenario)
        yield from order_tables(self.scenario, self.plan)
        yield from breakdown_tables(outcomes, self.scenario)
        yield from underserved_sentences(self.scenario, self.underserved)
        if self.tiers is None:
            yield from self._of_search()
        else:
            order = json.dumps(self.tiers, ensure_ascii=False)
            if self.scenario.programme.budget:
                order = f"{{ tiers = {order}, within_budget = true }}"
            yield f"The order, as a line for [strategies]: best = {order}"
        if self.constraint != "none":
            fairness = self.scenario.programme.fairness
            how = "in expectation over the search's sample" if self.robust else "at tight tolerance"
            worse = "a higher net cost" if fairness == NET_COST else f"more {counted(fairness)}"
            yield f"Verified {how}: no region has {worse} than under the baseline."
        if self.plan.knots is not None:
            yield (
                "allocation.csv has this spline. plan.xlsx has only each period's totals; given "
                "evenly they are another plan, which has not been checked."
            )
        yield self.scenario.note

    def _of_search(self) -> Iterator[Block]:
        if self.dose_prices:
            yield dose_price_table(self.scenario, self.dose_prices)
        yield from worth_of_more_money(self.scenario, self.budget_prices)
        if binding := {name: price for name, price in self.shadow_prices.items() if price >= 5e-4}:
            fairness = self.scenario.programme.fairness
            gained = avoided(self.scenario)
            one = "unit of net cost" if fairness == NET_COST else counted(fairness, singular=True)
            caption = f"{gained} in all, at the margin, for each {one} allowed in:"
            rows = [[name, f"{price:.3f}"] for name, price in binding.items()]
            yield Table(caption, ["Region", "Shadow price"], rows)
        yield f"{amount(len(self.starts), 'start')} succeeded and {self.failed_starts} failed."
        if self.stationarity is not None:
            verdict = "converged" if self.converged else "has not converged"
            yield f"The search {verdict}; its stationarity is {self.stationarity:.3%}."

    def _chosen(self) -> str:
        return f"{'robust' if self.robust else self.channel}_{self.constraint}"

    def _scores(self) -> dict[str, UncertainOutcome]:
        scores = {"baseline": self.baseline_uncertainty, self._chosen(): self.uncertainty}
        return {name: score for name, score in scores.items() if score}

    def _plans(self) -> dict[str, Plan]:
        return {"baseline": baseline_of(self.scenario), self._chosen(): self.plan}

    def _outcomes(self) -> dict[str, Outcome]:
        return {"baseline": self.baseline, self._chosen(): self}

    @file("allocation.csv")
    def _allocation(self) -> Callable[[Path], object]:
        return partial(write_plan, self.scenario, self.plan)

    @file("plan.xlsx")
    def _workbook(self) -> Callable[[Path], object]:
        spec = compile_scenario(self.scenario)
        return partial(write_checked_workbook, spec, self.plan, self.constraint)

    @file("starts.h5", when=lambda result: result.tiers is None)
    def _starts(self) -> Callable[[Path], object]:
        return self.multistart.write_hdf5

    @figure("prices", when=lambda result: result.dose_prices, saved=False)
    def _draw_prices(self) -> Figure:
        from pipeline.plots.programme import draw_dose_prices
        from pipeline.results.doses import by_period

        prices = by_period(self.scenario, np.array(list(self.dose_prices.values()), dtype=float))
        return draw_dose_prices(prices, self._chosen(), self._context())

    @figure("waterfall", when=lambda result: result.tiers is None)
    def _draw_waterfall(self) -> Figure:
        from pipeline.plots.waterfall import draw_waterfall

        minimised = capital(self._context().noun())
        return draw_waterfall({self._chosen(): self.multistart}, minimised, self._context())
