"""A network's ODE and its reverse, as tapes."""

import gc
import marshal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.engines.kernel.assembler import Assembler
from pipeline.engines.kernel.derivative import dependents, pull_back
from pipeline.engines.kernel.graph import Graph, Tier
from pipeline.engines.kernel.history import choose_record
from pipeline.engines.kernel.jit import module_digest
from pipeline.engines.kernel.lowering import Lowering
from pipeline.engines.kernel.machine_code import MachineCode
from pipeline.engines.kernel.runge_kutta import OdeTapes, SlopeTapes
from pipeline.engines.kernel.saved_tapes import load_tapes, save_tapes
from pipeline.engines.kernel.tape import Op, Segment, Shape, Tape, write_tape
from pipeline.network import Network
from pipeline.runtime.errors import InputError
from pipeline.tasks.fingerprint import fingerprint

# An empty pool divides by this many items: far below one, and far above what rounding leaves.
_TINY_POOL = 1e-5
# A graph of fewer nodes is assembled in a hundredth of a second.
_WORTH_SAVING = 2000
# Now, while the files are still those that were imported.
_SOURCE = module_digest(__name__)


class _Tapes(NamedTuple):
    workspace: np.ndarray
    # To run after a change of parameters; its outputs are the switching times.
    fixed: Tape
    equations: OdeTapes
    # Given the `totals` that a reverse pass leaves: derivatives by the sensitive parameters.
    reverse_fixed: Tape
    totals: np.ndarray


class AssembledOde(_Tapes):
    @cached_property
    def translated(self) -> dict[int, tuple[MachineCode, MachineCode]]:
        """By the number of lanes."""
        return {}

    def machine_code(self, width: int) -> tuple[MachineCode, MachineCode]:
        """That of the forward tapes and of the reverse ones, which all batches share."""
        if width not in self.translated:
            flows = self.equations.slopes, self.equations.transfer
            forward = [(flow.forward, _left_by_forward(flow)) for flow in flows]
            reverse = [(flow.reverse, flow.reverse.outputs) for flow in flows]
            self.translated[width] = MachineCode(forward, width), MachineCode(reverse, width)
        return self.translated[width]


def _left_by_forward(flow: SlopeTapes) -> np.ndarray:
    recorded = (np.arange(first, first + count) for first, count in flow.recorded)
    return np.concatenate([flow.forward.outputs, *recorded])


class Lowered:
    """The tapes of a network without events, each made when it is first needed."""

    def __init__(self, network: Network, sensitive: Sequence[str]) -> None:
        if not network.species:
            raise InputError(f"Network {network.id} has no species to integrate.")
        with _no_garbage_collection():
            self._network, self._lowering = network, Lowering(network)
            self._rates = self._lowering.rates()
        self._sensitive = [self._lowering.named(id) for id in sensitive]
        self._half_step = self._lowering.graph.input(Tier.STAGE)
        self._flows: dict[bool, list[list[int]]] = {}
        self._systems: dict[bool, AssembledOde] = {}
        self._refuse_moving_switches(dict(zip(self._sensitive, sensitive, strict=True)))
        self._content = self._digest() if len(self._lowering.graph.ops) >= _WORTH_SAVING else None

    def system(self, long_steps: bool, with_reverse: bool = False) -> AssembledOde:
        known = self._systems.get(long_steps)
        if known is None or (with_reverse and not len(known.equations.slopes.reverse.outputs)):
            key = self._content and fingerprint((self._content, long_steps, with_reverse))
            if not (key and (known := load_tapes(key, AssembledOde))):
                with _no_garbage_collection():
                    known = self._assemble(long_steps, with_reverse)
                if key:
                    save_tapes(key, known)
            self._systems[long_steps] = known
        return self._systems[long_steps]

    def _digest(self) -> str:
        """Of all that the tapes are made from; the network's own values are no part of that."""
        network, lowering, graph = self._network, self._lowering, self._lowering.graph
        made_from = (
            (graph.ops, graph.args, bytes(graph.tiers), graph.constants, lowering.switching_times),
            (self._rates, {id: lowering.named(id) for id in network.rules}, self._sensitive),
            (list(network.parameters), {id: each.boundary for id, each in network.species.items()}),
            [(dict(each.reactants), dict(each.products)) for each in network.reactions.values()],
        )
        # Far quicker than a fingerprint of each node. Its version 2 writes equal values alike.
        written = marshal.dumps(made_from, 2)
        return fingerprint((written, network.transfers, _SOURCE, np.__version__))

    def _refuse_moving_switches(self, sensitive: dict[int, str]) -> None:
        graph = self._lowering.graph
        pending, seen = list(self._lowering.switching_times), set()
        while pending:
            if (node := abs(pending.pop())) in sensitive:
                raise InputError(
                    f"The kernel cannot differentiate by {sensitive[node]}, which moves a "
                    "switching time; use the amici engine."
                )
            if node not in seen:
                seen.add(node)
                pending.extend(graph.args[node])

    def _assemble(self, long_steps: bool, with_reverse: bool) -> AssembledOde:
        lowering, graph = self._lowering, self._lowering.graph
        if long_steps not in self._flows:
            self._flows[long_steps] = (
                self._split() if long_steps else [lowering.derivatives(self._rates), []]
            )
        flows = self._flows[long_steps]
        reverse = _Reverse(graph, lowering.species if with_reverse else [], self._sensitive, flows)
        assembler = lowering.assembler([self._half_step])
        switches = assembler.slow(list(lowering.switching_times))
        weights_slot = assembler.place(reverse.weights)
        slopes, transfer = (
            _flow(assembler, *parts) for parts in zip(flows, *reverse.by_flow, strict=True)
        )
        first_total = assembler.place(list(reverse.totals.values()))
        reverse_setup = reverse.setup_tape(assembler)
        reverse_fixed = write_tape(*assembler.segments(reverse.gradient, len(reverse.gradient)))
        setup = write_tape(assembler.setup[Tier.INTERVAL])
        time_slot = int(assembler.slots[lowering.time])
        return AssembledOde(
            assembler.workspace(),
            write_tape(assembler.setup[Tier.FIXED], switches),
            OdeTapes(setup, slopes, transfer, reverse_setup, time_slot, weights_slot),
            reverse_fixed,
            first_total + np.arange(len(reverse.totals)),
        )

    def _split(self) -> list[list[int]]:
        """The slopes of the other reactions, and those of the transfers over half a step."""
        lowering, graph = self._lowering, self._lowering.graph
        divisors, moved = {}, set[str]()
        for transfer in self._network.transfers:
            wanted = graph.times(lowering.ref(transfer.flow), self._half_step)
            least = graph.apply("max", wanted, graph.constant(_TINY_POOL))
            divisors[transfer.divisor] = graph.apply("max", lowering.ref(transfer.pool), least)
            moved.update(transfer.reactions)
        others = {id: rate for id, rate in self._rates.items() if id not in moved}
        transfers = lowering.with_rules(divisors).rates(moved)
        return [lowering.derivatives(others), lowering.derivatives(transfers)]


