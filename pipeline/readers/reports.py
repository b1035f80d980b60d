"""Reported deaths, cases and beds by week, with a note of everything changed or left out."""

from __future__ import annotations

import datetime
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from pipeline.readers import dated
from pipeline.readers.age_bands import membership, require_cover
from pipeline.readers.places import left_out, match_regions, sole_region
from pipeline.readers.report_layouts import Reported, read_series
from pipeline.readers.weeks import WEEK, Stretch, Weeks, level_weeks, summed_weeks
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, not_one_of, show, suggestion
from pipeline.runtime.wording import amount
from pipeline.tables.ages import is_age_label, is_unknown_age, match_ages, parse_bands, refuse_dates
from pipeline.tables.notes import about, collected, tell, warn
from pipeline.tables.sheets import Source, as_text
from pipeline.tables.table import Table
from pipeline.tables.totals import is_total, without_totals

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["series", "region", "age", "from_day", "to_day", "value"]


def read_reports(
    source: Source,
    regions: Sequence[str],
    ages: Sequence[str],
    series_names: Sequence[str],
    start: datetime.date | None,
    days: float,
    levels: Collection[str] = (),
    quiet: bool = True,
) -> tuple[pd.DataFrame, list[str]]:
    """The reports that lie within a scenario's days, and notes for the caller to show.

    `source` is a plain table or DataFrame, or a JHU, OWID, ECDC or WHO file. Day 0 begins on
    `start`. Counts are added up to weeks from then; the series among `levels`, such as beds, are
    read at each week's end. The frame has `COLUMNS`: `age` is "" for all ages together, and
    `to_day` is the end of a report's last day. A week that is missing has no row.
    Unless `quiet`, those notes that are warnings are logged too.

        frame, notes = read_reports("who.csv", ["Italy"], [], ["deaths"], date(2021, 1, 4), 140)
    """
    import pandas as pd

    if not series_names:
        raise InputError("There is no series to read; name one, such as deaths.")
    with collected(quiet=quiet) as notes:
        readers = [
            _Series(name, reported, regions, ages, start, days, name in levels)
            for name, reported in read_series(source, list(series_names), regions).items()
        ]
        rows = [row for reader in readers for row in reader.rows()]
    frame = pd.DataFrame(rows, columns=COLUMNS)
    present = set(frame["region"])
    if missing := [name for name in regions if name not in present]:
        raise InputError(
            f"{readers[0].reported.table.source} has no reports for {listing(missing)} within the "
            f"scenario's days ({dated.stretches([(0, days)], start)})."
        )
    return frame, [str(note) for note in notes]


