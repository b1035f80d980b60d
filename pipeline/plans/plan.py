"""A plan: each group's share of each vaccine over time, or its first doses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.plans.logistics import Logistics
from pipeline.plans.programme import Tiers
from pipeline.plans.supply import overdrawn
from pipeline.plans.timetable import closed_because, open_to_doses
from pipeline.runtime.defaults import ChannelName
from pipeline.runtime.display import Block, Displayed
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import report
from pipeline.runtime.wording import amount, joined

# A share of 1e-8 on the logistic scale, as in the thesis.
KNOT_LIMIT = 18.42


@dataclass(frozen=True, eq=False)
class Plan(Displayed):
    """`shares` has axes (vaccine, period, region, age) and sums to 1 over the last two.

    A spline plan is defined by `knots`, with axes (vaccine, period boundary, region, age);
    its `shares` are the means over each period. Knots of ineligible groups are ignored.

    A plan in doses, made by `Plan.in_doses`, is defined by `doses`: the first doses of each
    period, with the axes of `shares`. It need not use the whole supply.
    """

    shares: np.ndarray
    knots: np.ndarray | None = None
    doses: np.ndarray | None = None
    # The rule that gave the doses, by which it adapts to a draw with other people or supply.
    rule: str | Tiers | None = None

    @classmethod
    def in_doses(cls, doses: ArrayLike) -> "Plan":
        """The plan that gives these first doses, by vaccine, period, region and age."""
        try:
            doses = np.array(doses, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError("A plan's doses must be an array of numbers.") from error
        if doses.ndim != 4:
            raise InputError("A plan's doses need four axes: vaccine, period, region, age.")
        totals = doses.sum(axis=(2, 3), keepdims=True)
        return cls(doses / np.where(totals > 0, totals, 1), doses=doses)

    @property
    def channel(self) -> ChannelName:
        return "step" if self.knots is None else "spline"

    def describe(self) -> Iterator[Block]:
        sizes = map(amount, np.shape(self.shares), ("vaccine", "period", "region", "age group"))
        unit = "shares of the supply" if self.doses is None else f"{self.doses.sum():,.0f} doses"
        yield f"A {self.channel} plan of {unit}: {joined(list(sizes))}."
        yield "A plan holds no names; a result's `allocation` has it as a table."


def period_at(boundaries: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The period, from 0, that each time lies in."""
    return np.searchsorted(boundaries[1:-1], times, side="right")


def slope_weights(boundaries: np.ndarray) -> np.ndarray:
    """The matrix that takes knots to the spline's slopes there (thesis equation 27)."""
    secants = np.diff(np.eye(len(boundaries)), axis=0) / np.diff(boundaries)[:, None]
    return np.vstack([secants[:1], (secants[:-1] + secants[1:]) / 2, secants[-1:]])


def spline_weights(boundaries: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The matrix that takes knots to the cubic Hermite spline's values at `times`."""
    from scipy.interpolate import CubicHermiteSpline

    knots = np.eye(len(boundaries))
    return CubicHermiteSpline(boundaries, knots, slope_weights(boundaries))(times)


def spline_shares(logistics: Logistics, knots: np.ndarray, times: np.ndarray) -> np.ndarray:
    from scipy.special import softmax

    logits = np.einsum("tb,vbra->vtra", spline_weights(logistics.boundaries, times), knots)
    return softmax(np.where(logistics.eligible[:, None, None, :], logits, -np.inf), axis=(2, 3))


def shares_at(logistics: Logistics, plan: Plan, times: np.ndarray) -> np.ndarray:
    """Shares at `times`, with axes (vaccine, time, region, age)."""
    if plan.knots is None:
        return plan.shares[:, period_at(logistics.boundaries, times)]
    return spline_shares(logistics, plan.knots, times)


def spline_plan(logistics: Logistics, knots: np.ndarray) -> Plan:
    nodes, weights = np.polynomial.legendre.leggauss(48)
    edges = logistics.plan_edges
    times = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2
    shares = spline_shares(logistics, knots, times.ravel())
    by_period = shares.reshape(len(knots), *times.shape, *knots.shape[2:])
    return Plan(np.einsum("vpnra,n->vpra", by_period, weights / 2), knots)


def planned_doses(logistics: Logistics, plan: Plan) -> np.ndarray:
    """First doses sent to each group, with axes (vaccine, period, region, age)."""
    return plan.shares * logistics.supply[:, :, None, None] if plan.doses is None else plan.doses


def counted_in_doses(logistics: Logistics, plan: Plan) -> bool:
    """Otherwise it shares out a supply that is sent whole, and so cannot overdraw it."""
    return plan.doses is not None or not logistics.programme.sends_all_supply


def check_plan(logistics: Logistics, plan: Plan) -> None:
    """Refuse a plan, made in Python, that is not one for this scenario."""
    vaccines, periods = logistics.supply.shape
    arrays = {"shares": (plan.shares, periods), "knots": (plan.knots, periods + 1)}
    for name, (values, length) in arrays.items():
        shape = (vaccines, length, *logistics.population.shape)
        if not isinstance(values, np.ndarray | None):
            raise InputError(f"The plan's {name} must be a NumPy array.")
        if values is not None and np.shape(values) != shape:
            raise InputError(
                f"The plan's {name} have shape {np.shape(values)}; {logistics.name} needs {shape}: "
                "vaccine, time, region, age."
            )
    if plan.knots is not None and not logistics.programme.sends_all_supply:
        raise InputError(
            f"{logistics.name} is planned in doses, as it has a [programme] table or second doses, "
            "but a spline shares out each day's whole supply. Use a step plan."
        )
    if plan.doses is None:
        _check_shares(logistics, plan)
    else:
        _check_doses(logistics, plan.doses)
    if counted_in_doses(logistics, plan):
        found = overdrawn(logistics, planned_doses(logistics, plan))
        report("The plan", [each.message for each in found])


def _check_doses(logistics: Logistics, doses: np.ndarray) -> None:
    if not (np.isfinite(doses) & (doses >= 0)).all():
        raise InputError("The plan's doses must be finite, and at least 0.")
    for vaccine, period, _, age in np.argwhere((doses > 0) & ~open_to_doses(logistics)):
        why = closed_because(logistics, vaccine, period) or "is not eligible"
        raise InputError(
            f"The plan gives {logistics.vaccines[vaccine]} to age {logistics.ages[age]} in period "
            f"{period + 1}, which {why}."
        )


def _check_shares(logistics: Logistics, plan: Plan) -> None:
    if plan.knots is not None and not (np.abs(plan.knots) <= KNOT_LIMIT + 1e-9).all():
        raise InputError(f"The plan's knots must lie within ±{KNOT_LIMIT}.")
    if not ((plan.shares >= 0) & (plan.shares <= 1 + 1e-9)).all():
        raise InputError("The plan's shares must be between 0 and 1.")
    given = (plan.shares * logistics.eligible[:, None, None, :]).sum(axis=(2, 3))
    for vaccine, period in np.argwhere((np.abs(given - 1) > 1e-6) & (logistics.supply > 0)):
        raise InputError(
            f"The eligible groups' shares of {logistics.vaccines[vaccine]} in period {period + 1} "
            f"sum to {given[vaccine, period]:.6g}; they must sum to 1."
        )
