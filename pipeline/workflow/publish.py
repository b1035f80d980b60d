"""The closing stages: the simple rules, the other papers, the figures and the report."""

import json
import platform
import shlex
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.compiler import compile_scenario
from pipeline.model.steps import scoring_integrator
from pipeline.papers.catalogue import published_models
from pipeline.plans.table import write_plan
from pipeline.report.findings import Findings, Provenance
from pipeline.report.page import write_report
from pipeline.report.recommendation import advice_of, for_one_guess, recommended
from pipeline.results.advice import ADVISED_RULE
from pipeline.results.brief import BRIEF_FILE
from pipeline.results.comparison import OPTIMIZED
from pipeline.results.manifest import write_manifest
from pipeline.results.underserved import underserved_groups
from pipeline.runtime.draft import FolderDraft, latest, remove
from pipeline.runtime.files import write_json, write_text
from pipeline.runtime.job import Job
from pipeline.runtime.progress import stage
from pipeline.scenario.scenario import Scenario
from pipeline.studies.brief import brief_of
from pipeline.studies.compare import side_by_side
from pipeline.studies.protection import with_costs
from pipeline.tasks.runner import Runner
from pipeline.workflow.figures import write_figures
from pipeline.workflow.folder import files_of_plan, update_summary
from pipeline.workflow.models import write_model
from pipeline.workflow.steps import attempt, search_options

if TYPE_CHECKING:
    from pipeline.build import BuildResult

PAPERS = ("stockpile", "coverage", "reach")
_PACKAGES = ("vaxalloc", "amici", "pypesto", "python-libsbml", "highspy", "numba", "numpy", "scipy")


def compare_rules(findings: Findings, job: Job, runner: Runner) -> None:
    """No vaccine and the simple rules, beside the recommended plan."""
    scenario, name = findings.scenario, recommended(findings)
    known = {scenario.baseline: findings.plans["baseline"]}
    known |= {OPTIMIZED: findings.plans[name]} if name else {}
    given = {OPTIMIZED: known[OPTIMIZED].plan} if name else {}
    engine = "kernel" if job.engine == "auto" else job.engine
    with attempt(findings, "simple rules", "Scoring the simple rules"):
        findings.comparison = side_by_side(
            scenario, given, engine, job.seed, runner, quick=job.quick
        )
        # One plan has one count throughout, whichever engine scored it.
        for label, each in known.items():
            findings.comparison.strategies[label] = each.outcome


def cost_protection(findings: Findings, job: Job, runner: Runner) -> None:
    """Name the groups that the recommended plan underserves, and what a floor for each costs."""
    scenario, name = findings.scenario, recommended(findings)
    if not (name and underserved_groups(scenario, plan := findings.plans[name].plan)):
        return
    best = findings.plans[for_one_guess(findings) or name].plan
    options = replace(search_options(scenario, job), constraint=findings.constraint)
    with attempt(findings, "floors", "Searching again with a floor for each group left out"):
        findings.underserved = with_costs(scenario, plan, options, runner, best)


def write_brief(findings: Findings, job: Job, runner: Runner) -> None:
    """And the workbook of a simple rule, if that is what it advises."""
    comparison, name = findings.comparison, recommended(findings)
    if not (comparison and name and (advice := advice_of(findings))):
        return
    with attempt(findings, "brief", "Trying other supplies for the brief"):
        search = findings.plans[name].search
        options = replace(search_options(findings.scenario, job), constraint=findings.constraint)
        converged = not search or search.converged
        page = brief_of(comparison, options, runner, converged, underserved=findings.underserved)
        write_text(job.results / BRIEF_FILE, page.html)
    workbook = files_of_plan(findings.scenario, ADVISED_RULE, job).workbook
    if advice.is_rule:
        write_plan(findings.scenario, comparison.plans[advice.follow], workbook)
    else:
        remove(workbook)


def _run_paper(task: tuple[str, Job, FolderDraft]) -> dict[str, str]:
    name, job, draft = task
    with draft.collecting():
        headlines = import_module(f"pipeline.papers.{name}.reproduce").run(job)
    return {"headlines": json.dumps(headlines)}


def reproduce_papers(job: Job, jobs: int | None, draft: FolderDraft) -> dict[str, Any]:
    title = "The other papers: Duijzer et al. 2018 and 2016, and Kim et al. 2021"
    tasks = [(name, replace(job, out=job.out.absolute()), draft) for name in PAPERS]
    for stem, model in published_models().items():
        write_model(model.network, job.sbml_models / f"{stem}.xml")
    # Always on local cores, as these stages write their own files.
    with stage(title), Runner(jobs) as runner:
        records = runner.map(_run_paper, tasks, label="papers")
    headlines = {
        name: json.loads(str(record["headlines"]))
        for name, record in zip(PAPERS, records, strict=True)
    }
    write_json(job.results / "papers.json", {"format": 1, **headlines})
    return headlines


def provenance_of(
    findings: Findings, source: object, overrides: Mapping[str, object] | None, job: Job
) -> Provenance:
    words = ["vaxalloc", "build"]
    if source is not None:
        # Only the file's name: a forwarded report should not show the sender's folders.
        words.append(
            Path(source).name if isinstance(source, str | Path) else findings.scenario.name
        )
    for key, value in (overrides or {}).items():
        words += ["--set", f"{key}={value}"]
    for flag in ("starts", "samples", "gradients", "optimizer", "engine", "seed"):
        if getattr(job, flag) not in (None, "auto"):
            words += [f"--{flag}", str(getattr(job, flag))]
    versions = {"python": platform.python_version()} | {p: metadata.version(p) for p in _PACKAGES}
    engine = scoring_integrator(compile_scenario(findings.scenario), job.engine).engine
    if job.constraint != "pareto":
        words += ["--constraint", job.constraint]
    if job.quick:
        words.append("--quick")
    return Provenance(shlex.join(words), job.seed, engine, versions)


def publish(
    findings: Findings,
    provenance: Provenance,
    job: Job,
    draft: FolderDraft,
    with_papers: bool,
) -> Path:
    with stage("Drawing the figures and writing the report"):
        figures = {kind: latest(path) for kind, path in write_figures(findings, job).items()}
        drawn = sorted({*job.figures.absolute().glob("*"), *draft.written()})
        papers = {
            name: [latest(path) for path in drawn if path.match(f"figures/{name}_*.png")]
            for name in PAPERS
        }
        report = job.results / "report.html"
        write_report(findings, provenance, figures, report, papers if with_papers else None)
    return report


def close_folder(result: "BuildResult", scenario: Scenario, job: Job, draft: FolderDraft) -> None:
    """The summary is merged last, as another build may have added its scenario meanwhile.

    The manifest leaves out models and figures, which version control may change.
    """
    update_summary(scenario, result.summary[scenario.name], job)
    files = [path for path in draft.written() if path.is_relative_to(job.results.absolute())]
    write_manifest(result, job.results, files, scenario.inputs)
