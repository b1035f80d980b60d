"""A study's results, whether the app, the command line or Python saved them."""

import datetime
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pipeline
from pipeline.app.folder import MANIFEST, Folder

ALLOCATION, FITTED = "allocation.csv", "fitted.toml"
# Folders that the app adds inside a result's own.
COMPARISON, FORECAST, BRIEF, REPORT = "comparison", "forecast", "brief", "report"
PLAN_NAME = "this plan"
_NOUNS = {"FitResult": "Fit", "SimulateResult": "Edited plan", "UpdateResult": "Update"}


def plan_in(comparison: pipeline.CompareResult) -> str:
    """The name of the plan among the rules, in a comparison by the app or by an update."""
    return PLAN_NAME if PLAN_NAME in comparison.plans else "optimized"


def results_of(study: Path) -> Path:
    return study.with_name(f"{study.stem}-results")


@dataclass(frozen=True)
class Saved:
    folder: Folder
    path: Path
    kind: str
    inputs: tuple[Path, ...]
    made: datetime.datetime

    @property
    def name(self) -> str:
        return self.folder.name(self.path)

    @property
    def title(self) -> str:
        noun = _NOUNS.get(self.kind, "Plan")
        if self.kind == "UpdateResult":
            return f"Update of {self.path.name}"
        return f"{noun} of {self.made.day} {self.made:%B, %H:%M:%S}"

    @property
    def is_plan(self) -> bool:
        return (self.path / ALLOCATION).is_file() and self.kind != "BuildResult"

    @property
    def scenario_file(self) -> Path:
        """The scenario that its plan is for: an update's own fit, or else the one it read."""
        files = (self.path / FITTED, *self.inputs)
        own = (f for f in files if f.suffix == ".toml" and self.folder.holds(f) and f.is_file())
        if (file := next(own, None)) is None:
            raise pipeline.InputError(f"The scenario of {self.name} is no longer in the folder.")
        return file

    def load(self, part: str = "") -> Any:
        """The result, or one in a folder inside it; None if there is no such part."""
        path = self.folder.tree(self.path / part)
        return pipeline.load_result(path, allow_edits=True) if (path / MANIFEST).exists() else None

    def staleness(self) -> str:
        """Why it may no longer hold, if there is a reason."""
        if not all(map(self.folder.holds, self.inputs)):
            return "It was made from files outside the app's folder, which may have changed since."
        if changed := pipeline.changed_inputs(self.folder.tree(self.path)):
            names = ", ".join(path.name for path in changed)
            return f"This result is out of date. Changed since it was made: {names}."
        return ""


def all_saved(folder: Folder) -> list[Saved]:
    """The newest first."""
    found = []
    for place, names in folder.walk():
        if MANIFEST in names and folder.holds(place / MANIFEST):
            with suppress(pipeline.InputError, OSError):
                summary = pipeline.saved_summary(place)
                made = datetime.datetime.fromtimestamp((place / MANIFEST).stat().st_mtime)
                found.append(Saved(folder, place, summary.kind, summary.inputs, made))
    return sorted(found, key=lambda each: each.made, reverse=True)


def saved_for(study: Path, among: list[Saved]) -> list[Saved]:
    """Those made from the study, and for a scenario that an update wrote, that update."""
    return [
        each
        for each in among
        if study.resolve() in each.inputs
        or each.path.parent == results_of(study)
        or each.path / FITTED == study
    ]
