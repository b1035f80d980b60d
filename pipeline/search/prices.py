"""What the linear model at a plan says: how far from stationary it is, and what limits cost."""

from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.optimizer import slp
from pipeline.optimizer.problem import Solution
from pipeline.plans.plan import Plan
from pipeline.plans.variables import Doses
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import log
from pipeline.search.dose_rows import supply_units
from pipeline.search.problem import AllocationProblem
from pipeline.search.search import Search


@dataclass(frozen=True)
class Appraisal:
    """Prices are in the objective's units, and absent where the limits leave them undefined.

    `dose_prices` is by vaccine and then period: the worth of one more dose delivered then.
    """

    stationarity: float | None = None
    shadow_prices: dict[str, float] = field(default_factory=dict)
    dose_prices: dict[str, list[float]] = field(default_factory=dict)


def appraise(search: Search, plan: Plan, solution: Solution | None) -> Appraisal:
    """`solution` is None for the baseline. A verified plan stands even if this fails."""
    try:
        return _appraise(search, plan, solution)
    except ComputationError as error:
        log.warning("The plan's stationarity and prices could not be found. %s", error)
        return Appraisal()


def _appraise(search: Search, plan: Plan, solution: Solution | None) -> Appraisal:
    own, linear = search.problem, search.problem
    if search.recipe.method != "slp":
        linear = replace(search.recipe, channel="step", method="slp").problem()
    multipliers = solution.multipliers if solution else np.zeros_like(own.importance)
    gain = own.goal.smallest_gain(own.metrics(plan)) if own.linear_variables else 0.0
    x, on_model = linear.position(plan, max(gain, 0)), multipliers[: own.on_model]
    at = linear.linearise(x, on_model)
    if solution and plan.knots is not None:
        on_knots = own.linearise(solution.x, multipliers)
        predicted = slp.stationarity(own, solution.x, on_knots, multipliers)
    else:
        predicted = slp.stationarity(linear, x, at, on_model)
    stationarity = predicted / (abs(at.objective) or 1)
    # The baseline is on every region's limit, but a lone region's limit never costs anything.
    unlimited = own.on_model == own.goal.fair <= 1
    if not (solution.priced if solution else unlimited and not own.linear_variables):
        return Appraisal(stationarity)
    by_vaccine = _dose_prices(linear, x, at.gradient, plan).tolist()
    dose_prices = dict(zip(search.logistics.vaccines, by_vaccine, strict=True))
    return Appraisal(stationarity, shadow_prices(own, solution), dose_prices)


def shadow_prices(problem: AllocationProblem, solution: Solution | None) -> dict[str, float]:
    """The objective gained in all by allowing each region's burden to be 1 higher."""
    goal = problem.goal
    if not (solution and solution.priced and goal.fair) or problem.recipe.goal.even:
        return {}
    prices = solution.multipliers[: goal.fair] * goal.objective_scale / goal.scales
    prices[~goal.has_burden] = 0
    prices[prices < 1e-6] = 0  # what is left of a multiplier that was halved again and again
    return dict(zip(problem.recipe.spec.logistics.regions, prices.tolist(), strict=True))


def _dose_prices(
    problem: AllocationProblem, x: np.ndarray, gradient: np.ndarray, plan: Plan
) -> np.ndarray:
    doses, spec = problem.variables, problem.recipe.spec
    assert isinstance(doses, Doses) and problem.rows
    units, rise = supply_units(doses), np.zeros(len(problem.rows.lower))
    # An empty period gets enough to reach past the smallest groups, whose slopes are roughest.
    empty = spec.logistics.supply == 0
    more = np.where(empty, 0.25 / max(empty.sum(), 1), 1e-3 / empty.size)
    # With storage, each row counts all periods so far.
    rise[: len(units)] = (more.cumsum(axis=1) if spec.logistics.programme.storage else more).ravel()
    by_row = slp.row_prices(problem, x, gradient, rise)[: len(units)] / units
    prices = by_row.reshape(spec.logistics.supply.shape)
    if spec.logistics.programme.storage:
        prices = prices[:, ::-1].cumsum(axis=1)[:, ::-1]
    if plan.knots is not None:  # a spline shares one more dose as it shares the others
        by_dose = np.zeros(doses.shape)
        by_dose[doses.free] = gradient[: len(doses.people)] / doses.people
        prices = np.where(
            spec.logistics.supply > 0, -(by_dose * plan.shares).sum(axis=(2, 3)), prices
        )
    return prices * problem.goal.objective_scale + 0.0
