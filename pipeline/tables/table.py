"""The one reader of users' tables.

table = read_table(path, required=["name", "size"], optional=["efficacy"])
names = table.texts("name", unique=True)
efficacy = table.numbers("efficacy", high=1, default=1.0)
table.check()  # raises every problem met so far, each with its row
"""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.messages import (
    MOST_SHOWN,
    Bounds,
    Names,
    fold,
    listing,
    name_complaint,
    not_one_of,
    report,
    show,
)
from pipeline.tables import numbers as notation
from pipeline.tables.ages import match_ages, refuse_dates
from pipeline.tables.dates import parse_dates
from pipeline.tables.headers import Header, find_header, header_key
from pipeline.tables.notes import in_row, tell, warn
from pipeline.tables.sheets import (
    MAX_ROWS,
    Cell,
    Sheet,
    Source,
    as_text,
    is_footnote,
    named,
    read_sheets,
)


@dataclass
class Table:
    """Columns by the names asked for. Reading one notes its problems, which `check` raises."""

    source: str
    rows: list[int]  # each entry's row in the file
    cells: dict[str, list[Cell]]
    unread: dict[str, list[Cell]] = field(default_factory=dict)  # the other columns, by header
    separator: str = ""
    problems: list[Problem | str] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)  # what the file calls each column

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def other_columns(self) -> list[str]:
        return list(self.unread)

    def has(self, column: str) -> bool:
        return column in self.cells

    def complain(self, index: int, text: str) -> None:
        """Note a problem with the entry at `index`, counted from 0."""
        self.problems.append(in_row(self.source, self.rows[index], text))

    def check(self) -> None:
        report(self.source, self.problems)

    def select(self, keep: Sequence[bool] | np.ndarray) -> Table:
        """Some of the rows. Their problems count as this table's."""
        kept = np.flatnonzero(keep).tolist()
        cells, unread = (
            {name: [column[i] for i in kept] for name, column in columns.items()}
            for columns in (self.cells, self.unread)
        )
        return replace(self, rows=[self.rows[i] for i in kept], cells=cells, unread=unread)

    def unread_labels(self) -> dict[str, list[Cell]]:
        """The columns that are not read and hold text."""
        return {
            name: cells for name, cells in self.unread.items() if not notation.is_numeric(cells)
        }

    def blank_missing(self, column: str) -> None:
        """Take NA and the other usual marks of a missing value for blank cells."""
        if self.has(column):
            cells = self.cells[column]
            self.cells[column] = ["" if notation.is_missing(cell) else cell for cell in cells]

    def texts(self, column: str, *, unique: bool = False) -> list[str]:
        """Names, none of them blank."""
        texts = [as_text(cell) for cell in self.cells[column]]
        first: dict[str, int] = {}
        for index, text in enumerate(texts):
            if complaint := name_complaint(text):
                self.complain(index, f"{column} {complaint}")
            elif unique and (earlier := first.setdefault(fold(text), index)) != index:
                self.complain(index, f"{column} {show(text)} is also in row {self.rows[earlier]}.")
        return texts

    def choices(self, column: str, names: Sequence[str]) -> np.ndarray:
        """Each cell's position in `names`; -1 where it is a problem."""
        known = Names(names)

        def find(text: str) -> int:
            if (at := known.find(text)) >= 0:
                return at
            # Many programs save the whole number 2 as 2.0.
            values = set(notation.readings(text).values())
            return known.find(as_text(values.pop())) if len(values) == 1 else -1

        texts = [as_text(cell) for cell in self.cells[column]]
        found = np.array([find(text) for text in texts], dtype=int)
        if column == "age" and (found < 0).any():
            try:
                refuse_dates(texts)
            except InputError as error:
                self.problems.append(str(error))
                return found
            found = np.where(found < 0, match_ages(texts, names), found)
        for count, index in enumerate(np.flatnonzero(found < 0).tolist()):
            text = texts[index]
            cause = not_one_of(text, names) if count < MOST_SHOWN else f"{show(text)} is unknown."
            self.complain(index, f"{column} {cause}")
        return found

    def numbers(
        self,
        column: str,
        low: float = 0.0,
        high: float = math.inf,
        *,
        strict: bool = False,
        default: float | np.ndarray | None = None,
    ) -> np.ndarray:
        """Finite numbers from `low` (above it, if `strict`) to `high`; NaN where a problem.

        `default`, one number or one for each row, fills blank cells or an absent column.
        """
        values = np.full(len(self), math.nan if default is None else default, dtype=float)
        if default is not None and not self.has(column):
            return values
        marks = notation.decimal_marks(self.cells[column]) or self._marks
        bounds = Bounds(low, high, strict)
        for index, cell in enumerate(self.cells[column]):
            if cell != "" or default is None:
                try:
                    values[index] = notation.read_number(cell, marks, bounds)
                except ValueError as error:
                    values[index] = math.nan
                    self.complain(index, f"{self._called(column)} {error}")
        return values

    def peek_numbers(self, column: str) -> np.ndarray:
        """The column with NaN for whatever is no number, and no problem noted."""
        return replace(self, problems=[]).numbers(column, -math.inf, default=math.nan)

    def counts(
        self,
        column: str,
        low: float = 0.0,
        high: float = math.inf,
        *,
        strict: bool = False,
        default: float | None = None,
    ) -> np.ndarray:
        """`numbers`, of people or doses: their fractions may be thousands marks misread."""
        cells, name = self.cells.get(column, []), self._called(column)
        if notation.marks_thousands(cells) and not self._proven_marks:
            whole = {c: re.sub("[.,]", "", str(c)) for c in cells if notation.in_doubt(c)}
            cells = self.cells[column] = [whole.get(cell, cell) for cell in cells]
            example = " is read as ".join(map(str, next(iter(whole.items()))))
            warn(self.source, f"the point in {name} is taken to mark thousands: {example}.")
        values = self.numbers(column, low, high, strict=strict, default=default)
        if odd := notation.odd_fraction(cells, values.tolist()):
            advice = f"If that marks thousands, write {1000 * odd[1]:.0f}."
            warn(self.source, f"{name} {odd[0]} is read with a decimal mark. {advice}")
        return values

    def spans(self, column: str, start: datetime.date) -> tuple[np.ndarray, np.ndarray]:
        """Each date's or week's first day from `start` (NaN where a problem), and its length."""
        texts = [as_text(cell) for cell in self.cells[column]]
        read = parse_dates(texts)
        days = {
            text: (math.nan, 1)
            if isinstance(span, ValueError)
            else ((span[0] - start).days, span[1])
            for text, span in read.items()
        }
        begins, lengths = np.array([days[text] for text in texts], dtype=float).reshape(-1, 2).T
        for index in np.flatnonzero(np.isnan(begins)).tolist():
            self.complain(index, f"{column} {read[texts[index]]}")
        return begins, lengths

    def _called(self, column: str) -> str:
        """A column by the file's name for it, where that is another word."""
        header = self.headers.get(column, "")
        return header if header and header_key(header) != header_key(column) else column

    @property
    def _marks(self) -> set[str]:
        return self._proven_marks or notation.usual_marks(self.separator)

    @cached_property
    def _proven_marks(self) -> set[str]:
        """The decimal marks shown by the columns that hold nothing but numbers."""
        columns = (set(column[:5000]) - {""} for column in self.cells.values())
        numeric = chain.from_iterable(c for c in columns if all(map(notation.readings, c)))
        return notation.decimal_marks(numeric)


