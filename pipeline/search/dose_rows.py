"""The linear limits on doses, in the variables of a linear program."""

import numpy as np
from scipy import sparse

from pipeline.optimizer.linear import LinearProgram, conflict
from pipeline.optimizer.problem import LinearRows
from pipeline.plans.limits import KEYS, DoseLimits, check_limits, dose_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.variables import Doses
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.wording import count, joined


def _scaled(doses: Doses, limits: DoseLimits) -> tuple[LinearRows, np.ndarray]:
    """Rows whose largest entry is 1, and the doses that 1 stands for in each."""
    matrix = limits.matrix[:, np.flatnonzero(doses.free)] @ sparse.diags_array(doses.people)
    units = abs(matrix).max(axis=1).toarray().ravel()
    units[units == 0] = 1
    matrix = sparse.csr_array(sparse.diags_array(1 / units) @ matrix)
    return LinearRows(matrix, limits.lower / units, limits.upper / units), units


def dose_rows(doses: Doses, spare_column: bool, caps: np.ndarray | None) -> LinearRows:
    """Every limit, and last each group's total in each round.

    With `caps` on those totals, by round, region and age, doses may be left unused.
    """
    limits, size = dose_limits(doses.logistics), len(doses.lower)
    rows, groups = _scaled(doses, limits)[0], doses.group_count
    totals = sparse.csr_array((np.ones(size), (doses.groups, np.arange(size))), (groups, size))
    matrix, endless = sparse.vstack([rows.matrix, totals], "csr"), np.full(groups, np.inf)
    matrix.resize(matrix.shape[0], size + spare_column)
    lower, most = rows.lower, endless
    if caps is not None:
        lower, most = np.where(limits.kinds == "supply", -np.inf, lower), caps.ravel()
    return LinearRows(matrix, np.append(lower, -endless), np.append(rows.upper, most))


def row_units(doses: Doses) -> tuple[np.ndarray, np.ndarray]:
    """Each limit's kind, and the doses or money that 1 stands for in its row."""
    limits = dose_limits(doses.logistics)
    return limits.kinds, _scaled(doses, limits)[1]


def check_rows(logistics: Logistics) -> None:
    """Name the linear limits that no plan can meet together."""
    if logistics.plan_start >= logistics.days:
        return
    check_limits(logistics)
    if logistics.programme.sends_all_supply and np.isinf(logistics.programme.change).all():
        return
    limits, doses = dose_limits(logistics), Doses(logistics)
    if (limits.lower <= 0).all() and (limits.upper >= 0).all():  # no doses at all would do
        return
    clashing = conflict(_scaled(doses, limits)[0], doses.lower, doses.upper)
    if not len(clashing):
        return
    lines = []
    for name in dict.fromkeys(limits.names[clashing]):
        own = clashing[limits.names[clashing] == name]
        periods = [str(period + 1) for period in np.unique(limits.periods[own])]
        when = f"{'periods' if len(periods) > 1 else 'period'} {joined(periods)}"
        kind = limits.kinds[own[0]]
        lines.append(name if kind in ("willing", "budget", "coverage") else f"{name}, in {when}")
        lines[-1] += f" ({KEYS[kind]})"
    shown = lines if len(lines) <= 12 else [*lines[:12], f"... and {len(lines) - 12:,} more."]
    heading = f"No plan for {logistics.name} can meet these limits together. Relax one of them:"
    raise InputError("\n".join(["\n  ".join([heading, *shown]), *_money_needed(doses, clashing)]))


def _money_needed(doses: Doses, clashing: np.ndarray) -> list[str]:
    """For each budget among the `clashing` rows, the least that the other limits would cost."""
    limits, found = dose_limits(doses.logistics), []
    rows, units = _scaled(doses, limits)
    is_budget = limits.kinds == "budget"
    unlimited = LinearRows(rows.matrix, rows.lower, np.where(is_budget, np.inf, rows.upper))
    for row in clashing[is_budget[clashing]]:
        cost = rows.matrix[[row]].toarray().ravel()
        try:
            cheapest = LinearProgram().solve(cost, doses.lower, doses.upper, unlimited)
        except ComputationError:  # No money would be enough.
            return []
        needed = np.ceil(round(units[row] * (cost @ cheapest.x[: len(cost)]), 3))
        found.append(
            f"The other limits cost at least {count(needed)}, where {limits.names[row]} has "
            f"{count(limits.upper[row])} left."
        )
    return found
