"""`integral(X)` and `peak(X)`, the formulas that look at a whole run and not only at its end."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.external.solver import Gradient, Solver
from pipeline.network import Expr, number, symbol
from pipeline.network.calculus import ONE, ZERO, derivative
from pipeline.network.expression import walk
from pipeline.network.rewriting import needed_by, replaced, rewriter, symbols
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.system import System

# The search for a peak starts with so many times, and cuts an interval into so many pieces.
_FIRST_TIMES, _PIECES = 200, 16
# An interval is cut while any amount crosses more than this part of its range in it.
_RESOLUTION = 0.1
# It is also cut if it may hide a value that is higher by this part of the formula's size.
_PRECISION = 1e-9
# Of the latter, so many of the most promising are cut in each round.
_MOST_CANDIDATES = 200
_SHORTEST = 1e-10  # part of the run
_ROUNDS, _MOST_TIMES = 12, 1_000_000


def with_integrals(system: System) -> System:
    """Each `integral` in `system.asked` becomes a quantity that grows at that rate, from 0."""
    integrals: dict[Expr, str] = {}

    def as_quantity(node: Expr) -> Expr:
        if node.op not in ("integral", "peak"):
            return node
        if any(part.op == "peak" for part in walk(node.args[0])):
            raise InputError(f"A peak cannot stand inside {node.op}(), as it is known only later.")
        if node.op == "peak":
            return node
        # No id of a model has a space in it.
        return symbol(integrals.setdefault(node.args[0], f"integral {len(integrals) + 1}"))

    asked = list(map(rewriter(as_quantity), system.asked))
    return replace(_accumulating(system, {id: e for e, id in integrals.items()}), asked=asked)


def _accumulating(system: System, rates: dict[str, Expr]) -> System:
    initial = system.initial | dict.fromkeys(rates, ZERO)
    return replace(system, initial=initial, rate_rules=system.rate_rules | rates)


class WholeRun:
    """Formulas that may hold peaks, on any solver of `system`."""

    def __init__(
        self, system: System, formulas: Sequence[Expr], until: float, varied: Sequence[str]
    ) -> None:
        ids: dict[Expr, str] = {}

        def named(node: Expr) -> Expr:
            if node.op != "peak":
                return node
            return symbol(ids.setdefault(node.args[0], f"peak {len(ids) + 1}"))

        self._formulas, self._until = list(map(rewriter(named), formulas)), until
        self._peaks = {id: expression for expression, id in ids.items()}
        self._states = [symbol(id) for id in system.initial if id in system.changing]
        self._by_peaks = [_partial(formula, id) for id in self._peaks for formula in self._formulas]
        self.may_peak_at_a_corner = False
        if self._peaks:
            # This one is never run. It knows where the model or a peak's own formula switches.
            self._switches = Solver(_accumulating(system, self._peaks), "roadrunner", until, varied)
            rules = needed_by(system.rules, symbols(*ids))
            self.may_peak_at_a_corner = self._switches.has_moving_switches or any(
                node.op in ("min", "max", "abs") and not system.is_constant(node)
                for formula in (*ids, *rules.values())
                for node in walk(formula)
            )

    def along(self, solver: Solver, times: np.ndarray, point: np.ndarray) -> np.ndarray:
        """The formulas with axes (time, formula). A peak is always that of the whole run."""
        _, heights = self._find_peaks(solver, point)
        return solver.along(times, self._given(self._formulas, heights), point)

    def at_end(self, solver: Solver, point: np.ndarray) -> tuple[np.ndarray, Gradient]:
        """As `Solver.at_end`. A smooth peak has the gradient of its formula at that fixed time."""
        times, heights = self._find_peaks(solver, point)
        count = len(self._formulas)
        formulas = self._given([*self._formulas, *self._by_peaks], heights)
        values, direct = solver.at_end(formulas, point)
        by_peaks = values[count:].reshape(-1, count)
        of_peaks = [
            solver.at_end([formula], point, time)[1]
            for formula, time in zip(self._peaks.values(), times, strict=True)
        ]

        def gradient(weights: np.ndarray) -> np.ndarray:
            total = direct(np.pad(weights, (0, by_peaks.size)))
            for of_peak, weight in zip(of_peaks, by_peaks @ weights, strict=True):
                total = total + of_peak(np.array([weight]))
            return total

        return values[:count], gradient

    def _given(self, formulas: Sequence[Expr], heights: np.ndarray) -> list[Expr]:
        numbers = dict(zip(self._peaks, map(number, heights), strict=True))
        return [replaced(formula, numbers) for formula in formulas] if numbers else list(formulas)

    def _find_peaks(self, solver: Solver, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The time and height of each, by looking ever closer wherever a higher value may be."""
        count = len(self._peaks)
        if not count:
            return np.zeros(0), np.zeros(0)
        watched = [*self._peaks.values(), *self._states]
        times, values, new = np.zeros(0), np.zeros((0, len(watched))), self._first_times(point)
        for _ in range(_ROUNDS):
            found = solver.along(new, watched, point)
            for row in np.flatnonzero(~np.isfinite(found[:, :count]).all(axis=1)):
                raise ComputationError(f"The formula in a peak is not finite at time {new[row]:g}.")
            times, order = np.unique(np.append(times, new), return_index=True)
            values = np.vstack([values, found])[order]
            cut = _unresolved(values)
            wide = np.diff(times) > _PIECES * _SHORTEST * self._until
            for column in values.T[:count]:
                cut[_candidates(times, column, wide)] = True
            cut &= wide
            if not cut.any():
                break
            if len(times) + _PIECES * cut.sum() > _MOST_TIMES:
                raise ComputationError(
                    f"The model swings too often to find a peak among {_MOST_TIMES:,} times."
                )
            pieces = np.arange(1, _PIECES) / _PIECES
            new = (times[:-1][cut, None] + np.diff(times)[cut, None] * pieces).ravel()
        return times[values[:, :count].argmax(axis=0)], values[:, :count].max(axis=0)

    def _first_times(self, point: np.ndarray) -> np.ndarray:
        # Uneven, so that no cycle looks the same at all of them.
        steps = np.arange(_FIRST_TIMES + 1)
        grid = (steps + 0.3 * np.sin(steps**2)) / _FIRST_TIMES * self._until
        switches, beside = self._switches.switching_times(point), _SHORTEST * self._until
        times = [grid, switches - beside, switches, switches + beside, [self._until]]
        return np.unique(np.concatenate(times).clip(0, self._until))


