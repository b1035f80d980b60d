"""Tapes: graph nodes scheduled into flat arrays.

All values live in numbered slots of one workspace. A tape is a list of segments, each
doing the same operation for many independent nodes, so that dispatch is paid per segment
and a model with more regions has longer segments rather than more of them.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np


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
    # first slot written, first operand, and whether the nodes are a run.
    segments: np.ndarray
    operands: np.ndarray  # slots read, node by node; of a run, only its first node's
    outputs: np.ndarray  # the slot of each result, in the order asked for


class TapeWriter:
    def __init__(self) -> None:
        self._segments: list[tuple[int, ...]] = []
        self._operands: list[int] = []

    def add(self, shape: tuple[Op, int, int], first: int, rows: Sequence[Sequence[int]]) -> None:
        """A segment of (operation, terms, terms added) that reads `rows`, writing from `first`."""
        if rows:
            self._segments.append((*shape, len(rows), first, len(self._operands), False))
            self._operands.extend(slot for row in rows for slot in row)

    def add_run(
        self, shape: tuple[Op, int, int], first: int, count: int, row: Sequence[int]
    ) -> None:
        self._segments.append((*shape, count, first, len(self._operands), True))
        self._operands.extend(row)

    def tape(self, outputs: Sequence[int]) -> Tape:
        return Tape(
            np.array(self._segments, dtype=np.int64).reshape(-1, 7),
            np.array(self._operands, dtype=np.uint32),
            np.array(outputs, dtype=np.uint32),
        )
