"""Do the starts of a search agree? A waterfall plot, with the failed starts shown."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from pipeline.optimizer.multistart import MultiStart
from pipeline.plots import frame
from pipeline.plots.colours import INK
from pipeline.plots.labels import Context, plan_label
from pipeline.runtime.wording import compact, short

# A start has reached the best value if it ends within this part of it.
SAME_OPTIMUM = 1e-4
_FAILED: dict[str, Any] = {"marker": "x", "markersize": 5, "color": INK, "linestyle": "none"}


def reached_best(search: MultiStart, within: float | None = None) -> int:
    values = _values(search)
    return int((values - values[:1] <= (within or SAME_OPTIMUM * np.abs(values[:1]))).sum())


def draw_waterfall(
    named: Mapping[str, MultiStart], minimised: str, context: Context, within: float | None = None
) -> Figure:
    """A panel for each search, by title or plan name.

    Starts agree `within` a difference, if given: a log-likelihood has no zero to measure from.
    """
    columns = 2 if len(named) == 4 else min(len(named), 3)
    rows = -(-len(named) // columns)
    heading = "Where each start of the search ended"
    band = f"{within:g}" if within else f"{SAME_OPTIMUM:.2%}"
    subtitle = f"Starts in the shaded band agree: they end within {band} of the best."
    failed = any(search.failed for search in named.values())
    key = {"Failed start": Line2D([], [], **_FAILED)} if failed else {}
    size = min(3.5 + 2.75 * columns, 10.5), 0.4 + 2.3 * rows
    with frame.sheet(*size, heading, subtitle, context.note, key) as figure:
        table = frame.grid(figure, rows, columns)
        for axes, (name, search) in zip(table.flat, named.items(), strict=False):
            _draw_search(axes, name, search, context.colour(name), within)
        for axes in table[:, 0]:
            axes.set_ylabel(f"{short(minimised, 30)}\nabove the best")
        for axes in table.flat[len(named) :]:
            axes.remove()
    return figure


def _values(search: MultiStart) -> np.ndarray:
    return np.array([solution.objective * search.scale for solution in search.ranked])


def _draw_search(
    axes: Axes, name: str, search: MultiStart, colour: str, within: float | None
) -> None:
    values, starts = _values(search), len(search.solutions)
    heading, tally = short(plan_label(name)), f"{search.failed} of {starts} failed"
    ranks = np.arange(1, starts + 1)
    if len(values):
        best, size = values[0], 5 if starts <= 20 else 3
        axes.plot(ranks[: len(values)], values - best, "o-", color=colour, lw=0.8, ms=size)
        band = within or SAME_OPTIMUM * abs(best)
        axes.axhspan(0, band, color=colour, alpha=0.1, linewidth=0, zorder=0)
        _log_above_zero(axes, best, values[-1] - best)
        value = f"{best:,.0f}" if 1e4 <= abs(best) < 1e12 else f"{best:.6g}"
        heading = f"{heading}: best {value}" if name else f"Best: {value}"
        tally = f"{reached_best(search, within)} of {starts} reached it, {search.failed} failed"
    else:
        axes.set_yticks([])
    if search.failed:
        top = axes.get_xaxis_transform()
        axes.plot(ranks[len(values) :], np.full(search.failed, 0.95), transform=top, **_FAILED)
    frame.title(axes, f"{heading}\n{tally}".strip())
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.set(xlabel="Start, best first", xlim=(0.5, starts + 0.5))


def _log_above_zero(axes: Axes, best: float, widest: float) -> None:
    """Linear up to about a millionth of the best value, which is noise; logarithmic beyond."""
    lowest = int(np.floor(np.log10(max(abs(best), widest) or 1))) - 6
    highest = max(int(np.ceil(np.log10(widest))) if widest > 0 else lowest, lowest + 3)
    axes.set_yscale("symlog", linthresh=10.0**lowest, linscale=0.6)
    powers = range(highest, lowest - 1, -1 if highest - lowest < 6 else -2)
    axes.set_yticks([0, *(10.0**power for power in powers)])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylim(-0.4 * 10.0**lowest, 4 * 10.0**highest)
