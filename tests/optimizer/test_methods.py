"""Both local methods, on problems whose optima are known in closed form."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import sparse

from pipeline.optimizer import slp
from pipeline.optimizer.linear import conflict, nearest, shortfall
from pipeline.optimizer.multistart import MultiStart, Start, run_starts, solve_start
from pipeline.optimizer.problem import Effort, Linearisation, LinearRows, Minimisation
from pipeline.tasks.runner import Runner

both_methods = pytest.mark.parametrize("method", ["lbfgsb", "slp"])


@dataclass(frozen=True)
class Disc(Minimisation):
    """Least x + y in a disc: at -r/√2 each, with multiplier 1/(√2 r)."""

    radius_squared: float = 0.25
    nan_above: float = np.inf
    jacobian_error: float = 0.0
    lower, upper, importance = -np.ones(2), np.ones(2), np.ones(1)

    def evaluate(self, x, weigh):
        objective = x.sum() if x[0] <= self.nan_above else np.nan
        constraints = np.array([x @ x - self.radius_squared])
        return objective, constraints, 1 + weigh(objective, constraints) * 2 * x

    def linearise(self, x, multipliers):
        rough = 2 * x * [1 + self.jacobian_error, 1 - self.jacobian_error]
        return Linearisation(*self.evaluate(x, lambda *_: multipliers), sparse.csr_array([rough]))

    def problem(self):
        return self


class WaterFilling(Minimisation):
    """Least Σ w·exp(−x) with Σ x = 2: x = max(0, log(w / price))."""

    def __init__(self, seed):
        self.worth = np.random.default_rng(seed).uniform(0.01, 0.1, 30)
        self.lower, self.upper, self.importance = np.zeros(30), np.full(30, np.inf), np.zeros(0)
        self.rows = LinearRows(sparse.csr_array(np.ones((1, 30))), np.array([2.0]), np.array([2.0]))

    def linearise(self, x, multipliers):
        left = self.worth * np.exp(-x)
        return Linearisation(left.sum(), np.zeros(0), -left, sparse.csr_array((0, 30)))

    def best(self):
        logs = np.sort(np.log(self.worth))[::-1]
        price = np.exp(((np.cumsum(logs) - 2) / np.arange(1, 31)).max())
        return np.maximum(np.log(self.worth / price), 0), price


def search(problem, x0, method, **effort):
    return solve_start(Start(problem, np.array(x0, dtype=float), Effort(method=method, **effort)))


@both_methods
@pytest.mark.parametrize("start", [(0, 0), (1, 1), (-1, 0.9)])
def test_finds_the_optimum_strictly_inside_with_its_multiplier(method, start):
    solution = search(Disc(), start, method)
    assert solution.feasible and solution.converged
    assert solution.objective == pytest.approx(-np.sqrt(0.5), abs=2e-5)
    assert solution.multipliers[0] == pytest.approx(np.sqrt(2), rel=1e-2)


def test_a_rough_jacobian_does_not_move_the_optimum():
    solution = search(Disc(jacobian_error=0.25), (0.3, 0), "slp", tolerance=1e-6)
    assert solution.feasible
    assert solution.x == pytest.approx([-np.sqrt(0.125)] * 2, abs=2e-3)


@both_methods
def test_a_search_that_runs_out_of_gradients_says_so_and_still_ends_feasible(method):
    solution = search(Disc(), (-1, -0.9), method, gradients=2, round_gradients=2)
    assert solution.feasible and not solution.converged and solution.gradients < 100


@pytest.mark.parametrize("seed", range(4))
def test_linear_rows_hold_exactly_and_have_their_price(seed):
    problem, none = WaterFilling(seed), np.zeros(0)
    best, price = problem.best()
    solution = slp.solve(problem, np.ones(30), Effort(method="slp"))
    assert solution.converged and solution.x.sum() == pytest.approx(2, abs=1e-9)
    assert solution.x == pytest.approx(best, abs=1e-3)
    at = problem.linearise(solution.x, none)
    assert slp.row_prices(problem, solution.x, at.gradient, np.zeros(1)) == pytest.approx(
        [price], rel=1e-3
    )
    even = np.full(30, 2 / 30)
    assert slp.stationarity(problem, solution.x, at, none) < 1e-5
    # A convex problem's linear model promises at least what a step of that length can gain.
    before, after = (problem.linearise(x, none) for x in (even, even + 0.1 * (best - even)))
    assert slp.stationarity(problem, even, before, none) > before.objective - after.objective > 1e-3


def test_rows_that_cannot_be_met_together_are_picked_out_and_never_give_a_result():
    matrix = sparse.csr_array([[1.0, 1, 0], [0, 0, 1], [1, 0, 0], [0, 1, 0]])
    rows = LinearRows(
        matrix, np.array([-np.inf, 0.2, 0.6, 0.6]), np.array([1, 0.5, np.inf, np.inf])
    )
    box = np.zeros(3), np.ones(3)
    assert conflict(rows, *box).tolist() == [0, 2, 3]
    roomy = rows._replace(upper=rows.upper + 0.3)
    assert not len(conflict(roomy, *box))
    moved = nearest(roomy, *box, np.array([0.9, 0.1, 0.3]))
    assert moved == pytest.approx([0.7, 0.6, 0.3]) and shortfall(roomy, moved).max() < 1e-9

    problem = WaterFilling(0)
    problem.upper = np.full(30, 0.01)
    failed = slp.solve(problem, np.zeros(30), Effort(method="slp"))
    assert not failed.feasible and "linear program failed" in failed.error


@both_methods
def test_pypesto_summarises_and_plots_the_stored_starts(method, tmp_path):
    import matplotlib.pyplot as plt
    from pypesto import visualize
    from pypesto.store import read_result

    recipes = [Disc(nan_above=0.5), Disc(), Disc(radius_squared=-1)]
    starts = [Start(recipe, np.array([1, 0.5]), Effort(200, method=method)) for recipe in recipes]
    with Runner(1, store=tmp_path) as runner:
        solutions = tuple(run_starts(starts, runner))
    found = MultiStart(solutions, Disc.lower, Disc.upper, scale=10, names=["east", "nörth"])
    assert found.failed == 2
    found.write_hdf5(tmp_path / "starts.h5")
    for result in (read_result(tmp_path / "starts.h5", optimize=True), found.to_pypesto()):
        stored = result.optimize_result
        assert stored.fval == pytest.approx([-10 * np.sqrt(0.5), np.inf, np.inf], rel=1e-4)
        messages = {message[:16] for message in stored.message}
        assert messages == {"Converged", "The objective, a", "No feasible poin"}
        assert result.problem.x_names == ["east", "nörth"]
        assert "number of starts: 3" in stored.summary(disp_worst=True)
        best, history = stored[0], stored[0].history
        assert best.x0.tolist() == [1, 0.5] and best.fval0 == 15 and best.time > 0
        assert history.get_fval_trace() == pytest.approx(10 * np.sum(history.get_x_trace(), axis=1))
        assert history.get_fval_trace()[-1] == best.fval
        for plot in (visualize.waterfall, visualize.parameters, visualize.optimizer_history):
            assert plot(result).has_data()
        plt.close("all")
