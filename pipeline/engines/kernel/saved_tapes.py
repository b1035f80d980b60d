"""Tapes in the user's cache, as assembling a large model takes longer than many runs of it."""

import io
from collections.abc import Iterator
from typing import Any, TypeVar, get_type_hints

import numpy as np

from pipeline.engines.kernel.jit import kernel_store

Nested = TypeVar("Nested", bound=tuple)


def save_tapes(key: str, tapes: tuple) -> None:
    """`tapes` is a named tuple of arrays, whole numbers and more such tuples."""
    content, store = io.BytesIO(), kernel_store()
    for array in _arrays(tapes):
        np.save(content, array, allow_pickle=False)
    store.save(key, content.getvalue())
    store.prune()


def load_tapes(key: str, kind: type[Nested]) -> Nested | None:
    """None if they are missing or damaged."""
    content = kernel_store().load(key)
    return _read(io.BytesIO(content), kind) if content else None


def _arrays(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, tuple):
        for part in value:
            yield from _arrays(part)
    else:
        yield np.asarray(value)


def _read(content: io.BytesIO, kind: type) -> Any:
    if issubclass(kind, tuple):
        return kind(*(_read(content, part) for part in get_type_hints(kind).values()))
    array = np.load(content, allow_pickle=False)
    return int(array) if kind is int else array
