"""What would it cost to protect the groups that a plan leaves out?"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import score
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import Plan
from pipeline.results.underserved import UnderservedGroup, underserved_groups
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import dotted
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner

# Each takes a search, so only the largest shortfalls get a cost.
MOST_COSTED = 6


def with_costs(
    scenario: Scenario, plan: Plan, options: SearchOptions, runner: Runner, best: Plan | None = None
) -> list[UnderservedGroup]:
    """The groups that `plan` underserves, each with the cost of a floor for it alone.

    Costs are at the scenario's own values, against the `best` plan for those; by default `plan`.
    """
    groups, best = underserved_groups(scenario, plan), best or plan
    # A floor would have a scenario in shares planned in doses, which is another model.
    if not groups or scenario.programme.sends_all_supply:
        return groups
    options = replace(options, channel="step", optimizer="slp", starts=0, robust=None, samples=None)
    tasks = [_Floored(scenario, each, best, options) for each in groups[:MOST_COSTED]]
    records = runner.map(_search_with_floor, tasks, label="floors")
    free = score(compile_scenario(scenario), best, options.engine)
    for at, record in enumerate(records):
        if record:
            cost, deaths = (
                record["objective"] - free.objective,
                record["deaths"] - free.total_deaths,
            )
            groups[at] = replace(groups[at], cost=float(cost), deaths_change=float(deaths))
    return groups


@dataclass(frozen=True, eq=False)
class _Floored:
    scenario: Scenario
    group: UnderservedGroup
    plan: Plan  # from which the search begins
    options: SearchOptions


def _search_with_floor(task: _Floored) -> dict[str, float]:
    """Nothing if the baseline sets no floor that holds in every round, or no plan meets it."""
    s, name = task.scenario, task.group.group
    floor = np.array(list(task.group.floor.values()))
    if not floor.any():
        return {}
    floor = np.maximum(floor, s.programme.coverage.get(name, 0))
    by_region = dict(zip(s.regions, floor.tolist(), strict=True))
    with suppress(InputError, ComputationError):
        floored = load_scenario(s, {dotted(("limits", "coverage", name)): by_region})
        search = Search(compile_scenario(floored), task.options)
        verifier, plan = Verifier(search), task.plan
        if broken_limits(floored, plan):
            plan = verifier.conclude(search.solve(None, [search.start_from(plan)]), None).plan
        outcome = verifier.outcome(plan)
        return {"objective": outcome.objective, "deaths": outcome.total_deaths}
    return {}
