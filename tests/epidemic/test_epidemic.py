import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline import InputError, Plan, baseline_plan, build_network, load_scenario, simulate
from pipeline.compiler import compile_scenario
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.epidemic.parameters import fastest_rate
from pipeline.model.names import labels
from pipeline.model.readout import readout
from pipeline.plans.plan import planned_doses, shares_at
from pipeline.plans.strategies import pro_rata, pro_rata_spline
from tests.epidemics import THESIS_UNRESTRICTED, random_plan, random_scenario, two_country_plan
from tests.reference.integration import integrate

HUTH = load_scenario("huth")


def run(scenario, network, times=None):
    engine = KernelEngine(network, step=2.7 / (10 + fastest_rate(scenario)) / 4)
    return engine.run([scenario.days] if times is None else times).outputs[0]


def test_the_thesis_model_has_the_thesis_size_and_deaths():
    pairwise_form = build_network(HUTH, form="pairwise")
    assert (len(pairwise_form.species), len(pairwise_form.reactions)) == (42, 116)
    assert len(build_network(HUTH).reactions) == 56
    deaths = run(HUTH, pairwise_form)[0] @ readout(compile_scenario(HUTH), ["deaths"])
    np.testing.assert_allclose(deaths, [874_873, 1_362_440], rtol=1e-6)


@pytest.mark.parametrize(("baseline", "deaths"), [("oldest-first", 254_281), ("pro-rata", 422_700)])
def test_eu27_baselines(baseline, deaths):
    outcome = simulate("eu27", overrides={"baseline": baseline})
    assert outcome.total_deaths == pytest.approx(deaths, rel=1e-4)


@settings(max_examples=4)
@given(st.integers(0, 1000), st.sampled_from([{}, {"mixing.cross_border": 0.1}]))
def test_pairwise_and_aggregated_forms_agree(seed, overrides):
    scenario = random_scenario(seed, regions=2, overrides=overrides)
    plan = random_plan(scenario, seed)
    finals = [
        run(scenario, build_network(scenario, plan, form)) for form in ("pairwise", "aggregated")
    ]
    np.testing.assert_allclose(*finals, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("share", [0, 1])
def test_all_doses_to_one_country_leave_nobody_negative(share):
    plan = two_country_plan(np.full((2, 10), share))
    people = run(HUTH, build_network(HUTH, plan), np.arange(0, 140.1, 0.25))
    assert people.min() >= 0
    np.testing.assert_allclose(people.sum(axis=1), 160_000_020, rtol=1e-12)
    outcome = simulate(HUTH, plan, engine="kernel")
    course = integrate(HUTH.document, planned_doses(HUTH, plan))
    assert outcome.unused_doses == pytest.approx(HUTH.supply.sum() - course.first_doses.sum(), 1e-6)


def test_the_thesis_plan_vaccinates_people_who_do_not_exist():
    plan = two_country_plan(THESIS_UNRESTRICTED)
    nobodys = planned_doses(HUTH, plan)[:, :, 0].sum() - HUTH.population[0, 0]
    assert nobodys > 22.8e6
    # Here those doses go unused, instead of driving A's susceptibles below zero.
    outcome = simulate(HUTH, plan, engine="kernel")
    assert outcome.unused_doses == pytest.approx(nobodys, rel=0.02)
    assert outcome.total_deaths == pytest.approx(1_873_200, rel=1e-4)
    assert run(HUTH, build_network(HUTH, plan), np.arange(141.0)).min() >= 0


def test_the_spline_is_the_thesis_spline():
    plan = random_plan(HUTH, 0, "spline")
    theta = plan.knots[0, :, 0, 0] - plan.knots[0, :, 1, 0]
    slopes, s = np.gradient(theta, 14), 0.3
    for period in (0, 4, 9):
        ends = theta[period], 14 * slopes[period], theta[period + 1], 14 * slopes[period + 1]
        basis = 2 * s**3 - 3 * s**2 + 1, s**3 - 2 * s**2 + s, 3 * s**2 - 2 * s**3, s**3 - s**2
        share = shares_at(HUTH, plan, [14 * (period + s)])[0, 0, 0, 0]
        assert share == pytest.approx(1 / (1 + np.exp(-np.dot(ends, basis))))


@given(st.integers(0, 1000), st.sampled_from(["pro-rata", "oldest-first"]))
def test_baselines_give_regions_their_population_share(seed, baseline):
    scenario = random_scenario(seed, overrides={"baseline": baseline})
    shares, people = baseline_plan(scenario).shares, scenario.population.sum(axis=1)
    np.testing.assert_allclose(
        shares.sum(axis=3), np.broadcast_to(people / people.sum(), (2, 3, 3))
    )
    assert shares.min() >= 0
    assert not shares[1, :, :, 0].any()
    np.testing.assert_allclose(pro_rata_spline(scenario).shares, pro_rata(scenario).shares)


def test_oldest_first_moves_on_once_the_oldest_are_covered():
    scenario = load_scenario("eu27")
    doses = planned_doses(scenario, baseline_plan(scenario)).sum(axis=0)
    np.testing.assert_allclose(doses.sum(axis=0)[:, 3], scenario.population[:, 3])
    assert doses[:3, :, :3].max() < 1e-6


def test_names_that_look_alike_get_distinct_ids():
    texts = ("A B", "AB", "A_B", "中", "国", "ABn2", "70+", "70")
    assert len({label.id for label in labels(texts)}) == len(texts)


def test_no_region_name_makes_the_id_of_something_else():
    names = ("protection", "rate", "deaths", "weight", "level", "S")
    network = build_network(
        load_scenario("huth", {"regions": {n: {"susceptible": 9} for n in names}})
    )
    assert len(network.reactions) == 28 * len(names)


def test_the_pairwise_form_is_refused_at_real_size():
    with pytest.raises(InputError, match="use the aggregated form"):
        build_network(load_scenario("eu27"), form="pairwise")


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (Plan(np.full((2, 9, 2, 1), 0.5)), "shape"),
        (Plan(np.full((2, 10, 2, 1), 0.6)), "sum to 1"),
        (two_country_plan(np.full((2, 10), 1.5)), "between 0 and 1"),
    ],
)
def test_a_plan_made_in_python_is_checked(plan, message):
    with pytest.raises(InputError, match=message):
        simulate(HUTH, plan, engine="kernel")
    with pytest.raises(InputError, match=message):
        build_network(HUTH, plan)
