"""The price of fairness, and what each region's guarantee costs."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.plots import frame
from pipeline.plots.colours import INK
from pipeline.plots.labels import Context, plan_label
from pipeline.runtime.wording import NOBODY, amount, capital, count, counted

_PRICES_DRAWN = 12


def draw_frontier(
    curve: pd.Series,
    baseline: float,
    shadow_prices: Mapping[str, float],
    channel: str,
    context: Context,
) -> Figure:
    """`curve` has the objective by the loss allowed, from the Pareto plan to the unrestricted."""
    price, measure = curve.iloc[0] - curve.iloc[-1], context.objective
    units = ("life", "lives") if measure == "deaths" else (counted(measure, True), counted(measure))
    cost = f"about {amount(float(f'{price:.3g}'), *units)}" if price >= NOBODY else f"no {units[1]}"
    heading = f"Leaving no region worse off costs {cost}"
    subtitle = (
        "Left: the best plan as the loss allowed to any one region grows. Right: the net gain "
        "from allowing one more death in a region, at the Pareto plan."
    )
    ends = f"{channel}_pareto", f"{channel}_none"
    key = frame.plan_key(["baseline"], context)
    for name in ends:
        key[plan_label(name)] = Line2D([], [], marker="o", color=context.colour(name), linestyle="")
    with frame.sheet(9, 3.2, heading, subtitle, context.note, key) as figure:
        left, right = frame.grid(figure, 1, 2, width_ratios=[3, 2])[0]
        _draw_curve(left, curve, baseline, ends, context)
        _draw_prices(right, shadow_prices, context.colour(ends[0]))
        right.set_xlabel(f"Shadow price ({units[1]} per death)")
    return figure


def _draw_curve(
    axes: Axes, curve: pd.Series, baseline: float, ends: tuple[str, str], context: Context
) -> None:
    losses, totals = list(100 * curve.index), list(curve)
    axes.axhline(baseline, **context.line("baseline"))
    axes.plot(losses, totals, ".-", color=INK, linewidth=1)
    marks = [
        (0, baseline, "left"),
        (losses[0], totals[0], "left"),
        (losses[-1], totals[-1], "right"),
    ]
    for at, name in zip((0, -1), ends, strict=True):
        axes.plot(losses[at], totals[at], "o", color=context.colour(name), markersize=8)
    apart = 0.08 * (max(baseline, *totals) - min(totals))
    for number, (x, y, side) in enumerate(marks):
        if number == 0 or abs(marks[number - 1][1] - y) > max(apart, NOBODY):
            shift = (6, 5) if side == "left" else (0, -14)
            axes.annotate(count(y), (x, y), shift, textcoords="offset points", ha=side, color=INK)
    axes.margins(y=0.14)
    frame.number_ticks(axes.yaxis, most=6)
    widest = max(*losses, 1)
    axes.set_xlim(-0.04 * widest, 1.04 * widest)
    axes.set_xlabel("Rise in deaths allowed in any one region (%)")
    axes.set_ylabel(f"{capital(context.noun())}, all regions")
    frame.at_least(axes, 2, "y", floor=0)


def _draw_prices(axes: Axes, prices: Mapping[str, float], colour: str) -> None:
    regions = sorted(prices, key=lambda region: -prices[region])[:_PRICES_DRAWN]
    if not regions:
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "None was found", ha="center", transform=axes.transAxes)
        return
    values = [prices[region] for region in regions]
    bars = axes.barh(range(len(regions)), values, min(0.7, 0.2 * len(regions)), color=colour)
    axes.bar_label(bars, [f"{value:,.2f}" for value in values], padding=3, color=INK)
    axes.set_xlim(0, 1.25 * max(*values, 0.1))
    axes.grid(False, axis="y")
    frame.named_rows(axes, regions)
    if len(regions) < len(prices):
        frame.title(axes, f"The {len(regions)} highest of {len(prices)}")
