"""Where the starts of a search begin."""

import numpy as np

from pipeline.optimizer.multistart import start_generators
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import named_plan, pro_rata_shares
from pipeline.plans.variables import Doses, TwoGroups
from pipeline.search.effort import is_large
from pipeline.search.problem import AllocationProblem


def telling_plans(problem: AllocationProblem) -> list[Plan]:
    """Plans that tend to lead to different optima: each strategy, and each region put first.

    L-BFGS-B on two groups has none, as the thesis's own starts are all random.
    """
    variables, logistics = problem.variables, problem.recipe.spec.logistics
    if isinstance(variables, TwoGroups):
        return []
    others = [name for name in logistics.programme.strategies if name != logistics.baseline]
    plans = [problem.recipe.baseline, *(named_plan(logistics, name) for name in others)]
    if isinstance(variables, Doses) and len(logistics.regions) > 1 and not is_large(logistics):
        plans += _one_region_first(logistics)
    return plans


def start_points(problem: AllocationProblem, count: int, seed: int) -> list[np.ndarray]:
    """The telling plans, and then random ones."""
    variables, rules = problem.variables, telling_plans(problem)
    return [
        problem.position(rules[number])
        if number < len(rules)
        else np.append(variables.random(generator), np.zeros(problem.linear_variables))
        for number, generator in enumerate(start_generators(seed, count))
    ]


def _one_region_first(logistics: Logistics) -> list[Plan]:
    """Stopping one region's epidemic outright can be best, and random plans seldom lead there."""
    plans, people = [], logistics.population.sum(axis=1)
    for region in np.argsort(-people, kind="stable")[: TUNING.favoured_regions]:
        favour = np.where(np.arange(len(people)) == region, 1, 0.02) / people
        shares = pro_rata_shares(logistics) * favour[:, None]
        plans.append(Plan(shares / shares.sum(axis=(2, 3), keepdims=True)))
    return plans
