"""The reports that the model expects at a point, and how they move with it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting.curvature import Jacobian
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.problem import FitProblem
from pipeline.fitting.reports import ALL_AGES, Reports
from pipeline.fitting.settings import CONTACT_LEVEL, Series, is_reported_share
from pipeline.model.counts import Counts, Gradient
from pipeline.model.draws import draws_of
from pipeline.model.model import INITIAL, Model
from pipeline.model.spec import Inputs
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.keys import split_key

RUNS_AT_ONCE = 32
_NUDGE, _LEAST_NUDGE, _MOST_NUDGE = 1e-5, 3e-8, 3e-4


def reports_between(edges: np.ndarray, series: int, regions: int) -> Reports:
    """A report of 0 for each interval, series and region, in that order."""
    interval, of_series, region = np.indices((len(edges) - 1, series, regions)).reshape(3, -1)
    ages, nothing = np.full(len(region), ALL_AGES), np.zeros(len(region))
    return Reports(of_series, region, ages, edges[interval], edges[interval + 1], nothing)


class Observer:
    """Reads from a model's runs what these reports count."""

    def __init__(self, series: Sequence[Series], reports: Reports, groups: tuple[int, int]) -> None:
        self._measures, self._times = [each.measure for each in series], reports.times
        self._from_counts = reports.from_counts(series, groups)
        self._shares = np.array([each.reported for each in series])[reports.series, reports.region]

    def run(self, model: Model, plan: Plan, by: Sequence[str] = (), keep: bool = False) -> Counts:
        return model.run(plan, [*dict.fromkeys(self._measures)], self._times, by, True, keep)

    def counts(self, run: Counts) -> np.ndarray:
        """With axes (draw, report), as if every case were reported."""
        counts = np.stack([run[measure] for measure in self._measures], axis=1)
        return (self._from_counts @ counts.reshape(len(counts), -1).T).T

    def means(self, model: Model, plan: Plan) -> np.ndarray:
        return self.counts(self.run(model, plan)) * self._shares

    def pull_back(self, run: Counts, weights: np.ndarray) -> Gradient:
        """The gradient of a weighted sum of `counts`. Two series may count one measure."""
        on_measures = {measure: np.zeros(run[measure].shape[1:]) for measure in self._measures}
        on_series = np.split(weights @ self._from_counts, len(self._measures))
        for measure, own in zip(self._measures, on_series, strict=True):
            on_measures[measure].flat += own
        return run.pull_back(on_measures)


