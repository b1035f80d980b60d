"""From a file to the counts that a reader asked for, with a note of how each column was taken.

counts = open_table(source, request).counts("deaths")
for rows, track in settled(counts).tracks(): ...
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.readers.dated import line_lists, parts, selection
from pipeline.readers.dated.calendar import Calendar
from pipeline.readers.dated.counts import DatedCounts
from pipeline.readers.dated.header import find_layout, read_rows
from pipeline.readers.dated.kinds import (
    counting_for,
    filled_from_totals,
    in_words,
    stated_unit,
    with_kind_checked,
)
from pipeline.readers.dated.layout import CountColumns, TableLayout
from pipeline.readers.dated.overlaps import check_overlaps
from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dated.selection import texts_of
from pipeline.readers.dated.shapes import (
    infer_roles,
    stacked,
    without_total_of_dates,
    without_total_rows,
    without_undated_rows,
)
from pipeline.readers.dated.values import read_counts
from pipeline.readers.dated.vocabulary import numbers_a_dose, subject_of, words
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, closest, fold, listing, not_one_of, show
from pipeline.tables.headers import header_key
from pipeline.tables.notes import tell, warn
from pipeline.tables.numbers import counts_rows, is_numeric
from pipeline.tables.sheets import Sheet
from pipeline.tables.table import Table
from pipeline.tables.totals import is_total

# What the plans that we write hold beside their first doses.
_OF_PLANS = ("second_doses", "share", "format", "knot_start", "knot_end", "period")


def open_table(source: str, sheets: Iterable[Sheet], request: TableRequest) -> "DatedTable":
    layout, sheet = find_layout(source, sheets, request)
    columns = {name: found for name in request.names if (found := layout.columns_of(name))}
    needed = [header for each in columns.values() for header in (*each.headers, each.totals)]
    table = read_rows(layout, sheet, needed)
    table.check()
    if layout.publisher:
        tell(source, f"it has the layout of {layout.publisher}.")
    table = selection.kept_rows(table, layout)
    infer_roles(table, layout, needed)
    return DatedTable(table, layout, columns)


def refuse_layout_keys(source: str, request: TableRequest, publisher: str) -> None:
    stated = [key for key in ("columns", "keep", "counts", "weeks") if getattr(request.keys, key)]
    if stated and not request.among_others:
        keys = listing(f"{request.section}.{key}" for key in stated)
        raise InputError(f"{source} has the fixed layout of {publisher}; remove {keys}.")


def derived_table(table: Table, request: TableRequest, publisher: str, count: str) -> "DatedTable":
    """For a table that a publisher's own reader has built, with columns named for their roles."""
    refuse_layout_keys(table.source, request, publisher)
    keys_left = request.keys.model_copy(update={"columns": {}, "keep": {}, "counts": None})
    layout = TableLayout(replace(request, keys=keys_left), list(table.cells), publisher=publisher)
    return DatedTable(table, layout, {request.names[0]: CountColumns([count])}, is_derived=True)


def settled(counts: DatedCounts, known_on: float | None = None) -> DatedCounts:
    """One row for each date and label: the latest version, with its parts added up."""
    return parts.added_up(parts.without_false_zeros(parts.as_known_on(counts, known_on)))


def _doubt_first_doses(source: str, layout: TableLayout, header: str) -> None:
    """Beside a column of second doses, `doses` may be the first ones or all of them."""
    is_plan = layout.first_with("period") or layout.publisher or layout.first_with("dose")
    if is_plan or header in layout.declared or subject_of(header) == "firstdoses":
        return
    if any(map(numbers_a_dose, layout.headers)) or re.search("total|administered", words(header)):
        warn(
            source,
            f"{show(header)} is read as first doses. If it holds later doses too, name the "
            "column of first doses in history.columns.",
        )


