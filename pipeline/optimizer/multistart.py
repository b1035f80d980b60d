"""Many local searches, each a task of its own, gathered as a pyPESTO result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from pipeline.optimizer.lagrangian import Effort, Problem, Solution, approach, solve
from pipeline.runtime.errors import ComputationError, InputError, check_seed
from pipeline.runtime.files import atomic_path
from pipeline.tasks.runner import Runner

MAX_STARTS = 10_000


class Recipe(Protocol):
    """A frozen dataclass of plain values, from which a worker builds the problem."""

    def problem(self) -> Problem: ...


@dataclass(frozen=True, eq=False)
class Start:
    recipe: Recipe
    x0: np.ndarray
    effort: Effort
    multipliers: np.ndarray | None = None
    # Cheaper likenesses of the problem, with the same x and constraints, to pass through first.
    warm_ups: tuple[tuple[Recipe, Effort], ...] = ()


def start_generators(seed: int, count: int) -> list[np.random.Generator]:
    """A stream for each start, so that asking for more starts keeps the earlier ones."""
    if not 1 <= count <= MAX_STARTS:
        raise InputError(f"starts is {count}; it must be between 1 and {MAX_STARTS:,}.")
    check_seed(seed)
    return [np.random.default_rng([seed, number]) for number in range(count)]


def run_start(start: Start) -> dict[str, Any]:
    x, multipliers = start.x0, start.multipliers
    for recipe, effort in start.warm_ups:
        # A likeness that breaks down only costs its head start.
        with suppress(ComputationError):
            x, multipliers = approach(recipe.problem(), x, effort, multipliers)
    return asdict(solve(start.recipe.problem(), x, start.effort, multipliers))


def run_starts(starts: Sequence[Start], runner: Runner, label: str = "starts") -> list[Solution]:
    """A solution for each start, in order. One that broke down has its `error` set."""
    records: list[Any] = runner.map(run_start, starts, label=label)
    return [Solution(**record) for record in records]


@dataclass(frozen=True, eq=False)
class MultiStart:
    """Every start of one problem. Objectives times `scale` are in the user's units."""

    solutions: tuple[Solution, ...]
    lower: np.ndarray
    upper: np.ndarray
    scale: float = 1.0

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
        import pypesto

        result = pypesto.Result(pypesto.Problem(pypesto.Objective(), self.lower, self.upper))
        for number, solution in enumerate(self.solutions):
            if solution.feasible:
                value, flag = solution.objective * self.scale, int(not solution.converged)
                message = "Converged" if solution.converged else "Stopped at the gradient limit"
            else:
                value, flag, message = np.inf, -1, solution.error or "No feasible point found"
            start = pypesto.OptimizerResult(
                id=str(number),
                x=solution.x,
                fval=value,
                n_fval=solution.gradients,
                n_grad=solution.gradients,
                exitflag=flag,
                message=message,
                optimizer="Augmented Lagrangian around L-BFGS-B",
            )
            start.free_indices = np.arange(len(self.lower))
            result.optimize_result.append(start, sort=False)
        result.optimize_result.sort()
        return result

    def write_hdf5(self, path: Path) -> None:
        from pypesto.store import write_result

        with atomic_path(path) as draft:
            write_result(self.to_pypesto(), str(draft), problem=True, optimize=True)
