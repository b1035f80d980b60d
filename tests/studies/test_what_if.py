"""What the library offers to a front end."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import pipeline
from pipeline.scenario import key_guide


@pytest.mark.parametrize("name", ["campaign", "outbreak"])
def test_a_preview_ends_within_three_figures_of_compare(name):
    preview, exact = pipeline.preview(name), pipeline.compare(name, engine="kernel", jobs=1)
    for rule, outcome in exact.strategies.items():
        own = preview.totals[exact.scenario.objective][rule]
        assert own[0] == 0 and own[-1] == pytest.approx(outcome.objective, rel=1e-3)


def scaled(name, **factors):
    return pipeline.load_scenario(name, pipeline.scaled_inputs(name, factors))


def test_each_factor_scales_its_own_input():
    before = pipeline.load_scenario("campaign")
    after = scaled("campaign", supply=0.5, efficacy=1.2, transmission=1.1, uptake=1.2)
    assert after.supply == pytest.approx(before.supply / 2)
    assert after.transmission_rate == pytest.approx(1.1 * before.transmission_rate)
    assert after.document["programme"]["uptake"]["North"] == [0.6, 0.84, 1]
    second = after.document["vaccines"]["mrna"]["second_dose"]
    assert second["infection_protection"]["wild"] == [1, 1, 0.96]
    assert pipeline.scaled_inputs("winters", {"budget": 2}) == {"limits.budget": 65_400_000}
    assert pipeline.scaled_inputs("huth", {"budget": 2, "uptake": 0.5}) == {}


def test_doses_that_have_arrived_are_not_scaled():
    before = pipeline.load_scenario("outbreak", {"history.until": 49})
    after = scaled(before, supply=2)
    assert after.supply[0] == pytest.approx(before.supply[0] * np.where(np.arange(24) < 7, 1, 2))


def test_transmission_is_scaled_even_where_r0_is_drawn():
    uncertain = pipeline.load_scenario("campaign", {"uncertainty.disease.r0": {"uniform": [2, 3]}})
    assert scaled(uncertain, transmission=2).transmissibility.tolist() == [2, 2.6]


@pytest.mark.parametrize("factors", [{"suply": 1}, {"supply": -1}, {"supply": float("nan")}])
def test_a_wrong_factor_is_bad_input(factors):
    with pytest.raises(pipeline.InputError, match="supply"):
        pipeline.scaled_inputs("campaign", factors)


def test_the_guide_describes_no_key_that_the_schema_lacks():
    paths = {key.path for sbml in (False, True) for key in pipeline.scenario_keys(sbml)}
    known = {".".join(path) for path in paths} | {f"*.{path[-1]}" for path in paths}
    words = tomllib.loads(Path(key_guide.__file__).with_suffix(".toml").read_text("utf-8"))
    assert words.keys() <= known


def test_a_scenarios_files_are_listed_without_being_opened(tmp_path):
    text = 'note = "a.csv"\nregions = "book.xlsx#People"\nfit.data = ["a.csv", "b.csv"]'
    files = pipeline.scenario_text(tmp_path / "new.toml", text).files
    assert [(each.key, each.path.name, each.sheet) for each in files] == [
        (("regions",), "book.xlsx", "People"),
        (("fit", "data"), "a.csv", ""),
        (("fit", "data"), "b.csv", ""),
    ]


def test_cells_keep_their_rows_and_their_decimal_commas(tmp_path):
    (tmp_path / "a.csv").write_text("region;share\n\nZürich;0,5\n", "utf-16")
    (sheet,) = pipeline.table_cells(tmp_path / "a.csv")
    assert (sheet.rows, sheet.separator) == ([["region", "share"], [], ["Zürich", "0,5"]], ";")
