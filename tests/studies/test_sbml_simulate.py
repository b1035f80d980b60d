import numpy as np
import pytest

from pipeline import ComputationError, InputError, Network, export, simulate, simulate_sbml
from tests.sbml.sketch import assert_within_range, formula, roadrunner_amounts, save

CONTINUOUS = """
    compartment c = 2
    compartment growing = 1
    compartment pulsing = 1
    species S = 495 in c concentration
    species I = 10
    species E = 0 factor=half
    species t = 3 in growing concentration
    species x = 2 in growing concentration
    species w = 2 in pulsing concentration
    species N = 0 in c concentration
    species int = 7 boundary
    species NULL = 4 in growing concentration constant
    species flux = 0
    parameter beta = 0.6
    parameter gamma = 0.1
    parameter k = 2
    parameter half = 0.5
    parameter lambda_ = 1
    parameter p
    parameter y = 1
    function inner = lambda(a, b, a * b)
    function mass = lambda(k, a, b, k * inner(a, b))
    rule p = beta / N
    rule N = S + (I + E) / c
    rule pulsing = 2 + sin(time)
    rule flux = infection + rateOf(I) + rateOf(x)
    initial I = 5 * k
    rate growing = 0.1
    rate x = -0.2 * x * lambda_
    rate w = -0.1 * w * tan(y / 10)
    rate y = floor(k / 1.5) * 0.01
    reaction infection: S -> I; mass(p, S, I)
    reaction recovery: I -> n E; k * I; k = 0.15
    reaction inflow: int + NULL <-> t; gamma * int * NULL - 0.3 * t
    initial n = 1 + half
"""
SWITCHED = """
    compartment c = 1
    species A = 0
    species B = 0
    species C = 10 in c concentration
    species pulses = 0
    species late = 0
    species window = 0
    species ratio = 0
    species locked = 0
    species winner = 0
    species first = 0
    parameter speed = 1
    parameter due = 1.25
    parameter off = 0
    rate A = speed
    rate B = piecewise(1, time < 2, 3, time <= 4, 0)
    rate ratio = piecewise(B / (A - A * locked), A > 0 && locked == 0, A / off, off > 0, 0)
    event dose: time == due; pulses = pulses + 1; due = due + 2
    event strict: time > 4; late = 1
    event never: speed > 1; late = 100
    event brief: time >= 6.3001 && time < 6.3002; window = 1
    event swell: A >= 1.5; c = 4
    event lock: A > 2 && locked == 0; locked = 1; speed = 0.5; winner = 1
    event rival: A > 2 && locked == 0; locked = 1; winner = 2
    event start: time > 0; first = 1
    reaction decay: C -> ; 0.1 * C
"""


def _rival_events(model):
    for id, priority in (("lock", "2"), ("rival", "1")):
        model.getEvent(id).getTrigger().setPersistent(False)
        model.getEvent(id).createPriority().setMath(formula(model, priority))


def test_continuous_features_agree_with_roadrunner(tmp_path):
    path = save(tmp_path, CONTINUOUS)
    ours = simulate_sbml(path, until=20, points=21).set_index("time")
    assert list(ours) == ["S", "I", "E", "t", "x", "w", "N", "int", "NULL", "flux"]
    assert list(ours.index) == list(range(21))
    # libRoadRunner leaves out a rule-defined compartment's growth, and is no judge of rateOf here.
    judged = ours.columns.drop(["w", "flux"])
    assert_within_range(ours[judged], roadrunner_amounts(path, 20, 21, judged))
    time = ours.index.to_numpy()
    decay = (np.cos(0.1 + time / 1000) / np.cos(0.1)) ** 100
    np.testing.assert_allclose(ours["w"], 2 * decay * (2 + np.sin(time)), rtol=1e-7)
    infection = 0.6 * ours["S"] * ours["I"] / ours["N"]
    flux = 2 * infection - 0.15 * ours["I"] - 0.2 * ours["x"] / (1 + time / 10)
    np.testing.assert_allclose(ours["flux"], flux, atol=1e-8)

    changed = {"k": "4", "recovery.k": 0.3, "c": 3}
    ours = simulate_sbml(path, until=20, points=21, overrides=changed).set_index("time")
    edited = CONTINUOUS.replace("k = 2", "k = 4").replace("0.15", "0.3").replace("c = 2", "c = 3")
    assert_within_range(ours[judged], roadrunner_amounts(save(tmp_path, edited), 20, 21, judged))


