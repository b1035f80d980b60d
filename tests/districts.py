"""A small outbreak of four districts, with weekly reports made from known contact levels."""

import datetime

import numpy as np
import pandas as pd

from pipeline import load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model
from pipeline.plans.strategies import no_vaccine

START = datetime.date(2027, 3, 1)
PEOPLE = {"Port": 100_000, "Delta": 50_000, "Hills": 150_000, "Lake": 50_000}
DOCUMENT = {
    "name": "districts",
    "start": START,
    "days": 84,
    "period_days": 7,
    "objective": "infections",
    "disease": {"r0": 1.4, "recovery_rate": 0.25, "fatality": 0.005},
    "variants": {"wild": {}},
    "vaccines": {
        "oral": {"infection_protection": 0.6, "doses_per_day": [0] * 4 + [4000] * 4 + [0] * 4}
    },
    "programme": {"uptake": 0.8, "storage": True},
    "regions": {name: {"susceptible": n - 20, "infectious": 20} for name, n in PEOPLE.items()},
    "mixing": {"cross_border": 0.01},
    "history": {"until": 28},
}
LEVELS = {"Port": 0.95, "Delta": 1.0, "Hills": 0.65, "Lake": 0.85}


def date(day):
    return START + datetime.timedelta(day)


def districts(changes=None):
    """With the true contact levels, and no reports."""
    return load_scenario(DOCUMENT, {"disease.contact_level": LEVELS} | (changes or {}))


def weekly_reports(weeks=12):
    truth = districts({"history.until": 0})
    model = Model(compile_scenario(truth), "step", Integrator("kernel"))
    run = model.run(no_vaccine(truth), ["infections"], 7.0 * np.arange(weeks + 1))
    cases = np.random.default_rng(1).poisson(np.diff(run["infections"][0], axis=0))
    rows = [
        [date(7 * week + 6), name, cases[week, at]]
        for week in range(weeks)
        for at, name in enumerate(PEOPLE)
    ]
    return pd.DataFrame(rows, columns=["date", "region", "cases"])


def reported(reports, changes=None):
    """As a planner has it: with reports, and without the true contact levels."""
    fit = {"data": reports, "series": {"cases": "infections"}}
    return load_scenario(DOCUMENT | {"fit": fit}, changes)
