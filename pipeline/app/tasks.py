"""What each kind of job asks of the library, and the command that does the same."""

import os
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pipeline
from pipeline.app.folder import Folder, write_whole
from pipeline.app.jobs import JobRequest
from pipeline.app.saved import (
    ALLOCATION,
    BRIEF,
    COMPARISON,
    FITTED,
    FORECAST,
    PLAN_NAME,
    REPORT,
)

# The kernel needs no compiler, so no page waits for one.
ENGINE: Any = "kernel"
COMMAND_FILE = "command.txt"
# One core is left for the pages.
_CORES = max(1, (os.cpu_count() or 2) - 1)
_OPTIONS = {"constraint", "robust", "starts", "channel", "until", "holdout", "weeks", "edits"}


def run_task(folder: Folder, request: JobRequest) -> None:
    if request.task not in _TASKS or not request.options.keys() <= _OPTIONS:
        raise pipeline.InputError("This version of the app does not know that job.")
    options = {name: value for name, value in request.options.items() if value is not None}
    scenario, out = folder.scenario_file(request.scenario), folder.tree(request.out)
    _TASKS[request.task](folder, scenario, out, **options)


def command(folder: Folder, name: str, scenario: Path, options: Mapping[str, Any]) -> str:
    """As it is typed in the app's folder. A list gives its flag once for each entry."""
    path = folder.name(scenario)
    words = ["vaxalloc", name, f"./{path}" if path[0] == "-" else path]
    for flag, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            words += [f"--{flag}", folder.name(value) if isinstance(value, Path) else str(value)]
    return shlex.join(words)


def _note(out: Path, line: str) -> None:
    write_whole(out / COMMAND_FILE, f"{line}\n".encode())


def _compare(scenario: pipeline.Scenario, plan: pipeline.Plan, out: Path) -> None:
    pipeline.compare(scenario, {PLAN_NAME: plan}, engine=ENGINE, jobs=_CORES).save(out / COMPARISON)


def _search(folder: Folder, scenario: Path, out: Path, **options: Any) -> None:
    best = pipeline.optimize(scenario, engine=ENGINE, jobs=_CORES, **options)
    # The plan is saved last, so that it is never listed without the rest.
    _compare(best.scenario, best.plan, out)
    _note(out, command(folder, "optimize", scenario, options | {"engine": ENGINE, "out": "again"}))
    best.save(out)


def _score(folder: Folder, scenario: Path, out: Path, edits: str) -> None:
    table = folder.path(out / edits)
    result = pipeline.simulate(scenario, table, engine=ENGINE, jobs=_CORES)
    _compare(result.scenario, result.plan, out)
    for name in (ALLOCATION, "plan.xlsx"):
        pipeline.write_allocation(result.scenario, result.plan, out / name)
    _note(out, command(folder, "simulate", scenario, {"allocation": table, "engine": ENGINE}))
    result.save(out)


def _set_beside_rules(folder: Folder, scenario: Path, out: Path) -> None:
    result = pipeline.load_result(out, allow_edits=True)
    # A comparison reads the reports that the result's own scenario names.
    folder.confine(scenario, {"fit": result.scenario.document.get("fit")})
    for path in result.scenario.inputs:
        folder.path(path)
    _compare(result.scenario, result.plan, out)


def _fit(folder: Folder, scenario: Path, out: Path, weeks: int, **options: Any) -> None:
    pipeline.fit(scenario, engine=ENGINE, jobs=_CORES, **options).save(out)
    _note(out, command(folder, "fit", scenario, options | {"engine": ENGINE, "out": "again"}))
    pipeline.forecast(out / FITTED, weeks, engine=ENGINE, jobs=_CORES).save(out / FORECAST)


def _update(folder: Folder, scenario: Path, out: Path, **options: Any) -> None:
    result = pipeline.update(scenario, out, jobs=_CORES, **options)
    dated, options = out / str(result.date), options | {"until": result.date, "out": out}
    _note(dated, command(folder, "update", scenario, options))


def _brief(folder: Folder, scenario: Path, out: Path, **options: Any) -> None:
    brief = pipeline.brief(scenario, out / ALLOCATION, engine=ENGINE, jobs=_CORES, **options)
    brief.save(out / BRIEF)


def _report(folder: Folder, scenario: Path, out: Path, **options: Any) -> None:
    pipeline.run_build(scenario, out / REPORT, engine=ENGINE, jobs=_CORES, **options)


def _export(folder: Folder, scenario: Path, out: Path) -> None:
    for name in ("model.omex", "model.xml"):
        pipeline.export(scenario, out / name, allocation=out / ALLOCATION)


_TASKS: dict[str, Callable[..., None]] = {
    "search": _search,
    "score": _score,
    "compare": _set_beside_rules,
    "fit": _fit,
    "update": _update,
    "brief": _brief,
    "report": _report,
    "export": _export,
}
