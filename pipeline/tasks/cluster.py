"""Workers of a Dask scheduler."""

import logging
import pickle
import re
import time
import warnings
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.progress import log, stop_if_cancelled, watch
from pipeline.tasks.execute import TaskFunction, pack, run_checked
from pipeline.tasks.versions import versions

CONNECT_SECONDS = 5
SILENCE_SECONDS = 60

_LEAST_QUEUED = 256
_ADDRESS = re.compile(r"([a-z]+://)?[^\s/]+:(?P<port>\d{1,5})/?")


@dataclass(frozen=True)
class _RunsWhenLoaded:
    """Travels as bytes that only a worker opens, so the scheduler needs nothing but Dask."""

    call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_while_wanted, (versions(), self.call)


class _Abandoned:
    """Set once nobody waits for the worker's current task. Dask cannot stop a running one."""

    def __init__(self) -> None:
        from distributed import get_worker

        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"


def _run_while_wanted(expected: dict[str, str], call: bytes) -> bytes:
    with watch(cancel=_Abandoned()):
        return run_checked(expected, call)


class Cluster:
    """A connection to a scheduler, which reruns the tasks of any worker that it loses."""

    def __init__(self, address: str) -> None:
        self._address = address = address.strip()
        match = _ADDRESS.fullmatch(address)
        if not (match and 0 < int(match["port"]) < 2**16):
            raise InputError.about(
                f"`scheduler` is {address!r}, which is not of the form tcp://HOST:PORT."
            )
        client_class = _client_class()
        self._has_said_waiting = False
        with ExitStack() as cleanup:
            # Dask logs pages of tracebacks for the failures that get one sentence here.
            for name in ("distributed", "distributed.client"):
                logger = logging.getLogger(name)
                cleanup.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
            try:
                self._client = client_class(
                    address.rstrip("/"), timeout=CONNECT_SECONDS, set_as_default=False
                )
            except Exception as error:
                cause = str(error).rstrip(".") or "no answer"
                raise InputError(
                    f"Cannot reach a Dask scheduler at {address}: {cause}. "
                    "Check the address, and that `dask scheduler` is running there."
                ) from error
            cleanup.callback(self._disconnect)
            self._cleanup = cleanup.pop_all()

    @property
    def workers(self) -> int:
        return max(1, self._threads())

    def run(
        self, function: TaskFunction, tasks: Mapping[str, object]
    ) -> Generator[tuple[str, bytes], None, None]:
        """Yield each task's key and record as it ends."""
        warnings.filterwarnings("ignore", "Sending large graph", UserWarning)
        pool = self._client.get_executor(pure=False)
        waiting = deque(tasks)
        running: dict[Future[bytes], str] = {}
        next_look = 0.0
        try:
            while waiting or running:
                if time.monotonic() >= next_look:
                    room = max(_LEAST_QUEUED, 2 * self._look_at_workers())
                    next_look = time.monotonic() + 1
                while waiting and len(running) < room:
                    key = waiting.popleft()
                    running[self._submit(pool, pack((function, tasks[key])))] = key
                done, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in sorted(done, key=_has_failed):
                    yield running.pop(future), self._result(future)
                stop_if_cancelled()
        finally:
            if running and self._client.status == "running":
                with suppress(Exception):
                    pool.shutdown(wait=False)

    def close(self) -> None:
        self._cleanup.close()

    def _disconnect(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)

    def _submit(self, pool: Any, call: bytes) -> Future[bytes]:
        try:
            return pool.submit(pickle.loads, pickle.dumps(_RunsWhenLoaded(call)))
        except Exception:
            self._threads()
            raise

    def _result(self, future: Future[bytes]) -> bytes:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise ComputationError(
                "Several Dask workers died on the same task. If they ran out of memory, "
                "raise their --memory-limit; finished work is saved."
            ) from error
        except ModuleNotFoundError as error:
            raise InputError(
                f"A Dask worker cannot run the task: {error}. "
                "Install the same version of vaxalloc there and restart it."
            ) from error
        except CancelledError as error:
            raise self._lost() from error
        except OSError:
            self._threads()
            raise

    def _look_at_workers(self) -> int:
        threads = self._threads()
        if not (threads or self._has_said_waiting):
            log.warning("The Dask scheduler at %s has no workers; waiting for one.", self._address)
        self._has_said_waiting = not threads
        return threads

    def _threads(self) -> int:
        """How many tasks the cluster runs at once. Raises if the scheduler is gone."""
        client = self._client
        if client.status != "running":
            raise self._lost()
        try:
            return sum(client.nthreads(callback_timeout=SILENCE_SECONDS).values())
        except Exception as error:
            raise self._lost() from error

    def _lost(self) -> ComputationError:
        return ComputationError(
            f"Lost the Dask scheduler at {self._address}. Finished work is saved: "
            "run the command again, with or without a scheduler, to resume."
        )


def _client_class() -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask. Install vaxalloc with its cluster extra: "
            "pip install '.[cluster]' in its source folder."
        ) from error

    class TimedClient(Client):
        def start(self, **options: Any) -> None:
            # Dask's timeout leaves out the handshake, which another kind of server never answers.
            super().start(callback_timeout=CONNECT_SECONDS + 3, **options)

    return TimedClient


def _has_failed(future: Future[bytes]) -> bool:
    return future.cancelled() or future.exception() is not None
