"""What tables of dated counts share: their days, and columns of running totals."""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.tables.dates import date_of
from pipeline.tables.headers import header_key
from pipeline.tables.notes import warn
from pipeline.tables.sheets import Sheet
from pipeline.tables.table import Table, find_table

MAX_DATED_ROWS = 2_000_000
DATE_NAMES = dict.fromkeys(["week", "year week", "iso week", "week ending", "datum"], "date")
# Dates under these headers are the first days of weeks.
WEEK_STARTS = dict.fromkeys(["week start", "week beginning", "week commencing"], "week_start")
_DOSES = dict.fromkeys(["doses", "first doses", "first dose"], "doses")
_RUNNING_DOSES = (
    *("cumulative doses", "doses cumulative", "cumulative", "cum doses", "cumulative first doses"),
    *("running total", "doses to date"),
)


def read_days(table: Table, start: datetime.date | None) -> tuple[np.ndarray, np.ndarray]:
    """The day on which each row's date or week begins, and the day on which it has ended."""
    column = next((name for name in ("date", "week_start", "day") if table.has(name)), None)
    if column is None:
        raise InputError(f'{table.source} needs a column "date", or "day" counted from 0.')
    if column == "day" and not np.isnan(table.peek_numbers("day")).all():
        begins = table.numbers("day", -1e5, 1e5)
        for index in np.flatnonzero(begins % 1 > 0).tolist():
            table.complain(index, f"day is {begins[index]:g}; it must be a whole number.")
        return begins, begins + 1
    if start is None:
        raise InputError(
            f"{table.source} has dates, so the scenario needs the date of its day 0: "
            "add a line such as start = 2021-01-04."
        )
    begins, lengths = table.spans(column, start)
    return begins, begins + (7 if column == "week_start" else lengths)


def covered_from(begins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A dated row covers the days after the row before it; the first is as long as the second.

    A week covers itself. The rows are in order.
    """
    if len(ends) < 2:
        return begins
    after = np.append(2 * ends[0] - ends[1], ends[:-1])
    return np.where(ends - begins > 1, begins, after)


def in_order(keys: Iterable[object], ends: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of the rows that share a key, by date."""
    members: dict[object, list[int]] = {}
    for index, key in enumerate(keys):
        members.setdefault(key, []).append(index)
    for rows in members.values():
        yield np.array(rows)[np.argsort(ends[rows], kind="stable")]


def refuse_repeats(table: Table, rows: np.ndarray, ends: np.ndarray) -> None:
    for earlier, later in pairwise(rows.tolist()):
        if ends[earlier] == ends[later]:
            table.complain(
                later, f"it has the same date and labels as row {table.rows[earlier]}; keep one."
            )


def warn_if_running(source: str, what: str, series: Iterable[np.ndarray], advice: str) -> None:
    """Counts go up and down. A column that never falls is likely to be a running total."""
    steps = [np.diff(values[~np.isnan(values)]) for values in series]
    steps = [each for each in steps if len(each) >= 3 and each.any()]
    if steps and all(
        (each >= 0).all() and 2 * np.count_nonzero(each) > len(each) for each in steps
    ):
        warn(
            source,
            f"{what} never fall, as if they were a running total (cumulative), but each row is "
            f"counted as new. {advice}",
        )


def never_falling(totals: np.ndarray) -> np.ndarray:
    """Running totals, with what is taken back later taken off the latest days before it."""
    return np.maximum(np.minimum.accumulate(totals[::-1])[::-1], 0)


def stretches(
    spans: Iterable[tuple[float, float]], start: datetime.date | None, most: int = 3
) -> str:
    """Words for stretches of days, each given by its beginning and its end."""
    merged: list[list[float]] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1][1] = max(end, merged[-1][1])
        else:
            merged.append([begin, end])
    ends = ((date_of(start, begin), date_of(start, math.ceil(end) - 1)) for begin, end in merged)
    return listing((first if first == last else f"{first} to {last}" for first, last in ends), most)


def find_doses(
    source: str,
    sheets: list[Sheet],
    words: set[str],
    required: Sequence[str],
    optional: Sequence[str],
    aliases: Mapping[str, str],
) -> Table:
    """A plain table with a column of doses, or else of their running totals."""
    names = (
        dict.fromkeys(_RUNNING_DOSES, "doses") if words.isdisjoint(map(header_key, _DOSES)) else {}
    )
    return find_table(
        source, sheets, [*required, "doses"], optional, {**aliases, **names, **_DOSES}
    )


def is_cumulative(table: Table, declared: bool | None) -> bool:
    """As the scenario declares, or else as the column's name does."""
    named = header_key(table.headers["doses"]) in map(header_key, _RUNNING_DOSES)
    return named if declared is None else declared
