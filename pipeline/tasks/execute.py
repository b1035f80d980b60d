"""Running one task, in the same way in this process, in a local worker and on a cluster."""

import pickle
import socket
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

import cloudpickle

from pipeline.runtime.errors import InputError
from pipeline.runtime.progress import stop_if_cancelled
from pipeline.tasks.records import encode
from pipeline.tasks.threads import one_thread
from pipeline.tasks.versions import versions

TaskFunction = Callable[[Any], Mapping[str, Any]]

inside_task = ContextVar("inside_task", default=False)

# Pickle takes several frames for each level of an expression.
_FRAMES = 10_000


def pack(value: object) -> bytes:
    """Bytes for the journey to a worker; they are never stored."""
    with suppress(pickle.PicklingError, RecursionError):
        return cloudpickle.dumps(value)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _FRAMES))
    try:
        return cloudpickle.dumps(value)
    finally:
        sys.setrecursionlimit(limit)


def run_here(function: TaskFunction, task: object) -> bytes:
    # On a copy, as in a worker: packing changes the layout of arrays, and with it the rounding
    # of sums, and a task that writes to its input must not reach the next task.
    return _run(function, pickle.loads(pack(task)))


def run_packed(call: bytes) -> bytes:
    return _run(*pickle.loads(call))


def run_checked(expected: dict[str, str], call: bytes) -> bytes:
    """Workers may join a cluster at any time, so each task checks the one that it lands on."""
    own = versions()
    differences = [
        f"{name} ({own.get(name, 'missing')} there, {version} here)"
        for name, version in expected.items()
        if own.get(name) != version
    ]
    if differences:
        raise InputError(
            f"The Dask worker on {socket.gethostname()} has another version of "
            f"{', '.join(differences)}. Install the same versions there and restart it."
        )
    return run_packed(call)


def _run(function: TaskFunction, task: object) -> bytes:
    stop_if_cancelled()
    token = inside_task.set(True)
    try:
        with one_thread():
            return encode(function(task))
    finally:
        inside_task.reset(token)
