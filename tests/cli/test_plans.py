import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import pipeline

FAST = ("--engine", "kernel", "--jobs", 1)
OUTCOME = {"deaths", "total_deaths", "unused_doses"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_json(cli, *words):
    run = cli(*words, *FAST, "--json")
    assert run.status == 0, run.err
    return json.loads(run.out)


def test_simulate_prints_a_table_and_writes_the_course(cli):
    run = cli("simulate", "huth", "-o", "course.csv", *FAST)
    assert re.search(r"Total deaths +2,237,313", run.out)
    course = pd.read_csv("course.csv")
    assert len(course) == 141 * 2
    assert course.deaths.iloc[-1] == pytest.approx(1_362_440, rel=1e-5)


def test_a_plan_that_optimize_wrote_scores_the_same(cli):
    found = as_json(cli, "optimize", "huth", "--channel", "spline", "--starts", 2, "--out", "p")
    assert set(found) >= OUTCOME <= set(found["baseline"])
    assert len(found["starts"]) == 2 and found["starts"][0] == found["total_deaths"]
    assert (
        as_json(cli, "simulate", "huth", "--allocation", "p/allocation.csv")["deaths"]
        == found["deaths"]
    )
    assert json.loads(Path("p/result.json").read_text()) == {"format": 1, **found}

    runs = as_json(
        cli,
        "simulate",
        "huth",
        "--allocation",
        "p/allocation.csv",
        "--method",
        "tau",
        "--samples",
        40,
    )
    assert runs["total_deaths"] == pytest.approx(2.0e6, abs=4 * runs["total_deaths_sd"] / 40**0.5)
    assert [row["region"] for row in runs["paired"]] == ["A", "B", "total"]
    assert runs["paired"][0]["high"] < 0


def test_one_stochastic_run_is_still_valid_json(cli):
    huth = pipeline.load_scenario("huth")
    pipeline.write_allocation(huth, pipeline.baseline_plan(huth), "plan.csv")
    run = as_json(cli, "simulate", "huth", "--allocation", "plan.csv", "--tau", 1, "--samples", 1)
    assert run["paired"][0] == {
        "region": "A",
        "difference": 0,
        "low": None,
        "high": None,
        "chance_worse": 0,
    }


def test_sweep_takes_words_as_well_as_numbers(cli):
    swept = as_json(cli, "sweep", "huth", "--vary", "objective=deaths,infections", "--starts", 1)
    assert [point["value"] for point in swept["points"]] == ["deaths", "infections"]
    assert all(set(point) >= OUTCOME for point in swept["points"])


def test_a_sweep_gives_the_points_that_it_found_and_names_the_rest(cli):
    vary = ("--vary", "limits.capacity.B=inf,1000,[9e6,9e6,9e6,9e6,9e6,9e6,9e6,9e6,9e6,9e6]")
    run = cli(
        "sweep", "huth", *vary, "--starts", 1, "--gradients", 60, "--out", "s", "--json", *FAST
    )
    swept = json.loads(run.out)
    assert run.status == 1 and "At limits.capacity.B = 1000" in run.err
    assert [point["value"] for point in swept["points"]] == ["inf", [9e6] * 10]
    assert list(swept["failures"]) == ["1000"] and len(pd.read_csv("s/sweep.csv")) == 2


def test_setting_an_uncertain_value_warns(cli):
    run = cli("check", "template", "--set", "disease.transmission_rate=0.4")
    assert "disease.transmission_rate was set" in run.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulate nowhere.toml", "nowhere.toml"),
        ("simulate huth --set days", "KEY=VALUE"),
        ("simulate huth --samples 5", "add --method tau"),
        ("simulate huth --until 5", "--until cannot be used with a scenario"),
        ("simulate huth --allocation taken -o taken", "taken is an input"),
        ("simulate huth --engine kernel -o .", "it is a folder"),
        ("simulate huth -o course.xlsx", "end its name in .csv"),
        ("optimize huth --vary k=0:1", "--vary cannot be used with a scenario"),
        ("optimize m.xml --channel step", "--channel cannot be used with an SBML model"),
        ("optimize huth --out taken/plan", "taken is not a folder"),
        ("optimize huth --starts 99999999 --engine kernel", "between 1 and 10,000"),
        ("optimize huth --set limits.capacity=10", "capacity of all regions together is 20"),
        ("sweep huth --vary disease.fatality=0.1,7", "fatality is 7"),
        ("sweep huth --vary a=1 --vary b=2 --vary c=3", "one key"),
        ("frontier huth --points 1", "between 2 and"),
        ("build huth --out taken", "taken"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, words, message):
    Path("taken").write_text("mine")
    run = cli(*words.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err and "Traceback" not in run.err
    assert Path("taken").read_text() == "mine"


def test_a_failed_computation_exits_1_and_writes_no_plan(cli):
    run = cli(
        "optimize",
        "huth",
        "--set",
        "disease.contact_level=100",
        "--set",
        "disease.transmission_rate=100",
        *FAST,
    )
    assert run.status == 1 and "too stiff" in run.err
    assert not Path("results/allocation.csv").exists()


@pytest.mark.parametrize("module", ["pipeline", "pipeline.build"])
def test_help_loads_no_numerical_library(module):
    command = [sys.executable, "-X", "importtime", "-m", module, "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Usage: vaxalloc" in run.stdout
    assert not re.search(r"\| +(numpy|pandas|libsbml)$", run.stderr, re.MULTILINE)


def test_a_search_by_linear_programs_loads_no_library_that_it_can_spare(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "optimize", "huth"]
    command += ["--optimizer", "slp", "--engine", "kernel", "--starts", "1", "--out", tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (tmp_path / "allocation.csv").exists()
    assert not re.search(r"\| +(pandas|xarray|libsbml|amici|pypesto)$", run.stderr, re.MULTILINE)
