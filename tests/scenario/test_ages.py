"""The grammar of age bands, and populations written in it."""

import math

import numpy as np
import pytest

from pipeline.readers.reports import read_reports
from pipeline.tables.ages import match_ages, parse_band, parse_bands

FIVES = range(0, 85, 5)
GROUPED = [4 * 100, 9 * 100, 5 * 100]


@pytest.mark.parametrize(
    "labels",
    [
        "0-4|5-84|85+",
        "[0,5)|[5,85)|[85,Inf)",
        "[0,4]|(4,84]|85+",
        "00_05|05_85|85_",
        "0-5|5-85|85+",
        "Y_LT5|Y5-84|Y_GE85",
        "Y_LT5|Y5-84|Y_OPEN",
        "<5|5 to 84|>=85",
        "≤4|5 – 84|≥ 85",
        "under 5|5 to 84 years|85 and over",
        "Less than 5 years|From 5 to 84 years|85 years or over",
        "4 and under|5-84 yrs|over 85",
        "0-4|5-84|>84",
        "age_0_4|age_5_84|age_85plus",
        "Aged 0-4|Ages 5-84|85 plus",
        "unter 5 Jahre|5 bis unter 85 Jahre|85 Jahre und mehr",
        "A00-A04|A05-A84|A85+",
        "X0.4|X5.84|X85.",
        "0|5|85",
        "0.0|5.0|85+",
    ],
)
def test_one_set_of_bands_in_many_notations(labels):
    labels = labels.split("|")
    assert parse_bands(labels) == [(0, 5), (5, 85), (85, math.inf)]
    assert match_ages(labels[::-1], ["0-4", "5-84", "85+"]) == [2, 1, 0]


@pytest.mark.parametrize("label", ["", "North", "2021", "9-5", "<0", "200+", "1.5", "a", "Total"])
def test_what_is_no_age(label):
    assert parse_band(label) is None


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("0-18 18-64 65+", "overlap"),
        ("0 1 2 4 5 6 7 8", "3 is missing"),
        ("0 5 10 20 25 30 35", "15-19 is missing"),
        ("0-4 05-Sep Oct-14 15+", 'turned ages into dates: "05-Sep", "Oct-14"'),
        ("0-4 2021-09-05 41913 15+", "turned ages into dates"),
    ],
)
def test_labels_that_do_not_fit_together(refusal, labels, cause):
    assert cause in refusal(parse_bands, labels.split())


@pytest.fixture
def people(town, file):
    def load(text):
        changes = {"ages.population": file(text)}
        return town(changes, regions={"Town": {"infectious": 1}}).population[0].tolist()

    return load


def wide(first="0-4", last="85+", more="", values=""):
    ages = [first, *(f"Y{a}-{a + 4}" for a in FIVES[1:]), last]
    return f"region,{','.join(ages)}{more}\nTown{',100' * 18}{values}\n"


def long(ages, header="age,population"):
    return f"{header}\n" + "".join(f"{age},100\n" for age in ages)


@pytest.mark.parametrize(
    "text",
    [
        wide("Y_LT5", "Y_GE85"),
        wide(last="85plus"),
        wide().replace("region,", "").replace("Town,", ""),
        wide().replace("region", ""),
        long([*FIVES, 85], "lower.age.limit,population"),
        long([*(f'"[{a},{a + 5})"' for a in FIVES), "85+"]),
        long([*(f"{a:02}_{a + 5:02}" for a in FIVES), "85plus"]),
        "age,population\n0,400\n20,900\n65,500\n",
        "age,0-19,20-64,65+\npopulation,400,900,500\n",
    ],
)
def test_no_age_of_a_population_is_lost(people, warned, text):
    assert people(text) == GROUPED


