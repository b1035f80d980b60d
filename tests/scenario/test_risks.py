"""Reading risks, demography and rounds, and what is said when they are wrong."""

import datetime
import tomllib

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError, baseline_plan, check, load_scenario
from pipeline.report.assumptions import assumption_tables
from pipeline.scenario.load import scenario_toml
from pipeline.scenario.values import number_at
from pipeline.tables.age_widths import age_widths
from tests.epidemics import random_plan, random_scenario
from tests.yearly import on_kernel

GROUPS = ("0-19 low", "20-64 low", "20-64 high", "20-64 carers", "65+ low", "65+ high")


def document(**changes):
    return {
        "start": datetime.date(2030, 1, 1),
        "days": 40,
        "period_days": 10,
        "ages": {"groups": ["0-19", "20-64", "65+"], "contacts": [[6, 4, 1], [2, 8, 1], [1, 2, 3]]},
        "risks": {
            "groups": ["low", "high", "carers"],
            "share": {"high": [0, 0.2, 0.5], "carers": [0, 0.1, 0]},
        },
        "disease": {"r0": 2, "recovery_rate": 0.2, "fatality": 0.01},
        "variants": {"wild": {}},
        "vaccines": {"x": {"infection_protection": 0.5, "doses_per_day": 10}},
        "regions": {"A": {"susceptible": [1000, 2000, 1000], "infectious": 10}},
    } | changes


def load(overrides=None, **changes):
    return load_scenario(document(**changes), overrides)


def test_groups_are_the_ages_and_risks_that_have_people():
    scenario = load()
    assert scenario.ages == GROUPS
    assert scenario.population[0] == pytest.approx([1010, 1407, 402, 201, 505, 505])
    assert load_scenario(tomllib.loads(scenario_toml(scenario))).ages == GROUPS


def test_risks_need_no_ages():
    given = document(risks={"groups": ["low", "high"], "share": {"high": 0.25}})
    del given["ages"]
    scenario = load_scenario(
        given | {"regions": {"A": {"susceptible": 100}}}, {"disease.fatality.high": 0.5}
    )
    assert scenario.ages == ("low", "high")
    assert scenario.population.tolist() == [[75, 25]]
    assert scenario.fatality.tolist() == [0.01, 0.5]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([0.1, 0.2, 0.3], [1, 2, 2, 2, 3, 3]),
        ({"0-19": 0.1, "20-64": 0.2, "65+": {"low": 0.3, "high": 0.4}}, [1, 2, 2, 2, 3, 4]),
        ({"low": [0.1, 0.2, 0.3], "high": [0.9, 0.4, 0.5], "carers": 0.6}, [1, 2, 4, 6, 3, 5]),
        ({"low": 0.1, "high": 0.2, "carers": 0.3, "65+ high": 0.4}, [1, 1, 2, 3, 1, 4]),
    ],
)
@pytest.mark.parametrize("key", ["vaccines.x.take", "programme.uptake", "vaccines.x.vaccinated"])
def test_what_is_by_age_may_be_by_risk_or_group(key, given, expected):
    programme = load({key: given}).programme
    found = vars(programme) | vars(programme.vaccines[0])
    assert 10 * found[key.rpartition(".")[2]].ravel() == pytest.approx(expected)


@pytest.mark.parametrize("start", [0.5, [0.5] * 3, dict.fromkeys(["low", "high", "carers"], 0.5)])
@pytest.mark.parametrize(
    ("rest", "changed"),
    [
        ("65+", [4, 5]),
        ("2", [1, 2, 3]),
        ("high", [2, 5]),
        ("high.65+", [5]),
        ("65+.high", [5]),
        ('"20-64 carers"', [3]),
        ("A.high.2", [2]),
    ],
)
def test_a_dotted_key_reaches_ages_risks_and_groups(start, rest, changed):
    key, scenario = f"programme.uptake.{rest}", load({"programme.uptake": start})
    assert number_at(scenario, key)[0] == 0.5
    expected = np.where(np.isin(range(6), changed), 0.9, 0.5)
    assert load_scenario(scenario, {key: 0.9}).programme.uptake[0] == pytest.approx(expected)
    assert number_at(scenario, key, {key: 0.9})[0] == 0.9


