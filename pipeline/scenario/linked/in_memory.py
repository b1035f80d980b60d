"""A scenario or an override written in Python, as the document that a TOML file would give."""

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import MAX_DEPTH, KeyPath
from pipeline.runtime.messages import dotted, show
from pipeline.scenario.linked.keys import POPULATION, names_table
from pipeline.tables.frames import InMemory, is_frame

_DATES = (("start",), ("supply", "start"), ("history", "until"))


def as_document(value: Any, key: KeyPath = ()) -> Any:
    """A copy in the types that TOML has, but for DataFrames where a table's path may stand.

    Any other Series or DataFrame becomes a table by its labels, or a list if it has none.
    A key whose value is None is left out.
    """
    if len(key) > MAX_DEPTH:
        raise InputError(
            f"{dotted(key[:2])} is nested deeper than the limit of {MAX_DEPTH} levels."
        )
    if is_frame(value):
        if names_table(key) and (value.ndim + value.index.nlevels > 2 or key[:2] == POPULATION):
            return InMemory(dotted(key), value)
        rows = value.tolist() if value.ndim == 1 else [row for _, row in value.iterrows()]
        numbered = value.index.dtype.kind in "iu" and value.index.name is None
        if not (numbered or value.index.is_unique):
            twice = value.index[value.index.duplicated()][0]
            raise InputError(f"{dotted(key)}: its index has {show(twice)} twice.")
        value = rows if numbered else dict(zip(value.index, rows, strict=True))
    if key in _DATES:
        value = _as_date(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = ((str(name), item) for name, item in value.items() if item is not None)
        return {name: as_document(item, (*key, name)) for name, item in entries}
    if isinstance(value, list | tuple | range):
        inner = (*key, "")
        return [item if type(item) is float else as_document(item, inner) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_date(value: Any) -> Any:
    if isinstance(value, datetime.datetime):
        return value.date()
    with suppress(ValueError):
        if isinstance(value, str) or type(value).__name__ == "datetime64":
            return datetime.date.fromisoformat(str(value).partition("T")[0])
    return value
