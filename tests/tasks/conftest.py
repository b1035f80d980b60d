import logging
from contextlib import closing

import pytest

from tests.tasks.processes import Processes


@pytest.fixture
def processes():
    with closing(Processes()) as started:
        yield started


@pytest.fixture
def cache(tmp_path_factory, monkeypatch):
    """The same for all tests, as another would restart the local workers."""
    folder = tmp_path_factory.getbasetemp() / "tasks-cache"
    monkeypatch.setenv("VAXALLOC_CACHE", str(folder))
    return folder


@pytest.fixture
def said(caplog):
    caplog.set_level(logging.INFO, "vaxalloc")
    return lambda: [entry.getMessage() for entry in caplog.records if entry.name == "vaxalloc"]
