"""A finished graph as arrays, in which a large model's nodes are sorted without Python loops."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from pipeline.engines.kernel.graph import Graph
from pipeline.engines.kernel.tape import Op, Shape

_CODES = {op.name.lower(): int(op) for op in Op}
_CODES |= {"add": Op.SUM, "mul": Op.DOT, "input": -1, "constant": -1}
# A product that at most this many sums use is cheaper computed in each than stored and loaded.
_INLINED_USES = 3


class Nodes:
    def __init__(self, graph: Graph) -> None:
        count = len(graph.ops)
        self.ops = np.fromiter(map(_CODES.__getitem__, graph.ops), np.int64, count)
        self.tiers = np.frombuffer(bytes(graph.tiers), np.uint8)
        self.arity = np.fromiter(map(len, graph.args), np.int64, count)
        self._starts = np.cumsum(self.arity) - self.arity
        refs = np.fromiter(chain.from_iterable(graph.args), np.int64)
        self._args, self._added = np.abs(refs), refs > 0
        self._one = graph.one

    def args_of(self, nodes: np.ndarray) -> np.ndarray:
        """The arguments of all `nodes`, one node's after another's."""
        return self._args[self._edges(nodes)]

    def needed(self, results: np.ndarray, known: np.ndarray) -> np.ndarray:
        """`results` and all that they are computed from, short of the nodes marked `known`."""
        seen, latest = known.copy(), results
        while len(latest := np.sort(latest[~seen[latest]])):
            latest = latest[np.diff(latest, prepend=-1) > 0]  # quicker than np.unique's hashing
            seen[latest] = True
            latest = self.args_of(latest)
        return np.flatnonzero(seen & ~known)

    def alike(
        self, nodes: np.ndarray, kept: np.ndarray
    ) -> Iterator[tuple[Shape, np.ndarray, np.ndarray]]:
        """Groups of independent nodes of one shape, each after those that it reads.

        Yields the shape, the nodes, and a row of the nodes that each reads. A product may be
        computed inside the sums that use it, unless it is among the `kept` nodes.
        """
        if not len(nodes):
            return
        arity, edges = self.arity[nodes], self._edges(nodes)
        args, starts = self._args[edges], np.cumsum(arity) - arity
        is_sum = self.ops[nodes] == Op.SUM
        inlined = np.zeros(len(self.ops), bool)
        inlined[nodes] = self.ops[nodes] == Op.DOT
        inlined &= np.bincount(args, minlength=len(inlined)) <= _INLINED_USES
        inlined[kept] = inlined[args[~is_sum.repeat(arity)]] = False
        of_products = is_sum & (2 * np.add.reduceat(inlined[args], starts) >= arity)
        inlined[args[~of_products.repeat(arity)]] = False

        depth = np.zeros(len(self.ops), np.int64)
        rise = ~inlined[args]
        while ((deeper := np.maximum.reduceat(depth[args] + rise, starts)) != depth[nodes]).any():
            depth[nodes] = deeper

        is_product = self.ops[nodes] == Op.DOT
        terms = np.where(is_product, 1, arity)
        added = np.where(is_product, 1, is_sum * np.add.reduceat(self._added[edges], starts))
        keys = np.array(
            [depth[nodes], np.where(of_products, Op.DOT, self.ops[nodes]), terms, added]
        )
        stored = np.flatnonzero(~inlined[nodes])
        order = stored[np.lexsort(keys[::-1, stored])]
        for group in np.split(order, np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1):
            shape, members = Shape(*keys[1:, group[0]].tolist()), nodes[group]
            reads = self._args[self._starts[members, None] + np.arange(shape.terms)]
            if shape.op == Op.DOT:
                reads = np.where(is_product[group, None], members[:, None], reads)
                reads = self._factors(reads, inlined[reads] | is_product[group, None])
            yield shape, members, reads

    def _factors(self, terms: np.ndarray, opened: np.ndarray) -> np.ndarray:
        """Two factors for each term: its own if it is `opened`, and else one and itself."""
        first = np.where(opened, self._starts[terms], 0)
        pairs = (
            np.where(opened, self._args[first], self._one),
            np.where(opened, self._args[first + opened], terms),
        )
        return np.stack(pairs, axis=2).reshape(len(terms), -1)

    def _edges(self, nodes: np.ndarray) -> np.ndarray:
        arity = self.arity[nodes]
        return np.arange(arity.sum()) + (self._starts[nodes] - np.cumsum(arity) + arity).repeat(
            arity
        )
