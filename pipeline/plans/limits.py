"""Every linear limit on a plan's first doses, as rows of one matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from pipeline.plans.budget import budget_rows
from pipeline.plans.campaigns import broken_campaigns
from pipeline.plans.history import overlap
from pipeline.plans.ledger import still_willing
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, period_at, planned_doses, shares_at
from pipeline.plans.strategies import baseline_of, region_shares
from pipeline.plans.supply import refuse_too_many_runs, rows_of, supply_rows
from pipeline.plans.timetable import (
    falling_due,
    given_before,
    in_round,
    open_to_doses,
    owed,
)
from pipeline.runtime.errors import raise_problems

Kind = Literal["supply", "willing", "floor", "capacity", "change", "budget", "coverage"]
_NO_RUNS = np.zeros((0, 2), dtype=int)  # They leave a block that has the columns, but no rows.
# Where a scenario sets each kind of limit.
KEYS = {kind: f"limits.{kind}" for kind in ("floor", "capacity", "change", "budget", "coverage")}
KEYS |= {"supply": "doses_per_day", "willing": "programme.uptake"}


@dataclass(frozen=True, eq=False)
class DoseLimits:
    """`lower <= matrix @ doses.ravel() <= upper`, and no doses where `open` is False.

    The supply rows come first, in the order of `supply_rows`. Their lower bound is for a plan in
    shares, which sends the whole supply.
    """

    matrix: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray
    kinds: np.ndarray
    names: np.ndarray  # such as "the floor of North"
    periods: np.ndarray  # the period that each row is about, from 0
    open: np.ndarray  # vaccine, period, region, age


class _Rows(NamedTuple):
    """Rows by period and owner (vaccine, region or group), of which `kept` says which apply."""

    kind: Kind
    matrix: sparse.sparray
    lower: np.ndarray | float
    upper: np.ndarray | float
    names: Sequence[str] | np.ndarray
    periods: np.ndarray
    kept: np.ndarray


@lru_cache(maxsize=4)
def dose_limits(logistics: Logistics, with_supply: bool = True) -> DoseLimits:
    """The supply's rows are by far the largest, and `overdrawn` checks it without them."""
    blocks = list(_supply(logistics, with_supply))
    for maker in (_willing, _floors, _pace, _budget, _coverage):
        blocks += maker(logistics)

    def joined(field: str) -> np.ndarray:
        parts = (np.broadcast_to(getattr(b, field), b.kept.shape)[b.kept] for b in blocks)
        return np.concatenate(list(parts))

    matrices = [sparse.csr_array(b.matrix)[np.flatnonzero(b.kept)] for b in blocks]
    matrix = sparse.vstack(matrices, format="csr")
    matrix.eliminate_zeros()
    lower, upper, kinds, names, periods = map(
        joined, ("lower", "upper", "kind", "names", "periods")
    )
    return DoseLimits(matrix, lower, upper, kinds, names, periods, open_to_doses(logistics))


def _supply(s: Logistics, wanted: bool) -> Iterator[_Rows]:
    for rows in supply_rows(s) if wanted else (rows_of(s, s.programme.stocks[0], _NO_RUNS),):
        refuse_too_many_runs(
            s, rows.stock, int(np.count_nonzero(rows.use)) * s.population.size, rows.runs
        )
        weights = np.zeros((len(s.vaccines), *rows.use.shape[1:]))
        weights[list(rows.stock.vaccines)] = rows.use
        matrix = _of_all_groups(s, weights)
        lower = rows.room if s.programme.sends_all_supply else -np.inf
        name, every = f"the supply of {s.vaccines[rows.stock.owner]}", np.ones(len(rows.runs), bool)
        yield _Rows("supply", matrix, lower, rows.room, [name], rows.runs[:, 1], every)


