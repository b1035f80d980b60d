import numpy as np
import pandas as pd
import pytest

from pipeline import baseline_plan, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model
from pipeline.plans.timetable import owed
from pipeline.scenario.fit import settings_of
from pipeline.scenario.reports import linked_reports, load_reports


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("eu27-2021")


@pytest.fixture(scope="module")
def deaths(scenario):
    reports = load_reports(scenario, settings_of(scenario).series, linked_reports(scenario), 140)[0]
    return reports.observed.reshape(27, 20)


def test_its_estimates_give_the_reported_deaths(scenario, deaths):
    model = Model(compile_scenario(scenario), "step", Integrator("kernel", 2, long_steps=True))
    run = model.run(baseline_plan(scenario), ["deaths"], 7 * np.arange(21))
    error = np.abs(np.diff(run["deaths"][0].T) - deaths).sum() / deaths.sum()
    assert error == pytest.approx(scenario.document["fit"]["result"]["error"], abs=1e-3)
    assert error < 0.08


def test_its_supply_is_the_doses_used(scenario):
    edges = scenario.boundaries
    used = (scenario.history.between(edges) + owed(scenario, edges)).sum(axis=(2, 3))
    assert scenario.doses_per_day == pytest.approx(used / 14, abs=1)
    assert (scenario.history.doses.sum(axis=(0, 1)) <= scenario.willing).all()


def test_its_deaths_are_jhus(scenario, deaths, shared_data):
    totals = pd.read_csv(
        shared_data / "surveillance" / "eu27_observed_vs_baseline.csv", index_col=0
    )
    assert deaths.sum(axis=1).tolist() == totals["jhu_mainland_row"][[*scenario.regions]].tolist()
