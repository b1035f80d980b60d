"""Fit a PEtab problem: someone's SBML model, with tables of conditions and measurements."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.external.petab.files import read_files
from pipeline.external.petab.fitted import with_values
from pipeline.external.petab.intervals import LEVEL, ProfileSide, Z, follow_profile, standard_errors
from pipeline.external.petab.parameters import unscaled
from pipeline.external.petab.posterior import Estimation, PetabPosterior
from pipeline.optimizer.multistart import MultiStart, Start, run_starts, start_generators
from pipeline.optimizer.problem import Effort, Solution
from pipeline.results.petab import SAME_OPTIMUM, PetabFit
from pipeline.runtime.defaults import SEED, SbmlEngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import log
from pipeline.tasks.runner import Runner

STARTS = 10
# Every start stops once a step gains little, and the best then goes on to many more digits.
_SEARCH = Effort(gradients=1000, tolerance=1e-6, method="fides")
_FINISH = replace(_SEARCH, tolerance=1e-10, gradients=200)
# Draws for one start, until the model can be run at one.
_DRAWS = 20


def fit_petab(
    path: str | Path,
    *,
    starts: int = STARTS,
    seed: int = SEED,
    engine: SbmlEngineName = "auto",
    profile: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> PetabFit:
    """Estimate the parameters of a PEtab version 1 problem, each with a 90% interval.

    The estimates maximise the likelihood, times the problem's priors if it has any. Every value
    reported comes from a run on libRoadRunner, whichever engine did the search.

    Args:
        path: The problem's YAML file.
        starts: How many local searches. The first begins at the nominal values, if all are
            given. With 0, those values are only scored.
        seed: The same seed gives the same starts.
        engine: "auto" takes exact gradients from the kernel, and from AMICI where the model is
            stiff. "kernel" and "amici" use one alone, and "roadrunner" finite differences.
        profile: Take the intervals from profiles of the likelihood, which is slower and surer
            than Fisher's information.
        jobs: Cores to use; by default all.
        scheduler: A Dask scheduler to send the starts to.

    Example:
        fit = fit_petab("examples/outbreak/problem.yaml", starts=2)
        fit.estimates, fit.intervals, fit.log_likelihood
        fit.save("fitted/")
    """
    generators = start_generators(seed, starts) if starts else []
    if profile and not starts:
        raise InputError.about("`profile` needs a fit, so `starts` must be at least 1.")
    files, inputs = read_files(path)
    estimation = Estimation(files, engine)
    table = estimation.posterior.parameters
    if not (generators and table.free):
        for id in (id for id, value in table.nominal.items() if np.isnan(value)):
            raise InputError(f"{files.label}: parameter {id} has no nominalValue to score.")
        return _result(estimation, table.nominal_values, inputs)
    for at in np.flatnonzero(~np.isfinite(table.upper - table.lower)).tolist():
        raise InputError(f"{files.label}: parameter {table.free[at]} needs finite bounds.")
    points = [first_point(estimation.posterior, each, not n) for n, each in enumerate(generators)]
    with Runner(jobs, scheduler) as runner:
        found, values = _search(estimation, points, runner)
        names, scales = tuple(table.free), tuple(table.scales)
        multistart = MultiStart(tuple(found), table.lower, table.upper, names=names, scales=scales)
        best = multistart.ranked[0]
        if not best.converged:
            log.warning("The best start has not converged; there may be a better fit nearby.")
        fit = _result(estimation, values, inputs)
        fit = replace(fit, converged=bool(best.converged), multistart=multistart)
        return _with_intervals(fit, estimation, best.x, runner if profile else None)


def first_point(
    posterior: PetabPosterior, generator: np.random.Generator, nominal: bool
) -> np.ndarray:
    """The nominal values if asked, or else the first draw at which the model can be run."""
    table = posterior.parameters
    own = table.position(table.nominal_values).clip(table.lower, table.upper)
    for attempt in range(_DRAWS):
        x = own if nominal and not attempt and np.isfinite(own).all() else table.draw(generator)
        posterior.forget()
        try:
            posterior(x)
        except ComputationError:
            continue
        break
    return x


def _search(
    estimation: Estimation, points: list[np.ndarray], runner: Runner
) -> tuple[list[Solution], np.ndarray]:
    """Each start as libRoadRunner scores it, and the values of the best."""
    posterior, problem = estimation.posterior, estimation.problem()

    def search(
        recipe: Estimation, xs: list[np.ndarray], effort: Effort, label: str
    ) -> list[Solution]:
        starts = [Start(recipe, problem.position(x), effort) for x in xs]
        ends = run_starts(starts, runner, label)
        return [_judged(posterior, each.in_units(problem.point)) for each in ends]

    found = search(estimation, points, _SEARCH, "starts")
    ended = [n for n, solution in enumerate(found) if not solution.error]
    if not ended:
        raise ComputationError(f"Every start failed. The first: {found[0].error}")
    best = min(ended, key=lambda n: found[n].objective)
    (again,) = search(estimation, [found[best].x], _FINISH, "finishing")
    if not again.error and again.objective <= found[best].objective:
        converged = found[best].converged or again.converged
        found[best] = replace(again.after(found[best]), converged=converged)
    table = posterior.parameters
    values, nominal = table.values(found[best].x), table.position(table.nominal_values)
    # Where the nominal values are the optimum already, a solver's error must not lose them.
    if ((table.lower <= nominal) & (nominal <= table.upper)).all():
        objective = _objective(posterior, table.nominal_values)
        if objective <= found[best].objective:
            converged = found[best].converged and found[best].objective - objective <= SAME_OPTIMUM
            found[0] = replace(
                found[0], x=nominal, objective=objective, converged=converged, error=""
            )
            values = table.nominal_values
    return found, values


def _objective(posterior: PetabPosterior, values: np.ndarray) -> float:
    try:
        return -sum(posterior.judged(values)[1:])
    except ComputationError:
        return np.inf


def _judged(posterior: PetabPosterior, solution: Solution) -> Solution:
    """A search that libRoadRunner contradicts has followed a solver's error, and not converged."""
    if solution.error:
        return solution
    objective = _objective(posterior, posterior.parameters.values(solution.x))
    if objective == np.inf:
        return replace(solution, error="libRoadRunner gives no likelihood where it ended.")
    agrees = abs(objective - solution.objective) <= SAME_OPTIMUM + 1e-6 * abs(objective)
    return replace(solution, objective=objective, converged=solution.converged and agrees)


