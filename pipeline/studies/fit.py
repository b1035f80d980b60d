"""Which values of a scenario do the reports support, and how surely?"""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from pipeline.fitting import cautions, noise
from pipeline.fitting.conclusion import FitSolution
from pipeline.fitting.estimation import estimate
from pipeline.fitting.problem import FitOptions
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import PAST_GROWTH
from pipeline.model.measures import is_level
from pipeline.posing import problem as posing
from pipeline.posing.fitted import fitted_scenario, load_to_fit, rounded, unfitted
from pipeline.posing.lateness import with_lateness
from pipeline.results.fit import Estimate, FitResult, error_of
from pipeline.runtime.defaults import FIT_DRAWS, FIT_ROUNDS, SEED, EngineName
from pipeline.runtime.digests import as_read
from pipeline.runtime.errors import InputError, check_seed
from pipeline.runtime.messages import show
from pipeline.runtime.progress import activity, log
from pipeline.runtime.wording import amount, joined
from pipeline.scenario.estimates import estimates_of
from pipeline.scenario.fit import settings_of
from pipeline.scenario.load import ScenarioSource
from pipeline.scenario.reports import linked_reports, load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.uncertainty import MAX_DRAWS
from pipeline.tables.dates import date_of, parse_date
from pipeline.tables.sheets import Source, split_sheet
from pipeline.tasks.runner import Runner

Data: TypeAlias = str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame] | None


@activity("Fitting")
def fit(
    scenario: ScenarioSource,
    data: str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame] | None = None,
    *,
    until: datetime.date | str | int | None = None,
    holdout: int = 0,
    starts: int | None = None,
    rounds: int = FIT_ROUNDS,
    samples: int = FIT_DRAWS,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> FitResult:
    """Estimate what the scenario's [fit] table names. Not converging raises ComputationError.

    Args:
        scenario: A bundled name, a TOML file, a dict or a loaded scenario.
        data: The reports, in place of `fit.data`: a plain table, or a JHU, OWID, ECDC or WHO file.
            Or a list of them, with each series in just one.
        until: The last date, or day, whose reports may be used. Plans then begin there, unless
            the scenario sets `history.until`.
        holdout: Leave this many last weeks out of the fit, and score its forecast of them.
        starts: Starts of the search; by default 8, or 2 with over 64 unknowns.
        rounds: The rounds that a start may take.
        samples: The joint draws to make.
        engine: What gives the fitted values; the search is always on the kernel.
        seed: The same seed gives the same result for any `jobs` or `scheduler`.
        jobs: Cores to use; by default all.
        scheduler: The address of a Dask scheduler to send the work to.
        overrides: Values to change first, by dotted key.

    Example:
        result = pipeline.fit("eu27-2021", until="2021-02-01")
        plan = pipeline.optimize(result.scenario, robust="mean")
    """
    check_options(holdout, rounds, samples, engine, seed)
    given = load_to_fit(scenario, overrides)
    with Runner(jobs, scheduler) as runner:
        options = FitOptions(starts, rounds, samples, engine, seed)
        return run_fit(given, data, options, runner, until, holdout)


