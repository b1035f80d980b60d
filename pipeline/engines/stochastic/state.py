"""What a run keeps while it is under way, and the moves that all methods share."""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from pipeline.engines.kernel.simd_sets import entry
from pipeline.engines.stochastic.arrays import Reactions, StochasticProcess
from pipeline.engines.stochastic.jit import compiled_part, interpret
from pipeline.engines.stochastic.poisson_paths import PATH

# A difference of equal sums may fall this far below zero.
ROUNDING = 1e-9


class Failure(IntEnum):
    NONE = 0
    BAD_RATE = 1
    BAD_ASSIGNMENT = 2
    ENDLESS_EVENTS = 3
    TOO_MANY_STEPS = 4
    TOO_MANY_INDIVIDUALS = 5
    TOO_MANY_FIRINGS = 6


RUN = np.dtype(
    [
        ("interpreter", "i8"),  # its address
        ("time", "f8"),
        ("step", "f8"),  # the length that the next leap tries
        ("exact_step", "f8"),  # the same for exact steps, while rates vary with time
        ("firings", "f8"),
        ("steps", "i8"),
        ("state", "u8"),  # a stream for breaking ties
        ("failure", "i8"),
        ("culprit", "i8"),  # a reaction, assignment, event or species, by failure
        ("value", "f8"),
    ]
)
FLOW = np.dtype(
    [
        ("rate", "f8"),  # now
        ("end_rate", "f8"),  # foreseen for the end of the leap
        ("amount", "f8"),  # the rate's integral over the leap
        ("error", "f8"),
        ("fired", "f8"),
        ("critical", "i8"),  # whether each firing is timed and ends the leap
    ]
)
STOCK = np.dtype([("count", "f8"), ("inflow", "f8"), ("outflow", "f8"), ("error", "f8")])


class State(NamedTuple):
    """`slots` is the tapes' workspace, and begins with the species."""

    slots: np.ndarray
    paths: np.ndarray
    flows: np.ndarray  # by reaction
    stocks: np.ndarray  # by species


def new_state(process: StochasticProcess) -> State:
    reactions, species = len(process.reactions.starts) - 1, len(process.reactions.use_starts) - 1
    return State(
        process.workspace.copy(),
        np.zeros(reactions, PATH),
        np.zeros(reactions, FLOW),
        np.zeros(species, STOCK),
    )


@compiled_part()
def fail(run: Any, failure: Failure, culprit: int, value: float) -> None:
    if not run.failure:
        run.failure, run.culprit, run.value = failure.value, culprit, value


@compiled_part(inline=True)
def update_rates(reactions: Reactions, state: State, run: Any) -> None:
    slots, flows = state.slots, state.flows
    slots[reactions.time_slot] = run.time
    interpret(run.interpreter, reactions.rates, slots)
    for j in range(len(flows)):
        rate = slots[reactions.rates.outputs[j]]
        if not 0 <= rate < math.inf:
            if not -ROUNDING < rate < 0:
                fail(run, Failure.BAD_RATE, j, rate)
            rate = 0.0
        flows[j].rate = rate


@compiled_part(inline=True)
def fire(reactions: Reactions, slots: np.ndarray, j: int, times: float) -> None:
    for at in range(entry(reactions.starts, j), entry(reactions.starts, j + 1)):
        item = reactions.entries[at]
        slots[item.species] += times * item.change


@compiled_part(inline=True)
def can_fire(reactions: Reactions, slots: np.ndarray, j: int, times: float) -> bool:
    for at in range(reactions.starts[j], reactions.starts[j + 1]):
        item = reactions.entries[at]
        if slots[item.species] + times * item.change < 0:
            return False
    return True
