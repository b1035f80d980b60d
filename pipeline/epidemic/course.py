"""A plan's course, day by day."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pipeline.epidemic.layout import FIRST_DOSES
from pipeline.epidemic.model import Model, scoring_integrator
from pipeline.epidemic.outcome import without_undershoot
from pipeline.epidemic.readout import INFECTIOUS, readout
from pipeline.plans.plan import Plan
from pipeline.runtime.defaults import EngineName
from pipeline.scenario.scenario import Scenario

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

    def table(self, scenario: Scenario) -> pd.DataFrame:
        """A row for each time and region. Declared stages add the people in each."""
        import pandas as pd

        index = pd.MultiIndex.from_product([self.times, scenario.regions], names=["time", "region"])
        columns = {
            "infectious": self.infectious.sum(axis=2).ravel(),
            "deaths": self.deaths.ravel(),
            "vaccinated": self.vaccinated.ravel(),
        }
        if not scenario.disease.preset:
            in_stages = self.people.sum(axis=(2, 4)).reshape(len(index), -1).T
            columns |= {
                f"in.{s}": v for s, v in zip(scenario.disease.names, in_stages, strict=True)
            }
        if scenario.start:
            dates = [str(scenario.date_of(day)) for day in self.times]
            columns["date"] = np.repeat(dates, len(scenario.regions))
        return pd.DataFrame(columns, index).reset_index()

    def course(self, scenario: Scenario) -> xr.DataArray:
        """People by time, region, age, stage and vaccine status."""
        import pandas as pd
        import xarray as xr

        axes = {
            "time": self.times,
            "region": list(scenario.regions),
            "age": list(scenario.ages),
            "stage": list(scenario.disease.names),
            "status": list(self.statuses),
        }
        people = xr.DataArray(self.people, axes, list(axes), name="people")
        people["time"].attrs["units"] = "day"
        if scenario.start:
            dates = pd.Timestamp(scenario.start) + pd.to_timedelta(self.times, unit="D")
            people = people.assign_coords(date=("time", dates))
        return people


def trajectory_of(scenario: Scenario, plan: Plan, engine: EngineName) -> Trajectory:
    model = Model(scenario, plan.channel, scoring_integrator(scenario, engine))
    layout, times = model.layout, np.append(np.arange(np.ceil(scenario.days)), scenario.days)
    states = without_undershoot(model.states(plan, times)[0], scenario)
    by_variant = [f"{INFECTIOUS}.{k}" for k in range(len(scenario.variants))]
    counts = states @ readout(layout, ["deaths", FIRST_DOSES, *by_variant])
    deaths, not_waiting, *infectious = np.hsplit(counts, 2 + len(by_variant))

    stages = scenario.disease.names
    people = np.zeros((len(stages), len(layout.statuses), len(times), *layout.shape[1:]))
    by_kind = states.reshape(-1, *layout.shape)
    for row, kind in enumerate(layout.kinds):
        people[stages.index(kind.stage), kind.status] += by_kind[:, row]

    return Trajectory(
        times,
        np.stack(infectious, axis=2),
        deaths,
        np.maximum(not_waiting - not_waiting[0], 0),
        people.transpose(2, 4, 3, 0, 1),
        tuple(status.text for status in layout.statuses),
    )
