"""What a PEtab problem's tables make of the model at time 0, under each condition."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pipeline.external.equations import Equations
from pipeline.external.petab.courses import StartingValues
from pipeline.external.petab.parameters import ParameterTable
from pipeline.external.petab.tangents import define, simplified, slope_of, with_slopes
from pipeline.network import Expr, number, symbol
from pipeline.network.rewriting import needed_by, symbols
from pipeline.runtime.errors import InputError
from pipeline.sbml.read.system import System

# A number, or the id of a parameter.
Entry = float | str
# A condition's row, without its blanks. Conditions with equal rows are run only once.
Row = tuple[tuple[str, Entry], ...]


def entry(cell: Any) -> Entry:
    try:
        return float(cell)
    except ValueError:
        return str(cell).strip()


def in_table(id: str) -> str:
    """The name of a value that a table gives. No id of a model has a space in it."""
    return f"table {id}"


def carried(id: str) -> str:
    """The name of a value at the end of a pre-equilibration."""
    return f"carried {id}"


class Conditions:
    """`table` has a row for each condition."""

    def __init__(self, system: System, table: pd.DataFrame, parameters: ParameterTable) -> None:
        self.system, self.parameters = system, parameters
        cells = table.drop(columns="conditionName", errors="ignore")
        self._columns = list(map(str, cells.columns))
        self.rows: dict[str, Row] = {
            str(name): tuple(
                (str(id), entry(cell))
                for id, cell in row.items()
                if pd.notna(cell) and entry(cell) != id
            )
            for name, row in cells.iterrows()
        }
        # A species keeps its value after a pre-equilibration even if no reaction changes it.
        kept = system.changing | {*system.species}
        self.kept = {id: self._own_meaning(id) for id in system.initial if id in kept}

    def meaning(self, id: str) -> Expr:
        """What an id stands for in a table, in terms of amounts."""
        system = self.system
        if id in system.reactions:
            return system.reactions[id].rate
        if id in system.meanings:
            return system.meanings[id]
        if id in self.parameters.nominal or id in self._columns:
            return symbol(in_table(id))
        raise InputError(f"{id} is neither in the parameter table nor in {system.source}.")

    def definitions(self, row: Row, after_steady_state: bool) -> dict[str, Expr]:
        """Every quantity at time 0, in order, from the estimated values and any carried ones."""
        system, table = self.system, self.parameters
        found = dict(system.at_start)
        found |= {
            in_table(id): number(x) for id, x in table.nominal.items() if id not in table.free
        }
        for id, value in self.given(row, after_steady_state).items():
            if id in system.rules:
                raise InputError(f"{system.source}: a rule defines {id}, so no table can set it.")
            meaning = self._own_meaning(id)
            found[id] = value * meaning.args[1] if meaning.op == "div" else value
        return system.ordered(found)

    def given(self, row: Row, after_steady_state: bool) -> dict[str, Expr]:
        """All that differs from the model's file. A species may be a concentration."""
        meanings = self.system.meanings
        found = {id: symbol(in_table(id)) for id in self.parameters.nominal if id in meanings}
        if after_steady_state:
            found |= {id: symbol(carried(id)) for id in self.kept}
        for id, cell in row:
            value = self.meaning(cell) if isinstance(cell, str) else number(cell)
            found[id if id in meanings else in_table(id)] = value
        return found

    def equations(self, row: Row) -> Equations:
        """With this row's values, which stand in only until a run gives its own."""
        table = self.parameters
        known = {in_table(id): table.nominal[id] for id in table.free}
        define(known, self.definitions(row, after_steady_state=False))
        values = {id: known[id] if np.isfinite(known[id]) else 1 for id in self.system.initial}
        return Equations(replace(self.system, initial={id: number(x) for id, x in values.items()}))

    def _own_meaning(self, id: str) -> Expr:
        return self.system.meanings.get(id, symbol(id))


class Beginning:
    """One condition's values at time 0: the network's, and the `wanted` ids besides.

    `depends_on` has, for each parameter of the network, the estimated values that it reads.
    """

    def __init__(
        self,
        conditions: Conditions,
        condition: str,
        after_steady_state: bool,
        equations: Equations,
        wanted: Collection[str],
    ) -> None:
        system, free = conditions.system, conditions.parameters.free
        definitions = conditions.definitions(conditions.rows[condition], after_steady_state)
        self._inputs = [f"input {id}" for id in equations.inputs]
        self._states = list(equations.states.values())
        definitions |= dict(zip(self._inputs, equations.inputs.values(), strict=True))
        definitions = needed_by(definitions, [*self._inputs, *self._states, *wanted])
        reads = {in_table(id): {at} for at, id in enumerate(free)}
        if after_steady_state:
            reads |= {carried(id): set(range(len(free))) for id in conditions.kept}
        moving = list(reads)
        for id in (symbols(*definitions.values()) | {*wanted}) - definitions.keys() - reads.keys():
            raise InputError(f"Condition {condition} gives {id.split()[-1]} no value.")
        self._fixed: dict[str, Any] = {}
        self._values: dict[str, Expr] = {}
        for id, formula in definitions.items():
            if system.initial.get(id, formula) is None and formula is system.at_start[id]:
                raise InputError(f"{system.source}: {id} has no value in condition {condition}.")
            formula = simplified(formula, self._fixed)
            if sources := symbols(formula):
                self._values[id] = formula
                reads[id] = set().union(*(reads[source] for source in sources))
            else:
                define(self._fixed, {id: formula})
        self._both = with_slopes(self._values, moving)
        self.inputs = list(equations.inputs)
        names = list(zip(equations.inputs, self._inputs, strict=True))
        self.depends_on = {id: reads[name] for id, name in names if name in reads}
        self.fixed_inputs = {id: self._fixed[name] for id, name in names if name not in reads}

    def __call__(
        self, given: Mapping[str, Any], directions: int
    ) -> tuple[dict[str, Any], StartingValues]:
        """All values and slopes, from those that are estimated or carried."""
        known = self._fixed | dict(given)
        define(known, self._both if directions else self._values)
        parameters, initial = (
            np.array([known[id] for id in ids], float) for ids in (self._inputs, self._states)
        )
        slopes = (_slopes(known, ids, directions) for ids in (self._inputs, self._states))
        return known, StartingValues(parameters, initial, *slopes)


def _slopes(known: Mapping[str, Any], ids: Sequence[str], directions: int) -> np.ndarray:
    slopes = np.zeros((directions, len(ids)))
    for column, id in enumerate(ids if directions else ()):
        slopes[:, column] = known.get(slope_of(id), 0)
    return slopes
