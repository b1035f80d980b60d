"""Regions that vaccine can hardly help must not spoil the plan for the others."""

import numpy as np
import pytest

from pipeline import optimize
from pipeline.optimizer.tuning import TUNING

HOW = {"engine": "kernel", "jobs": 1, "starts": 1, "optimizer": "slp"}
AGES = np.array([0.22, 0.58, 0.2])


def country(mixing=0.0, others=2, **changes):
    """The last region is Z."""
    sizes = {f"R{n}": (2e6 / (1 + 1.5 * n), 1e-3 / (1 + 9 * (n % 2))) for n in range(others)}
    sizes["Z"] = 3e5, changes.pop("infected", 3e-3)
    document = {
        "days": 140,
        "period_days": 20,
        "regions": {
            name: {
                "susceptible": (size * AGES).tolist(),
                "infectious": {"wild": (size * part * AGES).tolist()},
            }
            for name, (size, part) in sizes.items()
        },
        "ages": {
            "groups": ["young", "adult", "old"],
            "contacts": (np.array([[22, 7, 3], [7, 11, 4], [3, 4, 9]]) * AGES).tolist(),
        },
        "disease": {"r0": 1.8, "recovery_rate": 0.15, "fatality": [1e-4, 3e-3, 0.05]},
        "variants": {"wild": {}},
        "vaccines": {
            "v": {"infection_protection": 0.8, "death_protection": 0.5, "doses_per_day": 9300}
        },
        "mixing": {"cross_border": mixing},
    }
    if changes.pop("refuses", False):
        document["programme"] = {"uptake": dict.fromkeys(sizes, 0.9) | {"Z": 0}}
    if changes.pop("over_early", False):
        document["disease"] |= {"r0": 1.4, "contact_level": dict.fromkeys(sizes, 1) | {"Z": 0.05}}
        document["vaccines"]["v"]["doses_per_day"] = [0] * 5 + [30_000] * 2
        document["regions"]["R0"]["infectious"]["wild"] = (20 * AGES).tolist()
    return document


@pytest.mark.parametrize("constraint", ["pareto", "even"])
@pytest.mark.parametrize(
    "case", [{"refuses": True}, {"refuses": True, "mixing": 1e-7}, {"over_early": True}]
)
def test_a_region_out_of_reach_costs_nothing(case, constraint):
    """The unrestricted plan leaves nobody worse off here, so it is the fair plan too."""
    free, fair = (optimize(country(**case), constraint=c, **HOW) for c in ("none", constraint))
    for plan in (free, fair):
        assert all(plan.deaths[r] <= d * (1 + 1e-6) for r, d in plan.baseline.deaths.items())
    assert fair.total_deaths == pytest.approx(free.total_deaths, rel=3e-4)
    assert fair.total_deaths < 0.999 * fair.baseline.total_deaths
    assert fair.converged and not fair.failed_starts


def test_a_region_without_an_epidemic_leaves_the_prices_as_they_are():
    free, fair = (optimize(country(infected=0), constraint=c, **HOW) for c in ("none", "pareto"))
    assert fair.dose_prices["v"][:3] == pytest.approx(free.dose_prices["v"][:3], rel=0.05)
    assert fair.shadow_prices["Z"] == 0


@pytest.mark.parametrize("others", [2, 8])
def test_a_region_that_only_its_neighbours_can_help_is_held_to_its_limit(monkeypatch, others):
    scenario = country(0.003, others, refuses=True)
    free, fair = (optimize(scenario, constraint=c, **HOW) for c in ("none", "pareto"))
    assert fair.deaths["Z"] <= fair.baseline.deaths["Z"] + 1e-9 < free.deaths["Z"]
    monkeypatch.setitem(vars(TUNING), "few_regions", 99)  # every row exact
    even = optimize(scenario, constraint="even", **HOW)  # and so a Pareto plan too
    assert fair.total_deaths < 1.002 * even.total_deaths
    assert fair.converged


def test_an_order_of_ages_is_not_refused_for_a_region_out_of_reach():
    free, fair = (
        optimize(country(over_early=True), constraint=c, channel="priority", engine="kernel")
        for c in ("none", "pareto")
    )
    assert fair.tiers == free.tiers
    assert fair.total_deaths < 0.999 * fair.baseline.total_deaths


def test_where_nobody_dies_the_even_plan_is_the_best_plan():
    changes = {"objective": "infections", "disease.fatality": 0}
    free, even = (
        optimize(country(), constraint=c, overrides=changes, **HOW) for c in ("none", "even")
    )
    assert even.converged and not any("converged" in warning for warning in even.warnings)
    assert even.objective == pytest.approx(free.objective, rel=1e-4)


def test_a_region_with_a_trace_of_deaths_does_not_hold_back_the_even_gain():
    def smallest_gain(infected):
        even = optimize(country(infected=infected, refuses=True), constraint="even", **HOW)
        assert even.converged and even.baseline.deaths["Z"] < 1e-3
        return min(1 - even.deaths[r] / even.baseline.deaths[r] for r in ("R0", "R1"))

    assert smallest_gain(1e-15) == pytest.approx(smallest_gain(0), rel=1e-2)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("daily", [[9300, 0] * 3 + [0], [0] * 7])
def test_groups_that_get_no_doses_raise_no_numerical_warning(daily):
    changes = {"vaccines.v.doses_per_day": daily, "vaccines.v.eligible_ages": ["old"]}
    result = optimize(country(refuses=True), overrides=changes, **HOW | {"starts": 2})
    assert result.total_deaths <= result.baseline.total_deaths
