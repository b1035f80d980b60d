import logging
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pipeline.compiler import compile_scenario
from pipeline.model.stochastic import paired_difference, run_plan
from pipeline.plans.plan import Plan, spline_plan
from pipeline.runtime.errors import InputError
from pipeline.scenario.load import load_scenario
from pipeline.tasks.runner import Runner


def step_plan(of_a):
    return Plan(np.stack([of_a, np.subtract(1, of_a)], axis=-1)[..., None])


PARETO = step_plan([[1, 1, 0.9165, 0, 0, 1, 1, 1, 1, 0], [0.2827, 0, 0, 0, 0, 1, 1, 1, 1, 0]])
ALL_TO_A = step_plan(np.ones((2, 10)))


def swinging(scenario):
    knots = np.zeros((2, 11, 2, 1))
    knots[:, :, 0, 0] = 4 * np.cos(np.arange(11))
    return spline_plan(scenario, knots)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    runner = Runner(jobs=1, store=tmp_path_factory.mktemp("runs"))
    return lambda scenario, *plan, **options: run_plan(
        compile_scenario(scenario), *plan, runner=runner, **options
    )


@pytest.fixture(scope="module")
def huth():
    return load_scenario("huth")


@pytest.fixture(scope="module")
def baseline(run, huth):
    return run(huth, samples=1000)


@pytest.fixture(scope="module")
def village(huth):
    """400 people, and enough doses to run out of them."""
    return replace(
        huth,
        susceptible=np.full((2, 1), 200.0),
        infectious=huth.infectious * 0.3,
        doses_per_day=huth.doses_per_day * 1e-5,
        fatality=np.array([0.3]),
    )


def test_pro_rata_matches_the_limit_of_plain_leaping(baseline):
    totals = baseline.deaths.sum(axis=1)
    assert totals.mean() == pytest.approx(2_210_000, rel=0.003)
    assert totals.std() == pytest.approx(79_500, rel=0.07)


def test_plain_daily_leaps_are_12_percent_low(run, huth):
    totals = run(huth, tau=1, samples=300).deaths.sum(axis=1)
    assert totals.mean() == pytest.approx(1_935_000, rel=0.01)


def test_the_thesiss_extra_deaths_come_from_holding_supply(run, huth):
    held = replace(huth, doses_per_day=np.repeat(huth.doses_per_day[:, :1], huth.periods, axis=1))
    assert run(held, samples=100).deaths.sum(axis=1).mean() == pytest.approx(3_058_000, rel=0.005)


@pytest.mark.parametrize("channel", ["step", "spline"])
def test_one_seed_pairs_plans(run, huth, baseline, channel):
    plan = PARETO if channel == "step" else swinging(huth)
    totals, others = run(huth, plan, samples=200).deaths.sum(axis=1), baseline.deaths.sum(axis=1)
    assert (totals - others[:200]).var() < (totals.var() + others.var()) / 4
    if channel == "step":
        assert totals.mean() == pytest.approx(1_996_000, rel=0.01)


@pytest.mark.parametrize("channel", ["step", "spline"])
@pytest.mark.parametrize("size", [1, 20])
def test_leaping_agrees_with_exact_runs(run, village, channel, size):
    town = replace(
        village, susceptible=village.susceptible * size, doses_per_day=village.doses_per_day * size
    )
    plan, samples = PARETO if channel == "step" else swinging(town), 60 if size == 1 else 16
    exact, leaping = (run(town, plan, method=way, samples=samples) for way in ("ssa", "tau"))
    for field in ("deaths", "infections", "unused_doses"):
        theirs, ours = getattr(exact, field), getattr(leaping, field)
        # The methods share their random numbers, so differences are small and telling.
        error = (ours - theirs).std(axis=0) / np.sqrt(samples)
        assert (np.abs((ours - theirs).mean(axis=0)) <= 4 * error).all()
        assert ours.std(axis=0) == pytest.approx(theirs.std(axis=0), rel=0.25)


@pytest.mark.parametrize("tau", [None, 1.0])
def test_people_and_doses_add_up_when_a_region_runs_out(run, huth, tau):
    runs = run(huth, ALL_TO_A, samples=10, tau=tau)
    assert runs.mean.entered["I"]["A"] == pytest.approx(runs.infections[:, 0].mean())
    ended = sum(sum(runs.mean.entered[stage].values()) for stage in "RD")
    assert ended + runs.mean.still_infectious == pytest.approx(runs.mean.infections + 20)
    given = huth.supply.sum() - runs.unused_doses
    assert (given <= huth.population[0].sum()).all()
    assert (given >= huth.population[0].sum() - runs.deaths[:, 0]).all()


def test_trajectories_change_no_result(run, huth, baseline):
    runs = run(huth, samples=5, trajectories=True)
    np.testing.assert_array_equal(runs.deaths, baseline.deaths[:5])
    np.testing.assert_array_equal(runs.times, np.arange(141))
    assert (runs.infectious[:, 0] == 10).all()
    np.testing.assert_array_equal(runs.infectious[:, -1], runs.still_infectious)


def test_fractional_head_counts_are_rounded(run, huth, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("vaxalloc"), "propagate", True)
    infectious = np.array([[[2.6, 0.0]], [[0.0, 0.4]]])
    scenario = replace(huth, susceptible=huth.susceptible + 0.3, infectious=infectious)
    runs = run(scenario, samples=1, trajectories=True)
    assert runs.infectious[0, 0].tolist() == [3, 0]
    assert "B starts with no case of mutant" in caplog.text


def test_exact_runs_of_the_thesis_are_refused(run, huth):
    with pytest.raises(InputError, match='Use method="tau"'):
        run(huth, method="ssa")


def test_paired_difference(huth, baseline):
    changes = np.array([[-5.0, 1], [-7, 0], [-3, 4], [-9, -1]])
    before = replace(baseline, deaths=baseline.deaths[:4])
    table = paired_difference(huth, replace(before, deaths=before.deaths + changes), before)
    assert table.index.tolist() == ["A", "B", "total"]
    assert table["difference"].tolist() == [-6, 1, -5]
    assert table["chance_worse"].tolist() == [0, 0.5, 0.25]
    interval = stats.ttest_1samp(changes[:, 1], 0).confidence_interval()
    assert table.loc["B", ["low", "high"]].tolist() == pytest.approx(list(interval))


def test_only_runs_of_one_seed_and_size_are_paired(huth, baseline):
    for other in (replace(baseline, seed=1), replace(baseline, deaths=baseline.deaths[:3])):
        with pytest.raises(InputError, match="same scenario, number of samples and seed"):
            paired_difference(huth, other, baseline)
