"""Results on standard output, and progress on standard error."""

import json
import shutil
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pipeline.runtime.display import Block, as_text
from pipeline.runtime.progress import ProgressEvent, log

if TYPE_CHECKING:
    from pathlib import Path

    from rich.progress import Progress, TaskID

    from pipeline.results.base import Result


class ProgressBars:
    """The terminal's listener: a bar for each running activity that counts its steps."""

    def __init__(self) -> None:
        self._display: Progress
        self._bars: list[TaskID] = []

    def __call__(self, event: ProgressEvent) -> None:
        if event.total is None:
            return
        if event.kind == "started":
            self._open(event.text, event.total)
        if event.kind in ("started", "advanced"):
            self._display.update(self._bars[-1], completed=event.done)
        elif self._bars:
            self._display.remove_task(self._bars.pop())
            if not self._bars:
                self._display.stop()

    def _open(self, title: str, total: int) -> None:
        from rich import console, markup, progress

        if not self._bars:
            terminal = console.Console(stderr=True)
            self._display = progress.Progress(
                console=terminal, transient=True, redirect_stdout=False
            )
        self._bars.append(self._display.add_task(markup.escape(f"  {title}"), total=total))
        self._display.start()


def deliver(result: "Result", as_json: bool, out: "Path | None" = None) -> None:
    """How every study's command ends: the result saves itself in `out`, and is printed."""
    if out is not None:
        log.info("Wrote %s in %s", ", ".join(path.name for path in result.save(out)), out)
    if as_json:
        print_json(result.to_json())
    else:
        print_blocks(result.describe())


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_blocks(blocks: Iterable[Block]) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    print(as_text(blocks, width), flush=True)
