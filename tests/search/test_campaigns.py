"""Whole-district campaigns."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline import ComputationError, InputError, Plan
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model
from pipeline.plans.limits import broken_limits
from pipeline.plans.supply import overdrawn
from tests.districts import districts
from tests.manual.effort import skip_rendering
from tests.plans.town import town

QUICK = {"constraint": "none", "engine": "kernel", "jobs": 1}


def limited(at_once=1, coverage=0.7, **changes):
    return districts({"limits.campaigns": {"at_once": at_once, "coverage": coverage}} | changes)


def plan_with(*campaigns):
    doses = np.zeros((1, 12, 4, 1))
    for period, region, count in campaigns:
        doses[0, period, region] = count
    return Plan.in_doses(doses)


@pytest.fixture(scope="module")
def whole():
    return pipeline.optimize(limited(coverage=1), **QUICK)


def test_it_finds_the_best_of_every_possible_plan(whole):
    scenario, plans = whole.scenario, []
    for periods in product([None, *range(4, 9)], repeat=4):
        plan = plan_with(*((p, r, scenario.willing[r, 0]) for r, p in enumerate(periods) if p))
        used = list(filter(None, periods))
        if len(set(used)) == len(used) and not overdrawn(scenario, plan.doses):
            plans.append(plan)
    model = Model(compile_scenario(scenario), "step", Integrator("kernel"))
    totals = model.run(plans, ["infections"])["infections"].sum(axis=(1, 2))
    assert len(plans) > 20
    assert whole.plan.doses == pytest.approx(plans[totals.argmin()].doses)
    assert whole.objective == pytest.approx(totals.min(), rel=1e-4)


def test_the_cost_is_against_the_best_plan_without_the_limit(whole):
    free = pipeline.optimize(districts(), **QUICK).objective
    assert 1 + whole.cost_of_campaigns == pytest.approx(whole.objective / free, rel=0.01)
    assert whole.cost_of_campaigns > 0.01


def test_it_names_a_region_too_large_for_the_stock(whole):
    assert whole.too_large == ("Hills",)
    assert any("Hills needs more than the 112,000 doses" in each for each in whole.warnings)


def test_the_list_has_dates_doses_and_what_each_campaign_averts(tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    whole = pipeline.optimize(limited(), **QUICK)
    whole.save(tmp_path)
    listed = pd.read_csv(tmp_path / "campaigns.csv", parse_dates=["from", "to"])
    assert listed["rank"].tolist() == [1, 2, 3][: max(len(listed), 2)]
    assert listed["from"].is_monotonic_increasing
    assert (
        (listed["from"] - pd.Timestamp("2027-03-01")).dt.days == 7 * (listed["period"] - 1)
    ).all()
    assert ((listed["to"] - listed["from"]).dt.days == 6).all()
    assert listed["doses"].sum() == whole.plan.doses.sum()
    without = whole.plan.doses.copy()
    without[0, listed["period"][0] - 1] = 0
    rise = pipeline.simulate(whole.scenario, Plan.in_doses(without), engine="kernel").objective
    assert listed["averted"][0] == pytest.approx(rise - whole.objective, rel=0.01)
    assert pipeline.load_result(tmp_path).to_json() == whole.to_json()
    assert pipeline.read_allocation(whole.scenario, tmp_path / "plan.xlsx").doses == pytest.approx(
        whole.plan.doses
    )


@pytest.mark.parametrize(
    ("campaigns", "broken"),
    [
        ([(5, 1, 28_000), (6, 3, 40_000)], ""),
        ([(5, 1, 27_900)], "coverage of 70%"),
        ([(5, 1, 20_000), (6, 1, 20_000)], "one campaign"),
        ([(6, 1, 28_000), (6, 3, 28_000)], "1 at once"),
    ],
)
def test_each_part_of_the_limit_is_checked(campaigns, broken):
    found = broken_limits(limited(), plan_with(*campaigns))
    assert len(found) == bool(broken)
    assert all(broken in each for each in found)


def test_a_region_that_has_had_its_campaign_gets_no_second():
    history = {"days": [0, 28, 35], "doses": {"oral": {"Delta": [0, 25_000]}}}
    result = pipeline.optimize(limited(history=history), **QUICK)
    assert len(result.campaigns)
    assert "Delta" not in set(result.campaigns["region"])


def test_it_keeps_to_ages_second_doses_and_capacity():
    changes = {"limits": {"campaigns": {"coverage": 0.5}, "capacity": {"A": 80}}}
    scenario = town(changes | {"vaccines.v.doses_per_day": 60, "baseline": "oldest-first"})
    result = pipeline.optimize(scenario, **QUICK)
    doses = result.plan.doses
    assert not overdrawn(scenario, doses)
    assert 498 <= doses[0, :, 0].sum() <= 560
    assert doses[0].sum(axis=0)[:, 1] == pytest.approx(scenario.willing[:, 1], abs=1)
    assert (doses.any(axis=(0, 3)).sum(axis=0) == 1).all()


def test_a_pareto_plan_needs_a_baseline_that_campaigns_can_match():
    fair = QUICK | {"constraint": "pareto"}
    with pytest.raises(ComputationError, match="Set constraint to none"):
        pipeline.optimize(limited(**{"mixing.cross_border": 0}), **fair)
    ranked = {"strategies.list": {"regions": ["Lake"], "others": False}, "baseline": "list"}
    result = pipeline.optimize(limited(**ranked), **fair)
    assert result.objective < result.baseline.objective
    assert all(result.deaths[r] <= d * (1 + 1e-6) for r, d in result.baseline.deaths.items())


@pytest.mark.parametrize(
    "given", [True, {}, {"at_once": 0}, {"at_once": 1.5}, {"coverage": 70}, {"coverag": 0.7}]
)
def test_a_wrong_limit_is_refused(given):
    with pytest.raises(InputError, match=r"limits\.campaigns"):
        districts({"limits.campaigns": given})


def test_studies_that_cannot_keep_to_it_say_so():
    with pytest.raises(InputError, match=r"limits\.campaigns"):
        pipeline.sweep(limited(), "disease.r0", [1.3], **QUICK)


def test_haiti_comes_close_to_the_best_of_all_orders(shared_data, cli):
    case = shared_data / "cholera" / "whole_district" / "case.toml"
    limit = "--set=limits.campaigns={at_once=1,coverage=0.7}"
    run = cli("optimize", case, limit, "--constraint=none", "--engine=kernel", "--jobs=1", "--json")
    found = json.loads(run.out)
    assert found["objective"] <= 303_350
    assert found["unrestricted_objective"] == pytest.approx(246_748, rel=2e-3)
