"""Tapes: graph nodes scheduled into flat arrays.

All values live in numbered slots of one workspace. A tape is a list of segments, each
doing the same operation for many independent nodes, so that dispatch is paid per segment
and a model with more regions has longer segments rather than more of them.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Op(IntEnum):
    SUM = 0  # signed sum of slots
    DOT = 1  # signed sum of products of two slots
    DIV = 2
    SQRT = 3
    SELECT = 4
    MIN = 5
    MAX = 6
    LT = 7
    LE = 8
    GT = 9
    GE = 10
    EQ = 11
    NE = 12  # the last that has SIMD code
    FIRST = 13  # the position of the first slot that is not 0, or else their number
    PICK = 14  # of the slots after the first, the one at the position that the first holds
    SPREAD = 15  # the reverse of PICK: adds the "target" to the slot that would be picked
    EXP = 16
    POW = 17
    ABS = 18
    LOG = 19
    FLOOR = 20
    CEIL = 21
    SIN = 22
    COS = 23
    TAN = 24
    ASIN = 25
    ACOS = 26
    ATAN = 27
    TANH = 28
    GAMMA = 29


# Added to an operand of a run that every node reads from the same slot.
STAYS = 2**31


class Shape(NamedTuple):
    op: int
    terms: int
    added: int  # The other terms of a sum are subtracted.


class Segment(NamedTuple):
    """Along a run, targets count up by one, and each column of reads does too or stays."""

    shape: Shape
    targets: np.ndarray
    reads: np.ndarray  # node, operand
    is_run: bool = False


Node = tuple[Shape, int, list[int]]  # with its target and its reads


class Tape(NamedTuple):
    # A row each: the shape, the number of nodes, the first operand, and whether it is a run.
    segments: np.ndarray
    operands: np.ndarray  # each node's target and reads; of a run, only its first node's
    outputs: np.ndarray  # the slot of each result, in the order asked for


def write_tape(segments: Sequence[Segment], outputs: Sequence[int] | np.ndarray = ()) -> Tape:
    rows, operands, written = [], [np.zeros(0, np.int64)], 0
    for shape, targets, reads, is_run in segments:
        if is_run:
            operands.append(np.append(targets[0], reads[0] + STAYS * (reads[0] == reads[1])))
        else:
            operands.append(np.column_stack([targets, reads]).ravel())
        rows.append((*shape, len(targets), written, is_run))
        written += len(operands[-1])
    return Tape(
        np.array(rows, dtype=np.int64).reshape(-1, 6),
        np.concatenate(operands).astype(np.uint32),
        np.array(outputs, dtype=np.uint32),
    )


def read_nodes(tape: Tape) -> Iterator[Node]:
    """Each node, in the order in which they are computed."""
    for op, terms, added, count, first, is_run in tape.segments.tolist():
        columns = 1 + terms * (2 if op == Op.DOT else 1)
        rows = tape.operands[first : first + columns * (1 if is_run else count)].astype(np.int64)
        if is_run:
            rows = rows % STAYS + np.arange(count)[:, None] * (rows < STAYS)
        for target, *reads in rows.reshape(count, columns).tolist():
            yield Shape(op, terms, added), target, reads
