"""Reading `[history]`."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipeline.plans.history import History
from pipeline.runtime.errors import Problem
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import keyed, not_one_of, show
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.schema import MAX_SHARES


def read_history(read: Quantities) -> History | None:
    table, edges = at(read.document, "history", "doses"), at(read.document, "history", "days")
    if None in read.axes.values() or "history" in read.unsound:
        return None
    if table is None:
        return _without_doses(read)
    if not (isinstance(table, dict) and edges):
        read.complain(
            "history.doses",
            "must be the path of a table, or doses by vaccine and region beside history.days.",
        )
        return None
    edges = np.array(edges, dtype=float)
    if not (
        len(edges) > 1 and np.isfinite(edges).all() and edges[0] >= 0 and (np.diff(edges) > 0).all()
    ):
        read.complain("history.days", "must be two or more increasing days, from 0 or later.")
        return None
    return History(edges, _doses(read, table, len(edges) - 1), _until(read, float(edges[-1])))


def _without_doses(read: Quantities) -> History | None:
    """`until` alone says that no doses were given before it."""
    section = read.document.get("history", {})
    if section.keys() - {"until"}:
        read.missing(("history", "doses"))
    until = _until(read, last=0)
    return History(np.array([0, until]), _doses(read, {}, 1), until) if until > 0 else None


def stale_history(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Problem]:
    """Why a loaded scenario's history cannot follow a change: its table is not read again."""
    edges = at(before, "history", "days")
    if not edges or at(after, "history", "doses") != at(before, "history", "doses"):
        return []
    advice = "Set it when loading the file."
    if before.get("start") not in (None, after.get("start")):
        return [
            keyed("start", f"cannot be changed once it has dated the doses of [history]. {advice}")
        ]
    days, until = after.get("days"), at(after, "history", "until")
    if is_number(days) and days > before["days"] == edges[-1] and until is None:
        return [
            keyed("days", f"cannot grow once [history] has been read up to the horizon. {advice}")
        ]
    return []


def _doses(read: Quantities, table: dict[str, Any], intervals: int) -> np.ndarray:
    vaccines, regions, ages = (read.axes[axis] or () for axis in ("vaccine", "region", "age"))
    shape = (len(vaccines), intervals, len(regions), len(ages))
    if (size := np.prod(shape)) > 10 * MAX_SHARES:
        read.complain(
            "history", f"has {size:,} values; the limit is {10 * MAX_SHARES:,}. Give doses by week."
        )
        return np.zeros((0, 0, 0, 0))
    doses = np.zeros(shape)
    for vaccine, by_region in table.items():
        place = ("history", "doses", vaccine)
        if vaccine not in vaccines:
            read.complain("history.doses", f": vaccine {not_one_of(vaccine, vaccines)}")
        elif not isinstance(by_region, dict):
            read.complain(place, "must be a table by region.")
        else:
            for region, rows in by_region.items():
                if region not in regions:
                    read.complain(place, f": region {not_one_of(region, regions)}")
                elif (counts := _counts(rows, intervals, len(ages))) is None:
                    read.complain(
                        (*place, region),
                        f"needs {intervals} rows of {len(ages)} "
                        "numbers of doses: a row for each interval of history.days.",
                    )
                else:
                    doses[vaccines.index(vaccine), :, regions.index(region)] = counts
    return doses


def _counts(rows: Any, intervals: int, ages: int) -> np.ndarray | None:
    try:
        counts = np.array(rows)
    except ValueError:
        return None
    if any(type(cell) is bool for cell in np.array(rows, dtype=object).flat):
        return None
    counts = counts[:, None] if counts.ndim == ages == 1 else counts
    fits = counts.shape == (intervals, ages) and counts.dtype.kind in "if"
    return counts if fits and ((counts >= 0) & (counts <= COUNT.high)).all() else None


def _until(read: Quantities, last: float) -> float:
    """No later than the horizon, at which all is history."""
    until, start = at(read.document, "history", "until"), read.document.get("start")
    if not is_number(read.document.get("days")):  # That is reported with the key days.
        return 0.0
    horizon, dated = read.document["days"], type(until) is datetime.date
    if until is None:
        return float(min(last, horizon))
    day = (until - start).days if dated and type(start) is datetime.date else until
    if is_number(day) and 0 <= day <= horizon:
        return float(day)
    if is_number(day):
        cause = f"day {show(day)}; it must be day 0 to {horizon:g}"
    elif dated:
        cause = "which needs the date of day 0 in start"
    else:
        cause = "not a date such as 2021-03-01, or a day"
    read.complain("history.until", f"is {show(until)}, {cause}.")
    return 0.0
