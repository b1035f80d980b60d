"""The public's response that a scenario asks for, with defaults that follow from its series."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.fitting.response import Response
from pipeline.fitting.settings import CONTACT_LEVEL, DRIFT, WEEK, FitSettings, Series
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.seeds import first_r0, generation_days


class _Defaults(NamedTuple):
    strength: float
    floor: float
    weekly_reversion: float
    drift: float


# Chosen on COVID-19's deaths in the EU, and on cholera's cases in Haiti and Yemen.
_TO_DEATHS, _TO_CASES = _Defaults(0.45, 2.0, 0.0, DRIFT), _Defaults(0.6, 14.0, 0.25, 0.28)
_DRIFT_WITH_CASES = 0.2  # cases beside deaths show quicker changes
# With a greater strength, for each generation in a period, contacts swing ever more widely.
_STABLE_STRENGTH = 0.8


def drift_of(settings: FitSettings) -> float:
    """The standard deviation of a log contact level's unexplained change in 14 days."""
    if settings.drift is not None:
        return settings.drift
    if settings.response is None:
        return DRIFT
    defaults = _defaults(_watched(settings))
    return max(defaults.drift, _DRIFT_WITH_CASES if any(s.drift for s in settings.series) else 0)


def response_of(scenario: Scenario, settings: FitSettings) -> Response | None:
    """None for a plain walk, and where no contact level can change."""
    given = settings.response
    if given is None or CONTACT_LEVEL not in settings.estimate or not drift_of(settings):
        return None
    watched = _watched(settings)
    defaults, days = _defaults(watched), scenario.period_days
    stable = _STABLE_STRENGTH * generation_days(scenario) / days
    return Response(
        watched,
        given.get("strength", min(defaults.strength, stable)),
        given.get("floor", defaults.floor),
        given.get("reversion", 1 - (1 - defaults.weekly_reversion) ** (days / WEEK)),
        first_r0(scenario),
        scenario.population.sum(axis=1),
        np.array(scenario.boundaries[:-1]),
    )


def _watched(settings: FitSettings) -> Series:
    """What people respond to: by default deaths if they are reported, else the first series."""
    everyone = (1.0,) * len(settings.series[0].reported)
    if measure := (settings.response or {}).get("measure"):
        own = (each for each in settings.series if each.measure == measure)
        found = next(own, Series(measure, measure, everyone))
    else:
        found = next(filter(_counts_deaths, settings.series), settings.series[0])
    return replace(found, drift=0.0, delay_days=0.0, complete=None)


def _counts_deaths(series: Series) -> bool:
    return series.measure in ("deaths", "entered.D")


def _defaults(watched: Series) -> _Defaults:
    return _TO_DEATHS if _counts_deaths(watched) else _TO_CASES
