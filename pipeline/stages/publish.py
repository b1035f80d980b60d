"""The stages that draw the figures and write the report."""

import platform
import shlex
from collections.abc import Mapping
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from pipeline.report.figures import draw_figures
from pipeline.report.html import write_report
from pipeline.runtime.files import write_json
from pipeline.runtime.progress import stage
from pipeline.stages.job import Job
from pipeline.studies.findings import Findings, Provenance
from pipeline.studies.model import scoring_solver

PAPERS = {
    "stockpile": "Duijzer et al. 2018: sharing one stockpile",
    "coverage": "Duijzer et al. 2016: the least vaccine that stops an outbreak",
    "reach": "Kim et al. 2021: efficacy against reach",
}
_PACKAGES = ("vaxalloc", "amici", "pypesto", "python-libsbml", "numba", "numpy", "scipy")


def reproduce_papers(job: Job) -> dict[str, Any]:
    headlines = {}
    for name, title in PAPERS.items():
        with stage(title):
            headlines[name] = import_module(f"pipeline.stages.{name}").run(job)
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
    for flag in ("starts", "samples", "gradients", "engine", "seed"):
        if getattr(job, flag) not in (None, "auto"):
            words += [f"--{flag}", str(getattr(job, flag))]
    versions = {"python": platform.python_version()} | {p: metadata.version(p) for p in _PACKAGES}
    engine = scoring_solver(findings.scenario, job.engine).engine
    return Provenance(shlex.join(words + ["--quick"] * job.quick), job.seed, engine, versions)


def publish(findings: Findings, provenance: Provenance, job: Job, with_papers: bool) -> Path:
    with stage("Drawing the figures and writing the report"):
        figures = draw_figures(findings, job.figures)
        papers = {name: sorted(job.figures.glob(f"{name}_*.png")) for name in PAPERS}
        report = job.results / "report.html"
        write_report(findings, provenance, figures, report, papers if with_papers else None)
    return report