def _willing(s: Logistics) -> Iterator[_Rows]:
    if not s.programme.stops_at_willing:
        return
    rounds, willing = in_round(s), still_willing(s)
    by_period = sparse.csr_array(np.tile(rounds, len(s.vaccines)).astype(float))
    matrix = sparse.kron(by_period, sparse.eye(s.population.size))
    groups = [
        f"{region}, {age}" if s.has_ages else region for region in s.regions for age in s.ages
    ]
    names = [
        f"the willing people of {group}{_of_round(at, len(rounds))}"
        for at in range(len(rounds))
        for group in groups
    ]
    last, every = _last_periods(rounds).repeat(len(groups)), np.ones(len(names), dtype=bool)
    yield _Rows("willing", matrix, -np.inf, willing.ravel(), names, last, every)


def _last_periods(spans: np.ndarray) -> np.ndarray:
    return spans.shape[1] - 1 - spans[:, ::-1].argmax(axis=1)


def _of_round(at: int, rounds: int) -> str:
    return f" in round {at + 1}" if rounds > 1 else ""


def _of_all_groups(s: Logistics, weights: np.ndarray) -> sparse.sparray:
    """Rows that weigh everyone's doses by `weights` (vaccine, row, period)."""
    return sparse.kron(sparse.csr_array(np.hstack(list(weights))), np.ones((1, s.population.size)))


def _by_region(s: Logistics, weights: np.ndarray) -> sparse.sparray:
    """Rows (row, region) that weigh a region's doses by `weights` (vaccine, row, period)."""
    regions = sparse.kron(sparse.eye(len(s.regions)), np.ones((1, len(s.ages))))
    return sparse.kron(sparse.csr_array(np.hstack(list(weights))), regions)


def _named(limit: str, s: Logistics) -> list[str]:
    return [f"the {limit} of {region}" for region in s.regions]


def _floors(s: Logistics) -> Iterator[_Rows]:
    if not s.floor.any():
        return
    vaccines, periods = len(s.vaccines), np.arange(s.periods)[:, None]
    if s.programme.sends_all_supply:  # The floor is on each vaccine in each period.
        weights = np.array(np.hsplit(np.eye(s.supply.size), vaccines))
        least = s.floor * region_shares(s) * s.supply[:, :, None]
    else:  # It is on all first doses so far.
        weights = np.array([np.tri(s.periods)] * vaccines)
        least = s.floor * planned_doses(s, baseline_of(s)).sum(axis=(0, 3)).cumsum(axis=0)
    yield _Rows(
        "floor", _by_region(s, weights), least, np.inf, _named("floor", s), periods, least > 0
    )


def _pace(s: Logistics) -> Iterator[_Rows]:
    """Limits on a region's doses a day, first and second together."""
    days = np.diff(s.plan_edges)[:, None]
    ahead, periods = days > 0, np.arange(s.periods)[:, None]
    if not (ahead.any() and np.isfinite([*s.capacity.ravel(), *s.programme.change]).any()):
        return
    # Second doses count as their mean over the whole period, also if the plan begins within it.
    whole = np.diff(s.boundaries)[:, None]
    daily = np.eye(s.periods) / np.where(ahead, days, np.inf) + falling_due(s) / whole
    fixed = owed(s, s.boundaries).sum(axis=(0, 3)) / whole
    room = np.maximum(s.capacity.T - fixed, 0)
    kept = np.isfinite(room) & ahead
    yield _Rows(
        "capacity", _by_region(s, daily), -np.inf, room, _named("capacity", s), periods, kept
    )
    limited, rise = np.isfinite(s.programme.change), np.diff(fixed, axis=0)
    mean_supply = (s.doses_per_day @ whole).sum() / s.days
    most = np.where(limited, s.programme.change, 0) * region_shares(s) * mean_supply
    matrix, names = _by_region(s, np.diff(daily, axis=1)), _named("limit on change", s)
    yield _Rows(
        "change", matrix, -most - rise, most - rise, names, periods[1:], limited & ahead[:-1]
    )


def _budget(s: Logistics) -> Iterator[_Rows]:
    if not (count := len(s.programme.budget)):
        return
    rows, names = budget_rows(s), [f"the budget{_of_round(at, count)}" for at in range(count)]
    matrix, last = _of_all_groups(s, rows.use), _last_periods(rows.spans)
    yield _Rows("budget", matrix, -np.inf, rows.room, names, last, np.ones(count, dtype=bool))


