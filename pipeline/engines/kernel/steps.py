"""Choosing the steps of an explicit integration."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from pipeline.engines.kernel.runge_kutta import StepGrid
from pipeline.runtime.errors import ComputationError

# RK4 is stable while step × rate stays below 2.785.
STABLE_STEP_TIMES_RATE = 2.7
MAX_STEPS = 400_000


class StiffError(ComputationError):
    """The kernel cannot reach the accuracy asked for in a reasonable number of steps."""

    def __init__(self) -> None:
        super().__init__(
            f"The model needs over {MAX_STEPS:,} explicit steps: it is too stiff for the kernel, "
            "or its solution is not finite. Use the amici engine."
        )


@lru_cache(maxsize=8)
def make_grid(
    reported: tuple[float, ...], switches: frozenset[float], step: float, halvings: int = 0
) -> StepGrid:
    """Steps that land on every reported and switching time, at most `step` / 2^halvings long.

    `reported` runs from 0 to the end.
    """
    end = reported[-1]
    edges = np.unique([0.0, *(time for time in switches if 0 < time < end), end])
    stops = np.union1d(edges, reported)
    counts = np.maximum(1, np.ceil(np.diff(stops) / step - 1e-9)) * 2**halvings
    if not counts.sum() <= max(MAX_STEPS, 4 * len(stops)):
        raise StiffError
    position = np.append(0, np.cumsum(counts)).astype(np.int64)
    times = np.interp(np.arange(position[-1] + 1), position, stops)
    interval = np.searchsorted(edges, times[:-1], side="right") - 1
    interval = np.minimum(interval, len(edges) - 2)
    reports = np.full(position[-1], -1)
    reports[position[np.searchsorted(stops, reported[1:])] - 1] = np.arange(1, len(reported))
    return StepGrid(times, ((edges[:-1] + edges[1:]) / 2)[interval], reports)


def steps_until(grid: StepGrid, times: list[float]) -> list[int]:
    """How many steps lead to each of `times`, on which the grid lands.

    Between stops that are a rounding apart, several steps end at one time. The one that reports
    that time counts, if any does.
    """
    firsts, pasts = (
        np.searchsorted(grid.times, times, side).tolist() for side in ("left", "right")
    )
    return [
        first + int(np.argmax(grid.reports[first - 1 : past - 1])) if past > first + 1 else first
        for first, past in zip(firsts, pasts, strict=True)
    ]


def measure_fastest_rate(slopes: Callable[[np.ndarray], np.ndarray], state: np.ndarray) -> float:
    """Estimate the Jacobian's spectral radius at `state`, by power iteration."""
    nudge = 1e-7 * max(1.0, float(np.linalg.norm(state)))
    direction = np.random.default_rng(0).random(len(state))
    at_state, growth = slopes(state), []
    for _ in range(12):
        direction /= np.linalg.norm(direction)
        direction = (slopes(state + nudge * direction) - at_state) / nudge
        growth.append(float(np.linalg.norm(direction)))
        if not 0 < growth[-1] < np.inf:
            return 0.0
    return float(np.exp(np.mean(np.log(growth[-4:]))))


def agree(coarse: np.ndarray, fine: np.ndarray, tolerance: float) -> bool:
    """Whether two runs (set, time, output) differ by under `tolerance` of each output's size."""
    size = np.abs(fine).max(axis=1, keepdims=True)
    # What is all but absent is held to the scale of the rest, not to its own.
    size = size + 1e-7 * size.max(axis=2, keepdims=True, initial=0)
    return bool((np.abs(coarse - fine) <= tolerance * size).all())
