"""Rounds and risk groups in the ledger, the limits, the rules and a plan's table."""

import numpy as np
import pandas as pd
import pytest

from pipeline import (
    InputError,
    Plan,
    baseline_plan,
    optimize,
    read_allocation,
    simulate,
    strategy_plan,
    write_allocation,
)
from pipeline.plans.ledger import ledger_of
from pipeline.plans.limits import broken_limits
from pipeline.results.doses import coverage
from tests.plans.test_history import cut
from tests.plans.town import town

WILLING = 0.8 * np.array([[1003, 250], [601, 150]])
TWO_ROUNDS = {
    "programme.rounds": [0, 42],
    "vaccines.v": {"infection_protection": 0.6, "waning_days": 20, "doses_per_day": 60, "fee": 2},
    "disease.r0": 1.5,
}
RISKS = {"risks": {"groups": ["low", "high"], "share": {"high": [0.1, 0.5]}}}


def by_round(doses):
    return np.array([doses[:, :6].sum(axis=(0, 1)), doses[:, 6:].sum(axis=(0, 1))])


@pytest.mark.parametrize("rule", ["pro-rata", "oldest-first", [["65+"]]])
def test_a_rule_covers_the_willing_anew_in_each_round(rule):
    np.testing.assert_allclose(by_round(strategy_plan(town(TWO_ROUNDS), rule).doses), [WILLING] * 2)


@pytest.mark.parametrize("seed", range(10))
def test_nobody_starts_two_courses_in_a_round_wherever_it_is_cut(seed):
    scenario, random = town(TWO_ROUNDS), np.random.default_rng(seed)
    doses = random.uniform(0, 100, (1, 12, 2, 2))
    ledger = ledger_of(scenario, doses)
    np.testing.assert_allclose(by_round(ledger.first), np.minimum(by_round(doses), WILLING))
    assert ledger.unused.sum() == pytest.approx(doses.sum() - ledger.first.sum())
    assert "the willing people of B, 65+ in round 2" in broken_limits(
        scenario, Plan.in_doses(doses)
    )
    later, rest = cut(scenario, ledger.first, random.uniform(0, 84))
    np.testing.assert_allclose(ledger_of(later, rest).first, rest, atol=1e-9)
    assert not broken_limits(later, Plan.in_doses(rest))


def test_the_coverage_shown_begins_again_in_each_round():
    scenario = town(TWO_ROUNDS | {"vaccines.v.vaccinated": 0.3})
    shown = coverage(scenario, baseline_plan(scenario)).sel(region="A", age="65+")
    assert shown[[0, 6, 7, 13]].to_numpy() == pytest.approx([0, 0.8, 0, 0.8])
    assert shown.time[[6, 7]].to_numpy() == pytest.approx(42)


def test_each_round_has_its_own_budget_and_floor():
    limits = {"budget": [1000, 500], "coverage": {"65+": 0.5}, "coverage_by_day": 14}
    scenario = town(TWO_ROUNDS | {"limits": limits, "objective": "infections"})
    best = optimize(scenario, constraint="none", starts=1, engine="kernel", jobs=1)
    assert by_round(best.plan.doses).sum(axis=(1, 2)) == pytest.approx([500, 250], 1e-5)
    for start in (0, 6):
        assert (
            best.plan.doses[0, start : start + 2, :, 1].sum(axis=0) > 0.49999 * WILLING[:, 1]
        ).all()
    assert min(best.budget_prices) > 0


@pytest.mark.parametrize(("budget", "doses"), [(1000, [250, 250]), ([200, 900], [100, 450])])
def test_a_rule_within_the_budget_stops_in_each_round_when_its_money_is_spent(budget, doses):
    scenario = town(TWO_ROUNDS | {"limits.budget": budget})
    plan = strategy_plan(scenario, {"tiers": [["65+"]], "within_budget": True})
    assert by_round(plan.doses).sum(axis=(1, 2)) == pytest.approx(doses)
    assert by_round(plan.doses)[0, :, 0].sum() == 0


def test_the_best_order_under_a_budget_is_a_strategy_that_keeps_to_it():
    scenario = town(TWO_ROUNDS | {"limits.budget": 1000})
    best = optimize(scenario, constraint="none", channel="priority", engine="kernel", jobs=1)
    assert best.spent == pytest.approx(1000)
    again = strategy_plan(scenario, {"tiers": best.tiers, "within_budget": True})
    np.testing.assert_allclose(again.doses, best.plan.doses)


def test_a_group_belongs_to_the_first_tier_that_names_it():
    rule = {"tiers": [["high"], ["65+"]], "others": False}
    scenario = town(RISKS | {"strategies.s": rule, "vaccines.v.doses_per_day": 30})
    assert scenario.ages == ("0-64 low", "0-64 high", "65+ low", "65+ high")
    doses = strategy_plan(scenario, "s").doses[0].sum(axis=1)
    assert (doses[0] > 0).tolist() == [False, True, False, True]
    assert doses.sum(axis=0) == pytest.approx([0, 0.08 * 1604, 160, 160])


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_by_risk_reads_back(name, tmp_path, caplog):
    scenario = town(RISKS)
    plan = Plan.in_doses(np.floor(baseline_plan(scenario).doses))
    path = write_allocation(scenario, plan, tmp_path / name)
    np.testing.assert_array_equal(read_allocation(scenario, path).doses, plan.doses)
    assert not caplog.text
    assert list(simulate(scenario, path, engine="kernel").by_group["deaths"]["A"]) == [
        *scenario.ages
    ]


def test_doses_by_age_alone_are_shared_by_eligible_willing_people():
    def read(changes, **columns):
        rows = {
            "period": 1,
            "vaccine": "v",
            "region": "A",
            "age": ["0-64", "65+"],
            "doses": [20, 30],
        }
        return read_allocation(town(RISKS | changes), pd.DataFrame(rows | columns)).doses[0, 0, 0]

    uptake = {"programme.uptake": {"low": 0.4, "high": 0.8}}
    assert read(uptake) == pytest.approx([20 * 36 / 44, 20 * 8 / 44, 10, 20])
    assert read({}, risk=["high", ""]) == pytest.approx([0, 20, 15, 15])
    assert read({"vaccines.v.eligible_ages": ["high"]}) == pytest.approx([0, 20, 0, 30])
    with pytest.raises(InputError, match="repeats the group"):
        read({}, age="65+", risk=["high", ""])
    with pytest.raises(InputError, match="not eligible"):
        read({"vaccines.v.eligible_ages": ["65+"]})
