"""A plan as a workbook for planners: whole doses, by date and region, first and second apart."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from pipeline.plans.ledger import budget, ledger_of, second_doses, still_willing
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, planned_doses
from pipeline.runtime.files import atomic_path

Row = Sequence[object]

_OF_SPLINE = (
    "Caution: this is not the plan that was scored, which is a spline and changes its shares within"
    " each period. Given evenly, the same doses save more or fewer lives, and may leave a region"
    " worse off. Score this file before you use it, or plan with the step channel."
)


def whole_doses(logistics: Logistics, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """First and second doses as whole numbers that overdraw neither the supply nor the willing."""
    exact = planned_doses(logistics, plan)
    first = np.floor(exact + 1e-6)
    limited = logistics.programme.stops_at_willing
    spare = still_willing(logistics) - first.sum(axis=(0, 1)) + (1e-6 if limited else np.inf)
    for at in np.ndindex(first.shape[:2]):  # the largest remainders get what rounding left over
        remainders = np.where(spare >= 1, exact[at] - first[at], 0).ravel()
        left = int(np.floor(exact[at].sum() + 1e-6) - first[at].sum())
        chosen = np.argsort(-remainders.round(6), kind="stable")[: max(left, 0)]
        up = np.unravel_index(chosen[remainders[chosen] > 1e-6], spare.shape)
        first[at][up] += 1
        spare[up] -= 1
    rows = budget(logistics)
    while True:
        # Rounded by running totals, so that no second dose comes before its first.
        so_far = np.floor(second_doses(logistics, first).cumsum(axis=1) + 1e-6)
        second = np.diff(so_far, axis=1, prepend=0)
        used = (first + second).sum(axis=(2, 3))
        used = used.cumsum(axis=1) if logistics.programme.storage else used
        causes = (rows.use > 0) & first.any(axis=(2, 3))[:, None]
        over = np.argwhere((used > rows.supply + 1e-6) & causes.any(axis=2))
        if not len(over):
            return first.astype(np.int64), second.astype(np.int64)
        vaccine, row = over[0]
        latest = first[vaccine, np.flatnonzero(causes[vaccine, row])[-1]]
        excess = np.ceil(used[vaccine, row] - rows.supply[vaccine, row] - 1e-6)
        latest.flat[latest.argmax()] -= min(excess, latest.max())


def write_workbook(logistics: Logistics, plan: Plan, path: Path) -> Path:
    """Its sheet "Plan" is an allocation table, and so can be edited and scored."""
    first, second = whole_doses(logistics, plan)
    when = ["Period", *(["Date", "Last date"] if logistics.start else ["Day", "Last day"])]
    sheets = {"First doses": _by_region(logistics, first, when)}
    if any(vaccine.second for vaccine in logistics.programme.vaccines):
        sheets["Second doses"] = _by_region(logistics, second, when)
    sheets["Plan"] = _by_group(logistics, first, second, when)
    sheets["Supply"] = _supply(logistics, first, second, when)
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        _add_sheet(book, title, rows)
    notes = [
        f"Vaccine doses for {logistics.name}.",
        "Give each period's doses evenly over its days.",
        _OF_SPLINE if plan.knots is not None else "",
        'The sheet "Plan" has every age. To try a change, edit its first doses and run:',
        "vaxalloc simulate SCENARIO --allocation THIS_FILE",
        "Second doses and the other sheets follow from those first doses, and do not update.",
        logistics.note,
    ]
    _add_sheet(book, "Notes", iter([note] for note in notes if note), width=100)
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
    group = ["Region", "Age"] if logistics.has_ages else ["Region"]
    yield [*when, "Vaccine", *group, "First doses", "Second doses"]
    listed = first + second > 0
    if not listed.any():  # a table without rows could not be read back
        listed[:, next(_periods(logistics))[0]] = True
    for period, dates in _periods(logistics):
        for vaccine, region, age in np.argwhere(listed[:, period]).tolist():
            names = [logistics.regions[region], logistics.ages[age]][: len(group)]
            counts = (int(each[vaccine, period, region, age]) for each in (first, second))
            yield [*dates, logistics.vaccines[vaccine], *names, *counts]


def _supply(
    logistics: Logistics, first: np.ndarray, second: np.ndarray, when: Row
) -> Iterator[Row]:
    ledger = ledger_of(logistics, first.astype(float))
    columns = {"Delivered": logistics.supply, "Planned": (first + second).sum(axis=(2, 3))}
    columns |= {"In store after": ledger.stock} if logistics.programme.storage else {}
    columns["Unused"] = ledger.unused
    yield [*when, "Vaccine", *columns]
    for period, dates in _periods(logistics):
        for at, vaccine in enumerate(logistics.vaccines):
            yield [*dates, vaccine, *(round(each[at, period]) for each in columns.values())]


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