class Predictor:
    """From points to the outputs that `Posterior` takes."""

    def __init__(self, problem: FitProblem, integrator: Integrator) -> None:
        self.problem, self._unknowns, spec = problem, problem.unknowns, problem.spec
        self.plan = baseline_of(spec.logistics)
        self._observer = Observer(problem.series, problem.reports, spec.logistics.population.shape)
        varied = enumerate(self._unknowns.varied, self._unknowns.regional)
        self._keys = {e.key: at for at, e in varied if not is_reported_share(split_key(e.key))}
        self._model = Model(spec, "step", integrator, draws_of(spec, self._across_ranges()))
        self._model.widen_for(tuple(self._keys))
        self.by = (INITIAL, CONTACT_LEVEL) if problem.blocks_interact else ()
        self._last: tuple[bytes, Inputs] | None = None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """A point that the scenario does not allow raises InputError."""
        rows = np.atleast_2d(points)
        run = self._observer.run(self.model_at(rows), self.plan, self.by)
        return self._outputs(run, rows).reshape(*points.shape[:-1], -1)

    def with_gradient(self, point: np.ndarray, posterior: Posterior) -> tuple[float, np.ndarray]:
        """The log density, and its exact gradient with all that regions do to each other."""
        unknowns, count = self._unknowns, len(self.problem.reports)
        model, normals = self.model_at(point[None]), unknowns.to_normals @ point
        run = self._observer.run(model, self.plan, self.by, keep=True)
        outputs = self._outputs(run, point[None])[0]
        slopes = posterior.slopes(outputs)
        back = self._observer.pull_back(run, slopes[:count] * self._shares(point[None])[0])
        by_normals = np.zeros(len(point))
        for kind, places in unknowns.places.items():
            if kind == CONTACT_LEVEL:
                by_normals[places] = back.contact_level[0] * unknowns.values(normals)[places]
            else:
                lower = unknowns.values(normals - _NUDGE * np.isin(range(len(point)), places))
                moved = (model.draws.initial[0] - self.inputs(lower).initial) / _NUDGE
                by_normals[places[:, 0]] = np.bincount(
                    model.spec.places.region, back.initial[0] * moved
                )
        gradient = by_normals @ unknowns.to_normals + slopes[count:]
        # A common value may move a switching time, which only differences see.
        common = np.arange(unknowns.regional, len(point))
        lower = point - _NUDGE * (common[:, None] == np.arange(len(point)))
        gradient[common] = self._differences(point, lower) @ slopes / _NUDGE
        return float(posterior.log_terms(outputs).sum()), gradient

    def where_possible(self, points: np.ndarray) -> np.ndarray:
        """The outputs, with NaN for a point that is not allowed or cannot be run."""
        with suppress(InputError, ComputationError):
            return self(points)
        if len(points) == 1:
            return np.full((1, len(self.problem.output_block)), np.nan)
        return np.vstack([self.where_possible(half) for half in np.array_split(points, 2)])

    def model_at(self, points: np.ndarray) -> Model:
        """The model with a draw for each point."""
        inputs = map(self.inputs, self._unknowns.values_at(points))
        return self._model.with_rows(*map(np.array, zip(*inputs, strict=True)))

    def inputs(self, values: np.ndarray) -> Inputs:
        """Maps estimated values to the ODE's parameters and initial state."""
        arrays = self._unknowns.by_region(values)
        levels = arrays.pop(f"disease.{CONTACT_LEVEL}", None)
        changes = arrays | {key: float(values[at]) for key, at in self._keys.items()}
        # Most runs differ from the one before in their contact levels alone.
        identity = np.hstack([0, *changes.values()]).tobytes()
        if self._last is None or self._last[0] != identity:
            self._last = identity, self._model.spec.inputs(changes)
        parameters, initial = self._last[1].values.copy(), self._last[1].initial
        if levels is not None:
            parameters[self._model.contact_level_columns] = levels
        return Inputs(parameters, initial)

    def jacobian(self, point: np.ndarray, outputs: np.ndarray) -> Jacobian:
        """By differences of runs side by side. One run nudges an unknown in every block."""
        problem = self.problem
        common = np.flatnonzero(self._unknowns.region < 0)
        columns = [*problem.blocks.T, *common[:, None]]
        sizes = np.full((len(columns), len(problem.blocks)), _NUDGE)
        if problem.blocks_interact:
            sizes[: problem.blocks.shape[1]] = self._even_nudges(outputs)
        points = np.tile(point, (len(columns), 1))
        for nudged, places, size in zip(points, columns, sizes, strict=True):
            nudged[places] -= size[: len(places)]
        return Jacobian(
            problem, (self._differences(point, points) / sizes[:, problem.output_block]).T
        )

    def _differences(self, point: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The point itself runs beside the others, so that all take the same steps."""
        changes = np.empty((len(others), len(self.problem.output_block)))
        for first in range(0, len(others), RUNS_AT_ONCE - 1):
            some = slice(first, first + RUNS_AT_ONCE - 1)
            outputs = self(np.vstack([point, others[some]]))
            changes[some] = outputs[0] - outputs[1:]
        return changes

    def _outputs(self, run: Counts, points: np.ndarray) -> np.ndarray:
        counts = self._observer.counts(run)
        if counts.min() < -1 - 1e-3 * counts.max():  # which a search would otherwise exploit
            raise ComputationError("The epidemic is too fast for the steps that the fit takes.")
        return np.hstack([counts * self._shares(points), points])

    def _even_nudges(self, outputs: np.ndarray) -> np.ndarray:
        """Larger epidemics are nudged less, lest their visitors blur a small one's slope."""
        reports, blocks = self.problem.reports, self.problem.blocks
        lags = reports.to_day - self._unknowns.acts_from[blocks[0], None]
        near = np.exp(-np.abs(lags - 7) / 7) * np.maximum(outputs[: len(reports)], 1e-9)
        sizes = np.array([np.bincount(reports.region, each, len(blocks)) for each in near]) + 1e-300
        return (
            np.minimum(_LEAST_NUDGE * sizes.max(axis=1, keepdims=True), _MOST_NUDGE * sizes) / sizes
        )

    def _shares(self, points: np.ndarray) -> np.ndarray:
        """The share reported, with axes (point, report)."""
        series, reports, unknowns = self.problem.series, self.problem.reports, self._unknowns
        shares = np.tile([each.reported for each in series], (len(points), 1, 1))
        for at, each in enumerate(unknowns.varied, unknowns.regional):
            if is_reported_share(path := split_key(each.key)):
                region = [unknowns.regions.index(path[4])] if path[4:] else slice(None)
                own = shares[:, [s.name for s in series].index(path[2])]
                own[:, region] = unknowns.values_at(points)[:, at, None]
        return shares[:, reports.series, reports.region]

    def _across_ranges(self) -> list[dict[str, float]]:
        """The prior's centre and its ends, for a network and a step that serve all between."""
        found = []
        for normal in (0.0, -2.0, 2.0) if self._keys else (0.0,):
            values = self._unknowns.values(np.full(len(self._unknowns), normal))
            changes = {key: float(values[at]) for key, at in self._keys.items()}
            try:
                self.problem.spec.changed(changes)
                found.append(changes)
            except InputError:
                if not normal:
                    raise
        return found
