import numpy as np
import pytest

from pipeline import InputError, Plan, baseline_plan, build_network, load_scenario, simulate
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.epidemic import spec as spec_module
from pipeline.model.draws import draws_of
from pipeline.model.model import CONTACT_LEVEL, INITIAL, PLAN, Model
from pipeline.plans.plan import planned_doses
from pipeline.studies.plans import strategy_plan

HUTH, CAMPAIGN = load_scenario("huth"), load_scenario("campaign", {"days": 70})
WANING = {"stages.R": {"days": 180, "next": "S"}}
KERNEL = Integrator("kernel", 0.2)
TIMES = [7.0, 20.0, 45.5, 70.0]
MEASURES = ["in.H", "entered.I", "deaths"]
WEIGHTS = dict(zip(MEASURES, np.random.default_rng(0).random((3, 1, 4, 3)), strict=True))


def weighed(scenario, plan):
    run = Model(compile_scenario(scenario), "step", KERNEL).run(plan, MEASURES, TIMES)
    return sum((run[measure] * weights).sum() for measure, weights in WEIGHTS.items())


def test_waning_immunity_takes_no_python():
    outcome = simulate(HUTH, engine="kernel", overrides=WANING)
    assert outcome.total_deaths == pytest.approx(2_359_465, rel=1e-4)
    assert outcome.infections == pytest.approx(116_570_863, rel=1e-4)


def test_the_preset_is_the_same_disease_as_its_stages():
    stages = {"I": {"days": 10, "infectiousness": 1, "next": {"D": 0.025, "R": "rest"}}, "R": {}}
    declared = load_scenario(HUTH, {"disease": {"r0": 3}, "stages": stages})
    assert len(build_network(declared).species) == 42
    assert (declared.recovery_rate, *declared.fatality) == pytest.approx((0.1, 0.025))
    assert simulate(declared, engine="kernel").total_deaths == pytest.approx(2_237_313, rel=1e-6)


def test_a_scenario_pays_only_for_what_it_uses():
    neutral = {"vaccines.mrna.take": 1, "vaccines.mrna.onset_days": 0, "programme.uptake": 1}
    assert len(build_network(load_scenario(HUTH, neutral)).species) == 42
    assert len(build_network(load_scenario(HUTH, {"programme.uptake": 0.9})).species) == 56


@pytest.mark.parametrize("history", [False, True])
def test_gradients_at_many_times_match_finite_differences(history):
    past = {"days": [0, 10], "doses": {"mrna": {"Coast": [[0, 100, 9000]]}}}
    scenario = load_scenario(CAMPAIGN, {"history": past} if history else {})
    doses = planned_doses(scenario, strategy_plan(scenario, "everyone"))
    plan = Plan.in_doses(doses)
    keys = {
        "disease.r0": 2.2,
        "stages.I.next.H.65+": 0.18,
        "regions.Hills.exposed.wild.20-64": 5,
        "variants.wild.reinfection": 0,  # which the scenario's own network lacks
    }
    model = Model(compile_scenario(scenario), "step", KERNEL)
    slope = model.run(plan, MEASURES, TIMES, by=[PLAN, CONTACT_LEVEL, *keys]).pull_back(WEIGHTS)

    def difference(one, other, width):
        return pytest.approx((weighed(*one) - weighed(*other)) / width, rel=2e-4)

    for key, value in keys.items():
        low, high = max(value - 1e-4, 0), value + 1e-4
        ends = ((load_scenario(scenario, {key: end}), plan) for end in (high, low))
        assert slope.keys[key][0] == difference(*ends, high - low)
    ends = (load_scenario(scenario, {"disease.contact_level.Coast.3": v}) for v in (0.751, 0.749))
    assert slope.contact_level[0, 1, 2] == difference(*((each, plan) for each in ends), 0.002)
    nudge = np.random.default_rng(1).random(doses.shape) * (doses > 10)
    ends = ((scenario, Plan.in_doses(doses + sign * nudge)) for sign in (1, -1))
    assert (slope.plan * nudge).sum() == difference(*ends, 2)


def test_the_kernel_and_amici_have_the_same_gradients():
    weights = {"infections": np.random.default_rng(2).random((1, 3, 2)), "in.I": 1.0}
    ours, theirs = (
        Model(compile_scenario(HUTH), "step", integrator)
        .run(baseline_plan(HUTH), list(weights), [30, 90, 140], by=[PLAN, INITIAL])
        .pull_back(weights)
        for integrator in (Integrator("kernel"), Integrator("amici"))
    )
    np.testing.assert_allclose(ours.plan, theirs.plan, rtol=1e-3)
    np.testing.assert_allclose(ours.initial, theirs.initial, rtol=1e-3, atol=1e-4)


def test_other_values_build_no_other_network(monkeypatch):
    built, stratify = [], spec_module.stratify
    monkeypatch.setattr(spec_module, "stratify", lambda *a: built.append(1) or stratify(*a))
    deaths = [
        simulate(CAMPAIGN, overrides={"days": 33, "disease.r0": r0, "programme.uptake": r0 / 4})
        for r0 in (2, 2.5, 3)
    ]
    assert len(built) == 1
    assert deaths[0].total_deaths < deaths[1].total_deaths < deaths[2].total_deaths


def test_each_draw_is_its_own_scenario_and_a_strategy_adapts_to_it():
    rows = [{"programme.uptake": 0.3}, {"vaccines.mrna.supply_scale": 2, "vaccines.mrna.take": 0.8}]
    model = Model(
        compile_scenario(CAMPAIGN), "step", KERNEL, draws_of(compile_scenario(CAMPAIGN), rows)
    )
    deaths = model.run(baseline_plan(CAMPAIGN), ["deaths"])["deaths"].sum(axis=(1, 2))
    alone = [simulate(CAMPAIGN, overrides=row).total_deaths for row in rows]
    np.testing.assert_allclose(deaths, alone, rtol=1e-5)


def test_a_plan_in_doses_shrinks_with_a_draws_supply():
    half = {"vaccines.mrna.supply_scale": 0.5, "vaccines.single.supply_scale": 0.5}
    doses = baseline_plan(CAMPAIGN).doses
    run = Model(
        compile_scenario(CAMPAIGN), "step", KERNEL, draws_of(compile_scenario(CAMPAIGN), [half])
    ).run(Plan.in_doses(doses), ["deaths"])
    halved = simulate(CAMPAIGN, Plan.in_doses(doses / 2), overrides=half)
    assert run["deaths"].sum() == pytest.approx(halved.total_deaths, rel=1e-5)


def test_an_unknown_measure_is_named():
    with pytest.raises(InputError, match=r'"in\.X" is not one of'):
        Model(compile_scenario(HUTH), "step", KERNEL).run(baseline_plan(HUTH), ["in.X"])


def test_a_model_that_is_widened_runs_and_pulls_back_as_before():
    scenario = load_scenario(HUTH, {"days": 28})
    plan = strategy_plan(scenario, [])
    model, ones = Model(compile_scenario(scenario), "step", KERNEL), {"deaths": 1}
    first = model.run(plan, ["deaths"], by=PLAN)
    slopes = first.pull_back(ones).plan
    wider = model.run(plan, ["deaths"], by="variants.wild.reinfection")
    np.testing.assert_allclose(wider["deaths"], first["deaths"], rtol=1e-9)
    np.testing.assert_array_equal(first.pull_back(ones).plan, slopes)
