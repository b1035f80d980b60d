"""Worker processes on this machine."""

import os
import signal
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Collection, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import loky
from loky.process_executor import TerminatedWorkerError

from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import log, stop_if_cancelled
from pipeline.tasks.execute import TaskFunction, pack, run_here, run_packed
from pipeline.tasks.threads import ONE_THREAD

_ATTEMPTS = 3
_IDLE_SECONDS = 300


class Local:
    """Workers start with the first tasks that need them, and serve later runners too."""

    def __init__(self, jobs: int | None) -> None:
        self.workers: int = jobs or loky.cpu_count()

    def run(
        self, function: TaskFunction, tasks: Mapping[str, object]
    ) -> Generator[tuple[str, bytes], None, None]:
        """Yield each task's key and record as it ends."""
        if self.workers == 1 or len(tasks) == 1:
            for key, task in tasks.items():
                yield key, run_here(function, task)
            return
        left = dict(tasks)
        crashes: Counter[str] = Counter()
        while left:
            running: dict[Future[bytes], str] = {}
            try:
                yield from self._run_in_pool(function, left, running)
            except TerminatedWorkerError as error:
                # The pool does not tell whose worker died, so all tasks in it are suspects.
                crashes.update(list(running.values()) or [""])
                if max(crashes.values()) >= _ATTEMPTS:
                    raise ComputationError(
                        f"A worker process died {_ATTEMPTS} times on the same work. "
                        "If memory ran out, use fewer jobs; finished work is saved."
                    ) from error
                log.warning("A worker process died; running its task again.")

    def close(self) -> None:
        """Idle workers end by themselves, or with this process."""

    def _run_in_pool(
        self, function: TaskFunction, left: dict[str, object], running: dict[Future[bytes], str]
    ) -> Iterator[tuple[str, bytes]]:
        pool = self._pool()
        waiting = deque(left)
        try:
            while waiting or running:
                # Enough that no worker idles, without a packed copy of every task in memory.
                while waiting and len(running) < 2 * self.workers:
                    key = waiting.popleft()
                    call = pack((function, left[key]))
                    with _interrupts_held():
                        running[pool.submit(run_packed, call)] = key
                # The timeout lets Ctrl-C through when another thread received the signal.
                done, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in sorted(done, key=lambda future: future.exception() is not None):
                    content, key = future.result(), running.pop(future)
                    del left[key]
                    yield key, content
                stop_if_cancelled()
        finally:
            if not all(future.done() for future in running):
                _kill(pool, running)

    def _pool(self) -> Any:
        # loky replaces a worker whose memory has grown, and loses nothing by it.
        warnings.filterwarnings("ignore", "A worker (stopped|was restarted) while", UserWarning)
        if os.name == "posix":
            # Its first start would undo _interrupts_held.
            resource_tracker.ensure_running()
        # Other arguments give new workers, which keeps them in step with our settings and folder.
        settings = {name: value for name, value in os.environ.items() if "VAXALLOC" in name}
        return loky.get_reusable_executor(
            max_workers=self.workers,
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=(os.getpid(), self.workers, Path.cwd()),
            env=ONE_THREAD | settings,
        )


def _kill(pool: Any, futures: Collection[Future[bytes]]) -> None:
    with _interrupts_held():
        # loky's own thread fails if it is stopped before it has passed on every task.
        for _ in range(200):
            if all(future.running() or future.done() for future in futures):
                break
            time.sleep(0.01)
        pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C. Workers started in here inherit the block, so they load undisturbed."""
    held: list[int] = []

    def deliver() -> None:
        if held:
            signal.raise_signal(signal.SIGINT)

    handler = signal.getsignal(signal.SIGINT)
    with ExitStack() as undo:
        if callable(handler) and threading.current_thread() is threading.main_thread():
            # The block below covers this thread alone, and any other may receive the signal.
            signal.signal(signal.SIGINT, lambda number, _: held.append(number))
            undo.callback(deliver)
            undo.callback(signal.signal, signal.SIGINT, handler)
        if os.name == "posix":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _start_worker(parent: int, *reasons_to_restart: object) -> None:
    # Ctrl-C reaches every process of the terminal; the parent answers for all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
