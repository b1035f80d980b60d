"""The figures of the allocation of one stockpile."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from pipeline.plots.colours import BLUE, GREEN, GREY, ORANGE, PALETTE, RED
from pipeline.plots.style import drawing
from pipeline.runtime.wording import short

MOST_DRAWN = 6
_FRACTIONS = {
    "inflection": ("inflection", ORANGE, "s"),
    "dose_optimal": ("dose-optimal", GREEN, "o"),
    "critical": ("critical", RED, "^"),
}


def largest(populations: pd.DataFrame) -> tuple[list[str], str]:
    """The largest populations in the table's order, and a note if any are left out."""
    sizes = populations["size"]
    names = list(sizes.index[sizes.index.isin(sizes.nlargest(MOST_DRAWN).index)])
    if len(names) == len(sizes):
        return names, ""
    return names, f" (the {len(names)} largest of {len(sizes):,})"


def draw_herd_effect(populations: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """G(f) with its three fractions, and the tangent that defines the dose-optimal one."""
    names, note = largest(populations)
    top = 1.06 * curves.herd_effect.max() or 1.0
    columns = min(len(names), 3)
    rows = -(-len(names) // columns)
    with drawing(max(3.1 * columns, 6), 2.6 * rows + 0.9) as figure:
        for number, name in enumerate(names):
            axes = figure.add_subplot(rows, columns, number + 1)
            population = populations.loc[name]
            curve = curves[curves["name"] == name].set_index("fraction").herd_effect
            axes.plot(curve, color=BLUE)
            tangent = curve.loc[[0.0, population.dose_optimal]]
            axes.plot(tangent, ":", color=GREY, label="best gain per dose")
            for column, (label, colour, marker) in _FRACTIONS.items():
                f = population[column]
                axes.plot(f, curve.loc[f], marker, color=colour, label=label, clip_on=False)
                axes.vlines(f, 0, curve.loc[f], colour, linewidth=0.7)
            state = f"R₀ = {population.r0:.3g}, s = {population.susceptible:.3g}"
            axes.set_title(f"{short(name, 30)}\n{state}, i = {population.infected:.2g}")
            axes.set(xlabel="Fraction immunised, f", xlim=(0, 1), ylim=(0, top))
            if number % columns == 0:
                axes.set_ylabel("Herd effect G(f)")
        figure.suptitle(f"Who escapes infection unprotected, in each population on its own{note}")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def draw_sweeps(populations: pd.DataFrame, sweeps: Mapping[str, pd.DataFrame]) -> Figure:
    """Allocation against stockpile, and below it what that gains; one column for each title."""
    with drawing(max(3.3 * len(sweeps), 7), 5.6) as figure:
        grid = figure.subplots(
            2, len(sweeps), sharex=True, sharey="row", squeeze=False, height_ratios=(3, 2)
        )
        for (title, sweep), (upper, lower) in zip(sweeps.items(), grid.T, strict=True):
            _draw_allocations(upper, populations, sweep, title)
            effects = sweep.groupby("stockpile").sum(numeric_only=True)
            lower.plot(effects.gain_over_pro_rata, ".-", markersize=3, color="black")
            lower.set(xlabel="Stockpile (doses)", xlim=(0, None))
            for axis in (upper.yaxis, lower.xaxis):
                axis.set_major_formatter(EngFormatter(sep=""))
        grid[0, 0].set_ylabel("Doses")
        grid[1, 0].set_ylabel("Infections averted\nbeyond pro rata")
        # Given outright, as Matplotlib would drop a name that starts with an underscore.
        lines = grid[0, 0].get_lines()
        labels = [str(line.get_label()) for line in lines]
        figure.legend(lines, labels, loc="outside upper center", ncols=min(len(lines), 4))
    return figure


def _draw_allocations(
    axes: Axes, populations: pd.DataFrame, sweep: pd.DataFrame, title: str
) -> None:
    names, note = largest(populations)
    for name, colour in zip(names, PALETTE, strict=False):
        rows = sweep[sweep["name"] == name]
        axes.plot(rows.stockpile, rows.doses, ".-", markersize=3, color=colour, label=short(name))
    targets = populations.dose_optimal_doses[names]
    axes.hlines(targets, 0, sweep.stockpile.max(), PALETTE[: len(names)], ":", linewidth=1)
    axes.plot([], ":", color=GREY, label="dose-optimal on its own")
    axes.set_title(title + note)
