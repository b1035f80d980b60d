"""How does the best plan change with one or two of the scenario's values?"""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.results.sweep import SweepPoint, SweepResult
from pipeline.runtime.defaults import SEED, ChannelName, ConstraintName, EngineName, OptimizerName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import dotted, listing
from pipeline.runtime.progress import activity, log
from pipeline.scenario.axes import at as value_at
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
    second_key: str | None = None,
    second_values: Sequence[object] | str | None = None,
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
    """Re-optimise at each value of a key, from fresh starts and from the neighbours' plans.

    Args:
        scenario: A TOML file, a bundled name, or a loaded scenario.
        key: A dotted key. `vaccines.*.take` stands for that key of every vaccine.
        values: A list, or one text with commas.
        second_key, second_values: Another key to vary. Every pair of values is tried.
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
    second = None
    if second_key is not None and second_values is not None:
        second = second_key, second_values
    elif second_key is not None or second_values is not None:
        raise InputError("second_key and second_values go together; give both or neither.")
    with Runner(jobs, scheduler) as runner:
        return run_sweep(scenario, key, values, options, runner, second)


def run_sweep(
    scenario: Scenario,
    key: str,
    values: Sequence[object] | str,
    options: SearchOptions,
    runner: Runner,
    second: tuple[str, Sequence[object] | str] | None = None,
) -> SweepResult:
    axes = [(key, values), second] if second else [(key, values)]
    keys, lists = [name for name, _ in axes], [_listed(each) for _, each in axes]
    if not 1 <= (size := math.prod(map(len, lists))) <= MAX_POINTS:
        what = "pairs of values" if second else "values"
        raise InputError(f"A sweep takes 1 to {MAX_POINTS:,} {what}, not {size:,}.")
    if second and (both := set(_keys(scenario, key)) & set(_keys(scenario, second[0]))):
        raise InputError(f"The sweep varies {min(both)} twice; name two different keys.")
    cases = list(product(*lists))
    changes = [
        {
            name: value
            for each, value in zip(keys, case, strict=True)
            for name in _keys(scenario, each)
        }
        for case in cases
    ]
    varied = [load_scenario(scenario, each) for each in changes]
    for name in changes[0]:
        _warn_if_masked(scenario, name)
    searches = [Search(compile_scenario(each), options) for each in varied]
    path = _winding(size, len(lists[-1]))
    solved = dict(zip(path, search_row([searches[at] for at in path], runner), strict=True))
    points, failures, short = [], {}, []
    for at, (case, search) in enumerate(zip(cases, searches, strict=True)):
        verifier, name = Verifier(search), ", ".join(map(str, case))
        try:
            found = verifier.conclude(solved[at], runner)
        except ComputationError as error:
            failures[name] = str(error)
            continue
        if not (found.converged or options.quick):
            short.append(name)
        points.append(
            SweepPoint(
                **verifier.outcome(found.plan).to_json(),
                value=case[0],
                baseline=verifier.outcome(search.baseline),
                plan=found.plan,
                failed_starts=sum(not solution.feasible for solution in found.solutions),
                converged=found.converged,
                second_value=case[1] if second else None,
            )
        )
    channel, between = searches[0].recipe.channel, "; " if second else ", "
    result = SweepResult(
        key, options.constraint, channel, tuple(points), failures, scenario, *keys[1:]
    )
    if short:
        log.warning(
            "The search has not converged at %s = %s.", ", ".join(keys), between.join(short)
        )
    if not points:
        result.raise_failures()
    if failures:
        log.warning("No plan was found at %s = %s.", ", ".join(keys), between.join(failures))
    return result


def _winding(size: int, width: int) -> list[int]:
    """A path through a grid's rows, there and back, so that each point follows a neighbour."""
    rows = np.arange(size).reshape(-1, width)
    rows[1::2] = rows[1::2, ::-1].copy()
    return rows.ravel().tolist()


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


def _warn_if_masked(scenario: Scenario, key: str) -> None:
    """In an SBML scenario, a region's own value goes before the model's."""
    section, *path = split_key(key)
    if section != "sbml" or path[:1] != ["set"]:
        return
    regions = scenario.document["regions"]
    if own := [name for name in regions if value_at(regions, name, *path) is not None]:
        log.warning(
            "%s is not varied in %s, where the region's own value holds.", key, listing(own)
        )
