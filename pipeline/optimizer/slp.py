"""Sequential linear programming, for problems whose best points lie mostly at corners.

Each step minimises a linear model, keeping every variable within a move limit of its own. A limit
shrinks when its variable turns back, and grows when it is used in full. Linear rows hold exactly at
every step; the other constraints are linearised, and may be missed at a price.
"""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pipeline.optimizer.linear import LinearProgram, nearest, no_rows, shortest
from pipeline.optimizer.problem import (
    Effort,
    Linearisation,
    LinearRows,
    Minimisation,
    Point,
    Progress,
    Solution,
)
from pipeline.optimizer.running_totals import RunningTotals
from pipeline.optimizer.tuning import TUNING
from pipeline.runtime.errors import ComputationError

# Missing a constraint costs this much more than any move that would meet it.
_PRICE_OF_A_MISS = 1e6


class LinearStep(NamedTuple):
    move: np.ndarray
    gain: float  # predicted, over what it would cost to get inside the constraints
    multipliers: np.ndarray
    missed: np.ndarray  # the constraints that the linear model cannot meet


class _Visit(NamedTuple):
    x: np.ndarray
    at: Linearisation
    multipliers: np.ndarray  # those in its gradient
    duals: np.ndarray  # those of the step from it


def _lagrangian(at: Linearisation, multipliers: np.ndarray) -> float:
    return float(at.objective + multipliers @ at.constraints)


class Stepper:
    """The linear program of one step."""

    def __init__(self, problem: Minimisation, penalty: float) -> None:
        self._problem, self._program = problem, LinearProgram()
        self.rows = problem.rows or no_rows(len(problem.lower))
        self._totals = RunningTotals(self.rows.matrix)
        self.penalty = penalty * problem.importance

    def __call__(
        self,
        x: np.ndarray,
        at: Linearisation,
        multipliers: np.ndarray,
        limits: np.ndarray | float,
        margin: np.ndarray | float,
    ) -> LinearStep:
        lower, upper, rows = self._region(x, at, limits, margin)
        # With this cost, a point where the duals equal the multipliers is stationary exactly.
        cost = at.gradient - multipliers @ at.jacobian
        found = self._program.solve(np.append(cost, self.penalty), lower, upper, rows, self._totals)
        move, slack = np.split(found.x, [len(x)])
        duals = np.maximum(-found.duals[len(self.rows.lower) :], 0)
        gain = duals @ np.maximum(at.constraints + margin - slack, 0) - cost @ move
        return LinearStep(move, float(gain), duals, slack > margin)

    def restore(
        self, x: np.ndarray, at: Linearisation, limits: np.ndarray, margin: np.ndarray
    ) -> tuple[np.ndarray, bool]:
        """The shortest move inside the constraints, and whether the limits let it get there.

        It leaves the objective aside, as any gain in that would come from the Jacobian's errors.
        """
        lower, upper, rows = self._region(x, at, limits, margin)
        # A variable with a narrow limit is at a bend, where the linear model is least true.
        lengths = np.clip(limits.max() / limits[: len(x)], 1, 100)
        lengths = np.append(lengths, np.full(len(margin), _PRICE_OF_A_MISS))
        move, slack = np.split(shortest(rows, lower, upper, lengths, self._totals), [len(x)])
        return move, bool((slack <= margin / 2).all())

    def _region(
        self,
        x: np.ndarray,
        at: Linearisation,
        limits: np.ndarray | float,
        margin: np.ndarray | float,
    ) -> tuple[np.ndarray, np.ndarray, LinearRows]:
        """The bounds and rows on a move, and on a slack for each constraint."""
        problem, rows, size = self._problem, self.rows, len(x)
        limits, of_sums = np.split(np.full(size + problem.sums, limits), [size])
        limits[size - problem.linear_variables :] = np.inf
        of_rows = np.append(np.full(len(rows.lower) - problem.sums, np.inf), of_sums)
        now, endless = rows.matrix @ x, np.full(len(at.constraints), np.inf)
        return (
            np.append(np.maximum(problem.lower - x, -limits), np.zeros(len(endless))),
            np.append(np.minimum(problem.upper - x, limits), endless),
            # A row that rounding has left a hair outside must not make a small step impossible.
            LinearRows(
                self._matrix(at.jacobian),
                np.append(np.clip(rows.lower - now, -of_rows, 0), -endless),
                np.append(np.clip(rows.upper - now, 0, of_rows), -at.constraints - margin),
            ),
        )

    def _matrix(self, jacobian: sparse.csr_array) -> sparse.csr_array:
        """The rows, and under them the constraints, each with a slack in a column of its own."""
        linear, (count, size), ends = self._totals.differences, jacobian.shape, jacobian.indptr[1:]
        entries = np.append(linear.data, np.insert(jacobian.data, ends, -1.0))
        columns = np.insert(jacobian.indices, ends, size + np.arange(count))
        starts = np.append(linear.indptr, linear.nnz + ends + np.arange(1, count + 1))
        shape = (linear.shape[0] + count, size + count)
        return sparse.csr_array((entries, np.append(linear.indices, columns), starts), shape)


