"""Events on time alone, on every engine, against closed forms, libRoadRunner and differences."""

import numpy as np
import pytest

from pipeline import ComputationError, InputError, Network, read_network, write_sbml
from pipeline.engines.amici.engine import AmiciEngine
from pipeline.engines.choice import simulator_for
from pipeline.engines.kernel import machine_code
from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.simulator import Integrator
from pipeline.engines.stochastic.ensemble import sample_runs
from pipeline.network import TIME, Event, call, number, piecewise, symbol
from pipeline.sbml.write.writer import to_portable_sbml
from tests.engines.kernel.test_long_steps import two_doses
from tests.sbml.written import complaints, in_roadrunner, tank, tank_amount

SENSITIVE = ["beta", "part", "imported"]
TIMES = np.array([0, 2, 5, 7.5, 10, 12, 14, 20.0])


def eventful():
    """An outbreak with every kind of event on time alone. `day` moves three of them."""
    network = Network("eventful")
    s, i, r, v = network.add_species(S=900, I=20, R=80, V=0)
    beta, part, imported, day = network.add_parameters(beta=4e-4, part=0.3, imported=7, day=5)
    living = network.add_rule("N", s + i + r + v)
    network.add_reaction("infection", [s, i], [i, i], mass_action=beta)
    network.add_reaction("recovery", [i], [r], mass_action=piecewise([(0.1, TIME < 10)], 0.2))
    late = {"use_values_from_trigger_time": False}
    for event in [
        Event("seeding", TIME >= 0, {"I": i + imported}),
        Event("never", TIME >= 0, {"I": number(0)}, initial_value=True),
        Event("second", day <= TIME, {"S": s * s / living}, priority=number(1), **late),
        Event("first", day <= TIME, {"S": s - part * s, "V": v + part * s}, priority=number(2)),
        Event("last", day <= TIME, {"R": r + 0.1 * s}, priority=number(0)),
        Event("lockdown", TIME >= 10, {"beta": beta * (1 - part)}),
        Event("echo", TIME >= 3, {"R": i * TIME}, delay=number(9)),
        Event("weekly", call("sin", TIME) > 0.9, {"I": i + imported}, delay=number(0.5), **late),
        Event(
            "cancelled", call("and", TIME > 1, TIME < 2), {"S": i}, False, False, delay=number(3)
        ),
        Event("closing", TIME >= 20, {"V": 2 * v + beta}),
    ]:
        network.add_event(event)
    return network


def three_sets(network):
    parameters = network.parameter_values() * [[1], [1.1], [0.9]]
    return parameters, network.initial_state() + np.array([[0], [3], [5]])


ENGINES = {
    "kernel": lambda network: KernelEngine(network, SENSITIVE, step=0.05),
    "checkpoints": lambda network: KernelEngine(network, SENSITIVE, step=0.05, memory=1),
    "checked": lambda network: KernelEngine(network, SENSITIVE, tolerance=1e-8),
    "adjoint": lambda network: AmiciEngine(network, SENSITIVE),
    "forward": lambda network: AmiciEngine(network, SENSITIVE, method="forward"),
}


@pytest.mark.parametrize("engine", ["kernel", "amici"])
def test_a_jump_in_an_amount_and_a_rate_matches_the_closed_form(engine):
    simulator = simulator_for("a tank", lambda: (tank(), ["k", "double"]), Integrator(engine))
    run = simulator.run([3.9, 4, 9])
    np.testing.assert_allclose(run.outputs[0, :, 0], [*map(tank_amount, [3.9, 4, 9])], rtol=2e-5)
    exact = [
        sum(tank_amount(time, **nudged) for time in (3.9, 4, 9)).imag / 1e-20
        for nudged in ({"k": 0.25 + 1e-20j}, {"top_up": 30 + 1e-20j}, {"S": 100 + 1e-20j})
    ]
    slopes = run.pull_back([1, 0, 0])
    np.testing.assert_allclose([*slopes.parameters[0], slopes.initial[0, 0]], exact, rtol=1e-4)


