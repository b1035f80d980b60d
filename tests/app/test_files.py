"""Drafts, paths and typed values, without a browser."""

import datetime
import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("tomlkit", reason="needs the extra `app`")

import pipeline
from pipeline.app.draft import ConflictError, StudyDraft
from pipeline.app.folder import MANIFEST, Folder, safe_name
from pipeline.app.jobs import JobRequest
from pipeline.app.saved import all_saved
from pipeline.app.tasks import run_task
from pipeline.app.values import as_typed, from_typed
from tests.app.serving import ROOT
from tests.app.small_study import REGIONS, SCENARIO, contents, write_study

FILE_KEYS = sorted(
    {key.path for sbml in (False, True) for key in pipeline.scenario_keys(sbml) if key.takes_file}
)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path.resolve() / "studies")


@pytest.fixture
def study(folder):
    (folder.root.parent / "outside.csv").write_text(REGIONS)
    return write_study(folder.root / "one")


def test_saving_changes_only_the_value(folder, study):
    draft = StudyDraft(folder, study)
    draft.set(("disease", "r0"), 1.7)
    assert not draft.save().problems
    assert study.read_text() == SCENARIO.replace("r0 = 1.5", "r0 = 1.7")


@pytest.mark.parametrize("name", ["campaign", "winters", "outbreak", "malaria", "huth"])
def test_a_form_can_write_back_every_value_of_a_starter(folder, name):
    def leaves(value, path):
        inside = value.items() if isinstance(value, dict) else ()
        return [leaf for n, v in inside for leaf in leaves(v, (*path, n))] or [(path, value)]

    draft = StudyDraft(folder, pipeline.init(name, folder.root))
    before = draft.read().document
    for path, value in leaves(before, ())[::3]:
        draft.set(path, from_typed(as_typed(value)))
    assert draft.read().document == before


def test_a_table_takes_the_place_of_sections(folder):
    draft = StudyDraft(folder, pipeline.init("huth", folder.root))
    draft.attach(("regions",), "mine.csv", b"")
    draft.set(("limits", "occupancy", "I"), {"A": 5})
    assert draft.read().document["regions"] == "mine.csv"
    assert draft.read().document["limits"] == {"occupancy": {"I": {"A": 5}}}


def test_a_bad_table_is_reported_by_row_and_not_saved(folder, study):
    before, draft = contents(folder.root), StudyDraft(folder, study)
    draft.attach(("regions",), "new.csv", REGIONS.replace("20000", "many").encode())
    (problem,) = draft.save().problems
    assert (problem.key, problem.file, problem.row) == ("regions", "new.csv", 3)
    assert contents(folder.root) == before


def test_a_change_made_elsewhere_is_not_overwritten_unawares(folder, study):
    draft = StudyDraft(folder, study)
    draft.set(("days",), 56)
    (study.parent / "regions.csv").write_text(REGIONS.replace("80000", "70000"))
    with pytest.raises(ConflictError, match=r"regions\.csv"):
        draft.save()
    assert study.read_text() == SCENARIO


def test_two_drafts_never_share_a_new_table(folder, study):
    drafts = StudyDraft(folder, study), StudyDraft(folder, study)
    for draft, people in zip(drafts, ("1000", "2000"), strict=True):
        draft.attach(("regions",), "regions.csv", REGIONS.replace("80000", people).encode())
    drafts[0].save()
    drafts[1].save(overwrite=True)
    assert pipeline.load_scenario(study).susceptible[0, 0] == 2000
    assert ",1000," in (study.parent / "regions-2.csv").read_text()
    assert (study.parent / "regions.csv").read_text() == REGIONS