class _Descent:
    def __init__(
        self,
        problem: Minimisation,
        x0: np.ndarray,
        effort: Effort,
        multipliers: np.ndarray | None,
        progress: Progress,
    ) -> None:
        if effort.closed:
            problem, held = copy.copy(problem), (x0 <= problem.lower) & (problem.sliver > 0)
            problem.upper = np.where(held, problem.lower, problem.upper)
        self.problem, self.effort, self.progress = problem, effort, progress
        self.stepper = Stepper(problem, effort.penalty)
        self.x, self.limits = x0, np.full(len(x0) + problem.sums, effort.move)
        self.multipliers = np.zeros_like(problem.importance) if multipliers is None else multipliers
        # A penalty under a constraint's price would give away what earlier passes had met.
        self.most_penalty = TUNING.most_penalty_rise * self.stepper.penalty
        self.stepper.penalty = np.clip(
            2 * self.multipliers, self.stepper.penalty, self.most_penalty
        )
        self.missed = np.zeros(len(self.multipliers), int)
        progress.begin_pass(problem, x0)

    def _linearise(self) -> Linearisation:
        at = self.problem.linearise(self.x, self.multipliers)
        self.progress.note(Point(self.x, at.objective, at.constraints), at.gradient)
        return at

    def _take(self, move: np.ndarray) -> None:
        self.x = np.clip(self.x + move, self.problem.lower, self.problem.upper)

    def descend(self) -> bool:
        """Whether it settled before the limit on gradients."""
        effort, stepper = self.effort, self.stepper
        problem, rows = self.problem, stepper.rows
        self.x = nearest(rows, problem.lower, problem.upper, problem.repair(self.x))
        sums = rows.matrix[len(rows.lower) - problem.sums :]
        heading, quiet, gain_before = np.zeros_like(self.limits), 0, np.inf
        most, last = self.most_penalty, None
        while self.progress.in_pass < effort.gradients:
            at = self._linearise()
            if (
                last
                and _lagrangian(at, last.duals) > _lagrangian(last.at, last.duals) + TUNING.setback
            ):
                # So long a step can land in the basin of a poorer optimum, and never come back.
                self.x, at, self.multipliers = last.x, last.at, last.multipliers
                self.limits, heading, quiet = TUNING.shrink * self.limits, 0 * heading, 0
            step = stepper(self.x, at, self.multipliers, self.limits, effort.margin)
            last = _Visit(self.x, at, self.multipliers, step.multipliers)
            self.multipliers = (self.multipliers + step.multipliers) / 2
            self.missed = (self.missed + 1) * step.missed
            stuck = step.missed & (self.missed % TUNING.patience == 0)
            stepper.penalty = np.minimum(stepper.penalty * TUNING.penalty_rise**stuck, most)

            move = np.append(step.move, sums @ step.move)
            move[np.abs(move) < 1e-6 * self.limits] = 0  # rounding has no direction
            turned, in_full = move * heading < 0, np.abs(move) >= 0.99 * self.limits
            factors = np.where(turned, TUNING.shrink, np.where(in_full, TUNING.grow, 1))
            self.limits = np.clip(self.limits * factors, *TUNING.move_range)
            heading = move
            self._take(step.move)

            trying_harder = (step.missed & (stepper.penalty < most)).any()
            # While the move limits are still growing, so is the gain.
            bound = effort.tolerance * (0.2 if step.gain > 1.1 * gain_before > 0 else 1)
            quiet = quiet + 1 if abs(step.gain) < bound and not trying_harder else 0
            gain_before = step.gain
            if quiet == TUNING.quiet_steps:
                return True
        return False

    def close_in(self) -> None:
        """Get inside the constraints, by steps just long enough to do so."""
        limits, margin = self.limits, np.full(len(self.multipliers), self.effort.margin)
        move, worst = np.zeros_like(self.x), np.inf
        for _ in range(TUNING.closing_steps):
            at = self._linearise()
            if (at.constraints <= 0).all():
                return
            if (now := at.constraints.max()) > worst / 2:  # the last move crossed a bend
                limits[np.flatnonzero(move)] /= 4
            worst, margin = now, margin + np.minimum(np.maximum(at.constraints, 0) / 4, 4 * margin)
            while True:
                move, inside = self.stepper.restore(self.x, at, limits, margin)
                if inside or limits.min() >= TUNING.full_move:
                    break
                limits = np.minimum(4 * np.maximum(limits, limits.mean() / 8), TUNING.full_move)
            self._take(move)


