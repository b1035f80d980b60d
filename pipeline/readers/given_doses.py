"""First doses already given, from a plain table, an ECDC tracker or Our World in Data's files."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pipeline.readers import dated, tracker
from pipeline.readers.places import left_out, match_regions, sole_region
from pipeline.readers.population import AGE_NAMES, REGION_NAMES
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import listing, not_one_of, show, suggestion
from pipeline.tables.ages import is_age_label, is_unknown_age, match_ages, refuse_dates
from pipeline.tables.dates import date_of
from pipeline.tables.notes import about, tell, warn
from pipeline.tables.sheets import Sheet, Source, as_text, read_sheets
from pipeline.tables.table import Table, find_table
from pipeline.tables.totals import is_total, without_totals

_NAMES = dated.DATE_NAMES | dated.WEEK_STARTS | REGION_NAMES | AGE_NAMES | {"product": "vaccine"}
_OWID_NAMES = REGION_NAMES | AGE_NAMES | {"iso_code": "code"}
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

    def between(self, edges: np.ndarray) -> np.ndarray:
        return np.diff(np.interp(edges, self.days, self.given))


@dataclass
class DoseReader:
    """Reads one table into curves, in the table's own ages and `unit`."""

    regions: Sequence[str]
    ages: Sequence[str]
    vaccines: Sequence[str]
    start: datetime.date | None
    horizon: float
    products: Mapping[str, list[str]]
    cumulative: bool | None
    unit: Unit = field(default="first doses", init=False)

    def read(self, source: Source) -> list[Curve]:
        words, sheets = tracker.with_header(read_sheets(source, dated.MAX_DATED_ROWS))
        if tracker.is_tracker(words):
            return self._tracker(str(source), sheets)
        if "doses" not in words:
            if {"agegroup", "peoplevaccinatedperhundred"} <= words:
                self.unit = "per hundred"
                return self._owid(str(source), sheets, "people_vaccinated_per_hundred", ["age"])
            if "peoplevaccinated" in words:
                return self._owid(str(source), sheets, "people_vaccinated", [])
            if {"vaccine", "totalvaccinations"} <= words:
                self.unit = "all doses"
                return self._owid(str(source), sheets, "total_vaccinations", ["vaccine"])
        labels = ["date", "week_start", "day", "region", "age", "vaccine"]
        table = dated.find_doses(str(source), sheets, words, [], labels, _NAMES)
        table = without_totals(
            table, labels, ["doses"], [*self.regions, *self.ages, *self.vaccines]
        )
        table, region = self._own_rows(table, published=False)
        return self._curves(table, region, False, dated.is_cumulative(table, self.cumulative))

    def _owid(self, source: str, sheets: list[Sheet], column: str, by: list[str]) -> list[Curve]:
        aliases = _OWID_NAMES | {column: "doses"}
        table = find_table(
            source, sheets, ["date", "region", "doses", *by], ["code"], aliases, published=True
        )
        tell(source, f"Our World in Data's layout, with running totals from {column}.")
        table.blank_missing("doses")
        table, region = self._own_rows(table.select([c != "" for c in table.cells["doses"]]), True)
        return self._curves(table, region, published=True, cumulative=True)

    def _tracker(self, source: str, sheets: list[Sheet]) -> list[Curve]:
        table = tracker.national_rows(source, sheets, "FirstDose", "UnknownDose")
        table.cells["region"] = table.cells["ReportingCountry"]
        table, region = self._own_rows(table, published=True)
        of_country = dict(zip(tracker.upper(table, "region"), region.tolist(), strict=True))
        table = tracker.first_doses(table)
        region = np.array([of_country[code] for code in tracker.upper(table, "region")])
        return self._curves(table, region, published=True, cumulative=False)

    def _own_rows(self, table: Table, published: bool) -> tuple[Table, np.ndarray]:
        """A region that a published file lacks was not vaccinated any less for that."""
        if not table.has("region"):
            return table, sole_region(table, self.regions)
        names = list(map(as_text, table.cells["region"])) if published else table.texts("region")
        codes = list(map(as_text, table.cells.get("code", names)))
        region = match_regions(table.source, names, self.regions, codes)
        others = sorted(
            {name for name, index in zip(names, region, strict=True) if index < 0 and name}
        )
        if missing := [name for index, name in enumerate(self.regions) if index not in region]:
            if published or others:
                has = f", but has {listing(map(show, others), 6)}" if others else ""
                advice = "" if published else " Add a row of 0 doses if it has had none."
                table.problems.append(
                    f"it has no doses for {listing(missing)}{has}."
                    f"{suggestion(missing[0], others)}{advice}"
                )
                table.check()
            warn(
                table.source,
                f"it has no rows for {listing(missing)}, so no doses were given there.",
            )
        if others:
            say = tell if published else warn
            say(table.source, left_out(others))
        return table.select(region >= 0), region[region >= 0]

    def _curves(
        self, table: Table, region: np.ndarray, published: bool, cumulative: bool
    ) -> list[Curve]:
        owner, labels = self._owners(table, published), self._ages(table)
        begins, ends = dated.read_days(table, self.start)
        read = table.numbers if published else table.counts
        doses = read("doses", -COUNT.high, COUNT.high)
        table.check()
        products = list(map(as_text, table.cells.get("vaccine", [""] * len(table))))
        ordered = list(dated.in_order(zip(region.tolist(), labels, products, strict=True), ends))
        if self.cumulative is None and not (published or cumulative):
            advice = "Set history.cumulative to true if so, and to false if not."
            dated.warn_if_running(table.source, "its doses", (doses[r] for r in ordered), advice)
        if published or cumulative:
            for rows in ordered:
                dated.refuse_repeats(table, rows, ends)
            table.check()
        elif any((np.diff(ends[rows]) == 0).any() for rows in ordered):
            warn(table.source, "rows that share their date, region, age and vaccine are added up.")
        begins = self._begins(table.source, begins, ends, cumulative)
        # A first total was reached at some time since the table, or the scenario, began.
        opening = max(begins.min(), 0)
        curves, fallen = [], 0.0
        for rows in ordered:
            if cumulative:
                days, given = (
                    np.append(min(begins[rows[0]], opening), ends[rows]),
                    np.append(0, doses[rows]),
                )
            else:
                days, given = _running(begins[rows], ends[rows], doses[rows])
            if given[-1] < 0:
                table.complain(
                    rows[np.argmin(doses[rows])], "it takes back more doses than were given."
                )
            fallen += np.maximum(-np.diff(given), 0)[
                (days[1:] > 0) & (days[1:] <= self.horizon)
            ].sum()
            given = dated.never_falling(given)
            curves.append(
                Curve(int(region[rows[0]]), labels[rows[0]], int(owner[rows[0]]), days, given)
            )
        table.check()
        if fallen > 0:
            warn(
                table.source,
                "where its doses are negative or their total falls, earlier doses are reduced.",
            )
        if cumulative:
            self._warn_of_late_starts(table.source, curves)
        within = np.array([curve.between(np.array([0, self.horizon]))[0] for curve in curves])
        lost = within * [curve.vaccine == tracker.LEFT_OUT for curve in curves]
        tracker.warn_of_unclaimed(
            table.source, "history.products", [products[r[0]] for r in ordered], lost
        )
        return [curve for curve in curves if curve.vaccine != tracker.LEFT_OUT]

    def _begins(
        self, source: str, begins: np.ndarray, ends: np.ndarray, cumulative: bool
    ) -> np.ndarray:
        """A date covers the days after the table's date before it, if the dates are weeks apart.

        A table with two days running is daily, and a day that it skips had no doses.
        """
        dates, first, which = np.unique(ends, return_index=True, return_inverse=True)
        steps = np.diff(dates)
        if (ends - begins > 1).any() or not len(steps) or steps.min() == 1:
            pauses = zip(dates.clip(0), begins[first[1:]].clip(max=self.horizon), strict=False)
            skipped = dated.stretches(((a, b) for a, b in pauses if b - a >= 7), self.start)
            if skipped and not cumulative:
                warn(source, f"it has no rows, so no doses count as given, for {skipped}.")
            return begins
        covered = dated.covered_from(begins[first], dates)
        text = "each row covers the days after the date before it, up to and including its own."
        if covered[0] < 0 < dates[0] and not cumulative:
            covered[0] = 0
            warn(source, f"{text} If its dates begin weeks, name the column week_start.")
        else:
            tell(source, text)
        return covered[which]

    def _owners(self, table: Table, published: bool) -> np.ndarray:
        if not table.has("vaccine"):
            return np.full(len(table), len(self.vaccines))
        if published and len(self.vaccines) == 1 and not self.products:
            tell(table.source, f"every product counts as {self.vaccines[0]}.")
            return np.zeros(len(table), dtype=int)
        key, products = "history.products", self.products
        return tracker.owners(table, key, products, self.vaccines, published, _UNKNOWN_PRODUCTS)

    def _ages(self, table: Table) -> list[str]:
        labels = list(map(as_text, table.cells.get("age", [""] * len(table))))
        if len(self.ages) == 1 and self.unit != "per hundred":
            return labels
        banded = len(self.ages) == 1 or all(map(is_age_label, self.ages))
        names = dict(zip(distinct := list(set(labels)), distinct, strict=True))
        with about(table.source):
            refuse_dates(distinct)
        groups = match_ages(distinct, self.ages)
        if min(groups, default=0) >= 0:  # One spelling each, so that a repeated row is seen as one.
            names = {label: self.ages[index] for label, index in zip(distinct, groups, strict=True)}
        for label, index in zip(distinct, groups, strict=True):
            if index < 0 and (not label or is_unknown_age(label) or is_total(label)):
                names[label] = ""
            elif index < 0 and not (banded and is_age_label(label)):
                table.complain(labels.index(label), f"age {not_one_of(label, self.ages)}")
        return [names[label] for label in labels]

    def _warn_of_late_starts(self, source: str, curves: list[Curve]) -> None:
        first: dict[int, float] = {}
        for curve in curves:
            first[curve.region] = min(first.get(curve.region, math.inf), curve.days[1])
        begin = max(min(curve.days[0] for curve in curves), 0)
        late = [
            f"{self.regions[r]} ({date_of(self.start, day - 1)})"
            for r, day in first.items()
            if day > begin + 14
        ]
        if late:
            warn(
                source,
                f"a late first total is spread over the days before it in {listing(late)}.",
            )


def _running(
    begins: np.ndarray, ends: np.ndarray, doses: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The days on which rows begin or end, and the doses given by each."""
    days, at = np.unique(np.append(begins, ends), return_inverse=True)
    first, last = at.reshape(2, -1)
    if (last == first + 1).all():
        return days, np.bincount(last, doses, len(days)).cumsum()
    rates = doses / (ends - begins)
    daily = (np.bincount(first, rates, len(days)) - np.bincount(last, rates, len(days))).cumsum()
    return days, np.append(0, daily[:-1] * np.diff(days)).cumsum().round(6)
