"""The global optimum of the stockpile problem, by branch and bound.

Branching on one population at a time never ends when many are alike, as another takes its
place. So a branch fixes *how many* of a run of similar populations are served, or narrows the
doses of the one exceptional population, whichever that is.
"""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass, replace

import numpy as np

from pipeline.papers.stockpile.dosing import Returns, heuristic, pro_rata, top_up
from pipeline.papers.stockpile.relaxation import Bracket, Branch, Relaxation
from pipeline.runtime.progress import stop_if_cancelled

GAP = 1e-4
MAX_NODES = 20_000
# Small problems get a far smaller gap than was asked for, as long as that comes cheaply.
_FINE_GAP = 1e-8
_FINE_NODES = 250
_FINE_NODES_TIMES_POPULATIONS = 100_000
# Rounding in G, per person; it is added to every bound.
_ROUNDING = 2e-14


@dataclass(frozen=True)
class Optimum:
    """No allocation averts more than `bound` infections; `proved` if that is within the gap."""

    doses: np.ndarray
    averted: float
    bound: float
    proved: bool
    nodes: int


@dataclass(frozen=True)
class _Node:
    """A branch. With a `step`, it also stands for those further along in the count of `run`.

    The best bound is concave in that count, and reaches `peak` on the near side of this node.
    """

    branch: Branch
    run: int = 0
    step: int = 0
    peak: float = 0.0


def maximise(
    returns: Returns,
    stockpile: float,
    gap: float = GAP,
    max_nodes: int = MAX_NODES,
    relaxation: Relaxation | None = None,
    herd_secured: float = 0.0,
) -> Optimum:
    """Avert the most infections. `gap` is relative to the additional herd effect.

    That effect includes `herd_secured` by doses given before. Pass the `relaxation` of these
    returns to share work between stockpiles.
    """
    if not 0 < stockpile < returns.capacity.sum():
        doses = returns.capacity * (stockpile > 0)
        averted = float(returns(doses).sum())
        return Optimum(doses, averted, averted, True, 0)
    return _Search(relaxation or Relaxation(returns), stockpile, herd_secured).run(gap, max_nodes)


