"""The main job, from model to report: `python -m pipeline.build`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.runtime.defaults import SEED, ConstraintName, EngineName, OptimizerName
from pipeline.runtime.display import Block, Displayed, Table
from pipeline.runtime.progress import activity
from pipeline.runtime.wording import number

if TYPE_CHECKING:
    from pipeline.model.outcome import Outcome
    from pipeline.scenario.load import ScenarioSource


@dataclass(frozen=True)
class BuildResult(Displayed):
    """`summary` is this run's part of summary.json, and `papers` is papers.json."""

    summary: dict[str, Any]
    papers: dict[str, Any]
    report: Path

    def to_json(self) -> dict[str, Any]:
        return self.summary

    def describe(self) -> Iterator[Block]:
        for name, entry in self.summary.items():
            rows = [["baseline", number(entry["baseline"]["total_deaths"])]]
            for channel in ("step", "spline"):
                plans = entry.get(channel, {}).items()
                rows += [[f"{channel}, {c}", number(each["total_deaths"])] for c, each in plans]
            yield Table(name, ["Plan", "Deaths"], rows)
        yield f"The report is {self.report}"


@activity("Building")
def run_build(
    scenario: ScenarioSource | None = None,
    out: str | Path = ".",
    *,
    starts: int | None = None,
    samples: int | None = None,
    gradients: int | None = None,
    optimizer: OptimizerName = "auto",
    quick: bool = False,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
    on_plans: Callable[[dict[str, Outcome]], None] | None = None,
    constraint: ConstraintName = "pareto",
) -> BuildResult:
    """Run the main job: models, plans, figures and a report.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario; by default, every paper.
        out: The folder under which sbml_models/, figures/ and results/ are written.
        samples: Stochastic runs of each plan; 0 for none.
        quick: Write every output from less work.
        on_plans: Called with each plan's outcome, by name, as soon as the searches end.
        constraint: That of the plan which the report and the brief recommend; see `optimize`.
        starts, gradients, optimizer, engine, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        pipeline.run_build("huth", "study", quick=True).report
    """
    # Imported here so that --help answers at once.
    from pipeline.runtime.draft import together
    from pipeline.runtime.job import Job
    from pipeline.scenario.load import load_scenario
    from pipeline.tasks.runner import Runner
    from pipeline.workflow import outputs as results
    from pipeline.workflow import publish, trust
    from pipeline.workflow import steps as epidemic

    every_paper = scenario is None
    job = Job(Path(out), quick, seed, engine, starts, samples, gradients, optimizer, constraint)
    settings = load_scenario("huth" if scenario is None else scenario, overrides)
    epidemic.check_inputs(settings, job)
    with Runner(jobs, scheduler) as runner, ExitStack() as files:
        draft = files.enter_context(together(job.out))
        epidemic.write_models(settings, job)
        findings = epidemic.score_baseline(settings, job)
        epidemic.find_plans(findings, job, runner)
        if on_plans:
            on_plans({name: each.outcome for name, each in findings.plans.items()})
        trust.weigh_uncertainty(findings, job, runner, thesis=every_paper)
        epidemic.run_stochastic(findings, job, runner)
        trust.trace_frontier(findings, job, runner)
        if every_paper:
            trust.sweep_thesis_values(findings, job, runner)
            trust.backtest_thesis(findings, job, runner)
        publish.compare_rules(findings, job, runner)
        publish.cost_protection(findings, job, runner)
        provenance = publish.provenance_of(findings, scenario, overrides, job)
        summary = results.write_results(findings, provenance, job)
        publish.write_brief(findings, job, runner)
        papers = publish.reproduce_papers(job, jobs, draft) if every_paper else {}
        report = publish.publish(findings, provenance, job, draft, every_paper)
        result = BuildResult({settings.name: summary}, papers, report)
        publish.close_folder(result, settings, job, draft)
        files.close()  # What was found is published, even if some plans were not.
        epidemic.raise_failures(findings)
    return result


if __name__ == "__main__":
    from pipeline.cli import main

    main(["build", *sys.argv[1:]])
