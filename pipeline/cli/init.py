"""`vaxalloc init`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.options import AsJson
from pipeline.cli.output import print_json


def command(
    name: Annotated[str, typer.Argument(help="template (every option), huth, eu27 or kim.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
    as_json: AsJson = False,
) -> None:
    """Copy a bundled scenario to edit. No file is ever replaced."""
    from pipeline.scenario.examples import init

    written = init(name, folder)
    if as_json:
        print_json({"scenario": str(written)})
    else:
        print(f"Wrote {written}. Edit it, then try it with vaxalloc check.")
