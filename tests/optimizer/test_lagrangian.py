from dataclasses import dataclass

import numpy as np
import pytest

from pipeline.optimizer.lagrangian import Effort, Problem, solve
from pipeline.optimizer.multistart import MultiStart, Start, run_starts
from pipeline.tasks.runner import Runner


@dataclass(frozen=True)
class Disc(Problem):
    """Least x + y in a disc: at -r/√2 each, with multiplier 1/(√2 r)."""

    radius_squared: float = 0.25
    nan_above: float = np.inf
    lower, upper, importance = -np.ones(2), np.ones(2), np.ones(1)

    def evaluate(self, x, weigh):
        objective = x.sum() if x[0] <= self.nan_above else np.nan
        constraints = np.array([x @ x - self.radius_squared])
        return objective, constraints, 1 + weigh(objective, constraints) * 2 * x

    def problem(self):
        return self


@pytest.mark.parametrize("start", [(0, 0), (1, 1), (-1, 0.9)])
def test_finds_the_optimum_strictly_inside_with_its_multiplier(start):
    solution = solve(Disc(), np.array(start, dtype=float), Effort())
    assert solution.feasible and solution.converged
    assert solution.objective == pytest.approx(-np.sqrt(0.5), abs=2e-5)
    assert solution.multipliers[0] == pytest.approx(np.sqrt(2), rel=1e-2)


def test_a_search_that_runs_out_of_gradients_still_ends_feasible():
    solution = solve(Disc(), np.array([-1.0, -0.9]), Effort(gradients=2, round_gradients=2))
    assert solution.feasible and solution.gradients < 100


def test_failed_starts_are_kept_with_their_cause(tmp_path):
    from pypesto.store import read_result

    recipes = [Disc(nan_above=0.5), Disc(), Disc(radius_squared=-1)]
    starts = [Start(recipe, np.ones(2), Effort(200)) for recipe in recipes]
    with Runner(1, store=tmp_path) as runner:
        search = MultiStart(tuple(run_starts(starts, runner)), Disc.lower, Disc.upper, scale=10)
    assert search.failed == 2
    search.write_hdf5(tmp_path / "starts.h5")
    stored = read_result(tmp_path / "starts.h5", optimize=True).optimize_result
    assert stored.fval == pytest.approx([-10 * np.sqrt(0.5), np.inf, np.inf], rel=1e-4)
    assert {m[:16] for m in stored.message} == {"Converged", "The objective, a", "No feasible poin"}
