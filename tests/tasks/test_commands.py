"""Real commands, broken off and resumed, and on Dask, against an unbroken run in one process."""

import json
import os
import re
import signal

import psutil
import pytest

from pipeline.runtime.files import cache_folder
from pipeline.tasks import cluster
from pipeline.tasks.runner import Runner
from tests.tasks.processes import PATIENCE, checkpoints, finish, has_ended, wait_until

COMMANDS = {
    "optimize": "optimize huth --constraint none --starts 8 --gradients 5",
    "sweep": "sweep huth --vary mixing.cross_border=0.05,0.1 --constraint none --starts 2 "
    "--gradients 5",
    "simulate": "simulate huth --method tau --tau 0.25 --samples 256",
}

_unbroken = {}


def words(name, folder):
    out = ["--out", folder / "out"] if name == "optimize" else []
    return [*COMMANDS[name].split(), "--engine", "kernel", "--json", *out]


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """An empty folder of checkpoints, beside the compiled kernel that all tests share."""
    import pipeline.engines.kernel.jit  # noqa: F401 (it settles on its folder as it loads)

    kernel = cache_folder("kernel")
    kernel.mkdir(parents=True, exist_ok=True)
    monkeypatch.setenv("VAXALLOC_CACHE", str(tmp_path))
    cache_folder("kernel").symlink_to(kernel)
    return cache_folder("runs")


@pytest.fixture
def run(cli, runs, tmp_path):
    def run(name, *more):
        result = cli(*words(name, tmp_path), *more)
        assert result.status == 0, result.err
        return json.loads(result.out), result.err

    return run


@pytest.fixture
def unbroken(run):
    def unbroken(name):
        if name not in _unbroken:
            _unbroken[name] = run(name, "--jobs", 1)[0]
        return _unbroken[name]

    return unbroken


@pytest.mark.parametrize(
    ("name", "jobs", "stop", "other_input"),
    [
        ("optimize", 2, signal.SIGKILL, []),
        ("sweep", 1, signal.SIGINT, []),
        ("simulate", 1, signal.SIGKILL, ["--set", "disease.transmission_rate=0.31"]),
    ],
    ids=["optimize, kill -9", "sweep, Ctrl-C", "simulate, kill -9"],
)
def test_a_resumed_run_equals_an_unbroken_one(
    name, jobs, stop, other_input, run, unbroken, runs, processes, tmp_path
):
    expected = unbroken(name)
    broken = processes.python("-m", "pipeline", *words(name, tmp_path), "--jobs", jobs)
    wait_until(lambda: checkpoints(runs), broken)
    children = psutil.Process(broken.pid).children(recursive=True)
    (os.killpg if stop == signal.SIGINT else os.kill)(broken.pid, stop)
    status, out, err = finish(broken)
    assert (status, out) == (130 if stop == signal.SIGINT else -stop, "")
    if stop == signal.SIGINT:
        assert "Traceback" not in err and err.splitlines()[-1].startswith("Interrupted")
    wait_until(lambda: all(map(has_ended, children)))
    saved = checkpoints(runs)

    if other_input:
        other, err = run(name, "--jobs", 1, *other_input)
        assert other["total_deaths"] != expected["total_deaths"]
        assert "Resuming" not in err and checkpoints(runs) == saved

    resumed, err = run(name, "--jobs", 1)
    assert resumed == expected
    assert sum(map(int, re.findall(r"reused (\d+) of", err))) == len(saved)
    assert not checkpoints(runs)


def test_dask_equals_local(run, unbroken, processes, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", PATIENCE)
    expected = {name: unbroken(name) for name in ("optimize", "simulate")}
    _, address = processes.scheduler(tmp_path / "scheduler")
    workers = [processes.worker(tmp_path / name, address, threads=2) for name in "ab"]
    with Runner(scheduler=address) as runner:
        wait_until(lambda: runner.workers == 4, *workers)
    # Shows that the commands pass the option on.
    monkeypatch.delattr("pipeline.tasks.local.Local.run")
    assert {name: run(name, "--scheduler", address)[0] for name in expected} == expected
