"""Whatever a file works out at time 0 follows new values, in a network as in the file."""

import numpy as np
import pytest

from pipeline import read_network, simulate_sbml, write_sbml
from pipeline.engines.kernel.ode import KernelEngine
from tests.sbml.sketch import save
from tests.sbml.written import complaints, in_roadrunner

LINES = """
compartment town = 2
species S = 0 in town concentration
species V = 0 in town concentration
parameter N = 100
parameter w = 0.25
parameter days = 4
parameter k = 0
parameter half
parameter factor = 1
rule half = w / 2
initial V = (N * half + 1) / town
initial S = N / town - V
initial k = 1 / days
reaction r: S -> V; k * S * town
"""


def _scale_arrivals(model):
    model.getSpecies("V").setConversionFactor("factor")
    model.getParameter("factor").setConstant(True)


def closed_form(time, N=100, w=0.25, days=4, factor=1, V=None, k=None):
    V = N * w / 2 + 1 if V is None else V
    left = (N - V) * np.exp(-time * (k or 1 / days))
    return [left, V + factor * (N - V - left)]


@pytest.mark.parametrize(
    "values", [{}, {"w": 0.9}, {"days": 2, "N": 7}, {"V": 30}, {"k": 1, "days": 9}, {"factor": 3}]
)
def test_new_values_reach_all_that_follows_from_them(tmp_path, values):
    network = read_network(save(tmp_path, LINES, edit=_scale_arrivals))
    changed = network.with_values(values)
    written = write_sbml(network, tmp_path / "written.xml")
    text = write_sbml(changed, tmp_path / "changed.xml").read_text()
    assert complaints(text, units=False) == []
    for found in (
        KernelEngine(changed, tolerance=1e-8).run([3]).outputs[0, 0],
        changed.simulate(3, 2).to_numpy()[-1, 1:],
        network.simulate(3, 2, overrides=values).to_numpy()[-1, 1:],
        simulate_sbml(written, until=3, points=2, overrides=values).to_numpy()[-1, 1:],
        in_roadrunner(text, "SV", 3, 1)[-1],
    ):
        np.testing.assert_allclose(found, closed_form(3, **values), rtol=1e-5)


def test_a_value_that_replaced_a_formula_stays_and_the_original_is_unchanged(tmp_path):
    network = read_network(save(tmp_path, LINES))
    changed = network.with_values({"V": 30}).with_values({"w": 0.9, "N": 50})
    assert changed.initial_state().tolist() == [20, 30]
    assert network.with_values({"w": 0.5}).initial_state().tolist() == [74, 26]


def test_a_curated_model_follows_as_its_file_does(shared_data):
    network = read_network(shared_data / "biomodels" / "BIOMD0000000851.xml")
    for course in (
        network.simulate(40, overrides={"w": 0.9}),
        network.with_values({"w": 0.9}).simulate(40),
    ):
        assert course["R"].iloc[-1] == pytest.approx(0.2736, abs=1e-4)
