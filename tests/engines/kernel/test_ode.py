import numpy as np
import pytest

from pipeline import ComputationError, InputError, Network, build_network, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.kernel.steps import StiffError
from pipeline.model.readout import readout
from pipeline.network import TIME, Event, call, piecewise, symbol
from pipeline.studies.network import plan_parameter_ids
from tests.epidemics import BEST_PARETO, random_plan, random_scenario, two_country_plan


def growth(rate_of, **parameters):
    network = Network("growth")
    (x,) = network.add_species(x=0.1)
    network.add_reaction("change", [], [x], rate=rate_of(x, *network.add_parameters(**parameters)))
    return network


def logistic(rate=1.0):
    return growth(lambda x, r: r * x * (1 - x), r=rate)


def exact_logistic(t, rate=1.0):
    return 1 / (1 + 9 * np.exp(-rate * np.asarray(t)))


@pytest.mark.parametrize(("scheme", "order"), [("rk4", 4), ("euler", 1)])
def test_order_of_convergence(scheme, order):
    errors = [
        KernelEngine(logistic(), step=step, scheme=scheme).run([3.0]).outputs.item()
        - exact_logistic(3)
        for step in (0.05, 0.025)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


def test_checked_runs_meet_their_tolerance_for_every_set():
    rates, times = np.linspace(0.5, 40, 11)[:, None], np.linspace(0, 2, 9)
    amounts = KernelEngine(logistic(), tolerance=1e-8).run(times, rates).outputs[:, :, 0]
    np.testing.assert_allclose(amounts, exact_logistic(times, rates), atol=1e-8)


def test_steps_land_on_each_sets_switching_time():
    network = growth(lambda x, start: piecewise([(1, start > TIME)], 3), start=0)
    starts = np.array([[0.37], [1.234], [5.0], [-1.0]])
    final = KernelEngine(network, step=1.0).run([2.0], starts).outputs[:, 0, 0]
    np.testing.assert_allclose(final, 0.1 + 6 - 2 * np.clip(starts[:, 0], 0, 2), rtol=1e-14)


def test_a_timetable_takes_its_first_piece_that_holds():
    def timetable(x, start):
        pieces = [(1, start > TIME), (10, TIME < 2), (200 * TIME, TIME < 3), (1e3, TIME < 4)]
        return piecewise(pieces, 1e4)

    final = KernelEngine(growth(timetable, start=0), step=9).run([5], [[1], [2.5], [9]]).outputs
    np.testing.assert_allclose(final.ravel() - 0.1, [11_511, 11_277.5, 5])


def test_a_stiff_model_is_refused_rather_than_answered_wrongly():
    with pytest.raises(StiffError, match="amici engine"):
        KernelEngine(growth(lambda x, k: k * (1 - x), k=1e7)).run([10.0])


def test_stiffness_that_appears_later_is_caught_by_halving():
    network = growth(lambda x, k: piecewise([(0, TIME < 1)], k) * (1 - x), k=500)
    assert KernelEngine(network).run([5.0]).outputs.item() == pytest.approx(1)


def test_a_solution_that_is_not_finite_is_an_error():
    with pytest.raises(ComputationError, match="finite"):
        KernelEngine(growth(lambda x, k: k * x * x, k=100), step=0.1).run([10.0])


def test_what_the_kernel_cannot_do_is_named():
    network = growth(lambda x, start: piecewise([(1, start > TIME)], 3), start=1)
    with pytest.raises(InputError, match="by start, which moves a switching time"):
        KernelEngine(network, ["start"])
    network.add_event(Event("reset", symbol("x") > 1, {"x": TIME}))
    with pytest.raises(InputError, match="event reset has a trigger that depends on a value"):
        KernelEngine(network)


SMOOTH = ["neg", "abs", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "tanh"]


@pytest.mark.parametrize(
    "rate_of",
    [
        *(lambda x, p, q, op=op: q * call(op, p * x) / 9 for op in SMOOTH),
        lambda x, p, q: p / (q + x) - x / q,
        lambda x, p, q: (p + x) ** (q * x),
        lambda x, p, q: call("min", p * x, q) - call("max", p * x, q * q),
        lambda x, p, q: piecewise([(p * x, TIME < 0.2), (-q, x > 9)], p * q * TIME),
        lambda x, p, q: piecewise(
            [(p, TIME < 0.1), (q * x, TIME < 0.2), (-p * q, TIME < 0.25), (p, TIME < 0.3)], 2
        ),
        lambda x, p, q: call("exp", p) * call("floor", 4.5 * q) + q,
    ],
)
def test_each_derivative_matches_finite_differences(rate_of):
    engine = KernelEngine(growth(rate_of, p=0.7, q=0.1 * np.pi / 4), ["q", "p"], step=0.05)
    point = np.array([0.7, 0.1 * np.pi / 4])
    gradient = engine.run([0.4]).pull_back(1).parameters[0]
    nudges = 1e-6 * np.array([[0, 1], [1, 0]])
    ends = engine.run([0.4], np.vstack([point + nudges, point - nudges])).outputs[:, 0, 0]
    np.testing.assert_allclose(gradient, (ends[:2] - ends[2:]) / 2e-6, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("channel", ["step", "spline"])
@pytest.mark.parametrize("regions", [2, 9])
def test_epidemic_gradient_matches_finite_differences(channel, regions):
    scenario = random_scenario(regions, regions=regions)
    network = build_network(scenario, random_plan(scenario, 1, channel))
    engine = KernelEngine(network, list(network.parameters), step=0.25)
    generator = np.random.default_rng(2)
    weights, values = generator.random(len(network.species)), network.parameter_values()
    gradient = engine.run([scenario.days]).pull_back(weights).parameters[0]
    nudge = 1e-6 * values * generator.normal(size=len(values))
    up, down = engine.run([scenario.days], [values + nudge, values - nudge]).outputs[:, 0] @ weights
    assert gradient @ nudge == pytest.approx((up - down) / 2, rel=1e-5)


@pytest.mark.parametrize(("step", "long_steps"), [(0.25, False), (2, True)])
def test_a_whole_programmes_gradient_matches_finite_differences(step, long_steps):
    """Two doses, delays, failures and tallies, by every value that is not a switching time."""
    network, generator = build_network("campaign"), np.random.default_rng(5)
    moved = np.array(
        [not id.startswith(("onset", "after", "from_day")) for id in network.parameters]
    )
    ids = np.array(list(network.parameters))[moved].tolist()
    engine = KernelEngine(network, ids, step=step, long_steps=long_steps)
    values, initial, times = network.parameter_values(), network.initial_state(), [30, 75]
    weights = generator.random((2, len(initial)))
    slopes = engine.run(times, for_gradient=True).pull_back(weights)
    nudge = 1e-7 * moved * values * generator.normal(size=len(values))
    push = 1e-7 * initial * generator.normal(size=len(initial))
    run = engine.run(times, [values + nudge, values - nudge], [initial + push, initial - push])
    up, down = (run.outputs * weights).sum(axis=(1, 2))
    found = slopes.parameters[0] @ nudge[moved] + slopes.initial[0] @ push
    assert found == pytest.approx((up - down) / 2, rel=1e-5)


def test_lanes_threads_and_checkpoints_change_no_bit():
    scenario = random_scenario(3, regions=9)
    network, ids = build_network(scenario), plan_parameter_ids(scenario, "step")
    sets = network.parameter_values() * np.linspace(0.9, 1, 11)[:, None]

    def gradient(parameters, **options):
        engine = KernelEngine(network, ids, step=0.25, **options)
        run = engine.run([scenario.days], parameters, for_gradient=True)
        return run.pull_back(np.sqrt(run.outputs)).parameters

    together = gradient(sets)
    assert np.array_equal(together, gradient(sets, jobs=2))
    assert np.array_equal(together[9], gradient(sets[9])[0])
    np.testing.assert_allclose(gradient(sets, memory=1), together, rtol=1e-11)


@pytest.mark.parametrize("channel", ["step", "spline"])
def test_gradient_matches_amici(channel):
    from pipeline.engines.amici.engine import AmiciEngine

    scenario = load_scenario("huth")
    # The step plan empties a group, which the checked gradient has to notice.
    plan = two_country_plan(BEST_PARETO) if channel == "step" else random_plan(scenario, 4, channel)
    network = build_network(scenario, plan)
    ids, weights = (
        plan_parameter_ids(scenario, channel),
        readout(compile_scenario(scenario), ["deaths"]) @ [1, 2],
    )
    weights = np.outer([1, -2, 3], weights)
    ours, theirs = (
        engine.run([20, 70, 140]).pull_back(weights)
        for engine in (KernelEngine(network, ids, fastest_rate=10.4), AmiciEngine(network, ids))
    )
    for by in ("parameters", "initial"):
        found, expected = getattr(ours, by), getattr(theirs, by)
        assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)
    # AMICI has the living as amounts of their own, which the susceptible must seed too.
    np.testing.assert_allclose(ours.initial[0, :2], theirs.initial[0, :2], rtol=1e-2)
