"""Rounds of vaccination: who is due, and the same numbers from every engine."""

import numpy as np
import pytest

from pipeline import Plan, load_scenario, optimize, simulate_sbml, write_sbml
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import PLAN, Model
from pipeline.model.plan_block import network_with
from pipeline.model.stochastic import run_plan
from tests.yearly import by_status, on_kernel, random_doses, yearly


def village(rounds, **vaccine):
    """A thousand people, of whom 800 accept, and no infection."""
    vaccine = {"infection_protection": 0.5, "doses_per_day": 1000, "take": 0.75} | vaccine
    document = {
        "days": 30,
        "period_days": 10,
        "disease": {"r0": 2, "recovery_rate": 0.2, "fatality": 0.01},
        "variants": {"wild": {}},
        "vaccines": {"x": vaccine},
        "programme": {"uptake": 0.8, "rounds": rounds},
        "regions": {"A": {"susceptible": 1000}},
    }
    return load_scenario(document)


def statuses_after(scenario, doses, day):
    plan = Plan.in_doses(np.reshape(doses, (1, 3, 1, 1)).astype(float))
    people = by_status(on_kernel(scenario), plan, [day])
    return {name: own.item() for name, own in people.items() if own.item() > 0.01}


def test_a_dose_falls_evenly_on_all_who_are_due():
    scenario = village([0, 20], vaccinated=0.4)
    start = {"waiting": 500, "x, earlier": 300, "refusing": 200}
    assert statuses_after(scenario, [0, 0, 0], 0) == pytest.approx(start)
    # Half are given a dose. It fails in a quarter, but those protected before stay so.
    dosed = {"waiting": 250, "x, earlier": 150, "x": 187.5 + 150, "lapsed": 62.5, "refusing": 200}
    assert statuses_after(scenario, [400, 0, 0], 19) == pytest.approx(dosed, rel=1e-4)
    due = {"waiting": 312.5, "x, earlier": 487.5, "refusing": 200}
    assert statuses_after(scenario, [400, 0, 0], 20) == pytest.approx(due, rel=1e-4)


def test_the_vaccinated_wait_for_the_first_round_listed():
    scenario = village([20], vaccinated=0.4)
    start = {"waiting": 400, "x": 300, "lapsed": 100, "refusing": 200}
    assert statuses_after(scenario, [0, 0, 0], 19) == pytest.approx(start)
    assert scenario.willing_by_round.ravel() == pytest.approx([400, 800])


def test_waning_leaves_people_due_only_if_their_dose_was_of_an_earlier_round():
    scenario = village([0, 10], take=1, waning_days=20, vaccinated=0.8)
    protected = 800 * np.exp(-30 / 20)
    expected = {"waiting": 800 - protected, "x, earlier": protected, "refusing": 200}
    assert statuses_after(scenario, [0, 0, 0], 30) == pytest.approx(expected, rel=1e-5)
    assert statuses_after(scenario, [0, 9000, 0], 30).keys() == {"x", "lapsed", "refusing"}


