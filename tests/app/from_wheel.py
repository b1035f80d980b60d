"""For CI, with the Python of an installed wheel: the app serves a page and its own files."""

import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pipeline

assert "site-packages" in pipeline.__file__
assert any(key.help for key in pipeline.scenario_keys())
words = [sys.executable, "-m", "pipeline", "serve", "studies", "--port", "0", "--no-browser"]
with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
    try:
        address, opener = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
        assert b"vaxalloc" in opener.open(address, timeout=120).read()
        assert b".card" in opener.open(address.replace("/?", "/style.css?"), timeout=120).read()
    finally:
        server.terminate()
