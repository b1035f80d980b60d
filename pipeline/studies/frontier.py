"""What does fairness cost, and what does each level of the budget or the supply buy?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, get_args, overload

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.optimizer.problem import Solution
from pipeline.results.frontier import FrontierPoint, FrontierResult
from pipeline.results.levels import LevelsResult
from pipeline.runtime.defaults import (
    SEED,
    ChannelName,
    ConstraintName,
    EngineName,
    FrontierOver,
    OptimizerName,
)
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.runtime.progress import activity, log
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.continuation import search_row
from pipeline.search.options import SearchOptions
from pipeline.search.prices import shadow_prices
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.studies.levels import run_levels
from pipeline.tasks.runner import Runner

MAX_POINTS = 200


@overload
def frontier(
    scenario: ScenarioSource, *, over: Literal["budget", "supply"], **options: Any
) -> LevelsResult: ...


@overload
def frontier(
    scenario: ScenarioSource, *, over: Literal["fairness"] = ..., **options: Any
) -> FrontierResult: ...


@activity("Tracing the frontier")  # type: ignore[misc]  # The overloads leave its keywords unnamed.
def frontier(
    scenario: ScenarioSource,
    *,
    over: FrontierOver = "fairness",
    points: int = 9,
    levels: Sequence[float] | None = None,
    constraint: ConstraintName | None = None,
    channel: ChannelName = "step",
    optimizer: OptimizerName = "auto",
    starts: int | None = None,
    gradients: int | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> FrontierResult | LevelsResult:
    """Trace the best total as regions may lose more, or as the budget or the supply grows.

    Args:
        scenario: A TOML file, a bundled name, or a loaded scenario.
        over: "fairness" lets the allowed loss grow from 0 to what the unrestricted plan takes.
            "budget" and "supply" give a LevelsResult.
        points: Points on the curve. Levels lie evenly between 0 and twice the scenario's own.
        levels: Budgets, or totals of doses still to be delivered, to try instead.
        constraint: At each level; see `optimize`. By default "none", as a small budget cannot
            match the baseline in every region.
        starts: Fresh starts at each point.
        channel, optimizer, gradients, engine, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        frontier("huth", points=5).price_of_fairness
    """
    scenario = load_scenario(scenario, overrides)
    if over not in get_args(FrontierOver):
        raise InputError.about(f"`over`: {not_one_of(str(over), get_args(FrontierOver))}")
    options = SearchOptions(
        constraint or "none", channel, optimizer, starts, gradients, engine=engine, seed=seed
    )
    with Runner(jobs, scheduler) as runner:
        if over != "fairness":
            return run_levels(scenario, over, _levels(levels, points), options, runner)
        if levels is not None or constraint is not None:
            raise InputError.about("`levels` and `constraint` need `over` to be budget or supply.")
        return run_frontier(scenario, points, replace(options, constraint="pareto"), runner)


def _levels(levels: Sequence[float] | None, points: int) -> list[float] | int:
    if levels is None:
        _check_points(points)
        return int(points)
    try:
        listed = [float(level) for level in np.ravel(levels)]
    except (TypeError, ValueError) as error:
        raise InputError.about("`levels` must be numbers, such as 1e6,2e6.") from error
    if not 1 <= len(listed) <= MAX_POINTS:
        raise InputError.about(f"`levels` has {len(listed):,} values; give 1 to {MAX_POINTS}.")
    return listed


def _check_points(points: int) -> None:
    if not 2 <= points <= MAX_POINTS:
        raise InputError.about(f"`points` is {points}; it must be between 2 and {MAX_POINTS}.")


def run_frontier(
    scenario: Scenario, points: int, options: SearchOptions, runner: Runner
) -> FrontierResult:
    _check_points(points)
    free = Verifier(Search(compile_scenario(scenario), replace(options, constraint="none")))
    baseline = free.outcome(free.search.baseline)

    def point(verifier: Verifier, solutions: Sequence[Solution]) -> FrontierPoint:
        search, found = verifier.search, verifier.conclude(solutions, runner)
        outcome = verifier.outcome(found.plan)
        after, before = (
            each.by_region(scenario.programme.fairness) for each in (outcome, baseline)
        )
        losses = (after[region] / burden - 1 for region, burden in before.items() if burden > 0)
        return FrontierPoint(
            **outcome.to_json(),
            allowed_loss=None if (loss := search.recipe.goal.loss) is None else float(loss),
            largest_loss=max([0.0, *losses]),
            shadow_prices=shadow_prices(search.problem, found.solution),
            plan=found.plan,
            converged=found.converged,
        )

    (unlimited,) = search_row([free.search], runner)
    losses = np.unique(np.linspace(0, point(free, unlimited).largest_loss, points)[:-1]).tolist()
    fair = replace(options, constraint="pareto")
    searches = [Search(compile_scenario(scenario), fair, loss=loss) for loss in losses]
    row = search_row(searches, runner)
    # What a tighter limit allows, a looser one allows too; so the curve cannot rise.
    allowed: list[Solution] = []
    traced = []
    for verifier, solutions in zip(
        [*map(Verifier, searches), free], [*row, unlimited], strict=True
    ):
        traced.append(point(verifier, [*solutions, *allowed]))
        allowed += [solution for solution in solutions if solution.feasible]
    if not (options.quick or all(each.converged for each in traced)):
        log.warning("The search has not converged at every point; more gradients may lower some.")
    return FrontierResult(baseline, tuple(traced), scenario)
