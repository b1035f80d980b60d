import json

import pandas as pd
import pytest

TABLE = "name,size,infected,r0\nNorth,10000,0.015,2\n_[b]$x$,20000,0.012,2\nSouth,40000,0.01,2\n"


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "populations.csv"
    path.write_text(TABLE)
    return path


def test_json(cli, table):
    run = cli("stockpile", table, "--doses", 8000, "--json")
    found = json.loads(run.out)
    assert (run.status, run.err) == (0, "")
    assert found["doses"] == pytest.approx({"North": 0, "_[b]$x$": 8000, "South": 0})
    assert found["additional_herd_effect"] == pytest.approx(3511.54, abs=0.005)
    assert 0 <= found["upper_bound"] - found["additional_herd_effect"] < 0.001
    heuristic = found["strategies"]["heuristic"]["additional_herd_effect"]
    assert heuristic == pytest.approx(3247.27, abs=0.005)


def test_interaction_is_called_unproved(cli, table, tmp_path):
    run = cli("stockpile", table, "--doses", 15000, "--interaction", 0.1)
    assert "5,309.0" in run.out and "not proved" in run.out and "_[b]$x$" in run.out
    matrix = tmp_path / "matrix.csv"
    matrix.write_text(f"1,{0.1 / 3},{0.2 / 3}\n0.02,1,0.08\n{0.1 / 3},{0.2 / 3},1\n")
    run = cli("stockpile", table, "--doses", 15000, "--interaction-matrix", matrix, "--json")
    found = json.loads(run.out)
    assert found["upper_bound"] is None
    assert found["additional_herd_effect"] == pytest.approx(5309.02, abs=0.005)


def test_a_search_cut_short_warns(cli, table):
    run = cli("stockpile", table, "--doses", 5000, "--max-nodes", 1)
    assert "Not proved optimal" in run.out and "raise the node limit" in run.err


def test_files(cli, table, tmp_path):
    out = tmp_path / "out"
    options = "--min-coverage", 0.01, "--sweep", 3, "--stage", "2:0", "--stage", 4, "--out", out
    run = cli("stockpile", table, "--doses", 9700, *options)
    assert run.status == 0 and "minimum coverage" in run.out
    assert pd.read_csv(out / "allocation.csv").doses.sum() == pytest.approx(9700)
    swept = pd.read_csv(out / "sweep.csv").groupby("stockpile").doses.sum()
    assert list(swept) == pytest.approx([3700, 6700, 9700])
    assert {"herd_effect.png", "sweep.png", "model.xml"} < {path.name for path in out.iterdir()}


def test_an_input_is_never_overwritten(cli, table, tmp_path):
    source = table.rename(tmp_path / "curves.csv")
    run = cli("stockpile", source, "--doses", 1, "--out", tmp_path)
    assert run.status == 2 and source.read_text() == TABLE


def test_bad_rows_are_named(cli, table):
    table.write_text(TABLE.replace("0.015", "1.5").replace("40000", "many"))
    run = cli("stockpile", table, "--doses", 1)
    assert (run.status, run.out) == (2, "")
    assert "row 2: infected" in run.err and "row 4: size" in run.err
