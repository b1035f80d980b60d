"""Levels of the budget and the supply, sweeps of two keys, and the groups left out."""

import numpy as np
import pytest

import pipeline
from pipeline import InputError, Plan, frontier, load_result, optimize, simulate, sweep
from pipeline.results.underserved import underserved_groups
from tests.manual.effort import skip_rendering
from tests.plans.test_economics import FAST, PRICED
from tests.plans.town import town

SEARCH = {"starts": 1, **FAST}
BUDGET = PRICED | {"objective": "qalys", "limits.budget": 3000, "days": 56, "period_days": 14}
# The old hardly die, so the best plan takes their doses for the young, who spread the disease.
NEGLECT = BUDGET | {
    "disease.fatality": [0.001, 0.002],
    "strategies.old": {"tiers": [["65+"]], "others": False, "within_budget": True},
    "baseline": "old",
}


def best(changes):
    return optimize(town(changes), constraint="none", **SEARCH)


def test_each_budget_buys_what_a_search_of_its_own_finds(tmp_path):
    result = frontier(town(BUDGET), over="budget", points=3, **SEARCH)
    table, alone = result.table, best(BUDGET | {"limits.budget": 4500})
    assert table["level"].tolist() == pytest.approx([1500, 3000, 4500])
    assert table["spent"].tolist() == pytest.approx([1500, 3000, 4500], 1e-5)
    assert table["objective"][2] == pytest.approx(alone.objective, 2e-3)
    extra, lost = (table["vaccine_cost"] + table["care_cost"]).diff(), table["qalys_lost"].diff()
    assert table["cost_per_qaly"][1:].tolist() == pytest.approx((-extra / lost)[1:].tolist())
    assert table["gain"].sum() == pytest.approx(result.no_vaccine.objective - table["objective"][2])
    result.save(tmp_path)
    assert str(load_result(tmp_path)) == str(result)


def test_a_level_that_cannot_meet_a_floor_is_named_and_the_rest_are_given():
    scenario = town(BUDGET | {"limits.coverage": {"65+": 0.2}})
    result = frontier(scenario, over="budget", levels=[3000, 100], **SEARCH)
    assert [point.level for point in result.points] == [3000]
    assert "coverage" in result.failures["100"]
    with pytest.raises(pipeline.ComputationError, match="budget of 100"):
        result.raise_failures()


def test_a_supply_level_is_the_doses_to_come():
    short = {"days": 56, "period_days": 14}
    result = frontier(town(short), over="supply", levels=[280, 560], **SEARCH)
    half = best(short | {"vaccines.v.doses_per_day": 5})
    assert result.points[0].objective == pytest.approx(half.objective, 2e-3)
    assert result.points[1].objective < result.points[0].objective
    assert "1,000 doses" in result.plot().axes[1].get_ylabel()


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({}, {"over": "budget"}, "no vaccine has a price"),
        ({}, {"over": "money"}, "budget"),
        ({}, {"levels": [1]}, "budget or supply"),
        (BUDGET, {"over": "budget", "levels": [1, -2]}, "above 0"),
        (BUDGET, {"over": "budget", "levels": ["much"]}, "numbers"),
        (BUDGET, {"over": "supply", "channel": "spline"}, "step channel"),
    ],
)
def test_a_frontier_that_cannot_be_traced_says_why(changes, options, cause):
    with pytest.raises(InputError, match=cause):
        frontier(town(changes), **options, **SEARCH)


def test_a_sweep_of_two_keys_has_every_pair_in_its_place(tmp_path):
    second = {"second_key": "vaccines.*.price", "second_values": "0,9"}
    options = {"constraint": "none", "gradients": 30, **SEARCH}
    result = sweep(town(BUDGET), "limits.budget", [1000, 2000], **second, **options)
    pairs = [(1000, 0), (1000, 9), (2000, 0), (2000, 9)]
    assert [(p.value, p.second_value) for p in result.points] == pairs
    for point, (budget, price) in zip(result.points, pairs, strict=True):
        assert point.order["v"] == pytest.approx(budget / (price + 0.9 * 5), 1e-4)
    result.save(tmp_path)
    assert load_result(tmp_path).to_json() == result.to_json()
    with pytest.raises(InputError, match=r"varies vaccines\.v\.price twice"):
        sweep(town(BUDGET), "vaccines.v.price", [1], **second)


def test_a_group_is_underserved_even_if_only_one_round_skips_it():
    one_dose = {"infection_protection": 0.6, "doses_per_day": 10}
    scenario = town(PRICED | {"vaccines.v": one_dose, "programme.rounds": [0, 42]})
    doses = pipeline.baseline_plan(scenario).doses.copy()
    assert not underserved_groups(scenario, Plan.in_doses(doses))
    doses[:, 6:, :, 1] = 0
    (group,) = underserved_groups(scenario, Plan.in_doses(doses))
    # Pro rata gives the old their share of the round's 420 doses, and 320 of them are willing.
    assert (group.group, group.rounds, group.doses) == ("65+", (2,), 0)
    assert group.baseline_doses == pytest.approx(420 * 400 / 2004)
    assert group.floor == {"A": 0.26, "B": 0.26}


def test_the_report_and_the_brief_give_the_order_and_the_cost_of_a_floor(tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    scenario = town(NEGLECT)
    built = pipeline.run_build(
        scenario, tmp_path, samples=0, quick=True, constraint="none", **SEARCH
    )
    entry = built.summary["town"]
    (group,), plan = entry["underserved"], entry["step"]["none"]
    assert group["group"] == "65+"
    floored = best(NEGLECT | {"limits.coverage": {"65+": group["floor"]}})
    assert group["cost"] == pytest.approx(floored.objective - plan["objective"], 0.05)
    assert (
        sum(floored.by_group["first_doses"][r]["65+"] for r in "AB") > 0.9 * group["baseline_doses"]
    )
    report, brief = (
        (tmp_path / "results" / name).read_text("utf-8") for name in ("report.html", "brief.html")
    )
    assert f"order {np.ceil(plan['order']['v']):.0f} doses of v" in report
    assert "Protecting it would raise QALYs lost by" in report
    assert "Order about 220 doses of v." in brief
    assert "Keeping them covered" in brief
    assert (tmp_path / "results/town/groups.csv").is_file()


def test_doses_that_arrive_long_after_the_last_delivery_have_their_own_price():
    def found(late):
        supply = [5, 0, 0, 0, 0, 0, late, 0, 0, 0]
        vaccine = {"infection_protection": 0.6, "doses_per_day": supply, "shelf_life_days": 14}
        return best({"days": 140, "period_days": 14, "vaccines.v": vaccine})

    without, with_more = found(0), found(1)
    by_difference = (without.objective - with_more.objective) / 14
    assert without.dose_prices["v"][6] == pytest.approx(by_difference, rel=0.3)
    assert without.dose_prices["v"][6] < 0.1 * without.dose_prices["v"][2]


def test_the_best_order_tells_risks_apart():
    risks = {"groups": ["low", "high"], "share": {"high": 0.1}}
    fatality = {"low": [0.0001, 0.001], "high": [0.3, 0.002]}
    scenario = town({"risks": risks, "disease.fatality": fatality, "days": 56, "period_days": 14})
    found = optimize(scenario, channel="priority", constraint="none", **FAST)
    assert found.tiers[0] == ["0-64 high"]
    again = simulate(scenario, pipeline.strategy_plan(scenario, found.tiers), **FAST)
    assert again.total_deaths == pytest.approx(found.total_deaths)
