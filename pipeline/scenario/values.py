"""A scenario's numbers by their dotted keys: looking one up, and trying others."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from pipeline.runtime.errors import InputError, raise_problems
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import Bounds, dotted, listing, show
from pipeline.scenario.axes import find_axes
from pipeline.scenario.editing import lookup
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.uncertainty import uncertainty_table, variable_bounds


def number_at(
    scenario: Scenario, key: str, changes: Mapping[str, object] | None = None
) -> tuple[float, Bounds]:
    """The value after any `changes`, be it given or implied, and the range that it may take."""
    scenario = load_scenario(scenario, changes)
    document, path = dict(scenario.document), split_key(key)
    axes = find_axes(document)
    try:
        bounds = variable_bounds(document, path, axes)
    except InputError as error:
        raise InputError(f"{key}: {error}") from error
    value = lookup(document, path, axes)
    if value is None:  # the file gives the other of the two
        value = scenario.disease.r0.mean() if path[-1] == "r0" else scenario.transmission_rate
    return float(value), bounds


def without_joint_draws(scenario: Scenario) -> Scenario:
    """Checking their whole table again for each draw would cost more than running it."""
    kept = [u for u in scenario.uncertainty if u.draws is None or u.key.startswith("mixing")]
    if len(kept) == len(scenario.uncertainty):
        return scenario
    return load_scenario(scenario, {"uncertainty": uncertainty_table(kept)})


def under_draw(scenario: Scenario, values: Mapping[str, object]) -> Scenario:
    """The scenario under one draw. A value can be in its range, yet at odds with another."""
    try:
        return load_scenario(scenario, _with_levels_whole(scenario, values))
    except InputError as error:
        draw = listing((f"{key} = {show(value)}" for key, value in values.items()), 4)
        raise_problems(f"{scenario.name}, with the draw {draw},", error.problems)
        raise


def _with_levels_whole(scenario: Scenario, values: Mapping[str, object]) -> Mapping[str, object]:
    """A fit's draw has thousands of contact levels, which are far quicker set as one table."""
    places = _level_places(scenario.regions, scenario.periods)
    if len(values) < len(places) or not values.keys() >= places.keys():
        return values
    table: dict[str, list[object]] = {region: [] for region in scenario.regions}
    for key, region in places.items():
        table[region].append(values[key])
    return {"disease.contact_level": table} | {k: v for k, v in values.items() if k not in places}


@lru_cache(maxsize=2)
def _level_places(regions: tuple[str, ...], periods: int) -> dict[str, str]:
    pairs = product(regions, range(periods))
    return {dotted(("disease", "contact_level", region, at)): region for region, at in pairs}


def check_draws(scenario: Scenario) -> None:
    """Try each uncertain value near both its ends, which a study would only meet later."""
    bare = without_joint_draws(scenario)
    for each in scenario.uncertainty:
        if each.draws is None:
            for value in each.quantiles(np.array([0.001, 0.999])).tolist():
                under_draw(bare, {each.key: value})
