"""The bookkeeping of doses. It is linear in the first doses, and stays outside the ODE.

Doses have axes (vaccine, period, region, age), and count from the plan's start.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.plans.history import overlap
from pipeline.plans.logistics import Logistics
from pipeline.runtime.messages import show

# A table of whole doses may overdraw by its rounding: half a dose a row, up to this part.
_ROUNDING = 1e-3


def falling_due(logistics: Logistics) -> np.ndarray:
    """By vaccine, the part of a period's first doses (column) followed up in a period (row)."""
    edges = logistics.plan_edges
    due = np.zeros((len(logistics.vaccines), logistics.periods, logistics.periods))
    for at, vaccine in enumerate(logistics.programme.vaccines):
        if vaccine.second:
            due[at] = overlap(edges, edges + vaccine.after_days)
    return due


def given_before(logistics: Logistics, edges: np.ndarray) -> np.ndarray:
    """The history's first doses between `edges`, without any from the plan's start on."""
    if logistics.history is None:
        return np.zeros((len(logistics.vaccines), len(edges) - 1, *logistics.population.shape))
    return logistics.history.between(np.minimum(edges, logistics.plan_start))


def owed(logistics: Logistics, edges: np.ndarray | None = None) -> np.ndarray:
    """The second doses that the history leaves for each period, or between other `edges`."""
    edges = logistics.plan_edges if edges is None else edges
    due = np.zeros((len(logistics.vaccines), len(edges) - 1, *logistics.population.shape))
    for at, vaccine in enumerate(logistics.programme.vaccines):
        if vaccine.second:
            due[at] = given_before(logistics, edges - vaccine.after_days)[at]
    return due


def second_doses(logistics: Logistics, first: np.ndarray) -> np.ndarray:
    return np.einsum("vqp,vpra->vqra", falling_due(logistics), first) + owed(logistics)


def still_willing(logistics: Logistics) -> np.ndarray:
    """Willing people whom the history has not covered, by region and age."""
    given = given_before(logistics, np.array([0, logistics.plan_start])).sum(axis=(0, 1))
    return np.maximum(logistics.willing - given, 0)


def opening_stock(logistics: Logistics) -> np.ndarray:
    """Each vaccine's doses in store when the plan begins."""
    if not (logistics.history and logistics.programme.storage):
        return np.zeros(len(logistics.vaccines))
    past = np.array([0, logistics.plan_start])
    delivered = logistics.doses_per_day @ np.diff(np.minimum(logistics.boundaries, past[1]))
    used = (given_before(logistics, past) + owed(logistics, past)).sum(axis=(1, 2, 3))
    return np.maximum(delivered - used, 0)


class Budget(NamedTuple):
    """A vaccine's supply as rows: `use @ first doses by period + owed <= supply`.

    With storage each row counts all periods so far.
    """

    use: np.ndarray  # vaccine, row, period
    owed: np.ndarray  # vaccine, row, region
    supply: np.ndarray  # vaccine, row

    @property
    def room(self) -> np.ndarray:
        """What is left for first doses and their seconds; none where the history owes more."""
        return np.maximum(self.supply - self.owed.sum(axis=2), 0)


def budget(logistics: Logistics) -> Budget:
    own = np.eye(logistics.periods)
    counted = np.tri(logistics.periods) if logistics.programme.storage else own
    supply = logistics.supply @ counted.T + opening_stock(logistics)[:, None]
    return Budget(
        counted @ (own + falling_due(logistics)), counted @ owed(logistics).sum(axis=3), supply
    )


def affordable(nominal: Logistics, other: Logistics) -> np.ndarray:
    """The factors (vaccine, period) by which a plan in doses follows another supply.

    Doses that draw on earlier or later periods follow the scarcest, so that none is overdrawn.
    """
    ours, theirs = budget(nominal), budget(other).room
    ratio = np.divide(theirs, ours.room, out=np.full_like(theirs, np.inf), where=ours.room > 0)
    scarcest = np.where(ours.use > 0, ratio[:, :, None], np.inf).min(axis=1)
    return np.where(np.isfinite(scarcest), scarcest, 1)


