"""What chance does to a plan, and to the difference between two plans."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pipeline.engines.stochastic.ensemble import check_method, sample_runs
from pipeline.model.dose_counts import follows_timetable
from pipeline.model.measures import FIRST_DOSES, INFECTED, INFECTIONS, INFECTIOUS
from pipeline.model.outcome import Outcome, counted_years, outcome_measures, outcome_of
from pipeline.model.plan_block import network_with
from pipeline.model.readout import readout
from pipeline.model.spec import ModelSpec
from pipeline.network import Expr, symbol, total
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.runtime.defaults import SAMPLES, SEED
from pipeline.runtime.errors import InputError
from pipeline.tasks.runner import Runner

TOTAL = "total"


@dataclass(frozen=True, eq=False)
class PlanRuns:
    """People and doses at the horizon, in each run. Runs of one `seed` are paired by number."""

    deaths: np.ndarray  # run, region
    # Supply less doses given. Doses are given at random too, at the supply's rate, so where
    # all are used this scatters around 0.
    unused_doses: np.ndarray  # run
    still_infectious: np.ndarray  # run, region; with the exposed
    infections: np.ndarray  # run, region
    mean: Outcome  # its peaks are the means of each run's own
    seed: int
    times: np.ndarray | None = None
    infectious: np.ndarray | None = None  # run, time, region


def run_plan(
    spec: ModelSpec,
    plan: Plan | None = None,
    *,
    method: str = "tau",
    samples: int = SAMPLES,
    tau: float | None = None,
    seed: int = SEED,
    runner: Runner | None = None,
    trajectories: bool = False,
) -> PlanRuns:
    """Stochastic runs of `plan` (default: the baseline), with daily `trajectories` if asked."""
    logistics = spec.logistics
    check_method(method, tau, logistics.days)
    plan, start = plan or baseline_of(logistics), spec.whole_people()
    network = network_with(spec, plan)
    network = network.with_values(dict(zip(network.species, start.tolist(), strict=True)))
    people, regions = [symbol(id) for id in network.species], len(logistics.regions)

    def by_region(measures: list[str], by_age: bool = False) -> list[Expr]:
        matrix = readout(spec, measures, by_age)
        rows, weights = (
            np.split(each, matrix.indptr[1:-1]) for each in (matrix.indices, matrix.data)
        )
        return [
            total(
                people[row] if weight == 1 else weight * people[row]
                for row, weight in zip(*column, strict=True)
            )
            for column in zip(rows, weights, strict=True)
        ]

    events, levels = outcome_measures(spec)
    of_each_run = ["deaths", INFECTED, INFECTIONS, FIRST_DOSES]
    # Steps end at output times, so these are the same with and without trajectories.
    times = _output_times(logistics, tau)
    runs = sample_runs(
        network,
        times,
        by_region([INFECTIOUS]) if trajectories else [],
        final=by_region(of_each_run),
        watched=by_region(events, by_age=True) + by_region(levels),
        marks=[int(np.abs(times - day).argmin()) for day in counted_years(logistics)[1:-1]],
        since=int(np.searchsorted(times, logistics.counted_from)),
        method=method,
        samples=samples,
        tau=tau,
        seed=seed,
        runner=runner,
    )
    deaths, _, infections, moved = np.hsplit(runs.final - runs.first, len(of_each_run))
    _, infected, _, _ = np.hsplit(runs.final, len(of_each_run))
    of_events, of_levels = np.hsplit(runs.watched, [len(events) * logistics.population.size])
    first, _, last, *year_ends = of_events.reshape(-1, len(events), *logistics.population.shape)
    by_year = dict(
        zip(events, np.diff([first, *year_ends, last], axis=0).swapaxes(0, 1), strict=True)
    )
    peaks, at_end = (
        dict(zip(levels, row.reshape(-1, regions), strict=True)) for row in of_levels[1:3]
    )
    mean = outcome_of(spec, plan, by_year, at_end, peaks)
    unused = logistics.supply.sum() - moved.sum(axis=1)
    if follows_timetable(logistics):
        unused = np.full(samples, mean.unused_doses)
    daily = (runs.times, runs.values) if trajectories else (None, None)
    return PlanRuns(deaths, unused, infected, infections, mean, seed, *daily)


def paired_difference(
    logistics: Logistics, runs: PlanRuns, baseline_runs: PlanRuns
) -> pd.DataFrame:
    """Deaths under a plan less those under the baseline, run by run.

    There is a row for each region and a last one, "total". `low` and `high` bound the mean
    `difference` with 95% confidence, and are NaN for a single run. `chance_worse` is the share
    of runs with more deaths than under the baseline.
    """
    if runs.deaths.shape != baseline_runs.deaths.shape or runs.seed != baseline_runs.seed:
        raise InputError("Paired runs need the same scenario, number of samples and seed.")
    differences = runs.deaths - baseline_runs.deaths
    differences = np.column_stack([differences, differences.sum(axis=1)])
    count, mean = len(differences), differences.mean(axis=0)
    sd = differences.std(axis=0, ddof=1) if count > 1 else np.full_like(mean, np.nan)
    margin = stdtrit(count - 1, 0.975) * sd / np.sqrt(count)
    return pd.DataFrame(
        {
            "difference": mean,
            "low": mean - margin,
            "high": mean + margin,
            "chance_worse": (differences > 0).mean(axis=0),
        },
        index=pd.Index([*logistics.regions, TOTAL], name="region"),
    )


def _output_times(logistics: Logistics, tau: float | None) -> np.ndarray:
    """About daily, from the start of each period; a fixed step is never cut short for them."""
    spacing = 1.0 if tau is None else tau * max(1, round(1 / tau))
    edges = np.union1d(logistics.boundaries, logistics.counted_from)
    periods = pairwise(edges)
    inside = [np.arange(start, end - 1e-9 * (end - start), spacing) for start, end in periods]
    return np.concatenate([*inside, edges[-1:]])
