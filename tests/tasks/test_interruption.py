import os
import signal

import psutil
import pytest

from tests.tasks.processes import checkpoints, finish, has_ended, wait_until
from tests.tasks.work import began, expected, printed

pytestmark = pytest.mark.usefixtures("cache")


def start(processes, folder, jobs):
    return processes.python("-m", "tests.tasks.work", folder, jobs)


def start_until_held(processes, folder, jobs):
    """Three tasks are saved, and those that are running would never end."""
    run = start(processes, folder, jobs)
    wait_until(lambda: len(checkpoints(folder / "store")) == 3, run)
    wait_until(lambda: len(began(folder)) == 3 + jobs, run)
    return run, psutil.Process(run.pid).children(recursive=True)


def assert_resumes(processes, folder):
    (folder / "go").touch()
    resumed = finish(start(processes, folder, jobs=1))
    assert resumed == (0, printed(expected(range(6))), "Resuming draws: reused 3 of 6 tasks.\n")
    assert [seed for seed in began(folder) if seed < 3] == [0, 1, 2]
    assert not checkpoints(folder / "store")


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_mid_task_with_one_line_and_resumes(jobs, processes, tmp_path):
    run, children = start_until_held(processes, tmp_path, jobs)
    os.killpg(run.pid, signal.SIGINT)
    assert finish(run) == (130, "", "Interrupted with 3 tasks saved; the same command resumes.\n")
    wait_until(lambda: all(map(has_ended, children)))
    assert_resumes(processes, tmp_path)


def test_ctrl_c_while_workers_load_shows_no_traceback(processes, tmp_path):
    run = start(processes, tmp_path, 2)

    def has_a_worker():
        children = psutil.Process(run.pid).children()
        return any("LokyProcess" in " ".join(child.cmdline()) for child in children)

    wait_until(has_a_worker, run)
    os.killpg(run.pid, signal.SIGINT)
    status, _, err = finish(run)
    assert (status, err.count("\n")) == (130, 1) and err.startswith("Interrupted")


def test_kill_9_takes_the_workers_along_and_resumes(processes, tmp_path):
    run, children = start_until_held(processes, tmp_path, jobs=2)
    assert len(children) >= 2
    run.kill()
    wait_until(lambda: all(map(has_ended, children)))
    assert_resumes(processes, tmp_path)


def test_two_identical_commands_at_once_both_succeed(processes, tmp_path):
    runs = [start(processes, tmp_path, 1) for _ in range(2)]
    wait_until(lambda: began(tmp_path).count(3) == 2, *runs)
    (tmp_path / "go").touch()
    assert [finish(run)[:2] for run in runs] == [(0, printed(expected(range(6))))] * 2
    assert not list((tmp_path / "store").iterdir())
