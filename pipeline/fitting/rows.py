"""From the unknowns to what one run takes, by the scenario's own arithmetic. No ODE is solved."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.fitting.reports import Reports
from pipeline.fitting.settings import Series, is_reported_share
from pipeline.fitting.unknowns import Unknowns
from pipeline.model.draws import draws_of
from pipeline.model.model import CONTACT_LEVEL, INITIAL, Model
from pipeline.model.spec import ModelSpec
from pipeline.runtime.errors import InputError
from pipeline.runtime.keys import split_key

_NUDGE = 1e-6
# These move the time of a switch, which a gradient of the rates does not see.
_TIMINGS = ("from_day", "onset_days", "after_days")


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a fit depends on. The model's history is the one to fit with."""

    spec: ModelSpec
    series: tuple[Series, ...]
    reports: Reports
    unknowns: Unknowns
    dispersion: float | None  # estimated unless given


class Row(NamedTuple):
    """What one run takes, or how that changes with a normal number."""

    values: np.ndarray
    initial: np.ndarray
    reported: np.ndarray  # report

    def moved(self, slope: "Row", length: float) -> "Row":
        return Row(*(own + length * by for own, by in zip(self, slope, strict=True)))


class Move(NamedTuple):
    """One unknown, or the same one in each region, and a row's slope by its normal number."""

    places: np.ndarray
    slope: Row


class Rows:
    """Maps estimated values to the ODE's parameters and initial state.

    Values that move a switching time are `timed`, and use finite differences.
    """

    def __init__(self, problem: Problem, integrator: Integrator) -> None:
        self._problem, self._unknowns = problem, problem.unknowns
        self._paths = [split_key(each.key) for each in problem.unknowns.varied]
        self._keys = {
            at: each.key
            for at, each in enumerate(problem.unknowns.varied)
            if not is_reported_share(self._paths[at])
        }
        timed = [at for at, path in enumerate(self._paths) if path[-1] in _TIMINGS]
        self.timed = [problem.unknowns.regional + at for at in timed]
        self.by = (INITIAL, CONTACT_LEVEL, *(k for at, k in self._keys.items() if at not in timed))
        draws = draws_of(problem.spec, self._across_ranges())
        self.model = Model(problem.spec, "step", integrator, draws)
        self.model.widen_for(self.by)

    def at(self, normals: np.ndarray) -> Row:
        """Values that the scenario does not allow raise InputError."""
        values = self._unknowns.values(normals)
        varied = values[self._unknowns.regional :]
        changes = {**self._unknowns.by_region(values), **self._changes(varied)}
        return Row(*self.model.spec.inputs(changes), self._reported(varied))

    def moves(self, normals: np.ndarray, row: Row) -> Iterator[Move]:
        """Of all unknowns but the contact levels, where `row` is the one at `normals`."""
        unknowns = self._unknowns
        regional = [own[:, 0] for kind, own in unknowns.places.items() if kind != CONTACT_LEVEL]
        for places in (*regional, *np.arange(unknowns.regional, len(unknowns))[:, None]):
            lower = normals.copy()
            lower[places] -= _NUDGE
            pairs = zip(row, self.at(lower), strict=True)
            yield Move(places, Row(*((own - below) / _NUDGE for own, below in pairs)))

    def level_moves(self, row: Row) -> Iterator[Move]:
        """Of the contact levels of each period that begins before the last report."""
        if CONTACT_LEVEL not in self._unknowns.places:
            return
        begins, columns = (
            self._problem.spec.logistics.boundaries[:-1],
            self.model.contact_level_columns,
        )
        for period in np.flatnonzero(begins < self._problem.reports.to_day.max()):
            slope = Row(*map(np.zeros_like, row))
            slope.values[columns[:, period]] = row.values[columns[:, period]]
            yield Move(self._unknowns.places[CONTACT_LEVEL][:, period], slope)

    def by_region(self, move: Move) -> Iterator[Move]:
        places, slope = move
        if len(places) == 1:
            yield move
            return
        for region, columns in enumerate(self.model.contact_level_columns):
            own = Row(*map(np.zeros_like, slope))
            own.values[columns] = slope.values[columns]
            species = self.model.spec.places.region == region
            own.initial[species] = slope.initial[species]
            yield Move(places[region : region + 1], own)

    def _across_ranges(self) -> list[dict[str, float]]:
        """The prior's centre and its ends, for a network and a step that serve all between."""
        found, unknowns = [], self._unknowns
        for normal in (0.0, -2.0, 2.0)[: 3 if self._keys else 1]:
            values = unknowns.values(np.full(len(unknowns), normal))
            changes = self._changes(values[unknowns.regional :])
            try:
                self._problem.spec.changed(changes)
                found.append(changes)
            except InputError:
                if not normal:
                    raise
        return found

    def _changes(self, varied: np.ndarray) -> dict[str, float]:
        return {key: float(varied[at]) for at, key in self._keys.items()}

    def _reported(self, varied: np.ndarray) -> np.ndarray:
        series, reports = self._problem.series, self._problem.reports
        shares, names = np.array([each.reported for each in series]), [s.name for s in series]
        for path, value in zip(self._paths, varied, strict=True):
            if is_reported_share(path):
                region = self._unknowns.regions.index(path[4]) if path[4:] else slice(None)
                shares[names.index(path[2]), region] = value
        return shares[reports.series, reports.region]
