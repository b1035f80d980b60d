"""One count of a dated table, row by row, and the tracks that its rows make up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipeline.readers.dated.layout import TableLayout
from pipeline.readers.dated.vocabulary import ColumnCounting
from pipeline.tables.table import Table

ALL_AGES = "0+"  # how reports label a total of the rows by age


def group_numbers(*columns: Iterable[object]) -> np.ndarray:
    """A number for each row, from 0, which rows share if they agree in all columns."""
    lists = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns)
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(k, len(numbers)) for k in zip(*lists, strict=True)], int)


def in_order(groups: np.ndarray, ends: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of each group's rows, by date."""
    order = np.lexsort((ends, groups))
    if len(order):
        yield from np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


@dataclass(frozen=True)
class Track:
    """The counts of one region, age, vaccine and risk, by date."""

    region: int
    age: str
    vaccine: str
    begins: np.ndarray
    ends: np.ndarray
    counts: np.ndarray  # row, then the least and the most that it may be; NaN if blank
    risk: str = ""  # one of the scenario's, or "" for all

    @property
    def least(self) -> np.ndarray:
        return self.counts[:, 0]

    @property
    def filled(self) -> Track:
        return self[~np.isnan(self.least)]

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, rows: np.ndarray) -> Track:
        return self.with_rows(self.begins[rows], self.ends[rows], self.counts[rows])

    def with_rows(self, begins: np.ndarray, ends: np.ndarray, counts: np.ndarray) -> Track:
        order = np.argsort(ends, kind="stable")
        return replace(self, begins=begins[order], ends=ends[order], counts=counts[order])


@dataclass(frozen=True)
class DatedCounts:
    """Each array has an entry for each row of `table`."""

    name: str
    header: str  # of the column that holds the counts
    table: Table
    layout: TableLayout
    counting: ColumnCounting
    stated: bool  # whether the table gives each row's first day
    region: np.ndarray
    age: np.ndarray
    vaccine: np.ndarray
    begins: np.ndarray
    ends: np.ndarray
    counts: np.ndarray  # as in a Track
    issued: np.ndarray  # the day of the row's version; -inf in a table without versions
    risk: np.ndarray  # as in a Track
    parts: tuple[str, ...] = ()  # the columns whose rows are still to be added up

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, keep: np.ndarray) -> DatedCounts:
        names = ("region", "age", "vaccine", "begins", "ends", "counts", "issued", "risk")
        arrays = {name: getattr(self, name)[keep] for name in names}
        return replace(self, table=self.table.select(keep), **arrays)

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def is_running(self) -> bool:
        return self.counting.kind == "running"

    def labelled(self, *more: Iterable[object]) -> np.ndarray:
        """Group numbers by region, age, vaccine, risk and `more`."""
        return group_numbers(self.region, self.age, self.vaccine, self.risk, *more)

    def tracks(self) -> Iterator[tuple[np.ndarray, Track]]:
        """Each track, after the positions of its rows."""
        for rows in in_order(self.labelled(), self.ends):
            labels = int(self.region[rows[0]]), self.age[rows[0]], self.vaccine[rows[0]]
            numbers = self.begins[rows], self.ends[rows], self.counts[rows]
            yield rows, Track(*labels, *numbers, self.risk[rows[0]])
