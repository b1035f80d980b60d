"""When doses are given: the history's, and the second doses that follow any first dose.

Doses have axes (vaccine, period, region, age).
"""

import numpy as np

from pipeline.plans.history import overlap
from pipeline.plans.logistics import Logistics


def round_of_period(logistics: Logistics) -> np.ndarray:
    return logistics.round_edges[1:-1].searchsorted(logistics.boundaries[:-1] + 1e-9)


def in_round(logistics: Logistics) -> np.ndarray:
    """Whether each period (column) lies in each round (row)."""
    return round_of_period(logistics) == np.arange(len(logistics.round_edges) - 1)[:, None]


def falling_due(logistics: Logistics) -> np.ndarray:
    """By vaccine, the part of a period's first doses (column) followed up in a period (row)."""
    edges = logistics.plan_edges
    due = np.zeros((len(logistics.vaccines), logistics.periods, logistics.periods))
    for at, vaccine in enumerate(logistics.programme.vaccines):
        if vaccine.second:
            due[at] = overlap(edges, edges + vaccine.after_days)
    return due


def both_doses(logistics: Logistics) -> np.ndarray:
    """By vaccine, the doses given in a period (row) for one first dose of a period (column)."""
    return np.eye(logistics.periods) + falling_due(logistics)


def given_before(logistics: Logistics, edges: np.ndarray) -> np.ndarray:
    """The history's first doses between `edges`, without any from the plan's start on."""
    if logistics.history is None:
        return np.zeros((len(logistics.vaccines), len(edges) - 1, *logistics.population.shape))
    return logistics.history.between(np.minimum(edges, logistics.plan_start))


def owed(logistics: Logistics, edges: np.ndarray | None = None) -> np.ndarray:
    """The second doses that the history leaves for each period, or between other `edges`."""
    edges = logistics.plan_edges if edges is None else edges
    due = np.zeros((len(logistics.vaccines), len(edges) - 1, *logistics.population.shape))
    for at, vaccine in enumerate(logistics.programme.vaccines):
        if vaccine.second:
            due[at] = given_before(logistics, edges - vaccine.after_days)[at]
    return due


def used_before(logistics: Logistics) -> np.ndarray:
    """Each period's first and second doses from before the plan's start."""
    past = np.minimum(logistics.boundaries, logistics.plan_start)
    return given_before(logistics, past) + owed(logistics, past)


def second_doses(logistics: Logistics, first: np.ndarray) -> np.ndarray:
    return np.einsum("vqp,vpra->vqra", falling_due(logistics), first) + owed(logistics)


def given_between(logistics: Logistics, edges: np.ndarray) -> np.ndarray:
    """As `both_doses`, with a row for each interval between other `edges`."""
    planned = logistics.plan_edges
    return np.array(
        [
            overlap(edges, planned)
            + (overlap(edges, planned + each.after_days) if each.second else 0)
            for each in logistics.programme.vaccines
        ]
    )


def doses_between(logistics: Logistics, first: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """First and second doses between `edges`, with the history's. `first` may have more axes."""
    of_plan = np.einsum("vkp,...vpra->...vkra", given_between(logistics, edges), first)
    return of_plan + given_before(logistics, edges) + owed(logistics, edges)


def open_to_doses(logistics: Logistics) -> np.ndarray:
    """Where a plan may give first doses."""
    shape = (*logistics.supply.shape, *logistics.population.shape)
    when = open_periods(logistics)
    return np.broadcast_to(logistics.eligible[:, None, None, :] & when[:, :, None, None], shape)


def open_periods(logistics: Logistics) -> np.ndarray:
    """By vaccine, the periods in which a plan may give first doses."""
    return (np.diff(logistics.plan_edges) > 0) & in_date(logistics)


def closed_because(logistics: Logistics, vaccine: int, period: int) -> str:
    """Why nobody may have a first dose of this vaccine in this period; empty if they may."""
    if logistics.plan_edges[period] == logistics.plan_edges[period + 1]:
        return f"ends before day {logistics.plan_start:g}, on which plans begin"
    if in_date(logistics)[vaccine, period]:
        return ""
    if logistics.programme.vaccines[vaccine].second:
        return "has second doses after the vaccine expires"
    return "ends after the vaccine expires"


def in_date(logistics: Logistics) -> np.ndarray:
    """By vaccine, the periods whose courses are all finished before it expires."""
    latest = np.empty(len(logistics.vaccines))
    for stock in logistics.programme.stocks:
        for at in stock.vaccines:
            latest[at] = stock.expires - logistics.programme.vaccines[at].after_days
    return logistics.boundaries[1:] <= latest[:, None] + 1e-9
