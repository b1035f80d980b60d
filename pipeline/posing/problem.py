"""From a scenario and its reports to the problem that a fit solves."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.fitting import confounding
from pipeline.fitting.problem import FitProblem
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import (
    CONTACT_LEVEL,
    DRIFT_DAYS,
    PAST_GROWTH,
    SEEDS,
    WEEK,
    FitSettings,
    is_reported_share,
)
from pipeline.fitting.unknowns import SHARE_SPREAD, SPREAD, Regional, Unknowns, share_kind
from pipeline.model.uncertain import Uncertain
from pipeline.posing.response import drift_of, response_of
from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import listing
from pipeline.runtime.wording import count, joined
from pipeline.scenario.axes import at, find_axes
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.editing import RATE_KEYS
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.seeds import ill_stages, own_growth
from pipeline.scenario.uncertainty import MAX_DRAWN_KEYS, overlaps
from pipeline.tables.dates import date_of

MAX_UNKNOWNS, MAX_SLOPES = MAX_DRAWN_KEYS, 40_000_000
# These decide which doses a plan can give. A fit takes the doses as known.
_SUPPLY = {"doses_per_day", "supply_scale"}
_LOGISTICS = {*_SUPPLY, "uptake", "vaccinated", "after_days"}


@dataclass
class Remarks:
    """What a fit has to say besides its numbers."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def priors(
    scenario: Scenario, settings: FitSettings, remarks: Remarks
) -> tuple[tuple[Uncertain, ...], tuple[Uncertain, ...]]:
    """The values to vary, with [uncertainty] as more priors; and what stays in [uncertainty]."""
    for each in settings.vary:
        if not _SUPPLY.isdisjoint(split_key(each.key)[2:]):
            raise InputError(f"fit.vary: {each.key} is a supply, which a fit takes as known.")
        path = split_key(each.key)
        if is_reported_share(path) and any(s.drift and s.name == path[2] for s in settings.series):
            raise InputError(
                f"fit.vary: {each.key} is estimated already, as the series has a drift."
            )
        if found := _clash(each.key, settings.estimate, scenario):
            raise confounding.refusal(each.key, *found, settings.estimate)
    added, kept, dropped = [], [], []
    for each in scenario.uncertainty:
        path = split_key(each.key)
        if (
            each.draws is not None
            or _clash(each.key, settings.estimate, scenario)
            or any(overlaps(path, split_key(other.key)) for other in settings.vary)
        ):
            dropped.append(each.key)
        elif _LOGISTICS.isdisjoint(path[1:]):
            added.append(each)
        else:
            kept.append(each)
    if added:
        keys = listing(each.key for each in added)
        remarks.notes.append(f"Also estimated, with [uncertainty] as the prior: {keys}.")
    if dropped:
        remarks.notes.append(f"The fit's draws replace [uncertainty] for {listing(dropped, 4)}.")
    return (*settings.vary, *added), tuple(kept)


def problems_of(
    scenario: Scenario,
    settings: FitSettings,
    varied: tuple[Uncertain, ...],
    reports: Reports,
    remarks: Remarks,
    horizon: float | None = None,
) -> list[FitProblem]:
    """The scenario as it is and then, if its day 0 has no past, the same with one.

    `horizon` is the end of the last report to predict, if some are held out.
    """
    horizon = horizon or reports.to_day.max()
    kinds, empty = list(settings.estimate), empty_stages(scenario)
    has_past = at(dict(scenario.document), "disease", PAST_GROWTH) is not None
    versions = [(scenario, [*kinds, PAST_GROWTH] if has_past and SEEDS in kinds else kinds)]
    if empty and not has_past and SEEDS in kinds:
        centre = {
            each.key: float(each.quantiles(np.array(0.5)))
            for each in varied
            if not is_reported_share(split_key(each.key))
        }
        growth = own_growth(load_scenario(scenario, centre)).round(4).tolist()
        try:
            past = {f"disease.{PAST_GROWTH}": dict(zip(scenario.regions, growth, strict=True))}
            versions.append((load_scenario(scenario, past), [*kinds, PAST_GROWTH]))
        except InputError:
            remarks.notes.append("So many are ill on day 0 that no steady past could be tried.")
    elif empty and not has_past and reports.from_day.min() < _days_of_illness(scenario):
        remarks.warnings.append(
            f"Nobody is in {joined(empty)} on day 0, as if the epidemic had no past, and this "
            'fit cannot change that. Fill them, add "seeds" to fit.estimate, or start earlier.'
        )
    if scenario.sbml and not varied:
        remarks.warnings.append(
            "No value of the model is estimated, so it is only set beside the reports. Name some "
            'in fit.vary, as in { "sbml.set.beta" = [0.1, 1] }.'
        )
    problems = []
    for version, own in versions:
        regional = _regional(version, settings, own) | _drifting_shares(settings, horizon)
        unknowns, response = (
            Unknowns(scenario.regions, regional, varied),
            response_of(version, settings),
        )
        spec = compile_scenario(version)
        problem = FitProblem(
            spec, settings.series, reports, unknowns, settings.dispersion, response
        )
        _refuse_if_large(problem)
        problems.append(problem)
    return problems