def _labels_under(table: Table, header: str) -> np.ndarray:
    """Each row's label, in one spelling: two would make two tracks of one running total."""
    texts = texts_of(table, header) if header else [""] * len(table)
    first: dict[str, str] = {}
    spelt = {text: first.setdefault(fold(text), text) for text in dict.fromkeys(texts)}
    return np.array([spelt[text] for text in texts], dtype=object)


def _risks_under(table: Table, header: str, risks: Sequence[str]) -> np.ndarray:
    """Each row's risk as the scenario spells it, or "" for a blank or a total."""
    texts, known = texts_of(table, header) if header else [""] * len(table), Names(risks)
    spelt = {}
    for text in dict.fromkeys(texts):
        spelt[text] = risks[at] if (at := known.find(text)) >= 0 else ""
        if at < 0 and text and not is_total(text):
            table.complain(texts.index(text), f"risk {not_one_of(text, risks)}")
    if header:
        table.check()
    return np.array([spelt[text] for text in texts], dtype=object)


@dataclass
class DatedTable:
    table: Table
    layout: TableLayout
    columns: dict[str, CountColumns]
    is_derived: bool = False
    _taken: dict[str, str] = field(default_factory=dict)

    def counts(self, name: str, *, is_level: bool = False) -> DatedCounts:
        """Every version and part of a count. A level, such as beds, has no span to add up."""
        table, layout, header, called = self._rows_of(name)
        if is_level and header == line_lists.PEOPLE:
            raise InputError(f"{table.source}: {name} is a level, which dates alone cannot give.")
        totals = self.columns[name].totals
        place = selection.place_column(table, layout, self._count_headers)
        age, vaccine, as_of = (self._label_column(layout, r) for r in ("age", "vaccine", "as_of"))
        risk = layout.first_with("risk")
        table = without_undated_rows(table, layout, header)
        table = without_total_rows(table, layout, header, [place, age, vaccine, as_of, risk])
        table, region = selection.regional_rows(table, layout, place)
        if totals and set(table.cells[header]) == {""}:
            header, called, totals = totals, totals, ""
        if (unit := stated_unit(table, layout)) not in called:
            called = f"{called} ({unit})"
        calendar = Calendar(table, layout)
        days = calendar.read()
        counts = DatedCounts(
            name,
            header,
            table,
            layout,
            counting_for(table.source, layout, name, called, is_level),
            days.stated,
            region,
            _labels_under(table, age),
            _labels_under(table, vaccine),
            days.begins,
            days.ends,
            read_counts(table, header, signed=not is_level, published=bool(layout.publisher)),
            calendar.days_under(as_of)[0] if as_of else np.full(len(table), -np.inf),
            _risks_under(table, risk, layout.request.risks),
        )
        labels = {place: "the region", age: "the age", vaccine: "the vaccine", as_of: "the version"}
        labels[risk] = "the risk"
        self._taken |= days.taken | labels
        used = {*days.taken, *labels, *self._count_headers, header}
        spare = [
            h for h in table.cells if h not in used and layout.roles[h] not in ("ignore", "value")
        ]
        counts = with_kind_checked(counts, called, spare)
        counts = parts.with_parts(counts, place, spare)
        check_overlaps(counts, spare)
        if totals and not is_level:
            counts = filled_from_totals(counts, totals)
        self._taken |= {part: "added up" for part in counts.parts if part != place}
        self._note_count(name, header, called, "a level" if is_level else in_words(counts.counting))
        return counts

    def closeness(self, name: str) -> int:
        """2 if the table has the count by that very name, 1 if by another, and 0 if by none."""
        columns, layout = self.columns[name], self.layout
        called = columns.headers[0]
        if columns.in_rows:
            called = selection.rows_of_series(self.table, layout, name)[1]
        exact = header_key(called) == header_key(name) or layout.roles.get(called) == name
        return 2 if exact else int(columns.by_name)

    def account_for_columns(self) -> None:
        """Say how each column was taken. Call it once all counts have been read."""
        if self.is_derived:
            return
        layout, source, cells = self.layout, self.table.source, self.table.cells
        taken = {header: how for header, how in self._taken.items() if header in cells}
        taken |= {
            layout.find(k): "a choice of rows"
            for k in layout.request.keys.keep
            if layout.find(k) not in {"", *taken}
        }
        rest = [
            h
            for h in cells
            if h not in taken and h not in self._count_headers and set(cells[h]) != {""}
        ]
        rest = [h for h in rest if not (h == layout.headers[0] and counts_rows(cells[h]))]
        told = [f"{show(header)} is {how}" for header, how in taken.items()]
        if rest or len(cells) < len(layout.headers):
            ignored = listing(
                [*map(show, rest), *["others"][: len(cells) < len(layout.headers)]], 8
            )
            told.append(f"ignored: {ignored}")
        tell(source, f"columns: {'; '.join(told)}.")
        if layout.publisher or layout.first_with("period"):
            rest = (
                []
                if layout.publisher
                else [h for h in rest if h not in map(layout.find, _OF_PLANS)]
            )
        unknown = [h for h in rest if not layout.roles[h]]
        if numeric := [show(header) for header in unknown if is_numeric(cells[header])]:
            warn(source, f"the numbers under {listing(numeric)} are ignored.")
        absent = [role for role in ("region", "age", "vaccine") if not layout.first_with(role)]
        for header in unknown:
            if meant := closest(header, absent, 0.8):
                raise InputError(
                    f"{source}: column {show(header)} is unknown. Did you mean {show(meant)}? "
                    f"If not, set {layout.request.column_as(header, 'ignore')}."
                )

    @property
    def _count_headers(self) -> list[str]:
        return [h for each in self.columns.values() for h in (*each.headers, each.totals) if h]

    def _label_column(self, layout: TableLayout, role: str) -> str:
        unused = {"fit": "vaccine", "supply": "age"}.get(layout.request.section)
        return "" if role == unused else layout.first_with(role)

    def _note_count(self, name: str, header: str, called: str, how: str) -> None:
        columns = self.columns[name]
        text = f"{name} ({how})"
        if header == line_lists.PEOPLE:
            self._taken[columns.headers[0]] = f"the date of each of the {name}, one a row"
            return
        if columns.in_rows:
            text = f"{name} ({how}, from {show(called)})"
            self._taken[self.layout.first_with("series")] = "the series"
        if columns.across:
            first, *others = columns.headers
            more = f", as are {len(others)} more, by {columns.across}" if others else ""
            header, text = first, text + more.replace("by sum", "added to it")
        earlier = self._taken.get(header)
        self._taken[header] = f"{earlier} and {text}" if earlier and earlier != text else text

    def _rows_of(self, name: str) -> tuple[Table, TableLayout, str, str]:
        """A count's rows and their layout, the header over its numbers, and what describes it."""
        table, layout, columns = self.table, self.layout, self.columns[name]
        request, header = layout.request, columns.headers[0]
        called = layout.described(header)
        if columns.in_rows:
            table, called = selection.rows_of_series(table, layout, name)
        elif kept := selection.kept_series(layout, header):
            called = kept
        elif not columns.by_name and request.of_reports:
            where = f"each {columns.across}'s column" if columns.across else show(header)
            (tell if layout.publisher else warn)(table.source, f"{where} is taken as {name}.")
        if request.section == "history":
            _doubt_first_doses(table.source, layout, header)
        table = selection.publishers_rows(table, layout)
        if request.section == "history" and (dose := layout.first_with("dose")):
            table = selection.first_dose_rows(without_total_of_dates(table, layout), layout, dose)
            self._taken[dose] = "which dose"
        if columns.across:
            table, layout = stacked(table, layout, columns, name)
            header, called = name, called if columns.by_name else name
        elif line_lists.lists_people(table, layout, header):
            place = selection.place_column(table, layout, self._count_headers)
            table, layout = line_lists.counted(table, layout, header, place)
            header, called = line_lists.PEOPLE, name
        return table, layout, header, called
