"""The ill on day 0: `disease.seeds` scales them, and `disease.past_growth` gives them a past."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeline.runtime.errors import Problem
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.disease import YEAR_DAYS, Disease, Stage, branching, reached

if TYPE_CHECKING:
    from pipeline.scenario.scenario import Scenario


def ill_stages(stages: Mapping[str, Stage]) -> list[str]:
    """Those that follow an infection, before immunity under any name."""
    before_immunity = {name: stage for name, stage in stages.items() if name != "R"}
    course = reached(before_immunity, list(stages)[:1])
    return [
        name
        for name, stage in before_immunity.items()
        if name in course and (reached(before_immunity, [name]) & _marks_of_illness(stages))
    ]


def _marks_of_illness(stages: Mapping[str, Stage]) -> set[str]:
    return {"R", "D", *(name for name, stage in stages.items() if stage.infectiousness)}


def seeded(
    read: Quantities, disease: Disease, susceptible: np.ndarray
) -> tuple[Disease, np.ndarray]:
    """The disease and the susceptible on day 0. Each group keeps its number of people."""
    keys = [k for k in ("seeds", "past_growth") if at(read.document, "disease", k) is not None]
    factors, growth = read.array("disease", "seeds"), read.array("disease", "past_growth")
    if not keys or read.problems:
        return disease, susceptible
    past = growth if "past_growth" in keys else None
    disease, left = with_seeds(disease, susceptible, factors, past)
    for region, age in np.argwhere(left < 0)[:1]:
        read.problems.append(
            Problem(
                "",
                f"With disease.{' and disease.'.join(keys)}, more people are ill on day 0"
                f"{read.group(region, age)} than can be. Lower disease.seeds.",
                f"disease.{keys[0]}",
            )
        )
    return disease, left


def with_seeds(
    disease: Disease, susceptible: np.ndarray, factors: np.ndarray, growth: np.ndarray | None
) -> tuple[Disease, np.ndarray]:
    """The arithmetic of `seeded`, unchecked. `factors` and `growth` are by region."""
    ill = ill_stages(disease.stages)
    people = {name: disease.initial[name] * factors[:, None, None] for name in ill}
    by_step: dict[str, np.ndarray] = {}
    if growth is not None:
        people, by_step = _with_past(disease.stages, people, growth)
    left = susceptible - sum((people[name] - disease.initial[name]).sum(axis=2) for name in ill)
    return replace(disease, initial={**disease.initial, **people}, by_step=by_step), left


def generation_days(scenario: "Scenario") -> float:
    """The mean time from an infection to those that it causes."""
    steady, growing = (
        _infectiousness(scenario, np.full(len(scenario.regions), g)) for g in (0, 1e-5)
    )
    return float(np.log((steady.sum() + 1e-300) / (growing.sum() + 1e-300)) / 1e-5)


def first_r0(scenario: "Scenario") -> np.ndarray:
    """Each region's R0 at a contact level of 1, with the mix of variants that it has on day 0."""
    disease = scenario.disease
    of_variants = sum(disease.initial[name].sum(axis=1) for name in _passing(disease.stages)) + 1e-9
    return disease.r0 * (of_variants @ scenario.transmissibility) / np.sum(of_variants, axis=1)


def own_growth(scenario: "Scenario") -> np.ndarray:
    """Roughly, each region's growth a day on day 0, by Euler and Lotka's equation."""
    people, infectious = scenario.population, partial(_infectiousness, scenario)
    reproduction = first_r0(scenario) * scenario.contact_level[:, 0]
    amplitude, peak_day = scenario.disease.season
    reproduction *= 1 + amplitude * np.cos(2 * np.pi * peak_day / YEAR_DAYS)
    reproduction *= scenario.susceptible.sum(axis=1) / people.sum(axis=1)
    low, high = np.full(len(people), -0.1), np.full(len(people), 2.0)
    for _ in range(20):
        middle = (low + high) / 2
        faster = reproduction * infectious(middle) > infectious(0 * middle)
        low, high = np.where(faster, middle, low), np.where(faster, high, middle)
    return low


def _passing(stages: Mapping[str, Stage]) -> list[str]:
    return [name for name in ill_stages(stages) if stages[name].exits]


def _infectiousness(scenario: "Scenario", growth: np.ndarray) -> np.ndarray:
    """By region, in proportion to that of all the ill for each infection a day now."""
    stages, people = scenario.disease.stages, scenario.population
    steady = _steady(stages, names := _passing(stages), growth, people.shape)[0]
    return (steady @ [stages[name].infectiousness for name in names] * people).sum(axis=1)


def _with_past(
    stages: Mapping[str, Stage], people: Mapping[str, np.ndarray], growth: np.ndarray
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Empty stages filled as steady growth would, and the part (region, step) in each step."""
    names = [name for name in people if stages[name].exits]
    if not names:
        return dict(people), {}
    given = np.stack([people[name] for name in names], axis=-1)  # region, age, variant, stage
    steady, by_step = _steady(stages, names, growth, given.shape[:2])
    known = (steady[:, :, None] * (given > 0)).sum(axis=-1, keepdims=True)
    infections = given.sum(axis=-1, keepdims=True) / np.where(known > 1e-12, known, np.inf)
    filled = np.where(given > 0, given, np.maximum(infections * steady[:, :, None], 0))
    return {**people, **dict(zip(names, np.moveaxis(filled, -1, 0), strict=True))}, by_step


def _steady(
    stages: Mapping[str, Stage], names: list[str], growth: np.ndarray, groups: tuple[int, ...]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The people (region, age, stage) for each infection a day now, and their parts by step."""
    held, passed, by_step = [], [], {}
    for name in names:
        rate = stages[name].steps / stages[name].days
        # No stage can empty faster than its people leave it, so a steeper fall levels off.
        leaving = 1 + growth / rate
        onward = 1 / np.where(leaving > 0.5, leaving, (1 + np.exp(4 * leaving.clip(max=1) - 2)) / 4)
        in_steps = onward[:, None] ** np.arange(1, stages[name].steps + 1)
        by_step[name] = in_steps / in_steps.sum(axis=1, keepdims=True)
        held.append(in_steps.sum(axis=1) / rate)
        passed.append(in_steps[:, -1])
    own = [list(stages).index(name) for name in names]
    moves = branching(stages, (groups[0], groups[1]), {})[:, :, own][..., own]
    flows = np.swapaxes(moves * np.transpose(passed)[:, None, :, None], -1, -2)
    entries = np.linalg.inv(np.eye(len(names)) * (1 + 1e-12) - flows)[..., 0]
    return entries * np.transpose(held)[:, None], by_step
