"""The times at which a step in time changes, such as `sin(time) > 0.5` or `floor(time / 7)`.

Nothing is sampled. A stretch of time is passed over only where interval arithmetic proves the
step constant, and every other stretch is divided until its ends are neighbouring numbers.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pipeline.network.calculus import ONE, ZERO, derivative
from pipeline.network.expression import STEPS, Expr, evaluate, walk
from pipeline.network.intervals import Enclosure
from pipeline.runtime.errors import InputError

MAX_SWITCHES = 100_000  # of one step
MAX_CELLS = 20_000_000
# Changes closer together than this part of the run are one instant.
RESOLUTION = 1e-11
_PARTS = 8
_COARSE_STEPS = 1000
# Beyond the outer two, a bell or an S-curve is flat to 13 digits.
_PULSE_LEVELS = (-30, -1, 30)


class StepInTime(NamedTuple):
    formula: Expr  # of time and parameters
    place: str


class Timetable(NamedTuple):
    """`times` increase from 0. The others have axes (time, step)."""

    times: np.ndarray
    at: np.ndarray  # at that very instant
    after: np.ndarray  # from then until the next time


def solve_steps(
    steps: Sequence[StepInTime],
    values: Mapping[str, float],
    until: float,
    stops: Sequence[float] = (),
) -> Timetable:
    """Every change up to `until`, and `stops`. InputError names a step that cannot be bounded."""
    each = [_solve(step, values, until) for step in steps]
    everything = np.unique(np.concatenate([[0.0], stops, *(own.times for own in each)]))
    times = everything[np.diff(everything, prepend=-np.inf) > RESOLUTION * until]
    if len(times) * len(steps) > MAX_CELLS:
        raise InputError(
            f"{steps[0].place} and {len(steps) - 1:,} other conditions on time switch at "
            f"{len(times):,} times; the limit on the product of those numbers is {MAX_CELLS:,}."
        )
    at, after = np.empty((2, len(times), len(steps)))
    for column, own in enumerate(each):
        rows = np.searchsorted(times, own.times, side="right") - 1
        latest = np.searchsorted(rows, np.arange(len(times)), side="right") - 1
        at[:, column] = after[:, column] = own.after[latest]
        at[rows, column] = own.at
    return Timetable(times, at, after)


def pulse_times(
    arguments: Sequence[Expr], values: Mapping[str, float], until: float
) -> list[float]:
    """Where a smooth pulse or ramp begins, rises and ends, for each of `arguments` that is steep.

    They are those of `exp` or `tanh`.
    """
    grid, times = np.linspace(0, until, _COARSE_STEPS + 1), []
    for argument in arguments:
        with np.errstate(invalid="ignore"):
            gentle = (np.abs(np.diff(_along(argument, values, grid))) < 1).all()
        for level in () if gentle else _PULSE_LEVELS:
            with suppress(InputError):  # Pulses without number are not missed.
                times += _solve(StepInTime(argument > level, ""), values, until).times.tolist()
    return times


def _solve(step: StepInTime, values: Mapping[str, float], until: float) -> Timetable:
    formula = step.formula
    argument = formula.args[0] if len(formula.args) == 1 else formula.args[0] - formula.args[1]
    slope = derivative(argument, lambda leaf: ONE if leaf.op == "time" else None)
    slope = ZERO if slope is None else slope
    # A little past the end, so that a switch at the end itself is seen from both sides.
    horizon = until * (1 + 4 * RESOLUTION) or 1e-300
    before, past = _changes(step, argument, slope, values, horizon)

    first = before - np.append(-np.inf, past[:-1]) > RESOLUTION * until
    starts, ends = before[first], past[np.roll(first, -1)]
    # Where a round number is among them, as 7 is for `time < 7`, the change is meant to be there.
    times = np.array([float(f"{end:.13g}") for end in ends])
    times = np.where(starts == 0, 0, np.where((starts <= times) & (times <= ends), times, ends))
    at = _along(formula, values, times)
    if formula.op in ("eq", "ne") and len(times):
        # Rounding may leave no number at which the two sides are exactly equal.
        reach = 16 * np.spacing(past) * np.abs(_along(slope, values, past))
        meets = np.abs(_along(argument, values, past)) <= reach
        meets |= _along(argument, values, before) == 0
        at[np.logical_or.reduceat(meets, np.flatnonzero(first))] = formula.op == "eq"
    if not (len(times) and times[0] == 0):
        times, at = np.append(0.0, times), np.append(evaluate(formula, values), at)
    after = _along(formula, values, (times + np.append(times[1:], horizon)) / 2)
    if not np.isfinite([at, after]).all():
        time = times[np.argmin(np.isfinite(at + after))]
        raise InputError(f"{step.place} rounds what is not a finite number, from time {time:g}.")
    return Timetable(times, at, after)


def _changes(
    step: StepInTime, argument: Expr, slope: Expr, values: Mapping[str, float], horizon: float
) -> tuple[np.ndarray, np.ndarray]:
    """The last time before each change and the first after it, in order."""
    inner = [node for node in walk(argument) if node.op in STEPS]
    watched = [step.formula]
    if step.formula.op in ("eq", "ne"):
        # It may hold at a crossing or a jump, though at neither end of a stretch around that.
        watched = [(argument > 0) - (argument < 0), *inner]
    start, end = np.zeros(1), np.full(1, horizon)
    found: list[tuple[np.ndarray, np.ndarray]] = []
    while len(start):
        if len(start) + sum(len(pair[0]) for pair in found) > MAX_SWITCHES:
            raise InputError(
                f"{step.place} depends on time in a way whose switching times cannot be bounded: "
                f"it may switch over {MAX_SWITCHES:,} times by time {horizon:g}."
            )
        edges = np.minimum(np.linspace(start, end, _PARTS + 1, axis=1), end[:, None])
        levels = np.nan_to_num([_along(each, values, edges) for each in watched], nan=0.5)
        same = (levels[..., :-1] == levels[..., 1:]).all(axis=0)
        same, start, end = same.ravel(), edges[:, :-1].ravel(), edges[:, 1:].ravel()
        box = Enclosure(values, start, end)
        (low, high), (least, steepest) = box.of(argument), box.of(slope)
        monotone = np.isfinite(low) & np.isfinite(high) & ((least >= 0) | (steepest <= 0))
        for node in inner:
            monotone = monotone & box.is_constant(node)
        narrowest = end <= np.maximum(np.nextafter(start, np.inf), start + 1e-22 * horizon)
        found.append((start[narrowest & ~same], end[narrowest & ~same]))
        open_ = ~narrowest & ~(same & (monotone | box.is_constant(step.formula)))
        start, end = start[open_], end[open_]
    before, past = (np.sort(np.concatenate(side)) for side in zip(*found, strict=True))
    return before, past


def _along(formula: Expr, values: Mapping[str, float], times: np.ndarray) -> np.ndarray:
    return evaluate(formula, values, times) + np.zeros(times.shape)
