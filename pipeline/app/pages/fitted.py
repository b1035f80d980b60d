"""What a fit or an update found: the forecast in its band, and what has changed."""

import asyncio
from typing import Any

import pandas as pd
from nicegui import ui

import pipeline
from pipeline import FitResult, ForecastResult
from pipeline.app import charts, wording
from pipeline.app.frame import Visit
from pipeline.app.saved import FITTED, FORECAST, Saved
from pipeline.app.widgets import (
    box,
    card,
    described,
    field,
    figure,
    file_link,
    folded,
    notice,
    text,
)

_BAND = (0.05, 0.5, 0.95)


async def show_fit(visit: Visit, saved: Saved) -> None:
    fit, forecast = await asyncio.to_thread(lambda: (saved.load(), saved.load(FORECAST)))
    with box("figures"):
        _error(fit)
        if held := fit.holdout:
            detail = f"“Last week repeats” is off by {held.naive_error:.0%}"
            figure(f"{held.error:.0%} off", "In the weeks held out", detail)
        with box("card stack tight"):
            text("The fitted model is a study of its own", "quiet")
            study = visit.folder.name(saved.path / FITTED)
            ui.link("Find a plan with it", visit.address("plan", study=study))
            ui.link("Try what-ifs with it", visit.address("what-if", study=study))
    _forecast(visit, saved, fit, forecast, fit.warnings)


async def show_update(visit: Visit, saved: Saved) -> None:
    update = await asyncio.to_thread(saved.load)
    noun = pipeline.measure_noun(update.scenario, update.scenario.objective)
    with box("figures"):
        gain = update.gains[update.scenario.baseline]
        words = f"{wording.number(abs(gain.expected))} {'fewer' if gain.expected >= 0 else 'more'}"
        figure(f"{words} {noun}", "Expected against today's rule", wording.gain_range(gain))
        _error(update.fit)
        with box("card stack tight"):
            text("The revised plan", "quiet")
            ui.link("See the plan", visit.address("plan", result=saved.name))
            ui.link("Hand it over", visit.address("hand-over", result=saved.name))
    with card("What changed"):
        first = ["This is the first update. The next one will say what has changed."]
        described(update.changes.describe() if update.changes else first)
    _forecast(visit, saved, update.fit, update.forecast, update.warnings)


def _error(fit: FitResult) -> None:
    detail = "A good fit does not prove the model right"
    figure(f"{fit.error:.0%} off", "The model against the reports", detail)


def _forecast(
    visit: Visit, saved: Saved, fit: FitResult, forecast: ForecastResult | None, warnings: Any
) -> None:
    reports, ahead = fit.table, forecast.table if forecast else None
    largest_first = reports.groupby("region")["observed"].sum().sort_values(ascending=False)
    regions, names = largest_first.index.tolist(), reports["series"].unique().tolist()

    def options() -> charts.Options:
        return _chart(reports, ahead, series.value, region.value or regions[0])

    lead = "Nine reports in ten should fall within the bands. The forecast is by week."
    with card("The fit and the forecast", lead):
        with box("line"):
            region = field(ui.select(regions, label="Region", value=regions[0], with_input=True))
            series = field(ui.select(names, label="Series", value=names[0])).style("width: 150px")
            for file in (saved.path / "forecast.csv", saved.path / FORECAST / "forecast.csv"):
                if file.exists():
                    file_link("Download the forecast", visit.folder, file)
        drawn = charts.chart(options(), "Reports, the fitted model and its forecast", 340)
        for chooser in (region, series):
            chooser.on_value_change(lambda: charts.redraw(drawn, options()))
        for words in dict.fromkeys([*warnings, *(forecast.warnings if forecast else ())]):
            notice(words, "caution")
        for words in forecast.notes if forecast else ():
            notice(words)
        with folded("The estimates, and the fit in each region"):
            described(fit.describe())


def _chart(reports: pd.DataFrame, ahead: pd.DataFrame | None, series: str, region: str) -> Any:
    own = reports[(reports["series"] == series) & (reports["region"] == region)]
    # Reports by age are added up. So are the ends of their bands, which errs on the wide side.
    past = own.groupby(own["date"].astype(str), sort=False)[
        ["observed", "low", "fitted", "high"]
    ].sum()
    spans = {"Fitted": past[["low", "fitted", "high"]]}
    if ahead is not None:
        rows = ahead[(ahead["target"] == series) & (ahead["location"] == region)]
        weeks = rows.pivot_table("value", "target_end_date", "output_type_id")
        if len(weeks):
            spans["Forecast"] = weeks[list(_BAND)].rename(index=str)
    days = list(dict.fromkeys(day for span in spans.values() for day in span.index))

    def along(values: pd.Series) -> list[float | None]:
        return [None if pd.isna(value) else float(value) for value in values.reindex(days)]

    lines = {name: [along(span[end]) for end in span] for name, span in spans.items()}
    return charts.bands(days, along(past["observed"]), lines)
