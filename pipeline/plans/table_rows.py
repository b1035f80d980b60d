"""Which row of a plan's table belongs to each vaccine, period and group."""

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.strata import Strata
from pipeline.plans.timetable import round_of_period
from pipeline.runtime.messages import show
from pipeline.tables.table import Table


def locate_rows(logistics: Logistics, table: Table, shape: tuple[int, ...]) -> np.ndarray:
    """The table's entry for each vaccine, period, region and age; -1 where it has none."""
    periods = table.numbers("period", low=-np.inf)
    known = np.isin(periods, np.arange(1, logistics.periods + 1))
    for index in np.flatnonzero(~known & np.isfinite(periods)).tolist():
        table.complain(
            index, f"period is {periods[index]:g}; periods count from 1 to {logistics.periods}."
        )
    strata = logistics.strata
    places = np.column_stack(
        [
            table.choices("vaccine", logistics.vaccines),
            np.where(known, periods - 1, -1).astype(int),
            table.choices("region", logistics.regions),
            table.choices("age", strata.ages) if table.has("age") else np.zeros(len(table), int),
        ]
    )
    rows = np.full(shape, -1)
    risks = _risks(strata, table).tolist()
    of_age = [np.flatnonzero(strata.age_of == age).tolist() for age in range(len(strata.ages))]
    for index, (*place, age) in enumerate(places.tolist()):
        if min(*place, age, risks[index]) < 0:
            continue
        any_risk = risks[index] == len(strata.risks)
        groups = [at for at in of_age[age] if any_risk or strata.risk_of[at] == risks[index]]
        if not groups:
            risk = show(strata.risks[risks[index]])
            table.complain(index, f"nobody aged {strata.ages[age]} has the risk {risk}.")
        own = rows[tuple(place)]
        if (earlier := max((own[at] for at in groups), default=-1)) >= 0:
            table.complain(index, f"it repeats the group of row {table.rows[earlier]}.")
        own[groups] = index
    return rows


def _risks(strata: Strata, table: Table) -> np.ndarray:
    """Each row's risk. A row without one is for all of them, and gets their number."""
    if not table.has("risk"):
        return np.full(len(table), len(strata.risks))
    return table.choices("risk", [*strata.risks, ""] if "" in table.cells["risk"] else strata.risks)


def parts_of_rows(logistics: Logistics, rows: np.ndarray) -> np.ndarray:
    """Each group's part of its row: doses by age alone are shared by willing people."""
    if not logistics.strata.risks:
        return np.ones(rows.shape)
    willing = logistics.willing_by_round[round_of_period(logistics)] + 1e-9

    def of_row(claims: np.ndarray) -> np.ndarray:
        return np.bincount(rows.ravel() + 1, claims.ravel())[rows + 1]

    claims = willing * logistics.eligible[:, None, None, :]
    # A row for none but the ineligible keeps its doses, so that it is refused.
    claims = np.where(of_row(claims) > 0, claims, willing)
    return np.where(rows < 0, 1, claims / of_row(claims))
