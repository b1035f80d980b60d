"""`vaxalloc update`."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import FIT_ROUNDS, SEED, UPDATE_DRAWS


def command(
    scenario: options.ScenarioName,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Each update is kept in DIR/YYYY-MM-DD.")
    ],
    until: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="The update's date; no later report is used.",
            show_default="the last report's",
        ),
    ] = None,
    data: options.Reports = None,
    constraint: options.Constraint = "pareto",
    samples: options.Futures = UPDATE_DRAWS,
    rounds: Annotated[
        int, typer.Option(min=1, help="Rounds that a start of the fit may take.")
    ] = FIT_ROUNDS,
    gradients: options.Gradients = None,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit to the new reports, revise the plan in force, and say what changed."""
    if engine not in ("auto", "kernel"):
        options.refuse_flags("update, which runs on the kernel", {"engine": engine})
    result = pipeline.update(
        scenario,
        out,
        until=until,
        data=data or None,
        constraint=constraint,
        samples=samples,
        rounds=rounds,
        gradients=gradients,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        overrides=options.split_pairs("--set", settings),
    )
    deliver(result, as_json)
