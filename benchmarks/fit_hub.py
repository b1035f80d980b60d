"""Forecasts of deaths in 27 countries, scored beside the European COVID-19 Forecast Hub's.

python benchmarks/fit_hub.py FOLDER [--every N] [--first N] [--deaths-only] [--set KEY=VALUE]...

FOLDER holds hub_scores.csv and jhu_weekly.csv. Each forecast is from a fit to the last 16 weeks,
with no ages or vaccines. The hub's teams saw the counts as known then; these are the revised ones.
"""

import argparse
import logging
import sys
from pathlib import Path

import pandas as pd
from measure import verdict

import pipeline

WEEKS, AHEAD, FATALITY, R0 = 16, 4, 0.009, 3
CASES = {"measure": "entered.I", "reported": 0.4, "drift": 0.15, "delay_days": 4}
STAGES = {
    "E": {"days": 3, "next": "I"},
    "I": {"days": 5, "infectiousness": 1, "next": {"H": FATALITY, "R": "rest"}},
    "H": {"days": 13, "steps": 2, "next": "D"},
    "R": {},
}


def scenario_for(reports: pd.DataFrame, people: dict[str, float], with_cases: bool) -> dict:
    """It begins level, with as many infectious as its first four weeks' deaths imply."""
    first = reports["date"].min()
    early = reports[reports["date"] < first + pd.Timedelta(weeks=4)]
    infectious = (early.groupby("region")["deaths"].mean().clip(0.5) / 7 / FATALITY * 5).to_dict()
    return {
        "start": (first - pd.Timedelta(days=6)).date(),
        "days": 7 * (WEEKS + AHEAD),
        "period_days": 14,
        "disease": {"r0": R0, "contact_level": 1 / R0, "past_growth": 0},
        "stages": STAGES,
        "variants": {"wild": {}},
        "vaccines": {"none": {"infection_protection": 0, "doses_per_day": 0}},
        "regions": {
            name: {"susceptible": size, "infectious": {"wild": infectious[name]}}
            for name, size in people.items()
        },
        "fit": {"series": {"deaths": "deaths"} | ({"cases": CASES} if with_cases else {})},
    }


def scores(table: pd.DataFrame, hub: pd.DataFrame) -> pd.DataFrame:
    """The hub's rows, with our weighted interval score and whether our 90% band holds."""
    table = table[table["target"] == "deaths"].rename(columns={"location": "country"})
    quantiles = table.pivot(index=["country", "horizon"], columns="output_type_id", values="value")
    hub = hub.set_index(["country", "horizon"])
    quantiles = quantiles.loc[hub.index]
    over = quantiles.sub(hub["truth"], axis=0)
    wis = (2 * ((over > 0) - quantiles.columns.to_numpy()) * over).mean(axis=1)
    return hub.assign(wis=wis, held=hub["truth"].between(quantiles[0.05], quantiles[0.95]))


def relative(rows: pd.DataFrame, column: str = "wis") -> float:
    return rows[column].sum() / rows["baseline_wis"].sum()


def main() -> bool:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--deaths-only", action="store_true")
    parser.add_argument("--set", action="append", default=[])
    asked = parser.parse_args()
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    hub = pd.read_csv(asked.folder / "hub_scores.csv", parse_dates=["forecast_date"])
    counts = pd.read_csv(asked.folder / "jhu_weekly.csv", parse_dates=["week_ending"])
    counts = counts.rename(columns={"week_ending": "date", "country": "region"})
    eu = pipeline.load_scenario("eu27")
    people = dict(zip(eu.regions, eu.population.sum(axis=1).tolist(), strict=True))
    changes, scored = dict(each.split("=", 1) for each in asked.set), []
    for monday, rows in [*hub[hub["truth"] >= 0].groupby("forecast_date")][
        asked.first :: asked.every
    ]:
        reports = counts[counts["date"].between(monday - pd.Timedelta(weeks=WEEKS), monday)]
        scenario = scenario_for(reports, people, not asked.deaths_only)
        fitted = pipeline.fit(scenario, reports, starts=1, samples=128, jobs=1, overrides=changes)
        scored.append(scores(pipeline.forecast(fitted.scenario, AHEAD, jobs=1).table, rows))
        print(f"{monday.date()}: {relative(scored[-1]):.2f}", flush=True)
    year = pd.concat(scored)
    early, held = year[year["forecast_date"] < "2021-12-01"], year["held"].mean()
    ensemble = [f"{relative(rows, 'ensemble_wis'):.2f}" for rows in (year, early)]
    print(f"{len(year):,} forecasts. The hub's ensemble scores {' and '.join(ensemble)} on them.")
    return all(
        [
            verdict("Relative WIS", f"{relative(year):.3f}", "0.80", relative(year) <= 0.8),
            verdict("To November 2021", f"{relative(early):.3f}", "0.60", relative(early) <= 0.6),
            verdict("Within the 90% band", f"{held:.1%}", "82% to 95%", 0.82 <= held <= 0.95),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
