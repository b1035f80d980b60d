"""What has changed since the last update, and why."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipeline.fitting.reports import ALL_AGES, Reports
from pipeline.fitting.settings import CONTACT_LEVEL, PAST_GROWTH, SEEDS, WEEK, Series
from pipeline.plans.campaigns import campaign_sizes
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.timetable import given_before
from pipeline.results.changes import ForecastScore, UpdateChanges
from pipeline.results.forecast import LEVELS, ForecastResult
from pipeline.results.outcomes import context_of
from pipeline.runtime.messages import dotted
from pipeline.runtime.wording import capital, count, number
from pipeline.scenario.recent_reports import series_of_cases
from pipeline.scenario.scenario import Scenario
from pipeline.studies.futures import Futures
from pipeline.studies.revising import left_of
from pipeline.studies.update_folder import LastUpdate

# Smaller changes are not worth words: of all doses to come, and of a region's own number.
_OF_ALL_DOSES, _OF_ITS_OWN = 0.002, 0.1
# These differ from one update to the next though the user has changed no setting.
_NOT_SETTINGS = {
    *[("history",), ("uncertainty",), ("note",), ("format",)],
    *(("fit", key) for key in ("result", "recent", "data", "series")),
    *(("disease", key) for key in (SEEDS, PAST_GROWTH, CONTACT_LEVEL)),
}


def changes_since(
    last: LastUpdate,
    futures: Futures,
    in_force: Plan,
    plan: Plan,
    series: Sequence[Series],
    reports: Reports,
) -> UpdateChanges:
    now, then = futures.scenario, last.result.scenario
    outlook, left = last.result.outlook, left_of(last.doses, then, now.plan_start)
    reached = [np.interp(now.plan_start, range(len(outlook)), own) for own in outlook.T]
    by_region = {
        "doses_before": left,
        "doses": planned_doses(now, plan),
        "planned_since": last.doses - left,
        "given_since": given_before(now, np.array([then.plan_start, now.plan_start])),
    }
    table = pd.DataFrame(
        {"region": now.regions}
        | {name: doses.sum(axis=(0, 1, 3)).round() for name, doses in by_region.items()}
        | {"expected_before": outlook[min(len(outlook) - 1, int(np.ceil(now.days)))] - reached}
        | {"expected": futures.objectives(in_force).mean(axis=0)}
    )
    checked = _checked(last.result.forecast, series, reports)
    watched = checked[checked["series"] == series[series_of_cases(series)].name]
    latest = watched[watched["week"] == watched["week"].max()].set_index("region")
    least = max(_OF_ALL_DOSES * max(table["doses"].sum(), table["doses_before"].sum()), 1)
    moved = (table["doses"] - table["doses_before"]).abs()
    table["why"] = [
        _why(row, latest.loc[at] if at in latest.index else None, now) if moved[at] >= least else ""
        for at, row in table.iterrows()
    ]
    estimated = now.document["fit"]["result"].get("estimates", {})
    settings = (key for key in _differences(then.document, now.document) if key not in estimated)
    return UpdateChanges(
        last.result.date,
        table.loc[(-moved).sort_values(kind="stable").index].reset_index(drop=True),
        tuple(_score(str(name), rows) for name, rows in checked.groupby("series", sort=False)),
        tuple(settings),
    )


def _why(row: pd.Series, report: pd.Series | None, scenario: Scenario) -> str:
    """What happened in the region that points the same way as its change of doses."""
    if scenario.programme.campaigns and not row["doses"]:
        most = campaign_sizes(scenario)[1][-1]
        if not most[scenario.regions.index(row["region"])]:
            return "The doses that it has given count as its campaign"
    way, causes = np.sign(row["doses"] - row["doses_before"]), []
    planned, given = row["planned_since"], row["given_since"]
    if way * (planned - given) > max(_OF_ITS_OWN * planned, 1):
        causes.append(f"it gave {count(given)} doses where {count(planned)} were planned")
    before, after = row["expected_before"], row["expected"]
    if way * (after - before) > _OF_ITS_OWN * abs(before):
        verb, unit = "rose" if way > 0 else "fell", context_of(scenario).noun()
        causes.append(f"expected {unit} {verb} from {number(before)} to {number(after)}")
    if report is not None and way * (report["observed"] - report["high" if way > 0 else "low"]) > 0:
        causes.append(
            f"its last week had about {count(report['observed'])} {report['series']}, not the "
            f"{count(report['low'])} to {count(report['high'])} forecast"
        )
    elsewhere = f"a dose now does {'less' if way > 0 else 'more'} good elsewhere"
    if scenario.programme.campaigns:  # A dose might do more good here, were the limit lifted.
        elsewhere = "whole campaigns now fit the stock best this way"
    return capital("; ".join(causes) or elsewhere)


def _checked(forecast: ForecastResult, series: Sequence[Series], reports: Reports) -> pd.DataFrame:
    """A row for each week, region and series that has come in, with what was forecast for it.

    A report that is still coming in is scaled up to the whole, which is what was forecast.
    """
    rows = []
    bands = forecast.quantiles[..., [LEVELS.index(level) for level in (0.05, 0.5, 0.95)]]
    for at, each in enumerate(series):
        if each.name not in forecast.series:
            continue
        weekly = _weekly(reports[reports.series == at], each, forecast)
        for (region, week), observed in weekly.items():
            if 1 <= week <= bands.shape[2]:
                band = bands[forecast.series.index(each.name), region, week - 1]
                rows.append([each.name, region, week, observed, weekly.get((region, 0), 0), *band])
    columns = ["series", "region", "week", "observed", "naive", "low", "median", "high"]
    return pd.DataFrame(rows, columns=columns)


def _weekly(reports: Reports, series: Series, forecast: ForecastResult) -> dict[Any, float]:
    """By region and by week from the forecast's start, of all ages together."""
    weeks = (reports.to_day - forecast.last_day) / WEEK
    shares = np.array([*(series.complete or ()), 1.0])
    age = ((series.last_day - reports.to_day) // WEEK).astype(int).clip(0, len(shares) - 1)
    table = pd.DataFrame(
        {"region": reports.region, "week": weeks.round().astype(int)}
        | {"whole": reports.age == ALL_AGES, "count": reports.observed / shares[age]}
    )[np.isclose(weeks, weeks.round()) & (reports.to_day - reports.from_day <= WEEK)]
    sums = table.groupby(["region", "week", "whole"])["count"].sum()
    return sums.groupby(["region", "week"]).max().to_dict()


def _score(series: str, rows: pd.DataFrame) -> ForecastScore:
    observed = rows["observed"]
    error, naive = (
        float((rows[each] - observed).abs().sum() / max(observed.sum(), 1))
        for each in ("median", "naive")
    )
    held = float(observed.round().between(rows["low"], rows["high"]).mean())
    return ForecastScore(series, len(rows), error, naive, held)


def _differences(
    before: Mapping[str, Any], after: Mapping[str, Any], above: tuple[str, ...] = ()
) -> Iterator[str]:
    for key in dict.fromkeys([*before, *after]):
        path, old, new = (*above, key), before.get(key), after.get(key)
        if path in _NOT_SETTINGS:
            continue
        if isinstance(old, dict) and isinstance(new, dict) and path != ("regions",):
            yield from _differences(old, new, path)
        elif old != new:
            yield dotted(path)
