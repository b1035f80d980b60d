"""The folder that the app serves. Every path from a browser or a file passes through it."""

import hashlib
import itertools
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline import InputError, Problem, Scenario, load_scenario, scenario_text

MAX_UPLOAD_BYTES = 20 * 10**6
TOO_LARGE = f"A file may have at most {MAX_UPLOAD_BYTES // 10**6} MB."
MANIFEST = "vaxalloc-manifest.json"
_MOST_LEVELS, _MOST_FOLDERS = 8, 5_000
_PROSE_KEYS = (("name",), ("note",))


@dataclass(frozen=True)
class Folder:
    """`root` is absolute, and holds no link."""

    root: Path

    def holds(self, path: Path) -> bool:
        """Whether `path` is inside, once every link in it is followed."""
        try:
            return path.resolve().is_relative_to(self.root)
        except (OSError, ValueError, RuntimeError):
            return False

    def path(self, name: str | Path) -> Path:
        path = Path(os.path.normpath(self.root / name))
        if not (path.is_relative_to(self.root) and self.holds(path)):
            raise InputError(f"{name} is outside the app's folder.")
        return path

    def tree(self, name: str | Path) -> Path:
        """As `path`, for a folder in which the library reads and writes: no link may lead out."""
        for inner in self.path(name).rglob("*"):
            if inner.is_symlink() and not self.holds(inner):
                raise InputError(f"{self.name(inner)} leads out of the app's folder.")
        return self.path(name)

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def shortened(self, message: str) -> str:
        return message.replace(f"{self.root}{os.sep}", "")

    def confine(self, file: Path, document: dict[str, Any]) -> None:
        """Refuse a scenario that could make the library read outside the folder.

        Every text is taken for a path, so that this holds for any key that may ever name a file.
        """
        problems = []
        for key, text in dict.fromkeys(_texts(document, ())):
            name = text.replace("\\", "/")
            # What follows a # may be the name of a sheet.
            ends = [at for at, letter in enumerate(name) if letter == "#"] + [len(name)]
            if key in _PROSE_KEYS or all(self.holds(file.parent / name[:end]) for end in ends):
                continue
            cause = f"{text} is outside the app's folder. Upload the file, or move it there."
            problems.append(Problem(".".join(key), cause, ".".join(key)))
        if problems:
            error = InputError("\n".join(map(str, problems)))
            error.problems = tuple(problems)
            raise error

    def scenario_file(self, name: str | Path) -> Path:
        """A scenario's file, which the library may safely be given."""
        file = self.path(name)
        self.confine(file, scenario_text(file).document)
        return file

    def scenario(self, name: str | Path) -> Scenario:
        return load_scenario(self.scenario_file(name))

    def walk(self) -> Iterator[tuple[Path, list[str]]]:
        """Each folder with its files' names, but for hidden ones and Python's environments."""
        for place, inner, files in itertools.islice(os.walk(self.root), _MOST_FOLDERS):
            is_end = len(Path(place).relative_to(self.root).parts) >= _MOST_LEVELS
            is_end |= "pyvenv.cfg" in files
            inner[:] = [] if is_end else sorted(name for name in inner if name[0] != ".")
            yield Path(place), sorted(name for name in files if name[0] != ".")

    def studies(self) -> list[Path]:
        """The scenarios that people wrote, and those that a fit wrote."""
        found = (place / name for place, names in self.walk() for name in names)
        return [f for f in found if f.suffix == ".toml" and self.holds(f) and _is_scenario(f)]

    def fingerprint(self, file: Path) -> dict[Path, str | None]:
        """The digests of a scenario and its tables, by which a change to any is noticed."""
        files = [file]
        with suppress(InputError):
            files += [each.path for each in scenario_text(self.path(file)).files]
        return {path: digest(path) for path in files if self.holds(path)}


def _is_scenario(file: Path) -> bool:
    if not (file.is_file() and os.access(file, os.R_OK)):
        return False
    try:
        document = scenario_text(file).document
    except InputError:
        # A study with a typing error must stay in the list, to be mended.
        return file.stat().st_size < 10**7 and b"vaccines" in file.read_bytes()
    return "vaccines" in document and document.get("model") != "reach"


def _texts(value: object, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(item, (*key, name))
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, key)


def digest(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def safe_name(given: str) -> str:
    """A file's name as a browser sent it, without any folder, and fit for every system."""
    stem, suffix = os.path.splitext(re.split(r"[/\\]", given)[-1])  # noqa: PTH122
    stem = re.sub(r"[^\w-]+", "-", stem).strip("-")[:60] or "file"
    return stem + re.sub(r"[^a-z.]", "", suffix.lower())[:8].rstrip(".")


def unused(path: Path) -> Path:
    """`path`, or if that is taken, the first free one of NAME-2, NAME-3 and so on."""
    stem = re.sub(r"-[1-9]\d?$", "", path.stem) or path.stem
    others = (path.with_name(f"{stem}-{number}{path.suffix}") for number in itertools.count(2))
    return next(each for each in itertools.chain([path], others) if not os.path.lexists(each))


def write_whole(path: Path, content: bytes) -> None:
    """However the process ends, `path` has its old content or all of the new."""
    part = path.with_name(f".{uuid.uuid4().hex}.part")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with part.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            part.chmod(path.stat().st_mode)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
