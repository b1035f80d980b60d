"""Hand over: a plan's files, each for its reader."""

import asyncio
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from pipeline.app.frame import Visit
from pipeline.app.pages.plan import choose
from pipeline.app.saved import ALLOCATION, BRIEF, REPORT, Saved
from pipeline.app.tasks import COMMAND_FILE, ENGINE, command
from pipeline.app.widgets import (
    box,
    button,
    card,
    command_line,
    errors_in,
    file_link,
    notice,
    title,
)


async def show(visit: Visit) -> None:
    plans = [each for each in await visit.saved() if each.is_plan]
    if not plans:
        title("Hand over", "The brief, the workbook, the report and the model of a plan.")
        with card("There is no plan to hand over yet"):
            ui.link("Find a plan", visit.address("plan"))
        return
    saved = choose(visit, plans, "Hand over")
    visit.folder.tree(saved.path)
    if stale := await asyncio.to_thread(saved.staleness):
        notice(f"{stale} Whatever you write now uses the inputs as they are now.", "caution")
    offer, fairness = partial(_offer, visit, saved), {"constraint": _constraint(saved)}
    own_brief = "brief.html" if (saved.path / "brief.html").exists() else f"{BRIEF}/brief.html"
    with box("columns"):
        with card(
            "The brief",
            "For whoever decides. One page: what to do, what it gains, and who gets less.",
        ):
            offer({"Open the brief": own_brief}, "brief", "the brief", fairness)
        with card("The workbook", "For whoever delivers. Whole doses by period, region and group."):
            offer({"Download the workbook": "plan.xlsx", "Download as CSV": ALLOCATION})
            rule = own_brief.replace("brief.html", "advised_rule.xlsx")
            offer({"Download that of the rule which the brief advises": rule})
        with card(
            "The full report",
            "For a reviewer: the assumptions, and the study under each kind of fairness. It makes "
            "searches of its own, and so takes longest.",
        ):
            offer(
                {"Open the report": f"{REPORT}/results/report.html"},
                "report",
                "the report",
                fairness,
            )
        with card(
            "The model", "For other modellers: SBML with this plan in it, which any simulator runs."
        ):
            files = {"Download the SBML": "model.xml", "Download the archive": "model.omex"}
            offer(files, "export", "the model")
    with card(
        "Repeat this result", f"Run this in {visit.folder.root}. The files are in {saved.name}."
    ):
        command_line(_command(saved))


def _offer(
    visit: Visit,
    saved: Saved,
    files: Mapping[str, str],
    task: str = "",
    noun: str = "",
    options: Mapping[str, Any] | None = None,
) -> None:
    """Links to the files, or a button for the job that writes them."""

    def write() -> None:
        with errors_in(message, visit.folder):
            visit.start(task, f"Writing {noun}", saved.scenario_file, saved.path, **(options or {}))

    there = {
        words: saved.path / name for words, name in files.items() if (saved.path / name).exists()
    }
    with box("line"):
        for words, path in there.items():
            file_link(words, visit.folder, path)
            if path.suffix == ".html":
                file_link("Download it", visit.folder, path).props("download", remove="target")
        if task and len(there) < len(files):
            button(f"Write {noun}", write, main=task == "brief")
    message = box("stack")


def _constraint(saved: Saved) -> str:
    """An edited plan has promised no region anything."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads((saved.path / "result.json").read_bytes())["constraint"])
    return "none"


def _command(saved: Saved) -> str:
    """The one that made the plan, or if that is not known, one that scores it."""
    with suppress(OSError, ValueError):
        return Path(saved.path, COMMAND_FILE).read_text("utf-8").strip()
    options = {"allocation": saved.path / ALLOCATION, "engine": ENGINE}
    return command(saved.folder, "simulate", saved.scenario_file, options)
