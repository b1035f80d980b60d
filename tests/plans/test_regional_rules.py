"""The rule by cases, and strategies that rank regions."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline import InputError, load_scenario
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import check_plan
from tests.districts import PEOPLE, date, districts, reported
from tests.plans.town import town

CAMPAIGNS = {"limits.campaigns": {"at_once": 1, "coverage": 0.7}}


def table(*weeks):
    rows = [
        [date(7 * week + 6), name, cases]
        for week, counts in enumerate(weeks)
        for name, cases in zip(PEOPLE, counts, strict=True)
        if cases is not None
    ]
    return pd.DataFrame(rows, columns=["date", "region", "cases"])


REPORTS = table([9, 9, 9, 9], [9, 9, 9, 9], [10, 40, 0, 0], [10, 20, 0, 20], [0, 0, 999, 0])


def by_period(scenario, rule):
    return pipeline.strategy_plan(scenario, rule).doses.sum(axis=(0, 3))


def test_doses_follow_the_two_weeks_before_the_plan_and_a_surplus_is_shared_again():
    doses = by_period(reported(REPORTS), "by-cases")
    assert doses[4] == pytest.approx(28_000 * np.array([0.2, 0.6, 0, 0.2]))
    # Delta's 40,000 willing people are reached in the third week.
    assert doses[6] == pytest.approx([10_800, 6_400, 0, 10_800])
    assert doses.sum(axis=0) == pytest.approx([36_000, 40_000, 0, 36_000])


def test_a_missing_week_is_not_a_week_without_cases():
    gap = table([1] * 4, [1] * 4, [10, 10, 10, 10], [10, None, 10, 10], [1] * 4)
    assert by_period(reported(gap), "by-cases")[4] == pytest.approx([7000] * 4)


def test_regions_without_reports_get_what_the_others_cannot_take():
    only_delta = table(*[[0, 5, 0, 0]] * 4)
    doses = by_period(reported(only_delta), "by-cases").sum(axis=0)
    assert doses == pytest.approx([24_000, 40_000, 36_000, 12_000])


def test_it_is_compared_wherever_there_are_reports_and_a_saved_result_needs_no_file(tmp_path):
    assert "by-cases" not in pipeline.compare(districts(), engine="kernel").strategies
    REPORTS.to_csv(tmp_path / "cases.csv", index=False)
    scenario = reported(str(tmp_path / "cases.csv"), {"baseline": "by-cases"})
    assert pipeline.baseline_plan(scenario).doses[0, 4, 1] == pytest.approx(16_800)
    later = load_scenario(scenario, {"history.until": 35})
    assert pipeline.baseline_plan(later).doses[0, 5, 2] > 0.9 * 56_000

    result = pipeline.compare(reported(str(tmp_path / "cases.csv")), engine="kernel")
    assert result.rules == ("pro-rata", "by-cases")
    result.save(tmp_path / "out")
    (tmp_path / "cases.csv").unlink()
    saved = pipeline.load_result(tmp_path / "out")
    assert by_period(saved.scenario, "by-cases")[4, 1] == pytest.approx(16_800)


def test_it_says_what_it_lacks():
    with pytest.raises(InputError, match=r"needs reports in fit\.data"):
        districts({"baseline": "by-cases"})
    with pytest.raises(InputError, match="before the day on which plans begin"):
        pipeline.strategy_plan(reported(REPORTS, {"history.until": 0}), "by-cases")


def test_a_strategy_of_that_name_from_an_earlier_release_keeps_its_meaning():
    scenario = town({"strategies": {"by-cases": [["65+"]]}, "baseline": "by-cases"})
    expected = pipeline.strategy_plan(town(), [["65+"]]).doses
    assert pipeline.baseline_plan(scenario).doses == pytest.approx(expected)


@given(st.lists(st.floats(0, 100), min_size=2, max_size=2), st.floats(1, 60), st.booleans())
def test_it_keeps_to_supply_and_people_and_serves_ages_as_the_baseline(counts, daily, storage):
    recent = {"until": 0, "reports": dict(zip("AB", counts, strict=True))}
    changes = {"fit.recent": recent, "vaccines.v.doses_per_day": daily, "baseline": "oldest-first"}
    scenario = town(changes | {"programme.storage": storage})
    plan = pipeline.strategy_plan(scenario, "by-cases")
    check_plan(scenario, plan)
    assert not broken_limits(scenario, plan)
    given_so_far = plan.doses[0].cumsum(axis=0)
    old_done = given_so_far[..., 1] > scenario.willing[:, 1] - 1e-6
    assert (old_done | (given_so_far[..., 0] < 1e-6)).all()
    assert plan.doses[0, 0].sum() == pytest.approx(7 * daily)


def test_a_ranking_fills_each_region_before_the_next():
    ranked = {"regions": ["Lake", "Delta"]}
    scenario = districts({"strategies": {"all": ranked, "only": ranked | {"others": False}}})
    doses = by_period(scenario, "all")
    assert doses[4:7, 3] == pytest.approx([28_000, 12_000, 0])
    assert doses.sum(axis=0) == pytest.approx([12_800, 40_000, 19_200, 40_000])
    assert by_period(scenario, "only").sum(axis=0) == pytest.approx([0, 40_000, 0, 40_000])


def test_under_campaigns_a_ranking_waits_for_stock_unless_it_would_wait_for_ever():
    ranked = {"regions": ["Port", "Hills", "Lake"]}
    scenario = districts(CAMPAIGNS | {"strategies.list": ranked})
    expected = np.zeros((12, 4))
    expected[5, 0], expected[6, 3], expected[7, 1] = 56_000, 28_000, 28_000
    assert by_period(scenario, "list") == pytest.approx(expected)
    assert not broken_limits(scenario, pipeline.strategy_plan(scenario, "list"))


def test_under_campaigns_the_rule_goes_by_reports_a_head():
    reports = table(*[[30, 10, 0, 20]] * 4)
    assert by_period(reported(reports, CAMPAIGNS), "by-cases").argmax(axis=0)[
        [3, 0, 1]
    ].tolist() == [4, 6, 7]


@pytest.mark.parametrize(
    ("regions", "cause"),
    [(["Prot"], "Port"), (["Port", "Port"], "twice"), ("Port", "list of regions"), ([], "list")],
)
def test_a_wrong_ranking_is_refused(regions, cause):
    with pytest.raises(InputError, match=rf"strategies\.mine\.regions.*{cause}"):
        districts({"strategies.mine": {"regions": regions}})


@pytest.mark.parametrize("window", ["yemen00", "haiti00"])
def test_it_gives_the_prototypes_plan_on_real_cholera(shared_data, cli, window):
    folder = shared_data / "cholera"
    theirs = folder / "plans" / f"{window}_cut05_cases.csv"
    run = cli(
        "compare",
        folder / window / "cut05.toml",
        "--allocation",
        theirs,
        "--engine=kernel",
        "--json",
    )
    outcomes = json.loads(run.out)["strategies"]
    assert outcomes["by-cases"]["first_doses"] == pytest.approx(
        outcomes[theirs.name]["first_doses"], rel=1e-3, abs=5
    )
