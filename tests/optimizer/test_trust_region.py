import numpy as np
import pytest

from pipeline import ComputationError
from pipeline.optimizer import trust_region
from pipeline.optimizer.problem import Effort, Minimisation


class Bowl(Minimisation):
    """Least at (1, 1). Once the first entry passes `edge`, it fails or is flat."""

    lower, upper, importance = np.full(2, -1e4), np.full(2, 1e4), np.zeros(0)

    def __init__(self, edge=np.inf, flat=False):
        self.edge, self.flat = edge, flat

    def quadratic(self, x):
        if x[0] <= self.edge:
            return 50 * (x - 1) @ (x - 1), 100 * (x - 1), 100 * np.eye(2)
        if self.flat:
            return 1e9, np.zeros(2), np.zeros((2, 2))
        raise ComputationError("It fails here.")


def solve(problem, *start):
    return trust_region.solve(problem, np.array(start, float), Effort(gradients=200))


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("start", [(0, 0), (1, 1)])
def test_a_step_too_far_does_not_end_the_search(flat, start):
    found = solve(Bowl(2, flat), *start)
    assert found.converged
    assert found.x == pytest.approx([1, 1], abs=1e-5)


def test_a_start_where_the_problem_fails_has_its_cause():
    assert solve(Bowl(2), 3, 0).error == "It fails here."


def test_a_search_that_is_cut_short_has_not_converged():
    found = trust_region.solve(Bowl(), np.array([-9000.0, 0]), Effort(gradients=2))
    assert not found.converged
    assert not found.error
