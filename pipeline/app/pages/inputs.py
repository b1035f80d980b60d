"""Inputs: the scenario as forms, as tables and as text."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from nicegui import ui

import pipeline
from pipeline.app.editor import AS_TEXT, Editor
from pipeline.app.forms import Form
from pipeline.app.frame import Visit
from pipeline.app.mending import field_name, for_former_regions
from pipeline.app.tables import show_tables
from pipeline.app.values import as_typed, from_typed
from pipeline.app.widgets import ask, box, button, card, errors_in, field, notice, text, title

_BASICS, _TABLES, _TEXT = "Basics", "Tables", AS_TEXT
# The top-level keys of each section. Any other key is among the basics.
_SECTIONS: dict[str, tuple[str, ...]] = {
    _BASICS: (),
    _TABLES: (),
    "People": ("regions", "ages", "risks", "mixing", "demography"),
    "Disease": ("sbml", "disease", "variants", "stages"),
    "Vaccines": ("vaccines", "supply"),
    "Programme": ("programme", "strategies", "history"),
    "Limits and money": ("limits", "economics"),
    "Uncertainty": ("uncertainty",),
    "Fitting": ("fit",),
    _TEXT: (),
}
_CERTAIN = ("limits", "uncertainty", "fit", "history", "regions", "strategies")


async def show(visit: Visit) -> None:
    editor, scenario = await asyncio.to_thread(Editor, visit), None
    with suppress(pipeline.InputError):
        scenario = await asyncio.to_thread(visit.folder.scenario, visit.file)
    editor.verdict = await asyncio.to_thread(editor.draft.check)
    title("Inputs", "Your people, your disease and your vaccines. Nothing changes until you save.")
    _InputsPage(editor, scenario).open(visit.section if visit.section in _SECTIONS else _BASICS)


class _InputsPage:
    def __init__(self, editor: Editor, scenario: pipeline.Scenario | None) -> None:
        self._editor, self._scenario, self._buttons = editor, scenario, {}
        with box("sided narrow"):
            with ui.element("nav").classes("sections").props('aria-label="Sections"'):
                for name in _SECTIONS:
                    opener = ui.button(name, on_click=lambda name=name: self.open(name))
                    self._buttons[name] = opener.props("flat no-caps align=left")
            with box("stack"):
                self._offer, self._body = box("stack"), box("stack")
                editor.save_bar()
        editor.on_saved = self._after_saving

    def _after_saving(self) -> None:
        """The forms take the regions' names from the saved study, and those may have changed."""
        visit = self._editor.visit
        with suppress(pipeline.InputError):
            self._scenario = visit.folder.scenario(visit.file)
        self._redraw()

    def _redraw(self) -> None:
        self.open(self._editor.visit.section)

    def open(self, section: str) -> None:
        editor = self._editor
        editor.visit.section = section
        editor.forget_places()
        editor.on_verdict += [self._mark_sections, self._offer_to_mend]
        for name, opener in self._buttons.items():
            opener.props("aria-current=true") if name == section else opener.props(
                remove="aria-current"
            )
        self._body.clear()
        with self._body:
            try:
                self._draw(section)
            except pipeline.InputError:
                notice("The forms return once the text is valid TOML.", "caution")
                self._as_text()
        editor.show_verdict()

    def _draw(self, section: str) -> None:
        if section == _TEXT:
            self._as_text()
        elif section == _TABLES:
            show_tables(self._editor, self._redraw)
        else:
            form = Form(self._editor, self._scenario, self._redraw)
            self._basics(form) if section == _BASICS else form.show(_SECTIONS[section])
            if section == "Uncertainty":
                self._add_uncertain(form)

    def _mark_sections(self) -> None:
        faulty = {
            _TABLES if problem.file else _section_of(problem.key.partition(".")[0])
            for problem in self._editor.verdict.problems
            if problem.key
        }
        for name, opener in self._buttons.items():
            opener.props("icon-right=error") if name in faulty else opener.props(
                remove="icon-right"
            )

    def _offer_to_mend(self) -> None:
        """Whoever brings their own regions to an example is left with values for its regions."""
        editor, changes = self._editor, {}
        self._offer.clear()
        with suppress(pipeline.InputError):
            document = editor.draft.read().document
            former = self._scenario.regions if self._scenario else ()
            changes = for_former_regions(document, editor.verdict.problems, former)
        self._offer.visible = bool(changes)
        if not changes:
            return

        async def mend() -> None:
            lines = [
                f"{field_name(path, 'sbml' in document) or '.'.join(path)}: "
                f"{as_typed(value)} in every region."
                for path, value in changes.items()
            ]
            if await ask("Use these values for your regions?", "\n".join(lines), "Use them"):
                for path, value in changes.items():
                    await editor.change(path, lambda value=value: value)  # type: ignore[misc]
                self._redraw()

        with self._offer, notice("Some values are still those of the earlier regions.", "caution"):
            button("Carry them over", mend)

    def _basics(self, form: Form) -> None:
        with card("The question"):
            top = [key for key in form.keys if len(key.path) == 1]
            form.fields([key for key in top if _section_of(key.path[0]) == _BASICS])
        self._editor.warnings()
        with card("What was understood", "Check these totals against what you meant."):
            lines = box("stack tight")

        def summarise() -> None:
            lines.clear()
            with lines:
                for line in self._editor.verdict.summary or ["Mend the problems to see this."]:
                    text(line)

        self._editor.on_verdict.append(summarise)

    def _as_text(self) -> None:
        async def changed() -> None:
            self._editor.draft.text = area.value
            await self._editor.check()

        with card("The scenario's file", "The same study, in TOML. Your comments are kept."):
            area = field(ui.textarea(value=self._editor.draft.text)).classes("source")
            area.props('rows=26 spellcheck=false aria-label="The scenario as text"')
            area.on("change", changed)

    def _add_uncertain(self, form: Form) -> None:
        async def add() -> None:
            with errors_in(message, self._editor.visit.folder):
                ends = [from_typed(low.value), from_typed(high.value)]
                if not key.value or None in ends:
                    raise pipeline.InputError("Choose a value, and give its lowest and highest.")
                await form.reshape(("uncertainty", key.value), {"uniform": ends})

        labels = {each.path: each.label for each in form.keys if each.kind == "value"}
        document = self._editor.draft.read().document
        options = {
            ".".join(path): f"{_label(path, labels)} (now {value:g})"
            for name, section in document.items()
            if isinstance(section, dict) and name not in _CERTAIN
            for path, value in _numbers(section, (name,))
        }
        with card("Add an uncertain value", "Every value between the two is equally likely."):
            with box("line"):
                key = field(ui.select(options, label="Value", with_input=True)).classes("grow")
                low, high = (
                    field(ui.input(end)).style("width: 110px") for end in ("Lowest", "Highest")
                )
                button("Add", add)
            message = box("stack")


def _section_of(key: str) -> str:
    return next((name for name, keys in _SECTIONS.items() if key in keys), _BASICS)


def _numbers(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], float]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _numbers(item, (*path, name))
    elif type(value) in (int, float) and path[-1] != "steps":
        yield tuple(f'"{name}"' if "." in name else name for name in path), value


def _label(path: tuple[str, ...], labels: dict[tuple[str, ...], str]) -> str:
    """The key's own words, and then the names that lead to the number."""
    for length in range(len(path), 1, -1):
        if path[:length] in labels:
            return ", ".join([labels[path[:length]], *path[length:]])
        if (pattern := (path[0], "*", *path[2:length])) in labels:
            return ", ".join([labels[pattern], path[1], *path[2 : length - 1], *path[length:]])
    return ", ".join(path)