class _Search:
    def __init__(self, relaxation: Relaxation, stockpile: float, herd_secured: float) -> None:
        self.herd_secured = herd_secured
        self.relaxation, self.returns, self.stockpile = relaxation, relaxation.returns, stockpile
        self.rounding = _ROUNDING * float(self.returns.size.sum())
        self.doses, self.averted, self.scale = np.empty(0), -np.inf, 0.0
        self.offer(pro_rata(self.returns, stockpile), heuristic(self.returns, stockpile))

    def run(self, gap: float, max_nodes: int) -> Optimum:
        fine_nodes = min(_FINE_NODES, _FINE_NODES_TIMES_POPULATIONS // len(self.doses))
        age = itertools.count(0, -1)
        queue = [(-np.inf, next(age), _Node(self.relaxation.whole))]
        closed, nodes, dive = -np.inf, 0, None
        while (queue or dive) and nodes < max_nodes:
            stop_if_cancelled()
            aim = min(gap, _FINE_GAP) if nodes < fine_nodes else gap
            # Diving down one branch finds good allocations long before best-first would.
            inherited, _, node = dive or heapq.heappop(queue)
            inherited, dive = -inherited, None
            cutoff = self.averted + self.slack(aim)
            if inherited <= cutoff:
                closed = max(closed, inherited)
                continue
            nodes += 1
            bracket = self.relaxation.solve(
                node.branch, self.stockpile, cutoff, self.slack(aim) / 4
            )
            bound = min(bracket.bound, inherited)
            if further := self.further(node):
                limit = bound if bracket.bound < node.peak else inherited
                heapq.heappush(queue, (-limit, next(age), further))
            children = []
            if bound > cutoff:
                self.round_off(bracket)
                raised = self.averted + self.slack(aim)
                if bound > raised:
                    # A price that was good enough for the old cutoff may be what now keeps
                    # the bound up; refining it is cheaper than splitting.
                    rough = raised > cutoff and bound - bracket.floor > 0.2 * (bound - raised)
                    children = [_Node(node.branch)] if rough else self.split(node.branch, bracket)
            if not children:
                closed = max(closed, bound)
                continue
            dive = (-bound, next(age), children[0])
            for child in children[1:]:
                heapq.heappush(queue, (-bound, next(age), child))
        self.polish()
        still_open = [-entry[0] for entry in [*queue[:1], *([dive] if dive else [])]]
        bound = max(self.averted, closed, *still_open)
        proved = bound - self.averted <= self.slack(gap) / 0.95
        return Optimum(self.doses, self.averted, float(bound + self.rounding), bool(proved), nodes)

    def slack(self, gap: float) -> float:
        return 0.95 * gap * self.scale + self.rounding

    def offer(self, *allocations: np.ndarray) -> None:
        values = self.returns(np.array(allocations)).sum(axis=1)
        if values.max() > self.averted:
            self.doses = top_up(self.returns, allocations[values.argmax()], self.stockpile)
            self.averted = float(self.returns(self.doses).sum())
            # The herd effect passes through zero as the stockpile grows.
            herd = self.herd_secured + self.averted - float(self.returns.take @ self.doses)
            self.scale = max(abs(herd), 0.01 * self.averted)

    def round_off(self, bracket: Bracket) -> None:
        """Offer the allocations that serve either choice's populations, or a set in between."""
        cheap, dear = bracket.cheap, bracket.dear
        if dear.spare < 0:
            return
        served = [cheap.regular, dear.regular]
        if np.count_nonzero(differ := cheap.regular != dear.regular) > 2:
            more = np.cumsum((cheap.doses - dear.doses)[self.relaxation.ranked] * differ)
            last = np.abs(more - bracket.weight * more[-1]).argmin()
            served.append(np.concatenate([cheap.regular[: last + 1], dear.regular[last + 1 :]]))
        balanced = (self.relaxation.balance(regular, self.stockpile) for regular in served)
        self.offer(bracket.mixture, *(doses for doses in balanced if doses is not None))

    def split(self, branch: Branch, bracket: Bracket) -> list[_Node]:
        """Branches that cover this one but part its two choices, the likelier one first."""
        cheap, dear, weight = bracket.cheap, bracket.dear, bracket.weight
        surplus = np.cumsum(cheap.regular.astype(int) - dear.regular)
        if not surplus.any() and cheap.exceptional == dear.exceptional:
            return []
        if branch.counts is None:
            return _by_count(branch, 0, (0,), (0,), bracket, slice(None))
        steps = np.diff(self.returns.dose_optimal[self.relaxation.ranked], append=0.0)
        jumps = np.abs(surplus) * (steps + 1e-9)
        if not surplus.any() or abs(cheap.exceptional - dear.exceptional) > jumps.sum():
            mixed = dear.exceptional + weight * (cheap.exceptional - dear.exceptional)
            margin = 0.1 * abs(cheap.exceptional - dear.exceptional)
            low, high = sorted([cheap.exceptional, dear.exceptional])
            cut = float(np.clip(mixed, low + margin, high - margin))
            if not branch.least < cut < branch.most:
                return []
            halves = [_Node(replace(branch, most=cut)), _Node(replace(branch, least=cut))]
            return halves[::-1] if weight > 0.5 else halves
        cut = int(jumps.argmax()) + 1
        run = int(np.searchsorted(branch.starts, cut)) - 1
        starts = (*branch.starts[: run + 1], cut, *branch.starts[run + 1 :])
        counts = (*branch.counts[:run], 0, *branch.counts[run:])
        return _by_count(branch, run, starts, counts, bracket, slice(starts[run], cut))

    def further(self, node: _Node) -> _Node | None:
        """The next branch along, if the runs can hold its counts."""
        if not node.step or node.branch.counts is None:
            return None
        counts = _moved(node.branch.counts, node.run, node.step)
        lengths = np.diff(node.branch.starts, append=len(self.relaxation.ranked))
        if min(counts) < 0 or (lengths < counts).any():
            return None
        return replace(node, branch=replace(node.branch, counts=counts))

    def polish(self) -> None:
        """Newton steps towards equal marginal returns, which the gap alone leaves inexact."""
        for _ in range(4):
            curvature = self.returns.curvature(self.doses)
            free = (self.doses > 0) & (self.doses < self.returns.capacity) & (curvature != 0)
            free &= (self.returns.herd.infected > 0) | (
                self.doses < 0.999 * self.returns.inflection
            )
            if free.sum() < 2:
                return
            marginal, give = self.returns.marginal(self.doses)[free], 1 / curvature[free]
            doses = self.doses.copy()
            with np.errstate(all="ignore"):
                doses[free] += (marginal @ give / give.sum() - marginal) * give
            within = (doses >= 0).all() and (doses <= self.returns.capacity).all()
            if within and doses.sum() <= self.stockpile * (1 + 1e-14):
                self.offer(doses)


def _moved(counts: tuple[int, ...], run: int, step: int) -> tuple[int, ...]:
    """Serve `step` more in one run, and as many fewer in the next if there is one."""
    moved = list(counts)
    moved[run] += step
    if run + 1 < len(moved):
        moved[run + 1] -= step
    return tuple(moved)


def _by_count(
    branch: Branch,
    run: int,
    starts: tuple[int, ...],
    counts: tuple[int, ...],
    bracket: Bracket,
    ranks: slice,
) -> list[_Node]:
    """Nodes for the counts of `run` below and above that of the bracket's mixture."""
    cheap, dear = (int(end.regular[ranks].sum()) for end in (bracket.cheap, bracket.dear))
    mixed = dear + bracket.weight * (cheap - dear)
    below = min(int(mixed), max(cheap, dear) - 1)
    nodes = [
        _Node(
            replace(branch, starts=starts, counts=_moved(counts, run, count)),
            run,
            step,
            bracket.floor,
        )
        for count, step in ((below, -1), (below + 1, 1))
    ]
    return nodes[::-1] if mixed - below > 0.5 else nodes
