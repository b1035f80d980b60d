"""A checked scenario, with every value broadcast over its full set of axes."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

from pipeline.model.uncertain import Uncertain
from pipeline.plans.history import History
from pipeline.plans.logistics import Logistics
from pipeline.plans.programme import Programme
from pipeline.plans.strata import Strata
from pipeline.runtime.display import Block, Displayed, Table
from pipeline.runtime.errors import Problem
from pipeline.runtime.messages import listing
from pipeline.runtime.wording import amount, count, on_day
from pipeline.scenario.assemble import assemble
from pipeline.scenario.axes import find_axes, strata_of
from pipeline.scenario.demography import Demography
from pipeline.scenario.disease import Disease
from pipeline.scenario.editing import Document
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.replacing import reassembled


@dataclass(frozen=True, eq=False)
class Scenario(Logistics, Displayed):
    """What `load_scenario` returns. Comments give each array's axes.

    A *group* is one age of one region; groups are numbered region by region.

    Everything here is read from `document`, and arrays cannot be written to. For another value,
    use `load_scenario(scenario, {"disease.r0": 3})`; `dataclasses.replace` makes the same change
    to the document, or says why it cannot.
    """

    name: str
    days: float
    period_days: float
    regions: tuple[str, ...]
    ages: tuple[str, ...]  # ("all",) without age groups; with risks, groups such as "65+ high"
    variants: tuple[str, ...]
    vaccines: tuple[str, ...]

    susceptible: np.ndarray  # region, age
    recovered: np.ndarray  # region, age
    infectious: np.ndarray  # region, age, variant

    # With [stages], these four are means that sum up `disease`.
    transmission_rate: float
    recovery_rate: float
    latent_days: float
    fatality: np.ndarray  # age
    transmissibility: np.ndarray  # variant
    contact_level: np.ndarray  # region, period
    contacts: np.ndarray  # region (one entry if common), age, age; spectral radius 1
    cross_border: float | np.ndarray  # home region, visited region

    # Of a finished course, and the mean over ages; `programme` has the rest.
    infection_protection: np.ndarray  # vaccine, variant
    death_protection: np.ndarray  # vaccine, variant
    transmission_reduction: np.ndarray  # vaccine, variant
    doses_per_day: np.ndarray  # vaccine, period

    baseline: str  # "pro-rata", "oldest-first" or a strategy
    eligible: np.ndarray  # vaccine, age; bool
    floor: np.ndarray  # region; least part of its population share, of each vaccine and period
    capacity: np.ndarray  # region, period; doses a day, inf if unlimited
    objective: str  # a measure that counts entries
    age_weights: np.ndarray  # age; ones unless the objective is weighted-deaths

    uncertainty: tuple[Uncertain, ...] = ()
    note: str = ""  # a caveat that reports repeat
    # The TOML content with every table file read into it: all that changing a value needs.
    document: Mapping[str, Any] = field(default_factory=dict, repr=False)
    # The files that were read, so that no output replaces one.
    inputs: tuple[Path, ...] = field(default=(), compare=False, repr=False)

    # None only until __post_init__ has read the document.
    disease: Disease = field(default=cast(Disease, None), repr=False)
    programme: Programme = field(default=cast(Programme, None), repr=False)
    history: History | None = field(default=None, repr=False)
    start: datetime.date | None = None  # the date of day 0
    # The fields as the document gave them, by which a replaced one is noticed.
    _assembled: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    # The disease, if it is someone's SBML. The fields that describe stages are then empty or NaN.
    sbml: OwnModel | None = field(default=None, compare=False, repr=False)
    demography: Demography | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if revised := reassembled(self, self._assembled):
            vars(self).update(revised, _assembled=revised)

    @classmethod
    def from_document(
        cls,
        document: Document,
        source: object,
        problems: list[Problem],
        inputs: tuple[Path, ...],
        unread: tuple[str, ...] = (),
    ) -> "Scenario":
        """For `load_scenario`, once a document's tables are read into it; see `assemble`."""
        values = assemble(document, source, problems, unread)
        return cls(**values, inputs=inputs, _assembled=values)

    @property
    def population(self) -> np.ndarray:
        """People alive at the start, by region and age."""
        return self.susceptible + sum(each.sum(axis=2) for each in self.disease.initial.values())

    @cached_property
    def strata(self) -> Strata:
        """The age and the risk of each of `ages`."""
        return strata_of(find_axes(self.document))

    @property
    def entering(self) -> np.ndarray:
        """People who are born or age into each group a day, at day 0's rates, by region and age."""
        people = self.population
        return self.demography.entering(people, self.strata) if self.demography else 0 * people

    @property
    def in_doses(self) -> bool:
        """Whether its plans give first doses, rather than share out each period's supply."""
        return not self.programme.sends_all_supply

    @property
    def names_stages(self) -> bool:
        """Whether its stages are the user's own, and so worth showing one by one."""
        return self.sbml is not None or not self.disease.preset

    def describe(self) -> Iterator[Block]:
        since = f" from {on_day(0, self.start)}" if self.start else ""
        supplies = zip(self.vaccines, self.supply.sum(axis=1), strict=True)
        rows = {
            "Time": f"{self.days:g} days{since}, in periods of {self.period_days:g}",
            "History": self.history and f"until {on_day(self.plan_start, self.start)}",
            "People": count(self.population.sum()),
            "Regions": listing(self.regions),
            "Ages": self.strata.has_ages and listing(self.strata.ages),
            "Risks": listing(self.strata.risks),
            "Rounds": listing(on_day(day, self.start) for day in self.programme.rounds),
            "Model": self.sbml and self.sbml.mathematics.system.source,
            "Stages": listing(self.sbml.people if self.sbml else self.disease.names),
            "Variants": not self.sbml and listing(self.variants),
            "Vaccines": listing(f"{name} ({amount(doses, 'dose')})" for name, doses in supplies),
            "Strategies": listing(self.programme.strategies),
            "Baseline": self.baseline,
            "Objective": self.objective,
            "Uncertain": listing((each.key for each in self.uncertainty), 4),
        }
        yield Table(self.name, ["", ""], [(k, str(v)) for k, v in rows.items() if v], prose=True)
        yield self.note
