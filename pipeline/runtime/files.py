"""Writing files so that nothing is lost."""

import json
import multiprocessing
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from pipeline.runtime.draft import drafted
from pipeline.runtime.errors import InputError, writing
from pipeline.runtime.progress import log

_warned_of: set[Path] = set()


def cache_folder(name: str) -> Path:
    """A folder in the user's cache, which VAXALLOC_CACHE moves. It may not exist yet."""
    return Path(os.environ.get("VAXALLOC_CACHE") or platformdirs.user_cache_dir("vaxalloc")) / name


def warn_of_cache(folder: Path, error: OSError) -> None:
    """Say that a folder of the cache cannot be written: once for them all, and not in workers."""
    root = folder.parent
    if root not in _warned_of and multiprocessing.parent_process() is None:
        log.warning(
            "Cannot write in %s: %s. The run goes on, but it cannot be resumed, and the next one "
            "compiles again. VAXALLOC_CACHE moves the folder.",
            folder,
            error.strerror or error,
        )
    _warned_of.add(root)


def file_stem(name: str) -> str:
    """A user's name for something, made safe to begin a file's name."""
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "scenario"


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """Yield a path to write to, which replaces `target` only once it is whole.

    Within `together`, it does so only once all the block's files are.
    """
    target = Path(target)
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.")
    place = drafted(target)
    draft = place.parent / f".{uuid.uuid4().hex}.part{target.suffix}"
    try:
        with writing(target):
            place.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(place)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(target: str | Path, content: bytes) -> Path:
    with atomic_path(target) as draft:
        draft.write_bytes(content)
    return Path(target)


def write_text(target: str | Path, text: str) -> Path:
    return write_bytes(target, text.encode("utf-8"))


def write_json(target: str | Path, content: object) -> Path:
    return write_text(target, json.dumps(content, indent=2, allow_nan=False) + "\n")


def refuse_overwrite(target: str | Path, inputs: Iterable[str | Path | None]) -> None:
    """Stop before an output replaces a file that this run reads."""
    for source in inputs:
        with suppress(OSError):
            if source is not None and Path(target).samefile(source):
                raise InputError(f"{target} is an input of this run; choose another output.")


def prepare_folder(folder: Path, names: Iterable[str], inputs: Sequence[str | Path | None]) -> None:
    """Find out before a long run, not after it, that its files cannot go in `folder`."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(
            f"Cannot write in {folder}: {nearest} is not a folder that you may write to."
        )
    for name in names:
        refuse_overwrite(folder / name, inputs)
