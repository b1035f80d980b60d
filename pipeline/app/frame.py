"""What is around every page: the steps, the running jobs, and word of changes made elsewhere."""

import asyncio
import datetime
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from nicegui import ui

from pipeline import InputError
from pipeline.app.folder import Folder
from pipeline.app.jobs import BackgroundJob, JobRequest, Jobs
from pipeline.app.saved import Saved, all_saved, results_of, saved_for
from pipeline.app.widgets import box, button, explained, notice, text, waiting

_STEPS = {
    "inputs": "Inputs",
    "what-if": "What if",
    "reports": "Reports",
    "plan": "Plan",
    "hand-over": "Hand over",
}
_PART_OF_TASK = {"search": "plan", "score": "plan", "compare": "plan"}
_PART_OF_TASK |= {"fit": "reports", "update": "reports"}
_HEAD = """<link rel="stylesheet" href="/style.css">
<script>
if (location.search.startsWith("?token=")) history.replaceState(null, "", location.pathname);
addEventListener("beforeunload", (event) => {
  if (document.querySelector(".unsaved") && !window.leaving) event.preventDefault();
});
</script>"""


@dataclass
class Visit:
    """One tab on one page. `study` and `result` are paths from the folder, as the address has them.

    `seen` gives the fingerprint of the study that the page shows.
    """

    folder: Folder
    jobs: Jobs
    part: str
    study: str
    result: str = ""
    section: str = ""
    seen: Callable[[], object] | None = field(default=None, init=False)

    @property
    def file(self) -> Path:
        path = self.folder.path(self.study)
        if path.suffix != ".toml" or not path.is_file():
            raise InputError(f"The folder has no study {self.study}. Choose one under Studies.")
        return path

    def address(self, part: str, **query: str) -> str:
        return f"/{part}?{urlencode({'study': self.study} | query)}"

    def go(self, part: str, **query: str) -> None:
        """Leave without the browser's question about unsaved changes."""
        ui.run_javascript("window.leaving = true")
        ui.navigate.to(self.address(part, **query))

    async def saved(self) -> list[Saved]:
        return saved_for(self.file, await asyncio.to_thread(all_saved, self.folder))

    def new_result(self, kind: str) -> Path:
        """A folder of its own, so that no result ever replaces another."""
        stamp = f"{kind}-{datetime.datetime.now():%Y-%m-%d-%H%M%S}"
        path = self.folder.path(results_of(self.file) / stamp)
        while path.exists():
            path = path.with_name(f"{path.name}b")
        return path

    def start(self, task: str, title: str, scenario: Path, out: Path, **options: Any) -> None:
        names = self.folder.name(self.folder.scenario_file(scenario)), self.folder.name(out)
        self.jobs.start(JobRequest(task, title, self.study, *names, options))


async def show_page(visit: Visit, content: Callable[[Visit], Awaitable[None]]) -> None:
    ui.add_head_html(_HEAD)
    ui.colors(primary="#0b5c8a", negative="#b3261e", positive="#1b6e44")
    ui.page_title(f"{_STEPS.get(visit.part, 'Studies')} · vaxalloc")
    _header(visit)
    with box("page"):
        changes, jobs, body, spinner = box("stack"), box("stack jobs"), box("stack"), waiting()
    await ui.context.client.connected(timeout=60)
    with body:
        try:
            if visit.part:
                seen = await asyncio.to_thread(visit.folder.fingerprint, visit.file)
                visit.seen = lambda: seen
                _notice_changes(visit, changes)
                _follow_jobs(visit, jobs)
            await content(visit)
        except Exception as error:
            notice(explained(error, visit.folder), "problem")
            with box("line"):
                if visit.seen and visit.part != "inputs":
                    ui.link("Mend it under Inputs", visit.address("inputs"))
                ui.link("All studies", "/")
    spinner.delete()


def _header(visit: Visit) -> None:
    with ui.header().classes("top"), box("bar"):
        ui.link("vaxalloc", "/").classes("brand")
        if not visit.part:
            return
        with box("crumbs"):
            ui.link("Studies", "/")
            text(f"/ {study_title(Path(visit.study))}")
        with ui.element("nav").props('aria-label="Steps"'):
            for part, title in _STEPS.items():
                link = ui.link(title, visit.address(part))
                if part == visit.part:
                    link.props("aria-current=page")


def study_title(name: Path) -> str:
    """Its file's name, and its folder's if that says more."""
    place = name.parent.name
    return name.stem if place in ("", name.stem) else f"{place} / {name.stem}"


def _notice_changes(visit: Visit, place: ui.element) -> None:
    file, said = visit.file, False

    async def look() -> None:
        nonlocal said
        assert visit.seen
        before = visit.seen()
        now = await asyncio.to_thread(visit.folder.fingerprint, file)
        # This tab's own save may have come between the two readings.
        if (is_changed := now not in (before, visit.seen())) != said:
            said = is_changed
            place.clear()
            if is_changed:
                words = "This study was changed elsewhere after you opened this page."
                with place, notice(words, "caution"):
                    button("Load it again", ui.navigate.reload)

    ui.timer(2, look, immediate=False)


def _follow_jobs(visit: Visit, place: ui.element) -> None:
    cards: dict[BackgroundJob, _JobCard] = {}

    def look() -> None:
        jobs = visit.jobs.of(visit.study)
        for job in [each for each in cards if each not in jobs]:
            cards.pop(job).card.delete()
        for job in jobs:
            if job not in cards:
                with place:
                    cards[job] = _JobCard(visit, job)
            cards[job].refresh()

    ui.timer(0.2, look)


class _JobCard:
    def __init__(self, visit: Visit, job: BackgroundJob) -> None:
        self._visit, self._job, self._state = visit, job, "running"
        with box("card job") as self.card:
            with box("grow stack tight"):
                text(job.request.title, "strong")
                self._bar = ui.linear_progress(0, show_value=False, size="6px").props("rounded")
                self._words = text("", "quiet").props("role=status")
            button("Cancel", job.cancel)

    def refresh(self) -> None:
        status = self._job.status
        if status.state == "running":
            minutes, seconds = divmod(int(time.monotonic() - self._job.began), 60)
            steps = f", {status.done or 0} of {status.total}" if status.total else ""
            self._words.text = (
                f"{status.text}{steps} · {minutes}:{seconds:02} · It goes on if you close this tab."
            )
            self._bar.value = (status.done or 0) / (status.total or 1)
            if self._bar.props.get("indeterminate") != (not status.done):
                self._bar.props["indeterminate"] = not status.done
        elif status.state != self._state:
            self._state = status.state
            self._ended(status.state, status.text)

    def _ended(self, state: str, words: str) -> None:
        visit, request = self._visit, self._job.request
        part = _PART_OF_TASK.get(request.task, "hand-over")
        address = visit.address(part, result=request.out)

        def see() -> None:
            visit.jobs.dismiss(self._job)
            ui.navigate.to(address)

        if state == "done" and part == visit.part:
            # Other tabs on this page get their turn before the job leaves the list.
            asyncio.get_running_loop().call_later(0.25, visit.jobs.dismiss, self._job)
            ui.timer(0.3, lambda: ui.navigate.to(address), once=True)
            return
        self.card.clear()
        self.card.classes(remove="card job")
        kind = {"done": "good", "failed": "problem"}.get(state, "note")
        with self.card, notice(f"{request.title}: {state}. {words}", kind):
            if state == "done":
                button("See the result", see)
            else:
                button("Close", lambda: visit.jobs.dismiss(self._job))
