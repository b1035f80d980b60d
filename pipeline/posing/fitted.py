"""The scenario that a fit makes, and the way back to the one that it was made from.

A fit's priors centre on the scenario's values. A second fit must not centre on the first one's
estimates, which would count their reports twice and let later reports into an earlier cut. So
`[fit.result.before]` keeps what was replaced.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipeline.fitting.conclusion import FitSolution
from pipeline.fitting.settings import (
    CONTACT_LEVEL,
    PAST_GROWTH,
    SEEDS,
    Series,
    is_reported_share,
    is_share_of_groups,
)
from pipeline.fitting.unknowns import SPREAD
from pipeline.model.uncertain import Uncertain
from pipeline.posing.problem import Remarks
from pipeline.posing.response import drift_of
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.progress import log
from pipeline.runtime.wording import joined
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import is_flat_list
from pipeline.scenario.fit import fitted_to, settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.recent_reports import recent_table
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.uncertainty import DRAWS, uncertainty_table

_DIGITS = 7


def load_to_fit(source: ScenarioSource, overrides: Mapping[str, object] | None) -> Scenario:
    """As `load_scenario`. Setting a value that an earlier fit replaced sets the new one's prior."""
    scenario = load_scenario(source, overrides)
    document = dict(scenario.document)
    before = dict(at(document, "fit", "result", "before") or {})
    paths = [split_key(key) for key in overrides or ()]
    paths = [path for path in paths if path[0] == "disease" and path[1:2] and path[1] in SPREAD]
    if not (before and paths):
        return scenario
    for path in paths:
        if path[2:]:
            log.warning("If %s is estimated, it begins from fit.result.before.", ".".join(path[:2]))
        else:
            before[path[1]] = at(document, *path)
    return load_scenario(scenario, {"fit.result.before": before})


def unfitted(scenario: Scenario, estimate: tuple[str, ...], remarks: Remarks) -> Scenario:
    """Without an earlier fit's draws, and without its estimates of what is estimated anew."""
    document = dict(scenario.document)
    record = at(document, "fit", "result")
    if not record:
        return scenario
    before, disease = record.get("before", {}), dict(document.get("disease", {}))
    earlier = f"The scenario had been fitted to {fitted_to(scenario)}"
    if left := [kind for kind in (SEEDS, CONTACT_LEVEL) if kind in before and kind not in estimate]:
        remarks.warnings.append(f"{earlier}, and its {joined(left)} still come from those reports.")
    else:
        remarks.notes.append(f"{earlier}; this fit began anew from [fit.result.before].")
    for kind in set(estimate) & set(before):
        for key in (SEEDS, PAST_GROWTH) if kind == SEEDS else (kind,):
            disease.pop(key, None)
            disease |= {key: before[key]} if key in before else {}
    if CONTACT_LEVEL in disease:
        disease[CONTACT_LEVEL] = _within(disease[CONTACT_LEVEL], scenario.periods)
    own = {key: each for key, each in document.get("uncertainty", {}).items() if key != DRAWS}
    document["uncertainty"] = before.get("uncertainty", {}) | own
    document["fit"] = document["fit"] | {"result": record | {"estimates": {}}}
    if disease:
        document["disease"] = disease
    if scenario.history and record.get("plans_from") == scenario.plan_start:
        document["history"] = {k: v for k, v in document["history"].items() if k != "until"}
    return Scenario.from_document(document, scenario.name, [], scenario.inputs)


