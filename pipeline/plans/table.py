"""A plan as a table: one row for each period, vaccine and group."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import (
    KNOT_LIMIT,
    Plan,
    check_plan,
    counted_in_doses,
    planned_doses,
    spline_plan,
)
from pipeline.plans.supply import overdrawn
from pipeline.plans.table_rows import locate_rows, parts_of_rows
from pipeline.plans.table_warnings import (
    warn_if_dates_differ,
    warn_if_doses_differ,
    warn_if_second_doses_differ,
)
from pipeline.plans.timetable import closed_because, open_to_doses, second_doses
from pipeline.plans.workbook_edits import checked_sheets
from pipeline.runtime.digests import as_read
from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import show, suggestion
from pipeline.tables.sheets import MAX_ROWS, named, read_sheets, split_sheet
from pipeline.tables.table import Table, find_table
from pipeline.tables.totals import without_totals
from pipeline.tables.writing import write_csv

if TYPE_CHECKING:
    import pandas as pd

Allocation: TypeAlias = "str | Path | pd.DataFrame | Plan"

# The formats: each group's share of the supply, and its first doses.
IN_SHARES, IN_DOSES = 1, 2
KNOT_COLUMNS = ("knot_start", "knot_end")
# Written for the reader, here or in the workbook.
_DERIVED = ("second_doses", "date", "last date", "day", "last day")
# However many digits shares are written with, their sum may miss 1 by the first of these,
# and never by more than the second.
_LEAST_SLACK, _MOST_SLACK = 1e-3, 0.02


def allocation_table(logistics: Logistics, plan: Plan) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(_columns(logistics, plan))


def _columns(logistics: Logistics, plan: Plan) -> dict[str, np.ndarray]:
    """Shares and doses, and a spline's knots at each period's start and end.

    A plan in doses has its first doses, and the second doses that fall due, in place of shares.
    """

    def column(values: np.ndarray) -> np.ndarray:
        return values.swapaxes(0, 1).ravel()

    axes = [np.arange(size) for size in plan.shares.shape]
    vaccine, period, region, age = map(column, np.meshgrid(*axes, indexing="ij"))
    columns = {
        "period": period + 1,
        "vaccine": np.array(logistics.vaccines, dtype=object)[vaccine],
        "region": np.array(logistics.regions, dtype=object)[region],
        **{name: labels[age] for name, labels in logistics.strata.columns().items()},
    }
    if logistics.start:
        dates = [str(logistics.date_of(day)) for day in logistics.plan_edges[:-1]]
        columns = {"period": columns["period"], "date": np.array(dates)[period]} | columns
    first = planned_doses(logistics, plan)
    if counted_in_doses(logistics, plan):
        columns |= {"doses": column(first), "second_doses": column(second_doses(logistics, first))}
        columns["format"] = np.full(len(period), IN_DOSES)
        ahead = np.diff(logistics.plan_edges)[period] > 0
        return {name: values[ahead] for name, values in columns.items()} if ahead.any() else columns
    # An optimiser may overshoot by rounding.
    columns |= {"share": column(np.clip(plan.shares, 0, 1)), "doses": column(first)}
    if plan.knots is not None:
        knots = np.where(logistics.eligible[:, None, None, :], plan.knots, -KNOT_LIMIT)
        columns |= {"knot_start": column(knots[:, :-1]), "knot_end": column(knots[:, 1:])}
    return columns | {"format": np.full(len(period), IN_SHARES)}


def write_plan(logistics: Logistics, plan: Plan, path: str | Path) -> Path:
    if Path(path).suffix.lower() == ".xlsx":
        from pipeline.plans.workbook import write_workbook

        return write_workbook(logistics, plan, Path(path))
    return write_csv(_columns(logistics, plan), path)


def read_plan(logistics: Logistics, source: str | Path | pd.DataFrame) -> Plan:
    shape = (
        len(logistics.vaccines),
        logistics.periods,
        len(logistics.regions),
        len(logistics.ages),
    )
    required = ["period", "vaccine", "region"]
    optional = ["share", "doses", *KNOT_COLUMNS, "format"]
    strata = logistics.strata
    (required if len(strata.ages) > 1 else optional).append("age")
    optional += ["risk"] if strata.risks else []
    most = max(MAX_ROWS, int(np.prod(shape)))
    named_source = named(source)
    sheets = read_sheets(named_source, most)
    if isinstance(source, str | os.PathLike):
        sheets = checked_sheets(logistics, Path(source), sheets)
    aliases = {"first doses": "doses"}
    table = find_table(str(named_source), sheets, required, optional, aliases, derived=_DERIVED)
    in_doses = _format_of(table) == IN_DOSES
    names = [*logistics.vaccines, *logistics.regions, *strata.names]
    column, high = ("doses", COUNT.high) if in_doses else ("share", 1)
    table = without_totals(table, ["period", "vaccine", "region", "age", "risk"], [column], names)
    rows = locate_rows(logistics, table, shape)
    given = table.numbers(column, high=high, default=0)
    parts = parts_of_rows(logistics, rows)
    amounts = np.append(given, 0)[rows] * parts  # A missing row is -1, and so 0.
    misread = bool(table.problems)
    for place in np.argwhere((amounts > 0) & ~logistics.eligible[:, None, None, :]):
        vaccine, age = logistics.vaccines[place[0]], logistics.ages[place[3]]
        table.complain(
            rows[tuple(place)], f"age {show(age)} is not eligible for {show(vaccine)}; give it 0."
        )
    warn_if_dates_differ(logistics, table, np.where(amounts > 0, rows, -1))
    if in_doses:
        plan = _in_doses(logistics, table, rows, amounts)
        warn_if_second_doses_differ(logistics, table, np.where(parts < 1, -1, rows), amounts)
        return plan
    if misread:  # sums over the rows that are left would only mislead
        table.check()
    if any(cell != "" for column in KNOT_COLUMNS for cell in table.cells.get(column, ())):
        plan = _spline(logistics, table, rows, amounts)
    else:
        plan = Plan(_normalised(logistics, table, amounts))
    table.check()
    check_plan(logistics, plan)
    warn_if_doses_differ(table, rows, parts, plan)
    return plan


def files_of(allocations: Iterable[object]) -> tuple[Path, ...]:
    """The files among them, which no output may replace."""
    return as_read(split_sheet(Path(a))[0] for a in allocations if isinstance(a, str | os.PathLike))


def as_plan(logistics: Logistics, allocation: Allocation) -> Plan:
    """A checked plan, from whatever users may give as one."""
    import pandas as pd

    if isinstance(allocation, str | os.PathLike | pd.DataFrame):
        return read_plan(logistics, allocation)
    if not isinstance(allocation, Plan):
        raise InputError.about(
            "`allocation` must be a path, a DataFrame, or a Plan such as result.plan."
        )
    check_plan(logistics, allocation)
    return allocation


def _format_of(table: Table) -> int:
    """The columns decide; a `format` column is there to refuse what a later release wrote."""
    versions = table.numbers("format", default=IN_SHARES)
    for index in np.flatnonzero(~np.isin(versions, [IN_SHARES, IN_DOSES]))[:1].tolist():
        if np.isfinite(version := versions[index]):
            table.complain(index, f"format is {version:g}, but this vaxalloc reads 1 and 2.")
        table.check()
    if not (table.has("share") or table.has("doses")):
        near = suggestion("share", table.other_columns).replace("Did you mean", "Is it")
        table.problems.append(f"There is no column share or doses; a plan needs one.{near}")
        table.check()
    return IN_SHARES if table.has("share") else IN_DOSES


def _in_doses(logistics: Logistics, table: Table, rows: np.ndarray, doses: np.ndarray) -> Plan:
    for place in map(tuple, np.argwhere((doses > 0) & ~open_to_doses(logistics))):
        if cause := closed_because(logistics, *place[:2]):
            table.complain(rows[place], f"its period {cause}.")
    table.check()
    for problem, period, vaccine in overdrawn(logistics, doses):
        own = np.sort(np.array(table.rows)[rows[vaccine, period][rows[vaccine, period] >= 0]])
        if len(own):
            span = f"row {own[0]}" if len(own) == 1 else f"rows {own[0]} to {own[-1]}"
            problem += f" See {span}."
        table.problems.append(problem)
    table.check()
    return Plan.in_doses(doses)


def _rounding(shares: np.ndarray) -> float:
    """Half a unit in the last decimal place that any of the shares uses."""
    exact = (d for d in range(2, 9) if np.allclose(shares, shares.round(d), rtol=0, atol=1e-12))
    return 0.5 * 10.0 ** -next(exact, 9)


def _normalised(logistics: Logistics, table: Table, shares: np.ndarray) -> np.ndarray:
    for vaccine, period in np.ndindex(shares.shape[:2]):
        own = shares[vaccine, period]
        total = own.sum()
        slack = np.clip(own.size * _rounding(own) - 1e-9, _LEAST_SLACK, _MOST_SLACK)
        if total == 0 and logistics.supply[vaccine, period] == 0:
            people = logistics.population * logistics.eligible[vaccine]
            own[:] = people / people.sum()
        elif abs(total - 1) > slack:
            table.problems.append(
                f"Period {period + 1}, vaccine {show(logistics.vaccines[vaccine])}: "
                f"the shares add up to {total:.6g}; they must add up to 1."
            )
        elif abs(total - 1) > 1e-12:
            own /= total
    return shares


def _spline(logistics: Logistics, table: Table, rows: np.ndarray, shares: np.ndarray) -> Plan:
    advice = f"To edit shares, delete the columns {' and '.join(KNOT_COLUMNS)}."
    needed = np.broadcast_to(logistics.eligible[:, None, None, :], rows.shape)
    if not all(map(table.has, KNOT_COLUMNS)) or (rows[needed] < 0).any():
        table.problems.append(f"A spline plan needs both knots in a row for every group. {advice}")
        table.check()
    limit = KNOT_LIMIT + 1e-9
    start, end = (
        np.where(needed, table.numbers(column, -limit, limit)[rows], -KNOT_LIMIT)
        for column in KNOT_COLUMNS
    )
    for index in rows[:, 1:][np.abs(start[:, 1:] - end[:, :-1]) > 1e-9]:
        table.complain(index, "knot_start differs from knot_end in the period before.")
    table.check()
    plan = spline_plan(logistics, np.concatenate([start, end[:, -1:]], axis=1))
    edited = np.abs(plan.shares - shares) > _rounding(shares) + 1e-6
    for place in map(tuple, np.argwhere(edited)):
        given, implied = shares[place], plan.shares[place]
        table.complain(
            rows[place], f"share is {given:.6g}, but the knots give {implied:.6g}. {advice}"
        )
    return plan
