"""Options that several commands share."""

from collections.abc import Mapping
from typing import Annotated

import typer

from pipeline.runtime.defaults import (
    ChannelName,
    ConstraintName,
    EngineName,
    OptimizerName,
    SbmlEngineName,
)
from pipeline.runtime.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Cores to use.", show_default="all")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]
Engine = Annotated[EngineName, typer.Option(help="What integrates the model.")]
AnyEngine = Annotated[
    SbmlEngineName, typer.Option(help="What integrates the model. roadrunner is for SBML only.")
]
ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled name: huth, eu27.")
]
ScenarioOrModel = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A TOML file, a bundled name, an SBML file or a COMBINE archive."
    ),
]
CONSTRAINT_HELP = (
    "pareto: no region has more deaths than under the baseline. "
    "even: every region gets the largest equal share of the gain."
)
OPTIMIZER_HELP = "slp: linear programs in doses. lbfgsb: pyPESTO's L-BFGS-B. auto: by size."
Constraint = Annotated[ConstraintName, typer.Option(help=CONSTRAINT_HELP)]
Optimizer = Annotated[OptimizerName, typer.Option(help=OPTIMIZER_HELP)]
Channel = Annotated[ChannelName, typer.Option(help="Shares fixed in each period, or smooth.")]
Starts = Annotated[
    int | None, typer.Option(min=1, help="Starts of each search.", show_default="by size")
]
Gradients = Annotated[
    int | None, typer.Option(min=1, help="Gradients that a start may take.", show_default="by size")
]
Reports = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE",
        help="Reports: a plain table, or a JHU, OWID, ECDC or WHO file. Repeatable.",
        show_default="fit.data",
    ),
]
Futures = Annotated[int, typer.Option(min=2, help="Futures that each fit draws.")]
Until = Annotated[float | None, typer.Option(metavar="T", help="SBML only: the time to stop at.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a scenario value by dotted key, or an SBML parameter by id. Repeatable.",
    ),
]


def split_pairs(flag: str, pairs: list[str] | None) -> dict[str, str]:
    """Split each KEY=VALUE; values stay text for the reader of the key to interpret."""
    found = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise InputError(f"{flag} {pair!r} is not of the form KEY=VALUE.")
        found[key.strip()] = value.strip()
    return found


def refuse_flags(target: str, flags: Mapping[str, object]) -> None:
    """Stop if any of these flags was given, rather than ignore it."""
    if given := [
        "--" + name.replace("_", "-") for name, value in flags.items() if value is not None
    ]:
        raise InputError(f"{', '.join(given)} cannot be used with {target}.")


def refuse_sbml_engine(engine: str) -> None:
    if engine == "roadrunner":
        raise InputError("--engine roadrunner runs SBML files; export the scenario first.")
