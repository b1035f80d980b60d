import numpy as np
import pytest

from pipeline.network import TIME, Event, Network, call, number, symbol
from pipeline.runtime.errors import ComputationError, InputError

METHODS = pytest.mark.parametrize("method", ["ssa", "tau"])
X, A, B = symbol("X"), symbol("a"), symbol("b")


def with_events(*events, network=None):
    network = network or Network("events")
    network.add_parameters(a=0, b=0)
    for event in events:
        network.add_event(event)
    return network


@METHODS
def test_a_reset_shows_at_its_own_time(values, birth_death, assert_moments, method):
    reset = Event("reset", TIME >= 2, {"X": number(50)})
    network = with_events(reset, network=birth_death(5, death=0.5))
    counts = values(network, [2, 3], ["X"], method=method, samples=1000)[..., 0]
    alive = np.exp(-0.5)
    assert (counts[:, 0] == 50).all()
    assert_moments(counts[:, 1], 50 * alive, 50 * alive * (1 - alive))


@pytest.mark.parametrize(
    ("trigger", "when", "seen_at_2"),
    [
        (TIME >= 2, 2, True),
        (TIME > 2, 2, False),
        (call("eq", TIME, 1.7), 1.7, True),
        (TIME * TIME > 7, 7**0.5, False),
        (call("and", TIME - 1 > 0.5, TIME - 1 < 0.5001), 1.5, True),
    ],
)
def test_time_triggers_fire_on_time(values, trigger, when, seen_at_2):
    network = with_events(Event("note", trigger, {"a": TIME, "b": B + 1}))
    at_2, at_end = values(network, [2, 10], ["a", "b"], samples=1)[0]
    assert at_2[1] == seen_at_2
    assert at_end == pytest.approx([when, 1], rel=1e-12)


@pytest.mark.parametrize("tau", [None, 0.4])
def test_an_event_can_move_its_own_time(values, tau):
    network = with_events(Event("tick", TIME >= A + 0.75, {"a": TIME, "b": B + 1}))
    assert values(network, [10], ["a", "b"], samples=1, tau=tau).ravel().tolist() == [9.75, 13]


@pytest.mark.parametrize(("method", "level"), [("ssa", 30), ("tau", 30), ("tau", 1_000_000)])
@pytest.mark.parametrize("comparison", ["ge", "eq"])
def test_a_state_trigger_stops_arrivals_at_its_level(
    values, birth_death, assert_moments, method, level, comparison
):
    network = with_events(network=birth_death(0))
    network.add_reaction("arrive", [], [X], rate=level * (1 - B))
    network.add_event(Event("close", call(comparison, X, level), {"a": TIME, "b": number(1)}))
    count, when = values(network, [9], ["X", "a"], method=method, samples=400)[:, 0].T
    assert np.mean(count == level) > 0.99
    assert_moments(when[count == level], 1, 1 / level)


@pytest.mark.parametrize("initial_value", [False, True])
def test_a_trigger_true_at_the_start(values, initial_value):
    event = Event("start", TIME >= 0, {"a": number(1)}, initial_value=initial_value)
    seen = values(with_events(event), [0, 1], ["a"], samples=1)
    assert (seen == (not initial_value)).all()


@pytest.mark.parametrize(
    ("options", "result"),
    [({}, 1), ({"use_values_from_trigger_time": False}, 6), ({"persistent": False}, 0)],
)
def test_priority_persistence_and_the_time_of_values(values, options, result):
    trigger = call("and", TIME >= 1, A < 1)
    second = Event("second", trigger, {"b": A + 1}, priority=number(1), **options)
    first = Event("first", trigger, {"a": number(5)}, priority=number(2))
    assert values(with_events(second, first), [2], ["b"], samples=1).item() == result


def test_equal_priorities_are_settled_by_lot(values):
    events = (Event(f"e{n}", TIME >= 1, {"a": number(n)}, priority=number(1)) for n in range(3))
    last = values(with_events(*events), [2], ["a"], samples=900).ravel()
    assert np.bincount(last.astype(int)) == pytest.approx([300] * 3, abs=55)


def test_events_set_off_others_at_the_same_instant(values):
    network = with_events(Event("b2", A > 0, {"b": TIME}), Event("a1", TIME >= 1, {"a": number(1)}))
    assert values(network, [1], ["b"], samples=1).item() == 1


def test_endless_cascades_are_reported(values):
    on, off = Event("on", A < 1, {"a": number(1)}), Event("off", A > 0, {"a": number(0)})
    with pytest.raises(ComputationError, match="set each other off"):
        values(with_events(on, off), [1], samples=1)


@pytest.mark.parametrize("value", [2.5, -1, np.nan])
def test_an_event_must_leave_a_count(values, birth_death, value):
    event = Event("cull", TIME >= 1, {"X": number(value)})
    with pytest.raises(InputError, match=f"at time 1, event cull sets X to {value}"):
        values(with_events(event, network=birth_death(5, death=1)), [2], samples=1)
