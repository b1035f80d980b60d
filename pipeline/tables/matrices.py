"""The one reader of square matrices: wide or long, with or without labels, on file or in memory."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Bounds, Names, fold, listing, not_one_of, report, show
from pipeline.tables import numbers as notation
from pipeline.tables.ages import match_ages, refuse_dates
from pipeline.tables.frames import InMemory, is_frame
from pipeline.tables.matrix_layouts import Grid, long_grid, trim, wide_grid
from pipeline.tables.notes import in_row, tell, warn
from pipeline.tables.sheets import (
    MAX_COLUMNS,
    MAX_ROWS,
    Source,
    as_cell,
    as_text,
    named,
    read_sheets,
)
from pipeline.tables.totals import adds_up, is_total

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

MatrixSource: TypeAlias = "Source | ArrayLike"
_POSITION = re.compile(r"(?:[vx]|col(?:umn)?|row|unnamed:|\.\.\.)? ?\[?,?(\d{1,4}),?\]?")


@dataclass(frozen=True)
class Square:
    """A matrix as its file has it. Where only one side has labels they serve for both."""

    source: str
    values: np.ndarray
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None

    def without_row_numbers(self, names: Sequence[str]) -> Square:
        """Labels such as 0, 1, 2 or V1, V2, V3 only count the rows, unless they are `names`."""
        known, labels, orders = Names(names), [], []
        for side in (self.row_labels, self.column_labels):
            order = None
            if side and min(map(known.find, side)) < 0:
                side = [_without_r_prefix(label) for label in side]
                order = _positions(side)
            labels.append(side if order is None else None)
            orders.append(np.arange(len(self.values)) if order is None else np.argsort(order))
        rows, columns = labels
        values = self.values[np.ix_(*orders)]
        return Square(self.source, values, rows or columns, columns or rows)

    def ordered(self, names: Sequence[str]) -> np.ndarray:
        """The values in the order of `names`, with a note of how they were matched."""
        values, size = self.in_order(names), len(names)
        labelled = self.without_row_numbers(names).row_labels is not None
        how = "matched by its labels to" if labelled else "without names, in the order"
        tell(self.source, f"{size} × {size}, {how} {listing(names, 6)}.")
        return values

    def in_order(self, names: Sequence[str]) -> np.ndarray:
        square, size = self.without_row_numbers(names), len(self.values)
        if square.row_labels is None or square.column_labels is None:
            if size != len(names):
                raise InputError(
                    f"{self.source} is {size} × {size}; it must be {len(names)} × {len(names)}, "
                    f"for {listing(names)}."
                )
            return square.values
        problems: list[str] = []
        rows = _order("row", square.row_labels, names, problems)
        columns = _order("column", square.column_labels, names, problems)
        report(self.source, problems)
        return square.values[np.ix_(rows, columns)]


def read_matrix(
    source: MatrixSource, names: Sequence[str], low: float = 0.0, high: float = math.inf
) -> np.ndarray:
    """A matrix in the order of `names`: matched by its labels, or as it stands without any."""
    return read_square(source, Bounds(low, high), names=names).ordered(names)


def read_square(
    source: MatrixSource,
    bounds: Bounds,
    largest: int = MAX_COLUMNS - 1,
    diagonal: float | None = None,
    names: Sequence[str] = (),
) -> Square:
    """With `diagonal`, that value stands for a blank or a dash there. `names` are never totals."""
    grid = _grid(named(source, "The matrix"), largest)
    if len(grid.cells) > largest + 1:
        raise InputError(f"{grid.source} has more than the limit of {largest:,} rows.")
    top, side = grid.top, grid.side
    try:
        if not set(labels := [*(side or []), *(top or [])]) <= set(names):
            refuse_dates(labels)
    except InputError as error:
        report(grid.source, [str(error)])
    cells = (cell for row in grid.cells for cell in row)
    marks = notation.decimal_marks(cells) or notation.usual_marks(grid.separator)
    values = np.zeros((len(grid.cells), len(grid.cells[0])))
    margins = [_margin(labels, names) for labels in (side, top)]
    problems = []
    for (i, j), _ in np.ndenumerate(values):
        cell, in_margin = grid.cells[i][j], margins[0] == i or margins[1] == j
        if diagonal is not None and cell in ("", "-", "–", "—", "NA"):
            own = fold(top[j]) == fold(side[i]) if top and side else i == j
            cell = float(diagonal) if own else cell
        try:
            if in_margin:
                values[i, j] = notation.read_number(cell, marks, Bounds()) if cell != "" else np.nan
            else:
                values[i, j] = notation.read_number(cell, marks, bounds)
        except ValueError as error:
            column = show(top[j]) if top else j + 1 + bool(side)
            problems.append(in_row(grid.source, grid.row_of(i, j), f"column {column} {error}"))
    report(grid.source, problems)
    square = _without_margins(Square(grid.source, values, side, top), *margins)
    side, top = square.row_labels, square.column_labels
    if side and top and top != side and all(map(_is_r_name, top, side)):
        top = side
    return replace(square, row_labels=side or top, column_labels=top or side)


def _grid(source: str | Path | InMemory, largest: int) -> Grid:
    if isinstance(source, InMemory) and _is_stacked(source.data):
        source = InMemory(source.name, source.data.unstack(sort=False))
    if isinstance(source, InMemory) and not _has_label_columns(source.data):
        top, side, cells = source.grid()
        top_texts, side_texts = (
            [as_text(as_cell(label)) for label in labels or ()] for labels in (top, side)
        )
        body = [[as_cell(value) for value in row] for row in cells]
        numbers = list(range(1, len(body) + 1))
        return Grid(source.name, top_texts or None, side_texts or None, body, numbers, ",")
    sheets = read_sheets(source, min(MAX_ROWS * 3, (largest + 1) ** 2))
    if len(sheets) > 1:
        choices = listing(sheet.source for sheet in sheets)
        raise InputError(f"{source} has several sheets; name one of {choices}.")
    rows = trim([row for sheet in sheets for row in sheet.rows])
    if not rows:
        raise InputError(f"{source} is empty; it must hold a square matrix.")
    grid = long_grid(rows, sheets[0].source) or wide_grid(rows, sheets[0].source)
    return replace(grid, separator=sheets[0].separator)


def _is_stacked(data: Any) -> bool:
    """A Series by pairs, with no names to say which of the two gives the rows."""
    by_pairs = is_frame(data) and data.ndim == 1 and data.index.nlevels == 2
    return by_pairs and data.index.is_unique and not all(data.index.names)


def _has_label_columns(data: object) -> bool:
    """A frame that is long, or has its labels in a column, is laid out as a file would be."""
    shape: tuple[int, ...] = getattr(data, "shape", ())
    return is_frame(data) and (len(shape) == 1 or shape[0] != shape[1])


def _margin(labels: list[str] | None, names: Sequence[str]) -> int | None:
    known = Names(names)
    totals = (
        i for i, label in enumerate(labels or []) if is_total(label) and known.find(label) < 0
    )
    return next(totals, None) if labels and len(labels) > 1 else None


def _without_margins(square: Square, row: int | None, column: int | None) -> Square:
    """A row or column of totals goes if it adds up, and is refused if it does not."""
    values, labels = square.values, [square.row_labels, square.column_labels]
    for axis, (index, kind) in enumerate([(row, "row"), (column, "column")]):
        own = labels[axis]
        if index is None or own is None:
            continue
        totals, values = values.take(index, axis), np.delete(values, index, axis)
        for total, parts in zip(totals, values if axis else values.T, strict=True):
            if not (np.isnan(total) or np.isnan(parts).any() or adds_up(total, parts)):
                raise InputError(
                    f"{square.source}: {kind} {show(own[index])} looks like a total, but has "
                    f"{total:g} where the others add up to {parts.sum():g}. Correct or remove it."
                )
        warn(square.source, f"{kind} {show(own[index])} is the total of the others, and left out.")
        labels[axis] = own[:index] + own[index + 1 :]
    if len(values) != values.shape[1]:
        height, width = values.shape
        raise InputError(
            f"{square.source} has {height} rows and {width} columns; it must be square."
        )
    return Square(square.source, values, *labels)


def _is_r_name(name: str, label: str) -> bool:
    """Whether R's data frames would make this name of the label: X0.4 or matrix.0.4 of 0-4."""
    dotted = re.sub(r"[^\w.]", ".", label)
    return name in (dotted, f"X{dotted}", f"matrix.{dotted}")


def _without_r_prefix(name: str) -> str:
    """R's data frames make X20 of 20, and matrix.0.4 of the 0-4 in socialmixr's result."""
    return re.sub(r"^X(?=\d+$)", "", re.sub(r"^matrix\.", "X", name))


def _positions(labels: list[str]) -> list[int] | None:
    found = [_POSITION.fullmatch(fold(label)) for label in labels]
    numbers = [int(match[1]) for match in found if match]
    counts = len(numbers) == len(labels) and notation.counts_rows(list(map(str, sorted(numbers))))
    return numbers if counts else None


def _order(side: str, labels: list[str], names: Sequence[str], problems: list[str]) -> np.ndarray:
    found = match_ages(labels, names)
    for position, (label, index) in enumerate(zip(labels, found, strict=True)):
        if index < 0 and len(problems) < 20:
            problems.append(f"{side} label {not_one_of(label, names)}")
        elif index >= 0 and found.index(index) < position:
            problems.append(f"{side} label {show(label)} appears twice.")
    if missing := [name for index, name in enumerate(names) if index not in found]:
        problems.append(f"there is no {side} for {listing(missing)}.")
    return np.argsort(found)
