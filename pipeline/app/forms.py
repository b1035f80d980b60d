"""Forms for any part of a scenario, made from the library's own list of keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from nicegui import ui

import pipeline
from pipeline import InputError, Scenario, ScenarioKey
from pipeline.app.draft import Key
from pipeline.app.editor import Editor
from pipeline.app.values import as_typed, from_typed
from pipeline.app.widgets import ask, box, button, card, field, folded, text
from pipeline.app.wording import capital, rule

# With more names than this, one is chosen from a list and shown alone.
_MOST_AT_ONCE = 12
_ENTRY_WORDS = {"uniform": "Lowest, highest", "normal": "Mean, standard deviation"}


class Form:
    """`scenario` is the saved study, if it loads; it knows the names that tables hold."""

    def __init__(
        self, editor: Editor, scenario: Scenario | None, redraw: Callable[[], Any]
    ) -> None:
        self._editor, self._scenario, self._redraw = editor, scenario, redraw
        self._document = editor.draft.read().document
        self.keys = pipeline.scenario_keys("sbml" in self._document)

    def show(self, names: Sequence[str]) -> None:
        """A card for each of these top-level keys. Those not in use are folded away."""
        keys = [key for name in names for key in self.keys if key.path == (name,)]
        used = [key for key in keys if key.common or key.path[0] in self._document]
        for key in used:
            with card(key.label, key.help):
                self._content(key, key.path)
        for key in (each for each in keys if each not in used):
            with card(), folded(key.label):
                text(key.help, "quiet")
                self._content(key, key.path)

    def fields(self, keys: Sequence[ScenarioKey], above: Key = ()) -> None:
        def rank(key: ScenarioKey) -> tuple[bool, bool]:
            return not key.common, self._is_wide(key, (*above, key.path[-1]))

        def draw(shown: list[ScenarioKey]) -> None:
            with box("fields"):
                for key in sorted(shown, key=rank):
                    self._field(key, (*above, key.path[-1]))

        usual = [k for k in keys if k.common or self._at((*above, k.path[-1])) is not None]
        draw(usual)
        if rare := [key for key in keys if key not in usual]:
            with folded("More settings") as fold:
                place = box()

            def fill() -> None:
                if not place.default_slot.children:
                    with place:
                        draw(rare)
                    self._editor.show_verdict()

            fold.on_value_change(fill)

    def _at(self, path: Key) -> Any:
        value: Any = self._editor.draft.read().document
        for name in path:
            value = value.get(name) if isinstance(value, dict) else None
        return value

    def _inside(self, pattern: Key) -> list[ScenarioKey]:
        return [key for key in self.keys if key.path[:-1] == pattern]

    def _is_wide(self, key: ScenarioKey, path: Key) -> bool:
        value = self._at(path)
        is_long = len(as_typed(value, key.kind)) > 32
        return key.kind in ("section", "named", "entries") or isinstance(value, dict) or is_long

    def _field(self, key: ScenarioKey, path: Key) -> None:
        is_group = key.kind in ("section", "entries") or isinstance(self._at(path), dict)
        wide = "whole" if self._is_wide(key, path) else ""
        with box(f"stack {'group' if is_group else 'tight'} {wide}"):
            with box("label"):
                text(key.label, tag="h3")
                text(key.unit, "quiet grow")
                self._variations(key, path)
            self._content(key, path)
            text(key.help, "quiet")

    def _content(self, key: ScenarioKey, path: Key) -> None:
        value = self._at(path)
        if key.takes_file and isinstance(value, str):
            text(f"From the file {value}, under Tables.")
        elif key.kind == "section":
            self.fields(self._inside(key.path), path)
            if value is not None and not key.required:
                self._remover(path, key.label)
        elif key.kind == "named":
            self._named(key, path, value or {})
        elif isinstance(value, dict) or key.kind == "entries" or key.path == ("strategies",):
            self._entries(key, path, value if isinstance(value, dict) else {})
        else:
            self._input(key, path, key.label)
        self._editor.place(path)

    def _each(self, names: Sequence[str], draw: Callable[[str], None], classes: str) -> None:
        def only(name: str) -> None:
            place.clear()
            with place:
                draw(name)

        if len(names) > _MOST_AT_ONCE:
            chooser = ui.select(list(names), label="Show", value=names[0], with_input=True)
            field(chooser).on_value_change(lambda event: only(event.value or names[0]))
        with box(classes) as place:
            for name in names if len(names) <= _MOST_AT_ONCE else names[:1]:
                draw(name)

    def _named(self, key: ScenarioKey, path: Key, entries: Mapping[str, Any]) -> None:
        def draw(name: str) -> None:
            with box("stack group"):
                with box("line"):
                    text(name, "grow", "h2")
                    self._remover((*path, name), name)
                self.fields(self._inside((*key.path, "*")), (*path, name))
                self._editor.place((*path, name))

        self._each(list(entries), draw, "stack")
        self._adder(key, path, {})

    def _entries(self, key: ScenarioKey, path: Key, entries: Mapping[str, Any]) -> None:
        def draw(name: str) -> None:
            own, value = (*path, name), self._at((*path, name))
            is_rule = key.kind == "tiers" and (len(path) == 1 or name == "tiers")
            kind = "tiers" if is_rule else "names" if key.kind == "names" else "value"
            inner = replace(key, kind=kind, default=None, label=f"{key.label}, {name}")
            with box("stack tight whole" if self._is_wide(inner, own) else "stack tight"):
                with box("label"):
                    text(_ENTRY_WORDS.get(name, name), "quiet grow")
                    self._variations(inner, own)
                    if len(path) == 1:
                        self._remover(own, name)
                if isinstance(value, dict):
                    with box("stack group"):
                        self._entries(inner, own, value)
                else:
                    self._input(inner, own, inner.label)
                self._editor.place(own)

        self._each(list(entries), draw, "entries")
        complete = any(set(entries) == set(self._names(axis)) for axis in key.axes)
        if not (entries and complete) and path[0] != "uncertainty":
            self._adder(key, path, [] if key.kind in ("tiers", "names") else 0)

    def _input(self, key: ScenarioKey, path: Key, label: str) -> None:
        value, ages = self._at(path), self._names("age")
        element: Any

        def on_change(read: Callable[[], Any]) -> Callable[[], Any]:
            return lambda: self._editor.change(path, read)

        if key.kind == "switch" or isinstance(value, bool):
            element = ui.switch(value=bool(key.default if value is None else value)).props("dense")
            element.on_value_change(on_change(lambda: element.value))
        elif choices := self._choices(key, value):
            element = field(ui.select(choices, value=key.default if value is None else value))
            element.on_value_change(on_change(lambda: element.value))
        elif key.axes[-1:] == ("age",) and _is_flat(value) and 1 < len(value) == len(ages) <= 20:
            with box("parts"):
                parts = [
                    field(ui.input(age, value=as_typed(own)))
                    for age, own in zip(ages, value, strict=True)
                ]
            for age, part in zip(ages, parts, strict=True):
                part.props["aria-label"] = f"{label}, {age}"
                part.on("change", on_change(lambda: [_required(each.value) for each in parts]))
            return
        else:
            hint = "YYYY-MM-DD" if key.kind == "date" else as_typed(key.default or None, key.kind)
            element = field(ui.input(value=as_typed(value, key.kind), placeholder=hint))
            if len(element.value) > 100:
                element.props("autogrow")
            element.on("change", on_change(lambda: from_typed(element.value, key.kind)))
        element.props["aria-label"] = label

    def _choices(self, key: ScenarioKey, value: Any) -> dict[str, str]:
        choices, scenario = {name: name for name in key.choices}, self._scenario
        if key.path == ("baseline",) and scenario:
            names = ["pro-rata", "oldest-first", *(self._at(("strategies",)) or ())]
            choices = {name: rule(name, scenario).removesuffix(" (today's rule)") for name in names}
        if key.path in (("objective",), ("fairness",)) and scenario:
            for measure in measures_of(scenario, with_levels=False):
                choices[measure] = capital(pipeline.measure_noun(scenario, measure))
        return {value: value} | choices if choices and isinstance(value, str) else choices

    def _names(self, axis: str) -> Sequence[str]:
        given = self._at(("ages", "groups") if axis == "age" else (f"{axis}s",))
        if axis in ("age", "variant", "region") and isinstance(given, dict | list):
            return [str(name) for name in given]
        return self._scenario.regions if axis == "region" and self._scenario else ()

    def _variations(self, key: ScenarioKey, path: Key) -> None:
        """A menu that turns one value into one for each region, variant or age, and back."""
        value, offers = self._at(path), {}
        value = key.default if value is None else value
        if key.kind != "value" or len(set(key.axes)) != len(key.axes):
            return
        if isinstance(value, dict | list) and value and key.axes:
            first = next(iter(value.values() if isinstance(value, dict) else value))
            offers["The first value for all"] = first
        for axis in key.axes if isinstance(value, int | float) else ():
            names = self._names(axis)
            if len(names) > 1 and not set(names) & set(path):
                own = [value] * len(names) if axis == "age" else dict.fromkeys(names, value)
                offers[f"A value for each {axis}"] = own
        if offers:
            opener = ui.button(icon="more_horiz").props("flat dense round size=sm")
            opener.props["aria-label"] = f"Vary {key.label}"
            with opener, ui.menu():
                for words, own in offers.items():
                    ui.menu_item(words, lambda own=own: self.reshape(path, own))

    async def reshape(self, path: Key, value: Any) -> None:
        """A change after which the form has other fields."""
        await self._editor.change(path, lambda: value)
        self._redraw()

    def _adder(self, key: ScenarioKey, path: Key, value: Any) -> None:
        async def add() -> None:
            if (new := name.value.strip()) and self._at((*path, new)) is None:
                await self.reshape((*path, new), value)

        with box("line"):
            noun = path[0].removesuffix("s") if key.kind == "named" else "name"
            name = field(ui.input(placeholder=f"Another {noun}")).on("keydown.enter", add)
            name.props["aria-label"] = f"Add to {key.label}"
            button("Add", add).props("flat", remove="outline")

    def _remover(self, path: Key, name: str) -> None:
        async def remove() -> None:
            if await ask(f"Remove “{name}”?", "The study changes only when you save.", "Remove"):
                await self.reshape(path, None)

        with box():
            remover = button("Remove", remove).props("flat dense size=12px", remove="outline")
        remover.props["aria-label"] = f"Remove {name}"


def measures_of(scenario: Scenario, with_levels: bool) -> list[str]:
    """What a plan may keep low, or `with_levels`, what a report may count."""
    document = scenario.document
    stages = [*document.get("stages", ()), *document.get("sbml", {}).get("measures", ())]
    measures = ["deaths", "infections", *(f"entered.{name}" for name in stages)]
    if with_levels:
        return measures + [f"in.{name}" for name in stages]
    if "weights" in document.get("ages", ()):
        measures.append("weighted-deaths")
    economics = document.get("economics", {})
    measures += [name for name in ("qalys", "dalys") if name in economics]
    return [*measures, "net-cost"] if economics else measures


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


def _required(typed: str) -> Any:
    if (value := from_typed(typed)) is None:
        raise InputError("Every age needs a value.")
    return value
