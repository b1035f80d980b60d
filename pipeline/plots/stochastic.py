"""What stochastic runs show: the spread of deaths, paired differences and single epidemics."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.plots import frame
from pipeline.plots.colours import GREY, INK
from pipeline.plots.labels import FEW, Context
from pipeline.runtime.wording import NOBODY, amount, count, short, signed

_RUNS_DRAWN, _POINTS_DRAWN, _REGION_ROWS = 12, 2000, 4
_WITHOUT_CHANCE: dict[str, Any] = {"color": INK, "linestyle": (0, (3, 2)), "linewidth": 1}


def draw_histograms(
    totals: Mapping[str, np.ndarray], deterministic: Mapping[str, float], context: Context
) -> Figure:
    """Each plan's total deaths in each run, and without chance."""
    edges = _bins(np.concatenate(list(totals.values())), 70)
    counts = {name: np.histogram(deaths, edges)[0] for name, deaths in totals.items()}
    tallest = max(each.max() for each in counts.values())
    key = {"Mean of the runs": Line2D([], [], color=INK)}
    if deterministic:
        key["Model without chance"] = Line2D([], [], **_WITHOUT_CHANCE)
    runs = amount(len(next(iter(totals.values()))), "stochastic run")
    subtitle = f"{runs} of each plan. The tallest bar is {amount(tallest, 'run')}."
    heading, height = "How much deaths vary by chance", max(0.7 + 0.62 * len(totals), 2.2)
    with frame.sheet(9, height, heading, subtitle, context.note, key) as figure:
        axes = frame.grid(figure, 1, 1)[0, 0]
        for row, (name, deaths) in enumerate(totals.items()):
            floor, colour = row + 0.45, context.colour(name)
            tops = floor - 0.85 * counts[name] / tallest
            axes.stairs(tops, edges, baseline=floor, fill=True, color=colour)
            axes.axhline(floor, color=colour, linewidth=0.6)
            axes.vlines(deaths.mean(), row - 0.4, floor, INK, linewidth=1.2)
            axes.vlines(deterministic.get(name, []), row - 0.4, floor, **_WITHOUT_CHANCE)
            beside, mean = axes.get_yaxis_transform(), f"mean {count(deaths.mean())}"
            axes.text(1.01, row, mean, transform=beside, va="center", color=INK)
        frame.named_rows(axes, [context.label(name) for name in totals])
        frame.number_ticks(axes.xaxis, most=7)
        frame.at_least(axes, 20, floor=-0.5)
        axes.grid(False, axis="y")
        axes.set_xlabel(f"Deaths {context.span}, all regions")
    return figure


def draw_paired(
    tables: Mapping[str, pd.DataFrame], baseline: pd.Series, context: Context
) -> Figure:
    """Each plan's paired differences from the `baseline`'s mean deaths, both by region."""
    before = baseline.to_numpy()
    many = len(before) > FEW
    # Regions of very different size compare only in percent.
    scale = 100 / np.where(before >= NOBODY, before, np.nan) if many else np.ones(len(before))
    first = next(iter(tables.values()))["difference"].to_numpy()
    order = np.argsort(first * scale, kind="stable") if many else np.arange(len(before))
    heading = "Does chance leave a region worse off?"
    subtitle = "Each run of a plan, against the baseline's run with the same random numbers."
    height = (
        frame.rows_height(len(before)) if many else 1 + 0.18 * max(4, len(tables)) * len(before)
    )
    key, gap = frame.plan_key(tables, context, dots=True), min(0.22, 0.88 / len(tables))
    with frame.sheet(9, height, heading, subtitle, context.note, key) as figure:
        means, chances = frame.grid(figure, 1, 2, sharey=True, width_ratios=[3, 2])[0]
        for number, (name, table) in enumerate(tables.items()):
            rows = np.arange(len(order)) + (0 if many else gap * (number - (len(tables) - 1) / 2))
            mean, low, high = ((table[c].to_numpy() * scale)[order] for c in table.columns[:3])
            style = context.dot(name) | {"zorder": 9 - number, "clip_on": False}
            means.hlines(rows, low, high, context.colour(name), linewidth=1)
            means.plot(mean, rows, **style)
            chances.plot(100 * table["chance_worse"].to_numpy()[order], rows, **style)
            if not many:
                for row, value, end in zip(rows, mean, np.fmax(mean, high), strict=True):
                    place: dict[str, Any] = {"textcoords": "offset points", "va": "center"}
                    means.annotate(signed(value), (end, row), (6, 0), size=8, color=INK, **place)
        for axes in () if many else (means, chances):
            axes.grid(False, axis="y")
            for row in range(1, len(order), 2):
                axes.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", zorder=0)
        means.margins(x=0.05 if many else 0.18)
        means.axvline(0, color=GREY, linewidth=1, zorder=1)
        means.set_xlabel(f"Mean change in deaths{' (%)' if many else ''}, with 95% interval")
        frame.number_ticks(means.xaxis, most=6)
        frame.at_least(means, 1)
        chances.set(xlabel="Runs worse than the baseline's (%)", xlim=(0, 100))
        chances.tick_params(axis="y", length=0)
        frame.named_rows(means, list(baseline.index[order]))
    return figure