def test_events_and_switches_match_closed_forms(tmp_path):
    ours = simulate_sbml(save(tmp_path, SWITCHED, edit=_rival_events), until=8, points=9)
    time = ours["time"].to_numpy()
    expected = {
        "A": np.minimum(time, 1 + time / 2),
        "B": np.interp(time, [0, 2, 4], [0, 2, 8]),
        "C": 10 * np.exp(-0.1 * np.minimum(time, 1.5) - 0.025 * np.maximum(time - 1.5, 0)),
        "pulses": time // 2,
        "late": time > 4,
        "window": time > 6.3,
        "ratio": np.minimum(time, 2),
        "winner": time > 2,
        "first": time > 0,
    }
    for id, values in expected.items():
        np.testing.assert_allclose(ours[id], values, atol=1e-6, err_msg=id)


def test_tiny_amounts_keep_their_accuracy_and_blow_up_is_an_error(tmp_path):
    path = save(
        tmp_path, "parameter X = 0\nparameter a = 1e-18\nparameter b = 0\nrate X = a - X + b * X^2"
    )
    ours = simulate_sbml(path, until=5, points=6)
    np.testing.assert_allclose(ours["X"], 1e-18 * (1 - np.exp(-ours["time"])), rtol=1e-6)
    with pytest.raises(ComputationError, match="stopped at time"):
        simulate_sbml(path, until=5, points=6, overrides={"a": 10, "b": 1})


@pytest.mark.parametrize("number", ["0726", "0963"])
def test_biomodels_agree_with_roadrunner(shared_data, number):
    path = shared_data / "biomodels" / f"BIOMD000000{number}.xml"
    ours = simulate_sbml(path, until=250, points=251).set_index("time")
    assert_within_range(ours, roadrunner_amounts(path, 250, 251, ours.columns), 1e-4)


def test_what_amici_lacks_runs_by_default(tmp_path):
    text = "species X = 0\nspecies Y = 0\nrule Y = 2 * X\nreaction r: <-> 0.5 X; floor(X + 7.5)"
    path = save(tmp_path, text)
    ours = simulate_sbml(path, until=0.1, points=3)
    np.testing.assert_allclose(ours["Y"], 7 * ours["time"])
    with pytest.raises(InputError, match="reaction r takes floor"):
        simulate_sbml(path, until=1, points=3, engine="amici")


@pytest.mark.parametrize("method", ["ssa", "tau"])
def test_stochastic_columns_cover_species_that_rules_define(tmp_path, method):
    text = """
        compartment c = 2
        species Twice = 0
        species X = 50 in c concentration
        rule Twice = 2 * X * c
        reaction death: X -> ; k * X * c; k = 5
    """
    options = {"method": method, "samples": 2000, "jobs": 1, "overrides": {"k": 0.5}}
    ours = simulate_sbml(save(tmp_path, text), until=2, points=3, **options)
    assert list(ours) == ["time", "Twice-mean", "Twice-sd", "X-mean", "X-sd"]
    alive = np.exp(-0.5 * ours["time"])
    np.testing.assert_allclose(ours["X-mean"], 100 * alive, rtol=0.02)
    np.testing.assert_allclose(ours["X-sd"], np.sqrt(100 * alive * (1 - alive)), rtol=0.06)
    np.testing.assert_allclose(ours["Twice-mean"], 2 * ours["X-mean"])


def test_a_model_without_dynamics_needs_no_solver(tmp_path):
    path = save(tmp_path, "species X = 0\nspecies Y = 3\nrule X = floor(time / 2) + Y")
    assert simulate_sbml(path, until=4, points=5)["X"].tolist() == [3, 3, 4, 4, 5]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ("event jab: X < 1; X = 0", {"engine": "kernel"}, "event jab"),
        (
            "rate X = 1\nevent jab: X == 2; X = 0",
            {},
            "event jab tests a continuous quantity for equality",
        ),
        ("rate X = 1", {"method": "ssa"}, "X has a rate rule"),
        ("reaction r: X <-> ; X", {"method": "ssa"}, "reaction r is reversible.*split it"),
        ("reaction r: 0.5 X -> ; X", {"method": "tau"}, "reaction r changes X by -0.5"),
        ("reaction r: X -> ; X", {"method": "ssa", "overrides": {"X": 2.5}}, "X starts at 2.5"),
        ("rate X = 1", {"method": "ssa", "engine": "amici"}, "AMICI is deterministic"),
        ("rate X = 1", {"points": 1}, "at least 2"),
        ("rate X = 1", {"points": 10**9}, "more than 50,000,000"),
        ("rate X = 1", {"until": float("nan")}, "finite time above 0"),
        ("rate X = 1", {"tau": 0.1}, 'only with method="tau"'),
    ],
)
def test_refusals(tmp_path, lines, options, message):
    with pytest.raises(InputError, match=message):
        simulate_sbml(
            save(tmp_path, f"species X = 5\n{lines}"), **{"until": 1, "points": 2} | options
        )


