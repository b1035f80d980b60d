import json

import pandas as pd
import pytest

from pipeline.studies.init import init

COARSE = ("--set", "grid.reach_step=0.2", "--set", "grid.splits=3")


def test_flags_give_tables_s3_and_s4(cli):
    for flags, low, high in [
        ((), 0.425, 0.455),
        (("--low-from-day", 8), 0.645, 0.655),
        (("--high-efficacy", 0.85), 0.45, 0.48),
        (("--high-from-day", 8, "--low-from-day", 1), 0.945, 0.96),
    ]:
        found = json.loads(cli("reach", *flags, "--json").out)["attack_rate"]
        assert (found["all_low_up_to"], found["all_high_from"]) == (low, high)


def test_an_edited_copy_equals_the_flag(cli, tmp_path):
    path = init("kim", tmp_path)
    text = path.read_text(encoding="utf-8").replace("efficacy = 0.7\n", "efficacy = 0.4\n")
    path.write_text(text, encoding="utf-16")
    edited = cli("reach", path, *COARSE, "--json").out
    assert edited == cli("reach", "--low-efficacy", 0.4, *COARSE, "--json").out
    assert edited != cli("reach", *COARSE, "--json").out


def test_text_and_files(cli, tmp_path):
    vary = ("--vary", "capacity=5e5,2e6")
    run = cli("reach", *COARSE, *vary, "--reach-ratio", 0.44, "--out", tmp_path)
    assert run.status == 0
    assert "Least attack rate at 0.44: 50% to high efficacy" in run.out
    assert len(pd.read_csv(tmp_path / "grid.csv")) == 4 * 3
    attack = pd.read_csv(tmp_path / "sensitivity.csv")["all_low_attack_rate_percent"]
    assert attack[0] > 40.63 > attack[1]
    drawn = {path.stem for path in tmp_path.glob("*.png")}
    assert drawn == {"lines", "contours", "thresholds", "capacity_lines", "capacity_contours"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["huth"], "not a scenario of the reach model"),
        (["--reach-ratio", "nan"], "--reach-ratio is nan"),
        ([*COARSE, "--vary", "capacity=1,many"], 'cannot be varied to "many"'),
        (["--vary", "days=9", "--sensitivity"], "not both"),
    ],
)
def test_bad_input(cli, words, message):
    run = cli("reach", *words)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
