"""Options for ECharts. Lines differ in dashes, and bars in pattern or label, as well as in colour.

Tooltips are drawn rather than written as HTML. No user's name is ever a key of the options, since
NiceGUI would run the value of a key that begins with a colon.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from nicegui import ui

Options = dict[str, Any]
BLUE, GREY, ORANGE, INK = "#0b5c8a", "#8a949e", "#c8590a", "#1c2733"
_COLOURS = [BLUE, ORANGE, "#00896a", "#a8508a", "#56a0d3", "#8a6d00", "#5b4bb7", GREY]
_DASHES: list[Any] = ["solid", [8, 4], [2, 3], [10, 3, 2, 3], [14, 6], [4, 4]]
_NUMBER = "value => value.toLocaleString('en-GB', {maximumSignificantDigits: 3})"
_COMPACT = "value => value.toLocaleString('en-US', {notation: 'compact', maximumFractionDigits: 2})"
_MARGINS = {"left": 4, "right": 36, "top": 12, "bottom": 4, "containLabel": True}


def chart(options: Options, description: str, height: int = 300) -> ui.echart:
    element = ui.echart(options, renderer="svg").style(f"height: {height}px").props("role=img")
    element.props["aria-label"] = description
    return element


def redraw(element: ui.echart, options: Options) -> None:
    element.options.clear()
    element.options.update(options)
    element.update()


def _over_time(days: Sequence[str], series: list[Options], legend: Sequence[str]) -> Options:
    return {
        "animation": False,
        "color": _COLOURS,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "grid": _MARGINS | {"bottom": 52 if legend else 4},
        "legend": {
            "show": bool(legend),
            "data": list(legend),
            "type": "scroll" if len(legend) > 6 else "plain",
            "bottom": 0,
            "itemWidth": 30,
        },
        "tooltip": {"trigger": "axis", "renderMode": "richText", ":valueFormatter": _NUMBER},
        "xAxis": {"type": "category", "data": list(days), "axisLabel": {"hideOverlap": True}},
        "yAxis": {"type": "value", "axisLabel": {":formatter": _COMPACT}},
        "series": series,
    }


def _line(name: str, values: Sequence[float | None], colour: str, dashes: Any) -> Options:
    return {
        "name": name,
        "type": "line",
        "data": [None if value is None else float(f"{value:.5g}") for value in values],
        "symbol": "none",
        "color": colour,
        "lineStyle": {"type": dashes, "width": 2.2},
    }


def curves(days: Sequence[str], lines: Mapping[str, Any]) -> Options:
    """The first line is what would happen without vaccine, and is grey."""
    styles = [(GREY, [1, 3])]
    styles += [
        (_COLOURS[at % len(_COLOURS)], _DASHES[at % len(_DASHES)]) for at in range(len(lines))
    ]
    series = [_line(*line, *style) for line, style in zip(lines.items(), styles, strict=False)]
    options = _over_time(days, series, list(lines))
    options["legend"]["itemStyle"] = {"opacity": 0}  # A dot would hide the dashes.
    return options


def stacks(days: Sequence[str], layers: Mapping[str, Sequence[float]]) -> Options:
    series: list[Options] = [
        {"name": name, "type": "bar", "stack": "all", "data": [round(each) for each in values]}
        for name, values in layers.items()
    ]
    for at, layer in enumerate(series[1:], start=1):
        # Stripes at an angle of its own tell a layer from its neighbours.
        stripes = {"dashArrayX": [1, 0], "dashArrayY": [1 + at // 4, 5], "rotation": at * 0.8}
        layer["itemStyle"] = {"decal": stripes | {"color": "#ffffff88"}}
    return _over_time(days, series, list(layers))


def bars(values: Mapping[str, float], labels: Sequence[str], marked: Sequence[bool]) -> Options:
    """From the top down, each with its label at its end."""
    data = [
        {
            "value": value,
            "label": {"formatter": label, "fontWeight": "bold" if mark else "normal"},
            "itemStyle": {"color": BLUE if mark else "#b4bec8"},
        }
        for value, label, mark in zip(values.values(), labels, marked, strict=True)
    ]
    names = {"width": 190, "overflow": "truncate", "color": INK, "fontSize": 13}
    return {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "grid": _MARGINS | {"top": 0, "right": 80},
        "xAxis": {"type": "value", "show": False, "max": max(0, *values.values()) or None},
        "yAxis": {
            "type": "category",
            "data": list(values),
            "inverse": True,
            "axisLabel": names,
            "axisLine": {"show": False},
        },
        "series": [
            {
                "type": "bar",
                "data": data,
                "barMaxWidth": 22,
                "label": {"show": True, "position": "right", "color": INK, "fontSize": 13},
            }
        ],
    }


def bands(
    days: Sequence[str], reported: Sequence[float | None], spans: Mapping[str, Any]
) -> Options:
    """Reports as dots, and for each span a line in its band: (low, middle, high) by day."""
    series: list[Options] = [
        {"name": "Reported", "type": "scatter", "data": list(reported), "color": INK}
    ]
    for at, (name, (low, middle, high)) in enumerate(spans.items()):
        width = [None if a is None else b - a for a, b in zip(low, high, strict=True)]
        unseen = {"stack": name, "lineStyle": {"width": 0}, "tooltip": {"show": False}}
        series += [
            _line("", low, _COLOURS[at], "solid") | unseen,
            _line("", width, _COLOURS[at], "solid") | unseen | {"areaStyle": {"opacity": 0.18}},
            _line(name, middle, _COLOURS[at], _DASHES[at]),
        ]
    options = _over_time(days, series, ["Reported", *spans])
    options["tooltip"][":valueFormatter"] = f"value => value == null ? '–' : ({_NUMBER})(value)"
    return options
