"""Values that events change, and values that look wrong."""

import pytest

from pipeline import check, load_scenario, simulate
from pipeline.network import TIME, Event, symbol
from tests.external.models import around, no_doses, sir


def test_deaths_still_due_follow_the_events_of_each_region(tmp_path):
    model = sir()
    (day,) = model.add_parameters(day=3)
    model.add_event(Event("drug", day <= TIME, {"mu": symbol("mu") / 5}))
    model.add_event(Event("care", TIME >= 1, {"gamma": symbol("gamma") * 2}))
    regions = {"Early": {}, "Late": {"set": {"day": 13}}}
    scenario = around(tmp_path, model, regions=regions, vaccines=no_doses())
    result = simulate(scenario, overrides={"sbml.time_unit_days": 7}, jobs=1)
    ill = result.course.sel(stage="I").isel(time=-1).sum(["age", "status"]).values
    # The horizon is week 12, so the drug has come in one region only.
    due = ill * [0.001 / 0.201, 0.005 / 0.205]
    assert list(result.to_json()["pending_deaths"].values()) == pytest.approx(due, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, ""),
        ({"sbml.set.m": 1 / 70}, "the healthy live for only 70 days"),
        ({"sbml.set.m": 1 / 70, "sbml.time_unit_days": 365.25}, ""),
        ({"sbml.time_unit_days": 365.25}, "the healthy live for 25,000 years"),
        ({"sbml.set.mu": -1}, "death has a negative rate"),
        ({"regions.B.set.beta": 1}, "regions.B.set.beta: this holds only until an event"),
        ({"fit.vary": {"sbml.set.beta": [0, 1]}}, "replaces beta (lockdown)"),
        ({"regions.B.set.gamma": 1}, ""),
        ({"uncertainty.sbml.set.mu": {"uniform": [0, 1]}}, ""),
        (
            {"uncertainty.sbml.set.mu": {"uniform": [0, 1]}, "regions.B.set.mu": 0.1},
            "sbml.set.mu is uncertain or estimated, but not in B",
        ),
    ],
)
def test_values_that_look_wrong_are_warned_of(tmp_path, caplog, changes, said):
    model = sir()
    (m,) = model.add_parameters(m=1 / 25_000)
    model.add_reaction("old_age", [symbol("S")], [], mass_action=m)
    lockdown = {"beta": symbol("mu") * 20, "gamma": symbol("gamma") * 2}
    model.add_event(Event("lockdown", TIME >= 20, lockdown))
    load_scenario(around(tmp_path, model, regions={"A": {}, "B": {}}), changes)
    assert said in caplog.text if said else not caplog.text


def test_the_values_set_are_listed_with_their_regions(tmp_path):
    scenario = around(tmp_path, sir(), regions={"A": {}, "B": {"set": {"mu": 0.01}}})
    assert "Values set: beta = 0.5, mu = 0.01 in B" in check(scenario, {"beta": 0.5}).summary


def test_days_past_a_thousand_are_drawn_in_full(tmp_path):
    result = simulate(around(tmp_path, sir(), days=1820, period_days=910), jobs=1)
    ticks = [each.get_text() for each in result.plot("infections").axes[-1].get_xticklabels()]
    assert ticks
    assert all(each.isdigit() for each in ticks)
