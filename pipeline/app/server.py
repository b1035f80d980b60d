"""Starting the app."""

import logging
import os
import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from pipeline import InputError

_HOST = "127.0.0.1"
_USUAL_PORT = 8421


def serve(folder: str | Path = ".", *, port: int | None = None, browser: bool = True) -> None:
    """Run the browser app on a folder of studies, until Ctrl-C. It prints its address as one line.

    Args:
        folder: Made if need be. The app reads and writes no study's file outside it.
        port: By default 8421, or any free one if that is taken.
        browser: Whether to open the address.

    Example:
        pipeline.serve("studies")
    """
    if not (find_spec("nicegui") and find_spec("tomlkit")):
        raise InputError("The app is not installed. Add it with: pip install 'vaxalloc[app]'")
    root = Path(folder).resolve()
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot use {folder} as the app's folder: {error.strerror}.") from error
    with _listening(port) as listener:
        _run(root, listener, browser)


def _listening(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((_HOST, _USUAL_PORT))
    if not 0 <= (port or 0) <= 65_535:
        raise InputError.about(f"`port` is {port}; it must be from 0 to 65535.")
    try:
        return socket.create_server((_HOST, port or 0))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError.about(f"Cannot listen on `port` {port}: {cause}.") from error


def _run(root: Path, listener: socket.socket, browser: bool) -> None:
    import uvicorn

    from pipeline.app.folder import Folder
    from pipeline.app.guard import MAX_REQUEST_BYTES, Guard
    from pipeline.app.site import build_site

    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    address = f"http://{_HOST}:{port}/?token={token}"

    def announce() -> None:
        print(address, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    # Pages show the library's warnings, so the terminal need not.
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    config = uvicorn.Config(
        Guard(build_site(Folder(root), announce), token, port),
        log_level="error",
        proxy_headers=False,
        ws="wsproto",
        ws_max_size=MAX_REQUEST_BYTES,
        timeout_graceful_shutdown=2,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
