"""Fingerprints of content: equal in every process for equal inputs, and only for those."""

import copyreg
import dataclasses
import hashlib
import inspect
import struct
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


class Fingerprints:
    """Reads each object once, however many values share it. They must not change meanwhile."""

    def __init__(self) -> None:
        # The object is kept beside its digest so that its id is not given to another.
        self._known: dict[int, tuple[object, bytes]] = {}

    def of(self, value: object) -> str:
        # A loop, as expressions nest deeper than Python's stack allows.
        root: list[bytes] = []
        stack: list[tuple[object, Any, list[bytes]]] = [(None, iter([value]), root)]
        unfinished: set[int] = set()
        while stack:
            owner, parts, pieces = stack[-1]
            for part in parts:
                if leaf := _LEAVES.get(type(part)):
                    pieces.append(leaf(part))
                elif known := self._known.get(id(part)):
                    pieces.append(known[1])
                elif id(part) in unfinished:
                    raise TypeError(f"A task cannot hold a {type(part).__name__} inside itself.")
                else:
                    unfinished.add(id(part))
                    kind: type = type(part)
                    stack.append((part, iter(_parts(part)), [_type_name(kind)]))
                    break
            else:
                stack.pop()
                if stack:
                    if isinstance(owner, set | frozenset):
                        pieces[1:] = sorted(pieces[1:])
                    digest = b"#" + hashlib.sha256(b"".join(pieces)).digest()
                    self._known[id(owner)] = owner, digest
                    unfinished.remove(id(owner))
                    stack[-1][2].append(digest)
        return hashlib.sha256(root[0]).hexdigest()


def fingerprint(value: object) -> str:
    """Dataclass fields with compare=False are left out; the order of a dict's keys counts."""
    return Fingerprints().of(value)


def _text(text: str) -> bytes:
    encoded = text.encode("utf-8", "surrogatepass")
    return b"s%d:%b" % (len(encoded), encoded)


_LEAVES: dict[type, Any] = {
    type(None): lambda _: b"n",
    type(...): lambda _: b".",
    bool: lambda value: b"T" if value else b"F",
    int: lambda value: b"i%x;" % value,
    float: lambda value: b"f" + struct.pack("<d", value),
    str: _text,
    bytes: lambda value: b"b" + hashlib.sha256(value).digest(),
}


@cache
def _type_name(kind: type) -> bytes:
    return _text(f"{kind.__module__}.{kind.__qualname__}")


@cache
def _compared_fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.compare)


def _parts(value: Any) -> Any:
    if isinstance(value, tuple | list | set | frozenset):
        return value
    if isinstance(value, type | ModuleType):
        return getattr(value, "__module__", ""), getattr(value, "__qualname__", value.__name__)
    if dataclasses.is_dataclass(value):
        return [getattr(value, name) for name in _compared_fields(type(value))]  # type: ignore[arg-type]
    if isinstance(value, Mapping):
        return [part for pair in value.items() for part in pair]
    if type(value) is np.ndarray or isinstance(value, np.generic):
        content = value.tolist() if value.dtype.hasobject else value.tobytes()
        return str(value.dtype.descr), value.shape, content
    if isinstance(value, Path):
        return str(value), value.read_bytes() if value.is_file() else None
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    return _state(value)


def _function_parts(function: FunctionType) -> tuple[object, ...]:
    # The whole file counts, for the helpers and constants that the function uses.
    source = None
    with suppress(OSError):
        source = Path(inspect.getfile(function)).read_bytes()
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__
    return function.__module__, function.__qualname__, function.__code__, source, defaults, enclosed


def _state(value: Any) -> list[object]:
    """What a copy of any other object would be made from."""
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except TypeError as error:
        raise TypeError(f"A task cannot hold a {type(value).__name__}: {error}.") from error
    if isinstance(recipe, str):
        return [getattr(value, "__module__", None), recipe]
    maker, *state = recipe
    if isinstance(maker, FunctionType | BuiltinFunctionType):
        maker = maker.__module__, maker.__qualname__
    return [maker, *state[:2], *(list(items or ()) for items in state[2:4])]
