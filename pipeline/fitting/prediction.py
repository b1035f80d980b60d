"""The reports that the model expects at a point, and how they move with it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting.curvature import Jacobian
from pipeline.fitting.group_shares import GroupShares
from pipeline.fitting.observer import Observer, both
from pipeline.fitting.posterior import Posterior
from pipeline.fitting.problem import FitProblem
from pipeline.fitting.settings import CONTACT_LEVEL, WEEK, is_reported_share, is_share_of_groups
from pipeline.fitting.unknowns import SPREAD, share_kind
from pipeline.model.draws import draws_of
from pipeline.model.model import INITIAL, Model
from pipeline.model.spec import Inputs
from pipeline.plans.strategies import baseline_of
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.keys import split_key

RUNS_AT_ONCE = 32
_NUDGE, _LEAST_NUDGE, _MOST_NUDGE = 1e-5, 3e-8, 3e-4


def in_batches(rows: np.ndarray, size: int = RUNS_AT_ONCE) -> list[np.ndarray]:
    return [rows[first : first + size] for first in range(0, len(rows), size)]


class Predictor:
    """From points to the outputs that `Posterior` takes."""

    def __init__(self, problem: FitProblem, integrator: Integrator) -> None:
        self.problem, self._unknowns, spec = problem, problem.unknowns, problem.spec
        self.plan = baseline_of(spec.logistics)
        self._group_shares = GroupShares(problem)
        series, read = tuple(self._group_shares.series), problem.reports
        if response := problem.response:  # its signals are read after the reports
            signals = response.signals(slice(problem.periods_seen))
            read = both(read, replace(signals, series=signals.series + len(series)))
            series += response.series
        self._observer = Observer(series, read, spec.logistics.population.shape)
        self._in_model = [not is_reported_share(split_key(key)) for key in self._unknowns.keys]
        varied = enumerate(self._unknowns.varied, self._unknowns.regional)
        self._keys = {each.key: at for at, each in varied if self._in_model[at]}
        self._model = Model(spec, "step", integrator, draws_of(spec, self._across_ranges()))
        self._model.widen_for(tuple(self._keys))
        self.by = (INITIAL, CONTACT_LEVEL) if problem.blocks_interact else ()
        # AMICI chooses its own steps, whose small errors a smaller nudge would magnify.
        self._nudge = 1e-3 if integrator.engine == "amici" else _NUDGE
        self._last: tuple[bytes, Inputs] | None = None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """A point that the scenario does not allow raises InputError."""
        rows = np.atleast_2d(points)
        # Points that differ only in the shares reported need one run between them.
        alike = [row.tobytes() for row in rows[:, self._in_model]]
        firsts, runs = np.unique([alike.index(each) for each in alike], return_inverse=True)
        run = self._observer.run(self.model_at(rows[firsts]), self.plan, self.by)
        return self._outputs(self._observer.counts(run)[runs], rows).reshape(*points.shape[:-1], -1)

    def with_gradient(self, point: np.ndarray, posterior: Posterior) -> tuple[float, np.ndarray]:
        """The log density, and its exact gradient with all that regions do to each other."""
        unknowns, reports, count = self._unknowns, self.problem.reports, len(self.problem.reports)
        model, normals = self.model_at(point[None]), unknowns.to_normals @ point
        run = self._observer.run(model, self.plan, self.by, keep=True)
        counts = self._observer.counts(run)
        outputs = self._outputs(counts, point[None])[0]
        slopes, by_normals = posterior.slopes(outputs), np.zeros(len(point))
        by_counts = slopes[:count] * self._report_shares(point[None])[0]
        if response := self.problem.response:
            seen = unknowns.places[CONTACT_LEVEL][:, : self.problem.periods_seen]
            on_falls = slopes[count:][seen[:, 1:]] / unknowns.kinds[CONTACT_LEVEL].step
            by_signals, by_normals[seen[:, :-1]] = response.pull_back(counts[0, count:], on_falls)
            by_counts = np.append(by_counts, by_signals)
        back = self._observer.pull_back(run, by_counts)
        for kind in SPREAD.keys() & unknowns.kinds:
            places = unknowns.places[kind]
            if kind == CONTACT_LEVEL:
                by_normals[places] += back.contact_level[0] * unknowns.values(normals)[places]
            else:
                lower = normals.copy()
                lower[places] -= _NUDGE
                moved = model.draws.initial[0] - self.inputs(unknowns.values(lower)).initial
                by_region = np.bincount(model.spec.places.region, back.initial[0] * moved)
                by_normals[places[:, 0]] = by_region / _NUDGE
        for at, each in enumerate(self.problem.series):
            if each.drift:
                own, kind = reports.series == at, share_kind(each.name)
                places = unknowns.places[kind][reports.region[own], _weeks(reports.to_day[own])]
                np.add.at(by_normals, places, (slopes * outputs)[:count][own])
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
        sizes = np.full((len(columns), len(problem.blocks)), self._nudge)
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
        changes = [np.empty((0, len(self.problem.output_block)))]
        for some in in_batches(others, RUNS_AT_ONCE - 1):
            outputs = self(np.vstack([point, some]))
            changes.append(outputs[0] - outputs[1:])
        return np.vstack(changes)

    def _outputs(self, counts: np.ndarray, points: np.ndarray) -> np.ndarray:
        counts, signals = np.hsplit(counts, [len(self.problem.reports)])
        if counts.min() < -1 - 1e-3 * counts.max():  # which a search would otherwise exploit
            raise ComputationError("The epidemic is too fast for the steps that the fit takes.")
        surprises = points.copy()
        if response := self.problem.response:
            seen = self._unknowns.places[CONTACT_LEVEL][:, : self.problem.periods_seen]
            falls = response.falls(signals, self._unknowns.values_at(points)[:, seen])
            surprises[:, seen[:, 1:]] += falls / self._unknowns.kinds[CONTACT_LEVEL].step
        return np.hstack([counts * self._report_shares(points), surprises])

    def _even_nudges(self, outputs: np.ndarray) -> np.ndarray:
        """Larger epidemics are nudged less, lest their visitors blur a small one's slope."""
        reports, blocks = self.problem.reports, self.problem.blocks
        lags = reports.to_day - self._unknowns.acts_from[blocks[0], None]
        near = np.exp(-np.abs(lags - 7) / 7) * np.maximum(outputs[: len(reports)], 1e-9)
        sizes = np.array([np.bincount(reports.region, each, len(blocks)) for each in near]) + 1e-300
        return (
            np.minimum(_LEAST_NUDGE * sizes.max(axis=1, keepdims=True), _MOST_NUDGE * sizes) / sizes
        )

    def shares(self, points: np.ndarray, days: np.ndarray) -> np.ndarray:
        """The share reported of reports that end on `days`, by point, series, region and day."""
        series, unknowns, values = (
            self.problem.series,
            self._unknowns,
            self._unknowns.values_at(points),
        )
        given = np.array([each.reported for each in series])[..., None]
        shares, names = np.tile(given, (len(points), 1, 1, len(days))), [s.name for s in series]
        for at, varied in enumerate(unknowns.varied, unknowns.regional):
            path = split_key(varied.key)
            if is_reported_share(path) and not is_share_of_groups(path, unknowns.regions):
                region = [unknowns.regions.index(path[4])] if path[4:] else slice(None)
                shares[:, names.index(path[2])][:, region] = values[:, at, None, None]
        for at, each in enumerate(series):
            if each.drift:
                shares[:, at] = values[:, unknowns.places[share_kind(each.name)][:, _weeks(days)]]
        return shares

    def _report_shares(self, points: np.ndarray) -> np.ndarray:
        reports = self.problem.reports
        days, day = np.unique(reports.to_day, return_inverse=True)
        shares = self.shares(points, days)[:, reports.series, reports.region, day]
        return self._group_shares.put_in(shares, self._unknowns.values_at(points))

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


def _weeks(ends: np.ndarray) -> np.ndarray:
    """The week, from 0, in which each report ends."""
    return np.ceil(ends / WEEK).astype(int).clip(1) - 1
