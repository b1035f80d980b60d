import numpy as np
import pandas as pd
import pytest

from pipeline import load_scenario, simulate
from pipeline.engines.simulator import Integrator
from pipeline.fitting.prediction import Predictor
from pipeline.posing import problem as posing
from pipeline.posing.reports import load_reports
from pipeline.scenario.fit import settings_of

SETTINGS = {
    "days": 42,
    "period_days": 21,
    "vaccines.mrna.doses_per_day": 6000,
    "variants.late.from_day": 10,
    "disease.past_growth": 0.02,
    "fit.series": {
        "deaths": "deaths",
        "beds": "in.H",
        "cases": {"measure": "infections", "reported": 0.3},
        "tests": {"measure": "infections", "reported": 0.5},
    },
    "fit.vary": {
        "stages.H.days": [5, 15],
        "variants.late.from_day": [5, 20],
        "variants.wild.reinfection": [0, 0.5],
        "mixing.cross_border": [0, 0.2],
        "fit.series.cases.reported.Coast": [0.1, 0.9],
    },
}


@pytest.fixture(scope="module")
def predictor():
    scenario = load_scenario("campaign", SETTINGS)
    axes = {"day": range(6, 42, 7), "region": scenario.regions, "age": scenario.ages}
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    settings = settings_of(scenario)
    table[[each.name for each in settings.series]] = 1
    reports = load_reports(scenario, settings.series, [table], 42)[0]
    (problem,) = posing.problems_of(scenario, settings, settings.vary, reports, posing.Remarks())
    return Predictor(problem, Integrator("kernel", 0.5, long_steps=True))


@pytest.fixture(scope="module")
def point(predictor):
    return np.random.default_rng(1).normal(0, 0.5, len(predictor.problem.unknowns))


def test_means_are_those_of_the_scenario_with_the_values_set(predictor, point):
    problem, means = predictor.problem, predictor.means(point)
    changes = problem.unknowns.changes(problem.unknowns.values(problem.unknowns.to_normals @ point))
    share = changes.pop("fit.series.cases.reported.Coast")
    outcome = simulate(problem.spec.logistics, overrides=changes, engine="kernel", jobs=1)
    sums = pd.Series(means).groupby([problem.reports.series, problem.reports.region]).sum()
    assert sums[0].tolist() == pytest.approx([*outcome.deaths.values()], rel=1e-3)
    infections = np.array([*outcome.entered["E"].values()])
    assert sums[2].tolist() == pytest.approx(infections * [0.3, share, 0.3], rel=1e-3)


def test_the_gradient_and_the_jacobian_are_finite_differences(predictor, point):
    means, pull_back = predictor.with_gradient(point)
    weights = np.random.default_rng(2).normal(size=len(means)) / (means + 1)
    steps = 1e-4 * np.eye(len(point))
    both = predictor.means_of([predictor.row(point + step) for step in (*steps, *-steps)])
    expected = (both[: len(point)] - both[len(point) :]) @ weights / 2e-4
    assert np.abs(expected).min() > 1e-6
    assert pull_back(weights) == pytest.approx(expected, rel=2e-3, abs=1e-5)
    assert weights @ predictor.jacobian(point, True) == pytest.approx(expected, rel=2e-3, abs=1e-5)
