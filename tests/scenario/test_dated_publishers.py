"""Made-up counts in layouts after those of CDC, DHIS2, RKI, Sciensano, SpF and UKHSA."""

import numpy as np
import pytest

from pipeline.readers.reports import read_reports
from pipeline.readers.sections import TableKeys
from tests.dated_tables import COUNTS, START, WEEKS, day, table

DAILY = [count // 7 + (count % 7) * (weekday == 2) for count in COUNTS for weekday in range(7)]
WINDOWS = [(day(end - 6), day(end), sum(DAILY[end - 6 : end + 1])) for end in range(6, 28)]
BY_GROUP = table("Start Date,End Date,Group,deaths", "{first},{last},By Week,{n}")
BY_GROUP += f"{day(0)},{day(27)},By Total,{sum(COUNTS)}\n"


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def people():
    """Each who died is followed by one who recovered. The ages are 19, 23 and 70 in turn."""
    dates = [day(number) for number, count in enumerate(DAILY) for _ in range(count)]
    rows = []
    for index, date in enumerate(dates):
        age = (19, 23, 70)[index % 3]
        rows += [(index, age, day(0), date, "Died"), (-index, age, date, "", "Recovered")]
    return lines("case_id,age,date_onset,date_death,outcome", rows)


@pytest.fixture
def read(file):
    def reports(text, ages=(), **keys):
        frame, notes = read_reports(
            file(text), ["Ohio"], ages, ["deaths"], START, 28, keys=TableKeys(**keys)
        )
        reports.notes, reports.by_age = "\n".join(notes), frame.groupby("age")["value"].sum()
        weeks = frame.groupby(["from_day", "to_day"])["value"].sum()
        return weeks.reset_index().to_numpy().tolist()

    return reports


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        (BY_GROUP, {"keep": {"Group": "By Week"}}, 'fit.keep = { Group = "By Week" }'),
        (lines("from,to,deaths", WINDOWS), {"counts": "rolling"}, 'fit.counts = "rolling"'),
        (
            lines("date,7T_Faelle,7T_Inzidenz", [(last, n, 0.5) for _, last, n in WINDOWS]),
            {"columns": {"7T_Faelle": "deaths"}},
            'fit.columns = { 7T_Faelle = "deaths" }',
        ),
        (
            table("date,newDeaths28Days,cumDeaths28Days,tests", "{last},{n},{sum},1"),
            {"columns": {"newDeaths28Days": "deaths"}},
            'fit.columns = { newDeaths28Days = "deaths" }',
        ),
        (
            table("date,metric,value", "{last},deaths_Mean,1", "{last},deaths_ByDay,{n}"),
            {"keep": {"metric": "deaths_ByDay"}},
            'fit.keep = { metric = "deaths_ByDay" }',
        ),
        (
            table("Data,Period,Value", "IDSR Deaths,2021W{w},{n}", "IDSR Cases,2021W{w},900"),
            {"keep": {"Data": "IDSR Deaths"}},
            'fit.keep = { Data = "IDSR Deaths" }',
        ),
        (
            table("periodid,periodcode,date,Cholera deaths", "2021W{w},2021W{w},{last},{n}"),
            {"columns": {"Cholera deaths": "deaths"}},
            'fit.columns = { "Cholera deaths" = "deaths" }',
        ),
        (people(), {"columns": {"date_death": "deaths"}}, '{ date_death = "deaths" }'),
    ],
    ids=range(8),
)
def test_the_key_that_a_refusal_names_settles_it(read, refusal, text, keys, advice):
    assert advice in refusal(read, text)
    assert read(text, **keys) == WEEKS


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (lines("from,to,weekly_deaths", WINDOWS), {}),
        (lines("date,deaths", [(f"{a}-{b}", n) for a, b, n in WINDOWS]), {"counts": "rolling"}),
        (lines("region,W1 2021,W2 2021,W3 2021,W4 2021", [("Ohio", *COUNTS)]), {}),
        (table("date,deaths", "{last},{n}") + "NA,3\n", {}),
        (table("date,type,deaths\n2021-01-03,cumulative,0", "{last},cumulative,{sum}"), {}),
        (
            table("date,metric,value\n2021-01-03,cum_d,0", "{last},cum_d,{sum}", "{last},x,1"),
            {"keep": {"metric": "cum_d"}},
        ),
        (table("date,age,deaths", "{last},99,{n}", "{last},<50,{half}", "{last},50+,{half}"), {}),
        (table("date,sexe,deaths", "{last},0,{n}", "{last},1,{half}", "{last},2,{half}"), {}),
    ],
    ids=range(8),
)
def test_layouts_that_give_the_same_weeks(read, text, keys):
    assert read(text, **keys) == WEEKS


