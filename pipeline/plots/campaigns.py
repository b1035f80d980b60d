"""Whole-district campaigns, in the order in which to run them."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pipeline.plots import frame
from pipeline.plots.colours import BLUE, GREEN, INK
from pipeline.plots.labels import Context
from pipeline.runtime.wording import amount, capital, count, number, signed_percent


def draw_campaigns(
    campaigns: pd.DataFrame, edges: np.ndarray, cost: float | None, context: Context
) -> Figure:
    """`edges` bound the periods. `cost` is that of the restriction, as a part of the objective."""
    unit, rows, periods = context.noun(), range(len(campaigns)), campaigns["period"]
    heading = f"{amount(len(rows), 'campaign')}, with {amount(campaigns['doses'].sum(), 'dose')}"
    subtitle = "A region gets one campaign in a round, or none."
    if cost is not None:
        subtitle += f" That costs {signed_percent(cost)} in {unit}, against sharing doses freely."
    with frame.sheet(9.6, frame.rows_height(len(rows)), heading, subtitle, context.note) as figure:
        when, worth = frame.grid(figure, 1, 2, width_ratios=[2, 1])[0]
        bars = when.barh(rows, np.diff(edges)[periods - 1], 0.66, edges[periods - 1], color=BLUE)
        when.bar_label(bars, list(map(count, campaigns["doses"])), padding=3, color=INK, size=8)
        frame.time_axis(when, context, 6)
        frame.title(when, "Dates and doses")
        bars = worth.barh(rows, campaigns["averted"], 0.66, color=GREEN)
        worth.bar_label(bars, list(map(number, campaigns["averted"])), padding=3, color=INK, size=8)
        worth.margins(x=0.25)
        frame.title(worth, f"{capital(unit)} averted by each")
        for axes in (when, worth):
            frame.named_rows(
                axes, [f"{n + 1}. {name}" for n, name in enumerate(campaigns["region"])]
            )
            axes.grid(False, axis="y")
        worth.set_yticks([])
    return figure
