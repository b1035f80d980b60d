"""Where every dose goes. Doses have axes (vaccine, period, region, age)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.stock import Stock
from pipeline.plans.supply import net_deliveries, periods_kept
from pipeline.plans.timetable import given_before, in_round, open_periods, owed, second_doses


def still_willing(logistics: Logistics) -> np.ndarray:
    """Willing people whom the history has not covered, by round, region and age."""
    given = given_before(logistics, logistics.round_edges).sum(axis=0)
    return np.maximum(logistics.willing_by_round - given, 0)


@dataclass(frozen=True, eq=False)
class Ledger:
    """From the plan's start: opening stock + deliveries + shortfall
    = first + second + unused + wasted + expired + last stock.

    A stock's counts are under the vaccine that is delivered.
    """

    first: np.ndarray  # without any beyond a group's willing people
    second: np.ndarray
    opening: np.ndarray  # vaccine; below 0 if the history has used doses ahead of their delivery
    stock: np.ndarray  # vaccine, period; at the period's end
    unused: np.ndarray  # vaccine, period; left over with no storage, or sent to nobody
    wasted: np.ndarray  # vaccine, period
    expired: np.ndarray  # vaccine, period
    shortfall: np.ndarray  # vaccine; doses given that no delivery ever covers
    due_later: np.ndarray  # vaccine; second doses due after the horizon


def ledger_of(logistics: Logistics, planned: np.ndarray) -> Ledger:
    first, programme = accepted(logistics, planned), logistics.programme
    second = second_doses(logistics, first)
    opening, shortfall = np.zeros((2, len(logistics.vaccines)))
    stored, unused, wasted, expired = np.zeros((4, *logistics.supply.shape))
    for stock in programme.stocks:
        at = stock.owner
        store = _store(logistics, stock, stock.of(planned + second).sum(axis=(1, 2)))
        opening[at], stored[at], shortfall[at] = store.opening, store.left, store.shortfall
        unused[at] = stock.of(planned - first).sum(axis=(1, 2)) + store.unused
        wasted[at], expired[at] = stock.wastage * logistics.supply[at], store.expired
    two_doses = np.array([bool(vaccine.second) for vaccine in programme.vaccines])
    ahead = owed(logistics, np.array([logistics.plan_start, 1e9])).sum(axis=(1, 2, 3))
    later = np.maximum(ahead + (first - second).sum(axis=(1, 2, 3)) * two_doses, 0)
    return Ledger(first, second, opening, stored, unused, wasted, expired, shortfall, later)


def accepted(logistics: Logistics, planned: np.ndarray) -> np.ndarray:
    """The planned first doses that willing people are left for."""
    sent = planned.sum(axis=0)
    taken = np.zeros(sent.shape)
    for periods, willing in zip(in_round(logistics), still_willing(logistics), strict=True):
        so_far = np.minimum(sent[periods].cumsum(axis=0), willing)
        taken[periods] = np.diff(so_far, axis=0, prepend=0)
    kept = np.divide(taken, sent, out=np.ones_like(sent), where=sent > 0)
    return planned * np.where(kept > 1 - 1e-9, 1, kept)


class _Store(NamedTuple):
    """One stock from the plan's start; the arrays are by period."""

    opening: float
    left: np.ndarray
    unused: np.ndarray
    expired: np.ndarray
    shortfall: float


def _store(logistics: Logistics, stock: Stock, use: np.ndarray) -> _Store:
    """The oldest doses are given first, so running totals say what is left of each delivery."""
    (usable, spent), kept = net_deliveries(logistics, stock), periods_kept(logistics, stock)
    ends, ahead = logistics.boundaries[1:], np.diff(logistics.plan_edges) > 0
    delivered, out_of_date = usable.cumsum(), ends >= stock.expires - 1e-9
    to_come = logistics.supply[stock.owner] * (1 - stock.wastage)
    left, lost = np.zeros((2, logistics.periods))
    gone, opening, shortfall = 0.0, 0.0, 0.0
    for period in range(logistics.periods):
        gone += spent[period]
        if period == ahead.argmax() and ahead[period]:
            opening = delivered[period] - to_come[period] - gone
        gone += use[period]
        too_old = delivered[period - kept] if period >= kept else 0
        lost[period] = max((delivered[period] if out_of_date[period] else too_old) - gone, 0)
        gone += lost[period]
        left[period] = max(delivered[period] - gone, 0)
        # With storage, doses used ahead of their delivery come out of the next deliveries.
        if not kept or period == logistics.periods - 1:
            shortfall += max(gone - delivered[period], 0) * ahead[period]
            gone = min(gone, delivered[period])
    expires = logistics.programme.storage | (ends > stock.expires + 1e-9)
    return _Store(opening, left, lost * ahead * ~expires, lost * ahead * expires, shortfall)


def left_for_being_late(logistics: Logistics, planned: np.ndarray) -> float:
    """Doses that willing people could have, in periods whose doses act only after the horizon."""
    ledger = ledger_of(logistics, planned)
    onset = np.array([vaccine.onset_days for vaccine in logistics.programme.vaccines])
    late = logistics.plan_edges[:-1] + onset[:, None] >= logistics.days
    late &= open_periods(logistics)
    used, spare = (ledger.first + ledger.second).sum(axis=(2, 3)), 0.0
    for stock in logistics.programme.stocks:
        left = (logistics.supply - ledger.wasted)[stock.owner] - stock.of(used)
        spare += max(left[late[stock.owner]].sum(), 0)
    waiting = still_willing(logistics)[-1] - ledger.first[:, in_round(logistics)[-1]].sum(
        axis=(0, 1)
    )
    open_to = logistics.eligible[late.any(axis=1)].any(axis=0)
    return float(min(spare, waiting[:, open_to].sum()))
