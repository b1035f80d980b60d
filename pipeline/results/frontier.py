"""The best plans as the loss allowed to any region grows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeline.model.outcome import Outcome
from pipeline.plans.plan import Plan
from pipeline.results.base import figure, file
from pipeline.results.breakdown import BrokenDown
from pipeline.results.money import money_columns
from pipeline.results.outcomes import context_of
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import capital, change, number
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class FrontierPoint(Outcome):
    """Losses are parts of a region's baseline deaths; `allowed_loss` is None for no limit.

    A shadow price is the lives saved in all by allowing one more death in that region.
    """

    allowed_loss: float | None
    largest_loss: float
    shadow_prices: dict[str, float]
    plan: Plan = field(repr=False)
    converged: bool = True

    def to_json(self) -> dict[str, Any]:
        losses = {"allowed_loss": self.allowed_loss, "largest_loss": self.largest_loss}
        return (
            losses
            | super().to_json()
            | {"shadow_prices": self.shadow_prices, "converged": self.converged}
        )


@dataclass(frozen=True)
class FrontierResult(BrokenDown):
    """`points` run from the Pareto plan to the unrestricted one."""

    baseline: Outcome
    points: tuple[FrontierPoint, ...]
    scenario: Scenario | None = field(default=None, compare=False)

    @property
    def shadow_prices(self) -> dict[str, float]:
        """Those of the Pareto constraints."""
        return self.points[0].shadow_prices

    @property
    def price_of_fairness(self) -> float:
        """The deaths that the Pareto constraints add."""
        return self.points[0].total_deaths - self.points[-1].total_deaths

    @property
    @file("frontier.csv")
    def table(self) -> pd.DataFrame:
        """A row for each point."""
        return pd.DataFrame(
            {
                "allowed_loss": point.allowed_loss,
                "largest_loss": point.largest_loss,
                "total_deaths": point.total_deaths,
                **{f"deaths in {region}": deaths for region, deaths in point.deaths.items()},
                "objective": point.objective,
                **money_columns(self.scenario, point),
            }
            for point in self.points
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "baseline": self.baseline.to_json(),
            "points": [point.to_json() for point in self.points],
            "shadow_prices": self.shadow_prices,
            "price_of_fairness": self.price_of_fairness,
        }

    def describe(self) -> Iterator[Block]:
        minimised = context_of(self.scenario).noun()
        other = minimised != "deaths"
        rows = [
            [
                "unlimited" if point.allowed_loss is None else f"{point.allowed_loss:.1%}",
                f"{point.largest_loss:.1%}",
                *([number(point.total_deaths)] if other else []),
                number(point.objective),
                change(point.objective, self.baseline.objective),
            ]
            for point in self.points
        ]
        totals = ["Total deaths", capital(minimised)] if other else ["Total deaths"]
        yield Table("", ["Loss allowed", "Largest loss", *totals, "Change"], rows)
        if not self.shadow_prices:
            yield "The Pareto constraints leave too little room for shadow prices to be defined."
            return
        yield Table(
            f"{capital(minimised)} avoided in all by allowing one more death in a region, "
            "at the Pareto plan:",
            ["Region", "Shadow price"],
            [[region, f"{price:.3f}"] for region, price in self.shadow_prices.items()],
        )

    def _keyed_outcomes(self) -> Iterator[tuple[dict[str, object], Outcome]]:
        return (({"allowed_loss": point.allowed_loss}, point) for point in self.points)

    @figure("frontier")
    def _draw(self) -> Figure:
        from pipeline.plots.frontier import draw_frontier

        losses = [p.largest_loss if p.allowed_loss is None else p.allowed_loss for p in self.points]
        curve = pd.Series([point.objective for point in self.points], losses)
        channel, context = self.points[-1].plan.channel, context_of(self.scenario)
        return draw_frontier(curve, self.baseline.objective, self.shadow_prices, channel, context)
