"""The app's addresses."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.responses import FileResponse, PlainTextResponse
from nicegui import app, core, ui

from pipeline import InputError
from pipeline.app.folder import Folder
from pipeline.app.frame import Visit, show_page
from pipeline.app.guard import MAX_REQUEST_BYTES
from pipeline.app.jobs import Jobs
from pipeline.app.pages import hand_over, inputs, plan, reports, studies, what_if
from pipeline.app.widgets import explained

_PAGES: dict[str, Callable[[Visit], Awaitable[None]]] = {
    "": studies.show,
    "inputs": inputs.show,
    "what-if": what_if.show,
    "reports": reports.show,
    "plan": plan.show,
    "hand-over": hand_over.show,
}
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" '
    'rx="4" fill="#0b5c8a"/><path d="M4 5l4 7 4-7" fill="none" stroke="#fff" stroke-width="2"/>'
    "</svg>"
)
# A page among the user's files is shown as a stranger's: it can reach neither the app nor the web.
_SANDBOX = "sandbox allow-scripts allow-modals; default-src 'unsafe-inline' data:"


def build_site(folder: Folder, on_ready: Callable[[], None]) -> FastAPI:
    site, jobs = FastAPI(openapi_url=None), Jobs(folder)

    def add_page(part: str) -> None:
        @ui.page(f"/{part}", response_timeout=60)
        async def page(study: str = "", result: str = "", section: str = "") -> None:
            await show_page(Visit(folder, jobs, part, study, result, section), _PAGES[part])

    for part in _PAGES:
        add_page(part)

    @site.get("/file")
    def file(name: str) -> Response:
        with suppress(InputError, OSError):
            path = folder.path(name)
            is_hidden = any(part[0] == "." for part in path.relative_to(folder.root).parts)
            if path.is_file() and not is_hidden:
                return FileResponse(
                    path,
                    headers={"Content-Security-Policy": _SANDBOX, "Cache-Control": "no-store"},
                    filename=path.name,
                    content_disposition_type="inline" if path.suffix == ".html" else "attachment",
                )
        return PlainTextResponse("The app's folder has no such file.", 404)

    @site.get("/style.css")
    def style() -> Response:
        return FileResponse(Path(__file__).with_name("style.css"))

    def tell(error: Exception) -> None:
        with suppress(RuntimeError):  # The tab may be gone.
            ui.notify(explained(error, folder), type="negative", multi_line=True, close_button=True)

    app.on_exception(tell)
    app.on_startup(jobs.resume)
    app.on_startup(lambda: asyncio.get_running_loop().call_soon(on_ready) and None)
    logging.getLogger("nicegui").setLevel(logging.ERROR)
    core.sio.eio.max_http_buffer_size = MAX_REQUEST_BYTES
    ui.run_with(
        site,
        title="vaxalloc",
        favicon=_ICON,
        language="en-GB",
        tailwind=False,
        reconnect_timeout=60,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return site
