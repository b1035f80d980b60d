import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import InputError, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.model.draws import draws_of
from pipeline.plans.limits import broken_limits, check_limits
from pipeline.plans.plan import Plan
from pipeline.plans.variables import make_variables
from pipeline.search.goal import risk_weights
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from pipeline.search.share_limits import ShareLimits
from tests.epidemics import random_plan, random_scenario

LIMITS = {"limits.floor": 0.6, "limits.capacity": 2500}


def test_two_groups_have_the_thesis_parametrisation():
    step, spline = (make_variables(load_scenario("huth"), name) for name in ("step", "spline"))
    assert (step.lower.tolist(), step.upper.tolist()) == ([0] * 20, [1] * 20)
    assert (spline.lower.tolist(), spline.upper.tolist()) == ([-18.42] * 22, [18.42] * 22)


@given(st.integers(0, 1000), st.sampled_from(["step", "spline"]))
def test_every_point_is_a_plan_and_maps_back(seed, name):
    scenario = random_scenario(seed)
    channel = make_variables(scenario, name)
    x = channel.random(np.random.default_rng(seed))
    for point in (x, channel.lower, channel.upper):
        shares = channel.plan(point).shares
        np.testing.assert_allclose(shares.sum(axis=(2, 3)), 1)
        assert shares.min() >= 0 and not shares[1, :, :, 0].any()
    np.testing.assert_allclose(channel.position(channel.plan(x)), x)


@pytest.mark.parametrize(
    ("channel", "optimizer"), [("step", "lbfgsb"), ("spline", "lbfgsb"), ("step", "slp")]
)
@pytest.mark.parametrize(
    ("overrides", "constraint", "risk"),
    [
        (LIMITS | {"objective": "infections", "limits.occupancy.I": 9000}, "even", "mean"),
        ({"objective": "weighted-deaths", "ages.weights": [40, 9]}, "pareto", "cvar"),
    ],
)
def test_the_gradient_of_objective_and_constraints_matches_finite_differences(
    channel, optimizer, overrides, constraint, risk
):
    scenario = random_scenario(1, overrides=overrides)
    draws = draws_of(compile_scenario(scenario), [{"disease.r0": r0} for r0 in (2.5, 3, 3.5)])
    options = SearchOptions(constraint, channel, optimizer, robust=risk, engine="kernel")
    problem, generator = (
        Search(compile_scenario(scenario), options, draws).problem,
        np.random.default_rng(0),
    )
    x = np.append(problem.variables.random(generator), [0.1] * problem.linear_variables)
    weights = generator.random(len(problem.importance))
    nudge = 1e-6 * x * generator.normal(size=len(x))
    at, above, below = (problem.linearise(x + way * nudge, weights) for way in (0, 1, -1))
    rises = (above.constraints - below.constraints) / 2
    rise = (above.objective - below.objective) / 2 + weights @ rises
    assert at.gradient @ nudge == pytest.approx(rise, rel=1e-5)
    if optimizer == "slp":  # with so few regions, their rows are exact
        assert (at.jacobian @ nudge)[:3] == pytest.approx(rises[:3], rel=1e-4)


@given(st.integers(0, 1000), st.sampled_from([LIMITS, {"limits.floor": 1}]))
def test_the_nearest_plan_meets_every_limit(seed, limits):
    scenario = random_scenario(1, overrides=limits)
    plan = random_plan(scenario, seed)
    repaired = ShareLimits(scenario, spline=False).nearest(plan.shares)
    assert broken_limits(scenario, plan)
    assert not broken_limits(scenario, Plan(repaired))
    np.testing.assert_allclose(repaired.sum(axis=(2, 3)), 1)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"limits.floor": 1, "limits.capacity.A": 1e5}, "A: its floor needs 820,392 doses a day"),
        ({"limits.capacity": 8e5}, "period 9: the supply is 1,640,785 doses a day"),
    ],
)
def test_limits_that_cannot_be_met_are_named(limits, message):
    with pytest.raises(InputError, match=message):
        check_limits(load_scenario("huth", limits))


def test_cvar_is_the_mean_of_the_worst_tenth():
    values = np.random.default_rng(0).permutation(25.0 * np.arange(25) / 25)
    assert risk_weights(values, "cvar") @ values == pytest.approx((24 + 23 + 0.5 * 22) / 2.5)
