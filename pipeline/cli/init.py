"""`vaxalloc init`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(help="template (every option), huth, eu27 or kim.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copy.")],
) -> None:
    """Copy a bundled scenario to edit. No file is ever replaced."""
    from pipeline.scenario.examples import init

    print(f"Wrote {init(name, folder)}. Edit it, then try it with vaxalloc check.")
