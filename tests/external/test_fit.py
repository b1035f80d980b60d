"""Fitting someone's SBML to reports."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline import simulate
from pipeline.network import TIME, Event, symbol
from tests.external.models import around, no_doses, sir


def test_a_fit_finds_a_rate_and_the_day_of_an_event(tmp_path):
    model = sir(people=(999_000, 1000, 0))
    (day,) = model.add_parameters(day=24.3)
    model.add_event(Event("lockdown", day <= TIME, {"beta": symbol("beta") / 3}))
    scenario = around(tmp_path, model, vaccines=no_doses())
    dead = pipeline.simulate_sbml(tmp_path / "model.xml", until=84, points=13)["D"]
    reports = pd.DataFrame({"day": range(6, 84, 7), "region": "A", "deaths": np.diff(dead).round()})
    scenario["sbml"]["set"] = {"beta": 0.2, "day": 30}
    scenario["fit"] = {"vary": {"sbml.set.beta": [0.1, 0.5], "sbml.set.day": [15, 40]}}
    fitted = pipeline.fit(scenario, reports, starts=2, samples=16, jobs=1)
    assert fitted.estimates["sbml.set.beta"].value == pytest.approx(0.3, rel=0.02)
    assert fitted.estimates["sbml.set.day"].value == pytest.approx(24.3, abs=0.5)
    fitted.save(tmp_path / "fitted")
    (tmp_path / "model.xml").unlink()
    assert "<sbml" not in (tmp_path / "fitted" / "fitted.toml").read_text()
    again = simulate(tmp_path / "fitted" / "fitted.toml", jobs=1)
    assert again.total_deaths == pytest.approx(dead.iloc[-1], rel=0.02)


def test_a_fit_that_estimates_nothing_says_so(tmp_path, caplog):
    reports = pd.DataFrame({"day": [6, 13, 20], "region": "A", "deaths": [7, 30, 21]})
    pipeline.fit(around(tmp_path, sir(), vaccines=no_doses()), reports, starts=1, jobs=1)
    assert "No value of the model is estimated" in caplog.text
