"""The public's response, and reports that drift, lag, come late or give only a range."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pipeline
from pipeline import InputError, load_scenario
from pipeline.fitting import noise
from pipeline.fitting.observer import reports_over
from pipeline.fitting.problem import FitOptions
from pipeline.posing.response import response_of
from pipeline.scenario.fit import settings_of
from pipeline.scenario.seeds import generation_days
from pipeline.studies.fit import run_fit
from pipeline.tasks.runner import Runner
from tests.fitting.test_fit import R0, fit
from tests.fitting.town import PEOPLE, START, TOWNS, WEEKS, reports

CASES = {"measure": "infections", "reported": 0.25}
RULE = {"strength": 0.5, "floor": 10, "reversion": 0.2}
WEEKLY = {"period_days": 7}


def expected_falls(scenario):
    """The rule's fall of each log level from the third period on, from a plain simulation."""
    course = pipeline.simulate(scenario, overrides={"uncertainty": {}}, engine="kernel").course
    left = course.sel(stage="S").sum(["age", "status"]).to_numpy()
    people, days = np.array([*PEOPLE.values()]), np.arange(7, 7 * WEEKS, 7)
    alarm = np.log(10 + 0.25e6 * (left[days - 1] - left[days]) / people)
    reproduction = 1.5 * left[days[1:]] / people * scenario.contact_level.T[1:-1]
    return (0.5 * np.diff(alarm, axis=0) + 0.2 * np.log(reproduction)).T


@pytest.fixture(scope="module")
def responding():
    settings = {"series": {"cases": CASES}, "response": RULE, "drift": 0.2}
    return fit(reports(), settings, WEEKLY, until=27, samples=24)


def test_later_levels_follow_the_rule(responding):
    scenario = load_scenario(responding.scenario, {"history": {}})
    changes = np.diff(np.log(scenario.contact_level))[:, 1:]
    assert changes[:, 2:] == pytest.approx(-expected_falls(scenario)[:, 2:], abs=2e-3)


def test_future_doses_do_not_move_the_levels(responding):
    settings = {"series": {"cases": CASES}, "response": RULE, "drift": 0.2}
    supply = {"vaccines.shot.doses_per_day": 50_000}
    dosed = fit(reports(), settings, WEEKLY | supply, until=27, samples=2)
    assert dosed.scenario.contact_level == pytest.approx(responding.scenario.contact_level, 1e-3)


def test_draws_are_the_rule_plus_independent_noise(responding):
    surprises, bare = [], load_scenario(responding.scenario, {"uncertainty": {}, "history": {}})
    for row in responding.draws.to_dict("records"):
        drawn = load_scenario(bare, row)
        changes = np.diff(np.log(drawn.contact_level))[:, 1:] + expected_falls(drawn)
        surprises.append(changes[:, 2:] / (0.2 * np.sqrt(7 / 14)))
    assert np.mean(surprises) == pytest.approx(0, abs=0.2)
    assert np.std(surprises) == pytest.approx(1, abs=0.12)


def test_the_rule_is_the_prior_of_fitted_periods_too():
    """Reports with next to no information leave every level where the rule puts it."""
    settings = {"series": {"cases": CASES}, "response": RULE, "dispersion": 0.01}
    scenario = fit(reports(), settings, WEEKLY, samples=2).scenario
    changes = np.diff(np.log(scenario.contact_level))[:, 1:]
    assert np.abs(changes).max() > 0.1
    assert changes == pytest.approx(-expected_falls(scenario), abs=0.02)


def test_defaults_follow_the_series_and_the_generation_time():
    def rule(**changes):
        scenario = load_scenario(TOWNS, changes)
        return response_of(scenario, settings_of(scenario))

    assert generation_days(load_scenario(TOWNS)) == pytest.approx(5, rel=1e-3)
    assert generation_days(load_scenario("eu27-2021")) == pytest.approx(3 + 5, rel=1e-3)
    deaths, cases = rule(period_days=7), rule(period_days=7, fit={"series": {"cases": CASES}})
    assert (deaths.strength, deaths.floor, deaths.reversion) == (0.45, 2, 0)
    assert (cases.floor, cases.reversion) == (14, 0.25)
    assert rule().strength == pytest.approx(0.8 * 5 / 21, rel=1e-3)
    for off in ({"response": False}, {"drift": 0}, {"estimate": ["seeds"]}):
        assert rule(fit=off) is None


def test_a_drifting_share_is_told_from_the_epidemic():
    table = reports(r0=1.6, seeds=(20, 20))
    shares = np.tile(0.2 * 1.1 ** np.arange(WEEKS), 2)
    series = {"deaths": "deaths", "cases": CASES | {"drift": 0.15}}
    result = fit(
        table.assign(cases=4 * shares * table["cases"]),
        R0 | {"series": series},
        {"disease.seeds": 20},
    )
    assert result.estimates["disease.r0"].value == pytest.approx(1.6, rel=2e-3)
    found = [
        result.estimates[f"fit.series.cases.reported.North.{w + 1}"].value for w in range(WEEKS)
    ]
    assert found == pytest.approx(shares[:WEEKS], rel=0.05)
    assert result.scenario.document["fit"]["series"]["cases"] == series["cases"]


