"""What is odd about a history or a stock, given the supply and the limits."""

from collections.abc import Iterator

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.supply import periods_kept, supply_rows
from pipeline.plans.timetable import given_before, owed, used_before
from pipeline.runtime.messages import dotted, listing, show
from pipeline.runtime.wording import on_day

# Records of deliveries and of doses given never match exactly; this part is not worth a warning.
_MISMATCH = 0.01


def history_cautions(logistics: Logistics) -> list[str]:
    if logistics.history is None:
        return []
    checks = _ineligible, _beyond_supply, _beyond_capacity, _after_expiry
    return [caution for check in checks for caution in check(logistics)]


def stock_cautions(s: Logistics) -> list[str]:
    found = []
    for stock in s.programme.stocks:
        place = dotted(("vaccines", s.vaccines[stock.owner]))
        if np.isfinite(stock.shelf_life_days) and not s.programme.storage:
            found.append(f"{place}.shelf_life_days has no effect without programme.storage.")
        elif np.isfinite(stock.shelf_life_days) and not periods_kept(s, stock):
            found.append(
                f"{place}.shelf_life_days is less than a period, so its doses are never stored."
            )
        if stock.expires < s.days and not np.isclose(s.boundaries, stock.expires).any():
            last = s.boundaries[s.boundaries < stock.expires][-1]
            found.append(
                f"{place}.expires lies inside a period. A period's doses are given evenly, so "
                f"plans stop giving it on {on_day(last, s.start)}."
            )
    return found


def _ineligible(s: Logistics) -> Iterator[str]:
    given = given_before(s, np.array([0, s.plan_start])).sum(axis=(1, 2)) * ~s.eligible
    for vaccine, doses in zip(s.vaccines, given, strict=True):
        if doses.sum() >= 0.5:
            ages = listing(np.array(s.ages)[doses > 0].tolist())
            yield (
                f"the history gives {doses.sum():,.0f} doses of {show(vaccine)} to {ages}, who are "
                "not among its eligible_ages. They count as given."
            )


def _beyond_supply(s: Logistics) -> Iterator[str]:
    past = np.minimum(s.boundaries, s.plan_start)
    for rows in supply_rows(s):
        stock, name = rows.stock, show(s.vaccines[rows.stock.owner])
        # A period's supply may be used at any time within it.
        days = np.diff(s.boundaries) * (np.diff(past) > 0)
        delivered = s.doses_per_day[stock.owner] @ days * (1 - stock.wastage)
        used = stock.of(used_before(s)).sum()
        if used > (1 + _MISMATCH) * delivered + 1:
            effect = "They count as given."
            if periods_kept(s, stock):
                effect = "The difference comes out of later deliveries."
            yield (
                f"the history uses {used:,.0f} doses of {name}, but the supply until then is "
                f"{delivered:,.0f}. {effect} Check the supply and the history."
            )
            continue
        due = rows.owed.sum(axis=1)
        short = np.where(s.boundaries[rows.runs[:, 1] + 1] > s.plan_start, due - rows.supply, 0)
        if (short > _MISMATCH * due + 1).any():
            yield (
                f"by period {rows.runs[short.argmax(), 1] + 1} the history and the second doses "
                f"that it owes need {short.max():,.0f} more doses of {name} than the supply has. "
                "They count as given."
            )


def _beyond_capacity(s: Logistics) -> Iterator[str]:
    daily = owed(s).sum(axis=(0, 3)).T / np.diff(s.boundaries)
    over = daily > s.capacity * (1 + 1e-6) + 1e-6
    for region in np.flatnonzero(over.any(axis=1)):
        period = np.argmax(daily[region] - s.capacity[region])
        yield (
            f"the second doses that the history owes in {s.regions[region]} come to "
            f"{daily[region, period]:,.1f} a day in period {period + 1}, but its capacity is "
            f"{s.capacity[region, period]:,.1f}. They count as given, and leave no room for first "
            "doses."
        )


def _after_expiry(s: Logistics) -> Iterator[str]:
    for stock in s.programme.stocks:
        after = np.array([min(stock.expires, s.days), s.days])
        if (late := stock.of(given_before(s, after) + owed(s, after)).sum()) >= 0.5:
            yield (
                f"the history gives or owes {late:,.0f} doses of {show(s.vaccines[stock.owner])} "
                f"after it expires on {on_day(stock.expires, s.start)}. They count as given."
            )
