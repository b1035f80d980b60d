"""No plan is reported unless it keeps to every limit on the model itself.

A real search ends on steps so short that the verifier seldom has anything to refuse. So these tests
make it end on steps of a week, or at a given plan, and then judge the result with `simulate`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tomli_w

from pipeline import ComputationError, Plan, baseline_plan, load_scenario, optimize, simulate
from pipeline.compiler import compile_scenario
from pipeline.plans.strategies import follow
from pipeline.search.options import SearchOptions
from pipeline.search.priority import best_orders
from pipeline.search.search import Search
from pipeline.studies.uncertainty import search_cases

TOWNS = {
    "name": "towns",
    "days": 120,
    "period_days": 30,
    "disease": {"r0": 2.2},
    "ages": {"groups": ["young", "old"], "contacts": [[9, 1], [4, 3]]},
    "stages": {
        "I": {"days": 5, "infectiousness": 1, "next": {"H": [0.02, 0.1], "R": "rest"}},
        "H": {"days": 8, "next": {"D": 0.2, "R": "rest"}},
        "R": {},
    },
    "variants": {"wild": {}},
    "vaccines": {"shot": {"infection_protection": 0.9, "doses_per_day": 3000}},
    "regions": {
        "North": {"susceptible": [160_000, 40_000], "infectious": {"wild": [40, 10]}},
        "South": {"susceptible": [160_000, 40_000], "infectious": {"wild": [2, 0]}},
    },
    "mixing": {"cross_border": 0.001},
}
FAST = {"engine": "kernel", "jobs": 1}
REFUSED = "It breaks the floor of North at tight tolerance"
OLD_FIRST, YOUNG_FIRST = ((1,), (0,)), ((0,), (1,))

# Infections fall most if the young come first, so both towns end at their limits on deaths.
FAIRNESS = {"baseline": "oldest-first", "objective": "infections"}
# The baseline fills 748 beds in the North, and the best plan without this limit 773.
BEDS = {"limits.occupancy.H.North": 670}
# The scenario's own value is so mild that only the draws can fill the beds.
DRAWN_R0 = [2.15, 2.25]
UNCERTAIN = {"disease.r0": 1.5, "uncertainty": {"draws": pd.DataFrame({"disease.r0": DRAWN_R0})}}
ROBUST = {"robust": "mean", "samples": 2}


@pytest.fixture
def weaken(monkeypatch):
    """Make the search err."""
    from pipeline.engines.simulator import Integrator
    from pipeline.optimizer.tuning import TUNING
    from pipeline.search import search
    from pipeline.studies import priority

    def apply(long_steps=False, repairs=True, ends_at=(), orders=()):
        def solve(self, *_, **__):
            """A start for each plan, with the values that the search itself sees there."""
            (solution,) = real_solve(self, None)
            points = [self.problem.position(plan) for plan in ends_at]
            seen = [(x, *self.problem.values(x)) for x in points]
            return [replace(solution, x=x, objective=f, constraints=g) for x, f, g in seen]

        real_solve = search.Search.solve
        if long_steps:
            coarse = Integrator("kernel", 16, long_steps=True)  # a search of this size halves it
            monkeypatch.setattr(search, "search_integrator", lambda *_, **__: coarse)
        if not repairs:
            monkeypatch.setitem(vars(TUNING), "finishes", 0)
        if ends_at:
            monkeypatch.setattr(search.Search, "solve", solve)
        if orders:
            monkeypatch.setattr(priority, "best_orders", lambda *_, **__: list(orders))

    return apply


def towns(changes=None):
    return load_scenario(TOWNS, changes)


def best(changes=None, **options):
    return optimize(towns(changes), starts=1, optimizer="slp", **FAST, **options)


def best_order(changes, **options):
    return optimize(towns(changes), channel="priority", **FAST, **options)


def on_the_model(plan, changes=None):
    return simulate(towns(changes), plan, **FAST)


def constant_plan(north, south):
    """Each town's shares of the supply, for the young and the old, in every period."""
    return Plan(np.tile(np.array([north, south], dtype=float), (1, 4, 1, 1)))


def is_the_baseline(result):
    same = result.deaths == pytest.approx(simulate(result.scenario, **FAST).deaths, rel=1e-9)
    return same and any("this is the baseline" in warning for warning in result.warnings)


@pytest.mark.parametrize(("changes", "options"), [({}, {}), (UNCERTAIN, ROBUST)])
def test_a_plan_that_is_fair_only_on_long_steps_gives_way_to_the_baseline(weaken, changes, options):
    weaken(long_steps=True, repairs=False)
    result = best(FAIRNESS | changes, **options)
    assert is_the_baseline(result) and not result.converged and result.failed_starts == 1
    assert "was refused. It breaks the limit on deaths in" in " ".join(result.warnings)


