import numpy as np
import pytest
from scipy import optimize

from pipeline.external.problem import Question, pose
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.studies.sbml.optimize import _confirm, optimize_sbml
from tests.sbml.sketch import roadrunner_amounts, save, sketch

# [X] = 3 a² exp(-b t), and at time `when` Y jumps by X's amount.
MODEL = """
    compartment c = 2
    species X = 0 in c concentration
    species Y = 0
    parameter a = 1
    parameter start
    parameter when = 0.5
    parameter price = 2
    parameter cost
    parameter held
    initial start = a^2
    initial X = 3 * start
    rule cost = price * a + when
    parameter flow
    rule held = X * c
    rule flow = decay
    reaction decay: X -> ; b * X * c; b = 1
    event copy: time >= when; Y = held
"""
VARY = {"a": (0.5, 4), "b": (0, 3), "when": (0.1, 0.9)}


def test_gradients_pass_through_initial_assignments_rules_and_events():
    bounds = tuple((id, *ends) for id, ends in VARY.items())
    limits = ("Y <= cost", "decay + time >= 0")
    posed = pose(Question("m", sketch(MODEL), (), bounds, 1.0, "X", limits, "amici"))

    def exact(point):
        a, b, when = point
        x = 3 * a**2 * np.exp(-b)
        return np.array([x, 6 * a**2 * np.exp(-b * when) - 2 * a - when, -2 * b * x - 1])

    point = np.array([1.5, 0.7, 0.4])
    rows, gradients, _ = posed.measure(point)
    np.testing.assert_allclose(rows, exact(point), rtol=1e-6)
    slopes = [exact(point + 1e-20j * step).imag * 1e20 for step in np.eye(3)]
    np.testing.assert_allclose(gradients, np.transpose(slopes), rtol=1e-6, atol=1e-9)


def test_a_constrained_optimum_matches_its_closed_form(tmp_path, caplog):
    # On the limit, ln X = ln 3 + 2 ln a - 3 + 2 / a, which is least at a = 1.
    best = optimize_sbml(
        save(tmp_path, MODEL),
        until=1,
        vary=VARY,
        minimize="X + (when - 0.3)^2",
        subject_to=["b + 2 / a <= 3", "0 <= cost <= 100"],
        starts=3,
        jobs=1,
    )
    assert best.parameters == pytest.approx({"a": 1, "b": 1, "when": 0.3}, rel=1e-3)
    assert best.objective == pytest.approx(3 / np.e, rel=1e-5)
    assert (best.constraints["smaller"] <= best.constraints["larger"]).all()
    assert best.starts == pytest.approx([best.objective] * 3, rel=1e-4)
    assert best.trajectory["X"].iloc[-1] == pytest.approx(2 * best.objective, rel=1e-5)
    assert "its amount is X * c" in caplog.text


def test_events_that_set_each_other_off_still_lead_to_the_optimum(tmp_path):
    text = """
        species X = 0
        parameter up = 0
        parameter down = 0
        parameter when = 0.5
        rate X = up - down
        event open: time >= when && up == 0; up = 3; X = X + when
        event leak: up > 1; down = 1; X = 2 * X
    """
    # X = 2 when + 2 (1 - when) = 2, whenever the events happen.
    options = {
        "vary": {"when": (0.1, 0.95)},
        "minimize": "X + (when - 0.6)^2",
        "starts": 1,
        "jobs": 1,
    }
    best = optimize_sbml(save(tmp_path, text), until=1, **options)
    assert best.parameters["when"] == pytest.approx(0.6, abs=1e-4)


def test_constraints_that_cannot_be_met_are_named(tmp_path):
    limits = ["X <= 0.001", "a <= 5"]
    with pytest.raises(ComputationError, match=r"breaks:\n  X <= 0.001, by 0.0363\d*$"):
        optimize_sbml(
            save(tmp_path, MODEL),
            until=1,
            vary=VARY,
            minimize="a",
            subject_to=limits,
            starts=1,
            jobs=1,
        )


