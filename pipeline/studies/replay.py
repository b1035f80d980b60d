"""What would our plans have done on the reports that really came in?"""

import datetime
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.fitting.problem import FitOptions
from pipeline.fitting.reports import Reports
from pipeline.model.measures import DEATHS, PENDING_DEATHS
from pipeline.plans.plan import Plan
from pipeline.plans.programme import BY_CASES
from pipeline.plans.strategies import named_plan, no_vaccine
from pipeline.plans.supply import most_doses
from pipeline.posing.fitted import load_to_fit
from pipeline.results.replay import GIVEN, HINDSIGHT, ONCE, PLANNED, Replayed, ReplayResult
from pipeline.runtime.defaults import REPLAY_DAYS, REPLAY_DRAWS, SEED, ConstraintName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import activity, log, quietly
from pipeline.runtime.wording import amount, on_day
from pipeline.scenario.fit import settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.recent_reports import series_of_cases
from pipeline.scenario.reports import load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.search.find import best_plan
from pipeline.search.options import SearchOptions
from pipeline.studies.compare import rules_of
from pipeline.studies.direct_score import direct_score
from pipeline.studies.fit import Data, check_options, day_of, run_fit, sources_of
from pipeline.studies.replay_planners import CasesPlanner, FittingPlanner, ReportingWorld
from pipeline.studies.revising import Rollout
from pipeline.tasks.runner import Runner

_SCORE_DAYS = 7
# A revision is not worth making for less than this part of the supply.
_FEW_DOSES = 1e-3


