"""The stages that ask how far the plans can be trusted."""

from dataclasses import replace

from pipeline.compiler import compile_scenario
from pipeline.model.course import trajectory_of
from pipeline.report.findings import Findings, PlanFindings
from pipeline.runtime.defaults import ConstraintName
from pipeline.runtime.job import Job
from pipeline.scenario.load import load_scenario
from pipeline.search.effort import is_large, is_thesis_size
from pipeline.search.options import SearchOptions
from pipeline.studies.backtest import run_backtest
from pipeline.studies.frontier import run_frontier
from pipeline.studies.robustness import compare_robustness
from pipeline.studies.sweep import run_sweep
from pipeline.tasks.runner import Runner
from pipeline.workflow.steps import CONSTRAINTS, attempt, search_options

# The thesis's Figures 13 to 15. A quick run takes the ends and the middle.
THESIS_SWEEPS = {
    "mixing.cross_border": [1e-6, 1e-5, 5e-5, 2e-4, 1e-3, 3e-3, 0.01, 0.1, 1.0],
    "variants.mutant.transmissibility": [*(n / 20 for n in range(20, 29)), 1.5, 1.6, 1.8, 2.0],
    "vaccines.*.transmission_reduction": [0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0],
}
# An illustration: the thesis's rate of 0.3, give or take a quarter.
THESIS_UNCERTAINTY = {"uncertainty": {"disease.transmission_rate": {"uniform": [0.22, 0.38]}}}


def _options(findings: Findings, job: Job) -> SearchOptions:
    """The job's starts are for its headline plans, as is AMICI in a quick run."""
    engine = "kernel" if job.quick and job.engine == "auto" else job.engine
    return replace(search_options(findings.scenario, job), starts=None, engine=engine)


def _row_options(findings: Findings, job: Job, constraint: ConstraintName) -> SearchOptions:
    """For the points of a sweep or frontier.

    With two groups, one start and the neighbours' plans find what more starts do, and linear
    programs reach a Pareto plan in a third of the time.
    """
    options = replace(_options(findings, job), constraint=constraint)
    if not is_thesis_size(findings.scenario):
        return options
    linear = options.optimizer == "auto" and options.engine != "amici" and constraint != "none"
    return replace(options, starts=1, optimizer="slp" if linear else options.optimizer)


def sweep_thesis_values(findings: Findings, job: Job, runner: Runner) -> None:
    for key, values in THESIS_SWEEPS.items():
        chosen = values[:: len(values) // 2] if job.quick else values
        with attempt(findings, f"sweep of {key}", f"Sweeping {key}"):
            each = {name: _row_options(findings, job, name) for name in CONSTRAINTS}
            findings.sweeps[key] = {
                constraint: run_sweep(findings.scenario, key, chosen, options, runner)
                for constraint, options in each.items()
            }
            for result in findings.sweeps[key].values():
                result.raise_failures()


def backtest_thesis(findings: Findings, job: Job, runner: Runner) -> None:
    """A small backtest, for one figure; the `backtest` command makes larger ones."""
    scenario = findings.scenario
    if not scenario.uncertainty:
        scenario = load_scenario(scenario, THESIS_UNCERTAINTY)
    every, truths = (56, 2) if job.quick else (28, 4)
    options = SearchOptions("none", starts=1, seed=job.seed, quick=True)
    if every < scenario.days - scenario.plan_start:
        with attempt(findings, "backtest", "Planning again as noisy reports arrive"):
            findings.backtest = run_backtest(scenario, every, truths, options, runner)


def trace_frontier(findings: Findings, job: Job, runner: Runner) -> None:
    """Left to the `frontier` command for large scenarios, where each point is a long search."""
    scenario = findings.scenario
    if is_large(scenario) or len(scenario.regions) == 1 or "step_pareto" not in findings.plans:
        return
    if scenario.programme.campaigns:
        return
    with attempt(findings, "frontier", "Tracing the price of fairness"):
        options = _row_options(findings, job, "pareto")
        findings.frontier = run_frontier(scenario, 3 if job.quick else 9, options, runner)


def weigh_uncertainty(findings: Findings, job: Job, runner: Runner, thesis: bool) -> None:
    scenario = findings.scenario
    if thesis and not scenario.uncertainty:
        scenario = load_scenario(scenario, THESIS_UNCERTAINTY)
    if not scenario.uncertainty or f"step_{findings.constraint}" not in findings.plans:
        return
    nominal = {name: each.plan for name, each in findings.plans.items() if each.search}
    title = "Optimising under uncertainty, and scoring every plan on a fresh sample"
    with attempt(findings, "robust plans", title):
        options = replace(_options(findings, job), constraint=findings.constraint)
        findings.robustness = compare_robustness(scenario, nominal, options, runner)
        if findings.scenario.uncertainty:  # the robust plan may then be the one to recommend
            found = findings.robustness.searches[name := f"robust_{findings.constraint}"]
            course = trajectory_of(compile_scenario(scenario), found.plan, options.engine)
            findings.plans[name] = PlanFindings(found.plan, found, course, search=found)