def test_a_delay_of_a_week_is_the_week_before():
    table = reports(r0=1.8)
    table = table.assign(cases=table.groupby("region")["cases"].shift(1)).dropna()
    result = fit(table, R0 | {"series": {"cases": CASES | {"delay_days": 7}}})
    assert result.estimates["disease.r0"].value == pytest.approx(1.8, rel=1e-3)
    assert result.error < 0.002


def as_known(table, weeks, shares=(0.4, 0.9)):
    """The first weeks of the table, of which the last have not all come in."""
    week = table.index % WEEKS
    late = np.select([week == weeks - 1 - age for age in range(len(shares))], shares, 1)
    return table.assign(cases=table["cases"] * late)[week < weeks][["date", "region", "cases"]]


def test_late_reports_are_heeded_or_warned_of():
    table = as_known(reports(r0=1.2), 8)
    heeded = R0 | {
        "vary": {"disease.r0": [1, 1.6]},
        "series": {"cases": CASES | {"complete": [0.4, 0.9]}},
    }
    for until in (None, 55, 48, 34):  # before the last weeks, all has come in
        result = fit(table, heeded, until=until)
        assert result.error < 0.002 and not result.warnings
    unheeded = fit(table, heeded | {"series": {"cases": CASES}})
    assert any("may be incomplete" in each for each in unheeded.notes)


@pytest.mark.parametrize("every", [1, 2])
def test_lateness_is_estimated_from_earlier_versions(every):
    versions = [
        as_known(reports(r0=1.2), weeks).assign(as_of=START + datetime.timedelta(7 * weeks))
        for weeks in range(4, 11, every)
    ]
    result = fit(pd.concat(versions), R0 | {"series": {"cases": CASES}})
    assert any("40% and 90% complete" in each for each in result.notes)
    assert result.error < 0.002


@pytest.mark.parametrize(("low", "high"), [(0, 4), (1, 9), (100, 499)])
def test_a_range_has_the_chance_of_all_its_counts(low, high):
    ranged = reports_over(np.zeros(1), np.ones(1), 1, 3)
    ranged.observed[:] = low
    ranged = type(ranged)(**vars(ranged) | {"at_most": np.array([low, high, high])})
    means = np.array([1, 0.5, 1.5]) * high
    counts = stats.nbinom(8, 8 / (8 + means + noise.BACKGROUND))
    chances = counts.cdf(ranged.at_most) - counts.cdf(low - 1)
    assert noise.log_likelihood(ranged, means, 8) == pytest.approx(np.log(chances), abs=2e-3)
    rise = noise.log_likelihood(ranged, means + 1e-5, 8) - noise.log_likelihood(ranged, means, 8)
    slopes = noise.slope(noise.likely_counts(ranged, means, 8), means, 8)
    assert slopes == pytest.approx(rise / 1e-5, rel=1e-3)


def test_hidden_small_counts_do_not_pull_the_fit_down():
    table = reports(r0=1.3)[["date", "region", "deaths"]]
    hidden = table.assign(deaths=table["deaths"].astype(object).mask(table["deaths"] < 30, "<30"))
    assert 6 < (hidden["deaths"] == "<30").sum() < 20
    result = fit(hidden, R0)
    assert result.estimates["disease.r0"].value == pytest.approx(1.3, rel=2e-3)
    assert result.error < 0.01


def test_a_start_from_the_last_estimates_ends_where_a_fresh_one_does(responding):
    given = load_scenario(responding.scenario)
    options = FitOptions(starts=3, draws=2)
    with Runner(1) as runner:
        fresh = run_fit(given, reports(), options, runner, 41)
        warm = run_fit(given, reports(), options, runner, 41, earlier=responding.scenario)
    assert (len(fresh.starts), len(warm.starts)) == (3, 1)
    for key, estimate in fresh.estimates.items():
        assert warm.estimates[key].value == pytest.approx(estimate.value, rel=0.03)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"response": 0.4}, "fit.response is 0.4; it must be false, or a table"),
        ({"response": {"strenght": 1}}, 'Did you mean "strength"'),
        ({"response": {"floor": 0}}, "fit.response.floor is 0"),
        ({"response": {"measure": "fear"}}, "fit.response: measure"),
        ({"series": {"cases": CASES | {"complete": [60, 90]}}}, "shares above 0 and up to 1"),
        ({"series": {"cases": CASES | {"delay_days": "4"}}}, "must be a number"),
        (
            {
                "series": {"cases": CASES | {"drift": 0.1}},
                "vary": {"fit.series.cases.reported": [0, 1]},
            },
            "estimated already",
        ),
    ],
)
def test_refusals_name_the_key(settings, message):
    with pytest.raises(InputError, match=message):
        fit(reports(), settings)
