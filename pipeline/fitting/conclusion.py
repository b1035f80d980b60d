"""From the mode to joint draws, their futures, and the reports that they lead to."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting.curvature import Curvature, Jacobian
from pipeline.fitting.descent import Mode
from pipeline.fitting.dispersion import Dispersions
from pipeline.fitting.laplace import Laplace
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.prediction import Predictor, in_batches
from pipeline.fitting.problem import FitOptions, FitProblem
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import CONTACT_LEVEL
from pipeline.model.measures import INFECTIONS
from pipeline.model.steps import scoring_integrator

_DRAWS_STREAM = 1 << 20


@dataclass(frozen=True, eq=False)
class FitSolution:
    """The estimate of one `problem`. Arrays by report include the held-out ones."""

    problem: FitProblem
    point: np.ndarray
    normal_sd: np.ndarray
    surprise: np.ndarray  # unknown; how far it lies from the prior's centre, in its deviations
    surprise_sd: np.ndarray  # unknown; the prior's is 1
    draws: np.ndarray  # draw, unknown; as the scenario's values
    last_shares: np.ndarray  # draw, series, region; the share reported at the last report
    seen: np.ndarray  # report; whether it was fitted
    fitted: np.ndarray  # report
    band: np.ndarray  # 2, report; the middle 90% of what could be reported
    dispersion: np.ndarray  # series, region
    seeming_dispersion: np.ndarray  # series, region; what the misses suggest, even if it is given
    infections: np.ndarray  # region; up to the last report fitted
    starts: list[float]  # minus each start's log posterior, best first; inf if it broke down


def conclude(
    problem: FitProblem, mode: Mode, integrator: Integrator, reports: Reports, options: FitOptions
) -> dict[str, Any]:
    """The arrays of a `FitSolution`. `reports` are those to predict."""
    predictor, dispersions = Predictor(problem, integrator), Dispersions(problem)
    unknowns, count, last_day = problem.unknowns, len(problem.reports), problem.last_day
    dispersion = dispersions.by_report(mode.dispersion_weights)
    posterior = Posterior(predictor, problem.reports, dispersion)
    curvature = Curvature(Jacobian(problem, mode.slopes), posterior.information(mode.outputs))
    generator = np.random.default_rng([options.seed, _DRAWS_STREAM])
    drawn = Laplace(predictor, posterior, mode, curvature).draws(options.draws, generator)
    points = np.vstack([_with_futures(predictor, each) for each in in_batches(drawn)])
    point = _with_futures(predictor, mode.point[None])[0]

    unseen, leverage = unknowns.acts_from >= last_day, curvature.leverage()
    variances = ((unknowns.to_normals @ curvature.root_columns().T) ** 2).sum(axis=1)
    variances += unknowns.to_normals**2 @ unseen
    if problem.response:  # which has no closed form
        later = unknowns.places[CONTACT_LEVEL][:, problem.periods_seen :]
        variances[later] = ((unknowns.to_normals @ (points - point).T) ** 2).mean(axis=1)[later]

    whole = replace(problem, reports=reports, response=None)
    means = np.vstack([*map(Predictor(whole, integrator), in_batches(points))])[:, : len(reports)]
    exact = Predictor(
        whole, scoring_integrator(problem.spec, "amici" if options.engine == "amici" else "kernel")
    )
    model = predictor.model_at(point[None])
    run = model.run(predictor.plan, [INFECTIONS], [0, last_day], predictor.by, for_gradient=False)
    free = Dispersions(replace(problem, dispersion=None))
    return {
        "point": point,
        "normal_sd": np.sqrt(variances),
        "surprise": mode.outputs[count:],
        "surprise_sd": np.sqrt(leverage[count:] + unseen),
        "draws": unknowns.values_at(points),
        "last_shares": predictor.shares(points, np.array([last_day]))[..., 0],
        "seen": reports.to_day <= last_day,
        "fitted": np.maximum(exact(point)[: len(reports)], 0),
        "band": dispersions.band(mode.dispersion_weights, reports, means, generator),
        "dispersion": dispersions.estimates(mode.dispersion_weights),
        "seeming_dispersion": free.estimates(free.weights(mode.outputs[:count], leverage[:count])),
        "infections": np.diff(run[INFECTIONS][0], axis=0)[0],
    }


def _with_futures(predictor: Predictor, points: np.ndarray) -> np.ndarray:
    """The points, once their contact levels after the last report follow the response."""
    problem, unknowns = predictor.problem, predictor.problem.unknowns
    if not problem.response:
        return points
    walk, places = unknowns.kinds[CONTACT_LEVEL], unknowns.places[CONTACT_LEVEL]
    model, values = predictor.model_at(points), unknowns.values_at(points)
    levels = problem.response.followed(model, walk.centre, problem.periods_seen, predictor.by)
    added = np.log((levels + 1e-300) / (values[:, places] + 1e-300))
    points = points.copy()
    points[:, places] += np.diff(added, prepend=0) / walk.step
    return points
