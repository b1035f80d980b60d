"""`vaxalloc init`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.options import AsJson
from pipeline.cli.output import print_json


def command(
    name: Annotated[str, typer.Argument(help="A bundled name, such as template; or an SBML file.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
    as_json: AsJson = False,
) -> None:
    """Copy a bundled scenario to edit, or write one around SBML. No file is ever replaced."""
    from pipeline.studies.init import init

    written = init(name, folder)
    if as_json:
        print_json({"scenario": str(written)})
    else:
        print(f"Wrote {written}. Edit it, then try it with vaxalloc check.")
