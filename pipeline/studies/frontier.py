"""What does fairness cost? Total deaths against the largest loss allowed to any region."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.optimizer.problem import Solution
from pipeline.results.frontier import FrontierPoint, FrontierResult
from pipeline.runtime.defaults import SEED, ChannelName, EngineName, OptimizerName
from pipeline.runtime.errors import InputError
from pipeline.runtime.progress import activity, log
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.continuation import search_row
from pipeline.search.options import SearchOptions
from pipeline.search.prices import shadow_prices
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner

MAX_POINTS = 200


@activity("Tracing the frontier")
def frontier(
    scenario: ScenarioSource,
    *,
    points: int = 9,
    channel: ChannelName = "step",
    optimizer: OptimizerName = "auto",
    starts: int | None = None,
    gradients: int | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> FrontierResult:
    """Trace the best total as the allowed loss grows from 0 to what the unrestricted plan takes.

    Args:
        scenario: A TOML file, a bundled name, or a loaded scenario.
        points: Points on the curve, counting both ends.
        starts: Fresh starts at each point.
        channel, optimizer, gradients, engine, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        frontier("huth", points=5).price_of_fairness
    """
    scenario = load_scenario(scenario, overrides)
    options = SearchOptions(
        "pareto", channel, optimizer, starts, gradients, engine=engine, seed=seed
    )
    with Runner(jobs, scheduler) as runner:
        return run_frontier(scenario, points, options, runner)


def run_frontier(
    scenario: Scenario, points: int, options: SearchOptions, runner: Runner
) -> FrontierResult:
    if not 2 <= points <= MAX_POINTS:
        raise InputError.about(f"`points` is {points}; it must be between 2 and {MAX_POINTS}.")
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
