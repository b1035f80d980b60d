"""Many local searches, each a task of its own, whatever their method."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from pipeline.optimizer import hdf5, lagrangian, slp, trust_region
from pipeline.optimizer.problem import Effort, Minimisation, Progress, Solution
from pipeline.runtime.errors import ComputationError, InputError, check_seed
from pipeline.tasks.runner import Runner

MAX_STARTS = 10_000
_METHODS = {"lbfgsb": lagrangian, "slp": slp, "fides": trust_region}


class Recipe(Protocol):
    """A frozen dataclass of plain values, from which a worker builds the problem."""

    def problem(self) -> Minimisation: ...


@dataclass(frozen=True, eq=False)
class Start:
    recipe: Recipe
    x0: np.ndarray
    effort: Effort
    multipliers: np.ndarray | None = None
    # Cheaper versions of the problem, with the same x and constraints, to pass through first.
    warm_ups: tuple[tuple[Recipe, Effort], ...] = ()


def start_generators(seed: int, count: int) -> list[np.random.Generator]:
    """A stream for each start, so that asking for more starts keeps the earlier ones."""
    if not 1 <= count <= MAX_STARTS:
        raise InputError.about(f"`starts` is {count}; it must be between 1 and {MAX_STARTS:,}.")
    check_seed(seed)
    return [np.random.default_rng([seed, number]) for number in range(count)]


def solve_start(start: Start) -> Solution:
    x, multipliers, progress = start.x0, start.multipliers, Progress()
    for recipe, effort in start.warm_ups:
        # A warm-up that breaks down only costs its head start.
        with suppress(ComputationError):
            approach = _METHODS[effort.method].approach
            x, multipliers = approach(recipe.problem(), x, effort, multipliers, progress)
    solve = _METHODS[start.effort.method].solve
    return solve(start.recipe.problem(), x, start.effort, multipliers, progress)


def run_start(start: Start) -> dict[str, Any]:
    return vars(solve_start(start))


def run_starts(
    starts: Sequence[Start], runner: Runner | None, label: str = "starts"
) -> list[Solution]:
    """A solution for each start, in order. One that broke down has its `error` set.

    Without a runner they run here, and nothing is saved.
    """
    if runner is None:
        return [solve_start(start) for start in starts]
    records: list[Any] = runner.map(run_start, starts, label=label)
    return [Solution(**record) for record in records]


@dataclass(frozen=True, eq=False)
class MultiStart:
    """Every start of one problem. Objectives times `scale` are in the user's units."""

    solutions: tuple[Solution, ...]
    lower: np.ndarray
    upper: np.ndarray
    scale: float = 1.0
    names: Sequence[str] = field(default=(), repr=False)  # of the entries of x
    scales: Sequence[str] = field(default=(), repr=False)  # lin, log or log10; by default lin

    @property
    def ranked(self) -> list[Solution]:
        """The feasible solutions, best first."""
        feasible = (solution for solution in self.solutions if solution.feasible)
        return sorted(feasible, key=lambda solution: solution.objective)

    @property
    def failed(self) -> int:
        return len(self.solutions) - len(self.ranked)

    def to_pypesto(self) -> Any:
        """A `pypesto.Result`. Failed starts are kept, with an infinite value and the cause."""
        return hdf5.to_pypesto(self)

    def write_hdf5(self, path: Path) -> None:
        """The same, as a file for `pypesto.store.read_result`."""
        hdf5.write(self, path)
