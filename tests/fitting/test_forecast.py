import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import pipeline
from pipeline import InputError, load_scenario
from pipeline.scenario.load import scenario_toml
from tests.external.models import around, no_doses, sir
from tests.fitting.test_fit import R0, fit
from tests.fitting.town import TOWNS, WEEKS, reports

CASES = {"measure": "infections", "reported": 0.25}
SERIES = {"deaths": "deaths", "beds": "in.H", "cases": CASES}
STORED = Path(__file__).parents[1] / "release" / "2" / "stored" / "saved" / "fit" / "fitted.toml"


def forecast(scenario, weeks=4, **options):
    return pipeline.forecast(scenario, weeks, jobs=1, **options)


def quantile(result, target, level=0.5):
    rows = result.table.query("target == @target and output_type_id == @level")
    return rows["value"].to_numpy().reshape(2, -1)


def truth(column, **changes):
    return reports(r0=1.6, **changes)[column].to_numpy().reshape(2, WEEKS)[:, 8:]


@pytest.fixture(scope="module")
def known():
    """Eight weeks that leave hardly any doubt of R0, before any doses arrive."""
    supply = {"period_days": 28, "vaccines.shot.doses_per_day": [0, 0, 40_000]}
    settings = R0 | {"series": SERIES, "dispersion": 1e4}
    return fit(reports(r0=1.6), settings, supply, until=55).scenario


def test_quantiles_are_those_of_the_true_epidemic_and_its_noise(known):
    result = forecast(known, overrides={"vaccines.shot.doses_per_day": 0, "fit.dispersion": 20})
    for target in SERIES:
        counts = stats.nbinom(20, 20 / (20 + truth(target)))
        for level in (0.05, 0.5, 0.95):
            assert quantile(result, target, level) == pytest.approx(counts.ppf(level), rel=0.05)


def test_the_plan_is_followed(known):
    nothing = pd.DataFrame({"period": [3], "vaccine": "shot", "region": "North", "doses": 0})
    without, baseline = (quantile(forecast(known, allocation=a), "cases") for a in (nothing, None))
    assert without == pytest.approx(truth("cases"), rel=0.02)
    assert (baseline[:, -1] < 0.7 * without[:, -1]).all()


def test_weeks_may_pass_the_horizon():
    short = {"days": 56, "period_days": 28, "vaccines.shot.doses_per_day": [0, 0]}
    fitted = fit(reports(r0=1.6), R0 | {"series": SERIES, "dispersion": 1e4}, short).scenario
    for allocation in (None, pipeline.baseline_plan(fitted)):
        result = forecast(fitted, allocation=allocation)
        assert quantile(result, "cases") == pytest.approx(truth("cases"), rel=0.02)
        assert "no supply from 2030-03-04" in result.notes[0]


def test_contacts_respond_past_the_horizon_as_they_do_within_it():
    settings = {"series": {"cases": CASES}, "drift": 0.05, "dispersion": 1e4}
    medians = []
    for days, response in ((56, {}), (84, {}), (56, False)):
        changes = {"days": days, "period_days": 7, "fit.response": response}
        fitted = fit(reports(r0=1.6), settings, changes, until=55, samples=64).scenario
        medians.append(quantile(forecast(fitted), "cases"))
    assert medians[0] == pytest.approx(medians[1], rel=0.12)
    assert (medians[0][:, -1] > 1.5 * medians[2][:, -1]).all()  # contacts recover as cases fall


def test_a_drifting_share_goes_on_from_its_last_value_and_late_weeks_count_whole():
    table = reports(r0=1.6).assign(cases=lambda rows: 2 * rows["cases"])
    table = table[table.index % WEEKS < 8]
    table.loc[table.index % WEEKS == 7, "cases"] *= 0.5
    series = SERIES | {"cases": CASES | {"drift": 0.1, "complete": [0.5]}}
    result = forecast(fit(table, R0 | {"series": series, "dispersion": 1e4}).scenario)
    assert quantile(result, "cases") == pytest.approx(2 * truth("cases"), rel=0.04)
    spread = np.log(quantile(result, "cases", 0.95) / quantile(result, "cases", 0.05)) / 3.29
    assert spread[0] == pytest.approx(0.1 * np.sqrt([1, 2, 3, 4]), rel=0.1)


def test_the_command_writes_the_hubverses_format(cli, known, tmp_path):
    (tmp_path / "fitted.toml").write_text(scenario_toml(known))
    words = "forecast", tmp_path / "fitted.toml", "--weeks", 2, "--jobs", 1
    ran = cli(*words, "-o", tmp_path / "hub.csv", "--out", tmp_path / "out", "--json")
    table = pd.read_csv(tmp_path / "hub.csv", parse_dates=["reference_date", "target_end_date"])
    assert " ".join(table) == (
        "reference_date target horizon location target_end_date output_type output_type_id value"
    )
    assert len(table) == 3 * 2 * 2 * 23
    assert (table["reference_date"] == "2030-03-03").all()
    assert (
        (table["target_end_date"] - table["reference_date"]).dt.days == 7 * table["horizon"]
    ).all()
    assert (table.groupby(["target", "location", "horizon"])["value"].diff().dropna() >= 0).all()
    medians = table.query("target == 'beds' and location == 'North' and output_type_id == 0.5")
    assert json.loads(ran.out)["forecasts"]["beds"]["North"]["median"] == medians["value"].tolist()
    assert pipeline.load_result(tmp_path / "out").table["value"].tolist() == table["value"].tolist()
    assert cli(*words, "-o", tmp_path / "fitted.toml").status == 2


def test_a_fit_of_format_2_is_forecast_with_a_warning():
    result = forecast(STORED)
    assert "does not record how noisy" in result.warnings[0]
    last = (
        result.reported.query("series == 'beds'").groupby("region", sort=False)["observed"].last()
    )
    assert quantile(result, "beds")[:, 0] == pytest.approx(last.to_numpy(), rel=0.6)


def test_refusals_name_the_cause(known):
    with pytest.raises(InputError, match="has not been fitted"):
        forecast(load_scenario(TOWNS))
    with pytest.raises(InputError, match="1 to 104"):
        forecast(known, 0)


def test_an_sbml_model_is_fitted_forecast_and_edited(tmp_path):
    def slopes(_, state):
        s, i, r, _ = state
        infected = 0.3 * s * i / (s + i + r)
        return [-infected, infected - 0.105 * i, 0.1 * i, 0.005 * i]

    days = 7 * np.arange(9)
    dead = solve_ivp(slopes, (0, 56), [99e4, 1e4, 0, 0], t_eval=days, rtol=1e-9).y[3]
    table = pd.DataFrame({"day": days[1:5] - 1, "region": "A", "deaths": np.diff(dead)[:4]})
    key = "sbml.set.beta"
    settings = {"vary": {key: [0.2, 0.5]}, "dispersion": 1e4}
    model = sir((99e4, 1e4, 0), beta=0.45)
    scenario = around(tmp_path, model, days=28, vaccines=no_doses(), fit=settings)
    fitted = pipeline.fit(scenario, table, starts=1, samples=32, jobs=1).scenario
    medians = forecast(fitted).table.query("output_type_id == 0.5")["value"]
    assert medians.tolist() == pytest.approx(np.diff(dead)[4:], rel=0.01)
    (halved,) = load_scenario(fitted, {key: 0.15}).uncertainty
    assert halved.draws == pytest.approx(fitted.uncertainty[0].draws / 2, rel=1e-3)
