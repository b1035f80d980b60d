"""The list of commands, and how their failures become exit statuses."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from pipeline.cli import (
    backtest,
    build,
    check,
    compare,
    export,
    fit,
    forecast,
    frontier,
    init,
    optimize,
    replay,
    serve,
    simulate,
    sweep,
    update,
)
from pipeline.cli.output import ProgressBars
from pipeline.cli.papers import coverage, reach, stockpile
from pipeline.runtime.errors import InputError, VaxallocError
from pipeline.runtime.progress import logger, watch

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _root(
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    """Decide who gets scarce vaccine, and when."""


app.command("build")(build.command)
app.command("serve")(serve.command)
app.command("simulate")(simulate.command)
app.command("compare")(compare.command)
app.command("optimize")(optimize.command)
app.command("sweep")(sweep.command)
app.command("frontier")(frontier.command)
app.command("fit")(fit.command)
app.command("forecast")(forecast.command)
app.command("update")(update.command)
app.command("replay")(replay.command)
app.command("backtest")(backtest.command)
app.command("init")(init.command)
app.command("check")(check.command)
app.command("export")(export.command)
app.command("stockpile")(stockpile.command)
app.command("coverage")(coverage.command)
app.command("reach")(reach.command)


def _as_flag(argument: str, value: str | None) -> str:
    """The command line's words for an argument of a Python function."""
    flag = "--set" if argument == "overrides" else f"--{argument.replace('_', '-')}"
    return flag if value is None else f"{flag} {value}"


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def _collect_garbage_seldom() -> None:
    """Imports and networks make many lasting objects, and going through them again and again, and
    once more at the exit, takes a fifth of a short command. So a short one never collects."""
    gc.set_threshold(750_000)
    if _collect_oftener not in gc.callbacks:
        gc.callbacks.append(_collect_oftener)
    atexit.register(gc.freeze)


def _collect_oftener(*_: object) -> None:
    """Figures are large cycles, which must not pile up in a long command."""
    gc.set_threshold(50_000)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 2 for bad input, 1 for a failed computation."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A region's name must not crash a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    _collect_garbage_seldom()
    # OpenBLAS's threads would each spin for a tenth of a second before they first sleep.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    # Pydantic would read every installed package's metadata, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
    logger.handlers, logger.propagate = [_StderrHandler()], False
    logger.setLevel(logging.INFO)
    try:
        with watch(ProgressBars() if sys.stderr.isatty() else None):
            # --debug is taken out here so that it may stand anywhere.
            app([word for word in words if word != "--debug"], prog_name="vaxalloc")
    except Exception as error:
        if "--debug" in words:
            raise
        if isinstance(error, VaxallocError):
            print(error.worded(_as_flag), file=sys.stderr)
        else:
            print(f"{type(error).__name__}: {error} (--debug shows where)", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
