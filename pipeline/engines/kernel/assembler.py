"""Scheduling a graph's nodes onto tapes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.engines.kernel.graph import Graph, Tier
from pipeline.engines.kernel.nodes import Nodes
from pipeline.engines.kernel.scratch import UNPLACED, place_scratch
from pipeline.engines.kernel.simd_nodes import ANYWHERE, find_runs
from pipeline.engines.kernel.simd_sets import LANES
from pipeline.engines.kernel.tape import Op, Segment, Shape

Refs = Sequence[int] | np.ndarray

_COPY, _NEGATE = Shape(Op.SUM, 1, 1), Shape(Op.SUM, 1, 0)
# Where a node goes, unless to a given slot: among the intermediate values, or among the results.
_SCRATCH, _RESULTS = -1, -2


@dataclass
class _TapeDraft:
    """A tape being written, with the next free slot of each kind."""

    slots: np.ndarray  # by node
    free: dict[int, int]
    segments: list[Segment] = field(default_factory=list)


class Assembler:
    """Gives a finished graph's nodes their slots. `inputs` take the first slots, in order.

    What a tape needs of the slower tiers goes to `setup`.
    """

    def __init__(self, graph: Graph, inputs: Refs) -> None:
        self.nodes = Nodes(graph)
        self.slots = np.full(len(graph.ops), -1)
        self.setup: dict[Tier, list[Segment]] = {Tier.FIXED: [], Tier.INTERVAL: []}
        self._constants = graph.constants
        self._size = 0
        self._lined_up: dict[bytes, np.ndarray] = {}
        self.place([*inputs, *graph.constants])

    def place(self, inputs: Refs) -> int:
        """Give inputs consecutive slots, and return the first."""
        slots = self.slots[np.asarray(inputs, int)] = self._reserve(len(inputs))
        return self._size - len(slots)

    def slow(self, refs: Refs) -> np.ndarray:
        """Slots that hold these values once the setup has run."""
        refs = np.asarray(refs, int)
        self._prepare(np.abs(refs))
        targets = self._reserve(len(refs))
        self._copy_in_setup(refs, targets)
        return targets

    def segments(
        self, results: Refs, ordered: int = 0, given: tuple[Refs, Refs] = ((), ())
    ) -> tuple[list[Segment], np.ndarray]:
        """What computes `results`, and their slots: consecutive, the first `ordered` in order.

        `given` names nodes that are not to be computed, and the slots that will hold them.
        """
        refs, given_nodes = np.asarray(results, int), np.asarray(given[0], int)
        fast = self._prepare(np.abs(refs), given_nodes)
        outputs = self._reserve(len(refs))
        draft = _TapeDraft(self.slots.copy(), {_SCRATCH: UNPLACED})
        draft.free[_RESULTS] = self._size - len(refs) + ordered
        draft.slots[given_nodes] = given[1]
        # A result is computed in its place, unless it is a repeat, a negation or not computed here.
        direct = np.unique(refs, return_index=True)[1]
        direct = direct[np.isin(refs[direct], fast)]
        places = np.full(len(self.slots), _SCRATCH)
        places[refs[direct]] = np.where(direct < ordered, outputs[direct], _RESULTS)
        for shape, members, reads in self.nodes.alike(fast, kept=np.abs(refs)):
            draft.slots[members] = self._write(draft, shape, reads, places[members])
        outputs[direct] = draft.slots[refs[direct]]

        copied = np.setdiff1d(np.arange(len(refs)), direct)
        loose = copied[copied >= ordered]
        outputs[loose] = draft.free[_RESULTS] + np.arange(len(loose))
        slow = self.nodes.tiers[np.abs(refs[copied])] < Tier.STAGE
        self._copy_in_setup(refs[copied[slow]], outputs[copied[slow]])
        for shape, sign in ((_COPY, 1), (_NEGATE, -1)):
            chosen = copied[~slow & (sign * refs[copied] > 0)]
            self._write(draft, shape, sign * refs[chosen, None], outputs[chosen])
        if not draft.segments:
            return [], outputs
        self._reserve(0)
        segments, scratch = place_scratch(draft.segments, self._size)
        self._size += scratch
        return segments, outputs

    def workspace(self) -> np.ndarray:
        """A workspace with the constants filled in."""
        values = np.zeros(self._size)
        values[self.slots[list(self._constants)]] = list(self._constants.values())
        return values

    def _prepare(self, results: np.ndarray, given: np.ndarray | None = None) -> np.ndarray:
        """Put the slow nodes that `results` need in the setup, and return the fast ones."""
        nodes, known = self.nodes, self.slots >= 0
        if given is not None:
            known[given] = True
        needed = nodes.needed(results, known)
        for tier, setup in self.setup.items():
            kept = np.append(results, nodes.args_of(needed[nodes.tiers[needed] > tier]))
            for shape, members, reads in nodes.alike(needed[nodes.tiers[needed] == tier], kept):
                self.slots[members] = self._reserve(len(members))
                setup.append(Segment(shape, self.slots[members], self.slots[reads]))
        return needed[nodes.tiers[needed] == Tier.STAGE]

    def _write(
        self, draft: _TapeDraft, shape: Shape, reads: np.ndarray, places: np.ndarray
    ) -> np.ndarray:
        """Add alike nodes to a tape, as runs where they can be, and return their slots."""
        rows, fast = draft.slots[reads], self.nodes.tiers[reads] == Tier.STAGE
        runs, rest = find_runs(np.column_stack([np.where(fast, rows, ANYWHERE), places]), LANES)
        targets = places.copy()
        for members in (*runs, rest):
            if not len(members):
                continue
            for kind, first in draft.free.items():
                chosen = members[places[members] == kind]
                targets[chosen] = np.arange(first, first + len(chosen))
                draft.free[kind] += len(chosen)
            is_run = members is not rest and shape.op <= Op.NE
            own = rows[members]
            if is_run:
                for column in np.flatnonzero(~fast[members[0]]):
                    own[:, column] = self._line_up(reads[members, column])
            draft.segments.append(Segment(shape, targets[members], own, is_run))
        return targets

    def _line_up(self, nodes: np.ndarray) -> np.ndarray:
        """Slots that hold these setup values, and that a run can read."""
        slots = self.slots[nodes]
        if (slots == slots[0]).all() or (np.diff(slots) == 1).all():
            return slots
        if (key := nodes.tobytes()) not in self._lined_up:
            self._lined_up[key] = self._reserve(len(nodes))
            self._copy_in_setup(nodes, self._lined_up[key])
        return self._lined_up[key]

    def _copy_in_setup(self, refs: np.ndarray, targets: np.ndarray) -> None:
        tiers = self.nodes.tiers[np.abs(refs)]
        for tier, setup in self.setup.items():
            for shape, sign in ((_COPY, 1), (_NEGATE, -1)):
                if (chosen := (tiers == tier) & (sign * refs > 0)).any():
                    sources = self.slots[sign * refs[chosen], None]
                    setup.append(Segment(shape, targets[chosen], sources))

    def _reserve(self, count: int) -> np.ndarray:
        """Consecutive slots that begin a cache line."""
        first = -(-self._size // LANES) * LANES
        self._size = first + count
        return np.arange(first, self._size)
