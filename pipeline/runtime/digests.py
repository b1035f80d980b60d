"""Digests of files, by which a saved result tells that one has changed."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

# Before Python 3.12, only the system's own kind of path can be subclassed.
if TYPE_CHECKING:
    _SystemPath = Path
else:
    _SystemPath = type(Path())


class InputFile(_SystemPath):
    """A path that remembers its file as it was read, perhaps hours before a result is saved."""

    origin: Path | None = None  # absolute, as the working folder may change
    sha256: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return input_file, (Path(self), self.origin, self.sha256)


def input_file(path: Path, origin: Path | None, sha256: str | None) -> InputFile:
    file = InputFile(path)
    file.origin, file.sha256 = origin, sha256
    return file


def as_read(paths: Iterable[str | Path]) -> tuple[InputFile, ...]:
    """The paths with their files' digests of now, unless they remember earlier ones."""
    return tuple(
        path
        if isinstance(path, InputFile) and path.origin
        else input_file(Path(path), Path(path).resolve(), file_digest(Path(path)))
        for path in paths
    )


def file_digest(path: Path) -> str | None:
    """None unless it is an ordinary file that can be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
