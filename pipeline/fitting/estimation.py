"""A whole estimate: many starts, shorter steps from the best, and joint draws."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting import noise
from pipeline.fitting.conclusion import FitSolution, conclude
from pipeline.fitting.confounding import refuse_confounded
from pipeline.fitting.descent import Mode, descend
from pipeline.fitting.dispersion import Dispersions
from pipeline.fitting.prediction import Predictor
from pipeline.fitting.problem import FEW_UNKNOWNS, FitOptions, FitProblem
from pipeline.fitting.reports import Reports
from pipeline.model.steps import integrators, scoring_integrator
from pipeline.optimizer.multistart import start_generators
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import listing
from pipeline.tasks.runner import Runner

# The log posterior left to gain in a block: what a fit aims for, and the most with which it has
# converged. They are a tenth and a third of a standard deviation, over all the block's values.
_AIM, CONVERGED = 0.005, 0.05
# A past that the scenario does not give is added if it makes the reports this much likelier (log).
_EVIDENCE_FOR_PAST = 2.0
_FIRST_STEP = 2.0
# What a step may be off by: this part of the counts, and this part of their noise.
_STEP_ERROR, _PART_OF_NOISE = 1e-3, 0.03


def estimate(
    problems: Sequence[FitProblem], reports: Reports, runner: Runner, options: FitOptions
) -> FitSolution:
    """Estimate the first of `problems`, or a later one that the reports clearly favour.

    `reports` are those to predict. One that does not converge raises ComputationError.
    """
    if options.start_at is not None:
        with suppress(ComputationError):  # new reports may lie far from the earlier estimates
            return _estimate(problems, reports, runner, options._replace(starts=1))
    return _estimate(problems, reports, runner, options._replace(start_at=None))


def _estimate(
    problems: Sequence[FitProblem], reports: Reports, runner: Runner, options: FitOptions
) -> FitSolution:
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
    seen = unknowns.acts_from < problem.last_day
    spread = seen * np.where(unknowns.acts_from > 0, 0.3, 1.0)
    generators = start_generators(options.seed, count)[1:]
    points = [seen * unknowns.point_near(options.start_at or {})]
    points += [spread * each.standard_normal(len(spread)) for each in generators]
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
        refuse_confounded(Predictor(problem, _rough(problem, _FIRST_STEP / 4)))
    for caution in (1, 2, 4):  # a random point may be one that cannot be run
        predictor = Predictor(problem, _rough(problem, _FIRST_STEP / caution**2))
        try:
            return vars(descend(predictor, point / caution, 10 * CONVERGED, rounds))
        except (InputError, ComputationError) as error:
            cause = str(error)
    return {"error": cause}


def _rough(problem: FitProblem, step: float) -> Integrator:
    return (
        Integrator("amici") if problem.spec.kernel_obstacles else Integrator("kernel", step, True)
    )


def _finish(problem: FitProblem, mode: Mode, rounds: int) -> tuple[Mode, Integrator]:
    """The mode, with steps short enough that the model itself agrees."""
    exact, reports = Predictor(problem, scoring_integrator(problem.spec, "kernel")), problem.reports
    truth = exact(mode.point)
    dispersion = Dispersions(problem).by_report(mode.dispersion_weights)
    draws = exact.model_at(mode.point[None]).draws
    for integrator in integrators(problem.spec, exact.plan, "auto", draws, long_steps=True):
        predictor = Predictor(problem, integrator)
        if not _agree(reports, predictor.where_possible(mode.point[None])[0], truth, dispersion):
            continue
        mode = descend(predictor, mode, _AIM, rounds)
        truth = exact(mode.point)
        if not _agree(reports, mode.outputs, truth, dispersion):
            continue
        if mode.remaining <= CONVERGED:
            return mode, integrator
        raise ComputationError(_why_not_converged(predictor, mode, rounds))
    raise ComputationError(
        f"The fit did not converge: even at steps of {integrator.step or 0:g} days, its runs "
        "differ from the model's own. Lengthen the shortest stages, or narrow the ranges in "
        "fit.vary."
    )


def _why_not_converged(predictor: Predictor, mode: Mode, rounds: int) -> str:
    unknowns = predictor.problem.unknowns
    text = "The fit did not converge, and gives no result"
    try:
        predictor.model_at(mode.point + mode.next_step[None] * [[0.02], [0.2]])
    except InputError as limit:
        return f"{text}: it ended on a limit of the scenario, and the reports ask for more. {limit}"
    keys = (unknowns.keys[at] for at in np.argsort(-np.abs(mode.next_step))[:3])
    return (
        f"{text}: its log posterior could still rise by about {mode.remaining:.2g}, mostly by "
        f"{listing(keys)}. Allow more rounds than {rounds}, or more starts, and check that the "
        "scenario can give such reports at all."
    )


def _agree(reports: Reports, means: np.ndarray, truth: np.ndarray, dispersion: np.ndarray) -> bool:
    """In every series and region, summed over its reports."""
    means, truth = means[: len(reports)], truth[: len(reports)]
    group = reports.series * (reports.region.max() + 1) + reports.region
    scatter = np.sqrt(noise.variance(truth, dispersion) + 1)
    allowed = _STEP_ERROR * np.abs(truth) + _PART_OF_NOISE * scatter
    return bool((np.bincount(group, np.abs(means - truth) - allowed) <= 0).all())


def _conclude(task: tuple[FitProblem, Mode, Reports, FitOptions]) -> dict[str, Any]:
    problem, best, reports, options = task
    return conclude(problem, *_finish(problem, best, options.rounds), reports, options)
