import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline import InputError, load_scenario
from pipeline.model.sampling import draw
from pipeline.scenario.load import scenario_toml
from pipeline.studies.uncertainty import search_cases

RATE, FATALITY = "disease.transmission_rate", "disease.fatality.1"
ROWS = pd.DataFrame({RATE: [0.25, 0.3, 0.35], FATALITY: [0.03, 0.02, 0.01]})


@pytest.fixture
def drawn(tmp_path):
    ROWS.to_csv(tmp_path / "draws.csv", sep=";", decimal=",")
    return load_scenario("huth", {"uncertainty.draws": str(tmp_path / "draws.csv")})


def test_expected_deaths_are_the_mean_over_the_rows(drawn):
    options = {"engine": "kernel", "jobs": 1}
    each = [
        pipeline.simulate("huth", overrides=row, **options).total_deaths
        for row in ROWS.to_dict("records")
    ]
    scored = pipeline.simulate(drawn, **options).uncertainty
    assert scored.sample == "3 joint draws"
    assert scored.expected_total_deaths == pytest.approx(np.mean(each), rel=1e-3)


def test_rows_stay_whole_beside_a_distribution(drawn):
    both = load_scenario(drawn, {"uncertainty.mixing.cross_border.A.B": {"uniform": [0, 0.1]}})
    sample = pd.DataFrame(draw(both.uncertainty, 12, 1))
    assert sample["mixing.cross_border.A.B"].nunique() == 12
    assert len(sample.merge(ROWS)) == 12
    assert len(search_cases(drawn, None, 1)) == 3


def test_one_file_holds_the_draws(drawn, tmp_path):
    (tmp_path / "one.toml").write_text(scenario_toml(drawn))
    again = load_scenario(tmp_path / "one.toml")
    assert [each.draws.tolist() for each in again.uncertainty] == ROWS.T.to_numpy().tolist()


def test_a_shorter_horizon_drops_later_contact_levels():
    rows = pd.DataFrame({f"disease.contact_level.A.{period}": [1, 2] for period in (1, 10)})
    short = load_scenario("huth", {"uncertainty.draws": rows, "days": 28})
    assert [each.key for each in short.uncertainty] == ["disease.contact_level.A.1"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({FATALITY: [0.1, 1.5]}, "draw 2 is 1.5"),
        ({"disease.r00": [1, 2]}, 'Did you mean "disease.r0"'),
        ({"disease.r0": [1, 2], RATE: [0.1, 0.2]}, "sets the same value"),
        ({"disease.r0": [2]}, "2 to 20,000 rows"),
        ({"disease.r0": [2, "two"]}, "row 2"),
        ({"r0": [1, 2]}, "a column for each dotted key"),
    ],
)
def test_bad_draws_are_refused(columns, message):
    with pytest.raises(InputError, match=f"(?i){message}"):
        load_scenario("huth", {"uncertainty.draws": pd.DataFrame(columns)})
