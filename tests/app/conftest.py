import itertools
from importlib.util import find_spec

import pytest

from tests.app.serving import CHROMIUM, Server, chromium
from tests.app.small_study import write_study

# Milliseconds. With an empty cache, the first run compiles the kernel.
PATIENCE = 180_000
_numbers = itertools.count()


@pytest.fixture(autouse=True, scope="module")
def needs_the_extra():
    if not find_spec("nicegui"):
        pytest.skip("needs the extra `app`")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("app").resolve()
    server = Server(home / "studies", home / "errors.log")
    yield server
    server.kill()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def study(server):
    return write_study(server.folder / f"study{next(_numbers)}")


@pytest.fixture(scope="module")
def browser():
    if not (CHROMIUM and find_spec("playwright")):
        pytest.skip("needs Playwright, and chromium on PATH or in CHROMIUM")
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def window(browser):
    """Its tabs share a cache, which spares each test the loading of scripts."""
    context = browser.new_context()
    context.set_default_timeout(PATIENCE)
    return context


@pytest.fixture
def visit(window, server):
    """Opens a tab, which must log no error and ask no other host for anything."""
    faults = []

    def note_request(request):
        if not request.url.startswith((server.origin, "data:", "blob:")):
            faults.append(request.url)

    def open_tab(part, study=None, **query):
        tab = window.new_page()
        tab.on("console", lambda line: line.type == "error" and faults.append(line.text))
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("request", note_request)
        if study:
            query["study"] = study.relative_to(server.folder).as_posix()
        tab.goto(server.page(part, **query))
        tab.locator(".page h1, .page .problem").first.wait_for()
        return tab

    yield open_tab
    for tab in window.pages:
        tab.close()
    assert not faults
