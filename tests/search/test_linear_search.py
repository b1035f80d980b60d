"""Plans found by linear programs, checked by reference values and by re-scoring."""

import json

import numpy as np
import pandas as pd
import pytest

from pipeline import (
    ComputationError,
    InputError,
    Plan,
    load_scenario,
    optimize,
    simulate,
    write_allocation,
)
from pipeline.compiler import compile_scenario
from pipeline.model.draws import draws_of
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.strategies import pro_rata
from pipeline.search.find import best_plan
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from tests.epidemics import random_scenario
from tests.reference.integration import integrate

ONE = {"engine": "kernel", "jobs": 1, "starts": 1}
SLP = ONE | {"optimizer": "slp"}
SHORT = {"days": 84}


@pytest.fixture(scope="module")
def thesis():
    return optimize("huth", **SLP)


def test_the_thesis_optima_are_found_in_few_gradients(thesis):
    free = optimize("huth", constraint="none", **SLP)
    assert [thesis.total_deaths, free.total_deaths] == pytest.approx(
        [2_022_769, 1_865_529], rel=2e-5
    )
    assert thesis.deaths["B"] <= thesis.baseline.deaths["B"]
    assert thesis.converged and thesis.stationarity < 1e-4
    assert thesis.multistart.solutions[0].gradients < 100
    assert thesis.shadow_prices == pytest.approx({"A": 0, "B": 0.83}, abs=0.01)
    assert thesis.multistart.names[1] == "doses a person of mrna: B, period 1"


def test_a_search_cut_short_says_so_and_is_far_from_stationary():
    result = optimize("huth", constraint="none", gradients=3, **SLP)
    assert not result.converged and result.stationarity > 0.01
    assert "has not converged" in " ".join(result.warnings) and "has not converged" in str(result)


@pytest.mark.parametrize("optimizer", ["slp", "lbfgsb"])
def test_the_even_plan_gives_both_countries_the_same_gain(optimizer):
    result = optimize("huth", constraint="even", optimizer=optimizer, gradients=300, **ONE)
    assert result.deaths == pytest.approx({"A": 819_211, "B": 1_275_763}, rel=5e-5)


def test_a_region_that_nothing_reaches_does_not_hold_back_the_even_gain():
    regions = {"C": {"susceptible": 1000, "infectious": {"wild": 0}}}
    regions = {**load_scenario("huth").document["regions"], **regions}
    overrides = {"regions": regions, "mixing.cross_border": 0}
    result = optimize("huth", constraint="even", overrides=overrides, **SLP)
    gains = [1 - result.deaths[name] / result.baseline.deaths[name] for name in "AB"]
    assert gains[0] == pytest.approx(gains[1], abs=1e-4) and gains[0] > 0.05


@pytest.mark.parametrize("before", [50_000, 0])
def test_a_dose_is_worth_what_a_new_search_gains_by_it(before):
    def best(daily):
        supply = {"vaccines.vector.doses_per_day": [1e5, daily, 2e5, 1e5, 2e5, 1e5]}
        return optimize("huth", constraint="none", overrides=SHORT | supply, **SLP)

    plain, richer = best(before), best(before + 10_000)
    worth = (plain.total_deaths - richer.total_deaths) / (14 * 10_000)
    assert plain.dose_prices["vector"][1] == pytest.approx(worth, rel=0.02)


def test_a_programme_keeps_to_every_limit():
    limits = {"floor": 0.6, "change": 0.8, "capacity": {"Coast": 4000}}
    scenario = load_scenario("campaign", SHORT | {"limits": limits})
    free = optimize(scenario, constraint="none", **ONE)
    beds = 0.995 * free.peak["H"]["Coast"]
    scenario = load_scenario(scenario, {"limits.occupancy.H.Coast": beds})
    result = optimize(scenario, constraint="none", **ONE)
    assert 0.9999 * free.total_deaths < result.total_deaths < result.baseline.total_deaths
    assert 0.995 * beds < result.peak["H"]["Coast"] <= beds
    reference = integrate(scenario.document, result.plan.doses)
    assert list(result.deaths.values()) == pytest.approx(reference.deaths.sum(axis=1), rel=1e-4)

    first = result.plan.doses
    second = np.zeros_like(first)  # due 24 days on: 4/7 three weeks later, and 3/7 four
    second[0, 3:] += 4 / 7 * first[0, :-3]
    second[0, 4:] += 3 / 7 * first[0, :-4]
    used, daily = (first + second).sum(axis=(2, 3)), (first + second).sum(axis=(0, 3)) / 7
    assert (used.cumsum(axis=1) <= scenario.supply.cumsum(axis=1) + 1e-3).all()
    assert (first.sum(axis=(0, 1)) <= scenario.willing + 1e-3).all()
    assert daily[:, 1].max() == pytest.approx(4000, abs=1e-3)
    share = scenario.population.sum(axis=1) / scenario.population.sum()
    swings = np.abs(np.diff(daily, axis=0)) / (share * scenario.supply.sum() / 84)
    assert swings.max() == pytest.approx(0.8, abs=1e-6)
    # A stored dose can wait, so an earlier one is worth at least as much.
    assert (np.diff(result.dose_prices["single"]) <= 1e-9).all()


