"""What happens to a fitted scenario afterwards: edits, a later horizon, and its warnings."""

import dataclasses
import shutil
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline import ComputationError, InputError, load_scenario
from pipeline.report.cautions import on_fitting
from pipeline.scenario.load import scenario_toml
from tests.fitting.test_fit import fit, given
from tests.fitting.town import TOWNS, reports

STORED = Path(__file__).parents[1] / "release" / "2" / "stored"
LEVEL, STAY = "disease.contact_level.North.4", "stages.H.days"


def draws(scenario):
    return pd.DataFrame({each.key: each.draws for each in scenario.uncertainty})


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    result = fit(reports(), {"vary": {STAY: [5, 20]}}, {"disease.past_growth": 0.1}, until=41)
    result._scenario_writer()(folder / "fitted.toml")
    result.draws.to_csv(folder / "draws.csv", index=False)
    result._levels().to_csv(folder / "fitted_contact_level.csv", index=False)
    return folder


@pytest.fixture(params=["format 3", "format 2"])
def fitted(request, fresh, tmp_path):
    if request.param == "format 3":
        return Path(shutil.copytree(fresh, tmp_path / "fit")) / "fitted.toml"
    return Path(shutil.copytree(STORED, tmp_path / "stored")) / "saved" / "fit" / "fitted.toml"


def lock_down(fitted, level):
    path = fitted.with_name("fitted_contact_level.csv")
    table = pd.read_csv(path)
    table.loc[(table["region"] == "North") & (table["period"] == 4), "contact_level"] = level
    table.to_csv(path, index=False)


def test_an_edit_scales_its_own_draws_however_it_is_made(fitted):
    before = load_scenario(fitted)
    assert draws(before).equals(pd.read_csv(fitted.with_name("draws.csv")))
    levels = before.contact_level.copy()
    expected = draws(before).assign(**{LEVEL: draws(before)[LEVEL] * 0.3 / levels[0, 3]})
    levels[0, 3] = 0.3
    ways = [load_scenario(each, {LEVEL: 0.3}) for each in (fitted, before)]
    ways.append(dataclasses.replace(before, contact_level=levels))
    lock_down(fitted, 0.3)
    ways.append(load_scenario(fitted))
    fitted.write_text(scenario_toml(ways[-1]))  # and it is not scaled a second time
    for edited in (*ways, load_scenario(fitted)):
        pd.testing.assert_frame_equal(draws(edited), expected)


def test_whole_tables_and_varied_values_reach_the_draws(fitted, caplog):
    before = load_scenario(fitted)
    after = draws(load_scenario(fitted, {STAY: 4, "disease.contact_level": 0.5}))
    ratios = after / draws(before)
    assert ratios[STAY].tolist() == pytest.approx(
        [4 / before.disease.stages["H"].days] * len(after)
    )
    assert ratios[LEVEL].tolist() == pytest.approx([0.5 / before.contact_level[0, 3]] * len(after))
    assert (ratios["disease.seeds.North"] == 1).all()
    assert "still draw it" not in caplog.text


def test_a_growth_is_shifted(fresh):
    key, before = "disease.past_growth.North", load_scenario(fresh / "fitted.toml")
    shift = -0.02 - before.document["disease"]["past_growth"]["North"]
    after = draws(load_scenario(before, {key: -0.02}))
    assert after[key].tolist() == pytest.approx((draws(before)[key] + shift).tolist())


def test_without_any_record_a_clear_edit_is_taken_from_the_draws_centre(tmp_path):
    fitted = Path(shutil.copytree(STORED, tmp_path / "stored")) / "saved" / "fit" / "fitted.toml"
    fitted.with_name("fit.json").unlink()
    written = pd.read_csv(fitted.with_name("draws.csv"))
    assert draws(load_scenario(fitted)).equals(written)
    lock_down(fitted, 0.05)
    edited = draws(load_scenario(fitted))
    assert edited[LEVEL].median() == pytest.approx(0.05)
    assert edited.drop(columns=LEVEL).equals(written.drop(columns=LEVEL))


def test_a_later_horizon_continues_the_levels_and_their_draws(fitted):
    before = load_scenario(fitted)
    longer = {"days": before.days + 20 * before.period_days}
    longer |= {f"vaccines.{name}.doses_per_day": 0 for name in before.vaccines}
    after = load_scenario(fitted, longer)
    assert (after.contact_level[:, 3:] == before.contact_level[:, 3:]).all()
    pd.testing.assert_frame_equal(draws(after)[draws(before).columns], draws(before))
    assert draws(load_scenario(before, longer)).equals(draws(after))
    steps = np.diff(np.log(draws(after).filter(like="contact_level.North").iloc[:, 3:]))
    assert steps.shape[1] == 20
    assert steps.std() == pytest.approx(0.15 * np.sqrt(before.period_days / 14), rel=0.25)


def test_shorter_periods_are_not_mistaken_for_a_later_horizon(fresh):
    with pytest.raises(InputError, match="no contact_level for North in period 5"):
        load_scenario(fresh / "fitted.toml", {"period_days": 7})


@pytest.mark.parametrize("changes", [{"vaccines.shot.doses_per_day": 9000}, given(10, weeks=2)])
def test_plans_begin_at_the_cut_though_no_record_reaches_it(changes):
    settings = {"estimate": [], "vary": {"disease.r0": [1, 4]}}
    result = fit(reports(r0=1.8), settings, changes, until="2030-02-18")
    assert result.scenario.plan_start == 42
    assert result.estimates["disease.r0"].value == pytest.approx(1.8, rel=1e-3)
    assert "none were given" in result.warnings[0]
    assert (
        pipeline.fit(result.scenario, reports(), until=56, starts=1, jobs=1).scenario.plan_start
        == 56
    )


@pytest.mark.parametrize("settings", [{}, {"dispersion": 30}])
def test_a_poor_fit_is_warned_of_and_the_report_repeats_it(settings):
    nobody = {"regions.North.infectious.wild": 0, "regions.North.H.wild": 0}
    result = fit(reports(), settings, nobody)
    assert any("deaths in North poorly" in each for each in result.warnings)
    stored = load_scenario(tomllib.loads(scenario_toml(result.scenario)))
    assert "deaths in North poorly" in str(on_fitting(SimpleNamespace(scenario=stored)))


def test_a_fit_that_ends_on_a_limit_names_it():
    stages = TOWNS["stages"] | {"H": {"days": 10, "next": {"D": 0.2, "S": 0.7, "R": "rest"}}}
    settings = {"estimate": [], "vary": {"stages.H.next.D": [0, 0.5]}}
    table = reports().assign(deaths=lambda rows: 2 * rows["deaths"])
    with pytest.raises(ComputationError, match=r"(?s)ended on a limit.*add up to at most 1"):
        fit(table, settings, {"stages": stages})
