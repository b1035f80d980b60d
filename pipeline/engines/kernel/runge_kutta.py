"""Explicit Runge–Kutta steps, and their exact reverse."""

from typing import NamedTuple

import numpy as np

from pipeline.engines.kernel.interpreter import run_tape
from pipeline.engines.kernel.jit import compiled
from pipeline.engines.kernel.lanes import entry, load, store
from pipeline.engines.kernel.tape import Tape


class Scheme(NamedTuple):
    """A method in which each stage looks ahead along the slope of the stage before."""

    offsets: np.ndarray
    weights: np.ndarray


SCHEMES = {
    "rk4": Scheme(np.array([0, 0.5, 0.5, 1]), np.array([1, 2, 2, 1]) / 6),
    "euler": Scheme(np.zeros(1), np.ones(1)),
}


class Grid(NamedTuple):
    times: np.ndarray  # the ends of the steps, from 0
    clocks: np.ndarray  # each step's clock
    reports: np.ndarray  # each step's row in the trajectory, or -1


class Equations(NamedTuple):
    setup: Tape
    slopes: Tape
    # Given weights on the slopes: derivatives by each species, then by each carried value.
    reverse: Tape
    # Given the sums of the latter over an interval: derivatives by the sensitive parameters.
    reverse_setup: Tape
    time_slot: int
    clock_slot: int  # followed by the slots of the weights, then of the sums


@compiled()
def advance(
    equations: Equations,
    scheme: Scheme,
    grid: Grid,
    first: int,
    last: int,
    slots: np.ndarray,
    state: np.ndarray,
    scratch: np.ndarray,
    history: np.ndarray,
    trajectory: np.ndarray,
) -> None:
    """Take `state` through steps `first` to `last` - 1.

    Every stage's state goes to `history`, unless that is empty.
    """
    size, stages, slopes = len(state), len(scheme.weights), equations.slopes.outputs
    for species in range(size):
        store(slots, species, load(state, species))
        store(scratch, species, load(state, species))
    for step in range(first, last):
        if step == first or grid.clocks[step] != grid.clocks[step - 1]:
            store(slots, equations.clock_slot, grid.clocks[step])
            run_tape(equations.setup, slots)
        length = grid.times[step + 1] - grid.times[step]
        for stage in range(stages):
            if len(history):
                row = ((step - first) * stages + stage) * size
                for species in range(size):
                    store(history, row + species, load(slots, species))
            store(slots, equations.time_slot, grid.times[step] + length * scheme.offsets[stage])
            run_tape(equations.slopes, slots)
            weight = length * scheme.weights[stage]
            if stage + 1 < stages:
                ahead = length * scheme.offsets[stage + 1]
                for species in range(size):
                    slope = load(slots, entry(slopes, species))
                    store(scratch, species, load(scratch, species) + slope * weight)
                    store(slots, species, load(state, species) + slope * ahead)
            else:
                for species in range(size):
                    amount = load(scratch, species) + load(slots, entry(slopes, species)) * weight
                    store(scratch, species, amount)
                    store(slots, species, amount)
                    store(state, species, amount)
        if grid.reports[step] >= 0:
            for species in range(size):
                store(trajectory, grid.reports[step] * size + species, load(state, species))


@compiled()
def retreat(
    equations: Equations,
    scheme: Scheme,
    grid: Grid,
    first: int,
    last: int,
    slots: np.ndarray,
    adjoint: np.ndarray,
    scratch: np.ndarray,
    history: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Take `adjoint` back through the steps that `advance` recorded, adding to `gradient`."""
    size, stages, results = len(adjoint), len(scheme.weights), equations.reverse.outputs
    weights = equations.clock_slot + 1
    sums = weights + size
    carried = len(results) - size
    for step in range(last - 1, first - 1, -1):
        if step == last - 1 or grid.clocks[step] != grid.clocks[step + 1]:
            store(slots, equations.clock_slot, grid.clocks[step])
            run_tape(equations.setup, slots)
            for value in range(carried):
                store(slots, sums + value, 0.0)
        length = grid.times[step + 1] - grid.times[step]
        weight = length * scheme.weights[stages - 1]
        for species in range(size):
            store(scratch, species, load(adjoint, species))
            store(slots, weights + species, load(adjoint, species) * weight)
        for stage in range(stages - 1, -1, -1):
            row = ((step - first) * stages + stage) * size
            for species in range(size):
                store(slots, species, load(history, row + species))
            store(slots, equations.time_slot, grid.times[step] + length * scheme.offsets[stage])
            run_tape(equations.reverse, slots)
            for value in range(carried):
                part = load(slots, entry(results, size + value))
                store(slots, sums + value, load(slots, sums + value) + part)
            if stage:
                weight, ahead = length * scheme.weights[stage - 1], length * scheme.offsets[stage]
                for species in range(size):
                    pull = load(slots, entry(results, species))
                    store(adjoint, species, load(adjoint, species) + pull)
                    store(slots, weights + species, load(scratch, species) * weight + pull * ahead)
            else:
                for species in range(size):
                    pull = load(slots, entry(results, species))
                    store(adjoint, species, load(adjoint, species) + pull)
        if step == first or grid.clocks[step] != grid.clocks[step - 1]:
            run_tape(equations.reverse_setup, slots)
            for parameter in range(len(gradient)):
                part = load(slots, entry(equations.reverse_setup.outputs, parameter))
                store(gradient, parameter, load(gradient, parameter) + part)
