"""Fitting reports by age, wider band and risk, with a share reported for each."""

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError, baseline_plan, fit, load_scenario
from pipeline.scenario.fit import settings_of
from pipeline.scenario.reports import load_reports
from pipeline.tables.ages import ages_making_up
from tests.yearly import on_kernel

AGES = ["0-4", "5-14", "15-64", "65+"]
DAYS = np.arange(0, 71, 7)


def town(**fit):
    document = {
        "days": 70,
        "period_days": 70,
        "ages": {
            "groups": AGES,
            "contacts": [[2, 1, 3, 1], [1, 6, 3, 1], [1, 1, 6, 1], [1, 1, 3, 2]],
        },
        "risks": {"groups": ["low", "high"], "share": {"high": [0, 0.1, 0.2, 0.5]}},
        "disease": {"r0": 1.6, "recovery_rate": 0.3, "fatality": 0.001},
        "variants": {"flu": {}},
        "vaccines": {"x": {"infection_protection": 0.5, "doses_per_day": 0}},
        "regions": {"A": {"susceptible": [1e5, 2e5, 6e5, 2e5], "infectious": 50}},
        "fit": {"series": {"cases": "infections"}, "estimate": [], "dispersion": 1e4} | fit,
    }
    return load_scenario(document)


def cases(shares):
    """A table of weekly reports; `shares` are by age or band, and risk or ""."""
    scenario, strata = town(), town().strata
    run = on_kernel(scenario).run(baseline_plan(scenario), ["infections"], DAYS, by_age=True)
    weekly, rows = np.diff(run["infections"][0, :, 0], axis=0), []
    for (age, risk), share in shares.items():
        own = strata.covering(age) & (strata.mask(risk) if risk else True)
        counts = (share * weekly[:, own].sum(axis=1)).round()
        rows += [(day - 1, age, risk, count) for day, count in zip(DAYS[1:], counts, strict=True)]
    return pd.DataFrame(rows, columns=["day", "age", "risk", "cases"])


def test_a_wider_band_is_exactly_some_of_the_ages():
    assert ages_making_up("0-14", AGES) == [0, 1]
    assert ages_making_up("15+", AGES) == [2, 3]
    assert not any(ages_making_up(label, AGES) for label in ("0-9", "10-64", "20-29", "old"))
    assert ages_making_up("0-64", ["0-4", "15-64"]) == []


def test_a_dotted_key_may_name_a_wider_band_with_or_without_risks():
    plain = {key: value for key, value in town().document.items() if key != "risks"}
    changes = {"ages.susceptibility.0-14": 0.5, "vaccines.x.death_protection.15+": 0.9}
    for scenario in (load_scenario(town(), changes), load_scenario(plain, changes)):
        young = scenario.strata.age_of < 2
        assert scenario.disease.susceptibility.tolist() == np.where(young, 0.5, 1).tolist()
        protection = scenario.programme.vaccines[0].first.stages["D"][0]
        assert protection.tolist() == np.where(young, 0, 0.9).tolist()


def test_shares_by_band_are_recovered_and_written_back():
    table = cases({("0-14", ""): 0.05, ("15-64", ""): 0.2, ("65+", ""): 0.4}).drop(columns="risk")
    vary = {f"fit.series.cases.reported.{band}": [0, 1] for band in ("0-14", "15-64")}
    series = {"cases": {"measure": "infections", "reported": 0.4}}
    scenario = town(series=series, vary=vary | {"disease.r0": [1.2, 2.2]})
    result = fit(scenario, table, engine="kernel", samples=8, jobs=1)
    assert [each.value for each in result.estimates.values()] == pytest.approx(
        [0.05, 0.2, 1.6], rel=0.01
    )
    assert list(result.table["age"].unique()) == ["0-14", "15-64", "65+"]
    written = settings_of(result.scenario).series[0].by_group
    assert written == pytest.approx([0.05] * 3 + [0.2] * 2 + [0.4] * 2, rel=0.01)
    again = fit(result.scenario, table, engine="kernel", samples=8, jobs=1)
    assert again.estimates["fit.series.cases.reported.0-14"].value == pytest.approx(0.05, rel=0.01)


def test_reports_by_risk_are_fitted_with_shares_given_by_risk():
    shares = {(age, "low"): 0.1 for age in AGES} | {(age, "high"): 0.5 for age in AGES[1:]}
    series = {"cases": {"measure": "infections", "reported": {"low": 0.1, "high": 0.5}}}
    scenario = town(series=series, vary={"disease.r0": [1.2, 2.2]})
    by_group = cases(shares)
    together = by_group.groupby("day", as_index=False)["cases"].sum()
    for table in (together, by_group):
        result = fit(scenario, table, engine="kernel", samples=8, jobs=1)
        assert result.estimates["disease.r0"].value == pytest.approx(1.6, rel=2e-3)
        assert result.error < 0.01
    assert set(result.table["risk"]) == {"low", "high"}


def test_reports_of_a_group_that_does_not_exist_are_refused():
    scenario, table = town(), cases({("0-4", "low"): 0.1}).assign(risk="high")
    with pytest.raises(InputError, match="reports of 0-4 high"):
        load_reports(scenario, settings_of(scenario).series, [table], 70)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["0-4"], "together with others"),
        (["0-14", "0-4"], "varied twice"),
        (["A", "65+"], "by region"),
    ],
)
def test_a_share_that_the_reports_cannot_tell_is_refused(names, words):
    table = cases({("0-14", ""): 0.1, ("15+", ""): 0.1})
    with pytest.raises(InputError, match=words):
        fit(
            town(vary={f"fit.series.cases.reported.{n}": [0, 1] for n in names}),
            table,
            engine="kernel",
        )
