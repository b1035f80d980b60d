"""One week's fit, plan and forecast."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.programme import BY_CASES
from pipeline.results.advice import ADVISED_RULE
from pipeline.results.base import Output, Result, figure, file
from pipeline.results.brief import Brief
from pipeline.results.campaigns import CampaignResult
from pipeline.results.changes import UpdateChanges
from pipeline.results.fit import FitResult
from pipeline.results.forecast import ForecastResult
from pipeline.results.gain import Gain, percent
from pipeline.results.optimum import OptimizeResult
from pipeline.results.outcomes import context_of, first_doses
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import amount, capital, chance, count, on_day
from pipeline.scenario.fit import fitted_to
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

IN_FORCE = "plan-in-force"
_NEXT_DAYS, _MOST_SHOWN = 14, 12


@dataclass(frozen=True, eq=False)
class UpdateResult(Result):
    """It has the files and figures of its `fit`, its plan (`optimum`), `forecast` and `brief`.

    `gains` has what the plan is expected to gain on the baseline, on each other rule and on the
    "plan-in-force". `changes` is None for a first update. `outlook` is the objective's expected
    running total under the plan, by day from 0 and region. `first_day` is that of the first plan.
    """

    date: datetime.date
    fit: FitResult = field(repr=False)
    optimum: OptimizeResult = field(repr=False)
    forecast: ForecastResult = field(repr=False)
    brief: Brief = field(repr=False)
    gains: dict[str, Gain]
    changes: UpdateChanges | None
    first_day: float
    outlook: np.ndarray = field(repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def scenario(self) -> Scenario:
        """The fitted scenario, in which the plan begins."""
        return self.optimum.scenario

    @property
    def plan(self) -> Plan:
        return self.optimum.plan

    @property
    def allocation(self) -> pd.DataFrame:
        return self.optimum.allocation

    @file("result.json")
    def to_json(self) -> dict[str, Any]:
        return self.optimum.to_json() | {
            "date": str(self.date),
            "plans_from": str(self.scenario.date_of(self.scenario.plan_start)),
            "gains": {name: each.to_json() for name, each in self.gains.items()},
            "changes": self.changes and self.changes.to_json(),
            "fit_error": self.fit.error,
            "warnings": list(self.warnings),
        }

    def describe(self) -> Iterator[Block]:
        s, context = self.scenario, context_of(self.scenario)
        yield (
            f"Update of {self.date}: {s.name}, fitted to {fitted_to(s)} with an error of "
            f"{self.fit.error:.0%}. The plan begins on {on_day(s.plan_start, s.start)}."
        )
        labels = {
            BY_CASES: "By cases",
            s.baseline: context.label("baseline"),
            IN_FORCE: "The plan in force",
        }
        rows = [
            [labels.get(name, name), percent(each.part), each.span, chance(each.chance_better)]
            for name, each in self.gains.items()
        ]
        caption = f"The plan's gain in {context_of(s).noun()}, {context.span}:"
        yield Table(caption, ["Against", "Expected", "5% to 95% range", "Chance of a gain"], rows)
        if isinstance(self.optimum, CampaignResult):
            yield from self.optimum.describe_campaigns()
        else:
            yield from self._next_doses()
        if (advice := self.brief.advice).is_rule and planned_doses(s, self.plan).any():
            yield (
                f"The plan is not clearly better than the simpler rule “{advice.follow}”, so the "
                f"brief advises that rule. To follow it, send out {ADVISED_RULE}.xlsx, and copy "
                f"{ADVISED_RULE}.csv over allocation.csv to make it the plan in force."
            )
        yield from self.changes.describe() if self.changes else ["This is the first update."]
        yield from self.forecast.notes
        yield s.note

    def _next_doses(self) -> Iterator[Block]:
        s, doses = self.scenario, planned_doses(self.scenario, self.plan).sum(axis=(0, 3))
        if doses.sum() < 1:
            yield "The plan has no doses left to give."
            return
        soon = s.plan_edges[:-1] < s.plan_start + _NEXT_DAYS
        first, whole = doses[soon].sum(axis=0), doses.sum(axis=0)
        order = [at for at in np.lexsort((-whole, -first.round())).tolist() if whole[at] >= 0.5]
        rows = [[s.regions[at], count(first[at]), count(whole[at])] for at in order[:_MOST_SHOWN]]
        header = ["Region", f"By {on_day(s.plan_edges[soon.sum()] - 1e-6, s.start)}", "In all"]
        total = ["All", count(first.sum()), count(whole.sum())]
        yield Table(f"{capital(first_doses(s))}:", header, rows, total)
        if hidden := len(order) - len(rows):
            yield f"plan.xlsx has every date, and {amount(hidden, 'more region')}."

    def _outputs(self) -> list[Output]:
        """Those of the search itself are left out, as nobody needs them every week."""
        parts = [each for part in self._parts() for each in part._outputs()]
        taken = {"result.json", "starts.h5", "waterfall"}
        return [*super()._outputs(), *(each for each in parts if each.name not in taken)]

    def _inputs(self) -> list[Path]:
        return list(dict.fromkeys(path for part in self._parts() for path in part._inputs()))

    def _parts(self) -> tuple[Result, ...]:
        return self.optimum, self.forecast, self.fit, self.brief

    @file("changes.csv", when=lambda result: result.changes)
    def _changes(self) -> pd.DataFrame:
        assert self.changes
        return self.changes.regions

    @figure("changes", when=lambda result: result.changes)
    def _draw_changes(self) -> Figure:
        from pipeline.plots.update import draw_changes

        assert self.changes
        claim = self.gains[IN_FORCE].claim(context_of(self.scenario).noun())
        gain = f"Against the plan in force, the new plan {claim}."
        heading = f"{amount(self.changes.doses_moved, 'dose')} move since {self.changes.since}"
        return draw_changes(self.changes.regions, heading, gain, context_of(self.scenario))
