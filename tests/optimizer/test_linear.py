import numpy as np
import pytest
from scipy import sparse

from pipeline import ComputationError
from pipeline.optimizer.linear import LinearProgram
from pipeline.optimizer.problem import Rows


def least_sum(program, row, at_least):
    rows = Rows(sparse.csr_array([row], dtype=float), np.array([at_least]), np.array([3.0]))
    return program.solve(np.ones(2), np.zeros(2), np.ones(2), rows).x


def test_highs_prints_nothing(capfd):
    assert least_sum(LinearProgram(), [1, 2], 1) == pytest.approx([0, 0.5])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("row", "at_least"), [([1e16, 2], 1), ([1, 2], np.nan)])
def test_a_refused_program_never_gets_the_answer_of_the_one_before(row, at_least):
    program = LinearProgram()
    least_sum(program, [1, 2], 1)
    with pytest.raises(ComputationError, match="HiGHS refuses"):
        least_sum(program, row, at_least)
