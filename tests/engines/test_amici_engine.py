import logging
import pickle
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from pipeline.compiler import compile_scenario
from pipeline.engines.amici import compiler
from pipeline.engines.amici.engine import AmiciEngine
from pipeline.engines.amici.head_counts import find_head_counts
from pipeline.model.readout import readout
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.scenario.load import load_scenario
from pipeline.studies.network import build_network, plan_parameter_ids
from tests.sbml.written import operations, random_plan, tank, tank_amount

# Every test of the tank uses these, and so one compiled model.
SENSITIVE = ["double", "k"]
METHODS = pytest.mark.parametrize("method", ["adjoint", "forward"])


def test_a_pause_an_event_and_awkward_ids_match_the_closed_form():
    times = np.array([0, 1, 2, 2.5, 3, 3.9, 4.1, 9])
    (amounts,) = AmiciEngine(tank(), SENSITIVE).run(times).outputs
    np.testing.assert_allclose(amounts[:, 0], [tank_amount(t) for t in times], rtol=1e-9)
    np.testing.assert_allclose(amounts[:, :2].sum(axis=1), 100 + 30 * (times > 4))
    assert (amounts[:, 2] == 5).all()


def test_a_pause_is_not_stepped_over_in_a_long_run():
    engine = AmiciEngine(tank(k=1e-5), SENSITIVE)
    drained = engine.run([1e4]).outputs[0, 0, 1]
    assert drained == pytest.approx(130 - tank_amount(1e4, k=1e-5), rel=1e-8)


def test_each_set_has_its_own_parameters_and_initial_amounts():
    engine = AmiciEngine(tank(), SENSITIVE)
    found = engine.run([5], [[0.1, 30], [0.4, 2]], [[7, 0, 5], [50, 0, 5]]).outputs[:, 0, 0]
    np.testing.assert_allclose(found, [tank_amount(5, 0.1, 7), tank_amount(5, 0.4, 50, 2)])
    assert engine.run([5]).outputs[0, 0, 0] == pytest.approx(tank_amount(5))


@METHODS
@pytest.mark.parametrize("until", [0, 1, 2, 3, 3.5, 6])
def test_gradients_pass_through_pauses_and_events(method, until, capfd, recwarn):
    rates, weights = [0.25, 0.1, 0.3], np.array([[1e-12, 0, 0], [-1e9, 0, 0], [0, 0, 0]])
    engine = AmiciEngine(tank(), SENSITIVE, method=method)
    capfd.readouterr()
    gradient = engine.run([until], [[k, 30] for k in rates]).pull_back(weights[:, None]).parameters
    # Complex steps differentiate the closed form exactly.
    exact = [
        [tank_amount(until, k, top_up=30 + 1e-20j), tank_amount(until, k + 1e-20j)] for k in rates
    ]
    np.testing.assert_allclose(gradient, weights[:, :1] * np.imag(exact) / 1e-20, rtol=1e-6)
    assert capfd.readouterr() == ("", "") and not recwarn


def test_values_and_text_never_cause_a_compile(caplog):
    AmiciEngine(tank(), SENSITIVE)
    other = tank(k=0.5, S=3, name='"*/ #error <b>')
    other.id = "other"
    other.parameters["double"] = replace(other.parameters["double"], value=1)
    caplog.clear()
    with caplog.at_level(logging.INFO, "vaxalloc"):
        engine = AmiciEngine(other, SENSITIVE[::-1], method="forward", rtol=1e-9)
    assert not caplog.records
    assert engine.run([5]).outputs[0, 0, 0] == pytest.approx(tank_amount(5, 0.5, 3, 1))


def test_an_engine_can_be_sent_to_a_worker():
    engine = AmiciEngine(tank(k=0.7), SENSITIVE, rtol=1e-4)
    assert np.array_equal(
        pickle.loads(pickle.dumps(engine)).run([5]).outputs, engine.run([5]).outputs
    )


