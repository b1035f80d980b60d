"""Costs against health: the plane, acceptability curves, and what each budget or supply buys."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.plots import frame
from pipeline.plots.colours import BLUE, GREY, INK
from pipeline.plots.labels import Context, MoneyAxes
from pipeline.runtime.wording import capital, number, short

_DOTTED: dict[str, Any] = {"color": GREY, "linestyle": (0, (2, 2)), "linewidth": 1}
_FRONTIER: dict[str, Any] = {"color": INK, "linewidth": 1.2}
_MOST_DOTS = 400  # for each plan


def draw_plane(
    means: pd.DataFrame,
    sets: pd.DataFrame | None,
    breaking: Sequence[str],
    heading: str,
    words: MoneyAxes,
    context: Context,
) -> Figure:
    """Both tables have `strategy`, `qalys_gained` and `extra_cost`; `means` has each standing."""

    def marker(name: str) -> dict[str, Any]:
        shape = {"marker": "X" if name in breaking else "o", "markersize": 10, "linestyle": ""}
        return shape | {"color": context.colour(name), "markeredgecolor": "white"}

    key = [(short(context.label(n), 40), Line2D([], [], **marker(n))) for n in means["strategy"]]
    key.append(("Efficient frontier", Line2D([], [], **_FRONTIER)))
    subtitle = f"Against {context.label('none').lower()}, {context.span}. Numbers are the "
    subtitle += "incremental cost-effectiveness ratios along the frontier."
    if words.per_qaly:
        key.append((words.threshold, Line2D([], [], **_DOTTED)))
        subtitle += " The further below the dotted line, the better the value."
    if sets is not None:
        subtitle += " Small dots are parameter sets, and large ones their means."
    if breaking:
        subtitle += " A cross breaks a limit."
    with frame.sheet(9, 4.4, heading, subtitle, context.note, key) as figure:
        axes = frame.grid(figure, 1, 1)[0, 0]
        for name, own in sets.groupby("strategy") if sets is not None else ():
            own, colour = own.iloc[frame.evenly(len(own), _MOST_DOTS)], context.colour(str(name))
            axes.scatter(
                own["qalys_gained"], own["extra_cost"], 7, colour, alpha=0.35, linewidths=0
            )
        efficient = means[means["status"] == "efficient"]
        x, y = efficient["qalys_gained"].to_numpy(), efficient["extra_cost"].to_numpy()
        axes.plot(x, y, **_FRONTIER)
        for at, ratio in enumerate(efficient["cost_per_qaly"].iloc[1:]):
            middle = (x[at : at + 2].mean(), y[at : at + 2].mean())
            axes.annotate(number(ratio), middle, (6, -10), textcoords="offset points", color=INK)
        for name, gained, cost in means[["strategy", "qalys_gained", "extra_cost"]].to_numpy():
            axes.plot(gained, cost, **marker(name))
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        axes.margins(0.08)
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), xlabel=words.gained, ylabel=words.cost)
        if words.per_qaly:
            axes.axline((0, 0), slope=words.per_qaly, **_DOTTED)
        _finer_ticks(axes)
    return figure


def draw_acceptability(
    table: pd.DataFrame, sample: str, words: MoneyAxes, context: Context
) -> Figure:
    """`table` has `per_qaly`, `strategy`, `chance_best` and `best_on_average`."""
    names = list(table["strategy"].unique())
    key = frame.plan_key(names, context)
    if words.per_qaly:
        key[words.threshold] = Line2D([], [], **_DOTTED)
    heading = "How likely each option is to be the best value"
    subtitle = (
        f"The part of {sample} in which it has the least net cost. Dots mark the option with the "
        "least net cost on average."
    )
    with frame.sheet(9, 3.4, heading, subtitle, context.note, key) as figure:
        axes = frame.grid(figure, 1, 1)[0, 0]
        for name in names:
            own = table[table["strategy"] == name]
            axes.plot(own["per_qaly"], 100 * own["chance_best"], **context.line(name))
            best = own[own["best_on_average"]]
            axes.plot(best["per_qaly"], 100 * best["chance_best"], **context.dot(name))
        if words.per_qaly:
            axes.axvline(words.per_qaly, **_DOTTED)
        axes.set(xlabel=words.worth, ylabel="Chance of being best (%)", ylim=(-3, 103))
        _finer_ticks(axes)
    return figure


def draw_levels(
    objective: pd.Series,
    steps: pd.Series,
    marks: Mapping[str, tuple[float, float]],
    threshold: tuple[str, float] | None,
    heading: str,
    context: Context,
) -> Figure:
    """`objective` is by level. `steps` has what is measured from the level before, from the second.

    The series' names and their index's are the axes' titles. `marks` are other plans, by name.
    """
    key = frame.plan_key(marks, context, dots=True)
    key["Best plan at each level"] = Line2D([], [], marker=".", color=BLUE)
    if threshold:
        key[threshold[0]] = Line2D([], [], **_DOTTED)
    subtitle = f"Left: {context.noun()} {context.span}. Right: each step up from the level before."
    with frame.sheet(9, 3.3, heading, subtitle, context.note, key) as figure:
        left, right = frame.grid(figure, 1, 2, sharex=True)[0]
        left.plot(objective.index, objective, ".-", color=BLUE, markersize=8)
        for name, (level, value) in marks.items():
            left.plot(level, value, **context.dot(name))
        left.set(xlabel=objective.index.name, ylabel=capital(context.noun()))
        frame.at_least(left, 1, "y")
        edges = np.array(steps.index, dtype=float)
        right.bar(edges[:-1], steps.iloc[1:], np.diff(edges), align="edge", color=BLUE, ec="white")
        if threshold:
            right.axhline(threshold[1], **_DOTTED)
        right.set(xlabel=objective.index.name, ylabel=steps.name)
        _finer_ticks(left, right)
    return figure


def draw_groups(panels: Mapping[str, pd.DataFrame], context: Context) -> Figure:
    """A panel for each title. Its table has a row for each group and a column for each plan."""
    first = next(iter(panels.values()))
    groups, names = list(first.index), list(first.columns)
    subtitle, thickness = f"All regions, {context.span}.", 0.8 / len(names)
    key = frame.category_key([context.label(n) for n in names], [context.colour(n) for n in names])
    heading, height = (
        "Who gets the doses, and who bears the disease",
        frame.rows_height(len(groups)) + 0.6,
    )
    with frame.sheet(9, height, heading, subtitle, context.note, key) as figure:
        row = frame.grid(figure, 1, len(panels), sharey=True)[0]
        for axes, (title, table) in zip(row, panels.items(), strict=True):
            for at, name in enumerate(names):
                places = np.arange(len(groups)) + (at + 0.5) * thickness - 0.4
                axes.barh(places, table[name], thickness, color=context.colour(name))
            axes.grid(False, axis="y")
            axes.tick_params(axis="y", length=0)
            frame.title(axes, title)
        frame.named_rows(row[0], groups)
    return figure


def _finer_ticks(*panels: Axes) -> None:
    for axes in panels:
        frame.number_ticks(axes.xaxis, most=6)
        frame.number_ticks(axes.yaxis, most=6)