@pytest.mark.parametrize(("changes", "options"), [({}, {}), (UNCERTAIN, ROBUST)])
def test_a_plan_that_has_beds_only_on_long_steps_is_refused(weaken, changes, options):
    weaken(long_steps=True, repairs=False)
    with pytest.raises(ComputationError, match="breaks the limit on H in North at tight tolerance"):
        best(BEDS | changes, constraint="none", **options)


def test_a_repaired_plan_leaves_no_region_worse_off_and_loses_little(weaken):
    least = best(FAIRNESS).objective
    weaken(long_steps=True)
    result = best(FAIRNESS)
    outcome, baseline = on_the_model(result.plan, FAIRNESS), on_the_model(None, FAIRNESS)
    assert result.deaths == pytest.approx(outcome.deaths, rel=1e-9)
    for region, limit in baseline.deaths.items():
        assert outcome.deaths[region] <= limit * (1 + 1e-9)
    assert outcome.objective == pytest.approx(least, rel=0.01)


def test_a_repaired_plan_fills_the_beds_and_no_more(weaken):
    weaken(long_steps=True)
    assert 669 < on_the_model(best(BEDS, constraint="none").plan).peak["H"]["North"] <= 670


def test_a_repaired_robust_plan_keeps_the_mean_peak_within_the_beds(weaken):
    weaken(long_steps=True)
    plan = best(BEDS | UNCERTAIN, constraint="none", **ROBUST).plan
    peaks = [on_the_model(plan, {"disease.r0": r0}).peak["H"]["North"] for r0 in DRAWN_R0]
    assert 669 < np.mean(peaks) <= 670 * (1 + 1e-5) < max(peaks)


def test_a_repaired_robust_plan_leaves_no_region_worse_off_on_average(weaken):
    def mean_deaths(plan):
        runs = [on_the_model(plan, FAIRNESS | {"disease.r0": r0}) for r0 in DRAWN_R0]
        return np.mean([list(run.deaths.values()) for run in runs], axis=0)

    weaken(long_steps=True)
    ratios = mean_deaths(best(FAIRNESS | UNCERTAIN, **ROBUST).plan) / mean_deaths(None)
    assert 0.99 < ratios.max() <= 1 + 1e-5


# Both save lives, the first more; but it gives the North less than its floor of 0.4 of the supply.
FLOOR = {"limits.floor": 0.8}
BELOW_FLOOR = constant_plan(north=[0.15, 0.15], south=[0.55, 0.15])
ABOVE_FLOOR = constant_plan(north=[0.3, 0.15], south=[0.4, 0.15])


def test_the_next_start_takes_the_place_of_one_that_breaks_a_floor(weaken):
    allowed = on_the_model(ABOVE_FLOOR).total_deaths
    assert on_the_model(BELOW_FLOOR).total_deaths < allowed
    weaken(repairs=False, ends_at=[BELOW_FLOOR, ABOVE_FLOOR])
    result = best(FLOOR, constraint="none")
    assert [*result.starts, result.total_deaths] == pytest.approx([allowed, allowed])
    assert result.failed_starts == 1
    assert any(REFUSED in warning for warning in result.warnings)


def test_every_start_is_tried_before_the_baseline(weaken):
    weaken(repairs=False, ends_at=[*[BELOW_FLOOR] * 5, ABOVE_FLOOR])
    result = best(FLOOR, constraint="none")
    assert result.total_deaths == pytest.approx(on_the_model(ABOVE_FLOOR).total_deaths)
    assert result.failed_starts == 5


def test_a_plan_that_is_worse_than_the_baseline_gives_way_to_it(weaken):
    weaken(repairs=False, ends_at=[constant_plan(north=[1, 0], south=[0, 0])])
    assert is_the_baseline(best(constraint="none"))


def test_a_start_that_ends_just_outside_the_baseline_has_not_failed(weaken):
    weaken(repairs=False, ends_at=[constant_plan([0.4 - 1e-4, 0.1], [0.4 + 1e-4, 0.1])])
    result = best()
    assert is_the_baseline(result)
    assert result.failed_starts == 0


def test_the_baseline_stands_when_the_starts_that_beat_it_are_refused(weaken):
    weaken(repairs=False, ends_at=[*[BELOW_FLOOR] * 3, baseline_plan(TOWNS)])
    result = best(FLOOR, constraint="none")
    assert is_the_baseline(result)
    assert result.failed_starts == 3


