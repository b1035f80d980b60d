from itertools import product

import pytest

from pipeline import ComputationError, load_scenario, optimize, simulate, strategy_plan
from pipeline.optimizer.tuning import TUNING

SCENARIO = load_scenario("campaign", {"days": 112, "objective": "infections"})
ORDERS = {"channel": "priority", "engine": "kernel", "jobs": 1}


@pytest.mark.parametrize("in_full", [5, 0])
def test_the_best_order_is_the_best_of_all(monkeypatch, in_full):
    monkeypatch.setitem(vars(TUNING), "most_ages_in_full", in_full)
    orders = {
        tuple(
            tuple(a for a, r in zip(SCENARIO.ages, ranks, strict=True) if r == n)
            for n in sorted(set(ranks))
        )
        for ranks in product(range(3), repeat=3)
    }
    least = min(simulate(SCENARIO, strategy_plan(SCENARIO, order)).objective for order in orders)
    assert optimize(SCENARIO, constraint="none", **ORDERS).objective == pytest.approx(
        least, rel=1e-6
    )


def test_under_pareto_no_region_has_more_deaths():
    free, fair = (optimize(SCENARIO, constraint=each, **ORDERS) for each in ("none", "pareto"))
    baseline = simulate(SCENARIO).deaths
    assert any(free.deaths[region] > deaths for region, deaths in baseline.items())
    assert all(fair.deaths[region] <= deaths * (1 + 1e-9) for region, deaths in baseline.items())


def test_limits_that_no_order_keeps_are_named():
    with pytest.raises(ComputationError, match="closest breaks the limit on H in North"):
        optimize(SCENARIO, constraint="none", overrides={"limits.occupancy.H.North": 10}, **ORDERS)
