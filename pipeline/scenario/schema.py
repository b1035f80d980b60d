"""The keys of an epidemic scenario.

pydantic checks the keys and the plain values. A `Quantity` is a number that may differ along
some axes; `broadcast` checks those, because only the rest of the file tells what the axes hold.
"""

import datetime
import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import Field

from pipeline.readers.sections import HistorySection, Section, Supply
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import Bounds
from pipeline.scenario.about import About
from pipeline.scenario.fit_sections import Fit

MAX_STEPS = 50
MAX_STRATEGIES = 100
MAX_ROUNDS = 200
MAX_SHARES = 500_000
MAX_SPECIES = 400_000
MAX_DAYS = 3_660
YEARS = range(1000, 9001)  # of day 0

FRACTION = Bounds(0, 1)
FACTOR = Bounds(0, 1_000)
DELAY = Bounds(0, MAX_DAYS)
STAY = Bounds(0, 1e9, strict=True)
MONEY = Bounds(0, 1e15)


@dataclass(frozen=True)
class Quantity:
    """One number for all, or lists and tables along `axes`, outermost first."""

    bounds: Bounds
    axes: tuple[str, ...] = ()
    default: float | None = None
    sparse: bool = False  # a table may leave names out, which then get the default
    inner_lists: bool = False  # a list of plain numbers runs along the second axis, not the first
    by_stage: bool = False  # the key holds a table of such quantities, one for each stage
    by_name: bool = False  # the same, for names of another kind
    whole_ages: bool = False  # its ages are not split by risk
    people: bool = False  # a value for a whole age is split between its risks, not repeated
    dated: bool = False  # it is a day, for which a date may stand


_BY_AGE = Quantity(FRACTION, ("region", "age"), inner_lists=True)
_PROTECTION = Quantity(FRACTION, ("variant", "age"), 0.0)
_PEOPLE = Quantity(COUNT, ("variant", "age"), 0.0, sparse=True, people=True)


Label = Annotated[str, Field(min_length=1, max_length=60, pattern=r"^[^\x00-\x1f]+$")]


class AgesSection(Section):
    groups: Annotated[list[str], Field(min_length=1)]
    contacts: Annotated[Any, Quantity(Bounds(0, 1e12), ("age", "age"), whole_ages=True)] = None
    weights: Annotated[Any, Quantity(Bounds(0, 1e6), ("age",), 1.0)] = None
    susceptibility: Annotated[Any, Quantity(FACTOR, ("age",), 1.0)] = None
    contact_bands: list[str] | None = None
    population: Any = None
    population_unit: Annotated[float, Field(gt=0, le=1e9)] = 1.0


class RisksSection(Section):
    groups: Annotated[list[str], Field(min_length=2)]
    share: Annotated[dict[str, Any], replace(_BY_AGE, by_stage=True, whole_ages=True)] = {}
    contact_level: Annotated[Any, Quantity(FACTOR, ("risk",), 1.0, sparse=True)] = None


class DemographySection(Section):
    births_per_day: Annotated[Any, Quantity(COUNT, ("region",), 0.0)] = None
    born_into: str = "S"
    ageing: bool = False
    mortality: Annotated[Any, replace(_BY_AGE, bounds=Bounds(0, 100), default=0.0)] = None


class SeasonSection(Section):
    amplitude: Annotated[Any, Quantity(FRACTION, ("region",))]
    peak_day: Annotated[Any, Quantity(Bounds(-MAX_DAYS, MAX_DAYS), ("region",), dated=True)]


class DiseaseSection(Section):
    season: SeasonSection | None = None
    transmission_rate: Annotated[Any, Quantity(Bounds(0, 100))] = None
    r0: Annotated[Any, Quantity(Bounds(0, 100))] = None
    recovery_rate: Annotated[Any, Quantity(Bounds(0, 100, strict=True))] = None
    latent_days: Annotated[Any, Quantity(DELAY, (), 0.0)] = None
    fatality: Annotated[Any, Quantity(FRACTION, ("age",))] = None
    contact_level: Annotated[Any, Quantity(FACTOR, ("region", "period"), 1.0, inner_lists=True)] = (
        None
    )
    seeds: Annotated[Any, Quantity(Bounds(0, 1e12), ("region",), 1.0, sparse=True)] = None
    past_growth: Annotated[Any, Quantity(Bounds(-10, 10), ("region",), 0.0, sparse=True)] = None


