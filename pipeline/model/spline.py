"""A spline plan's logits as expressions of time."""

import numpy as np

from pipeline.model.builder import Builder, PeriodPicker
from pipeline.model.names import Label, label
from pipeline.network import TIME, Expr, number, piecewise, symbol, total
from pipeline.network.units import DURATION
from pipeline.plans.plan import slope_weights


def add_spline_basis(model: Builder, calendar: PeriodPicker, dose: Label) -> list[Expr]:
    """The weights of the four knots around the current period (thesis equations 27 to 29)."""
    own = [dose] if calendar.delays else []  # vaccines that act at once share one basis
    named = [
        label(f"spline_weight_{n}", f"Spline weight of nearby knot {n}", *own) for n in (1, 2, 3, 4)
    ]
    if named[0].id in model.network.rules:
        return [symbol(each.id) for each in named]
    edges = calendar.boundaries
    lengths, slopes = np.diff(edges), slope_weights(edges)
    start = calendar.current([calendar.day(day) for day in edges[:-1]])
    length = calendar.current([number(days, DURATION) for days in lengths])
    part = (TIME - start) / length
    if calendar.delays:  # before the first dose acts, the cubic would run away
        part = piecewise([(0, calendar.before(0))], part)
    s = model.rule(label("period_part", "Part of the period gone", *own), part)
    # Rows: the cubic Hermite polynomials' coefficients of 1, s, s², s³.
    hermite = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]])
    same = np.eye(len(edges))
    by_period = []
    for period, days in enumerate(lengths):
        ends = [same[period], days * slopes[period], same[period + 1], days * slopes[period + 1]]
        by_knot = np.pad(np.transpose(ends) @ hermite, ((1, 1), (0, 0)))
        by_period.append(by_knot[period : period + 4].round(14))
    basis = []
    for knot, coefficients in enumerate(np.transpose(by_period, (1, 2, 0))):
        c0, c1, c2, c3 = (_by_period(calendar, values) for values in coefficients)
        weight = c0 + s * (c1 + s * (c2 + s * c3))
        basis.append(model.rule(named[knot], weight))
    return basis


def _by_period(calendar: PeriodPicker, values: np.ndarray) -> Expr:
    if (values == values[0]).all():
        return number(values[0])
    return calendar.current([number(value) for value in values])


def spline_now(calendar: PeriodPicker, basis: list[Expr], knots: np.ndarray) -> Expr:
    # The first and last periods have only three knots nearby; the fourth has weight 0.
    padded, periods = [knots[0], *knots, knots[-1]], len(knots) - 1
    return total(
        weight * calendar.current(padded[at : at + periods]) for at, weight in enumerate(basis)
    )
