"""What will the next weeks' reports be?"""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.compiler import compile_scenario
from pipeline.fitting import noise
from pipeline.fitting.dispersion import TYPICAL
from pipeline.fitting.observer import Observer, reports_over
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import WEEK, Series
from pipeline.model.draws import draws_of
from pipeline.model.model import Model
from pipeline.model.sampling import as_changes, even_quantiles, joint_count, values_at
from pipeline.model.steps import integrators, scoring_integrator
from pipeline.plans.plan import Plan, check_plan, planned_doses
from pipeline.plans.strategies import baseline_of
from pipeline.plans.table import read_plan
from pipeline.posing.fitted import unfitted
from pipeline.posing.problem import Remarks
from pipeline.posing.response import response_of
from pipeline.results.forecast import LEVELS, ForecastResult
from pipeline.runtime.defaults import FORECAST_WEEKS, SEED, EngineName
from pipeline.runtime.errors import ComputationError, InputError, check_seed
from pipeline.runtime.progress import activity, log
from pipeline.scenario.axes import at
from pipeline.scenario.fit import fit_warnings, settings_of
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.reports import linked_reports, load_reports
from pipeline.scenario.scenario import Scenario
from pipeline.studies.fit import fit
from pipeline.tables.dates import date_of
from pipeline.tables.notes import unheard
from pipeline.tasks.runner import Runner

MAX_WEEKS = 104
# Up to so many draws are run, and each gives noisy reports until there are so many of those.
_MOST_DRAWS, _NOISY_COPIES = 1024, 4096
_FRESH_DRAWS, _DRAWS_A_TASK = 256, 64
_STEP_ERROR = 5e-3


