"""Properties of random scenarios of format 2, each with a random subset of all features."""

import datetime
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.model.course import trajectory_of
from tests.reference.agreement import assert_same_epidemic, close, values
from tests.reference.document import Setting
from tests.reference.integration import integrate
from tests.reference.logistics import second_doses, spare, strategy_doses
from tests.reference.random_scenarios import (
    EVERYTHING,
    allocation,
    random_document,
    random_doses,
    random_features,
)
from tests.sbml.written import in_roadrunner

SEEDS = range(7)


def features_of(seed):
    """Everything; and then pairs of seeds, each with the features that the other lacks."""
    if not seed:
        return EVERYTHING - {"transmission_rate"}
    return random_features(seed) if seed % 2 else EVERYTHING - random_features(seed - 1)


@cache
def case(seed, features=None):
    document = random_document(seed, features or features_of(seed))
    first = random_doses(document, seed)
    scenario = pipeline.load_scenario(document)
    plan = pipeline.read_allocation(scenario, allocation(document, first))
    return SimpleNamespace(
        document=document,
        setting=Setting(document),
        first=first,
        scenario=scenario,
        plan=plan,
        outcome=pipeline.simulate(scenario, plan, engine="kernel"),
        course=integrate(document, first, tolerance=1e-7),
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_kernel_agrees_with_the_integration(seed):
    assert_same_epidemic(case(seed).outcome, case(seed).course)


@pytest.mark.parametrize("seed", SEEDS)
def test_doses_delivered_are_given_stored_or_unused(seed):
    c = case(seed)
    outcome, left = c.outcome, spare(c.document, c.first)
    given = sum(outcome.first_doses.values()) + sum(outcome.second_doses.values())
    assert given + outcome.stored_doses + outcome.unused_doses == close(c.setting.supply.sum())
    if not (c.setting.programme or {"second_dose", "onset_days"} & features_of(seed)):
        assert values(outcome.first_doses) == close(c.course.first_doses.sum(axis=(0, 2)))
        return
    # With a timetable, a dose counts when it is given; a group takes at most its willing people.
    taken = np.minimum(c.first.sum(axis=(0, 1)), c.setting.willing)
    assert values(outcome.first_doses) == close(taken.sum(axis=1))
    assert outcome.stored_doses == close(left[:, -1].sum() * ("storage" in features_of(seed)))
    if np.allclose(taken, c.first.sum(axis=(0, 1))):
        due = second_doses(c.document, c.first)
        assert values(outcome.second_doses) == close(due.sum(axis=(0, 1, 3)))


@pytest.mark.parametrize("seed", SEEDS)
def test_people_are_conserved_and_no_second_dose_comes_without_a_first(seed):
    c = case(seed)
    people = trajectory_of(compile_scenario(c.scenario), c.plan, "kernel").course(c.scenario)
    assert np.allclose(people.sum(["stage", "status"]), c.setting.population, rtol=1e-9)

    vaccine = c.document["vaccines"]["x"]
    wait = vaccine.get("onset_days", 0) + vaccine.get("second_dose", {}).get("after_days", 0)
    elapsed = (people.time.values[:, None] - wait - c.setting.edges[:-1]) / np.diff(c.setting.edges)
    first_in_time = np.einsum("tp,pja->tja", elapsed.clip(0, 1), c.first[0])
    finished = people.sel(status="x").sum("stage").values
    assert (finished - finished[0] <= first_in_time + 1e-3).all()
    assert (finished[-1] - finished[0]).max() > 0 or "waning_days" in features_of(seed)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_exported_model_agrees_in_roadrunner(seed, tmp_path):
    c = case(seed, features_of(seed) - {"ages", "steps"})  # libRoadRunner compiles slowly.
    path = pipeline.export(c.scenario, tmp_path / "model.xml", allocation=c.plan)
    ids = ["deaths_North", "total_deaths"]
    theirs = in_roadrunner(path.read_text("utf-8"), ids, c.setting.days, c.setting.days)
    dead = c.course.daily["D"]
    assert theirs == close(np.column_stack([dead[:, 0], dead.sum(axis=1)]))


def test_amici_agrees():
    small = EVERYTHING - {"regions", "ages", "variants", "vaccines", "steps", "latent", "plenty"}
    c = case(0, small)
    assert_same_epidemic(pipeline.simulate(c.scenario, c.plan, engine="amici"), c.course)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_mean_of_stochastic_runs_agrees(seed):
    document = random_document(seed, features_of(seed) - {"ages"}, people=1e7)
    first = random_doses(document, seed)
    runs = pipeline.simulate(document, allocation(document, first), method="tau", samples=4, jobs=1)
    course = integrate(document, first, tolerance=1e-6)
    # So many people leave about 0.3% of noise in a mean of four runs.
    assert runs.infections == close(course.infections.sum(), rel=0.015)
    for stage, entered in course.entered.items():
        assert sum(runs.entered[stage].values()) == close(entered.sum(), rel=0.015), stage
        assert values(runs.peak[stage]) == close(course.peak(stage), rel=0.03), stage


@pytest.mark.parametrize("seed", SEEDS)
def test_a_strategy_gives_the_doses_of_its_definition(seed):
    document = random_document(seed, features_of(seed) | {"ages", "uptake"})
    tiers = [[], [["65+"]], [["20-64"], ["0-19", "65+"]]][seed % 3]
    plan = pipeline.baseline_plan(document | {"strategies": {"rule": tiers}, "baseline": "rule"})
    assert plan.doses == close(strategy_doses(document, tiers), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_doses_already_given_act_as_a_plan_would(seed):
    document = random_document(seed, features_of(seed) | {"uptake"})
    first, start = random_doses(document, seed), datetime.date(2027, 1, 4)
    table = allocation(document, first)
    past = table[table.period == 1].drop(columns="period")
    days = [start + datetime.timedelta(day) for day in range(12)]
    given = pd.concat([past.assign(doses=past.doses / 12, date=str(day)) for day in days])
    history = {"doses": given, "until": start + datetime.timedelta(12)}
    later = document | {"start": start, "history": history}
    outcome = pipeline.simulate(later, table[table.period > 1], engine="kernel")
    dead = integrate(document, first, tolerance=1e-7).daily["D"]
    assert values(outcome.deaths) == close(dead[-1] - dead[12])
