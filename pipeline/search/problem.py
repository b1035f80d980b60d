"""Choosing a plan, as a problem for either local method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import LAST_DOSES_DAYS
from pipeline.model.counts import Counts
from pipeline.model.draws import Draws
from pipeline.model.measures import DEATHS
from pipeline.model.model import PLAN, Model
from pipeline.model.spec import ModelSpec
from pipeline.optimizer.problem import Linearisation, Method, Minimisation, WeighConstraints
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.plan import Plan
from pipeline.plans.variables import Doses, make_variables
from pipeline.runtime.defaults import ChannelName
from pipeline.search.dose_rows import dose_rows
from pipeline.search.goal import (
    EVEN_TIE_BREAK,
    Goal,
    NormalisedGoal,
    PlanMetrics,
    measures_to_judge,
    times_to_judge,
)
from pipeline.search.jacobian import ConstraintSlopes
from pipeline.search.share_limits import ShareLimits


@dataclass(frozen=True, eq=False)
class PlanRecipe:
    """All that a worker needs to build the problem of one pass."""

    spec: ModelSpec
    draws: Draws
    baseline: Plan
    goal: Goal
    channel: ChannelName
    method: Method
    integrator: Integrator
    smoothing: float = LAST_DOSES_DAYS
    capped: bool = False  # whether no group is sent more doses than it can take
    # What the model itself gave for a nearby plan's constraints, less what this one gave.
    corrections: np.ndarray | float = 0.0

    def problem(self) -> "AllocationProblem":
        return AllocationProblem(self)


class AllocationProblem(Minimisation):
    """x is the plan's variables and then, for an even goal, the smallest gain.

    The constraints are the goal's, which take a run to read. For L-BFGS-B the limits on doses
    follow them; linear programming has those as rows.
    """

    def __init__(self, recipe: PlanRecipe) -> None:
        spec, logistics, even = recipe.spec, recipe.spec.logistics, recipe.goal.even
        self.recipe, self.linear_variables = recipe, int(even)
        self.variables = make_variables(logistics, recipe.channel, recipe.method == "slp")
        self.lower = self._with_gain(self.variables.lower, 0)
        self.upper = self._with_gain(self.variables.upper, 1)
        self._measures = measures_to_judge(spec)
        self.times = times_to_judge(spec, recipe.integrator.long_steps)
        settings = recipe.integrator, recipe.draws, recipe.smoothing
        self._models = {name: Model(spec, name, *settings) for name in ("step", recipe.channel)}
        self.goal = goal = NormalisedGoal(spec, recipe.goal, self.run(recipe.baseline))

        # A region's part of the Lagrangian is in proportion to its burden, or else to its people.
        people = logistics.population.sum(axis=1) / logistics.population.sum()
        self.importance = people[goal.constraints.regions]
        self.importance[: goal.fair] = (goal.sizes / goal.sizes.sum())[: goal.fair]
        self.names, self.on_model = goal.constraints.names, len(goal.constraints)
        self._on_shares = None
        if isinstance(self.variables, Doses):
            caps = self._takeable(self.variables) if recipe.capped else None
            self.rows = dose_rows(self.variables, even, caps)
            self.sliver = self._with_gain(TUNING.sliver * self.variables.pro_rata(), 0)
            self.sums = 0 if recipe.capped else self.variables.group_count
        elif len((limits := ShareLimits(logistics, recipe.channel == "spline")).names):
            self._on_shares, self.names = limits, np.append(self.names, limits.names)
            self.importance = np.append(self.importance, limits.importance)

    def plan(self, x: np.ndarray) -> Plan:
        return self.variables.plan(self._split(x)[0])

    def position(self, plan: Plan, gain: float = 0.0) -> np.ndarray:
        return self._with_gain(self.variables.position(plan), gain)

    def run(self, plan: Plan | list[Plan], by: str | tuple[()] = ()) -> Counts:
        """Several plans must be step plans."""
        channel = plan.channel if isinstance(plan, Plan) else "step"
        return self._models[channel].run(plan, self._measures, self.times, by)

    def metrics(self, plan: Plan) -> PlanMetrics:
        return self.goal.metrics(self.run(plan))

    def values(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        own, gain = self._split(x)
        values = self.variables.values(own)
        return self._judge(self.metrics(self.variables.as_run(values)), values, gain)

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        return self._differentiate(x, weigh)[2:]

    def linearise(self, x: np.ndarray, multipliers: np.ndarray) -> Linearisation:
        run, metrics, value, constraints, gradient = self._differentiate(x, lambda *_: multipliers)
        if not (isinstance(self.variables, Doses) and self.on_model):
            no_rows = sparse.csr_array((len(constraints), len(x)))
            return Linearisation(value, constraints, gradient, no_rows)
        jacobian = self._jacobian(self._split(x)[0], run, metrics, multipliers, gradient)
        if self.linear_variables:
            by_gain = sparse.csr_array(self.goal.excess_by_gain[:, None])
            jacobian = sparse.hstack([jacobian, by_gain], "csr")
        return Linearisation(value, constraints, gradient, jacobian)

    def repair(self, x: np.ndarray) -> np.ndarray:
        own, gain = self._split(x)
        if self.recipe.capped and self.rows and isinstance(self.variables, Doses):
            # Caps may leave doses unused, so cutting every group down to its own breaks no supply.
            groups = self.variables.group_count
            totals, caps = self.rows.matrix[-groups:], self.rows.upper[-groups:]
            sent = totals @ x
            kept = np.divide(caps, sent, out=np.ones(groups), where=sent > caps)
            return self._with_gain(own * (kept @ totals)[: len(own)], gain)
        if self._on_shares and self.recipe.channel == "step":
            return self.position(Plan(self._on_shares.nearest(self.variables.values(own))), gain)
        return x

    def _split(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        return (x[:-1], float(x[-1])) if self.linear_variables else (x, 0.0)

    def _with_gain(self, own: np.ndarray, gain: float) -> np.ndarray:
        return np.append(own, gain) if self.linear_variables else own

    def _judge(self, at: PlanMetrics, values: np.ndarray, gain: float) -> tuple[float, np.ndarray]:
        constraints = self.goal.excess(at, gain) + self.recipe.corrections
        if self._on_shares:
            constraints = np.append(constraints, self._on_shares.constraints(values))
        return self.goal.value(at.objective, gain), constraints

    def _differentiate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[Counts, PlanMetrics, float, np.ndarray, np.ndarray]:
        (own, gain), goal = self._split(x), self.goal
        values = self.variables.values(own)
        run = self.run(self.variables.as_run(values), PLAN)
        metrics = goal.metrics(run)
        value, constraints = self._judge(metrics, values, gain)
        weights = weigh(value, constraints)
        on_goal, on_shares = weights[: self.on_model], weights[self.on_model :]

        shape = len(metrics.draw_weights), len(self.times), len(metrics.burdens)
        on = goal.constraints.weights(metrics.readings, on_goal, shape)
        on_objective = on.setdefault(self.recipe.spec.objective, np.zeros(shape))
        on_objective[:, -1] += goal.objective_weight * metrics.draw_weights[:, None]
        by_values = run.pull_back(on).plan
        if self._on_shares:
            by_values = by_values + self._on_shares.pull(values, on_shares)
        by_gain = float(on_goal @ goal.excess_by_gain) - (1 - EVEN_TIE_BREAK)
        gradient = self._with_gain(self.variables.pull(own, by_values), by_gain)
        return run, metrics, value, constraints, gradient

    @cached_property
    def _jacobian(self) -> ConstraintSlopes:
        assert isinstance(self.variables, Doses)
        return ConstraintSlopes(self.recipe.spec, self.variables, self.goal)

    def _takeable(self, doses: Doses) -> np.ndarray:
        """Doses that each group can surely take: its willing people, less those who die first."""
        model = self._models["step"]
        run = model.run(self.recipe.baseline, [DEATHS], [0, model.logistics.days], by_age=True)
        return doses.takeable(np.diff(run[DEATHS], axis=1)[:, 0].max(axis=0))
