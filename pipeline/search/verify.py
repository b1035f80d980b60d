"""The one loop that ranks a search's solutions, finishes the best and checks it on the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.model.outcome import Outcome, score
from pipeline.model.steps import scoring_integrator
from pipeline.optimizer.multistart import Start, run_starts
from pipeline.optimizer.problem import Solution
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import Plan
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import joined
from pipeline.search.effort import is_large
from pipeline.search.even import with_least_objective
from pipeline.search.goal import Reading, Yardstick
from pipeline.search.problem import AllocationProblem
from pipeline.search.search import Search
from pipeline.tasks.runner import Runner

# A search that ends this close to its limits has found that there is nothing to gain.
_NEARLY = 1e-3
_FINISHED_STARTS, _FINISHES = 3, 6
# The finish aims barely inside the limits, and is repeated if it would gain more than this.
_FINISHING_MARGIN, _WORTH_FINISHING = 1e-6, 3e-5


@dataclass(frozen=True, eq=False)
class Verified:
    """A plan that meets every limit at tight tolerance, and the solution that it came from."""

    plan: Plan
    reading: Reading
    solution: Solution | None  # None if the plan is the baseline
    solutions: list[Solution] = field(repr=False)  # every start, as it stands after the check

    @property
    def converged(self) -> bool:
        """Whether the start behind the plan did; for the baseline, whether any start did."""
        return any(
            each.converged for each in ([self.solution] if self.solution else self.solutions)
        )


class _Checked(NamedTuple):
    solution: Solution
    plan: Plan
    reading: Reading
    value: float
    excess: np.ndarray  # of each region's deaths, and of each peak
    passed: bool


class Verifier:
    """Scores plans on the checking engine."""

    def __init__(self, search: Search) -> None:
        self.search, engine = search, search.options.engine
        # A sample is too much work for AMICI, unless the user insists or the model is stiff.
        on_kernel = search.robust and engine == "auto"
        self._integrator = scoring_integrator(search.spec, "kernel" if on_kernel else engine)
        if search.recipe.integrator.engine == "amici":
            self._integrator = search.recipe.integrator
        self._outcomes: dict[Plan, Outcome] = {}

    def outcome(self, plan: Plan) -> Outcome:
        """At the scenario's own values."""
        if plan not in self._outcomes:
            self._outcomes[plan] = score(self.search.spec, plan, self.search.options.engine)
        return self._outcomes[plan]

    @cached_property
    def yardstick(self) -> Yardstick:
        if self.search.robust:
            return self._exact.yardstick
        return Yardstick(self.search.recipe.goal, self._read(self.search.baseline))

    def reading_if_allowed(self, plan: Plan) -> Reading | None:
        """For a plan from elsewhere; None if it breaks a limit by more than rounding."""
        reading = self._read(plan)
        within = (self._excess(self.yardstick, reading) <= 1e-10).all()
        return reading if within and not broken_limits(self.search.logistics, plan) else None

    def conclude(
        self, solutions: Sequence[Solution], runner: Runner | None, polish: bool = False
    ) -> Verified:
        """The best plan that passes. With `polish`, L-BFGS-B takes its last steps on AMICI."""
        search = self.search
        solutions = [self._settled(solution) for solution in solutions]
        ranked = sorted(range(len(solutions)), key=lambda at: solutions[at].objective)
        for at in [at for at in ranked if solutions[at].feasible][:_FINISHED_STARTS]:
            if search.recipe.goal.even and not search.options.quick:
                solutions[at] = with_least_objective(search, solutions[at], runner)
            if best := self._finished(solutions[at], runner, polish):
                if self.baseline_breaks or best.value < self._baseline_value * (1 - 1e-9):
                    return Verified(best.plan, best.reading, best.solution, solutions)
                return Verified(search.baseline, self.yardstick.baseline, None, solutions)
            solutions[at] = replace(solutions[at], error="It breaks a limit at tight tolerance")
        # A rule adapts to each draw's supply and uptake, so no fixed plan need come near it.
        adapts = search.baseline.rule is not None and search.recipe.draws.other_logistics
        outdone = adapts and not all(solution.error for solution in solutions)
        if not self.baseline_breaks and (outdone or any(map(self._gains_nothing, solutions))):
            return Verified(search.baseline, self.yardstick.baseline, None, solutions)
        raise ComputationError(self._explain(solutions))

    @cached_property
    def _exact(self) -> AllocationProblem:
        return replace(self.search.recipe, integrator=self._integrator).problem()

    def _read(self, plan: Plan) -> Reading:
        if self.search.robust:
            return self._exact.read(plan)
        outcome, occupancy = self.outcome(plan), self.search.problem.occupancy
        deaths = np.array(list(outcome.deaths.values()))
        return Reading(outcome.objective, deaths, occupancy.of_outcome(outcome))

    def _excess(self, yardstick: Yardstick, reading: Reading) -> np.ndarray:
        beds = self.search.problem.occupancy.excess(reading.peaks)
        return np.append(yardstick.excess(reading.deaths), beds)

    def _per_constraint(self, by_limit: np.ndarray) -> np.ndarray:
        """A limit on occupancy has a constraint for each stretch of days."""
        of_deaths, of_beds = np.split(by_limit, [self.yardstick.regions])
        return np.append(of_deaths, of_beds.repeat(self.search.problem.occupancy.stretches))

    def _check(self, solution: Solution) -> _Checked:
        plan, yardstick = self.search.problem.plan(solution.x), self.yardstick
        reading = self._read(plan)
        value = yardstick.value(reading.objective, yardstick.smallest_gain(reading.deaths))
        excess = self._excess(yardstick, reading)
        passed = (excess <= 0).all() and not broken_limits(self.search.logistics, plan)
        return _Checked(solution, plan, reading, value, excess, bool(passed))

    def _finished(self, solution: Solution, runner: Runner | None, polish: bool) -> _Checked | None:
        """Correct the search's constraints by what the check finds, until the two agree."""
        search, problem = self.search, self.search.problem
        if len(solution.multipliers) != len(problem.importance):  # it had other constraints
            solution = replace(solution, multipliers=np.zeros_like(problem.importance))
        polish &= search.effort.method == "lbfgsb" and self._integrator.engine == "amici"
        polish &= search.recipe.integrator.engine != "amici"
        tried = [self._check(solution)]
        for attempt in range(_FINISHES):
            last = tried[-1]
            searched = self._excess(problem.yardstick, problem.read(last.plan))
            error = self._per_constraint(last.excess - searched)
            unused = -solution.multipliers[: problem.on_model] @ error
            sound = last.passed and unused <= _WORTH_FINISHING
            if (last.passed and attempt) or (sound and not polish):
                break
            # Its first point inside the limits ends a finish, so the margin goes into the limits.
            margin = _FINISHING_MARGIN * 3**attempt * (10 if is_large(search.logistics) else 1)
            recipe = replace(search.recipe, corrections=error + margin)
            if polish:
                recipe = replace(search.recipe, integrator=self._integrator)
            steps = 4 if last.passed or search.effort.method == "lbfgsb" else 0
            effort = replace(search.effort, gradients=steps, round_gradients=steps)
            effort = replace(effort, margin=margin, move=1e-4, tidying=0, closed=attempt < 2)
            if sound:  # at an optimum, a longer line search would only probe the solver's noise
                effort = replace(effort, gradients=2, round_gradients=2, line_search=3)
            start = Start(recipe, last.solution.x, effort, solution.multipliers)
            finish = run_starts([start], runner, "finishing")[0]
            if finish.error:
                break
            tried.append(self._check(replace(solution, x=finish.x)))
        return min((each for each in tried if each.passed), key=lambda c: c.value, default=None)

    @property
    def _baseline_value(self) -> float:
        return self.yardstick.value(self.yardstick.baseline.objective, 0)

    @cached_property
    def baseline_breaks(self) -> list[str]:
        search, occupancy = self.search, self.search.problem.occupancy
        over = np.flatnonzero(occupancy.excess(self.yardstick.baseline.peaks) > 0)
        return broken_limits(search.logistics, search.baseline) + [occupancy.names[n] for n in over]

    def _gains_nothing(self, solution: Solution) -> bool:
        close = solution.objective > 1 - _NEARLY and solution.constraints.max(initial=0) < _NEARLY
        return close and not solution.error

    def _settled(self, solution: Solution) -> Solution:
        """A start that closes in on the baseline from outside has not failed: it ends there."""
        if solution.feasible or not self._gains_nothing(solution) or self.baseline_breaks:
            return solution
        x, inside = (
            self.search.problem.position(self.search.baseline),
            solution.constraints.clip(max=0),
        )
        return replace(solution, x=x, objective=1.0, constraints=inside, priced=False)

    def _explain(self, solutions: Sequence[Solution]) -> str:
        problem, ended = self.search.problem, [each for each in solutions if not each.error]
        if not ended:
            return f"Every start failed. The first: {solutions[0].error}"
        closest = min(ended, key=lambda solution: solution.constraints.max(initial=0))
        names, over = np.array(problem.names), closest.constraints > 0
        missed = list(dict.fromkeys(names[over]))
        if not missed:
            return "No plan passed the check at tight tolerance; try the engine amici."
        lines = [f"No start met every limit. The closest plan breaks {joined(missed, 12)}."]
        binding = names[closest.multipliers > 1e-3 * closest.multipliers.max()]
        if others := [name for name in dict.fromkeys(binding) if name not in missed]:
            lines.append(f"It is held back by {joined(others, 12)}.")
        if limits := [at for at, name in enumerate(problem.occupancy.names) if name in missed]:
            peaks = [problem.peaks(problem.plan(solution.x)) for solution in ended]
            for limit in limits:
                least = min(peaks, key=lambda each: each.people[limit].max())
                lines.append(f"The least peak found is {problem.occupancy.describe(limit, least)}.")
        if self.baseline_breaks:
            in_the_way = {*missed, *others} & set(problem.names[: problem.yardstick.regions])
            drop = ", or drop the constraint on regions' deaths" * bool(in_the_way)
            broken = joined(self.baseline_breaks, 12)
            return " ".join([*lines, f"The baseline itself breaks {broken}; relax that{drop}."])
        channel = ", or the step channel" * (self.search.options.channel == "spline")
        return " ".join([*lines, f"Try more gradients or starts{channel}."])