class Overdraft(NamedTuple):
    message: str
    period: int
    vaccine: int


def overdrawn(logistics: Logistics, first: np.ndarray) -> list[Overdraft]:
    """The periods in which these first doses, and the second doses due, exceed the supply."""
    rows, stored = budget(logistics), logistics.programme.storage
    use = np.einsum("vqp,vp->vq", rows.use, first.sum(axis=(2, 3)))
    cells = np.einsum("vqp,vp->vq", rows.use, (first > 0).sum(axis=(2, 3)))
    slack = np.minimum(cells / 2, _ROUNDING * rows.room + 0.5) + 1e-8 * rows.room + 1e-6
    over = use > rows.room + slack
    if stored:  # one shortfall is carried forward; name where it begins
        over[:, 1:] &= ~over[:, :-1]
    found = []
    for vaccine, period in np.argwhere(over).tolist():
        needed = use[vaccine, period] + rows.owed[vaccine, period].sum()
        supply = rows.supply[vaccine, period]
        both = ", second doses included" if logistics.programme.vaccines[vaccine].second else ""
        so_far = " so far" if stored else ""
        message = (
            f"Period {period + 1}, vaccine {show(logistics.vaccines[vaccine])}: the plan uses "
            f"{needed:,.0f} doses{so_far}{both}, but the supply{so_far} is "
            f"{supply:,.0f}. It is {np.ceil(round(needed - supply, 3)):,.0f} short."
        )
        found.append(Overdraft(message, period, vaccine))
    return found


@dataclass(frozen=True, eq=False)
class Ledger:
    """Where the supply goes: opening stock + deliveries = first + second + unused + last stock."""

    first: np.ndarray  # without any beyond a group's willing people
    second: np.ndarray
    stock: np.ndarray  # vaccine, period; at the period's end
    unused: np.ndarray  # vaccine, period; left over with no storage, or sent to nobody
    due_later: np.ndarray  # vaccine; second doses due after the horizon


def ledger_of(logistics: Logistics, planned: np.ndarray) -> Ledger:
    sent = planned.sum(axis=0)
    accepted = np.diff(np.minimum(sent.cumsum(axis=0), still_willing(logistics)), axis=0, prepend=0)
    kept = np.divide(accepted, sent, out=np.ones_like(sent), where=sent > 0)
    first = planned * np.where(kept > 1 - 1e-9, 1, kept)
    second = second_doses(logistics, first)
    left = logistics.supply - (planned + second).sum(axis=(2, 3))
    unused = (planned - first).sum(axis=(2, 3))
    if logistics.programme.storage:
        stock = np.maximum(opening_stock(logistics)[:, None] + left.cumsum(axis=1), 0)
    else:
        stock, unused = np.zeros_like(left), unused + np.maximum(left, 0)
    two_doses = np.array([bool(vaccine.second) for vaccine in logistics.programme.vaccines])
    ahead = owed(logistics, np.array([logistics.plan_start, 1e9])).sum(axis=(1, 2, 3))
    later = ahead + (first - second).sum(axis=(1, 2, 3)) * two_doses
    return Ledger(first, second, stock, unused, np.maximum(later, 0))


def left_for_being_late(logistics: Logistics, planned: np.ndarray) -> float:
    """Doses that willing people could have, in periods whose doses act only after the horizon."""
    ledger = ledger_of(logistics, planned)
    onset = np.array([vaccine.onset_days for vaccine in logistics.programme.vaccines])
    late = logistics.plan_edges[:-1] + onset[:, None] >= logistics.days
    spare = logistics.supply - (ledger.first + ledger.second).sum(axis=(2, 3))
    waiting = still_willing(logistics) - ledger.first.sum(axis=(0, 1))
    open_to = logistics.eligible[late.any(axis=1)].any(axis=0)
    return float(min(np.maximum((spare * late).sum(axis=1), 0).sum(), waiting[:, open_to].sum()))
