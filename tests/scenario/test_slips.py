"""A newcomer's slips in a yearly programme are named, with what would mend them."""

import pandas as pd
import pytest

import pipeline
from pipeline import InputError

TOWN = {
    "format": 3,
    "start": "2030-01-07",
    "days": 56,
    "period_days": 14,
    "disease": {"r0": 1.4, "recovery_rate": 0.2, "fatality": 0.01},
    "variants": {"flu": {}},
    "regions": {
        name: {"susceptible": 10_000, "infectious": {"flu": 5}}
        for name in ("Hill", "Port", "Kasai")
    },
    "programme": {"uptake": 0.8, "storage": True},
    "vaccines": {
        "jab": {"infection_protection": 0.5, "doses_per_day": 500}
        | {"price": 9, "fee": 10, "wastage": 0.1}
    },
}


def test_a_budget_too_small_for_a_floor_is_told_the_least_that_would_do():
    limits = {"budget": 1000, "coverage": {"all": 0.5}}
    aged = {"ages": {"groups": ["all"], "contacts": [[1]]}}
    # Half of 24,000 willing people, at 9 / 0.9 + 10 a dose.
    with pytest.raises(InputError, match=r"at least 240,\d\d\d, where the budget has 1,000 left"):
        pipeline.check(TOWN | aged | {"limits": limits})
    pipeline.check(TOWN | aged | {"limits": limits | {"budget": 241_000}})


@pytest.mark.parametrize(
    ("key", "slip", "meant"), [("births_per_day", 365, 1), ("mortality", 9, 0.009)]
)
def test_births_and_deaths_in_the_wrong_unit_are_doubted(key, slip, meant, caplog):
    pipeline.load_scenario(TOWN | {"demography": {key: meant}})
    assert f"demography.{key}" not in caplog.text
    pipeline.load_scenario(TOWN | {"demography": {key: slip}})
    assert f"demography.{key} makes" in caplog.text


def test_a_misspelt_region_is_paired_with_the_one_that_it_resembles():
    doses = pd.DataFrame({"date": "2030-01-20", "region": ["Kassai"], "doses": 100})
    with pytest.raises(InputError, match=r'Kasai"? = "Kassai"'):
        pipeline.load_scenario(TOWN | {"history": {"doses": doses}})


@pytest.mark.parametrize(
    "slip",
    [
        {"programme": {"rounds": [0, 29]}, "limits": {"budget": [1e5, 1e5]}},
        {
            "risks": {"groups": ["low", "high"], "share": {"high": 15}},
            "limits": {"coverage": {"high": 0.5}},
        },
    ],
)
def test_one_slip_is_one_problem(slip):
    with pytest.raises(InputError, match="has 1 problem"):
        pipeline.load_scenario(TOWN | slip)