@pytest.mark.parametrize("engine", ["kernel", "checked", "adjoint"])
def test_each_set_runs_as_its_sbml_does_in_libroadrunner(engine):
    network = eventful()
    parameters, _ = three_sets(network)
    times = np.linspace(0, 20.9, 12)[1:]  # libRoadRunner may report on either side of an event.
    ours = ENGINES[engine](network).run(times, parameters).outputs
    for own, values in zip(ours, parameters, strict=True):
        sbml = to_portable_sbml(
            network.with_values(dict(zip(network.parameters, values, strict=True)))
        )
        theirs = in_roadrunner(sbml, network.species, 20.9, 11, rtol=1e-11, atol=1e-10)
        np.testing.assert_allclose(own, theirs[1:], rtol=1e-6)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("sets", [1, 3])
def test_gradients_pass_through_every_kind_of_jump(engine, sets):
    network = eventful()
    parameters, initial = (each[:sets] for each in three_sets(network))
    weights = np.random.default_rng(0).normal(size=(sets, len(TIMES), 4))
    simulator, judge = ENGINES[engine](network), ENGINES["kernel"](network)
    run = simulator.run(TIMES, parameters, initial, for_gradient=True)
    simulator.run([1.0], 2 * parameters)  # A later run leaves the way back as it was.
    run.pull_back(1.0)
    slopes = run.pull_back(weights)

    def total(nudge):
        run = judge.run(TIMES, parameters * (1 + nudge[:4]), initial + 100 * nudge[4:])
        return (run.outputs * weights).sum(axis=(1, 2))

    nudges = 1e-6 * np.delete(np.eye(8), 3, axis=0)
    expected = np.transpose([(total(nudge) - total(-nudge)) / 2e-6 for nudge in nudges])
    found = np.hstack([slopes.parameters * parameters[:, :3], 100 * slopes.initial])
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-3)


def counter(*events):
    network = Network("counter")
    network.add_species(X=1, Y=0)
    network.add_parameters(T=5)
    for event in events:
        network.add_event(event)
    return network


def amounts(network, times, engine):
    if engine in ("ssa", "tau"):
        return sample_runs(network, times, method=engine, samples=1).values[0]
    return {"kernel": KernelEngine, "amici": AmiciEngine}[engine](network).run(times).outputs[0]


X, Y, T = map(symbol, "XYT")


@pytest.mark.parametrize("engine", ["kernel", "amici", "ssa", "tau"])
def test_an_output_lies_between_an_instant_and_what_comes_just_after(engine):
    network = counter(
        Event("a", TIME >= 0, {"X": X + 1}),
        Event("b", TIME > 0, {"X": 10 * X}),
        Event("c", TIME > T, {"X": 10 * X}),
        Event("d", call("eq", TIME, T), {"X": X + 3}),
        Event("e", TIME >= 1, {"Y": X}, delay=T),
        Event("f", TIME - 2 * call("floor", TIME / 2) >= 1, {"Y": Y + 1}, False, True, False),
    )
    found = amounts(network, [0, 5, 6, 7], engine)
    assert found.tolist() == [[2, 0], [23, 3], [230, 20], [230, 21]]
    assert amounts(network, [0], engine).tolist() == [[2, 0]]


@pytest.mark.parametrize("engine", ["kernel", "amici"])
def test_times_a_rounding_apart_keep_their_order(engine):
    close = [0.3, np.nextafter(0.3, 1), np.nextafter(np.nextafter(0.3, 1), 1)]
    network = counter(
        *(Event(f"e{n}", at <= TIME, {"X": 10 * X + n}) for n, at in enumerate(close))
    )
    assert amounts(network, [*close, 1], engine)[:, 0].tolist() == [10, 101, 1012, 1012]


