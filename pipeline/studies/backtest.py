"""What is it worth to plan again as reports arrive?"""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral

import numpy as np
import pandas as pd

from pipeline.compiler import compile_scenario
from pipeline.fitting.belief import ENOUGH, prior_belief
from pipeline.fitting.settings import Series
from pipeline.model.draws import draws_of
from pipeline.model.sampling import as_changes, even_quantiles, joint_count, values_at
from pipeline.plans.strategies import baseline_of
from pipeline.results.backtest import WAYS, BacktestResult
from pipeline.runtime.defaults import SEED, TRUTHS, ConstraintName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import activity, log
from pipeline.scenario.fit import settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.find import best_plan
from pipeline.search.options import SearchOptions
from pipeline.studies.replanning import REPORT_DAYS, Trial, revision_days, run_trial
from pipeline.tasks.runner import Runner

MAX_TRUTHS = 1000
DISPERSION = 30.0
_ROBUST_DRAWS = 16


@activity("Backtesting")
def backtest(
    scenario: ScenarioSource,
    every: float,
    *,
    truths: int = TRUTHS,
    constraint: ConstraintName = "pareto",
    dispersion: float | None = None,
    gradients: int | None = None,
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> BacktestResult:
    """Measure what planning again is worth, on truths drawn from the [uncertainty] table.

    Under each truth, noisy weekly reports come in. A planner who sees only those fits the
    uncertain values to them, and plans the remaining days again.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario. The reports are the `series`
            of its [fit] table, or else infections.
        every: Days between one plan and the next.
        truths: How many to draw.
        constraint: That of every plan; see `optimize`. A revision is held to the plan in force.
        dispersion: The r of the reports' negative binomial noise; by default `fit.dispersion`,
            or 30. Less is noisier.
        gradients, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        rate = {"uncertainty": {"disease.transmission_rate": {"uniform": [0.22, 0.38]}}}
        pipeline.backtest("huth", 14, constraint="none", overrides=rate).expected_total_deaths
    """
    scenario = load_scenario(scenario, overrides)
    options = SearchOptions(constraint, gradients=gradients, seed=seed)
    with Runner(jobs, scheduler) as runner:
        result = run_backtest(scenario, every, truths, options, runner, dispersion)
    for warning in result.warnings:
        log.warning("%s", warning)
    return result


def run_backtest(
    scenario: Scenario,
    every: float,
    truths: int,
    options: SearchOptions,
    runner: Runner,
    dispersion: float | None = None,
) -> BacktestResult:
    _check(scenario, every, truths, dispersion)
    spec = compile_scenario(scenario)
    fit = settings_of(scenario)
    every_infection = Series("infections", "infections", (1.0,) * len(scenario.regions))
    series = fit.series if "series" in scenario.document.get("fit", {}) else (every_infection,)
    dispersion = dispersion or fit.dispersion or DISPERSION

    generator = np.random.default_rng([options.seed, 3])
    drawn, spare_rows = _truths(scenario, truths, generator)
    prior = prior_belief(spec, spare_rows, generator)
    options = replace(options, optimizer="slp", engine="kernel", starts=options.starts or 2)
    draws = draws_of(spec, prior.likely(_ROBUST_DRAWS))
    plans = {"baseline": baseline_of(scenario)}
    plans["nominal"] = best_plan(spec, options, runner=runner)
    warnings = []
    try:
        plans["robust"] = best_plan(spec, options, draws, runner=runner)
    except ComputationError:
        if plans["baseline"].rule is None or not draws.other_logistics:
            raise
        plans["robust"] = plans["baseline"]
        warnings.append(
            "The baseline adapts to each draw's supply and uptake, and no fixed plan was found "
            "that keeps the constraint against it. It stands in for the robust plan."
        )
    trials = [
        Trial(scenario, options, plans, prior, series, dispersion, every, truth, number)
        for number, truth in enumerate(drawn)
    ]
    records = runner.map(run_trial, trials, label="truths")

    if thin := sum(record["least_sample"] < ENOUGH for record in records):
        warnings.append(
            f"Under {thin} of {truths} truths, at some revision few of the planner's draws fitted "
            "the reports. Planning again may be worth more than this shows."
        )
    if failures := sum(record["failures"] for record in records):
        warnings.append(
            f"{failures} revisions found no plan within the limits, and kept the one in force."
        )
    if beyond := sum(record["beyond_limits"] for record in records):
        warnings.append(
            f"Under {beyond} of {truths} truths, even foresight found no plan within the limits. "
            "There it is counted as doing what planning again did."
        )
    return BacktestResult(
        scenario,
        every,
        options.constraint,
        dispersion,
        tuple(each.name for each in series),
        pd.DataFrame(drawn),
        {way: np.array([record[way] for record in records]) for way in WAYS},
        tuple(warnings),
    )


def _check(scenario: Scenario, every: float, truths: int, dispersion: float | None) -> None:
    if not scenario.uncertainty:
        raise InputError(
            f"{scenario.name} has no [uncertainty] table, from which a backtest draws its truths. "
            'Add one, such as "disease.r0" = { uniform = [2.2, 3.8] }.'
        )
    if not (isinstance(truths, Integral) and 1 <= truths <= MAX_TRUTHS):
        raise InputError.about(
            f"`truths` is {truths}; it must be whole, and between 1 and {MAX_TRUTHS:,}."
        )
    if dispersion is not None and not 0.01 <= dispersion <= 1e9:
        raise InputError.about(f"`dispersion` is {dispersion:g}; it must be between 0.01 and 1e9.")
    left = scenario.days - scenario.plan_start
    if not (1 <= every < left and revision_days(scenario, every)):
        raise InputError.about(
            f"`every` is {every:g}; it must be at least 1, and leave a revision within the "
            f"{left:g} days that are planned. The first report comes after {REPORT_DAYS}."
        )


def _truths(
    scenario: Scenario, count: int, generator: np.random.Generator
) -> tuple[list[dict[str, object]], np.ndarray]:
    """The middles of equally likely strata; and the joint draws that are left for the planner."""
    joint = joint_count(scenario.uncertainty)
    if 0 < joint < 2 * count:
        raise InputError.about(
            f"`truths` is {count}, but there are only {joint} joint draws, and half must be left "
            "for the planner, who may not have the truth among its own."
        )
    rows = generator.permutation(joint)
    strata = even_quantiles(scenario.uncertainty, count, generator).argsort(axis=0).argsort(axis=0)
    strata = strata[strata[:, 0].argsort()] if strata.size else strata
    drawn = values_at(scenario.uncertainty, (strata + 0.5) / count, rows[:count])
    return as_changes(drawn), rows[count:]
