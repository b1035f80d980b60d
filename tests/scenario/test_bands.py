import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.readers.age_bands import (
    PREM_BANDS,
    Pyramid,
    regroup_contacts,
)
from pipeline.scenario.load import load_scenario
from pipeline.tables.ages import parse_bands

HEADER = "region,age,susceptible,infectious_wild,infectious_mutant\n"


def test_labels():
    assert parse_bands(["<5", "5 – 9", "Age10_14", "15+"]) == [
        (0, 5),
        (5, 10),
        (10, 15),
        (15, math.inf),
    ]
    assert parse_bands(["age5", "age0", "age10"]) == [(5, 10), (0, 5), (10, math.inf)]


def test_regrouping_worked_by_hand():
    bands = ["0-9", "10-19", "20+"]
    pyramid = Pyramid(tuple(parse_bands(bands)), np.array([100.0, 300, 600]))
    matrix = np.array([[1.0, 2, 3], [5, 6, 7], [8, 9, 10]])
    regrouped, _ = regroup_contacts(matrix, bands, [pyramid], ["0-19", "20+"])
    assert np.allclose(regrouped, [[0.25 * 3 + 0.75 * 11, 0.25 * 3 + 0.75 * 7], [17, 10]])


@given(st.sets(st.integers(1, 89), min_size=1, max_size=5), st.integers(0, 999))
def test_regrouping_keeps_every_contact_and_their_balance(edges, seed):
    rng, starts = np.random.default_rng(seed), [0, *sorted(edges)]
    groups = [f"{a}-{b - 1}" for a, b in pairwise(starts)] + [f"{starts[-1]}+"]
    years = Pyramid(tuple(parse_bands([str(age) for age in range(90)])), rng.uniform(1, 9, 90))
    mutual = (half := rng.random((16, 16))) + half.T
    matrix = mutual / years.grouped(PREM_BANDS)[:, None]
    total = (
        years.grouped(groups)[:, None] * regroup_contacts(matrix, PREM_BANDS, [years], groups)[0]
    )
    assert np.allclose(total, total.T)
    assert total.sum() == pytest.approx(mutual.sum())


def test_a_transposed_matrix_is_noticed(warned):
    eu = load_scenario("eu27")
    assert not warned()
    load_scenario("eu27", {"ages.contacts": eu.contacts[0].T})
    assert "ages.contacts looks transposed" in warned()


def test_a_regions_table_in_single_years_is_added_up_and_weighs_the_contacts(edited, file):
    path = edited("eu27")
    file(HEADER + "".join(f"A,{age},{100 - age},1,0\n" for age in range(91)), "regions.csv")
    file((",".join("1" * 16) + "\n") * 16, "contacts.csv")
    scenario = load_scenario(path)
    assert scenario.susceptible.tolist() == [[1810, 1965, 810, 420]]
    assert np.allclose(scenario.contacts, [[4 / 16, 6 / 16, 4 / 16, 2 / 16]] * 4)


@pytest.mark.parametrize(
    ("ages", "cause"),
    [
        ("0-9 10-24 25-49 50-69 70+", "ages 10-24 do not lie inside one of"),
        ("0-9 15-19 20-49 50-69 70+", "leave a gap"),
        ("0-9 0-19 20-49 50-69 70+", "overlap"),
        ("5-9 10-19 20-49 50-69 70+", "do not cover"),
        ("0-9 10-19 20-49 50-69 70-79", "do not cover"),
        ("0-19 20-49 70+", "no row for age 50-69"),
        ("0-19 20-49 50-69 70+ 70+", "is also in row 5"),
    ],
)
def test_ages_that_do_not_fit(file, refusal, ages, cause):
    table = file(HEADER + "".join(f"A,{age},1,1,1\n" for age in ages.split()))
    assert cause in refusal(load_scenario, "eu27", {"regions": table})


def test_regrouping_without_a_population_says_what_to_add(file, refusal):
    matrix = file((",".join("1" * 16) + "\n") * 16)
    assert "set ages.population" in refusal(load_scenario, "eu27", {"ages.contacts": matrix})


def test_prem_matrices_with_single_year_populations(shared_data, file, warned):
    europe, countries = shared_data / "europe", ("Austria", "Germany")
    changes = {
        "regions": {name: {"infectious": {"wild": 10}} for name in countries},
        "ages.population": {name: europe / f"ages_{name}.csv" for name in countries},
        "ages.contacts": {name: europe / f"contacts_prem2021_{name}.csv" for name in countries},
    }
    scenario = load_scenario("eu27", changes)
    assert not warned()
    years = np.loadtxt(europe / "ages_Austria.csv", delimiter=",", skiprows=1, usecols=1)
    assert scenario.population[0].tolist() == np.add.reduceat(years, [0, 20, 50, 70]).tolist()
    prem = np.loadtxt(changes["ages.contacts"]["Austria"], delimiter=",")
    people, edges = np.add.reduceat(years, range(0, 80, 5)), [0, 4, 10, 14]
    total = np.add.reduceat(np.add.reduceat(people[:, None] * prem, edges), edges, axis=1)
    expected = total / scenario.population[0][:, None]
    assert np.allclose(scenario.contacts[0], expected / np.linalg.eigvals(expected).real.max())
    for name in countries:
        flipped = np.loadtxt(changes["ages.contacts"][name], delimiter=",").T
        load_scenario(
            "eu27", changes | {"ages.contacts": changes["ages.contacts"] | {name: flipped}}
        )
        assert f"ages.contacts.{name} looks transposed" in warned()


def test_the_un_population_table_gives_the_eu_scenarios_people(shared_data):
    eu = load_scenario("eu27")
    changes = {
        "regions": {name: {"infectious": 1} for name in eu.regions},
        "ages.population": shared_data / "europe" / "popage_total2020_eu27.csv",
        "ages.population_unit": 1000,
    }
    assert np.allclose(load_scenario("eu27", changes).population, eu.population, rtol=0, atol=3)
