"""What plans and rules would have done on past reports."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.plans.plan import Plan
from pipeline.plans.programme import BY_CASES
from pipeline.results.base import Result, figure, file
from pipeline.results.gain import Gain, percent
from pipeline.results.outcomes import context_of
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import amount, capital, number, on_day, signed_percent
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLANNED, ONCE, HINDSIGHT, GIVEN = "planned", "planned-once", "hindsight", "given"
_LABELS = {
    PLANNED: "Our plans",
    ONCE: "Our first plan alone",
    BY_CASES: "By cases",
    "pro-rata": "Pro rata",
    "oldest-first": "Oldest first",
    GIVEN: "The doses really given",
    HINDSIGHT: "Hindsight",
}
# A region counts as worse off above this part of the baseline's objective.
_WORSE = 0.01


@dataclass(frozen=True, eq=False)
class Replayed:
    """One way of planning, in the world. Counts run from the first plan's day."""

    days: np.ndarray
    objective: np.ndarray  # day, region; the running total
    deaths: np.ndarray  # region
    pending_deaths: float  # still due at the end
    direct: float
    doses: np.ndarray  # interval between `days`, region; first doses

    @property
    def model(self) -> float:
        return float(self.objective[-1].sum())


@dataclass(frozen=True, eq=False)
class ReplayResult(Result):
    """`scenario` is the world: the fit to all reports, with plans beginning on the first of `days`.

    `ways` has "planned", "by-cases", the baseline, each strategy and "hindsight". It also has
    "planned-once" if the plan was revised, and "given" if doses were really given. `promised` is
    the gain that was expected of the `first_plan`, when it was made.
    """

    scenario: Scenario
    every: float
    constraint: ConstraintName
    days: tuple[float, ...]
    series: str  # the reports of the direct score
    ways: dict[str, Replayed] = field(repr=False)
    first_plan: Plan = field(repr=False)
    promised: Gain | None = None
    warnings: tuple[str, ...] = ()

    @property
    def change(self) -> dict[str, dict[str, float]]:
        """Each way's scores less the baseline's, as parts of those: −0.1 is a tenth fewer.

        They are `model`, `direct`, and `deaths_with_due`, which counts the deaths still due too.
        """
        scores = {
            name: {
                "model": way.model,
                "direct": way.direct,
                "deaths_with_due": float(way.deaths.sum()) + way.pending_deaths,
            }
            for name, way in self.ways.items()
        }
        before = scores[self.scenario.baseline]
        return {
            name: {key: (own[key] - before[key]) / max(abs(before[key]), 1e-9) for key in own}
            for name, own in scores.items()
        }

    @property
    @file("replay.csv")
    def table(self) -> pd.DataFrame:
        """A row for each way and region, with its objective, deaths and first doses."""
        frames = [
            pd.DataFrame(
                {"way": name, "region": self.scenario.regions, "objective": way.objective[-1]}
                | {"deaths": way.deaths, "doses": way.doses.sum(axis=0)}
            )
            for name, way in self.ways.items()
        ]
        return pd.concat(frames, ignore_index=True)

    @file("replay.json")
    def to_json(self) -> dict[str, Any]:
        s = self.scenario
        return {
            "change": self.change,
            "objective": {name: way.model for name, way in self.ways.items()},
            "by_region": {
                name: dict(zip(s.regions, way.objective[-1].tolist(), strict=True))
                for name, way in self.ways.items()
            },
            "baseline": s.baseline,
            "promised": self.promised and self.promised.to_json(),
            "plans": [str(s.date_of(day) or day) for day in self.days],
            **{name: getattr(self, name) for name in ("every", "constraint", "series", "warnings")},
        }

    def describe(self) -> Iterator[Block]:
        s, changes = self.scenario, self.change
        before, unit = self.ways[s.baseline].objective[-1], context_of(s).noun()
        titles = {"model": "Model score", "direct": "Direct score"}
        if s.objective == "deaths":
            titles["deaths_with_due"] = "With deaths due"
        rows = []
        for name, label in self._labels().items():
            way = self.ways[name]
            worse = (way.objective[-1] > before + _WORSE * abs(before) + 0.5).sum()
            scores = [
                *(signed_percent(changes[name][key]) for key in titles),
                f"{worse} of {len(before)}",
            ]
            rows.append(
                [
                    label,
                    number(way.model),
                    *(["" for _ in scores] if name == s.baseline else scores),
                ]
            )
        header = ["", capital(unit), *titles.values(), "Regions over 1% worse"]
        yield Table(f"Against the baseline, {context_of(s).span}", header, rows)
        yield self._setting()
        if self.promised:
            scored = changes.get(ONCE, changes[PLANNED])["model"]
            yield (
                f"The first plan promised a gain of {percent(self.promised.part)} "
                f"({self.promised.range_words}), and gained {percent(-scored)} in the model."
            )
        yield (
            f"Neither score is the truth. The model score counts {unit} in a fit to all the "
            "reports, and rewards spreading doses. The direct score takes from the reported "
            f"{self.series} only those whom the doses would have protected themselves, and rewards "
            "concentrating them."
        )

    def _labels(self) -> dict[str, str]:
        """In the order shown: the baseline, the rules, and then the plans."""
        baseline, last = self.scenario.baseline, (BY_CASES, ONCE, PLANNED, HINDSIGHT)
        names = [baseline, *(n for n in self.ways if n not in last), *last]
        labels = {name: _LABELS.get(name, name) for name in names if name in self.ways}
        return labels | {baseline: context_of(self.scenario).label("baseline")}

    def _setting(self) -> str:
        plans = {"none": "unrestricted", "pareto": "Pareto", "even": "even"}[self.constraint]
        text = f"{amount(len(self.days), f'{plans} plan')} from "
        text += on_day(self.days[0], self.scenario.start)
        if len(self.days) > 1:
            text += f", every {amount(self.every, 'day')} while doses lasted"
        return f"{text}. The plans and the rule by cases knew only earlier reports."

    @figure("replay")
    def _draw(self) -> Figure:
        from pipeline.plots.replay import draw_replay

        labels, before = self._labels(), self.ways[self.scenario.baseline]
        courses = {
            name: (self.ways[name].objective - before.objective).sum(axis=1) for name in labels
        }
        changes = pd.DataFrame(self.change).T.loc[list(labels)[1:]]
        averted = -pd.DataFrame(courses, index=before.days)[changes.index]
        return draw_replay(changes, averted, labels, self._setting(), context_of(self.scenario))
