"""What the supply allows. It is linear in the first doses, and so stays outside the ODE.

Over any run of periods, use is at most the usable deliveries of that run and of the periods whose
doses still keep. The history's doses count in their own periods, so the limits are the same
wherever a plan is cut, also within a period.
"""

from typing import NamedTuple

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.stock import Stock
from pipeline.plans.timetable import both_doses, in_date, owed, used_before
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import dotted, show

# A table of whole doses may overdraw by its rounding: half a dose a row, up to this part.
_ROUNDING = 1e-3
MAX_SHELF_LIFE_TERMS = 30_000_000


class SupplyRows(NamedTuple):
    """One stock's limits: `use @ first doses by period + owed <= supply`, for each run."""

    stock: Stock
    runs: np.ndarray  # row; its first and last period
    use: np.ndarray  # vaccine of the stock, row, period
    owed: np.ndarray  # row, region
    supply: np.ndarray  # row; less what the history has used
    per_delivery: np.ndarray  # row, period; what one more dose delivered adds to the supply

    @property
    def room(self) -> np.ndarray:
        """What is left for first doses and their seconds; none where the history owes more."""
        return np.maximum(self.supply - self.owed.sum(axis=1), 0)

    def used_by(self, first: np.ndarray) -> np.ndarray:
        """By row, for first doses of all vaccines."""
        return np.einsum("vqp,vp->q", self.use, first[list(self.stock.vaccines)].sum(axis=(2, 3)))


def periods_kept(logistics: Logistics, stock: Stock) -> int:
    """For how many periods after their own doses can be given."""
    if not logistics.programme.storage:
        return 0
    return int(min(stock.shelf_life_days / logistics.period_days + 1e-9, logistics.periods))


def net_deliveries(logistics: Logistics, stock: Stock) -> tuple[np.ndarray, np.ndarray]:
    """Each period's usable deliveries, and its use before the plan's start."""
    if logistics.programme.sends_all_supply:  # Each day's supply leaves on that day.
        return logistics.supply[stock.owner], np.zeros(logistics.periods)
    delivered = logistics.doses_per_day[stock.owner] * np.diff(logistics.boundaries)
    return delivered * (1 - stock.wastage), stock.of(used_before(logistics)).sum(axis=(1, 2))


def supply_rows(logistics: Logistics) -> list[SupplyRows]:
    return [rows_of(logistics, stock) for stock in logistics.programme.stocks]


def rows_of(logistics: Logistics, stock: Stock, runs: np.ndarray | None = None) -> SupplyRows:
    (usable, spent), kept = net_deliveries(logistics, stock), periods_kept(logistics, stock)
    runs = _binding_runs(usable, kept) if runs is None else runs
    refuse_too_many_runs(logistics, stock, len(runs) * logistics.periods, runs)
    first, last, periods = runs[:, :1], runs[:, 1:], np.arange(logistics.periods)
    within = ((first <= periods) & (periods <= last)).astype(float)
    drawn_on = (first - kept <= periods) & (periods <= last)
    return SupplyRows(
        stock,
        runs,
        within @ both_doses(logistics)[list(stock.vaccines)],
        within @ stock.of(owed(logistics)).sum(axis=2),
        drawn_on @ usable - within @ spent,
        drawn_on * (1 - stock.wastage),
    )


def refuse_too_many_runs(logistics: Logistics, stock: Stock, size: int, runs: np.ndarray) -> None:
    """With a shelf life, the number of runs grows with the square of the deliveries."""
    if size > MAX_SHELF_LIFE_TERMS and len(runs) > logistics.periods:
        key = dotted(("vaccines", logistics.vaccines[stock.owner], "shelf_life_days"))
        raise InputError(
            f"{logistics.name}: {key} makes {len(runs):,} limits on the supply, with {size:,} "
            f"terms; the most is {MAX_SHELF_LIFE_TERMS:,}. Use longer periods, or fewer deliveries."
        )


