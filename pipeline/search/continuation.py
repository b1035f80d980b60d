"""A row of related problems, each of which also starts from its neighbours' plans."""

from collections.abc import Sequence

import numpy as np

from pipeline.optimizer.multistart import Start, run_starts
from pipeline.optimizer.problem import Solution
from pipeline.optimizer.tuning import TUNING
from pipeline.runtime.errors import InputError
from pipeline.search.effort import budget_for
from pipeline.search.find import step_start
from pipeline.search.search import Search
from pipeline.tasks.runner import Runner


def search_row(searches: Sequence[Search], runner: Runner) -> list[list[Solution]]:
    """Every solution found for each search. Quick searches keep to their own starts."""
    if any(search.logistics.programme.campaigns for search in searches):
        raise InputError(
            "A sweep or frontier cannot keep to limits.campaigns. Set that key to false, or "
            "optimise each value in turn."
        )
    solutions: list[list[Solution]] = [[] for _ in searches]
    best = np.full(len(searches), np.inf)

    def run(pending: list[tuple[int, Start]]) -> dict[int, Solution]:
        """Gives the new best solution of each search that gained."""
        improved = {}
        found = run_starts([start for _, start in pending], runner)
        for (at, _), ended in zip(pending, found, strict=True):
            solutions[at].append(solution := searches[at].adopt(ended))
            if solution.feasible and solution.objective < best[at] - TUNING.worth_passing_on:
                best[at], improved[at] = solution.objective, solution
        return improved

    waves = list(enumerate(_waves(search, at, runner) for at, search in enumerate(searches)))
    improved = run([(at, start) for at, (first, _) in waves for start in first])
    apart = [(at, rest) for at, (_, rest) in waves if not searches[at].agree(solutions[at])]
    improved |= run([(at, start) for at, rest in apart for start in rest])
    for _ in range(0 if searches[0].options.quick else TUNING.row_passes):
        improved = run(
            [
                (to, searches[to].start_from(searches[at].problem.plan(solution.x)))
                for at, solution in improved.items()
                for to in (at - 1, at + 1)
                if 0 <= to < len(searches) and _alike(searches[at], searches[to])
            ]
        )
    return solutions


def _waves(search: Search, place: int, runner: Runner) -> tuple[list[Start], list[Start]]:
    """The starts to make at once, and those that are needed only if these do not agree."""
    options, seed = search.options, search.options.seed + place
    count = budget_for(search.logistics, options.quick).row_starts
    count = count if options.starts is None else options.starts
    if from_steps := step_start(search, runner, starts=count):
        return from_steps, []
    if len(search.methods) == 1 or options.starts is not None or options.quick:
        return search.own_starts(count, seed), []
    first, slow, *others = search.own_starts(count + 1, seed)
    return [first, *others], [slow]


def _alike(one: Search, other: Search) -> bool:
    return one.problem.variables.shape == other.problem.variables.shape
