"""Fit a PEtab problem: someone's SBML model, with tables of conditions and measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import libsbml
import numpy as np

from pipeline.external.petab.files import PetabFiles, checked_problem, read_files, refusals
from pipeline.external.petab.likelihood import Likelihood
from pipeline.optimizer.multistart import MultiStart, Start, run_starts, start_generators
from pipeline.optimizer.problem import Effort, Problem, WeighConstraints
from pipeline.results.petab import PetabFit
from pipeline.runtime.defaults import SEED
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import log
from pipeline.sbml.read.load import load_document
from pipeline.sbml.read.translate import translate
from pipeline.tasks.runner import Runner

STARTS = 10
_EFFORT = Effort(gradients=1000, round_gradients=1000)
# Of finite differences, on a logarithmic scale or relative to a linear value.
_STEP = 1e-5
# Draws for one start, until the model can be run at one.
_DRAWS = 20


def fit_petab(
    path: str | Path,
    *,
    starts: int = STARTS,
    seed: int = SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> PetabFit:
    """Estimate the parameters of a PEtab version 1 problem.

    The estimates maximise the likelihood, times the problem's priors if it has any.

    Args:
        path: The problem's YAML file.
        starts: How many local searches. The first begins at the nominal values, if all are
            given. With 0, those values are only scored.
        seed: The same seed gives the same starts.
        jobs: Cores to use; by default all.
        scheduler: A Dask scheduler to send the starts to.

    Example:
        fit = fit_petab("examples/outbreak/problem.yaml", starts=2)
        fit.estimates, fit.log_likelihood
        fit.save("fitted/")
    """
    generators = start_generators(seed, starts) if starts else []
    files, inputs = read_files(path)
    posed, multistart = _pose(files), None
    values, converged = posed.nominal, None
    if generators and posed.free:
        for at in np.flatnonzero(~np.isfinite(posed.upper - posed.lower)).tolist():
            raise InputError(f"{files.label}: parameter {posed.free[at]} needs finite bounds.")
        points = [posed.first_point(each, nominal=not n) for n, each in enumerate(generators)]
        with Runner(jobs, scheduler) as runner:
            found = run_starts([Start(_Recipe(files), x, _EFFORT) for x in points], runner)
        multistart = MultiStart(tuple(found), posed.lower, posed.upper, names=tuple(posed.free))
        if not multistart.ranked:
            raise ComputationError(f"Every start failed. The first: {found[0].error}")
        best = multistart.ranked[0]
        values, converged = posed.values(best.x), bool(best.converged)
        if not converged:
            log.warning("The best start stopped at its limit on gradients; it has not converged.")
    elif unset := [id for id, value in values.items() if np.isnan(value)]:
        raise InputError(f"{files.label}: parameter {unset[0]} has no nominalValue to score.")
    likelihood = posed.likelihood
    simulated, noise = likelihood.predict(values)
    first = likelihood.experiments[0]
    start = likelihood.conditions.start(first.condition, first.before, values)
    return PetabFit(
        likelihood(values),
        {id: values[id] for id in posed.free},
        likelihood.table.assign(simulation=simulated, noise=noise),
        _with_values(*files.model, values | start),
        first.condition,
        converged,
        multistart,
        inputs,
    )


class _Posed:
    """The problem that pyPESTO's importer makes, in the free parameters on their own scales.

    The importer brings the bounds, priors and starting points. The likelihood is ours: its own
    would hand formulas to Python's `eval`, and could step over short windows.
    """

    def __init__(self, files: PetabFiles) -> None:
        system = translate(*files.model)
        problem = checked_problem(files)
        with refusals(files.label):
            from pypesto import Objective
            from pypesto.petab import PetabImporter

            self._scales = problem.parameter_df["parameterScale"].to_dict()
            own = problem.parameter_df.get("nominalValue", {})
            self.nominal = {id: float(own.get(id, np.nan)) for id in problem.x_ids}
            self.free: list[str] = problem.x_free_ids
            self.likelihood = Likelihood(files.label, problem, system)
            problem.parameter_df["nominalValue"] = list(self.nominal.values())
            importer = PetabImporter(problem, "unused", "model", validate_petab=False)
            self._free_at = problem.x_free_indices
            # pyPESTO deep-copies its objective, but leaves a plain function alone.
            objective = Objective(
                lambda x: self._misfit(x), lambda x: self._misfit_slopes(x), x_names=problem.x_ids
            )
            self._pypesto: Any = importer.create_problem(objective)
            self._start = np.array(problem.x_nominal_free_scaled)
        self.lower, self.upper = self._pypesto.lb, self._pypesto.ub

    def values(self, x: np.ndarray) -> dict[str, float]:
        """Every parameter of the table, on a linear scale."""
        from petab.v1 import unscale

        pairs = zip(self.free, x, strict=True)
        return self.nominal | {id: float(unscale(at, self._scales[id])) for id, at in pairs}

    def _misfit(self, every: np.ndarray) -> float:
        return -self.likelihood(self.values(every[self._free_at]))

    def _misfit_slopes(self, every: np.ndarray) -> np.ndarray:
        slopes = np.zeros(len(every))
        for at, id, low, high in zip(self._free_at, self.free, self.lower, self.upper, strict=True):
            linear = self._scales[id] == "lin"
            step = _STEP * (max(abs(every[at]), min(1e-3 * (high - low), 1)) if linear else 1)
            above, below = every.copy(), every.copy()
            above[at], below[at] = min(every[at] + step, high), max(every[at] - step, low)
            if above[at] > below[at]:
                slopes[at] = (self._misfit(above) - self._misfit(below)) / (above[at] - below[at])
        return slopes

    def objective(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self._pypesto.objective(x, (0, 1))
        return float(value), gradient

    def first_point(self, generator: np.random.Generator, nominal: bool) -> np.ndarray:
        # pyPESTO draws from NumPy's global state, which is the user's to keep.
        users_state = np.random.get_state()
        np.random.seed(generator.integers(2**32))
        try:
            draws = self._pypesto.startpoint_method(_DRAWS, self._pypesto)
        finally:
            np.random.set_state(users_state)
        own = [self._start] if nominal and np.isfinite(self._start).all() else []
        for x in np.clip([*own, *draws], self.lower, self.upper):
            try:
                self.likelihood(self.values(x))
            except ComputationError:
                continue
            break
        return x


@lru_cache(maxsize=1)
def _pose(files: PetabFiles) -> _Posed:
    return _Posed(files)


@dataclass(frozen=True)
class _Recipe:
    files: PetabFiles

    def problem(self) -> Problem:
        return _Search(_pose(self.files))


class _Search(Problem):
    """One start. A point where the model fails counts as worse than the first, to step back."""

    def __init__(self, posed: _Posed) -> None:
        self.lower, self.upper, self.importance = posed.lower, posed.upper, np.zeros(0)
        self._posed, self._first = posed, np.nan

    def evaluate(
        self, x: np.ndarray, weigh: WeighConstraints
    ) -> tuple[float, np.ndarray, np.ndarray]:
        try:
            value, gradient = self._posed.objective(x)
        except ComputationError:
            if np.isnan(self._first):
                raise
            value, gradient = self._first + abs(self._first) + 1, np.zeros_like(x)
        self._first = value if np.isnan(self._first) else self._first
        return value, self.importance, gradient


def _with_values(label: str, text: str, values: Mapping[str, float]) -> str:
    """The model with these values, which also replace initial assignments. New ids are added."""
    document = load_document(label, text)
    model = document.getModel()
    for id, value in values.items():
        model.removeInitialAssignment(id)
        if species := model.getSpecies(id):
            sizeless = model.getCompartment(species.getCompartment()).getSpatialDimensions() == 0
            as_amount = species.getHasOnlySubstanceUnits() or (sizeless and model.getLevel() == 2)
            (species.setInitialAmount if as_amount else species.setInitialConcentration)(value)
        elif compartment := model.getCompartment(id):
            compartment.setSize(value)
        elif reference := model.getSpeciesReference(id):
            reference.setStoichiometry(value)
        else:
            parameter = model.getParameter(id)
            if parameter is None:
                parameter = model.createParameter()
                parameter.setId(id)
                parameter.setConstant(True)
            parameter.setValue(value)
    return str(libsbml.writeSBMLToString(document))
