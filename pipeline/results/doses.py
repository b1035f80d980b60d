"""A plan's doses as labelled arrays. Periods that are wholly history are left out."""

import numpy as np
import xarray as xr

from pipeline.plans.ledger import ledger_of
from pipeline.plans.plan import Plan, period_at, planned_doses, shares_at
from pipeline.plans.timetable import given_before
from pipeline.scenario.scenario import Scenario

_AXES = ("vaccine", "period", "region", "age")


def by_period(scenario: Scenario, values: np.ndarray) -> xr.DataArray:
    """`values` have the leading ones of the axes vaccine, period, region and age."""
    edges, axes = scenario.plan_edges, _AXES[: np.ndim(values)]
    labels = scenario.vaccines, range(1, len(edges)), scenario.regions, scenario.ages
    coords = {axis: list(names) for axis, names in zip(axes, labels, strict=False)}
    days = {"from_day": ("period", edges[:-1]), "to_day": ("period", edges[1:])}
    return xr.DataArray(values, {**coords, **days}, axes).isel(period=np.diff(edges) > 0)


def per_day(scenario: Scenario, plan: Plan) -> xr.DataArray:
    """First doses a day. The times hold each period's start and end, so steps plot upright."""
    edges = np.unique(scenario.plan_edges)
    parts = np.linspace(0, 1 - 1e-9, 2 if plan.knots is None else 29)
    times = (edges[:-1, None] + np.diff(edges)[:, None] * parts).ravel()
    sent = planned_doses(scenario, plan).sum(axis=(2, 3), keepdims=True)
    period = period_at(scenario.boundaries, times)
    rates = sent[:, period] / np.diff(scenario.plan_edges)[period, None, None]
    coords = {"vaccine": list(scenario.vaccines), "time": times} | _groups(scenario)
    return xr.DataArray(rates * shares_at(scenario, plan, times), coords, list(coords))


def coverage(scenario: Scenario, plan: Plan) -> xr.DataArray:
    """The part of each group that has had a first dose, before day 0 or since; or in its round."""
    times = np.union1d(scenario.boundaries, [min(scenario.plan_start, scenario.days)])
    given = given_before(scenario, times).sum(axis=0)
    first = ledger_of(scenario, planned_doses(scenario, plan)).first.sum(axis=0)
    ahead = np.diff(scenario.plan_edges) > 0
    given[len(given) - ahead.sum() :] += first[ahead]
    so_far = np.pad(given.cumsum(axis=0), ((1, 0), (0, 0), (0, 0)))
    people, programme = scenario.population, scenario.programme
    # A round's start comes twice: as the end of the round before, and with nobody yet covered.
    starts = times.searchsorted(scenario.round_edges[:-1] - 1e-9)
    rows = np.sort(np.append(np.arange(len(times)), starts[1:]))
    rounds = np.append(0, np.diff(rows) == 0).cumsum()
    so_far = so_far[rows] - so_far[starts[rounds]]
    before = programme.uptake - programme.waiting
    # Infants are replaced within a round, so a group's willing people may outnumber it.
    due = np.maximum(people, scenario.willing_by_round / np.maximum(programme.uptake, 1e-9))
    parts = np.minimum(before + so_far / np.where(due > 0, due, np.nan)[rounds], programme.uptake)
    coords = {"time": times[rows] + 1e-6 * np.append(0, np.diff(rows) == 0)} | _groups(scenario)
    return xr.DataArray(parts, coords, list(coords))


def uptake(scenario: Scenario) -> xr.DataArray:
    return xr.DataArray(scenario.programme.uptake, _groups(scenario), ("region", "age"))


def use_of_supply(scenario: Scenario, plan: Plan) -> xr.Dataset:
    ledger = ledger_of(scenario, planned_doses(scenario, plan))
    given = {kind: getattr(ledger, kind).sum(axis=(2, 3)) for kind in ("first", "second")}
    kinds = given | {"delivered": scenario.supply}
    return xr.Dataset({kind: by_period(scenario, doses) for kind, doses in kinds.items()})


def stock(scenario: Scenario, plan: Plan) -> xr.DataArray:
    """Doses in store when the plan begins, and at the end of each period."""
    ledger = ledger_of(scenario, planned_doses(scenario, plan))
    opening, stored = np.maximum(ledger.opening, 0), by_period(scenario, ledger.stock)
    coords = {"vaccine": list(scenario.vaccines), "time": np.unique(scenario.plan_edges)}
    return xr.DataArray(np.column_stack([opening, stored]), coords, list(coords))


def _groups(scenario: Scenario) -> dict[str, list[str]]:
    return {"region": list(scenario.regions), "age": list(scenario.ages)}