@pytest.mark.parametrize("rate", [np.nan, -1000])
def test_a_failed_run_is_an_error_and_harms_no_later_run(rate, capfd):
    engine = AmiciEngine(tank(), SENSITIVE)
    capfd.readouterr()
    with pytest.raises(ComputationError, match="AMICI's solver stopped at time"):
        engine.run([5], [[rate, 30]])
    assert capfd.readouterr() == ("", "")
    assert engine.run([5]).outputs[0, 0, 0] == pytest.approx(tank_amount(5))


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="has no parameter S"):
        AmiciEngine(tank(), ["S"])
    with pytest.raises(InputError, match="adjoint or forward"):
        AmiciEngine(tank(), method="backward")
    engine = AmiciEngine(tank(), SENSITIVE)
    for times in ([2, 1], [-1], [np.inf]):
        with pytest.raises(InputError, match="Output times"):
            engine.run(times)
    with pytest.raises(InputError, match="has 2 parameters"):
        engine.run([1], [[1, 2, 3]])
    with pytest.raises(ComputationError, match="weights"):
        engine.run([1]).pull_back(np.nan)


def test_every_operation_that_amici_has():
    network, expected = operations(without=["floor", "ceil"])
    np.testing.assert_allclose(AmiciEngine(network).run([1]).outputs[0, 0], expected, atol=1e-9)


def test_pro_rata_deaths_are_the_reference_values_and_have_converged():
    scenario = load_scenario("huth")
    model = build_network(scenario), plan_parameter_ids(scenario, "step")
    deaths, tighter = (
        AmiciEngine(*model, **tolerances).run([140]).outputs[0, 0]
        @ readout(compile_scenario(scenario), ["deaths"])
        for tolerances in ({}, {"rtol": 1e-13, "atol": 1e-13})
    )
    np.testing.assert_allclose(deaths, [874_873, 1_362_440], atol=0.5)
    np.testing.assert_allclose(deaths, tighter, rtol=1e-8)


@pytest.mark.parametrize("channel", ["step", "spline"])
def test_adjoint_forward_and_finite_differences_agree_on_the_epidemic(channel):
    scenario = load_scenario("huth")
    network = build_network(scenario, random_plan(scenario, channel))
    sensitive = plan_parameter_ids(scenario, channel)
    weights = readout(compile_scenario(scenario), ["deaths"]) @ [1, 2.5]
    engine = AmiciEngine(network, sensitive)
    (adjoint,) = engine.run([140]).pull_back(weights).parameters
    other = AmiciEngine(network, sensitive, method="forward", rtol=1e-9, atol=1e-8)
    (forward,) = other.run([140]).pull_back(weights).parameters
    np.testing.assert_allclose(adjoint, forward, atol=1e-5 * np.abs(forward).max())

    directions = np.random.default_rng(3).normal(size=(3, len(sensitive)))
    steps = np.zeros((3, len(network.parameters)))
    steps[:, [list(network.parameters).index(id) for id in sensitive]] = 1e-3 * directions
    above, below = (
        engine.run([140], network.parameter_values() + side).outputs[:, 0] @ weights
        for side in (steps, -steps)
    )
    slack = 1e-4 * np.linalg.norm(adjoint)
    np.testing.assert_allclose(directions @ adjoint, (above - below) / 2e-3, atol=slack)


def test_a_head_count_that_dies_out_is_summed_again(monkeypatch):
    scenario = load_scenario("huth")
    engine = AmiciEngine(build_network(scenario), plan_parameter_ids(scenario, "step"))
    counts = find_head_counts(engine.network)
    everyone = engine.network.initial_state()
    assert counts.of(everyone) == pytest.approx([*scenario.population.ravel(), everyone.sum()])
    # What rounding at 80 million leaves is nothing to them, and all of a dying population.
    assert counts.hold(counts.of(everyone) + 1e-7, everyone)
    assert not counts.hold(counts.of(0 * everyone) + 1e-7, 0 * everyone)

    asked, own = [], engine._model
    monkeypatch.setattr(
        engine, "_model", lambda _, with_counts: asked.append(with_counts) or own(True, True)
    )
    monkeypatch.setattr(type(counts), "hold", lambda *_: asked[-1] is False)
    engine.run([1])
    assert asked == [True, False]


def test_it_runs_on_amicis_public_interface_alone(monkeypatch):
    def only_public(name):
        if "._" in name:
            raise ImportError(name)
        return import_module(name)

    monkeypatch.setattr(compiler, "import_module", only_public)
    run = AmiciEngine(tank(), SENSITIVE).run([5])
    assert run.outputs[0, 0, 0] == pytest.approx(tank_amount(5))
    by_top_up = tank_amount(5, top_up=31) - tank_amount(5, top_up=30)
    assert run.pull_back([1, 0, 0]).parameters[0, 0] == pytest.approx(by_top_up)
