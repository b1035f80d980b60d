"""The columns of a plan's table that only inform. An edit to one must not pass in silence."""

from itertools import pairwise

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.plans.timetable import second_doses
from pipeline.runtime.messages import show
from pipeline.runtime.progress import log
from pipeline.tables.dates import possible_dates
from pipeline.tables.sheets import as_text
from pipeline.tables.table import Table


def warn_if_dates_differ(logistics: Logistics, table: Table, rows: np.ndarray) -> None:
    """A date that was edited, or a plan made for other periods, would else pass in silence."""
    if not (logistics.start and table.has("date")):
        return
    for period, (begin, end) in enumerate(pairwise(logistics.plan_edges)):
        entries = rows[:, period][rows[:, period] >= 0] if end > begin else ()
        for text, index in {as_text(table.cells["date"][at]): at for at in entries}.items():
            days = [(date - logistics.start).days for date in possible_dates(text)]
            if days and not any(begin - 1 < day < end for day in days):
                log.warning(
                    "%s: row %d is dated %s, but period %d is planned from %s; only periods count.",
                    *(table.source, table.rows[index], text, period + 1, logistics.date_of(begin)),
                )
                return


def warn_if_second_doses_differ(
    logistics: Logistics, table: Table, rows: np.ndarray, first: np.ndarray
) -> None:
    """Second doses are output only: they follow from the first, by the scenario's own wait."""
    if not table.has("second_doses"):
        return
    listed = np.append(np.nan_to_num(table.numbers("second_doses", default=0)), 0)[rows]
    due = second_doses(logistics, first) * (rows >= 0)
    for vaccine, own, expected in zip(logistics.programme.vaccines, listed, due, strict=True):
        if not own.any():
            continue
        if not vaccine.second:
            log.warning(
                "%s has %s second doses of %s, which has no second_dose in %s. They are not given, "
                "and count as left over.",
                *(table.source, f"{own.sum():,.0f}", show(vaccine.name), logistics.name),
            )
        elif not np.allclose(own, expected, rtol=1e-3, atol=1):
            log.warning(
                "%s: its second doses of %s are not those that follow its first doses after %g "
                "days. Only the first doses count.",
                *(table.source, show(vaccine.name), vaccine.after_days),
            )


def warn_if_doses_differ(table: Table, rows: np.ndarray, parts: np.ndarray, plan: Plan) -> None:
    """Doses are output only. They are compared as shares, so that another supply is no cause."""
    given = np.nan_to_num(table.numbers("doses", default=0))
    doses = np.where(rows < 0, 0, given[rows] * parts)
    totals = doses.sum(axis=(2, 3), keepdims=True)
    if (np.abs(doses - plan.shares * totals) > 0.01 * totals + 1).any():
        log.warning("%s: the doses do not match the shares; only the shares count.", table.source)
