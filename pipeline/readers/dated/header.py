"""Finding a dated table's header among titles and sheets, or saying what it lacks."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from pipeline.readers.dated.layout import DOSE_SUBJECTS, CountColumns, TableLayout
from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dated.vocabulary import (
    ROLES,
    counting_of,
    is_hxl_tag,
    mentions,
    name_of_tag,
    numbers_a_dose,
    subject_of,
    words,
)
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import closest, listing, not_one_of, show
from pipeline.tables.dates import is_date
from pipeline.tables.headers import Header
from pipeline.tables.numbers import is_numeric
from pipeline.tables.sheets import Sheet, as_text
from pipeline.tables.table import Table, table_under

# Dates are slow to try, and a row of data has its own near the front.
_COLUMNS_TRIED = 20


def find_layout(
    source: str, sheets: Iterable[Sheet], request: TableRequest
) -> tuple[TableLayout, Sheet]:
    """The header that has all the counts, on any sheet, and the rows below it."""
    found: list[tuple[int, TableLayout, Sheet]] = []
    nearest: tuple[int, TableLayout | None, list[list[str]]] = (-1, None, [])
    for unread in sheets:
        head, sheet = unread.peek()
        rows = [[as_text(cell) for cell in cells] for _, cells in head]
        best: tuple[int, int, TableLayout] | None = None
        for index, texts in enumerate(rows):
            if _holds_data(rows, index):
                continue
            below = rows[index + 1] if index + 1 < len(rows) else []
            layout = _layout_of(texts, below, request)
            known = sum(map(bool, layout.roles.values()))
            candidate = 2 * known + (len(texts) > 1), layout, rows[index + 1 :]
            nearest = max(nearest, candidate, key=lambda each: each[0])
            counts = [_located(source, layout, name) for name in request.names]
            if len(texts) > 1 and all(counts):
                # A title may hold the name of a count, but a header also has a role.
                score = 2 * bool(known) + all(each and each.by_name for each in counts)
                if best is None or score > best[0]:
                    best = score, index + 1 + _is_tag_row(below), layout
                if known:
                    break
        if best:
            rest = Sheet(sheet.source, islice(sheet.rows, best[1], None), sheet.separator)
            found.append((best[0], best[2], rest))
    found = [each for each in found if each[0] == max(score for score, _, _ in found)]
    if len(found) > 1:
        choices = listing(sheet.source for _, _, sheet in found)
        raise InputError(f"Several sheets have the columns needed; name one of {choices}.")
    if not found:
        raise InputError(f"{source}: {_what_is_missing(*nearest[1:], request)}")
    _check_keys(source, found[0][1])
    return found[0][1:]


def read_rows(layout: TableLayout, sheet: Sheet, needed: Iterable[str]) -> Table:
    """The table, with its columns under their headers. A publisher's spare columns are skipped."""
    kept = {*needed, *map(layout.find, layout.request.keys.keep)}
    is_wide = layout.publisher in ("WHO", "Our World in Data") or "dateRep" in layout.headers
    names = [h if layout.roles[h] or h in kept or not is_wide else None for h in layout.headers]
    for twice in (h for h in layout.headers if layout.headers.count(h) > 1):
        if layout.roles[twice] or twice in kept:
            raise InputError(
                f"{sheet.source}: Column {show(twice)} appears twice. A header is one row, with a "
                "name of its own for each column, such as deaths_North and deaths_South."
            )
    names = [name if name not in names[:index] else None for index, name in enumerate(names)]
    return table_under(Header(sheet, layout.headers, names), with_others=False)


def _is_tag_row(texts: list[str]) -> bool:
    return any(texts) and all(is_hxl_tag(text) for text in texts if text)


def _layout_of(texts: list[str], below: list[str], request: TableRequest) -> TableLayout:
    tags = texts if _is_tag_row(texts) else below if _is_tag_row(below) else []
    headers = [text or f"column {index + 1}" for index, text in enumerate(texts)]
    named = {header: name_of_tag(tag) for header, tag in zip(headers, tags, strict=False) if tag}
    return TableLayout(request, headers, named)


