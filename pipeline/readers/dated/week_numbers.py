"""Weeks that are given by their number, in the ISO or the MMWR calendar."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from pipeline.readers.dated.layout import TableLayout
from pipeline.readers.dated.vocabulary import week_of, words
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import show
from pipeline.tables.dates import week_start, weeks_in
from pipeline.tables.notes import warn
from pipeline.tables.sheets import as_text
from pipeline.tables.table import Table

MONDAY, SATURDAY, SUNDAY = 0, 5, 6
_MIDYEAR = 27  # A season such as 2020/21 has the weeks from this one in its first year.


def stated_kind(layout: TableLayout, header: str) -> str | None:
    named = words(f"{header} {layout.first_with('year')}").replace(" ", "")
    by_name = "mmwr" if "mmwr" in named else "iso" if "iso" in named else None
    by_publisher = "iso" if layout.publisher in ("ECDC", "ERVISS") else None
    return layout.request.keys.weeks or by_name or by_publisher


@dataclass
class WeekNumbers:
    table: Table
    layout: TableLayout
    start: datetime.date

    def first_days(self, header: str, year: str | None) -> tuple[np.ndarray, dict[str, str]]:
        """The day on which each row's week begins, and how the columns were taken."""
        table, request, texts = self.table, self.layout.request, self._texts(header)
        parsed = {text: week_of(text) for text in set(texts)}
        year = None if _all_have_years(parsed) else year
        for index in (index for index, text in enumerate(texts) if not parsed[text]):
            table.complain(index, f"{header} is {show(texts[index])}; write a week as 2021-W01.")
        table.check()
        weeks = [parsed[text] or (0, 0) for text in texts]
        if year:
            weeks = self._in_stated_years(year, weeks)
        elif not _all_have_years(parsed):
            weeks = self._in_nearest_years(header, weeks)
        kind = self._kind_of_weeks(header, set(weeks))
        for index, (own, number) in enumerate(weeks):
            if not 1 <= number <= (most := weeks_in(own, kind)):
                cause = (
                    f"{header} is {show(texts[index])}, but {kind.upper()} {own} has {most} weeks."
                )
                table.complain(index, f"{cause} Check {request.section}.weeks.")
        table.check()
        firsts = {week: (week_start(*week, kind) - self.start).days for week in set(weeks)}
        begins = np.array([firsts[week] for week in weeks], dtype=float)
        return begins, {header: f"the {kind.upper()} week"} | ({year: "its year"} if year else {})

    def begin_on(self, days: np.ndarray, week: str) -> bool:
        """Whether each date is the first day of the week that is numbered beside it."""
        for day, text in set(zip(days.tolist(), self._texts(week), strict=True)):
            date, found = self.start + datetime.timedelta(day), week_of(text)
            if not found:
                return False
            as_iso = date.isocalendar().week == found[1]
            as_mmwr = ((date + datetime.timedelta(3)).timetuple().tm_yday + 6) // 7 == found[1]
            said = stated_kind(self.layout, week) == "mmwr"
            if date.weekday() == SUNDAY and as_mmwr and (said or not as_iso):
                continue
            if not (date.weekday() == MONDAY and as_iso):
                return False
        return True

    def _texts(self, header: str) -> list[str]:
        return list(map(as_text, self.table.cells[header]))

    def _in_stated_years(self, header: str, weeks: list[tuple[int, int]]) -> list[tuple[int, int]]:
        found = []
        for index, (text, (own, number)) in enumerate(zip(self._texts(header), weeks, strict=True)):
            if year := re.fullmatch(r"((?:19|20)\d\d)(?:\.0|([-/]\d\d(?:\d\d)?))?", text):
                if "season" in words(header) and not year[2]:
                    self.table.complain(index, f"{header} is {show(text)}; write it as 2020/21.")
                found.append((own or int(year[1]) + bool(year[2] and number < _MIDYEAR), number))
            else:
                self.table.complain(index, f"{header} is {show(text)}; write a year as 2021.")
        self.table.check()
        return found

    def _in_nearest_years(self, header: str, weeks: list[tuple[int, int]]) -> list[tuple[int, int]]:
        request = self.layout.request
        if not (kind := stated_kind(self.layout, header)):
            raise InputError(
                f"{self.table.source}: the weeks under {show(header)} have no year. Set "
                f'{request.setting("weeks", "iso")} or "mmwr" if they are weeks of the year, '
                'or "scenario" if week 1 begins on day 0.'
            )
        middle = self.start + datetime.timedelta(min(max(request.boundaries, default=0), 364) / 2)
        years = range(middle.year - 1, middle.year + 2)
        nearest = {
            number: min(years, key=lambda year: abs(week_start(year, number, kind) - middle))
            for _, number in set(weeks)
        }
        return [(own or nearest[number], number) for own, number in weeks]

    def _kind_of_weeks(self, header: str, weeks: set[tuple[int, int]]) -> str:
        if kind := stated_kind(self.layout, header):
            return kind
        if "SunW" in self._texts(header)[0]:  # DHIS2 marks weeks that begin on a Sunday so.
            return "mmwr"
        request, source = self.layout.request, self.table.source
        iso, mmwr = (request.setting("weeks", kind) for kind in ("iso", "mmwr"))
        for year in sorted(year for year, number in weeks if number == 53):
            if weeks_in(year, "mmwr") > weeks_in(year, "iso"):
                warn(
                    source,
                    f"ISO {year} has 52 weeks, so those under {show(header)} are probably MMWR "
                    f"weeks, from Sunday to Saturday, and are read so. Set {mmwr} to confirm it.",
                )
                return "mmwr"
            if weeks_in(year, "iso") > weeks_in(year, "mmwr"):
                return "iso"
        if re.search("epi", words(header)) and self.start.weekday() != MONDAY:
            warn(source, f"{show(header)} is read as MMWR weeks, from Sunday. If not, set {iso}.")
            return "mmwr"
        if re.search("epi", words(header)) or self.start.weekday() == SUNDAY:
            warn(source, f"{show(header)} is read as ISO weeks, from Monday. If not, set {mmwr}.")
        return "iso"


def _all_have_years(weeks: dict[str, tuple[int, int] | None]) -> bool:
    return all(week[0] for week in weeks.values() if week)
