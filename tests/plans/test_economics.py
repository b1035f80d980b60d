import numpy as np
import pytest

from pipeline import InputError, Plan, baseline_plan, check, load_scenario, optimize, simulate
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.draws import draws_of
from pipeline.model.model import PLAN, Model
from pipeline.plans.limits import broken_limits
from tests.plans.test_history import cut
from tests.plans.town import town

FAST = {"engine": "kernel", "jobs": 1}
PRICED = {
    "vaccines.v.price": 9,
    "vaccines.v.fee": 5,
    "vaccines.v.wastage": 0.1,
    "economics": {
        "currency": "GBP",
        "per_qaly": 300,
        "discount": 0.25,
        "cost": {"infections": [2, 30]},
        "qalys": {"infections": 0.01, "deaths": [30, 8]},
    },
}
# An epidemic so slow that it runs through three years, and doses that go on as long.
SLOW = PRICED | {
    "days": 900,
    "period_days": 100,
    "disease.recovery_rate": 0.015,
    "vaccines.v.doses_per_day": 1,
    "vaccines.v.second_dose.after_days": 40,
}


def test_money_and_health_are_the_discounted_sums_of_each_day():
    scenario, doses = town(SLOW), np.zeros((1, 9, 2, 2))
    doses[0, 3, 0, 1] = 100
    outcome = simulate(scenario, Plan.in_doses(doses), **FAST)
    people = outcome.course.fillna(0).sum(["region", "status"])
    dead = people.sel(stage="D").diff("time").to_numpy()
    infected = -people.sel(stage="S").diff("time").to_numpy()
    counts = 1.25 ** -(np.arange(900) // 365)
    assert outcome.qalys_lost == pytest.approx(
        counts @ (dead @ [30, 8] + 0.01 * infected.sum(1)), 1e-5
    )
    assert outcome.care_cost == pytest.approx(counts @ infected @ [2, 30], 1e-5)
    # Days 300 to 400 have the first doses, and 340 to 440 the second. Each costs 9 / 0.9 + 5.
    assert outcome.vaccine_cost == pytest.approx(15 * (65 + 25 + (35 + 75) / 1.25))
    assert (outcome.spent, outcome.order) == (pytest.approx(3000), {"v": pytest.approx(200 / 0.9)})
    assert outcome.net_cost == pytest.approx(
        outcome.vaccine_cost + outcome.care_cost + 300 * outcome.qalys_lost
    )
    assert outcome.by_year["first_doses"] == pytest.approx([65, 35, 0])
    assert outcome.by_year["deaths"] == pytest.approx(
        np.add.reduceat(dead.sum(1), [0, 365, 730]), 1e-5
    )
    by_age = [
        sum(each[age] for each in outcome.by_group["deaths"].values()) for age in scenario.ages
    ]
    assert by_age == pytest.approx(dead.sum(axis=0), 1e-5)


def test_stochastic_runs_are_valued_year_by_year():
    scenario = town(SLOW | {"regions.A.infectious.wild": [60, 10]})
    exact, mean = simulate(scenario, **FAST), simulate(scenario, method="tau", samples=200, jobs=1)
    assert mean.by_year["infections"] == pytest.approx(exact.by_year["infections"], rel=0.15, abs=3)
    assert mean.qalys_lost == pytest.approx(exact.qalys_lost, rel=0.1)
    assert mean.vaccine_cost == exact.vaccine_cost


def test_without_economics_or_a_second_year_the_keys_are_absent():
    keys = simulate(town(), **FAST).to_json().keys()
    assert keys.isdisjoint({"net_cost", "order", "by_year"})
    assert {"by_group", "wasted_doses", "expired_doses"} <= keys


@pytest.mark.parametrize("measure", ["qalys", "net-cost"])
@pytest.mark.parametrize("until", [0, 130])
def test_a_valued_measure_is_the_outcomes_and_has_the_gradient_of_differences(measure, until):
    whole = town(SLOW | {"objective": measure})
    scenario, doses = whole, 0.5 * baseline_plan(whole).doses
    if until:
        scenario, doses = cut(whole, doses, until)
    changes = [
        {},
        {"economics.qalys.deaths.65+": 3, "vaccines.v.price": 20, "vaccines.v.wastage": 0.2},
    ]
    spec = compile_scenario(scenario)
    model = Model(spec, "step", Integrator("kernel", 0.2), draws_of(spec, changes))
    run = model.run(Plan.in_doses(doses), [measure, "deaths"], [400, 900], PLAN)
    for draw, changed in enumerate(changes):
        given = Plan.in_doses(
            model.doses_a_day(Plan.in_doses(doses))[draw]
            * np.diff(scenario.plan_edges)[:, None, None]
        )
        outcome = simulate(scenario, given, overrides=changed, **FAST)
        assert run[measure][draw, -1].sum() == pytest.approx(outcome.objective, 1e-5)
    random = np.random.default_rng(0)
    weights = {name: random.random((2, 2, 2)) for name in (measure, "deaths")}
    step = 1e-3 * doses * random.normal(size=doses.shape)

    def value(at):
        moved = model.run(Plan.in_doses(at), [measure, "deaths"], [400, 900])
        return sum((moved[name] * each).sum() for name, each in weights.items())

    slope = (run.pull_back(weights).plan * step).sum()
    assert slope == pytest.approx((value(doses + step) - value(doses - step)) / 2, 1e-4)


def test_a_budget_binds_and_its_price_is_what_more_money_buys():
    def best(budget):
        scenario = town(PRICED | {"objective": "qalys", "limits.budget": budget})
        return optimize(scenario, constraint="none", starts=1, **FAST)

    less, more = best(3000), best(3150)
    assert (less.spent, more.spent) == pytest.approx((3000, 3150), 1e-6)
    assert less.order["v"] == pytest.approx(3000 / 15 / 0.9, 1e-6)
    price = (less.budget_prices[0] + more.budget_prices[0]) / 2
    assert price == pytest.approx((less.qalys_lost - more.qalys_lost) / 150, 0.1)
    assert "QALYs gained by 10 GBP more in the budget" in repr(less)
    assert "the budget" in broken_limits(less.scenario, more.plan)


def test_what_the_history_has_spent_is_gone_from_the_budget():
    scenario, doses = town(PRICED | {"limits.budget": 3000}), np.zeros((1, 12, 2, 2))
    doses[0, 1:5, 0, 0] = 25
    later, rest = cut(scenario, doses, 17)
    assert not broken_limits(later, Plan.in_doses(rest))
    assert broken_limits(later, Plan.in_doses(1.01 * rest)) == ["the budget"]


def test_net_cost_buys_only_the_doses_that_are_worth_their_price():
    def doses(per_qaly):
        scenario = town(
            PRICED | {"objective": "net-cost", "economics.per_qaly": per_qaly, "economics.cost": {}}
        )
        best = optimize(scenario, constraint="none", starts=1, **FAST)
        assert best.objective == best.net_cost <= best.baseline.net_cost
        return sum(best.first_doses.values())

    assert doses(1) == 0
    assert doses(1e5) > 300


@pytest.mark.parametrize("part", [0.5, 1])
def test_a_floor_on_coverage_is_met_by_its_day(part):
    limits = {"coverage": {"65+": part}, "coverage_by_day": 45}
    scenario = town({"objective": "infections", "limits": limits, "vaccines.v.doses_per_day": 20})
    best = optimize(scenario, constraint="none", starts=1, **FAST)
    in_time = np.clip(45 / 7 - np.arange(12), 0, 1) @ best.plan.doses[0, :, :, 1]
    assert in_time == pytest.approx(part * 0.8 * np.array([250, 150]), 1e-5)


def test_fairness_names_the_measure_that_no_region_may_lose_on():
    scenario = town(PRICED | {"fairness": "infections"})
    free, fair = (optimize(scenario, constraint=c, starts=1, **FAST) for c in ("none", "pareto"))
    baseline = fair.baseline.by_region("infections")
    assert any(free.by_region("infections")[region] > most for region, most in baseline.items())
    assert all(fair.by_region("infections")[region] <= most for region, most in baseline.items())
    assert "no region has more infections" in repr(fair)


def test_dalys_change_only_the_words():
    economics = {"dalys": PRICED["economics"]["qalys"], "discount": 0.25}
    ours = simulate(town(PRICED | {"economics": economics, "objective": "dalys"}), **FAST)
    assert ours.objective == simulate(town(PRICED), **FAST).qalys_lost
    assert "DALYs lost" in repr(ours) and "QALY" not in repr(ours)


def test_anyones_sbml_has_stock_and_money_too():
    vaccine = load_scenario("malaria").vaccines[0]
    changes = {
        f"vaccines.{vaccine}.{key}": value for key, value in {"price": 3, "wastage": 0.25}.items()
    }
    changes |= {"economics.dalys": {"deaths": 30}, "objective": "dalys"}
    outcome = simulate("malaria", overrides=changes, **FAST)
    assert outcome.objective == pytest.approx(30 * outcome.total_deaths)
    given = sum(outcome.first_doses.values()) + sum(outcome.second_doses.values())
    assert outcome.vaccine_cost == pytest.approx(4 * given)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"economics.cost.entered.H": 5}, r'economics\.cost: the measure "entered\.H"'),
        ({"economics.cost": {"in.I": 5}}, "counts people at a moment"),
        ({"economics.cost": {"entered": {"I": 5}}}, r'write "entered\.I" in quotation marks'),
        ({"economics.discount": 3.5}, r"economics\.discount is 3\.5"),
        ({"economics.dalys": {"deaths": 1}}, "are one value"),
        ({"objective": "qalys", "economics.qalys": {}}, r"needs economics\.qalys"),
        (
            {"objective": "net-cost", "economics": {"qalys": {"deaths": 9}}},
            r"needs economics\.per_",
        ),
        ({"fairness": "qaly"}, 'fairness "qaly" .* Did you mean "qalys"'),
        ({"limits.budget": [1, 2]}, r"limits\.budget has 2 entries, but the programme has 1 round"),
        (
            {"limits.budget": 9, "vaccines.v.price": 0, "vaccines.v.fee": 0},
            "no vaccine has a price",
        ),
        ({"limits.coverage": {"65+": 70}}, r'limits\.coverage\."?65\+"? is 70'),
        ({"limits.coverage": {"old": 0.7}}, r'limits\.coverage: "old"'),
        (
            {"limits.coverage": {"65+": 0.9}, "limits.budget": 100},
            r"(?s)the budget \(limits\.budget\).*the coverage of 65\+ in . \(limits\.coverage\)",
        ),
        (
            {"limits.coverage": {"0-64": 0.9}},
            r"(?s)the supply of v, in period 12 \(doses_per_day\).*\(limits\.coverage\)",
        ),
    ],
)
def test_check_names_the_key(changes, message):
    with pytest.raises(InputError, match=message):
        check(town(PRICED), overrides=changes)
