import datetime
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline import InputError, load_scenario
from pipeline.scenario.load import scenario_toml
from tests.fitting.town import PEOPLE, START, TOWNS, WEEKS, reports

QUICK = {"starts": 1, "samples": 16, "jobs": 1}
R0 = {"estimate": [], "vary": {"disease.r0": [1, 4]}}
LEVELS = (1.2, 1.1, 0.9, 0.9)


def fit(table, settings=None, changes=None, **options):
    scenario = load_scenario(TOWNS | {"fit": settings or {}}, changes)
    return pipeline.fit(scenario, table, **QUICK | options)


def given(daily, weeks=WEEKS):
    dates = [START + datetime.timedelta(7 * week + 6) for week in range(weeks)]
    rows = [(date, region, 7 * daily) for date in dates for region in PEOPLE]
    doses = pd.DataFrame(rows, columns=["date", "region", "doses"])
    return {"history.doses": doses, "vaccines.shot.doses_per_day": 2 * daily}


@pytest.fixture(scope="module")
def walked():
    return fit(reports(seeds=(3, 0.5), levels=LEVELS), samples=200)


@pytest.mark.parametrize(
    "series",
    [
        {"deaths": "deaths"},
        {"beds": "in.H"},
        {"admissions": "entered.H"},
        {"cases": {"measure": "infections", "reported": 0.25}},
    ],
)
def test_each_measure_alone_gives_back_r0(series):
    result = fit(reports(r0=1.8), R0 | {"series": series})
    estimate = result.estimates["disease.r0"]
    assert estimate.low < 1.8 < estimate.high < estimate.low + 0.05
    assert result.error < 0.002


def test_deaths_and_cases_together_give_the_share_reported():
    share = "fit.series.cases.reported"
    settings = {"series": {"deaths": "deaths", "cases": "infections"}, "vary": {share: [0, 1]}}
    result = fit(reports(seeds=(2, 2)), settings)
    assert result.estimates[share].value == pytest.approx(0.25, rel=0.02)
    written = result.scenario.document["fit"]["series"]["cases"]["reported"]
    assert written == result.estimates[share].value


def test_seeds_and_contact_levels_are_found(walked):
    truth = {"disease.seeds.North": 3, 'disease.seeds."St. Mary\'s"': 0.5}
    truth |= {f"disease.contact_level.North.{at + 1}": LEVELS[at] for at in range(3)}
    for key, value in truth.items():
        estimate = walked.estimates[key]
        assert estimate.low < value < estimate.high
        assert estimate.value == pytest.approx(value, rel=0.15)
        assert estimate.informed


def test_draws_are_joint_and_match_the_intervals(walked):
    draws = np.log(walked.draws[["disease.seeds.North", "disease.contact_level.North.1"]])
    assert draws.corr().iloc[0, 1] < -0.5
    seeds = walked.estimates["disease.seeds.North"]
    assert draws.iloc[:, 0].std() == pytest.approx(np.log(seeds.high / seeds.low) / 3.29, rel=0.2)


def test_later_contact_levels_continue_the_walk():
    result = fit(reports(), {"response": False}, until="2030-02-17", samples=400)
    last, before = (f"disease.contact_level.North.{period}" for period in (4, 3))
    assert {last, before} <= set(result.uninformed)
    assert result.estimates[last].value == pytest.approx(result.estimates[before].value)
    steps = np.log(result.draws[last] / result.draws[before])
    assert steps.std() == pytest.approx(0.15 * np.sqrt(21 / 14), rel=0.12)
    assert "contact levels from period 3 on in every region" in str(result)


def test_held_out_weeks_are_scored_and_never_seen():
    table = reports(r0=1.8)
    spoilt = table.assign(deaths=table["deaths"] * np.where(table.index % WEEKS >= 9, 2, 1))
    honest, wrong = (fit(each, R0, holdout=3) for each in (table, spoilt))
    assert honest.estimates == wrong.estimates
    deaths = table["deaths"].to_numpy().reshape(2, WEEKS)
    naive = np.abs(deaths[:, 9:] - deaths[:, 8:9]).sum() / deaths[:, 9:].sum()
    assert honest.holdout.naive_error == pytest.approx(naive)
    assert (honest.holdout.error, honest.holdout.coverage) == pytest.approx((0, 1), abs=0.01)
    assert (wrong.holdout.error, wrong.holdout.coverage) == pytest.approx((0.5, 0), abs=0.01)


