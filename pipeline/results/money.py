"""A scenario's words for money and health, and the totals that go with them."""

from math import ceil

import numpy as np

from pipeline.model.outcome import Outcome
from pipeline.plans.economics import DALYS, Economics
from pipeline.plans.ledger import ledger_of
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.timetable import doses_between
from pipeline.plots.labels import MoneyAxes
from pipeline.runtime.display import Table
from pipeline.runtime.wording import count, number, on_day
from pipeline.scenario.labels import labels_of
from pipeline.scenario.scenario import Scenario

MONEY_KEYS = ("qalys_lost", "care_cost", "vaccine_cost", "net_cost", "spent")


class MoneyWords:
    def __init__(self, scenario: Scenario) -> None:
        self._economics = scenario.programme.economics or Economics()
        in_dalys = self._economics.health == DALYS
        self.qaly = "DALY" if in_dalys else "QALY"
        self.gained = "DALYs avoided" if in_dalys else "QALYs gained"

    def money(self, value: float) -> str:
        return self.in_currency(number(value))

    def in_currency(self, text: str) -> str:
        return f"{text} {self._economics.currency}".rstrip()

    def titled(self, title: str) -> str:
        """A column's or an axis's title, with the currency."""
        return f"{title} ({self._economics.currency})" if self._economics.currency else title

    @property
    def threshold(self) -> str:
        return f"{self.money(self._economics.per_qaly)} a {self.qaly}"

    @property
    def axes(self) -> MoneyAxes:
        worth = self.titled(f"Worth of a {self.qaly}")
        extra = self.titled("Extra cost")
        return MoneyAxes(self.gained, extra, worth, self._economics.per_qaly, self.threshold)


def doses_given(outcome: Outcome) -> float:
    return sum(outcome.first_doses.values()) + sum(outcome.second_doses.values())


def total_of(outcome: Outcome, measure: str) -> float:
    return sum(outcome.by_region(measure).values())


def whole_order(outcome: Outcome) -> dict[str, int]:
    """The products of which any is needed, each rounded up to whole doses."""
    order = {name: _whole(doses) for name, doses in (outcome.order or {}).items()}
    return {name: doses for name, doses in order.items() if doses}


def events_of_note(scenario: Scenario) -> list[str]:
    """Deaths, and the events that the scenario values, labels or limits, such as admissions."""
    programme = scenario.programme
    named = [*(programme.economics or Economics()).measures, *labels_of(scenario.document)]
    named += [f"entered.{stage}" for stage in programme.occupancy]
    events = (m for m in named if m == "infections" or m.startswith("entered."))
    return list(dict.fromkeys(["deaths", *(m for m in events if m != "entered.D")]))


def money_columns(scenario: Scenario | None, outcome: Outcome) -> dict[str, float]:
    """For a table with a row for each plan; none without [economics]."""
    if not (scenario and scenario.programme.economics):
        return {}
    columns = {key: getattr(outcome, key) for key in MONEY_KEYS}
    return columns | {f"order of {name}": doses for name, doses in (outcome.order or {}).items()}


def doses_bought(scenario: Scenario, plan: Plan, edges: np.ndarray) -> np.ndarray:
    """Those given between each two of the `edges`, with their wastage; by vaccine and interval."""
    first = ledger_of(scenario, planned_doses(scenario, plan)).first
    bought = doses_between(scenario, first, edges).sum(axis=(2, 3))
    for stock in scenario.programme.stocks:
        bought[list(stock.vaccines)] /= 1 - stock.wastage
    return bought


def order_tables(scenario: Scenario, plan: Plan) -> list[Table]:
    """Each product's order by the round in which it is used, if there are several."""
    edges = np.unique(np.maximum(scenario.round_edges, scenario.counted_from))
    if len(edges) < 3 or not scenario.programme.economics:
        return []
    bought, stocks = doses_bought(scenario, plan, edges), scenario.programme.stocks
    by_round = np.array([stock.of(bought) for stock in stocks]).T
    names = [on_day(day, scenario.start) for day in edges[:-1]]
    rows = [[name, *map(_whole_text, row)] for name, row in zip(names, by_round, strict=True)]
    header = ["Round from", *(scenario.vaccines[stock.owner] for stock in stocks)]
    total = ["All rounds", *map(_whole_text, by_round.sum(axis=0))]
    return [Table("Doses to order, with wastage", header, rows, total)]


def _whole(doses: float) -> int:
    return ceil(round(doses, 3))


def _whole_text(doses: float) -> str:
    return count(_whole(doses))
