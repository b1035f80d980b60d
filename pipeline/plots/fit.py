"""Reported, fitted and forecast weeks, and the contact levels behind them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.plots import frame
from pipeline.plots.colours import BLUE, GREY, INK, ORANGE
from pipeline.plots.labels import Context
from pipeline.runtime.wording import capital, joined, short

_MOST_PANELS, _WEEKS_BEHIND = 90, 16
_BAND: dict[str, Any] = {"alpha": 0.25, "linewidth": 0}
_DOTS: dict[str, Any] = {"marker": "o", "markersize": 2.8, "linestyle": "none", "color": INK}


def draw_reports(table: pd.DataFrame, error: float, context: Context) -> Figure:
    """A panel for each series and region, and for each age where they are reported by age."""
    table = table.assign(age=table.get("age", ""), held_out=table.get("held_out", False))
    if "risk" in table:
        table["age"] = (table["age"] + " " + table["risk"]).str.strip()
    panels = list(table.groupby(["series", "region", "age"], sort=False))
    names = table["series"].unique().tolist()
    subtitle = (
        f"The error is {error:.1%} of the reports fitted. The band holds 90% of what could be "
        "reported, given the uncertain estimates and the noise."
    )
    if len(panels) > _MOST_PANELS:
        subtitle += f" These are the {_MOST_PANELS} largest of {len(panels):,}; fit.csv has all."
        sizes = [-rows["observed"].sum() for _, rows in panels]
        panels = [panels[at] for at in np.sort(np.argsort(sizes)[:_MOST_PANELS])]
    key = {
        "Reported": Line2D([], [], **_DOTS),
        "Fitted": Line2D([], [], color=BLUE),
        "90% band": Patch(color=BLUE, **_BAND),
    }
    if table["held_out"].any():
        key["Forecast of the weeks held out"] = Line2D([], [], color=ORANGE)
    heading = f"Reported and fitted {joined([short(name) for name in names])}"
    weeks = replace(context, days=table["day"].max() + 3, plan_start=0)
    with frame.sheet(10, _height(len(panels)), heading, subtitle, context.note, key) as figure:
        cells = frame.panels(figure, len(panels), weeks)
        for axes, ((series, region, age), rows) in zip(cells, panels, strict=True):
            _draw_weeks(axes, rows)
            parts = [frame.region_title(region), age, short(series) if len(names) > 1 else ""]
            frame.title(
                axes, short(", ".join(filter(None, parts)), 120 // frame.shape_for(len(panels))[1])
            )
        figure.supylabel(capital(short(names[0])) if len(names) == 1 else "Reported", size=9)
    return figure


def draw_levels(levels: Mapping[str, np.ndarray], edges: np.ndarray, context: Context) -> Figure:
    """Each region has a row for each period: the value, its interval, and whether informed."""
    subtitle = (
        "They take up all that the model leaves out, such as behaviour, rules and the season. "
        "Where the reports say nothing yet, they are drawn from the prior."
    )
    if len(levels) > _MOST_PANELS:
        subtitle += f" These are the first {_MOST_PANELS} of {len(levels):,} regions."
    key = {
        "Estimate and 90% interval": Line2D([], [], color=BLUE),
        "Not informed by the reports": Line2D([], [], color=GREY),
    }
    regions = list(levels)[:_MOST_PANELS]
    height = _height(len(regions))
    with frame.sheet(10, height, "Fitted contact levels", subtitle, context.note, key) as figure:
        cells = frame.panels(figure, len(regions), replace(context, plan_start=0))
        for axes, region in zip(cells, regions, strict=True):
            value, low, high, informed = levels[region].T
            known = int(informed.sum())
            for colour, first, end in ((BLUE, 0, known), (GREY, known, len(value))):
                if first < end:
                    own, days = slice(first, end), edges[first : end + 1]
                    axes.stairs(
                        high[own], days, baseline=low[own], fill=True, color=colour, **_BAND
                    )
                    axes.stairs(value[own], days, baseline=None, color=colour, linewidth=1.5)
            axes.set_ylim(0, 1.05 * (high.max() or 1))
            frame.title(axes, frame.region_title(region))
        figure.supylabel("Contact level", size=9)
    return figure


def draw_forecast(
    fans: Mapping[tuple[str, str], pd.DataFrame],
    reported: pd.DataFrame,
    last_day: float,
    plan_name: str,
    context: Context,
) -> Figure:
    """A fan for each series and region, from a row for each week and a column for each level."""
    names = list(dict.fromkeys(series for series, _ in fans))
    subtitle = f"Under {plan_name}. The bands hold the noise of reporting too."
    if len(fans) > _MOST_PANELS:
        subtitle += f" These are the {_MOST_PANELS} largest of {len(fans):,}; the table has all."
        largest = sorted(fans, key=lambda panel: -fans[panel][0.5].sum())[:_MOST_PANELS]
        fans = {panel: fan for panel, fan in fans.items() if panel in largest}
    key = {
        "Reported": Line2D([], [], **_DOTS),
        "Median": Line2D([], [], color=ORANGE),
        "Middle 50%": Patch(color=ORANGE, alpha=0.44, linewidth=0),
        "Middle 90%": Patch(color=ORANGE, **_BAND),
    }
    days = np.ceil(last_day) - 1 + 7 * np.arange(1, len(next(iter(fans.values()))) + 1)
    first = max(last_day - 7 * max(_WEEKS_BEHIND, len(days)), 0)
    shown = reported[reported["day"].between(first, days[-1])]
    heading = f"Forecast of weekly {joined([short(name) for name in names])}"
    span = replace(context, days=days[-1] + 3, plan_start=0)
    with frame.sheet(10, _height(len(fans)), heading, subtitle, context.note, key) as figure:
        cells = frame.panels(figure, len(fans), span)
        for axes, ((series, region), fan) in zip(cells, fans.items(), strict=True):
            _draw_fan(
                axes, days, fan, shown[(shown["series"] == series) & (shown["region"] == region)]
            )
            title = frame.region_title(region) + (f", {short(series)}" if names[1:] else "")
            frame.title(axes, short(title, 120 // frame.shape_for(len(fans))[1]))
        cells[0].set_xlim(first, span.days)
        figure.supylabel(capital(short(names[0])) if len(names) == 1 else "Reported", size=9)
    return figure


def _draw_fan(axes: Axes, days: np.ndarray, fan: pd.DataFrame, reported: pd.DataFrame) -> None:
    if len(days) == 1:  # a single week is drawn a few days wide
        days, fan = days[0] + np.array([-2, 2]), pd.concat([fan, fan])
    for low, high in ((0.05, 0.95), (0.25, 0.75)):
        axes.fill_between(days, fan[low], fan[high], color=ORANGE, **_BAND)
    axes.plot(days, fan[0.5], color=ORANGE, linewidth=1.4)
    axes.plot(reported["day"], reported["observed"], **_DOTS)
    largest = max(fan[0.75].max(), reported["observed"].to_numpy().max(initial=1))
    frame.from_zero(axes, min(max(fan[0.95].max(), largest), 2.5 * largest))


def _height(panels: int) -> float:
    rows = frame.shape_for(panels)[0]
    return max(3, 0.6 + rows * (1.9 if rows < 4 else 1.3))


def _draw_weeks(axes: Axes, rows: pd.DataFrame) -> None:
    seen = int((~rows["held_out"]).sum())
    for colour, part in ((BLUE, rows[:seen]), (ORANGE, rows[max(seen - 1, 0) :])):
        if len(part) > 1:
            axes.fill_between(part["day"], part["low"], part["high"], color=colour, **_BAND)
            axes.plot(part["day"], part["fitted"], color=colour, linewidth=1.4)
    if len(rows) == 1:
        axes.vlines(rows["day"], rows["low"], rows["high"], BLUE, linewidth=6, alpha=_BAND["alpha"])
        axes.plot(rows["day"], rows["fitted"], "_", color=BLUE)
    axes.plot(rows["day"], rows["observed"], **_DOTS)
    # A band that runs away must not flatten the reports.
    largest = rows[["observed", "fitted"]].to_numpy().max()
    frame.from_zero(axes, min(max(rows["high"].max(), largest), 2.5 * max(largest, 1)))
