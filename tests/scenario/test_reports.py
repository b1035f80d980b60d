"""Reported deaths, cases and beds."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline.readers.reports import read_reports
from pipeline.tables.dates import parse_date

START = datetime.date(2021, 1, 4)
AGES = ["0-64", "65+"]


def dates(days):
    return [str(START + datetime.timedelta(days=int(day))) for day in days]


def read(source, series=("deaths",), regions=("Czechia",), days=28, start=START):
    frame, notes = read_reports(source, regions, AGES, series, start, days, ["beds"])
    return frame, "\n".join(notes)


def spans(frame):
    return frame[["from_day", "to_day", "value"]].to_numpy().tolist()


@given(st.integers(-10, 10), st.lists(st.integers(0, 99), min_size=21, max_size=60))
def test_days_add_up_to_weeks_from_the_start(first, counts):
    daily = pd.Series(counts, range(first, first + len(counts)))
    table = pd.DataFrame({"date": dates(daily.index), "deaths": counts, "beds": counts})
    frame, _ = read(table[::-1], ["deaths", "beds"], days=45)
    weeks = [w for w in range(0, 39, 7) if {w, w + 6} <= set(daily.index)]
    assert spans(frame[frame.series == "deaths"]) == [
        [w, w + 7, daily.loc[w : w + 6].sum()] for w in weeks
    ]
    beds = frame[frame.series == "beds"]
    assert dict(zip(beds.to_day, beds.value, strict=True)) == {
        d + 1: daily[d] for d in range(6, 45, 7) if d in daily
    }


@pytest.mark.parametrize(
    "labels",
    [
        {"date": dates([6, 13, 20])},
        {"day": [6, 13, 20]},
        {"week": ["2021-W01", "2021-W02", "2021-W03"]},
        {"week start": dates([0, 7, 14])},
    ],
)
def test_a_report_covers_the_days_after_the_one_before(labels):
    frame, notes = read(pd.DataFrame(labels | {"deaths": [5, 3, 4]}))
    assert spans(frame) == [[0, 7, 5], [7, 14, 3], [14, 21, 4]]
    assert "there are no reports" not in notes


def test_weeks_that_do_not_begin_on_the_start_keep_their_days():
    frame, notes = read(
        pd.DataFrame({"day": [2, 9, 16, 30], "deaths": [5, 3, 4, 1]}), days=35, start=None
    )
    assert spans(frame) == [[3, 10, 3], [10, 17, 4], [24, 31, 1]]
    assert "there are no reports: Czechia (day 17 to day 23)" in notes
    assert "part weeks are left out: Czechia (day 0 to day 2)" in notes


def test_what_is_odd_is_said():
    daily = np.full(77, 10.0)
    daily[[1, 8, 15, 29]] = -5, -99, np.nan, 900
    daily[42:63] = 0
    frame, notes = read(pd.DataFrame({"day": range(77), "deaths": daily}), days=77)
    assert frame.value.tolist() == [55, 70, 960, 70, 0, 0, 0, 70, 70]
    for words in ("negative days are kept", "negative weeks", "with a blank", "zeros", "backlogs"):
        assert words in notes


def test_a_weekly_series_beside_a_daily_one():
    deaths = [4 if day % 7 == 6 else None for day in range(28)]
    frame, _ = read(pd.DataFrame({"day": range(28), "deaths": deaths, "beds": 9}))
    assert spans(frame) == [[day, day + 7, 4] for day in range(0, 28, 7)]


def test_running_totals():
    table = pd.DataFrame({"day": [-1, 6, 13, 20, 27], "deaths": [10, 15, 18, 22, 23]})
    assert "running total" in read(table)[1]
    frame, _ = read(table.rename(columns={"deaths": "Cumulative deaths"}))
    assert frame.value.tolist() == [5, 3, 4, 1]


def test_ages_are_grouped_and_totals_left_out():
    ages = {"<20": (1, None), "20-64": (2, None), "65+": (4, None), "all": (7, 30)}
    rows = [(day, age, *counts) for day in (6, 13) for age, counts in ages.items()]
    table = pd.DataFrame(rows, columns=["day", "age", "deaths", "beds"])
    frame, _ = read(table, ["deaths", "beds"])
    assert frame.groupby(["series", "age"]).value.sum().to_dict() == {
        ("beds", ""): 60,
        ("deaths", "0-64"): 6,
        ("deaths", "65+"): 8,
    }
    frame, notes = read(table.replace({"20-64": "20-69", "65+": "70+"}))
    assert (frame.age.tolist(), frame.value.tolist()) == (["", ""], [7, 7])
    assert "read from the rows for all ages" in notes


def jhu(day_format=lambda day: f"{day.month}/{day.day}/{day:%y}"):
    days = [day_format(START + datetime.timedelta(days=n)) for n in range(-1, 14)]
    rows = [(",Czechia", 1), ("Isle,Czechia", 50), ("East,Canada", 2), ("West,Canada", 3)]
    lines = (
        f"{name},0,0,{','.join(str(9 + n * each) for n in range(15))}\n" for name, each in rows
    )
    return f"Province/State,Country/Region,Lat,Long,{','.join(days)}\n" + "".join(lines)


def test_jhu(file, refusal):
    frame, notes = read(file(jhu(), "deaths.csv"), regions=["CZE", "Canada", "Isle"])
    assert frame.value.tolist() == [7, 7, 35, 35, 350, 350]
    assert "Canada is the sum of its 2 provinces" in notes
    mixed = jhu(lambda d: f"{d:%m-%d-%Y}" if d.day < 13 else f"{d.month}/{d.day}/{d:%y}")
    frame, notes = read(file(mixed, "deaths.csv"))
    assert frame.value.tolist() == [7, 7]
    assert "territories of Czechia are left out: Isle" in notes
    swapped = jhu(lambda d: f"{d:%Y-%d-%m}" if d.day < 13 else f"{d.month}/{d.day}/{d:%y}")
    assert "swapped days and months" in refusal(read, file(swapped, "deaths.csv"))
    assert "cannot give deaths" in refusal(read, file(jhu(), "covid_confirmed_global.csv"))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Date_reported,Country_code,Country,New_deaths,Cumulative_deaths",
            "{date},NA,Namibie,{n},",
        ),
        ("iso_code,location,date,new_deaths,total_deaths", "NAM,Namibia,{date},{n}.0,"),
        (
            "country,country_code,indicator,weekly_count,year_week",
            "Namibia,NAM,deaths,{n},2021-0{w}",
        ),
        ("dateRep,day,deaths,countriesAndTerritories,geoId", "{dmy},1,{n},Namibia,NA"),
        ("date,region,series,value", "{date},namibia,Deaths,{n}"),
    ],
)
def test_publishers_layouts(file, header, row):
    days = dates([6, 13])
    rows = [
        row.format(date=d, dmy="/".join(d.split("-")[::-1]), w=w, n=3 * w)
        for w, d in enumerate(days, 1)
    ]
    frame, _ = read(file("\n".join([header, *rows])), regions=["Namibia"])
    assert spans(frame) == [[0, 7, 3], [7, 14, 6]]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2020-01-05,Czechia,1\n2020-01-12,Czechia,1", "rows run from 2020-01-05 to 2020-01-12"),
        ("2021-01-10,Czechya,1", 'no rows for Czechia; it has "Czechya"'),
        ("10/01/2021,Czechia,1\n11/01/2021,Czechia,1", "ambiguous"),
        ("2021-01-10,Czechia,1\n2021-01-10,Czechia,2", "same date and labels as row 2"),
        ("2021-01-10,Czechia,1\n2021-01-17,,2", "row 3: region is blank"),
        ("2021-01-10,Czechia,few", 'row 2: deaths is "few"'),
        ("44206,Czechia,1", "format it as a date"),
    ],
)
def test_refusals(file, refusal, rows, cause):
    assert cause in refusal(read, file("date,region,deaths\n" + rows))


@pytest.mark.parametrize(
    "text",
    ["2021-01-17", "20210117", "17.1.21", "1/17/21", "17-Jan-21", "2021-01-17T00:00:00+01:00"],
)
def test_dates(text):
    assert parse_date(text) == (datetime.date(2021, 1, 17), 1)


@pytest.mark.parametrize(
    ("name", "column", "note"),
    [
        ("jhu_time_series_covid19_deaths_global", "jhu_mainland_row", "territories of France"),
        ("owid-covid-data", "owid", "European Union"),
        ("ecdc_COVID_19_weekly_cases_and_deaths", "ecdc", "kept: Denmark"),
        ("WHO-COVID-19-global-data", "who", "blank deaths"),
    ],
)
def test_files_as_downloaded(shared_data, name, column, note):
    folder = shared_data / "surveillance"
    observed = pd.read_csv(folder / "eu27_observed_vs_baseline.csv", index_col=0)[column][:27]
    frame, notes = read(folder / f"{name}.csv", regions=list(observed.index), days=140)
    assert frame.groupby("region").value.sum().to_dict() == observed.to_dict()
    assert note in notes


def test_a_row_lost_from_a_published_file_is_not_covered_by_the_next(file):
    rows = "".join(f"CZE,Czechia,{date},1,\n" for date in dates([*range(9), *range(10, 21)]))
    frame, notes = read(file("iso_code,location,date,new_deaths,total_deaths\n" + rows))
    assert spans(frame) == [[0, 7, 7], [14, 21, 7]]
    assert "2021-01-11 to 2021-01-17" in notes


def test_check_reads_a_scenarios_reports(town, file, refusal):
    path = file("day,deaths\n6,5\n13,-1\n20,4\n")
    notes = pipeline.check(town(fit={"data": path})).tables["table.csv"]
    assert "deaths: 2 reports, 2021-01-04 to 2021-01-24, 9 in all." in notes
    file("day,cases\n6,5\n")
    assert '"deaths" is missing' in refusal(pipeline.check, town(fit={"data": path}))
