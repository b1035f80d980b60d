"""Changing a TOML document's values by dotted key."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted, show
from pipeline.scenario.toml_file import parse_toml


def parse_value(value: object) -> Any:
    """Text is read as a TOML value if it is one. NumPy values become plain ones."""
    if isinstance(value, str):
        with suppress(InputError):
            parsed = parse_toml(f"value = {value}", "the value")
            if len(parsed) == 1:
                return parsed["value"]
    return plain(value)


def plain(value: Any) -> Any:
    """A copy made of the types that TOML has."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def replaced(node: Any, path: KeyPath, value: Any, above: KeyPath = ()) -> Any:
    """A copy of `node` with `value` at `path`. What is unchanged is shared, never edited."""
    if not path:
        return value
    key, here = path[0], (*above, path[0])
    if isinstance(node, Mapping):
        return {**node, key: replaced(node.get(key, {}), path[1:], value, here)}
    if not isinstance(node, list):
        raise InputError(f"{dotted(here)} does not exist: {dotted(above)} is {show(node)}.")
    index = position(key, len(node))
    if index is None:
        raise InputError(f"{dotted(here)} does not exist: entries count from 1 to {len(node)}.")
    return [*node[:index], replaced(node[index], path[1:], value, here), *node[index + 1 :]]


def position(key: str, size: int) -> int | None:
    """The index of the list entry that `key` counts to, from 1."""
    return int(key) - 1 if re.fullmatch("[0-9]{1,9}", key) and 1 <= int(key) <= size else None
