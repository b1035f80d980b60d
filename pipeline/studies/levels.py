"""What would a larger or smaller budget, or supply, buy?"""

import math
from collections.abc import Sequence

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import score
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of, no_vaccine
from pipeline.results.levels import LevelPoint, LevelsResult
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import dotted
from pipeline.runtime.progress import log
from pipeline.runtime.wording import count
from pipeline.scenario.axes import at
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.continuation import search_row
from pipeline.search.options import SearchOptions, obstacle
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner


def own_level(scenario: Scenario, over: str) -> float:
    """The scenario's doses to come, or its budget. Without a budget, what those doses cost."""
    programme = scenario.programme
    if over == "budget" and not programme.dose_costs.any():
        raise InputError(f"{scenario.name} has no budget to vary: no vaccine has a price or a fee.")
    if not scenario.supply.any():
        raise InputError(f"{scenario.name} has no deliveries left, so there is nothing to vary.")
    if over == "supply":
        return float(scenario.supply.sum())
    return sum(programme.budget) or float(programme.dose_costs @ scenario.supply.sum(axis=1))


def scaled(scenario: Scenario, over: str, part: float) -> dict[str, object]:
    """Overrides for this part of `own_level`. Doses that arrived before the plan begins stay."""
    if over == "budget":
        budget = scenario.programme.budget
        if len(budget) > 1 and any(budget):
            return {"limits.budget": part * np.array(budget)}
        return {"limits.budget": part * own_level(scenario, over)}
    ahead = np.diff(scenario.plan_edges) / np.diff(scenario.boundaries)
    changes: dict[str, object] = {}
    for name, daily in zip(scenario.vaccines, scenario.doses_per_day, strict=True):
        if (given := at(scenario.document, "vaccines", name, "doses_per_day")) is not None:
            unscaled = daily / (at(scenario.document, "vaccines", name, "supply_scale") or 1)
            key = dotted(("vaccines", name, "doses_per_day"))
            changes[key] = unscaled * (1 + (part - 1) * ahead) if daily.any() else given
    return changes


def run_levels(
    scenario: Scenario,
    over: str,
    levels: Sequence[float] | int,
    options: SearchOptions,
    runner: Runner,
) -> LevelsResult:
    """So many `levels` are spaced evenly between 0 and twice the scenario's own."""
    own = own_level(scenario, over)
    if why := obstacle(scenario, options):
        raise InputError(why)
    if isinstance(levels, int):
        levels = [own * (2 * step / (levels + 1)) for step in range(1, levels + 1)]
    if bad := [level for level in levels if not 0 < level < math.inf]:
        raise InputError.about(f"`levels` has {bad[0]:g}; each must be a finite number above 0.")
    searches, failures = {}, {}
    for level in sorted(set(levels)):
        try:
            varied = load_scenario(scenario, scaled(scenario, over, level / own))
            searches[level] = Search(compile_scenario(varied), options)
        except InputError as error:  # such as a floor that this level cannot meet
            failures[count(level)] = str(error)
    row = search_row(list(searches.values()), runner) if searches else []
    points: list[LevelPoint] = []
    for (level, search), solutions in zip(searches.items(), row, strict=True):
        verifier = Verifier(search)
        try:
            found = verifier.conclude(solutions, runner)
        except ComputationError as error:
            failures[count(level)] = str(error)
            continue
        plan = _better(verifier, found.plan, points[-1]) if points else found.plan
        outcome = verifier.outcome(plan).to_json()
        points.append(LevelPoint(**outcome, level=level, plan=plan, converged=found.converged))
    spec, plans = compile_scenario(scenario), (no_vaccine(scenario), baseline_of(scenario))
    none, baseline = (score(spec, plan, options.engine) for plan in plans)
    result = LevelsResult(
        scenario, over, options.constraint, none, baseline, tuple(points), failures
    )
    if not points:
        result.raise_failures()
    if not (options.quick or all(point.converged for point in points)):
        log.warning("The search has not converged at every level; more gradients may lower some.")
    return result


def _better(verifier: Verifier, plan: Plan, below: LevelPoint) -> Plan:
    """What a lower level can afford, a higher one can too; so the curve should not rise."""
    objective = verifier.outcome(plan).objective
    if objective <= below.objective:
        return plan
    verdict = verifier.check(below.plan)
    return below.plan if not verdict.broken and verdict.metrics.objective < objective else plan
