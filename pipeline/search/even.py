"""The second stage of an even plan: the least objective that keeps its smallest gain."""

from dataclasses import replace

import numpy as np

from pipeline.optimizer.problem import Solution
from pipeline.search.goal import OUT_OF_REACH
from pipeline.search.search import Search
from pipeline.tasks.runner import Runner

# Unless some region gains this much more than the least, the gain has settled the whole plan.
_ROOM = 1e-3
# This part of the gain is given up, so that its limits can be met with a margin.
_GIVE = 1e-4


def with_least_objective(search: Search, even: Solution, runner: Runner | None) -> Solution:
    """The first stage weighs the objective too little to take it all the way."""
    problem, goal = search.problem, search.problem.goal
    room = -even.constraints[: goal.fair] * goal.scales / goal.sizes
    if not (room[goal.has_burden] > _ROOM).any():
        return even
    gain = max((1 - _GIVE) * float(even.x[-1]) - 2 * OUT_OF_REACH, 0)
    method = search.methods[0]
    assert method != "fides"  # It takes no constraints, so no plan is searched with it.
    options = replace(search.options, constraint="pareto", optimizer=method)
    draws = search.recipe.draws if search.robust else None
    second = Search(search.spec, options, draws, -gain, search.baseline)
    (found,) = second.solve(runner, [second.start_from(problem.plan(even.x))], only_guesses=True)
    if not found.feasible:
        return even
    unit = goal.objective_weight * goal.objective_scale
    found = found.in_units(lambda x: np.append(x, gain), unit, goal.value(0, gain))
    if found.objective >= even.objective:
        return even
    # Prices stay those of the gain.
    kept = replace(found, multipliers=even.multipliers, priced=even.priced)
    return replace(kept.after(even), converged=even.converged and found.converged)
