"""`vaxalloc build`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli.output import print_blocks, print_json
from pipeline.runtime.defaults import SEED, ConstraintName
from pipeline.runtime.progress import log

if TYPE_CHECKING:
    from pipeline.model.outcome import Outcome


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(help="A TOML file or a bundled name.", show_default="every paper"),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path(),
    starts: options.Starts = None,
    samples: Annotated[
        int | None, typer.Option(min=0, help="Stochastic runs of each plan.", show_default="500")
    ] = None,
    gradients: options.Gradients = None,
    optimizer: options.Optimizer = "auto",
    constraint: Annotated[
        ConstraintName, typer.Option(help="That of the plan which the report recommends.")
    ] = "pareto",
    quick: Annotated[bool, typer.Option("--quick", help="Every output, from less work.")] = False,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Run the whole study: models, plans, figures and a report."""
    result = pipeline.run_build(
        scenario,
        out,
        starts=starts,
        samples=samples,
        gradients=gradients,
        optimizer=optimizer,
        constraint=constraint,
        quick=quick,
        engine=engine,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        overrides=options.split_pairs("--set", settings),
        on_plans=None if as_json else _print_headline,
    )
    log.info("Open %s", result.report)
    if as_json:
        print_json(result.summary)


def _print_headline(outcomes: dict[str, Outcome]) -> None:
    from pipeline.plots.labels import in_order, plan_label
    from pipeline.results.outcomes import outcome_table

    searched = (each.scenario for each in outcomes.values() if hasattr(each, "scenario"))
    titled = {plan_label(name): outcomes[name] for name in in_order(outcomes)}
    scenario = next(searched, None)
    guess = "At the scenario's own values; the report leads with what is expected."
    print_blocks(
        [guess if scenario and scenario.uncertainty else "", outcome_table(titled, scenario)]
    )
