"""Plans made for one guess and plans made for the whole range, on one fresh sample."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.plots import frame
from pipeline.plots.colours import INK
from pipeline.plots.labels import Context, key_label


def draw_robustness(
    gains: pd.DataFrame, deaths: pd.DataFrame, as_dots: bool, subtitle: str, context: Context
) -> Figure:
    """`gains` are as for `draw_gains`.

    `deaths` has a column for each plan, and a row for each parameter set, indexed by one of its
    uncertain values. Where others vary too, draw it `as_dots`.
    """
    heading, key = "What if the guess is wrong?", frame.plan_key(deaths.columns, context)
    deaths = deaths.sort_index()
    with frame.sheet(9, 5.6, heading, subtitle, context.note, key) as figure:
        cells = figure.add_gridspec(2, 1, height_ratios=[1, 1.15])
        _draw_ranges(figure.add_subplot(cells[0]), gains, context)
        below = cells[1].subgridspec(1, 2)
        totals, changes = figure.add_subplot(below[0]), figure.add_subplot(below[1])
        for name in deaths.columns:
            style: dict[str, Any] = context.line(name) | {"zorder": 3 if name == "baseline" else 2}
            if as_dots:
                style |= {"linestyle": "none", "marker": ".", "markersize": 3, "alpha": 0.7}
            totals.plot(deaths[name], **style)
            changes.plot(deaths.index, deaths[name].values - deaths["baseline"].values, **style)
        labels = {totals: "Deaths, all regions", changes: "Deaths less the baseline's"}
        for axes, label in labels.items():
            axes.set(xlabel=key_label(deaths.index.name), ylabel=label)
            frame.number_ticks(axes.xaxis, most=5)
            frame.number_ticks(axes.yaxis, most=5)
            frame.at_least(axes, 1, "y", 0 if axes is totals else -np.inf)
    return figure


def draw_gains(gains: pd.DataFrame, heading: str, sample: str, context: Context) -> Figure:
    """`gains` has each plan's `part`, `low` and `high`, as parts of the baseline's objective."""
    subtitle = f"Against the baseline ({context.baseline}) {context.span}, on {sample}."
    with frame.sheet(9, 0.9 + 0.42 * len(gains), heading, subtitle, context.note) as figure:
        _draw_ranges(figure.add_subplot(), gains, context)
    return figure


def _draw_ranges(axes: Axes, gains: pd.DataFrame, context: Context) -> None:
    axes.axvline(0, color=INK, linestyle=(0, (3, 2)), linewidth=0.9, zorder=1)
    for row, (name, part, low, high) in enumerate(gains.itertuples()):
        axes.hlines(row, 100 * low, 100 * high, context.colour(name), linewidth=3, alpha=0.6)
        axes.plot(100 * part, row, "o", color=context.colour(name), markersize=8)
        label = f"{part:.1%} ({low:.1%} to {high:.1%})".replace("-", "−")
        axes.text(1.01, row, label, transform=axes.get_yaxis_transform(), va="center", color=INK)
    axes.set_xlabel(f"Fall in {context.noun()} (%): expected, and 5% to 95% range")
    frame.number_ticks(axes.xaxis, most=6)
    frame.at_least(axes, 1)
    frame.named_rows(axes, [context.label(name) for name in gains.index])
