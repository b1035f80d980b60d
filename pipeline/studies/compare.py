"""Which rule of priority is best, and how far is it from the best plan?"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import Outcome, limits_broken, score
from pipeline.plans.plan import Plan
from pipeline.plans.programme import BASELINES, BY_CASES
from pipeline.plans.strategies import named_plan, no_vaccine
from pipeline.plans.table import Allocation, as_plan, files_of
from pipeline.results.comparison import NO_VACCINE, OPTIMIZED, CompareResult
from pipeline.runtime.defaults import SEED, ConstraintName, EngineName
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import show
from pipeline.runtime.progress import activity
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.recent_reports import with_any_reports
from pipeline.scenario.scenario import Scenario
from pipeline.studies import optimize as optimum
from pipeline.studies.uncertainty import score_under_uncertainty
from pipeline.tasks.runner import Runner


@activity("Comparing plans")
def compare(
    scenario: ScenarioSource,
    allocations: Allocation | Sequence[Allocation] | Mapping[str, Allocation] = (),
    *,
    optimize: bool = False,
    constraint: ConstraintName = "pareto",
    starts: int | None = None,
    gradients: int | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> CompareResult:
    """Score no vaccine, the baseline, every strategy and your own plans side by side.

    With an [uncertainty] table, it also says how often each is best.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        allocations: Plans as files, DataFrames or Plans. A dict gives them their names.
        optimize: Whether to search for the best plan too, which is named "optimized".
        constraint, starts, gradients: Those of that search; see `optimize`.
        engine, seed, jobs, scheduler, overrides: As for `simulate`.

    Example:
        result = pipeline.compare("campaign")
        result.strategies[result.best_rule].total_deaths
    """
    scenario = with_any_reports(load_scenario(scenario, overrides))
    named = _named(allocations, taken=[NO_VACCINE, OPTIMIZED, "baseline", *rules_of(scenario)])
    plans = {name: as_plan(scenario, each) for name, each in named.items()}
    if optimize:
        options: dict[str, Any] = {"starts": starts, "gradients": gradients, "engine": engine}
        options |= {"seed": seed, "jobs": jobs, "scheduler": scheduler}
        plans[OPTIMIZED] = optimum.optimize(scenario, constraint=constraint, **options).plan
    with Runner(jobs, scheduler) as runner:
        return side_by_side(scenario, plans, engine, seed, runner, files_of(named.values()))


def rules_of(scenario: Scenario) -> list[str]:
    """The baseline, then the strategies; or, if there are none, the other built-in rule.

    The rule by cases comes last, wherever there are reports from before the plans begin.
    """
    others = scenario.programme.strategies or (BASELINES if len(scenario.ages) > 1 else ())
    has_reports = scenario.programme.recent_reports is not None and len(scenario.regions) > 1
    return list(dict.fromkeys([scenario.baseline, *others, *([BY_CASES] if has_reports else [])]))


def side_by_side(
    scenario: Scenario,
    given: Mapping[str, Plan],
    engine: EngineName,
    seed: int,
    runner: Runner,
    inputs: tuple[Path, ...] = (),
    quick: bool = False,
) -> CompareResult:
    scenario = with_any_reports(scenario)
    spec = compile_scenario(scenario)
    rules = rules_of(scenario)
    plans = {NO_VACCINE: no_vaccine(scenario)}
    plans |= {name: named_plan(scenario, name) for name in rules} | dict(given)
    outcomes: dict[str, Outcome] = {name: score(spec, p, engine) for name, p in plans.items()}
    broken = {n: limits_broken(spec, plans[n], outcomes[n]) for n in plans if n != NO_VACCINE}
    scores = {}
    if scenario.uncertainty:
        others = {name: plan for name, plan in plans.items() if name != scenario.baseline}
        drawn = score_under_uncertainty(
            scenario, list(others.values()), engine, seed, runner, quick
        )
        scores = dict(zip([scenario.baseline, *others], drawn, strict=True))
    return CompareResult(
        scenario,
        outcomes,
        plans,
        tuple(rules),
        {name: limits for name, limits in broken.items() if limits},
        {name: scores[name] for name in plans if scores},
        inputs,
    )


def _named(
    allocations: Allocation | Sequence[Allocation] | Mapping[str, Allocation], taken: list[str]
) -> dict[str, Allocation]:
    """A file is called by its name, or by its path where two have the same name."""
    if isinstance(allocations, Mapping):
        pairs = [(str(name), each) for name, each in allocations.items()]
    else:
        listed: list[Any] = [allocations]
        if isinstance(allocations, Iterable) and not isinstance(allocations, str | pd.DataFrame):
            listed = list(allocations)
        paths = [
            each if isinstance(each, str | os.PathLike) else f"plan {number}"
            for number, each in enumerate(listed, start=1)
        ]
        short = [Path(path).name for path in paths]
        names = short if len(set(short)) == len(short) else map(str, paths)
        pairs = list(zip(names, listed, strict=True))
    for name, _ in pairs:
        if name in taken:
            raise InputError(f"The name {show(name)} is that of a strategy; give the plan another.")
    return dict(pairs)
