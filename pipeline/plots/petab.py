"""A PEtab fit: measurements beside the model's values, and profiles of the likelihood."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from scipy import special

from pipeline.plots import frame
from pipeline.plots.colours import GREY, INK, MUTED
from pipeline.runtime.wording import short

_MOST_PANELS, _MOST_PROFILES = 16, 24
# A steady state is drawn this much further out than the last time measured.
_STEADY_AT = 1.2


def draw_measurements(table: pd.DataFrame) -> Figure:
    """A panel for each observable of a PEtab measurement table with the column `simulation`."""
    shown = list(dict.fromkeys(table["observableId"]))[:_MOST_PANELS]
    drawn = table[table["observableId"].isin(shown)]
    conditions = list(dict.fromkeys(drawn["simulationConditionId"]))
    colours = frame.category_colours(len(conditions))
    legend = [
        ("Measured", Line2D([], [], color=INK, marker="o", markersize=4, linestyle="")),
        ("Model", Line2D([], [], color=INK)),
        *(frame.category_key(conditions, colours) if len(conditions) > 1 else []),
    ]
    note = "Lines join the model's values at the measured times."
    if len(drawn) < len(table):
        note += f" {len(table) - len(drawn):,} measurements are not drawn; the table has all."
    rows, columns = frame.shape_for(len(shown))
    size = max(2.6 * columns, 6.5), 2.2 * rows + 0.5
    with frame.sheet(*size, "Measurements and the model", "", note, legend) as figure:
        panels = list(frame.grid(figure, rows, columns).flat)
        for axes, observable in zip(panels, shown, strict=False):
            frame.title(axes, short(observable, 30))
            own = drawn[drawn["observableId"] == observable].sort_values("time")
            steady_at = _time_axis(axes, own["time"].to_numpy(float))
            groups = own.groupby(["simulationConditionId", own["time"] == np.inf])
            for (condition, _), points in groups:
                colour, times = (
                    colours[conditions.index(condition)],
                    points["time"].clip(0, steady_at),
                )
                axes.plot(times, points["measurement"], "o", color=colour, ms=3, alpha=0.6)
                marker = "_" if times.nunique() == 1 else ""
                axes.plot(times, points["simulation"], color=colour, marker=marker, ms=12)
            frame.at_least(axes, 0.01 * own["measurement"].abs().max(), "y")
        for axes in panels[len(shown) :]:
            axes.remove()
    return figure


def _time_axis(axes: Axes, times: np.ndarray) -> float:
    """Gives the place on the axis of a steady state."""
    axes.set_xlabel("Time")
    finite = times[times < np.inf]
    last = finite.max(initial=0)
    steady_at = _STEADY_AT * last or 1.0
    if len(finite) < len(times):
        ticks = np.unique([0, last / 2, last]).tolist() if len(finite) else []
        axes.set_xticks([*ticks, steady_at], [*(f"{tick:g}" for tick in ticks), "Steady"])
    return steady_at


def draw_profiles(
    profiles: pd.DataFrame, intervals: Mapping[str, Mapping[str, float]], level: float
) -> Figure:
    """A panel for each parameter, of the best log-likelihood at each of its values."""
    shown, colour = list(intervals)[:_MOST_PROFILES], MUTED[0]
    threshold = -(special.ndtri((1 + level) / 2) ** 2) / 2
    legend = {
        f"{level:.0%} interval": Patch(color=colour, alpha=0.15),
        "Its threshold": Line2D([], [], color=GREY, linestyle="--", lw=0.8),
    }
    note = ""
    if len(shown) < len(intervals):
        note = f"{len(intervals) - len(shown):,} parameters are not drawn; the table has all."
    rows, columns = frame.shape_for(len(shown))
    size = max(2.6 * columns, 6.5), 1.8 * rows + 0.5
    heading = "How well the measurements fix each parameter"
    subtitle = (
        "One is held at each value, and the others are fitted again. A flat curve leaves it open."
    )
    with frame.sheet(*size, heading, subtitle, note, legend) as figure:
        table = frame.grid(figure, rows, columns, sharey=True)
        for axes, id in zip(table.flat, shown, strict=False):
            own, (low, high) = profiles[profiles["parameterId"] == id], intervals[id].values()
            frame.title(axes, short(id, 30))
            axes.axvspan(low, high, color=colour, alpha=0.15, linewidth=0)
            axes.axhline(threshold, color=GREY, linestyle="--", lw=0.8)
            axes.plot(own["value"], own["log_likelihood_change"], "o-", color=colour, ms=3)
            if 0 < 30 * low < high:
                axes.set_xscale("log")
                axes.xaxis.set_major_locator(LogLocator(numticks=4))
                axes.xaxis.set_minor_locator(NullLocator())
                axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        for axes in table[:, 0]:
            axes.set_ylabel("Log-likelihood\nfrom the best")
            axes.set_ylim(2 * threshold, max(profiles["log_likelihood_change"].max(), 0) + 0.2)
        for axes in table.flat[len(shown) :]:
            axes.remove()
    return figure
