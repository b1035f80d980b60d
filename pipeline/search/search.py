"""One allocation problem, and the starts that search it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pipeline.model.draws import Draws, draws_of
from pipeline.model.model import Model
from pipeline.model.spec import ModelSpec
from pipeline.model.steps import halved, search_integrator
from pipeline.optimizer.multistart import MultiStart, Start, run_starts, start_generators
from pipeline.optimizer.problem import Method, Solution
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of, no_vaccine, pro_rata
from pipeline.runtime.defaults import ChannelName
from pipeline.runtime.errors import InputError
from pipeline.runtime.progress import log
from pipeline.search.dose_rows import check_rows
from pipeline.search.effort import budget_for, is_large, is_thesis_size
from pipeline.search.goal import NO_BURDEN, Goal
from pipeline.search.options import SearchOptions, methods_for, obstacle
from pipeline.search.passes import Pass, passes_for
from pipeline.search.problem import AllocationProblem, PlanRecipe
from pipeline.search.start_points import start_points, telling_plans
from pipeline.tasks.runner import Runner

_MOST_LINEAR_STARTS = 10


class Search:
    """Minimise the scenario's objective under the options' constraint.

    With `draws`, it is their mean or CVaR, and regions' limits hold in expectation. A `loss` lets
    each region's burden rise by that part under the Pareto constraint. A `reference` plan takes the
    baseline's place.
    """

    def __init__(
        self,
        spec: ModelSpec,
        options: SearchOptions,
        draws: Draws | None = None,
        loss: float | np.ndarray = 0.0,
        reference: Plan | None = None,
    ) -> None:
        if why := obstacle(spec.logistics, options):
            raise InputError(why)
        check_rows(spec.logistics)
        self.spec, self.options, self.robust = spec, options, draws is not None
        self.logistics = spec.logistics
        self.baseline = reference or baseline_of(spec.logistics)
        self.methods = methods_for(spec.logistics, options)
        draws = draws or draws_of(spec)
        integrator = search_integrator(spec, self.baseline, options.engine, draws)
        medium = not (is_large(spec.logistics) or is_thesis_size(spec.logistics))
        if medium and not self.robust and spec.logistics.programme.sends_all_supply:
            # A few groups run out at moments that matter, unless draws blur those moments.
            integrator = halved(integrator)
        goal = Goal(None, risk=options.robust or "mean")
        if options.constraint != "none":
            burdens = _burdens(Model(spec, "step", integrator, draws), self.baseline)
            # Where no region has a burden there is no gain to share, and only the objective counts.
            even = options.constraint == "even" and bool(burdens[0].max() >= NO_BURDEN)
            goal = Goal(loss, even, goal.risk, stakes=np.ptp(burdens, axis=0))
        channel: ChannelName = "spline" if options.channel == "spline" else "step"
        parts = spec, draws, self.baseline, goal, channel
        self._passes: dict[Method, list[Pass]] = {
            method: passes_for(PlanRecipe(*parts, method, integrator), options)
            for method in self.methods
        }
        self.recipe, self.effort = self._passes[self.methods[0]][-1]

    @cached_property
    def _problems(self) -> dict[Method, AllocationProblem]:
        return {method: passes[-1][0].problem() for method, passes in self._passes.items()}

    @property
    def problem(self) -> AllocationProblem:
        """That of the first method, in whose variables every solution is kept."""
        return self._problems[self.methods[0]]

    def own_starts(self, count: int, seed: int) -> list[Start]:
        """L-BFGS-B is slower, so beside linear programs it gets only starts 2, 12, 22 and so on.

        Each method goes through the same points, in the same order.
        """
        start_generators(seed, count)  # refuses a count out of range
        turns = [self.methods[-1 if number % 10 == 1 else 0] for number in range(count)]
        points = {
            method: iter(start_points(self._problems[method], turns.count(method), seed))
            for method in set(turns)
        }
        return [self._start(method, next(points[method])) for method in turns]

    def start_from(self, plan: Plan, same_scenario: bool = False) -> Start:
        """A plan for this very scenario and channel needs no warm-up, and cannot get worse."""
        method = self.methods[0]
        # A good plan only loses in the first pass, but under a programme that pass does the work.
        skipped = 0 if self.logistics.programme.stops_at_willing else 1
        if same_scenario:
            skipped = -1 if plan.channel == self.options.channel else 1
        return self._start(method, self.problem.position(plan), skipped)

    def solve(
        self, runner: Runner | None, guesses: Sequence[Start] = (), only_guesses: bool = False
    ) -> list[Solution]:
        """A solution for each of its own starts, which may be none, and for each guess."""
        first: list[Start] = []
        reserve: list[Start] = []
        if not (guesses and (only_guesses or self.options.starts == 0)):
            first, reserve = self.waves(self._default_starts(), self.options.seed)
        self.announce(len(first) + len(guesses), runner)
        solutions = [self.adopt(each) for each in run_starts([*first, *guesses], runner)]
        if reserve and self.agree(solutions[: len(first)]):
            return solutions
        self.announce(len(reserve), runner, "The first starts end apart, so more follow. They")
        solutions += map(self.adopt, run_starts(reserve, runner, "more starts"))
        return self.go_further(solutions, runner)

    def agree(self, solutions: Sequence[Solution]) -> bool:
        """Whether all of them converged, within the limits, to the same value."""
        values = [each.objective for each in solutions]
        rough = self.robust or is_large(self.logistics)
        close = TUNING.rough_agreement if rough else TUNING.agreement
        sound = all(each.feasible and each.converged for each in solutions)
        return sound and max(values) - min(values) <= close * abs(min(values))

    def announce(self, starts: int, runner: Runner | None, what: str = "The search") -> None:
        """Say how long so many starts will take, if that is long."""
        step, draws = self.recipe.integrator.step or math.inf, len(self.recipe.draws)
        work = self.spec.size * draws * self.logistics.days / step
        rounds = math.ceil(starts / (runner.workers if runner else 1))
        if (minutes := rounds * work * TUNING.seconds_a_species_step / 60) >= 1:
            log.info("%s should take %d to %d minutes.", what, minutes, math.ceil(3 * minutes))

    def waves(self, default: int, seed: int) -> tuple[list[Start], list[Start]]:
        """The starts to make at once, and those that are needed only if these do not agree.

        The first wave has every plan that `telling_plans` picks. A number of starts that the user
        asked for is made in full, as are the thesis's and those of a quick search.
        """
        options, logistics = self.options, self.logistics
        starts = self.own_starts(default if options.starts is None else options.starts, seed)
        in_full = options.starts is not None or options.quick or is_thesis_size(logistics)
        # Without a limit for each region there are more optima, and starts may agree on a poor one.
        if in_full or options.constraint == "none":
            return starts, []
        size = max(len(telling_plans(self.problem)), 2 if is_large(logistics) else 3)
        first = [start for start in starts if start.effort.method == self.methods[0]][:size]
        return first, [start for start in starts if start not in first]

    def _default_starts(self) -> int:
        workload = budget_for(self.logistics, self.options.quick)
        count = workload.robust_starts if self.robust else workload.starts
        if self.methods == ("slp",):
            return min(count, _MOST_LINEAR_STARTS)
        # Few groups have many local optima, and linear programs are cheap.
        return 2 * count if len(self.methods) > 1 and not self.options.quick else count

    def adopt(self, solution: Solution) -> Solution:
        """The same in the first method's variables and constraints."""
        if solution.method == self.methods[0]:
            return solution
        source, kept = self._problems[solution.method], self.problem.on_model
        converted = solution.in_units(lambda x: _carried(x, source, self.problem))
        # Of L-BFGS-B's floors and capacities, only whether it met them all still matters.
        missed = not (solution.error or (solution.constraints[kept:] <= 0).all())
        return replace(
            converted,
            constraints=solution.constraints[:kept],
            multipliers=solution.multipliers[:kept],
            error="No feasible point found" if missed else solution.error,
        )

    def multistart(self, solutions: Sequence[Solution]) -> MultiStart:
        problem = self.problem
        names = problem.variables.names() + (["smallest gain"] if problem.linear_variables else [])
        scale = problem.goal.objective_scale
        return MultiStart(tuple(solutions), problem.lower, problem.upper, scale, names)

    def _start(
        self, method: Method, x: np.ndarray, skipped: int = 0, prices: np.ndarray | None = None
    ) -> Start:
        passes = self._passes[method]
        *warm_ups, (recipe, effort) = passes[skipped:] or passes
        problem = self._problems[method]
        if prices is not None:
            prices = np.append(prices, np.zeros(len(problem.importance) - len(prices)))
        elif recipe.goal.even:  # at its optimum, the regions' multipliers add up to about 1
            scales, prices = problem.goal.scales, np.zeros(len(problem.names))
            prices[: len(scales)] = scales / problem.goal.sizes.sum()
        return Start(recipe, x, effort, prices, tuple(warm_ups))

    def go_further(self, solutions: list[Solution], runner: Runner | None) -> list[Solution]:
        """Of two methods, each goes on from the other's best plan."""
        if len(self.methods) == 1:
            return solutions
        chosen, starts = [], []
        for method, other in zip(self.methods, reversed(self.methods), strict=True):
            theirs = [n for n, s in enumerate(solutions) if s.method == other and s.feasible]
            if theirs:
                chosen.append(min(theirs, key=lambda n: solutions[n].objective))
                best = solutions[chosen[-1]]
                x = _carried(best.x, self.problem, self._problems[method])
                starts.append(self._start(method, x, -1, best.multipliers))
        for at, further in zip(chosen, run_starts(starts, runner, "going further"), strict=True):
            if further.feasible and further.objective < solutions[at].objective:
                solutions[at] = self.adopt(further).after(solutions[at])
        return solutions


def _burdens(model: Model, baseline: Plan) -> np.ndarray:
    """Each region's under the baseline, with no vaccine, and pro rata."""
    plans, measure = (
        (baseline, no_vaccine(model.logistics), pro_rata(model.logistics)),
        model.spec.fairness,
    )
    return np.array([model.run(plan, [measure])[measure][:, -1].mean(axis=0) for plan in plans])


def _carried(x: np.ndarray, source: AllocationProblem, target: AllocationProblem) -> np.ndarray:
    return x if source is target else target.position(source.plan(x), x[-1])
