from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipeline import load_scenario, simulate
from pipeline.engines.simulator import Integrator
from pipeline.fitting import problem as problems
from pipeline.fitting.curvature import Curvature
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.prediction import Predictor
from pipeline.posing import problem as posing
from pipeline.scenario.fit import settings_of
from pipeline.scenario.reports import load_reports

SETTINGS = {
    "days": 42,
    "period_days": 14,
    "vaccines.mrna.doses_per_day": 6000,
    "variants.late.from_day": 10,
    "disease.past_growth": 0.02,
    "fit.series": {
        "deaths": "deaths",
        "beds": "in.H",
        "cases": {"measure": "infections", "reported": 0.3},
        "tests": {"measure": "infections", "reported": 0.5, "drift": 0.1, "delay_days": 3},
    },
    "fit.response": {"measure": "cases", "strength": 0.4, "reversion": 0.2},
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
    problem, means = predictor.problem, predictor(point)[: len(predictor.problem.reports)]
    changes = problem.unknowns.changes(problem.unknowns.values_at(point))
    share = changes.pop("fit.series.cases.reported.Coast")
    outcome = simulate(problem.spec.logistics, overrides=changes, engine="kernel", jobs=1)
    sums = pd.Series(means).groupby([problem.reports.series, problem.reports.region]).sum()
    assert sums[0].tolist() == pytest.approx([*outcome.deaths.values()], rel=1e-3)
    infections = np.array([*outcome.entered["E"].values()])
    assert sums[2].tolist() == pytest.approx(infections * [0.3, share, 0.3], rel=1e-3)


@pytest.fixture(scope="module")
def differences(predictor, point):
    steps = 1e-4 * np.eye(len(point))
    return (predictor(point + steps) - predictor(point - steps)) / 2e-4


@pytest.fixture
def in_blocks(predictor, monkeypatch):
    monkeypatch.setattr(problems, "_MOST_IN_ONE_BLOCK", 0)
    return Predictor(replace(predictor.problem), Integrator("kernel", 0.5, long_steps=True))


def test_the_jacobian_of_one_block_is_whole(predictor, point, differences):
    jacobian = predictor.jacobian(point, predictor(point))
    assert jacobian.times(np.eye(len(point))) == pytest.approx(differences, rel=2e-3, abs=1e-2)


def test_the_gradient_holds_what_blocks_do_to_each_other(in_blocks, point):
    assert in_blocks.problem.blocks_interact
    posterior = Posterior(in_blocks, in_blocks.problem.reports, 5.0)
    steps = 1e-4 * np.eye(len(point))
    rise = posterior.log_density(point + steps) - posterior.log_density(point - steps)
    assert in_blocks.with_gradient(point, posterior)[1] == pytest.approx(rise / 2e-4, rel=2e-3)


def test_the_curvature_by_blocks_is_that_of_the_whole_matrix(in_blocks, point):
    outputs, eye = in_blocks(point), np.eye(len(point))
    jacobian, weights = in_blocks.jacobian(point, outputs), 1 / (np.abs(outputs) + 1)
    dense, curvature = jacobian.times(eye).T, Curvature(jacobian, weights, 0.5)
    covariance = np.linalg.inv(dense.T * weights @ dense + 0.5 * eye)
    assert curvature.spread(curvature.whitened(eye)) == pytest.approx(covariance, abs=1e-7)
    assert (curvature.root_columns() ** 2).sum(axis=0) == pytest.approx(covariance.diagonal())
    assert curvature.leverage() == pytest.approx(weights * (dense @ covariance * dense).sum(axis=1))
    assert curvature.log_volume == pytest.approx(np.linalg.slogdet(covariance)[1] / 2)
