"""A plan as a workbook for planners: whole doses, by date and region, first and second apart."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from pipeline.plans.ledger import ledger_of
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.plans.whole_doses import whole_doses
from pipeline.plans.workbook_edits import (
    FIRST,
    PLAN,
    PROPERTY,
    SECOND,
    SUPPLY,
    WORKBOOK_FORMAT,
    digest,
)
from pipeline.runtime.files import atomic_path

Row = Sequence[object]

_OF_SPLINE = (
    "Caution: this is not the plan that was scored, which is a spline and changes its shares within"
    " each period. Given evenly, the same doses save more or fewer lives, and may leave a region"
    " worse off. Score this file before you use it, or plan with the step channel."
)


def write_workbook(
    logistics: Logistics,
    plan: Plan,
    path: Path,
    cautions: Sequence[str] = (),
    of_spline: bool = False,
) -> Path:
    """Its sheet "Plan" is an allocation table, and so can be edited and scored."""
    first, second = whole_doses(logistics, plan)
    when = ["Period", *(["Date", "Last date"] if logistics.start else ["Day", "Last day"])]
    sheets = {FIRST: list(_by_region(logistics, first, when))}
    if any(vaccine.second for vaccine in logistics.programme.vaccines):
        sheets[SECOND] = list(_by_region(logistics, second, when))
    sheets[PLAN] = list(_by_group(logistics, first, second, when))
    sheets[SUPPLY] = list(_supply(logistics, first, second, when))
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        _add_sheet(book, title, iter(rows))
    notes = [
        f"Vaccine doses for {logistics.name}.",
        "Give each period's doses evenly over its days.",
        _OF_SPLINE if of_spline or plan.knots is not None else "",
        *(f"Caution: in whole doses, {caution}" for caution in cautions),
        'The sheet "Plan" has every age. To try a change, edit its first doses and run:',
        "vaxalloc simulate SCENARIO --allocation THIS_FILE",
        "Second doses and the other sheets follow from those first doses, and do not update.",
        "An edit to them is refused when the workbook is scored.",
        logistics.note,
    ]
    _add_sheet(book, "Notes", iter([note] for note in notes if note), width=100)
    digests = {title: digest(rows) for title, rows in sheets.items() if title != PLAN}
    for name, value in ({"format": str(WORKBOOK_FORMAT)} | digests).items():
        book.custom_doc_props.append(StringProperty(PROPERTY + name, value))
    with atomic_path(path) as draft:
        book.save(draft)
    return path


def _periods(logistics: Logistics) -> Iterator[tuple[int, Row]]:
    """Each period that is planned, or the last if all is history; and its number and days."""
    edges = logistics.plan_edges.tolist()
    for period in np.flatnonzero(np.diff(edges)).tolist() or [logistics.periods - 1]:
        first = edges[period]
        days = first, max(math.ceil(edges[period + 1] - 1e-9) - 1, first)
        yield period, [period + 1, *(map(logistics.date_of, days) if logistics.start else days)]


def _by_region(logistics: Logistics, doses: np.ndarray, when: Row) -> Iterator[Row]:
    yield [*when, "Vaccine", *logistics.regions, "All regions"]
    for period, dates in _periods(logistics):
        for at, vaccine in enumerate(logistics.vaccines):
            if doses[at].any():
                counts = doses[at, period].sum(axis=1).tolist()
                yield [*dates, vaccine, *counts, sum(counts)]
    totals = doses.sum(axis=(0, 1, 3)).tolist()
    yield ["Total", None, None, None, *totals, sum(totals)]


def _by_group(
    logistics: Logistics, first: np.ndarray, second: np.ndarray, when: Row
) -> Iterator[Row]:
    strata = logistics.strata.columns()
    yield [*when, "Vaccine", "Region", *map(str.capitalize, strata), "First doses", "Second doses"]
    listed = first + second > 0
    if not listed.any():  # a table without rows could not be read back
        listed[:, next(_periods(logistics))[0]] = True
    for period, dates in _periods(logistics):
        for vaccine, region, age in np.argwhere(listed[:, period]).tolist():
            names = [logistics.regions[region], *(labels[age] for labels in strata.values())]
            counts = (int(each[vaccine, period, region, age]) for each in (first, second))
            yield [*dates, logistics.vaccines[vaccine], *names, *counts]


def _supply(
    logistics: Logistics, first: np.ndarray, second: np.ndarray, when: Row
) -> Iterator[Row]:
    ledger = ledger_of(logistics, first.astype(float))
    planned, stocks = np.zeros(logistics.supply.shape), logistics.programme.stocks
    for stock in stocks:
        planned[stock.owner] = stock.of(first + second).sum(axis=(1, 2))
    columns = {"Delivered": logistics.supply, "Planned": planned}
    columns |= {"In store after": ledger.stock} if logistics.programme.storage else {}
    columns["Unused"] = ledger.unused
    lost = {"Wasted": ledger.wasted, "Expired": ledger.expired}
    columns |= {title: doses for title, doses in lost.items() if doses.any()}
    yield [*when, "Vaccine", *columns]
    for period, dates in _periods(logistics):
        for at in (stock.owner for stock in stocks):
            counts = (round(each[at, period]) for each in columns.values())
            yield [*dates, logistics.vaccines[at], *counts]


def _add_sheet(book: Workbook, title: str, rows: Iterator[Row], width: int = 13) -> None:
    sheet, header, bold = book.create_sheet(title), next(rows), Font(bold=True)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = max(
            width, min(len(str(name)) + 3, 40)
        )

    def cells(row: Iterable[object], font: Font | None = None) -> Iterator[object]:
        for value in row:
            large = isinstance(value, int) and value >= 1000
            # A name that begins with = or # would otherwise become a formula or an error.
            odd = isinstance(value, str) and value.startswith(("=", "#"))
            if not (font or large or odd):
                yield value
                continue
            cell = WriteOnlyCell(sheet, value)
            if odd:
                cell.data_type = "s"
            if large:
                cell.number_format = "#,##0"
            if font:
                cell.font = font
            yield cell

    sheet.append(list(cells(header, bold)))
    for row in rows:
        sheet.append(list(cells(row)))
