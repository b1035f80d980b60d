"""`vaxalloc frontier`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import SEED, ConstraintName, FrontierOver


def command(
    scenario: options.ScenarioName,
    points: Annotated[int, typer.Option(help="Points on the curve, counting both ends.")] = 9,
    over: Annotated[FrontierOver, typer.Option(help="What grows along the curve.")] = "fairness",
    levels: Annotated[
        str | None,
        typer.Option(
            metavar="V1,V2,...", help="Budgets, or supplies in doses, in place of --points."
        ),
    ] = None,
    constraint: Annotated[
        ConstraintName | None, typer.Option(help="At each budget or supply.", show_default="none")
    ] = None,
    channel: options.Channel = "step",
    starts: options.Starts = None,
    gradients: options.Gradients = None,
    optimizer: options.Optimizer = "auto",
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Write frontier.csv and frontier.png here."),
    ] = Path("results"),
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Trace what fairness costs, or what each budget or supply buys."""
    loaded = pipeline.load_scenario(scenario, options.split_pairs("--set", settings))
    kind = pipeline.FrontierResult if over == "fairness" else pipeline.LevelsResult
    kind.check_folder(out, loaded.inputs)
    result = pipeline.frontier(
        loaded,
        over=over,
        levels=None if levels is None else levels.split(","),
        constraint=constraint,
        points=points,
        channel=channel,
        starts=starts,
        gradients=gradients,
        optimizer=optimizer,
        engine=engine,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    deliver(result, as_json, out)
    if isinstance(result, pipeline.LevelsResult):
        result.raise_failures()
