"""A PEtab problem's experiments: the model under each condition, from its steady state if asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pipeline.external.solver import Solver
from pipeline.network import Expr, number, symbol
from pipeline.network.calculus import ONE
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.system import System

# A state is steady when ten times as long changes nothing by more than this part of it.
STEADY = 1e-8
_HORIZONS = 10.0 ** np.arange(1, 11)

# A number, or the id of a parameter.
Entry = float | str


def entry(cell: Any) -> Entry:
    try:
        return float(cell)
    except ValueError:
        return str(cell).strip()


class Setting:
    """The model with given values for some ids, as the file's own formulas mean them."""

    def __init__(self, system: System, ids: Sequence[str]) -> None:
        self.ids = list(ids)
        initial, inputs = dict(system.initial), [f"given {id}" for id in ids]
        own = system.start_values()
        for id, name in zip(ids, inputs, strict=True):
            if id not in system.initial:
                raise InputError(f"{system.source}: a rule defines {id}, so no table can set it.")
            meaning = system.meanings.get(id, symbol(id))
            volume = meaning.args[1] if meaning.op == "div" else ONE
            initial[name] = number(own[id] if np.isfinite(own[id]) else 1)
            initial[id] = symbol(name) * volume
        self.system = replace(system, initial=initial)
        self.states = [id for id in system.initial if id in system.changing]
        self._solver = Solver(self.system, "roadrunner", 1.0, inputs)
        self.at = lru_cache(maxsize=8)(self._at)

    def _at(
        self, values: tuple[float, ...], times: tuple[float, ...], formulas: tuple[Expr, ...]
    ) -> np.ndarray:
        """The formulas with axes (time, formula). Only the last time may be infinite."""
        point, finite = np.array(values), np.array([t for t in times if t < np.inf])
        rows = [self._solver.along(finite, formulas, point)] if len(finite) else []
        if times[-1] == np.inf:
            rows.append(self._steady(point, formulas))
        return np.vstack(rows)

    def _steady(self, point: np.ndarray, formulas: Sequence[Expr]) -> np.ndarray:
        states = list(map(symbol, self.states))
        for horizon in _HORIZONS:
            # The middle time is there to catch a cycle whose period divides the others.
            times = horizon * np.array([0, 1, np.pi, 10])
            found = self._solver.along(times, [*states, *formulas], point)
            amounts = found[:, : len(states)]
            floor = 1e-6 * np.abs(amounts).max(initial=0)
            if (np.ptp(amounts[1:], axis=0) <= STEADY * (np.abs(amounts[-1]) + floor)).all():
                return found[-1, len(states) :]
        raise ComputationError(
            f"{self.system.source} reaches no steady state by time {10 * _HORIZONS[-1]:g}."
        )


class Conditions:
    """`table` has a row for each condition; `parameters` are the ids of the parameter table."""

    def __init__(self, system: System, table: pd.DataFrame, parameters: Sequence[str]) -> None:
        self._system, self._own = system, system.start_values()
        self._parameters = [id for id in parameters if id in system.meanings]
        cells = table.drop(columns="conditionName", errors="ignore")
        self._entries = {
            str(name): {str(id): entry(cell) for id, cell in row.items() if pd.notna(cell)}
            for name, row in cells.iterrows()
        }
        self._settings: dict[tuple[str, ...], Setting] = {}

    def overrides(self, condition: str, values: Mapping[str, float]) -> dict[str, float]:
        """What the condition sets, given the `values` of the parameter table."""
        return {id: self.value(cell, values) for id, cell in self._entries[condition].items()}

    def value(self, cell: Entry, values: Mapping[str, float]) -> float:
        if not isinstance(cell, str):
            return cell
        if cell in values or cell in self._own:
            return values[cell] if cell in values else self._own[cell]
        raise InputError(f"{cell} is neither in the parameter table nor in {self._system.source}.")

    def start(self, condition: str, before: str, values: Mapping[str, float]) -> dict[str, float]:
        """All that differs from the file at time 0, after the steady state of `before`, if any."""
        given = {id: values[id] for id in self._parameters}
        if before:
            first = self.start(before, "", values)
            states = self._setting(first).states
            meanings = tuple(self._system.meanings.get(id, symbol(id)) for id in states)
            given |= dict(zip(states, self.run(first, (np.inf,), meanings)[0], strict=True))
        overrides = self.overrides(condition, values)
        return given | {id: x for id, x in overrides.items() if id in self._system.meanings}

    def run(
        self, start: Mapping[str, float], times: tuple[float, ...], formulas: tuple[Expr, ...]
    ) -> np.ndarray:
        return self._setting(start).at(tuple(start.values()), times, formulas)

    def _setting(self, start: Mapping[str, float]) -> Setting:
        ids = tuple(start)
        if ids not in self._settings:
            self._settings[ids] = Setting(self._system, ids)
        return self._settings[ids]
