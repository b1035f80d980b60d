"""Runs independent tasks on local cores or a cluster, saving each result as it ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from pipeline.runtime.errors import InputError
from pipeline.runtime.files import cache_folder
from pipeline.runtime.progress import activity, log, stop_if_cancelled
from pipeline.tasks.cluster import Cluster
from pipeline.tasks.execute import TaskFunction, inside_task, run_here
from pipeline.tasks.fingerprint import Fingerprints
from pipeline.tasks.local import Local
from pipeline.tasks.records import Record, decode
from pipeline.tasks.store import Store
from pipeline.tasks.versions import versions

__all__ = ["Record", "Runner"]

Task = TypeVar("Task")


class Runner:
    """Use one, in a `with` block, for all the work of a command.

    Results are kept in `store` until the block ends without an error, so the same command
    resumes after any failure. Blocks on one runner may nest; the outermost counts.
    A runner used inside a task runs its own tasks there and then, and saves nothing.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, store: Path | None = None
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError.about(f"`jobs` is {jobs}; it must be at least 1.")
        self._jobs = jobs
        self._scheduler = scheduler
        self._store = Store(cache_folder("runs") if store is None else Path(store))
        self._backend: Local | Cluster
        self._depth = 0

    def __enter__(self) -> Runner:
        stop_if_cancelled()
        if not self._depth:
            if inside_task.get():
                self._backend = Local(1)
            else:
                versions()  # now, while the files are still those that were imported
                self._store.prune()
                address = self._scheduler
                self._backend = Local(self._jobs) if address is None else Cluster(address)
        self._depth += 1
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._depth -= 1
        if self._depth:
            return
        self._backend.close()
        if error is None:
            self._store.discard_used()
        elif isinstance(error, KeyboardInterrupt) and not inside_task.get():
            saved = len(self._store.used)
            if saved:
                log.info("Interrupted with %s saved; the same command resumes.", _tasks(saved))
            else:
                log.info("Interrupted.")
        self._store.used.clear()

    @property
    def workers(self) -> int:
        """How many tasks run at once. Tasks cut to fit this resume only on as many workers."""
        with self:
            return self._backend.workers

    def map(
        self,
        function: Callable[[Task], Mapping[str, Any]],
        tasks: Iterable[Task],
        label: str = "tasks",
    ) -> list[Record]:
        """`function(task)` for each task, in order, with the same bits wherever it ran.

        `function` stands at the top level of a module and depends on nothing but its task,
        of which it gets a copy. It returns a flat dict of arrays, floats, ints, bools and strs.
        """
        if inside_task.get():
            return [decode(run_here(function, task)) for task in tasks]
        with self:
            tasks = list(tasks)
            fingerprints = Fingerprints()
            keys = [fingerprints.of((versions(), function, task)) for task in tasks]
            del fingerprints
            finished = self._finish(function, dict(zip(keys, tasks, strict=True)), label)
            # Equal tasks run once, but each gets arrays of its own.
            last_use = {key: index for index, key in enumerate(keys)}
            return [
                decode(finished.pop(key) if last_use[key] == index else finished[key])
                for index, key in enumerate(keys)
            ]

    def _finish(
        self, function: TaskFunction, tasks: Mapping[str, object], label: str
    ) -> dict[str, bytes]:
        ours = self._store.used & tasks.keys()
        finished = {key: saved for key in tasks if (saved := self._store.load(key)) is not None}
        if finished.keys() - ours:
            log.info("Resuming %s: reused %d of %s.", label, len(finished), _tasks(len(tasks)))
        left = {key: task for key, task in tasks.items() if key not in finished}
        if left:
            with (
                activity(label, len(tasks), len(finished)) as advance,
                closing(self._backend.run(function, left)) as results,
            ):
                for key, content in results:
                    self._store.save(key, content)
                    finished[key] = content
                    advance()
        return finished


def _tasks(count: int) -> str:
    return "1 task" if count == 1 else f"{count} tasks"
