"""Values that no reports could tell apart."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from pipeline.fitting import noise
from pipeline.fitting.prediction import Predictor
from pipeline.fitting.settings import CONTACT_LEVEL, SEEDS
from pipeline.runtime.errors import InputError

# Slopes this close to parallel, over this many reports, are one product and no accident.
_PARALLEL, _ENOUGH_REPORTS = 1e-4, 4


def refusal(key: str, kind: str, why: str, estimate: Sequence[str]) -> InputError:
    left = ", ".join(f'"{each}"' for each in estimate if each != kind)
    return InputError(
        f"{key} and {kind} cannot be told apart, as {why}, so they cannot both be estimated. "
        f"Take {key} out of fit.vary, or set fit.estimate = [{left}]."
    )


def refuse_confounded(predictor: Predictor) -> None:
    """Refuse a varied value that moves every report just as another unknown does."""
    unknowns = predictor.problem.unknowns
    centre = np.zeros(len(unknowns))
    outputs, count = predictor(centre), len(predictor.problem.reports)
    jacobian, noises = predictor.jacobian(centre, outputs), np.sqrt(noise.variance(outputs, 1.0))

    def move_of(places: np.ndarray | int) -> np.ndarray:
        return (jacobian.times(np.isin(range(len(centre)), places)[None])[0] / noises)[:count]

    moves = {each.key: move_of(at) for at, each in enumerate(unknowns.varied, unknowns.regional)}
    for (key, move), (other, other_move) in combinations(moves.items(), 2):
        if _parallel(move, other_move):
            raise InputError(
                f"{key} and {other} cannot be told apart, as they move all these reports alike. "
                "Estimate one of them, or add a series that depends on one alone."
            )
    if CONTACT_LEVEL in unknowns.places:
        all_levels = move_of(unknowns.places[CONTACT_LEVEL][:, 0])
        estimate = [kind for kind in unknowns.places if kind in (SEEDS, CONTACT_LEVEL)]
        for key in (key for key, move in moves.items() if _parallel(move, all_levels)):
            raise refusal(key, CONTACT_LEVEL, "they act only as one product", estimate)


def _parallel(one: np.ndarray, other: np.ndarray) -> bool:
    sizes = np.linalg.norm(one), np.linalg.norm(other)
    if min(sizes) < 1e-6 or (np.abs(one) > 1e-2 * np.abs(one).max()).sum() < _ENOUGH_REPORTS:
        return False
    apart = one / sizes[0] - np.sign(one @ other) * other / sizes[1]
    return bool(np.linalg.norm(apart) < _PARALLEL)
