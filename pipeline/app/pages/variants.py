"""Named what-ifs side by side. They are kept as factors, so they follow the study as it changes."""

import json
from collections.abc import Callable
from functools import partial

from nicegui import ui

import pipeline
from pipeline import InputError, Scenario
from pipeline.app import wording
from pipeline.app.folder import write_whole
from pipeline.app.frame import Visit
from pipeline.app.saved import results_of
from pipeline.app.widgets import ask, box, button, card, errors_in, field, run_model, table, text

Factors = dict[str, float]
# Each control's label, and its ends in percent of the study's value.
LEVERS = {
    "supply": ("Supply", 0, 300),
    "budget": ("Budget", 10, 300),
    "uptake": ("Willingness", 10, 200),
    "efficacy": ("Efficacy", 10, 150),
    "transmission": ("Transmission", 50, 150),
}
_FORMAT, _MOST = 1, 8


class Variants:
    def __init__(
        self,
        visit: Visit,
        scenario: Scenario,
        current: Callable[[], Factors],
        move_to: Callable[[Factors], None],
    ) -> None:
        self._folder, self._scenario = visit.folder, scenario
        self._current, self._move_to = current, move_to
        self._file = results_of(visit.file) / "variants.json"
        self._ends: dict[str, dict[str, str]] = {}
        with card("Variants", "Keep the controls as they are now under a name, to compare them."):
            self._place, self._message = box("stack"), box("stack")
            with box("line"):
                self._name = field(ui.input("Name", placeholder="Half the supply"))
                self._name.props("maxlength=60").on("keydown.enter", self._keep)
                button("Keep this variant", self._keep)

    def _read(self) -> dict[str, Factors]:
        """Always from the file, to which another tab may have added."""
        if not self._folder.path(self._file).exists():
            return {}
        try:
            stored = json.loads(self._file.read_bytes())
            if stored["format"] == _FORMAT:
                return {
                    name: {lever: float(own[lever]) for lever in LEVERS if lever in own}
                    for name, own in stored["variants"].items()
                }
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise InputError(f"{self._file} is damaged, or is from a newer vaxalloc.")

    async def _write(self, variants: dict[str, Factors]) -> None:
        content = json.dumps({"format": _FORMAT, "variants": variants}, indent=2)
        write_whole(self._folder.path(self._file), content.encode())
        await self.draw()

    async def _keep(self) -> None:
        with errors_in(self._message, self._folder):
            name, factors, kept = self._name.value.strip(), self._current(), self._read()
            if not name:
                raise InputError("Give the variant a name.")
            if name not in kept and len(kept) >= _MOST:
                raise InputError(f"A study has at most {_MOST} variants. Remove one first.")
            if name not in kept or await ask(f"Replace “{name}”?", "The name is taken.", "Replace"):
                self._name.value = ""
                await self._write(self._read() | {name: factors})

    async def _remove(self, name: str) -> None:
        if await ask(f"Remove “{name}”?", "The study itself stays as it is.", "Remove"):
            await self._write({n: own for n, own in self._read().items() if n != name})

    def _outcomes(self, factors: Factors) -> dict[str, str]:
        if (key := json.dumps(factors)) not in self._ends:
            try:
                overrides = pipeline.scaled_inputs(self._scenario, factors)
                preview = pipeline.preview(pipeline.load_scenario(self._scenario, overrides))
            except (InputError, pipeline.ComputationError):
                return {}
            self._ends[key] = {
                name: wording.number(float(f"{own[-1]:.3g}"))
                for name, own in preview.totals[self._scenario.objective].items()
            }
        return self._ends[key]

    async def draw(self, token: pipeline.CancelToken | None = None) -> None:
        try:
            kept = self._read()
        except InputError as error:
            with errors_in(self._place, self._folder):
                raise error
            return
        columns = [("The study", {}), *kept.items()] if kept else []
        ends = [await run_model(partial(self._outcomes, own), token) for _, own in columns]
        self._place.clear()
        if not kept:
            return
        rows = [
            [label, *(wording.shift(own[lever]) if lever in own else "–" for _, own in columns)]
            for lever, (label, *_) in LEVERS.items()
            if any(lever in own for own in kept.values())
        ]
        noun = wording.capital(pipeline.measure_noun(self._scenario, self._scenario.objective))
        rows += [
            [f"{noun}: {wording.rule(name, self._scenario)}", *(own.get(name, "–") for own in ends)]
            for name in ends[0]
        ]
        with self._place:
            table(["To three figures", *(name for name, _ in columns)], rows)
            with box("line"):
                text("Set the controls to:", "quiet")
                for name, own in kept.items():
                    with box():
                        button(name, partial(self._move_to, own))
                        remover = button("", partial(self._remove, name))
                        remover.props("icon=close dense flat", remove="outline")
                        remover.props["aria-label"] = f"Remove {name}"