def run_fit(
    given: Scenario,
    data: Data,
    options: FitOptions,
    runner: Runner,
    until: datetime.date | str | int | None = None,
    holdout: int = 0,
    earlier: Scenario | None = None,
    as_seen: Callable[[Reports], Reports] | None = None,
) -> FitResult:
    """`fit`. With an `earlier` fitted scenario, its one start is at that one's estimates.

    That only saves time: the priors are the same, and if that start fails, the usual ones follow.
    A replay changes the reports that were read by `as_seen`.
    """
    settings, remarks = settings_of(given), posing.Remarks()
    scenario = unfitted(given, settings.estimate, remarks)
    varied, kept = posing.priors(scenario, settings, remarks)
    sources = sources_of(given, data)
    files = tuple(Path(each) for each in sources if isinstance(each, str | Path))
    inputs = as_read(split_sheet(path)[0] for path in files)
    cut = None if until is None else day_of(until, scenario)
    last_day = scenario.days if cut is None else min(cut + 1, scenario.days)
    reports, data_notes = load_reports(scenario, settings.series, sources, last_day)
    reports = as_seen(reports) if as_seen else reports
    series = with_lateness(scenario, settings.series, sources, reports, last_day, remarks)
    settings, end, plans_from = replace(settings, series=series), float(reports.to_day.max()), None
    if cut is not None:
        remarks.notes.append(f"No report after {date_of(scenario.start, last_day - 1)} was read.")
        if max(cut, end) < scenario.days and "until" not in scenario.document.get("history", {}):
            plans_from = max(cut, end)
            scenario = posing.with_plans_from(scenario, plans_from, remarks)
    seen = _seen(reports, holdout)
    to_fit = posing.with_doses_given(scenario, end, remarks)
    problems = posing.problems_of(to_fit, settings, varied, reports[seen], remarks, end)
    for warning in remarks.warnings:
        log.warning("%s", warning)
    if earlier is not None:
        options = options._replace(start_at=estimates_of(earlier.document) or None)
    solution = estimate(problems, reports, runner, options)
    for doubt in cautions.doubts(solution):
        remarks.warnings.append(doubt)
        log.warning("%s", doubt)
    table = _table(solution, reports)
    error = error_of(table[seen])
    fitted = fitted_scenario(scenario, solution, kept, error, plans_from, remarks.warnings)
    regions, names = scenario.regions, [each.name for each in settings.series]
    return FitResult(
        scenario=fitted,
        estimates=_estimates(solution),
        table=table,
        log_likelihood=_log_likelihood(solution),
        dispersion={
            name: dict(zip(regions, own, strict=True))
            for name, own in zip(names, solution.dispersion.tolist(), strict=True)
        },
        attack_rates=dict(zip(regions, cautions.attack_rates(solution).tolist(), strict=True)),
        starts=[cost if cost < np.inf else None for cost in solution.starts],
        notes=(*data_notes, *remarks.notes, *_notes(given, fitted, solution, len(problems))),
        warnings=tuple(remarks.warnings),
        data=files if len(files) == len(sources) else (),
        inputs=inputs,
    )


def sources_of(given: Scenario, data: Data) -> Sequence[Source]:
    """The tables of reports: `data`, or else those of `fit.data`."""
    tables = list(data) if isinstance(data, list | tuple) else [data]
    sources = linked_reports(given) if data is None else tables
    if not sources:
        raise InputError.about(
            f"{given.name} has no reports to fit; give their table as `data`, or in fit.data."
        )
    return sources


def check_options(
    holdout: int = 0,
    rounds: int = FIT_ROUNDS,
    samples: int = FIT_DRAWS,
    engine: str = "auto",
    seed: int = SEED,
) -> None:
    check_seed(seed)
    if engine not in ("auto", "amici", "kernel"):
        raise InputError.about(f"`engine` is {engine!r}; it must be auto, amici or kernel.")
    for name, value, least in (("holdout", holdout, 0), ("rounds", rounds, 1)):
        if value < least:
            raise InputError.about(f"`{name}` is {value}; it must be at least {least}.")
    if not 2 <= samples <= MAX_DRAWS:
        raise InputError.about(f"`samples` is {samples}; a fit makes 2 to {MAX_DRAWS:,} draws.")


def day_of(until: datetime.date | str | int, scenario: Scenario, argument: str = "until") -> float:
    """The day, from 0, of a date or of the last date of a week."""
    if isinstance(until, datetime.date):
        until = until.isoformat()[:10]
    if not isinstance(until, str) or (until.isdecimal() and len(until) < 6):
        day = float(until)
    elif scenario.start is None:
        raise InputError.about(
            f"`{argument}` is {show(until)}, which needs the date of day 0 in start."
        )
    else:
        try:
            first, length = parse_date(until.strip())
        except ValueError as error:
            raise InputError.about(f"`{argument}` {error}") from error
        day = (first - scenario.start).days + length - 1
    if not day >= 0:
        raise InputError.about(
            f"`{argument}` is {until}, before the scenario's {date_of(scenario.start, 0)}."
        )
    return day