def test_beds_that_no_plan_can_keep_fail_with_the_region_the_day_and_the_least_peak():
    scenario = load_scenario("campaign", {"days": 28, "limits.occupancy.H.North": 20})
    with pytest.raises(
        ComputationError, match=r"people in H in North, on day 28 \(2027-10-31\)"
    ) as why:
        optimize(scenario, constraint="none", **ONE)
    least = float(str(why.value).partition("least peak found is ")[2].split()[0])
    assert 0.9 < least / simulate(scenario, engine="kernel").peak["H"]["North"] < 1


def test_linear_limits_that_clash_are_named():
    limits = {"limits.floor": 1, "limits.capacity.Hills": 100}
    with pytest.raises(InputError, match=r"(?s)floor of Hills.*capacity of Hills") as why:
        optimize("campaign", overrides=SHORT | limits, **ONE)
    assert "North" not in str(why.value)


@pytest.mark.parametrize("choice", [{"channel": "spline"}, {"optimizer": "lbfgsb"}])
@pytest.mark.parametrize(
    ("name", "overrides", "cause"),
    [("campaign", {}, "planned in doses"), ("huth", {"limits.change": 1}, "limit on change")],
)
def test_what_cannot_serve_a_scenario_refuses_it(choice, name, overrides, cause):
    with pytest.raises(InputError, match=cause):
        optimize(name, overrides=overrides, **choice)


def test_auto_combines_the_methods_on_few_groups_and_does_as_well_as_either():
    scenario, how = random_scenario(1), ONE | {"constraint": "none"}
    alone = [optimize(scenario, optimizer=each, **how).objective for each in ("slp", "lbfgsb")]
    both = optimize(scenario, **how | {"starts": 2})
    assert both.optimizer == "slp+lbfgsb" and both.objective <= min(alone) * (1 + 1e-6)
    assert both.starts[0] == both.total_deaths


def test_a_spline_can_start_from_the_linear_programs_plan():
    result = optimize("huth", channel="spline", **SLP)
    assert result.plan.knots is not None
    assert result.total_deaths == pytest.approx(2_018_404, rel=2e-4)


def test_a_plan_is_revised_from_the_end_of_its_history_against_a_reference():
    given = [
        {"date": "2021-01-01", "region": name, "vaccine": "mrna", "doses": 1e5} for name in "AB"
    ]
    given += [row | {"date": "2021-01-02"} for row in given]

    history = {
        "start": "2021-01-01",
        "history": {"doses": pd.DataFrame(given), "until": "2021-01-21"},
    }
    scenario = load_scenario({**load_scenario("huth", SHORT).document, "format": 2, **history})
    draws = draws_of(
        compile_scenario(scenario),
        [{"disease.transmission_rate": rate} for rate in (0.28, 0.3, 0.33)],
    )
    old = pro_rata(scenario)
    old = Plan(old.shares * np.array([[0.6], [1.4]]))
    options = SearchOptions(optimizer="slp", starts=0, engine="kernel", quick=True)
    new = best_plan(compile_scenario(scenario), options, draws, [old], reference=old)

    def expected(plan):
        runs = (simulate(scenario, plan, overrides=each, engine="kernel") for each in draws.changes)
        return np.mean([list(run.deaths.values()) for run in runs], axis=0)

    before, after = expected(old), expected(new)
    assert (after <= before * (1 + 1e-6)).all() and after.sum() < 0.999 * before.sum()


def test_the_priority_channel_reports_its_order_as_a_strategy(cli, tmp_path):
    words = "--set", "days=56", "--constraint", "none", "--json", "--out", tmp_path
    found = json.loads(cli("optimize", "campaign", "--channel", "priority", *words).out)
    named = {"days": 56, "strategies.found": found["tiers"], "baseline": "found"}
    again = simulate("campaign", overrides=named, engine="kernel")
    assert again.deaths == pytest.approx(found["deaths"], rel=1e-6)
    assert found["total_deaths"] <= found["baseline"]["total_deaths"]
    assert (tmp_path / "allocation.csv").exists() and not (tmp_path / "starts.h5").exists()


def test_some_starts_put_one_region_first():
    search = Search(compile_scenario(random_scenario(1)), SearchOptions(engine="kernel"))
    starts = search.own_starts(5, seed=0)
    assert [start.effort.method for start in starts] == ["slp", "lbfgsb", "slp", "slp", "slp"]
    shares = [search.problem.plan(start.x0).shares.sum(axis=3) for start in starts[2:]]
    assert np.max(shares, axis=0).min() > 0.9