def _coverage(s: Logistics) -> Iterator[_Rows]:
    """The history's doses count towards a floor, and one that fell due in the past is dropped."""
    starts, ends = s.round_edges[:-1], s.round_edges[1:]
    deadlines = np.minimum(starts + s.programme.coverage_by_day, ends)
    edges = np.column_stack([starts, deadlines]).ravel()
    for name, part in s.programme.coverage.items():
        in_time, named = overlap(edges, s.plan_edges)[::2], s.strata.mask(name)
        given = given_before(s, edges)[:, ::2].sum(axis=0)
        least = part * (s.willing_by_round @ named) - given @ named
        groups = sparse.kron(sparse.eye(len(s.regions)), named[None].astype(float))
        matrix = sparse.kron(sparse.csr_array(np.tile(in_time, len(s.vaccines))), groups)
        names = [
            [
                f"the coverage of {name} in {region}{_of_round(at, len(ends))}"
                for region in s.regions
            ]
            for at in range(len(ends))
        ]
        last = period_at(s.boundaries, deadlines - 1e-9)[:, None]
        kept = (least > 1e-9) & (deadlines > s.plan_start)[:, None]
        yield _Rows("coverage", matrix, least, np.inf, np.array(names), last, kept)


def broken_limits(logistics: Logistics, plan: Plan) -> list[str]:
    """The planner's limits that `plan` misses by more than a millionth, or than its rounding."""
    limits, doses = dose_limits(logistics, False), planned_doses(logistics, plan).ravel()
    values, size = limits.matrix @ doses, abs(limits.matrix) @ doses
    whole = plan.doses is not None and (doses == doses.round()).all()
    slack = 1e-6 * size + 0.01 + (abs(limits.matrix) @ (doses > 0) / 2 if whole else 0)
    missed = (values < limits.lower - slack) | (values > limits.upper + slack)
    broken = limits.names[missed].tolist()
    broken += broken_campaigns(logistics, planned_doses(logistics, plan))
    if plan.knots is not None:  # its doses a day also vary inside a period
        edges = logistics.plan_edges
        times = (edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0, 1 - 1e-9, 57)).ravel()
        period = period_at(logistics.boundaries, times)
        shares = shares_at(logistics, plan, times)
        daily = np.einsum("vt,vtra->rt", logistics.doses_per_day[:, period], shares)
        over = (daily > logistics.capacity[:, period] * (1 + 1e-6) + 0.01).any(axis=1)
        broken += np.array(_named("capacity", logistics))[over].tolist()
    return list(dict.fromkeys(broken))


def check_limits(logistics: Logistics) -> None:
    """Name the floors and capacities that no plan in shares can meet together.

    Any region can take any vaccine, so doses above the floors fit wherever capacity is left.
    Other conflicts take a linear program to find, which the search has.
    """
    if not logistics.programme.sends_all_supply:
        return
    daily = logistics.doses_per_day.sum(axis=0) * (np.diff(logistics.plan_edges) > 0)
    least = np.outer(logistics.floor * region_shares(logistics), daily)
    problems = []
    for region in np.flatnonzero((least > logistics.capacity * (1 + 1e-9)).any(axis=1)):
        period = np.argmax(least[region] - logistics.capacity[region])
        problems.append(
            f"{logistics.regions[region]}: its floor needs {least[region, period]:,.0f} doses a "
            f"day in period {period + 1}, but its capacity is "
            f"{logistics.capacity[region, period]:,.0f}. Lower the floor or raise the capacity."
        )
    room = logistics.capacity.sum(axis=0)
    problems += [
        f"period {period + 1}: the supply is {daily[period]:,.0f} doses a day, but the capacity of "
        f"all regions together is {room[period]:,.0f}. Raise a capacity or move supply to later."
        for period in np.flatnonzero(daily > room * (1 + 1e-9))
    ]
    raise_problems(logistics.name, problems)
