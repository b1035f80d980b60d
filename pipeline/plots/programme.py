"""A programme's progress: who is covered, what is in store, and what one more dose is worth."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.plots import frame
from pipeline.plots.colours import GREY, MUTED
from pipeline.plots.doses import VACCINE_ROWS
from pipeline.plots.labels import FEW, Context
from pipeline.runtime.wording import capital, short

_COVERED = "People with a first dose (%)"
_OTHER: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 1}
_DELIVERIES: dict[str, Any] = {"color": MUTED[6], "linewidth": 1.5}
_UPTAKE: dict[str, Any] = {"marker": "<", "markersize": 5, "linestyle": "none", "clip_on": False}


def draw_coverage(covered: xr.DataArray, uptake: xr.DataArray, context: Context) -> Figure:
    """`covered` is a part of each group, by plan, time, region and age; `uptake` is its ceiling.

    Of two plans, the first is drawn for comparison.
    """
    names, regions, ages = (frame.labels(covered, axis) for axis in ("plan", "region", "age"))
    times, values, ceiling = covered["time"].to_numpy(), 100 * covered.values, 100 * uptake.values
    heading = f"Who has had a dose, under “{context.label(names[-1])}”"
    if len(regions) > FEW:
        return _coverage_maps(times, values[-1], regions, ages, heading, context)
    titles, lines = [frame.region_title(region) for region in regions], ages
    if len(ages) == 1:
        titles, lines, values, ceiling = [""], regions, values.swapaxes(2, 3), ceiling.T
    colours = frame.category_colours(len(lines), ordered=len(ages) > 1)
    key = frame.category_key(lines, colours)
    if len(names) > 1:
        key.append((context.label(names[0]), Line2D([], [], color=GREY, **_OTHER)))
    if (ceiling < 100).any():
        key.append(("All who accept", Line2D([], [], color=GREY, **_UPTAKE)))
    height = 0.7 + 2 * frame.shape_for(len(titles))[0]
    with frame.sheet(9, height, heading, "", context.note, key) as figure:
        panels = frame.panels(figure, len(titles), context, sharey=True)
        for at, (axes, title) in enumerate(zip(panels, titles, strict=True)):
            for line, colour in enumerate(colours):
                axes.plot(times, values[-1, :, at, line], color=colour, linewidth=1.8)
                if len(names) > 1:
                    axes.plot(times, values[0, :, at, line], color=colour, **_OTHER)
                if ceiling[at, line] < 100:
                    axes.plot(times[-1], ceiling[at, line], color=colour, **_UPTAKE)
            frame.title(axes, title)
        panels[0].set(ylim=(0, 102), ylabel=_COVERED)
    return figure


def _coverage_maps(
    times: np.ndarray,
    values: np.ndarray,
    regions: list[str],
    ages: list[str],
    heading: str,
    context: Context,
) -> Figure:
    shown = frame.evenly(len(ages), 9)
    subtitle = f"{len(shown)} of the {len(ages)} age groups." if len(shown) < len(ages) else ""
    size = max(7, 3.5 + 1.3 * len(shown)), frame.rows_height(len(regions))
    with frame.sheet(*size, heading, subtitle, context.note) as figure:
        row = frame.grid(figure, 1, len(shown), sharey=True)[0]
        for axes, age in zip(row, shown, strict=True):
            mesh = frame.heatmap(axes, times, values[1:, :, age].T, context, vmin=0, vmax=100)
            frame.title(axes, f"Ages {short(ages[age], 14)}" if len(ages) > 1 else "")
        frame.named_rows(row[0], regions)
        frame.colour_bar(figure, mesh, row, _COVERED, "neither")
    return figure


def draw_stock(books: xr.Dataset, name: str, context: Context) -> Figure:
    """Vaccines down: the use of the supply under the plan `name`, and each plan's stock.

    `books` has `delivered`, `first` and `second` doses by vaccine and period; and, if doses can
    be stored, `stock` by plan, vaccine and time.
    """
    rows, edges = [short(name, 18) for name in frame.labels(books, "vaccine")], frame.edges(books)
    if len(rows) > VACCINE_ROWS:
        rows, books = ["All vaccines"], books.sum("vaccine", keepdims=True)
    stored, colours = "stock" in books, [MUTED[4], MUTED[2]]
    names = frame.labels(books, "plan") if stored else []
    key = {
        "Deliveries": Line2D([], [], **_DELIVERIES),
        "First doses": Patch(color=colours[0]),
        **({"Second doses": Patch(color=colours[1])} if books["second"].any() else {}),
        **frame.plan_key(names, context),
    }
    heading = "Doses delivered, given and stored" if stored else "Doses delivered and given"
    with frame.sheet(9.6, 0.8 + 1.6 * len(rows), heading, "", context.note, key) as figure:
        table = frame.grid(figure, len(rows), 1 + stored, sharex=True)
        for at, (across, row) in enumerate(zip(table, rows, strict=True)):
            kinds = np.array([books[kind][at] for kind in ("first", "second", "delivered")])
            days, rates = frame.steps(edges, kinds / np.diff(edges))
            across[0].stackplot(days, rates[:2], colors=colours, linewidth=0)
            across[0].plot(days, rates[2], **_DELIVERIES)
            across[0].set_ylabel(f"{row}\ndoses a day")
            for plan, stock in zip(names, books["stock"][:, at] if stored else (), strict=True):
                across[1].plot(edges, stock.to_numpy(), **context.line(plan))
            for axes in across:
                frame.from_zero(axes, axes.dataLim.y1)
        titles = f"Given under “{context.label(name)}”", "Doses in store"
        for top, bottom, title in zip(table[0], table[-1], titles, strict=False):
            frame.title(top, title)
            frame.time_axis(bottom, context)
    return figure


def draw_dose_prices(prices: xr.DataArray, name: str, context: Context) -> Figure:
    """`prices` is the objective avoided by one more dose, by vaccine and period."""
    vaccines = frame.labels(prices, "vaccine")
    colours = frame.category_colours(len(vaccines))
    valued = {"qalys": "QALYs gained", "dalys": "DALYs avoided"}
    avoided = valued.get(context.objective, f"{capital(context.noun())} avoided")
    heading = "What more doses would be worth"
    subtitle = f"At the margin of “{context.label(name)}”, by the period in which they arrive."
    key = frame.category_key(vaccines, colours)
    with frame.sheet(9, 2.5, heading, subtitle, context.note, key) as figure:
        axes = frame.grid(figure, 1, 1)[0, 0]
        days, values = frame.steps(frame.edges(prices), 1000 * prices.to_numpy())
        for curve, colour in zip(values, colours, strict=True):
            axes.plot(days, curve, color=colour, linewidth=1.8, clip_on=False)
        axes.set(ylabel=f"{avoided}\nper 1,000 doses", ylim=(min(0, values.min()), None))
        frame.time_axis(axes, context, 8)
    return figure
