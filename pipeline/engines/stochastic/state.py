"""What a run keeps while it is under way, and the moves that all methods share."""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from pipeline.engines.kernel.lanes import entry
from pipeline.engines.stochastic.draws import uniform
from pipeline.engines.stochastic.parts import compiled_part, interpret
from pipeline.engines.stochastic.paths import PATH, advance
from pipeline.engines.stochastic.process import MAX_COUNT, Process, Reactions

# A difference of equal sums may fall this far below zero.
_ROUNDING = -1e-9


class Failure(IntEnum):
    NONE = 0
    BAD_RATE = 1
    BAD_ASSIGNMENT = 2
    ENDLESS_EVENTS = 3
    TOO_MANY_STEPS = 4
    TOO_MANY_INDIVIDUALS = 5


RUN = np.dtype(
    [
        ("interpreter", "i8"),  # its address
        ("time", "f8"),
        ("step", "f8"),  # the length that the next leap tries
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


def new_state(process: Process) -> State:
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
            if not _ROUNDING < rate < 0:
                fail(run, Failure.BAD_RATE, j, rate)
            rate = 0.0
        flows[j].rate = rate


@compiled_part(inline=True)
def fire(reactions: Reactions, slots: np.ndarray, j: int, times: float) -> None:
    for at in range(entry(reactions.starts, j), entry(reactions.starts, j + 1)):
        item = reactions.entries[at]
        slots[item.species] += times * item.change


@compiled_part(inline=True)
def can_fire(reactions: Reactions, slots: np.ndarray, j: int) -> bool:
    for at in range(reactions.starts[j], reactions.starts[j + 1]):
        item = reactions.entries[at]
        if slots[item.species] + item.change < 0:
            return False
    return True


@compiled_part()
def fire_amounts(reactions: Reactions, state: State, run: Any) -> None:
    """Move each reaction along its path by its `amount`, and fire those that are not critical."""
    slots, flows = state.slots, state.flows
    firings = 0.0
    for j in range(len(flows)):
        flow = flows[j]
        flow.fired = 0.0
        if flow.critical:
            state.paths[j].gap -= flow.amount
        elif flow.amount > MAX_COUNT:
            fail(run, Failure.TOO_MANY_INDIVIDUALS, j, flow.amount)
        elif flow.amount > 0:
            flow.fired = advance(state.paths[j], flow.amount)
            firings += flow.fired
    run.firings += firings
    for at in range(len(reactions.entries)):
        item = reactions.entries[at]
        slots[item.species] += item.change * flows[item.reaction].fired
    overdrawn = True
    while overdrawn and not run.failure:  # taking a firing back also takes back its products
        overdrawn = False
        for i in range(len(state.stocks)):
            if 0 <= slots[i] <= MAX_COUNT:
                continue
            if slots[i] < 0 and reactions.use_starts[i] < reactions.use_starts[i + 1]:
                _take_back(reactions, state, run, i)
                overdrawn = True
            elif slots[i] > MAX_COUNT:
                _blame_producer(reactions, state, run, i)


@compiled_part(paste=True)
def _blame_producer(reactions: Reactions, state: State, run: Any, i: int) -> None:
    # A boundary species has none, and may hold any amount.
    for at in range(len(reactions.entries)):
        item = reactions.entries[at]
        if item.species == i and item.change * state.flows[item.reaction].fired > 0:
            fail(run, Failure.TOO_MANY_INDIVIDUALS, np.int64(item.reaction), state.slots[i])


@compiled_part(paste=True)
def _take_back(reactions: Reactions, state: State, run: Any, i: int) -> None:
    """Undo some firings that used up more of species `i` than there was, in proportion."""
    first, last = reactions.use_starts[i], reactions.use_starts[i + 1]
    used = 0.0
    for at in range(first, last):
        used -= reactions.uses[at].change * state.flows[reactions.uses[at].reaction].fired
    # Whole shares go first; when none is left, one firing is picked by lot.
    share, lot, chosen, undone = min(-state.slots[i] / used, 1.0), uniform(run) * used, -1, 0.0
    for at in range(first, last):
        j = np.int64(reactions.uses[at].reaction)
        flow = state.flows[j]
        if lot >= 0 and flow.fired > 0:
            chosen = j
        lot += reactions.uses[at].change * flow.fired
        whole = np.floor(share * flow.fired)
        fire(reactions, state.slots, j, -whole)
        flow.fired -= whole
        undone += whole
    if undone == 0:
        fire(reactions, state.slots, chosen, -1.0)
        state.flows[chosen].fired -= 1
