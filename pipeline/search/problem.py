"""Choosing a plan, as a problem for either local method."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import LAST_DOSES_DAYS
from pipeline.model.counts import Counts
from pipeline.model.draws import Draws
from pipeline.model.model import PLAN, Model
from pipeline.model.spec import ModelSpec
from pipeline.optimizer.problem import Linearisation, Method, Problem, WeighConstraints
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.plans.variables import Doses, make_variables
from pipeline.runtime.defaults import ChannelName
from pipeline.search.dose_rows import dose_rows
from pipeline.search.goal import EVEN_TIE_BREAK, Goal, Reading, Yardstick, risk_weights
from pipeline.search.jacobian import DeathRows, OccupancyRows
from pipeline.search.occupancy import Occupancy, Peaks
from pipeline.search.share_limits import ShareLimits

# Less than this part of what a group would get pro rata is not worth a delivery.
_SLIVER = 0.05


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
    corrections: np.ndarray | float = field(default=0.0)

    @property
    def logistics(self) -> Logistics:
        return self.spec.logistics

    def problem(self) -> "AllocationProblem":
        return AllocationProblem(self)


class _Evaluated(NamedTuple):
    run: Counts
    reading: Reading
    of_draws: np.ndarray  # each draw's weight in the objective
    peaks: Peaks


class AllocationProblem(Problem):
    """x is the plan's variables and then, for an even goal, the smallest gain.

    The constraints are the regions' limits on deaths, those on occupancy, and for L-BFGS-B the
    floors and capacities, which linear programming has as rows.
    """

    def __init__(self, recipe: PlanRecipe) -> None:
        spec, goal = recipe.spec, recipe.goal
        self.recipe = recipe
        self.occupancy = Occupancy(spec, len(recipe.draws), recipe.integrator.long_steps)
        self.variables = make_variables(spec.logistics, recipe.channel, recipe.method == "slp")
        self.linear_variables = int(goal.even)
        self.lower = np.append(self.variables.lower, [0] * goal.even)
        self.upper = np.append(self.variables.upper, [1] * goal.even)
        self._totals = list(dict.fromkeys(["deaths", spec.objective]))
        self._measures = self._totals + self.occupancy.measures
        settings = recipe.integrator, recipe.draws, recipe.smoothing
        self._models = {name: Model(spec, name, *settings) for name in ("step", recipe.channel)}
        self.yardstick = yardstick = Yardstick(goal, self.read(recipe.baseline))

        # Weighted so, each region's part of the Lagrangian is in proportion to its deaths.
        shares = yardstick.sizes / yardstick.sizes.sum()
        people = spec.logistics.population.sum(axis=1) / spec.logistics.population.sum()
        stretches = self.occupancy.stretches
        of_beds = people[self.occupancy.regions].repeat(stretches)
        self.importance = np.append(shares[: yardstick.regions], of_beds)
        self.names = [
            f"the limit on deaths in {r}" for r in spec.logistics.regions[: yardstick.regions]
        ]
        self.names += np.repeat(self.occupancy.names, stretches).tolist()
        self.on_model = len(self.names)  # the constraints that take a run to read
        self._limits = None
        if isinstance(self.variables, Doses):
            caps = self._takeable() if recipe.capped else None
            self.rows = dose_rows(self.variables, goal.even, caps)
            self.sliver = np.append(_SLIVER * self.variables.pro_rata(), [0] * goal.even)
            self.sums = 0 if recipe.capped else spec.logistics.population.size
        elif (limits := ShareLimits(spec.logistics, recipe.channel == "spline")).names:
            self._limits, self.names = limits, self.names + limits.names
            self.importance = np.append(self.importance, limits.importance)

    def plan(self, x: np.ndarray) -> Plan:
        return self.variables.plan(self._split(x)[0])

    def position(self, plan: Plan, gain: float = 0.0) -> np.ndarray:
        return np.append(self.variables.position(plan), [gain] * self.linear_variables)

    def read(self, plan: Plan) -> Reading:
        return self._evaluate(plan, ()).reading

    def peaks(self, plan: Plan) -> Peaks:
        return self._evaluate(plan, ()).peaks

    def values(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        own, gain = self._split(x)
        values = self.variables.values(own)
        return self._judge(self._evaluate(self.variables.as_run(values), ()), values, gain)

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        return self._differentiate(x, weigh)[1:]

    def linearise(self, x: np.ndarray, multipliers: np.ndarray) -> Linearisation:
        at, objective, constraints, gradient = self._differentiate(x, lambda *_: multipliers)
        if not (isinstance(self.variables, Doses) and self.on_model):
            return Linearisation(
                objective, constraints, gradient, sparse.csr_array((len(constraints), len(x)))
            )
        regions, own, blocks = self.yardstick.regions, self._split(x)[0], []
        if regions:
            known = self._known_slopes(multipliers, self._split(gradient)[0])
            blocks.append(self._death_rows(own, at.run, known))
        if self.occupancy.names:
            blocks.append(self._occupancy_rows(own, at.run, at.peaks, multipliers[regions:]))
        jacobian = sparse.vstack(blocks, "csr") if len(blocks) > 1 else blocks[0]
        if self.linear_variables:
            by_gain = np.append(self._excess_by_gain, np.zeros(len(constraints) - regions))
            jacobian = sparse.hstack([jacobian, sparse.csr_array(by_gain[:, None])], "csr")
        return Linearisation(objective, constraints, gradient, jacobian)

    def repair(self, x: np.ndarray) -> np.ndarray:
        (own, gain), variables = self._split(x), self.variables
        if self.recipe.capped and self.rows:
            # Caps may leave doses unused, so cutting every group down to its own breaks no supply.
            groups = self.recipe.logistics.population.size
            totals, caps = self.rows.matrix[-groups:], self.rows.upper[-groups:]
            kept = np.minimum(1, caps / np.maximum(totals @ x, 1e-300))
            return np.append(own * (kept @ totals)[: len(own)], x[len(own) :])
        if self._limits and self.recipe.channel == "step":
            return self.position(Plan(self._limits.nearest(variables.values(own))), gain)
        return x

    def _split(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        return (x[:-1], float(x[-1])) if self.linear_variables else (x, 0.0)

    def _evaluate(self, plan: Plan, by: str | tuple[()]) -> _Evaluated:
        run = self._models[plan.channel].run(plan, self._measures, self.occupancy.times, by)
        final = {measure: run[measure][:, -1] for measure in self._totals}
        objectives = final[self.recipe.spec.objective].sum(axis=1)
        of_draws, peaks = risk_weights(objectives, self.recipe.goal.risk), self.occupancy.peaks(run)
        deaths = final["deaths"].sum(axis=0) / len(objectives)
        reading = Reading(float(of_draws @ objectives), deaths, peaks.people.max(axis=1))
        return _Evaluated(run, reading, of_draws, peaks)

    def _judge(self, at: _Evaluated, values: np.ndarray, gain: float) -> tuple[float, np.ndarray]:
        constraints = self.yardstick.excess(at.reading.deaths, gain)
        if self.occupancy.names:
            constraints = np.append(constraints, self.occupancy.excess(at.peaks.people))
        constraints += self.recipe.corrections
        if self._limits:
            constraints = np.append(constraints, self._limits.constraints(values))
        return self.yardstick.value(at.reading.objective, gain), constraints

    def _differentiate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[_Evaluated, float, np.ndarray, np.ndarray]:
        (own, gain), yardstick, regions = self._split(x), self.yardstick, self.yardstick.regions
        values = self.variables.values(own)
        at = self._evaluate(self.variables.as_run(values), PLAN)
        objective, constraints = self._judge(at, values, gain)
        weights = weigh(objective, constraints)

        on_beds = weights[regions : self.on_model].reshape(at.peaks.people.shape)
        on = dict(self.occupancy.weights(at.peaks, on_beds))
        shape = (len(at.of_draws), len(self.occupancy.times), len(at.reading.deaths))
        on |= {measure: np.zeros(shape) for measure in self._totals}
        on[self.recipe.spec.objective][:, -1] = yardstick.objective_weight * at.of_draws[:, None]
        if regions:
            on["deaths"][:, -1] += weights[:regions] / yardstick.death_scales / shape[0]
        by_values = at.run.pull_back(on).plan
        if self._limits:
            by_values = by_values + self._limits.pull(values, weights[self.on_model :])
        gradient = self.variables.pull(own, by_values)
        if self.linear_variables:
            by_gain = weights[:regions] @ self._excess_by_gain - (1 - EVEN_TIE_BREAK)
            gradient = np.append(gradient, by_gain)
        return at, objective, constraints, gradient

    @property
    def _excess_by_gain(self) -> np.ndarray:
        return self.yardstick.baseline.deaths / self.yardstick.death_scales

    @cached_property
    def _death_rows(self) -> DeathRows:
        assert isinstance(self.variables, Doses)
        return DeathRows(self.variables, self.yardstick, self.recipe.spec.cross_border)

    @cached_property
    def _occupancy_rows(self) -> OccupancyRows:
        assert isinstance(self.variables, Doses)
        return OccupancyRows(self.variables, self.occupancy)

    def _known_slopes(
        self, multipliers: np.ndarray, gradient: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Weights on the regions' deaths, with the gradient, if that is of nothing else."""
        yardstick, goal = self.yardstick, self.recipe.goal
        plain = self.recipe.spec.objective == "deaths" and goal.risk == "mean"
        if not plain or goal.even or multipliers[yardstick.regions :].any():
            return None
        of_limits = multipliers[: yardstick.regions] / yardstick.death_scales
        return yardstick.objective_weight + of_limits, gradient

    def _takeable(self) -> np.ndarray:
        """Doses that each group can surely take: its willing people, less those who die first."""
        model = self._models["step"]
        run = model.run(self.recipe.baseline, ["deaths"], [0, model.logistics.days], by_age=True)
        dead = np.diff(run["deaths"], axis=1)[:, 0].max(axis=0)
        assert isinstance(self.variables, Doses)
        return self.variables.takeable(dead)
