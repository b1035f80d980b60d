import json

import pytest

from pipeline.scenario.examples import bundled


@pytest.mark.parametrize("name", bundled())
def test_a_fresh_copy_is_valid_and_like_the_bundled_one(cli, tmp_path, name):
    assert cli("init", name, tmp_path / "new").status == 0
    copy = cli("check", tmp_path / "new" / f"{name}.toml", "--json")
    assert copy.status == 0
    # Real reports have a week that looks like a backlog, and Ireland's stop a week early.
    usual = ("backlogs", "may be incomplete")
    assert [line for line in copy.err.splitlines() if not any(w in line for w in usual)] == []
    assert json.loads(copy.out) == json.loads(cli("check", name, "--json").out)


def test_init_never_replaces_a_file(cli, file, tmp_path):
    mine = file("mine", "regions.csv")
    run = cli("init", "eu27", tmp_path)
    assert (run.status, list(tmp_path.iterdir()), mine.read_text()) == (2, [mine], "mine")
    assert "regions.csv" in run.err
    assert cli("init", "huth", mine).status == 2
    assert 'Did you mean "huth"?' in cli("init", "hut", tmp_path).err


def test_check_gives_totals_or_all_problems(cli):
    assert "People: 160,000,020, of whom 20 infectious" in cli("check", "huth").out
    run = cli("check", "huth", "--set", "disease.fatality=2.5", "--set", "dais=1")
    assert (run.status, run.out) == (2, "")
    assert "has 2 problems" in run.err


def test_check_names_limits_that_cannot_be_met(cli):
    run = cli("check", "template", "--set", "limits.capacity.Hills=1")
    assert run.status == 2
    assert "Hills" in run.err


def test_check_reads_sbml(cli, tmp_path, file):
    assert cli("export", "huth", "-o", tmp_path / "huth.xml").status == 0
    assert "42 species" in cli("check", tmp_path / "huth.xml").out
    assert cli("check", file("<sbml", "bad.xml")).status == 2
