import logging
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from pipeline.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """Other people's files, which are not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs third-party files in ../shared/data")
    return folder


@pytest.fixture
def cli(capfd):
    """Run a command in this process; gives its `status`, `out` and `err`."""

    def run(*words):
        log = logging.getLogger("vaxalloc")
        before = log.handlers, log.propagate, log.level
        capfd.readouterr()
        try:
            with pytest.raises(SystemExit) as stop:
                main([str(word) for word in words])
        finally:
            log.handlers, log.propagate = before[:2]
            log.setLevel(before[2])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run