@pytest.mark.parametrize("method", ["ssa", "tau"])
def test_a_stochastic_round_moves_everyone_and_loses_nobody(method):
    network = Network("round")
    due, done, _ = network.add_species(due=1000, done=0, earlier=0)
    network.add_reaction("dose", [due], [done], mass_action=0.1)
    moved = {"earlier": symbol("earlier") + done, "done": number(0)}
    network.add_event(Event("round", TIME >= 3, moved, False, True, False, delay=number(2)))
    runs = sample_runs(network, [5, 10], method=method, samples=200).values
    assert (runs.sum(axis=2) == 1000).all() and not runs[:, 0, 1].any()
    np.testing.assert_allclose(runs[:, 1, 2].mean(), 1000 * (1 - np.exp(-0.5)), rtol=0.015)


def test_long_steps_and_machine_code_jump_alike(monkeypatch):
    network = two_doses()
    network.add_event(
        Event("round", TIME >= 21, {"R": symbol("R") + symbol("V2"), "V2": number(0)})
    )
    weights = np.random.default_rng(1).normal(size=(3, 6))

    def numbers(beta=3e-4):
        engine = KernelEngine(
            network.with_values({"beta": beta}), ["beta"], step=2, long_steps=True
        )
        run = engine.run([10, 21, 30], for_gradient=True)
        return run.outputs[0], run.pull_back(weights).parameters[0, 0]

    outputs, slope = numbers()
    assert outputs[1, 4] == 0 < outputs[2, 4]
    np.testing.assert_allclose(outputs[:, :5].sum(axis=1), 1000)
    change = numbers(3e-4 + 1e-10)[0] - numbers(3e-4 - 1e-10)[0]
    assert slope == pytest.approx((change * weights).sum() / 2e-10, rel=1e-5)
    monkeypatch.setattr(machine_code, "WORTH_TRANSLATING", 0)
    translated = numbers()
    assert np.array_equal(translated[0], outputs) and translated[1] == slope


def test_the_written_file_is_valid_and_reads_back_with_its_own_events_only(tmp_path):
    network = eventful()
    assert "last_switch" in to_portable_sbml(network)
    assert not complaints(to_portable_sbml(network), units=False)
    back = read_network(write_sbml(network, tmp_path / "eventful.xml"))
    assert list(back.events) == list(network.events)
    ours, again = (KernelEngine(each, step=0.1).run(TIMES).outputs for each in (network, back))
    np.testing.assert_allclose(again, ours, rtol=1e-12)


@pytest.mark.parametrize(
    ("event", "sensitive", "cause"),
    [
        (Event("e", Y > 2, {"X": Y}), [], "a trigger that depends on an amount"),
        (Event("e", TIME > T, {"T": T + 7}), [], "a trigger that depends on a value that changes"),
        (Event("e", TIME > 1, {"X": X}, delay=Y), [], "a delay that depends on an amount"),
        (Event("e", TIME > 1, {"X": X}, priority=Y), [], "a priority that depends on an amount"),
        (Event("e", TIME > T, {"X": Y}), ["T"], "a trigger that depends on a varied value"),
        (Event("e", TIME > 1, {"X": Y}, delay=T), ["T"], "a delay that depends on a varied value"),
    ],
)
def test_the_kernel_names_the_event_that_it_cannot_run(event, sensitive, cause):
    (obstacle,) = kernel_obstacles(counter(event), sensitive)
    assert obstacle.startswith(f"event e has {cause}")
    with pytest.raises(InputError, match=cause):
        KernelEngine(counter(event), sensitive)


def test_a_switch_that_an_event_moves_is_refused_rather_than_stepped_over():
    network = counter(Event("e", TIME > 1, {"T": number(3)}))
    network.add_reaction("inflow", [], [Y], rate=piecewise([(1, TIME < T)], 0))
    assert kernel_obstacles(network) == ["reaction inflow switches at a time that an event sets"]


def test_a_negative_delay_is_reported():
    network = counter(Event("e", TIME > 1, {"X": Y}, delay=T)).with_values({"T": -1})
    with pytest.raises(ComputationError, match="delay of event e is -1"):
        KernelEngine(network).run([3])
