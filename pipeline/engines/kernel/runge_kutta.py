"""Explicit Runge–Kutta steps, and their exact reverse.

A long step has a transfer before and after it: an Euler step of half its length, along slopes
that never take more from a pool than it holds.
"""

from typing import NamedTuple

import numpy as np

from pipeline.engines.kernel.interpreter import interpret
from pipeline.engines.kernel.jit import compiled
from pipeline.engines.kernel.machine_code import execute
from pipeline.engines.kernel.simd_sets import entry, numbers, store
from pipeline.engines.kernel.tape import Tape


class Scheme(NamedTuple):
    """A method in which each stage looks ahead along the slope of the stage before."""

    offsets: np.ndarray
    weights: np.ndarray


SCHEMES = {
    "rk4": Scheme(np.array([0, 0.5, 0.5, 1]), np.array([1, 2, 2, 1]) / 6),
    "euler": Scheme(np.zeros(1), np.ones(1)),
}


class StepGrid(NamedTuple):
    times: np.ndarray  # the ends of the steps, from 0
    clocks: np.ndarray  # each step's clock
    reports: np.ndarray  # each step's row in the trajectory, or -1


class SlopeTapes(NamedTuple):
    """Slopes and their reverse. Each tape's results are in consecutive slots."""

    forward: Tape
    # Given weights on the slopes: derivatives by each species, then by slow values.
    reverse: Tape
    recorded: np.ndarray  # the slots that `reverse` needs of a stage: rows of (first, count)
    sums_slot: int  # where the derivatives by slow values add up


class OdeTapes(NamedTuple):
    setup: Tape  # to run after a change of the clock
    slopes: SlopeTapes
    transfer: SlopeTapes  # empty, except for long steps
    reverse_setup: Tape  # takes an interval's sums further
    time_slot: int  # followed by the clock's, and that of half the step's length
    weights_slot: int


@compiled(inline=True)
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@compiled(inline=True)
def _add(target: np.ndarray, part: np.ndarray, factor: float) -> None:
    for at in range(len(target)):
        target[at] += part[at] * factor


@compiled(inline=True)
def _scale(target: np.ndarray, source: np.ndarray, factor: float) -> None:
    for at in range(len(target)):
        target[at] = source[at] * factor


@compiled(inline=True)
def _begin(equations: OdeTapes, grid: StepGrid, step: int, half: int, slots: np.ndarray) -> float:
    """Move to the middle of a step's first or second half, and return that half's length."""
    length = (grid.times[step + 1] - grid.times[step]) / 2
    store(slots, equations.time_slot, grid.times[step] + length * (half + 0.5))
    store(slots, equations.time_slot + 2, length)
    return length


@compiled(inline=True)
def _run(interpreter: int, code: int, tape: Tape, slots: np.ndarray) -> None:
    if code:
        execute(code, slots)
    else:
        interpret(interpreter, tape, slots)


@compiled(inline=True)
def _forward(
    interpreter: int, code: int, flow: SlopeTapes, slots: np.ndarray, history: np.ndarray, used: int
) -> int:
    """Compute the slopes. Returns how much of `history` is then used."""
    _run(interpreter, code, flow.forward, slots)
    if len(history):
        for piece in range(len(flow.recorded)):
            first, count = flow.recorded[piece, 0], flow.recorded[piece, 1]
            _copy(numbers(history, used, count), numbers(slots, first, count))
            used += count
    return used


@compiled(inline=True)
def _backward(
    interpreter: int,
    code: int,
    flow: SlopeTapes,
    slots: np.ndarray,
    history: np.ndarray,
    used: int,
    size: int,
) -> int:
    """Undo `_forward`, and add to the sums."""
    for piece in range(len(flow.recorded)):
        used -= flow.recorded[piece, 1]
    at = used
    for piece in range(len(flow.recorded)):
        first, count = flow.recorded[piece, 0], flow.recorded[piece, 1]
        _copy(numbers(slots, first, count), numbers(history, at, count))
        at += count
    _run(interpreter, code, flow.reverse, slots)
    slow = len(flow.reverse.outputs) - size
    by_slow = numbers(slots, entry(flow.reverse.outputs, 0) + size, slow)
    _add(numbers(slots, flow.sums_slot, slow), by_slow, 1.0)
    return used


@compiled(inline=True)
def _clear_sums(flow: SlopeTapes, slots: np.ndarray, size: int) -> None:
    for at in range(len(flow.reverse.outputs) - size):
        store(slots, flow.sums_slot + at, 0.0)


