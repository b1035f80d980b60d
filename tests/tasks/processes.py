"""Real processes for tests. Tests wait for events, never for a length of time."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
PATIENCE = 120

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition, *processes):
    """Fails early if one of `processes` ends first."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        for process in processes:
            assert process.poll() is None or condition(), process.communicate()
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def checkpoints(folder):
    return sorted(Path(folder).glob("[!.]*.checkpoint"))


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    return process.returncode, out, err


class Processes:
    """Starts Python in a process group of its own, as a shell does, and leaves none behind."""

    def __init__(self):
        self._started = []

    def python(self, *words, cwd=ROOT, env=None, output=subprocess.PIPE):
        # A shell that runs the tests in the background would hand on an ignored Ctrl-C.
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            process = subprocess.Popen(
                [sys.executable, *map(str, words)],
                cwd=cwd,
                env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                text=True,
                start_new_session=True,
            )
        finally:
            signal.signal(signal.SIGINT, handler)
        self._started.append(process)
        return process

    def scheduler(self, folder):
        """A Dask scheduler and its address. It cannot import vaxalloc's tests."""
        card = folder / "scheduler.json"
        options = ["--port", 0, "--scheduler-file", card]
        process = self._dask(folder, "scheduler", *options, env={"PYTHONPATH": ""})

        def address():
            with suppress(OSError, ValueError):
                return json.loads(card.read_text())["address"]

        return process, wait_until(address, process)

    def worker(self, folder, address, threads=1, env=None):
        options = ["--nthreads", threads, "--no-nanny", "--local-directory", folder]
        return self._dask(folder, "worker", address, *options, env=env)

    def close(self):
        for process in self._started:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.communicate()

    def _dask(self, folder, *words, env):
        folder.mkdir(exist_ok=True)
        with (folder / f"{words[0]}.log").open("a") as log:
            return self.python("-m", "dask", *words, *_LOOPBACK, cwd=folder, env=env, output=log)