def test_variables_of_every_kind(tmp_path):
    text = """
        compartment c = 2
        species X = 8
        parameter half
        parameter never = INF
        rule half = X / 2
        reaction decay: X -> ; k * X; k = 0.5
    """
    path, asked = save(tmp_path, text), ["[X]", "half", "c", "decay", "decay.k", "never"]
    ours = simulate_sbml(path, until=2, points=2, variables=asked)
    assert list(ours) == ["time", *asked]
    assert ours.iloc[-1, 1:].tolist() == pytest.approx([4 / np.e] * 2 + [2, 4 / np.e, 0.5, np.inf])
    ours = simulate_sbml(path, until=2, variables=["decay", "c"], method="ssa", samples=9, jobs=1)
    assert ours.iloc[0].to_dict() == {
        "time": 0, "decay-mean": 4, "decay-sd": 0, "c-mean": 2, "c-sd": 0
    }  # fmt: skip
    for key, message in (("haf", "Did you mean half"), ("[c]", "no species c")):
        with pytest.raises(InputError, match=message):
            simulate_sbml(path, until=2, variables=[key])


def test_total_deaths_can_be_read_from_our_own_files(tmp_path):
    export("huth", tmp_path / "huth.xml")
    ours = simulate_sbml(tmp_path / "huth.xml", until=140, points=2, variables=["total_deaths"])
    expected = simulate("huth", engine="kernel").total_deaths
    assert ours["total_deaths"].iloc[-1] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("engine", ["auto", "kernel"])
def test_linear_algebraic_rules_are_solved(tmp_path, engine):
    text = """
        species A = 0
        species B = 0
        parameter whole = 1
        rate whole = whole
        algebraic A + B - whole
        algebraic A - time * B
    """
    ours = simulate_sbml(save(tmp_path, text), until=2, points=3, engine=engine)
    np.testing.assert_allclose(ours["B"], np.exp(ours["time"]) / (1 + ours["time"]), rtol=1e-6)


@pytest.mark.parametrize("name", ["sinh", "arcsinh", "arctanh"])
@pytest.mark.parametrize("x", [1e-17, -1e-9, 0.009, 0.011, -0.9])
def test_hyperbolic_functions_keep_their_digits_near_zero(tmp_path, name, x):
    path = save(tmp_path, f"parameter x = {x}\nparameter y\nrule y = {name}(x)")
    ours = simulate_sbml(path, until=1, points=2)["y"][0]
    assert ours == pytest.approx(getattr(np, name)(x), rel=1e-12, abs=0)


def test_a_network_runs_without_a_file():
    network = Network("decay")
    (x,), (k,) = network.add_species(X=100), network.add_parameters(k=1)
    network.add_reaction("leave", [x], [], mass_action=k)
    assert repr(network) == "<Network decay: 1 species, 1 parameter, 1 reaction>"
    ours = network.simulate(until=2, points=3, overrides={"k": 0.5})
    np.testing.assert_allclose(ours["X"], 100 * np.exp(-0.5 * ours["time"]), rtol=1e-8)


def test_a_share_may_be_undefined_at_the_start_but_not_later(tmp_path, caplog):
    lines = "species X = 0\nspecies share = 0\nreaction r: -> X; 1\nrule share = "
    course = simulate_sbml(save(tmp_path, lines + "X / (2 * X)"), until=2, points=3)
    np.testing.assert_allclose(course["share"], [np.nan, 0.5, 0.5])
    assert "share is undefined at time 0" in caplog.text
    with pytest.raises(ComputationError, match="share is not a finite number"):
        simulate_sbml(save(tmp_path, lines + "sqrt(X - 1.5)"), until=2, points=3)
