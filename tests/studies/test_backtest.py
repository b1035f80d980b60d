import json

import numpy as np
import pytest
from scipy import special, stats

from pipeline import InputError, backtest, baseline_plan, load_scenario, simulate
from pipeline.compiler import compile_scenario
from pipeline.fitting.belief import prior_belief
from pipeline.fitting.settings import Series
from pipeline.search.options import SearchOptions
from pipeline.studies import replanning

RATE = "disease.transmission_rate"
HUTH = load_scenario("huth", {"uncertainty": {RATE: {"uniform": [0.22, 0.38]}}})
CASES = (Series("cases", "infections", (1.0, 1.0)),)


def world_of(scenario, truth):
    prior = prior_belief(compile_scenario(scenario), np.arange(0), np.random.default_rng(0))
    series = (Series("cases", "infections", (1.0,) * len(scenario.regions)),)
    trial = replanning.Trial(scenario, SearchOptions(), {}, prior, series, 30, 14, truth, 0)
    return replanning.World(trial, np.random.default_rng(1)), prior


def test_planning_again_lies_between_never_and_foresight(cli, tmp_path):
    words = ["--every", 28, "--truths", 2, "--constraint", "none", "--jobs", 1, "--out", tmp_path]
    run = cli(
        "backtest", "huth", "--set", f"uncertainty.{RATE}.uniform=[0.22,0.38]", *words, "--json"
    )
    found = json.loads(run.out)
    deaths = found["expected_total_deaths"]
    assert (
        deaths["foresight"] < deaths["replanned"] < 0.95 * min(deaths["robust"], deaths["nominal"])
    )
    for truth in found["truths"]:
        alone = simulate("huth", engine="kernel", overrides={RATE: truth[RATE]})
        assert truth["baseline"] == pytest.approx(alone.total_deaths, rel=1e-5)
    assert (tmp_path / "backtest.png").exists()


@pytest.mark.parametrize("name", ["huth", "campaign"])
def test_following_a_plan_in_pieces_is_following_it_whole(name):
    scenario = load_scenario(name, {"days": 70, "uncertainty": {"disease.r0": {"uniform": [2, 3]}}})
    world, _ = world_of(scenario, {"disease.r0": 2.9})
    plan = baseline_plan(scenario)
    whole = world.deaths(plan)
    for day in (10, 20, 45):
        reports, plan = world.advance(plan, day)
        assert reports.to_day[-1] <= day < reports.to_day[-1] + 7
        assert len(reports) == day // 7 * len(scenario.regions)
    np.testing.assert_allclose(world.deaths(plan), whole, rtol=1e-5)


def test_the_belief_is_the_posterior_on_a_grid():
    world, prior = world_of(HUTH, {RATE: 0.33})
    reports, _ = world.advance(baseline_plan(HUTH), 42)
    belief = prior.updated(
        compile_scenario(world.now), CASES, reports, 30, np.random.default_rng(2)
    )
    rates = np.array([each[RATE] for each in belief.draws.changes])
    weights = special.softmax(belief.log_weights)

    grid, logs = np.linspace(0.315, 0.345, 16), []
    for rate in grid:
        people = simulate("huth", engine="kernel", overrides={RATE: rate, "days": 42}).course
        ever = people.drop_sel(stage="S").sum(["age", "stage", "status"]).sel(time=reports.times)
        means = ever.diff("time").to_numpy()
        logs.append(stats.nbinom.logpmf(reports.observed, 30, 30 / (30 + means.ravel())).sum())
    exact = special.softmax(logs)
    mean, sd = exact @ grid, np.sqrt(exact @ (grid - exact @ grid) ** 2)
    assert weights @ rates == pytest.approx(mean, abs=sd / 2)
    assert np.sqrt(weights @ (rates - mean) ** 2) == pytest.approx(sd, rel=0.4)


def test_the_belief_narrows_on_several_values_at_once():
    ranges = {RATE: [0.22, 0.38], "variants.mutant.transmissibility": [1, 1.5]}
    ranges["regions.A.infectious.wild"] = [2, 50]
    scenario = load_scenario(
        "huth", {"uncertainty": {k: {"uniform": v} for k, v in ranges.items()}}
    )
    truth = dict(zip(ranges, [0.27, 1.4, 30], strict=True))
    world, prior = world_of(scenario, truth)
    reports, _ = world.advance(baseline_plan(scenario), 56)
    belief = prior.updated(
        compile_scenario(world.now), CASES, reports, 30, np.random.default_rng(2)
    )
    assert belief.effective_size >= 4
    for key, tolerance in zip(truth, (0.05, 0.05, 0.4), strict=True):
        assert np.mean([each[key] for each in belief.likely(8)]) == pytest.approx(
            truth[key], rel=tolerance
        )


@pytest.mark.parametrize(
    ("scenario", "every", "cause"),
    [("huth", 14, r"no \[uncertainty\]"), (HUTH, 140, "leave a revision")],
)
def test_what_cannot_be_backtested_is_refused(scenario, every, cause):
    with pytest.raises(InputError, match=cause):
        backtest(scenario, every)


def test_a_rule_goes_on_adapting_to_the_true_supply():
    scale = "vaccines.mrna.supply_scale"
    uncertain = {
        scale: {"uniform": [0.5, 1.5]},
        "programme.uptake.North.65+": {"uniform": [0.1, 1]},
    }
    scenario = load_scenario("campaign", {"days": 42, "uncertainty": uncertain})
    truth = {scale: 0.6, "programme.uptake.North.65+": 0.2}
    world, _ = world_of(scenario, truth)
    _, plan = world.advance(baseline_plan(scenario), 14)
    alone = simulate(scenario, engine="kernel", overrides=truth | {"uncertainty": {}})
    assert world.deaths(plan).sum() == pytest.approx(alone.total_deaths, rel=1e-5)


def test_a_truth_beyond_the_limits_has_no_foresight():
    scenario = load_scenario(HUTH, {"days": 28, "limits.occupancy.I": 1})
    options = SearchOptions("none", optimizer="slp", gradients=2, engine="kernel")
    plans = {"robust": baseline_plan(scenario)}
    _, prior = world_of(scenario, {RATE: 0.3})
    series = (Series("cases", "infections", (1.0, 1.0)),)
    trial = replanning.Trial(scenario, options, plans, prior, series, 30, 14, {RATE: 0.3}, 0)
    record = replanning.run_trial(trial)
    assert (record["beyond_limits"], record["failures"]) == (True, 1)
    np.testing.assert_allclose(record["foresight"], record["robust"], rtol=1e-5)
