"""Dotted keys, such as disease.r0."""

import re
import tomllib
from contextlib import suppress

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import show

MAX_DEPTH = 16
KeyPath = tuple[str, ...]
_PART = re.compile(r"""\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^."'\s][^.]*?)\s*(\.|\Z)""")


def split_key(key: str) -> KeyPath:
    """The parts of a dotted key. A part that holds a dot is written in quotation marks."""
    parts: list[str] = []
    position = 0
    with suppress(tomllib.TOMLDecodeError):
        while len(parts) < MAX_DEPTH and (found := _PART.match(key, position)):
            part, position = found[1], found.end()
            parts.append(tomllib.loads(f"v = {part}")["v"] if part[0] in "\"'" else part)
            if not found[2]:
                return _with_whole_measure(tuple(parts))
    raise InputError(f"{show(key)} is not a dotted key such as disease.recovery_rate.")


def _with_whole_measure(path: KeyPath) -> KeyPath:
    """economics.cost.entered.H names the measure "entered.H", even without quotation marks."""
    if path[0] == "economics" and len(path) > 3 and path[2] == "entered":
        return (*path[:2], f"entered.{path[3]}", *path[4:])
    return path