def _partial(formula: Expr, id: str) -> Expr:
    slope = derivative(formula, lambda leaf: ONE if leaf.id == id else None)
    return ZERO if slope is None else slope


def _unresolved(values: np.ndarray) -> np.ndarray:
    """The intervals in which something moves so far that a whole wave could fit in unseen."""
    sizes = np.abs(values).max(axis=0)
    noise = 1e-5 * sizes + 1e-9 * sizes.max()
    return (np.abs(np.diff(values, axis=0)) > _RESOLUTION * np.ptp(values, axis=0) + noise).any(1)


def _candidates(times: np.ndarray, values: np.ndarray, wide: np.ndarray) -> np.ndarray:
    """The intervals that could rise above the highest value, at the slope of a neighbour."""
    lengths = np.diff(times)
    slopes = np.diff(values) / lengths
    # An interval too short to cut holds a jump or mere noise, which says nothing of the others.
    bends = np.pad(np.abs(np.diff(slopes)) * (wide[:-1] & wide[1:]), 1)
    reach = np.maximum(values[:-1], values[1:]) + lengths * np.maximum(bends[:-1], bends[1:])
    promising = np.flatnonzero(wide & (reach > values.max() + _PRECISION * np.abs(values).max()))
    # An interval between two short ones has no neighbour to judge by.
    alone = np.flatnonzero(wide & ~np.append(wide[1:], False) & ~np.append(False, wide[:-1]))
    return np.append(promising[np.argsort(-reach[promising])[:_MOST_CANDIDATES]], alone)
