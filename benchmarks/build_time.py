"""Processor time of the default `python -m pipeline.build`, against another checkout's.

    python benchmarks/build_time.py RELEASE    # a checkout of release 145c474
    python benchmarks/build_time.py            # this checkout alone, stage by stage

A quick build first fills the caches of compiled code. The release then runs once while this
checkout runs twice, taking turns on one core, so that other load on the host slows both alike.
"""

import logging
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import processor_time, verdict


def build(checkout, *words):
    """Processor seconds, and the files written."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(Path(checkout).resolve())}
        seconds = processor_time("pipeline.build", *words, cwd=folder, env=environment)[0]
        return seconds, {path.relative_to(folder) for path in Path(folder).rglob("*.*")}


def side_by_side(release, ours):
    for checkout in release, ours:
        build(checkout, "--quick")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with ThreadPoolExecutor() as background:
        theirs = background.submit(build, release)
        (first, files), (second, _) = build(ours), build(ours)
        return theirs.result(), ((first + second) / 2, files)


class Stages(logging.Handler):
    """Prints each message with the processor time so far."""

    def emit(self, record):
        print(f"{time.process_time():7.1f} s  {record.getMessage()[:90]}", flush=True)


def main():
    if len(sys.argv) < 2:
        import pipeline

        log = logging.getLogger("vaxalloc")
        log.addHandler(Stages())
        log.setLevel(logging.INFO)
        with tempfile.TemporaryDirectory() as folder:
            pipeline.run_build(out=folder, jobs=1)
        return 0
    (before, theirs), (now, ours) = side_by_side(sys.argv[1], Path(__file__).parents[1])
    value = f"{now:.0f} s / {before:.0f} s = {now / before:.2f}"
    quick = verdict("Processor time", value, "0.5", now <= before / 2)
    missing = sorted(map(str, theirs - ours))
    return int(
        not (verdict("Files no longer written", str(missing), "none", not missing) and quick)
    )


if __name__ == "__main__":
    sys.exit(main())
