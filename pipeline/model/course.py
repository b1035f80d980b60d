"""A plan's course, day by day."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from pipeline.model.measures import DEATHS, FIRST_DOSES, INFECTIOUS
from pipeline.model.model import Model
from pipeline.model.outcome import without_undershoot
from pipeline.model.readout import readout
from pipeline.model.spec import ModelSpec
from pipeline.model.steps import scoring_integrator
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.runtime.defaults import EngineName

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True, eq=False)
class Trajectory:
    """From day 0, any history included."""

    times: np.ndarray
    infectious: np.ndarray  # time, region, variant
    deaths: np.ndarray  # time, region
    vaccinated: np.ndarray  # time, region; first doses that have taken effect
    people: np.ndarray  # time, region, age, stage, status
    statuses: tuple[str, ...]
    stages: tuple[str, ...]

    def table(self, logistics: Logistics, by_stage: bool) -> pd.DataFrame:
        """A row for each time and region. With `by_stage`, it has the people in each stage."""
        import pandas as pd

        index = pd.MultiIndex.from_product(
            [self.times, logistics.regions], names=["time", "region"]
        )
        columns = {
            "infectious": self.infectious.sum(axis=2).ravel(),
            "deaths": self.deaths.ravel(),
            "vaccinated": self.vaccinated.ravel(),
        }
        if by_stage:
            in_stages = self.people.sum(axis=(2, 4)).reshape(len(index), -1).T
            columns |= {f"in.{s}": v for s, v in zip(self.stages, in_stages, strict=True)}
        if logistics.start:
            dates = [str(logistics.date_of(day)) for day in self.times]
            columns["date"] = np.repeat(dates, len(logistics.regions))
        return pd.DataFrame(columns, index).reset_index()

    def course(self, logistics: Logistics) -> xr.DataArray:
        """People by time, region, age, stage and vaccine status."""
        import pandas as pd
        import xarray as xr

        axes = {
            "time": self.times,
            "region": list(logistics.regions),
            "age": list(logistics.ages),
            "stage": list(self.stages),
            "status": list(self.statuses),
        }
        people = xr.DataArray(self.people, axes, list(axes), name="people")
        people["time"].attrs["units"] = "day"
        if logistics.start:
            dates = pd.Timestamp(logistics.start) + pd.to_timedelta(self.times, unit="D")
            people = people.assign_coords(date=("time", dates))
        return people


def trajectory_of(spec: ModelSpec, plan: Plan, engine: EngineName) -> Trajectory:
    model, logistics = Model(spec, plan.channel, scoring_integrator(spec, engine)), spec.logistics
    times = np.append(np.arange(np.ceil(logistics.days)), logistics.days)
    states, places = model.states(plan, times)[0], spec.places
    by_variant = [f"{INFECTIOUS}.{k}" for k in range(len(spec.names.variants))]
    counts = np.maximum(states, 0) @ readout(spec, [DEATHS, FIRST_DOSES, *by_variant])
    deaths, dosed, *infectious = np.hsplit(counts, 2 + len(by_variant))
    stages, statuses = tuple(spec.names.stages), tuple(each.text for each in spec.statuses.labels)
    shape, own = (*logistics.population.shape, len(stages), len(statuses)), places.stage >= 0
    columns = np.ravel_multi_index([each[own] for each in places], shape)
    sums = sparse.csr_array(
        (np.ones(len(columns)), (np.flatnonzero(own), columns)), (spec.size, math.prod(shape))
    )
    people = without_undershoot(states @ sums, logistics).reshape(len(times), *shape)
    vaccinated = np.maximum(dosed - dosed[0], 0)
    return Trajectory(times, np.stack(infectious, 2), deaths, vaccinated, people, statuses, stages)