def test_people_are_set_for_a_whole_age_or_for_one_group():
    scenario = load()
    assert number_at(scenario, "regions.A.susceptible.high.65+")[0] == 500
    changes = {"regions.A.susceptible.20-64": 100, "regions.A.susceptible.high.65+": 7}
    assert load_scenario(scenario, changes).susceptible[0] == pytest.approx(
        [1000, 70, 20, 10, 500, 7]
    )


def test_eligible_ages_may_name_risks_and_groups():
    scenario = load({"vaccines.x.eligible_ages": ["0-19", "carers", "65+ high"]})
    assert scenario.eligible[0].tolist() == [True, False, False, True, False, True]


def test_each_age_keeps_its_contacts_and_they_stay_mutual():
    scenario = load({"risks.contact_level": {"carers": 2, "high": 0.5}})
    people, strata = scenario.population[0], scenario.strata
    pairs = people[:, None] * scenario.contacts[0]
    by_age = strata.by_age(strata.by_age(pairs).T).T / strata.by_age(people)[:, None]
    assert by_age / by_age[0, 2] == pytest.approx(np.array(document()["ages"]["contacts"]))
    assert scenario.contacts[0, 3] == pytest.approx(4 * scenario.contacts[0, 2])
    assert pairs[1:4, 1:4] == pytest.approx(pairs[1:4, 1:4].T)


def test_a_matrix_labelled_by_groups_is_used_as_it_is():
    matrix = np.random.default_rng(0).uniform(1, 2, (6, 6))
    frame = pd.DataFrame(matrix, GROUPS, GROUPS).iloc[::-1]
    scenario = load({"ages.contacts": frame})
    assert scenario.contacts[0] / scenario.contacts[0, 0, 0] == pytest.approx(matrix / matrix[0, 0])
    edited = load_scenario(scenario, {'ages.contacts."65+ low"."65+ high"': 0}).contacts[0]
    assert np.argwhere(edited == 0).tolist() == [[4, 5]]


def test_a_regions_table_may_count_each_risk_and_so_give_the_shares():
    rows = [("0-19", "low", 90), ("20-39", "Low", 30), ("40-64", "low", 30), ("40-64", "high", 20)]
    rows += [("20-39", "carers", 20), ("65+", "low", 10), ("65+", "high", 30)]
    table = pd.DataFrame(rows, columns=["age", "Risk group", "susceptible"])
    table = table.assign(region="A", infectious=0)
    scenario = load(regions=table, risks={"groups": ["low", "high", "carers"]}, demography={})
    assert scenario.ages == GROUPS
    assert scenario.population[0] == pytest.approx([90, 60, 20, 20, 10, 30])
    assert scenario.demography.shares[0] == pytest.approx([1, 0.6, 0.2, 0.2, 0.25, 0.75])
    with pytest.raises(InputError, match='this group of "A" is also in row'):
        load(regions=pd.concat([table, table[-1:]], ignore_index=True))
    with pytest.raises(InputError, match=r"risks\.share gives that risk none of that age"):
        load({"risks.share.carers": [0, 0, 0.1]}, regions=table)


@pytest.mark.parametrize("seed", range(3))
def test_identical_risk_groups_change_nothing(seed):
    whole = random_scenario(seed, regions=2)
    shares = np.random.default_rng(seed).uniform(0.1, 0.4, (2, 2, 2)).tolist()
    risks = {"groups": ["a", "b", "c"], "share": dict(zip("bc", shares, strict=True))}
    split, plan = load_scenario(whole, {"risks": risks}), random_plan(whole, seed)
    ages = split.strata.age_of
    spread = type(plan)(plan.shares[..., ages] * split.population / whole.population[:, ages])
    ours, theirs = (
        on_kernel(s).run(p, ["deaths"], by_age=True)["deaths"]
        for s, p in [(split, spread), (whole, plan)]
    )
    assert split.strata.by_age(ours) == pytest.approx(theirs, rel=1e-5)


