"""Plans and rules on past reports."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from pipeline.plots import frame
from pipeline.plots.colours import BLUE, GREEN, GREY, INK, MUTED, ORANGE, SKY
from pipeline.plots.labels import Context
from pipeline.runtime.wording import capital, signed_percent

_COLOURS = {"planned": BLUE, "planned-once": SKY, "by-cases": ORANGE, "hindsight": GREEN}
_SCORES = {"model": "Model score", "direct": "Direct score"}


def draw_replay(
    changes: pd.DataFrame,
    averted: pd.DataFrame,
    labels: Mapping[str, str],
    setting: str,
    context: Context,
) -> Figure:
    """`changes` has each way's scores; `averted` its running gain on the baseline, by day."""
    unit, model = context.noun(), changes["model"]
    heading = f"In hindsight, our plans change {unit} by {signed_percent(model['planned'])}"
    if "by-cases" in model:
        heading += f", and the rule by cases by {signed_percent(model['by-cases'])}"
    colours = [_COLOURS.get(name, MUTED[at % len(MUTED)]) for at, name in enumerate(changes.index)]
    subtitle = f"Against the baseline, {context.baseline}. {setting}"
    height = max(frame.rows_height(len(changes)), 3)
    with frame.sheet(10.5, height, heading, subtitle, context.note) as figure:
        *scores, course = frame.grid(figure, 1, 3, width_ratios=[1, 1, 1.5])[0]
        parts = 100 * changes[list(_SCORES)]
        low, high = min(parts.min().min(), 0), max(parts.max().max(), 0)
        room = 0.55 * max(high - low, 1)
        for axes, (score, title) in zip(scores, _SCORES.items(), strict=True):
            bars = axes.barh(range(len(parts)), parts[score], 0.66, color=colours)
            axes.bar_label(bars, list(map(signed_percent, changes[score])), padding=3, color=INK)
            axes.axvline(0, color=GREY, linewidth=0.8)
            axes.set(xlim=(low - room, high + room), xlabel="Change (%)")
            axes.grid(False, axis="y")
            frame.named_rows(axes, [labels[name] for name in changes.index])
            frame.title(axes, title)
        scores[1].set_yticks([])
        for name, colour in zip(averted, colours, strict=True):
            course.plot(averted[name], color=colour, linewidth=1.6)
        course.axhline(0, color=GREY, linewidth=0.8)
        frame.time_axis(course, context)
        frame.at_least(course, 1, "y")
        frame.title(course, f"{capital(unit)} averted so far, in the model")
    return figure
