"""A program written against any release keeps working: additions pass, removals fail."""

import builtins
import json
from pathlib import Path

import pytest

import pipeline
from tests.release import interface
from tests.release.interface import RELEASES, REQUIRED, frozen, lost, promised

each_release = pytest.mark.parametrize("release", RELEASES)


@pytest.fixture
def among_the_inputs(tmp_path, monkeypatch):
    interface.lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)


@each_release
def test_public_names(release):
    assert set(frozen(release)["names"]) - set(pipeline.__all__) == set()
    assert [name for name in pipeline.__all__ if not callable(getattr(pipeline, name))] == []


@each_release
def test_classes_keep_their_bases_and_fields(release):
    then = frozen(release)
    bases = {n: [base.__name__ for base in getattr(pipeline, n).__mro__] for n in then["bases"]}
    public = {*then["names"], *dir(builtins)}
    kept = {name: [base for base in own if base in public] for name, own in then["bases"].items()}
    assert lost(kept, bases) == []
    assert lost(then["fields"], {name: interface.fields(name) for name in then["fields"]}) == []


@pytest.mark.parametrize(
    ("release", "name"), [(each, name) for each in RELEASES for name in frozen(each)["signatures"]]
)
def test_old_calls_bind_as_they_did(release, name):
    then, now = frozen(release)["signatures"][name], interface.parameters(interface.resolve(name))
    assert now["positional"][: len(then["positional"])] == then["positional"]
    for parameter, default in then["defaults"].items():
        assert parameter in now["defaults"]
        assert default in (REQUIRED, now["defaults"][parameter]), parameter
    added = now["defaults"].keys() - then["defaults"].keys()
    assert [parameter for parameter in added if now["defaults"][parameter] == REQUIRED] == []


@pytest.mark.parametrize("name", promised("results"))
def test_results_keep_their_attributes_and_columns(name, among_the_inputs):
    result = interface.CALLS[name]()
    for then in promised("results")[name]:
        assert [path for path in then if not interface.reaches(result, path)] == []


@each_release
def test_flags_and_their_choices(release):
    assert lost(frozen(release)["flags"], interface.flags()) == []


@pytest.mark.parametrize("name", promised("commands"))
def test_commands_keep_their_keys_numbers_files_and_columns(name, cli, among_the_inputs):
    run = cli(*interface.words_of(name))
    assert run.status == 0, run.err
    printed = interface.leaves(json.loads(run.out))
    for then in promised("commands")[name]:
        assert [key for key in then["keys"] if key not in printed] == []
        interface.assert_as_then(printed, then["numbers"], 1e-5)
        assert lost(then["files"], interface.files(Path("out"))) == []


def test_huth_keeps_its_sbml_ids(tmp_path):
    for form, ids in interface.huth_models(tmp_path).items():
        for then in promised("huth")[form]:
            assert lost(then, ids) == [], form
            assert ids["species"] == then["species"]


def test_a_removal_is_noticed_and_an_addition_is_not():
    then = {"a.csv": ["x", "y"], "b.png": []}
    assert lost(then, {"a.csv": ["y", "new", "x"], "b.png": [], "c.png": []}) == []
    assert lost(then, {"a.csv": ["x"]}) == ["a.csv: y", "b.png"]
    assert not interface.reaches(pipeline.baseline_plan("huth"), ".shares.gone")
