"""What release 1 (145c474) wrote opens whole, and gives the results that it gave then."""

import json
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pytest

import pipeline
from tests.release.interface import frozen, stored

STORED = stored(1)
SCENARIO = STORED / "template.toml"
SUMMARY = json.loads((STORED / "summary.json").read_text("utf-8"))["template"]
NOMINAL = {"engine": "kernel", "overrides": {"uncertainty": {}}}
COUNTS = ("deaths", "total_deaths", "infections", "still_infectious", "pending_deaths", "objective")


def assert_scores(result, then):
    for key in COUNTS:
        assert getattr(result, key) == pytest.approx(then[key], rel=1e-4), key
    assert result.unused_doses == pytest.approx(then["unused_doses"], rel=1e-4, abs=5)


def test_the_scenario_keeps_its_tables_limits_and_uncertainty():
    scenario = pipeline.load_scenario(SCENARIO)
    assert (scenario.regions, scenario.ages) == (
        ("North", "Coast", "Hills"),
        ("0-19", "20-64", "65+"),
    )
    assert scenario.population.sum() == 3_710_800
    assert scenario.floor.tolist() == [0.25] * 3
    assert scenario.capacity[:, 0].tolist() == [np.inf, np.inf, 4000]
    assert [each.key for each in scenario.uncertainty] == [
        "disease.r0",
        "variants.mutant.transmissibility",
    ]
    result = pipeline.simulate(scenario, engine="kernel", jobs=1)
    assert_scores(result, SUMMARY["baseline"])
    expected = SUMMARY["uncertainty"]["baseline"]["expected_total_deaths"]
    assert result.uncertainty.expected_total_deaths == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("channel", ["step", "spline"])
def test_a_plan_scores_the_same_and_is_written_back_the_same(channel, tmp_path):
    plan = pipeline.read_allocation(SCENARIO, STORED / f"{channel}.csv")
    assert plan.channel == channel
    result = pipeline.simulate(SCENARIO, plan, **NOMINAL)
    assert_scores(result, SUMMARY[channel]["pareto"])
    then = pd.read_csv(STORED / f"{channel}.csv")
    now = pd.read_csv(pipeline.write_allocation(SCENARIO, plan, tmp_path / "again.csv"))
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-6, atol=1e-6, check_dtype=False)


def test_the_archive_runs_and_its_scenario_and_plan_open(tmp_path):
    then = SUMMARY["step"]["pareto"]
    course = pipeline.simulate_sbml(STORED / "step.omex", until=196, points=2, engine="kernel")
    dead = course.filter(regex="^D_").iloc[-1].sum()
    assert dead == pytest.approx(then["total_deaths"], rel=1e-4)

    with zipfile.ZipFile(STORED / "step.omex") as archive:
        archive.extractall(tmp_path)
    (scenario,), (plan,) = tmp_path.glob("*.toml"), tmp_path.glob("*.csv")
    assert tomllib.loads(scenario.read_text("utf-8"))["format"] == 1
    assert_scores(pipeline.simulate(scenario, plan, **NOMINAL), then)


@pytest.mark.parametrize("case", frozen(1)["random"].values())
def test_random_scenarios_of_format_1_give_the_numbers_that_they_gave(case, tmp_path):
    (tmp_path / "plan.csv").write_text(case["plan"], "utf-8")
    for name, then in case["outcomes"].items():
        plan, baseline = (
            (tmp_path / "plan.csv", {}) if name == "plan" else (None, {"baseline": name})
        )
        scenario = pipeline.load_scenario(case["document"], baseline)
        assert_scores(pipeline.simulate(scenario, plan, engine="kernel"), then)
