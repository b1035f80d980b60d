"""Finds and scores allocations for one outbreak, with or without interaction."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.papers.stockpile import dosing
from pipeline.papers.stockpile.inputs import Outbreak
from pipeline.papers.stockpile.interaction import Interacting, best_found
from pipeline.papers.stockpile.knapsack import GAP, MAX_NODES, maximise
from pipeline.papers.stockpile.relaxation import Relaxation
from pipeline.runtime.defaults import SEED
from pipeline.runtime.errors import ComputationError, InputError

STARTS = 16


@dataclass(frozen=True)
class Equity:
    """A share of the stockpile given pro rata, and the least doses per inhabitant."""

    reserve: float = 0.0
    min_coverage: float = 0.0


@dataclass(frozen=True)
class BestDoses:
    """`separate` is the optimum if populations did not interact; `bound` is None if they do."""

    doses: np.ndarray
    separate: np.ndarray
    bound: float | None
    proved: bool
    nodes: int


@dataclass(frozen=True)
class StockpilePlanner:
    outbreak: Outbreak
    gap: float = GAP
    max_nodes: int = MAX_NODES
    starts: int = STARTS
    seed: int = SEED

    @cached_property
    def model(self) -> dosing.Returns | Interacting:
        """Gives the infections averted in each population."""
        returns, matrix = self.outbreak.returns, self.outbreak.interaction
        return returns if matrix is None else Interacting(returns, matrix)

    def herd_effect(self, doses: np.ndarray) -> np.ndarray:
        """Each population's additional herd effect, in people."""
        return self.model(doses) - self.outbreak.returns.take * doses

    def minimum(self, equity: Equity) -> np.ndarray:
        returns = self.outbreak.returns
        return np.minimum(equity.min_coverage * returns.size, returns.capacity)

    def floor(self, stockpile: float, equity: Equity) -> np.ndarray:
        """The doses that the equity options promise to each population."""
        minimum = self.minimum(equity)
        if minimum.sum() > stockpile * (1 + 1e-12):
            raise InputError(
                f"A minimum coverage of {equity.min_coverage:g} takes {minimum.sum():,.10g} doses, "
                f"but there are {stockpile:,.10g}."
            )
        reserve = dosing.pro_rata(self.outbreak.returns, equity.reserve * stockpile)
        return np.maximum(minimum, reserve)

    def heuristic(self, stockpile: float, equity: Equity) -> np.ndarray:
        floor = self.floor(stockpile, equity)
        rest = self.outbreak.returns.after(floor)
        return floor + dosing.heuristic(rest, max(stockpile - floor.sum(), 0.0))

    def solve(self, stockpile: float, equity: Equity) -> BestDoses:
        returns, floor = self.outbreak.returns, self.floor(stockpile, equity)
        relaxation = Relaxation(returns.after(floor)) if floor.any() else self._relaxation
        secured = float(returns(floor).sum())
        herd = secured - float(returns.take @ floor)
        free = max(stockpile - floor.sum(), 0.0)
        found = maximise(relaxation.returns, free, self.gap, self.max_nodes, relaxation, herd)
        doses = floor + found.doses
        if not (np.isfinite(doses).all() and np.isfinite(found.bound)):
            raise ComputationError("The search for the best allocation gave no finite result.")
        if isinstance(self.model, Interacting):
            guesses = [
                doses,
                dosing.pro_rata(returns, stockpile),
                self.heuristic(stockpile, equity),
            ]
            best = best_found(self.model, stockpile, floor, guesses, self.starts, self.seed)
            return BestDoses(best, doses, None, False, found.nodes)
        bound = max(secured + found.bound, float(returns(doses).sum()))
        return BestDoses(doses, doses, bound, found.proved, found.nodes)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.outbreak.returns)
