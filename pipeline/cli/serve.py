"""`vaxalloc serve`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The folder of studies; made if need be.")
    ] = Path(),
    port: Annotated[
        int | None, typer.Option(help="By default 8421, or any free one if that is taken.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open the browser app on a folder: from your own tables to a plan, without a terminal."""
    from pipeline.app.server import serve

    serve(folder, port=port, browser=not no_browser)
