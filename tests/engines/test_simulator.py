import numpy as np
import pytest
from scipy import sparse

from pipeline import InputError, Network
from pipeline.engines.amici.engine import AmiciEngine
from pipeline.engines.choice import simulator_for
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.simulator import Integrator
from pipeline.network import TIME, piecewise

SENSITIVE = ["gamma", "beta", "doses"]
# Time 0, a switching time, and times between.
TIMES = np.array([0, 3.5, 10, 14, 21.3, 40])
READOUT = sparse.csc_array([[0, 1.0], [1, 0], [0.5, -2], [0, 0]])
ENGINES = [Integrator("kernel"), Integrator("kernel", 0.1), Integrator("amici")]


def outbreak():
    network = Network("outbreak")
    s, i, r, v = network.add_species(S=990, I=10, R=0, V=0)
    beta, onset, gamma, doses = network.add_parameters(beta=4e-4, onset=4, gamma=0.15, doses=0.02)
    network.add_reaction("infection", [s, i], [i, i], mass_action=beta)
    network.add_reaction("recovery", [i], [r], mass_action=gamma)
    pace = piecewise([(0, TIME < 10), (doses, 14 + onset > TIME)], doses / 2)
    network.add_reaction("vaccination", [s], [v], mass_action=pace)
    return network, SENSITIVE


def sets(count, seed=0):
    network, generator = outbreak()[0], np.random.default_rng(seed)
    return (
        network.parameter_values() * generator.uniform(0.8, 1.2, (count, 4)),
        network.initial_state() + generator.uniform(0, 5, (count, 4)),
        generator.normal(size=(count, len(TIMES), 2)),
    )


def both(slopes):
    return np.hstack([slopes.parameters, slopes.initial])


def side_by_side(slopes, parameters):
    return np.hstack([slopes.parameters * parameters[:, [2, 0, 3]], slopes.initial])


@pytest.mark.parametrize("integrator", ENGINES)
def test_gradients_at_many_times_match_finite_differences(integrator):
    parameters, initial, weights = sets(3)
    run = simulator_for("outbreak", outbreak, integrator).run(
        TIMES, parameters, initial, READOUT, for_gradient=True
    )
    exact = KernelEngine(outbreak()[0], step=0.02)
    np.testing.assert_allclose(
        run.outputs, exact.run(TIMES, parameters, initial).outputs @ READOUT.toarray(), atol=1e-2
    )

    def total(nudge):
        nudged = parameters * (1 + nudge[:4]), initial + nudge[4:]
        return (exact.run(TIMES, *nudged, READOUT).outputs * weights).sum(axis=(1, 2))

    nudges = 1e-5 * np.eye(8)[[2, 0, 3, 4, 5, 6, 7]]
    expected = np.transpose([(total(nudge) - total(-nudge)) / 2e-5 for nudge in nudges])
    found = side_by_side(run.pull_back(weights), parameters)
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("moment", range(len(TIMES)))
def test_the_kernel_and_amici_agree_on_each_row_of_the_jacobian(moment):
    parameters, initial, _ = sets(1)
    weights = np.zeros((1, len(TIMES), 4))
    weights[0, moment] = [1, 5, 2, -3]
    ours, theirs = (
        simulator_for("outbreak", outbreak, each).run(TIMES, parameters, initial).pull_back(weights)
        for each in ENGINES[1:]
    )
    np.testing.assert_allclose(
        side_by_side(ours, parameters), side_by_side(theirs, parameters), rtol=1e-5, atol=1e-5
    )


def test_amicis_two_methods_agree_also_after_a_later_run():
    parameters, initial, weights = sets(2)
    found = []
    for method in ("adjoint", "forward"):
        engine = AmiciEngine(*outbreak(), method=method)
        slopes = engine.run(TIMES, parameters, initial, READOUT).pull_back(weights)
        engine.run([1]).pull_back(1)
        found.append(side_by_side(slopes, parameters))
    np.testing.assert_allclose(*found, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("memory", [1, 2**20])
@pytest.mark.parametrize("count", [1, 11])
def test_a_run_can_be_pulled_back_again_whatever_ran_since(count, memory):
    engine = KernelEngine(*outbreak(), step=0.25, memory=memory)
    parameters, initial, weights = sets(count)
    run = engine.run(TIMES, parameters, initial, READOUT, for_gradient=True)
    first = both(run.pull_back(weights))
    np.testing.assert_allclose(both(run.pull_back(-2 * weights)), -2 * first, rtol=1e-12)
    parameters[:] = initial[:] = np.nan
    for step, for_gradient in [(0.25, True), (0.25, False), (1.0, True)]:
        later = engine.with_step(step).run(TIMES, *sets(count, 1)[:2], READOUT, for_gradient)
        np.testing.assert_allclose(both(run.pull_back(weights)), first, rtol=1e-12)
        assert not np.allclose(both(later.pull_back(weights)), first)


@pytest.mark.parametrize("step", [None, 0.5])
def test_without_sensitive_parameters_there_is_still_a_gradient_by_initial_amounts(step):
    run = KernelEngine(outbreak()[0], step=step).run([0, 20])
    slopes = run.pull_back(1.0)  # Everyone is somewhere, at both times.
    assert slopes.parameters.shape == (1, 0)
    np.testing.assert_allclose(slopes.initial, 2)


def test_a_gradient_of_zero_is_not_refined_for_ever():
    slopes = KernelEngine(*outbreak()).run([20]).pull_back(1.0)
    np.testing.assert_allclose(slopes.parameters, 0, atol=1e-6)


def test_a_run_may_end_at_time_zero():
    run = KernelEngine(*outbreak()).run([0], readout=READOUT)
    np.testing.assert_allclose(run.outputs, [[[10, 990]]])
    np.testing.assert_allclose(run.pull_back([1, 0]).initial, [[0, 1, 0.5, 0]])


def test_one_structure_is_built_once_for_all_steps_and_values():
    built = []

    def build():
        built.append(1)
        return outbreak()

    for step in (None, 0.5, 2.0):
        simulator_for(("once", 1), build, Integrator("kernel", step), 0.3).run([5], sets(2)[0])
    assert len(built) == 1
    simulator_for(("once", 2), build, Integrator("kernel"))
    assert len(built) == 2


def test_values_and_weights_of_the_wrong_shape_are_named():
    engine = KernelEngine(*outbreak(), step=1)
    with pytest.raises(InputError, match=r"shapes \(2, 4\) and \(3, 4\)"):
        engine.run([1], sets(2)[0], sets(3)[1])
    with pytest.raises(InputError, match=r"weights have shape \(3,\)"):
        engine.run([1]).pull_back([1, 2, 3])
