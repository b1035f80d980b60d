"""Reported deaths, cases and beds by week, with a note of everything changed or left out."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from pipeline.readers import jhu
from pipeline.readers.dated import spans
from pipeline.readers.dated.calendar import WEEK, stretches
from pipeline.readers.dated.counts import DatedCounts, Track
from pipeline.readers.dated.kinds import LEVEL
from pipeline.readers.dated.request import MAX_DATED_ROWS, TableRequest
from pipeline.readers.dated.spans import Stretch
from pipeline.readers.dated.table import DatedTable, open_table, settled
from pipeline.readers.report_ages import AgeGrouping
from pipeline.readers.sections import TableKeys
from pipeline.readers.weeks import Weeks, level_weeks, summed_weeks, uncovered
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show
from pipeline.runtime.wording import amount
from pipeline.tables.dates import date_of
from pipeline.tables.headers import peek
from pipeline.tables.notes import about, collected, tell, unheard, warn
from pipeline.tables.sheets import Source, named, read_sheets

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["series", "region", "age", "from_day", "to_day", "value", "at_most"]
# Those columns, and then the risk.
ReportRow = tuple[str, str, str, float, float, float, float, str]


def read_reports(
    source: Source,
    regions: Sequence[str],
    ages: Sequence[str],
    series_names: Sequence[str],
    start: datetime.date | None,
    days: float,
    levels: Collection[str] = (),
    quiet: bool = True,
    *,
    keys: TableKeys | None = None,
    known_on: float | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The reports that lie within a scenario's days, and notes for the caller to show.

    `source` is a table or DataFrame, and `keys` say how to read it. Day 0 begins on `start`.
    Counts are added up to weeks from then; the series among `levels`, such as beds, are read at
    each week's end. The frame has `COLUMNS`: `age` is "" for all ages together, and `to_day` is
    the end of a report's last day. A count lies between `value` and `at_most`, which differ only
    if the table gave a range such as `<5`. A week that is missing has no row.
    Of a table with versions, the latest issued by the day `known_on` is read.
    Unless `quiet`, those notes that are warnings are logged too.

        frame, notes = read_reports("who.csv", ["Italy"], [], ["deaths"], date(2021, 1, 4), 140)
    """
    keys = keys or TableKeys()
    request = TableRequest("fit", keys, series_names, regions, ages, (), start, (0, days))
    return reports_for(source, request, levels, known_on, quiet=quiet)


def reports_for(
    source: Source,
    request: TableRequest,
    levels: Collection[str],
    known_on: float | None,
    *,
    quiet: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """As `read_reports`, for a request that is already made up. Risks add a column `risk`."""
    import pandas as pd

    with collected(quiet=quiet) as notes:
        table = open_reports(source, request)
        series = [table.counts(name, is_level=name in levels) for name in request.names]
        table.account_for_columns()
        rows = [row for each in series for row in _Weekly(settled(each, known_on)).rows()]
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "risk"])
    frame = frame if request.risks else frame[COLUMNS]
    present = set(frame["region"])
    if missing := [name for name in request.regions if name not in present]:
        raise InputError(
            f"{table.table.source} has no reports for {listing(missing)} within the "
            f"scenario's days ({stretches([(0, request.boundaries[-1])], request.start)})."
        )
    return frame, [str(note) for note in notes]


def read_versions(source: Source, request: TableRequest, levels: Collection[str]) -> pd.DataFrame:
    """The reports as they were known on each day on which the table has a version.

    The frame has `COLUMNS` and `as_of`, the day of the version, counted from 0. It is empty if the
    table has no versions. Nothing is noted, since `read_reports` says it all.
    """
    import pandas as pd

    rows = []
    with unheard():
        table = open_reports(source, request)
        for name in request.names:
            counts = table.counts(name, is_level=name in levels)
            for day in np.unique(counts.issued[np.isfinite(counts.issued)]).tolist():
                with suppress(_NoWholeReport):
                    rows += [(*row, day) for row in _Weekly(settled(counts, day)).rows()]
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "risk", "as_of"])
    return frame if request.risks else frame.drop(columns="risk")


def open_reports(source: Source, request: TableRequest) -> DatedTable:
    if not request.names:
        raise InputError("There is no series to read; name one, such as deaths.")
    source = named(source, "The reports")
    rows, sheets = peek(read_sheets(source, MAX_DATED_ROWS))
    if dates := jhu.dates_in_header(rows):
        return jhu.open_jhu(str(source), sheets, dates, request)
    return open_table(str(source), sheets, request)