def test_a_second_fit_owes_nothing_to_the_first(walked):
    table = reports()
    again = pipeline.fit(walked.scenario, table, until=41, **QUICK)
    assert again.estimates == fit(table, until=41).estimates


def test_the_doses_really_given_are_used_past_the_start_of_plans():
    table, changes = reports(r0=1.8, daily_doses=4000), given(4000)
    result = fit(table, R0, changes | {"history.until": 21})
    assert result.estimates["disease.r0"].value == pytest.approx(1.8, rel=2e-3)
    assert result.scenario.plan_start == 21
    assert not any("on offer" in each for each in result.warnings)
    assert fit(table, R0, changes, until="2030-02-18").scenario.plan_start == 42


@pytest.mark.parametrize("changes", [{"vaccines.shot.doses_per_day": 100}, given(100, weeks=4)])
def test_vaccine_without_a_history_is_warned_of(changes):
    assert "Vaccine was on offer" in fit(reports(), {"estimate": []}, changes).warnings[0]


@pytest.mark.parametrize(("in_hospital", "filled"), [(0, False), (250, True)])
def test_an_empty_stage_gets_a_past_if_the_reports_ask_for_one(in_hospital, filled):
    empty = {f'regions."{name}".H': 0 for name in PEOPLE}
    table = reports(r0=1, seeds=(20, 20), in_hospital=in_hospital / 5)
    result = fit(table, {"estimate": ["seeds"]}, empty | {"disease.r0": 1})
    assert result.scenario.disease.initial["H"].any() == filled
    assert result.error < 0.02


def test_uncertain_values_are_priors_or_stay_as_they_are():
    supply = "vaccines.shot.supply_scale"
    table = {"disease.r0": {"normal": [1.5, 0.3]}, supply: {"uniform": [0.5, 1]}}
    result = fit(reports(r0=1.8), {"estimate": []}, {"uncertainty": table})
    assert result.scenario.disease.r0 == pytest.approx(1.8, rel=2e-3)
    kinds = {each.key: each.distribution for each in result.scenario.uncertainty}
    assert kinds == {"disease.r0": "draws", supply: "uniform"}