def test_a_long_step_into_a_poorer_basin_is_taken_back():
    """Giving nearly all to B is a local optimum here, and is worse than the baseline."""
    overrides = {"variants.mutant.transmissibility": 1.15}
    result = optimize("huth", constraint="none", overrides=overrides, **SLP)
    assert result.multistart.solutions[0].objective < 1


def test_slivers_of_doses_are_closed_at_no_cost(monkeypatch):
    def planned():
        result = optimize("campaign", overrides={"days": 126}, **ONE)
        doses = result.allocation.doses
        return result.total_deaths, doses.between(0, 100, inclusive="neither").sum()

    deaths, slivers = planned()
    monkeypatch.setitem(vars(TUNING), "tidying_gradients", 0)
    untidy_deaths, untidy_slivers = planned()
    assert slivers < untidy_slivers / 4
    assert deaths < untidy_deaths * (1 + 1e-4)


def test_a_search_that_stalls_does_not_count_as_converged(monkeypatch):
    monkeypatch.setitem(vars(TUNING), "tolerance", 1.0)
    monkeypatch.setitem(vars(TUNING), "small_tolerance", 1.0)
    result = optimize("huth", constraint="none", **SLP)
    assert result.multistart.solutions[0].converged and result.total_deaths > 1.001 * 1_865_529
    assert not result.converged and "steps became too small" in " ".join(result.warnings)


def test_a_lone_group_has_no_choice_but_its_doses_have_a_price():
    def best(daily):
        document = load_scenario("huth", {"vaccines.mrna.doses_per_day": daily}).document
        return optimize({**document, "regions": {"A": document["regions"]["A"]}}, **SLP)

    plain, richer = best(100_000), best(101_000)
    worth = (plain.total_deaths - richer.total_deaths) / (14 * 1000)
    assert sum(plain.dose_prices["mrna"]) == pytest.approx(worth, rel=0.02)


def test_a_plan_that_does_worse_than_a_baseline_that_breaks_a_limit_says_why():
    result = optimize("huth", constraint="none", overrides={"limits.capacity.A": 1000}, **SLP)
    assert result.total_deaths > result.baseline.total_deaths
    assert "is no option: it breaks the capacity of A" in " ".join(result.warnings)


def test_a_splines_workbook_says_that_it_is_another_plan(thesis, tmp_path):
    spline = optimize("huth", channel="spline", constraint="none", gradients=20, **ONE)
    for result, cautions in ((thesis, False), (spline, True)):
        book = write_allocation("huth", result.plan, tmp_path / "plan.xlsx")
        notes = pd.read_excel(book, "Notes").iloc[:, 0]
        assert notes.str.contains("not the plan that was scored").any() == cautions
        assert ("plan.xlsx" in str(result)) == cautions


def test_a_baseline_that_adapts_to_each_draw_stands_where_no_fixed_plan_matches_it():
    uncertain = {"vaccines.mrna.supply_scale": {"uniform": [0.5, 4]}} | {
        f"programme.uptake.{region}.65+": {"uniform": [0.1, 1]}
        for region in ("North", "Coast", "Hills")
    }
    changes = SHORT | {"baseline": "oldest-first", "uncertainty": uncertain}
    result = optimize("campaign", overrides=changes, robust="mean", samples=8, gradients=9, **ONE)
    assert result.failed_starts == 1 and result.plan.rule == "oldest-first"
    assert "this is the baseline" in " ".join(result.warnings)


def test_starts_that_agree_end_the_search_for_any_number_of_jobs():
    how = {"overrides": SHORT | {"period_days": 28, "uncertainty": {}}, "engine": "kernel"}
    how["overrides"] |= {"disease.contact_level": 0.6, "vaccines.mrna.doses_per_day": 4000}
    how["overrides"] |= {"vaccines.vector.doses_per_day": 2000}
    one, two = (optimize("template", jobs=jobs, **how) for jobs in (1, 2))
    assert len(one.starts) == 4 and one.starts == two.starts
    asked = optimize("template", starts=6, optimizer="slp", jobs=1, **how)
    assert len(asked.starts) == 6
    assert one.total_deaths == pytest.approx(asked.total_deaths, rel=1e-4)


def test_starts_that_end_apart_call_for_the_rest(monkeypatch):
    monkeypatch.setattr(Search, "_default_starts", lambda _: 6)
    regions = dict(load_scenario("huth").document["regions"])
    regions["C"] = {"susceptible": 1000, "infectious": {"wild": 0}}
    changes = {"regions": regions, "variants.mutant.transmissibility": 1.15}
    result = optimize("huth", constraint="none", overrides=changes, engine="kernel", jobs=1)
    methods = [solution.method for solution in result.multistart.solutions]
    first = [solution.objective for solution in result.multistart.solutions[:4]]
    assert len(methods) == 6 and "lbfgsb" in methods and max(first) > 1.0001 * min(first)
