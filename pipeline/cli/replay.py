"""`vaxalloc replay`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import REPLAY_DAYS, REPLAY_DRAWS, SEED
from pipeline.runtime.errors import InputError


def command(
    scenario: options.ScenarioName,
    start: Annotated[
        str, typer.Option("--from", metavar="DATE", help="The date, or day, of the first plan.")
    ],
    every: Annotated[float, typer.Option(metavar="DAYS", help="Days between plans.")] = REPLAY_DAYS,
    data: options.Reports = None,
    constraint: options.Constraint = "pareto",
    samples: options.Futures = REPLAY_DRAWS,
    gradients: options.Gradients = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the table and the figure here.")
    ] = None,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Plan from past reports as they arrived, and score the plans in hindsight."""
    if engine not in ("auto", "kernel"):
        options.refuse_flags("replay, which runs on the kernel", {"engine": engine})
    if out:
        pipeline.ReplayResult.check_folder(out, data or ())
    try:
        result = pipeline.replay(
            scenario,
            start,
            every,
            data=data or None,
            constraint=constraint,
            samples=samples,
            gradients=gradients,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            overrides=options.split_pairs("--set", settings),
        )
    except InputError as error:
        if error.argument != "start":
            raise
        raise InputError(error.worded(lambda *_: "--from")) from error  # a word that Python keeps
    deliver(result, as_json, out)
