from itertools import product

import pytest

from pipeline import ComputationError, load_scenario, simulate, strategy_plan
from pipeline.compiler import compile_scenario
from pipeline.plans.strategies import follow
from pipeline.search import priority

SCENARIO = load_scenario("campaign", {"days": 112, "objective": "infections"})


@pytest.mark.parametrize("in_full", [5, 0])
def test_the_best_order_is_the_best_of_all(monkeypatch, in_full):
    monkeypatch.setattr(priority, "MOST_AGES_IN_FULL", in_full)
    orders = {
        tuple(
            tuple(a for a, r in zip(SCENARIO.ages, ranks, strict=True) if r == n)
            for n in sorted(set(ranks))
        )
        for ranks in product(range(3), repeat=3)
    }
    least = min(simulate(SCENARIO, strategy_plan(SCENARIO, order)).objective for order in orders)
    found = simulate(
        SCENARIO, follow(SCENARIO, priority.best_orders(compile_scenario(SCENARIO), "none")[0])
    )
    assert found.objective == pytest.approx(least, rel=1e-6)


def test_under_pareto_no_region_has_more_deaths():
    free, fair = (
        simulate(
            SCENARIO,
            follow(SCENARIO, priority.best_orders(compile_scenario(SCENARIO), constraint)[0]),
        )
        for constraint in ("none", "pareto")
    )
    baseline = simulate(SCENARIO).deaths
    assert any(free.deaths[region] > deaths for region, deaths in baseline.items())
    assert all(fair.deaths[region] <= deaths * (1 + 1e-9) for region, deaths in baseline.items())


def test_limits_that_no_order_keeps_are_named():
    with pytest.raises(ComputationError, match="the limit on H in North"):
        priority.best_orders(
            compile_scenario(load_scenario(SCENARIO, {"limits.occupancy.H.North": 10})), "none"
        )
