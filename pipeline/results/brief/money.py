"""The brief's sentences on the order, its cost and the groups left out."""

from collections.abc import Iterator, Sequence

from pipeline.results.brief.rounding import roughly
from pipeline.results.comparison import CompareResult
from pipeline.results.money import MoneyWords, whole_order
from pipeline.results.underserved import UnderservedGroup, when_short
from pipeline.runtime.wording import joined
from pipeline.scenario.scenario import Scenario

_MOST_GROUPS = 3


def what_to_order(comparison: CompareResult, name: str) -> Iterator[str]:
    s = comparison.scenario
    if (economics := s.programme.economics) is None:
        return
    words, outcome = MoneyWords(s), comparison.strategies[name]
    order = [
        f"{roughly(doses)} doses of {vaccine}" for vaccine, doses in whole_order(outcome).items()
    ]
    if not order:
        yield "Order no vaccine."
        return
    yield f"Order about {joined(order)}."
    if not s.programme.dose_costs.any():
        return
    spent = (outcome.spent or 0, comparison.strategies[s.baseline].spent or 0)
    now, today = (words.in_currency(roughly(each)) for each in spent)
    against = "" if name == s.baseline else f"; today's rule costs {today}"
    yield f"With fees that costs {now}{against}."
    own = comparison.cost_effectiveness.set_index("strategy").loc[name]
    gained, extra = float(own["qalys_gained"]), float(own["extra_cost"])
    if extra <= 0:
        yield "It saves more in care than it costs."
    elif economics.qalys and gained > 0:
        worth = (
            f"; one is valued at {words.money(economics.per_qaly)}" if economics.per_qaly else ""
        )
        each = words.in_currency(roughly(extra / gained))
        yield f"Net of care saved, a {words.qaly} (a year in full health) costs {each}{worth}."


def who_is_underserved(
    scenario: Scenario, groups: Sequence[UnderservedGroup], noun: str
) -> Iterator[str]:
    for each in groups[:_MOST_GROUPS]:
        given = f"{roughly(each.doses)} doses" if each.doses >= 0.5 else "no doses"
        text = (
            f"{each.group}: {given}{when_short(scenario, each)}, against "
            f"{roughly(each.baseline_doses)} today."
        )
        if each.cost is not None and each.cost > 0:
            text += f" Keeping them covered adds {roughly(each.cost)} to the {noun}."
        yield text
    if rest := [each.group for each in groups[_MOST_GROUPS:]]:
        yield f"Far fewer doses also go to {joined(rest)}."
