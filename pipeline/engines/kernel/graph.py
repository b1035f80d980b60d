"""Expressions as one graph of simple operations, each computed once.

A *ref* is a node's number, negative for the node's negation, so that signs cost nothing.
Every node has a tier that says how often it must be computed.
"""

from collections.abc import Iterable, Sequence
from enum import IntEnum


class Tier(IntEnum):
    FIXED = 0  # numbers and parameters
    INTERVAL = 1  # constant between two switching times
    STAGE = 2  # changes with the state or with time


class Graph:
    """Nodes are numbered from 1, each after its arguments."""

    def __init__(self) -> None:
        self.ops: list[str] = [""]
        self.args: list[tuple[int, ...]] = [()]
        self.tiers: list[Tier] = [Tier.FIXED]
        self.constants: dict[int, float] = {}
        self._known: dict[object, int] = {}
        self.zero = self.constant(0.0)
        self.one = self.constant(1.0)

    def input(self, tier: Tier) -> int:
        return self._append("input", (), tier)

    def constant(self, value: float) -> int:
        if value < 0:
            return -self.constant(-value)
        if value not in self._known:
            self._known[value] = self._append("constant", (), Tier.FIXED)
            self.constants[self._known[value]] = value
        return self._known[value]

    def tier(self, ref: int) -> Tier:
        return self.tiers[abs(ref)]

    def add(self, refs: Iterable[int]) -> int:
        terms = self._join_slow("add", [ref for ref in refs if abs(ref) != self.zero])
        if len(terms) < 2:
            return terms[0] if terms else self.zero
        return self.node("add", sorted(terms, key=self._rank))

    def mul(self, refs: Sequence[int]) -> int:
        if any(abs(ref) == self.zero for ref in refs):
            return self.zero
        sign = -1 if sum(ref < 0 for ref in refs) % 2 else 1
        factors = self._join_slow("mul", [abs(ref) for ref in refs if abs(ref) != self.one])
        product = factors[0] if factors else self.one
        for factor in factors[1:]:
            product = self.node("mul", sorted((product, factor), key=self._rank))
        return sign * product

    def apply(self, op: str, *refs: int) -> int:
        """Any operation other than a sum or a product."""
        return self.node(op, [ref if ref > 0 else self.node("add", [ref]) for ref in refs])

    def node(self, op: str, args: Sequence[int]) -> int:
        key = (op, *args)
        if key not in self._known:
            self._known[key] = self._append(op, tuple(args), max(map(self.tier, args)))
        return self._known[key]

    def _rank(self, ref: int) -> tuple[bool, bool, int]:
        # One order for operands, so that equal nodes are found and alike nodes line up.
        return ref < 0, self.tier(ref) == Tier.STAGE, abs(ref)

    def _join_slow(self, op: str, refs: list[int]) -> list[int]:
        # Operands that need not be recomputed at each stage are combined ahead of the rest.
        slow = [ref for ref in refs if self.tier(ref) < Tier.STAGE]
        if not slow or len(slow) == len(refs):
            return refs
        joined = self.add(slow) if op == "add" else self.mul(slow)
        return [joined, *(ref for ref in refs if self.tier(ref) == Tier.STAGE)]

    def _append(self, op: str, args: tuple[int, ...], tier: Tier) -> int:
        self.ops.append(op)
        self.args.append(args)
        self.tiers.append(tier)
        return len(self.ops) - 1
