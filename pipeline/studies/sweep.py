"""How does the best plan change with one of the scenario's values?"""

from collections.abc import Mapping, Sequence

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.results.sweep import SweepPoint, SweepResult
from pipeline.runtime.defaults import SEED, ChannelName, ConstraintName, EngineName, OptimizerName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import dotted
from pipeline.runtime.progress import activity, log
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.overrides import parse_value
from pipeline.scenario.scenario import Scenario
from pipeline.search.continuation import search_row
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner

MAX_POINTS = 1000


@activity("Sweeping")
def sweep(
    scenario: ScenarioSource,
    key: str,
    values: Sequence[object] | str,
    *,
    constraint: ConstraintName = "pareto",
    channel: ChannelName = "step",
    optimizer: OptimizerName = "auto",
    starts: int | None = None,
    gradients: int | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> SweepResult:
    """Re-optimise at each value of one key, from fresh starts and from the neighbours' plans.

    Args:
        scenario: A TOML file, a bundled name, or a loaded scenario.
        key: A dotted key. `vaccines.*.take` stands for that key of every vaccine.
        values: A list, or one text with commas.
        starts: Fresh starts at each value.
        constraint, channel, optimizer, gradients: As for `optimize`.
        engine, seed, jobs, scheduler, overrides: Likewise.

    Example:
        sweep("huth", "mixing.cross_border", [0.001, 0.01, 0.1]).table
    """
    scenario = load_scenario(scenario, overrides)
    options = SearchOptions(
        constraint, channel, optimizer, starts, gradients, engine=engine, seed=seed
    )
    with Runner(jobs, scheduler) as runner:
        return run_sweep(scenario, key, values, options, runner)


def run_sweep(
    scenario: Scenario,
    key: str,
    values: Sequence[object] | str,
    options: SearchOptions,
    runner: Runner,
) -> SweepResult:
    values = _listed(values)
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"A sweep takes 1 to {MAX_POINTS:,} values, not {len(values):,}.")
    varied = [
        load_scenario(scenario, dict.fromkeys(_keys(scenario, key), value)) for value in values
    ]
    searches = [Search(compile_scenario(each), options) for each in varied]
    points, failures = [], {}
    for value, search, solutions in zip(
        values, searches, search_row(searches, runner), strict=True
    ):
        verifier = Verifier(search)
        try:
            found = verifier.conclude(solutions, runner)
        except ComputationError as error:
            failures[str(value)] = str(error)
            continue
        points.append(
            SweepPoint(
                **verifier.outcome(found.plan).to_json(),
                value=value,
                baseline=verifier.outcome(search.baseline),
                plan=found.plan,
                failed_starts=sum(not solution.feasible for solution in found.solutions),
                converged=found.converged,
            )
        )
    result = SweepResult(
        key, options.constraint, searches[0].recipe.channel, tuple(points), failures, scenario
    )
    if short := [str(point.value) for point in points if not (point.converged or options.quick)]:
        log.warning("The search has not converged at %s = %s.", key, ", ".join(short))
    if not points:
        result.raise_failures()
    if failures:
        log.warning("No plan was found at %s = %s.", key, ", ".join(failures))
    return result


def _keys(scenario: Scenario, key: str) -> list[str]:
    """`vaccines.*.death_protection` stands for that key of every vaccine."""
    table, star, rest = key.partition(".*.")
    if not (star and table in ("regions", "variants", "vaccines")):
        return [key]
    return [f"{dotted((table, name))}.{rest}" for name in getattr(scenario, table)]


def _listed(values: Sequence[object] | str) -> list[object]:
    """Values as TOML has them. One text is a list with commas, such as 1,2 or [1,2],[3,4]."""
    if isinstance(values, str):
        whole = parse_value(f"[{values}]")
        values = whole if isinstance(whole, list) else [part.strip() for part in values.split(",")]
    return [parse_value(value) for value in ([values] if np.isscalar(values) else values)]
