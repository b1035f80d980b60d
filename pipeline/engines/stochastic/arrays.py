"""A network as the arrays that the stochastic methods run."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pipeline.engines.kernel.graph import Graph, Tier
from pipeline.engines.kernel.lowering import Lowering
from pipeline.engines.kernel.tape import Tape
from pipeline.network import Expr, Network
from pipeline.network.switches import Switches
from pipeline.runtime.errors import InputError, raise_problems

# Beyond this, floating point skips whole numbers.
MAX_COUNT = 2.0**53
_PROBLEMS_SHOWN = 10
_ORDERINGS = ("lt", "le", "gt", "ge")

ENTRY = np.dtype([("species", "u4"), ("reaction", "u4"), ("change", "f8")])
EVENT = np.dtype(
    [
        ("first", "i8"),  # its assignments
        ("last", "i8"),
        ("initial_value", "i8"),
        ("persistent", "i8"),
        ("values_from_trigger_time", "i8"),
    ]
)
TARGET = np.dtype([("slot", "i8"), ("counted", "i8")])


class Reactions(NamedTuple):
    rates: Tape
    entries: np.ndarray  # of the stoichiometry matrix, reaction by reaction
    starts: np.ndarray  # each reaction's first entry
    uses: np.ndarray  # the negative entries, species by species
    use_starts: np.ndarray
    time_slot: int
    vary_with_time: bool  # between switching times


class Events(NamedTuple):
    table: np.ndarray
    targets: np.ndarray
    tape: Tape  # triggers, then priorities, then assigned values
    comparisons: Tape  # those that triggers are made of, and whatever jumps with time
    time_slot: int
    vary_with_time: bool
    between_switches: bool  # whether a trigger can turn at any other time than a switching time


class Setup(NamedTuple):
    """What to do when the clock moves: set the steps from the timetable, and run the tape."""

    tape: Tape  # its outputs are the plain switching times
    clock_slot: int
    first_step_slot: int
    times: np.ndarray
    at: np.ndarray  # time, step
    after: np.ndarray


class StochasticProcess(NamedTuple):
    workspace: np.ndarray
    setup: Setup
    reactions: Reactions
    events: Events
    outputs: Tape
    final_outputs: Tape


def build_process(
    network: Network, outputs: Sequence[Expr], final: Sequence[Expr], until: float
) -> StochasticProcess:
    """Of a network whose events have no delay."""
    try:
        switches = Switches(network)
        network, table = switches.network, switches.timetable(until)
    except InputError as error:
        raise InputError(f"Model {network.id}: {error}") from None
    matrix = network.stoichiometry()
    entries, uses = _entries(matrix.tocoo()), _entries(matrix.tocsr().tocoo())
    uses = uses[uses["change"] < 0]
    _check_counts(network, entries)

    lowering = Lowering(network)
    graph, events = lowering.graph, list(network.events.values())
    rates = _rates(network, lowering, uses)
    triggers = [lowering.ref(event.trigger) for event in events]
    priorities = [
        graph.constant(-math.inf) if event.priority is None else lowering.ref(event.priority)
        for event in events
    ]
    values = [lowering.ref(value) for event in events for value in event.assignments.values()]
    watched = [*_comparisons(graph, triggers), *_jumps_in_time(lowering, [*rates, *triggers])]
    groups = [rates, [*triggers, *priorities, *values], watched]
    groups += [[lowering.ref(expr) for expr in group] for group in (outputs, final)]
    program = lowering.program(groups)
    rate_tape, event_tape, comparison_tape, output_tape, final_tape = program.tapes
    return StochasticProcess(
        program.workspace,
        Setup(program.setup, program.clock_slot, program.time_slot - len(switches.steps), *table),
        Reactions(
            rate_tape,
            entries,
            np.searchsorted(entries["reaction"], np.arange(len(rates) + 1)),
            uses,
            np.searchsorted(uses["species"], np.arange(len(network.species) + 1)),
            program.time_slot,
            lowering.time in _changing_nodes(graph, rates),
        ),
        Events(
            *_event_tables(network, set(entries["species"].tolist())),
            event_tape,
            comparison_tape,
            program.time_slot,
            lowering.time in _changing_nodes(graph, watched),
            bool(_changing_nodes(graph, watched)),
        ),
        output_tape,
        final_tape,
    )


def _entries(matrix: sparse.coo_array) -> np.ndarray:
    entries = np.empty(matrix.nnz, ENTRY)
    entries["species"], entries["reaction"], entries["change"] = matrix.row, matrix.col, matrix.data
    return entries


def _check_counts(network: Network, entries: np.ndarray) -> None:
    species, reactions = list(network.species.values()), list(network.reactions)
    problems = [
        f"species {each.id} starts at {each.initial:.12g}; stochastic methods count whole "
        f"individuals, from 0 to {MAX_COUNT:.0e}."
        for each in (species[row] for row in np.unique(entries["species"]))
        if not (0 <= each.initial <= MAX_COUNT and each.initial % 1 == 0)
    ]
    problems += [
        f"reaction {reactions[column]} changes {species[row].id} by {change:.12g}; stochastic "
        "methods count whole individuals."
        for row, column, change in entries.tolist()
        if change % 1 != 0
    ]
    raise_problems(f"Model {network.id}", problems[:_PROBLEMS_SHOWN])


def _rates(network: Network, lowering: Lowering, uses: np.ndarray) -> list[int]:
    """Each reaction's rate, made 0 while too few are left for it to use up."""
    graph, ids = lowering.graph, list(network.species)
    laws = [reaction.rate for reaction in network.reactions.values()]
    rates = [lowering.ref(law) for law in laws]
    for row, column, change in uses.tolist():
        law = laws[column]
        factors = law.args if law.op == "mul" else [law]
        if change != -1 or all(factor.id != ids[row] for factor in factors):
            enough = graph.apply("gt", lowering.species[row], graph.constant(-change - 1))
            rates[column] = graph.apply("select", enough, rates[column], graph.zero)
    return rates


