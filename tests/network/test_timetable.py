import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.network import TIME, Network, call, number, piecewise
from pipeline.network.expression import UNARY, evaluate
from pipeline.network.intervals import Enclosure
from pipeline.network.switches import Switches
from pipeline.network.timetable import StepInTime, solve_steps
from pipeline.runtime.errors import InputError

ROOT_2 = 2**0.5
FORMULAS = st.recursive(
    st.sampled_from([TIME, TIME, *map(number, (0, 0.5, 2, -3))]),
    lambda part: (
        st.builds(call, st.sampled_from(sorted(UNARY)), part)
        | st.builds(
            call,
            st.sampled_from(["add", "sub", "mul", "div", "pow", "min", "max", "lt", "eq", "or"]),
            part,
            part,
        )
        | st.builds(call, st.just("piecewise"), part, part, part)
    ),
    max_leaves=6,
)


def solved(formula, until):
    return solve_steps([StepInTime(formula, "reaction r")], {}, until)


@settings(max_examples=300)
@given(FORMULAS, st.floats(0, 8), st.floats(1e-3, 4))
def test_bounds_hold_every_value(formula, start, width):
    values = evaluate(formula, {}, np.linspace(start, start + width, 50)) + np.zeros(50)
    low, high = Enclosure({}, np.array([start]), np.array([start + width])).of(formula)
    values = values[np.isfinite(values)]
    slack = 1e-9 * (1 + np.abs(values))
    assert ((low - slack <= values) & (values <= high + slack)).all()


@pytest.mark.parametrize(
    ("formula", "until", "times"),
    [
        (call("abs", TIME - 100.3) < 1e-6, 365, [100.3 - 1e-6, 100.3 + 1e-6]),
        ((TIME - 5) ** 2 < 2, 10, [5 - ROOT_2, 5 + ROOT_2]),
        (call("sin", TIME) > 0.5, 7, np.array([1, 5, 13]) * np.pi / 6),
        (call("sin", TIME) > 1, 100, []),
        (call("floor", TIME / 7), 21, [7, 14, 21]),
        (call("sqrt", TIME - 4) < 1, 10, [4, 5]),
        (1 / (TIME - 3) > 2, 10, [3, 3.5]),
        (call("abs", TIME - 5) - (TIME - 5) > 0, 10, [5]),
        (call("exp", -(((TIME - 50) * 1e4) ** 2)) > np.exp(-1), 99, [50 - 1e-4, 50 + 1e-4]),
        (call("eq", TIME * TIME, 2), 3, [ROOT_2]),
    ],
)
def test_switching_times_match_closed_forms(formula, until, times):
    assert solved(formula, until).times == pytest.approx([0, *times], rel=1e-12)


def test_an_instant_has_its_own_value():
    phase = TIME - 7 * call("floor", TIME / 7)
    steps = [StepInTime(each, "") for each in (phase > 1, phase >= 1, call("eq", phase, 0))]
    table = solve_steps(steps, {}, 7.5)
    assert table.times.tolist() == [0, 1, 7]
    assert table.at.tolist() == [[0, 0, 1], [0, 1, 0], [0, 0, 1]]
    assert table.after.tolist() == [[0, 0, 0], [1, 1, 0], [0, 0, 0]]


def test_an_equality_is_met_where_rounding_hides_it():
    table = solved(call("eq", TIME - 0.1 * call("floor", TIME / 0.1), 0), 10.05)
    assert table.at.sum() == len(table.times) == 101


@pytest.mark.parametrize("formula", [call("sin", 1 / TIME) > 0, call("floor", 1e6 * TIME)])
def test_endless_switching_is_refused_by_name(formula):
    with pytest.raises(InputError, match=r"reaction r .* cannot be bounded"):
        solved(formula, 1)


def test_conditions_that_are_linear_in_time_need_no_timetable():
    network = Network("plain")
    (onset,) = network.add_parameters(onset=3)
    network.add_rule("on", piecewise([(1, 14 + onset > TIME), (2, (TIME - onset) / 7 < 3)], 0))
    switches = Switches(network)
    assert not switches.steps
    values = evaluate(switches.network.rules["on"].expression, {"onset": 3}, np.array([16, 23, 24]))
    assert values.tolist() == [1, 2, 0]
