"""One tab's unsaved changes to a study.

A new table gets a name that is free, so a save takes effect in one step: replacing the TOML file.
"""

import copy
import os
import shutil
import tempfile
import threading
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

import pipeline
from pipeline import InputError, Problem
from pipeline.app.folder import Folder, safe_name, unused, write_whole

Key = tuple[str, ...]
_saving = threading.Lock()
# A form asks for the document at each of its fields.
_parsed = lru_cache(8)(pipeline.scenario_text)


class ConflictError(InputError):
    """The study has changed since this draft read it."""


@dataclass
class DraftVerdict:
    """What `check` says of a draft. `tables` has what was understood of each, by file name."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    tables: dict[str, list[str]] = field(default_factory=dict)


class StudyDraft:
    def __init__(self, folder: Folder, file: Path) -> None:
        self.folder, self.file = folder, folder.path(file)
        self.seen = folder.fingerprint(self.file)
        self.new_files: dict[Path, bytes] = {}
        try:
            self.text = pipeline.scenario_text(self.file).text
        except InputError:
            self.text = self.file.read_text("utf-8", errors="replace")
        self._saved_text = self.text

    @property
    def is_changed(self) -> bool:
        return self.text != self._saved_text or bool(self.new_files)

    def read(self) -> pipeline.ScenarioText:
        return _parsed(self.file, self.text)

    def set(self, key: Key, value: Any) -> None:
        """Change one value, or with None remove it. Comments and the order of keys stay."""
        meant = copy.deepcopy(self.read().document)
        written = tomlkit.parse(self.text)
        plain, table = meant, written
        for name in key[:-1]:
            if not isinstance(plain.get(name), dict):
                if value is None:
                    return
                inline = isinstance(table, InlineTable) or name in plain
                plain[name], table[name] = {}, tomlkit.inline_table() if inline else tomlkit.table()
            plain, table = plain[name], table[name]
        if value is None:
            plain.pop(key[-1], None)
            table.pop(key[-1], None)
        else:
            is_section = value == {} and not isinstance(table, InlineTable)
            plain[key[-1]], table[key[-1]] = value, value if is_section else _inline(value)
        text = tomlkit.dumps(written)
        with suppress(tomllib.TOMLDecodeError):
            if tomllib.loads(text) == meant:
                self.text = text
                return
        raise InputError("This file's layout keeps the form from changing that. Edit it as text.")

    def attach(self, key: Key, name: str, content: bytes, instead_of: Path | None = None) -> Path:
        """Let `key` name a new file. In a list of files, it takes the place of `instead_of`."""
        own = [each for each in self.read().files if each.key == key]
        kept = [each for each in own if instead_of and each.path != instead_of]
        named = {each.path for each in self.read().files if each.key != key or each in kept}
        path = unused(self.file.with_name(safe_name(name)))
        while path in named:
            path = unused(path.with_stem(f"{path.stem}-new"))
        names = [
            os.path.relpath(each.path, self.file.parent) + (f"#{each.sheet}" if each.sheet else "")
            for each in kept
        ]
        self.set(key, [*names, path.name] if names else path.name)
        self.new_files = {p: c for p, c in self.new_files.items() if p in named} | {path: content}
        return path

    @contextmanager
    def staged(self) -> Iterator[Path]:
        """The draft as real files in a scratch folder; gives the place of the study's own."""
        written = self.read()
        self.folder.confine(self.file, written.document)
        with tempfile.TemporaryDirectory(prefix="vaxalloc-") as scratch:
            # The whole path is repeated, so that every relative one leads where it would.
            home = Path(scratch, *self.file.parent.parts[1:])
            home.mkdir(parents=True, exist_ok=True)
            for path in {each.path for each in written.files}:
                target = Path(scratch, *Path(os.path.normpath(path)).parts[1:])
                target.parent.mkdir(parents=True, exist_ok=True)
                if path in self.new_files:
                    target.write_bytes(self.new_files[path])
                elif path.is_file():
                    shutil.copyfile(path, target)
            (home / self.file.name).write_text(self.text, "utf-8")
            try:
                yield home
            except InputError as error:
                raise _without(f"{home}{os.sep}", error) from None

    def check(self) -> DraftVerdict:
        verdict = DraftVerdict()

        def listen(event: pipeline.ProgressEvent) -> None:
            if event.kind == "warning":
                verdict.warnings.append(event.text.replace(f"{home}{os.sep}", ""))

        try:
            with self.staged() as home, pipeline.watch(listen):
                checked = pipeline.check(home / self.file.name)
        except InputError as error:
            verdict.problems = list(error.problems) or [Problem("", str(error))]
        else:
            verdict.summary = [s for s in checked.summary if not s.startswith(("Table ", "  "))]
            verdict.tables = checked.tables
        return verdict

    def cells(self, linked: pipeline.LinkedFile) -> Sequence[pipeline.TableCells]:
        sheet = f"#{linked.sheet}" if linked.sheet else ""
        self.folder.confine(self.file, self.read().document)
        if linked.path not in self.new_files:
            return pipeline.table_cells(f"{linked.path}{sheet}")
        with self.staged() as home:
            return pipeline.table_cells(home / f"{linked.path.name}{sheet}")

    def save(self, overwrite: bool = False) -> DraftVerdict:
        """Save unless the verdict has problems. Without `overwrite`, a conflict is an error."""
        draft = copy.copy(self)  # Typing may go on meanwhile.
        if (verdict := draft.check()).problems:
            return verdict
        named = {each.path for each in draft.read().files}
        files = {path: content for path, content in draft.new_files.items() if path in named}
        with _saving:
            now = self.folder.fingerprint(self.file)
            if not overwrite and now != self.seen:
                changed = ", ".join(p.name for p in now if now[p] != self.seen.get(p, ""))
                raise ConflictError(f"Changed elsewhere since you opened this page: {changed}.")
            for path, content in files.items():
                if os.path.lexists(path):  # Another tab has taken the name.
                    for linked in [each for each in draft.read().files if each.path == path]:
                        draft.attach(linked.key, path.name, content, path)
                    self.text, self.new_files = draft.text, draft.new_files
            for linked in draft.read().files:
                if linked.path in draft.new_files:
                    write_whole(self.folder.path(linked.path), draft.new_files[linked.path])
            write_whole(self.folder.path(self.file).resolve(), draft.text.encode())
            self._saved_text = draft.text
            self.new_files = {p: c for p, c in self.new_files.items() if p not in draft.new_files}
            self.seen = self.folder.fingerprint(self.file)
        return verdict


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({name: _inline(item) for name, item in value.items()})
    return table


def _without(prefix: str, error: InputError) -> InputError:
    """Messages must name the user's files, not their copies."""
    shorter = InputError(str(error).replace(prefix, ""))
    shorter.problems = tuple(
        Problem("", str(each).replace(prefix, ""), each.key, Path(each.file).name, each.row)
        for each in error.problems
    )
    return shorter
