"""Reading `[demography]`: births, ageing and deaths from other causes."""

from dataclasses import dataclass

import numpy as np

from pipeline.plans.strata import Strata
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.disease import YEAR_DAYS
from pipeline.tables.age_widths import age_widths


@dataclass(frozen=True, eq=False)
class Demography:
    """Rates are per day. Comments give each array's axes."""

    births: np.ndarray  # region
    born_into: str
    ageing: np.ndarray  # whole age; 0 for the last, and for all without ageing
    mortality: np.ndarray  # region, group
    shares: np.ndarray  # region, group; its part of the people who enter its age

    def entering(self, people: np.ndarray, strata: Strata) -> np.ndarray:
        """Those who are born or age into each group a day, while it has these `people`."""
        leaving = strata.by_age(people) * self.ageing
        return np.column_stack([self.births, leaving[:, :-1]])[:, strata.age_of] * self.shares


def read_demography(read: Quantities) -> Demography | None:
    if "demography" not in read.document or "demography" in read.unsound:
        return None
    stages, stage = ("S", *(read.axes["stage"] or ())), born_into(read)
    if stage not in stages and "sbml" not in read.document:
        read.complain("demography.born_into", f": stage {not_one_of(stage, stages)}")
    return Demography(
        read.array("demography", "births_per_day"),
        stage,
        1 / (YEAR_DAYS * _widths(read)),
        read.array("demography", "mortality") / YEAR_DAYS,
        read.shares,
    )


def born_into(read: Quantities) -> str:
    stage = at(read.document, "demography", "born_into")
    return stage if isinstance(stage, str) else "S"


def _widths(read: Quantities) -> np.ndarray:
    ages = read.axes["whole age"] or ("",)
    if at(read.document, "demography", "ageing") and len(ages) > 1:
        try:
            return np.array(age_widths(ages))
        except InputError as error:
            read.complain(
                "demography.ageing", f"needs the width of each of ages.groups, but {error}"
            )
    return np.full(len(ages), np.inf)
