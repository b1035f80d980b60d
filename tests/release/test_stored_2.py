"""What release 2 (fee4ffb) wrote opens whole, and gives the results that it gave then."""

import datetime
import json
import tomllib
import zipfile

import pandas as pd
import pytest

import pipeline
from tests.release.interface import FITTED, WINTER, assert_as_then, frozen, leaves, stored

STORED = stored(2)
SCENARIO, PLAN, SAVED = STORED / WINTER, STORED / "doses.csv", STORED / "saved"
FAST = {"engine": "kernel", "jobs": 1}


def saved(path):
    then = json.loads((SAVED / path).read_text("utf-8"))
    assert then.pop("format") == 1
    return then


def assert_same_numbers(now, then):
    """Every number that was stored, of a list its ends. Today's JSON may have more keys."""
    then = {path: value for path, value in leaves(then).items() if isinstance(value, int | float)}
    now = leaves(json.loads(json.dumps(now)))
    assert then
    assert_as_then(now, then, 0.01)


def assert_same_table(now, path):
    then = pd.read_csv(path)
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-4, atol=0.01, check_dtype=False)


def test_the_scenario_keeps_its_tables_dates_and_limits():
    scenario = pipeline.load_scenario(SCENARIO)
    assert (scenario.regions, scenario.ages) == (("North", "Río Sur"), ("0-64", "65+"))
    assert scenario.population.sum() == 500_850
    assert (scenario.start, scenario.plan_start) == (datetime.date(2027, 10, 4), 21)
    assert scenario.floor.tolist() == [0.2, 0.2]
    baseline = pipeline.simulate(scenario, **FAST)
    assert_same_numbers(baseline.to_json(), saved("optimize/result.json")["baseline"])


def test_the_dose_plan_gives_the_saved_simulation(tmp_path):
    result = pipeline.simulate(SCENARIO, PLAN, **FAST)
    assert_same_numbers(result.to_json(), saved("simulate/result.json"))
    result.save(tmp_path)
    assert_same_table(pd.read_csv(tmp_path / "table.csv"), SAVED / "simulate/table.csv")


def test_the_dose_plan_is_written_back_the_same(tmp_path):
    plan = pipeline.read_allocation(SCENARIO, PLAN)
    again = pipeline.write_allocation(SCENARIO, plan, tmp_path / "again.csv")
    assert_same_table(pd.read_csv(again), PLAN)


def test_the_saved_optimum_scores_the_same_and_is_found_again():
    then = saved("optimize/result.json")
    now = pipeline.simulate(SCENARIO, SAVED / "optimize/allocation.csv", **FAST).to_json()
    counts = "deaths", "entered", "peak", "first_doses", "second_doses"
    assert_same_numbers(now, {key: then[key] for key in counts})
    assert pipeline.optimize(SCENARIO, starts=1, **FAST).objective < then["objective"] * 1.001


def test_the_workbook_scores_the_same():
    result = pipeline.simulate(SCENARIO, SAVED / "optimize/plan.xlsx", **FAST)
    assert_same_numbers(result.to_json(), frozen(2)["outcomes"]["workbook"])


def test_the_saved_comparison_is_repeated(tmp_path):
    result, then = pipeline.compare(SCENARIO, PLAN, **FAST), saved("compare/compare.json")
    assert_same_numbers(result.to_json(), then)
    for key in ("baseline", "best_rule"):
        assert result.to_json()[key] == then[key]
    broken = result.to_json()["broken_limits"].keys()
    assert broken & then["strategies"].keys() == then["broken_limits"].keys()


def test_the_fitted_scenario_keeps_its_estimates_and_draws():
    result = pipeline.simulate(STORED / FITTED, **FAST)
    assert result.uncertainty.expected_total_deaths != pytest.approx(result.total_deaths, rel=1e-3)
    assert_same_numbers(result.to_json(), frozen(2)["outcomes"]["fitted"])


@pytest.mark.parametrize("scenario", [WINTER, FITTED])
def test_a_fit_from_either_scenario_finds_the_saved_estimates(scenario):
    walk = {"fit.response": False}  # the only prior that the release had
    result = pipeline.fit(STORED / scenario, holdout=1, starts=1, samples=2, overrides=walk, **FAST)
    for key, then in saved("fit/fit.json")["estimates"].items():
        tenth_of_the_interval = (then["high"] - then["low"]) / 10
        assert result.estimates[key].value == pytest.approx(
            then["value"], abs=tenth_of_the_interval
        )


def test_the_archive_runs_and_its_scenario_and_plan_open(tmp_path):
    then = saved("simulate/result.json")
    course = pipeline.simulate_sbml(STORED / "doses.omex", until=84, points=5, engine="kernel")
    dead = course.filter(regex="^D_").sum(axis=1)
    assert dead.iloc[-1] - dead.iloc[1] == pytest.approx(then["total_deaths"], rel=1e-4)

    with zipfile.ZipFile(STORED / "doses.omex") as archive:
        archive.extractall(tmp_path)
    (scenario,), (plan,) = tmp_path.glob("*.toml"), tmp_path.glob("*.csv")
    assert tomllib.loads(scenario.read_text("utf-8"))["format"] == 2
    assert_same_numbers(pipeline.simulate(scenario, plan, **FAST).to_json(), then)


@pytest.mark.parametrize("case", frozen(2)["random"].values())
def test_random_scenarios_of_format_2_give_the_numbers_that_they_gave(case, tmp_path):
    (tmp_path / "plan.csv").write_text(case["plan"], "utf-8")
    for name, then in case["outcomes"].items():
        plan, baseline = (
            (tmp_path / "plan.csv", {}) if name == "plan" else (None, {"baseline": name})
        )
        scenario = pipeline.load_scenario(case["document"], baseline)
        assert_same_numbers(pipeline.simulate(scenario, plan, **FAST).to_json(), then)
