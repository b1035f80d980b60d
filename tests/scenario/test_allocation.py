import numpy as np
import pandas as pd
import pytest

from pipeline.plans.plan import Plan, spline_plan
from pipeline.plans.table import allocation_table
from pipeline.scenario.load import load_scenario
from pipeline.studies.plans import read_allocation, write_allocation

TEMPLATE = load_scenario("template")
SHORT = load_scenario("huth", {"days": 14, "vaccines.vector.doses_per_day": 0})
HEADER = "period,vaccine,region,share\n"


def random_spline(scenario):
    shape = (len(scenario.vaccines), scenario.periods + 1, *scenario.population.shape)
    return spline_plan(scenario, np.random.default_rng(1).uniform(-5, 5, shape))


@pytest.mark.parametrize("scenario", [load_scenario("huth"), TEMPLATE], ids=["huth", "template"])
@pytest.mark.parametrize("channel", ["step", "spline"])
def test_plans_read_back_exactly(tmp_path, scenario, channel, warned):
    plan = random_spline(scenario)
    plan = plan if channel == "spline" else Plan(plan.shares)
    path = write_allocation(scenario, plan, tmp_path / "plan.csv")
    for source in (path, allocation_table(scenario, plan).sample(frac=1, random_state=1)):
        again = read_allocation(scenario, source)
        assert again.channel == channel
        assert np.array_equal(again.shares, plan.shares)
    plain = pd.read_csv(path)
    assert ("age" in plain) == scenario.has_ages
    assert np.allclose(plain.groupby(["vaccine", "period"]).doses.sum(), scenario.supply.ravel())
    assert not warned()


def test_names_survive(tmp_path):
    names = ("NA", "=1+1", "Île; <b>", "#1", "Total")
    scenario = load_scenario(SHORT, {"regions": {name: {"susceptible": 9} for name in names}})
    plan = Plan(random_spline(scenario).shares)
    path = write_allocation(scenario, plan, tmp_path / "plan.csv")
    assert np.array_equal(read_allocation(scenario, path).shares, plan.shares)


def test_missing_rows_are_zero_and_a_period_without_supply_may_be_missing(file):
    shares = read_allocation(SHORT, file(HEADER + "1,mrna,B,100%")).shares
    assert shares.ravel().tolist() == [0, 1, 0.5, 0.5]


def test_rounded_shares_are_scaled_to_one(file):
    three = load_scenario(SHORT, {"regions.C": {"susceptible": 1}})
    rows = "".join(f"1,mrna,{region},0.33\n" for region in "ABC")
    assert np.allclose(read_allocation(three, file(HEADER + rows)).shares[0], 1 / 3)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,mrna,A,0.5\n1,mrna,B,0.49", 'vaccine "mrna": the shares add up to 0.99'),
        ("1,vector,A,1", "add up to 0;"),
        ("0,mrna,A,1", "periods count from 1 to 1"),
        ("1,mrna,C,1", 'row 2: region "C" is not one of A, B'),
        ("1,mrna,A,0.5\n1,mrna,A,0.5", "row 3: it repeats the group of row 2"),
        ("1,mrna,A,60\n1,mrna,B,40", "share is 60; it must be between 0 and 1. Did you mean 0.6?"),
        ("1,mrna,A,-0.5\n1,mrna,B,1", "share is -0.5"),
    ],
)
def test_bad_allocations(file, refusal, rows, cause):
    assert cause in refusal(read_allocation, SHORT, file(HEADER + rows))


def test_ineligible_ages_and_newer_formats_are_refused(refusal):
    table = allocation_table(TEMPLATE, Plan(np.full((2, 4, 3, 3), 1 / 9)))
    assert 'age "0-19" is not eligible for "vector"' in refusal(read_allocation, TEMPLATE, table)
    assert "format is 3" in refusal(read_allocation, TEMPLATE, table.assign(format=3))


def test_edits_to_a_spline_plan_are_never_ignored(refusal, warned):
    table = allocation_table(TEMPLATE, random_spline(TEMPLATE))
    assert read_allocation(TEMPLATE, table.round({"share": 4})).channel == "spline"
    assert "every group" in refusal(read_allocation, TEMPLATE, table[1:])
    assert "period before" in refusal(read_allocation, TEMPLATE, table.assign(knot_end=0.0))
    table.loc[:8, "share"] = table.share[8::-1].to_numpy()
    assert "but the knots give" in refusal(read_allocation, TEMPLATE, table)
    step = read_allocation(TEMPLATE, table.drop(columns=["knot_start", "knot_end"]))
    assert step.shares[0, 0].ravel().tolist() == table.share[:9].tolist()
    assert "only the shares count" in warned()


def test_a_plan_never_replaces_an_input(edited, refusal, tmp_path):
    scenario = load_scenario(edited("template"))
    target = tmp_path / "regions.csv"
    assert "is an input" in refusal(write_allocation, scenario, random_spline(scenario), target)