def _changing_nodes(graph: Graph, refs: Sequence[int]) -> set[int]:
    """What `refs` depend on, of all that can change between switching times."""
    found, pending = set(), list(refs)
    while pending:
        node = abs(pending.pop())
        if node not in found and graph.tiers[node] == Tier.STAGE:
            found.add(node)
            pending.extend(graph.args[node])
    return found


def _comparisons(graph: Graph, triggers: Sequence[int]) -> list[int]:
    """Tests of which one changes before any trigger does. An equality has two: it can be jumped."""
    found = [graph.apply("ne", trigger, graph.zero) for trigger in triggers]
    for node in sorted(_changing_nodes(graph, triggers)):
        if graph.ops[node] in _ORDERINGS:
            found.append(node)
        elif graph.ops[node] in ("eq", "ne"):
            found += [graph.apply(side, *graph.args[node]) for side in ("lt", "gt")]
    return found


def _jumps_in_time(lowering: Lowering, refs: Sequence[int]) -> list[int]:
    """Steps that depend on both time and counts, and so are in no timetable."""
    graph, with_time, found = lowering.graph, {lowering.time}, []
    for node in sorted(_changing_nodes(graph, refs)):
        if any(abs(arg) in with_time for arg in graph.args[node]):
            with_time.add(node)
            if graph.ops[node] in (*_ORDERINGS, "floor", "ceil"):
                found.append(node)
    return found


def _event_tables(network: Network, counted: set[int]) -> tuple[np.ndarray, np.ndarray]:
    slots = {id: slot for slot, id in enumerate([*network.species, *network.parameters])}
    rows = []
    targets: list[tuple[int, bool]] = []
    for event in network.events.values():
        flags = event.initial_value, event.persistent, event.use_values_from_trigger_time
        rows.append((len(targets), len(targets) + len(event.assignments), *flags))
        targets += [(slots[id], slots[id] in counted) for id in event.assignments]
    return np.array(rows, EVENT), np.array(targets, TARGET)
