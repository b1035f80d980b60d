"""A scenario's words for money and health, and the totals that go with them."""

from math import ceil

from pipeline.model.outcome import Outcome
from pipeline.plans.economics import DALYS, Economics
from pipeline.plots.labels import MoneyAxes
from pipeline.runtime.wording import number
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
    order = {name: ceil(round(doses, 3)) for name, doses in (outcome.order or {}).items()}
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
