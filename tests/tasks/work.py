"""Task functions, and a small command that runs them: `python -m tests.tasks.work FOLDER ...`."""

import logging
import os
import signal
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pipeline.runtime import errors
from pipeline.runtime.progress import stop_if_cancelled
from pipeline.tasks.records import encode
from pipeline.tasks.runner import Runner


@dataclass(frozen=True)
class Draw:
    """Leaves a mark in `folder` as it begins. A `held` one then waits for the file `go`."""

    seed: int
    folder: str = field(default="", compare=False)
    held: bool = field(default=False, compare=False)
    failure: str = field(default="", compare=False)


def draw(task):
    if task.folder:
        Path(task.folder, f"began-{task.seed}-{os.getpid()}-{time.monotonic_ns()}").touch()
    while task.held and not Path(task.folder, "go").exists():
        time.sleep(0.02)
    if task.failure == "die" or (task.failure == "die once" and began(task.folder).count(0) == 1):
        os.kill(os.getpid(), signal.SIGKILL)
    if task.failure.endswith("Error"):
        raise getattr(errors, task.failure)(f"Draw {task.seed} failed.")
    matrix = np.random.default_rng(task.seed).normal(size=(150, 150))
    product = matrix @ matrix.T
    return {"row": product[:, 0], "sum": product.sum(), "seed": task.seed, "ok": np.True_, "é": "ß"}


def endless(task):
    """Like a long start, it ends only if it is cancelled."""
    draw(task)
    while True:
        stop_if_cancelled()
        time.sleep(0.02)


def began(folder):
    """The seed of each task that has begun, as often as it has."""
    return sorted(int(mark.name.split("-")[1]) for mark in Path(folder).glob("began-*"))


def processes_of(folder, seed):
    return [int(mark.name.split("-")[2]) for mark in Path(folder).glob(f"began-{seed}-*")]


def bits(records):
    """Types and bytes, read without the code under test."""
    return [
        [(name, type(value), np.shape(value), np.array(value).tobytes()) for name, value in pairs]
        for pairs in map(dict.items, records)
    ]


def expected(seeds):
    with Runner(jobs=1) as runner:
        return runner.map(draw, [Draw(seed) for seed in seeds])


def printed(records):
    return "".join(encode(record).hex() + "\n" for record in records)


def surroundings(task):
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_info

    threads = max(library["num_threads"] for library in threadpool_info())
    return {"pid": os.getpid(), "threads": threads, "cache": os.environ["VAXALLOC_CACHE"]}


def main(folder, jobs, scheduler=None):
    """Six draws, of which the last three are held."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("vaxalloc").setLevel(logging.INFO)
    tasks = [Draw(seed, folder, held=seed >= 3) for seed in range(6)]
    try:
        with Runner(int(jobs), scheduler, Path(folder, "store")) as runner:
            print(printed(runner.map(draw, tasks, "draws")), end="")
    except KeyboardInterrupt:
        sys.exit(130)
    except errors.VaxallocError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    from tests.tasks import work

    work.main(*sys.argv[1:])
