"""The one writer of tables."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pipeline.runtime.files import atomic_path
from pipeline.tables.sheets import defused

if TYPE_CHECKING:
    import pandas as pd


def write_csv(table: pd.DataFrame | Mapping[str, np.ndarray], path: str | Path) -> Path:
    """Write UTF-8 without the index. Text that a spreadsheet would run gets an apostrophe.

    Plain columns, in which no value may be missing, spare a command the loading of pandas.
    """
    header = [defused(name) for name in table]
    columns = [_cells(column) for _, column in table.items()]
    texts = {cell for cell in chain(header, *columns) if isinstance(cell, str)}
    # Spreadsheets in other locales split cells at these.
    splits = any(re.search(r"[;\t|\r]", text) for text in texts)
    with atomic_path(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(
            file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL
        )
        writer.writerows(chain([header], zip(*columns, strict=True)))
    return Path(path)


def _cells(column: pd.Series | np.ndarray) -> list[object]:
    kind = column.dtype.kind
    if not isinstance(column, np.ndarray):
        column = column.astype(str if kind in "mM" else object).where(column.notna(), "")
    return column.tolist() if kind in "biuf" else list(map(defused, column.tolist()))