def test_sex_0_is_the_total_only_beside_two_others(read):
    rows = [(day(7 * w + 6), n) for w, n in enumerate(COUNTS)]
    total = [(d, sex, k) for d, n in rows for sex, k in enumerate([n, n // 2, n // 2 - 1])]
    assert read(lines("date,sexe,deaths", total)) == WEEKS
    men = [(d, sex, k) for d, n in rows for sex, k in enumerate([n // 2, n // 2 - 2, 1])]
    assert [week[2] for week in read(lines("date,sexe,deaths", men))] == [n - 1 for n in COUNTS]


def test_bands_by_their_last_age_beside_a_total_called_0(read):
    counts = {"0": 111, "09": 1, "19": 2, "64": 8, "89": 40, "90": 60}
    text = table("jour,cl_age90,deaths", *(f"{{last}},{age},{n}" for age, n in counts.items()))
    read(text, ages=["0-19", "20-64", "65+"])
    assert read.by_age.to_dict() == {"0-19": 12, "20-64": 32, "65+": 400}


def test_a_rate_is_known_by_its_unit_or_by_the_rows_kept(read, refusal):
    assert "is a rate" in refusal(read, table("date,unit,deaths", "{last},per 100k,{n}"))
    text = table("date,metric,value", "{last},death rate,{n}", "{last},x,1")
    assert "is a rate" in refusal(read, text, keep={"metric": "death rate"})


def test_a_total_with_many_zeros_for_blanks_is_running(read):
    totals = [0 if number % 7 in (3, 4) else n for number, n in enumerate(np.cumsum(DAILY) + 100)]
    rows = [(day(number), total) for number, total in enumerate([100, *totals], -1)]
    assert read(lines("date,total_deaths", rows)) == WEEKS


def test_one_large_slip_does_not_hide_a_running_total(read):
    totals = np.cumsum(DAILY)
    totals[20] //= 10
    read(lines("date,deaths", [(day(number), total) for number, total in enumerate(totals)]))
    assert 'fit.counts = "running"' in read.notes


def test_sunday_weeks_of_dhis2(read):
    text = table("Period,deaths", "2021SunW{w},{n}")
    assert read(text) == [[first - 1, last - 1, count] for first, last, count in WEEKS[1:]]


def test_a_column_of_codes_is_named_when_places_are_given(read, refusal):
    text = table("date,tests,Kennung,deaths", "{last},{n},39,{n}", "{last},{n},49,1")
    assert '{ Kennung = "region" }' in refusal(read, text, places={"Ohio": 39})
    assert read(text, places={"Ohio": 39}, columns={"Kennung": "region"}) == WEEKS


def test_a_line_list_has_ages_in_years_and_outcomes_to_choose_from(read, refusal):
    assert read(people(), ["0-19", "20-64", "65+"], columns={"date_death": "deaths"}) == WEEKS
    assert read.by_age.to_dict() == {"0-19": 87, "20-64": 87, "65+": 86}
    assert '"outcome"' in refusal(read, people(), columns={"date_onset": "deaths"})


def test_a_register_of_doses(town, file):
    rows = [(n, day(n % 14), (19, 23, 70)[n % 3], ("1", "1st booster")[n >= 90]) for n in range(99)]
    keys = {"doses": file(lines("id,given_on,age,dose", rows)), "columns": {"given_on": "doses"}}
    doses = town(history=keys).history.between(np.array([0, 14]))
    assert doses.ravel() == pytest.approx([30, 30, 30])


def test_overlapping_rounds_of_doses_are_added_up_with_a_warning(town, file, warned):
    text = BY_GROUP.replace("deaths", "doses")
    assert town(history={"doses": file(text)}).history.between(
        np.array([0, 28])
    ).sum() == pytest.approx(520)
    assert 'history.keep = { Group = "By Week" }' in warned()


def test_a_plan_that_begins_late_is_not_the_whole_history(town, file, warned):
    town(history={"doses": file("period,doses\n2,100\n")})
    assert "this plan begins on 2021-01-18" in warned()


def test_a_brand_is_refused_with_the_key_that_claims_it(town, file, refusal):
    keys = {"doses": file(table("date,brand,doses", "{last},Spikevax,{n}"))}
    assert refusal(town, history=keys).count('history.products = { mrna = ["Spikevax"] }') == 1
    history = town(history=keys | {"products": {"mrna": ["Spikevax"]}}).history
    assert history.between(np.array([0, 28])).sum() == pytest.approx(sum(COUNTS))
