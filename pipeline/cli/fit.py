"""`vaxalloc fit`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import pipeline
from pipeline.cli import options
from pipeline.cli import sbml as sbml_model
from pipeline.cli.output import deliver
from pipeline.runtime.defaults import FIT_DRAWS, FIT_ROUNDS, SEED, EngineName


def command(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A TOML file, a bundled name, or a PEtab problem (.yaml)."
        ),
    ],
    data: options.Reports = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Use no report after this date, or day.")
    ] = None,
    holdout: Annotated[
        int | None,
        typer.Option(min=0, metavar="WEEKS", help="Leave the last weeks out, and forecast them."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write fitted.toml, its tables and figures here.")
    ] = Path("fitted"),
    starts: Annotated[
        int | None, typer.Option(min=0, help="Starts of the search.", show_default="by size")
    ] = None,
    rounds: Annotated[
        int | None,
        typer.Option(min=1, help="Rounds that a start may take.", show_default=str(FIT_ROUNDS)),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(min=2, help="Joint draws to write.", show_default=str(FIT_DRAWS))
    ] = None,
    settings: options.Settings = None,
    profile: Annotated[
        bool,
        typer.Option("--profile", help="For PEtab: intervals from profiles of the likelihood."),
    ] = False,
    engine: options.AnyEngine = "auto",
    seed: options.Seed = SEED,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a scenario to reported deaths, cases, admissions or beds; or a PEtab problem."""
    if sbml_model.is_petab_problem(scenario):
        others = {"data": data or None, "until": until, "holdout": holdout, "rounds": rounds}
        more = {"samples": samples, "set": settings or None}
        options.refuse_flags("a PEtab problem", {**others, **more})
        sbml_model.fit(
            scenario,
            out=out,
            as_json=as_json,
            starts=starts,
            engine=engine,
            profile=profile,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
        )
        return
    options.refuse_flags("a scenario", {"profile": profile or None})
    options.refuse_sbml_engine(engine)
    from pipeline.posing.fitted import load_to_fit

    loaded = load_to_fit(scenario, options.split_pairs("--set", settings))
    pipeline.FitResult.check_folder(out, [*loaded.inputs, *(data or ())])
    result = pipeline.fit(
        loaded,
        data or None,
        until=until,
        holdout=holdout or 0,
        starts=starts,
        rounds=rounds or FIT_ROUNDS,
        samples=samples or FIT_DRAWS,
        engine=cast(EngineName, engine),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    deliver(result, as_json, out)
