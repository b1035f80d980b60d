"""The likelihood of a PEtab problem's measurements, with its gradient and Fisher's information."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.external.petab.conditions import Conditions, entry
from pipeline.external.petab.experiments import Experiments
from pipeline.external.petab.formulas import read_formula
from pipeline.external.petab.parameters import CORNER, LOG_BASES, ParameterTable
from pipeline.external.petab.tangents import define, slope_of, with_slopes
from pipeline.network import Expr, symbol
from pipeline.network.rewriting import substitute, symbols
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.sbml.read.system import System

_RESULTS = ("the observable", "its noise")


class Prediction(NamedTuple):
    """The model's value for each measurement, and the scale of its noise."""

    values: np.ndarray  # (value or noise), measurement
    slopes: np.ndarray  # (value or noise), direction, measurement


class Misfit(NamedTuple):
    """Minus a log-density. The matrices are factors F, of which Fᵀ F is meant."""

    value: float
    gradient: np.ndarray
    information: np.ndarray  # Fisher's
    curvature: np.ndarray  # Gauss and Newton's, which is Fisher's on average but suits a poor fit


@dataclass(frozen=True)
class _Placeholder:
    """What each of an observable's measurements puts in one place of its formulas."""

    numbers: np.ndarray
    named: list[tuple[str, np.ndarray]]  # a parameter, and the measurements that name it


@dataclass(frozen=True)
class _Observable:
    rows: np.ndarray  # of the measurement table
    formulas: dict[str, Expr]  # by `_RESULTS`
    placeholders: dict[str, _Placeholder]

    @property
    def reads(self) -> set[str]:
        return symbols(*self.formulas.values()) - self.placeholders.keys()


