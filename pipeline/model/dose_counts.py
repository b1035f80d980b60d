"""An outcome's counts of doses, and what they cost."""

from typing import Any, NamedTuple

import numpy as np

from pipeline.plans.history import overlap
from pipeline.plans.ledger import ledger_of
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.timetable import doses_between, given_before


class DoseCounts(NamedTuple):
    """The arrays end in the axes year, region and age."""

    first: np.ndarray
    second: np.ndarray
    cost: np.ndarray  # not discounted
    order: dict[str, float]
    rest: dict[str, Any]  # the outcome's other counts


def follows_timetable(logistics: Logistics) -> bool:
    """Whether doses are counted by the plan, as the state does not show those yet to act."""
    delayed = any(vaccine.onset_days for vaccine in logistics.programme.vaccines)
    return not logistics.programme.sends_all_supply or delayed or logistics.history is not None


def dose_counts(
    logistics: Logistics,
    plan: Plan,
    years: np.ndarray,
    first_moved: np.ndarray,
    second_moved: np.ndarray,
) -> DoseCounts:
    """`years` are the edges of the years; the model has `moved` so many people in each."""
    programme, ledger = logistics.programme, ledger_of(logistics, planned_doses(logistics, plan))
    both, bought = doses_between(logistics, ledger.first, years), np.zeros(len(logistics.vaccines))
    for stock in programme.stocks:
        bought[stock.owner] = stock.of(both).sum() / (1 - stock.wastage)
    cost = np.tensordot(programme.dose_costs, both, axes=1)
    order = dict(zip(logistics.vaccines, bought.tolist(), strict=True))
    if not follows_timetable(logistics):
        unused = max(0.0, float(logistics.supply.sum() - first_moved.sum()))
        return DoseCounts(first_moved, second_moved, cost, order, {"unused_doses": unused})
    first = np.einsum("yp,vpra->vyra", overlap(years, logistics.plan_edges), ledger.first)
    first += given_before(logistics, years)  # There are some only if all is history.
    acted = _acted(logistics, ledger.first)
    rest = {
        "unused_doses": float(ledger.unused.sum()),
        "stored_doses": float(ledger.stock[:, -1].sum()),
        "wasted_doses": float(ledger.wasted.sum()),
        "expired_doses": float(ledger.expired.sum()),
        "missed_doses": max(0.0, float(acted - first_moved.sum() - second_moved.sum())),
        "second_doses_due": float(ledger.due_later.sum()),
    }
    two_doses = [bool(vaccine.second) for vaccine in programme.vaccines]
    second = np.maximum(both - first, 0)[two_doses].sum(axis=0)
    return DoseCounts(first.sum(axis=0), second, cost, order, rest)


def _acted(logistics: Logistics, first: np.ndarray) -> float:
    """The doses that take effect while outcomes count."""
    acted = 0.0
    for at, vaccine in enumerate(logistics.programme.vaccines):
        for delay in [0, vaccine.after_days] if vaccine.second else [0]:
            span = np.array([logistics.counted_from, logistics.days]) - delay - vaccine.onset_days
            acted += overlap(span, logistics.plan_edges)[0] @ first[at].sum(axis=(1, 2))
            acted += given_before(logistics, span)[at].sum()
    return acted
