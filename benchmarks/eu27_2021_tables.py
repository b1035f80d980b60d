"""Derive the tables of the bundled scenario eu27-2021 from the published files.

    python benchmarks/eu27_2021_tables.py TRACKER.csv JHU_DEATHS.csv JHU_CASES.csv

It rewrites the tables beside the scenario, fits it, and prints the values that its TOML file holds.
"""

import datetime
import sys

import numpy as np
import pandas as pd

import pipeline
from pipeline.posing.problem import disease_values
from pipeline.readers.reports import read_reports
from pipeline.scenario.examples import BUNDLED

FOLDER = BUNDLED / "eu27-2021"
START, WEEKS = datetime.date(2021, 1, 4), 20
EARLIER, LATER = 2, 5  # the weeks that the tracker has before and after the scenario's
PRODUCTS = {"mrna": ["COM", "MOD"], "vector": ["AZ", "JANSS", "SPU", "BECNBG", "UNK"]}
WEEKS_TO_SECOND = {"mrna": 5, "vector": 11}


def write_people() -> None:
    """eu27's, whose infectious are ten days of infections where these are five."""
    people = pd.read_csv(BUNDLED / "eu27" / "regions.csv")
    for column in ("infectious_wild", "infectious_mutant"):
        people["susceptible"] += people[column] - people[column] // 2
        people[column] //= 2
    people = people.rename(columns={"infectious_mutant": "infectious_alpha"})
    people.to_csv(FOLDER / "regions.csv", index=False)


def write_doses(tracker: str) -> None:
    days = 7 * (EARLIER + WEEKS + LATER)
    changes = {f"vaccines.{name}.doses_per_day": 1e6 for name in PRODUCTS}
    changes |= {"start": START - datetime.timedelta(7 * EARLIER), "days": days, "period_days": days}
    changes |= {"history.doses": tracker, "history.products": PRODUCTS}
    s = pipeline.load_scenario("eu27", changes)
    doses = s.history.between(np.arange(0.0, days + 1, 7))
    # Ireland's tracker has more doses than the UN has people over 70.
    doses *= np.minimum(1, 0.99 * s.population / doses.sum(axis=(0, 1)))
    uptake = np.ceil(100 * doses.sum(axis=(0, 1)) / s.population) / 100
    doses[:, EARLIER] += doses[:, :EARLIER].sum(axis=1)
    doses = doses[:, EARLIER : EARLIER + WEEKS].round().astype(int)
    weeks = [f"2021-W{week + 1:02}" for week in range(WEEKS)]
    axes = {"vaccine": s.vaccines, "date": weeks, "region": s.regions, "age": s.ages}
    table = pd.Series(doses.ravel(), pd.MultiIndex.from_product(axes.values(), names=axes))
    table[table > 0].reset_index(name="doses").to_csv(FOLDER / "first_doses.csv", index=False)
    for name, first in zip(s.vaccines, doses.sum(axis=(2, 3)), strict=True):
        second = np.pad(first, (WEEKS_TO_SECOND[name], 0))[:WEEKS]
        daily = np.ceil((first + second).reshape(-1, 2).sum(axis=1) / 14).astype(int)
        print(f"{name}: {first.sum():,} first, {second.sum():,} second; {daily.tolist()} a day")
    for region, shares in zip(s.regions, uptake.tolist(), strict=True):
        print(f"{region} = {shares}")


def write_reports(jhu: str, series: str) -> None:
    regions = pipeline.load_scenario("eu27").regions
    reports = read_reports(jhu, regions, (), [series], START, 7 * WEEKS)[0]
    reports["date"] = [START + datetime.timedelta(day - 1) for day in reports["to_day"]]
    reports[series] = reports["value"].astype(int)
    reports[["date", "region", series]].to_csv(FOLDER / f"{series}.csv", index=False)


def write_estimates() -> None:
    result = pipeline.fit(
        "eu27-2021", samples=2, overrides={"fit.response": False, "fit.drift": 0.25}
    )
    s = result.scenario
    for kind in ("seeds", "past_growth", "contact_level"):
        values = disease_values(s, kind)
        axes = {"region": s.regions, "period": range(1, values.shape[1] + 1)}
        table = pd.Series(values.ravel(), pd.MultiIndex.from_product(axes.values(), names=axes))
        table = table if values.shape[1] > 1 else table.droplevel("period")
        table.reset_index(name=kind).to_csv(
            FOLDER / f"{kind}.csv", index=False, float_format="%.5g"
        )
    print(f"error = {result.error:.4f}")


if __name__ == "__main__":
    write_people()
    write_doses(sys.argv[1])
    write_reports(sys.argv[2], "deaths")
    write_reports(sys.argv[3], "cases")
    write_estimates()
