"""The best whole-district campaigns found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeline.results.base import figure, file, records
from pipeline.results.optimum import OptimizeResult
from pipeline.results.outcomes import context_of
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import capital, count, number, signed_percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class CampaignResult(OptimizeResult):
    """What `optimize` gives under `limits.campaigns`.

    `campaigns` has a row for each, in the order in which to run them. Its `averted` is what the
    objective would rise by without that campaign. `searched_objective` is the plan's objective,
    and `unrestricted_objective` that of the best plan found without the limit; for a robust plan,
    both are over the search's sample. `too_large` are regions that the stock can never cover.
    """

    campaigns: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    searched_objective: float = 0.0
    unrestricted_objective: float | None = None
    too_large: tuple[str, ...] = ()

    @property
    def cost_of_campaigns(self) -> float | None:
        """The part by which the objective is higher than it could be without the limit."""
        if (free := self.unrestricted_objective) is None:
            return None
        return (self.searched_objective - free) / max(abs(free), 1e-9)

    @file("result.json")
    def to_json(self) -> dict[str, Any]:
        dated = dict.fromkeys(["from", "to"] if self.scenario.start else [], str)
        return super().to_json() | {
            "campaigns": records(self.campaigns.astype(dated)),
            "unrestricted_objective": self.unrestricted_objective,
            "cost_of_campaigns": self.cost_of_campaigns,
            "too_large": list(self.too_large),
        }

    def describe_campaigns(self) -> Iterator[Block]:
        unit, named = context_of(self.scenario).noun(), len(self.scenario.vaccines) > 1
        rows = [
            [
                f"{row['rank']}. {row['region']}" + (f" ({row['vaccine']})" if named else ""),
                *(str(row["from"]), str(row["to"]), count(row["doses"])),
                *(f"{row['coverage']:.0%}", number(row["averted"])),
            ]
            for row in records(self.campaigns)
        ]
        header = ["Campaign", "From", "To", "Doses", "Of the willing", f"{capital(unit)} averted"]
        yield Table("", header, rows) if rows else "The plan has no campaign."
        if self.cost_of_campaigns is not None and self.unrestricted_objective is not None:
            yield (
                f"Whole campaigns cost {signed_percent(self.cost_of_campaigns)} in {unit}: "
                f"{number(self.searched_objective)}, where doses shared freely would give "
                f"{number(self.unrestricted_objective)}."
            )

    def _of_search(self) -> Iterator[Block]:
        return self.describe_campaigns()

    @file("campaigns.csv")
    def _campaigns(self) -> pd.DataFrame:
        return self.campaigns

    @figure("waterfall", when=lambda _: False)
    def _draw_waterfall(self) -> Figure:
        raise NotImplementedError("This search has no starts to draw.")

    @figure("campaigns", when=lambda result: len(result.campaigns))
    def _draw_campaigns(self) -> Figure:
        from pipeline.plots.campaigns import draw_campaigns

        edges = self.scenario.plan_edges
        return draw_campaigns(self.campaigns, edges, self.cost_of_campaigns, self._context())