def draw_runs(
    runs: Mapping[str, xr.DataArray], deterministic: xr.DataArray, context: Context
) -> Figure:
    """Infectious people: each plan's by run, time and region, and by plan, time and region."""
    regions = frame.labels(deterministic, "region")
    summed = len(regions) > _REGION_ROWS
    rows = ["All regions"] if summed else [frame.region_title(region) for region in regions]
    key = {
        "Middle 90% of runs": Patch(color=GREY, alpha=0.3, linewidth=0),
        "Single runs": Line2D([], [], color=GREY, linewidth=0.6),
        "Model without chance": Line2D([], [], **_WITHOUT_CHANCE),
    }
    size = 4 + 1.2 * len(runs), 0.9 + 1.5 * len(rows)
    heading = "Infectious people in stochastic runs"
    with frame.sheet(*size, heading, "", context.note, key) as figure:
        table = frame.grid(figure, len(rows), len(runs), sharex=True, sharey="row")
        for column, (name, infectious) in zip(table.T, runs.items(), strict=True):
            times, sampled = infectious["time"].to_numpy(), infectious.to_numpy()
            expected, colour = deterministic.sel(plan=name).to_numpy(), context.colour(name)
            if summed:
                sampled, expected = (v.sum(axis=-1, keepdims=True) for v in (sampled, expected))
            for row, axes in enumerate(column):
                band = np.quantile(sampled[:, :, row], [0.05, 0.95], axis=0)
                axes.fill_between(times, *band, color=colour, alpha=0.3, linewidth=0)
                lines = [np.column_stack([times, v]) for v in sampled[:_RUNS_DRAWN, :, row]]
                axes.add_collection(LineCollection(lines, color=colour, linewidth=0.5))
                axes.plot(deterministic["time"].values, expected[:, row], **_WITHOUT_CHANCE)
            frame.title(column[0], context.label(name))
            frame.time_axis(column[-1], context, 3)
        for across, row_name in zip(table, rows, strict=True):
            frame.from_zero(across[0], max(axes.dataLim.y1 for axes in across))
            across[0].set_ylabel(f"{short(row_name, 20)}\ninfectious people")
    return figure


def draw_joint(deaths: xr.DataArray, context: Context) -> Figure:
    """Deaths by plan, run and region. Of over two regions, the hardest hit against the others."""
    regions, found = frame.labels(deaths, "region"), frame.labels(deaths, "plan")
    pair, values = len(regions) == 2, deaths.to_numpy()
    first = 0 if pair else int(values[0].mean(axis=0).argmax())
    other = frame.region_title(regions[1]) if pair else "All other regions"
    points = {
        name: (runs[:, first], runs.sum(axis=1) - runs[:, first])
        for name, runs in zip(found, values, strict=True)
    }
    bins = [_bins(np.concatenate(values), 60) for values in zip(*points.values(), strict=True)]
    channels = [c for c in ("step_", "spline_") if any(n.startswith(c) for n in found)] or [""]
    heading = f"Deaths in one region against the {'other' if pair else 'others'}"
    subtitle = "Each dot is a stochastic run; histograms of the runs stand at the sides."
    key = [(context.label(name), Patch(color=context.colour(name))) for name in found]
    size = 2.4 + 3.6 * len(channels), 4
    with frame.sheet(*size, heading, subtitle, context.note, key) as figure:
        cells = figure.add_gridspec(
            2, 2 * len(channels), width_ratios=[5, 1] * len(channels), height_ratios=[1, 5]
        )
        for number, channel in enumerate(channels):
            axes = figure.add_subplot(cells[1, 2 * number])
            top = figure.add_subplot(cells[0, 2 * number], sharex=axes)
            side = figure.add_subplot(cells[1, 2 * number + 1], sharey=axes)
            for name in (name for name in found if name.startswith(("baseline", channel))):
                (x, y), colour = points[name], context.colour(name)
                axes.scatter(x[:_POINTS_DRAWN], y[:_POINTS_DRAWN], 7, colour, alpha=0.5, lw=0)
                look: dict[str, Any] = {"fill": True, "color": colour, "alpha": 0.65}
                top.stairs(*np.histogram(x, bins[0]), **look)
                side.stairs(*np.histogram(y, bins[1]), orientation="horizontal", **look)
            top.set_axis_off()
            side.set_axis_off()
            frame.number_ticks(axes.xaxis)
            frame.number_ticks(axes.yaxis)
            axes.set_xlabel(f"{frame.region_title(regions[first])}: deaths")
            axes.set_ylabel(f"{other}: deaths")
    return figure


def _bins(people: np.ndarray, most: int) -> np.ndarray:
    """Edges between whole numbers, so that small counts do not alias."""
    width = np.ceil((np.ptp(people) + 1) / most)
    return np.arange(people.min() - 0.5, people.max() + width, width)
