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
from pipeline.results.breakdown import breakdown_tables
from pipeline.results.committee import NO_VACCINE as NO_VACCINE
from pipeline.results.committee import CommitteeTables
from pipeline.results.efficiency import chance_least
from pipeline.results.gain import TIE, Gain, percent
from pipeline.results.money import MoneyWords, money_columns
from pipeline.results.uncertain import UncertainOutcome, sampling_note
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import capital, chance, change, count, joined, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OPTIMIZED = "optimized"


@dataclass(frozen=True)
class CompareResult(CommitteeTables):
    """Each plan's outcome in `strategies`, by name.

    The names are "none" (no further vaccine), the baseline's, those of the scenario's strategies
    and of the given plans, and "optimized". `rules` are the names that are rules of priority.
    `broken_limits` has an entry for each plan that breaks any. With [economics] there are also
    the tables `cost_effectiveness` and, under uncertainty, `plane` and `acceptability`.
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
        """The rule with the least expected objective, within the limits if any keeps to them."""
        return self.best_of(self.rules)

    def best_of(self, names: Sequence[str]) -> str:
        """As `best_rule`, among these plans."""
        kept = [name for name in names if name not in self.broken_limits] or names
        least = min(map(self.objective_of, kept))
        return next(name for name in kept if self.objective_of(name) <= least + TIE * abs(least))

    def objective_of(self, name: str) -> float:
        """A plan's objective; under uncertainty, its mean over the parameter sets."""
        return float(np.mean(self._objectives(name)))

    def deaths_of(self, name: str) -> dict[str, float]:
        """A plan's deaths by region; under uncertainty, their means."""
        scored = self.uncertainty.get(name)
        return scored.expected_deaths if scored else self.strategies[name].deaths

    def burdens_of(self, name: str) -> dict[str, float]:
        """As `deaths_of`, in the measure on which regions are compared with their baseline."""
        if scored := self.uncertainty.get(name):
            return scored.expected_burdens or scored.expected_deaths
        return self.strategies[name].by_region(self.scenario.programme.fairness)

    def gain(self, name: str, over: str | None = None) -> Gain:
        """What a plan gains on another, by default on the baseline."""
        return Gain.between(
            self._objectives(over or self.scenario.baseline), self._objectives(name)
        )

    def _objectives(self, name: str) -> np.ndarray | float:
        scored = self.uncertainty.get(name)
        return scored.objectives if scored else self.strategies[name].objective

    @property
    def chance_best(self) -> dict[str, float]:
        """How often each plan has the least objective over the draws. A tie is shared."""
        if not self.uncertainty:
            return {}
        objectives = np.array([each.objectives for each in self.uncertainty.values()])
        return dict(zip(self.uncertainty, chance_least(objectives).tolist(), strict=True))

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
            rows.append(row | money_columns(self.scenario, each))
        return pd.DataFrame(rows)

    @file("compare.json")
    def to_json(self) -> dict[str, Any]:
        strategies = {name: Outcome.to_json(each) for name, each in self.strategies.items()}
        for name, part in self.chance_best.items():
            strategies[name] |= {
                "uncertainty": self.uncertainty[name].to_json(),
                "chance_best": part,
                "expected_gain": self.gain(name).to_json(),
            }
        return {
            "strategies": strategies,
            "baseline": self.scenario.baseline,
            "best_rule": self.best_rule,
            "broken_limits": self.broken_limits,
            **self._committee_json(),
        }

    def describe(self) -> Iterator[Block]:
        context, totals = self._context(), self._totals()
        minimised, outcomes = context.noun(), self.strategies.values()
        labels = dict(zip(self.strategies, map(context.label, totals.index), strict=True))
        if self.uncertainty:
            yield from self._of_uncertainty(labels)
        before = self.strategies[self.scenario.baseline].objective
        columns = {
            capital(minimised): [number(each.objective) for each in outcomes],
            "Change": [change(each.objective, before) for each in outcomes],
            **{capital(context.noun(m)): list(map(number, totals[m])) for m in totals.columns[1:]},
            "Unused doses": [count(each.unused_doses) for each in outcomes],
        }
        if self.scenario.programme.economics and self.scenario.programme.dose_costs.any():
            spent = MoneyWords(self.scenario).titled("Spent")
            columns[spent] = [count(each.spent or 0) for each in outcomes]
        rows = list(zip(labels.values(), *columns.values(), strict=True))
        guess = ", at the scenario's own values" if self.uncertainty else ""
        yield Table(f"Outcomes {context.span}{guess}", ["", *columns], rows)
        for name, limits in self.broken_limits.items():
            yield f"“{labels[name]}” breaks {joined(limits)}."
        if len(self.rules) > 1:
            yield f"The best simple rule is “{self.best_rule}”."
        yield from self._committee_blocks(labels)
        titled = {labels[name]: each for name, each in self.strategies.items()}
        yield from breakdown_tables(titled, self.scenario)

    def _of_uncertainty(self, labels: dict[str, str]) -> Iterator[Block]:
        minimised, best, rows = self._context().noun(), self.chance_best, []
        gains = {name: self.gain(name) for name in labels if name != self.scenario.baseline}
        for name, label in labels.items():
            gain = [percent(gains[name].part), gains[name].span] if name in gains else ["", ""]
            rows.append([label, *gain, number(self.objective_of(name)), chance(best[name])])
        header = ["", "Expected gain", "5% to 95% range", f"Expected {minimised}", "Best in"]
        score = self.uncertainty[self.scenario.baseline]
        yield Table(f"Gains on the baseline, on {score.sample}", header, rows)
        yield (
            f"Best in: the part of those in which it has the fewest {minimised}. "
            + sampling_note(score, list(gains.values()))
        )

    def _totals(self) -> pd.DataFrame:
        """By measure, the objective first."""
        fields = {self.scenario.objective: "objective", "deaths": "total_deaths"}
        fields["infections"] = "infections"
        return self.table[list(fields.values())].set_axis(fields, axis=1).set_axis(self._outcomes())

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        return (({"strategy": name}, outcome) for name, outcome in self.strategies.items())

    def _plans(self) -> dict[str, Plan]:
        return {self._in_figures(name): plan for name, plan in self.plans.items()}

    def _outcomes(self) -> dict[str, Outcome]:
        return {self._in_figures(name): outcome for name, outcome in self.strategies.items()}

    def _scores(self) -> dict[str, UncertainOutcome]:
        return {self._in_figures(name): score for name, score in self.uncertainty.items()}

    def _chosen(self) -> str:
        """The best plan within the limits; of equals, the first."""
        names = [name for name in self.strategies if name != NO_VACCINE]
        return self._in_figures(self.best_of(names))

    @property
    def _first_figure(self) -> str:
        return "compare"

    @figure("compare")
    def _draw(self) -> Figure:
        from pipeline.plots.totals import draw_comparison

        context, breaking = self._context(), [f"“{name}”" for name in self.broken_limits]
        heading = f"“{context.label(self._chosen())}” has the fewest {context.noun()}"
        if 0 < len(breaking) < len(self.strategies) - 1:
            heading += " within the limits"
        subtitle = f"Outcomes {context.span}, against the baseline (dashed line)."
        if breaking:
            subtitle += f" {joined(breaking)} {'break' if breaking[1:] else 'breaks'} a limit."
        totals, best = self._totals(), None
        if self.uncertainty:
            scores, context = self.uncertainty.values(), self._context(of_one_guess=False)
            expected = {context.objective: [score.expected_objective for score in scores]}
            expected["deaths"] = [score.expected_total_deaths for score in scores]
            totals = pd.DataFrame(expected, totals.index)
            best, subtitle = (
                pd.Series(self.chance_best).rename(self._in_figures),
                f"Expected o{subtitle[1:]}",
            )
        return draw_comparison(totals, best, self._claim() or heading, subtitle, context)
