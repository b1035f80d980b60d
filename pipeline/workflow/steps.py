"""The stages that take a scenario from its model to verified plans and their stochastic runs."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from pipeline.compiler import compile_scenario
from pipeline.engines.stochastic.ensemble import MAX_VALUES
from pipeline.model.course import trajectory_of
from pipeline.model.outcome import score
from pipeline.model.steps import scoring_integrator
from pipeline.model.stochastic import paired_difference, run_plan
from pipeline.network import Network
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of, pro_rata_spline
from pipeline.report.findings import Findings, PlanFindings
from pipeline.runtime.defaults import ChannelName, ConstraintName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.files import file_stem
from pipeline.runtime.job import Job
from pipeline.runtime.progress import log, stage
from pipeline.scenario.scenario import Scenario
from pipeline.search.dose_rows import check_rows
from pipeline.search.effort import budget_for
from pipeline.search.options import SearchOptions, methods_for, obstacle
from pipeline.studies.network import build_network
from pipeline.studies.optimize import find_plan
from pipeline.tasks.runner import Runner
from pipeline.workflow.folder import check_folder
from pipeline.workflow.models import write_model

CHANNELS: tuple[ChannelName, ...] = ("step", "spline")
CONSTRAINTS: tuple[ConstraintName, ...] = ("none", "pareto")
# The pairwise form is for reading beside the thesis, which more groups than this rule out.
_PAIRWISE_GROUPS = 4


def baseline_networks(scenario: Scenario) -> Iterator[tuple[str, Network]]:
    """The models that do not depend on a search, by file stem."""
    stem = file_stem(scenario.name)
    yield f"{stem}_step", build_network(scenario)
    if scenario.programme.sends_all_supply:
        yield f"{stem}_spline", build_network(scenario, pro_rata_spline(scenario))
    if scenario.population.size <= _PAIRWISE_GROUPS and not scenario.sbml:
        yield f"{stem}_pairwise", build_network(scenario, form="pairwise")


def check_inputs(scenario: Scenario, job: Job) -> None:
    """Refuse now what would otherwise fail minutes in."""
    for name, least in (("starts", 1), ("gradients", 1), ("samples", 0), ("seed", 0)):
        if (value := getattr(job, name)) is not None and value < least:
            raise InputError.about(f"`{name}` is {value}; it must be at least {least}.")
    most = MAX_VALUES // (len(scenario.regions) * (math.ceil(scenario.days) + scenario.periods + 5))
    if (job.samples or 0) > most:
        raise InputError.about(
            f"`samples` is {job.samples:,}; this scenario allows at most {most:,}."
        )
    if search_options(scenario, job).optimizer != job.optimizer:
        why = obstacle(scenario, SearchOptions(optimizer=job.optimizer))
        log.warning("Leaving out the optimizer %s. %s", job.optimizer, why)
    check_rows(scenario)
    check_folder(scenario, job)
    if scenario.note:
        log.info("%s", scenario.note)


def write_models(scenario: Scenario, job: Job) -> None:
    with stage(f"Building the networks of {scenario.name} and writing their SBML"):
        for stem, network in baseline_networks(scenario):
            log.info(
                "  %s: %d species, %d reactions", stem, len(network.species), len(network.reactions)
            )
            write_model(network, job.sbml_models / f"{stem}.xml")


def score_baseline(scenario: Scenario, job: Job) -> Findings:
    on_amici = scoring_integrator(compile_scenario(scenario), job.engine).engine == "amici"
    with stage("Compiling with AMICI, unless cached" if on_amici else "Lowering to the kernel"):
        if on_amici and scenario.programme.sends_all_supply:
            score(compile_scenario(scenario), pro_rata_spline(scenario), job.engine)
        plan = baseline_of(scenario)
        outcome, course = (
            score(compile_scenario(scenario), plan, job.engine),
            trajectory_of(compile_scenario(scenario), plan, job.engine),
        )
        # With one region, its gain is the smallest.
        is_plain = job.constraint == "even" and len(scenario.regions) == 1
        plans = {"baseline": PlanFindings(plan, outcome, course)}
        return Findings(scenario, plans, constraint="pareto" if is_plain else job.constraint)


def search_options(scenario: Scenario, job: Job) -> SearchOptions:
    """An optimiser that cannot serve the scenario gives way to one that can."""
    names = ("constraint", "optimizer", "starts", "gradients", "engine", "seed", "quick")
    options = SearchOptions(**{name: getattr(job, name) for name in names})
    return replace(options, optimizer="auto") if obstacle(scenario, options) else options


def find_plans(findings: Findings, job: Job, runner: Runner) -> None:
    usual = search_options(findings.scenario, job)
    for channel in CHANNELS:
        options = replace(usual, channel=channel)
        for constraint in CONSTRAINTS:
            _find(findings, replace(options, constraint=constraint), runner)
        free, fair = (findings.plans.get(f"{channel}_{each}") for each in CONSTRAINTS)
        if free and fair and fair.outcome.objective < free.outcome.objective:
            # The unrestricted starts ended in poorer local optima. The runner still has them.
            _find(findings, replace(options, constraint="none"), runner, [fair.plan])
    if len(findings.scenario.regions) > 1 and "step_pareto" not in findings.failures:
        _find(findings, replace(usual, constraint="even"), runner)


@contextmanager
def attempt(findings: Findings, name: str, title: str) -> Iterator[None]:
    """A stage whose failure is recorded under `name`, so that the rest of the job goes on."""
    with stage(title):
        try:
            yield
        except ComputationError as error:
            findings.failures[name] = str(error)
            log.warning("No result for %s: %s", name, error)


def _find(
    findings: Findings, options: SearchOptions, runner: Runner, guesses: Sequence[Plan] = ()
) -> None:
    scenario, name = findings.scenario, f"{options.channel}_{options.constraint}"
    why = obstacle(scenario, options)
    if scenario.programme.campaigns and options.constraint not in ("none", findings.constraint):
        why = why or "Whole-district campaigns are searched for under the job's own constraint."
    if why:
        findings.left_out[name] = why
        log.info("Leaving out %s. %s", name, why)
        return
    tools = {"lbfgsb": "pyPESTO", "slp": "HiGHS"}
    used = " and ".join(tools[method] for method in methods_for(scenario, options))
    title = f"Optimising with {used}: {options.channel}, constraint {options.constraint}"
    with attempt(findings, name, f"{title}, from the Pareto plan too" if guesses else title):
        steps = findings.plans.get(f"step_{options.constraint}")
        result = find_plan(scenario, options, runner, guesses, steps.plan if steps else None)
        log.info(
            "  %s deaths; %d starts failed", f"{result.total_deaths:,.0f}", result.failed_starts
        )
        for warning in result.warnings:
            log.warning("%s", warning)
        course = trajectory_of(compile_scenario(scenario), result.plan, options.engine)
        findings.plans[name] = PlanFindings(result.plan, result, course, search=result)


def run_stochastic(findings: Findings, job: Job, runner: Runner) -> None:
    scenario = findings.scenario
    samples = budget_for(scenario, job.quick).runs if job.samples is None else job.samples
    if not samples:
        return
    with attempt(findings, "stochastic runs", f"Tau-leaping: {samples} runs of each plan"):
        baseline = findings.plans["baseline"]
        for each in findings.plans.values():
            each.runs = run_plan(
                compile_scenario(scenario),
                each.plan,
                samples=samples,
                seed=job.seed,
                runner=runner,
                trajectories=True,
            )
            if each is not baseline and baseline.runs:
                each.paired = paired_difference(scenario, each.runs, baseline.runs)


def raise_failures(findings: Findings) -> None:
    """The rest is written first, but a job that missed a plan does not count as a success."""
    if findings.failures:
        causes = (f"{name}: {cause}" for name, cause in findings.failures.items())
        raise ComputationError(
            "\n  ".join(["Some results were not found; the rest is written.", *causes])
        )
