"""The likelihood of a PEtab problem's measurements."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.external.petab.conditions import Conditions, Entry, entry
from pipeline.network import TIME, Expr, call, number, symbol
from pipeline.network.expression import evaluate
from pipeline.network.rewriting import symbols
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.operators import OPERATORS_BY_NAME
from pipeline.sbml.read.system import System

# SymPy's names for operations, where SBML's is not the same in capitals after FUNCTION_.
_SBML_NAMES = {
    "Pow": "POWER",
    "log": "FUNCTION_LN",
    "And": "LOGICAL_AND",
    "Or": "LOGICAL_OR",
    "Not": "LOGICAL_NOT",
    "StrictLessThan": "RELATIONAL_LT",
    "LessThan": "RELATIONAL_LEQ",
    "StrictGreaterThan": "RELATIONAL_GT",
    "GreaterThan": "RELATIONAL_GEQ",
    "Equality": "RELATIONAL_EQ",
    "Unequality": "RELATIONAL_NEQ",
}
_SCALES = {"lin": None, "log": 1.0, "log10": math.log(10)}


@dataclass(frozen=True)
class _Series:
    """One observable's measurements in one experiment."""

    rows: np.ndarray  # of the measurement table
    time_rows: np.ndarray  # of the experiment's times
    formula: Expr
    noise: Expr
    placeholders: dict[str, list[Entry]]


@dataclass(frozen=True)
class Experiment:
    condition: str
    before: str  # the condition whose steady state it starts from
    times: tuple[float, ...]
    ids: tuple[str, ...]  # what the formulas read of the model
    series: tuple[_Series, ...]


class Likelihood:
    """Of a checked `petab.v1.Problem`, whose model is `system`. Values are on a linear scale."""

    def __init__(self, label: str, problem: Any, system: System) -> None:
        self._label, self._system = label, system
        self.table = table = problem.measurement_df.reset_index(drop=True)
        self._measured = table["measurement"].to_numpy(float)
        for row in np.flatnonzero(~(np.isfinite(self._measured) & (table["time"] >= 0))):
            raise InputError(
                f"{label}: measurement {row + 1} needs a finite value and a time of 0 or more."
            )
        self.conditions = Conditions(system, problem.condition_df, problem.x_ids)
        observables = problem.observable_df
        kinds = observables.loc[table["observableId"]]
        scales = _column(kinds, "observableTransformation", "lin").map(_SCALES)
        self._log_base = scales.to_numpy(float)  # NaN on a linear scale
        self._laplace = (_column(kinds, "noiseDistribution", "normal") == "laplace").to_numpy()
        self._formulas = {
            str(id): self._observable(str(id), row) for id, row in observables.iterrows()
        }
        keys = [table["simulationConditionId"], _column(table, "preequilibrationConditionId", "")]
        self.experiments = [
            self._experiment(str(condition), str(before), rows)
            for (condition, before), rows in table.groupby(keys, sort=False)
        ]

    def _observable(self, id: str, row: pd.Series) -> tuple[Expr, Expr]:
        from petab.v1.math import sympify_petab

        formula, noise = (
            _from_sympy(sympify_petab(row[column]), f"{self._label}: the {column} of {id}")
            for column in ("observableFormula", "noiseFormula")
        )
        return formula, noise

    def _experiment(self, condition: str, before: str, table: pd.DataFrame) -> Experiment:
        times, series, used = np.unique(table["time"].to_numpy(float)), [], set()
        for id, rows in table.groupby("observableId", sort=False):
            placeholders = {}
            for kind in ("observable", "noise"):
                cells = [str(cell).split(";") for cell in _column(rows, f"{kind}Parameters", "")]
                for index, column in enumerate(zip(*cells, strict=False), start=1):
                    if all(column):
                        placeholders[f"{kind}Parameter{index}_{id}"] = list(map(entry, column))
            when = np.searchsorted(times, rows["time"].to_numpy(float))
            series.append(_Series(rows.index.to_numpy(), when, *self._formulas[id], placeholders))
            used |= symbols(*self._formulas[id]) - placeholders.keys()
        ids = tuple(sorted(used & self._system.meanings.keys()))
        return Experiment(condition, before, tuple(times), ids, tuple(series))

    def predict(self, values: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """The model's value for each measurement, and the scale of its noise."""
        simulated, noise = np.empty((2, len(self.table)))
        for each in self.experiments:
            start = self.conditions.start(each.condition, each.before, values)
            course = self.conditions.run(start, each.times, tuple(map(self._meaning, each.ids)))
            constants = {**values, **self.conditions.overrides(each.condition, values)}
            for series in each.series:
                known = constants | dict(zip(each.ids, course[series.time_rows].T, strict=True))
                for id, cells in series.placeholders.items():
                    known[id] = [self.conditions.value(cell, constants) for cell in cells]
                times = np.array(each.times)[series.time_rows]
                try:
                    simulated[series.rows] = evaluate(series.formula, known, times)
                    noise[series.rows] = evaluate(series.noise, known, times)
                except KeyError as error:
                    raise InputError(f"{self._label}: nothing gives {error} a value.") from None
        return simulated, noise

    def _meaning(self, id: str) -> Expr:
        system = self._system
        return system.reactions[id].rate if id in system.reactions else system.meanings[id]

    def __call__(self, values: Mapping[str, float]) -> float:
        """The log-likelihood; ComputationError names a measurement that has none."""
        (simulated, noise), measured = self.predict(values), self._measured
        linear = np.isnan(self._log_base)
        with np.errstate(all="ignore"):
            gap = np.where(
                linear, simulated - measured, np.log(simulated / measured) / self._log_base
            )
            stretch = np.where(linear, 0, np.log(measured * self._log_base))
            normal = 0.5 * (gap / noise) ** 2 + 0.5 * math.log(2 * math.pi)
            shape = np.where(self._laplace, np.abs(gap) / noise + math.log(2), normal)
            terms = -shape - np.log(noise) - stretch
        for row in np.flatnonzero(~np.isfinite(terms)):
            raise ComputationError(
                f"{self._label}: measurement {row + 1}, of {self.table['observableId'][row]} at "
                f"time {self.table['time'][row]:g}, has no likelihood: the model gives "
                f"{simulated[row]:.6g}, with noise of {noise[row]:.6g}."
            )
        return float(terms.sum())


def _column(table: pd.DataFrame, name: str, default: str) -> pd.Series:
    if name not in table:
        return pd.Series(default, table.index, name=name)
    return (
        table[name]
        .astype(object)
        .map(lambda cell: default if pd.isna(cell) or cell == "" else cell)
    )


def _from_sympy(node: Any, place: str) -> Expr:
    """From the tree that petab's own grammar gives; no text is ever evaluated."""
    kind = type(node).__name__
    if node.is_Symbol:
        return TIME if node.name == "time" else symbol(node.name)
    if kind in ("BooleanTrue", "BooleanFalse"):
        return number(bool(node))
    if not node.args and node.is_extended_real:
        return number(float(node))
    parts = [part for pair in node.args for part in pair] if kind == "Piecewise" else node.args
    args = [_from_sympy(part, place) for part in parts]
    if kind in ("Add", "Mul"):
        return call(kind.lower(), *args)
    if kind == "sign":
        return (args[0] > 0) - (args[0] < 0)
    name = _SBML_NAMES.get(kind) or "FUNCTION_" + re.sub("^a(?!bs)", "arc", kind).upper()
    if name not in OPERATORS_BY_NAME:
        raise InputError(f"{place} uses {kind}, which is not supported.")
    return OPERATORS_BY_NAME[name](*args)
