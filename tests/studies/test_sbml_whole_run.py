"""`integral` and `peak` in the formulas of `optimize MODEL.xml`."""

import numpy as np
import pytest
from scipy import optimize

from pipeline import InputError, optimize_sbml
from pipeline.external.problem import Question, pose
from tests.sbml.sketch import save, sketch

CHAIN = """
    species A = 1
    species B = 0
    parameter a = 2
    parameter b = 0.5
    reaction rise: A -> B; a * A
    reaction fall: B -> ; b * B
"""
SIR = """
    species S = 0.999
    species I = 0.001
    parameter beta = 0.4
    reaction infection: S + I -> 2 I; beta * S * I
    reaction recovery: I -> ; 0.1 * I
"""


def posed(model, formula, until, engine, limits=(), **bounds):
    ranges = tuple((id, *ends) for id, ends in bounds.items())
    return pose(Question("m", sketch(model), (), ranges, until, formula, limits, engine))


def chain_peak(a, b):
    return (b / a) ** (b / (a - b))


@pytest.mark.parametrize("engine", ["roadrunner", "kernel", "amici"])
def test_values_and_gradients_are_those_of_the_closed_form(engine):
    def exact(point):
        a, b = point
        area = a / (a - b) * ((1 - np.exp(-9 * b)) / b - (1 - np.exp(-9 * a)) / a)
        return np.array([a * chain_peak(a, b) ** 2, area - 1, 1 - np.exp(-9 * a) - 2])

    limits = ("integral(B) <= peak(A)", "peak(integral(rise)) <= 2")
    problem = posed(CHAIN, "a * peak(B)^2", 9.0, engine, limits, a=(1, 5), b=(0.1, 0.9))
    point = np.array([2.2, 0.6])
    rows, gradients, _ = problem.measure(point)
    np.testing.assert_allclose(rows, exact(point), rtol=1e-6)
    np.testing.assert_allclose(gradients, optimize.approx_fprime(point, exact), atol=2e-4)


@pytest.mark.parametrize(
    ("more", "formula", "until", "expected"),
    [
        ("", "peak(B)", 1e6, chain_peak(2, 0.5)),  # over within a hundred-thousandth of the run
        ("", "peak(piecewise(time, abs(time - 71) < 0.001, 0))", 100, 71.001),
        ("", "peak(time * sin(time)^2)", 998, 317.5 * np.pi + 1 / (4 * 317.5 * np.pi)),
        ("", "peak(min(A, 1 - A))", 9, 0.5),
        ("", "integral(piecewise(1, A > 0.5, 0))", 9, np.log(2) / 2),
        ("event empty: B >= 0.3; B = 0", "peak(B)", 9, 0.3),
        ("event fill: time >= 33.3; B = 7", "peak(B)", 100, 7),
        ("function peak = lambda(x, 2 * x)", "peak(a)", 1, 4),  # the model's own function wins
    ],
)
def test_nothing_hides_between_the_times_of_a_grid(more, formula, until, expected):
    problem = posed(CHAIN + more, formula, float(until), "roadrunner", a=(1, 5))
    found = problem.along(problem.solver, np.array([float(until)]), np.array([2.0]))
    assert found[0, 0] == pytest.approx(expected, rel=1e-6)


def test_the_least_distancing_that_keeps_the_peak_under_a_limit(tmp_path):
    def peak(beta):
        return 1 - 0.1 / beta * (1 + np.log(0.999 * beta / 0.1))

    best = optimize_sbml(
        save(tmp_path, SIR),
        until=400,
        vary={"beta": (0.12, 0.5)},
        minimize="-integral(infection)",
        subject_to=["peak(I) <= 0.2"],
        starts=1,
        engine="kernel",
        jobs=1,
    )
    beta = optimize.brentq(lambda beta: peak(beta) - 0.2, 0.12, 0.5)
    assert best.parameters["beta"] == pytest.approx(beta, rel=1e-5)
    assert -best.objective == pytest.approx(0.999 - best.trajectory["S"].iloc[-1], rel=1e-6)
    assert list(best.trajectory) == ["time", "S", "I"]


def test_a_peak_on_a_moving_switch_gets_its_gradient_from_differences():
    model = CHAIN + "parameter when = 0.2\nevent empty: time >= when; A = 0"
    problem = posed(model, "peak(B)", 5.0, "auto", when=(0.1, 0.5))
    slope = 2 / 1.5 * (2 * np.exp(-2 * 0.3) - 0.5 * np.exp(-0.5 * 0.3))
    assert problem.measure(np.array([0.3]))[1][0, 0] == pytest.approx(slope, rel=1e-3)
    with pytest.raises(InputError, match="a peak may lie on a switch"):
        _ = posed(model, "peak(B)", 5.0, "amici", when=(0.1, 0.5)).solver


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("peak(A, B)", "gives peak 2 arguments, not 1"),
        ("integral(C)", "uses C, which is not defined"),
        ("integral(B / peak(B))", "A peak cannot stand inside integral"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(InputError, match=message):
        posed(CHAIN, formula, 1.0, "auto", a=(1, 5))
