"""A PEtab problem's gradient on each engine, against differences of its value on libRoadRunner."""

import numpy as np
import pytest

from pipeline import ComputationError, InputError, fit_petab
from pipeline.external.petab import dynamics
from pipeline.external.petab.files import read_files
from pipeline.external.petab.posterior import PetabPosterior
from tests.studies.petab_problem import MODEL, measurements, observable, parameters, writer

# Estimates reach the measurements through initial assignments, rules, a compartment, conditions,
# a pre-equilibration, a steady state, placeholders and the noise.
NETWORK = """
    compartment c = 2
    species A = 1 in c concentration
    species B = 0 in c concentration
    species L = 1 in c concentration boundary
    parameter feed = 1
    parameter k = 1
    parameter half = 1
    parameter loss
    parameter share
    initial loss = k^2 / 2
    rule share = A / (A + B)
    reaction arrive: -> A; feed * L * c
    reaction turn: A -> 2 B; k * A^2 / (half + A) * c
    reaction leave: B -> ; loss * B
"""
TABLES = {
    "parameter": parameters(
        "k,log10,0.01,1e7,1.3,1",
        "half,log,0.1,10,0.7,1",
        "dose,lin,0,5,1.5,1",
        "size,log10,1,9,3,1",
        "first,lin,0,5,0.4,1",
        "gain,lin,-3,3,1.2,1",
        "spread,log10,0.01,9,0.3,1",
    ),
    "condition": "conditionId,feed,L,B,c\nrest,0.5,dose,,\nfed,dose,,,size\nnew,1,2,first,\n",
    "observable": "observableId,observableFormula,noiseFormula,observableTransformation,"
    "noiseDistribution\n"
    "a,observableParameter1_a * A + sqrt(B),noiseParameter1_a + A / 10,lin,normal\n"
    "b,share + exp(-time * k) + turn,spread,log10,laplace\n",
    "measurement": measurements(
        "a,fed,0,1,rest,gain,spread",
        "a,fed,0.7,2,rest,2,spread",
        "b,fed,2,0.8,rest,,",
        "b,fed,inf,0.5,rest,,",
        "a,new,1.5,3,,gain,0.2",
        "b,new,3,1,rest,,",
        "a,rest,0,1,,gain,0.2",
        more=",preequilibrationConditionId,observableParameters,noiseParameters",
    ),
}


def assert_gradient_is_right(path, engine, **changes):
    posterior = PetabPosterior(read_files(path)[0], engine)
    table = posterior.parameters
    x = table.position(np.array([(table.nominal | changes)[id] for id in table.free]))

    def value(x):
        return -posterior.judged(table.values(x))[1]

    differences = [(value(x + step) - value(x - step)) / 2e-4 for step in 1e-4 * np.eye(len(x))]
    for _ in range(2):  # The second run starts from what the first learnt.
        found = posterior(x)
        assert found.value == pytest.approx(value(x), rel=1e-5)
        np.testing.assert_allclose(found.gradient, differences, rtol=2e-4, atol=1e-5)
    return posterior


def forbid(monkeypatch, *ways):
    for way in ways:
        monkeypatch.setattr(dynamics, way, lambda *_, way=way: pytest.fail(f"{way} was used"))


@pytest.mark.parametrize("engine", ["kernel", "amici", "roadrunner"])
def test_through_everything_that_a_problem_can_say(tmp_path, engine):
    assert_gradient_is_right(writer(tmp_path)(NETWORK, **TABLES), engine)


def test_auto_compiles_nothing_until_the_model_is_stiff(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        forbid(patch, "AmiciCourses")
        assert_gradient_is_right(writer(tmp_path)(), "auto")
    path = writer(tmp_path)(NETWORK, **TABLES)
    posterior = assert_gradient_is_right(path, "auto", k=300)
    stiff = posterior.parameters.position(np.array([300, 0.7, 1.5, 3, 0.4, 1.2, 0.3]))
    with pytest.raises(ComputationError, match="too stiff for the kernel"):
        PetabPosterior(read_files(path)[0], "kernel")(stiff)
    forbid(monkeypatch, "by_differences")
    assert np.isfinite(posterior(stiff).gradient).all()


def test_without_a_compiler_a_stiff_model_takes_differences(tmp_path, monkeypatch):
    def no_compiler(*_):
        raise ComputationError("AMICI needs a C++ compiler.")

    monkeypatch.setattr(dynamics, "AmiciCourses", no_compiler)
    path = writer(tmp_path)(MODEL.replace("inflow = 0", "inflow = 1e6"), parameter=STIFF)
    assert_gradient_is_right(path, "auto")


STIFF = parameters("k,log10,0.01,1e7,1e6,1", "start,lin,1,100,8,1")
TIMED = parameters("k,log10,0.01,10,0.3,1", "start,lin,1,100,8,1", "p,lin,0,9,2.5,1")


@pytest.mark.parametrize(
    ("more", "engine"),
    [
        ("event e: time >= 2; X = X * p", "kernel"),
        ("rule inflow = piecewise(p, abs(time - 2.2) < 0.01, 0) * 50", "kernel"),
        ("rule inflow = piecewise(p, rem(time, 1.3) < 0.2, 0)", "kernel"),
        ("rule inflow = 100 * p * exp(-((time - 2.43) * 300)^2)", "auto"),
        ("rule inflow = piecewise(3, time > p, 0)\nevent e: X < p + 2; X = X + 1.7", "amici"),
        ("rule inflow = piecewise(3, rem(time, p) < 0.2, 0)", "auto"),
    ],
)
def test_across_switches_and_events(tmp_path, more, engine):
    path = writer(tmp_path)(f"{MODEL}parameter p = 1\n{more}", parameter=TIMED)
    assert_gradient_is_right(path, engine)


def test_a_model_at_rest_still_has_slopes(tmp_path):
    tables = {
        "parameter": parameters("k,log10,0.01,100,0.02,1", "inflow,lin,-1,1,0,1"),
        "condition": "conditionId,X\na,0\n",
        "observable": observable("X", "1"),
        "measurement": measurements("seen,a,inf,1", "seen,a,3,1"),
    }
    path = writer(tmp_path)(**tables)
    assert_gradient_is_right(path, "kernel")
    assert_gradient_is_right(path, "kernel", k=50)


def test_an_engine_that_cannot_follow_the_model_says_why(tmp_path):
    model = f"{MODEL}parameter p = 1\nrule inflow = piecewise(3, time > p, 0)"
    with pytest.raises(InputError, match="rule for inflow switches at a time that is estimated"):
        fit_petab(writer(tmp_path)(model, parameter=TIMED), engine="kernel")
