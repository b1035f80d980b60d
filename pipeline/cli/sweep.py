"""`vaxalloc sweep`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import SEED
from pipeline.runtime.errors import InputError


def command(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2,...", help="A dotted key and its values. Once or twice."),
    ],
    constraint: options.Constraint = "pareto",
    channel: options.Channel = "step",
    starts: options.Starts = None,
    gradients: options.Gradients = None,
    optimizer: options.Optimizer = "auto",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write sweep.csv and sweep.png here.")
    ] = None,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Re-optimise at each value of one or two scenario keys."""
    if len(vary) > 2:
        raise InputError("A sweep varies one key or two; fix the others with --set.")
    pairs = [pair for each in vary for pair in options.split_pairs("--vary", [each]).items()]
    (key, values), (second_key, second_values) = pairs[0], pairs[1] if pairs[1:] else (None, None)
    loaded = pipeline.load_scenario(scenario, options.split_pairs("--set", settings))
    if out:
        pipeline.SweepResult.check_folder(out, loaded.inputs)
    result = pipeline.sweep(
        loaded,
        key,
        values,
        second_key=second_key,
        second_values=second_values,
        constraint=constraint,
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
    result.raise_failures()