def _binding_runs(usable: np.ndarray, kept: int) -> np.ndarray:
    """A run that ends in each period, then any others whose limits do not follow from those."""
    periods = np.arange(len(usable))
    if kept == 0:
        return np.column_stack([periods, periods])
    # A run can be made longer for nothing, unless that takes in another delivery.
    delivered = np.flatnonzero(usable > 0)
    starts = delivered[delivered + kept + 1 < len(usable)] + kept + 1
    ends = np.append(delivered[delivered > 0] - 1, len(usable) - 1)
    # A run need not go on to a delivery that finds all earlier ones out of date.
    fresh_starts = [p for p in delivered.tolist() if not usable[max(p - kept, 0) : p].any()]
    later = []
    for start in starts.tolist():
        cuts = (p for p in fresh_starts if p > start and usable[start - kept : p].any())
        stop = next(cuts, len(usable)) - 1
        later += [(start, end) for end in ends[(start <= ends) & (ends <= stop)].tolist()]
    return np.array([*((0, end) for end in periods.tolist()), *later])


def most_doses(logistics: Logistics) -> np.ndarray:
    """By vaccine, a bound on the first doses of any one period."""
    most = np.zeros(len(logistics.vaccines))
    for rows in supply_rows(logistics):
        most[list(rows.stock.vaccines)] = rows.room.max()
    return most


def affordable(nominal: Logistics, other: Logistics) -> np.ndarray:
    """The factors (vaccine, period) by which a plan in doses follows another supply.

    Doses that draw on earlier or later periods follow the scarcest, so that none is overdrawn.
    """
    factors = np.ones(nominal.supply.shape)
    for stock, theirs in zip(nominal.programme.stocks, supply_rows(other), strict=True):
        ours = rows_of(nominal, stock, theirs.runs)
        ratio = np.divide(
            theirs.room, ours.room, out=np.full_like(ours.room, np.inf), where=ours.room > 0
        )
        scarcest = np.where(ours.use > 0, ratio[:, None], np.inf).min(axis=1)
        factors[list(stock.vaccines)] = np.where(np.isfinite(scarcest), scarcest, 1)
    return factors * (in_date(other) | ~in_date(nominal))


class Overdraft(NamedTuple):
    message: str
    period: int
    vaccine: int


def overdrawn(logistics: Logistics, first: np.ndarray) -> list[Overdraft]:
    """The periods in which these first doses, and the second doses due, exceed the supply."""
    found = []
    for rows in supply_rows(logistics):
        use, cells = rows.used_by(first), rows.used_by(first > 0)
        slack = np.minimum(cells / 2, _ROUNDING * rows.room + 0.5) + 1e-8 * rows.room + 1e-6
        over = np.flatnonzero(use > rows.room + slack)
        ends, named = rows.runs[over, 1], set(rows.runs[over, 1].tolist())
        if periods_kept(logistics, rows.stock):  # A shortfall is carried on; name where it begins.
            named = {end for end in named if end - 1 not in named}
        for end in sorted(named):
            row = max(over[ends == end], key=(use - rows.room).__getitem__)
            found.append(
                Overdraft(_overdraft(logistics, rows, row, use[row]), end, rows.stock.owner)
            )
    return found


def _overdraft(logistics: Logistics, rows: SupplyRows, row: int, use: float) -> str:
    (first, last), stock = rows.runs[row], rows.stock
    needed, supply = use + rows.owed[row].sum(), rows.supply[row]
    two_doses = any(logistics.programme.vaccines[at].second for at in stock.vaccines)
    both = ", second doses included" if two_doses else ""
    span = " so far" if periods_kept(logistics, stock) else ""
    what = f"the {'usable ' if stock.wastage else ''}supply{span}"
    if span and first:
        span, what = f" from period {first + 1} on", "the supply within its shelf life"
    return (
        f"Period {last + 1}, vaccine {show(logistics.vaccines[stock.owner])}: the plan uses "
        f"{needed:,.0f} doses{span}{both}, but {what} is {supply:,.0f}. "
        f"It is {np.ceil(round(needed - supply, 3)):,.0f} short."
    )
