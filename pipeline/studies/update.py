"""The week's work in one step: fit to the new reports, revise the plan, and forecast."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeline.fitting.problem import FitOptions
from pipeline.fitting.reports import Reports
from pipeline.model.outcome import score
from pipeline.plans.history import History
from pipeline.plans.plan import Plan
from pipeline.plans.timetable import given_before
from pipeline.posing.fitted import load_to_fit
from pipeline.posing.lateness import with_lateness
from pipeline.posing.problem import Remarks, with_plans_from
from pipeline.results.comparison import OPTIMIZED
from pipeline.results.optimum import OptimizeResult
from pipeline.results.update import IN_FORCE, UpdateResult
from pipeline.runtime.defaults import FIT_ROUNDS, SEED, UPDATE_DRAWS, ConstraintName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import activity, log, quietly
from pipeline.runtime.wording import on_day
from pipeline.scenario.fit import settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.reports import load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.search.options import SearchOptions
from pipeline.studies.brief import brief_of
from pipeline.studies.compare import side_by_side
from pipeline.studies.fit import Data, check_options, day_of, run_fit, sources_of
from pipeline.studies.forecast import forecast
from pipeline.studies.futures import Futures
from pipeline.studies.optimize import result_of
from pipeline.studies.revising import as_section, within_means
from pipeline.studies.update_changes import changes_since
from pipeline.studies.update_folder import UpdateFolder
from pipeline.tables.notes import unheard
from pipeline.tasks.runner import Runner


@activity("Updating")
def update(
    scenario: ScenarioSource,
    out: str | Path,
    *,
    until: datetime.date | str | int | None = None,
    data: Data = None,
    constraint: ConstraintName = "pareto",
    samples: int = UPDATE_DRAWS,
    rounds: int = FIT_ROUNDS,
    gradients: int | None = None,
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> UpdateResult:
    """Fit to the reports so far, revise the plan in force, forecast, and save it all by its date.

    A fit that does not converge raises ComputationError, and reports older than the last update's
    raise InputError. Either way nothing is written, and the plan in force stands.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario, with `start` and a [fit] table.
        out: The folder that has a folder for each update, named YYYY-MM-DD.
        until: The update's date: no later report is read. By default, that of the last report.
        data: The reports, in place of `fit.data`; see `fit`.
        constraint: As for `optimize`. In a revision, "pareto" lets no region do worse than both
            the plan in force and the baseline, counting from the first update.
        samples: The futures that the fit draws.
        rounds: The rounds that a start of the fit may take.
        gradients, seed, jobs, scheduler, overrides: As for `optimize`.

    Example:
        result = pipeline.update("outbreak", "weekly", until="2027-04-05", constraint="none")
        result.gains["by-cases"].part
    """
    check_options(samples=samples, rounds=rounds, seed=seed)
    options = SearchOptions(constraint, "step", "slp", 1, gradients, engine="kernel", seed=seed)
    given, folder, remarks = load_to_fit(scenario, overrides), UpdateFolder(Path(out)), Remarks()
    if given.start is None:
        raise InputError(f"{given.name} needs the date of day 0 in start, to date its updates.")
    cut = None if until is None else day_of(until, given)
    last_day = given.days if cut is None else min(cut + 1, given.days)
    series, sources = settings_of(given).series, sources_of(given, data)
    with unheard(), quietly():  # the fit reads them again, and says what there is to say
        reports = load_reports(given, series, sources, last_day)[0]
        series = with_lateness(given, series, sources, reports, last_day, Remarks())
    end = float(reports.to_day.max())
    date = given.start + datetime.timedelta(int(np.ceil(end) - 1 if cut is None else cut))
    last = folder.last_before(date, given, end)
    now = with_plans_from(given, _plans_from(given, reports, cut), remarks)
    if now.history and now.history.edges[-1] > now.plan_start:  # later doses were not yet known
        edges = now.history.past_edges
        past = History(edges, given_before(now, edges), now.plan_start)
        now = load_scenario(now, {"history": as_section(past, now)})
    if last and last.result.forecast.last_day >= end:
        remarks.warnings.append(f"No later report has come in since {last.result.date}.")
    for warning in remarks.warnings:
        log.warning("%s", warning)

    fit_options = FitOptions(None, rounds, samples, "kernel", seed)
    with Runner(jobs, scheduler) as runner:
        try:
            earlier = last.result.scenario if last else None
            fit = run_fit(now, data, fit_options, runner, until, earlier=earlier)
            futures = Futures(fit.scenario, samples, seed)
            in_force = within_means(fit.scenario, last.doses_left(now)) if last else None
            first_day = last.result.first_day if last else now.plan_start
            optimum = _plan(futures, options, in_force, first_day, runner)
            plans = {OPTIMIZED: optimum.plan} | ({IN_FORCE: in_force} if in_force else {})
            comparison = side_by_side(fit.scenario, plans, "kernel", seed, runner)
            if scores := comparison.uncertainty:
                before, after = scores[given.baseline], scores[OPTIMIZED]
                optimum = replace(optimum, uncertainty=after, baseline_uncertainty=before)
            brief = brief_of(comparison, options, runner, optimum.converged)
            with quietly():  # it repeats the fit's warnings
                ahead = forecast(
                    fit.scenario, allocation=optimum.plan, engine="kernel", seed=seed, jobs=1
                )
        except ComputationError as error:
            raise ComputationError(f"{error}\n{folder.what_stands()}") from error
    for warning in optimum.warnings:
        log.warning("%s", warning)
    rivals = [*comparison.rules, IN_FORCE] if in_force else comparison.rules
    changes = None
    if last and in_force:
        changes = changes_since(last, futures, in_force, optimum.plan, series, reports)
        # Either brief may advise a rule, and its readers have not seen the computed plan.
        told = last._replace(doses=last.doses_advised())
        advised = comparison.plans[brief.advice.follow]
        news = changes_since(told, futures, in_force, advised, series, reports)
        brief = replace(brief, news=news.headlines())
    result = UpdateResult(
        date=date,
        fit=fit,
        optimum=optimum,
        forecast=ahead,
        brief=brief,
        gains={name: comparison.gain(OPTIMIZED, over=name) for name in rivals},
        changes=changes,
        first_day=first_day,
        outlook=futures.outlook(optimum.plan),
        warnings=(*remarks.warnings, *fit.warnings, *optimum.warnings),
    )
    folder.keep(result)
    return result


def _plans_from(given: Scenario, reports: Reports, cut: float | None) -> float:
    """After the last report: on the date asked for, or else after the last doses recorded."""
    day, history = float(reports.to_day.max()), given.history
    if cut is not None:
        day = max(day, cut)
    elif history and "until" in given.document["history"] and history.until >= day:
        day = history.until
    elif history:
        day = history.edges[1:][history.doses.any(axis=(0, 2, 3))].max(initial=day)
    if day >= given.days:
        raise InputError.about(
            f"The plan would begin on {on_day(day, given.start)}, but {given.name} ends on "
            f"{given.last_day}. Give an earlier date as `until`, or raise the scenario's days."
        )
    return float(day)


def _plan(
    futures: Futures,
    options: SearchOptions,
    in_force: Plan | None,
    first_day: float,
    runner: Runner,
) -> OptimizeResult:
    scenario, search = futures.scenario, futures.search(options, in_force, first_day)
    found = result_of(scenario, search, runner, [in_force] if in_force else [])
    if in_force:  # the search knew it as its baseline
        warnings = [each.replace("the baseline", "the plan in force") for each in found.warnings]
        baseline = score(search.spec, futures.baseline, "kernel")
        found = replace(found, baseline=baseline, warnings=tuple(warnings))
    return found
