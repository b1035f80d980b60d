"""Against a real `dask scheduler` and `dask worker` processes on loopback."""

import os
import shutil
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest

from pipeline.runtime.errors import CancelledError, ComputationError, InputError
from pipeline.runtime.progress import watch
from pipeline.tasks import cluster
from pipeline.tasks.runner import Runner
from tests.tasks.processes import PATIENCE, ROOT, Processes, checkpoints, finish, wait_until
from tests.tasks.work import (
    Draw,
    began,
    bits,
    draw,
    endless,
    expected,
    printed,
    processes_of,
    surroundings,
)

pytestmark = pytest.mark.usefixtures("cache")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """A scheduler without workers; each test brings its own."""
    with closing(Processes()) as started:
        yield started.scheduler(tmp_path_factory.mktemp("scheduler"))[1]


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", PATIENCE)


def test_results_errors_and_a_killed_worker(address, processes, tmp_path, patient):
    settings = {"OPENBLAS_NUM_THREADS": "2", "VAXALLOC_CACHE": str(tmp_path / "elsewhere")}
    workers = [processes.worker(tmp_path / name, address, 2, settings) for name in "ab"]
    pids = {worker.pid for worker in workers}
    with Runner(scheduler=address, store=tmp_path / "store") as runner:
        wait_until(lambda: runner.workers == 4, *workers)
        assert bits(runner.map(draw, map(Draw, range(300)))) == bits(expected(range(300)))
        for record in runner.map(surroundings, range(8)):
            assert record["pid"] in pids and record["threads"] == 1

        for kind in (InputError, ComputationError):
            with pytest.raises(kind, match=r"^Draw 400 failed\.$"):
                runner.map(draw, [Draw(400, failure=kind.__name__), Draw(401)])

        def kill_the_worker_of_a_running_task():
            try:
                (victim,) = wait_until(lambda: processes_of(tmp_path, 500))
                assert victim in pids
                os.kill(victim, signal.SIGKILL)
            finally:
                (tmp_path / "go").touch()

        seeds = range(500, 512)
        with ThreadPoolExecutor() as thread:
            killing = thread.submit(kill_the_worker_of_a_running_task)
            records = runner.map(draw, [Draw(s, str(tmp_path), held=s == 500) for s in seeds])
        killing.result()
        assert bits(records) == bits(expected(seeds))
        assert set(processes_of(tmp_path, 500)) == pids
    assert not (tmp_path / "elsewhere").exists()


def test_cancelling_frees_the_worker_in_the_middle_of_a_task(address, processes, tmp_path, patient):
    processes.worker(tmp_path / "worker", address)
    with (
        pytest.raises(CancelledError),
        watch(cancel=SimpleNamespace(is_set=lambda: began(tmp_path))),
    ):
        Runner(scheduler=address).map(endless, [Draw(seed, str(tmp_path)) for seed in range(3)])
    deadline = time.monotonic() + PATIENCE
    with watch(cancel=SimpleNamespace(is_set=lambda: time.monotonic() > deadline)):
        assert bits(Runner(scheduler=address).map(draw, [Draw(7)])) == bits(expected([7]))


def test_a_worker_with_other_source_is_refused(address, processes, tmp_path, patient):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT / "pipeline", copy / "pipeline")
    (copy / "pipeline" / "runtime" / "extra.py").write_text("SEED = 1\n")
    processes.worker(tmp_path / "worker", address, env={"PYTHONPATH": str(copy)})
    with pytest.raises(InputError, match=r"another version of vaxalloc \(source \w+ there, sou"):
        Runner(scheduler=address).map(draw, [Draw(0, str(tmp_path))])
    assert began(tmp_path) == []


def test_a_worker_without_vaxalloc_is_a_clear_error(address, processes, tmp_path, patient):
    (tmp_path / "pipeline.py").touch()
    processes.worker(tmp_path / "worker", address, env={"PYTHONPATH": str(tmp_path)})
    with pytest.raises(InputError, match="Install the same version of vaxalloc"):
        Runner(scheduler=address).map(draw, [Draw(0)])


def test_waiting_then_ctrl_c_then_a_lost_scheduler_then_resuming_locally(processes, tmp_path):
    def start(*scheduler):
        return processes.python("-m", "tests.tasks.work", tmp_path, 1, *scheduler)

    scheduler, address = processes.scheduler(tmp_path)
    run = start(address)
    assert "has no workers; waiting for one" in run.stderr.readline()
    processes.worker(tmp_path / "worker", address, threads=8)
    wait_until(lambda: len(checkpoints(tmp_path / "store")) == 3 and len(began(tmp_path)) == 6, run)
    os.killpg(run.pid, signal.SIGINT)
    status, _, err = finish(run)
    assert (status, err.count("\n")) == (130, 1) and err.startswith("Interrupted")

    run = start(address)
    assert "reused 3 of 6" in run.stderr.readline()
    wait_until(lambda: len(began(tmp_path)) == 9, run)
    scheduler.kill()
    status, _, err = finish(run)
    assert (status, err.count("\n")) == (1, 1)
    assert err.startswith(f"Lost the Dask scheduler at {address}. Finished work is saved")

    (tmp_path / "go").touch()
    resumed = (0, printed(expected(range(6))), "Resuming draws: reused 3 of 6 tasks.\n")
    assert finish(start()) == resumed


@pytest.mark.parametrize("listens", [False, True], ids=["closed port", "silent server"])
def test_an_unreachable_scheduler_is_a_clear_error(listens, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        # Bound throughout, so that no other test's server can take the port.
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"^Cannot reach a Dask scheduler at {address}"):
            Runner(scheduler=address).map(draw, [Draw(0)])


@pytest.mark.parametrize("text", ["", "8786", "tcp://", "127.0.0.1:99999", "a b:1"])
def test_a_malformed_address_is_refused_before_dask_is_loaded(text, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="not of the form tcp://HOST:PORT"):
        Runner(scheduler=text).map(draw, [])


def test_a_missing_extra_is_named(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster extra"):
        Runner(scheduler=address).map(draw, [])
