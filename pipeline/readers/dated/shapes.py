"""Bringing a table to one shape: every label in a column, one count a row, and no totals."""

import re
from dataclasses import replace

import numpy as np

from pipeline.readers.dated.age_codes import decoded_ages
from pipeline.readers.dated.counts import ALL_AGES, group_numbers
from pipeline.readers.dated.layout import (
    TIME_ROLES,
    CountColumns,
    TableLayout,
)
from pipeline.readers.dated.request import MAX_DATED_ROWS
from pipeline.readers.dated.selection import texts_of
from pipeline.readers.dated.vocabulary import is_first_dose, is_named_week
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, fold, listing, show
from pipeline.tables.ages import is_age_label, is_unknown_age, parse_band
from pipeline.tables.dates import is_date
from pipeline.tables.notes import warn
from pipeline.tables.numbers import is_missing, is_numeric
from pipeline.tables.table import Table
from pipeline.tables.totals import is_total, without_totals


def infer_roles(table: Table, layout: TableLayout, counts: list[str]) -> None:
    """A column whose header says nothing may be known by what it holds."""
    request, roles = layout.request, layout.roles
    _drop_misleading_roles(table, layout)
    free = [
        h
        for h in table.cells
        if roles[h] in ("", "series") and h not in {*counts, *layout.declared}
    ]
    labels = {h: {t for t in texts_of(table, h)[:2000] if t and not is_total(t)} for h in free}
    labels = {h: own for h, own in labels.items() if own and not (request.of_reports and roles[h])}
    vaccines, ages = Names(request.vaccines), Names(request.ages)
    tests = {
        "date": _is_dated,
        "age": lambda t: (
            ages.find(t) >= 0 or is_unknown_age(t) or (is_age_label(t) and t[:1] != "<")
        ),
        "vaccine": lambda text: vaccines.find(text) >= 0,
        "dose": lambda text: is_first_dose(text) is not None and request.section == "history",
    }
    is_dated = any(map(layout.first_with, TIME_ROLES)) or any(map(_is_dated, counts))
    for role, fits in tests.items():
        if layout.first_with(role) or (role == "date" and is_dated):
            continue
        found = [
            h for h, own in labels.items() if roles[h] in ("", "series") and all(map(fits, own))
        ]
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
    dose = layout.first_with("dose")
    if dose and dose not in layout.declared and len(set(table.cells[dose])) > 12:
        roles[dose] = ""  # It counts doses, rather than numbering them.


def _drop_misleading_roles(table: Table, layout: TableLayout) -> None:
    """In DHIS2, "Period" holds weeks and "Data" what is counted; in Italian, that is the date."""
    for header in table.cells.keys() - layout.declared:
        is_period = layout.roles[header] == "period"
        if is_period or fold(header) == "data":
            dated = [_is_dated(text) for text in set(texts_of(table, header)[:2000]) - {""}]
            if dated and (all(dated) if is_period else not any(dated)):
                layout.roles[header] = ""


def _is_dated(text: str) -> bool:
    return is_date(text) or is_named_week(text)


