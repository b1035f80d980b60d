"""`vaxalloc check`."""

from dataclasses import asdict
from typing import Annotated

import typer

from pipeline.cli.options import AsJson, Settings, split_pairs
from pipeline.cli.output import print_json


def command(
    file: Annotated[str, typer.Argument(help="A scenario, a bundled name, SBML or an archive.")],
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """List all of a file's problems, or say what it describes."""
    from pipeline.studies.check import check

    checked = check(file, split_pairs("--set", settings))
    if as_json:
        print_json(asdict(checked))
    else:
        print("\n  ".join([f"{file} is valid.", *checked.summary]))