class StageSection(Section):
    days: Annotated[Any, Quantity(STAY)] = None
    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)] = 1
    next: Annotated[Any, replace(_BY_AGE, by_stage=True)] = None
    infectiousness: Annotated[Any, Quantity(FACTOR, (), 0.0)] = None
    vaccinate: bool = True
    label: Label | None = None  # what entries into it are called, such as "cases"


class VariantSection(Section):
    transmissibility: Annotated[Any, Quantity(FACTOR, (), 1.0)] = None
    reinfection: Annotated[Any, Quantity(FRACTION, (), 0.0)] = None
    imports: Annotated[Any, Quantity(COUNT, ("region",), 0.0, sparse=True)] = None
    from_day: Annotated[Any, Quantity(DELAY, (), 0.0, dated=True)] = None


class DoseSection(Section):
    infection_protection: Annotated[Any, _PROTECTION] = None
    death_protection: Annotated[Any, _PROTECTION] = None
    transmission_reduction: Annotated[Any, _PROTECTION] = None
    protection: Annotated[dict[str, Any], replace(_PROTECTION, by_stage=True)] = {}


class SecondDoseSection(DoseSection):
    after_days: Annotated[Any, Quantity(Bounds(0, MAX_DAYS, strict=True))]


class VaccineSection(DoseSection):
    doses_per_day: Annotated[Any, Quantity(COUNT, ("period",), 0.0)] = None
    supply_scale: Annotated[Any, Quantity(FACTOR, (), 1.0)] = None
    eligible_ages: list[str] | None = None
    vaccinated: Annotated[Any, replace(_BY_AGE, default=0.0)] = None
    take: Annotated[Any, Quantity(FRACTION, ("age",), 1.0)] = None
    onset_days: Annotated[Any, Quantity(DELAY, (), 0.0)] = None
    waning_days: Annotated[Any, Quantity(STAY, (), math.inf)] = None
    second_dose: SecondDoseSection | None = None
    wastage: Annotated[Any, Quantity(FRACTION, (), 0.0)] = None
    shelf_life_days: Annotated[Any, Quantity(Bounds(0, 1e9), (), math.inf)] = None
    expires: Annotated[Any, Quantity(Bounds(0, 1e9), (), math.inf, dated=True)] = None
    supply_of: str | None = None
    price: Annotated[Any, Quantity(MONEY, (), 0.0)] = None
    fee: Annotated[Any, Quantity(MONEY, (), 0.0)] = None


class RegionSection(Section):
    """Any other stage's name is a key too, with values like those of `infectious`."""

    susceptible: Annotated[Any, Quantity(COUNT, ("age",), people=True)] = None
    recovered: Annotated[Any, Quantity(COUNT, ("age",), 0.0, sparse=True, people=True)] = None
    exposed: Annotated[Any, _PEOPLE] = None
    infectious: Annotated[Any, _PEOPLE] = None


class MixingSection(Section):
    cross_border: Annotated[Any, Quantity(FRACTION, ("region", "region"), 0.0, sparse=True)] = None


class ProgrammeSection(Section):
    uptake: Annotated[Any, replace(_BY_AGE, default=1.0)] = None
    storage: bool = False
    rounds: Annotated[list[Any], Field(min_length=1, max_length=MAX_ROUNDS)] | None = None


class LimitsSection(Section):
    floor: Annotated[Any, Quantity(FRACTION, ("region",), 0.0, sparse=True)] = None
    capacity: Annotated[
        Any, Quantity(COUNT, ("region", "period"), math.inf, sparse=True, inner_lists=True)
    ] = None
    change: Annotated[Any, Quantity(FACTOR, ("region",), math.inf, sparse=True)] = None
    occupancy: Annotated[
        dict[str, Any], Quantity(COUNT, ("region",), math.inf, sparse=True, by_stage=True)
    ] = {}
    budget: Annotated[Any, Quantity(MONEY, (), math.inf)] = None
    coverage: Annotated[
        dict[str, Any], Quantity(FRACTION, ("region",), 0.0, sparse=True, by_name=True)
    ] = {}
    coverage_by_day: Annotated[Any, Quantity(Bounds(0, MAX_DAYS, strict=True), (), math.inf)] = None
    campaigns: Any = None