def solve(
    problem: Minimisation,
    x0: np.ndarray,
    effort: Effort,
    multipliers: np.ndarray | None = None,
    progress: Progress | None = None,
) -> Solution:
    """One local search from `x0`, which need not be feasible."""
    progress = progress or Progress()
    found = _settle(_Descent(problem, x0, effort, multipliers, progress))
    x = np.where(found.x - problem.lower < problem.sliver, problem.lower, found.x)
    if not (effort.tidying and found.converged and found.feasible and (x != found.x).any()):
        return found
    # A variable that dithers beside its bound loses its move limit before it gets there. Putting
    # it there, and giving the others room again, mostly gains as well.
    effort = replace(effort, gradients=effort.tidying, move=TUNING.tidying_move, closed=True)
    tidy = _settle(_Descent(problem, x, effort, found.multipliers, progress))
    if tidy.feasible and tidy.objective <= found.objective + TUNING.price_of_tidiness:
        return replace(tidy, multipliers=found.multipliers, converged=True, priced=found.priced)
    return replace(found, gradients=tidy.gradients)


def _settle(descent: _Descent) -> Solution:
    converged, error = False, ""
    try:
        converged = descent.descend()
        descent.close_in()
    except ComputationError as failure:
        error = str(failure)
    priced = not (descent.multipliers > 0.9 * descent.stepper.penalty).any()
    return descent.progress.solution("slp", descent.multipliers, converged, error, priced)


def approach(
    problem: Minimisation,
    x0: np.ndarray,
    effort: Effort,
    multipliers: np.ndarray | None,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """A point near the optimum, not always feasible, and its multipliers: a start for `solve`."""
    descent = _Descent(problem, x0, effort, multipliers, progress)
    descent.descend()
    return descent.x, descent.multipliers


def stationarity(
    problem: Minimisation, x: np.ndarray, at: Linearisation, multipliers: np.ndarray
) -> float:
    """The gain that the linear model still predicts; 0 at an optimum.

    It is taken at full move limits, if that step gains a quarter of it. Otherwise the model has
    looked past a bend, and the limits are narrowed until it does not.
    """
    stepper, before = Stepper(problem, TUNING.most_penalty_rise), _lagrangian(at, multipliers)
    for limit in TUNING.full_move / 5.0 ** np.arange(5):
        step = stepper(x, at, multipliers, limit, 0.0)
        if step.gain < 1e-5:
            break
        objective, constraints = problem.values(
            np.clip(x + step.move, problem.lower, problem.upper)
        )
        if objective + multipliers @ constraints < before - step.gain / 4:
            break
    return max(step.gain, 0.0)


def row_prices(
    problem: Minimisation, x: np.ndarray, gradient: np.ndarray, rise: np.ndarray
) -> np.ndarray:
    """The objective gained per unit by which each linear row's bounds rise.

    A row with nothing to share out has no single price. Raising the upper bounds by `rise`, in
    move limits, picks the one that holds for an increase.
    """
    rows, move = problem.rows or no_rows(len(x)), 1e-3
    now = rows.matrix @ x
    # On either side of a bend the slope is far off; holding the sums lets their duals take that up.
    held = np.where(np.arange(len(now)) < len(now) - problem.sums, np.inf, move / 2)
    lower, upper = np.clip(rows.lower - now, -held, 0), np.clip(rows.upper - now, 0, held)
    bounds = np.maximum(problem.lower - x, -move), np.minimum(problem.upper - x, move)
    totals = RunningTotals(rows.matrix)
    raised = LinearRows(totals.differences, lower, upper + move * rise)
    return -LinearProgram().solve(gradient, *bounds, raised, totals).duals
