"""The days that each row of a dated table is about."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pipeline.readers.dated.layout import TIME_ROLES, TableLayout
from pipeline.readers.dated.vocabulary import is_named_week, week_of, words
from pipeline.readers.dated.week_numbers import (
    MONDAY,
    SATURDAY,
    SUNDAY,
    WeekNumbers,
    stated_kind,
)
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show
from pipeline.tables.dates import date_of, is_date
from pipeline.tables.notes import warn
from pipeline.tables.sheets import as_text
from pipeline.tables.table import Table

WEEK = 7
_RANGE = re.compile(r" (?:to|-|–|bis) |–|(?<=-\d\d)[-/](?=\d{4}-)")


@dataclass(frozen=True)
class RowDays:
    """Each row begins on a day, counted from 0, and has ended on another."""

    begins: np.ndarray
    ends: np.ndarray
    taken: dict[str, str]  # how each column was taken, in words
    stated: bool = True  # False for bare dates, which leave a row's first day open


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


@dataclass
class Calendar:
    table: Table
    layout: TableLayout

    def read(self) -> RowDays:
        """From whichever columns say most about the rows' days."""
        column = self._time_columns()
        date, week = column.get("date") or column.get("day"), column.get("week")
        first = column.get("week_start") or column.get("first_day")
        last = column.get("week_end") or column.get("last_day")
        if not date and not first and not last and not week and "month" in column:
            return self._months(column["month"], column.get("year"))
        if {"year", "month", "day"} <= column.keys() and date == column["day"]:
            return self._months(column["month"], column["year"], date)
        if date and any(self._distinct(date) > self._distinct(c) for c in (first, last) if c):
            first = last = None  # The rows are days, each labelled with its week.
        if "last_day" in column and last and (first or date):
            return self._between(first or str(date), last)
        if first:
            return self._between(first, last) if last else self._from_first(first, column)
        if last:
            return self._up_to(last, "week_end" in column)
        may_be_plan = "period" in column and not self.layout.request.of_reports
        if may_be_plan and (periods := self._periods(column["period"], date)):
            return periods
        if week and not (date and self._distinct(date) >= self._distinct(week)):
            return self._weeks(week, column.get("year"))
        if date:
            return self._dates(date, week)
        raise InputError(self._no_dates())

    def days_under(self, header: str) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's first day, and the days that it means: 7 for a week, and otherwise 1."""
        table = self.table
        counts_days = self.layout.roles[header] == "day" or "day" in words(header).split()
        if counts_days and not any(map(is_date, self._texts(header)[:20])):
            days = table.numbers(header, -1e5, 1e5)
            for index in np.flatnonzero(days % 1 > 0).tolist():
                table.complain(index, f"{header} is {days[index]:g}; it must be a whole number.")
            lengths = np.ones(len(days))
        else:
            days, lengths = table.spans(header, self._start)
        table.check()
        return days, lengths

    @property
    def _start(self) -> datetime.date:
        if self.layout.request.start is None:
            raise InputError(
                f"{self.table.source} has dates, so the scenario needs the date of its day 0: "
                "add a line such as start = 2021-01-04."
            )
        return self.layout.request.start

    def _texts(self, header: str) -> list[str]:
        return list(map(as_text, self.table.cells[header]))

    def _distinct(self, header: str) -> int:
        return len(set(self.table.cells[header]))

    def _time_columns(self) -> dict[str, str]:
        layout = self.layout
        found = {}
        for role in (*TIME_ROLES, "year", "period"):
            if headers := [h for h in layout.all_with(role) if set(self.table.cells[h]) != {""}]:
                found[role] = headers[0]
        for role in ("first_day", "last_day"):  # "From" and "To" may as well be places.
            text = self._texts(found[role])[0] if role in found else ""
            is_day = text.lstrip("-").isdigit() and "day" in words(found[role])
            if text and not (is_date(text) or is_day or found[role] in layout.declared):
                del found[role]
        declared = {role: header for role, header in found.items() if header in layout.declared}
        if declared.keys() - {"year"}:
            helpers = {role: found[role] for role in ("year",) if role in found}
            return helpers | declared
        return found

    def _no_dates(self) -> str:
        layout = self.layout
        dated = [h for h in self.table.cells if is_date(_RANGE.split(self._texts(h)[0])[0])]
        example = layout.request.column_as((dated or layout.headers)[0], "date")
        if not dated and (period := layout.first_with("period")):
            example = f'{layout.request.column_as(period, "week")}, or "month" or "day"'
        return (
            f'{self.table.source} needs a column "date", or "day" counted from 0; the header has '
            f"{listing(layout.headers)}. Say which it is, as in {example}."
        )

    def _between(self, first: str, last: str) -> RowDays:
        begins, ends = self.days_under(first)[0], np.add(*self.days_under(last))
        if np.isin(ends - 1, begins)[ends - begins > 1].any() and not np.isin(ends, begins).any():
            ends = ends - 1  # Each row ends on the date on which the next begins.
        for index in np.flatnonzero(ends <= begins).tolist():
            self.table.complain(index, f"{last} is before {first}.")
        self.table.check()
        return RowDays(begins, ends, {first: "each row's first day", last: "its last day"})

    def _from_first(self, header: str, column: dict[str, str]) -> RowDays:
        begins = self.days_under(header)[0]
        if "week_start" in column:
            return RowDays(begins, begins + WEEK, {header: "each week's first day"})
        return RowDays(begins, _until_next(begins), {header: "each row's first day"})

    def _up_to(self, header: str, is_week: bool) -> RowDays:
        begins, lengths = self.days_under(header)
        if is_week:
            ends = begins + lengths
            return RowDays(ends - WEEK, ends, {header: "each week's last day"})
        return RowDays(begins, begins + lengths, {header: "each row's last day"}, stated=False)

    def _periods(self, header: str, date: str | None) -> RowDays | None:
        """A plan's rows are periods, and its dates are the first days on which it gives doses."""
        edges, periods = np.array(self.layout.request.boundaries), self.table.peek_numbers(header)
        known = np.isin(periods, np.arange(1, len(edges))).all()
        taken = {header: "the scenario's period"}
        if not date:
            if not known:
                return None
            return RowDays(edges[periods.astype(int) - 1], edges[periods.astype(int)], taken)
        begins, is_plan = self.days_under(date)[0], bool(self.layout.find("format"))
        if known:
            opens, closes = edges[periods.astype(int) - 1], edges[periods.astype(int)]
            # A plan that follows a history may begin within its first period.
            late = (periods == periods.min()) & (opens < begins) & (begins < closes)
            on_time = begins == np.floor(opens)
            if (on_time | late).all() and (is_plan or on_time.any()):
                taken[date] = "its first day"
                return RowDays(np.where(on_time, opens, begins), closes, taken)
        if is_plan:
            return RowDays(begins, _until_next(begins), {date: "each period's first day"})
        return None

    def _dates(self, header: str, week: str | None) -> RowDays:
        if all(map(is_named_week, set(self._texts(header)))):
            return self._weeks(header, None)
        if ranges := self._ranges(header):
            return ranges
        begins, lengths = self.days_under(header)
        start = self.layout.request.start
        if week and start and WeekNumbers(self.table, self.layout, start).begin_on(begins, week):
            return RowDays(
                begins, begins + WEEK, {header: "each week's first day", week: "its week"}
            )
        is_delivery = self.layout.request.section == "supply"
        taken = {header: "the day of delivery" if is_delivery else "each row's last day"}
        return RowDays(begins, begins + lengths, taken, stated=bool((lengths > 1).all()))

    def _ranges(self, header: str) -> RowDays | None:
        """From cells such as "2021-01-04 to 2021-01-10"."""
        texts = self._texts(header)
        pairs = {text: _RANGE.split(text) for text in set(texts)}
        if not all(len(pair) == 2 and all(map(is_date, pair)) for pair in pairs.values()):
            return None
        both = [date for text in texts for date in pairs[text]]
        rows = [row for row in self.table.rows for _ in range(2)]
        days = replace(self.table, rows=rows, cells={header: [*both]}).spans(header, self._start)[0]
        self.table.check()
        return RowDays(
            days[::2], np.maximum(days[1::2], days[::2]) + 1, {header: "each row's days"}
        )

    def _dated_weeks(self, header: str) -> RowDays:
        """No calendar's weeks end on a Monday or begin on a Saturday. Other days need a word."""
        days, request = self.days_under(header)[0], self.layout.request
        weekdays = set(((days + self._start.weekday()) % WEEK).tolist())
        if len(weekdays) > 1 or (request.section == "supply" and weekdays != {MONDAY}):
            return self._dates(header, None)
        by_kind = {"mmwr": {SUNDAY}, "iso": {MONDAY}}.get(stated_kind(self.layout, header) or "")
        begin = weekdays in ({MONDAY}, by_kind or {self._start.weekday()}) and weekdays != {
            SATURDAY
        }
        if weekdays not in ({MONDAY}, {SATURDAY}) and not by_kind and (days[0] + 1) % WEEK:
            edge, other = ("first", "week_end") if begin else ("last", "week_start")
            warn(
                self.table.source,
                f"the dates under {show(header)} are taken as their weeks' {edge} days. "
                f"If they are not, set {request.column_as(header, other)}.",
            )
        if begin:
            return RowDays(days, days + WEEK, {header: "each week's first day"})
        return self._up_to(header, is_week=True)

    def _weeks(self, header: str, year: str | None) -> RowDays:
        table, request, texts = self.table, self.layout.request, self._texts(header)
        if not any(map(week_of, set(texts))) and request.keys.weeks != "scenario":
            return self._ranges(header) or self._dated_weeks(header)
        if request.keys.weeks == "scenario":
            begins = WEEK * (table.numbers(header, -1e4, 1e4) - 1)
            table.check()
            return RowDays(begins, begins + WEEK, {header: "the scenario's week, from 1"})
        begins, taken = WeekNumbers(table, self.layout, self._start).first_days(header, year)
        return RowDays(begins, begins + WEEK, taken)

    def _months(self, month: str, year: str | None, day: str | None = None) -> RowDays:
        columns = [header for header in (year, month, day) if header]
        spans = []
        for index, parts in enumerate(zip(*map(self._texts, columns), strict=True)):
            if (first := _first_of(words(" ".join(parts)), bool(day))) is None:
                example = "2021, 1, 4" if day else "2021-01"
                self.table.complain(index, f"{show(' '.join(parts))} is no date such as {example}.")
                continue
            after = first + datetime.timedelta(1 if day else 31)
            spans.append(
                [(d - self._start).days for d in (first, after if day else after.replace(day=1))]
            )
        self.table.check()
        begins, ends = np.array(spans, dtype=float).T
        return RowDays(begins, ends, dict.fromkeys(columns, "part of the date"), stated=not day)


def _first_of(text: str, has_day: bool) -> datetime.date | None:
    for layout in (
        "%Y %m",
        "%Y %b",
        "%Y %B",
        "%b %Y",
        "%B %Y",
        "%m %Y",
        "%Y %m 01",
        "%Y%m",
        "%b %y",
    ):
        try:
            return datetime.datetime.strptime(text, layout + (" %d" if has_day else "")).date()
        except ValueError:
            continue
    return None


def _until_next(begins: np.ndarray) -> np.ndarray:
    """A row lasts until the table's next date, but no longer than rows usually do."""
    dates, which = np.unique(begins, return_inverse=True)
    steps = np.diff(dates)
    usual = np.median(steps) if len(steps) else 1.0
    steps = np.where(steps >= 2 * usual, usual, steps)
    return (dates + np.append(steps, steps[-1:] if len(steps) else 1.0))[which]
