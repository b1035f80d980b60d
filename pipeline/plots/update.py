"""What changed from one update to the next."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.plots import frame
from pipeline.plots.colours import BLUE, GREY
from pipeline.plots.labels import Context
from pipeline.runtime.wording import capital

_MOST_REGIONS = 40


def draw_changes(regions: pd.DataFrame, heading: str, subtitle: str, context: Context) -> Figure:
    """`regions` are the rows of changes.csv, the greatest change first."""
    shown = regions.head(_MOST_REGIONS)
    shown = shown.loc[(shown["doses_before"] - shown["doses"]).sort_values(kind="stable").index]
    before: dict[str, Any] = {
        "color": GREY,
        "marker": "o",
        "markerfacecolor": "white",
        "linestyle": "none",
    }
    after: dict[str, Any] = {"color": BLUE, "marker": "o", "linestyle": "none"}
    legend = {"The last update": Line2D([], [], **before), "This one": Line2D([], [], **after)}
    titles = {
        "doses": "Doses still to come",
        "expected": f"{capital(context.noun())} expected under the plan in force",
    }
    rows, height = range(len(shown)), frame.rows_height(len(shown))
    with frame.sheet(9.6, height, heading, subtitle, context.note, legend) as figure:
        panels = frame.grid(figure, 1, 2)[0]
        for axes, (column, title) in zip(panels, titles.items(), strict=True):
            axes.hlines(rows, shown[f"{column}_before"], shown[column], color=GREY, linewidth=1)
            axes.plot(shown[f"{column}_before"], rows, markersize=5, **before)
            axes.plot(shown[column], rows, markersize=4, **after)
            frame.named_rows(axes, list(shown["region"]))
            frame.at_least(axes, 1, floor=0)
            frame.title(axes, title)
        panels[1].tick_params(labelleft=False)
    return figure
