"""Only a workbook's first doses in the sheet "Plan" count, so any other edit must not pass unseen.

A workbook of format 2 has a digest of each other sheet among its properties. One of format 1 is
judged by whether its sheets and their totals still agree.
"""

import hashlib
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pipeline.plans.logistics import Logistics
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import fold
from pipeline.runtime.progress import log
from pipeline.tables.sheets import Row, Sheet, as_cell, as_text

WORKBOOK_FORMAT = 2
FIRST, SECOND, PLAN, SUPPLY = "First doses", "Second doses", "Plan", "Supply"
PROPERTY = "vaxalloc "  # How the names of our document properties begin.
_USES = "Planned", "Unused", "Wasted", "Expired"
_LABELS = "period", "date", "last date", "day", "last day", "vaccine"
_ADVICE = (
    f'Only the first doses of the sheet "{PLAN}" count. Make the change there, and undo it here or '
    "delete this sheet."
)

# A sheet's rows below its header, each with its number in the file and its cells by header.
_Rows = list[tuple[int, dict[str, object]]]
# Doses by period, vaccine and region.
_Doses = dict[tuple[float, str, str], float]


def digest(rows: Iterable[Sequence[object]]) -> str:
    """Of the counts alone, so that sorting, or adding a title or a remark, changes nothing."""
    counts = [
        [(column, n) for column in sorted(row.keys() - _LABELS[1:]) if (n := _count(row, column))]
        for _, row in _below_header(list(enumerate(rows)))
    ]
    text = repr(sorted(filter(None, counts)))
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:16]


