import datetime
import logging

import pytest

from pipeline.runtime.errors import InputError
from pipeline.scenario.load import load_scenario
from pipeline.studies.init import init


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file in the test's folder."""

    def write(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def edited(tmp_path):
    """Copy a bundled scenario, replacing pieces of its TOML: old, new, old, new."""

    def copy(name, *pieces):
        path = init(name, tmp_path)
        text = path.read_text("utf-8")
        for old, new in zip(pieces[::2], pieces[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text, "utf-8")
        return path

    return copy


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def call(function, *arguments, **options):
        with pytest.raises(InputError) as caught:
            function(*arguments, **options)
        return str(caught.value)

    return call


@pytest.fixture
def warned(caplog):
    """Gives the warnings so far as one text."""
    caplog.set_level(logging.WARNING, "vaxalloc")
    return lambda: caplog.text


@pytest.fixture
def town():
    """Load one region in three ages, with overrides by dotted key."""

    def load(overrides=None, **sections):
        document = {
            "start": datetime.date(2021, 1, 4),
            "days": 28,
            "period_days": 14,
            "ages": {
                "groups": ["0-19", "20-64", "65+"],
                "contacts": [[8, 5, 0.5], [2, 8, 0.8], [0.5, 2, 2]],
            },
            "regions": {"Town": {"susceptible": [19_990, 49_990, 19_990], "infectious": 10}},
            "disease": {"r0": 2, "recovery_rate": 0.2, "fatality": 0.01},
            "variants": {"wild": {}},
            "vaccines": {"mrna": {"infection_protection": 0.9, "doses_per_day": 300}},
        }
        return load_scenario(document | sections, overrides)

    return load
