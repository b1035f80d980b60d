"""The few things that every page is made of. Whatever they are given stays text."""

import asyncio
import traceback
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

from nicegui import events, ui
from nicegui.elements.mixins.text_element import TextElement

import pipeline
from pipeline.app.folder import MAX_UPLOAD_BYTES, TOO_LARGE, Folder

Value = TypeVar("Value")
Field = TypeVar("Field", bound=ui.element)
TABLE_FILES = ".csv,.tsv,.txt,.xlsx,.xlsm"
_ICONS = {"problem": "error", "caution": "warning", "good": "check_circle", "note": "info"}
# The library keeps its simulators for the next run, so runs must take turns.
_model_thread = ThreadPoolExecutor(1, "model")


async def run_model(work: Callable[[], Value], cancel: pipeline.CancelToken | None = None) -> Value:
    def watched() -> Value:
        with pipeline.watch(cancel=cancel):
            return work()

    return await asyncio.get_running_loop().run_in_executor(_model_thread, watched)


def explained(error: Exception, folder: Folder) -> str:
    if isinstance(error, pipeline.VaxallocError):
        return folder.shortened(str(error))
    if isinstance(error, OSError):
        return folder.shortened(f"{error.filename or 'A file'}: {error.strerror or error}.")
    traceback.print_exception(error)
    return f"Something unexpected went wrong: {error}"


@contextmanager
def errors_in(place: ui.element, folder: Folder) -> Iterator[None]:
    """Show what goes wrong inside the block at `place`, instead of what was there."""
    place.clear()
    try:
        yield
    except Exception as error:
        with place:
            notice(explained(error, folder), "problem")


def box(classes: str = "") -> ui.element:
    return ui.element("div").classes(classes)


def text(words: str, classes: str = "", tag: str = "p") -> TextElement:
    return TextElement(tag=tag, text=words).classes(classes)


def title(words: str, lead: str = "") -> None:
    with box("stack tight"):
        text(words, tag="h1")
        if lead:
            text(lead, "lead")


@contextmanager
def card(heading: str = "", lead: str = "", classes: str = "") -> Iterator[ui.element]:
    with ui.element("section").classes(f"card stack {classes}") as element:
        if heading:
            with box("stack tight"):
                text(heading, tag="h2")
                if lead:
                    text(lead, "quiet")
        yield element


def notice(words: str, kind: str = "note") -> ui.element:
    with box(f"notice {kind}").props("role=alert" if kind == "problem" else "role=status") as line:
        ui.icon(_ICONS[kind])
        text(words, "grow")
    return line


def waiting(words: str = "Loading") -> ui.element:
    with box("line waiting") as line:
        ui.spinner(size="sm")
        text(words, "quiet")
    return line


def button(words: str, action: Callable[..., Any] | None, main: bool = False) -> ui.button:
    return ui.button(words, on_click=action).props(f"no-caps {'unelevated' if main else 'outline'}")


def field(element: Field) -> Field:
    return element.props("outlined dense stack-label hide-bottom-space")


def folded(heading: str) -> ui.expansion:
    return ui.expansion(heading).props("dense switch-toggle-side duration=0").classes("folded")


def figure(value: str, label: str, detail: str = "") -> None:
    with box("card figure"):
        text(label, "quiet")
        text(value, "value")
        text(detail, "quiet")


def file_link(words: str, folder: Folder, path: Path) -> ui.link:
    address = f"/file?{urlencode({'name': folder.name(path)})}"
    link = ui.link(words, address, new_tab=path.suffix == ".html").classes("file")
    return link if path.suffix == ".html" else link.props("download")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Each row begins with its name."""
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in header)
    body = "".join(
        f'<tr><th scope="row">{escape(name)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for name, *cells in rows
    )
    markup(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")


def markup(table_html: str) -> None:
    """Only for a table whose every cell has been escaped."""
    ui.html(table_html, sanitize=False).classes("table").props("tabindex=0")


def described(blocks: Iterable[Any]) -> None:
    """The sentences and tables that a result prints."""
    for block in filter(None, blocks):
        if words := block if isinstance(block, str) else block.caption:
            text(words)
        if not isinstance(block, str):
            markup(block.html())


def command_line(line: str) -> None:
    with box("line command"):
        text(line, "grow", "code")
        button("Copy", lambda: ui.clipboard.write(line))


def upload(
    words: str, accept: str, take: Callable[[str, bytes], Awaitable[None]], folder: Folder
) -> None:
    """A button that asks for a file, and says beside itself what is wrong with one."""

    async def received(event: events.UploadEventArguments) -> None:
        picker.reset()
        with errors_in(message, folder):
            if event.file.size() > MAX_UPLOAD_BYTES:
                raise pipeline.InputError(TOO_LARGE)
            await take(event.file.name, await event.file.read())

    def rejected() -> None:
        with errors_in(message, folder):
            kinds = accept.replace(",", ", ")
            raise pipeline.InputError(f"Choose a file that ends in one of {kinds}. {TOO_LARGE}")

    with box("upload"):
        picker = ui.upload(
            auto_upload=True,
            max_file_size=MAX_UPLOAD_BYTES,
            on_upload=received,
            on_rejected=rejected,
        ).props(f'accept="{accept}"')
        # A browser opens its file dialog only from within the click itself.
        opener = f"() => getHtmlElement({picker.id}).querySelector('input').click()"
        button(words, None).props("icon=upload").on("click", js_handler=opener)
    message = box("stack whole")


async def ask(question: str, detail: str, *answers: str) -> str | None:
    """The chosen answer, or None. The safe way out has the focus."""
    with ui.context.client.content, ui.dialog() as dialog, ui.card(), box("stack"):
        text(question, tag="h2")
        text(detail).style("white-space: pre-line")
        with box("line"):
            for answer in answers:
                button(answer, lambda answer=answer: dialog.submit(answer))
            button("Go back", dialog.close, main=True).props("autofocus")
    answer = await dialog
    dialog.delete()
    return answer
