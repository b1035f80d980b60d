"""A draft on a page: its problems at their places, and the bar that saves it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nicegui import ui

from pipeline import InputError, Problem
from pipeline.app.draft import ConflictError, DraftVerdict, Key, StudyDraft
from pipeline.app.frame import Visit
from pipeline.app.mending import in_form_words
from pipeline.app.widgets import ask, box, button, errors_in, notice, text

AS_TEXT = "As text"
_MOST_LISTED = 6


def concerns(problem: Problem, key: Key) -> bool:
    return f"{problem.key}.".replace('"', "").startswith(".".join(key) + ".")


class Editor:
    """`on_verdict` is called after each check, until `forget_places` clears it."""

    def __init__(self, visit: Visit) -> None:
        self.visit, self.draft, self.verdict = (
            visit,
            StudyDraft(visit.folder, visit.file),
            DraftVerdict(),
        )
        visit.seen = lambda: self.draft.seen
        self.on_verdict: list[Callable[[], object]] = []
        self.on_saved: Callable[[], object] = lambda: None
        self._places: dict[Key, Any] = {}
        self._unreadable: dict[Key, str] = {}
        self._checks = 0

    def place(self, key: Key) -> None:
        """Show here the problems of `key`, and of what is inside it and has no place of its own."""
        self._places[key] = text("", "fault").props("role=alert")

    def forget_places(self) -> None:
        self._places, self._unreadable, self.on_verdict = {}, {}, []

    async def change(self, key: Key, value: Callable[[], Any]) -> None:
        """`value` may raise InputError, as when what was typed is no number."""
        self._unreadable.pop(key, None)
        try:
            self.draft.set(key, value())
        except InputError as error:
            self._unreadable[key] = str(error)
        await self.check()

    async def check(self) -> None:
        self._checks += 1
        turn = self._checks
        self._show_state()
        verdict = await asyncio.to_thread(self.draft.check)
        if turn == self._checks:
            self.verdict = verdict
            self.show_verdict()

    def _worded(self, problem: Problem) -> str:
        if self.visit.section != AS_TEXT:
            with suppress(InputError):  # Text that is no TOML has no fields.
                return in_form_words(problem, "sbml" in self.draft.read().document)
        return str(problem)

    def show_verdict(self) -> None:
        said: dict[Key, list[str]] = {key: [words] for key, words in self._unreadable.items()}
        for problem in self.verdict.problems:
            if own := [key for key in self._places if concerns(problem, key)]:
                said.setdefault(max(own, key=len), []).append(self._worded(problem))
        for key, label in self._places.items():
            label.text = "\n".join(said.get(key, []))
        self._list.clear()
        with self._list:
            problems = [*self._unreadable.values(), *map(self._worded, self.verdict.problems)]
            for words in problems[:_MOST_LISTED]:
                text(words, "fault")
            if len(problems) > _MOST_LISTED:
                text(f"And {len(problems) - _MOST_LISTED} more.", "fault")
        self._show_state()
        for listener in self.on_verdict:
            listener()

    def save_bar(self) -> ui.element:
        with box("card save stack tight") as self._bar:
            self._list, self._errors = box("stack tight"), box("stack")
            with box("line"):
                self._state = text("", "grow strong").props("role=status")
                self._discard = button("Discard changes", self._start_again)
                button("Save", self.save, main=True)
        return self._bar

    def _show_state(self) -> None:
        count = len(self.verdict.problems) + len(self._unreadable)
        is_changed = self.draft.is_changed or bool(self._unreadable)
        words = "Unsaved changes" if is_changed else "All changes are saved"
        if count:
            words = f"{count} problem{'s' if count > 1 else ''} to mend"
            words += ". The saved study is as it was." if is_changed else ""
        self._state.text = words
        self._discard.visible = is_changed
        self._bar.classes(add="unsaved") if is_changed else self._bar.classes(remove="unsaved")

    async def _start_again(self) -> None:
        if await ask("Discard your changes?", "The study stays as it was last saved.", "Discard"):
            self.visit.go(self.visit.part, section=self.visit.section)

    async def save(self) -> None:
        if self._unreadable or not self.draft.is_changed:
            return
        with errors_in(self._errors, self.visit.folder):
            try:
                self.verdict = await asyncio.to_thread(self.draft.save)
            except ConflictError as conflict:
                theirs, mine = "Load theirs, and lose mine", "Save mine over theirs"
                answer = await ask(
                    "Someone else has changed this study", str(conflict), theirs, mine
                )
                if answer == theirs:
                    self.visit.go(self.visit.part, section=self.visit.section)
                if answer != mine:
                    return
                self.verdict = await asyncio.to_thread(self.draft.save, True)
            self.show_verdict()
            if not self.verdict.problems:
                self.on_saved()

    def warnings(self) -> None:
        place = box("stack tight")

        def show() -> None:
            place.clear()
            with place:
                for words in self.verdict.warnings[:_MOST_LISTED]:
                    notice(words, "caution")

        self.on_verdict.append(show)