def test_a_process_that_dies_in_a_save_leaves_the_study_whole(folder, study):
    """It dies with the new table in place, as it is about to replace the scenario."""
    program = """
import os, pathlib, sys
from pipeline.app.draft import StudyDraft
from pipeline.app.folder import Folder
study, replace = pathlib.Path(sys.argv[1]), pathlib.Path.replace
pathlib.Path.replace = lambda part, path: os._exit(9) if path == study else replace(part, path)
draft = StudyDraft(Folder(study.parent), study)
table = (study.parent / "regions.csv").read_bytes().replace(b"80000", b"7")
draft.attach(("regions",), "regions.csv", table)
draft.save()
"""
    assert subprocess.run([sys.executable, "-c", program, study], cwd=ROOT).returncode == 9
    assert (study.parent / "regions-2.csv").exists()
    assert study.read_text() == SCENARIO
    assert pipeline.load_scenario(study).susceptible[0, 0] == 80000


@pytest.mark.parametrize("key", [*FILE_KEYS, ("ages", "contacts", "North")], ids=".".join)
def test_no_key_may_name_a_file_outside(folder, study, key):
    outside = folder.root.parent / "outside.csv"
    (study.parent / "link.csv").symlink_to(outside)
    ways = ["../../outside.csv", r"..\..\outside.csv", str(outside), "link.csv", ["link.csv"]]
    for way in [*ways, "../../book.xlsx#/../studies/sheet"]:
        draft = StudyDraft(folder, study)
        draft.set(key, way)
        (problem,) = draft.save().problems
        assert problem.key == ".".join(key) and "outside the app's folder" in problem.cause


def test_a_table_elsewhere_in_the_folder_is_read(folder, study):
    (folder.root / "common.csv").write_text(REGIONS)
    draft = StudyDraft(folder, study)
    draft.set(("regions",), "../common.csv")
    assert not draft.save().problems


def test_a_job_stays_inside_the_folder(folder, study):
    (study.parent / "linked").symlink_to(folder.root.parent)
    for out in ("../plan", "one/linked/plan", "one"):
        with pytest.raises(pipeline.InputError, match="the app's folder"):
            run_task(folder, JobRequest("search", "", "", "one/small.toml", out))


def test_a_manifest_cannot_make_the_app_read_outside(folder, study, monkeypatch):
    inputs = {"../../outside.csv": "0"}
    manifest = {"format": 1, "vaxalloc": "", "kind": "FitResult", "files": {}, "inputs": inputs}
    (study.parent / MANIFEST).write_text(json.dumps(manifest))
    monkeypatch.setattr(pipeline, "changed_inputs", pytest.fail)
    assert "outside the app's folder" in all_saved(folder)[0].staleness()


@given(st.text())
def test_an_uploaded_name_is_one_visible_file(name):
    safe = safe_name(f"../{name}")
    assert safe[0] != "." and not {"/", "\\", "\0", "#"} & set(safe)


@pytest.mark.parametrize(
    ("typed", "kind", "value"),
    [
        ("80%", "value", 0.8),
        ("1, 2.5\t3", "value", [1, 2.5, 3]),
        ("1, 2; 3, 4", "value", [[1, 2], [3, 4]]),
        ("2027-01-04", "date", datetime.date(2027, 1, 4)),
        ("65+; 20-64, 0-19", "tiers", [["65+"], ["20-64", "0-19"]]),
        ("2027", "text", "2027"),
        (" ", "value", None),
    ],
)
def test_values_as_people_type_them(typed, kind, value):
    assert from_typed(typed, kind) == value


@pytest.mark.parametrize("typed", ["6,000", "0,5", "[1, ", ";"])
def test_a_value_in_doubt_is_refused(typed):
    with pytest.raises(pipeline.InputError):
        from_typed(typed)


_LEAVES = st.integers(-(10**9), 10**9) | st.floats(allow_nan=False) | st.text("a1,; %[")


@given(
    st.lists(st.recursive(_LEAVES, st.lists, max_leaves=4)),
    st.sampled_from(["value", "names", "tiers"]),
)
def test_a_field_shows_what_it_would_read_back(value, kind):
    assert from_typed(as_typed(value, kind), kind) == value
