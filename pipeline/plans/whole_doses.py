"""A plan in whole doses, which keeps its totals and its limits."""

import numpy as np
from scipy import sparse

from pipeline.plans.limits import dose_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.supply import supply_rows
from pipeline.plans.timetable import round_of_period, second_doses

_TINY = 1e-6


def whole_doses(
    logistics: Logistics, plan: Plan, favoured: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """First and second doses. Those of the `favoured` regions are rounded up where they can be."""
    exact = planned_doses(logistics, plan)
    first = np.floor(exact + _TINY)
    if (exact - first > _TINY).any():
        favoured = np.zeros(len(logistics.regions), bool) if favoured is None else favoured
        _hand_out_remainders(logistics, exact, first, favoured)
    second = _with_room_for_second_doses(logistics, first)
    return first.astype(np.int64), second.astype(np.int64)


def _hand_out_remainders(
    logistics: Logistics, exact: np.ndarray, first: np.ndarray, favoured: np.ndarray
) -> None:
    """What rounding takes from a group is carried forward, until there is a dose and room for it.

    Doses that were rounded down break no upper limit, and a dose is only added if that stays so.
    """
    limits = dose_limits(logistics)
    matrix = sparse.csc_array(limits.matrix)
    values, cells = matrix @ first.ravel(), np.arange(first.size).reshape(first.shape)
    # Rounding moves a limit on change in both directions, and by a dose at the most.
    upper = np.where(limits.kinds == "change", np.inf, limits.upper) + _TINY
    is_floor = np.isin(limits.kinds, ["floor", "coverage"])
    favoured = favoured.repeat(len(logistics.ages))
    carried = np.zeros((len(first), logistics.population.size))

    def column(cell: int) -> tuple[np.ndarray, np.ndarray]:
        entries = slice(*matrix.indptr[cell : cell + 2])
        return matrix.indices[entries], matrix.data[entries]

    def add_one(vaccine: int, group: int, cell: int) -> None:
        rows, weights = column(cell)
        if (values[rows] + weights <= upper[rows]).all():
            values[rows] += weights
            first.flat[cell] += 1
            carried[vaccine, group] -= 1

    rounds = round_of_period(logistics)
    for period, vaccine in np.ndindex(logistics.periods, len(first)):
        if period and rounds[period] != rounds[period - 1]:
            carried[vaccine] = 0
        own, rest = cells[vaccine, period].ravel(), (exact - first)[vaccine, period].ravel()
        if not exact[vaccine, period].any():
            continue
        carried[vaccine] += rest
        preferred = favoured & (rest > _TINY)
        wanting = limits.open[vaccine, period].ravel() & ((carried[vaccine] > _TINY) | preferred)
        order = np.argsort(-(carried[vaccine] + 1e6 * preferred).round(6), kind="stable")
        order, floors_due = order[wanting[order]].tolist(), is_floor & (limits.periods == period)
        # Floors come first, and among them those that are furthest from being met.
        for gap in (1, 0.5, _TINY) if floors_due.any() else ():
            for group in order.copy():
                rows, _ = column(own[group])
                if (floors_due[rows] & (values[rows] <= limits.lower[rows] - gap)).any():
                    add_one(vaccine, group, own[group])
                    order.remove(group)
        for group in order:
            if carried[vaccine].sum() < 1 - _TINY:
                break
            add_one(vaccine, group, own[group])


def _with_room_for_second_doses(logistics: Logistics, first: np.ndarray) -> np.ndarray:
    """Whole second doses can overdraw a period by their own rounding; `first` then gives way."""
    stocks = supply_rows(logistics)
    while True:
        # Rounded by running totals, so that no second dose comes before its first.
        so_far = np.floor(second_doses(logistics, first).cumsum(axis=1) + _TINY)
        second = np.diff(so_far, axis=1, prepend=0)
        for rows in stocks:
            members = list(rows.stock.vaccines)
            used = np.append(0, rows.stock.of(first + second).sum(axis=(1, 2)).cumsum())
            excess = used[rows.runs[:, 1] + 1] - used[rows.runs[:, 0]] - rows.supply - _TINY
            causes = (rows.use > 0) & (first[members].sum(axis=(2, 3)) > 0)[:, None]
            if (over := (excess > 0) & causes.any(axis=(0, 2))).any():
                period, member = np.argwhere(causes[:, over.argmax()].T)[-1]
                latest = first[members[member], period]
                latest.flat[latest.argmax()] -= min(np.ceil(excess[over.argmax()]), latest.max())
                break
        else:
            return second
