"""Cost-effectiveness, against tables worked by hand and against runs of the model."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline import InputError, compare, load_result, simulate
from pipeline.results.efficiency import chance_least, standings, value_of_information
from tests.plans.test_economics import FAST, PRICED, SLOW
from tests.plans.town import town

RULES = {
    "strategies.old": {"tiers": [["65+"]], "others": False},
    "strategies.young": {"tiers": [["0-64"]], "others": False},
}


def test_a_table_worked_by_hand():
    table = {  # cost, QALYs gained
        "none": (0, 0),
        "a": (100, 10),
        "b": (300, 12),  # 100 a QALY after a, but c gives more at 20
        "c": (400, 25),
        "d": (450, 20),
        "e": (900, 30),
        "twin": (400 + 1e-9, 25),
    }
    found = standings(
        {n: c for n, (c, _) in table.items()}, {n: 50 - q for n, (_, q) in table.items()}
    )
    assert found == {
        "none": ("efficient", (), None),
        "a": ("efficient", ("none",), 10),
        "b": ("extendedly dominated", ("a", "c"), None),
        "c": ("efficient", ("a",), 20),
        "twin": ("same", ("c",), None),
        "d": ("dominated", ("c",), None),
        "e": ("efficient", ("c",), 100),
    }


@pytest.mark.parametrize("seed", range(20))
def test_the_efficient_options_are_those_that_are_best_at_some_worth_of_a_qaly(seed):
    costs, lost = np.random.default_rng(seed).uniform(1, 2, (2, 9))
    found = standings(dict(enumerate(costs)), dict(enumerate(lost)))
    worths = np.geomspace(1e-5, 1e5, 50_000)
    best = (costs[:, None] + worths * lost[:, None]).argmin(axis=0)
    assert {n for n, each in found.items() if each.status == "efficient"} == set(best)
    for name, each in found.items():
        beaten = ((costs < costs[name]) & (lost < lost[name])).any()
        assert (each.status == "dominated") == beaten
        if each.cost_per_qaly:
            assert each.cost_per_qaly == pytest.approx(worths[best == name].min(), 1e-3)


def test_chances_and_the_worth_of_knowing_match_the_normal_distribution():
    mean, spread = 0.4, 2.0
    difference = stats.norm(mean, spread).ppf((np.arange(20_000) + 0.5) / 20_000)
    net_costs = np.array([0 * difference, difference]) - 50
    z = mean / spread
    assert chance_least(net_costs) == pytest.approx(stats.norm.cdf([z, -z]), abs=1e-3)
    loss = spread * (stats.norm.pdf(z) - z * stats.norm.sf(z))
    assert value_of_information(net_costs) == pytest.approx(loss, 1e-3)


def test_at_its_break_even_price_a_plan_has_the_net_cost_of_no_vaccine():
    """Over three years, with discount, wastage, second doses and two products."""
    other = {"infection_protection": 0.5, "doses_per_day": 0.3, "price": 2, "wastage": 0.3}
    changes = SLOW | {"vaccines.w": other}
    result = compare(town(changes), **FAST)
    entry, none = result.to_json()["cost_effectiveness"]["pro-rata"], result.strategies["none"]
    shared = dict.fromkeys("vw", entry["break_even_price"])
    for prices in [shared, *({v: p} for v, p in entry["break_even_prices"].items())]:
        assert min(prices.values()) > 0
        priced = town(changes | {f"vaccines.{v}.price": p for v, p in prices.items()})
        assert simulate(priced, **FAST).net_cost == pytest.approx(none.net_cost, 1e-7)
    own = result.strategies["pro-rata"]
    doses = own.order["v"] * 0.9 + own.order["w"] * 0.7
    averted = none.total_deaths - own.total_deaths
    assert entry["doses_per_averted"]["deaths"] == pytest.approx(doses / averted)
    assert sum(result.year_table.query("strategy == 'none'")["qalys_lost"]) == pytest.approx(
        none.qalys_lost
    )
    assert "QALYs lost by year" in str(result)


def test_under_uncertainty_each_set_is_valued_by_its_own_prices_and_saved(tmp_path):
    draws = {"disease.r0": [1.3, 1.8, 2.4], "vaccines.v.price": [2, 9, 40]}
    draws["economics.per_qaly"] = [100, 300, 900]
    pd.DataFrame(draws).to_csv(tmp_path / "draws.csv", index=False)
    uncertain = {"uncertainty.draws": str(tmp_path / "draws.csv")}
    result = compare(town(PRICED | RULES | uncertain), **FAST)
    costs, lost = np.zeros((2, 4, 3))
    for at, row in pd.DataFrame(draws).iterrows():
        for place, plan in enumerate(result.plans.values()):
            run = simulate(town(PRICED | dict(row)), plan, **FAST)
            costs[place, at], lost[place, at] = run.care_cost + run.vaccine_cost, run.qalys_lost
    plane = result.plane
    assert plane["extra_cost"].tolist() == pytest.approx((costs - costs[0]).ravel(), 1e-3)
    assert plane["qalys_gained"].tolist() == pytest.approx((lost[0] - lost).ravel(), 1e-3)
    table = result.cost_effectiveness.set_index("strategy").loc[list(result.plans)]
    assert table["cost"].tolist() == pytest.approx(costs.mean(axis=1), 1e-3)
    for worth in (0, 300, 750):
        wins = np.bincount((costs + worth * lost).argmin(axis=0), minlength=4) / 3
        curve = result.acceptability.query(f"per_qaly == {worth}")
        assert curve["chance_best"].tolist() == pytest.approx(wins)
    names = {path.name for path in result.save(tmp_path / "out")}
    assert {"plane.png", "acceptability.png", "cost_effectiveness.csv", "groups.csv"} <= names
    loaded = load_result(tmp_path / "out")
    assert json.dumps(loaded.to_json(), allow_nan=False) == json.dumps(result.to_json())
    assert str(loaded) == str(result)


def test_costs_alone_give_prices_but_no_ratios():
    result = compare(town({"economics.cost": {"infections": 50}}), **FAST)
    assert "Break-even price" in str(result)
    assert "QALY" not in str(result)
    assert "plane" not in result.figures


def test_without_economics_nothing_is_added(tmp_path):
    result = compare(town(), **FAST)
    assert set(result.to_json()) == {"strategies", "baseline", "best_rule", "broken_limits"}
    names = {path.name for path in result.save(tmp_path)}
    assert names == {"compare.csv", "compare.json", "compare.png"}
    assert "group" not in str(result).lower()
    assert result.group_table.groupby("strategy")["deaths"].sum()["none"] == pytest.approx(
        result.strategies["none"].total_deaths
    )
    with pytest.raises(InputError, match=r"no \[economics\]"):
        _ = result.cost_effectiveness