@activity("Forecasting")
def forecast(
    scenario: ScenarioSource,
    weeks: int = FORECAST_WEEKS,
    *,
    allocation: Plan | str | Path | pd.DataFrame | None = None,
    engine: EngineName = "auto",
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> ForecastResult:
    """Quantiles of each series' weekly reports after the last one that was fitted.

    Args:
        scenario: A scenario that `fit` wrote, as a TOML file or loaded.
        weeks: How many weeks ahead. They may pass the scenario's horizon.
        allocation: The plan that is followed, or a table of it; by default the baseline.
        engine, seed, jobs, scheduler, overrides: As for `fit`.

    Example:
        fitted = pipeline.fit("eu27-2021", until="2021-03-01").scenario
        pipeline.forecast(fitted).table
    """
    check_seed(seed)
    if not (isinstance(weeks, Integral) and 1 <= weeks <= MAX_WEEKS):
        raise InputError.about(f"`weeks` is {weeks}; it must be whole, and 1 to {MAX_WEEKS}.")
    given, remarks = load_scenario(scenario, overrides), Remarks()
    if not (record := given.document.get("fit", {}).get("result")):
        raise InputError(
            f"{given.name} has not been fitted. Fit it first, and forecast from its fitted.toml."
        )
    if not joint_count(given.uncertainty) and "dispersion" not in record:
        remarks.notes.append("The scenario has no draws of its estimates, so it was fitted again.")
        given = fit(
            given, until=record["until"], seed=seed, jobs=jobs, scheduler=scheduler
        ).scenario
    edges = _last_day(given) + WEEK * np.arange(weeks + 1)
    longer, plan = _with_plan(given, allocation, float(edges[-1]), remarks)
    series = [replace(each, complete=None) for each in settings_of(given).series]
    generator = np.random.default_rng([seed, 4])
    rows, changes = _sample(longer, generator)
    bare = load_scenario(longer, {"uncertainty": {}})
    parts = (changes[first : first + _DRAWS_A_TASK] for first in range(0, len(rows), _DRAWS_A_TASK))
    tasks = [_Runs(bare, given.periods, plan, series, edges, each, engine) for each in parts]
    with Runner(jobs, scheduler) as runner:
        counts = np.vstack([each["counts"] for each in runner.map(_run, tasks, "draws")])
    quantiles = _quantiles(given, series, counts, rows, generator, remarks)
    if response_of(given, settings_of(given)):
        remarks.notes.append(
            "The forecast takes it that people cut contacts as reports rise, so growth slows "
            "by itself. If they do not, fit again with fit.response = false."
        )
    for warning in remarks.warnings:
        log.warning("%s", warning)
    return ForecastResult(
        scenario=given,
        series=tuple(each.name for each in series),
        last_day=float(edges[0]),
        quantiles=quantiles,
        reported=_reported(given, series, float(edges[0])),
        plan_name="the baseline" if allocation is None else "the given plan",
        notes=tuple(remarks.notes),
        warnings=(*remarks.warnings, *(f"The fit warned: {w}" for w in fit_warnings(given))),
        inputs=(Path(allocation),) if isinstance(allocation, str | Path) else (),
    )


def _last_day(scenario: Scenario) -> float:
    """The moment at which the last fitted report ends."""
    until = scenario.document["fit"]["result"]["until"]
    if not isinstance(until, datetime.date):
        return float(until)
    if scenario.start is None:
        raise InputError(f"fit.result.until is {until}, which needs the date of day 0 in start.")
    return (until - scenario.start).days + 1.0


def _with_plan(
    given: Scenario,
    allocation: Plan | str | Path | pd.DataFrame | None,
    end: float,
    remarks: Remarks,
) -> tuple[Scenario, Plan]:
    """The scenario with a horizon that reaches `end`, and the plan to follow in it."""
    changes: dict[str, object] = {}
    if history := given.history:  # without a plan, all the doses recorded were given
        recorded = min(float(history.edges[-1]), given.days) if allocation is None else 0
        changes["history.until"] = max(history.until, recorded)
    if end > given.days:
        changes |= _later_horizon(given, end, remarks)
    longer = load_scenario(given, changes)
    if allocation is None:
        return longer, baseline_of(longer)
    plan = allocation if isinstance(allocation, Plan) else read_plan(given, allocation)
    check_plan(given, plan)
    if end <= given.days:
        return longer, plan
    added = (0, 0), (0, longer.periods - given.periods), (0, 0), (0, 0)
    remarks.notes.append(
        f"The plan gives no first doses from {date_of(given.start, given.days)} on."
    )
    return longer, Plan.in_doses(np.pad(planned_doses(given, plan), added))


def _later_horizon(given: Scenario, end: float, remarks: Remarks) -> dict[str, object]:
    periods = int(np.ceil(end / given.period_days - 1e-9))
    changes: dict[str, object] = {"days": periods * given.period_days}
    if np.isfinite(given.capacity).any():
        capacity = np.pad(given.capacity, ((0, 0), (0, periods - given.periods)), "edge")
        changes["limits.capacity"] = dict(zip(given.regions, capacity.tolist(), strict=True))
    vaccines = dict(given.document["vaccines"])
    listed = [name for name, own in vaccines.items() if isinstance(own.get("doses_per_day"), list)]
    for name in listed:
        supply = vaccines[name]["doses_per_day"] + [0] * (periods - given.periods)
        vaccines[name] = vaccines[name] | {"doses_per_day": supply}
    if listed:
        changes["vaccines"] = vaccines
        remarks.notes.append(
            f"The scenario lists no supply from {date_of(given.start, given.days)} on, so none is "
            "assumed. To give one, raise days and extend doses_per_day."
        )
    return changes


def _sample(
    scenario: Scenario, generator: np.random.Generator
) -> tuple[np.ndarray, list[dict[str, object]]]:
    """Rows of the joint draws, each used once if they are few; and the values to run."""
    uncertainty, joint = scenario.uncertainty, joint_count(scenario.uncertainty)
    if not uncertainty:
        return np.zeros(1, int), [{}]
    rows = generator.permutation(joint)[:_MOST_DRAWS] if joint else np.zeros(_FRESH_DRAWS, int)
    quantiles = even_quantiles(uncertainty, len(rows), generator)
    return rows, as_changes(values_at(uncertainty, quantiles, rows))


@dataclass(frozen=True, eq=False)
class _Runs:
    scenario: Scenario
    fitted_periods: int
    plan: Plan
    series: list[Series]
    edges: np.ndarray
    changes: list[dict[str, object]]
    engine: EngineName


def _run(task: _Runs) -> dict[str, np.ndarray]:
    """What each series counts, with axes (draw, week, series, region)."""
    scenario, spec, plan = task.scenario, compile_scenario(task.scenario), task.plan
    shape = len(task.edges) - 1, len(task.series), len(scenario.regions)
    reports = reports_over(task.edges[:-1], task.edges[1:], *shape[1:])
    observer = Observer(task.series, reports, scenario.population.shape)
    engine: EngineName = "amici" if task.engine == "amici" else "kernel"
    exact = observer.means(Model(spec, plan.channel, scoring_integrator(spec, engine)), plan)
    draws = draws_of(spec, task.changes)
    for integrator in integrators(spec, baseline_of(scenario), task.engine, draws, long_steps=True):
        rough = observer.means(Model(spec, plan.channel, integrator), plan)
        if np.allclose(rough, exact, _STEP_ERROR, 0.05):
            break
    else:
        raise ComputationError("No step was found at which the forecast's runs match the model.")
    model, settings = Model(spec, plan.channel, integrator, draws), settings_of(scenario)
    if task.fitted_periods < scenario.periods and (response := response_of(scenario, settings)):
        centre = unfitted(scenario, settings.estimate, Remarks()).contact_level
        values = draws.values.copy()
        values[:, model.contact_level_columns] = response.followed(
            Model(spec, "step", integrator, draws),
            centre,
            task.fitted_periods,
        )
        model = Model(spec, plan.channel, integrator, replace(draws, values=values))
    return {"counts": observer.counts(observer.run(model, plan)).reshape(-1, *shape)}


def _quantiles(
    scenario: Scenario,
    series: list[Series],
    counts: np.ndarray,
    rows: np.ndarray,
    generator: np.random.Generator,
    remarks: Remarks,
) -> np.ndarray:
    """Of noisy reports, with axes (series, region, week, level)."""
    record, weeks = scenario.document["fit"]["result"], counts.shape[1]
    given, joint = settings_of(scenario).dispersion, joint_count(scenario.uncertainty)
    copies = np.resize(np.arange(len(counts)), -(-_NOISY_COPIES // len(counts)) * len(counts))
    found = np.empty((len(series), len(scenario.regions), weeks, len(LEVELS)))
    for position, region in np.ndindex(found.shape[:2]):
        each, name = series[position], scenario.regions[region]
        shares = np.array(at(record, "reported", each.name, name) or [each.reported[region]])
        # Each share belongs with its own row of the draws, unless those have been replaced.
        shares = (
            shares[rows[copies]] if len(shares) == joint else generator.choice(shares, len(copies))
        )
        walk = generator.lognormal(0, each.drift, (len(copies), weeks)).cumprod(axis=1)
        means = counts[copies, :, position, region] * shares[:, None] * walk
        dispersion = given or at(record, "dispersion", each.name, name) or TYPICAL
        noisy = noise.sample(generator, means, dispersion)
        found[position, region] = np.quantile(noisy, LEVELS, axis=0, method="inverted_cdf").T
    if not given and any(each.name not in record.get("dispersion", {}) for each in series):
        remarks.warnings.append(
            f"The scenario does not record how noisy each series is, so a dispersion of "
            f"{TYPICAL:g} is assumed. Fit it again for bands that follow the reports."
        )
    return found


def _reported(scenario: Scenario, series: list[Series], last_day: float) -> pd.DataFrame:
    """Weekly reports for the figure, of all ages together; none if their table is gone."""
    reports: Reports = reports_over(np.zeros(0), np.zeros(0), 0, 0)
    with suppress(InputError), unheard():
        if sources := linked_reports(scenario):
            reports = load_reports(scenario, series, sources, scenario.days)[0]
    table = pd.DataFrame(
        {
            "series": np.array([each.name for each in series])[reports.series],
            "region": np.array(scenario.regions)[reports.region],
            "day": np.ceil(reports.to_day) - 1,
            "observed": reports.observed,
        }
    )
    return table.groupby(["series", "region", "day"], sort=False, as_index=False).sum()
