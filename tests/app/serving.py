"""A server of the app, and a browser to visit it, for the tests and the benchmark."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")


class Server:
    """`vaxalloc serve` on a free port. What it writes on standard error goes to `log`."""

    def __init__(self, folder, log):
        self.folder, self.log = folder, log
        words = ["serve", str(folder), "--port", "0", "--no-browser"]
        with log.open("a") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "pipeline", *words],
                cwd=ROOT,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address, log.read_text()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")
        self.origin = f"http://127.0.0.1:{self.port}"

    def page(self, part, **query):
        return f"{self.origin}/{part}?{urlencode(query | {'token': self.token})}"

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
