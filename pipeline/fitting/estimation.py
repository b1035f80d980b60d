"""A whole estimate: many starts, all regions together from the best, and joint draws."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting import noise
from pipeline.fitting.confounding import refuse_confounded
from pipeline.fitting.descent import Mode, descend, noise_of
from pipeline.fitting.laplace import Laplace
from pipeline.fitting.prediction import Predictor
from pipeline.fitting.reports import Reports
from pipeline.fitting.rows import Problem
from pipeline.fitting.settings import CONTACT_LEVEL
from pipeline.optimizer.multistart import start_generators
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.tasks.runner import Runner

# The log posterior left to gain: what a fit aims for, and the most with which it has converged.
# They are a tenth and a third of a standard deviation, over all values together.
_AIM, CONVERGED = 0.005, 0.05
# Up to this many unknowns, every start takes the regions' effects on each other into account.
FEW_UNKNOWNS = 64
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


class Effort(NamedTuple):
    starts: int | None  # by default, by size
    rounds: int  # the most for each descent
    draws: int


@dataclass(frozen=True, eq=False)
class Posterior:
    """The estimate of one `problem`. Arrays by report include the held-out ones."""

    problem: Problem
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


@dataclass(frozen=True, eq=False)
class _Descent:
    problem: Problem
    point: np.ndarray
    rounds: int
    chances: np.ndarray | None = None  # of the dispersions, if a descent has led to the point


@dataclass(frozen=True, eq=False)
class _Conclusion:
    problem: Problem
    finished: dict[str, Any]
    reports: Reports
    engine: EngineName
    draws: int
    seed: int


def estimate(
    problems: Sequence[Problem],
    reports: Reports,
    runner: Runner,
    effort: Effort,
    engine: EngineName,
    seed: int,
) -> Posterior:
    """Estimate the first of `problems`, or a later one that the reports clearly favour.

    `reports` are those to predict. One that does not converge raises ComputationError.
    """
    starts, rounds, draws = effort
    found = [_best_start(problem, runner, starts, rounds, seed) for problem in problems]
    evidence = [
        mode.volume - mode.cost - _EVIDENCE_FOR_PAST * n for n, (mode, _) in enumerate(found)
    ]
    chosen = int(np.argmax(evidence))
    problem, (best, costs) = problems[chosen], found[chosen]
    (finished,) = runner.map(
        _finish, [_Descent(problem, best.point, rounds, best.chances)], "joint fit"
    )
    task = _Conclusion(problem, finished, reports, engine, draws, seed)
    return Posterior(problem, **runner.map(_conclude, [task], "draws")[0], starts=costs)


def _best_start(
    problem: Problem, runner: Runner, count: int | None, rounds: int, seed: int
) -> tuple[Mode, list[float]]:
    unknowns = problem.unknowns
    if count is None:
        count = 8 if 0 < len(unknowns) <= FEW_UNKNOWNS else 2
    spread = np.ones(len(unknowns))
    if CONTACT_LEVEL in unknowns.places:
        spread[unknowns.places[CONTACT_LEVEL][:, 1:]] = 0.3
    points = [spread * each.standard_normal(len(spread)) for each in start_generators(seed, count)]
    tasks = [_Descent(problem, point, rounds) for point in (0 * spread, *points[1:])]
    records = runner.map(_start, tasks, "starts")
    modes = [_mode(record) for record in records if "error" not in record]
    if not modes:
        raise ComputationError(f"Every start of the fit broke down. {records[0]['error']}")
    costs = sorted(mode.cost for mode in modes) + [np.inf] * (count - len(modes))
    # Regions hardly depend on each other's values, so each may take its own best start.
    own_costs = np.array([mode.costs for mode in modes])
    if own_costs.min(axis=0).sum() < costs[0] - 1:
        chosen = own_costs.argmin(axis=0)
        chosen[-1] = own_costs.sum(axis=1).argmin()
        mixed = np.array([mode.point for mode in modes])[
            chosen[unknowns.region], range(len(spread))
        ]
        (record,) = runner.map(_start, [_Descent(problem, mixed, rounds)], "best of each region")
        modes += [] if "error" in record else [_mode(record)]
    return min(modes, key=lambda mode: mode.cost), costs


def _mode(record: dict[str, Any]) -> Mode:
    return Mode(*(record[each.name] for each in fields(Mode)))


def _long_steps(step: float) -> Integrator:
    return Integrator("kernel", step, long_steps=True)


def _mixes(problem: Problem) -> bool:
    varied = any(each.key.startswith("mixing") for each in problem.unknowns.varied)
    return varied or bool(np.any(problem.spec.cross_border))


def _start(task: _Descent) -> dict[str, Any]:
    problem, point = task.problem, task.point
    together = _mixes(problem) and len(point) <= FEW_UNKNOWNS
    tolerance = CONVERGED * len(problem.spec.logistics.regions)
    if problem.unknowns.varied and not point.any():
        refuse_confounded(Predictor(problem, _long_steps(_FIRST_STEP / 4)))
    for caution in (1, 2, 4):  # a random point may be one that cannot be run
        predictor = Predictor(problem, _long_steps(_FIRST_STEP / caution**2))
        try:
            return vars(descend(predictor, point / caution, together, tolerance, task.rounds)[0])
        except (InputError, ComputationError) as error:
            cause = str(error)
    return {"error": cause}


def _finish(task: _Descent) -> dict[str, Any]:
    """All regions together, with steps short enough that the model itself agrees."""
    problem, point = task.problem, task.point
    exact, reports = Predictor(problem, Integrator("kernel")), problem.reports
    truth = exact.means(point)
    assert task.chances is not None
    dispersion = noise_of(problem).estimates(task.chances)[reports.series, reports.region]
    for number, integrator in enumerate(_INTEGRATORS):
        predictor = Predictor(problem, integrator)
        try:
            if not _agree(reports, predictor.means(point), truth, dispersion):
                continue
        except ComputationError:
            continue
        if _mixes(problem) and len(point) > FEW_UNKNOWNS:  # far cheaper, and nearly there
            point = descend(predictor, point, False, _AIM / 2, task.rounds)[0].point
        mode, jacobian = descend(predictor, point, _mixes(problem), _AIM, task.rounds)
        point, truth = mode.point, exact.means(mode.point)
        if not _agree(reports, mode.means, truth, dispersion):
            continue
        if mode.remaining <= CONVERGED:
            return vars(mode) | {"jacobian": jacobian, "integrator": number}
        raise ComputationError(
            f"The fit did not converge, and gives no result: its log posterior could still rise "
            f"by about {mode.remaining:.2g}. Allow more rounds than {task.rounds}, or more starts, "
            "and check that the scenario can give such reports at all."
        )
    raise ComputationError(
        f"The fit did not converge: even at steps of {integrator.step:g} days, its runs differ "
        "from the model's own. Lengthen the shortest stages, or narrow the ranges in fit.vary."
    )


def _agree(reports: Reports, means: np.ndarray, truth: np.ndarray, dispersion: np.ndarray) -> bool:
    """In every series and region, summed over its reports."""
    group = reports.series * (reports.region.max() + 1) + reports.region
    scatter = np.sqrt(noise.variance(truth, dispersion) + 1)
    allowed = _STEP_ERROR * np.abs(truth) + _PART_OF_NOISE * scatter
    return bool((np.bincount(group, np.abs(means - truth) - allowed) <= 0).all())


def _conclude(task: _Conclusion) -> dict[str, Any]:
    """Joint draws, and the reports that they and the mode lead to."""
    mode, unknowns, reports = _mode(task.finished), task.problem.unknowns, task.reports
    whole, scatter = replace(task.problem, reports=reports), noise_of(task.problem)
    predictor = Predictor(whole, _INTEGRATORS[task.finished["integrator"]])
    seen = reports.to_day <= (last_day := task.problem.reports.to_day.max())
    dispersion = scatter.estimates(mode.chances)
    own = task.finished["jacobian"], dispersion[reports.series, reports.region][seen]
    curve = Laplace(predictor, seen, mode.point, mode.means, *own)
    generator = np.random.default_rng([task.seed, _DRAWS_STREAM])
    points, means = curve.draws(task.draws, generator)
    band = scatter.band(mode.chances, reports, means, generator)
    exact = Predictor(whole, Integrator("amici" if task.engine == "amici" else "kernel"))
    return {
        "point": mode.point,
        "point_sd": np.linalg.norm(curve.root, axis=1),
        "normal_sd": np.linalg.norm(unknowns.to_normals @ curve.root, axis=1),
        "draws": unknowns.values((unknowns.to_normals @ points.T).T),
        "seen": seen,
        "fitted": np.maximum(exact.means(mode.point), 0),
        "band": band,
        "dispersion": dispersion,
        "infections": predictor.infections(mode.point, last_day),
    }
