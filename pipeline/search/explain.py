"""Why a search found no plan that keeps to every limit, and what to do about it."""

from collections.abc import Sequence

import numpy as np

from pipeline.optimizer.problem import Solution
from pipeline.runtime.wording import counted, joined, number
from pipeline.search.problem import AllocationProblem
from pipeline.search.search import Search

_MOST_NAMED = 12


def why_no_plan(
    search: Search, solutions: Sequence[Solution], refused: list[str], baseline_breaks: list[str]
) -> str:
    """`refused` says what the check found in each start that had seemed to keep every limit."""
    problem, ended = search.problem, [each for each in solutions if not each.error]
    fairness, in_the_way = problem.names[: problem.goal.fair], []
    if refused:
        lines = [f"The best plan found was refused. {refused[0]}."]
    else:
        closest = min(ended, key=lambda solution: solution.constraints.max(initial=0))
        missed = list(dict.fromkeys(problem.names[closest.constraints > 0]))
        binding = problem.names[closest.multipliers > 1e-3 * closest.multipliers.max()]
        in_the_way = list(dict.fromkeys([*missed, *binding]))
        lines = [
            f"No start met every limit. The closest plan breaks {joined(missed, _MOST_NAMED)}."
        ]
        if others := in_the_way[len(missed) :]:
            lines.append(f"It is held back by {joined(others, _MOST_NAMED)}.")
        planners = set(problem.names[len(fairness) : problem.on_model])
        lines += _least_found(problem, ended, [name for name in missed if name in planners])
    if baseline_breaks:
        advice = f"The baseline itself breaks {joined(baseline_breaks, _MOST_NAMED)}; relax that"
        if set(in_the_way) & set(fairness):
            advice += f", or drop the constraint on regions' {counted(search.spec.fairness)}"
    elif search.options.channel == "spline":
        advice = "Try more gradients or starts, or the step channel"
    else:
        advice = "Try more gradients or starts"
    return " ".join([*lines, f"{advice}."])


def _least_found(problem: AllocationProblem, ended: list[Solution], names: list[str]) -> list[str]:
    """Such as "The least peak found is 1,300 people in H in North, on day 60, against..."."""
    constraints, logistics, lines = problem.goal.constraints, problem.recipe.spec.logistics, []
    found = [problem.metrics(problem.plan(each.x)).readings for each in ended if names]
    for name in names[:_MOST_NAMED]:
        rows = np.flatnonzero(constraints.names == name)
        least = found[np.argmin([each.values[rows].max() for each in found])]
        row = rows[least.values[rows].argmax()]
        day = problem.times[int(np.median(least.at[:, row]))]
        date = logistics.date_of(np.ceil(day) - 1)
        lines.append(
            f"The least peak found is {number(least.values[row])} "
            f"{counted(constraints.measures[row])} in {logistics.regions[constraints.regions[row]]}"
            f", on day {day:g}{f' ({date})' if date else ''}, against a limit of "
            f"{number(constraints.at_most[row])}."
        )
    return lines
