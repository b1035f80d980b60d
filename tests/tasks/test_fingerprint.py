import copy
import pickle
import threading
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.network.builder import Network
from pipeline.network.expression import symbol
from pipeline.tasks.execute import pack
from pipeline.tasks.fingerprint import Fingerprints, fingerprint
from tests.tasks.processes import finish


@dataclass(frozen=True)
class Task:
    value: object
    ignored: object = field(default=None, compare=False)


def decay(rate=0.1):
    network = Network("decay")
    (amount,) = network.add_species(A=10)
    network.add_reaction("loss", [amount], [], mass_action=rate)
    return network


def adder(step):
    return lambda value: value + step


def test_values_that_could_be_confused_all_differ():
    values = [
        *(None, 0, False, 0.0, -0.0, "", b"", "0", 1, True, 1.0, np.nextafter(1, 2).item(), 2**70),
        *((), [], {}, set(), ((),), ("ab", "c"), ("a", "bc"), ((1,), 2), (1, (2,)), (1, 2)),
        *({"a": 1, "b": 2}, {"b": 2, "a": 1}, Task(1), Task(2), date(2021, 1, 1), date(2021, 1, 2)),
        *(np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.zeros(()), np.float32(0)),
        *(np.eye(2, k=1), np.eye(2, k=1).T, np.array(["a"], object), np.array(["b"], object)),
        *(np.ma.array([1, 2], mask=[0, 1]), np.ma.array([1, 2], mask=[1, 0])),
        *(decay(), decay(0.2), decay().with_values({"A": 11}), int, float, np.sin, np.cos),
        *(decay, adder, adder(1), adder(2), partial(decay, 1), partial(decay, 2)),
        *(np.random.default_rng(1), np.random.default_rng(2), np.random.SeedSequence(1)),
    ]
    prints = [fingerprint(value) for value in values]
    assert len(set(prints)) == len(values)
    assert [fingerprint(copy.deepcopy(value)) for value in values] == prints


nested = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 2) | st.floats(0, 1) | st.text("as1:", max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("a", max_size=2), inner),
    max_leaves=6,
)


@given(st.lists(nested, min_size=8, max_size=20))
def test_fingerprints_agree_exactly_where_reprs_do(values):
    shared = Fingerprints()
    pairs = {(repr(value), shared.of(value)) for value in values + copy.deepcopy(values)}
    assert len(pairs) == len(dict(pairs)) == len({second for _, second in pairs})


def test_only_content_counts():
    array = np.arange(6.0).reshape(2, 3)
    assert fingerprint((array, array)) == fingerprint((array, np.asfortranarray(array)))
    assert fingerprint(Task(1, "here")) == fingerprint(Task(1, "there"))


def test_another_process_agrees_whatever_its_hash_seed(processes):
    value = "({'north', 'south', 'east', 'west'}, 0.1)"
    code = f"from pipeline.tasks.fingerprint import *; print(fingerprint({value}))"
    runs = [processes.python("-c", code, env={"PYTHONHASHSEED": seed}) for seed in "12"]
    here = fingerprint(({"west", "east", "south", "north"}, 0.1))
    assert [finish(run)[1].strip() for run in runs] == [here, here]


def test_a_path_stands_for_the_content_of_its_file(tmp_path):
    path = tmp_path / "regions.csv"
    path.write_text("1")
    before = fingerprint(path)
    path.write_text("2")
    assert fingerprint(path) != before


def test_a_shared_object_is_read_once():
    readings = []

    class Large:
        def __getstate__(self):
            readings.append(1)
            return {}

    task, shared = Task((Large(), 0)), Fingerprints()
    prints = {shared.of(replace(task, value=(task.value[0], seed))) for seed in range(50)}
    assert (len(prints), len(readings)) == (50, 1)


def test_deep_expressions_can_be_fingerprinted_and_sent():
    expression = symbol("x")
    for _ in range(500):
        expression = expression - 1
    assert fingerprint(pickle.loads(pack(expression))) == fingerprint(expression)


def test_what_has_no_content_is_refused():
    with pytest.raises(TypeError, match="cannot hold a lock"):
        fingerprint(Task(threading.Lock()))
    loop = []
    loop.append(loop)
    with pytest.raises(TypeError, match="inside itself"):
        fingerprint(loop)