def test_any_day_may_be_a_date():
    changes = {
        "programme.rounds": "[2030-01-01, 2030-01-21, 2031-01-01]",
        "disease.season": "{ amplitude = 0.1, peak_day = 2029-12-25 }",
        "variants.wild": "{ imports = 1, from_day = 2030-01-04 }",
    }
    scenario = load(changes)
    assert scenario.programme.rounds == (0, 20)
    assert scenario.disease.season.peak_day.tolist() == [-7]
    assert scenario.disease.from_day.tolist() == [3]
    assert number_at(scenario, "disease.season.peak_day.A")[0] == -7


@pytest.mark.parametrize(
    ("labels", "months"),
    [
        (["0-4", "5-17", "18+"], [60, 156]),
        (["0-5m", "6-11m", "1-4", "5+"], [6, 6, 48]),
        (["<6m", "6m-4y", "5-10", "10-20", "20+"], [6, 54, 60, 120]),
        (["0-6 months", "6-24 months", "2+"], [6, 18]),
        (["0", "1", "5", "15"], [12, 48, 120]),
        (["0-8m", "9-11m", "1", "2-4", "5+"], [9, 3, 12, 36]),
    ],
)
def test_widths_are_read_from_the_labels(labels, months):
    assert 12 * np.array(age_widths(labels)) == pytest.approx([*months, np.inf])


AGEING = {"demography.ageing": True}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"risks.share.high.65+": 45}, "risks.share.high.3", "Did you mean 0.45?"),
        ({"risks.share.carers.2": 0.9}, "risks.share", "add up to 1.1 at age 20-64"),
        ({"risks.share.low": 0.5}, "risks.share.low", "the first risk takes the rest"),
        ({"risks.share": {"high": 0.1}}, "risks.share.carers", "is missing"),
        ({"risks.share.hihg": 0.1}, "risks.share", 'Did you mean "high"?'),
        ({"risks.share.high": [0.1, 0.2]}, "risks.share.high", "has 2 entries; it needs 3"),
        ({"risks.groups": ["low", "high", "high"]}, "risks.groups.3", 'repeats "high"'),
        ({"risks": {"groups": ["low", "65+"], "share": {"65+": 0.1}}}, "risks.groups", "rename"),
        ({"disease.fatality": {"low": 0.1}}, "disease.fatality", "no value for 20-64 high"),
        ({"vaccines.x.take": {"65+": 1, "high": 0}}, "vaccines.x.take.65+", "both cover 65+ high"),
        ({"vaccines.x.eligible_ages": ["carer"]}, "vaccines.x.eligible_ages", '"carers"?'),
        (AGEING | {"ages.groups": ["a", "b", "c"]}, "demography.ageing", '"a" is not an age band'),
        (AGEING | {"ages.groups": ["0-9", "20-64", "65+"]}, "demography.ageing", "leave a gap"),
        (AGEING | {"ages.groups": ["65+", "20-64", "0-19"]}, "demography.ageing", "youngest first"),
        ({"demography.born_into": "M"}, "demography.born_into", '"M" is not one of S, I, R'),
        ({"programme.rounds": [0, 25]}, "programme.rounds.2", "day 20 (2030-01-21) or day 30"),
        ({"programme.rounds": [20, 10]}, "programme.rounds.2", "after the one before"),
        ({"programme.rounds": "[2029-01-01]"}, "programme.rounds.1", "before start"),
        ({"disease.season": {"amplitude": 0.2}}, "disease.season.peak_day", "is missing"),
    ],
)
def test_a_mistake_is_named_by_its_key(changes, key, words):
    with pytest.raises(InputError) as raised:
        load(changes)
    assert [(each.key, words in str(each)) for each in raised.value.problems] == [(key, True)]