def read_table(
    source: Source,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    aliases: Mapping[str, str] | None = None,
    derived: Sequence[str] = (),
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read a CSV, TSV or xlsx file, or a DataFrame. `aliases` maps other headers to ours.

    Other columns are ignored: with a warning if they hold numbers, and not at all if one looks
    like a misspelt optional column. `derived` columns are optional too, but no result depends on
    them, so their spelling does not matter.
    """
    source = named(source)
    pages = read_sheets(source, max_rows)
    return find_table(str(source), pages, required, optional, aliases or {}, derived=derived)


def find_table(
    source: str,
    pages: Iterable[Sheet],
    required: Sequence[str],
    optional: Sequence[str],
    aliases: Mapping[str, str],
    *,
    derived: Sequence[str] = (),
    published: bool = False,
) -> Table:
    """The table under the one header, on any sheet, that has all required columns.

    A `published` layout is known to have many other columns, which are passed over.
    """
    header = find_header(source, pages, required, [*optional, *derived], aliases)
    table = table_under(header, with_others=not published, with_notes=len(required) > 1)
    if not published:
        misspelt = header.misspelt(optional)
        table.problems += misspelt.values()
        _account_for_unread(table, set(misspelt))
    return table


def table_under(header: Header, *, with_others: bool, with_notes: bool = True) -> Table:
    """The rows below a header. `with_notes`, a row of one cell may be a footnote."""
    sheet, positions = header.sheet, header.positions
    others = header.others if with_others else {}
    table = Table(sheet.source, [], {name: [] for name in positions}, separator=sheet.separator)
    table.unread = {name: [] for name in others}
    table.headers = {name: header.texts[index] for name, index in positions.items()}
    columns = [(table.cells[name], index) for name, index in positions.items()]
    columns += [(table.unread[name], index) for name, index in others.items()]
    width = len(header.texts)
    for number, cells in sheet.rows:
        if with_notes and cells.count("") == len(cells) - 1 and is_footnote(cells):
            continue
        table.rows.append(number)
        for column, index in columns:
            column.append(cells[index] if index < len(cells) else "")
        if len(cells) > width:
            table.complain(
                -1,
                f"it has {len(cells)} cells but the header has {width}. "
                "Quote any name or number that holds the separator.",
            )
    if not table.rows:
        raise InputError(f"{sheet.source} has a header but no rows.")
    return table


def _account_for_unread(table: Table, misspelt: set[str]) -> None:
    """Row numbers and empty columns hold nothing. Of any other column, say that it is not read."""
    for position, (name, cells) in enumerate(list(table.unread.items())):
        unnamed = re.fullmatch(r"column \d|unnamed: 0|x|\.\.\.1|index|#|no\.?|id", fold(name))
        numbered = position == 0 and unnamed and all(as_text(cell).isdigit() for cell in cells)
        if numbered or not any(cell != "" for cell in cells):
            del table.unread[name]
    ignored = [name for name in table.unread if name not in misspelt]
    if numeric := [show(name) for name in ignored if notation.is_numeric(table.unread[name])]:
        warn(table.source, f"the numbers under {listing(numeric)} are ignored.")
    if texts := [show(name) for name in ignored if show(name) not in numeric]:
        tell(table.source, f"the text under {listing(texts)} is ignored.")
