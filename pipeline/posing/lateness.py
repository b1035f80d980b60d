"""How much of the last weeks' reports has come in so far."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import WEEK, Series
from pipeline.posing.problem import Remarks
from pipeline.runtime.wording import joined
from pipeline.scenario.reports import load_reports, load_versions
from pipeline.scenario.scenario import Scenario
from pipeline.tables.notes import unheard
from pipeline.tables.sheets import Source

_WEEKS = 8  # after which a report is taken as complete
_NEARLY_ALL = 0.995


def with_lateness(
    scenario: Scenario,
    series: Sequence[Series],
    sources: Sequence[Source],
    reports: Reports,
    last_day: float,
    remarks: Remarks,
) -> tuple[Series, ...]:
    """The series, each with the shares that have come in of `reports`, which end by `last_day`."""
    with unheard():
        versions = [*load_versions(scenario, series, sources, last_day).values()]
    found = []
    for at, each in enumerate(series):
        own = reports[reports.series == at]
        if not len(own):
            found.append(each)
            continue
        newest, of_series = (
            own.to_day.max(),
            [v[v.series == at] for v in versions if at in v.series],
        )
        if each.complete is None and (shares := completeness(of_series)):
            each = replace(each, complete=shares)
            remarks.notes.append(
                f"From earlier versions of the reports, the last weeks' {each.name} are taken to "
                f"be {joined([f'{share:.0%}' for share in shares])} complete, newest first."
            )
        elif each.complete and not of_series and last_day < scenario.days:
            # Only the table's own last weeks are late, not those before an earlier cut.
            with unheard():
                whole = load_reports(scenario, series, sources, scenario.days)[0]
            newest = whole.to_day[whole.series == at].max()
        found.append(replace(each, last_day=float(newest)))
    return tuple(found)


def completeness(versions: Sequence[Reports]) -> tuple[float, ...]:
    """The share that has come in of the last week, the one before, and so on (the chain ladder).

    Each pair of successive versions shows how much reports of one age have grown by another.
    """
    sums: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for earlier, later in pairwise(map(_by_place, versions)):
        for place in earlier.keys() & later.keys():
            (young, before), (old, after) = earlier[place], later[place]
            sums[young, old] += before, after
    seen = {
        ages: both for ages, both in sums.items() if ages[0] < min(ages[1], _WEEKS) and both.all()
    }
    if not seen:
        return ()
    spans = np.array([[young <= age < old for age in range(_WEEKS)] for young, old in seen], float)
    before, after = np.transpose([*seen.values()])
    weights = np.sqrt(before)
    growth = np.linalg.lstsq(spans * weights[:, None], np.log(after / before) * weights)[0]
    shares = np.exp(-growth[::-1].cumsum()[::-1]).round(3).clip(0.001, 1)
    late = np.flatnonzero(shares < _NEARLY_ALL)
    return tuple(shares[: late.max(initial=-1) + 1].tolist())


def _by_place(reports: Reports) -> dict[tuple[object, ...], tuple[int, float]]:
    """Each report's age in weeks, and its count."""
    whom = [reports.whom[age] if 0 <= age < len(reports.whom) else age for age in reports.age]
    places = zip(reports.region, whom, reports.from_day, reports.to_day, strict=True)
    ages = ((reports.to_day.max() - reports.to_day) // WEEK).astype(int).tolist()
    return dict(zip(places, zip(ages, reports.observed, strict=True), strict=True))
