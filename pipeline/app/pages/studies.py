"""Studies: those in the folder, and a starter for each kind of decision."""

import asyncio
import tempfile
from pathlib import Path
from typing import NamedTuple

from nicegui import ui

import pipeline
from pipeline.app.draft import StudyDraft
from pipeline.app.folder import Folder, safe_name, unused, write_whole
from pipeline.app.frame import Visit, study_title
from pipeline.app.saved import FITTED, all_saved, saved_for
from pipeline.app.tables import MODEL_FILES
from pipeline.app.widgets import box, button, card, errors_in, field, text, title, upload


class _Starter(NamedTuple):
    name: str
    icon: str
    heading: str
    words: str


_MADE_UP = "The length of the study, the vaccine and its supply are made up."
_STARTERS = (
    _Starter(
        "outbreak",
        "crisis_alert",
        "An outbreak",
        "A stockpile for 30 districts, planned again each week as reports come in.",
    ),
    _Starter(
        "campaign",
        "vaccines",
        "One campaign",
        "Who goes first, with two vaccines, second doses, hospitals and refusal.",
    ),
    _Starter(
        "winters",
        "ac_unit",
        "A winter programme",
        "What a budget buys over two winters, by age and risk group.",
    ),
    _Starter(
        "eu27",
        "public",
        "Sharing between countries",
        "27 countries share a supply, so that none is worse off.",
    ),
    _Starter(
        "malaria",
        "biotech",
        "A published model",
        "Malaria in two districts: an example of a plan on someone's SBML.",
    ),
)


async def show(visit: Visit) -> None:
    title(
        "Who should get the vaccine, and when?",
        "Bring your own tables, try what-ifs, and find a plan that you can defend.",
    )
    listed = await asyncio.to_thread(_listed, visit.folder)
    text("Your studies", tag="h2")
    if not listed:
        text(f"There is no study in {visit.folder.root} yet. Start one below.", "quiet")
    with box("tiles"):
        for name, facts, state in listed:
            address = visit.address("what-if" if facts else "inputs", study=name)
            with ui.link(target=address).classes("card stack"):
                text(study_title(Path(name)), tag="h2")
                text(facts or "It has problems to mend.")
                text(f"{name} · {state}", "quiet")
    with box("stack tight"):
        text("Start a study", tag="h2")
        text("Each starter is a whole example, in which you put your own numbers.", "quiet")
    with box("tiles"):
        for starter in _STARTERS:
            with card(classes="starter"):
                _introduce(starter.icon, starter.heading, starter.words)
                start = button("Start", lambda starter=starter: _start(visit, starter))
                start.props["aria-label"] = f"Start: {starter.heading}"
        with card(classes="starter"):
            words = "We guess what its species and reactions mean, and you check that."
            _introduce("account_tree", "Your own SBML model", words)
            with box("line"):
                upload("Upload", MODEL_FILES, lambda *file: _around(visit, *file), visit.folder)


def _introduce(icon: str, heading: str, words: str) -> None:
    ui.icon(icon)
    with box("stack tight"):
        text(heading, tag="h2")
        text(words, "quiet")


def _listed(folder: Folder) -> list[tuple[str, str, str]]:
    """Each study's path, what it is about (empty if its TOML is bad), and its plans."""
    saved, listed = all_saved(folder), []
    for file in sorted(folder.studies(), key=lambda file: file.name == FITTED):
        # The fits that the app makes are reached from their study's reports.
        if any(part.endswith("-results") for part in file.relative_to(folder.root).parts):
            continue
        try:
            document = pipeline.scenario_text(file).document
            facts = f"{document['days']} days; vaccines: {', '.join(document['vaccines'])}"
        except (pipeline.InputError, KeyError, TypeError):
            facts = ""
        plans = sum(each.is_plan for each in saved_for(file, saved))
        state = {0: "no plan yet", 1: "1 plan"}.get(plans, f"{plans} plans")
        listed.append((folder.name(file), facts, state))
    return listed


async def _start(visit: Visit, starter: _Starter) -> None:
    async def create() -> None:
        with errors_in(message, visit.folder):
            stem = safe_name(name.value.replace(".", "-")) if name.value.strip() else starter.name
            if (place := visit.folder.path(stem)).exists():
                raise pipeline.InputError(f"{stem} is taken. Choose another name.")
            file = await asyncio.to_thread(pipeline.init, starter.name, place)
            file = file.rename(file.with_stem(stem))
            await asyncio.to_thread(_set, visit.folder, file, "name", name.value.strip() or stem)
            visit.go("inputs", study=visit.folder.name(file))

    with ui.dialog(value=True) as dialog, ui.card().style("width: 400px"), box("stack"):
        text(starter.heading, tag="h2")
        free = unused(visit.folder.root / starter.name).name
        name = field(ui.input("Name of the study", value=free)).on("keydown.enter", create)
        name.props("autofocus")
        message = box("stack")
        with box("line"):
            button("Create", create, main=True)
            button("Go back", dialog.close)


def _set(folder: Folder, file: Path, key: str, words: str) -> None:
    draft = StudyDraft(folder, file)
    draft.set((key,), words)
    write_whole(file, draft.text.encode())


async def _around(visit: Visit, name: str, content: bytes) -> None:
    def create() -> Path:
        with tempfile.TemporaryDirectory(prefix="vaxalloc-") as scratch:
            model = Path(scratch, safe_name(name))
            model.write_bytes(content)
            try:
                file = pipeline.init(model, unused(visit.folder.path(model.stem)))
            except pipeline.InputError as error:
                raise pipeline.InputError(str(error).replace(str(model), model.name)) from None
        # Only a comment says so, and the forms show none. An archive's own scenario lacks it.
        if "its supply are made up" in file.read_text("utf-8"):
            _set(visit.folder, file, "note", _MADE_UP)
        return file

    visit.go("inputs", study=visit.folder.name(await asyncio.to_thread(create)), section="Disease")
