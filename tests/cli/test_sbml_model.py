import json
import re

import pandas as pd
import pytest

from tests.sbml.sketch import EXAMPLE, assert_within_range, roadrunner_amounts, save

QUESTION = ["--until", 200, "--vary", "v_young=0:0.02", "--vary", "v_old=0:0.05"]


def test_simulate_writes_amounts_by_id(cli, tmp_path):
    output = tmp_path / "course.csv"
    flags = ["--until", 100, "--points", 11, "--engine", "kernel", "--set", "v_old=0.02"]
    run = cli("simulate", EXAMPLE, *flags, "-o", output, "--json")
    table = pd.read_csv(output)
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(run.out)), table, check_dtype=False)
    assert_within_range(table, roadrunner_amounts(EXAMPLE, 100, 11, table.columns, v_old=0.02))
    assert cli("simulate", EXAMPLE, *flags).out == output.read_text()


def test_the_documented_optimisation(cli, tmp_path):
    goal = ["--minimize", "Deaths", "--subject-to", "Doses <= 40000", "--starts", 3, "--jobs", 1]
    run = cli("optimize", EXAMPLE, *QUESTION, *goal, "--out", tmp_path, "--json")
    assert run.status == 0, run.err
    result = json.loads(run.out)
    deaths, doses = roadrunner_amounts(
        EXAMPLE, 200, 2, ["Deaths", "Doses"], **result["parameters"]
    )[-1]
    assert result["objective"] == pytest.approx(deaths, rel=1e-7)
    assert 39_999 < doses <= 40_000
    assert json.loads((tmp_path / "result.json").read_text()) == {"format": 1, **result}
    assert (tmp_path / "waterfall.png").read_bytes().startswith(b"\x89PNG")

    from pypesto.store import read_result

    stored = read_result(str(tmp_path / "starts.h5"), optimize=True).optimize_result
    assert stored.fval == result["starts"]
    assert list(stored.x[0]) == pytest.approx(list(result["parameters"].values()), abs=1e-6)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["simulate"], "needs --until"),
        (["simulate", "--until", 1, "--samples", 5], "--samples goes only with"),
        (["simulate", "--until", 1, "--set", "v_yung=1"], "Did you mean v_young"),
        (["optimize", "--until", 1], "needs --vary ID=LOW:HIGH, --minimize EXPR"),
    ],
)
def test_bad_flags(cli, words, message):
    run = cli(words[0], EXAMPLE, *words[1:])
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_the_model_is_never_overwritten(cli, tmp_path):
    path = save(tmp_path, "species X = 1")
    before = path.read_bytes()
    assert cli("simulate", path, "--until", 1, "-o", path).status == 2
    assert path.read_bytes() == before


def test_check_says_what_can_run_a_model(cli, tmp_path):
    path = save(tmp_path, "species X = 1\nreaction r: X <-> ; X\nevent jab: X < 1; X = 2")
    run = cli("check", path)
    for part in (
        "SBML Level 3 Version 2",
        "1 species, 1 reaction, 1 event",
        "ode on AMICI: yes",
        "ode on the kernel: no",
        "event jab",
        "tau and ssa: no",
        "reaction r is reversible",
    ):
        assert part in run.out
    run = cli("check", save(tmp_path, "species X = 1\nrate X = piecewise(1, X < 2, 0)"))
    assert "ode on libRoadRunner: yes" in run.out
    assert "ode on the kernel: perhaps\n    the rate rule for X has a condition on an" in run.out


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("reaction r: X -> ; sqrt(X - 2)", "the rate of reaction r is not a number at time 0"),
        ("rate X = piecewise(1, sin(1 / time) > 0, 0)", "rule for X .* cannot be bounded"),
    ],
)
def test_check_refuses_what_nothing_can_run(cli, tmp_path, lines, message):
    run = cli("check", save(tmp_path, f"species X = 1\n{lines}"))
    assert run.status == 2
    assert re.search(message, run.err)


def test_variables_are_chosen_by_a_flag(cli):
    run = cli("simulate", EXAMPLE, "--until", 9, "--variables", "v_old,Deaths", "--json")
    assert list(json.loads(run.out)) == ["time", "v_old", "Deaths"]
    for flag in (["--variables", "S"], ["--engine", "roadrunner"]):
        assert cli("simulate", "huth", *flag).status == 2


def test_a_copasi_file_is_called_so(cli, tmp_path):
    (tmp_path / "sir.cps").write_text('<COPASI xmlns="http://www.copasi.org/static/schema"/>')
    assert "Export SBML" in cli("check", tmp_path / "sir.cps").err
