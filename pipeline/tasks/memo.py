"""Lets a task reuse what an earlier task built, such as an engine."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from pipeline.tasks.fingerprint import fingerprint

CAPACITY = 8

Built = TypeVar("Built")


class _Memory(threading.local):
    def __init__(self) -> None:
        self.built: dict[str, Any] = {}  # least recently used first


# Engines are not thread-safe, and a Dask worker may run several tasks at once.
_memory = _Memory()


def remember(key_object: object, build: Callable[[], Built]) -> Built:
    """What `build()` gave in this thread for a key of the same content, or else a new one.

    The key must hold all that `build` depends on. Two places that build different things
    from one key do not collide. A task's result must not depend on who used the thing before.
    """
    code = getattr(build, "__code__", None)
    place = code and (code.co_filename, code.co_firstlineno, code.co_qualname)
    key = fingerprint((place, key_object))
    built = _memory.built
    value = built[key] = built.pop(key) if key in built else build()
    while len(built) > CAPACITY:
        del built[next(iter(built))]
    return value
