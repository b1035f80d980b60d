import numpy as np
import pytest
from scipy.optimize import brentq

from pipeline import InputError, baseline_plan, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model

STAGED = {
    "days": 28,
    "period_days": 14,
    "disease": {"r0": 1.5},
    "stages": {
        "E": {"days": 3, "steps": 2, "next": "I"},
        "I": {"days": 5, "infectiousness": 1, "next": {"H": 0.1, "R": "rest"}},
        "H": {"days": 12, "steps": 3, "next": {"D": 0.2, "R": "rest"}},
        "R": {},
    },
    "variants": {"wild": {}},
    "vaccines": {"none": {"doses_per_day": 0, "infection_protection": 0}},
    "regions": {"A": {"susceptible": 1e10, "infectious": {"wild": 100}}},
}


def test_seeds_scale_the_ill_and_keep_the_population():
    plain, scaled = load_scenario("eu27"), load_scenario("eu27", {"disease.seeds.Malta": 3})
    factors = np.where(np.array(plain.regions) == "Malta", 3, 1)[:, None, None]
    assert scaled.infectious == pytest.approx(plain.infectious * factors)
    assert scaled.recovered == pytest.approx(plain.recovered)
    assert scaled.population == pytest.approx(plain.population)


def test_a_past_at_the_epidemics_own_growth_leaves_no_transient():
    growth = brentq(lambda g: 1.5 / ((1 + 1.5 * g) ** 2 * (1 + 5 * g)) - 1, 0, 1)  # Euler–Lotka
    scenario = load_scenario(STAGED, {"disease.past_growth": growth})
    assert scenario.infectious.sum() == pytest.approx(100)
    model = Model(compile_scenario(scenario), "step", Integrator("kernel"))
    run = model.run(baseline_plan(scenario), ["deaths"], np.arange(29))
    daily = np.diff(run["deaths"][0, :, 0])
    assert daily[1:] / daily[:-1] == pytest.approx(np.exp(growth), rel=1e-4)


def test_a_past_keeps_the_stages_that_are_given():
    scenario = load_scenario(STAGED, {"disease.past_growth": 0, "regions.A.H": {"wild": 24}})
    people = {stage: each.sum() for stage, each in scenario.disease.initial.items()}
    assert people == pytest.approx({"E": 60, "I": 100, "H": 24, "R": 0})


def test_more_seeds_than_people_are_refused():
    with pytest.raises(InputError, match="more people are ill on day 0 in A"):
        load_scenario("huth", {"disease.seeds": 1e7})
