"""Changing several files of a folder together, or not at all.

The folder may hold the user's own files, so it cannot be swapped whole. New files gather in a
hidden draft. Once that is whole, all the old files move out, and only then do the new ones move in,
with the manifest last. So old and new never lie side by side. If the process is killed between two
moves, whoever next saves or loads there makes the remaining ones.
"""

import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from pipeline.runtime.errors import VaxallocError, writing
from pipeline.runtime.progress import stop_if_cancelled

MANIFEST = "vaxalloc-manifest.json"
_PREFIX = ".vaxalloc-draft-"
_WHOLE = "whole"  # marks a draft whose files have begun to move


@dataclass(frozen=True)
class FolderDraft:
    """`hidden` has the `new` files, a mark for each that is to be `gone`, and later the `old`."""

    folder: Path
    hidden: Path

    @contextmanager
    def collecting(self) -> Iterator["FolderDraft"]:
        """Send this thread's atomic writes to the draft. A worker process enters it for itself."""
        token = _active.set(self)
        try:
            yield self
        finally:
            _active.reset(token)

    def written(self) -> list[Path]:
        """Where the new files will be."""
        return [self.folder / name for name in self._names("new")]

    def holds(self, path: Path) -> bool:
        return path.absolute().is_relative_to(self.folder)

    def place(self, part: str, path: Path) -> Path:
        return self.hidden / part / path.absolute().relative_to(self.folder)

    def _names(self, part: str) -> list[Path]:
        root = self.hidden / part
        return sorted(path.relative_to(root) for path in root.rglob("*") if path.is_file())

    def _moves(self) -> list[tuple[Path, Path]]:
        """Those that are still to be made, in order."""
        new = sorted(self._names("new"), key=lambda name: name.name == MANIFEST)
        leaving = [name for name in [*new[::-1], *self._names("gone")] if self._occupied(name)]
        out = [(self.folder / name, self.hidden / "old" / name) for name in leaving]
        return out + [(self.hidden / "new" / name, self.folder / name) for name in new]

    def _occupied(self, name: Path) -> bool:
        return (self.folder / name).is_file() or (self.folder / name).is_symlink()

    def _publish(self) -> None:
        for name in self._names("new"):
            (self.hidden / "gone" / name).unlink(missing_ok=True)
        moves, mark = self._moves(), self.hidden / _WHOLE
        begun = []
        try:
            mark.touch()
            for source, target in moves:
                with writing(source if target.is_relative_to(self.hidden) else target):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    begun.append((source, target))
                    shutil.move(source, target)
        except BaseException:
            # If this fails too, the mark stays, and with it the draft.
            for source, target in reversed(begun):
                if not os.path.lexists(source):
                    shutil.move(target, source)
            mark.unlink(missing_ok=True)
            raise
        mark.unlink()


_active: ContextVar[FolderDraft | None] = ContextVar("draft", default=None)


@contextmanager
def together(folder: Path) -> Iterator[FolderDraft]:
    """Hold back the block's atomic writes under `folder`, and publish them if it ends well."""
    if outer := _draft_of(folder):
        yield outer
        return
    draft = FolderDraft(folder.absolute(), folder.absolute() / f"{_PREFIX}{uuid.uuid4().hex}")
    with ExitStack() as cleanup:
        with writing(folder):
            for missing in [path for path in draft.hidden.parents if not path.exists()][::-1]:
                missing.mkdir(exist_ok=True)
                cleanup.callback(_remove_if_empty, missing)
            with settled(folder):
                draft.hidden.mkdir()
                cleanup.enter_context(_lock(draft.hidden))
                cleanup.callback(_discard, draft)
        with draft.collecting():
            yield draft
        stop_if_cancelled()
        with writing(folder), settled(folder):
            draft._publish()


@contextmanager
def settled(folder: Path) -> Iterator[None]:
    """Keep others from publishing in `folder`, after finishing or dropping abandoned drafts."""
    with _lock(folder):
        for hidden in folder.glob(f"{_PREFIX}*"):
            with suppress(OSError, VaxallocError), _lock(hidden, wait=False) as abandoned:
                if abandoned:
                    _recover(FolderDraft(folder, hidden))
        yield


def drafted(path: Path) -> Path:
    """Where a file for `path` is to be written now."""
    draft = _draft_of(path)
    return draft.place("new", path) if draft else path


def latest(path: Path) -> Path:
    """Where to read what `path` will hold once the draft, if there is one, is published."""
    draft = _draft_of(path)
    changed = draft and any(draft.place(part, path).exists() for part in ("new", "gone"))
    return drafted(path) if changed else path


def remove(path: Path) -> None:
    """Delete a file; under a draft, when that is published without a new one for it."""
    if (draft := _draft_of(path)) is None:
        path.unlink(missing_ok=True)
    elif path.is_file():
        with writing(path):
            draft.place("gone", path).parent.mkdir(parents=True, exist_ok=True)
            draft.place("gone", path).touch()


def _draft_of(path: Path) -> FolderDraft | None:
    draft = _active.get()
    return draft if draft and draft.holds(path) else None


def _recover(draft: FolderDraft) -> None:
    if (draft.hidden / _WHOLE).exists():
        # The folder may come from someone else, with links that lead out of it.
        ends = (end.parent.resolve() for move in draft._moves() for end in move)
        if not all(end.is_relative_to(draft.folder.resolve()) for end in ends):
            return
        draft._publish()
    _discard(draft)


def _discard(draft: FolderDraft) -> None:
    if not (draft.hidden / _WHOLE).exists():
        shutil.rmtree(draft.hidden, ignore_errors=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _lock(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Yield whether the folder itself could be locked, which leaves no lock file behind.

    The system frees the lock when its holder dies. Windows and some network disks have none.
    """
    with ExitStack() as cleanup:
        held = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
                cleanup.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
                held = True
        yield held
