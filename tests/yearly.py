"""Scenarios with risks, seasons, demography and rounds, for tests."""

import numpy as np

from pipeline import Plan, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model

AGES = ["0-5m", "6-23m", "2+"]


def yearly_document(seed=0):
    """Uses every feature, with nothing symmetric. Ages are narrow, so that many people age."""
    generator = np.random.default_rng(seed)

    def draw(low, high, *shape):
        return generator.uniform(low, high, shape).tolist()

    def by_risk(low, high):
        return {"low": draw(low, high, 3), "high": draw(low, high, 3)}

    def vaccine(**more):
        effects = {"infection_protection": by_risk(0.3, 0.8), "death_protection": 0.5}
        course = {"take": by_risk(0.6, 0.9), "waning_days": draw(40, 90), "vaccinated": 0.1}
        return effects | course | {"doses_per_day": draw(100, 300, 6)} | more

    return {
        "name": "yearly",
        "days": 60,
        "period_days": 10,
        "ages": {"groups": AGES, "contacts": draw(1, 5, 3, 3)},
        "risks": {
            "groups": ["low", "high"],
            "share": {"high": {"A": [0, *draw(0.1, 0.4, 2)], "B": [0, *draw(0.1, 0.4, 2)]}},
            "contact_level": {"high": 1.5},
        },
        "demography": {
            "births_per_day": draw(20, 60, 2),
            "born_into": "M",
            "ageing": True,
            "mortality": by_risk(0.05, 0.5),
        },
        "disease": {"r0": 2.2, "season": {"amplitude": draw(0.1, 0.4, 2), "peak_day": [20, -80]}},
        "stages": {
            "I": {"days": 5, "infectiousness": 1, "next": {"D": by_risk(0.01, 0.1), "R": "rest"}},
            "R": {"days": 80, "next": "S"},
            "M": {"days": 30, "next": "S", "vaccinate": False},
        },
        "variants": {"wild": {}},
        "vaccines": {
            "one": vaccine(onset_days=3),
            "two": vaccine(
                second_dose={"after_days": 7, "infection_protection": 0.9, "death_protection": 0.8}
            ),
        },
        "programme": {"uptake": by_risk(0.4, 0.9), "rounds": [0, 20, 40]},
        "regions": {
            name: {"susceptible": draw(4e3, 2e4, 3), "infectious": {"wild": draw(10, 50, 3)}}
            for name in "AB"
        },
        "mixing": {"cross_border": 0.1},
    }


def yearly(seed=0, overrides=None):
    return load_scenario(yearly_document(seed), overrides)


def random_doses(scenario, seed, scale=0.3):
    """Each period uses the part `scale` of its supply, shared out at random."""
    shape = (*scenario.supply.shape, *scenario.population.shape)
    weights = np.random.default_rng(seed).exponential(size=shape)
    weights *= scenario.eligible[:, None, None, :]
    weights /= weights.sum(axis=(2, 3), keepdims=True)
    return Plan.in_doses(scale * weights * scenario.supply[..., None, None])


def on_kernel(scenario, step=None, **options):
    return Model(compile_scenario(scenario), "step", Integrator("kernel", step, **options))


def by_status(model, plan, times):
    """The living by status's name, each with axes (time, region, group)."""
    spec, states = model.spec, model.states(plan, times)[0]
    places, found = spec.places, {}
    living = (places.stage >= 0) & (places.stage != [*spec.names.stages, "D"].index("D"))
    for at, status in enumerate(spec.statuses.labels):
        own = living & (places.status == at)
        people = np.zeros((*model.logistics.population.shape, len(times)))
        np.add.at(people, (places.region[own], places.age[own]), states[:, own].T)
        found[status.text] = people.transpose(2, 0, 1)
    return found
