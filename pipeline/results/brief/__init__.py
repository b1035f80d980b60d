"""One printed page for someone with two minutes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

from pipeline.plans.plan import Plan
from pipeline.plans.table import write_plan
from pipeline.results.advice import ADVISED_RULE, Advice, advise
from pipeline.results.base import Result, file
from pipeline.results.brief.words import BriefWords
from pipeline.results.comparison import OPTIMIZED, CompareResult
from pipeline.results.underserved import UnderservedGroup
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.display import Block
from pipeline.runtime.files import write_text
from pipeline.scenario.scenario import Scenario

BRIEF_FILE = "brief.html"


@dataclass(frozen=True)
class SupplyLevel:
    """The advice followed with this `part` of the supply to come, or of the budget.

    Under uncertainty the counts are means over a few parameter sets, the same at every level.
    """

    part: float
    objective: float
    deaths: float


@dataclass(frozen=True, eq=False)
class Brief(Result):
    """What to do, what it gains, who gets less, and what would change the advice.

    `comparison` has the plan as "optimized", beside the simple rules. `lever` is what the `levels`
    vary: "supply" or "budget". `news` are sentences on what has changed since the last brief.
    `underserved` are the groups that an advised plan gives much less than the baseline does.
    """

    comparison: CompareResult
    constraint: ConstraintName
    lever: str
    levels: tuple[SupplyLevel, ...]
    converged: bool = True
    news: tuple[str, ...] = ()
    underserved: tuple[UnderservedGroup, ...] = ()

    @property
    def scenario(self) -> Scenario:
        return self.comparison.scenario

    @property
    def advice(self) -> Advice:
        """`follow` is "optimized", or the simple rule that it is not clearly better than."""
        return advise(self.comparison, OPTIMIZED, self.constraint)

    @property
    def _advised_plan(self) -> Plan:
        return self.comparison.plans[self.advice.follow]

    @property
    def html(self) -> str:
        """The page, which needs no other file and no server."""
        import jinja2

        environment = jinja2.Environment(
            autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
        )
        template = resources.files(__package__).joinpath("brief.html.j2").read_text("utf-8")
        return environment.from_string(template).render(brief=self, words=BriefWords(self))

    @file("brief.json")
    def to_json(self) -> dict[str, Any]:
        follow, rule, over_rule = self.advice
        more: dict[str, Any] = {}
        if self.scenario.programme.economics:
            outcome = self.comparison.strategies[follow]
            more = {"order": outcome.order, "spent": outcome.spent}
            more["underserved"] = [vars(group) for group in self.underserved]
        return more | {
            "follow": follow,
            "rule": rule,
            "gain": self.comparison.gain(follow).to_json(),
            "plan_over_rule": over_rule and over_rule.to_json(),
            "lever": self.lever,
            "levels": [vars(level) for level in self.levels],
        }

    def describe(self) -> Iterator[Block]:
        words = BriefWords(self)
        yield f"{words.headline}. {words.what_to_do}"
        yield from words.what_to_order
        yield from (
            f"{card.title}: {card.number} {card.unit}. {card.detail}" for card in words.gains
        )
        yield from (*words.who_gets_less, *words.what_would_change)

    @file(BRIEF_FILE)
    def _page_writer(self) -> Callable[[Path], object]:
        return lambda path: write_text(path, self.html)

    @file(f"{ADVISED_RULE}.xlsx", when=lambda brief: brief.advice.is_rule)
    def _rule_workbook(self) -> Callable[[Path], object]:
        return partial(write_plan, self.scenario, self._advised_plan)

    @file(f"{ADVISED_RULE}.csv", when=lambda brief: brief.advice.is_rule)
    def _rule_table(self) -> Callable[[Path], object]:
        return partial(write_plan, self.scenario, self._advised_plan)
