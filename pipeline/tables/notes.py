"""What readers say of a table beside its values: how they read it, and what they changed.

with collected() as notes:
    load_scenario("mine.toml")
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.progress import log


class Note(NamedTuple):
    table: str
    text: str

    def __str__(self) -> str:
        return f"{self.table}: {self.text}"


_listener: ContextVar[tuple[list[Note], bool] | None] = ContextVar("notes", default=None)


@contextmanager
def collected(*, quiet: bool = False) -> Iterator[list[Note]]:
    """Gather every note made inside. If `quiet`, showing the warnings is left to the caller."""
    notes: list[Note] = []
    token = _listener.set((notes, quiet))
    try:
        yield notes
    finally:
        _listener.reset(token)
        if outer := _listener.get():
            outer[0].extend(note for note in notes if note not in outer[0])


@contextmanager
def unheard() -> Iterator[None]:
    """Drop every note made inside, as when a table is only tried."""
    token = _listener.set(([], True))
    try:
        yield
    finally:
        _listener.reset(token)


def tell(source: object, text: str) -> None:
    """Say how a table was understood. `check` shows it; other commands do not."""
    listener, note = _listener.get(), Note(file_name(source), text)
    if listener and note not in listener[0]:
        listener[0].append(note)


def warn(source: object, text: str) -> None:
    """Say what was changed, left out or looks implausible. Every command shows it."""
    notes, quiet = _listener.get() or ([], False)
    repeated = Note(file_name(source), text) in notes
    tell(source, text)
    if not (quiet or repeated):
        log.warning("%s: %s", file_name(source), text)


@contextmanager
def about(source: object) -> Iterator[None]:
    """Name the table in an error from code that knows only its cells."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def in_row(source: object, row: int, cause: str) -> Problem:
    return Problem(f"{file_name(source)}, row {row}", cause, file=str(source), row=int(row))


def file_name(source: object) -> str:
    return Path(str(source)).name