class _NoWholeReport(InputError):
    """A table's rows make up no week within the scenario's days."""


@dataclass
class _Weekly:
    """One series on its way to weekly reports."""

    counts: DatedCounts
    _remarks: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    _is_line_list: bool = False

    def __post_init__(self) -> None:
        self.request = self.counts.layout.request
        self.days = self.request.boundaries[-1]
        self.is_level = self.counts.counting == LEVEL

    def rows(self) -> list[ReportRow]:
        counts, request = self.counts, self.request
        tracks = [track for _, track in counts.tracks() if len(track.filled)]
        if not tracks:
            raise _NoWholeReport(f"{counts.source} has no numbers for {counts.name}.")
        found: dict[tuple[int, str], dict[str, Weeks]] = {}
        for track in tracks if self.is_level else list(self._with_spans(tracks)):
            if self.is_level:
                weeks = level_weeks(track, self.days)
            else:
                weeks = summed_weeks(track, self.days, opens_exactly=counts.is_running)
            found.setdefault((track.region, track.risk), {})[track.age] = weeks
        header = counts.layout.first_with("age")
        grouping = AgeGrouping(counts.source, counts.name, request.ages, header, self._is_line_list)
        rows: list[ReportRow] = []
        for index, risk in sorted(found):
            region = request.regions[index]
            if not risk and request.risks and all((index, r) in found for r in request.risks):
                tell(
                    counts.source, f"{counts.name} of all risks are left out beside those of each."
                )
                continue
            with about(counts.source):
                by_age = dict(replace(grouping, risk=risk).grouped(region, found[index, risk]))
            for age, weeks in by_age.items():
                own = self._checked(weeks, " ".join(filter(None, [region, age, risk])))
                rows += [(counts.name, region, age, *report, risk) for report in own]
            if not self.is_level:
                covered = [span for each in by_age.values() for span in each.where(each.ends > 0)]
                # The weeks after the table's last are the future, and not a gap.
                end = min(self.days, float(counts.ends.max()))
                self._remark("there are no reports", region, uncovered(covered, end))
        self._conclude(rows)
        return rows

    def _with_spans(self, tracks: list[Track]) -> Iterator[Track]:
        """The tracks as new counts, each with the days that it covers."""
        counts, kind = self.counts, self.counts.counting.kind
        self._doubt_dates()
        if kind == "running":
            rises = map(spans.rises, spans.on_shared_dates(tracks, self.request.keys.gaps))
            yield from (self._weekly(track) or track for track in rises)
            return
        if kind != "new":
            for track in tracks:
                weekly = self._weekly(track) if kind == "rolling" else None
                yield spans.without_overlaps(weekly or track, counts, anchor=0)
            return
        gaps = spans.Gaps(counts, tracks)
        self._is_line_list = gaps.is_line_list
        for track in tracks:
            track, zeros, joined = gaps.closed(track)
            told = self.request.keys.gaps
            if zeros and not told:
                warn(
                    counts.source,
                    f"{counts.name} have no row of 0, so a date without a row counts as 0, as in a "
                    "line list. If such dates are unknown, set "
                    f"{self.request.setting('gaps', 'missing')}.",
                )
            inside = [(begin, end) for begin, end in joined if end > 0 and begin < self.days]
            what = "where dates are skipped or blank, the next report is taken to cover them"
            self._remark(what, self._where(track), [] if told else inside)
            yield (None if gaps.is_line_list else self._weekly(track)) or track

    def _weekly(self, track: Track) -> Track | None:
        weekly = spans.weekly_among_zeros(track)
        if weekly is not None:
            merged = weekly[(weekly.ends - weekly.begins == WEEK) & (weekly.ends > 0)]
            merged = merged[merged.begins < self.days]
            what = "one day a week has a count and the others none, so it is read as its week's"
            days = zip(merged.begins.clip(0), merged.ends.clip(max=self.days), strict=True)
            self._remark(what, self._where(track), list(days))
        return weekly

    def _doubt_dates(self) -> None:
        """Weekly dates are last days, unless a column's name says otherwise; users may not know."""
        counts, start = self.counts, self.request.start
        header, days = counts.layout.first_with("date"), np.unique(counts.ends - 1)
        if counts.stated or counts.is_running or not (header and start) or len(days) < 2:
            return
        weekdays = set(((days + start.weekday()) % WEEK).tolist())
        stated = header in counts.layout.declared or counts.layout.publisher
        if weekdays in ({0}, {start.weekday()}) and not stated:
            warn(
                counts.source,
                f"each row covers the week up to and including its {show(header)}. If those dates "
                f"begin weeks, name the column week_start, or set "
                f"{self.request.column_as(header, 'week_start')}.",
            )

    def _where(self, track: Track) -> str:
        return f"{self.request.regions[track.region]} {track.age}".strip()

    def _remark(self, what: str, where: str, days: Sequence[Stretch]) -> None:
        if days:
            entry = where, stretches(days, self.request.start, 2)
            self._remarks.setdefault(what, []).append(entry)

    def _checked(self, weeks: Weeks, where: str) -> list[tuple[float, float, float, float]]:
        def remark(what: str, days: Sequence[Stretch]) -> None:
            self._remark(what, where, days)

        remark("part weeks are left out", weeks.parts)
        remark(
            "weeks with a blank or a missing day are left out", weeks.where(np.isnan(weeks.least))
        )
        remark("negative weeks are left out", weeks.where(weeks.least < 0))
        remark("negative days are kept in their weeks", weeks.corrections)
        remark(
            "some counts are known only within a range",
            weeks.where(weeks.counts[:, 1] > weeks.least),
        )
        if not self.is_level:
            if not self._is_line_list:
                remark("long runs of zeros may be missing reports, but are kept", weeks.zero_runs())
            remark(
                "weeks far above those beside them may be backlogs, but are kept", weeks.backlogs()
            )
            if weeks.ends_short() and self.counts.ends.max() - weeks.ends[-1] < WEEK:
                earlier = date_of(self.request.start, weeks.begins[-1] - 1)
                what = "the last week is far below the one before and may be incomplete"
                remark(
                    f"{what}; --until {earlier} leaves it out, and a series' key complete "
                    "allows for it",
                    weeks.where(weeks.ends == weeks.ends[-1]),
                )
        kept = weeks.least >= 0
        return list(
            map(tuple, np.column_stack([weeks.begins, weeks.ends, weeks.counts])[kept].tolist())
        )

    def _conclude(self, rows: list[ReportRow]) -> None:
        counts, request = self.counts, self.request
        source, name, start = counts.source, counts.name, request.start
        span = counts.begins.min(), counts.ends.max()
        gaps_key = (
            f'Set {request.setting("gaps", "zero")} if such days had none, or "next" if the next '
            "report holds them."
        )
        if not rows:
            blank = any("blank or" in what for what in self._remarks)
            blanks = f" Every week has a blank or a missing day. {gaps_key}" if blank else ""
            raise _NoWholeReport(
                f"{source} has no whole report of {name} within the scenario's days "
                f"({stretches([(0, self.days)], start)}); its rows run from "
                f"{stretches([span], start)}.{blanks}"
            )
        covered = stretches([(min(r[3] for r in rows), max(r[4] for r in rows))], start)
        total = "" if self.is_level else f", {sum(row[5] for row in rows):,.0f} in all"
        tell(source, f"{name}: {amount(len(rows), 'report')}, {covered}{total}.")
        if ranged := [row[6] - row[5] for row in rows if row[6] > row[5]]:
            more = amount(len(ranged), "report")
            tell(
                source,
                f"{name}: {more} with suppressed counts may hold up to {sum(ranged):,.0f} more.",
            )
        if span[0] < 0 or span[1] > self.days:
            tell(source, "rows outside the scenario's days are left out.")
        present = {row[1] for row in rows}
        if absent := [region for region in request.regions if region not in present]:
            warn(source, f"there are no {name} for {listing(absent)}.")
        for what, places in self._remarks.items():
            if len({days for _, days in places}) == 1 and len(places) >= max(
                2, len(request.regions)
            ):
                places = [("everywhere", places[0][1])]
            where = listing((f"{place} ({days})" for place, days in places), 30)
            advice = f" {gaps_key}" if "blank or" in what and not request.keys.gaps else ""
            warn(source, f"{name}: {what}: {where}.{advice}")
