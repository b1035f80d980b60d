"""A row of related problems, each of which also starts from its neighbours' plans."""

from collections.abc import Sequence

import numpy as np

from pipeline.optimizer.multistart import Start, run_starts
from pipeline.optimizer.problem import Solution
from pipeline.optimizer.tuning import TUNING
from pipeline.search.effort import budget_for
from pipeline.search.find import step_start
from pipeline.search.search import Search
from pipeline.tasks.runner import Runner


def search_row(searches: Sequence[Search], runner: Runner) -> list[list[Solution]]:
    """Every solution found for each search. Quick searches keep to their own starts."""
    solutions: list[list[Solution]] = [[] for _ in searches]
    best = np.full(len(searches), np.inf)
    pending = [
        (at, start) for at, search in enumerate(searches) for start in _first(search, at, runner)
    ]
    for _ in range(1 if searches[0].options.quick else TUNING.row_passes):
        improved: dict[int, Solution] = {}
        found = run_starts([start for _, start in pending], runner)
        for (at, _), ended in zip(pending, found, strict=True):
            solutions[at].append(solution := searches[at].adopt(ended))
            if solution.feasible and solution.objective < best[at] - TUNING.worth_passing_on:
                best[at], improved[at] = solution.objective, solution
        pending = [
            (to, searches[to].start_from(searches[at].problem.plan(solution.x)))
            for at, solution in improved.items()
            for to in (at - 1, at + 1)
            if 0 <= to < len(searches) and _alike(searches[at], searches[to])
        ]
    return solutions


def _first(search: Search, place: int, runner: Runner) -> list[Start]:
    options = search.options
    count = budget_for(search.logistics, options.quick).row_starts
    count = count if options.starts is None else options.starts
    return step_start(search, runner, starts=count) or search.own_starts(
        count, options.seed + place
    )


def _alike(one: Search, other: Search) -> bool:
    return one.problem.variables.shape == other.problem.variables.shape
