"""What each plan leads to, in all and by region. Tables have a row for each plan."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.plots import frame
from pipeline.plots.colours import GREY, INK
from pipeline.plots.labels import Context
from pipeline.runtime.wording import capital, chance, change, count, relative

_WIDTH, _NAMES_WIDTH = 9.6, 1.75  # inches
_SHADE = "#E8F1F8"


def draw_bars(
    totals: pd.DataFrame,
    unit: str,
    heading: str,
    subtitle: str,
    chosen: str | None,
    context: Context,
    spreads: Sequence[tuple[float, float]] | None = None,
) -> Figure:
    """A panel for each column, all on one scale. The `chosen` plan is shaded.

    `spreads` are each plan's range in the first column.
    """
    longest = np.maximum(totals.max().to_numpy(), 1)
    longest[0] = max(longest[0], np.max(spreads or 0))
    # Each panel has the inches that its labels need, and shares the rest by its longest bar.
    labels = np.array([0.3 + 0.075 * max(len(count(most)), 6) for most in longest])
    labels[longest < 0.15 * longest[0]] += 0.4  # for the title of a panel with short bars
    per_unit = (_WIDTH - _NAMES_WIDTH - labels.sum() - 0.2 * len(longest)) / longest.sum()
    widths = labels + per_unit * longest
    ticks_at_most = int(np.clip(per_unit * longest[0] / 0.4, 1, 7))
    step = np.diff(MaxNLocator(ticks_at_most, steps=[1, 2, 5, 10]).tick_values(0, longest[0]))[0]
    with frame.sheet(_WIDTH, _height(totals), heading, subtitle, context.note) as figure:
        row = frame.grid(figure, 1, len(longest), sharey=True, width_ratios=widths)[0]
        for at, (axes, width, most) in enumerate(zip(row, widths, longest, strict=True)):
            _bars(axes, totals.iloc[:, at], chosen, context, None if at else spreads)
            title = textwrap.fill(totals.columns[at], int(12 * width), max_lines=3, placeholder="…")
            frame.title(axes, title)
            axes.set(xticks=np.arange(0, 1.0001 * most, step), xlim=(0, width / per_unit))
            axes.set_xlabel(capital(unit), loc="left")
            axes.spines["bottom"].set_bounds(0, most)
        _name_plans(row[0], totals.index, chosen, context)
    return figure


def draw_comparison(
    totals: pd.DataFrame, best: pd.Series | None, heading: str, subtitle: str, context: Context
) -> Figure:
    """A panel for each measure in `totals`, and one for how often each plan is `best`."""
    panels = len(totals.columns) + (best is not None)
    ratios = [3] * len(totals.columns) + ([] if best is None else [2])
    with frame.sheet(_WIDTH, _height(totals), heading, subtitle, context.note) as figure:
        row = frame.grid(figure, 1, panels, sharey=True, width_ratios=ratios)[0]
        for axes, (measure, values) in zip(row, totals.items(), strict=False):
            _bars(axes, values, None, context)
            frame.title(axes, capital(context.noun(str(measure))))
            axes.set_xlim(0, (1.05 + 0.11 * panels) * max(values.max(), 1))
        if best is not None:
            parts = best.reindex(totals.index)
            colours = [context.colour(name) for name in totals.index]
            bars = row[-1].barh(range(len(parts)), 100 * parts.fillna(0), 0.66, color=colours)
            words = ["" if np.isnan(part) else chance(part) for part in parts]
            row[-1].bar_label(bars, words, padding=4, size=8.5, color=INK)
            row[-1].set(xlim=(0, 125), xticks=[0, 50, 100])
            row[-1].tick_params(axis="y", length=0)
            row[-1].grid(False)
            frame.title(row[-1], "How often best")
        _name_plans(row[0], totals.index, None, context)
    return figure


def _height(totals: pd.DataFrame) -> float:
    return 0.8 + 0.46 * len(totals)


def _name_plans(axes: Axes, names: pd.Index, chosen: str | None, context: Context) -> None:
    frame.named_rows(axes, [context.label(name) for name in names], 32)
    for name, label in zip(names, axes.get_yticklabels(), strict=False):
        label.set_fontweight("bold" if name == chosen else "normal")


def _bars(
    axes: Axes,
    values: pd.Series,
    chosen: str | None,
    context: Context,
    spreads: Sequence[tuple[float, float]] | None = None,
) -> None:
    names, before = list(values.index), values.get("baseline")
    axes.barh(range(len(names)), values, 0.66, color=[context.colour(name) for name in names])
    axes.grid(False)
    if spreads:
        lows, highs = np.transpose(spreads)
        axes.hlines(range(len(names)), lows, highs, INK, linewidth=1.2)
    if before is not None:
        axes.axvline(before, color=INK, linestyle=(0, (3, 2)), linewidth=0.9)
    if chosen:
        axes.axhspan(names.index(chosen) - 0.5, names.index(chosen) + 0.5, color=_SHADE, zorder=0)
    axes.tick_params(axis="y", length=0)
    for row, (name, value) in enumerate(values.items()):
        alone = before is None or name == "baseline"
        axes.annotate(
            count(value) if alone else f"{count(value)}\n{change(value, before)}",
            (max(value, before or 0, spreads[row][1] if spreads else 0), row),
            (5, 0),
            textcoords="offset points",
            va="center",
            size=8.5,
            color=INK,
            weight="bold" if name == chosen else "normal",
            in_layout=False,
        )


def draw_regions(deaths: pd.DataFrame, context: Context, is_expected: bool = False) -> Figure:
    """Each region's change from the baseline under each other plan, sorted by the first one's."""
    before, after = deaths.loc["baseline"], deaths.drop("baseline")
    regions = sorted(deaths, key=lambda region: relative(after[region].iloc[0], before[region]))
    heading = "Who gains and who loses"
    what = "expected deaths" if is_expected else "deaths"
    subtitle = f"Change in each region's {what} {context.span}. Left of 0, lives are saved."
    key, rows = frame.plan_key(after.index, context, dots=True), range(len(regions))
    height = frame.rows_height(len(regions))
    with frame.sheet(9, height, heading, subtitle, context.note, key) as figure:
        percent, people = frame.grid(figure, 1, 2, sharey=True)[0]
        for name in reversed(after.index):
            now, then = after.loc[name, regions], before[regions]
            percent.plot(list(map(relative, now, then)), rows, **context.dot(name))
            people.plot((now - then).to_numpy(), rows, **context.dot(name))
        for axes, unit in ((percent, "%"), (people, "deaths")):
            axes.axvline(0, color=GREY, linewidth=1, zorder=1)
            axes.set_xlabel(f"Change from the baseline ({unit})")
            axes.tick_params(axis="y", length=0)
            frame.number_ticks(axes.xaxis, most=6)
            frame.at_least(axes, 1)
        frame.named_rows(percent, regions)
    return figure
