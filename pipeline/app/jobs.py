"""Long work, each job in a process of its own.

A job is a file in a hidden folder. It stays there until the job ends, so a job that a crash or a
restart cut short is started again, and goes on from the library's checkpoints.
"""

import json
import os
import subprocess
import sys
import threading
import time
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import pipeline
from pipeline.app.folder import Folder, write_whole

JOBS_FOLDER = ".vaxalloc-jobs"
# A worker that has not stopped by itself so many seconds after it was told to is ended.
GRACE_SECONDS = 0.7


@dataclass(frozen=True)
class JobRequest:
    """Paths are from the app's folder. `study` is the one on whose pages the job is shown."""

    task: str
    title: str
    study: str
    scenario: str
    out: str
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, file: Path) -> Self:
        return cls(**json.loads(file.read_bytes()))


@dataclass(frozen=True)
class JobStatus:
    """`state` is "running", "done", "failed" or "cancelled"."""

    state: str = "running"
    text: str = "Starting"
    done: int | None = None
    total: int | None = None


def status_file(request_file: Path) -> Path:
    return request_file.with_suffix(".status")


class BackgroundJob:
    def __init__(self, folder: Folder, file: Path) -> None:
        self.file, self.request, self.began = file, JobRequest.read(file), time.monotonic()
        self._cancelled = False
        self._last: JobStatus | None = None
        # With -P, no file in the working folder can pass for one of Python's modules.
        paths = [str(Path(pipeline.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeline.app.worker", str(folder.root), str(file)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,
        )

    @property
    def status(self) -> JobStatus:
        if self._last:
            return self._last
        has_ended, status = self._process.poll() is not None, JobStatus()
        with suppress(OSError, ValueError, TypeError):
            status = JobStatus(**json.loads(status_file(self.file).read_bytes()))
        if not has_ended:
            text = "Stopping" if self._cancelled else status.text
            return JobStatus("running", text, status.done, status.total)
        if status.state == "running" and self._cancelled:
            status = JobStatus("cancelled", "Its finished steps are kept for the next time.")
        elif status.state == "running":
            status = JobStatus("failed", "Its process ended early, perhaps for lack of memory.")
        self._last = status
        self._close_input()
        for file in self.file.parent.glob(f"{self.file.stem}.*"):
            file.unlink(missing_ok=True)
        return status

    def cancel(self) -> None:
        self._cancelled = True
        self.file.unlink(missing_ok=True)  # so that no restart brings it back
        self._close_input()
        last_resort = threading.Timer(3 * GRACE_SECONDS, self._process.kill)
        last_resort.daemon = True
        last_resort.start()

    def _close_input(self) -> None:
        """The worker stops when its input ends, which it also does if the server is killed."""
        if self._process.stdin:
            self._process.stdin.close()


class Jobs:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._jobs: list[BackgroundJob] = []

    def resume(self) -> None:
        for file in sorted(self._folder.tree(JOBS_FOLDER).glob("*.json")):
            with suppress(OSError, ValueError, TypeError):
                self._jobs.append(BackgroundJob(self._folder, file))

    def start(self, request: JobRequest) -> BackgroundJob:
        for job in self.of(request.study):
            if job.status.state != "running":
                self.dismiss(job)
            elif job.request.task == request.task:
                raise pipeline.InputError(f"{job.request.title} already. Wait, or cancel it.")
        file = self._folder.path(JOBS_FOLDER) / f"{uuid.uuid4().hex}.json"
        write_whole(file, json.dumps(asdict(request)).encode())
        self._jobs.append(BackgroundJob(self._folder, file))
        return self._jobs[-1]

    def of(self, study: str) -> list[BackgroundJob]:
        return [job for job in self._jobs if job.request.study == study]

    def dismiss(self, job: BackgroundJob) -> None:
        self._jobs = [each for each in self._jobs if each is not job]
