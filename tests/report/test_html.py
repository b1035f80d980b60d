import base64
import html
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from pipeline.plans.plan import Plan
from pipeline.report.assumptions import assumption_tables
from pipeline.report.page import write_report
from pipeline.results.gain import percent
from pipeline.runtime import wording
from pipeline.runtime.errors import InputError
from pipeline.scenario.load import load_scenario
from tests.report import made_up

TWO = {"baseline": [800, 1200], "step_pareto": [600, 1200], "step_none": [200, 1500]}


class Page(HTMLParser):
    """A report's tags, table rows, and text by section."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.rows, self.sections, self._id, self._in_cell = [], [], {}, "head", False
        self.feed(source)
        self.sections = {id: " ".join(text.split()) for id, text in self.sections.items()}
        self.summary = self.sections["recommendation"]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._in_cell = tag in ("td", "th")
        if tag == "section":
            self._id = dict(attributes)["id"]
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.sections[self._id] = f"{self.sections.get(self._id, '')} {data}"
        if self._in_cell:
            self.rows[-1].append(data)


@pytest.fixture
def report(tmp_path):
    def write(findings, figures=(), papers=None):
        path = tmp_path / "report.html"
        write_report(
            findings, made_up.PROVENANCE, dict(zip(["deaths"], figures, strict=False)), path, papers
        )
        return Page(path.read_text("utf-8"))

    return write


@pytest.fixture
def findings(tmp_path):
    return made_up.findings_of(made_up.scenario_of(tmp_path), **TWO)


@pytest.fixture
def picture(tmp_path):
    Image.new("RGB", (1300, 400), "grey").save(tmp_path / "x_deaths.png")
    return tmp_path / "x_deaths.png"


def test_the_report_states_the_plan_and_its_gains(findings, report):
    shares = np.array([[1, 0], [0.25, 0.75], [1, 0], [0.75, 0.25]])
    findings.plans["step_pareto"].plan = Plan(shares[None, :, :, None])
    page = report(findings)
    assert "saves 200 lives (10.0%), and no region has more deaths" in page.summary
    assert "Deaths fall in A (by 200). They barely change in B." in page.summary
    assert "rises for A (50.0% to 75.0%) and falls for B (50.0% to 25.0%)" in page.summary
    assert "Before you act" not in page.summary
    for row in (
        ["10–20", "250", "750"],
        ["All days", "3,000", "1,000"],
        ["A", "3,000", "+50.0%", "30.0"],
        ["A", "800", "600", "200", "−25.0%"],
        ["Pareto, step", "4", "1", "2", "0", "Yes", "–"],
        ["Transmission rate", "0.3 a day (R₀ 3)"],
        ["v", "4,000", "80%", "90%", "50%", "One dose; works at once; does not wane"],
    ):
        assert row in page.rows
    assert "on that day: 3,600 (baseline: 4,000)" in page.sections["course"]
    assert (
        "saves 100 lives. It raises deaths above the baseline in B (+25.0%)"
        in page.sections["fairness"]
    )
    assert "2 of 4 starts ended within 0.01%" in page.sections["convergence"]
    assert made_up.PROVENANCE.command in page.sections["reproduce"]


def test_users_text_stays_text_and_nothing_is_fetched(tmp_path, report, picture):
    names = ['<script>x</script>"', "{{ 7 * 7 }} {0} & <img src=x>"]
    scenario = made_up.scenario_of(tmp_path, names, ["<u>v"], name="</title><u>", note="<u>note")
    findings = made_up.findings_of(scenario, **TWO)
    findings.failures["spline_none"] = "<u>cause"
    page = report(findings, [picture], {"reach": [picture], "coverage": []})
    assert not {"script", "u", "link"} & {tag for tag, _ in page.tags}
    assert all(text in page.summary for text in (*names, "<u>note", "<u>cause"))
    embedded = "data:image/png;base64," + base64.b64encode(picture.read_bytes()).decode()
    assert [attributes["src"] for _, attributes in page.tags if "src" in attributes] == [
        embedded
    ] * 2
    targets = {attributes["href"] for _, attributes in page.tags if "href" in attributes}
    assert targets <= {f"#{id}" for id in page.sections}
    assert "Kim" in page.sections["papers"] and "Duijzer" not in page.sections["papers"]


def test_an_unrestricted_plan_is_never_recommended(findings, report):
    del findings.plans["step_pareto"]
    findings.failures["step_pareto"] = "Every start failed."
    summary = report(findings).summary
    assert "none is recommended" in summary and "Every start failed." in summary
    assert "saves" not in summary


@pytest.mark.parametrize("step", [{}, {"step_pareto": [9, 9]}])
def test_the_spline_plan_stands_in_when_only_it_gains(findings, report, step):
    deaths = {"baseline": [9, 9], "spline_pareto": [8, 9], **step}
    page = report(made_up.findings_of(findings.scenario, **deaths))
    assert "saves 1 life " in page.summary and "“Pareto, spline” gives 17" in page.summary
    assert "Shares vary within a period" in page.sections["plan"]


def test_no_gain_is_not_called_a_gain(findings, report):
    findings = made_up.findings_of(findings.scenario, baseline=[0, 0], step_pareto=[0, 0])
    assert "gains nothing" in report(findings).summary
    findings.plans["step_pareto"].plan = findings.plans["baseline"].plan
    page = report(findings)
    assert "Keep the baseline" in page.summary and "Before you act" not in page.summary
    assert not re.search(r"\b(nan|inf)\b", " ".join(page.sections.values()))


def test_another_objective_is_reported_in_its_own_unit(tmp_path, report):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, objective="infections"), **TWO)
    for found, infections in zip(findings.plans.values(), (50_000, 40_000, 39_000), strict=True):
        found.outcome = replace(found.outcome, objective=infections)
    page = report(findings)
    assert "prevents 10,000 infections (20.0%)" in page.summary
    assert "prevents 1,000 infections" in page.sections["fairness"]


def test_a_frontier_that_disagrees_with_the_plans_is_explained(findings, report):
    findings.frontier = made_up.frontier_of(findings)
    assert "separate searches" not in report(findings).sections["fairness"]
    findings.plans["step_none"].outcome = made_up.outcome(findings.scenario, [700, 1200])
    fairness = report(findings).sections["fairness"]
    assert "found no better plan" in fairness and "separate searches" in fairness


def test_the_searchs_warnings_lead(findings, report):
    found = findings.plans["step_pareto"]
    found.search = replace(found.search, warnings=("The comparison is unsafe.",))
    assert "Before you act The comparison is unsafe." in report(findings).summary


@pytest.mark.parametrize(
    ("extra", "section", "expected"),
    [
        # Mean 10 and standard error 0.577; Student's t for two degrees of freedom is 4.30.
        ([9, 10, 11], "recommendation", "on average: total by 10 deaths (95% interval 8 to 12;"),
        ([-20, 10, 40], "recommendation", "total (+10), though 3 runs are too few"),
        ([0, 300, 600], "recommendation", "do not confirm that the plan lowers total deaths"),
        ([-3, 0, 1], "chance", "No region is worse off on average."),
        ([5], "chance", "change by −195. One run cannot tell"),
    ],
)
def test_what_chance_does_to_a_region(tmp_path, report, extra, section, expected):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, ["A", "total"]), **TWO)
    made_up.set_runs(findings, "baseline", [[800, 1200]] * len(extra))
    made_up.set_runs(findings, "step_pareto", [[600, 1200 + more] for more in extra])
    page = report(findings)
    assert expected in page.sections[section]
    assert ("Before you act" in page.summary) == (section == "recommendation")


@pytest.mark.parametrize(
    ("nominal", "robust", "said"),
    [
        ([700, 1400], [750, 1200], {"Before you act", "fragile", "Prefer it"}),
        ([500, 1300], [750, 1200], {"Before you act", "fragile", "at a cost"}),
        ([700, 1205], [690, 1210], {"Before you act"}),
        ([700, 1200], [695, 1200], set()),
    ],
)
def test_a_fragile_plan_is_called_so(tmp_path, report, nominal, robust, said):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, **made_up.UNCERTAIN), **TWO)
    made_up.add_robustness(
        findings, baseline=[800, 1200], step_pareto=nominal, robust_pareto=robust
    )
    page = report(findings)
    phrases = {"Before you act", "fragile", "Prefer it", "at a cost", "illustration"}
    assert {phrase for phrase in phrases if phrase in page.summary} == said
    gain = percent(round((2000 - sum(nominal)) / 2000, 6))[:-2]  # Its last digit may be a tie.
    assert f" lives (a gain of {gain}" in page.sections["uncertainty"]


def test_a_range_that_the_build_added_is_called_an_illustration(tmp_path, findings, report):
    varied = made_up.scenario_of(tmp_path, **made_up.UNCERTAIN)
    made_up.add_robustness(findings, varied, baseline=[800, 1200], step_pareto=[700, 1400])
    assert "from 0.2 to 0.4 (an illustration)" in report(findings).summary


def test_eu27_has_a_table_for_each_country_and_says_what_it_is(report):
    scenario = load_scenario("eu27")
    small = replace(scenario, days=40, period_days=10, doses_per_day=scenario.doses_per_day[:, :4])
    page = report(made_up.findings_of(small, runs=0, baseline=[99] * 27, step_pareto=[90] * 27))
    assert "illustration" in page.summary and "and 23 others" in page.summary
    totals = [row[1:] for row in page.rows if row[0] == "All days"]
    doses = np.char.replace(totals, ",", "").astype(int)
    assert doses.shape == (27, 8)
    assert doses.sum() == pytest.approx(small.supply.sum(), abs=doses.size / 2)


def test_a_missing_figure_is_named_and_the_old_report_kept(tmp_path, findings, report):
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(InputError, match=r"gone\.png"):
        report(findings, [tmp_path / "gone.png"])
    assert (tmp_path / "report.html").read_text() == "old"


@given(st.floats(-1e12, 1e12).filter(lambda value: value == 0 or abs(value) > 1e-9))
def test_a_tick_label_reads_back_as_its_value(value):
    number, _, unit = wording.compact(value).replace("−", "-").partition(" ")
    assert float(number) * {"": 1, "k": 1e3, "M": 1e6, "bn": 1e9}[unit] == pytest.approx(value)


def test_rounding_hides_no_risk_and_invents_no_change():
    assert list(map(wording.chance, (0, 0.002, 0.998, 1))) == ["0%", "under 1%", "over 99%", "100%"]
    assert (wording.change(999.9999, 1000), wording.signed(-0.2)) == ("0.0%", "0")
    assert wording.change(3, 0) == "from none"


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on PATH")
def test_the_page_fits_a_phone_and_a_desktop(tmp_path, report, picture):
    ages = ["0-19", "20-64", "65+"]
    scenario = made_up.scenario_of(
        tmp_path, ["W" * 150, "B"], ["v" * 90], ages=ages, note="n" * 300
    )
    report(made_up.findings_of(scenario, **TWO), [picture])
    # Chromium's window cannot be as narrow as a phone; a frame can.
    source = html.escape((tmp_path / "report.html").read_text("utf-8"))
    frames = "".join(f'<iframe width="{w}" srcdoc="{source}"></iframe>' for w in (360, 1280))
    measure = """onload = () => document.body.textContent = [0, 1].map(n => {
        const page = frames[n].document, root = page.documentElement;
        const over = root.scrollWidth - root.clientWidth;
        return `over ${over} image ${page.images[0].naturalWidth}`})"""
    (tmp_path / "frames.html").write_text(f"<script>{measure}</script>{frames}", "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "frames.html").as_uri()]
    run = subprocess.run(["chromium", *flags], capture_output=True, text=True, timeout=180)
    assert re.findall(r"over (\d+) image (\d+)", run.stdout) == [("0", "1300")] * 2, run.stderr


AGED = {"ages": ["0-49", "50-69", "70+"], "strategies": {"old": [["70+"], ["50-69"]], "all": []}}


def test_the_report_opens_with_the_best_rule_and_its_part_of_the_gain(tmp_path, report):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, **AGED), **TWO)
    made_up.add_comparison(findings, none=[1300, 1500], old=[640, 1210], all=[900, 1300])
    page = report(findings)
    # Against no vaccine, 950 lives of the plan's 1,000; against the baseline, 150 of 200.
    assert "The best simple rule, “old”, captures 95% of the optimised" in page.summary[:200]
    assert "serves ages 70+, then ages 50-69, then everyone else" in page.summary
    assert "Against the baseline it saves 150 lives, which is 75% of" in page.summary
    assert "It raises deaths above the baseline in B (+0.8%)" in page.summary
    assert ["old", "1,850", "−7.5%", "185,000", "0"] in page.rows


@pytest.mark.parametrize(
    ("broken", "said"),
    [(["old"], "is “pro rata”, the baseline"), (["old", "pro-rata"], "this one breaks a floor")],
)
def test_a_rule_that_breaks_a_limit_is_not_passed_off_as_best(tmp_path, report, broken, said):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, **AGED), **TWO)
    made_up.add_comparison(findings, broken, none=[1300, 1500], old=[640, 1210])
    assert said in report(findings).summary


def test_the_even_plan_and_what_it_costs(findings, report):
    findings = made_up.findings_of(findings.scenario, **TWO, step_even=[760, 1140])
    fairness = report(findings).sections["fairness"]
    assert "at least 5.0% fewer deaths" in fairness and "the least gain is 0.0%" in fairness
    assert "the Pareto plan saves 100 lives more" in fairness


def test_unfinished_searches_and_plans_left_out_are_named(findings, report):
    free = findings.plans["step_none"]
    free.search = replace(free.search, converged=False, stationarity=0.02)
    findings.left_out["spline_pareto"] = "A spline cannot store doses."
    page = report(findings)
    assert "Before you act The search has not converged for “Unrestricted, step”" in page.summary
    assert ["Unrestricted, step", "4", "1", "2", "0", "No", "2.000%"] in page.rows
    assert "left out “Pareto, spline”. A spline cannot store" in page.sections["convergence"]


def test_the_worth_of_more_doses_is_given_by_date(tmp_path, report):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, start=date(2027, 12, 27)), **TWO)
    found = findings.plans["step_pareto"]
    found.search = replace(found.search, dose_prices={"v": [0.002, 0.0035, 0.001, 0]})
    page = report(findings)
    said = "from 6 January 2028: each 1,000 more of v then avoid about 3.5 deaths"
    assert said in page.sections["prices"] and ["2028-01-16", "1"] in page.rows
    assert "2,000 deaths by 4 February 2028" in page.summary


def test_only_a_fitted_scenario_gets_the_caution_on_fits(tmp_path, report):
    record = {"series": ["deaths"], "until": 28, "error": 0.1}
    for fit, fitted in (({"estimate": []}, False), ({"result": record}, True)):
        page = report(made_up.findings_of(made_up.scenario_of(tmp_path, fit=fit), **TWO))
        said = "fitted to reported deaths up to day 28, but a good fit does not prove"
        assert (said in page.summary) == fitted


def test_a_rule_that_harms_nobody_is_advised_unless_the_plan_is_clearly_better(tmp_path, report):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path, **AGED), **TWO)
    for old, preferred in (
        ([500, 1200], True),
        ([605, 1200], True),
        ([400, 1300], False),
        ([700, 1200], False),
    ):
        made_up.add_comparison(findings, none=[1300, 1500], old=old)
        assert ("Follow the simple rule “old”" in report(findings).summary) == preferred


def test_the_assumptions_state_what_the_scenario_declares():
    history = {"history.days": [0, 14], "history.doses": {"single": {"North": [[0, 500, 700]]}}}
    scenario = load_scenario("campaign", {"limits.occupancy.H": {"Coast": 900}, **history})
    rows = [list(row) for table in assumption_tables(scenario) for row in table.rows]
    text = " ".join(" ".join(row) for row in rows)
    for said in (
        "No D (by age, North: 1%, 8%, 25%; Coast: 1%, 8%, 25%; Hills: 2%, 12%, 35%), otherwise R",
        "People return from R to being susceptible",
        "late: 4 a day into Coast, from 3 December 2027",
        "mrna, first dose 2,058,000 wild: 55%; late: 35% 50% 0% 20%  Works after 10 days; wanes",
        "late: 75%, 70%, 60% 80% 30% 40% 100% 24 days after the first",
        "0-19: 90%; 20-64: 90%; 65+: 75% One dose; for ages 20-64 and 65+",
        "Doses left over Are stored",
        "Limit in H 900 people, in 1 region",
        "1,200 first doses given before 18 October 2027",
    ):
        assert said in text
    assert "Recovery rate" not in text and "Does not wane" not in text


@pytest.mark.parametrize(
    ("nominal", "chosen", "gain"),
    [([700, 1400], "robust plan", "2.5%"), ([700, 1200], "Pareto plan", "5.0%")],
)
def test_under_uncertainty_the_expected_gain_leads(tmp_path, report, nominal, chosen, gain):
    scenario = made_up.scenario_of(tmp_path, **made_up.UNCERTAIN)
    findings = made_up.findings_of(scenario, **TWO, robust_pareto=[700, 1200])
    expected = {"step_none": [900, 900], "step_pareto": nominal, "robust_pareto": [750, 1200]}
    made_up.add_robustness(findings, baseline=[800, 1200], **expected)
    opening = report(findings).summary[:200]
    assert f"The {chosen} is expected to save" in opening and "10.0%" not in opening
    assert f"a gain of {gain}; 5% to 95% range {gain} to {gain}" in opening


def test_plans_that_are_the_same_and_periods_without_doses_are_left_out(tmp_path, report):
    findings = made_up.findings_of(made_up.scenario_of(tmp_path), **TWO)
    doses = np.zeros((1, 4, 2, 1))
    doses[0, 2, 0] = 900
    for name in ("step_pareto", "step_none"):
        findings.plans[name].plan = Plan.in_doses(doses)
    page = report(findings)
    assert "“Unrestricted, step” is the same as “Pareto, step”" in page.sections["plan"]
    assert "Days A, v 20–30 900 All days" in page.sections["plan"]
    assert "Unrestricted" not in page.sections["course"] and "uncertainty" not in page.sections
