"""Progress and warnings. They go to the `vaxalloc` logger, which the command line shows."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("vaxalloc")


@contextmanager
def stage(title: str) -> Iterator[None]:
    """Announce a stage of work, and how long it took."""
    log.info("%s", title)
    began = time.perf_counter()
    yield
    log.info("  done in %.1f s", time.perf_counter() - began)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each of `total` steps. Draws only on a terminal."""
    if not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield lambda: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        bar = bars.add_task(escape(f"  {label}"), total=total)
        yield lambda: bars.advance(bar)
