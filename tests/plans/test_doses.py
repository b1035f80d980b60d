import numpy as np
import pandas as pd
import pytest

from pipeline import (
    InputError,
    Plan,
    baseline_plan,
    load_scenario,
    read_allocation,
    simulate,
    strategy_plan,
    write_allocation,
)
from pipeline.plans.ledger import ledger_of, left_for_being_late
from pipeline.plans.limits import broken_limits, dose_limits
from pipeline.plans.plan import planned_doses
from tests.reference.logistics import second_doses

CAMPAIGN = load_scenario("campaign")


def one_row(period, doses, vaccine="mrna", age="65+"):
    row = {"period": period, "vaccine": vaccine, "region": "North", "age": age, "doses": doses}
    return pd.DataFrame([row])


def test_a_plan_in_doses_reads_back_with_its_dates(tmp_path):
    plan = baseline_plan(CAMPAIGN)
    path = write_allocation(CAMPAIGN, plan, tmp_path / "plan.csv")
    table = pd.read_csv(path)
    assert "share" not in table
    assert table.query("period == 2").date.unique().tolist() == ["2027-10-11"]
    # 24 days after the first week's doses, 4 of its 7 days fall in the fourth week.
    seconds = table.query("period == 4").second_doses.sum()
    assert seconds == pytest.approx(plan.doses[0, 0].sum() * 4 / 7)
    np.testing.assert_allclose(read_allocation(CAMPAIGN, path).doses, plan.doses)


def test_an_overdraft_names_the_period_the_shortfall_and_the_row():
    with pytest.raises(InputError, match=r'Period 2, vaccine "mrna".* 16,000 short.* row 1'):
        read_allocation(CAMPAIGN, one_row(2, 100_000))
    assert read_allocation(CAMPAIGN, one_row(2, 84_000)).doses.sum() == 84_000
    fresh = load_scenario(CAMPAIGN, {"programme.storage": False})
    with pytest.raises(InputError, match=r"Period 5, .*second doses included.* 3,000 short"):
        read_allocation(fresh, one_row(2, 42_000))
    with pytest.raises(InputError, match="not eligible"):
        read_allocation(CAMPAIGN, one_row(1, 5, "single", "0-19"))


def test_doses_beyond_the_willing_go_unused():
    scenario = load_scenario(CAMPAIGN, {"programme.uptake.North.65+": 0.06})
    plan = read_allocation(scenario, one_row(1, 10_000, "single"))
    assert broken_limits(scenario, plan) == ["the willing people of North, 65+"]
    outcome = simulate(scenario, plan)
    assert outcome.first_doses["North"] == pytest.approx(0.01 * 370_220)
    assert outcome.unused_doses == pytest.approx(10_000 - 0.01 * 370_220)


def test_doses_left_for_acting_too_late_are_counted():
    # Ten days to protection make the last week too late for mrna, and fourteen the last two.
    assert left_for_being_late(CAMPAIGN, np.zeros((2, 30, 3, 3))) == 7 * 12_000 + 14 * 2_500
    assert left_for_being_late(load_scenario("huth"), np.zeros((2, 10, 2, 1))) == 0


def test_pro_rata_counts_willing_people():
    doses = strategy_plan(CAMPAIGN, "pro-rata").doses[0, 0]
    np.testing.assert_allclose(doses, 42_000 * CAMPAIGN.willing / CAMPAIGN.willing.sum())


@pytest.mark.parametrize("baseline", ["pro-rata", "oldest-first"])
def test_an_empty_programme_changes_no_baseline(baseline):
    plain = load_scenario("template", {"baseline": baseline, "vaccines.mrna.supply_scale": 0.5})
    declared = load_scenario(plain, {"programme": {}})
    np.testing.assert_allclose(
        baseline_plan(declared).doses, planned_doses(plain, baseline_plan(plain)), atol=1e-6
    )


