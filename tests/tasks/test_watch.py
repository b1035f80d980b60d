"""Following a study, and stopping it."""

import io
import sys
import threading
from pathlib import Path

import pytest

import pipeline
from pipeline.cli.output import ProgressBars
from pipeline.optimizer.problem import Progress
from pipeline.runtime.progress import activity, log
from pipeline.tasks.programs import run_program
from pipeline.tasks.runner import Runner
from tests.tasks.processes import checkpoints, wait_until
from tests.tasks.work import Draw, began, draw

pytestmark = pytest.mark.usefixtures("cache")


class Once:
    """A token that is set as soon as `condition` holds."""

    def __init__(self, condition):
        self.is_set = condition


def test_events_count_the_tasks_and_carry_messages_whatever_the_loggers_level(tmp_path):
    events = []
    with pipeline.watch(events.append), activity("study"):
        log.info("  %d%% sure", 5)
        Runner(1, store=tmp_path).map(draw, [Draw(0), Draw(1)], "draws")
        log.warning("100% sure")
    log.info("unheard")
    inside = ("study",)
    assert [(e.kind, e.text, e.done, e.total, e.within) for e in events] == [
        ("started", "study", None, None, ()),
        ("message", "5% sure", None, None, inside),
        ("started", "draws", 0, 2, inside),
        ("advanced", "draws", 1, 2, inside),
        ("advanced", "draws", 2, 2, inside),
        ("finished", "draws", 2, 2, inside),
        ("warning", "100% sure", None, None, inside),
        ("finished", "study", None, None, ()),
    ]


@pytest.mark.parametrize("kind", [pipeline.CancelToken, threading.Event])
def test_a_cancelled_run_resumes_where_it_was(kind, tmp_path):
    token, events = kind(), []
    tasks = [Draw(seed, str(tmp_path)) for seed in range(4)]
    stop = pipeline.watch(lambda event: event.done == 2 and token.set(), cancel=token)
    with pytest.raises(pipeline.CancelledError), stop, pipeline.watch(events.append):
        Runner(1, store=tmp_path / "store").map(draw, tasks)
    assert events[-1].kind == "stopped" and len(checkpoints(tmp_path / "store")) == 2
    with pipeline.watch(events.append):
        Runner(1, store=tmp_path / "store").map(draw, tasks)
    assert [e.done for e in events if e.kind == "started"] == [0, 2]
    assert began(tmp_path) == [0, 1, 2, 3]


def test_a_start_in_this_process_stops_before_its_next_gradient(monkeypatch):
    gradients, note = [], Progress.note
    monkeypatch.setattr(Progress, "note", lambda *given: gradients.append(note(*given)))
    token = Once(lambda: len(gradients) >= 5)
    with pytest.raises(pipeline.CancelledError), pipeline.watch(cancel=token):
        pipeline.optimize("huth", starts=1, engine="kernel", jobs=1)
    assert len(gradients) == 5


def test_local_workers_stop_in_the_middle_of_tasks_that_would_never_end(tmp_path):
    tasks = [Draw(seed, str(tmp_path), held=True) for seed in range(2)]
    with (
        pytest.raises(pipeline.CancelledError),
        pipeline.watch(cancel=Once(lambda: began(tmp_path))),
    ):
        Runner(2, store=tmp_path / "store").map(draw, tasks)


def test_a_token_stops_only_its_own_thread(tmp_path):
    token, records = pipeline.CancelToken(), []
    token.cancel()
    other = threading.Thread(target=lambda: records.extend(Runner(1).map(draw, [Draw(0)])))
    with pipeline.watch(cancel=token):
        other.start()
        other.join()
    assert token.cancelled and len(records) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
def test_a_cancelled_compiler_ends_with_the_programs_that_it_started(tmp_path):
    mark = tmp_path / "pid"
    command = ["sh", "-c", "sleep 600 & echo $! > draft; mv draft pid; wait"]
    with pytest.raises(pipeline.CancelledError), pipeline.watch(cancel=Once(mark.exists)):
        run_program(command, cwd=tmp_path)

    def has_ended():
        try:
            return " Z " in Path("/proc", mark.read_text().strip(), "stat").read_text()
        except OSError:
            return True

    assert wait_until(has_ended)


def test_the_terminal_draws_nested_bars_and_gives_the_cursor_back(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    with pytest.raises(KeyError), pipeline.watch(ProgressBars()), activity("[red]papers", 2):
        with activity("inner", 1) as advance:
            advance()
        raise KeyError
    shown = terminal.getvalue()
    assert "[red]papers" in shown and "inner" in shown and sys.stderr is terminal
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")


@pytest.mark.parametrize("wrong", ["on_event", "cancel"])
def test_a_wrong_argument_is_refused_at_once(wrong):
    with pytest.raises(pipeline.InputError) as caught, pipeline.watch(**{wrong: True}):
        pass
    assert caught.value.argument == wrong
