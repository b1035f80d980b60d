"""How the best plans change with one or two of the scenario's values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from pipeline.plots import frame
from pipeline.plots.colours import GREY, INK
from pipeline.plots.labels import Context, in_order, key_label
from pipeline.runtime.wording import capital, change, compact, number, relative, short

Curves = Mapping[str, pd.DataFrame]
_MOST_LABELLED = 8  # rows or columns of a grid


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
    for at, name in enumerate(reversed(in_order(curves))):
        curve = curves[name].rename(index=place).sort_index()
        x, before, after = (list(each) for each in (curve.index, curve["baseline"], curve["plan"]))
        if at == 0:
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


def draw_grid(table: pd.DataFrame, key: str, second_key: str, context: Context) -> Figure:
    """`table` has `value`, `second_value`, `objective` and `baseline_objective`."""
    (columns, across), (rows, up) = (pd.factorize(table[c]) for c in ("value", "second_value"))
    after, before = table["objective"], table["baseline_objective"]
    changes = list(map(relative, after, before))
    panels = {
        f"{capital(context.noun())} under the best plan": (after, map(number, after)),
        "Change from the baseline (%)": (changes, map(change, after, before)),
    }
    heading = "What the best plan gains as two assumptions change"
    subtitle = "The plan is optimised afresh in each cell. Darker is better; blank has no plan."
    with frame.sheet(9.6, 3.6, heading, subtitle, context.note) as figure:
        pair = frame.grid(figure, 1, 2, sharey=True)[0]
        for axes, (title, (values, texts)) in zip(pair, panels.items(), strict=True):
            cells = np.full((len(up), len(across)), np.nan)
            cells[rows, columns] = values
            mesh = axes.imshow(cells, "Blues_r", origin="lower", aspect="auto")
            if max(cells.shape) > _MOST_LABELLED:
                figure.colorbar(mesh, ax=axes)
            else:
                for x, y, text in zip(columns, rows, texts, strict=True):
                    ink = "white" if mesh.norm(cells[y, x]) < 0.4 else INK
                    axes.text(x, y, text, ha="center", va="center", size=8, color=ink)
            for axis, levels in ((axes.xaxis, across), (axes.yaxis, up)):
                shown = frame.evenly(len(levels), _MOST_LABELLED)
                axis.set_ticks(shown, [_tick(levels[at]) for at in shown])
            axes.grid(False)
            axes.set_xlabel(key_label(key))
            frame.title(axes, title)
        pair[0].set_ylabel(key_label(second_key))
    return figure


def _tick(value: object) -> str:
    return compact(float(value)) if isinstance(value, np.number | float) else short(value, 16)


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
