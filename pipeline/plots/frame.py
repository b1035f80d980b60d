"""The frame and the axes that the epidemic figures share."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pipeline.plots.colours import GREY, INK, MUTED
from pipeline.plots.labels import Context
from pipeline.plots.style import drawing
from pipeline.runtime.wording import compact, short

if TYPE_CHECKING:
    import xarray as xr

_MOST_NAMED = 120
_MARGIN = 0.12  # inches


@contextmanager
def sheet(
    width: float,
    height: float,
    title: str,
    subtitle: str = "",
    note: str = "",
    legend: Mapping[str, Artist] | Sequence[tuple[str, Artist]] = (),
) -> Iterator[Figure]:
    """A figure with `height` inches for panels, a heading and legend above, and a note below."""

    def wrapped(text: str, letters_an_inch: float) -> list[str]:
        return textwrap.wrap(text, int(width * letters_an_inch), max_lines=3, placeholder=" …")

    titles, subtitles, notes = wrapped(title, 9.6), wrapped(subtitle, 15), wrapped(note, 16)
    entries = list(legend.items() if isinstance(legend, Mapping) else legend)
    widths = [0.5 + 0.068 * len(label) for label, _ in entries]
    columns = len(entries) if sum(widths) < width else max(int(width / max(widths)), 1)
    below_title = _MARGIN + 0.21 * len(titles) + 0.04
    below_subtitle = below_title + 0.165 * len(subtitles)
    top = below_subtitle + (0.2 * -(-len(entries) // columns) + 0.08 if entries else 0) + 0.04
    bottom = 0.14 * len(notes) + 0.06
    whole = top + height + bottom
    with drawing(width, whole) as figure:
        left = _MARGIN / width
        rect = (left / 3, bottom / whole, 1 - left, height / whole)
        figure.set_layout_engine(ConstrainedLayoutEngine(rect=rect, w_pad=0.07, h_pad=0.06))
        heading: dict[str, Any] = {"va": "top", "color": INK}
        figure.text(left, 1 - _MARGIN / whole, "\n".join(titles), size=12, weight="bold", **heading)
        figure.text(left, 1 - below_title / whole, "\n".join(subtitles), **heading)
        figure.text(left, 0.05 / whole, "\n".join(notes), va="bottom", size=8, color=GREY)
        if entries:
            key = figure.legend(
                [handle for _, handle in entries],
                ["name"] * len(entries),
                loc="upper left",
                bbox_to_anchor=(left / 2, 1 - below_subtitle / whole),
                ncols=columns,
                borderaxespad=0.3,
                columnspacing=1.2,
                handlelength=1.6,
                handletextpad=0.5,
            )
            # Set afterwards, because Matplotlib hides labels that begin with an underscore.
            for text, (label, _) in zip(key.get_texts(), entries, strict=True):
                text.set_text(label)
        yield figure


def grid(figure: Figure, rows: int, columns: int, **options: Any) -> np.ndarray:
    """Panels with few, short tick labels; ticks are most of the time that drawing takes."""
    table = figure.subplots(rows, columns, squeeze=False, **options)
    for axes in table.flat:
        number_ticks(axes.xaxis)
        number_ticks(axes.yaxis)
    return table


def shape_for(count: int) -> tuple[int, int]:
    """The rows and columns that hold so many panels."""
    rows = -(-count // 4)
    return rows, -(-count // rows)


def panels(figure: Figure, count: int, context: Context, **options: Any) -> list[Axes]:
    """So many panels over time, in reading order."""
    rows, columns = shape_for(count)
    every = list(grid(figure, rows, columns, sharex=True, **options).flat)
    for axes in every[count:]:
        axes.remove()
    for axes in every[count - columns : count]:
        axes.tick_params(labelbottom=True)
        time_axis(axes, context, 4 if columns > 1 else 8)
    return every[:count]


def time_axis(axes: Axes, context: Context, most: int = 4) -> None:
    """Days from 0 to the horizon, as dates if day 0 has one. Any history is shaded."""
    axes.set_xlim(0, context.days)
    for panel in axes.get_shared_x_axes().get_siblings(axes) if context.plan_start else ():
        if all(patch.get_gid() != "history" for patch in panel.patches):
            panel.axvspan(0, context.plan_start, color="#F1F1F1", zorder=0, lw=0, gid="history")
    if context.start is None:
        axes.set_xlabel("Day")
        number_ticks(axes.xaxis, max(most, 4))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda day, _: f"{day:g}"))
        return
    dates = [context.start + timedelta(days) for days in range(int(context.days) + 1)]
    firsts = [at for at, date in enumerate(dates) if date.day == 1]
    marks = firsts if len(firsts) > 1 else list(range(0, len(dates), 7 if len(dates) > 14 else 1))
    marks = marks[:: -(-len(marks) // most)]
    form = "{0:%b %Y}" if context.days > 366 else "{0.day} {0:%b}"
    axes.set_xticks(marks, [form.format(dates[at]) for at in marks])
    axes.set_xlabel("–".join(dict.fromkeys(str(date.year) for date in (dates[0], dates[-1]))))


def labels(data: xr.DataArray | xr.Dataset, axis: Hashable) -> list[str]:
    return data[axis].to_numpy().tolist()


def edges(by_period: xr.DataArray | xr.Dataset) -> np.ndarray:
    """The days that bound the periods, from the coordinates `from_day` and `to_day`."""
    return np.append(by_period["from_day"], by_period["to_day"][-1])


def steps(edges: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Days and values that draw each period's value (the last axis) as a level step."""
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2, axis=-1)


