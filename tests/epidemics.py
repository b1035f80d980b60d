"""Scenarios and plans for tests."""

import numpy as np

from pipeline import Plan, load_scenario
from pipeline.plans.plan import spline_plan
from pipeline.scenario.scenario import Scenario

# Country A's shares of the mRNA and the vector vaccine.
BEST_PARETO = ([1, 1, 0.9165, 0, 0, 1, 1, 1, 1, 0], [0.2827, 0, 0, 0, 0, 1, 1, 1, 1, 0])
THESIS_UNRESTRICTED = (
    [0.999, 1, 0.9796, 0.0119, 0.4141, 1, 1, 1, 0.997, 1],
    [1, 0.9814, 0.9128, 0.9665, 0.5425, 0.8637, 1, 1, 0.9804, 0.9722],
)


def two_country_plan(shares_of_a):
    first = np.array(shares_of_a, dtype=float)
    return Plan(np.stack([first, 1 - first], axis=2)[..., None])


def random_scenario(seed, regions=3, overrides=None):
    """Uses every feature of the model, with nothing symmetric and a short last period."""
    generator = np.random.default_rng(seed)
    names = [f"Région {n}" for n in range(regions)]

    def draw(low, high, *shape):
        return generator.uniform(low, high, shape).tolist()

    def vaccine(**more):
        effects = ("infection_protection", "death_protection", "transmission_reduction")
        by_variant = {key: draw(0.3, 0.9, 2) for key in effects}
        return by_variant | {"doses_per_day": draw(200 * regions, 900 * regions, 3)} | more

    document = {
        "format": 1,
        "name": "random",
        "days": 50,
        "period_days": 20,
        "ages": {"groups": ["0-59", "60+"], "contacts": {n: draw(1, 9, 2, 2) for n in names}},
        "disease": {
            "r0": 3.0,
            "recovery_rate": 0.25,
            "latent_days": 2.0,
            "fatality": [0.002, 0.05],
            "contact_level": {n: draw(0.6, 1, 3) for n in names},
        },
        "variants": {"old": {}, "new": {"transmissibility": 1.3}},
        "vaccines": {"x": vaccine(), "y": vaccine(eligible_ages=["60+"])},
        "regions": {
            name: {
                "susceptible": draw(3e4, 2e5, 2),
                "recovered": draw(0, 1e4, 2),
                "infectious": {"old": draw(0, 200, 2), "new": draw(0, 20, 2)},
            }
            for name in names
        },
        "mixing": {"cross_border": draw(0, 0.2, regions, regions)},
    }
    return load_scenario(Scenario.from_document(document, "random", [], ()), overrides)


def random_plan(scenario, seed, channel="step"):
    generator = np.random.default_rng(seed)
    shape = (len(scenario.vaccines), scenario.periods, *scenario.population.shape)
    if channel == "spline":
        return spline_plan(scenario, generator.normal(size=(shape[0], shape[1] + 1, *shape[2:])))
    weights = generator.exponential(size=shape) * scenario.eligible[:, None, None, :]
    return Plan(weights / weights.sum(axis=(2, 3), keepdims=True))
