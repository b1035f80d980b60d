"""Equality here is exact on any processor: results must not depend on which worker ran before."""

import ctypes
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import build_network, load_scenario
from pipeline.engines.kernel import machine_code
from pipeline.engines.kernel.interpreter import run_tape
from pipeline.engines.kernel.lowering import Lowering
from pipeline.engines.kernel.machine_code import MOST_TERMS, WORTH_TRANSLATING, MachineCode
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.kernel.simd_sets import LANES, new_slots
from pipeline.network import Network, call, symbol, total
from pipeline.plans.strategies import pro_rata_spline
from tests.engines.kernel.test_lowering import run, small_network, trees

X, Y = symbol("x"), symbol("y")


def translation(program, width=1):
    tape = program.tapes[0]
    return MachineCode([(tape, tape.outputs)], width)


def assert_same(network, expressions, width, states):
    program = run(network, expressions, width)[1]
    tape, code = program.tapes[0], translation(program, width)
    (address,) = code.addresses(WORTH_TRANSLATING).tolist()
    assert bool(address) == bool(len(tape.segments))
    for state in states if address else []:
        slots, own = (new_slots(len(program.workspace), width) for _ in range(2))
        slots.reshape(-1, width)[:] = program.workspace[:, None]
        slots.reshape(-1, width)[: len(state)] = np.outer(state, np.arange(1, width + 1))
        run_tape(program.setup, slots)
        own[:] = slots
        run_tape(tape, slots)
        ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)(own.ctypes.data)
        np.testing.assert_array_equal(own[tape.outputs], slots[tape.outputs])


@pytest.mark.parametrize("width", [1, LANES])
def test_every_operation_equals_the_interpreters_on_awkward_numbers(width):
    pairs = ("div", "min", "max", "lt", "le", "gt", "ge", "eq", "ne", "and", "or", "sub", "mul")
    expressions = [
        *(call(op, X, Y) for op in pairs),
        *(call(op, X) for op in ("sqrt", "exp", "abs", "neg", "not")),
        call("piecewise", X, Y, 7),
        -X - Y * X,
    ]
    awkward = (0, 0.1, -3, 1e-320, 700, np.inf, -np.inf, np.nan)
    assert_same(small_network(), expressions, width, product(awkward, repeat=2))


@given(st.lists(trees, min_size=1, max_size=12))
def test_random_expressions_equal_the_interpreters(expressions):
    states = np.random.default_rng(0).normal(size=(3, 2))
    assert_same(small_network(), [X * Y, *expressions], 1, states)


@pytest.mark.parametrize("long_steps", [False, True])
@pytest.mark.parametrize("sets", [1, 11])
@pytest.mark.parametrize("spline", [False, True])
def test_runs_and_gradients_do_not_change_when_it_takes_over(monkeypatch, spline, sets, long_steps):
    regions = {f"R{n}": {"susceptible": 1e6 * n, "infectious": {"wild": n}} for n in range(1, 4)}
    scenario = load_scenario("huth", {"regions": regions, "mixing.cross_border": 0.01})
    network = build_network(scenario, pro_rata_spline(scenario) if spline else None)
    sensitive = [id for id in network.parameters if id.startswith(("share", "knot"))]
    generator = np.random.default_rng(sets)
    initial = network.initial_state() * generator.uniform(0.5, 1, (sets, len(network.species)))
    weights = generator.normal(size=(sets, 2, len(network.species)))
    # So little memory makes the reverse pass run forward again, from checkpoints.
    engine = KernelEngine(network, sensitive, step=0.2, long_steps=long_steps, memory=2**17)

    def results():
        found = engine.run([30, 140], initial=initial, for_gradient=True)
        slopes = found.pull_back(weights)
        return found.outputs, slopes.parameters, slopes.initial

    def translated():
        codes = engine._lowered.system(long_steps).machine_code(min(sets, LANES))
        return [np.count_nonzero(code.addresses(0)) for code in codes]

    before = results()
    assert translated() == [0, 0]
    assert before[1].any()
    monkeypatch.setattr(machine_code, "WORTH_TRANSLATING", 0)
    for now, earlier in zip(results(), before, strict=True):
        np.testing.assert_array_equal(now, earlier)
    assert translated() == [1 + long_steps] * 2


def test_a_tape_is_translated_only_once_it_has_been_run_often():
    code = translation(run(small_network(), [X * Y], 1)[1])
    assert not code.addresses(WORTH_TRANSLATING - 1).any()
    assert code.addresses(1).all()


def test_long_tapes_and_other_functions_stay_with_the_interpreter():
    network = Network("long")
    species = network.add_species(**{f"s{n}": 1 for n in range(MOST_TERMS + 1)})
    lowering = Lowering(network)
    for expression in (total(species), call("tanh", species[0])):
        code = translation(lowering.program([[lowering.ref(expression)]]))
        assert not code.addresses(WORTH_TRANSLATING).any()
