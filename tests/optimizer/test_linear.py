import numpy as np
import pytest
from scipy import sparse

from pipeline import ComputationError
from pipeline.optimizer.linear import LinearProgram
from pipeline.optimizer.problem import LinearRows
from pipeline.optimizer.running_totals import RunningTotals


def least_sum(program, row, at_least):
    rows = LinearRows(sparse.csr_array([row], dtype=float), np.array([at_least]), np.array([3.0]))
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


@pytest.mark.parametrize("seed", range(3))
def test_running_totals_give_the_optimum_and_prices_of_the_dense_rows(seed):
    generator, periods, groups = np.random.default_rng(seed), 120, 8
    stock = np.kron(np.tri(periods) + 0.5 * np.tri(periods, k=-7), np.ones(groups))
    floor = np.kron(np.tri(periods), np.arange(groups) < 3)
    units = generator.uniform(0.5, 2, (2 * periods, 1)), generator.uniform(0.1, 1, periods * groups)
    matrix = sparse.csr_array(units[0] * np.vstack([stock, floor]) * units[1])
    inside = matrix @ generator.uniform(0, 0.3, matrix.shape[1])
    is_stock = np.arange(2 * periods) < periods
    rows = LinearRows(
        matrix, np.where(is_stock, -np.inf, inside), np.where(is_stock, inside, np.inf)
    )
    cost = -generator.random(matrix.shape[1]) * np.linspace(3, 1, matrix.shape[1])
    bounds = np.zeros_like(cost), np.ones_like(cost)

    totals = RunningTotals(matrix)
    assert totals.differences.nnz < matrix.nnz / 10
    dense = LinearProgram().solve(cost, *bounds, rows)
    thin = LinearProgram().solve(cost, *bounds, rows._replace(matrix=totals.differences), totals)
    assert dense.duals.min() < 0 < dense.duals.max()
    np.testing.assert_allclose(thin.x, dense.x, atol=1e-7)
    np.testing.assert_allclose(thin.duals, dense.duals, atol=1e-7)
