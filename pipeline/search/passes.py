"""The passes of one start: cheaper versions of the model first, and the model itself last."""

import math
from dataclasses import replace

from pipeline.engines.simulator import Integrator
from pipeline.model.blocks import LAST_DOSES_DAYS
from pipeline.model.steps import search_integrator
from pipeline.optimizer.problem import Effort
from pipeline.optimizer.tuning import TUNING
from pipeline.search.effort import budget_for, is_large, is_thesis_size, stays_on_long_steps
from pipeline.search.options import SearchOptions
from pipeline.search.problem import PlanRecipe

Pass = tuple[PlanRecipe, Effort]


def passes_for(recipe: PlanRecipe, options: SearchOptions) -> list[Pass]:
    """`recipe` is that of the model itself."""
    budget = budget_for(recipe.spec.logistics, options.quick)
    if recipe.method == "slp":
        return _linear_passes(recipe, options.gradients or budget.programs, options.quick)
    return _smoothed_passes(recipe, options, options.gradients or budget.gradients)


def on_long_steps(recipe: PlanRecipe, days: float = TUNING.long_step_days) -> PlanRecipe:
    """Only the kernel has them. A short horizon still gets twenty steps."""
    if recipe.integrator.engine != "kernel":
        return recipe
    step = min(days, recipe.spec.logistics.days / 20)
    return replace(recipe, integrator=Integrator("kernel", step, long_steps=True))


def _linear_passes(recipe: PlanRecipe, gradients: int, quick: bool) -> list[Pass]:
    """The objective bends sharply where a group runs out of people to vaccinate.

    The first pass stays short of every such bend, and so moves freely. The second crosses them:
    sending a group more than it can take ends its queue early.
    """
    logistics, rough, tolerance = recipe.spec.logistics, on_long_steps(recipe), TUNING.tolerance
    third = Effort(
        math.ceil(gradients / 3), method="slp", margin=TUNING.margin, tolerance=tolerance
    )
    capped, second = replace(rough, capped=True), replace(third, move=0.005)
    last = replace(third, move=0.002, tidying=0 if quick else TUNING.tidying_gradients)
    # Where gradients are slow it stops early, as the steps after closing slivers gain the rest.
    brief = replace(last, move=0.001, tolerance=8 * tolerance)
    if logistics.programme.stops_at_willing:  # no plan may cross a bend
        first = replace(third, gradients=2 * third.gradients, move=0.03, tolerance=2 * tolerance)
        return [(capped, first), (rough if stays_on_long_steps(logistics) else recipe, brief)]
    if is_large(logistics):
        second, last = replace(second, tolerance=3 * tolerance), brief
    elif not logistics.programme.sends_all_supply:
        last = replace(last, tolerance=3 * tolerance)
    else:  # a sample of parameter sets is itself far less exact than either of these
        last = replace(
            last, tolerance=TUNING.small_tolerance * (10 if len(recipe.draws) > 1 else 1)
        )
    return [(capped, replace(third, tolerance=tolerance / 4)), (rough, second), (recipe, last)]


def _smoothed_passes(recipe: PlanRecipe, options: SearchOptions, gradients: int) -> list[Pass]:
    """L-BFGS-B needs those bends smoothed: a group's last doses trail over more days."""

    def smoothed(days: float) -> PlanRecipe:
        where = recipe.spec, recipe.baseline, options.engine, recipe.draws, days
        return replace(recipe, integrator=search_integrator(*where), smoothing=days)

    if is_thesis_size(recipe.spec.logistics):
        whole = Effort(gradients, round_gradients=max(gradients // 6, 30), margin=TUNING.margin)
        if recipe.channel == "step":
            return [(smoothed(0.5), replace(whole, tolerance=1e-7)), (recipe, whole)]
        # Smoothing would drive a spline's knots to where the logistic function is flat. Long steps
        # pay only under limits on deaths, whose multipliers take many rounds to find.
        if recipe.integrator.engine != "kernel" or recipe.goal.loss is None:
            return [(recipe, whole)]
        rough = on_long_steps(recipe, TUNING.long_step_days / 2)
        return [(rough, replace(whole, tolerance=1e-8)), (recipe, whole)]
    # Each pass is three times as sharp and as strict as the one before, at half the gradients.
    passes = []
    for number in range(4):
        small_and_last = number == 3 and not is_large(recipe.spec.logistics)
        allowed = math.ceil(gradients / (3 if small_and_last else 2 ** (number + 1)))
        effort = Effort(
            allowed, max(allowed // (7 - number), 15), margin=TUNING.margin, penalty=4 * 3**number
        )
        days = LAST_DOSES_DAYS * 3 ** (3 - number)
        passes.append((smoothed(days) if number < 3 else recipe, effort))
    return passes
