"""Seasons, births, ageing and other deaths, against closed forms and the sums that must hold."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from pipeline import Plan, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.model.flows import Counting, Flow
from tests.yearly import by_status, on_kernel, random_doses, yearly

YEAR = 365.25
LIVING = ["in.S", "in.I", "in.R", "in.M"]


def sir(**changes):
    """A million people who live 250 days on average, so that a steady state is soon reached."""
    document = {
        "days": 3600,
        "period_days": 3600,
        "disease": {"transmission_rate": 0.4, "recovery_rate": 0.1, "fatality": 0},
        "demography": {"births_per_day": 4000, "mortality": 0.004 * YEAR},
        "variants": {"wild": {}},
        "vaccines": {"v": {"infection_protection": 1, "doses_per_day": 1e5}},
        "regions": {"A": {"susceptible": 999_000, "infectious": 1000}},
    }
    return load_scenario(document | changes)


def no_doses(scenario):
    return Plan.in_doses(np.zeros((*scenario.supply.shape, *scenario.population.shape)))


R0 = 0.4 / (0.1 + 0.004)


def test_sir_with_births_reaches_its_endemic_state():
    scenario = sir()
    run = on_kernel(scenario).run(no_doses(scenario), ["in.S", "in.I", "infections"], [3500, 3600])
    assert run["in.S"][0, -1, 0] == pytest.approx(1e6 / R0, rel=1e-4)
    assert run["in.I"][0, -1, 0] == pytest.approx(1e6 * 0.004 * (R0 - 1) / 0.4, rel=1e-4)
    # Nobody's numbers change any more, and yet people go on being infected.
    daily = np.diff(run["infections"][0, :, 0]).item() / 100
    assert daily == pytest.approx(4000 * (1 - 1 / R0), rel=1e-4)


@pytest.mark.parametrize("margin", [-0.15, 0.03])
def test_the_infection_dies_out_only_above_the_critical_coverage(margin):
    """With doses to spare, all who accept are vaccinated at birth."""
    coverage = 1 - 1 / R0 + margin
    scenario = sir(programme={"uptake": coverage})
    plan = Plan.in_doses(np.full((1, 1, 1, 1), 3e4 * 3600))
    infectious = on_kernel(scenario).run(plan, ["in.I"])["in.I"].item()
    expected = max(1e6 * 0.004 * (R0 * (1 - coverage) - 1) / 0.4, 0)
    assert infectious == pytest.approx(expected, rel=0.01, abs=1e-3)


def test_ages_reach_their_stable_structure():
    mortality, shares = np.array([0.3, 0.1, 2.0]), np.array([0.1, 0.2, 0.4])
    scenario = sir(
        ages={"groups": ["0-2m", "3-8m", "9m+"], "contacts": 1},
        risks={"groups": ["low", "high"], "share": {"high": shares.tolist()}},
        demography={"births_per_day": 10, "ageing": True, "mortality": mortality.tolist()},
        regions={"A": {"susceptible": [10, 5000, 300]}},
    )
    people = on_kernel(scenario).run(no_doses(scenario), ["in.S"], by_age=True)["in.S"].ravel()
    entering, expected = 10 * YEAR, []
    for ageing, dying, high in zip([4, 2, 0], mortality, shares, strict=True):
        size = entering / (ageing + dying)
        entering = size * ageing
        expected += [size * (1 - high), size * high]
    assert people == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("uptake", "accepting"), [([0.5, 0.8], 0.8), ([0.8, 0.5], 0.8)])
def test_refusers_come_to_accept_where_uptake_rises_but_not_the_reverse(uptake, accepting):
    scenario = sir(
        ages={"groups": ["0-2m", "3m+"], "contacts": 1},
        demography={"births_per_day": 10, "ageing": True, "mortality": 2},
        programme={"uptake": uptake},
        regions={"A": {"susceptible": 100}},
    )
    people = by_status(on_kernel(scenario), no_doses(scenario), [3600])
    waiting, refusing = people["waiting"].ravel(), people["refusing"].ravel()
    assert waiting / (waiting + refusing) == pytest.approx([uptake[0], accepting], rel=1e-5)


def test_a_season_is_a_cosine_about_the_mean():
    season = {"amplitude": 0.4, "peak_day": 30}
    disease = {"r0": 1.5, "recovery_rate": 0.2, "fatality": 0, "season": season}
    scenario = sir(days=200, period_days=200, disease=disease, demography={})

    def slopes(day, state):
        rate = 0.3 * (1 + 0.4 * np.cos(2 * np.pi * (day - 30) / YEAR))
        infections = rate * state[0] * state[1] / 1e6
        return -infections, infections - 0.2 * state[1]

    left = solve_ivp(slopes, (0, 200), [999_000, 1000], rtol=1e-9, atol=1e-6).y[0, -1]
    infections = on_kernel(scenario).run(no_doses(scenario), ["infections"])["infections"]
    assert infections.item() == pytest.approx(999_000 - left, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_people_add_up_with_births_and_deaths(seed):
    scenario, times = yearly(seed), np.array([10.0, 20, 45, 60])
    counts = ["deaths", "births", "other_deaths", "infections", "entered.R"]
    run = on_kernel(scenario).run(random_doses(scenario, seed), LIVING + counts, times)
    born = times[:, None] * scenario.demography.births
    assert run["births"][0] == pytest.approx(born)
    living = scenario.population.sum(axis=1) + born - run["deaths"] - run["other_deaths"]
    assert sum(run[stage] for stage in LIVING) == pytest.approx(living, rel=1e-9)
    assert run["other_deaths"].min() > 50


def test_counts_by_group_are_of_where_the_event_happened():
    """Only the youngest can be infected, though the ill then age."""
    scenario = yearly(0, {"ages.susceptibility": [1, 0, 0]})
    run = on_kernel(scenario).run(random_doses(scenario, 0), ["infections", "in.R"], by_age=True)
    assert run["infections"][..., 0].min() > 1000
    assert not run["infections"][..., 1:].any()
    assert run["in.R"][..., 1].min() > 200


def test_a_count_needs_a_tally_once_people_leave_the_group():
    nodes, counts = [("S", 0), ("I", 0), ("D", 0)], ["infections", "deaths"]
    flows = [
        Flow({"stage": "S"}, {"stage": "I"}, ("infections",)),
        Flow({"stage": "I"}, {"stage": "D"}, ("deaths",)),
    ]
    births = Flow({"stage": "S"}, {}, crosses="in")
    ageing = [Flow({"stage": stage}, {}, crosses="out") for stage in "SI"]
    assert Counting(nodes, [*flows, births], counts).tallies == []
    assert Counting(nodes, flows + ageing, counts).tallies == ["infections"]


def test_a_scenario_pays_only_for_what_it_uses():
    def parameters(scenario):
        return {key[0] for key in compile_scenario(scenario).columns}

    unused = {"births", "mortality", "ageing", "season_amplitude", "season_peak_day"}
    idle = sir(demography={"births_per_day": 0})
    idle = load_scenario(idle, {"disease.season": {"amplitude": 0, "peak_day": 9}})
    assert parameters(yearly()) >= unused
    assert parameters(idle).isdisjoint(unused)
    assert compile_scenario(idle).size == 2 * 4  # the waiting and the vaccinated, in S, I, R and D
