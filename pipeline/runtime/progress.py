"""Reporting on a study and stopping it, without passing anything down the calls.

Long work runs inside `activity` or `stage`, and long loops call `stop_if_cancelled`.
Messages go to `log`, which hands them to the listeners and to the `vaxalloc` logger.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeVar

from pipeline.runtime.errors import CancelledError, InputError

EventKind = Literal["started", "advanced", "finished", "stopped", "message", "warning"]
Value = TypeVar("Value")


@dataclass(frozen=True)
class ProgressEvent:
    """What `watch` reports.

    An activity is "started", "advanced" after each step, and then "finished", or "stopped" by an
    error. `text` is its title, or the words of a "message" or "warning". An activity that counts
    its steps has `done` of `total`. `within` has the titles of those around it, outermost first.
    """

    kind: EventKind
    text: str
    done: int | None = None
    total: int | None = None
    within: tuple[str, ...] = ()


class CancelToken(threading.Event):
    """Give it to `watch`; then `cancel()`, from any thread, stops the study."""

    def cancel(self) -> None:
        self.set()

    @property
    def cancelled(self) -> bool:
        return self.is_set()


class Signal(Protocol):
    def is_set(self) -> bool: ...


Listener = Callable[[ProgressEvent], object]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_signals: ContextVar[tuple[Signal, ...]] = ContextVar("signals", default=())
_quiet: ContextVar[tuple[bool, ...]] = ContextVar("quiet", default=())
_titles: ContextVar[tuple[str, ...]] = ContextVar("titles", default=())


@contextmanager
def watch(on_event: Listener | None = None, cancel: Signal | None = None) -> Iterator[None]:
    """Follow the studies that this thread runs inside the block, and stop them at will.

    Args:
        on_event: Called in the study's thread with each `ProgressEvent`.
        cancel: A `CancelToken`, or an Event of threading or multiprocessing. Once it is set, the
            study raises `CancelledError`. Its finished tasks are kept, so it can be resumed.

    Example:
        token = pipeline.CancelToken()
        with pipeline.watch(print, cancel=token):
            pipeline.optimize("huth")
    """
    if on_event is not None and not callable(on_event):
        raise InputError.about("`on_event` must be a function that takes an event.")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise InputError.about("`cancel` must be a CancelToken or a threading.Event.")
    with _adding(_listeners, on_event), _adding(_signals, cancel):
        yield


def stop_if_cancelled() -> None:
    """Cheap enough to call for every integration."""
    for signal in _signals.get():
        if signal.is_set():
            raise CancelledError("The study was cancelled.")


@contextmanager
def activity(title: str, total: int | None = None, done: int = 0) -> Iterator[Callable[[], None]]:
    """Report a piece of work, and yield a function to call after each of its `total` steps.

    It also serves as the decorator of a study.
    """
    within = _titles.get()

    def report(kind: EventKind) -> None:
        _emit(ProgressEvent(kind, title, None if total is None else done, total, within))

    def advance() -> None:
        nonlocal done
        done += 1
        report("advanced")
        stop_if_cancelled()

    stop_if_cancelled()
    try:
        report("started")
        with _adding(_titles, title):
            stop_if_cancelled()
            yield advance
    except BaseException:
        report("stopped")
        raise
    report("finished")


@contextmanager
def stage(title: str) -> Iterator[None]:
    """An activity that is also announced in the log, with the time that it took."""
    with activity(title):
        logger.info("%s", title)
        began = time.perf_counter()
        yield
        logger.info("  done in %.1f s", time.perf_counter() - began)


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the messages of a study that runs within another, which says what matters itself."""
    with _adding(_quiet, True):
        yield


class _Messages(logging.LoggerAdapter[logging.Logger]):
    """Listeners hear every message, whatever level the user has given the logger."""

    def log(self, level: int, msg: object, *args: object, **options: Any) -> None:
        if _quiet.get():
            return
        super().log(level, msg, *args, **options)
        if level >= logging.INFO:
            text = str(msg) % args if args else str(msg)
            kind: EventKind = "warning" if level >= logging.WARNING else "message"
            _emit(ProgressEvent(kind, text.strip(), within=_titles.get()))


logger = logging.getLogger("vaxalloc")
log = _Messages(logger)


def _emit(event: ProgressEvent) -> None:
    for listener in _listeners.get():
        listener(event)


@contextmanager
def _adding(variable: ContextVar[tuple[Value, ...]], value: Value | None) -> Iterator[None]:
    token = variable.set(variable.get() if value is None else (*variable.get(), value))
    try:
        yield
    finally:
        variable.reset(token)