def test_limits_on_pace_count_both_doses():
    limits = {"limits.change": 0.4, "limits.capacity": 9_000, "limits.floor": 0.5}
    scenario = load_scenario(CAMPAIGN, limits)
    doses = strategy_plan(scenario, "everyone").doses
    daily = (doses + second_doses(dict(scenario.document), doses)).sum(axis=(0, 3)) / 7
    rows = dose_limits(scenario)
    values, people = rows.matrix @ doses.ravel(), scenario.population.sum(axis=1)
    np.testing.assert_allclose(values[rows.kinds == "capacity"], daily.ravel())
    np.testing.assert_allclose(
        values[rows.kinds == "change"], np.diff(daily, axis=0).ravel(), atol=1e-6
    )
    mean_supply = scenario.doses_per_day.sum(axis=0).mean()
    np.testing.assert_allclose(
        rows.upper[rows.kinds == "change"][:3], 0.4 * mean_supply * people / people.sum()
    )
    half = Plan.in_doses(0.49 * baseline_plan(scenario).doses)
    assert "the floor of Hills" in broken_limits(scenario, half)


def with_history(scenario, doses, until):
    """The first periods of a plan, as history."""
    given = {
        vaccine: dict(zip(scenario.regions, own.swapaxes(0, 1), strict=True))
        for vaccine, own in zip(scenario.vaccines, doses, strict=True)
    }
    return load_scenario(
        scenario, {"history": {"days": scenario.boundaries, "doses": given, "until": until}}
    )


@pytest.mark.parametrize(("name", "until"), [("campaign", 56), ("huth", 35)])
def test_a_baseline_goes_on_from_its_own_history(name, until):
    scenario = load_scenario(name)
    doses = planned_doses(scenario, baseline_plan(scenario))
    later = with_history(scenario, doses, until)
    ahead = np.diff(later.plan_edges) / np.diff(scenario.boundaries)
    np.testing.assert_allclose(
        planned_doses(later, baseline_plan(later)), doses * ahead[:, None, None], atol=1e-4
    )
    whole, rest = (simulate(each, engine="kernel") for each in (scenario, later))
    before = whole.table.query("time == @until").deaths.sum()
    assert rest.total_deaths == pytest.approx(whole.total_deaths - before, rel=1e-6)
    assert rest.stored_doses == pytest.approx(whole.stored_doses, abs=1e-3)
    assert rest.second_doses_due == pytest.approx(whole.second_doses_due, abs=1e-3)


def test_second_doses_owed_by_the_history_are_charged():
    scenario = load_scenario(CAMPAIGN, {"programme.storage": False})
    doses = np.zeros((2, 30, 3, 3))
    doses[0, 0, 0, 2] = 35_000
    later = with_history(scenario, doses, 7)
    assert ledger_of(later, 0 * doses).second[0, 3:5, 0, 2] == pytest.approx([20_000, 15_000])
    with pytest.raises(InputError, match=r"Period 4, .* 1,000 short"):
        read_allocation(later, one_row(4, 23_000))
    with pytest.raises(InputError, match="on which plans begin"):
        read_allocation(later, one_row(1, 10))


@pytest.mark.parametrize("baseline", ["pro-rata", "oldest-first"])
def test_a_history_does_not_change_a_regions_share_of_the_baseline(baseline):
    scenario = load_scenario("huth", {"baseline": baseline})
    doses = np.zeros((2, 10, 2, 1))
    doses[0, 0, 0] = 20e6
    assert baseline_plan(with_history(scenario, doses, 14)).shares == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("date", "warned"), [("2027-10-11", False), ("10/12/2027", False), ("2027-10-18", True)]
)
def test_a_date_outside_its_period_is_warned_of(date, warned, caplog):
    read_allocation(CAMPAIGN, one_row(2, 100).assign(date=date, dates="not read"))
    assert ("period 2 is planned from 2027-10-11" in caplog.text) == warned
