"""A task's result as bytes. Every result passes through them, wherever it was computed.

The bytes are one line of JSON that lists the entries, then the numbers of the floats and arrays.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

# Values are arrays, floats, ints, bools and strs; only a task's caller knows which is which.
Record = dict[str, Any]


def encode(record: Mapping[str, Any]) -> bytes:
    """NumPy scalars become Python's own, and arrays are laid out in C order."""
    if not isinstance(record, Mapping):
        raise TypeError(f"A task must return a dict, not a {type(record).__name__}.")
    entries: list[tuple[object, ...]] = []
    blocks = []
    for name, value in record.items():
        if not isinstance(name, str):
            raise TypeError(f"A task's result has the key {name!r}, which is not a str.")
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, bool | int | str):
            entries.append((name, "plain", value))
        elif isinstance(value, float):
            entries.append((name, "float", "<f8", ()))
            blocks.append(np.array(value, "<f8").tobytes())
        elif type(value) is np.ndarray and value.dtype.kind in "biufcSU":
            entries.append((name, "array", value.dtype.str, value.shape))
            blocks.append(value.tobytes())
        else:
            raise TypeError(
                f"A task's result {name!r} is a {type(value).__name__}, "
                "not a float, int, bool, str or array of them."
            )
    return b"".join([json.dumps(entries).encode(), b"\n", *blocks])


def decode(content: bytes) -> Record:
    offset = content.index(b"\n") + 1
    record = {}
    for name, kind, *details in json.loads(content[:offset]):
        if kind == "plain":
            record[name] = details[0]
            continue
        dtype, shape = details
        array = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += array.nbytes
        record[name] = float(array) if kind == "float" else array.copy()
    return record
