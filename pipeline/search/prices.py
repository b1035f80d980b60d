"""What the linear model at a plan says: how far from stationary it is, and what limits cost."""

from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.optimizer import slp
from pipeline.optimizer.problem import Solution
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.supply import periods_kept, supply_rows
from pipeline.plans.variables import Doses
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import log
from pipeline.runtime.wording import NOBODY
from pipeline.search.dose_rows import row_units
from pipeline.search.problem import AllocationProblem
from pipeline.search.search import Search


@dataclass(frozen=True)
class Appraisal:
    """Prices are in the objective's units, and absent where the limits leave them undefined.

    `dose_prices` is by vaccine and then period: the worth of one more dose delivered then.
    `budget_prices` has the worth of one more unit of money in each budget.
    """

    stationarity: float | None = None
    shadow_prices: dict[str, float] = field(default_factory=dict)
    dose_prices: dict[str, list[float]] = field(default_factory=dict)
    budget_prices: list[float] = field(default_factory=list)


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
    budget_prices = []
    if budgets := len(search.logistics.programme.budget):
        by_budget = _row_prices(linear, x, at.gradient, "budget", np.full(budgets, 1e-3))
        budget_prices = np.maximum(by_budget, 0).tolist()
    return Appraisal(stationarity, shadow_prices(own, solution), dose_prices, budget_prices)


def shadow_prices(problem: AllocationProblem, solution: Solution | None) -> dict[str, float]:
    """The objective gained in all by allowing each region's burden to be 1 higher."""
    goal = problem.goal
    if not (solution and solution.priced and goal.fair) or problem.recipe.goal.even:
        return {}
    prices = solution.multipliers[: goal.fair] * goal.objective_scale / goal.scales
    prices[~goal.has_burden] = 0
    prices[prices < 1e-6] = 0  # what is left of a multiplier that was halved again and again
    return dict(zip(problem.recipe.spec.logistics.regions, prices.tolist(), strict=True))


def _row_prices(
    problem: AllocationProblem, x: np.ndarray, gradient: np.ndarray, kind: str, rise: np.ndarray
) -> np.ndarray:
    """For the rows of one kind, the objective gained by one more dose or unit of money."""
    assert isinstance(problem.variables, Doses) and problem.rows
    kinds, units = row_units(problem.variables)
    own, rises = np.flatnonzero(kinds == kind), np.zeros(len(problem.rows.lower))
    rises[own] = rise
    by_row = slp.row_prices(problem, x, gradient, rises)[own] / units[own]
    return by_row * problem.goal.objective_scale + 0.0


def _dose_prices(
    problem: AllocationProblem, x: np.ndarray, gradient: np.ndarray, plan: Plan
) -> np.ndarray:
    doses, logistics = problem.variables, problem.recipe.spec.logistics
    assert isinstance(doses, Doses)
    # An empty period gets enough to reach past the smallest groups, whose slopes are roughest.
    empty, stocks = logistics.supply == 0, supply_rows(logistics)
    more = np.where(empty, 0.25 / max(empty.sum(), 1), 1e-3 / empty.size)
    rise = np.concatenate([rows.per_delivery @ more[rows.stock.owner] for rows in stocks])
    by_row, prices = _row_prices(problem, x, gradient, "supply", rise), np.zeros(empty.shape)
    for rows in stocks:
        own, by_row = np.split(by_row, [len(rows.runs)])
        prices[list(rows.stock.vaccines)] = own @ rows.per_delivery
    by_dose = np.zeros(doses.shape)
    by_dose[doses.free] = gradient[: len(doses.people)] / doses.people
    best_use = -by_dose.min(axis=(2, 3)) * problem.goal.objective_scale
    prices = _within_shelf_life(logistics, plan, prices, best_use)
    if plan.knots is not None:  # a spline shares one more dose as it shares the others
        shared = -(by_dose * plan.shares).sum(axis=(2, 3)) * problem.goal.objective_scale
        prices = np.where(empty, prices, shared)
    return prices + 0.0


def _within_shelf_life(
    logistics: Logistics, plan: Plan, prices: np.ndarray, best_use: np.ndarray
) -> np.ndarray:
    """One row covers a whole gap between deliveries, so its price is that of the gap's best period.

    A dose that arrives while none are given is worth no more than its `best_use` while it keeps,
    or than a dose in the next period with doses, if it keeps until then.
    """
    capped, vaccines = prices.copy(), logistics.programme.vaccines
    for stock in logistics.programme.stocks:
        own, kept = list(stock.vaccines), periods_kept(logistics, stock)
        if not 0 < kept < logistics.periods or any(vaccines[at].second for at in own):
            continue
        in_use = stock.of(planned_doses(logistics, plan)).sum(axis=(1, 2)) > NOBODY
        worth = (1 - stock.wastage) * np.maximum(best_use[own].max(axis=0), 0)
        for period in np.flatnonzero(~in_use).tolist():
            most = 0.0
            for later in range(period, min(period + kept + 1, logistics.periods)):
                most = max(most, prices[stock.owner, later] if in_use[later] else worth[later])
                if in_use[later]:
                    break
            capped[own, period] = min(prices[stock.owner, period], most)
    return capped
