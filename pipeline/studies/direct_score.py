"""A score that needs no epidemic model: the real reports, less those that the doses would stop."""

import numpy as np

from pipeline.fitting.reports import Reports
from pipeline.plans.history import History
from pipeline.plans.programme import Protection
from pipeline.scenario.scenario import Scenario

# Doses are counted in steps of so many days, between which protection wanes.
_STEP = 1.0


def direct_score(
    scenario: Scenario, measure: str, reports: Reports, by_age: np.ndarray, doses: History
) -> float:
    """Σ reports · (1 − efficacy · coverage in effect at each report's middle).

    A report of several ages is split as `by_age` (region, age) is. The protection of the
    doses really given, which are the scenario's history, is taken out of the reports first.
    """
    middles, middle = np.unique((reports.from_day + reports.to_day) / 2, return_inverse=True)
    left = _unprotected(scenario, measure, doses, middles)
    if scenario.history:
        left /= _unprotected(scenario, measure, scenario.history, middles).clip(1e-3)
    shares = np.maximum(by_age, 1e-12)[reports.region] * reports.covers(len(scenario.ages))
    factors = (left[middle, reports.region] * shares).sum(axis=1) / shares.sum(axis=1)
    return float(reports.observed @ factors)


def _unprotected(scenario: Scenario, measure: str, doses: History, days: np.ndarray) -> np.ndarray:
    """1 − efficacy · coverage, by day, region and age."""
    edges = np.append(np.arange(0, scenario.days, _STEP), scenario.days)
    protected = np.zeros((len(days), *scenario.population.shape))
    for vaccine, given in zip(scenario.programme.vaccines, doses.between(edges), strict=True):
        delays, earlier = [0.0, vaccine.after_days], np.zeros(1)
        for dose, delay in zip((vaccine.first, vaccine.second), delays, strict=True):
            if dose is None:
                continue
            efficacy = _efficacy(scenario, measure, dose)
            since = days[:, None] - edges[:-1] - delay - vaccine.onset_days
            in_effect = (since / np.diff(edges)).clip(0, 1)
            if dose is vaccine.last:
                waned = in_effect * -np.expm1(-since.clip(0) / vaccine.waning_days)
                efficacy = efficacy * vaccine.take
                protected -= np.einsum("ds,sra->dra", waned, given) * efficacy
            protected += np.einsum("ds,sra->dra", in_effect, given) * (efficacy - earlier)
            earlier = efficacy
    return 1 - (protected / scenario.population).clip(0, 1)


def _efficacy(scenario: Scenario, measure: str, dose: Protection) -> np.ndarray:
    """By age, against infection and each stage up to the measure's; the mean of the variants."""
    stages, counted = [*scenario.disease.names, "D"], measure.partition(".")[2] or "D"
    on_the_way = stages[: stages.index(counted) + 1] if counted in stages else list(dose.stages)
    escapes = 1 - dose.infection
    for stage, protection in dose.stages.items():
        if stage in on_the_way and measure != "infections":
            escapes = escapes * (1 - protection)
    return np.asarray(1 - escapes.mean(axis=0))