def _seen(reports: Reports, holdout: int) -> np.ndarray:
    seen = reports.to_day <= reports.to_day.max() - 7 * holdout
    if not seen.any():
        span = (reports.to_day.max() - reports.from_day.min()) / 7
        raise InputError.about(
            f"Holding out {amount(holdout, 'week')} leaves no report to fit; the reports cover "
            f"{amount(span, 'week')}. Lower `holdout`."
        )
    return seen


def _table(solution: FitSolution, reports: Reports) -> pd.DataFrame:
    scenario, series, seen = (
        solution.problem.spec.logistics,
        solution.problem.series,
        solution.seen,
    )
    last_days = np.ceil(reports.to_day).astype(int) - 1
    table = pd.DataFrame(
        {
            "date": [scenario.date_of(day) for day in last_days],
            "region": np.array(scenario.regions)[reports.region],
            "series": np.array([each.name for each in series])[reports.series],
            "observed": reports.observed,
            "fitted": rounded(solution.fitted),
            "low": solution.band[0],
            "high": solution.band[1],
            "age": np.array([*(each.age for each in reports.whom), ""])[reports.age],
            "risk": np.array([*(each.risk for each in reports.whom), ""])[reports.age],
            "day": last_days,
            "days": reports.to_day - reports.from_day,
            "held_out": ~seen,
        }
    )
    if (reports.at_most > reports.observed).any():
        table["at_most"] = reports.at_most
    level = np.array([is_level(each.measure) for each in series])[reports.series]
    length = table["days"].mask(level, 1)
    groups = [table[column] for column in ("series", "region", "age", "risk")]
    last_seen = (table["observed"] / length).where(seen).groupby(groups).ffill()
    table["naive"] = (last_seen * length).where(~seen)
    if seen.all():
        table = table.drop(columns=["held_out", "naive"])
    return table.drop(columns=[name for name in ("age", "risk") if not table[name].any()])


def _estimates(solution: FitSolution) -> dict[str, Estimate]:
    unknowns = solution.problem.unknowns
    centre = unknowns.to_normals @ solution.point
    ends = centre + special.ndtri([0.5, 0.05, 0.95])[:, None] * solution.normal_sd
    columns = *rounded(unknowns.values(ends)).tolist(), cautions.informed(solution).tolist()
    return dict(zip(unknowns.keys, map(Estimate, *columns), strict=True))


def _log_likelihood(solution: FitSolution) -> float:
    reports, means = solution.problem.reports, solution.fitted[solution.seen]
    dispersion = solution.dispersion[reports.series, reports.region]
    return float(noise.log_likelihood(reports, means, dispersion).sum())


def _notes(given: Scenario, fitted: Scenario, solution: FitSolution, versions: int) -> list[str]:
    notes, last_day = [], solution.problem.reports.to_day.max()
    if versions > 1 and PAST_GROWTH in solution.problem.unknowns.places:
        notes.append(
            f"Nobody was in {joined(posing.empty_stages(given))} on day 0. The reports favour a "
            f"past, so they are filled as steady growth would (disease.{PAST_GROWTH})."
        )
    begins = date_of(fitted.start, fitted.plan_start)
    if fitted.plan_start >= fitted.days:
        notes.append(
            "All of the fitted scenario is history; set history.until to plan from an earlier day."
        )
    elif fitted.history:
        notes.append(
            f"Plans for the fitted scenario begin on {begins}, and outcomes count from then."
        )
        if fitted.plan_start < min(last_day, fitted.history.edges[-1]):
            notes[-1] += " The fit itself used the later doses too."
    elif last_day < fitted.days:
        notes.append(
            f"Plans for the fitted scenario begin on {begins}, before the reports end. To plan "
            "from a later day, fit until that day or set history.until."
        )
    if response := solution.problem.response:
        notes.append(
            f"Contacts respond to {response.watched.name} (strength {response.strength:.2g}, floor "
            f"{response.floor:.3g}, reversion {response.reversion:.2g}). Later contact levels are "
            "drawn so, and are then the same under every plan. If people relax as vaccines work, "
            "a quarter to a third of the vaccines' benefit may go."
        )
    return notes
