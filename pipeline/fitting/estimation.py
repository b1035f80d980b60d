"""A whole estimate: many starts, shorter steps from the best, and joint draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting import noise
from pipeline.fitting.confounding import refuse_confounded
from pipeline.fitting.curvature import Curvature, Jacobian
from pipeline.fitting.descent import Mode, descend
from pipeline.fitting.dispersion import Dispersions
from pipeline.fitting.laplace import Laplace
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.prediction import RUNS_AT_ONCE, Predictor
from pipeline.fitting.problem import FEW_UNKNOWNS, FitProblem
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import CONTACT_LEVEL
from pipeline.model.measures import INFECTIONS
from pipeline.optimizer.multistart import start_generators
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.tasks.runner import Runner

# The log posterior left to gain in a block: what a fit aims for, and the most with which it has
# converged. They are a tenth and a third of a standard deviation, over all the block's values.
_AIM, CONVERGED = 0.005, 0.05
# A past that the scenario does not give is added if it makes the reports this much likelier (log).
_EVIDENCE_FOR_PAST = 2.0
_FIRST_STEP = 2.0
# Long steps stop a group's doses at once and the model smoothly, which no shorter step mends.
_INTEGRATORS = (
    *(Integrator("kernel", step, long_steps=True) for step in (_FIRST_STEP, 1.0, 0.5)),
    *(Integrator("kernel", step) for step in (0.2, 0.1, 0.05, 0.02)),
)
# What a step may be off by: this part of the counts, and this part of their noise.
_STEP_ERROR, _PART_OF_NOISE = 1e-3, 0.03
_DRAWS_STREAM = 1 << 20


class FitOptions(NamedTuple):
    starts: int | None  # by default, by size
    rounds: int  # the most for each descent
    draws: int
    engine: EngineName
    seed: int


@dataclass(frozen=True, eq=False)
class FitSolution:
    """The estimate of one `problem`. Arrays by report include the held-out ones."""

    problem: FitProblem
    point: np.ndarray
    point_sd: np.ndarray  # the prior's is 1
    normal_sd: np.ndarray
    draws: np.ndarray  # draw, unknown; as the scenario's values
    seen: np.ndarray  # report; whether it was fitted
    fitted: np.ndarray  # report
    band: np.ndarray  # 2, report; the middle 90% of what could be reported
    dispersion: np.ndarray  # series, region
    infections: np.ndarray  # region; up to the last report fitted
    starts: list[float]  # minus each start's log posterior, best first; inf if it broke down


def estimate(
    problems: Sequence[FitProblem], reports: Reports, runner: Runner, options: FitOptions
) -> FitSolution:
    """Estimate the first of `problems`, or a later one that the reports clearly favour.

    `reports` are those to predict. One that does not converge raises ComputationError.
    """
    found = [_best_start(problem, runner, options) for problem in problems]
    evidence = [
        mode.log_volume - mode.cost - _EVIDENCE_FOR_PAST * n for n, (mode, _) in enumerate(found)
    ]
    chosen = int(np.argmax(evidence))
    problem, (best, costs) = problems[chosen], found[chosen]
    (record,) = runner.map(_conclude, [(problem, best, reports, options)], "draws")
    return FitSolution(problem, **record, starts=costs)


def _best_start(
    problem: FitProblem, runner: Runner, options: FitOptions
) -> tuple[Mode, list[float]]:
    unknowns, count = problem.unknowns, options.starts
    if count is None:
        count = 8 if 0 < len(unknowns) <= FEW_UNKNOWNS else 2
    spread = np.where(unknowns.acts_from < problem.reports.to_day.max(), 1.0, 0.0)
    if CONTACT_LEVEL in unknowns.places:
        spread[unknowns.places[CONTACT_LEVEL][:, 1:]] *= 0.3
    generators = start_generators(options.seed, count)[1:]
    points = [0 * spread, *(spread * each.standard_normal(len(spread)) for each in generators)]
    records = runner.map(_start, [(problem, each, options.rounds) for each in points], "starts")
    modes = [Mode(**record) for record in records if "error" not in record]
    if not modes:
        raise ComputationError(f"Every start of the fit broke down. {records[0]['error']}")
    costs = sorted(mode.cost for mode in modes) + [np.inf] * (count - len(modes))
    # Regions hardly depend on each other's values, so each may take its own best start.
    own_costs = np.array([mode.costs for mode in modes])
    if own_costs.min(axis=0).sum() < costs[0] - 1:
        chosen = own_costs.argmin(axis=0)
        chosen[-1] = own_costs.sum(axis=1).argmin()
        ends = np.array([mode.point for mode in modes])
        mixed = ends[chosen[unknowns.region], range(len(unknowns))]
        (record,) = runner.map(_start, [(problem, mixed, options.rounds)], "best of each region")
        modes += [] if "error" in record else [Mode(**record)]
    return min(modes, key=lambda mode: mode.cost), costs


def _start(task: tuple[FitProblem, np.ndarray, int]) -> dict[str, Any]:
    problem, point, rounds = task
    if problem.unknowns.varied and not point.any():
        refuse_confounded(Predictor(problem, Integrator("kernel", _FIRST_STEP / 4, True)))
    for caution in (1, 2, 4):  # a random point may be one that cannot be run
        predictor = Predictor(problem, Integrator("kernel", _FIRST_STEP / caution**2, True))
        try:
            return vars(descend(predictor, point / caution, 10 * CONVERGED, rounds))
        except (InputError, ComputationError) as error:
            cause = str(error)
    return {"error": cause}


def _finish(problem: FitProblem, mode: Mode, rounds: int) -> tuple[Mode, Integrator]:
    """The mode, with steps short enough that the model itself agrees."""
    exact, reports = Predictor(problem, Integrator("kernel")), problem.reports
    truth = exact(mode.point)
    dispersion = Dispersions(problem).by_report(mode.dispersion_weights)
    for integrator in _INTEGRATORS:
        predictor = Predictor(problem, integrator)
        if not _agree(reports, predictor.where_possible(mode.point[None])[0], truth, dispersion):
            continue
        mode = descend(predictor, mode.point, _AIM, rounds, close=True)
        truth = exact(mode.point)
        if not _agree(reports, mode.outputs, truth, dispersion):
            continue
        if mode.remaining <= CONVERGED:
            return mode, integrator
        raise ComputationError(
            f"The fit did not converge, and gives no result: its log posterior could still rise "
            f"by about {mode.remaining:.2g}. Allow more rounds than {rounds}, or more starts, "
            "and check that the scenario can give such reports at all."
        )
    raise ComputationError(
        f"The fit did not converge: even at steps of {integrator.step:g} days, its runs differ "
        "from the model's own. Lengthen the shortest stages, or narrow the ranges in fit.vary."
    )


def _agree(reports: Reports, means: np.ndarray, truth: np.ndarray, dispersion: np.ndarray) -> bool:
    """In every series and region, summed over its reports."""
    means, truth = means[: len(reports)], truth[: len(reports)]
    group = reports.series * (reports.region.max() + 1) + reports.region
    scatter = np.sqrt(noise.variance(truth, dispersion) + 1)
    allowed = _STEP_ERROR * np.abs(truth) + _PART_OF_NOISE * scatter
    return bool((np.bincount(group, np.abs(means - truth) - allowed) <= 0).all())


def _conclude(task: tuple[FitProblem, Mode, Reports, FitOptions]) -> dict[str, Any]:
    """The mode and joint draws, and the reports that they lead to."""
    problem, best, reports, options = task
    (mode, integrator), unknowns = _finish(problem, best, options.rounds), problem.unknowns
    predictor, dispersions = Predictor(problem, integrator), Dispersions(problem)
    posterior = Posterior(
        predictor, problem.reports, dispersions.by_report(mode.dispersion_weights)
    )
    curvature = Curvature(Jacobian(problem, mode.slopes), posterior.information(mode.outputs))
    generator = np.random.default_rng([options.seed, _DRAWS_STREAM])
    points = Laplace(predictor, posterior, mode, curvature).draws(options.draws, generator)

    whole, last_day = replace(problem, reports=reports), problem.reports.to_day.max()
    batches = np.split(points, range(RUNS_AT_ONCE, len(points), RUNS_AT_ONCE))
    means = np.vstack([*map(Predictor(whole, integrator), batches)])[:, : len(reports)]
    exact = Predictor(whole, Integrator("amici" if options.engine == "amici" else "kernel"))
    run = predictor.model_at(mode.point[None]).run(
        predictor.plan, [INFECTIONS], [0, last_day], predictor.by
    )
    root, unseen = curvature.root_columns(), unknowns.acts_from >= last_day
    return {
        "point": mode.point,
        "point_sd": np.sqrt((root**2).sum(axis=0) + unseen),
        "normal_sd": np.sqrt(
            ((unknowns.to_normals @ root.T) ** 2).sum(axis=1) + unknowns.to_normals**2 @ unseen
        ),
        "draws": unknowns.values_at(points),
        "seen": reports.to_day <= last_day,
        "fitted": np.maximum(exact(mode.point)[: len(reports)], 0),
        "band": dispersions.band(mode.dispersion_weights, reports, means, generator),
        "dispersion": dispersions.estimates(mode.dispersion_weights),
        "infections": np.diff(run[INFECTIONS][0], axis=0)[0],
    }