def fitted_scenario(
    scenario: Scenario,
    solution: FitSolution,
    kept: tuple[Uncertain, ...],
    error: float,
    plans_from: float | None,
    warnings: Sequence[str],
) -> Scenario:
    """`scenario` with the estimates, and their draws beside the `kept` distributions."""
    problem, unknowns = solution.problem, solution.problem.unknowns
    values = unknowns.changes(rounded(unknowns.values_at(solution.point)))
    estimates = {key: v for key, v in values.items() if not is_reported_share(split_key(key))}
    changes = dict(estimates)
    columns = zip(unknowns.keys, rounded(solution.draws).T.tolist(), strict=True)
    draws = {key: each for key, each in columns if not is_reported_share(split_key(key))}
    changes["uncertainty"] = uncertainty_table(kept) | ({DRAWS: draws} if draws else {})
    last_day = float(problem.reports.to_day.max())
    record = {
        "series": [each.name for each in problem.series],
        "until": scenario.date_of(np.ceil(last_day) - 1) or last_day,
        "error": float(rounded(np.array(error))),
        "warnings": list(warnings),
        "period_days": scenario.period_days,
        "drift": drift_of(settings_of(scenario)),
        "before": _before(scenario, solution),
        "estimates": estimates,
        **_for_forecasts(solution),
    }
    if plans_from is not None:
        record["plans_from"] = plans_from
    changes |= {"format": 3, "fit.result": record}
    changes["fit.recent"] = recent_table(scenario, problem.series, problem.reports)
    changes["fit.series"] = _series(scenario, solution, values)
    if scenario.note and not at(dict(scenario.document), "fit", "result"):
        changes["note"] = f"Fitted to reports. Before the fit, the scenario noted: {scenario.note}"[
            :2_000
        ]
    return load_scenario(scenario, changes)


def rounded(values: np.ndarray, digits: int = _DIGITS) -> np.ndarray:
    """Short enough for a file, so that the scenario in memory is the one that is written."""
    return np.char.mod(f"%.{digits}g", values).astype(float)


def _before(scenario: Scenario, solution: FitSolution) -> dict[str, Any]:
    document, places = dict(scenario.document), solution.problem.unknowns.places
    before = dict(at(document, "fit", "result", "before") or {})
    disease = {SEEDS: 1.0, CONTACT_LEVEL: 1.0} | document.get("disease", {})
    before |= {kind: disease[kind] for kind in places if kind in disease}
    distributions = [each for each in scenario.uncertainty if each.draws is None]
    return before | ({"uncertainty": uncertainty_table(distributions)} if distributions else {})


def _for_forecasts(solution: FitSolution) -> dict[str, Any]:
    """The noise of each series, and the draws of any share reported that was estimated."""
    regions = solution.problem.unknowns.regions
    found: dict[str, Any] = {"dispersion": {}, "reported": {}}
    for at_series, series in enumerate(solution.problem.series):
        noise, shares = solution.dispersion[at_series], solution.last_shares[:, at_series].T
        found["dispersion"][series.name] = dict(
            zip(regions, rounded(noise, 4).tolist(), strict=True)
        )
        if np.ptp(shares, axis=1).any():
            found["reported"][series.name] = dict(
                zip(regions, rounded(shares, 4).tolist(), strict=True)
            )
    return {key: table for key, table in found.items() if table}


def _series(scenario: Scenario, solution: FitSolution, values: Mapping[str, Any]) -> dict[str, Any]:
    """The table of series, with the shares reported as they were estimated."""
    table = {}
    for series in solution.problem.series:
        own = {
            path: value
            for key, value in values.items()
            if is_reported_share(path := split_key(key)) and path[2] == series.name
        }
        reported = _share_reported(scenario, series, own)
        given = at(dict(scenario.document), "fit", "series", series.name)
        entry = (given if isinstance(given, dict) else {}) | {"measure": series.measure}
        entry["reported"] = reported
        table[series.name] = series.measure if reported == 1 and len(entry) == 2 else entry
    return table


def _share_reported(scenario: Scenario, series: Series, estimates: Mapping[KeyPath, float]) -> Any:
    """One number, or a table by region or by group."""
    regions, strata = scenario.regions, scenario.strata
    shares = dict(zip(regions, series.reported, strict=True))
    by_group = np.array(series.by_group or [1.0] * len(strata.labels)) * series.reported[0]
    for path, value in estimates.items():
        if is_share_of_groups(path, regions):
            by_group[strata.covering(path[4])] = value
        else:
            shares |= dict.fromkeys(path[4:] or regions, value)
    if np.ptp(by_group):
        return dict(zip(strata.labels, by_group.tolist(), strict=True))
    return shares if len(set(shares.values())) > 1 else shares[regions[0]]


def _within(levels: Any, periods: int) -> Any:
    """Lists by period, cut or continued to a horizon that has been changed since."""
    if isinstance(levels, dict):
        return {name: _within(each, periods) for name, each in levels.items()}
    if is_flat_list(levels):
        return (levels + levels[-1:] * periods)[:periods]
    return [_within(each, periods) for each in levels] if isinstance(levels, list) else levels
