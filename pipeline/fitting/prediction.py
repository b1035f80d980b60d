"""The reports that the model expects at a point, and how they move with it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting.rows import Problem, Row, Rows
from pipeline.fitting.settings import CONTACT_LEVEL
from pipeline.model.counts import Counts
from pipeline.model.measures import INFECTIONS
from pipeline.plans.strategies import baseline_of
from pipeline.runtime.errors import ComputationError

RUNS_AT_ONCE = 32
_NUDGE = 1e-5

Item = TypeVar("Item")
PullBack = Callable[[np.ndarray], np.ndarray]


class Predictor:
    """Expected reports. A point that the scenario does not allow raises InputError."""

    def __init__(self, problem: Problem, integrator: Integrator) -> None:
        self.problem, self._unknowns = problem, problem.unknowns
        self._rows, self._plan = Rows(problem, integrator), baseline_of(problem.spec.logistics)
        self._measures, self._times = [s.measure for s in problem.series], problem.reports.times
        self._groups = problem.spec.logistics.population.shape
        self._from_counts = problem.reports.from_counts(problem.series, self._groups)

    def row(self, point: np.ndarray) -> Row:
        return self._rows.at(self._unknowns.to_normals @ point)

    def means(self, point: np.ndarray) -> np.ndarray:
        return self.means_of([self.row(point)])[0]

    def means_of(self, rows: Sequence[Row]) -> np.ndarray:
        """With axes (row, report). All rows take the same steps."""
        return self._read(self._run(rows)) * [row.reported for row in rows]

    def infections(self, point: np.ndarray, day: float) -> np.ndarray:
        """Each region's, from day 0 to `day`."""
        row = self.row(point)
        model = self._rows.model.with_rows(row.values[None], row.initial[None])
        run = model.run(self._plan, [INFECTIONS], [0, day], self._rows.by, for_gradient=False)
        return np.diff(run[INFECTIONS][0], axis=0)[0]

    def with_gradient(self, point: np.ndarray) -> tuple[np.ndarray, PullBack]:
        """The means, and a function from weights to the gradient of their weighted sum."""
        unknowns = self._unknowns
        normals = unknowns.to_normals @ point
        row = self._rows.at(normals)
        moves, run = list(self._rows.moves(normals, row)), self._run([row], for_gradient=True)
        counted = self._read(run)[0]
        if counted.min() < -1 - 1e-3 * counted.max():  # which a search would otherwise exploit
            raise ComputationError("The epidemic is too fast for the steps that the fit takes.")

        def pull_back(weights: np.ndarray) -> np.ndarray:
            back = run.pull_back(self._on_measures(weights * row.reported))
            gradient = np.zeros(len(point))
            for places, slope in moves:
                owner = self._rows.model.spec.places.region % len(places)
                by_initial = np.bincount(owner, back.initial[0] * slope.initial, len(places))
                by_rest = back.values[0] @ slope.values + (weights * counted) @ slope.reported
                gradient[places] = by_initial + by_rest
                if places[0] in self._rows.timed:
                    gradient[places] = weights @ self._differences(row, [slope])[0]
            if CONTACT_LEVEL in unknowns.places:
                levels = row.values[self._rows.model.contact_level_columns]
                gradient[unknowns.places[CONTACT_LEVEL]] = back.contact_level[0] * levels
            return gradient @ unknowns.to_normals

        return counted * row.reported, pull_back

    def jacobian(self, point: np.ndarray, together: bool) -> np.ndarray:
        """The means' slopes (report, unknown), by differences of runs side by side.

        Unless regions are taken `together`, one run moves a value in all of them, and each
        region's change is put down to its own value. That is exact if they do not mix.
        """
        normals, regions = self._unknowns.to_normals @ point, self.problem.reports.region
        row = self._rows.at(normals)
        moves: Iterable = chain(self._rows.moves(normals, row), self._rows.level_moves(row))
        if together:
            moves = chain.from_iterable(map(self._rows.by_region, moves))
        by_normals = np.zeros((len(regions), len(point)))
        for some in batches(moves, RUNS_AT_ONCE - 1):
            changes = self._differences(row, [move.slope for move in some])
            for (places, _), change in zip(some, changes, strict=True):
                by_normals[np.arange(len(regions)), places[regions % len(places)]] = change
        return by_normals @ self._unknowns.to_normals

    def _differences(self, row: Row, slopes: Sequence[Row]) -> np.ndarray:
        means = self.means_of([row, *(row.moved(slope, _NUDGE) for slope in slopes)])
        return (means[1:] - means[0]) / _NUDGE

    def _run(self, rows: Sequence[Row], for_gradient: bool = False) -> Counts:
        values, initial, _ = map(np.array, zip(*rows, strict=True))
        model, measures = self._rows.model.with_rows(values, initial), dict.fromkeys(self._measures)
        return model.run(self._plan, [*measures], self._times, self._rows.by, True, for_gradient)

    def _read(self, run: Counts) -> np.ndarray:
        counts = np.stack([run[measure] for measure in self._measures], axis=1)
        return (self._from_counts @ counts.reshape(len(counts), -1).T).T

    def _on_measures(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        """The way back from `_read`. Two series may count one measure."""
        shape = len(self._times), *self._groups
        on_measures = {measure: np.zeros(shape) for measure in self._measures}
        on_series = (weights @ self._from_counts).reshape(-1, *shape)
        for measure, own in zip(self._measures, on_series, strict=True):
            on_measures[measure] += own
        return on_measures


def batches(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    left = iter(items)
    while batch := list(islice(left, size)):
        yield batch
