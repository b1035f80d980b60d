"""The manifest of a saved result: its kind, and digests of its files and of the inputs."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Self

from pydantic import BaseModel, field_validator

import pipeline
from pipeline.results.packing import Packer, UnknownTypeError
from pipeline.runtime.digests import as_read, file_digest
from pipeline.runtime.draft import MANIFEST, latest, remove
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import atomic_path, write_json
from pipeline.runtime.progress import log
from pipeline.scenario.examples import BUNDLED
from pipeline.tables.encoding import read_bytes

FORMAT = 1
FIELDS_FILE = "vaxalloc-result.npz"
_MAX_BYTES = 10**7
# The package may be installed elsewhere by the time that the result is loaded.
_BUNDLED = "<bundled>/"


class Manifest(BaseModel):
    """`files` and `inputs` have SHA-256 digests by path, as seen from the manifest's folder."""

    format: int
    vaxalloc: str
    kind: str
    files: dict[str, str | None]
    inputs: dict[str, str | None]

    @field_validator("files")
    @classmethod
    def _stay_in_the_folder(cls, files: dict[str, str | None]) -> dict[str, str | None]:
        # Windows' paths know both kinds of slash.
        if any(path.anchor or ".." in path.parts for path in map(PureWindowsPath, files)):
            raise ValueError("a file lies outside the folder")
        return files

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / MANIFEST
        if not path.is_file():
            raise InputError(f"{folder} is damaged: {MANIFEST} is missing. Run the study again.")
        content = read_bytes(path, _MAX_BYTES)
        try:
            stored = json.loads(content)
            newer = stored["format"] > FORMAT
            if not newer:
                return cls.model_validate(stored)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise InputError(f"{path} is damaged. Run the study again to replace it.") from error
        raise InputError(
            f"{folder} was saved by a newer vaxalloc, in format {stored['format']}; this one "
            f"reads format {FORMAT}. Upgrade vaxalloc to open it."
        )


def write_manifest(
    result: object, folder: Path, files: Iterable[Path], inputs: Iterable[Path]
) -> None:
    """Store the result's fields beside its `files`. Call it last, within `together`."""
    try:
        packer = Packer(result, lambda path: _name_of(path, folder))
    except UnknownTypeError as error:
        log.warning("load_result cannot open %s, as %s cannot be stored.", folder, error)
        remove(folder / FIELDS_FILE)
    else:
        with atomic_path(folder / FIELDS_FILE) as draft, draft.open("wb") as file:
            packer.write(file)
        files = [*files, folder / FIELDS_FILE]
    manifest = Manifest(
        format=FORMAT,
        vaxalloc=pipeline.__version__,
        kind=type(result).__name__,
        files={
            path.absolute().relative_to(folder.absolute()).as_posix(): file_digest(latest(path))
            for path in files
        },
        inputs={_name_of(path, folder): path.sha256 for path in as_read(inputs)},
    )
    write_json(folder / MANIFEST, manifest.model_dump())


def remove_earlier(result: object, folder: Path, spared: Iterable[Path]) -> None:
    """Remove the files of an earlier result of this kind, unless the user has edited them."""
    with suppress(InputError):
        earlier, kept = Manifest.read(folder), {path.resolve() for path in spared}
        for name, digest in earlier.files.items() if earlier.kind == type(result).__name__ else ():
            path = folder / name
            # A link must not lead the removal out of the folder.
            inside = path.resolve().is_relative_to(folder.resolve())
            if inside and path.resolve() not in kept and file_digest(path) == digest:
                remove(path)


def path_named(name: str, folder: Path) -> Path:
    if name.startswith(_BUNDLED):
        return BUNDLED / name.removeprefix(_BUNDLED)
    return Path(os.path.normpath(folder.resolve() / PurePosixPath(name)))


def _name_of(path: Path, folder: Path) -> str:
    """Relative, so that a project can be moved whole."""
    path = getattr(path, "origin", None) or path.resolve()
    if path.is_relative_to(BUNDLED.resolve()):
        return _BUNDLED + path.relative_to(BUNDLED.resolve()).as_posix()
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()