@compiled()
def advance(
    interpreter: int,
    machine_code: np.ndarray,
    equations: OdeTapes,
    scheme: Scheme,
    grid: StepGrid,
    first: int,
    last: int,
    slots: np.ndarray,
    state: np.ndarray,
    scratch: np.ndarray,
    history: np.ndarray,
    trajectory: np.ndarray,
) -> None:
    """Take `state` through steps `first` to `last` - 1.

    Every stage is recorded in `history`, and every report in `trajectory`, unless they are empty.
    `machine_code` has the addresses of that of the slopes and of the transfer, or 0 for none.
    """
    size, stages, used = len(state), len(scheme.weights), 0
    transfers = 1 if len(equations.transfer.forward.outputs) else 0
    start, end = numbers(scratch, 0, size), numbers(state, 0, size)
    current = numbers(slots, 0, size)
    _copy(current, end)
    for step in range(first, last):
        if step == first or grid.clocks[step] != grid.clocks[step - 1]:
            store(slots, equations.time_slot + 1, grid.clocks[step])
            interpret(interpreter, equations.setup, slots)
        for stage in range(-transfers, stages + transfers):
            if 0 <= stage < stages:
                flow, length = equations.slopes, grid.times[step + 1] - grid.times[step]
                store(slots, equations.time_slot, grid.times[step] + length * scheme.offsets[stage])
                weight = length * scheme.weights[stage]
            else:
                flow = equations.transfer
                weight = length = _begin(equations, grid, step, int(stage > 0), slots)
            code = machine_code[0 if 0 <= stage < stages else 1]
            used = _forward(interpreter, code, flow, slots, history, used)
            slopes = numbers(slots, entry(flow.forward.outputs, 0), size)
            if 0 <= stage < stages - 1:
                if stage == 0:
                    _copy(start, end)
                ahead = length * scheme.offsets[stage + 1]
                for at in range(len(end)):
                    slope = slopes[at]
                    end[at] += slope * weight
                    current[at] = start[at] + slope * ahead
            else:
                for at in range(len(end)):
                    current[at] = end[at] = end[at] + slopes[at] * weight
        if len(trajectory) and grid.reports[step] >= 0:
            _copy(numbers(trajectory, grid.reports[step] * size, size), end)


@compiled()
def retreat(
    interpreter: int,
    machine_code: np.ndarray,
    equations: OdeTapes,
    scheme: Scheme,
    grid: StepGrid,
    first: int,
    last: int,
    slots: np.ndarray,
    adjoint: np.ndarray,
    scratch: np.ndarray,
    history: np.ndarray,
    seeds: np.ndarray,
) -> None:
    """Take `adjoint` back through the steps that fill `history`, adding to the totals.

    `seeds` holds the weights on the trajectory.
    """
    size, stages, used = len(adjoint), len(scheme.weights), len(history)
    transfers = 1 if len(equations.transfer.forward.outputs) else 0
    at_start, at_end = numbers(adjoint, 0, size), numbers(scratch, 0, size)
    weights = numbers(slots, equations.weights_slot, size)
    for step in range(last - 1, first - 1, -1):
        if step == last - 1 or grid.clocks[step] != grid.clocks[step + 1]:
            store(slots, equations.time_slot + 1, grid.clocks[step])
            interpret(interpreter, equations.setup, slots)
            _clear_sums(equations.slopes, slots, size)
            _clear_sums(equations.transfer, slots, size)
        if grid.reports[step] >= 0:
            _add(at_start, numbers(seeds, grid.reports[step] * size, size), 1.0)
        for stage in range(stages + transfers - 1, -transfers - 1, -1):
            if 0 <= stage < stages:
                flow, length = equations.slopes, grid.times[step + 1] - grid.times[step]
                store(slots, equations.time_slot, grid.times[step] + length * scheme.offsets[stage])
                if stage == stages - 1:
                    _copy(at_end, at_start)
                    _scale(weights, at_end, length * scheme.weights[stage])
            else:
                flow = equations.transfer
                length = _begin(equations, grid, step, int(stage > 0), slots)
                _scale(weights, at_start, length)
            code = machine_code[0 if 0 <= stage < stages else 1]
            used = _backward(interpreter, code, flow, slots, history, used, size)
            by_species = numbers(slots, entry(flow.reverse.outputs, 0), size)
            if 0 < stage < stages:
                weight, ahead = length * scheme.weights[stage - 1], length * scheme.offsets[stage]
                for at in range(len(weights)):
                    slope = by_species[at]
                    at_start[at] += slope
                    weights[at] = at_end[at] * weight + slope * ahead
            else:
                _add(at_start, by_species, 1.0)
        if step == first or grid.clocks[step] != grid.clocks[step - 1]:
            interpret(interpreter, equations.reverse_setup, slots)