def checked_sheets(logistics: Logistics | None, file: Path, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The same sheets, unless they are a workbook of ours with an edit that would not count."""
    if len(sheets) == 1:
        return list(sheets)
    rows = [list(sheet.rows) for sheet in sheets]
    titles = {fold(title): title for title in (FIRST, SECOND, PLAN, SUPPLY)}
    found = (titles.get(fold(sheet.source.removeprefix(f"{file}#"))) for sheet in sheets)
    pages = {title: own for title, own in zip(found, rows, strict=True) if title}
    if PLAN in pages and len(pages) > 1:
        _check(logistics, file, pages)
    return [replace(sheet, rows=iter(own)) for sheet, own in zip(sheets, rows, strict=True)]


def _check(logistics: Logistics | None, file: Path, pages: dict[str, list[Row]]) -> None:
    written, regions = (
        _digests(file),
        {_name(row, "region") for _, row in _below_header(pages[PLAN])},
    )
    if regions & {*_LABELS, "all regions"}:
        return  # A region with the name of one of our columns cannot be told from it.
    for title, rows in pages.items():
        if title in written and digest(cells for _, cells in rows) != written[title]:
            raise _edited(file, title, "its numbers have been edited")
    tables = {title: _below_header(rows) for title, rows in pages.items()}
    if not written:
        _check_totals(logistics, file, tables)
    _check_agreement(file, tables, summaries_intact=bool(written))


def _edited(file: Path, title: str, how: str) -> InputError:
    advice = "Deliveries are the scenario's: change them there, and undo the edit here."
    return InputError(f'{file}, sheet "{title}": {how}. {advice if title == SUPPLY else _ADVICE}')


def _digests(file: Path) -> dict[str, str]:
    import openpyxl

    with warnings.catch_warnings(), file.open("rb") as content:
        warnings.simplefilter("ignore")  # They are about styles, which we do not read.
        properties = openpyxl.load_workbook(content, read_only=True).custom_doc_props
    ours = (each for each in properties if each.name.startswith(PROPERTY))
    written = {each.name.removeprefix(PROPERTY): str(each.value) for each in ours}
    if (version := _number(written.get("format")) or 0) > WORKBOOK_FORMAT:
        raise InputError(f"{file} has format {version:g}, but this vaxalloc reads 1 and 2.")
    return written


def _number(cell: object) -> float | None:
    """Our counts are whole, so any mark between their digits separates thousands."""
    if isinstance(cell, str) and re.fullmatch(r"\d{1,3}(\D\d{3})+", cell):
        cell = re.sub(r"\D", "", cell)
    with suppress(ValueError):
        if isinstance(cell, int | float | str) and math.isfinite(value := float(cell)):
            return value
    return None


def _below_header(rows: Sequence[tuple[int, Sequence[object]]]) -> _Rows:
    """Those of a period, and the first row of totals, which is ours."""
    for at, (_, cells) in enumerate(rows):
        header = [fold(as_text(as_cell(cell))) for cell in cells]
        if {"period", "vaccine"} <= set(header):
            table = [(n, dict(zip(header, row, strict=False))) for n, row in rows[at + 1 :]]
            totals = [each for each in table if _name(each[1], "period") == "total"]
            return [each for each in table if _count(each[1], "period")] + totals[:1]
    return []


def _count(row: dict[str, object], column: str) -> float:
    return _number(row.get(fold(column))) or 0.0


def _name(row: dict[str, object], column: str) -> str:
    cell = row.get(column, "")
    return fold(as_text(cell)) if isinstance(cell, str | float) else ""


def _regions(row: dict[str, object]) -> list[str]:
    return [column for column in row if column not in (*_LABELS, "all regions")]


def _of_summary(rows: _Rows) -> _Doses:
    return {
        (_count(row, "period"), _name(row, "vaccine"), region): _count(row, region)
        for _, row in rows
        for region in _regions(row)
        if _count(row, "period") and _count(row, region)
    }


def _of_plan(rows: _Rows, column: str) -> _Doses:
    doses: Counter[tuple[float, str, str]] = Counter()
    for _, row in rows:
        place = _count(row, "period"), _name(row, "vaccine"), _name(row, "region")
        doses[place] += round(_count(row, column)) if place[0] else 0
    return dict(+doses)


def _check_totals(logistics: Logistics | None, file: Path, tables: dict[str, _Rows]) -> None:
    for title in (FIRST, SECOND):
        for how in _wrong_totals(tables.get(title, [])):
            raise _edited(file, title, f"{how}, so it has been edited")
    if logistics is None:
        return
    vaccines = [fold(name) for name in logistics.vaccines]
    stored: dict[str, float] = {}
    for number, row in tables.get(SUPPLY, []):
        period, vaccine = int(_count(row, "period")) - 1, _name(row, "vaccine")
        if not (vaccine in vaccines and 0 <= period < logistics.periods):
            continue
        delivered, after = _count(row, "Delivered"), _count(row, "In store after")
        # The sheet does not show the stock that a history leaves.
        opens = "in store after" in row and vaccine not in stored and (period or logistics.history)
        left = stored.get(vaccine, 0) + delivered - sum(_count(row, each) for each in _USES)
        if not opens and abs(left - after) > 2 + logistics.population.size:
            if abs(delivered - logistics.supply[vaccines.index(vaccine), period]) > 1:
                raise _edited(file, SUPPLY, f"the deliveries of row {number} have been edited")
            if not logistics.history:  # The second doses that one owes may exceed the supply.
                raise _edited(file, SUPPLY, f"row {number} has been edited, and does not add up")
        stored[vaccine] = after


def _wrong_totals(rows: _Rows) -> Iterator[str]:
    sums: Counter[str] = Counter()
    for number, row in rows:
        counts = {region: round(_count(row, region)) for region in _regions(row)}
        if fold("All regions") in row and sum(counts.values()) != _count(row, "All regions"):
            yield f'row {number} does not add up to its "All regions"'
        if _count(row, "period"):
            sums.update(counts)
        elif any(sums[r] != counts[r] for r in counts):
            yield f"its columns do not add up to their totals in row {number}"


def _check_agreement(file: Path, tables: dict[str, _Rows], summaries_intact: bool) -> None:
    """The sheet "Plan" may differ from the others by edits to its first doses alone."""
    first, second = (_of_plan(tables[PLAN], column) for column in (FIRST, SECOND))
    if FIRST not in tables or not first:
        return
    if _of_summary(tables[FIRST]) == first:
        if SECOND in tables and second and _of_summary(tables[SECOND]) != second:
            where = f'"{PLAN}"' if summaries_intact else f'"{PLAN}" or "{SECOND}"'
            raise InputError(
                f"{file}, sheet {where}: second doses have been edited, but they follow from the "
                "first doses. Undo the edit, or change the first doses that they follow."
            )
    elif not summaries_intact:
        planned = sum(_count(row, "Planned") for _, row in tables.get(SUPPLY, []))
        listed = sum(_of_summary(tables[FIRST]).values())
        # The sheet "Supply" has the total of all doses, and so tells which of the two has changed.
        if planned - sum(second.values()) == sum(first.values()) != listed:
            raise _edited(file, FIRST, f'it has been edited, and no longer matches "{PLAN}"')
        log.warning(
            '%s: the sheets "%s" and "%s" differ; only "%s" counts.', file, FIRST, PLAN, PLAN
        )
