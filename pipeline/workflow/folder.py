"""The output folder, which may hold earlier runs and the user's own files."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.plots.labels import PLANS
from pipeline.report.findings import Findings
from pipeline.results.advice import ADVISED_RULE
from pipeline.results.base import declared
from pipeline.results.brief import BRIEF_FILE
from pipeline.runtime.draft import remove
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import file_stem, prepare_folder, write_json
from pipeline.runtime.job import Job
from pipeline.scenario.load import scenario_toml
from pipeline.scenario.scenario import Scenario


class PlanFiles(NamedTuple):
    allocation: Path
    workbook: Path
    trajectory: Path
    starts: Path
    model: Path


def files_of_plan(scenario: Scenario, name: str, job: Job) -> PlanFiles:
    stem = file_stem(scenario.name)
    endings = ".csv", ".xlsx", "_trajectory.csv", ".h5"
    allocation, workbook, trajectory, starts = (job.results / stem / (name + e) for e in endings)
    return PlanFiles(
        allocation, workbook, trajectory, starts, job.sbml_models / f"{stem}_{name}.xml"
    )


def check_folder(scenario: Scenario, job: Job) -> None:
    """Refuse, before any work, a folder in which this run would destroy something."""
    for file in (*_result_files(scenario, job), job.results / "summary.json"):
        prepare_folder(file.parent, [file.name], scenario.inputs)
    stem = file_stem(scenario.name)
    for other in _read_summary(job):
        if other != scenario.name and file_stem(other).casefold() == stem.casefold():
            raise InputError.about(
                f"{job.results} holds the scenario {other!r}, whose files are also named {stem}. "
                "Choose another name or another `out`."
            )


def clear_outdated(scenario: Scenario, job: Job) -> None:
    """Remove what was found for an earlier state of this scenario, lest it pass for current."""
    earlier = _read_summary(job).get(scenario.name)
    if isinstance(earlier, dict) and earlier.get("scenario_digest") != scenario_digest(scenario):
        for file in _result_files(scenario, job):
            remove(file)


def update_summary(scenario: Scenario, entry: dict[str, Any], job: Job) -> None:
    """Other scenarios built into the same folder keep their entries, as they keep their files."""
    write_json(job.results / "summary.json", _read_summary(job) | {scenario.name: entry})


def scenario_digest(scenario: Scenario) -> str:
    return hashlib.sha256(scenario_toml(scenario).encode()).hexdigest()[:16]


def _read_summary(job: Job) -> dict[str, Any]:
    path = job.results / "summary.json"
    if not path.is_file():
        return {}
    try:
        return {**json.loads(path.read_bytes())}
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError.about(
            f"{path} is not a summary of ours; move it, or choose another `out`."
        ) from error


def _result_files(scenario: Scenario, job: Job) -> Iterator[Path]:
    stem = file_stem(scenario.name)
    folder = job.results / stem
    for name in ("baseline", ADVISED_RULE, *(name for name in PLANS if "_" in name)):
        yield from files_of_plan(scenario, name, job)
    yield job.results / BRIEF_FILE
    tables = "frontier", "compare", "groups", "years", "cost_effectiveness"
    for pattern in (*tables, "sweep_*_none", "sweep_*_pareto", "step_*_campaigns"):
        yield from folder.glob(f"{pattern}.csv")
    yield from (job.figures / each.file_name(f"{stem}_") for each in declared(Findings))