def _result(estimation: Estimation, values: np.ndarray, inputs: tuple[Path, ...]) -> PetabFit:
    posterior = estimation.posterior
    table, experiments = posterior.parameters, posterior.likelihood.experiments
    prediction, log_likelihood, _ = posterior.judged(values)
    estimates = dict(zip(table.free, values.tolist(), strict=True))
    every, (simulated, noise) = table.nominal | estimates, prediction.values
    return PetabFit(
        log_likelihood,
        estimates,
        posterior.likelihood.table.assign(simulation=simulated, noise=noise),
        with_values(*estimation.files.model, every | experiments.first_start(values)),
        experiments.each[0].condition,
        inputs=inputs,
        parameter_table=table.table.assign(nominalValue=list(every.values())).reset_index(),
    )


def _with_intervals(
    fit: PetabFit, estimation: Estimation, x: np.ndarray, profiler: Runner | None
) -> PetabFit:
    table = estimation.posterior.parameters
    try:
        errors = standard_errors(estimation.posterior, x)
    except ComputationError as error:
        log.warning("The estimates have no intervals. %s", error)
        return fit
    ends = x[:, None] + Z * np.outer(errors, [-1, 1])
    if profiler is not None:
        ends, profiles = _profiles(estimation, x, errors, profiler)
        fit = replace(fit, profiles=profiles)
    lows, highs = (table.values(each.clip(table.lower, table.upper)).tolist() for each in ends.T)
    intervals = {
        id: {"low": min(low, estimate), "high": max(high, estimate)}
        for (id, estimate), low, high in zip(fit.estimates.items(), lows, highs, strict=True)
    }
    at_bound = (ends[:, 0] <= table.lower + 1e-9) | (ends[:, 1] >= table.upper - 1e-9)
    open_ended = tuple(table.free[at] for at in np.flatnonzero(at_bound))
    return replace(fit, intervals=intervals, level=LEVEL, open_ended=open_ended)


def _profiles(
    estimation: Estimation, x: np.ndarray, errors: np.ndarray, runner: Runner
) -> tuple[np.ndarray, pd.DataFrame]:
    """The ends with axes (parameter, low or high), and every point tried."""
    table = estimation.posterior.parameters
    tasks = [
        ProfileSide(estimation, x, at, side, float(error))
        for at, error in enumerate(errors)
        for side in (-1, 1)
    ]
    records: list = runner.map(follow_profile, tasks, label="profiles")
    points = [(at, position, 0.0) for at, position in enumerate(x)]
    for task, record in zip(tasks, records, strict=True):
        tried = zip(record["positions"], record["falls"], strict=True)
        points += [(task.parameter, position, fall) for position, fall in tried if fall < np.inf]
    rows = [
        (table.free[at], unscaled(position, table.scales[at]), 0.0 - fall)
        for at, position, fall in sorted(points)
    ]
    id, value, gain = max(rows, key=lambda row: row[2])
    if gain > SAME_OPTIMUM:
        log.warning(
            "The profile of %s found a fit that is better by %.3g, at %.7g. Fit with more starts.",
            *(id, gain, value),
        )
    profiles = pd.DataFrame(rows, columns=["parameterId", "value", "log_likelihood_change"])
    return np.reshape([record["end"] for record in records], (-1, 2)), profiles
