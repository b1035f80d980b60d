"""Doses given and delivered, written in many layouts, read the same."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pipeline
from tests.dated_tables import COUNTS, START, day, table


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (table("date,dose 1,dose 2,booster", "{last},{n},5,5"), {}),
        (table("date,schedule,count", "{last},1st dose,{n}", "{last},Booster,5"), {}),
        (table("Impfdatum,Impfserie,Anzahl", "{last},1,{n}", "{last},2,5"), {}),
        (table("date,round,doses", "{last},1,{n}", "{last},2,5"), {"keep": {"round": 1}}),
        (table("date,people_vaccinated,people_fully_vaccinated", "{last},{sum},1"), {}),
        (table("week,sex,doses", "{first},F,{half}", "{first},M,{half}", "{first},all,{n}"), {}),
        (table("date,team,doses", "{last},a,{half}", "{last},b,{half}"), {}),
        (table("date,sex,cumulative_doses", "{last},F,{sum}") + "2021-01-17,M,0\n", {}),
        (table("as_of,date,doses", "2021-02-01,{last},1", "2021-02-08,{last},{n}"), {}),
        (table("date,age,doses", "{last},00+,{n}", "{last},0-64,{half}", "{last},65+,{half}"), {}),
        (table("Date,Reached\n#date,#reached+vaccinated+cumulative", "{last},{sum}"), {}),
        (table("date,age,doses", "{last},65+,{half}", "{last},all,{n}"), {}),
        (table("date,vaccine,cumulative_doses", "{last},mrna,{sum}").replace("a,190", "A,190"), {}),
        (table("date,dose,doses", "{last},1E+00,{n}", "{last},2.0,5") + "Total,12,280\n", {}),
        (table("period,doses", "{w},{n}"), {}),
    ],
)
def test_layouts_of_doses_given(town, file, text, keys):
    history = town(period_days=7, history={"doses": file(text)} | keys).history
    assert history.between(np.arange(0, 29, 7)).sum(axis=(0, 2, 3)) == pytest.approx(COUNTS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("date,round,doses", "{last},1,{n}", "{last},2,5"), 'history.keep = { round = "1" }'),
        (table("date,dose,doses", "{last},A,{n}", "{last},B,5"), 'history.keep = { dose = "A" }'),
        (table("date,dose,doses", "{last},second,{n}"), "only first doses are read"),
        (table("date,second_doses", "{last},{n}"), '"doses" is missing'),
        ("day,cumulative_doses\n6,500\n13,900\n20,90\n", "row 4: its running total falls from 900"),
    ],
)
def test_doses_that_may_not_be_first_doses_are_refused(town, file, refusal, text, cause):
    assert cause in refusal(town, history={"doses": file(text)})


def test_a_band_is_left_out_only_where_finer_ones_repeat_it(town, file):
    rows = "0,A,65+,9\n0,B,65+,7\n0,B,65-79,4\n0,B,80+,3\n"
    regions = {name: {"susceptible": [99, 99, 99], "infectious": 1} for name in "AB"}
    history = town(
        regions=regions, history={"doses": file("day,region,age,doses\n" + rows)}
    ).history
    assert history.doses.sum(axis=(0, 1, 3)) == pytest.approx([9, 7])


def test_a_week_that_doses_skip_had_none(town, file, warned):
    history = town(history={"doses": file("day,doses\n6,7\n13,7\n20,7\n34,7\n")}, days=42).history
    assert history.between(np.arange(0, 36, 7)).sum(axis=(0, 2, 3)) == pytest.approx(
        [7, 7, 7, 0, 7]
    )
    assert "no doses count as given, for 2021-01-25 to 2021-01-31" in warned()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("start", [START, None])
@pytest.mark.parametrize("programme", [None, {}])
def test_our_own_plans_read_back_as_history(town, tmp_path, warned, suffix, start, programme):
    scenario = town(start=start, days=35, programme=programme)
    plan = pipeline.baseline_plan(scenario)
    path = pipeline.write_allocation(scenario, plan, tmp_path / f"plan.{suffix}")
    history = town(start=start, days=35, history={"doses": path}).history
    assert history.edges.tolist() == [0, 14, 28, 35]
    assert history.doses.sum(axis=(0, 2, 3)) == pytest.approx([4200, 4200, 2100], abs=2)
    assert not warned()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (table("year,week,quantity", "2021,{w},{n}"), {}),
        (table("Tag,Stoff,Menge", "{first},mrna,{n}"), {"columns": {"Menge": "doses"}}),
        (table("date,state,vaccine,doses", "{first},Town,mrna,{n}", "{first},City,mrna,9"), {}),
        (table("date,store,vaccine,doses", "{first},A,mrna,{half}", "{first},B,mrna,{half}"), {}),
        (table("date,mrna", "{first},{n}"), {}),
        (
            table(
                "as_of,date,vaccine,doses",
                "2020-12-01,{first},mrna,1",
                "2020-12-08,{first},mrna,{n}",
            ),
            {},
        ),
    ],
)
def test_layouts_of_deliveries(town, file, text, keys):
    vaccines = {"mrna": {"infection_protection": 0.9}}
    scenario = town(period_days=7, vaccines=vaccines, supply={"deliveries": file(text)} | keys)
    assert scenario.supply[0] == pytest.approx(COUNTS)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_that_begins_within_a_period_reads_back_from_that_day(town, tmp_path, suffix):
    scenario = town(history={"doses": pd.DataFrame({"day": [0], "doses": [90]}), "until": 18})
    plan = pipeline.baseline_plan(scenario)
    path = pipeline.write_allocation(scenario, plan, tmp_path / f"plan.{suffix}")
    doses = town(history={"doses": path}).history.between(np.array([0, 18, 28]))
    assert doses.sum(axis=(0, 2, 3)) == pytest.approx([0, 10 * 300], abs=2)


def test_a_plan_keeps_its_dates_in_a_scenario_with_other_periods(town, tmp_path):
    path = pipeline.write_allocation(town(), pipeline.baseline_plan(town()), tmp_path / "plan.csv")
    history = town(start=day(-7), days=70, period_days=10, history={"doses": path}).history
    assert history.edges.tolist() == [0, 7, 21, 35]


def test_an_edit_to_a_workbooks_summary_is_not_passed_over(town, tmp_path, refusal):
    path = pipeline.write_allocation(town(), pipeline.baseline_plan(town()), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["First doses"]["E2"] = 1
    book.save(path)
    assert 'sheet "First doses"' in refusal(town, history={"doses": path})