@dataclass
class _Series:
    name: str
    reported: Reported
    regions: Sequence[str]
    ages: Sequence[str]
    start: datetime.date | None
    days: float
    is_level: bool
    _remarks: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    def rows(self) -> list[tuple[str, str, str, float, float, float]]:
        table, region = self._own_rows()
        begins, ends = dated.read_days(table, self.start)
        new, total = (self._values(table, role) for role in ("new", "total"))
        table.check()
        labels = [as_text(cell) for cell in table.cells.get("age", [""] * len(table))]
        found: dict[int, dict[str, Weeks]] = {}
        ordered = list(dated.in_order(zip(region.tolist(), labels, strict=True), ends))
        for own in ordered:
            dated.refuse_repeats(table, own, ends)
        table.check()
        for own in ordered:
            if not (np.isnan(new[own]).all() and np.isnan(total[own]).all()):
                where = f"{self.regions[region[own[0]]]} {labels[own[0]]}".strip()
                weeks = self._weeks(begins[own], ends[own], new[own], total[own], where)
                found.setdefault(int(region[own[0]]), {})[labels[own[0]]] = weeks
        if not (self.is_level or self.reported.published):
            advice = f"If so, name the column cumulative_{self.name}."
            dated.warn_if_running(table.source, self.name, (new[own] for own in ordered), advice)
        with about(table.source):
            by_age = {index: list(self._by_age(table.source, own)) for index, own in found.items()}
        rows = [
            (self.name, self.regions[index], age, *report)
            for index in sorted(found)
            for age, weeks in by_age[index]
            for report in self._checked(weeks, f"{self.regions[index]} {age}".strip())
        ]
        self._conclude(table.source, rows, (begins.min(), ends.max()))
        return rows

    def _own_rows(self) -> tuple[Table, np.ndarray]:
        """The rows of the scenario's regions, less totals, and the region of each."""
        table = self.reported.table
        for role in ("new", "total"):
            table.blank_missing(role)
        if not self.reported.published:
            table = self._without_totals(table)
        if not table.has("region"):
            return table, sole_region(table, self.regions)
        names = [as_text(cell) for cell in table.cells["region"]]
        codes = [as_text(cell) for cell in table.cells.get("code", names)]
        region = match_regions(table.source, names, self.regions, codes)
        others = sorted({name for name, index in zip(names, region, strict=True) if index < 0})
        if missing := [name for index, name in enumerate(self.regions) if index not in region]:
            table.check()
            has = listing(map(show, dict.fromkeys(names)), 8)
            hint = suggestion(missing[0], others)
            raise InputError(
                f"{table.source} has no rows for {listing(missing)}; it has {has}.{hint}"
            )
        for index in [i for i, name in enumerate(names) if not name and region[i] < 0]:
            if not self.reported.published:
                table.complain(index, "region is blank; give it a name.")
        if others:
            warn(table.source, left_out(others))
        return table.select(region >= 0), region[region >= 0]

    def _without_totals(self, table: Table) -> Table:
        """Rows that only other series fill are no parts: beds may be given for all ages alone."""
        labels = [table.cells[column] for column in ("region", "age") if table.has(column)]
        keys = list(zip(*labels, strict=True)) if labels else [()] * len(table)
        column = "new" if table.has("new") else "total"
        filled = {key for key, cell in zip(keys, table.cells[column], strict=True) if cell != ""}
        if not filled:
            raise InputError(f"{table.source} has no numbers for {self.name}.")
        places = {cell for key in filled for cell in key[:1]} if table.has("region") else set()
        empty = [table.has("region") and key[0] not in places for key in keys]
        table = table.select([key in filled or bare for key, bare in zip(keys, empty, strict=True)])
        apart = ["date", "week_start", "day", "region", "age"]
        return without_totals(table, apart, [column], [*self.regions, *self.ages])

    def _values(self, table: Table, role: str) -> np.ndarray:
        low = 0.0 if self.is_level else -1e12
        return table.counts(role, low, 1e12, default=math.nan)

    def _weeks(
        self, begins: np.ndarray, ends: np.ndarray, new: np.ndarray, total: np.ndarray, where: str
    ) -> Weeks:
        if self.is_level or self.reported.weekly:
            return level_weeks(
                ends, np.where(np.isnan(new), total, new), self.days, self.reported.weekly
            )
        if np.isnan(new).all():  # running totals alone: a blank only makes the next report longer
            given = ~np.isnan(total)
            return summed_weeks(ends[given][:-1], ends[given][1:], np.diff(total[given]), self.days)
        given = ~np.isnan(new)
        if not self.reported.published and set(np.diff(ends[given])) == {WEEK} != set(
            np.diff(ends)
        ):
            warn(
                self.reported.table.source,
                f"{self.name} are read as weekly: the other days are blank.",
            )
            begins, ends, new, total = (each[given] for each in (begins, ends, new, total))
        begins = dated.covered_from(begins, ends)
        # A publisher's count is of its own day or week, whatever rows were lost before it.
        longer = ends - begins > np.median(ends - begins)
        if self.reported.published:
            new = np.where(longer, np.nan, new)
        elif skips := Weeks(begins, ends, new).where(longer & (ends > 0) & (begins < self.days)):
            what = "where dates are skipped, the next report is taken to cover them"
            self._remark(what, where, skips)
        steps = np.where(begins[1:] == ends[:-1], np.diff(total), np.nan)
        filled = np.where(np.isnan(new), np.append(np.nan, steps), new)
        if (np.isnan(new) & ~np.isnan(filled) & (ends > 0) & (ends <= self.days)).any():
            warn(
                self.reported.table.source,
                f"blank {self.name} are worked out from the running totals.",
            )
        return summed_weeks(begins, ends, filled, self.days)

    def _by_age(self, source: str, found: dict[str, Weeks]) -> Iterator[tuple[str, Weeks]]:
        """Finer bands are added up to the scenario's groups; bands that do not fit, to all ages."""
        labels = [label for label in found if label and not is_unknown_age(label)]
        if len(labels) <= 1 and len(found) == 1 and all(is_total(label) for label in labels):
            yield "", next(iter(found.values()))
            return
        if len(self.ages) > 1 and (groups := self._groups(labels)) is not None:
            if len(labels) < len(found):
                warn(source, f"{self.name} of unknown age are left out.")
            if absent := [age for index, age in enumerate(self.ages) if index not in groups]:
                warn(source, f"there are no {self.name} for ages {listing(absent)} in some region.")
            for index in sorted(set(groups)):
                own = [found[label] for label, g in zip(labels, groups, strict=True) if g == index]
                yield self.ages[index], Weeks.sum_of(own)
            return
        if labels and all(map(is_age_label, labels)):
            require_cover(parse_bands(labels), self.ages if len(self.ages) > 1 else ["0+"])
        warn(
            source,
            f"{self.name} are added up over ages, which are not the scenario's: {listing(labels)}.",
        )
        yield "", Weeks.sum_of(list(found.values()))

    def _groups(self, labels: list[str]) -> list[int] | None:
        groups = match_ages(labels, self.ages)
        if min(groups, default=0) >= 0:
            for twice in (group for group in groups if groups.count(group) > 1):
                names = (show(label) for label, g in zip(labels, groups, strict=True) if g == twice)
                raise InputError(f"{listing(names)} are the same ages; write them one way.")
            return groups
        for label, group in zip(labels, groups, strict=True):
            if group < 0 and not (is_age_label(label) and all(map(is_age_label, self.ages))):
                refuse_dates(labels)
                raise InputError(f"age {not_one_of(label, self.ages)}")
        require_cover(bands := parse_bands(labels), self.ages)
        try:
            return membership(bands, self.ages).argmax(axis=0).tolist()
        except InputError:
            return None

    def _remark(self, what: str, where: str, spans: Sequence[Stretch]) -> None:
        if spans:
            days = dated.stretches(spans, self.start, 2)
            self._remarks.setdefault(what, []).append((where, days))

    def _checked(self, weeks: Weeks, where: str) -> list[tuple[float, float, float]]:
        def remark(what: str, spans: Sequence[Stretch]) -> None:
            self._remark(what, where, spans)

        remark("part weeks are left out", weeks.parts)
        remark("weeks with a blank are left out", weeks.where(np.isnan(weeks.values)))
        remark("negative weeks are left out", weeks.where(weeks.values < 0))
        remark("negative days are kept in their weeks", weeks.corrections)
        remark("there are no reports", weeks.uncovered(self.days) if not self.is_level else [])
        if not self.is_level:
            remark("long runs of zeros may be missing reports, but are kept", weeks.zero_runs())
            remark(
                "weeks far above those beside them may be backlogs, but are kept", weeks.backlogs()
            )
        kept = weeks.values >= 0
        return list(
            zip(
                *(each[kept].tolist() for each in (weeks.begins, weeks.ends, weeks.values)),
                strict=True,
            )
        )

    def _conclude(
        self,
        source: str,
        rows: list[tuple[str, str, str, float, float, float]],
        span: tuple[float, float],
    ) -> None:
        if not rows:
            blank = any("blank" in what for what in self._remarks)
            blanks = " Every week has a blank." if blank else ""
            raise InputError(
                f"{source} has no whole report of {self.name} within the scenario's days "
                f"({dated.stretches([(0, self.days)], self.start)}); its rows run from "
                f"{dated.stretches([span], self.start)}.{blanks}"
            )
        covered = dated.stretches([(min(r[3] for r in rows), max(r[4] for r in rows))], self.start)
        total = "" if self.is_level else f", {sum(row[5] for row in rows):,.0f} in all"
        tell(source, f"{self.name}: {amount(len(rows), 'report')}, {covered}{total}.")
        if span[0] < 0 or span[1] > self.days:
            tell(source, "rows outside the scenario's days are left out.")
        present = {row[1] for row in rows}
        if absent := [name for name in self.regions if name not in present]:
            warn(source, f"there are no {self.name} for {listing(absent)}.")
        for what, places in self._remarks.items():
            if len({days for _, days in places}) == 1 and len(places) >= max(2, len(self.regions)):
                places = [("everywhere", places[0][1])]
            where = listing((f"{place} ({days})" for place, days in places), 30)
            warn(source, f"{self.name}: {what}: {where}.")