def _located(source: str, layout: TableLayout, name: str) -> CountColumns | None:
    try:
        return layout.columns_of(name)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def _holds_data(rows: list[list[str]], index: int) -> bool:
    """A header may have dates, but not in a column that has dates in other rows too."""
    for column, text in enumerate(rows[index][:_COLUMNS_TRIED]):
        if is_date(text):
            cells = [row[column] if column < len(row) else "" for row in rows]
            # Titles may give dates too, but in rows of few cells.
            above = (cells[at] for at in range(index) if sum(map(bool, rows[at])) > 2)
            if any(map(is_date, cells[index + 1 :])) or sum(map(is_date, above)) > 1:
                return True
    return False


def _what_is_missing(
    layout: TableLayout | None, rows: list[list[str]], request: TableRequest
) -> str:
    """`rows` are the first few below the header."""
    if layout is None:
        needs = f"a column of dates, and {listing(request.names)}"
        return f"It is empty, or has no header; it needs {needs}."
    _check_keys("", layout)
    name = next((n for n in request.names if not layout.columns_of(n)), request.names[0])
    text = f"Column {show(name)} is missing; the header has {listing(layout.headers, 30)}."
    cells = {
        header: [row[at] for row in rows if at < len(row) and row[at]]
        for at, header in enumerate(layout.headers)
    }
    dated = [h for h, own in cells.items() if own and all(map(is_date, own))]
    counts = [
        h
        for h, own in cells.items()
        if layout.roles[h] in ("", "value") and h not in dated and _may_be_count(h, own)
    ]
    subjects = [subject_of(name)] if request.of_reports else DOSE_SUBJECTS[request.section]
    likeliest = _likeliest(counts, subjects) or closest(name, counts)
    events = _likeliest(dated, subjects) or (dated[0] if dated and not counts else None)
    if events and not likeliest and request.section != "supply":
        advice = request.column_as(events, name)
        return f"{text} If each row is one person, name the column of their dates, as in {advice}."
    # Renaming a column of cases would have them fitted as deaths.
    if subjects == ["deaths"] and not likeliest and (cases := _likeliest(counts, ["cases"])):
        advice = request.setting("series", {cases: "infections"})
        return f"{text} To fit to cases instead, say that they count infections: {advice}."
    example = likeliest or (counts or layout.headers)[-1]
    return f"{text} Say which it is, as in {request.column_as(example, name)}."


def _may_be_count(header: str, cells: list[str]) -> bool:
    is_code = re.search(r"\b(?:id|code|fips|lat|long?)\b", words(header))
    return not is_code and counting_of(header).kind != "rate" and (not cells or is_numeric(cells))


def _likeliest(headers: list[str], subjects: Sequence[str]) -> str | None:
    """Of the headers that mention the first subject that any does, the plainest."""
    for subject in subjects:
        found = [header for header in headers if mentions(header, subject)]
        if subject == "doses":
            found = [header for header in found if not numbers_a_dose(header)]
        if found:
            return min(found, key=lambda header: (counting_of(header).kind != "new", len(header)))
    return None


def _check_keys(source: str, layout: TableLayout) -> None:
    request, place = layout.request, f"{source}: " if source else ""
    if request.among_others:
        return
    for name, role in request.keys.columns.items():
        if role not in (roles := [*request.names, *ROLES]):
            if layout.find(role):
                advice = request.column_as(role, name)
                raise InputError(f"{place}the header comes first, as in {advice}.")
            cause = f"{show(role)} is not one of {listing(roles, 50)}."
            raise InputError(f"{place}{request.section}.columns: {cause}")
    for key in ("columns", "keep"):
        for name in getattr(request.keys, key):
            if not layout.find(name):
                cause = not_one_of(name, layout.headers)
                raise InputError(f"{place}{request.section}.{key}: column {cause}")
