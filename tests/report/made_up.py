"""Findings with chosen numbers, of any shape, made without running a model."""

import numpy as np
import tomli_w

from pipeline.model.course import Trajectory
from pipeline.model.outcome import Outcome
from pipeline.model.stochastic import PlanRuns, paired_difference
from pipeline.optimizer.multistart import MultiStart
from pipeline.optimizer.problem import Solution
from pipeline.plans.plan import Plan, spline_plan
from pipeline.report.findings import Findings, PlanFindings, Provenance
from pipeline.results.comparison import CompareResult
from pipeline.results.frontier import FrontierPoint, FrontierResult
from pipeline.results.optimum import OptimizeResult
from pipeline.results.sweep import SweepPoint, SweepResult
from pipeline.results.uncertain import UncertainOutcome
from pipeline.scenario.load import load_scenario
from pipeline.studies.plans import baseline_plan
from pipeline.studies.robustness import Robustness

PROVENANCE = Provenance("vaxalloc build made-up.toml --seed 7", 7, "kernel", {"numpy": "2.1"})
RATE = "disease.transmission_rate"
UNCERTAIN = {"uncertainty": {RATE: {"uniform": [0.2, 0.4]}}}


def scenario_of(folder, regions=("A", "B"), vaccines=("v",), variants=("w",), ages=(), **more):
    """Four periods of 10 days, with 100 doses a day of each vaccine."""
    protection = {"infection_protection": 0.8, "death_protection": 0.9}
    protection |= {"transmission_reduction": 0.5, "doses_per_day": 100}
    people = {"susceptible": [10_000] * len(ages) if ages else 10_000}
    document = {
        "format": 1,
        "name": "made up",
        "days": 40,
        "period_days": 10,
        "disease": {"transmission_rate": 0.3, "recovery_rate": 0.1, "fatality": 0.01},
        "variants": {name: {"transmissibility": 1} for name in variants},
        "vaccines": dict.fromkeys(vaccines, protection),
        "regions": dict.fromkeys(regions, people | {"infectious": {variants[0]: 10}}),
        "mixing": {"cross_border": 0.01},
    }
    if ages:
        document["ages"] = {"groups": list(ages), "contacts": [[1] * len(ages)] * len(ages)}
    path = folder / "made-up.toml"
    path.write_text(tomli_w.dumps(document | more), encoding="utf-8")
    return load_scenario(path)


def outcome(scenario, deaths):
    by_region, total = dict(zip(scenario.regions, map(float, deaths), strict=True)), sum(deaths)
    pending = {region: value / 50 for region, value in by_region.items()}
    by_stage = dict.fromkeys(scenario.disease.names, by_region)
    totals = float(total), 0.0, 100.0 * total, 2.0 * total
    return Outcome(by_region, *totals, pending, float(total), entered=by_stage, peak=by_stage)


def multistart(values, scale=1.0):
    """None stands for a start that failed."""
    solutions = (
        Solution(np.zeros(1), value or 0, np.zeros(0), np.zeros(0), 9, True, "x" * (value is None))
        for value in values
    )
    return MultiStart(tuple(solutions), np.zeros(1), np.ones(1), scale)


def findings_of(scenario, runs=20, **deaths):
    """`deaths` has each plan's deaths by region, the baseline's first."""
    findings, random = Findings(scenario), np.random.default_rng(1)
    luck = random.uniform(0.9, 1.1, (runs, len(scenario.regions)))
    for name, by_region in deaths.items():
        plan, result = _plan(scenario, name, random), outcome(scenario, by_region)
        found = PlanFindings(plan, result, _trajectory(scenario, np.array(by_region)))
        findings.plans[name] = found
        if runs:
            set_runs(findings, name, np.round(luck * by_region))
        if name != "baseline":
            found.search = _search(findings, name)
    return findings


def set_runs(findings, name, deaths):
    found, deaths = findings.plans[name], np.array(deaths, float)
    course = found.trajectory
    curves = np.linspace(0.8, 1.2, len(deaths))[:, None, None] * course.infectious.sum(axis=2)
    rest = dict.fromkeys(PlanRuns.__dataclass_fields__, deaths)
    found.runs = PlanRuns(**rest | {"seed": 7, "times": course.times, "infectious": curves})
    if name != "baseline":
        baseline = findings.plans["baseline"].runs
        found.paired = paired_difference(findings.scenario, found.runs, baseline)


