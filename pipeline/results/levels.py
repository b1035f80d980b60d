"""The best plan at each level of the budget or the supply."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file
from pipeline.results.breakdown import BrokenDown
from pipeline.results.money import MoneyWords, doses_given, money_columns
from pipeline.results.outcomes import avoided, context_of
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.display import Block, Table
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import capital, compact, count, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A smaller part of the objective is within a search's error, and gives no ratio.
_NOISE = 1e-4


@dataclass(frozen=True)
class LevelPoint(Outcome):
    """The best plan's outcome with a `level` of money, or of doses still to be delivered."""

    level: float
    plan: Plan = field(repr=False)
    converged: bool = True


@dataclass(frozen=True)
class LevelsResult(BrokenDown):
    """What each level of the budget or the supply buys; `over` says which.

    `baseline` is at the scenario's own level. A level with no plan has no point, and `failures`
    has the cause.
    """

    scenario: Scenario = field(compare=False)
    over: str
    constraint: ConstraintName
    no_vaccine: Outcome
    baseline: Outcome
    points: tuple[LevelPoint, ...]
    failures: dict[str, str] = field(default_factory=dict)

    def raise_failures(self) -> None:
        if self.failures:
            raise ComputationError("\n".join(self._failure_lines()))

    @property
    @file("frontier.csv")
    def table(self) -> pd.DataFrame:
        """A row for each level. `gain` and `cost_per_qaly` are on the row before, or no vaccine."""
        rows = [
            {"level": point.level, "doses": doses_given(point), "objective": point.objective}
            | {"total_deaths": point.total_deaths}
            | {key: np.nan if value is None else value for key, value in step.items()}
            | {f"deaths in {region}": deaths for region, deaths in point.deaths.items()}
            | money_columns(self.scenario, point)
            for point, step in self._steps()
        ]
        return pd.DataFrame(rows)

    @file("frontier.json")
    def to_json(self) -> dict[str, Any]:
        return {
            "over": self.over,
            "constraint": self.constraint,
            "no_vaccine": self.no_vaccine.to_json(),
            "baseline": self.baseline.to_json(),
            "points": [
                {"level": point.level, **point.to_json(), **step, "converged": point.converged}
                for point, step in self._steps()
            ],
            "failures": self.failures,
        }

    def describe(self) -> Iterator[Block]:
        s, words, context = self.scenario, MoneyWords(self.scenario), context_of(self.scenario)
        outcomes, steps = [self.no_vaccine, *self.points], [step for _, step in self._steps()]
        columns = {"Doses given": [count(doses_given(each)) for each in outcomes]}
        if s.programme.dose_costs.any():
            columns[words.titled("Spent")] = [count(each.spent or 0) for each in outcomes]
        columns["Deaths"] = [number(each.total_deaths) for each in outcomes]
        columns[capital(context.noun())] = [number(each.objective) for each in outcomes]
        columns["Gain"] = ["", *(number(round(step["gain"] or 0, 3)) for step in steps)]
        if self._has_ratios:
            ratios = (step["cost_per_qaly"] for step in steps)
            cells = ("–" if ratio is None else number(ratio) for ratio in ratios)
            columns[f"Cost per further {words.qaly}"] = ["", *cells]
        names = [context.label("none"), *(count(point.level) for point in self.points)]
        rows = list(zip(names, *columns.values(), strict=True))
        yield Table(f"The best plan at each level, {context.span}", [self._title, *columns], rows)
        net = " Costs are those of vaccine less the care saved." if self._has_ratios else ""
        yield f"Each row is compared with the one above.{net}"
        if verdict := self._best_value():
            yield f"{verdict}."
        if s.uncertainty:
            yield "All are at the scenario's own values, which are one guess."
        yield from self._failure_lines()

    def _failure_lines(self) -> list[str]:
        return [f"No plan at a {self.over} of {at}: {why}" for at, why in self.failures.items()]

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        return (({"level": point.level}, point) for point in self.points)

    @property
    def _title(self) -> str:
        is_budget = self.over == "budget"
        return MoneyWords(self.scenario).titled("Budget") if is_budget else "Supply (doses)"

    @property
    def _has_ratios(self) -> bool:
        programme = self.scenario.programme
        return bool(
            programme.economics and programme.economics.qalys and programme.dose_costs.any()
        )

    def _steps(self) -> Iterator[tuple[LevelPoint, dict[str, float | None]]]:
        for before, point in zip([self.no_vaccine, *self.points], self.points, strict=False):
            step: dict[str, float | None] = {"gain": before.objective - point.objective}
            if self._has_ratios:
                lost = before.qalys_lost or 0
                gained, extra = lost - (point.qalys_lost or 0), _cost(point) - _cost(before)
                step["cost_per_qaly"] = extra / gained if gained > _NOISE * lost else None
            yield point, step

    def _best_value(self) -> str:
        economics = self.scenario.programme.economics
        if not (self._has_ratios and economics and economics.per_qaly):
            return ""
        costs = [each.net_cost or 0 for each in (self.no_vaccine, *self.points)]
        best = next(at for at, cost in enumerate(costs) if cost <= min(costs) * (1 + _NOISE))
        opening = f"At {MoneyWords(self.scenario).threshold},"
        if not best:
            return f"{opening} no level is worth its cost"
        level = compact(float(f"{self.points[best - 1].level:.3g}"))
        which = "the highest tried" if best == len(self.points) else "of those tried"
        return f"{opening} the best value is a {self.over} of {level}, {which}"

    @figure("frontier")
    def _draw(self) -> Figure:
        from pipeline.plots.economics import draw_levels

        s, words, table = self.scenario, MoneyWords(self.scenario), self.table
        levels = pd.Index([0, *table["level"]], name=self._title)
        objective = pd.Series(table["objective"].to_numpy(), levels[1:])
        is_budget, threshold = self.over == "budget", None
        own = (self.baseline.spent or 0) if is_budget else float(s.supply.sum())
        marks = {"none": (0.0, self.no_vaccine.objective)}
        marks["baseline"] = own, self.baseline.objective
        if self._has_ratios:
            name, steps = words.titled(f"Cost per further {words.qaly}"), table["cost_per_qaly"]
            threshold = (words.threshold, words.axes.per_qaly) if words.axes.per_qaly else None
        else:
            unit = words.in_currency("1,000") if is_budget else "1,000 doses"
            name, steps = f"{avoided(s)} per {unit} more", 1000 * table["gain"] / np.diff(levels)
        heading = self._best_value() or f"What each {self.over} buys"
        by_level = pd.Series([np.nan, *steps], levels, name=name)
        return draw_levels(objective, by_level, marks, threshold, heading, context_of(s))


def _cost(outcome: Outcome) -> float:
    return (outcome.vaccine_cost or 0) + (outcome.care_cost or 0)