def test_totals_and_unknown_ages_are_left_out_aloud(people, warned):
    assert people(wide(more=",UNK,TOTAL,area", values=",7,1807,3.5")) == GROUPED
    for words in ('"TOTAL" is the total', "7 people of unknown age", 'under "area" are ignored'):
        assert words in warned()
    assert people(long([*FIVES, 85]).replace("\n", "\nAll ages,1800\n", 1)) == GROUPED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (long(f"{a}-{a + 4}" for a in range(0, 75, 5)), "ages 75+ are missing"),
        (long(range(75)), "ages 75+ are missing"),
        (long([*FIVES[1:], 85]), "ages 0-4 are missing"),
        (wide(last="85 onw."), '"85 onw." is not an age band'),
        (wide(last="oldest"), "ages 85+ are missing"),
        (wide(more=",Total", values=",1900"), "Total is 1,900, but the ages add up to 1,800"),
        (wide().replace("Y5-9", "05-Sep"), "turned ages into dates"),
        (wide() + ",1" * 18, "region is blank"),
        ("age,year,population\n0+,2020,1\n0+,2021,1\n", 'differ in "year"'),
        ("age,sex,population\n0-64,f,1\n0-64,m,1\n65+,f,1\n", "some age of one sex"),
        ("age,population\nUNK,5\n", "nobody whose age is known"),
    ],
)
def test_a_population_that_lacks_people_is_refused(people, refusal, text, cause):
    message = refusal(people, text)
    assert cause in message
    assert "1 problem" in message


@pytest.mark.parametrize("sexes", ["TFM", "312", "021", ("Insgesamt", "weiblich", "männlich")])
def test_sexes_are_added_up_once(people, sexes):
    rows = (
        f"{a},{s},{n}\n"
        for a in ("<20", "20-64", "65+")
        for s, n in zip(sexes, (3, 2, 1), strict=True)
    )
    assert people("age,sex,OBS_VALUE\n" + "".join(rows)) == [3, 3, 3]


@pytest.mark.parametrize("sexes", ["01", "HF"])
def test_neither_of_two_sexes_is_a_total(people, sexes):
    rows = (f"{age},{sex},5\n" for age in ("<20", "20-64", "65+") for sex in sexes)
    assert people("age,sex,population\n" + "".join(rows)) == [10, 10, 10]


def test_a_total_beside_each_sex_is_the_population(people):
    assert people("Age,Male,Female,Total\n<20,1,2,3\n20-64,2,2,4\n65+,2,3,5\n") == [3, 4, 5]


@pytest.mark.parametrize(
    "labels",
    [
        "[0.0, 20.0)|[20.0, 65.0)|[65.0, inf)",
        "(-0.001, 19.0]|(19.0, 64.0]|(64.0, inf]",
        "(-1,19]|[20,65)|[65,+)",
        "Under 20s|20~64|Age 65-plus",
        "0 tot 20 jaar|20 tot 65 jaar|65 jaar of ouder",
        "Menores de 20|20-64 anos|65 anni e oltre",
    ],
)
def test_more_spellings(labels):
    assert parse_bands(labels.split("|")) == [(0, 20), (20, 65), (65, np.inf)]


def test_one_age_in_two_spellings_is_not_added_up(town, file, refusal, warned):
    rows = "".join(f"Town,{age},9,1\n" for age in ("0-19", "20-64", "65+", "65 and over"))
    message = refusal(town, regions=file("region,age,susceptible,infectious\n" + rows))
    assert "also in row 4" in message
    table = file("date,age,doses,deaths\n2021-01-10,65+,1,1\n2021-01-10,65 and over,1,1\n")
    scenario = town(history={"doses": table})
    assert "are added up" in warned()
    arguments = table, scenario.regions, scenario.ages, ["deaths"], scenario.start, 28
    assert "are the same ages" in refusal(read_reports, *arguments)


def test_every_reader_knows_the_grammar(town, file):
    rows = 'Town,"[0,20)",1,1\nTown,Y20-64,2,1\nTown,65 and over,3,1\n'
    scenario = town(regions=file("region,age,susceptible,infectious\n" + rows))
    assert np.array_equal(scenario.susceptible, [[1, 2, 3]])
