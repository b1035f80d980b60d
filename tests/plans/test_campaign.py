"""campaign_values.csv comes from an independent integration at tolerance 1e-7."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.model.readout import readout

HERE = Path(__file__).parent
PLAN = HERE / "campaign_plan.csv"
VALUES = pd.read_csv(HERE / "campaign_values.csv").replace("plan.csv", PLAN.name)
CAMPAIGN = pipeline.load_scenario("campaign")


@pytest.fixture(scope="module")
def compared():
    return pipeline.compare(CAMPAIGN, PLAN)


@pytest.mark.parametrize("name", VALUES.plan.unique())
def test_every_reference_value(compared, name):
    outcome, expected = compared.strategies[name], VALUES[VALUES.plan == name]
    ours = {
        "deaths": outcome.deaths,
        "infections": outcome.entered["E"],
        "entered_H": outcome.entered["H"],
        "peak_H": outcome.peak["H"],
        "first_doses": outcome.first_doses,
    }
    for column, values in ours.items():
        np.testing.assert_allclose(list(values.values()), expected[column], rtol=1e-3)


def test_the_exported_sbml_gives_them_in_libroadrunner(tmp_path):
    roadrunner = pytest.importorskip("roadrunner")
    path = pipeline.export(CAMPAIGN, tmp_path / "campaign.xml", allocation=PLAN)
    species = list(pipeline.build_network(CAMPAIGN).species)
    judge = roadrunner.RoadRunner(str(path))
    judge.integrator.absolute_tolerance, judge.integrator.relative_tolerance = 1e-4, 1e-7
    judge.integrator.stiff = False
    states = np.array(judge.simulate(0, 210, 211, species))
    counts = states @ readout(
        compile_scenario(CAMPAIGN), ["deaths", "infections", "entered.H", "in.H"]
    )
    expected = VALUES[VALUES.plan == PLAN.name][["deaths", "infections", "entered_H", "peak_H"]]
    np.testing.assert_allclose(counts.max(axis=0), expected.T.to_numpy().ravel(), rtol=1e-3)


def test_the_command_names_each_plan_and_the_limits_that_it_breaks(cli, tmp_path):
    beds = "limits.occupancy.H={North=1400}"
    run = cli(
        "compare", "campaign", "--allocation", PLAN, "--set", beds, "--json", "--out", tmp_path
    )
    found = json.loads(run.out)
    assert list(found["strategies"]) == list(VALUES.plan.unique())
    over = ["the limit on H in North"]
    assert found["broken_limits"] == {"old-then-adults": over, "everyone": over}
    assert found["best_rule"] == "adults-then-old"
    assert len(pd.read_csv(tmp_path / "compare.csv")) == 5


def test_how_often_each_is_best_is_counted_draw_by_draw():
    # With infections to prevent, it matters how susceptible adults are.
    key = "ages.susceptibility.20-64"
    changes = {"days": 42, "objective": "infections", "uncertainty": {key: {"uniform": [0.05, 1]}}}
    result = pipeline.compare(CAMPAIGN, overrides=changes, jobs=1)
    chances, drawn = result.chance_best, result.uncertainty["none"].drawn[key]
    assert sum(chances.values()) == pytest.approx(1)
    assert chances["none"] == 0
    objectives = np.array([each.objectives for each in result.uncertainty.values()])
    winners = []
    for at in (drawn.argmin(), drawn.argmax()):
        alone = pipeline.compare(CAMPAIGN, overrides=changes | {"uncertainty": {}, key: drawn[at]})
        winners.append(alone.best_rule)
        assert list(chances)[objectives[:, at].argmin()] == alone.best_rule
    assert all(0 < chances[name] < 1 for name in winners)


def test_a_plan_may_not_take_a_strategys_name():
    with pytest.raises(pipeline.InputError, match="that of a strategy"):
        pipeline.compare(CAMPAIGN, {"everyone": PLAN})
