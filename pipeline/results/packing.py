"""A result's fields as JSON and plain arrays in one .npz file, and back. Nothing is pickled.

JSON's own values stand for themselves. Any other is an object with one key, which is its type:
`{"tuple": [1, 2]}`, `{"array": "3"}` or `{"Outcome": {"deaths": …}}`.
"""

import base64
import datetime
import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from pydantic import BaseModel

from pipeline.results.loadable import Loadable, field_names
from pipeline.scenario.scenario import Scenario

MAX_BYTES = 4 * 10**9
_FIELDS = "fields.json"
_COLLECTIONS: dict[str, type] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_TIMES: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date}


class UnknownTypeError(Exception):
    """A value that cannot be stored, or a stored class or field that this version lacks."""


class Packer:
    def __init__(self, result: object, name_path: Callable[[Path], str]) -> None:
        self._name_path, self._classes = name_path, Loadable()
        self._arrays: dict[str, Any] = {}
        fields = json.dumps(self._pack(result))
        self._arrays[_FIELDS] = np.frombuffer(fields.encode(), np.uint8)

    def write(self, file: IO[bytes]) -> None:
        np.savez(file, **self._arrays)

    def _pack(self, value: Any) -> Any:
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            value = value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, list):
            return [self._pack(each) for each in value]
        kind, content = self._taken_apart(value)
        return {kind: content}

    def _taken_apart(self, value: Any) -> tuple[str, Any]:
        name = type(value).__name__
        if type(value) in _COLLECTIONS.values():
            return name, [self._pack(each) for each in value]
        if type(value) is _TIMES.get(name):
            return name, value.isoformat()
        if isinstance(value, Mapping):
            return "dict", self._pack([list(pair) for pair in value.items()])
        if isinstance(value, bytes):
            return "bytes", base64.b64encode(value).decode()
        if isinstance(value, Path):
            return "path", self._name_path(value)
        if isinstance(value, np.ndarray) and value.dtype.hasobject:
            return "objects", self._pack([list(value.shape), value.ravel().tolist()])
        if isinstance(value, np.ndarray):
            key = str(len(self._arrays))
            self._arrays[key] = value
            return "array", key
        if type(value).__module__.partition(".")[0] in ("pandas", "xarray"):
            kind, parts = _table_parts(value)
            return kind, self._pack(parts)
        if self._classes.find(name) is not type(value):
            raise UnknownTypeError(f"the type {name}")
        if isinstance(value, Scenario):
            fields = {"document": value.document, "inputs": value.inputs}
        elif isinstance(value, BaseModel):
            fields = {"document": value.model_dump(exclude_unset=True)}
            fields["private"] = value.__pydantic_private__ or {}
        else:
            fields = {field: getattr(value, field) for field in field_names(type(value))}
        return name, {field: self._pack(each) for field, each in fields.items()}


class Unpacker:
    def __init__(self, file: IO[bytes], find_path: Callable[[str], Path]) -> None:
        self._find_path, self._classes = find_path, Loadable()
        self._arrays = np.load(file, allow_pickle=False)
        if sum(each.file_size for each in self._arrays.zip.infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES // 10**9} GB")

    def result(self) -> Any:
        return self._unpack(json.loads(self._arrays[_FIELDS].tobytes()))

    def _unpack(self, stored: Any) -> Any:
        if isinstance(stored, list):
            return [self._unpack(each) for each in stored]
        if not isinstance(stored, dict):
            return stored
        ((kind, content),) = stored.items()
        if isinstance(content, dict):
            return self._record(kind, content)
        parts = self._unpack(content)
        if kind in _TIMES:
            return _TIMES[kind].fromisoformat(parts)
        makers: dict[str, Callable[[Any], Any]] = {
            **_COLLECTIONS,
            "dict": dict,
            "bytes": base64.b64decode,
            "path": self._find_path,
            "array": self._arrays.__getitem__,
            "objects": lambda parts: np.fromiter(parts[1], object).reshape(parts[0]),
        }
        return makers[kind](parts) if kind in makers else _table_from(kind, parts)

    def _record(self, name: str, content: dict[str, Any]) -> Any:
        """A field that the file lacks takes its default, so later versions may add fields."""
        if (kind := self._classes.find(name)) is None:
            raise UnknownTypeError(f"the type {name}")
        fields = {field: self._unpack(each) for field, each in content.items()}
        if kind is Scenario:
            return Scenario.from_document(fields["document"], "Its scenario", [], fields["inputs"])
        if issubclass(kind, BaseModel):
            model = kind.model_validate(fields["document"])
            (model.__pydantic_private__ or {}).update(fields["private"])
            return model
        for field in sorted(fields.keys() - field_names(kind)):
            raise UnknownTypeError(f"the field {field} of {name}")
        return kind(**fields)


def _table_parts(value: Any) -> tuple[str, list[Any]]:
    """A value of pandas or xarray, as its type and simpler values."""
    import pandas as pd

    if value is pd.NA or value is pd.NaT:
        return "missing", [value is pd.NaT]
    if isinstance(value, pd.Timestamp):
        return "timestamp", [value.isoformat()]
    if isinstance(value, pd.DataFrame):
        columns = [_column(column) for _, column in value.items()]
        return "frame", [value.index, value.columns, columns, value.attrs]
    if isinstance(value, pd.Series):
        return "series", [value.index, value.name, _column(value)]
    if isinstance(value, pd.RangeIndex):
        return "range index", [value.start, value.stop, value.step, value.name]
    if isinstance(value, pd.MultiIndex):
        return "multi-index", [value.get_level_values(level) for level in range(value.nlevels)]
    if isinstance(value, pd.Index):
        return "index", [value.name, _column(value)]
    if isinstance(value, pd.Categorical):
        return "categorical", [value.codes, value.categories, value.ordered]
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(value, xarray.DataArray | xarray.Dataset):
        return type(value).__name__.lower(), [value.to_dict(data="array")]
    raise UnknownTypeError(f"the type {type(value).__name__}")


def _column(column: Any) -> dict[str, Any]:
    """The arguments of a Series or an Index that give these values in this dtype."""
    if isinstance(column.dtype, np.dtype):
        return {"data": column.to_numpy(), "dtype": column.dtype.name}
    if column.dtype.name == "category":
        return {"data": column.array}
    return {"data": column.tolist(), "dtype": str(column.dtype)}


def _table_from(kind: str, parts: list[Any]) -> Any:
    import pandas as pd

    match kind, parts:
        case "missing", [is_time]:
            return pd.NaT if is_time else pd.NA
        case "timestamp", [text]:
            return pd.Timestamp(text)
        case "frame", [index, names, columns, attrs]:
            numbered = {number: pd.Series(**each) for number, each in enumerate(columns)}
            frame = pd.DataFrame(numbered, pd.RangeIndex(len(index)))
            frame.index, frame.columns, frame.attrs = index, names, attrs
            return frame
        case "series", [index, name, column]:
            return pd.Series(**column, index=index, name=name)
        case "range index", [start, stop, step, name]:
            return pd.RangeIndex(start, stop, step, name=name)
        case "multi-index", levels:
            return pd.MultiIndex.from_arrays(levels)
        case "index", [name, column]:
            return pd.Index(**column, name=name, tupleize_cols=False)
        case "categorical", [codes, categories, ordered]:
            return pd.Categorical.from_codes(codes, categories, ordered)
        case "dataarray" | "dataset", [content]:
            import xarray as xr

            return (xr.Dataset if kind == "dataset" else xr.DataArray).from_dict(content)
    raise UnknownTypeError(f"the type {kind}")
