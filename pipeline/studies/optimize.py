"""Which plan is best?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import horizon_warnings, limits_broken
from pipeline.optimizer.tuning import TUNING
from pipeline.plans.ledger import left_for_being_late
from pipeline.plans.plan import Plan, planned_doses
from pipeline.results.optimum import OptimizeResult
from pipeline.runtime.defaults import (
    SEED,
    ConstraintName,
    EngineName,
    OptimizerName,
    Risk,
    SearchChannel,
)
from pipeline.runtime.progress import activity, log
from pipeline.runtime.wording import joined
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.search.effort import budget_for
from pipeline.search.find import step_start
from pipeline.search.options import SearchOptions
from pipeline.search.prices import Appraisal, appraise
from pipeline.search.search import Search
from pipeline.search.verify import Verified, Verifier
from pipeline.studies.priority import find_order
from pipeline.studies.uncertainty import score_under_uncertainty, search_cases
from pipeline.tasks.runner import Runner

# Less than this part of the supply is not worth a warning.
_FEW_DOSES = 1e-3


@activity("Searching for a plan")
def optimize(
    scenario: ScenarioSource,
    *,
    constraint: ConstraintName = "pareto",
    channel: SearchChannel = "step",
    optimizer: OptimizerName = "auto",
    starts: int | None = None,
    gradients: int | None = None,
    robust: Risk | None = None,
    samples: int | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> OptimizeResult:
    """Find the plan that minimises the scenario's objective, within its limits.

    Args:
        scenario: A TOML file, a bundled name, or a loaded scenario.
        constraint: "pareto" lets no region have more deaths than under the baseline. "even" makes
            the smallest relative gain of any region as large as it can be. "none" asks neither.
        channel: "step" fixes the plan within each period; "spline" lets it change smoothly;
            "priority" looks for the best order of ages, which the result has as `tiers`.
        optimizer: "slp" (linear programs), "lbfgsb", or "auto" to choose or combine them by size.
        starts: How many local searches to make. The default depends on the scenario's size.
        gradients: The most gradients that each start may take.
        robust: Minimise the "mean", or the "cvar" (the mean of the worst tenth), over parameter
            sets drawn from the [uncertainty] table. Limits then hold in expectation.
        samples: How many such sets.
        engine: What integrates the model: "auto", "amici" or "kernel".
        seed: The same seed gives the same plan, for any `jobs`.
        jobs: Cores to use; all by default.
        scheduler: The address of a Dask scheduler to send the starts to.
        overrides: Scenario values to change, by dotted key.

    Example:
        best = optimize("huth", constraint="even")
        best.deaths, best.dose_prices["mrna"]
    """
    scenario = load_scenario(scenario, overrides)
    options = SearchOptions(
        constraint, channel, optimizer, starts, gradients, robust, samples, engine, seed
    )
    with Runner(jobs, scheduler) as runner:
        result = find_plan(scenario, options, runner)
        if scenario.uncertainty:
            before, after = score_under_uncertainty(scenario, [result.plan], engine, seed, runner)
            result = replace(result, uncertainty=after, baseline_uncertainty=before)
    for warning in result.warnings:
        log.warning("%s", warning)
    return result


def find_plan(
    scenario: Scenario,
    options: SearchOptions,
    runner: Runner,
    guesses: Sequence[Plan] = (),
    step_plan: Plan | None = None,
) -> OptimizeResult:
    """`guesses` are further starts. A spline search may begin at `step_plan`, if it is known."""
    draws = None
    if options.robust:
        sets = budget_for(scenario, options.quick).sets
        draws = search_cases(
            scenario, sets if options.samples is None else options.samples, options.seed
        )
    if options.channel == "priority":
        return find_order(scenario, options, draws)
    search = Search(compile_scenario(scenario), options, draws)
    return result_of(scenario, search, runner, guesses, step_plan)


def result_of(
    scenario: Scenario,
    search: Search,
    runner: Runner,
    guesses: Sequence[Plan] = (),
    step_plan: Plan | None = None,
) -> OptimizeResult:
    """As `find_plan`, for a search that is already posed."""
    if scenario.programme.campaigns:
        from pipeline.studies.campaigns import find_campaigns  # which loads pandas

        return find_campaigns(scenario, search, runner, guesses)
    options = search.options
    from_steps = step_start(search, runner, step_plan, options.starts)
    guessed = [search.start_from(plan, same_scenario=True) for plan in guesses]
    solutions = search.solve(runner, from_steps + guessed, only_guesses=bool(from_steps))
    verifier = Verifier(search)
    found = verifier.conclude(solutions, runner, polish=not options.quick)
    outcome, baseline = verifier.outcome(found.plan), verifier.outcome(search.baseline)
    appraisal = appraise(search, found.plan, found.solution)
    multistart = search.multistart(found.solutions)
    stalled = found.converged and (appraisal.stationarity or 0) > TUNING.stationary
    warnings = _of_search(found, appraisal, stalled)
    warnings += _of_plan(verifier, found)
    return OptimizeResult(
        **outcome.to_json(),
        scenario=scenario,
        plan=found.plan,
        baseline=baseline,
        constraint=options.constraint,
        channel=options.channel,
        robust=options.robust,
        starts=_totals(search, found),
        failed_starts=multistart.failed,
        warnings=(*horizon_warnings(scenario, outcome, baseline), *warnings),
        multistart=multistart,
        optimizer="+".join(search.methods),
        converged=found.converged and not stalled,
        **vars(appraisal),
    )


def _totals(search: Search, found: Verified) -> tuple[float, ...]:
    """Each start's deaths. The search's small error at the best plan is taken out of them all."""
    problem, ranked = search.problem, search.multistart(found.solutions).ranked
    goal = search.recipe.goal
    if plain := search.spec.objective == "deaths" and goal.risk == "mean" and not goal.even:
        totals = [solution.objective * problem.goal.objective_scale for solution in ranked]
    else:
        totals = [problem.metrics(problem.plan(each.x)).deaths for each in ranked]
    if not totals or not totals[0] or (found.solution is None and not plain):
        return tuple(totals)
    return tuple(found.metrics.deaths * (total / totals[0]) for total in totals)


def _of_search(found: Verified, appraisal: Appraisal, stalled: bool) -> list[str]:
    warnings = []
    if found.solution is None:
        warnings.append("No start found a better plan than the baseline, so this is the baseline.")
    if found.refusal:
        warnings.append(found.refusal)
    elif not found.converged:
        warnings.append(
            "The search has not converged: its best start stopped at the limit on gradients. The "
            "plan keeps to every limit, but more gradients may find a better one, and its prices "
            "are rough."
        )
    if stalled:
        warnings.append(
            "The search has not converged: its steps became too small to go on, though a longer "
            f"one still promises {appraisal.stationarity:.1%}. The plan keeps to every limit, but "
            "more starts may find a better one, and its prices are rough."
        )
    if found.solution and not found.solution.priced:
        warnings.append("The limits leave almost no room, so doses and regions have no prices.")
    if failed := [solution for solution in found.solutions if not solution.feasible]:
        causes = sorted({solution.error or "no feasible point was found" for solution in failed})
        warnings.append(
            f"{len(failed)} of {len(found.solutions)} starts failed: {'; '.join(causes)}"
        )
    return warnings


def _of_plan(verifier: Verifier, found: Verified) -> list[str]:
    search, baseline, warnings = verifier.search, verifier.baseline, []
    if found.metrics.objective > baseline.metrics.objective and baseline.broken:
        warnings.append(
            "The plan does worse than the baseline, which is no option: it breaks "
            f"{joined(baseline.broken, 12)}."
        )
    late = left_for_being_late(search.logistics, planned_doses(search.logistics, found.plan))
    if found.solution and late > _FEW_DOSES * search.logistics.supply.sum():
        warnings.append(
            f"The plan leaves {late:,.0f} doses of its last periods ungiven, only because they "
            "would take effect after the horizon. Give them anyway, or plan for longer."
        )
    if search.robust and (
        over := limits_broken(search.spec, found.plan, verifier.outcome(found.plan))
    ):
        warnings.append(
            "A robust plan holds the expected peak within its limit. At the scenario's own values "
            f"this one breaks {joined(over)}."
        )
    return warnings