def test_doubts_are_raised():
    vary = {"disease.r0": [1, 2.3], "vaccines.shot.infection_protection.wild": [0, 1]}
    result = fit(reports(r0=2.5), {"estimate": [], "vary": vary})
    assert result.uninformed == ["vaccines.shot.infection_protection.wild"]
    assert "attack rate" in result.warnings[0]
    assert "disease.r0 is at the edge" in result.warnings[-1]


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ({"vary": {"disease.r0": [1, 4]}}, {}, "disease.r0 and contact_level cannot be told apart"),
        ({"vary": {"regions.North.infectious.wild": [1, 9]}}, {}, "and seeds cannot be told"),
        (
            {
                "estimate": [],
                "vary": {"disease.r0": [1, 4], "variants.wild.transmissibility": [1, 2]},
            },
            {},
            "move all these reports alike",
        ),
        ({"vary": {"vaccines.shot.supply_scale": [0, 1]}}, {}, "takes as known"),
        ({"vary": {"stages.H.days": [9, 2]}}, {}, "low must be below high"),
        ({"vary": {"stages.H.dayz": [2, 9]}}, {}, 'Did you mean "stages.H.days"'),
        ({"series": {"beds": "in.ICU"}}, {}, "fit.series.beds: measure"),
        ({"series": {"cases": {"measure": "infections", "reported": 25}}}, {}, "reported is 25"),
        ({"estimate": ["r0"]}, {}, "fit.estimate"),
        ({}, {"holdout": WEEKS}, "leaves no report to fit"),
        ({}, {"until": "2029-12-31"}, "before the scenario's 2030-01-07"),
        ({}, {"until": "02/03/2030"}, "ambiguous"),
        ({}, {"changes": {"start": "2031-01-06"}}, "no whole report"),
    ],
)
def test_refusals_name_the_cause(settings, options, message):
    with pytest.raises(InputError, match=message):
        fit(reports(), settings, **options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    reports(seeds=(3, 0.5), levels=LEVELS).round().to_csv("in/reports.csv", index=False)
    scenario = load_scenario(TOWNS | {"fit": {"data": "reports.csv"}}, given(10))
    (tmp_path / "in" / "towns.toml").write_text(scenario_toml(scenario))
    return tmp_path


def test_the_written_scenario_runs_anywhere_and_gives_the_fits_deaths(cli, folder):
    quick = ["--starts", 1, "--samples", 4, "--jobs", 1]
    ran = cli("fit", "in/towns.toml", "--out", "out", "--json", *quick)
    assert {"estimates", "error", "errors", "holdout"} <= json.loads(ran.out).keys()
    assert "is an input of this run" in cli("fit", "out/fitted.toml", "--out", "out").err
    assert "24 reports" in cli("check", "out/fitted.toml").out
    shutil.rmtree("in")
    shutil.move("out", "moved")
    table = pd.read_csv("moved/fit.csv")
    assert [*table][:7] == ["date", "region", "series", "observed", "fitted", "low", "high"]
    assert cli("check", "moved/fitted.toml").status == 0
    assert load_scenario("moved/fitted.toml", {"days": 42}).contact_level.shape == (2, 2)
    result = pipeline.simulate("moved/fitted.toml", engine="kernel", jobs=1)
    assert result.deaths == pytest.approx(table.groupby("region")["fitted"].sum().to_dict(), 1e-4)
    assert result.uncertainty.sets == 4
    planning = ["--set", "history.until=2030-02-18", "--robust", "mean", "--engine", "kernel"]
    assert cli("optimize", "moved/fitted.toml", *planning, *quick).status == 0


def test_a_fit_that_did_not_converge_writes_nothing(cli, folder):
    ran = cli(
        "fit", "in/towns.toml", "--set", "disease.r0=0.2", "--rounds", 1, "--starts", 1, "--jobs", 1
    )
    assert (ran.status, ran.out) == (1, "")
    assert "did not converge" in ran.err
    assert not (folder / "fitted").exists()


def test_series_may_come_from_several_tables(cli, folder):
    table = reports(r0=1.8)
    for name in ("deaths", "beds"):
        table[["date", "region", name]].to_csv(f"{name}.csv", index=False)
    settings = R0 | {"series": {"deaths": "deaths", "beds": "in.H"}}
    apart = fit(["beds.csv", "deaths.csv"], settings)
    assert apart.table["observed"].tolist() == pytest.approx([*table["deaths"], *table["beds"]])
    assert apart.estimates["disease.r0"].value == pytest.approx(1.8, rel=1e-3)
    apart._scenario_writer()(folder / "out" / "fitted.toml")
    assert '"../beds.csv"' in (folder / "out" / "fitted.toml").read_text()
    for second, message in [("in/reports.csv", "keep it in one"), ("beds.csv", "has none of")]:
        assert message in cli("fit", "in/towns.toml", "--data", "deaths.csv", "--data", second).err
    with pytest.raises(InputError, match='No table of reports gives "beds"'):
        fit(["deaths.csv", table[["date", "region", "cases"]]], settings)


def test_precise_reports_are_fitted_where_a_group_runs_out_of_people():
    doses = {"vaccines.shot.doses_per_day": 600_000, "disease.seeds": 200}
    truth = pipeline.simulate(TOWNS, overrides=doses | {"disease.r0": 3}, engine="kernel", jobs=1)
    last = START + datetime.timedelta(7 * WEEKS - 1)
    rows = [(START - datetime.timedelta(1), name, 0) for name in PEOPLE]
    rows += [(last, name, deaths) for name, deaths in truth.deaths.items()]
    table = pd.DataFrame(rows, columns=["date", "region", "cumulative_deaths"])
    result = fit(table, R0 | {"dispersion": 1e9}, doses)
    assert result.estimates["disease.r0"].value == pytest.approx(3, rel=3e-3)
