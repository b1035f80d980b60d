"""`fit.recent`: each region's reports of the two weeks before plans begin, for the rule by cases.

The document keeps them, so that a saved result or a worker needs no file to follow the rule.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.fitting.reports import ALL_AGES, Reports
from pipeline.fitting.settings import Series
from pipeline.model.measures import is_level
from pipeline.plans.programme import BY_CASES
from pipeline.runtime.errors import InputError
from pipeline.runtime.progress import log, quietly
from pipeline.scenario.axes import at
from pipeline.scenario.fit import settings_of
from pipeline.scenario.reports import linked_reports, load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.tables.notes import unheard

RECENT_DAYS = 14


def series_of_cases(series: Sequence[Series]) -> int:
    """The position of the one named cases, or else of the first count that is not of deaths."""

    def distance(each: Series) -> tuple[bool, ...]:
        deaths = each.measure in ("deaths", "entered.D")
        return each.name.lower() != "cases", is_level(each.measure), deaths

    return min(range(len(series)), key=lambda position: distance(series[position]))


def recent_table(scenario: Scenario, series: Sequence[Series], reports: Reports) -> dict[str, Any]:
    """The value of `fit.recent`. A region's missing week counts as much as its other one."""
    known = reports[reports.series == series_of_cases(series)]
    known = known[known.to_day <= scenario.plan_start]
    own = known[known.to_day > known.to_day.max(initial=0) - RECENT_DAYS]
    # A column for each of those whom reports count, and a last one for everyone.
    counts, days = np.zeros((2, len(scenario.regions), own.age.max(initial=0) + 2))
    np.add.at(counts, (own.region, own.age), own.observed)
    np.add.at(days, (own.region, own.age), own.to_day - own.from_day)
    totals = counts * RECENT_DAYS / np.where(days > 0, days, 1)
    totals = np.maximum(totals[:, ALL_AGES], totals[:, :ALL_AGES].sum(axis=1))
    by_region = dict(zip(scenario.regions, totals.round(3).tolist(), strict=True))
    return {"until": float(scenario.plan_start), "reports": by_region if len(own) else {}}


def with_any_reports(scenario: Scenario) -> Scenario:
    """As `with_recent_reports`, for a study that can do without the rule by cases."""
    try:
        return with_recent_reports(scenario)
    except InputError as error:
        log.warning("The rule %s is left out, as its reports cannot be read. %s", BY_CASES, error)
        return scenario


def with_recent_reports(scenario: Scenario, required: bool = False) -> Scenario:
    """With `fit.recent` read from its tables of reports, unless it is up to date."""
    document, day = dict(scenario.document), scenario.plan_start
    if required and not (at(document, "fit", "data") or at(document, "fit", "recent")):
        raise InputError(
            f'{scenario.name}: baseline is "{BY_CASES}", which needs reports in fit.data.'
        )
    if at(document, "fit", "recent", "until") == day or not 0 < day < scenario.days:
        return scenario
    if not (sources := linked_reports(scenario)):
        return scenario
    series = settings_of(scenario).series
    with unheard(), quietly():
        reports = load_reports(scenario, series, sources, min(day + 1, scenario.days))[0]
    recent = recent_table(scenario, series, reports)
    document |= {"format": 3, "fit": document["fit"] | {"recent": recent}}
    return Scenario.from_document(document, scenario.name, [], scenario.inputs)
