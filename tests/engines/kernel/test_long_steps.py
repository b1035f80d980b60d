import numpy as np
import pytest

from pipeline import Network
from pipeline.engines.choice import simulator_for
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.simulator import Integrator
from pipeline.network import TIME, Transfer, call, piecewise

SENSITIVE = ["beta", "early", "late", "second"]


def two_doses(beta=3e-4):
    """First doses go to S and R alike, and are tallied; second doses start after a delay."""
    network = Network("two_doses")
    s, i, r, once, twice, given = network.add_species(S=800, I=10, R=190, V1=0, V2=0, given=0)
    beta, early, late, second, delay = network.add_parameters(
        beta=beta, early=21, late=33, second=61, delay=3.3
    )
    network.add_reaction("infection", [s, i], [i, i], mass_action=beta)
    network.add_reaction("breakthrough", [once, i], [i, i], mass_action=beta / 3)
    network.add_reaction("recovery", [i], [r], mass_action=beta * 300)
    campaigns = [
        ("first", [s, r], once, piecewise([(early, TIME < 10)], late * (1 + TIME / 50))),
        ("next", [once], twice, piecewise([(0, 14 + delay > TIME)], second)),
    ]
    for name, sources, target, flow in campaigns:
        pool = sum(sources[1:], sources[0])
        smooth = network.add_rule(f"{name}_pool", call("sqrt", pool**2 + (flow / 50) ** 2 + 1e-4))
        pace = network.add_rule(f"{name}_pace", flow / smooth)
        ids = tuple(f"{name}_{source.id}" for source in sources)
        for id, source in zip(ids, sources, strict=True):
            network.add_reaction(id, [source], [target, given], mass_action=pace)
        network.transfers += (Transfer(smooth.id, pool, flow, ids),)
    return network


@pytest.mark.parametrize("step", [0.7, 5, 100])
def test_doses_move_exactly_and_never_overdraw_a_pool(step):
    engine = KernelEngine(two_doses(beta=0), step=step, long_steps=True)
    amounts = engine.run([10, 17.3, 200]).outputs[0]
    given = 210 + 33 * (7.3 + (17.3**2 - 100) / 100)
    np.testing.assert_allclose(amounts[:2, 5], [210, given])
    np.testing.assert_allclose(amounts[:2, 0], 800 * (1 - amounts[:2, 5] / 990))
    np.testing.assert_allclose(amounts[2], [0, 10, 0, 0, 990, 1980], atol=1e-9)


def test_long_steps_approach_the_model_itself():
    times = [10, 25, 60]
    exact = KernelEngine(two_doses()).run(times).outputs
    errors = [
        np.abs(KernelEngine(two_doses(), step=step, long_steps=True).run(times).outputs - exact)
        for step in (4, 0.25)
    ]
    assert errors[1].max() < 1 < errors[0].max() < 50


@pytest.mark.parametrize(("sets", "memory"), [(1, 2**20), (4, 1)])
def test_gradients_are_those_of_the_long_steps(sets, memory):
    network, generator = two_doses(), np.random.default_rng(0)
    engine = KernelEngine(network, SENSITIVE, step=2, long_steps=True, memory=memory)
    times, weights = [0, 5, 18, 26, 50], generator.normal(size=(sets, 5, 6))
    parameters = network.parameter_values() * generator.uniform(0.9, 1.1, (sets, 5))
    initial = network.initial_state() + 1
    slopes = engine.run(times, parameters, initial, for_gradient=True).pull_back(weights)

    def total(nudge):
        run = engine.run(times, parameters * (1 + nudge[:5]), initial + 100 * nudge[5:])
        return (run.outputs * weights).sum(axis=(1, 2))

    nudges = 1e-6 * np.delete(np.eye(11), 4, axis=0)
    expected = np.transpose([(total(nudge) - total(-nudge)) / 2e-6 for nudge in nudges])
    found = np.hstack([slopes.parameters * parameters[:, :4], 100 * slopes.initial])
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-4)


def test_one_simulator_takes_both_kinds_of_step_and_checks_only_the_model_itself():
    def final(step, long_steps, fastest_rate=0.0):
        integrator = Integrator("kernel", step, long_steps)
        network = two_doses().with_values({"early": 21})
        simulator = simulator_for("two doses", lambda: (network, ()), integrator, fastest_rate)
        return simulator.run([25]).outputs

    assert np.array_equal(final(None, True), final(None, False))
    assert not np.allclose(final(4, True), final(None, False))
    assert np.array_equal(final(4, True, fastest_rate=2.7), final(1, True))
