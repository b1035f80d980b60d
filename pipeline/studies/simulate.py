"""What does this plan lead to?"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import Outcome, horizon_warnings, limits_broken, score
from pipeline.model.steps import scoring_integrator
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.plans.table import as_plan, files_of
from pipeline.results.simulation import SimulateResult
from pipeline.runtime.defaults import SAMPLES, SEED, EngineName, Method
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.runtime.progress import activity, log
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.studies.uncertainty import score_under_uncertainty
from pipeline.tasks.runner import Runner


@activity("Simulating")
def simulate(
    scenario: ScenarioSource,
    allocation: str | Path | pd.DataFrame | Plan | None = None,
    *,
    method: Method = "ode",
    samples: int | None = None,
    tau: float | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> SimulateResult:
    """Score a plan: its deaths, infections and doses, and its daily `course`.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        allocation: The plan, as a file, a DataFrame or a Plan; by default, the baseline.
        method: "ode", or for stochastic runs "tau" (leaping) or "ssa" (Gillespie's exact method).
        samples: How many stochastic runs; 500 by default.
        tau: Leap by this fixed step, as the thesis does.
        engine: What integrates the model: "auto", "amici" or "kernel".
        seed: The same seed gives the same result, for any `jobs`.
        jobs: Cores to use; all by default.
        scheduler: The address of a Dask scheduler to send the runs to.
        overrides: Scenario values to change, by dotted key.

    Example:
        result = pipeline.simulate("campaign", overrides={"disease.r0": 2.5})
        result.peak["H"], result.plot("stages")
    """
    if method not in ("ode", "tau", "ssa"):
        raise InputError.about(f"`method` is {method!r}; it must be ode, tau or ssa.")
    if method == "ode" and (samples is not None or tau is not None):
        raise InputError.about('`samples` and `tau` are for stochastic runs; add `method="tau"`.')
    scenario = load_scenario(scenario, overrides)
    spec, baseline = compile_scenario(scenario), baseline_of(scenario)
    plan = baseline if allocation is None else as_plan(scenario, allocation)
    given, inputs = allocation is not None, files_of([allocation])
    with Runner(jobs, scheduler) as runner:
        if method != "ode":
            if scoring_integrator(spec, engine).engine == engine == "amici":
                log.warning("AMICI has no stochastic methods, so these runs use the kernel.")
            samples = SAMPLES if samples is None else samples
            compared = [plan, baseline] if given else [plan]
            result = _stochastic(scenario, compared, method, samples, tau, seed, runner)
            _warn_of_limits(scenario, plan, result)
            return replace(result, inputs=inputs)
        outcome = score(spec, plan, engine)
        _warn_of_limits(scenario, plan, outcome)
        scores = []
        if given:
            for warning in horizon_warnings(scenario, outcome, score(spec, baseline, engine)):
                log.warning("%s", warning)
        if scenario.uncertainty:
            others = [plan] if given else []  # the baseline is always scored, and comes first
            scores = score_under_uncertainty(scenario, others, engine, seed, runner)
    return SimulateResult(
        **outcome.to_json(),
        uncertainty=scores[-1] if scores else None,
        baseline_uncertainty=scores[0] if scores[1:] else None,
        scenario=scenario,
        plan=plan,
        engine=engine,
        given=given,
        inputs=inputs,
    )


def _warn_of_limits(scenario: Scenario, plan: Plan, outcome: Outcome) -> None:
    if broken := limits_broken(compile_scenario(scenario), plan, outcome):
        log.warning("This plan breaks %s; it is scored as it stands.", listing(broken))


def _stochastic(
    scenario: Scenario,
    plans: list[Plan],
    method: Method,
    samples: int,
    tau: float | None,
    seed: int,
    runner: Runner,
) -> SimulateResult:
    from pipeline.model.stochastic import paired_difference, run_plan

    runs, *baseline = (
        run_plan(
            compile_scenario(scenario),
            plan,
            method=method,
            samples=samples,
            tau=tau,
            seed=seed,
            runner=runner,
        )
        for plan in plans
    )

    def by_region(values: np.ndarray) -> dict[str, float]:
        return dict(zip(scenario.regions, values.tolist(), strict=True))

    index = pd.MultiIndex.from_product(
        [range(1, samples + 1), scenario.regions], names=["run", "region"]
    )
    columns = {"deaths": runs.deaths.ravel(), "still_infectious": runs.still_infectious.ravel()}
    paired = paired_difference(scenario, runs, baseline[0]).reset_index() if baseline else None
    ddof = min(1, samples - 1)
    return SimulateResult(
        **runs.mean.to_json(),
        table=pd.DataFrame(columns, index).reset_index(),
        total_deaths_sd=float(runs.deaths.sum(axis=1).std(ddof=ddof)),
        deaths_sd=by_region(runs.deaths.std(axis=0, ddof=ddof)),
        paired=paired,
        scenario=scenario,
        plan=plans[0],
        given=len(plans) > 1,
    )
