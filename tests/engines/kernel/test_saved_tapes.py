"""Equality here is exact on any processor: results must not depend on what the cache holds."""

import numpy as np
import pytest

from pipeline import build_network, load_scenario
from pipeline.engines.kernel import equations, saved_tapes
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.network import Network, symbol
from pipeline.network.elements import Species
from pipeline.tasks.store import Store


@pytest.fixture(autouse=True)
def assembled(tmp_path, monkeypatch):
    """An empty cache that takes any model, and a list that grows with each assembly."""
    calls, assemble = [], equations.Lowered._assemble
    monkeypatch.setattr(saved_tapes, "kernel_store", lambda: Store(tmp_path))
    monkeypatch.setattr(equations, "_WORTH_SAVING", 0)
    monkeypatch.setattr(
        equations.Lowered, "_assemble", lambda *given: calls.append(1) or assemble(*given)
    )
    return calls


def numbers(network, order=(False, True)):
    engine, found = KernelEngine(network, list(network.parameters)[-5:]), {}
    for long_steps in order:
        run = engine.with_step(0.1, long_steps=long_steps).run([20.0], for_gradient=True)
        slopes = run.pull_back(np.arange(run.outputs.size))
        found[long_steps] = [x.tolist() for x in (run.outputs, slopes.parameters, slopes.initial)]
    return found


def test_saved_tapes_give_the_same_numbers_in_any_order_without_assembling(assembled):
    network = build_network(load_scenario("campaign"))
    first = numbers(network)
    assert len(assembled) == 2
    assert numbers(network, (True, False)) == first
    assert len(assembled) == 2


def test_a_damaged_file_is_made_again_and_fits_the_others(assembled, tmp_path):
    network = build_network(load_scenario("campaign"))
    first = numbers(network)
    for path in list(tmp_path.iterdir()):
        path.write_bytes(path.read_bytes()[:-8] + b"damaged!")
        assert numbers(network) == first
    assert len(assembled) == 4


def decay(rate=0.3, factor=1.0, made=1, boundary=False):
    network = Network("decay")
    network.add(Species("x", 1.0, boundary=boundary))
    network.add_species(y=0.0)
    network.add_parameters(k=rate)
    network.add_reaction("v", {"x": 1}, {"y": made}, rate=factor * symbol("k") * symbol("x"))
    return network


@pytest.mark.parametrize(
    ("change", "assemblies", "made_by_day_1"),
    [
        ({"rate": 0.5}, 1, 1 - np.exp(-1.0)),
        ({"factor": 3.0}, 2, 1 - np.exp(-0.9)),
        ({"made": 2}, 2, 2 * (1 - np.exp(-0.6))),
        ({"boundary": True}, 2, 0.6),
    ],
)
def test_only_a_change_of_values_shares_tapes(assembled, change, assemblies, made_by_day_1):
    KernelEngine(decay(factor=2.0), step=0.01).run([1.0])
    change = {"factor": 2.0} | change
    outputs = KernelEngine(decay(**change), step=0.01).run([1.0]).outputs
    assert outputs[0, 0, 1] == pytest.approx(made_by_day_1, rel=1e-7)
    assert len(assembled) == assemblies


def test_a_gradient_by_another_parameter_has_tapes_of_its_own():
    network = decay()
    network.add_parameters(unused=1.0)
    runs = (KernelEngine(network, [id], step=0.01).run([1.0]) for id in ("unused", "k"))
    slopes = [run.pull_back([0, 1]).parameters.item() for run in runs]
    assert slopes == pytest.approx([0, np.exp(-0.3)], rel=1e-7)


def test_another_release_of_the_kernel_assembles_again(assembled, monkeypatch):
    KernelEngine(decay(), step=0.01).run([1.0])
    monkeypatch.setattr(equations, "_SOURCE", "edited")
    KernelEngine(decay(), step=0.01).run([1.0])
    assert len(assembled) == 2
