"""`vaxalloc export`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.options import AsJson, Settings, split_pairs
from pipeline.cli.output import print_json
from pipeline.runtime.defaults import Form


def command(
    scenario: Annotated[
        str, typer.Argument(help="A scenario file, or the name of a bundled scenario or model.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help=".xml for SBML, .omex for a COMBINE archive."
        ),
    ],
    allocation: Annotated[
        str | None, typer.Option(metavar="CSV", help="The plan.", show_default="the baseline")
    ] = None,
    form: Annotated[Form, typer.Option(help="How infections are written.")] = "aggregated",
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a model, with a plan in it, for other simulators."""
    from pipeline.studies.export import export

    overrides = split_pairs("--set", settings)
    written = export(scenario, output, allocation=allocation, form=form, overrides=overrides)
    if as_json:
        print_json({"file": str(written)})
    else:
        print(f"Wrote {written}")
