"""The process of one job: `python -m pipeline.app.worker FOLDER REQUEST`."""

import json
import logging
import os
import signal
import sys
import threading
import time
import traceback
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock

import pipeline
from pipeline.app.folder import Folder, write_whole
from pipeline.app.jobs import GRACE_SECONDS, JobRequest, JobStatus, status_file
from pipeline.app.tasks import run_task

_SECONDS_BETWEEN_REPORTS = 0.2


class _Reporter:
    """Shows the innermost activity that counts its steps, or else the innermost one."""

    def __init__(self, file: Path) -> None:
        self._file, self._written = file, 0.0
        self._open: dict[tuple[str, ...], pipeline.ProgressEvent] = {}

    def write(self, status: JobStatus) -> None:
        write_whole(self._file, json.dumps(asdict(status)).encode())

    def __call__(self, event: pipeline.ProgressEvent) -> None:
        if event.kind in ("message", "warning"):
            return
        self._open[*event.within, event.text] = event
        if event.kind in ("finished", "stopped"):
            del self._open[*event.within, event.text]
        too_soon = time.monotonic() < self._written + _SECONDS_BETWEEN_REPORTS
        if self._open and not (too_soon and event.kind == "advanced"):
            events = list(self._open.values())
            shown = ([each for each in events if each.total] or events)[-1]
            text = ": ".join([*shown.within[:1], shown.text])
            self.write(JobStatus("running", text, shown.done, shown.total))
            self._written = time.monotonic()


def _stop_when_input_ends(token: pipeline.CancelToken) -> None:
    os.read(sys.stdin.fileno(), 1)
    token.cancel()
    # Importing and compiling do not look at the token. Every file is written atomically.
    time.sleep(GRACE_SECONDS)
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGTERM)
    os._exit(1)


def main(folder: Folder, file: Path) -> None:
    token, reporter = pipeline.CancelToken(), _Reporter(status_file(file))
    threading.Thread(target=_stop_when_input_ends, args=(token,), daemon=True).start()
    logging.getLogger("vaxalloc").addHandler(logging.NullHandler())
    if hasattr(os, "nice"):
        os.nice(3)  # Pages come first.
    # The worker of a server that was just killed may still be stopping.
    with FileLock(file.with_suffix(".lock")):
        if not file.exists():
            return
        try:
            with pipeline.watch(reporter, cancel=token):
                run_task(folder, JobRequest.read(file))
            reporter.write(JobStatus("done", ""))
        except pipeline.CancelledError:
            return
        except pipeline.VaxallocError as error:
            reporter.write(JobStatus("failed", folder.shortened(str(error))))
        except Exception as error:
            traceback.print_exc()
            reporter.write(JobStatus("failed", f"Something unexpected went wrong: {error}"))
        file.unlink(missing_ok=True)


if __name__ == "__main__":
    main(Folder(Path(sys.argv[1])), Path(sys.argv[2]))
