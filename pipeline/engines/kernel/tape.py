"""Tapes: graph nodes scheduled into flat arrays.

All values live in numbered slots of one workspace. A tape is a list of segments, each
doing the same operation for many independent nodes, so that dispatch is paid per segment
and a model with more regions has longer segments rather than more of them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pipeline.engines.kernel.graph import Graph, Tier


class Op(IntEnum):
    SUM = 0  # signed sum of slots
    DOT = 1  # signed sum of products of two slots
    DIV = 2
    SQRT = 3
    EXP = 4
    SELECT = 5
    MIN = 6
    MAX = 7
    POW = 8
    LT = 9
    LE = 10
    GT = 11
    GE = 12
    EQ = 13
    NE = 14
    ABS = 15
    LOG = 16
    FLOOR = 17
    CEIL = 18
    SIN = 19
    COS = 20
    TAN = 21
    ASIN = 22
    ACOS = 23
    ATAN = 24
    TANH = 25
    GAMMA = 26


class Tape(NamedTuple):
    # A row each: operation, terms, terms added (the rest are subtracted), nodes,
    # first slot written, first operand.
    segments: np.ndarray
    operands: np.ndarray  # slots read
    outputs: np.ndarray  # the slot of each result, in the order asked for


class _Step(NamedTuple):
    op: Op
    terms: int
    added: int
    reads: Sequence[int]


class Assembler:
    """Gives nodes their slots. `inputs` take the first slots, in order."""

    def __init__(self, graph: Graph, inputs: Sequence[int]) -> None:
        self._graph = graph
        self._slots = {node: slot for slot, node in enumerate([*inputs, *graph.constants])}
        self._size = len(self._slots)

    def assemble(
        self, setup_results: Sequence[int], groups: Sequence[Sequence[int]]
    ) -> tuple[Tape, list[Tape]]:
        """A setup tape with all that changes only at switching times, and a tape per group."""
        graph = self._graph
        setup_results = [self._own_node(ref) for ref in setup_results]
        groups = [[self._own_node(ref) for ref in group] for group in groups]
        results = [node for group in groups for node in group]
        fast = [node for node in self._needed(results) if graph.tiers[node] == Tier.STAGE]
        read = {*results, *(abs(arg) for node in fast for arg in graph.args[node])}
        slow = sorted(node for node in read if graph.tiers[node] < Tier.STAGE)
        setup, self._slots = self._schedule([*setup_results, *slow])
        setup = setup._replace(outputs=setup.outputs[: len(setup_results)].copy())
        return setup, [self._schedule(group)[0] for group in groups]

    def workspace(self) -> np.ndarray:
        """A workspace with the constants filled in."""
        values = np.zeros(self._size)
        for node, value in self._graph.constants.items():
            values[self._slots[node]] = value
        return values

    def _own_node(self, ref: int) -> int:
        # A result never shares an input's slot, so callers may overwrite inputs as they read.
        if ref < 0 or self._graph.ops[ref] == "input":
            return self._graph.node("add", [ref])
        return ref

    def _needed(self, results: Iterable[int]) -> list[int]:
        needed: set[int] = set()
        pending = list(results)
        while pending:
            node = abs(pending.pop())
            if node not in needed and node not in self._slots:
                needed.add(node)
                pending.extend(self._graph.args[node])
        return sorted(needed)

    def _steps(self, results: Sequence[int]) -> dict[int, _Step]:
        """What to compute. A product used only by one sum is computed inside that sum."""
        ops, args, one = self._graph.ops, self._graph.args, self._graph.one
        needed = self._needed(results)
        uses = Counter([*results, *(abs(arg) for node in needed for arg in args[node])])
        lone_products = {node for node in needed if ops[node] == "mul" and uses[node] == 1}
        steps = {}
        for node in needed:
            if ops[node] == "mul":
                steps[node] = _Step(Op.DOT, 1, 1, args[node])
            elif ops[node] != "add":
                steps[node] = _Step(Op[ops[node].upper()], len(args[node]), 0, args[node])
            else:
                terms, added = [abs(arg) for arg in args[node]], sum(a > 0 for a in args[node])
                fused = lone_products.intersection(terms)
                if 2 * len(fused) < len(terms):
                    steps[node] = _Step(Op.SUM, len(terms), added, terms)
                    continue
                reads = [
                    x for term in terms for x in (args[term] if term in fused else (term, one))
                ]
                steps[node] = _Step(Op.DOT, len(terms), added, reads)
                for term in fused:
                    del steps[term]
        return steps

    def _schedule(self, results: Sequence[int]) -> tuple[Tape, dict[int, int]]:
        steps = self._steps(results)
        depth: dict[int, int] = {}
        alike = defaultdict(list)
        for node, step in steps.items():
            depth[node] = 1 + max(depth.get(read, 0) for read in step.reads)
            alike[depth[node], step.op, step.terms, step.added].append(node)
        slots = dict(self._slots)
        segments = []
        operands: list[int] = []
        for (_, *shape), nodes in sorted(alike.items()):
            segments.append((*shape, len(nodes), self._size, len(operands)))
            for node in nodes:
                operands.extend(slots[read] for read in steps[node].reads)
                slots[node] = self._size
                self._size += 1
        tape = Tape(
            np.array(segments, dtype=np.int64).reshape(-1, 6),
            np.array(operands, dtype=np.uint32),
            np.array([slots[node] for node in results], dtype=np.uint32),
        )
        return tape, slots