@activity("Replaying")
def replay(
    scenario: ScenarioSource,
    start: datetime.date | str | int,
    every: float = REPLAY_DAYS,
    *,
    data: Data = None,
    constraint: ConstraintName = "pareto",
    samples: int = REPLAY_DRAWS,
    gradients: int | None = None,
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> ReplayResult:
    """Plan from past reports as they arrived, and score those plans and the rules in hindsight.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario, with a [fit] table.
        start: The date, or day, of the first plan. It knows only the reports that end before it.
        every: Days between one plan and the next. With more than are left, there is one plan.
        data: The reports, in place of `fit.data`; see `fit`.
        constraint: That of every plan; see `optimize` and `update`.
        samples: The futures that each fit draws.
        gradients, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        result = pipeline.replay("outbreak", "2027-04-05", constraint="none")
        result.change["planned"]["model"]
    """
    check_options(samples=samples, seed=seed)
    options = SearchOptions(constraint, gradients=gradients, seed=seed)
    if not every >= 1:
        raise InputError.about(f"`every` is {every:g}; it must be at least 1 day.")
    given = load_to_fit(scenario, overrides)
    first_day = day_of(start, given, "start")
    with Runner(jobs, scheduler) as runner:
        past = Past(given, data, first_day)
        result = run_replay(past, past.fitted(runner), every, options, samples, runner)
    for warning in result.warnings:
        log.warning("%s", warning)
    return result


class Past:
    """A scenario cut off at its last report, with the doses really given up to then."""

    def __init__(self, given: Scenario, data: Data, first_day: float) -> None:
        self.data, self.first_day, self.series = data, first_day, settings_of(given).series
        self.sources = sources_of(given, data)
        self.reports = load_reports(given, self.series, self.sources, given.days)[0]
        first, last = self.reports.to_day.min(), float(self.reports.to_day.max())
        if not first <= first_day < last:
            raise InputError.about(
                f"`start` is {on_day(first_day, given.start)}. A replay needs reports before and "
                f"after it, so it must be {on_day(first, given.start)} to "
                f"{on_day(last - 1, given.start)}."
            )
        for name in {PLANNED, ONCE, HINDSIGHT, GIVEN} & set(given.programme.strategies):
            raise InputError(f'A replay has a row "{name}" of its own; rename that strategy.')
        self.scenario = load_scenario(given, {"days": last, "history.until": last})
        self.warnings = []
        recorded = given.history.edges[-1] if given.history else 0.0
        if given.doses_per_day.sum(axis=0) @ np.diff(given.boundaries.clip(recorded, last)) >= 1:
            self.warnings.append(
                f"No doses are recorded from {on_day(recorded, given.start)} on, so the replay "
                "takes it that none were really given. If some were, give them in [history]."
            )
        if most_doses(load_scenario(self.scenario, {"history.until": first_day})).max() < 1:
            raise InputError.about(
                f"`start` is {on_day(first_day, given.start)}, but there are no doses to plan from "
                f"then to the last report, of {on_day(last - 1, given.start)}."
            )

    def fitted(self, runner: Runner) -> Scenario:
        """The world: a plain walk's fit to all the reports. It is the same for every seed."""
        walking = load_scenario(self.scenario, {"fit.response": False})
        with quietly():
            fit = run_fit(walking, self.data, FitOptions(draws=2, engine="kernel"), runner)
        self.warnings += [f"In the fit to all reports: {each}" for each in fit.warnings]
        return load_scenario(fit.scenario, {"uncertainty": {}})


def run_replay(
    past: Past,
    truth: Scenario,
    every: float,
    options: SearchOptions,
    samples: int,
    runner: Runner,
) -> ReplayResult:
    """`truth` is the world, with the doses really given as its history."""
    first = load_scenario(truth, {"history.until": past.first_day})
    options = replace(options, optimizer="slp", engine="kernel", starts=1, quick=True)
    planner = FittingPlanner(past.scenario, past.data, options, samples, runner)
    days = np.arange(past.first_day, past.reports.to_day.max() - 1e-9, every).tolist()
    ways: dict[str, tuple[Rollout, Plan]] = {}
    for name, each in ((PLANNED, planner), (BY_CASES, CasesPlanner(past.scenario, past.sources))):
        world = ReportingWorld(first, truth, past.series)
        ways[name] = world, _carry_out(world, each, days)
    if len(planner.days) > 1:
        ways[ONCE] = Rollout(first), planner.first_plan
    for rule in rules_of(first):
        ways.setdefault(rule, (Rollout(first), named_plan(first, rule)))
    if truth.history and truth.history.between(np.array([past.first_day, truth.days])).sum() >= 1:
        real = Rollout(truth)
        real.first_day = past.first_day
        ways[GIVEN] = real, no_vaccine(truth)
    warnings = [*past.warnings, *planner.warnings]
    try:
        hindsight = best_plan(compile_scenario(first), options, guesses=[planner.first_plan])
        ways[HINDSIGHT] = Rollout(first), hindsight
    except ComputationError as error:
        warnings.append(f"Even hindsight found no plan, and is left out. {error}")
    scored = _series_to_score(past)
    return ReplayResult(
        scenario=first,
        every=every,
        constraint=options.constraint,
        days=tuple(planner.days),
        series=past.series[scored].name,
        ways={name: _score(*way, past, truth, scored) for name, way in ways.items()},
        first_plan=planner.first_plan,
        promised=planner.promised,
        warnings=tuple(warnings),
    )


def _carry_out(
    world: ReportingWorld, planner: FittingPlanner | CasesPlanner, days: list[float]
) -> Plan:
    """What is left of the last plan, once the world has reached its day."""
    plan, few = None, _FEW_DOSES * most_doses(world.now).max()
    with activity(amount(len(days), "plan"), len(days)) as advance:
        for day in days:
            plan = world.follow(plan, day) if plan else None
            if plan and most_doses(world.now).max() < few:
                break
            with quietly():
                plan = planner.plan(world.history(no_vaccine(world.now), day), world.seen, plan)
            advance()
    assert plan
    return plan


def _series_to_score(past: Past) -> int:
    """The one that counts the objective, or else the one that the rule by cases follows."""
    alike = [at for at, each in enumerate(past.series) if each.measure == past.scenario.objective]
    return alike[0] if alike else series_of_cases(past.series)


def _score(world: Rollout, plan: Plan, past: Past, truth: Scenario, series: int) -> Replayed:
    objective, measure = truth.objective, past.series[series].measure
    days = np.append(np.arange(past.first_day, truth.days - 1e-9, _SCORE_DAYS), truth.days)
    run = world.model().run(plan, [*dict.fromkeys([objective, DEATHS, PENDING_DEATHS])], days)
    course, deaths = (run[each][0] - run[each][0, 0] for each in (objective, DEATHS))
    by_age = Rollout(truth).model().run(no_vaccine(truth), [measure], days, by_age=True)[measure][0]
    reports: Reports = past.reports[past.reports.series == series]
    later, doses = reports[reports.to_day > past.first_day], world.history(plan, truth.days)
    return Replayed(
        days=days,
        objective=course,
        deaths=deaths[-1],
        pending_deaths=float(run[PENDING_DEATHS][0, -1].sum()),
        direct=direct_score(truth, measure, later, np.ptp(by_age, axis=0), doses),
        doses=doses.between(days).sum(axis=(0, 3)),
    )
