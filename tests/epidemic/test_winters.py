"""The bundled `winters` against an independent integration, made at tolerance 1e-7."""

from pathlib import Path

import pandas as pd
import pytest

from pipeline import load_scenario
from pipeline.compiler import compile_scenario
from pipeline.model.outcome import score
from pipeline.plans.strategies import follow, no_vaccine
from pipeline.plans.table import read_plan
from tests.yearly import on_kernel

FOLDER = Path(__file__).parents[1] / "reference" / "winters"
VALUES = pd.read_csv(FOLDER / "values.csv", index_col="plan")


@pytest.fixture(scope="module")
def winters():
    return load_scenario("winters")


@pytest.mark.parametrize("name", VALUES.index)
def test_every_reference_value(winters, name):
    if name in winters.programme.strategies:
        plan = follow(winters, name)
    else:
        plan = no_vaccine(winters) if name == "none" else read_plan(winters, FOLDER / name)
    outcome = score(compile_scenario(winters), plan, "kernel").to_json()
    levels = [f"in.{stage}" for stage in "SEAIHR"]
    run = on_kernel(winters, 0.25).run(plan, levels)
    ours = outcome | {
        "first_doses": sum(outcome["first_doses"].values()),
        "living": sum(run[level].sum() for level in levels),
    }
    for group in winters.ages:
        ours[f"deaths {group}"] = sum(own[group] for own in outcome["by_group"]["deaths"].values())
    expected = VALUES.loc[name].to_dict()
    assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-5)
