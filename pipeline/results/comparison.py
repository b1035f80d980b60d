"""Strategies and plans side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file
from pipeline.results.plans import PlansResult
from pipeline.results.uncertain import UncertainOutcome
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import capital, chance, change, count, counted, joined, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_VACCINE, OPTIMIZED = "none", "optimized"
# Objectives this close are a tie.
_TIE = 1e-6


@dataclass(frozen=True)
class CompareResult(PlansResult):
    """Each plan's outcome in `strategies`, by name.

    The names are "none" (no further vaccine), the baseline's, those of the scenario's strategies
    and of the given plans, and "optimized". `rules` are the names that are rules of priority.
    `broken_limits` has an entry for each plan that breaks any.
    """

    scenario: Scenario
    strategies: dict[str, Outcome]
    plans: dict[str, Plan]
    rules: tuple[str, ...]
    broken_limits: dict[str, list[str]] = field(default_factory=dict)
    uncertainty: dict[str, UncertainOutcome] = field(default_factory=dict)
    inputs: tuple[Any, ...] = ()

    @property
    def best_rule(self) -> str:
        """The rule with the least objective, among those that keep to the limits if any does."""
        return self._best_of(self.rules)

    def _best_of(self, names: Sequence[str]) -> str:
        kept = [name for name in names if name not in self.broken_limits] or names
        least = min(self.strategies[name].objective for name in kept)
        return next(n for n in kept if self.strategies[n].objective <= least * (1 + _TIE))

    @property
    def chance_best(self) -> dict[str, float]:
        """How often each plan has the least objective over the draws. A tie is shared."""
        if not self.uncertainty:
            return {}
        objectives = np.array([each.objectives for each in self.uncertainty.values()])
        best = objectives <= objectives.min(axis=0) * (1 + _TIE)
        return dict(
            zip(self.uncertainty, (best / best.sum(axis=0)).mean(axis=1).tolist(), strict=True)
        )

    @property
    @file("compare.csv")
    def table(self) -> pd.DataFrame:
        """A row for each plan."""
        chances, rows = self.chance_best, []
        for name, each in self.strategies.items():
            row = {"strategy": name, "objective": each.objective, "total_deaths": each.total_deaths}
            row |= {"infections": each.infections, "unused_doses": each.unused_doses}
            row |= {f"deaths in {region}": deaths for region, deaths in each.deaths.items()}
            if chances:
                row["expected_total_deaths"] = self.uncertainty[name].expected_total_deaths
                row["chance_best"] = chances[name]
            rows.append(row)
        return pd.DataFrame(rows)

    @file("compare.json")
    def to_json(self) -> dict[str, Any]:
        strategies = {name: Outcome.to_json(each) for name, each in self.strategies.items()}
        for name, part in self.chance_best.items():
            strategies[name] |= {
                "uncertainty": self.uncertainty[name].to_json(),
                "chance_best": part,
            }
        return {
            "strategies": strategies,
            "baseline": self.scenario.baseline,
            "best_rule": self.best_rule,
            "broken_limits": self.broken_limits,
        }

    def describe(self) -> Iterator[Block]:
        context, totals, names = self._context(), self._totals(), list(self.strategies)
        minimised, outcomes = counted(context.objective), self.strategies.values()
        before = self.strategies[self.scenario.baseline].objective
        columns = {
            capital(minimised): [number(each.objective) for each in outcomes],
            "Change": [change(each.objective, before) for each in outcomes],
            **{capital(counted(m)): list(map(number, totals[m])) for m in totals.columns[1:]},
            "Unused doses": [count(each.unused_doses) for each in outcomes],
        }
        if best := self.chance_best:
            expected = (self.uncertainty[name].objectives.mean() for name in names)
            columns[f"Expected {minimised}"] = list(map(number, expected))
            columns["Best in"] = [chance(best[name]) for name in names]
        labels = dict(zip(names, map(context.label, totals.index), strict=True))
        rows = list(zip(labels.values(), *columns.values(), strict=True))
        yield Table(f"Outcomes {context.span}", ["", *columns], rows)
        if best:
            sets = self.uncertainty[names[0]].sample
            yield f"Best in: the part of {sets} in which it has the fewest {minimised}."
        for name, limits in self.broken_limits.items():
            yield f"“{labels[name]}” breaks {joined(limits)}."
        if len(self.rules) > 1:
            yield f"The best simple rule is “{self.best_rule}”."

    def _totals(self) -> pd.DataFrame:
        """By measure, the objective first."""
        fields = {self.scenario.objective: "objective", "deaths": "total_deaths"}
        fields["infections"] = "infections"
        return self.table[list(fields.values())].set_axis(fields, axis=1).set_axis(self._outcomes())

    def _in_figures(self, name: str) -> str:
        return "baseline" if name == self.scenario.baseline else name

    def _plans(self) -> dict[str, Plan]:
        return {self._in_figures(name): plan for name, plan in self.plans.items()}

    def _outcomes(self) -> dict[str, Outcome]:
        return {self._in_figures(name): outcome for name, outcome in self.strategies.items()}

    def _chosen(self) -> str:
        """The best plan within the limits; of equals, the first."""
        names = [name for name in self.strategies if name != NO_VACCINE]
        return self._in_figures(self._best_of(names))

    @property
    def _first_figure(self) -> str:
        return "compare"

    @figure("compare")
    def _draw(self) -> Figure:
        from pipeline.plots.totals import draw_comparison

        context = self._context()
        breaking = [f"“{name}”" for name in self.broken_limits]
        within = 0 < len(breaking) < len(self.strategies) - 1
        heading = f"“{context.label(self._chosen())}” has the fewest {counted(context.objective)}"
        subtitle = f"Outcomes {context.span}, against the baseline (dashed line)."
        subtitle += f" {joined(breaking)} break{'s' * (len(breaking) == 1)} a limit." * bool(
            breaking
        )
        best = pd.Series(self.chance_best).rename(self._in_figures) if self.uncertainty else None
        heading += " within the limits" * within
        return draw_comparison(self._totals(), best, heading, subtitle, context)