class Likelihood:
    """Of a checked `petab.v1.Problem`, whose model is `system`. Values are on a linear scale."""

    def __init__(self, parameters: ParameterTable, problem: Any, system: System, engine: str):
        self._label = parameters.label
        self.table = table = problem.measurement_df.reset_index(drop=True)
        self._measured = table["measurement"].to_numpy(float)
        for row in np.flatnonzero(~(np.isfinite(self._measured) & (table["time"] >= 0))):
            raise InputError(
                f"{self._label}: measurement {row + 1} needs a finite value and a time of "
                "0 or more."
            )
        self._conditions = Conditions(system, problem.condition_df, parameters)
        kinds = problem.observable_df.loc[table["observableId"]]
        scales = _column(kinds, "observableTransformation", "lin").map(LOG_BASES)
        self._log_base = scales.to_numpy(float)  # NaN on a linear scale
        self._laplace = (_column(kinds, "noiseDistribution", "normal") == "laplace").to_numpy()
        self._named: dict[str, Expr] = {}  # what the measurements' own cells name
        self._observables = [
            self._observable(str(id), problem.observable_df.loc[id], rows)
            for id, rows in table.groupby("observableId", sort=False)
        ]
        self._reads = [sorted(each.reads) for each in self._observables]
        wanted = symbols(*self._named.values()).union(*self._reads)
        befores = _column(table, "preequilibrationConditionId", "").map(str)
        measurements = zip(
            table["simulationConditionId"].map(str),
            befores,
            table["time"].astype(float),
            strict=True,
        )
        self.experiments = Experiments(self._conditions, list(measurements), wanted, engine)
        moving = self.experiments.moving
        self._named_with_slopes = with_slopes(self._named, moving)
        self._with_slopes = [
            with_slopes(each.formulas, [*moving, *each.placeholders]) for each in self._observables
        ]

    def _observable(self, id: str, row: pd.Series, measurements: pd.DataFrame) -> _Observable:
        placeholders = {}
        for kind in ("observable", "noise"):
            cells = [
                str(cell).split(";") for cell in _column(measurements, f"{kind}Parameters", "")
            ]
            for index, column in enumerate(zip(*cells, strict=False), start=1):
                if all(column):
                    placeholders[f"own {kind}Parameter{index}_{id}"] = self._placeholder(column)

        def meaning(name: str) -> Expr:
            own = f"own {name}"
            return symbol(own) if own in placeholders else self._conditions.meaning(name)

        formulas = [
            substitute(read_formula(row[column], f"{self._label}: the {column} of {id}"), meaning)
            for column in ("observableFormula", "noiseFormula")
        ]
        rows = measurements.index.to_numpy()
        return _Observable(rows, dict(zip(_RESULTS, formulas, strict=True)), placeholders)

    def _placeholder(self, cells: tuple[str, ...]) -> _Placeholder:
        entries, rows = list(map(entry, cells)), dict[str, list[int]]()
        for row, cell in enumerate(entries):
            if isinstance(cell, str):
                self._named[f"named {cell}"] = self._conditions.meaning(cell)
                rows.setdefault(f"named {cell}", []).append(row)
        numbers = np.array([0.0 if isinstance(cell, str) else cell for cell in entries])
        return _Placeholder(numbers, [(name, np.array(own)) for name, own in rows.items()])

    def predict(self, values: np.ndarray, seeds: np.ndarray, judge: bool = False) -> Prediction:
        """The arguments are those of `Experiments.run`."""
        experiments, directions = self.experiments, len(seeds)
        known = experiments.run(values, seeds, judge)
        define(known, self._named_with_slopes if directions else self._named, experiments.times)
        found = Prediction(
            np.empty((2, len(self.table))), np.zeros((2, directions, len(self.table)))
        )
        for each, reads, both in zip(
            self._observables, self._reads, self._with_slopes, strict=True
        ):
            moments, own = experiments.moments[each.rows], {}
            for id in [*reads, *map(slope_of, reads)] if directions else reads:
                own[id] = _at(known.get(id, 0.0), moments)
            for id, placeholder in each.placeholders.items():
                own[id] = placeholder.numbers.copy()
                own[slope_of(id)] = np.zeros((directions, len(moments)))
                for name, rows in placeholder.named:
                    own[id][rows] = _at(known[name], moments[rows])
                    own[slope_of(id)][:, rows] = _at(known.get(slope_of(name), 0.0), moments[rows])
            define(own, both if directions else each.formulas, experiments.times[moments])
            for at, name in enumerate(_RESULTS):
                found.values[at, each.rows] = own[name]
                found.slopes[at][:, each.rows] = own.get(slope_of(name), 0.0)
        return found

    def misfit(self, prediction: Prediction) -> Misfit:
        """ComputationError names a measurement that has no likelihood."""
        (simulated, noise), (by_simulated, by_noise) = prediction
        measured, base, laplace = self._measured, self._log_base, self._laplace
        linear = np.isnan(base)
        with np.errstate(all="ignore"):
            z = np.where(linear, simulated - measured, np.log(simulated / measured) / base) / noise
            stretch = np.where(linear, 0, np.log(measured * base))
            shape = np.where(laplace, np.abs(z) + math.log(2), (z**2 + math.log(2 * math.pi)) / 2)
            terms = shape + np.log(noise) + stretch
            # Slopes of the centre, in units of the noise, and of the logarithm of the noise.
            centre = by_simulated / (np.where(linear, 1, simulated * base) * noise)
            spread = by_noise / noise
            pull = np.where(laplace, np.sign(z), z)
            gradient = centre @ pull + spread @ (1 - pull * z)
            usable = np.isfinite(terms + (centre**2 + (spread * z) ** 2).sum(axis=0))
        for row in np.flatnonzero(~usable):
            lacks = "finite slope" if np.isfinite(terms[row]) else "likelihood"
            raise ComputationError(
                f"{self._label}: measurement {row + 1}, of {self.table['observableId'][row]} at "
                f"time {self.table['time'][row]:g}, has no {lacks}: the model gives "
                f"{simulated[row]:.6g}, with noise of {noise[row]:.6g}."
            )
        information = np.hstack([centre, spread * np.where(laplace, 1, math.sqrt(2))])
        # A Laplace density has no curvature of its own, so it takes that of a touching parabola.
        bend = np.where(laplace, 1 / np.sqrt(np.maximum(np.abs(z), CORNER)), 1)
        curvature = np.hstack([(centre - z * spread) * bend, spread])
        return Misfit(float(terms.sum()), gradient, information.T, curvature.T)


def _at(values: Any, moments: np.ndarray) -> Any:
    """What does not differ between moments is left as it is, to broadcast."""
    return values[..., moments] if np.shape(values)[-1:] > (1,) else values


def _column(table: pd.DataFrame, name: str, default: str) -> pd.Series:
    if name not in table:
        return pd.Series(default, table.index, name=name)
    return (
        table[name]
        .astype(object)
        .map(lambda cell: default if pd.isna(cell) or cell == "" else cell)
    )
