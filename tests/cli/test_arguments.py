"""An error names the argument at fault: as a keyword in Python, and as a flag in a terminal."""

import pickle
from pathlib import Path

import pytest

import pipeline

SIR = Path(__file__).parents[1] / "release" / "1" / "stored" / "sir.xml"
RUN = {"path": SIR, "until": 1, "points": 2}


@pytest.mark.parametrize(
    ("study", "given", "argument", "command", "words"),
    [
        (
            "simulate",
            {"scenario": "huth", "samples": 5},
            "samples",
            ["simulate", "huth", "--samples", 5],
            "--samples and --tau are for stochastic runs; add --method tau.",
        ),
        (
            "frontier",
            {"scenario": "huth", "points": 1},
            "points",
            ["frontier", "huth", "--points", 1],
            "--points is 1",
        ),
        (
            "simulate_sbml",
            RUN | {"overrides": {"gama": 1}},
            "overrides",
            ["simulate", SIR, "--until", 1, "--points", 2, "--set", "gama=1"],
            "--set gama: in",
        ),
        (
            "reach",
            {"reach_ratio": 999},
            "reach_ratio",
            ["reach", "--reach-ratio", 999],
            "--reach-ratio is 999",
        ),
    ],
)
def test_each_side_hears_its_own_name(study, given, argument, command, words, cli):
    with pytest.raises(pipeline.InputError) as caught:
        getattr(pipeline, study)(**given)
    error = pickle.loads(pickle.dumps(caught.value))  # as from a worker
    assert error.argument == argument and argument in str(error)
    assert "--" not in str(error).replace(str(SIR), "") and "`" not in str(error)
    run = cli(*command)
    assert run.status == 2 and words in run.err