def test_the_kernel_finds_an_optimum_within_very_wide_bounds(tmp_path):
    path = save(tmp_path, "species X = 0\nparameter pi = 1\nreaction r: -> X; pi")
    best = optimize_sbml(
        path,
        until=2,
        vary=["pi=0:1e6"],
        minimize="1e9 - X",
        subject_to="X - 3 <= 0",
        starts=2,
        engine="kernel",
        jobs=1,
    )
    assert best.parameters["pi"] == pytest.approx(1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": "__import__('os').getcwd()"}, "not an SBML formula"),
        ({"minimize": "X ** 2"}, "not an SBML formula"),
        ({"minimize": "3 a"}, "not an SBML formula"),
        ({"minimize": ""}, "not an SBML formula"),
        ({"minimize": "(" * 20_000}, "longer than"),
        ({"minimize": "x"}, "uses x, which is not defined .Did you mean X"),
        ({"minimize": "open(X)"}, "function open, which is not defined"),
        ({"minimize": "X <= 2"}, "a condition"),
        ({"subject_to": ["X"]}, "must be EXPR <= EXPR"),
        ({"subject_to": ["X == 2"]}, "narrow range"),
        ({"subject_to": ["X ≤ 2"]}, "in ASCII"),
        ({"vary": ["a=1"]}, "ID=LOW:HIGH"),
        ({"vary": ["a=2:1"]}, "must be below"),
        ({"vary": ["a=0:inf"]}, "not a finite number"),
        ({"vary": ["cost=0:1"]}, "a rule defines cost"),
        ({"vary": ["b=0:1", "decay.b=0:2"]}, "more than once"),
        ({"overrides": {"a": 1}}, "more than once"),
        ({"engine": "kernel"}, "event copy"),
    ],
)
def test_bad_questions(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        optimize_sbml(
            save(tmp_path, MODEL), **{"until": 1, "vary": VARY, "minimize": "X"} | options
        )


def test_rabies_budget_matches_a_search_with_roadrunner(shared_data):
    import roadrunner

    path = shared_data / "biomodels" / "BIOMD0000000726.xml"
    best = optimize_sbml(
        path,
        until=10,
        vary=["k=0:1", "k_h=0:10"],
        minimize="I_h",
        subject_to=["100 * k^2 + k_h^2 <= 36"],
        starts=3,
        jobs=1,
    )
    judge = roadrunner.RoadRunner(str(path))
    judge.integrator.relative_tolerance = 1e-10

    def infectious(k):
        judge.resetAll()
        judge["k"], judge["k_h"] = k, np.sqrt(max(36 - 100 * k**2, 0))
        return judge.simulate(0, 10, 2, ["I_h"])[-1, 0]

    # More of either vaccine always helps, so the optimum spends the budget.
    grid = np.linspace(0, 0.6, 61)
    nearest = grid[np.argmin([infectious(k) for k in grid])]
    theirs = optimize.minimize_scalar(
        infectious,
        bounds=(max(nearest - 0.01, 0), min(nearest + 0.01, 0.6)),
        options={"xatol": 1e-8},
    )
    assert 0.01 < theirs.x < 0.59
    assert best.objective == pytest.approx(theirs.fun, rel=1e-5)
    assert best.parameters["k"] == pytest.approx(theirs.x, abs=1e-3)
    assert 100 * best.parameters["k"] ** 2 + best.parameters["k_h"] ** 2 <= 36
    rerun = roadrunner_amounts(path, 10, 2, ["I_h"], **best.parameters)
    assert best.objective == pytest.approx(rerun[-1, 0], rel=1e-6)


def test_the_time_of_a_short_campaign_is_found(tmp_path):
    text = """
        species X = 0
        parameter mid = 2
        reaction jab: -> X; piecewise(time * exp(-time / 30), abs(time - mid) < 0.01, 0)
    """
    options = {"vary": {"mid": (1, 99)}, "minimize": "-X", "starts": 1, "jobs": 1}
    best = optimize_sbml(save(tmp_path, text), until=100, **options)
    assert best.parameters["mid"] == pytest.approx(30, rel=1e-3)


def test_an_optimum_that_roadrunner_contradicts_is_an_error(tmp_path):
    # The kernel's steps pass over this window, whatever the rate.
    text = """
        species A = 0
        species X = 0
        parameter k = 1
        reaction grow: -> A; 2 + 1e-9 * A
        reaction jab: -> X; piecewise(1, A > 1.2345 && A < 1.2346, 0)
    """
    posed = pose(Question("m", sketch(text), (), (("k", 0, 1),), 1.0, "X + k", (), "kernel"))
    point, times = np.zeros(1), np.linspace(0, 1, 2)
    with pytest.raises(ComputationError, match=r"does not confirm the optimum. It has 5e-05 for X"):
        _confirm(posed, times, point, posed.solver.along(times, posed.formulas, point)[-1])
