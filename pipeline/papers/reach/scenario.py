"""The scenario of the reach model: its keys, its checks and its loader."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from pipeline.readers.sections import Section
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.messages import report
from pipeline.scenario.editing import edit
from pipeline.scenario.load import open_document, read_changes
from pipeline.scenario.schema import MAX_DAYS
from pipeline.scenario.toml_file import validate

MAX_GRID_POINTS = 250_000
MAX_REACH = 100

Fraction = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=0, le=100)]
PositiveRate = Annotated[float, Field(gt=0, le=100)]


class _ReachSection(Section):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class ReachDisease(_ReachSection):
    transmission_rate: Rate | None = None
    r0: Rate | None = None
    asymptomatic_infectivity: Rate
    symptomatic_fraction: Fraction
    symptomatic_recovery_rate: PositiveRate
    asymptomatic_recovery_rate: PositiveRate
    quarantined_recovery_rate: Rate
    quarantine_rate: Rate
    death_rate: Rate

    @model_validator(mode="after")
    def _has_one_transmission(self) -> Self:
        if (self.transmission_rate is None) == (self.r0 is None):
            raise ValueError("give either transmission_rate or r0.")
        if self.r0 is not None and not self.r0 < 100 * self.infectious_days:
            raise ValueError(f"r0 = {self.r0:g} needs a transmission rate above 100 a day.")
        return self

    @property
    def symptomatic_exit_rate(self) -> float:
        return self.symptomatic_recovery_rate + self.quarantine_rate + self.death_rate

    @property
    def infectious_days(self) -> float:
        """The mean days for which a case transmits, weighted by infectivity."""
        silent = (1 - self.symptomatic_fraction) * self.asymptomatic_infectivity
        return (
            self.symptomatic_fraction / self.symptomatic_exit_rate
            + silent / self.asymptomatic_recovery_rate
        )

    @property
    def transmission(self) -> float:
        """The transmission rate of a symptomatic case, however it was given."""
        return self.r0 / self.infectious_days if self.r0 else self.transmission_rate or 0.0

    @property
    def reproduction_number(self) -> float:
        return self.transmission * self.infectious_days


class ReachInitial(_ReachSection):
    symptomatic: Fraction
    asymptomatic: Fraction = 0.0
    quarantined: Fraction = 0.0
    recovered: Fraction = 0.0
    dead: Fraction = 0.0

    @model_validator(mode="after")
    def _leaves_susceptibles(self) -> Self:
        if self.susceptible <= 0:
            raise ValueError(f"the fractions sum to {1 - self.susceptible:g}; it must be below 1.")
        if self.symptomatic + self.asymptomatic == 0:
            raise ValueError("nobody is infectious, so there is no epidemic to compare splits on.")
        return self

    @property
    def susceptible(self) -> float:
        return 1 - sum(self.model_dump().values())


class ReachVaccine(_ReachSection):
    efficacy: Fraction
    from_day: Annotated[int, Field(ge=1, le=MAX_DAYS)] = 1


class ReachVaccines(_ReachSection):
    high: ReachVaccine
    low: ReachVaccine


class ReachGrid(_ReachSection):
    splits: Annotated[int, Field(ge=2, le=MAX_GRID_POINTS)] = 11
    reach_step: Annotated[float, Field(ge=1e-6, le=MAX_REACH)] = 0.005
    max_reach: Annotated[float, Field(gt=0, le=MAX_REACH)] = 0.995

    @model_validator(mode="after")
    def _has_a_sensible_size(self) -> Self:
        points = self._ratio_count * self.splits
        if points == 0:
            raise ValueError("max_reach must be at least reach_step.")
        if points > MAX_GRID_POINTS:
            raise ValueError(f"it has {points:,} points; the limit is {MAX_GRID_POINTS:,}.")
        return self

    @property
    def _ratio_count(self) -> int:
        return int(self.max_reach / self.reach_step + 1e-9)

    @property
    def ratios(self) -> np.ndarray:
        return np.round(self.reach_step * np.arange(1, self._ratio_count + 1), 12)

    @property
    def shares(self) -> np.ndarray:
        return np.round(np.linspace(0, 1, self.splits), 12)


class Split(_ReachSection):
    high_share: Fraction = 0.5
    reach_ratio: Annotated[float, Field(ge=0, le=MAX_REACH)] = 0.5


class ReachScenario(_ReachSection):
    """A checked scenario of the reach model; bundled/kim.toml explains each key."""

    format: Literal[1] = 1
    model: Literal["reach"]
    name: Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")] = ""
    days: Annotated[int, Field(ge=1, le=MAX_DAYS)]
    population: Annotated[float, Field(ge=1, le=1e12)]
    capacity: Annotated[float, Field(gt=0, le=1e12)]
    same_day_protection: bool = True
    disease: ReachDisease
    initial: ReachInitial
    vaccines: ReachVaccines
    grid: ReachGrid = Field(default_factory=ReachGrid)
    plan: Split = Field(default_factory=Split)
    _inputs: tuple[Path, ...] = PrivateAttr(())

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that were read, so that no output replaces one."""
        return self._inputs


def is_reach_scenario(source: str | Path | Mapping[str, Any]) -> bool:
    """Whether a bundled name, a TOML file or a dict is a scenario of this model."""
    return open_document(source).document.get("model") == "reach"


def load_reach_scenario(
    source: str | Path | Mapping[str, Any] | ReachScenario = "kim",
    overrides: Mapping[str, object] | None = None,
) -> ReachScenario:
    """Load a bundled scenario, a TOML file or a dict, or change values of one already loaded."""
    if isinstance(source, ReachScenario):
        document, label, inputs = source.model_dump(exclude_none=True), source.name, source.inputs
    else:
        document, label, inputs = open_document(source)
    if inputs and document.get("model") != "reach":
        raise InputError(
            f'{source} is not a scenario of the reach model: it lacks model = "reach". '
            "For one to edit, run: vaxalloc init kim DIR"
        )
    problems: list[Problem] = []
    document = edit({"model": "reach"} | document, read_changes(overrides), problems)
    report(label, problems)
    scenario = validate(ReachScenario, document, label)
    scenario._inputs = inputs
    return scenario


def describe_reach(scenario: ReachScenario) -> list[str]:
    """The totals by which a planner can tell that the file was read as meant."""
    s, infectious = scenario, scenario.initial.symptomatic + scenario.initial.asymptomatic
    return [
        f"People: {s.population:,.0f}, of whom {s.initial.susceptible:.2%} susceptible "
        f"and {infectious:.2%} infectious",
        f"R0: {s.disease.reproduction_number:.4g}; {s.days} days",
        f"Capacity: {s.capacity:,.0f} low-efficacy doses a day",
        *(f"Vaccine {k}: efficacy {v.efficacy:g}, from day {v.from_day}" for k, v in s.vaccines),
        f"Grid: {s.grid.splits} splits × {len(s.grid.ratios)} reach ratios",
    ]
