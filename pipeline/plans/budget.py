"""What the budget allows. Like the supply, it is linear in the first doses."""

from typing import NamedTuple

import numpy as np

from pipeline.plans.logistics import Logistics
from pipeline.plans.timetable import both_doses, in_round, owed, used_before


class BudgetRows(NamedTuple):
    """`use @ first doses by period <= room`, for the periods that each row `spans`."""

    spans: np.ndarray  # row, period
    use: np.ndarray  # vaccine, row, period
    room: np.ndarray  # row; less what the history has spent, or owes in second doses


def budget_rows(logistics: Logistics) -> BudgetRows:
    """One row for the whole horizon, or one for each round. The scenario must have a budget."""
    budget = np.array(logistics.programme.budget)
    whole = np.ones((1, logistics.periods), dtype=bool)
    return _rows(logistics, in_round(logistics) if len(budget) > 1 else whole, budget)


def paced_budget_rows(logistics: Logistics) -> BudgetRows:
    """For a rule, which would else spend all in the first round.

    One budget is shared among the rounds by the cost of their supplies; savings carry forward.
    """
    programme, rounds = logistics.programme, in_round(logistics)
    if len(programme.budget) > 1:
        return budget_rows(logistics)
    so_far = rounds.cumsum(axis=0) > 0
    worth = so_far @ (
        programme.dose_costs @ logistics.doses_per_day * np.diff(logistics.boundaries)
    )
    parts = worth / worth[-1] if worth[-1] else np.ones(len(worth))
    return _rows(logistics, so_far, programme.budget[0] * parts)


def _rows(logistics: Logistics, spans: np.ndarray, budget: np.ndarray) -> BudgetRows:
    costs = logistics.programme.dose_costs
    spent = costs @ (used_before(logistics) + owed(logistics)).sum(axis=(2, 3))
    use = costs[:, None, None] * (spans @ both_doses(logistics))
    return BudgetRows(spans, use, np.maximum(budget - spans @ spent, 0))