def evenly(count: int, most: int) -> list[int]:
    """At most so many positions, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int)).tolist()


def number_ticks(axis: Axis, most: int = 4) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))


def title(axes: Axes, text: str) -> None:
    # A fixed height spares Matplotlib a search for one, which costs as much as the layout.
    axes.set_title(text, loc="left", y=1.0, color=INK)


def from_zero(axes: Axes, highest: float) -> None:
    axes.set_ylim(0, 1.05 * max(highest, 1))


def named_rows(axes: Axes, names: Sequence[str], letters: int = 26) -> None:
    """Label rows 0, 1, ... from the top, if their names can still be read."""
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    if len(names) > _MOST_NAMED:
        axes.set(yticks=[], ylabel=f"{len(names)} regions")
    else:
        size = 9 if len(names) <= 12 else 8 if len(names) <= 40 else 6.5
        axes.set_yticks(range(len(names)), [short(name, letters) for name in names], size=size)


def rows_height(rows: int) -> float:
    """The inches that a panel of named rows needs, with its title and axis."""
    return 0.8 + (6 if rows > _MOST_NAMED else float(np.interp(rows, [4, 27, 120], [1.6, 4.2, 13])))


def plan_key(names: Iterable[str], context: Context, dots: bool = False) -> dict[str, Artist]:
    style = context.dot if dots else context.line
    return {short(context.label(name), 40): Line2D([], [], **style(name)) for name in names}


_TINT, _DISTINCT_ON_A_SCALE = 0.5, 5


def category_colours(number: int, ordered: bool = False) -> list[Any]:
    """Ordered ones darken along a scale. Among many, neighbours differ in lightness too."""
    if ordered:
        colours = mpl.colormaps["viridis_r"](np.linspace(0.12, 0.96, number))[:, :3]
        tints = np.arange(number) % 2 * (_TINT if number > _DISTINCT_ON_A_SCALE else 0)
    else:
        colours = mpl.colors.to_rgba_array(np.resize(MUTED, number))[:, :3]
        tints = np.resize([0, _TINT, -_TINT], number)[np.arange(number) // len(MUTED)]
    # A positive tint mixes in white, and a negative one black.
    return list(colours + np.abs(tints)[:, None] * ((tints > 0)[:, None] - colours))


def category_key(names: Sequence[str], colours: Sequence[Any]) -> list[tuple[str, Artist]]:
    """Of very many ordered groups, an even selection."""
    return [(short(names[at]), Patch(color=colours[at])) for at in evenly(len(names), 20)]


def at_least(axes: Axes, span: float, axis: str = "x", floor: float = -np.inf) -> None:
    """Keep an axis from magnifying rounding errors into differences."""
    low, high = getattr(axes, f"get_{axis}lim")()
    if high - low < span:
        low = max((low + high - span) / 2, floor)
        axes.set(**{f"{axis}lim": (low, low + span)})


def region_title(region: str) -> str:
    return f"Region {region}" if len(region) <= 2 else short(region)


def heatmap(
    axes: Axes, edges: np.ndarray, values: np.ndarray, context: Context, **options: Any
) -> Any:
    """Rows of `values` over the days between `edges`."""
    axes.grid(False)
    axes.tick_params(axis="y", length=0)
    time_axis(axes, context, 3)
    return axes.pcolormesh(edges, np.arange(len(values) + 1) - 0.5, values, **options)


def colour_bar(figure: Figure, mesh: Any, beside: np.ndarray, label: str, ends: str) -> Any:
    shrink = min(1.0, 4 / figure.get_figheight())
    bar = figure.colorbar(mesh, ax=beside, label=label, extend=ends, shrink=shrink, pad=0.015)
    number_ticks(bar.ax.yaxis)
    return bar
