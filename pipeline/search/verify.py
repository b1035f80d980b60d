"""The one loop that ranks a search's solutions, finishes the best and checks it on the model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.model.counts import Counts
from pipeline.model.model import Model
from pipeline.model.outcome import Outcome, outcome_in, run_for_outcome, score
from pipeline.model.steps import scoring_integrator
from pipeline.optimizer.multistart import Start, run_starts
from pipeline.optimizer.problem import Solution
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import Plan
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import joined
from pipeline.search.effort import is_large
from pipeline.search.even import with_least_objective
from pipeline.search.explain import why_no_plan
from pipeline.search.goal import NormalisedGoal, PlanMetrics, measures_to_judge, times_to_judge
from pipeline.search.search import Search
from pipeline.tasks.runner import Runner


@dataclass(frozen=True, eq=False)
class Verified:
    """A plan that meets every limit at tight tolerance, and the solution that it came from."""

    plan: Plan
    metrics: PlanMetrics
    solution: Solution | None  # None if the plan is the baseline
    solutions: list[Solution] = field(repr=False)  # every start, as it stands after the check
    refusal: str = ""  # why no start gave a plan, if the baseline stands for that reason

    @property
    def converged(self) -> bool:
        """Whether the start behind the plan did; for the baseline, whether any allowed one did."""
        behind = [self.solution] if self.solution else self.solutions
        return not self.refusal and any(each.converged for each in behind)


class VerifiedPlan(NamedTuple):
    plan: Plan
    metrics: PlanMetrics
    value: float  # as the search minimises it
    broken: list[str]  # the limits that the plan does not keep


class Verifier:
    """Scores plans on the checking engine."""

    def __init__(self, search: Search) -> None:
        self.search, engine = search, search.options.engine
        # A sample is too much work for AMICI, unless the user insists or the model is stiff.
        on_kernel = search.robust and engine == "auto"
        self._integrator = search.recipe.integrator
        if self._integrator.engine != "amici":
            self._integrator = scoring_integrator(search.spec, "kernel" if on_kernel else engine)
        self._outcomes: dict[Plan, Outcome] = {}

    def outcome(self, plan: Plan) -> Outcome:
        """At the scenario's own values."""
        if plan not in self._outcomes:
            self._outcomes[plan] = score(self.search.spec, plan, self.search.options.engine)
        return self._outcomes[plan]

    @cached_property
    def goal(self) -> NormalisedGoal:
        search = self.search
        return NormalisedGoal(search.spec, search.recipe.goal, self._run(search.baseline))

    @cached_property
    def baseline(self) -> VerifiedPlan:
        return self._verdict(self.search.baseline, self.goal.baseline)

    def check(self, plan: Plan, tolerance: float = 0.0) -> VerifiedPlan:
        return self._verdict(plan, self.goal.metrics(self._run(plan)), tolerance)

    def conclude(
        self, solutions: Sequence[Solution], runner: Runner | None, polish: bool = False
    ) -> Verified:
        """The best plan that passes, or else the baseline if that does.

        With `polish`, L-BFGS-B takes its last steps on AMICI.
        """
        search, baseline, refused = self.search, self.baseline, []
        solutions = [self._settled(solution) for solution in solutions]
        ranked = sorted(range(len(solutions)), key=lambda at: solutions[at].objective)
        for at in [at for at in ranked if solutions[at].feasible]:
            if search.recipe.goal.even and not search.options.quick:
                solutions[at] = with_least_objective(search, solutions[at], runner)
            solution, verdict = self._finished(solutions[at], runner, polish)
            if verdict.broken:
                refused.append(f"It breaks {joined(verdict.broken)} at tight tolerance")
                solutions[at] = replace(solutions[at], error=refused[-1])
            elif baseline.broken or verdict.value < baseline.value * (1 - 1e-9):
                return Verified(verdict.plan, verdict.metrics, solution, solutions)
            else:
                return Verified(baseline.plan, baseline.metrics, None, solutions)
        if not refused and all(solution.error for solution in solutions):
            raise ComputationError(f"Every start failed. The first: {solutions[0].error}")
        why = why_no_plan(search, solutions, refused, baseline.broken)
        if baseline.broken:
            raise ComputationError(why)
        return Verified(baseline.plan, baseline.metrics, None, solutions, why)

    def _run(self, plan: Plan) -> Counts:
        """Without draws, the run that is checked is the very run that is reported."""
        search, spec = self.search, self.search.spec
        if search.robust:
            model = Model(spec, plan.channel, self._integrator, search.recipe.draws)
            return model.run(plan, measures_to_judge(spec), times_to_judge(spec, False))
        run = run_for_outcome(spec, plan, search.options.engine)
        self._outcomes[plan] = outcome_in(spec, plan, run)
        return run

    def _verdict(self, plan: Plan, metrics: PlanMetrics, tolerance: float = 0.0) -> VerifiedPlan:
        goal = self.goal
        broken = broken_limits(self.search.logistics, plan)
        broken += goal.constraints.broken(metrics.readings, tolerance)
        value = goal.value(metrics.objective, goal.smallest_gain(metrics))
        return VerifiedPlan(plan, metrics, value, broken)

    def _finished(
        self, solution: Solution, runner: Runner | None, polish: bool
    ) -> tuple[Solution, VerifiedPlan]:
        """Correct the search's constraints by what the check finds, until the two agree."""
        search, problem = self.search, self.search.problem
        if len(solution.multipliers) != len(problem.importance):  # it had other constraints
            solution = replace(solution, multipliers=np.zeros_like(problem.importance))
        polish &= search.effort.method == "lbfgsb" and self._integrator.engine == "amici"
        polish &= search.recipe.integrator.engine != "amici"
        tried = [(solution, self.check(problem.plan(solution.x)))]
        for attempt in range(TUNING.finishes):
            last, verdict = tried[-1]
            passed, searched = not verdict.broken, problem.metrics(verdict.plan)
            error = self.goal.excess(verdict.metrics) - problem.goal.excess(searched)
            unused = -solution.multipliers[: problem.on_model] @ error
            sound = passed and unused <= TUNING.worth_finishing
            if (passed and attempt) or (sound and not polish):
                break
            # Its first point inside the limits ends a finish, so the margin goes into the limits.
            margin = TUNING.finishing_margin * 3**attempt
            margin *= 10 if is_large(search.logistics) else 1
            recipe = replace(search.recipe, corrections=error + margin)
            if polish:
                recipe = replace(search.recipe, integrator=self._integrator)
            steps = 4 if passed or search.effort.method == "lbfgsb" else 0
            effort = replace(search.effort, gradients=steps, round_gradients=steps)
            effort = replace(effort, margin=margin, move=1e-4, tidying=0, closed=attempt < 2)
            if sound:  # at an optimum, a longer line search would only probe the solver's noise
                effort = replace(effort, gradients=2, round_gradients=2, line_search=3)
            start = Start(recipe, last.x, effort, solution.multipliers)
            finish = run_starts([start], runner, "finishing")[0]
            if finish.error:
                break
            tried.append((replace(solution, x=finish.x), self.check(problem.plan(finish.x))))
        return min(tried, key=lambda each: (bool(each[1].broken), each[1].value))

    def _settled(self, solution: Solution) -> Solution:
        """A start that closes in on the baseline from outside has not failed: it ends there."""
        distance = max(1 - solution.objective, solution.constraints.max(initial=0))
        near = distance < TUNING.near_baseline and not solution.error
        if solution.feasible or not near or self.baseline.broken:
            return solution
        x = self.search.problem.position(self.search.baseline)
        inside = solution.constraints.clip(max=0)
        return replace(solution, x=x, objective=1.0, constraints=inside, priced=False)