def stacked(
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
    cells[label] = [text for text in columns.labels or headers for _ in table.rows]
    cells[name] = [cell for header in headers for cell in table.cells[header]]
    roles = layout.roles | {label: columns.across, name: ""}
    wider = replace(layout, headers=list(cells), roles=roles, declared={*layout.declared, label})
    return replace(table, rows=table.rows * len(headers), cells=cells), wider


def without_total_rows(table: Table, layout: TableLayout, count: str, labels: list[str]) -> Table:
    """Less the rows that add up others. Reports keep that of all ages, which may say more."""
    request, (place, age, *_) = layout.request, labels
    times = _time_columns(layout)
    if age:
        texts = texts_of(table, age)
        if min(map(Names(request.ages).find, set(texts))) < 0:
            beside = [h for h in (*times, *labels) if h and h != age]
            texts = decoded_ages(table, age, count, beside)
            table = replace(table, cells=table.cells | {age: [*texts]})
        whole = {
            t
            for t in set(texts)
            if parse_band(t) == (0, np.inf) or is_total(t) or re.fullmatch("(?i)all[ _-]?ages?", t)
        }
        if len(whole) < len(set(texts)) and Names(request.ages).find(max(whole, default="")) < 0:
            named = ALL_AGES if request.of_reports else "total"
            table = replace(
                table, cells=table.cells | {age: [named if t in whole else t for t in texts]}
            )
    if layout.publisher:
        return table
    if request.of_reports and not (place and "" in table.cells[place]):
        return without_total_of_dates(table, layout)
    own = [h for h in (*times, *labels) if h and not (h == place and request.section == "supply")]
    if age and request.section == "history":
        table = _with_ageless_rest(table, count, age, [h for h in own if h != age])
    others = {
        h: c
        for h, c in table.cells.items()
        if h not in (*own, count) and layout.roles[h] != "ignore"
    }
    apart = replace(
        table, cells={h: c for h, c in table.cells.items() if h not in others}, unread=others
    )
    kept = without_totals(apart, own, [count], [*request.regions, *request.ages, *request.vaccines])
    if kept.problems:
        kept.problems.append(f"To read only some of its rows, set {request.section}.keep.")
    kept.check()
    cells = kept.cells | kept.unread
    return replace(kept, cells={header: cells[header] for header in table.cells}, unread={})


def _with_ageless_rest(table: Table, count: str, age: str, labels: list[str]) -> Table:
    """Where a row for all ages has more doses than the rows by age, the rest have no age."""
    whole = np.array([text == "total" for text in texts_of(table, age)])
    if not (whole.any() and labels):
        return table
    groups = group_numbers(*(table.cells[header] for header in labels))
    doses = np.nan_to_num(table.peek_numbers(count))
    by_age = np.bincount(groups, doses * ~whole)[groups]
    alone = np.bincount(groups, whole)[groups] == 1
    cells = table.cells | {count: list(table.cells[count]), age: list(table.cells[age])}
    for row in np.flatnonzero(whole & alone & (by_age > 0) & (doses > 1.002 * by_age)).tolist():
        cells[count][row], cells[age][row] = float(doses[row] - by_age[row]), "unknown"
    return replace(table, cells=cells)


def without_total_of_dates(table: Table, layout: TableLayout) -> Table:
    times = _time_columns(layout)
    marked = [h for h in table.cells if any(map(is_total, set(texts_of(table, h))))]
    if not (marked and times):
        return table
    rows = zip(texts_of(table, times[0]), *(texts_of(table, h) for h in marked), strict=True)
    total = np.array([is_total(d) or (not d and any(map(is_total, rest))) for d, *rest in rows])
    if total.any():
        named = listing((str(table.rows[index]) for index in np.flatnonzero(total)), 6)
        rows_are = f"rows {named} are" if total.sum() > 1 else f"row {named} is"
        warn(table.source, f"{rows_are} the total of all dates, and left out.")
    return table.select(~total)


def without_undated_rows(table: Table, layout: TableLayout, count: str) -> Table:
    """Less those whose date is marked as unknown. A blank date may be a merged cell, and stays."""
    times = _time_columns(layout)
    if not times:
        return table
    marks = {t for t in set(texts_of(table, times[0])) if is_missing(t) or is_unknown_age(t)}
    undated = np.array([text in marks for text in texts_of(table, times[0])])
    if undated.all() or not undated.any():
        return table
    lost = np.nansum(table.peek_numbers(count)[undated])
    warn(
        table.source,
        f"rows whose {show(times[0])} is {listing(map(show, sorted(marks)))} have no date, and are "
        f"left out with their count of {lost:,.0f}.",
    )
    return table.select(~undated)


def _time_columns(layout: TableLayout) -> list[str]:
    return [h for role in (*TIME_ROLES, "year", "period") for h in layout.all_with(role)[:1]]