def _regional(scenario: Scenario, settings: FitSettings, kinds: list[str]) -> dict[str, Regional]:
    found = {
        kind: Regional(("disease", kind), disease_values(scenario, kind), SPREAD[kind])
        for kind in SPREAD
        if kind in kinds
    }
    if CONTACT_LEVEL in found:
        step = drift_of(settings) * float(np.sqrt(scenario.period_days / DRIFT_DAYS))
        starts = np.array(scenario.boundaries[:-1])
        found[CONTACT_LEVEL] = found[CONTACT_LEVEL]._replace(step=step, starts=starts)
    return found


def _drifting_shares(settings: FitSettings, horizon: float) -> dict[str, Regional]:
    weeks = np.arange(0, horizon, WEEK)
    return {
        share_kind(each.name): Regional(
            ("fit", "series", each.name, "reported"),
            np.outer(each.reported, np.ones(len(weeks))),
            SHARE_SPREAD,
            each.drift,
            weeks,
        )
        for each in settings.series
        if each.drift
    }


def with_doses_given(scenario: Scenario, last_day: float, remarks: Remarks) -> Scenario:
    """The scenario to fit with: all of its record is history, wherever its plans begin."""
    changes: dict[str, object] = {"uncertainty": {}, "fit": {}}
    known = 0.0
    if history := scenario.history:
        known = min(max(float(history.edges[-1]), history.until), scenario.days)
        changes["history.until"] = known
    offered = scenario.doses_per_day @ np.diff(np.clip(scenario.boundaries, known, last_day))
    if known < last_day and offered.sum() >= 1:
        lack = (
            f"the record of doses given ends before {date_of(scenario.start, known)}"
            if history
            else "no history of the doses given is in the scenario"
        )
        remarks.warnings.append(
            f"Vaccine was on offer, but {lack}. The fit assumes that {count(offered.sum())} "
            f"doses were given as the baseline ({scenario.baseline}) would give them. If they "
            "were not, other values shift to make up for it, and the lives saved will be wrong. "
            "Give the real doses in [history]."
        )
    return load_scenario(scenario, changes)


def with_plans_from(scenario: Scenario, day: float, remarks: Remarks) -> Scenario:
    """Plans begin on `day`. Doses before it that no record has were not given."""
    known = float(scenario.history.edges[-1]) if scenario.history else 0.0
    offered = scenario.doses_per_day @ np.diff(scenario.boundaries.clip(min(known, day), day))
    if offered.sum() >= 1:
        remarks.warnings.append(
            f"Vaccine was on offer, but no dose is recorded from {date_of(scenario.start, known)} "
            f"to {date_of(scenario.start, day - 1)}. The fit and its plans take it that none were "
            "given then. If some were, give them in [history]."
        )
    return load_scenario(scenario, {"history.until": scenario.date_of(day) or day})


def empty_stages(scenario: Scenario) -> list[str]:
    """The stages of illness with nobody in them on day 0, though somebody is ill."""
    people = {name: scenario.disease.initial[name] for name in ill_stages(scenario.disease.stages)}
    empty = [name for name, each in people.items() if not each.any()]
    return empty if len(empty) < len(people) else []


def _days_of_illness(scenario: Scenario) -> float:
    stages = scenario.disease.stages
    return sum(stages[name].days for name in ill_stages(stages) if stages[name].exits)


def _refuse_if_large(problem: FitProblem) -> None:
    unknowns, reports = len(problem.unknowns), len(problem.reports)
    drawn = sum(not is_reported_share(split_key(key)) for key in problem.unknowns.keys)
    slopes = (unknowns + reports) * (problem.blocks.shape[1] + len(problem.unknowns.varied))
    if drawn > MAX_UNKNOWNS or slopes > MAX_SLOPES:
        raise InputError(
            f"The fit has {unknowns:,} unknowns and {reports:,} reports, which make {slopes:,} "
            f"slopes; the limits are {MAX_UNKNOWNS:,} unknowns and {MAX_SLOPES:,} slopes. There is "
            f"a {CONTACT_LEVEL} for each region and period: merge regions, or lengthen period_days."
        )


def _clash(key: str, estimate: Sequence[str], scenario: Scenario) -> tuple[str, str] | None:
    """The entry of `fit.estimate` that `key` cannot be estimated beside, and why."""
    path = split_key(key)
    if path[0] == "disease" and path[1] in estimate:
        return path[1], "they are the same values"
    ill = path[0] == "regions" and path[2] not in ("susceptible", "recovered")
    if ill and len(scenario.variants) == 1 and SEEDS in estimate:
        return SEEDS, "both set the number ill on day 0"
    if path[:2] == ("disease", "past_growth") and SEEDS in estimate:
        return SEEDS, "the past is estimated with the seeds"
    sole = path[-1] == "transmissibility" and len(scenario.variants) == 1
    if (sole or (path[0] == "disease" and path[1] in RATE_KEYS)) and CONTACT_LEVEL in estimate:
        return CONTACT_LEVEL, "they act only as one product"
    return None


def disease_values(scenario: Scenario, kind: str) -> np.ndarray:
    """One of `SPREAD`'s keys as the scenario has it, with axes (region, period or 1)."""
    read = Quantities(scenario.document, find_axes(scenario.document))
    return read.array("disease", kind).reshape(len(scenario.regions), -1)