def test_a_long_horizon_without_rounds_is_warned_of(caplog):
    changes = {"days": 1000, "vaccines.x.waning_days": 200}
    load(changes | {"programme.rounds": [0, 360]})
    assert "programme.rounds" not in caplog.text
    load(changes)
    assert "nobody is vaccinated twice" in caplog.text


def given_doses(rows, columns=("age", "risk", "doses"), **changes):
    table = pd.DataFrame(rows, columns=columns).assign(day=3)
    scenario = load(
        {"programme.uptake": {"low": 0.3, "high": 0.9, "carers": 0.5}} | changes,
        history={"doses": table},
    )
    return scenario.history.doses.sum(axis=(0, 1, 2))


def test_doses_given_are_by_risk_or_else_shared_by_willing_people():
    rows = [("65+", "High", 50), ("20-64", "carers", 20), ("65+", "", 40)]
    assert given_doses(rows) == pytest.approx([0, 0, 0, 20, 10, 80])
    assert given_doses([("65+", 40)], ["age", "doses"]) == pytest.approx([0, 0, 0, 0, 10, 30])
    assert given_doses([("carers", 7)], ["risk group", "doses"]) == pytest.approx(
        [0, 0, 0, 7, 0, 0], abs=1e-6
    )
    only_high = {"vaccines.x.eligible_ages": ["high"]}
    assert given_doses([("65+", 40)], ["age", "doses"], **only_high) == pytest.approx(
        [0] * 5 + [40], abs=1e-6
    )


def test_a_total_of_the_risks_is_not_given_again():
    rows = [("65+", "high", 50), ("65+", "low", 20), ("65+", "Total", 70)]
    assert given_doses(rows) == pytest.approx([0, 0, 0, 0, 20, 50])


@pytest.mark.parametrize(
    ("row", "words"),
    [(("65+", "hgih", 5), 'Did you mean "high"'), (("65+", "carers", 5), "none of those ages")],
)
def test_doses_for_a_group_that_does_not_exist_are_refused(row, words):
    with pytest.raises(InputError, match=words):
        given_doses([row])


def test_groups_are_named_in_few_words():
    assert load().strata.in_brief([2, 4, 5]) == ["65+", "high"]
    assert load().strata.in_brief([1, 3]) == ["carers", "20-64 low"]


def test_a_second_dose_that_infants_outgrow_is_warned_of(caplog):
    second = {"vaccines.x.second_dose": {"after_days": 90, "infection_protection": 0.9}} | AGEING
    load(second)
    assert "age out" not in caplog.text
    load(second | {"ages.groups": ["0-5m", "6m-64", "65+"]})
    assert "39% of 0-5m low age out" in caplog.text


def test_oldest_first_serves_the_risks_of_an_age_together():
    doses = baseline_plan(load({"baseline": "oldest-first", "programme.uptake": 1})).doses
    assert doses[0, 0, 0] == pytest.approx([0, 0, 0, 0, 50, 50])


def test_check_says_how_risks_demography_and_rounds_were_read():
    lines = check("winters").summary
    assert "Ages (4): 0-4, 5-17, 18-64, 65+" in lines
    assert "Strategy at-risk: 65+ together with high, then carers, and nobody else" in lines
    told = dict(line.split(": ", 1) for line in lines if ": " in line)
    assert told["Demography"].startswith("32,872 births a year")  # 90 a day
    assert told["Demography"].endswith("bands of 5, 13, 47 years")
    assert told["Season"].endswith("by 20%, and peak on 12 January 2028")
    assert "28 August 2028" in told["Rounds"]


def test_the_report_states_risks_demography_and_rounds():
    tables = assumption_tables(load(AGEING | {"programme.rounds": [0, 20]}))
    stated = {row[0]: row[1] for table in tables for row in table.rows}
    assert stated.keys() >= {"Risk groups", "Ageing", "Everyone who accepts is due a dose on"}
    assert stated["Age groups"].startswith("0-19, 20-64 and 65+")
    assert "Years and risks" not in str(assumption_tables(load_scenario("huth")))
