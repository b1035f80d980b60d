"""What should be done, on one page?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pipeline.compiler import compile_scenario
from pipeline.model.draws import draws_of
from pipeline.model.model import Model
from pipeline.model.steps import search_integrator
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import named_plan
from pipeline.plans.table import Allocation, as_plan, files_of
from pipeline.results.advice import advise
from pipeline.results.brief import Brief, SupplyLevel
from pipeline.results.comparison import OPTIMIZED, CompareResult
from pipeline.results.underserved import UnderservedGroup
from pipeline.runtime.defaults import SEED, ConstraintName, EngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import activity
from pipeline.scenario.axes import at
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.effort import is_large
from pipeline.search.find import best_plan
from pipeline.search.options import SearchOptions
from pipeline.studies.compare import side_by_side
from pipeline.studies.levels import scaled
from pipeline.studies.optimize import find_plan
from pipeline.studies.protection import with_costs
from pipeline.studies.uncertainty import search_cases
from pipeline.tasks.runner import Runner

_LEVELS, _FEW_LEVELS = (0.5, 0.75, 1.0, 1.25, 1.5), (0.5, 1.0, 1.5)
# The page gives two figures, which a brief search on as many sets as run side by side can.
_SETS, _GRADIENTS = 8, 45


@activity("Writing the brief")
def brief(
    scenario: ScenarioSource,
    allocation: Allocation | None = None,
    *,
    constraint: ConstraintName = "pareto",
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Brief:
    """One page of advice: a plan, or a simple rule if the plan is not clearly better.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        allocation: The plan, as a file, a DataFrame or a Plan. By default one is searched for,
            which is robust if the scenario has uncertain values.
        constraint, engine, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        pipeline.brief("huth").save("advice")  # advice/brief.html
    """
    scenario = load_scenario(scenario, overrides)
    options, converged = SearchOptions(constraint, engine=engine, seed=seed), True
    with Runner(jobs, scheduler) as runner:
        if allocation is None:
            robust = replace(options, robust="mean") if scenario.uncertainty else options
            found = find_plan(scenario, robust, runner)
            plan, converged = found.plan, found.converged
        else:
            plan = as_plan(scenario, allocation)
        inputs = files_of([allocation])
        comparison = side_by_side(scenario, {OPTIMIZED: plan}, engine, seed, runner, inputs)
        return brief_of(comparison, options, runner, converged)


def brief_of(
    comparison: CompareResult,
    options: SearchOptions,
    runner: Runner,
    converged: bool = True,
    news: Sequence[str] = (),
    underserved: Sequence[UnderservedGroup] | None = None,
) -> Brief:
    """`comparison` has the plan as "optimized". The groups that it underserves may be known."""
    scenario = comparison.scenario
    advice = advise(comparison, OPTIMIZED, options.constraint)
    lever = "supply" if at(scenario.document, "limits", "budget") is None else "budget"
    parts = _FEW_LEVELS if options.quick or is_large(scenario) else _LEVELS
    quick = SearchOptions(
        options.constraint, "step", "slp", 0, _GRADIENTS, seed=options.seed, quick=True
    )
    followed = advice.follow if advice.is_rule else comparison.plans[OPTIMIZED]
    tasks = [_Level(scenario, lever, part, followed, quick) for part in parts]
    records = runner.map(_run_level, tasks, label="levels")
    levels = [SupplyLevel(part, **own) for part, own in zip(parts, records, strict=True) if own]
    if advice.is_rule:
        underserved = ()
    elif underserved is None:
        briefly = replace(options, quick=True)
        underserved = with_costs(scenario, comparison.plans[OPTIMIZED], briefly, runner)
    told = converged, tuple(news), tuple(underserved)
    return Brief(comparison, options.constraint, lever, tuple(levels), *told)


@dataclass(frozen=True, eq=False)
class _Level:
    scenario: Scenario
    lever: str
    part: float
    followed: str | Plan  # a rule, or the plan from which a search begins
    options: SearchOptions


def _run_level(task: _Level) -> dict[str, Any]:
    """Nothing if no plan keeps to the limits at this level."""
    with suppress(InputError, ComputationError):
        scenario = load_scenario(task.scenario, scaled(task.scenario, task.lever, task.part))
        spec, plan = compile_scenario(scenario), task.followed
        cases = search_cases(scenario, _SETS, task.options.seed) if scenario.uncertainty else None
        if isinstance(plan, str):
            plan = named_plan(scenario, plan)
        elif task.part != 1:
            plan = best_plan(spec, task.options, cases, [plan])
        draws = cases or draws_of(spec)
        integrator = search_integrator(spec, named_plan(scenario, scenario.baseline), "auto", draws)
        run = Model(spec, plan.channel, integrator, draws).run(plan, [spec.objective, "deaths"])
        objective, deaths = (
            float(run[name].sum()) / len(draws) for name in (spec.objective, "deaths")
        )
        return {"objective": objective, "deaths": deaths}
    return {}
