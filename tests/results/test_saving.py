"""A result's files change together or not at all."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pipeline
from pipeline.runtime.draft import MANIFEST, latest, remove, settled, together
from pipeline.runtime.files import write_text
from pipeline.runtime.rewriting import same_text, write_if_changed

OLD = {"a.csv": "old", "sub/b.csv": "old", "stale.csv": "old", MANIFEST: "old", "mine": "mine"}
NEW = {"a.csv": "new", "sub/b.csv": "new", "c.csv": "new", MANIFEST: "new", "mine": "mine"}
MOVES = 8  # four files leave, and four arrive
on_posix = pytest.mark.skipif(os.name != "posix", reason="It needs locks, signals or limits.")


def content(folder, hidden=True):
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    shown = (name for name in files if hidden or not name.parts[0].startswith("."))
    return {name.as_posix(): (folder / name).read_text("latin-1") for name in shown}


def fill(folder):
    for name, text in OLD.items():
        write_text(folder / name, text)
    return folder


def replace_all(folder):
    with together(folder):
        remove(folder / "a.csv")
        remove(folder / "stale.csv")
        for name in NEW.keys() - {"mine"}:
            write_text(folder / name, "new")


def failing_move(number, fail):
    calls, move = itertools.count(), shutil.move
    return lambda *ends: fail() if next(calls) == number else move(*ends)


@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("number", range(MOVES))
def test_a_failure_at_any_move_leaves_the_old_files(number, error, tmp_path, monkeypatch):
    def fail():
        raise error

    monkeypatch.setattr(shutil, "move", failing_move(number, fail))
    with pytest.raises((pipeline.ComputationError, KeyboardInterrupt)):
        replace_all(fill(tmp_path))
    assert content(tmp_path) == OLD


KILLED = """
import itertools, os, shutil, sys
from pathlib import Path
from tests.results.test_saving import MOVES, failing_move, replace_all
for number in range(MOVES):
    if not (child := os.fork()):
        shutil.move = failing_move(number, lambda: os.kill(os.getpid(), 9))
        replace_all(Path(sys.argv[1], str(number)))
        os._exit(0)
    print(os.waitpid(child, 0)[1])
"""


@on_posix
def test_a_kill_at_any_move_mixes_nothing_and_the_next_visitor_finishes(tmp_path):
    folders = [fill(tmp_path / str(number)) for number in range(MOVES)]
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", KILLED, tmp_path], cwd=root, capture_output=True)
    assert run.stdout.split() == [b"%d" % signal.SIGKILL] * MOVES, run.stderr
    for folder in folders:
        seen = content(folder, hidden=False)
        assert seen.items() <= OLD.items() or seen.items() <= NEW.items()
        assert MANIFEST not in seen or seen in (OLD, NEW)
        with settled(folder):
            assert content(folder) == NEW


@on_posix
def test_an_unfinished_draft_is_dropped_only_once_its_owner_has_gone(tmp_path):
    with together(fill(tmp_path / "out")) as draft:
        write_text(tmp_path / "out" / "a.csv", "new")
        shutil.copytree(draft.hidden, abandoned := draft.hidden.with_suffix(".copy"))
        with settled(tmp_path / "out"):
            assert draft.hidden.exists() and not abandoned.exists()
    assert content(tmp_path / "out") == OLD | {"a.csv": "new"}


def test_a_removed_file_is_written_again_even_if_it_is_the_same(tmp_path):
    with together(fill(tmp_path)):
        remove(tmp_path / "a.csv")
        assert not latest(tmp_path / "a.csv").exists()
        write_if_changed(tmp_path / "a.csv", b"old", same_text)
    assert content(tmp_path) == OLD


@on_posix
def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path):
    import resource

    first, second = (
        pipeline.simulate("huth", engine="kernel", jobs=1, overrides={"days": days})
        for days in (56, 84)
    )
    first.save(tmp_path)
    before, limits = content(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    # As `ulimit -f 3`: room for result.json, but not for the table.
    resource.setrlimit(resource.RLIMIT_FSIZE, (3072, limits[1]))
    try:
        with pytest.raises(pipeline.ComputationError, match=r"table\.csv: File too large"):
            second.save(tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert content(tmp_path) == before


def test_a_cancelled_build_leaves_no_trace(tmp_path):
    token = pipeline.CancelToken()
    options = {"starts": 1, "engine": "kernel", "jobs": 1, "overrides": {"days": 28}}
    stop = pipeline.watch(lambda event: event.text == "starts" and token.cancel(), token)
    with pytest.raises(pipeline.CancelledError), stop:
        pipeline.run_build("huth", tmp_path / "new" / "study", **options)
    assert not list(tmp_path.iterdir())