def add_robustness(findings, scenario=None, **expected):
    scenario, scores = scenario or findings.scenario, {}
    random = np.random.default_rng(2)
    drawn = {each.key: random.uniform(0.2, 0.4, 32) for each in scenario.uncertainty}
    for name, deaths in expected.items():
        by_region, total = outcome(scenario, deaths).deaths, sum(deaths)
        ranges = (0.99 * total, 1.01 * total), (0.7 * total, 1.3 * total)
        worse, totals = dict.fromkeys(by_region, 0.25), total * drawn[RATE] / 0.3
        scores[name] = UncertainOutcome(total, *ranges, total, by_region, worse, 32, drawn, totals)
    findings.robustness = Robustness(
        scenario, dict.fromkeys(scores, baseline_plan(scenario)), scores
    )


def add_comparison(findings, broken=(), **deaths):
    """`deaths` has those of "none" and of each rule besides the baseline."""
    scenario, baseline = findings.scenario, findings.plans["baseline"]
    outcomes = {name: outcome(scenario, by_region) for name, by_region in deaths.items()}
    outcomes[scenario.baseline] = baseline.outcome
    rules = (scenario.baseline, *(name for name in deaths if name != "none"))
    outcomes["optimized"] = findings.plans["step_pareto"].outcome
    plans, limits = dict.fromkeys(outcomes, baseline.plan), dict.fromkeys(broken, ("a floor",))
    findings.comparison = CompareResult(scenario, outcomes, plans, rules, limits)


def sweep_of(scenario, key, values, constraint="pareto"):
    """Each region has 100 (n + 1) deaths at the nth value, and 10% fewer under the plan."""
    ones, plan = np.ones(len(scenario.regions)), baseline_plan(scenario)
    points = (
        SweepPoint(
            **outcome(scenario, 90 * n * ones).to_json(),
            value=value,
            baseline=outcome(scenario, 100 * n * ones),
            plan=plan,
            failed_starts=0,
        )
        for n, value in enumerate(values, 1)
    )
    return SweepResult(key, constraint, "step", tuple(points))


def frontier_of(findings, largest_loss=0.2):
    fair, free = findings.plans["step_pareto"], findings.plans["step_none"]
    points = (
        FrontierPoint(
            **found.outcome.to_json(),
            allowed_loss=allowed,
            largest_loss=loss,
            shadow_prices=found.search.shadow_prices,
            plan=found.plan,
        )
        for found, allowed, loss in ((fair, 0.0, 0.0), (free, None, largest_loss))
    )
    return FrontierResult(findings.plans["baseline"].outcome, tuple(points))


def _plan(scenario, name, random):
    if name == "baseline":
        return baseline_plan(scenario)
    knots = random.normal(size=(len(scenario.vaccines), 5, *scenario.population.shape))
    plan = spline_plan(scenario, knots)
    return plan if name.startswith("spline") else Plan(plan.shares)


def _trajectory(scenario, deaths):
    times = np.arange(41.0)
    wave = np.sin(times / 14)[:, None] ** 2 * deaths
    infectious = wave[:, :, None] * np.arange(1, len(scenario.variants) + 1)
    so_far = np.outer(times / 40, deaths)
    shape = (*wave.shape, len(scenario.ages), len(scenario.disease.names), 1)
    people = np.broadcast_to(wave[:, :, None, None, None], shape)
    return Trajectory(
        times, infectious, so_far, so_far, people, ("waiting",), scenario.disease.names
    )


def _search(findings, name):
    found, regions = findings.plans[name], findings.scenario.regions
    channel, constraint = name.split("_")
    best = found.outcome.objective
    prices = {region: 0.5 * at for at, region in enumerate(regions) if constraint == "pareto"}
    return OptimizeResult(
        **found.outcome.to_json(),
        scenario=findings.scenario,
        plan=found.plan,
        baseline=findings.plans["baseline"].outcome,
        constraint=constraint,
        channel=channel,
        robust=None,
        starts=(best, best, 1.1 * best),
        failed_starts=1,
        shadow_prices=prices,
        warnings=(),
        multistart=multistart([best, None, 1.1 * best, best]),
    )
