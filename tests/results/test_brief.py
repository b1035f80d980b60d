"""Gains, the choice between a plan and a rule, and the one-page brief."""

import html
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.text import Text

import pipeline
from pipeline import Gain, Plan, baseline_plan, load_result, load_scenario, simulate
from pipeline.results.brief.rounding import roughly

RATE = {"uncertainty": {"disease.transmission_rate": {"uniform": [0.29, 0.31]}}}


def words_of(page):
    text = re.sub(r"<style.*?</style>|<[^>]+>", " ", page, flags=re.S)
    return " ".join(html.unescape(text).split())


@pytest.fixture(scope="module")
def advice():
    scenario = load_scenario("huth", {"note": "<b>Made up</b> & more"})
    plan = pipeline.optimize(scenario, optimizer="slp", starts=1, engine="kernel", jobs=1).plan
    return pipeline.brief(scenario, plan, engine="kernel", jobs=1)


def test_a_gain_is_paired_set_by_set():
    before = np.linspace(100, 10_000, 101)
    gain = Gain.between(before, before * np.linspace(0.8, 1.05, 101))
    assert (gain.low, gain.high) == pytest.approx((-0.0375, 0.1875))
    assert gain.chance_better == pytest.approx(80 / 101)
    assert gain.expected == pytest.approx(before @ np.linspace(0.2, -0.05, 101) / 101)
    assert Gain.between(200, 210).claim("deaths") == "costs 10 lives (5.0%)"


def test_commands_lead_with_the_expected_gain():
    plan = Plan(np.tile([[[[0.8], [0.2]]]], (2, 10, 1, 1)))
    found = simulate("huth", plan, engine="kernel", overrides=RATE, jobs=1)
    scores = found.baseline_uncertainty.total_deaths, found.uncertainty.total_deaths
    gain = found.to_json()["expected_gain"]
    assert gain["expected"] == pytest.approx(scores[0].mean() - scores[1].mean())
    assert gain["low"] < gain["part"] < gain["high"]
    assert next(found.describe()).startswith("The plan is expected to")
    said = " ".join(text.get_text() for text in found.plot("infections").findobj(Text))
    assert "own values" in said and "expected to" in " ".join(said.split())


def test_the_brief_is_plain_rounded_and_safe(advice):
    text = words_of(advice.html)
    # The best Pareto plan has 2,022,769 deaths, where pro rata has 2,237,313.
    assert "Follow the plan below: about 210,000 fewer deaths" in text
    assert not re.search(r"(?i)pareto|entries into|step plan", text)
    assert "<b>Made up</b> & more" in text and "<script" not in advice.html


def test_each_level_of_supply_is_a_plan_for_that_supply(advice):
    deaths = {level.part: level.deaths for level in advice.levels}
    assert list(deaths.values()) == sorted(deaths.values(), reverse=True) and len(deaths) == 5
    more = {f"vaccines.{name}.supply_scale": 1.5 for name in advice.scenario.vaccines}
    best = pipeline.optimize("huth", starts=2, engine="kernel", jobs=1, overrides=more)
    assert deaths[1.5] == pytest.approx(best.total_deaths, rel=0.01)


def test_a_plan_that_gains_nothing_gives_way_to_the_rule():
    found = pipeline.brief("huth", baseline_plan("huth"), engine="kernel", jobs=1)
    assert found.advice.is_rule and "Keep to today's rule (pro rata)" in words_of(found.html)


def test_it_saves_loads_and_prints_on_one_page(advice, tmp_path):
    advice.save(tmp_path)
    assert load_result(tmp_path).html == (tmp_path / "brief.html").read_text("utf-8")
    if not shutil.which("chromium"):
        pytest.skip("needs chromium on PATH")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    flags += [f"--user-data-dir={tmp_path / 'browser'}", f"--print-to-pdf={tmp_path / 'b.pdf'}"]
    page = (tmp_path / "brief.html").as_uri()
    subprocess.run(["chromium", *flags, page], check=True, capture_output=True, timeout=180)
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "b.pdf").read_bytes())) == 1


@pytest.mark.parametrize(
    ("value", "text"), [(4448.1, "4,400"), (1_234_567, "1.2 million"), (9.44, "9.4"), (0.04, "0")]
)
def test_rounding(value, text):
    assert roughly(value) == text


def test_a_label_is_used_in_every_text():
    changes = {"stages.H.label": "admissions", "objective": "entered.H"}
    found = pipeline.compare("campaign", engine="kernel", jobs=1, overrides=changes)
    figure = " ".join(text.get_text() for text in found.plot("objective").findobj(Text))
    for text in (str(found), figure, str(simulate(found.scenario, engine="kernel"))):
        assert "admissions" in text.lower() and "into H" not in text


def test_regions_are_compared_on_the_measure_of_fairness():
    scenario = load_scenario("huth", RATE | {"fairness": "infections", "days": 56})
    shares = baseline_plan(scenario).shares.copy()
    shares[:, :, 0], shares[:, :, 1] = 1, 0
    comparison = pipeline.compare(scenario, {"all to A": Plan(shares)}, engine="kernel", jobs=1)
    for name in ("pro-rata", "all to A"):
        at_own_values = comparison.strategies[name].by_region("infections")
        assert comparison.burdens_of(name) == pytest.approx(at_own_values, rel=0.05)
    assert comparison.uncertainty["all to A"].chance_worse_off == {"A": 0, "B": 1}


def test_the_brief_names_a_better_rule_that_fairness_bars():
    rule = {"strategies.first.regions": ["A", "B"]}
    scenario = load_scenario("huth", rule)
    page = words_of(pipeline.brief(scenario, baseline_plan(scenario), engine="kernel", jobs=1).html)
    assert "Keep to today's rule" in page
    assert "If some regions may lose, the rule “first” would mean about" in page
