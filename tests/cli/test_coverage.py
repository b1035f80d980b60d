import json

import pandas as pd
import pytest


@pytest.fixture
def files(tmp_path):
    """Separable mixing with R0 = 1.5 + 0.5; the matrix's labels are in the other order."""
    groups, matrix = tmp_path / "groups.csv", tmp_path / "k.csv"
    groups.write_text("Name;Size\nyoung;1000\n$old$;2000\n")
    matrix.write_text(",$old$,young\n$old$,0.5,0.6\nyoung,1.25,1.5\n")
    return groups, matrix


def test_json(cli, files):
    run = cli("coverage", files[0], "--next-generation", files[1], "--json")
    found = json.loads(run.out)
    assert (run.status, run.err) == (0, "")
    assert found["coverage"] == pytest.approx({"young": 2 / 3, "$old$": 0})
    numbers = [found[key] for key in ("doses", "lower_bound", "r0", "r_effective")]
    assert numbers == pytest.approx([2000 / 3, 2000 / 3, 2, 1])
    assert found["schemes"]["pro-rata"]["doses"] == pytest.approx(1500)


def test_text_and_files(cli, files, tmp_path):
    run = cli("coverage", files[0], "--contacts", files[1], "--r0", 4, "--out", tmp_path / "out")
    assert "proved optimal" in run.out
    table = pd.read_csv(tmp_path / "out" / "allocation.csv").query("scheme == 'pro-rata'")
    assert list(table["doses"]) == pytest.approx([750, 1500])
    assert {path.stem for path in tmp_path.glob("out/*.png")} == {"schemes", "final_size"}


def test_a_weak_vaccine_is_stated(cli, files):
    run = cli("coverage", files[0], "--next-generation", files[1], "--efficacy", 0.3, "--json")
    assert json.loads(run.out)["status"] == "unreachable"
    assert "R is still 1.4" in run.err


def test_an_input_is_never_replaced(cli, files, tmp_path):
    groups = files[0].rename(tmp_path / "schemes.csv")
    run = cli("coverage", groups, "--next-generation", files[1], "--out", tmp_path)
    assert run.status == 2
    assert groups.read_text().startswith("Name;Size")
    assert not (tmp_path / "allocation.csv").exists()


def test_all_problems_of_a_table_are_listed(cli, files):
    files[0].write_text("name,size,efficacy\nyoung,0,0.9\nyoung,5,90\n")
    run = cli("coverage", files[0], "--next-generation", files[1])
    assert (run.status, run.out) == (2, "")
    assert "has 3 problems" in run.err
