"""`vaxalloc forecast`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import FORECAST_WEEKS, SEED
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import refuse_overwrite
from pipeline.runtime.progress import log


def command(
    scenario: Annotated[str, typer.Argument(metavar="FITTED", help="The fitted.toml of a fit.")],
    weeks: Annotated[int, typer.Option(help="Weeks after the last report.")] = FORECAST_WEEKS,
    allocation: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="The plan that is followed.", show_default="the baseline"),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="CSV", help="Write the quantiles, for a forecast hub."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the quantiles and the fan chart here.")
    ] = None,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Forecast the next weeks' reports from a fitted scenario."""
    from pipeline.tables.writing import write_csv

    if output and output.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{output} would hold CSV text; end its name in .csv.")
    loaded = pipeline.load_scenario(scenario, options.split_pairs("--set", settings))
    if output:
        refuse_overwrite(output, [*loaded.inputs, allocation])
    if out:
        pipeline.ForecastResult.check_folder(out, [*loaded.inputs, allocation])
    result = pipeline.forecast(
        loaded,
        weeks,
        allocation=allocation,
        engine=engine,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    if output:
        write_csv(result.table, output)
        log.info("Wrote %s", output)
    deliver(result, as_json, out)