class _Reverse:
    """The reverse pass, tier by tier; empty without `species`.

    Derivatives by slow values are *summed* over an interval and taken further once, and those by
    fixed values are *totalled* over the run and taken to the parameters once.
    """

    def __init__(
        self, graph: Graph, species: list[int], sensitive: list[int], flows: list[list[int]]
    ) -> None:
        self._graph = graph
        active = dependents(graph, species + sensitive) if species else set()
        self.weights = [graph.input(Tier.STAGE) for _ in species]
        results, sums = [], []
        seeds: list[tuple[int, int]] = []
        for slopes in flows:
            pulled = pull_back(graph, zip(slopes, self.weights, strict=False), active, Tier.STAGE)
            slow = [node for node in pulled if graph.tiers[node] < Tier.STAGE]
            results.append([pulled.get(node, graph.zero) for node in species + slow if slopes])
            sums.append([graph.input(Tier.STAGE) for _ in slow])
            seeds += zip(slow, sums[-1], strict=True)
        self.by_flow = results, sums
        self._reached = pull_back(graph, seeds, active, Tier.INTERVAL)
        fixed = {option for node in self._reached for option in self._choice(node)[1:]} & active
        # Node 0 stands for every option that no sensitive parameter moves.
        self.totals = {node: graph.input(Tier.STAGE) for node in [0, *sorted(fixed)]}
        pulled = pull_back(graph, self.totals.items(), active, Tier.FIXED)
        self.gradient = [pulled.get(node, graph.zero) for node in sensitive]

    def setup_tape(self, assembler: Assembler) -> Tape:
        """Adds an interval's sums to the totals."""
        segments, outputs = assembler.segments(list(self._reached.values()))
        by_length: dict[int, list[list[int]]] = {}
        for node, output in zip(self._reached, outputs.tolist(), strict=True):
            position, *options = self._choice(node)
            totals = (self.totals.get(option, self.totals[0]) for option in options)
            by_length.setdefault(len(options), []).append([output, position, *totals])
        for length, rows in by_length.items():
            table = np.array(rows)
            positions, inverse = np.unique(table[:, 1], return_inverse=True)
            reads = np.c_[assembler.slow(positions)[inverse], assembler.slots[table[:, 2:]]]
            segments.append(Segment(Shape(Op.SPREAD, 1 + length, 0), table[:, 0], reads))
        return write_tape(segments)

    def _choice(self, node: int) -> tuple[int, ...]:
        """A pick's position and options. A fixed value is a pick of itself alone."""
        graph = self._graph
        return graph.args[node] if graph.ops[node] == "pick" else (graph.zero, node)


def _flow(
    assembler: Assembler, slopes: list[int], reverse: list[int], sums: list[int]
) -> SlopeTapes:
    size = len(slopes)
    summaries, pieces = choose_record(assembler, slopes, reverse)
    forward, outputs = assembler.segments([*slopes, *summaries], size)
    backward, results = assembler.segments(
        reverse, len(reverse) - len(sums), (summaries, outputs[size:])
    )
    if len(summaries):
        pieces = np.vstack([pieces, [outputs[size:].min(), len(summaries)]])
    # Each sum lies where its derivative does, in a block of their own.
    sums_slot = assembler.place(np.array(sums, int)[np.argsort(results[size:])])
    return SlopeTapes(
        write_tape(forward, outputs[:size]), write_tape(backward, results), pieces, sums_slot
    )


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A graph is millions of tuples without a cycle, which Python would search again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