def test_a_course_of_two_doses_is_only_for_the_unprotected():
    second = {"after_days": 5, "infection_protection": 0.9}
    people = statuses_after(village([0], vaccinated=0.4, second_dose=second), [9000, 0, 0], 30)
    expected = {"x": 375, "lapsed": 125, "x, earlier": 300, "refusing": 200}
    assert people == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("long_steps", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_nobody_starts_two_courses_in_a_round(seed, long_steps):
    """Doses far beyond the people, of two vaccines that compete for the waiting."""
    still = {"demography": {"born_into": "M"}, "stages.I.next.D": 0, "vaccines.one.onset_days": 0}
    scenario = yearly(seed, still | {"vaccines.two.waning_days": 1e9})
    model = on_kernel(scenario, *([1.0] if long_steps else []), long_steps=long_steps)
    plan = random_doses(scenario, seed, scale=3000)
    started = np.diff(
        model.run(plan, ["first_doses"], [0, 20, 40, 60], by_age=True)["first_doses"][0], axis=0
    )
    assert (started <= scenario.willing_by_round * (1 + 1e-9)).all()
    assert started[0] == pytest.approx(
        scenario.willing_by_round[0], rel=0.1 if long_steps else 1e-3
    )
    assert (started[1:] > 0).all()
    assert model.states(plan, np.arange(61.0)).min() > -1e-6


def test_infants_count_as_willing_as_often_as_they_are_replaced():
    scenario = yearly(0, {"demography.births_per_day": 5000})
    uptake, shares = scenario.programme.uptake, scenario.demography.shares
    assert scenario.willing_by_round[:, :, 0] == pytest.approx(
        np.tile(uptake[:, 0] * 5000 * 20, (3, 1))
    )
    assert scenario.willing[:, 1:] == pytest.approx((uptake * scenario.population)[:, 1:])
    ageing = scenario.population[:, :1] / (365.25 / 2) * shares[:, 1:3]
    assert scenario.entering[:, 1:3] == pytest.approx(ageing)


@pytest.mark.parametrize("form", ["aggregated", "pairwise"])
def test_the_written_sbml_gives_the_same_deaths_in_libroadrunner(form, tmp_path):
    ages = {"ages": {"groups": ["0-2m", "3m+"], "contacts": [[1, 2], [3, 1]]}}
    scenario = load_scenario(small(), ages | {"demography.ageing": True})
    plan = random_doses(scenario, 1)
    write_sbml(network_with(compile_scenario(scenario), plan, form), tmp_path / "yearly.xml")
    theirs = simulate_sbml(tmp_path / "yearly.xml", until=scenario.days, engine="roadrunner")
    ours = on_kernel(scenario).run(plan, ["deaths"])["deaths"].sum()
    assert theirs.filter(regex="^D_").iloc[-1].sum() == pytest.approx(ours, rel=1e-5)


def small():
    changes = {
        "regions.A.infectious": 10,
        "regions.A.susceptible": 5000,
        "disease.season": {"amplitude": 0.5, "peak_day": 5},
        "demography": {"births_per_day": 20, "mortality": 0.5},
    }
    return load_scenario(village([0, 10, 20], waning_days=15, doses_per_day=500), changes)


def test_amici_agrees_with_the_kernel_on_counts_and_gradients():
    scenario = small()
    plan, spec = random_doses(scenario, 0), compile_scenario(scenario)
    models = on_kernel(scenario), Model(spec, "step", Integrator("amici"))
    ours, theirs = (model.run(plan, ["infections"], by=PLAN) for model in models)
    assert ours["infections"] == pytest.approx(theirs["infections"], rel=1e-5)
    slopes = [run.pull_back({"infections": 1.0}).plan for run in (ours, theirs)]
    assert slopes[0] == pytest.approx(slopes[1], rel=1e-3)


@pytest.mark.parametrize(
    "key",
    [
        "disease.season.amplitude.A",
        "disease.season.peak_day.B",
        "demography.births_per_day.A",
        "demography.mortality.high.2+",
        "risks.share.high.B.2+",
        "risks.contact_level.high",
        'programme.uptake."2+ low"',
    ],
)
def test_gradients_by_the_new_keys_match_differences(key):
    scenario = yearly()
    plan, model = random_doses(scenario, 0), on_kernel(scenario, 0.2)
    slope = model.run(plan, ["deaths"], by=key).pull_back({"deaths": 1.0}).keys[key].item()
    value = model.spec.number_at(key, {})[0]
    ends = [yearly(0, {key: value * factor}) for factor in (0.999, 1.001)]
    low, high = (on_kernel(end, 0.2).run(plan, ["deaths"])["deaths"].sum() for end in ends)
    assert abs(slope) > 1e-4
    assert slope == pytest.approx((high - low) / (0.002 * value), rel=1e-4)


@pytest.mark.parametrize("method", ["tau", "ssa"])
def test_stochastic_runs_scatter_around_the_ode(method):
    scenario = load_scenario(small(), {"regions.A.infectious": 300})
    plan = random_doses(scenario, 2)
    runs = run_plan(compile_scenario(scenario), plan, method=method, samples=20, seed=1)
    ode = on_kernel(scenario).run(plan, ["infections"])["infections"].item()
    assert runs.infections.mean() == pytest.approx(ode, abs=runs.infections.std())


def test_rounds_work_on_a_disease_that_is_someones_sbml():
    scenario = load_scenario("malaria")
    name, begins = scenario.vaccines[0], scenario.boundaries[scenario.periods // 2]
    changes = {"programme.rounds": [0, float(begins)], f"vaccines.{name}.take": 0.8}
    scenario = load_scenario(scenario, changes)
    people = by_status(on_kernel(scenario), random_doses(scenario, 0), [begins - 1e-6, begins])
    before, after = ({key: own[at] for key, own in people.items()} for at in (0, 1))
    assert before[name].min() > 1
    assert after[f"{name}, earlier"] == pytest.approx(before[name], rel=1e-6)
    assert after["waiting"] == pytest.approx(before["waiting"] + before["lapsed"], rel=1e-6)
    assert not (after[name].any() or after["lapsed"].any())


def test_the_priority_channel_puts_a_risk_first_within_an_age():
    changes = {
        "risks": {"groups": ["low", "high"], "share": {"high": 0.3}},
        "disease.fatality": {"low": 0.001, "high": 0.1},
        "vaccines.x.doses_per_day": 20,
    }
    best = optimize(load_scenario(small(), changes), channel="priority", engine="kernel", jobs=1)
    assert best.tiers == [["high"], ["low"]]
