"""First doses already given: from a dated table, an ECDC tracker or a plan that was followed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from pipeline.plans.workbook_edits import checked_sheets
from pipeline.readers import tracker
from pipeline.readers.age_bands import without_unions
from pipeline.readers.dated import spans
from pipeline.readers.dated.calendar import WEEK, stretches
from pipeline.readers.dated.counts import DatedCounts, Track, group_numbers, in_order
from pipeline.readers.dated.request import MAX_DATED_ROWS, TableRequest
from pipeline.readers.dated.selection import regional_rows
from pipeline.readers.dated.table import DatedTable, derived_table, open_table, settled
from pipeline.readers.dated.values import never_falling
from pipeline.readers.sections import TableKeys
from pipeline.runtime.messages import listing, not_one_of
from pipeline.runtime.wording import amount
from pipeline.tables.ages import is_age_label, is_unknown_age, match_ages, refuse_dates
from pipeline.tables.dates import date_of
from pipeline.tables.notes import about, tell, warn
from pipeline.tables.sheets import Sheet, Source, read_sheets
from pipeline.tables.totals import is_total

_UNKNOWN_PRODUCTS = ("", "UNK", "unknown")
Unit = Literal["first doses", "all doses", "per hundred"]


@dataclass(frozen=True)
class Curve:
    """Doses given by the end of each of `days`, from 0 at the first, and evenly in between."""

    region: int
    age: str  # "" if unknown
    vaccine: int  # the position after the last if unknown
    days: np.ndarray
    given: np.ndarray
    risk: str = ""  # "" if unknown

    def between(self, edges: np.ndarray) -> np.ndarray:
        return np.diff(np.interp(edges, self.days, self.given))


def exact_doses(counts: DatedCounts) -> DatedCounts:
    """Doses need one number each: a range is its middle, and a blank needs a reason."""
    request, table = counts.layout.request, counts.table
    blank = np.isnan(counts.counts[:, 0])
    if counts.counting.kind == "new" and not (request.keys.gaps or counts.layout.publisher):
        for index in np.flatnonzero(blank).tolist():
            table.complain(
                index,
                f"{counts.header} is blank; give a number, or set "
                f"{request.setting('gaps', 'zero')} if there were none.",
            )
    if blank.all() and not (table.problems or request.keys.gaps == "zero"):
        table.problems.append(f"it has no numbers under {counts.header}.")
    table.check()
    if ranged := int((counts.counts[:, 1] > counts.counts[:, 0]).sum()):
        warn(counts.source, f"{amount(ranged, 'row')} with a range of doses count as its middle.")
    middles = counts.counts.mean(axis=1, keepdims=True).repeat(2, axis=1)
    if counts.counting.kind == "new" and request.keys.gaps == "zero":
        return replace(counts, counts=np.nan_to_num(middles))
    return replace(counts, counts=middles)[~blank]


@dataclass
class DoseReader:
    """Reads one table into curves, in the table's own ages and `unit`."""

    request: TableRequest
    products: Mapping[str, list[str]]
    unit: Unit = field(default="first doses", init=False)
    # In ECDC's tracker, doses without an age are those of adults.
    ageless_are_adults: bool = field(default=False, init=False)

    @property
    def horizon(self) -> float:
        return self.request.boundaries[-1]

    def read(self, source: Source) -> list[Curve]:
        sheets = read_sheets(source, MAX_DATED_ROWS)
        words, sheets = tracker.with_header(checked_sheets(None, Path(str(source)), sheets))
        if tracker.is_tracker(words):
            table = self._tracker(str(source), sheets)
        else:
            table = open_table(str(source), sheets, self._with_owid_column(words))
        counts = table.counts("doses")
        table.account_for_columns()
        counts = self._by_known_ages(exact_doses(settled(counts)))
        self._warn_of_late_plan(counts)
        return self._curves(counts)

    def _warn_of_late_plan(self, counts: DatedCounts) -> None:
        """A plan that followed a history does not hold that history's doses."""
        if counts.layout.first_with("period") and (first := counts.begins.min()) >= 1:
            warn(
                counts.source,
                f"this plan begins on {date_of(self.request.start, first)}, so no doses count as "
                "given before then. If some were, put them in the same table.",
            )

    def _with_owid_column(self, words: set[str]) -> TableRequest:
        """Our World in Data's files by age and by manufacturer have no count of first doses."""
        keys, column = self.request.keys, ""
        if "doses" in words or "doses" in keys.columns.values():
            return self.request
        if {"agegroup", "peoplevaccinatedperhundred"} <= words:
            self.unit, column = "per hundred", "people_vaccinated_per_hundred"
        elif {"vaccine", "totalvaccinations"} <= words and "peoplevaccinated" not in words:
            self.unit, column = "all doses", "total_vaccinations"
        else:
            return self.request
        update = {"columns": keys.columns | {column: "doses"}, "counts": "running"}
        return replace(self.request, keys=keys.model_copy(update=update))

    def _tracker(self, source: str, sheets: list[Sheet]) -> DatedTable:
        table = tracker.national_rows(source, sheets, "FirstDose", "UnknownDose")
        layout = derived_table(table, self.request, "ECDC", "doses").layout
        table = tracker.first_doses(regional_rows(table, layout, "ReportingCountry")[0])
        self.ageless_are_adults = True
        keys = TableKeys(places=self.request.keys.places)
        return derived_table(table, replace(self.request, keys=keys), "ECDC", "doses")

    def _by_known_ages(self, counts: DatedCounts) -> DatedCounts:
        """With one spelling for each age, and "" for an unknown one."""
        with about(counts.source):
            refuse_dates(counts.age.tolist())
            counts = counts if self.ageless_are_adults else _without_repeated_ages(counts)
        ages, distinct = self.request.ages, list(dict.fromkeys(counts.age))
        if len(ages) == 1 and self.unit != "per hundred":
            return counts
        banded = len(ages) == 1 or all(map(is_age_label, ages))
        names, groups = {label: label for label in distinct}, match_ages(distinct, ages)
        if min(groups) >= 0:
            names = {label: ages[index] for label, index in zip(distinct, groups, strict=True)}
            if len(set(names.values())) < len(names):
                warn(counts.source, "rows that write the same ages in two ways are added up.")
        for label, index in zip(distinct, groups, strict=True):
            if index < 0 and (not label or is_unknown_age(label) or is_total(label)):
                names[label] = ""
            elif index < 0 and not (banded and is_age_label(label)):
                row = counts.age.tolist().index(label)
                counts.table.complain(row, f"age {not_one_of(label, ages)}")
        counts.table.check()
        if counts.is_running and len(set(names.values())) < len(names):
            return counts  # Two running totals stay two tracks.
        return replace(counts, age=np.array([names[label] for label in counts.age], dtype=object))

    def _curves(self, counts: DatedCounts) -> list[Curve]:
        table, owner = counts.table, self._owners(counts)
        if counts.counting.kind in ("new", "running"):
            counts = replace(counts, begins=self._begins(counts))
        # A first total was reached at some time since the table, or the scenario, began.
        opening = max(counts.begins.min(), 0)
        curves, products, fallen = [], [], 0.0
        for rows, track in counts.tracks():
            if counts.is_running:
                days = np.append(min(track.begins[0], opening), track.ends)
                given = np.append(0, track.least)
                self._refuse_restart(counts, rows)
            else:
                if counts.counting.kind != "new":
                    track = spans.without_overlaps(track, counts, anchor=track.ends[-1])
                days, given = _running(track)
            if given[-1] < 0:
                table.complain(
                    rows[np.argmin(track.least)], "it takes back more doses than were given."
                )
            within = (days[1:] > 0) & (days[1:] <= self.horizon)
            fallen += np.maximum(-np.diff(given), 0)[within].sum()
            labels = track.region, track.age, int(owner[rows[0]])
            curves.append(Curve(*labels, days, never_falling(given), track.risk))
            products.append(track.vaccine)
        table.check()
        if fallen > 0:
            warn(
                table.source,
                "where its doses are negative or their total falls, earlier doses are reduced.",
            )
        if counts.is_running:
            self._warn_of_late_starts(table.source, curves)
        doses = np.array([curve.between(np.array([0, self.horizon]))[0] for curve in curves])
        lost = doses * [curve.vaccine == tracker.LEFT_OUT for curve in curves]
        tracker.warn_of_unclaimed(table.source, "history.products", products, lost)
        return [curve for curve in curves if curve.vaccine != tracker.LEFT_OUT]

    def _refuse_restart(self, counts: DatedCounts, rows: np.ndarray) -> None:
        """A total that begins again, or has lost a digit, would undo the doses before it."""
        totals = counts.counts[rows, 0]
        collapsed = np.flatnonzero(totals[1:] < 0.5 * totals[:-1]) + 1
        for at in collapsed[:1].tolist() if not counts.layout.publisher else ():
            counts.table.complain(
                rows[at],
                f"its running total falls from {totals[at - 1]:,.0f} to {totals[at]:,.0f}. Correct "
                f"it, or set {self.request.setting('counts', 'new')} if these are not totals.",
            )

    def _begins(self, counts: DatedCounts) -> np.ndarray:
        """A date covers the days after the table's date before it, if the dates are weeks apart.

        A table with two days running is daily, and a day that it skips had no doses. So has a
        week that a weekly table skips.
        """
        dates, first, which = np.unique(counts.ends, return_index=True, return_inverse=True)
        steps, begins, gaps = np.diff(dates), counts.begins, self.request.keys.gaps
        is_daily = len(steps) and steps.min() == 1 and gaps != "next"
        if len(steps) and not (counts.stated or is_daily or (counts.ends - begins > 1).any()):
            usual = spans.usual_step([dates])
            is_regular = not (steps % usual).any() and (
                gaps or 2 * np.sum(steps == usual) > len(steps)
            )
            if is_regular and gaps != "next" and not counts.is_running:
                steps = np.minimum(steps, usual)
            covered = dates - np.append(steps[0], steps)
            text = "each row covers the days after the date before it, up to and including its own."
            header = counts.layout.first_with("date")
            if covered[0] < 0 < dates[0] and not counts.is_running:
                covered[0] = 0
                key = f", or set {self.request.column_as(header, 'week_start')}" if header else ""
                warn(
                    counts.source,
                    f"{text} If its dates begin weeks, name the column week_start{key}.",
                )
            else:
                tell(counts.source, text)
            begins = covered[which]
        pauses = zip(dates.clip(0), begins[first[1:]].clip(max=self.horizon), strict=False)
        skipped = stretches(((a, b) for a, b in pauses if b - a >= WEEK), self.request.start)
        if skipped and not counts.is_running and gaps != "zero":
            warn(counts.source, f"it has no rows, so no doses count as given, for {skipped}.")
        return begins

    def _owners(self, counts: DatedCounts) -> np.ndarray:
        vaccines, published = self.request.vaccines, bool(counts.layout.publisher)
        if not counts.layout.first_with("vaccine"):
            return np.full(len(counts), len(vaccines))
        if published and len(vaccines) == 1 and not self.products:
            tell(counts.source, f"every product counts as {vaccines[0]}.")
            return np.zeros(len(counts), dtype=int)
        table = replace(counts.table, cells={"vaccine": counts.vaccine.tolist()})
        key = "history.products"
        return tracker.owners(table, key, self.products, vaccines, published, _UNKNOWN_PRODUCTS)

    def _warn_of_late_starts(self, source: str, curves: list[Curve]) -> None:
        first: dict[int, float] = {}
        for curve in curves:
            first[curve.region] = min(first.get(curve.region, math.inf), curve.days[1])
        begin = max(min(curve.days[0] for curve in curves), 0)
        late = [
            f"{self.request.regions[r]} ({date_of(self.request.start, day - 1)})"
            for r, day in first.items()
            if day > begin + 14
        ]
        if late:
            warn(
                source,
                f"a late first total is spread over the days before it in {listing(late)}.",
            )


def _without_repeated_ages(counts: DatedCounts) -> DatedCounts:
    """Less the bands that finer ones make up, among the rows of one region and vaccine."""
    keep = np.ones(len(counts), dtype=bool)
    for rows in in_order(group_numbers(counts.region, counts.vaccine, counts.risk), counts.ends):
        finest = set(without_unions(counts.source, list(dict.fromkeys(counts.age[rows]))))
        keep[rows] = [age in finest for age in counts.age[rows]]
    return counts[keep]


def _running(track: Track) -> tuple[np.ndarray, np.ndarray]:
    """The days on which rows begin or end, and the doses given by each."""
    days, at = np.unique(np.append(track.begins, track.ends), return_inverse=True)
    first, last = at.reshape(2, -1)
    if (last == first + 1).all():
        return days, np.bincount(last, track.least, len(days)).cumsum()
    rates = track.least / (track.ends - track.begins)
    daily = (np.bincount(first, rates, len(days)) - np.bincount(last, rates, len(days))).cumsum()
    return days, np.append(0, daily[:-1] * np.diff(days)).cumsum().round(6)
