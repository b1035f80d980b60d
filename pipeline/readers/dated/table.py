"""From a file to the counts that a reader asked for, with a note of how each column was taken.

counts = open_table(source, request).counts("deaths")
for rows, track in settled(counts).tracks(): ...
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.readers.dated import parts, selection
from pipeline.readers.dated.calendar import Calendar
from pipeline.readers.dated.counts import DatedCounts
from pipeline.readers.dated.kinds import counting_for, filled_from_totals, in_words, with_kind_checked
from pipeline.readers.dated.layout import (
    TIME_ROLES,
    CountColumns,
    TableLayout,
    find_layout,
    read_rows,
)
from pipeline.readers.dated.request import MAX_DATED_ROWS, TableRequest
from pipeline.readers.dated.selection import texts_of
from pipeline.readers.dated.values import read_counts
from pipeline.readers.dated.vocabulary import is_first_dose
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, closest, listing, show
from pipeline.tables.ages import is_age_label, is_unknown_age, parse_band
from pipeline.tables.dates import is_date
from pipeline.tables.notes import tell, warn
from pipeline.tables.numbers import counts_rows, is_numeric
from pipeline.tables.sheets import Sheet
from pipeline.tables.table import Table
from pipeline.tables.totals import is_total, without_totals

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
    _infer_roles(table, layout, needed)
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
        request, totals = layout.request, self.columns[name].totals
        place = selection.place_column(table, layout, self._count_headers)
        age, vaccine, as_of = (self._label_column(layout, r) for r in ("age", "vaccine", "as_of"))
        table = _without_totals(table, layout, header, [place, age, vaccine, as_of])
        table, region = selection.regional_rows(table, layout, place)
        if totals and set(table.cells[header]) == {""}:
            header, called, totals = totals, totals, ""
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
            *(np.array(texts_of(table, h) if h else [""] * len(table), object) for h in (age, vaccine)),
            days.begins,
            days.ends,
            read_counts(table, header, signed=not is_level, published=bool(layout.publisher)),
            calendar.days_under(as_of)[0] if as_of else np.full(len(table), -np.inf),
        )
        labels = {place: "the region", age: "the age", vaccine: "the vaccine", as_of: "the version"}
        self._taken |= days.taken | labels
        used = {*days.taken, *labels, *self._count_headers, header}
        spare = [h for h in table.cells if h not in used and layout.roles[h] not in ("ignore", "value")]
        counts = with_kind_checked(counts, called, spare)
        counts = parts.with_parts(counts, place, spare)
        if totals and not is_level:
            counts = filled_from_totals(counts, totals)
        self._taken |= {part: "added up" for part in counts.parts if part != place}
        self._note_count(name, header, called, "a level" if is_level else in_words(counts.counting))
        return counts

    def account_for_columns(self) -> None:
        """Say how each column was taken. Call it once all counts have been read."""
        if self.is_derived:
            return
        layout, source, cells = self.layout, self.table.source, self.table.cells
        taken = {header: how for header, how in self._taken.items() if header in cells}
        taken |= {layout.find(k): "a choice of rows" for k in layout.request.keys.keep if layout.find(k) not in {"", *taken}}
        rest = [h for h in cells if h not in taken and h not in self._count_headers and set(cells[h]) != {""}]
        rest = [h for h in rest if not (h == layout.headers[0] and counts_rows(cells[h]))]
        told = [f"{show(header)} is {how}" for header, how in taken.items()]
        if rest or len(cells) < len(layout.headers):
            ignored = listing([*map(show, rest), *["others"][: len(cells) < len(layout.headers)]], 8)
            told.append(f"ignored: {ignored}")
        tell(source, f"columns: {'; '.join(told)}.")
        if layout.publisher or layout.first_with("period"):
            rest = [] if layout.publisher else [h for h in rest if h not in map(layout.find, _OF_PLANS)]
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
            table, called = selection.rows_of_series(table, layout.first_with("series"), name)
        elif not columns.by_name and request.of_reports:
            where = f"each {columns.across}'s column" if columns.across else show(header)
            (tell if layout.publisher else warn)(table.source, f"{where} is taken as {name}.")
        table = selection.publishers_rows(table, layout)
        if request.section == "history" and (dose := layout.first_with("dose")):
            table = selection.first_dose_rows(table, layout, dose)
            self._taken[dose] = "which dose"
        if columns.across:
            table, layout = _stacked(table, layout, columns, name)
            header, called = name, called if columns.in_rows or columns.across == "sum" else name
        return table, layout, header, called


def _infer_roles(table: Table, layout: TableLayout, counts: list[str]) -> None:
    """A column whose header says nothing may be known by what it holds."""
    request, roles = layout.request, layout.roles
    free = [h for h in table.cells if roles[h] in ("", "series") and h not in {*counts, *layout.declared}]
    labels = {h: {t for t in texts_of(table, h)[:2000] if t and not is_total(t)} for h in free}
    labels = {h: own for h, own in labels.items() if own and not (request.of_reports and roles[h])}
    vaccines, ages = Names(request.vaccines), Names(request.ages)
    tests = {
        "date": is_date,
        "age": lambda t: ages.find(t) >= 0 or is_unknown_age(t) or (is_age_label(t) and t[:1] != "<"),
        "vaccine": lambda text: vaccines.find(text) >= 0,
        "dose": lambda text: is_first_dose(text) is not None and request.section == "history",
    }
    is_dated = any(map(layout.first_with, TIME_ROLES)) or any(map(is_date, counts))
    for role, fits in tests.items():
        if layout.first_with(role) or (role == "date" and is_dated):
            continue
        found = [h for h, own in labels.items() if roles[h] in ("", "series") and all(map(fits, own))]
        if role != "date":
            found = [header for header in found if not is_numeric(table.cells[header])]
        if role == "age":
            found = [h for h in found if len({parse_band(text) for text in labels[h]} - {None}) > 1]
        if len(found) == 1:
            roles[found[0]] = role
    if not (is_dated or layout.first_with("date")) and (version := layout.first_with("as_of")):
        roles[version] = "date"
    for header in layout.all_with("as_of"):  # A "version" need not be a date.
        if header not in layout.declared and not is_date(max(texts_of(table, header))):
            roles[header] = ""
    if (dose := layout.first_with("dose")) and dose not in layout.declared:
        if len(set(table.cells[dose])) > 12:  # It counts doses, rather than numbering them.
            roles[dose] = ""


def _stacked(
    table: Table, layout: TableLayout, columns: CountColumns, name: str
) -> tuple[Table, TableLayout]:
    """A table with a column for each date, region, age or vaccine, with a row for each instead."""
    headers, request = columns.headers, layout.request
    if len(table) * len(headers) > MAX_DATED_ROWS:
        raise InputError(
            f"{table.source} has more than the limit of {MAX_DATED_ROWS:,} counts. "
            f"Choose its rows with {request.section}.keep."
        )
    label = "column" if columns.across == "sum" else f"the header's {columns.across}"
    cells = {h: own * len(headers) for h, own in table.cells.items() if h not in headers}
    cells[label] = [header for header in headers for _ in table.rows]
    cells[name] = [cell for header in headers for cell in table.cells[header]]
    roles = layout.roles | {label: columns.across, name: ""}
    wider = replace(layout, headers=list(cells), roles=roles, declared={*layout.declared, label})
    return replace(table, rows=table.rows * len(headers), cells=cells), wider


def _without_totals(table: Table, layout: TableLayout, count: str, labels: list[str]) -> Table:
    """Less the rows that add up others. Reports keep their total of all ages, which may say more."""
    request, (place, age, *_) = layout.request, labels
    times = [h for role in (*TIME_ROLES, "year", "period") for h in layout.all_with(role)[:1]]
    if age:
        texts = texts_of(table, age)
        whole = {t for t in set(texts) if parse_band(t) == (0, np.inf) or is_total(t) or re.fullmatch("(?i)all[ _-]?ages?", t)}
        if len(whole) < len(set(texts)) and Names(request.ages).find(max(whole, default="")) < 0:
            named = "0+" if request.of_reports else "total"
            table = replace(table, cells=table.cells | {age: [named if t in whole else t for t in texts]})
    if layout.publisher:
        return table
    if request.of_reports and not (place and "" in table.cells[place]):
        marked = [h for h in table.cells if any(map(is_total, set(texts_of(table, h))))]
        if not (marked and times):
            return table
        rows = zip(texts_of(table, times[0]), *(texts_of(table, h) for h in marked), strict=True)
        total = np.array([is_total(d) or (not d and any(map(is_total, rest))) for d, *rest in rows])
        if total.any():
            named = listing((str(table.rows[index]) for index in np.flatnonzero(total)), 6)
            warn(table.source, f"row {named} is the total of all dates, and left out.")
        return table.select(~total)
    own = [h for h in (*times, *labels) if h and not (h == place and request.section == "supply")]
    others = {h: c for h, c in table.cells.items() if h not in (*own, count) and layout.roles[h] != "ignore"}
    apart = replace(table, cells={h: c for h, c in table.cells.items() if h not in others}, unread=others)
    kept = without_totals(apart, own, [count], [*request.regions, *request.ages, *request.vaccines])
    kept.check()
    cells = kept.cells | kept.unread
    return replace(kept, cells={header: cells[header] for header in table.cells}, unread={})
