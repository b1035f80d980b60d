"""From a scenario and options to a verified plan."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.draws import Draws
from pipeline.model.spec import ModelSpec
from pipeline.optimizer.multistart import Start
from pipeline.plans.plan import Plan
from pipeline.runtime.errors import ComputationError
from pipeline.search.campaigns import best_campaigns
from pipeline.search.options import SearchOptions, starts_from_steps
from pipeline.search.search import Search
from pipeline.search.verify import Verifier
from pipeline.tasks.runner import Runner


def best_plan(
    spec: ModelSpec,
    options: SearchOptions,
    draws: Draws | None = None,
    guesses: Sequence[Plan] = (),
    runner: Runner | None = None,
    reference: Plan | None = None,
) -> Plan:
    """The verified plan alone, for callers that search again and again.

    `guesses` may be plans for a scenario with other values; with any, `starts` may be 0.
    A `reference` step plan takes the baseline's place, and is the answer if nothing beats it.
    Without a `runner` everything runs here, and nothing is saved.

        options = SearchOptions(optimizer="slp", starts=0, engine="kernel", quick=True)
        plan = best_plan(scenario, options, draws, [last_plan])
    """
    return plan_of(Search(spec, options, draws, reference=reference), guesses, runner)


def plan_of(search: Search, guesses: Sequence[Plan] = (), runner: Runner | None = None) -> Plan:
    """As `best_plan`, for a search that is already posed."""
    if search.logistics.programme.campaigns:
        return best_campaigns(Verifier(search), guesses).plan
    solutions = search.solve(runner, [search.start_from(plan) for plan in guesses])
    return Verifier(search).conclude(solutions, runner).plan


def step_start(
    search: Search, runner: Runner | None, plan: Plan | None = None, starts: int | None = None
) -> list[Start]:
    """A spline's start at the best step plan, if it has one. That `plan` may be known already."""
    if not starts_from_steps(search.logistics, search.options):
        return []
    if plan is None:
        options = replace(search.options, channel="step", optimizer="slp", starts=starts)
        draws, loss = search.recipe.draws if search.robust else None, search.recipe.goal.loss
        steps = Search(search.spec, options, draws, 0.0 if loss is None else loss)
        try:
            plan = Verifier(steps).conclude(steps.solve(runner), runner).plan
        except ComputationError:  # the spline's own starts will say what cannot be met
            return []
    return [search.start_from(plan, same_scenario=True)]
