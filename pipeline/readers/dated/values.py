"""A column of counts: exact, within a range such as `<5`, or withheld."""

import math
import re
from dataclasses import replace

import numpy as np

from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import fold, listing, show
from pipeline.tables.notes import warn
from pipeline.tables.numbers import is_missing
from pipeline.tables.sheets import Cell, as_text
from pipeline.tables.table import Table

_BELOW = re.compile(r"(?:(<=|=<|≤|up to)|<|less than|fewer than|under) ?(\d{1,4})(?:\.0)?\*?")
_BETWEEN = re.compile(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})")
_WITHHELD = re.compile(r"\*+|\.|\[?[cx]\]?|supp(?:ressed)?|masked|redacted|<na>|-9{3,}(?:\.0+)?")


def read_counts(table: Table, header: str, *, signed: bool, published: bool) -> np.ndarray:
    """The least and the most that each cell may stand for; both are NaN where it is blank."""
    cells = table.cells[header]
    ranges = {cell: found for cell in set(cells) if (found := _range_of(cell))}
    plain = replace(table, cells=table.cells | {header: ["" if c in ranges else c for c in cells]})
    read = plain.numbers if published else plain.counts
    exact = read(header, -COUNT.high if signed else 0.0, COUNT.high, default=math.nan)
    table.check()
    counts = np.column_stack([exact, exact])
    for index in (index for index, cell in enumerate(cells) if cell in ranges):
        counts[index] = ranges[cells[index]]
    if marks := sorted(as_text(c) for c in ranges if _WITHHELD.fullmatch(fold(as_text(c)))):
        shown = listing(map(show, marks))
        warn(table.source, f"{shown} under {show(header)} marks a withheld count, and is a blank.")
    return counts


def _range_of(cell: Cell) -> tuple[float, float] | None:
    text = as_text(cell)
    if text.isdigit():
        return None
    if is_missing(cell) or _WITHHELD.fullmatch(text := fold(text)):
        return math.nan, math.nan
    if (found := _BELOW.fullmatch(text)) and int(found[2]):
        return 0.0, float(found[2]) - (0 if found[1] else 1)
    if (found := _BETWEEN.fullmatch(text)) and int(found[1]) < int(found[2]):
        return float(found[1]), float(found[2])
    return None


def looks_running(series: list[np.ndarray]) -> bool:
    """Counts go up and down. Running totals rise, but for a rare and small correction."""
    steps = [np.diff(values[~np.isnan(values)]) for values in series]
    steps = [each for each in steps if len(each) >= 3 and each.any()]
    rising = sum(np.count_nonzero(each > 0) for each in steps)
    falling = sum(np.count_nonzero(each < 0) for each in steps)
    # Over many rows, a rare fall may be of any size: a typing slip, or a new season's count.
    is_long = rising >= 20 * max(falling, 1) and rising >= 12 * len(steps)
    for each in () if is_long else steps:
        falls, rise = each[each < 0], each[each > 0].sum()
        # An epidemic that has just passed its peak falls at the end.
        corrected = len(each) >= 5 and len(falls) <= max(1, len(each) / 10) and each[-1] >= 0
        if len(falls) and not (corrected and -falls.sum() <= 0.1 * rise):
            return False
    return bool(2 * rising > sum(map(len, steps)))


def looks_rolling(daily: np.ndarray) -> bool:
    """Whether daily rows seem to hold their week's count, or the sum of the last seven days.

    Such sums are far smoother than counts, and each jump in them is undone a week later.
    """
    if len(daily) < 21 or np.isnan(daily).any():
        return False
    changes = np.flatnonzero(np.diff(daily))
    if len(changes) >= 3 and not (np.diff(changes) % 7).any() and daily.mean() > 5:
        return True
    bends = np.diff(daily, 2)
    noise = np.mean(bends**2)
    echo = np.mean(bends[7:] * bends[:-7])
    return bool(2 < noise < 2 * daily.mean() and echo < -0.25 * noise)


def false_zeros(totals: np.ndarray, *, leading: bool) -> np.ndarray:
    """Where a running total is 0 only because it is missing.

    That is so after any total above 0. With `leading`, it is also so before a first total that
    dwarfs the rises that follow it.
    """
    risen = np.fmax.accumulate(totals) > 0
    found = (totals == 0) & risen
    first = totals[totals > 0][:6]
    if leading and len(first) >= 4 and first[0] > 20 * max(np.diff(first).max(), 5):
        found |= totals == 0
    return found


def never_falling(totals: np.ndarray) -> np.ndarray:
    """Running totals, with what is taken back later taken off the latest days before it."""
    return np.maximum(np.minimum.accumulate(totals[::-1])[::-1], 0)
