"""Dates and weeks as people write them."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from pipeline.runtime.messages import show

# The first day, and how many days are meant: 1, or 7 for a week.
Span = tuple[datetime.date, int]
WEEK = re.compile(r"(\d{4})[- ]?W(\d\d?)", re.IGNORECASE)
_TIME = r"(?:[T ]\d\d?:[\d:.]+ ?(?:Z|[AP]M|UTC|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?{_TIME}")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)\.?{_TIME}")
_MONTH_NAMES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%A %B %d %Y")


def parse_date(text: str, day_first: bool | None = None) -> Span:
    """A date and 1, or an ISO week's Monday and 7. An error's text follows the column's name."""
    with suppress(_Impossible):
        if found := _YEAR_LAST.fullmatch(text):
            one, two, year = int(found[1]), int(found[3]), int(found[4])
            year += 0 if year > 99 else 2000 if year < 69 else 1900
            if day_first is None and found[2] != "." and one != two and max(one, two) <= 12:
                raise ValueError(
                    f"is {show(text)}, which is ambiguous. "
                    f"Write {year}-{two:02}-{one:02} or {year}-{one:02}-{two:02}."
                )
            month_first = day_first is False or (day_first is None and two > 12)
            return _date(year, one, two) if month_first else _date(year, two, one)
        if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
            return _date(*map(int, found.groups()))
    with suppress(ValueError):
        if re.fullmatch(r"\d{4}-W\d\d-\d", text):
            return datetime.date.fromisoformat(text), 1
        if found := WEEK.fullmatch(text):
            return datetime.date.fromisocalendar(int(found[1]), int(found[2]), 1), 7
    for layout in _MONTH_NAMES:
        with suppress(ValueError):
            return datetime.datetime.strptime(re.sub("[-,./ ]+", " ", text), layout).date(), 1
    serial = ""
    if re.fullmatch(r"[345]\d{4}", text):
        serial = " It may be a spreadsheet's day count: format it as a date."
    raise ValueError(f"is {show(text)}; write a date as 2021-01-04 or a week as 2021-W01.{serial}")


def parse_dates(texts: Iterable[str]) -> dict[str, Span | ValueError]:
    """Each distinct text's span, or why it has none. The texts settle each other's day and month.

    A number above 12 settles the dates that are written like it. A spreadsheet rewrites only the
    dates that it can read, rightly or not, so those written otherwise need evidence of their own:
    that only one reading makes all dates evenly spaced.
    """
    distinct = list(dict.fromkeys(texts))
    styles: dict[tuple[str, int], list[re.Match[str]]] = {}
    for found in filter(None, map(_YEAR_LAST.fullmatch, distinct)):
        styles.setdefault((found[2], len(found[4])), []).append(found)
    day_first: dict[str, bool | None] = {}
    for dates in styles.values():
        days, months = (any(int(date[part]) > 12 for date in dates) for part in (1, 3))
        day_first |= {date.string: days if days != months else None for date in dates}
    spans = {text: _attempt(text, day_first.get(text)) for text in distinct}
    unsettled = [text for text in day_first if isinstance(spans[text], ValueError)]
    if unsettled and any(order is not None for order in day_first.values()):
        guesses = [spans | {t: _attempt(t, order) for t in unsettled} for order in (True, False)]
        if len(even := [guess for guess in guesses if _evenly_spaced(guess.values())]) == 1:
            return even[0]
    return spans


def week_start(year: int, number: int, kind: str) -> datetime.date:
    """Week 1 holds 4 January. An "iso" week begins on a Monday, and an "mmwr" week on a Sunday."""
    fourth = datetime.date(year, 1, 4)
    into_week = fourth.weekday() if kind == "iso" else fourth.isoweekday() % 7
    return fourth + datetime.timedelta(7 * (number - 1) - into_week)


def weeks_in(year: int, kind: str) -> int:
    return (week_start(year + 1, 1, kind) - week_start(year, 1, kind)).days // 7


def possible_dates(text: str) -> set[datetime.date]:
    """What a text may mean, whichever of day and month comes first."""
    spans = (_attempt(text, day_first) for day_first in (True, False))
    return {span[0] for span in spans if not isinstance(span, ValueError)}


def is_date(text: str) -> bool:
    return not isinstance(_attempt(text, True), ValueError) or bool(_YEAR_LAST.fullmatch(text))


def date_of(start: datetime.date | None, day: float) -> str:
    """A day of a scenario, as a date if it has dates."""
    if start is None or not 0 < start.toordinal() + day < datetime.date.max.toordinal():
        return f"day {day:g}"
    return str(start + datetime.timedelta(days=int(day // 1)))


class _Impossible(ValueError):
    """Digits in the shape of a date that no calendar has."""


def _date(year: int, month: int, day: int) -> Span:
    try:
        return datetime.date(year, month, day), 1
    except ValueError as error:
        raise _Impossible from error


def _attempt(text: str, day_first: bool | None) -> Span | ValueError:
    try:
        return parse_date(text, day_first)
    except ValueError as error:
        return error


def _evenly_spaced(spans: Iterable[Span | ValueError]) -> bool:
    days = sorted(0 if isinstance(span, ValueError) else span[0].toordinal() for span in spans)
    return len(days) > 2 and len({later - day for day, later in pairwise(days)}) == 1