def test_a_rule_that_adapts_to_each_draw_stands_when_no_fixed_plan_is_fair(weaken):
    draws = pd.DataFrame({"programme.uptake": [0.5, 0.9]})
    doses = np.zeros((1, 4, 2, 2))
    doses[0, 0, 0, 0] = 50_000
    weaken(repairs=False, ends_at=[Plan.in_doses(doses)])
    changes = {"programme.uptake": 0.7, "uncertainty": {"draws": draws}}
    assert is_the_baseline(best(changes, **ROBUST))


def test_a_baseline_that_breaks_a_limit_is_no_fall_back():
    changes = {"programme.uptake": 1, "limits.capacity": 300}  # the baseline gives 1,500 a day
    result = best(changes, constraint="none")
    assert max(result.first_doses.values()) <= 300 * 120 * (1 + 1e-6)
    assert result.total_deaths > result.baseline.total_deaths
    assert any("the baseline, which is no option" in warning for warning in result.warnings)


def test_a_start_that_ends_at_a_baseline_without_enough_beds_has_failed(weaken):
    beds = on_the_model(None).peak["H"]["North"] * (1 - 1e-4)
    weaken(repairs=False, ends_at=[baseline_plan(TOWNS)])
    with pytest.raises(
        ComputationError, match="The baseline itself breaks the limit on H in North"
    ):
        best({"limits.occupancy.H.North": beds}, constraint="none")


def test_when_nothing_passes_the_limit_is_named_and_nothing_is_written(cli, tmp_path):
    scenario, out = tmp_path / "towns.toml", tmp_path / "out"
    scenario.write_text(tomli_w.dumps(TOWNS | {"limits": {"occupancy": {"H": {"North": 20}}}}))
    quick = "--starts", 1, "--optimizer", "slp", "--engine", "kernel", "--jobs", 1
    ran = cli("optimize", scenario, "--out", out, "--json", *quick)
    assert (ran.status, ran.out) == (1, "")
    said = " ".join(ran.err.split())
    assert "No start met every limit" in said
    assert "people in H in North" in said and "against a limit of 20" in said
    assert list(out.glob("*")) == []


# With this head start in the North, putting the old first saves lives but costs the South 0.6%.
EARLY = {"regions.North.infectious.wild": [400, 100]}


def test_an_order_that_harms_a_region_gives_way_to_the_baseline(weaken):
    weaken(orders=[OLD_FIRST])
    free = best_order(EARLY, constraint="none")
    assert free.tiers == [["old"], ["young"]]
    assert 1 < free.deaths["South"] / free.baseline.deaths["South"] < 1.01
    assert is_the_baseline(best_order(EARLY))


@pytest.mark.parametrize("orders", [(), (YOUNG_FIRST, OLD_FIRST)], ids=["searched", "proposed"])
def test_an_order_that_just_overfills_the_beds_gives_way_to_the_next(weaken, orders):
    weaken(orders=orders)
    changes = {"objective": "infections"}
    first = best_order(changes, constraint="none")
    beds = first.peak["H"]["North"] * (1 - 1e-4)  # short by less than long steps can tell
    second = best_order(changes | {"limits.occupancy.H.North": beds}, constraint="none")
    assert first.tiers == [["young"], ["old"]] != second.tiers
    assert on_the_model(second.plan).peak["H"]["North"] <= beds


def test_an_order_that_breaks_a_limit_on_doses_is_refused_with_its_baseline(weaken):
    weaken(orders=[OLD_FIRST, YOUNG_FIRST])
    with pytest.raises(ComputationError, match="closest breaks the capacity of North"):
        best_order({"limits.capacity": {"North": 1000}}, constraint="none")


def test_orders_are_ranked_by_the_mean_of_the_peaks_as_they_are_checked():
    """The two draws peak weeks apart, so the peak of their mean is far below the limit."""
    rates = [1.8, 3.0]
    changes = {"objective": "infections"}
    drawn = changes | {"uncertainty": {"draws": pd.DataFrame({"disease.r0": rates})}}

    def mean_peak(plan):
        runs = [on_the_model(plan, changes | {"disease.r0": r0}) for r0 in rates]
        return np.mean([run.peak["H"]["North"] for run in runs])

    free = best_order(drawn, constraint="none", **ROBUST)
    limited = drawn | {"limits.occupancy.H.North": 0.99 * mean_peak(free.plan)}
    search = Search(
        compile_scenario(towns(limited)),
        SearchOptions("none", **ROBUST, engine="kernel"),
        search_cases(towns(limited), 2, 0),
    )
    orders = best_orders(search)
    assert YOUNG_FIRST not in orders and free.tiers == [["young"], ["old"]]
    assert mean_peak(follow(towns(), orders[0])) <= 0.99 * mean_peak(free.plan)
