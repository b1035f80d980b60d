"""The passes of one start: cheaper versions of the model first, and the model itself last."""

import math
from dataclasses import replace

from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import LAST_DOSES_DAYS
from pipeline.model.steps import search_integrator
from pipeline.optimizer.problem import Effort
from pipeline.search.effort import budget_for, is_large, is_thesis_size
from pipeline.search.options import SearchOptions
from pipeline.search.problem import PlanRecipe

Pass = tuple[PlanRecipe, Effort]

# How far inside its limits a search aims, as a part of each.
MARGIN = 1e-5
LONG_STEP_DAYS = 2.0
# Linear programming has converged when its steps promise less than this part of the objective.
TOLERANCE, SMALL_TOLERANCE = 2e-5, 1e-6
_TIDYING_GRADIENTS = 8


def passes_for(recipe: PlanRecipe, options: SearchOptions) -> list[Pass]:
    """`recipe` is that of the model itself."""
    budget = budget_for(recipe.logistics, options.quick)
    if recipe.method == "slp":
        return _linear_passes(recipe, options.gradients or budget.programs, options.quick)
    return _smoothed_passes(recipe, options, options.gradients or budget.gradients)


def _linear_passes(recipe: PlanRecipe, gradients: int, quick: bool) -> list[Pass]:
    """The objective bends sharply where a group runs out of people to vaccinate.

    The first pass stays short of every such bend, and so moves freely. The second crosses them:
    sending a group more than it can take ends its queue early.
    """
    spec, rough = recipe.spec, recipe
    if recipe.integrator.engine == "kernel":
        step = min(LONG_STEP_DAYS, spec.logistics.days / 20)
        rough = replace(recipe, integrator=Integrator("kernel", step, long_steps=True))
    third = Effort(math.ceil(gradients / 3), method="slp", margin=MARGIN, tolerance=TOLERANCE)
    capped, second = replace(rough, capped=True), replace(third, move=0.005)
    last = replace(third, move=0.002, tidying=0 if quick else _TIDYING_GRADIENTS)
    # Where gradients are dear: the steps that follow the closing of slivers gain the rest.
    brief = replace(last, move=0.001, tolerance=8 * TOLERANCE)
    if (
        spec.logistics.programme.stops_at_willing
    ):  # no plan may cross them, so little is left for the finish
        first = replace(third, gradients=2 * third.gradients, move=0.03, tolerance=2 * TOLERANCE)
        return [(capped, first), (recipe, brief)]
    if is_large(spec.logistics):
        second, last = replace(second, tolerance=3 * TOLERANCE), brief
    elif not spec.logistics.programme.sends_all_supply:
        last = replace(last, tolerance=3 * TOLERANCE)
    else:  # a sample of parameter sets is itself far less exact than either of these
        last = replace(last, tolerance=SMALL_TOLERANCE * (10 if len(recipe.draws) > 1 else 1))
    return [(capped, replace(third, tolerance=TOLERANCE / 4)), (rough, second), (recipe, last)]


def _smoothed_passes(recipe: PlanRecipe, options: SearchOptions, gradients: int) -> list[Pass]:
    """L-BFGS-B needs those bends smoothed: a group's last doses trail over more days."""

    def smoothed(days: float) -> PlanRecipe:
        where = recipe.spec, recipe.baseline, options.engine, recipe.draws, days
        return replace(recipe, integrator=search_integrator(*where), smoothing=days)

    if is_thesis_size(recipe.logistics):
        whole = Effort(gradients, round_gradients=max(gradients // 6, 30), margin=MARGIN)
        if recipe.channel == "step":
            return [(smoothed(0.5), replace(whole, tolerance=1e-7)), (recipe, whole)]
        # Smoothing would drive a spline's knots to where the logistic function is flat. Long steps
        # pay only under limits on deaths, whose multipliers take many rounds to find.
        if recipe.integrator.engine != "kernel" or recipe.goal.loss is None:
            return [(recipe, whole)]
        step = min(LONG_STEP_DAYS / 2, recipe.logistics.days / 20)
        rough = replace(recipe, integrator=Integrator("kernel", step, long_steps=True))
        return [(rough, replace(whole, tolerance=1e-8)), (recipe, whole)]
    # Each pass is three times as sharp and as strict as the one before, at half the gradients.
    passes = []
    for number in range(4):
        small_and_last = number == 3 and not is_large(recipe.logistics)
        allowed = math.ceil(gradients / (3 if small_and_last else 2 ** (number + 1)))
        effort = Effort(
            allowed, max(allowed // (7 - number), 15), margin=MARGIN, penalty=4 * 3**number
        )
        days = LAST_DOSES_DAYS * 3 ** (3 - number)
        passes.append((smoothed(days) if number < 3 else recipe, effort))
    return passes
