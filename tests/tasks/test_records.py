import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from pipeline.tasks.records import decode, encode
from tests.tasks.work import bits

dtypes = st.sampled_from(["f8", ">f4", "i8", "u1", "?", "c16", "U3"])
shapes = arrays.array_shapes(min_dims=0, min_side=0, max_side=3)
values = arrays.arrays(dtypes, shapes) | st.floats() | st.integers() | st.booleans() | st.text()


@given(st.dictionaries(st.text(), values))
def test_types_and_bits_survive(record):
    assert bits([decode(encode(record))]) == bits([record])


def test_numpy_scalars_become_plain_and_arrays_are_the_callers_own():
    matrix = np.arange(6).reshape(2, 3).T
    scalars = {"f": np.float32(0.5), "i": np.int8(3), "b": np.True_, "s": np.str_("a\n")}
    record = decode(encode({**scalars, "nan": -np.nan, "m": matrix}))
    plain = {"f": 0.5, "i": 3, "b": True, "s": "a\n", "nan": -np.nan, "m": matrix}
    assert bits([record]) == bits([plain])
    assert record["m"].flags.writeable and record["m"].flags.aligned


@pytest.mark.parametrize("value", [None, [1.0], {"a": 1}, np.array([None]), np.ma.array([1])])
def test_other_values_are_refused_by_name(value):
    with pytest.raises(TypeError, match="result 'deaths' is a"):
        encode({"deaths": value})
