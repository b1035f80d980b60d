"""Moves between compartments, what each one counts as, and how a run can tell those counts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

# A stage and a vaccine status.
Node = tuple[str, int]
# All that lies outside a group: the unborn, the dead from other causes, and other ages.
_OUTSIDE: Node = ("", -1)


class Flow(NamedTuple):
    """People move from each compartment that matches `source` to the same one, but for `target`.

    Flow({"stage": "S"}, {"stage": "E"}, counts=("infections", "entered.E"))

    A flow that `crosses` the edge of a group brings people into those compartments, or out.
    """

    source: Mapping[str, str | int]
    target: Mapping[str, str | int]
    counts: tuple[str, ...] = ()
    crosses: Literal["in", "out"] | None = None


class Counting:
    """Each count is told by a *tally*, a species that its flows add to, unless it need not be.

    It need not be if the compartments have weights whose sum rises by 1 with every flow that it
    counts, and by 0 with every other. In an SIR model, I + R tells the infections.
    Counts are by group, so whoever is outside the group weighs 0: once people age or die of other
    causes, I + R no longer does.
    """

    def __init__(self, nodes: Sequence[Node], flows: Sequence[Flow], counts: Sequence[str]) -> None:
        self._moves: defaultdict[Node, list[tuple[Node, int, Flow]]] = defaultdict(list)
        for flow in flows:
            for node in nodes:
                here = {"stage": node[0], "status": node[1]}
                if flow.source.items() <= here.items():
                    there = {**here, **flow.target}
                    other = str(there["stage"]), int(there["status"])  # type: ignore[call-overload]
                    ends = {"in": (_OUTSIDE, node), "out": (node, _OUTSIDE), None: (node, other)}
                    left, entered = ends[flow.crosses]
                    self._moves[left].append((entered, 1, flow))
                    self._moves[entered].append((left, -1, flow))
        self.weights: dict[str, dict[Node, int]] = {}
        self.tally_of: dict[str, str] = {}  # counts of the very same flows share a tally
        by_flows: dict[tuple[bool, ...], str] = {}
        for count in counts:
            if (weights := self._find_weights(nodes, count)) is not None:
                self.weights[count] = weights
            else:
                counted = tuple(count in flow.counts for flow in flows)
                self.tally_of[count] = by_flows.setdefault(counted, count)
        self.tallies = list(by_flows.values())

    def _find_weights(self, nodes: Sequence[Node], count: str) -> dict[Node, int] | None:
        weights: dict[Node, int] = {}
        for root in (_OUTSIDE, *nodes):
            pending = [] if root in weights else [root]
            weights.setdefault(root, 0)
            while pending:
                node = pending.pop()
                for other, direction, flow in self._moves[node]:
                    weight = weights[node] + direction * (count in flow.counts)
                    if other not in weights:
                        pending.append(other)
                    if weights.setdefault(other, weight) != weight:
                        return None
        return weights