_BY_EVENT = Quantity(MONEY, ("region", "age"), inner_lists=True, by_name=True)


class EconomicsSection(Section):
    currency: Annotated[str, Field(max_length=20)] = ""
    per_qaly: Annotated[Any, Quantity(MONEY, (), 0.0)] = None
    discount: Annotated[Any, Quantity(FRACTION, (), 0.0)] = None
    cost: Annotated[dict[str, Any], _BY_EVENT] = {}
    qalys: Annotated[dict[str, Any], replace(_BY_EVENT, bounds=FACTOR)] = {}
    dalys: Annotated[dict[str, Any], replace(_BY_EVENT, bounds=FACTOR)] = {}


class ScenarioFile(Section):
    format: Literal[1, 2, 3] = 1
    model: Literal["epidemic"] = "epidemic"
    name: str = ""
    note: Annotated[str, Field(max_length=2_000)] = ""
    about: About | None = None
    start: datetime.date | None = None
    days: Annotated[Any, Quantity(Bounds(0, MAX_DAYS, strict=True))]
    period_days: Annotated[Any, Quantity(Bounds(0.01, MAX_DAYS))]
    baseline: str = "pro-rata"
    objective: str = "deaths"
    fairness: str = "deaths"
    ages: AgesSection | None = None
    risks: RisksSection | None = None
    demography: DemographySection | None = None
    disease: DiseaseSection
    stages: dict[str, StageSection] = {}
    variants: Annotated[dict[str, VariantSection], Field(min_length=1)]
    vaccines: Annotated[dict[str, VaccineSection], Field(min_length=1)]
    regions: Annotated[dict[str, RegionSection], Field(min_length=1)]
    mixing: MixingSection | None = None
    programme: ProgrammeSection | None = None
    strategies: Annotated[dict[str, Any], Field(max_length=MAX_STRATEGIES)] = {}
    history: HistorySection | None = None
    limits: LimitsSection | None = None
    economics: EconomicsSection | None = None
    supply: Supply | None = None
    fit: Fit | None = None
    uncertainty: dict[str, Any] = {}


# Sections that hold one table for each name, and the axis that those names make.
NAMED = {"variants": "variant", "vaccines": "vaccine", "regions": "region"}
_SECTIONS: dict[tuple[str, ...], type[Section]] = {
    (): ScenarioFile,
    ("ages",): AgesSection,
    ("risks",): RisksSection,
    ("demography",): DemographySection,
    ("disease",): DiseaseSection,
    ("disease", "season"): SeasonSection,
    ("mixing",): MixingSection,
    ("limits",): LimitsSection,
    ("economics",): EconomicsSection,
    ("programme",): ProgrammeSection,
    ("stages", "*"): StageSection,
    ("variants", "*"): VariantSection,
    ("vaccines", "*"): VaccineSection,
    ("vaccines", "*", "second_dose"): SecondDoseSection,
    ("regions", "*"): RegionSection,
}
# By path; "*" stands for any name.
QUANTITIES = {
    ((*section, key, "*") if quantity.by_stage or quantity.by_name else (*section, key)): quantity
    for section, model in _SECTIONS.items()
    for key, field in model.model_fields.items()
    for quantity in field.metadata
    if isinstance(quantity, Quantity)
} | {("regions", "*", "*"): replace(_PEOPLE, by_stage=True)}


def find_quantity(path: tuple[str, ...]) -> tuple[Quantity, int] | None:
    """The quantity that `path` leads to or into, and how many of its parts name that."""
    pattern = (path[0], "*", *path[2:]) if (path[0], "*") in _SECTIONS and path[1:] else path
    for length in range(1, min(len(path), 5) + 1):
        for key in (pattern[:length], (*pattern[: length - 1], "*")):
            if key in QUANTITIES:
                return QUANTITIES[key], length
    return None
