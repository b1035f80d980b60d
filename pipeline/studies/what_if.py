"""What if there were more vaccine, or less uptake? A first answer, quick enough for a slider."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.model.model import Model
from pipeline.model.steps import search_integrator
from pipeline.plans.strategies import named_plan, no_vaccine
from pipeline.results.comparison import NO_VACCINE
from pipeline.results.outcomes import context_of
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted, not_one_of
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.recent_reports import with_any_reports
from pipeline.scenario.scenario import Scenario
from pipeline.studies.compare import rules_of

_Changes = Iterator[tuple[KeyPath, Any]]


@dataclass(frozen=True, eq=False)
class Preview:
    """`totals` has running totals on each of `days`, by measure and then by rule.

    The measures are the objective, deaths and infections; `nouns` says what each counts.
    """

    days: np.ndarray
    totals: dict[str, dict[str, np.ndarray]]
    nouns: dict[str, str]


def preview(scenario: ScenarioSource) -> Preview:
    """The course under no vaccine and under each rule, several times sooner than `compare`.

    It runs the rules side by side at the step that a search takes, at the scenario's own values.
    Expect three right figures; report those of `compare`, which confirms each one.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.

    Example:
        deaths = pipeline.preview("campaign").totals["deaths"]["everyone"][-1]
    """
    scenario = with_any_reports(load_scenario(scenario))
    spec = compile_scenario(scenario)
    plans = {NO_VACCINE: no_vaccine(scenario)}
    plans |= {name: named_plan(scenario, name) for name in rules_of(scenario)}
    model = Model(spec, "step", search_integrator(spec, plans[scenario.baseline], "auto"))
    days = np.append(np.arange(scenario.counted_from, scenario.days), scenario.days)
    measures = list(dict.fromkeys([spec.objective, "deaths", "infections"]))
    run = model.run(list(plans.values()), measures, days)
    totals = {measure: run[measure].sum(axis=2) for measure in measures}
    if not all(np.isfinite(each).all() for each in totals.values()):
        raise ComputationError(f"The model of {scenario.name} breaks down at these values.")
    return Preview(
        days,
        {measure: dict(zip(plans, rows, strict=True)) for measure, rows in totals.items()},
        {measure: measure_noun(scenario, measure) for measure in measures},
    )


def measure_noun(scenario: ScenarioSource, measure: str) -> str:
    """What a measure counts, in the scenario's own label if it has one.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        measure: Such as "deaths", "qalys" or "entered.H".

    Example:
        pipeline.measure_noun("campaign", "infections")
    """
    return context_of(load_scenario(scenario)).noun(measure)


def scaled_inputs(scenario: ScenarioSource, factors: Mapping[str, float]) -> dict[str, Any]:
    """The overrides that multiply some inputs. One that the scenario lacks gives none.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        factors: By "supply" (from the plan's first day), "budget", "uptake", "efficacy" or
            "transmission". Uptake and efficacy stop at 100%.

    Example:
        half = pipeline.scaled_inputs("campaign", {"supply": 0.5})
        pipeline.compare("campaign", overrides=half)
    """
    scenario = load_scenario(scenario)
    changes: dict[str, Any] = {}
    for name, factor in factors.items():
        if name not in _LEVERS:
            raise InputError(f"The input {not_one_of(name, list(_LEVERS))}")
        if not 0 <= factor < math.inf:
            raise InputError(f"The factor of {name} is {factor}; it must be at least 0.")
        changes |= {dotted(key): value for key, value in _LEVERS[name](scenario, factor)}
    return changes


def _times(value: Any, factor: float, most: float = math.inf) -> Any:
    if isinstance(value, Mapping):
        return {name: _times(item, factor, most) for name, item in value.items()}
    if isinstance(value, list):
        return [_times(item, factor, most) for item in value]
    return float(f"{min(value * factor, most):.12g}") if is_number(value) else value


def _given(s: Scenario, keys: list[KeyPath], factor: float, most: float = math.inf) -> _Changes:
    for key in keys:
        if (value := at(s.document, *key)) is not None:
            yield key, _times(value, factor, most)


def _supply(s: Scenario, factor: float) -> _Changes:
    ahead = np.diff(s.plan_edges) / np.diff(s.boundaries)
    for name in s.vaccines:
        own = s.document["vaccines"][name]
        if "doses_per_day" not in own:
            continue
        if s.plan_start:  # Doses that have arrived stay as they were.
            daily = s.doses_per_day[s.vaccines.index(name)] / (own.get("supply_scale") or 1)
            yield ("vaccines", name, "doses_per_day"), (daily * (1 + (factor - 1) * ahead)).tolist()
        else:
            yield ("vaccines", name, "supply_scale"), _times(own.get("supply_scale", 1), factor)


def _budget(s: Scenario, factor: float) -> _Changes:
    return _given(s, [("limits", "budget")], factor)


def _uptake(s: Scenario, factor: float) -> _Changes:
    # Adding a [programme] would also change what the supply means.
    if "programme" in s.document:
        yield ("programme", "uptake"), _times(s.document["programme"].get("uptake", 1), factor, 1)


def _efficacy(s: Scenario, factor: float) -> _Changes:
    keys = [
        ("vaccines", name, *dose, key)
        for name in s.vaccines
        for dose in ((), ("second_dose",))
        for key in ("infection_protection", "death_protection", "protection")
    ]
    return _given(s, keys, factor, 1)


def _transmission(s: Scenario, factor: float) -> _Changes:
    rates: list[KeyPath] = [("disease", "r0"), ("disease", "transmission_rate")]
    if {each.key for each in s.uncertainty}.isdisjoint(map(dotted, rates)):
        yield from _given(s, rates, factor)
        return
    # Draws would replace a changed rate, so the variants carry the factor.
    for name, own in s.document["variants"].items():
        yield ("variants", name, "transmissibility"), _times(own.get("transmissibility", 1), factor)


_LEVERS = {
    "supply": _supply,
    "budget": _budget,
    "uptake": _uptake,
    "efficacy": _efficacy,
    "transmission": _transmission,
}
