"""The same reports, written in many layouts, read the same."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline.readers.reports import read_reports
from pipeline.readers.sections import TableKeys
from pipeline.scenario.fit import settings_of
from pipeline.scenario.reports import load_reports, load_versions
from pipeline.tables.dates import week_start, weeks_in
from tests.dated_tables import COUNTS, START, WEEKS, day, table


@pytest.fixture
def read(file):
    def reports(source, series="deaths", regions=("Ohio",), ages=(), start=START, days=28, **keys):
        source = file(source) if isinstance(source, str) else source
        frame, notes = read_reports(
            source, regions, ages, [series], start, days, keys=TableKeys(**keys)
        )
        reports.notes, reports.frame = "\n".join(notes), frame
        return frame[["from_day", "to_day", "value"]].to_numpy().tolist()

    return reports


ERVISS = "survtype,countryname,yearweek,pathogen,pathogentype,indicator,age,value"
ERVISS_ROWS = [
    "non-sentinel,Ohio,2021-W0{w},Influenza,Influenza,deaths,total,{n}",
    "non-sentinel,Ohio,2021-W0{w},Influenza,A,deaths,total,{half}",
    "non-sentinel,Ohio,2021-W0{w},RSV,RSV,deaths,total,3",
    "non-sentinel,Ohio,2021-W0{w},Influenza,Influenza,hospitaladmissions,total,{twice}",
    "non-sentinel,EU/EEA,2021-W0{w},Influenza,Influenza,deaths,total,999",
]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (table("Week ending,Deaths", "{last},{n}"), {}),
        (table("Start Date,End Date,deaths", "{first},{last},{n}"), {}),
        (table("from,to,deaths", "{first},{next},{n}"), {}),
        (table("period_start,deaths", "{first},{n}"), {}),
        (table("date,yearweek,deaths", "{first},2021-W0{w},{n}"), {}),
        (table("date,week,deaths", "{last},{w},{n}"), {}),
        (table("Meldejahr,KW,deaths", "2021,KW {w},{n}"), {}),
        (table("yearweek,deaths", "20210{w},{n}"), {}),
        (table("week,deaths", "{w}/2021,{n}"), {}),
        (table("week,deaths", "{w},{n}"), {"weeks": "scenario"}),
        (table("week,deaths", "{w},{n}"), {"weeks": "iso"}),
        (table("year,month,day,deaths", "{last:%Y,%m,%d},{n}"), {}),
        (table("when,where,deaths", "{last},Ohio,{n}", "{last},Utah,1"), {}),
        (table("Tag,Tote", "{first},{n}"), {"columns": {"Tag": "week_start", "Tote": "deaths"}}),
        (table("date,f,m", "{last},{half},{half}"), {"columns": {"f": "deaths", "m": "deaths"}}),
        (table("date,New deaths,Total deaths", "{last},{n},{sum}"), {}),
        (table("date,total_deaths\n2021-01-03,0", "{last},{sum}"), {}),
        (table("date,deaths\n2021-01-03,0", "{last},{sum}"), {"counts": "running"}),
        (table("date,Utah,Ohio,Total", "{last},1,{n},999"), {}),
        (table("date,deaths_0_64,deaths_65plus", "{last},{half},{half}"), {}),
        (table("date,deaths_male,deaths_female", "{last},{half},{half}"), {}),
        (table("date,sexe,deaths", "{last},0,{n}", "{last},1,{half}", "{last},2,{half}"), {}),
        (table("date,type,value", "{last},deaths,{n}", "{last},cases,900"), {}),
        (table("week,deaths", "{first} to {last},{n}"), {}),
        (table("season,week,deaths", "2020/21,{w},{n}"), {}),
        (table("date,deaths", "2021-W0{w}-7,{n}"), {}),
        (table("target,date,observation", "x,{last},{n}", "y,{last},2"), {"keep": {"target": "x"}}),
        (
            table("a,b,c\n#date+reported,#date+occurred,#affected+killed", "2021-03-01,{last},{n}"),
            {},
        ),
        (table("date,0-64,65+", "{last},{half},{half}"), {}),
        ("state,2021-01-10,2021-01-17,2021-01-24,2021-01-31\nOhio,40,90,60,70\n", {}),
        (table("date,sex,deaths", "{last},F,{half}", "{last},M,3", "{last},Both,{n}"), {}),
        (
            table(
                "date,state,county,deaths",
                "{last},Ohio,A,{half}",
                "{last},Ohio,B,{half}",
                "{last},Ohio,All,{n}",
                "{last},Utah,A,1",
            ),
            {},
        ),
        (
            table(
                "date,state,county,deaths",
                "{last},Ohio,A,{half}",
                "{last},Ohio,B,{half}",
                "{last},Ohio,,{n}",
            ),
            {},
        ),
        (
            table("date,county,deaths", "{last},A,{half}", "{last},B,{half}"),
            {"columns": {"county": "sum"}},
        ),
        (
            table("date,county,deaths", "{last},A,{half}", "{last},7,{half}", "{last},C,1"),
            {"places": {"Ohio": ["A", 7]}},
        ),
        (
            table(
                "date,age,deaths",
                "{last},0-59,{half}",
                "{last},60+,{half}",
                "{last},60-79,{half}",
                "{last},80+,0",
            ),
            {},
        ),
        (table("date,deaths", "{last},{n}") + "Total,260\n", {}),
        (table(ERVISS, *ERVISS_ROWS), {"keep": {"pathogen": "influenza"}}),
        (
            table(
                "as_of,target,target_end_date,location,observation",
                "2021-02-03,wk inc covid death,{last},39,{n}",
                "2021-02-01,wk inc covid death,{last},39,1",
                "2021-02-03,wk inc covid hosp,{last},39,5",
                "2021-02-03,wk inc covid death,{last},US,999",
            ),
            {},
        ),
        (table("date,location,observation", "{last},39,{n}", "{last},06,1"), {}),
        (
            table(
                "location,target_end_date,target,output_type,output_type_id,oracle_value",
                "39,{last},wk inc death,quantile,NA,{n}",
                "39,{last},wk inc death,mean,NA,{n}",
                "39,{last},wk inc death,pmf,low,1",
            ),
            {},
        ),
        (
            table(
                "Jour,Zone,Code,Décès,Cas\n#date,#adm1+name,#adm1+code,#affected+killed,#affected+infected",
                "{last},Ohio,US39,{n},999",
            ),
            {},
        ),
        (
            table(
                "#date+start,#date+end,#adm1,#affected+infected+dead+f,#affected +infected +dead",
                "{first},{last},Ohio,1,{n}",
            ),
            {},
        ),
        (table("When,Count\n#date,#affected+killed+cumulative\n2021-01-03,0", "{last},{sum}"), {}),
    ],
)
def test_layouts_of_reports(read, text, keys):
    assert read(text, **keys) == WEEKS


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        (table(ERVISS, *ERVISS_ROWS), {}, 'fit.keep = { pathogen = "Influenza" }'),
        (
            table("date,source,deaths", "{last},a,{n}", "{last},b,{n}"),
            {},
            'fit.columns = { source = "sum" }',
        ),
        (
            table("date,updated,deaths", "{last},{next},{n}", "{last},2021-03-01,{n}"),
            {},
            '{ updated = "as_of" }',
        ),
        (
            table("date,state,county,deaths", "{last},A,Ohio,1", "{last},B,Ohio,1"),
            {},
            'differ in "state"',
        ),
        (table("date,Tote", "{last},{n}"), {}, 'fit.columns = { Tote = "deaths" }'),
        (table("date,Cases", "{last},{n}"), {}, 'fit.series = { Cases = "infections" }'),
        (
            table("date,Tote", "{last},{n}"),
            {"columns": {"deaths": "Tote"}},
            "the header comes first",
        ),
        (
            table("date,deaths", "{last},{n}"),
            {"keep": {"sex": "F"}},
            'fit.keep: column "sex" is not',
        ),
        (table("date,sex,deaths", "{last},F,{n}"), {"keep": {"sex": "W"}}, '"W" is not one of F'),
        (table("onset,seen,deaths", "{last},{next},{n}"), {}, 'fit.columns = { onset = "date" }'),
        (table(ERVISS, *ERVISS_ROWS[1:3]), {}, 'differ in "pathogen"'),
        (
            table(
                "d,a,b,c\n#date,#adm1,#adm2,#affected+killed", "{last},X,Ohio,1", "{last},Y,Ohio,1"
            ),
            {},
            'differ in "a"',
        ),
        (table("week,deaths", "{w},{n}"), {}, "fit.weeks"),
        (table("date,rate", "{last},{n}"), {"columns": {"rate": "deaths"}}, "is a rate"),
        (
            table("date,target,observation", "{last},wk inc flu hosp,{n}"),
            {},
            "not one of wk inc flu hosp",
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_key_that_settles_it(
    read, refusal, text, keys, advice
):
    assert advice in refusal(read, text, **keys)


def test_weeks_agree_with_the_standard_library_and_the_cdcs_calendars():
    for year in range(1995, 2040):
        assert week_start(year, 9, "iso") == datetime.date.fromisocalendar(year, 9, 1)
    assert [y for y in range(2000, 2030) if weeks_in(y, "mmwr") == 53] == [
        2003,
        2008,
        2014,
        2020,
        2025,
    ]
    assert week_start(2021, 1, "mmwr") == datetime.date(2021, 1, 3)


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("MMWR Year,MMWR Week,deaths", "2021,{w},{n}", {}),
        ("epiweek,deaths", "20210{w},{n}", {}),
        ("week,deaths", "2021-W0{w},{n}", {"weeks": "mmwr"}),
    ],
)
def test_mmwr_weeks_begin_on_sundays(read, header, row, keys):
    assert read(table(header, row), start=day(-1), **keys) == WEEKS


def test_mondays_under_date_stay_last_days_with_advice(read):
    assert read(table("date,deaths", "{first},{n}"))[0] == [1, 8, 90]
    assert 'fit.columns = { date = "week_start" }' in read.notes


@given(st.lists(st.integers(0, 60), min_size=28, max_size=28))
def test_new_running_and_rolling_counts_agree(counts):
    new = pd.Series([0] * 7 + counts, range(-7, 28))
    columns = {
        "deaths": new,
        "cum_deaths": new.cumsum() + 10,
        "deaths_last_7_days": new.rolling(7).sum(),
        "deaths_7day_avg": new.rolling(7).mean(),
    }
    daily = np.reshape(counts, (4, 7)).sum(axis=1)
    source = pd.DataFrame(columns).rename_axis("day")
    for name in columns if np.count_nonzero(counts) > 8 else ():
        frame, _ = read_reports(source, ["Ohio"], (), [name], None, 28)
        assert frame.value.tolist() == pytest.approx(daily)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("step", [1, 7])
def test_a_counted_line_list_loses_nobody(read, seed, step):
    random = np.random.default_rng(seed)
    cases = pd.DataFrame(
        {
            "date": [day(d // step * step + step - 1) for d in [*random.integers(0, 56, 70), 55]],
            "region": random.choice(["Ohio", "Utah"], 71, p=[0.8, 0.2]),
            "age": random.choice(["0-19", "20-64", "65+"], 71, p=[0.1, 0.3, 0.6]),
            "sex": random.choice(["F", "M"], 71),
        }
    )
    counted = cases.value_counts().reset_index(name="deaths")
    read(counted, regions=["Ohio", "Utah"], ages=["0-64", "65+"], days=56)
    assert (len(read.frame), read.frame.value.sum()) == (8 * 2 * 2, 71)


def test_a_lost_day_is_missing_unless_the_next_holds_it_or_a_key_says(read):
    daily = pd.DataFrame({"day": range(14), "deaths": 50}).drop(9)
    assert read(daily) == [[0, 7, 350]]
    assert read(daily, gaps="zero")[1] == read(daily, gaps="next")[1] == [7, 14, 300]
    daily.loc[10, "deaths"] = 100
    assert read(daily)[1] == [7, 14, 350]


def test_a_week_is_missing_if_one_sex_lacks_it(read):
    text = table("date,sex,deaths", "{last},F,{half}", "{last},M,{half}")
    assert read(text.replace("2021-01-17,M,45\n", "")) == [WEEKS[0], *WEEKS[2:]]


def test_daily_reports_may_give_way_to_weekly_ones(read):
    days = [*range(14), 20, 27]
    assert read(pd.DataFrame({"day": days, "deaths": [10] * 14 + [70, 70]})) == [
        [d, d + 7, 70] for d in range(0, 28, 7)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_unnamed_sums_of_seven_days_draw_a_warning_and_daily_counts_do_not(read, seed):
    expected = 30 + 20 * np.sin(np.arange(90) / 20)
    daily = pd.Series(np.random.default_rng(seed).poisson(expected))
    repeated = daily.groupby(daily.index // 7).transform("sum")
    for counts, doubted in (
        (daily, 0),
        (7 * expected.round(), 0),
        (daily.rolling(7).sum(), 1),
        (repeated, 1),
    ):
        read(pd.DataFrame({"day": range(90), "deaths": counts})[7:], days=90)
        assert read.notes.count('fit.counts = "rolling"') == doubted


def test_one_regions_missing_week_is_not_taken_for_a_line_list(read):
    rows = [(w, "Utah", 30) for w in (6, 13, 20)] + [(6, "Ohio", 1), (20, "Ohio", 3)]
    frame = pd.DataFrame(rows, columns=["day", "region", "deaths"])
    assert read(frame, regions=["Ohio", "Utah"])[:2] == [[0, 7, 1], [14, 21, 3]]


def test_a_false_zero_at_the_first_weeks_end_loses_nothing(read):
    totals = [0 if d == 6 else 100 + 10 * d for d in range(-1, 14)]
    frame = pd.DataFrame({"day": range(-1, 14), "cumulative_deaths": totals})
    assert read(frame) == [[0, 6, 60], [6, 14, 80]]


def test_running_totals_of_ages_that_skip_a_date(read):
    text = "day,age,cumulative_deaths\n-1,0-64,1\n-1,65+,5\n6,65+,9\n13,0-64,2\n13,65+,19\n"
    assert read(text, gaps="zero") == [[0, 7, 4], [7, 14, 11]]
    assert read(text, gaps="next") == [[0, 14, 15]]


def test_ranges_add_up(read):
    read(
        "day,deaths\n"
        + "".join(f"{d},{n}\n" for d, n in enumerate(["<5", "1-4", "≤2", 9, 9, 9, 9]))
    )
    assert read.frame[["value", "at_most"]].to_numpy().tolist() == [[37, 46]]


def test_an_age_without_a_row_has_at_most_what_the_total_leaves(read):
    rows = "2021-W01,65+,30\n2021-W01,total,30\n2021-W02,65+,40\n2021-W02,total,42\n"
    read(
        f"week,age,deaths\n{rows}2021-W03,0-64,1\n2021-W03,65+,9\n2021-W04,total,7\n",
        ages=["0-64", "65+"],
    )
    ranges = read.frame.set_index("age")[["value", "at_most"]]
    assert ranges.loc["0-64"].to_numpy().tolist() == [[0, 0], [0, 2], [1, 1]]
    assert ranges.loc[""].tolist() == [7, 7]


def test_reports_are_read_as_they_were_known(town, file):
    rows = "2021-01-12,2021-01-10,30\n2021-01-19,2021-01-10,40\n2021-01-19,2021-01-17,50\n"
    scenario = town(fit={"data": file(f"as_of,week_end,deaths\n{rows}2021-01-26,2021-01-17,90\n")})
    arguments = scenario, settings_of(scenario).series, list(scenario.inputs)
    known = {cut: load_reports(*arguments, cut)[0].observed.tolist() for cut in (7, 14, 21, 28)}
    assert known == {7: [40], 14: [30], 21: [40, 50], 28: [40, 90]}
    versions = {day: each.observed.tolist() for day, each in load_versions(*arguments, 28).items()}
    assert versions == {8: [30], 15: [40, 50], 22: [40, 90]}
    assert list(load_versions(*arguments, 21)) == [8, 15]


def test_a_series_comes_from_the_table_that_names_it_best(town, file):
    first = file(table("date,cases,new_deaths", "{last},{twice},1"), "a.csv")
    second = file(table("date,deaths", "{last},{n}"), "b.csv")
    series = {"deaths": "deaths", "cases": "infections"}
    scenario = town(fit={"series": series})
    reports, _ = load_reports(scenario, settings_of(scenario).series, [first, second], 28)
    assert reports.observed.tolist() == COUNTS + [2 * count for count in COUNTS]


def test_check_takes_the_keys_of_fit_and_says_how_each_column_was_taken(town, file):
    path = file(table("Tag,Art,Tote,Notiz", "{first},a,{n},x", "{first},b,1,x"))
    keys = {"columns": {"Tag": "week_start", "Tote": "deaths"}, "keep": {"Art": "a"}}
    notes = "\n".join(pipeline.check(town(fit={"data": path} | keys)).tables["table.csv"])
    assert "deaths: 4 reports, 2021-01-04 to 2021-01-31, 260 in all." in notes
    for words in ('"Tag" is each week\'s first day', '"Tote" is deaths (new', 'ignored: "Notiz"'):
        assert words in notes


def test_keys_apply_to_the_tables_that_have_their_column(town, file, refusal):
    first = file(table("date,sex,Tote", "{last},F,{n}", "{last},M,1"), "a.csv")
    second = file(table("date,cases", "{last},{sum}"), "b.csv")
    fit = {"data": [first, second], "series": {"deaths": "deaths", "cases": "infections"}}
    fit |= {"columns": {"Tote": "deaths"}, "counts": {"cases": "running"}}
    tables = pipeline.check(town(fit=fit | {"keep": {"sex": "F"}})).tables
    assert "deaths: 4 reports, 2021-01-04 to 2021-01-31, 260 in all." in tables["a.csv"]
    assert "cases: 3 reports, 2021-01-11 to 2021-01-31, 220 in all." in tables["b.csv"]
    assert 'has a column "sx"' in refusal(pipeline.check, town(fit=fit | {"keep": {"sx": "F"}}))
