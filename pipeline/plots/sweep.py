"""How the best plans change with one of the scenario's values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from pipeline.plots import frame
from pipeline.plots.colours import GREY
from pipeline.plots.labels import Context, in_order, key_label
from pipeline.runtime.wording import capital, compact, relative, short

Curves = Mapping[str, pd.DataFrame]


def draw_sweeps(sweeps: Mapping[str, Curves], context: Context) -> Figure:
    """A row for each key. Each plan's table has the objective, by value: `baseline` and `plan`."""
    names = in_order({name for curves in sweeps.values() for name in curves})
    heading = "What the best plans gain when an assumption changes"
    subtitle = "The plans are optimised afresh at each value."
    key, height = frame.plan_key(["baseline", *names], context), 0.4 + 2.2 * len(sweeps)
    with frame.sheet(9, height, heading, subtitle, context.note, key) as figure:
        table = frame.grid(figure, len(sweeps), 2)
        for (totals, changes), (varied, curves) in zip(table, sweeps.items(), strict=True):
            _draw_row(totals, changes, varied, curves, context)
    return figure


def _draw_row(totals: Axes, changes: Axes, key: str, curves: Curves, context: Context) -> None:
    values = [value for curve in curves.values() for value in curve.index]
    numeric = all(isinstance(v, int | float) and np.isfinite(v) for v in values)
    categories = list(dict.fromkeys(map(str, values)))

    def place(value: Any) -> float:
        return float(value if numeric else categories.index(str(value)))

    def style(name: str) -> dict[str, Any]:
        joined = {} if numeric else {"linestyle": "none"}
        return context.line(name) | {"marker": "o", "markersize": 3 if numeric else 6} | joined

    # The Pareto plan goes on top.
    for number, name in enumerate(reversed(in_order(curves))):
        curve = curves[name].rename(index=place).sort_index()
        x, before, after = (list(each) for each in (curve.index, curve["baseline"], curve["plan"]))
        if number == 0:
            totals.plot(x, before, **style("baseline"))
        totals.plot(x, after, **style(name))
        changes.plot(x, list(map(relative, after, before)), **style(name))
    total = f"{capital(context.noun())}, all regions"
    changes.axhline(0, color=GREY, linewidth=1, zorder=1)
    for axes, label in ((totals, total), (changes, "Change from baseline (%)")):
        axes.set(xlabel=key_label(key), ylabel=label)
        frame.at_least(axes, 1, "y", 0 if axes is totals else -np.inf)
        frame.number_ticks(axes.xaxis, most=6)
        if numeric:
            _log_if_wide(axes, key, np.array(values, float))
        else:
            step = -(-len(categories) // 8)
            names = [short(name, 16) for name in categories[::step]]
            axes.set_xticks(range(0, len(categories), step), names, rotation=20, ha="right")
            axes.set_xlim(-0.5, len(categories) - 0.5)


def _log_if_wide(axes: Axes, key: str, values: np.ndarray) -> None:
    positive = values[values > 0]
    least_ratio = 30 if key == "mixing.cross_border" else 1000
    if values.min() < 0 or not len(positive) or positive.max() < least_ratio * positive.min():
        return
    if values.min() > 0:
        axes.set_xscale("log")
    else:
        axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(positive.min())), linscale=0.7)
        axes.set_xlim(-0.2 * positive.min(), 1.5 * positive.max())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(f"{key_label(key)} (log scale)")
