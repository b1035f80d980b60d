"""Each part of the app, in Chromium."""

import datetime
import re
import shlex
import time

import pandas as pd
import psutil
import pytest

import pipeline
from pipeline.scenario.examples import BUNDLED
from tests.app.serving import Server
from tests.app.small_study import ODD_NAME, REGIONS, SCENARIO, contents, write_study

expect = pytest.importorskip("playwright.sync_api", reason="needs Playwright").expect


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).first.click()


def enter(tab, label, value):
    tab.get_by_label(label, exact=True).fill(value)
    tab.keyboard.press("Tab")


def sees(tab, words):
    expect(tab.get_by_text(words).first).to_be_visible()


def upload(tab, name, content):
    with tab.expect_file_chooser() as chooser:
        press(tab, "Upload")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def type_in_cell(tab, row, column, value):
    tab.locator(f'[row-index="{row}"] [col-id="{column}"]').dblclick()
    tab.locator(".ag-cell-editor input").fill(value)
    tab.keyboard.press("Enter")


def test_a_study_starts_from_an_example_or_from_sbml(visit, server):
    tab = visit("")
    upload(tab, "notes.xml", b"These are no SBML.")
    expect(tab.locator(".starter .problem")).to_contain_text("notes.xml")
    assert not (server.folder / "notes").exists()
    press(tab, "Start: One campaign")
    enter(tab, "Name of the study", "../Our winter")
    press(tab, "Create")
    sees(tab, "People: 3,423,750")
    assert pipeline.load_scenario(server.folder / "Our-winter/Our-winter.toml").name != "campaign"

    press(tab, "Tables")
    rows = [f"{place},{age},9000,5" for place in "AB" for age in ("0-19", "20-64", "65+")]
    upload(tab, "ours.csv", "\n".join(["region,age,susceptible,infectious_wild", *rows]).encode())
    press(tab, "Carry them over")
    sees(tab, "“Level of contact”: 0.7 in every region")
    press(tab, "Use them")
    sees(tab, "Unsaved changes")
    press(tab, "Save")
    sees(tab, "All changes are saved")
    press(tab, "Disease")
    press(tab, "Vary Level of contact")
    tab.get_by_text("A value for each region").click()
    expect(tab.get_by_label("Level of contact, B")).to_have_value("0.7")
    press(tab, "Save")
    sees(tab, "All changes are saved")

    tab.get_by_role("link", name="Studies").click()
    sees(tab, "no plan yet")
    upload(tab, "ours.xml", (BUNDLED / "malaria/chitnis2008.xml").read_bytes())
    expect(tab.get_by_label("Species that are living people")).to_have_value(re.compile("_Human"))
    assert "made up" in pipeline.load_scenario(server.folder / "ours/ours.toml").note


def test_a_bad_value_shows_at_its_field_and_two_tabs_do_not_overwrite_each_other(visit, study):
    first, second = (visit("inputs", study, section="Disease") for _ in range(2))
    enter(first, "Reproduction number, R0", "-1")
    expect(first.locator(".fields .fault", has_text="“Reproduction number, R0”")).to_be_visible()
    press(first, "Save")
    sees(first, "The saved study is as it was")
    assert study.read_text() == SCENARIO
    enter(first, "Reproduction number, R0", "1.7")
    press(first, "Save")
    sees(first, "All changes are saved")

    sees(second, "This study was changed elsewhere")
    enter(second, "Recovery rate", "25%")
    press(second, "Save")
    press(second, "Go back")
    assert study.read_text() == SCENARIO.replace("r0 = 1.5", "r0 = 1.7")
    expect(second.get_by_role("dialog")).to_have_count(0)
    press(second, "Save")
    press(second, "Save mine over theirs")
    sees(second, "All changes are saved")
    assert study.read_text() == SCENARIO.replace("rate = 0.2", "rate = 0.25")


def test_tables_are_uploaded_pasted_and_edited(visit, study):
    before, tab = contents(study.parent), visit("inputs", study, section="Tables")
    sees(tab, "160,125 people in 2 regions")
    upload(tab, "../../bad.csv", REGIONS.replace("20000", "many").encode())
    expect(tab.locator("section .fault", has_text="bad.csv")).to_contain_text("row 3")
    assert contents(study.parent) == before
    press(tab, "Paste")
    tab.locator("textarea").fill(REGIONS.replace(",", "\t").replace("80000", "90000"))
    press(tab, "Use this table")
    sees(tab, "170,125 people")
    type_in_cell(tab, 2, "c2", "30000")
    sees(tab, "180,125 people")
    press(tab, "Save")
    sees(tab, "All changes are saved")
    assert pipeline.load_scenario(study).susceptible[0].tolist() == [90000, 30000]
    assert (study.parent / "regions.csv").read_text() == REGIONS

    press(tab, "As text")
    enter(tab, "The scenario as text", SCENARIO.replace("regions.csv", "../../outside.csv"))
    sees(tab, "is outside the app's folder")


def test_a_what_if_gives_the_numbers_of_its_command(visit, study, server, cli, monkeypatch):
    tab = visit("what-if", study)
    tab.set_viewport_size({"width": 768, "height": 1024})
    tab.get_by_role("slider", name="Supply").press("PageDown")
    tab.locator('[data-factors*="0.5"]').wait_for()
    tab.get_by_text("The command that gives").click()
    monkeypatch.chdir(server.folder)
    printed = cli(*shlex.split(tab.locator("code").inner_text())[1:]).out
    half = pipeline.simulate(study, engine="kernel", overrides={"vaccines.shot.doses_per_day": 300})
    deaths = f"{half.total_deaths:,.0f}"
    assert deaths in printed
    expect(tab.get_by_role("row", name="By population").first).to_contain_text(deaths)

    enter(tab, "Name", "<i>Half</i>")
    press(tab, "Keep this variant")
    expect(tab.get_by_role("columnheader", name="<i>Half</i>")).to_be_visible()
    tab.get_by_role("img", name="deaths so far").hover()
    # Once in the legend, and once in the tooltip.
    expect(tab.locator(".answer svg").first.get_by_text("<b>old</b>")).to_have_count(2)
    assert tab.locator(".page b").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= 768


def test_a_plan_is_found_edited_and_handed_over(visit, study):
    sees(visit("hand-over", study), "no plan to hand over yet")
    tab = visit("plan", study)
    press(tab, "Find the best plan")
    press(tab, "Cancel")
    sees(tab, "Searching for a plan: cancelled")
    press(tab, "Find the best plan")
    sees(tab, "It goes on if you close this tab")
    tab.close()

    tab = visit("plan", study)
    sees(tab, "Who gains, and who does not")
    (folder,) = study.parent.glob("small-results/plan-*")
    best = pipeline.load_result(folder)
    sees(tab, f"{100 * best.gain.part:.1f}% fewer")
    expect(tab.get_by_role("rowheader", name=ODD_NAME)).to_be_visible()
    assert tab.locator(".page img").count() == 0

    tab.get_by_text("Edit the doses").click()
    type_in_cell(tab, 0, "p0", "900000")
    press(tab, "Score my changes")
    expect(tab.locator(".folded .problem")).to_contain_text("the supply is 16,800")
    type_in_cell(tab, 0, "p0", "0")
    type_in_cell(tab, 1, "p0", "0")
    press(tab, "Score my changes")
    sees(tab, "Edited plan of")
    (edited,) = study.parent.glob("small-results/edited-*")
    assert pipeline.load_result(edited).deaths["North"] > best.deaths["North"]

    tab = visit("hand-over", study, result=f"{study.parent.name}/small-results/{folder.name}")
    press(tab, "Write the brief")
    press(tab, "Write the model")
    for words, name in (("workbook", "plan.xlsx"), ("SBML", "model.xml")):
        sees(tab, "Open the brief")
        sees(tab, "Download the SBML")
        with tab.expect_download() as download:
            tab.get_by_role("link", name=f"Download the {words}").click()
        assert download.value.path().read_bytes() == (folder / name).read_bytes()
    with tab.expect_popup() as brief:
        tab.get_by_role("link", name="Open the brief").click()
    expect(brief.value.locator("body")).to_contain_text("<b>old</b>")
    study.write_text(SCENARIO.replace("600", "500"))
    sees(visit("plan", study), "Changed since it was made: small.toml")


def test_reports_are_fitted_and_the_plan_is_updated(visit, study):
    course = pipeline.simulate(study, engine="kernel", overrides={"disease.r0": 1.7}).table
    rows = course[(course["time"] % 7 == 0) & (course["time"] <= 42)]
    deaths = rows.groupby("region")["deaths"].diff().dropna().round().astype(int)
    dates = pd.to_datetime(rows["date"]) - datetime.timedelta(1)
    reports = pd.DataFrame({"date": dates, "region": rows["region"], "deaths": deaths}).dropna()

    tab = visit("reports", study)
    press(tab, "Update the plan")
    sees(tab, "Bring a table of reports first")
    upload(tab, "weekly.csv", reports.to_csv(index=False).encode())
    enter(tab, "Column", "deaths")
    press(tab, "Add")
    sees(tab, "“deaths” counts")
    enter(tab, "Use reports up to (empty for all)", "2027-01-31")
    press(tab, "Update the plan")
    sees(tab, "This is the first update")
    expect(tab.locator("svg").get_by_text("Forecast")).to_be_visible()
    enter(tab, "Use reports up to (empty for all)", "2027-02-14")
    press(tab, "Update the plan")
    sees(tab, "Since the update of 2027-01-31")
    press(tab, "Only fit and forecast")
    tab.get_by_role("link", name="Find a plan with it").click()
    sees(tab, "What is fair?")


def test_a_study_that_is_missing_or_broken_gets_a_message(visit, study, server):
    sees(visit("plan", server.folder / "../outside.toml"), "outside the app's folder")
    study.write_text(SCENARIO + "days = = 3")
    tab = visit("what-if", study)
    sees(tab, "not valid TOML")
    tab.get_by_role("link", name="Mend it").click()
    expect(tab.get_by_label("The scenario as text")).to_have_value(study.read_text())


def test_a_search_resumes_after_the_server_is_killed(window, tmp_path):
    study = write_study(tmp_path.resolve() / "studies")
    first, tab = Server(study.parent, tmp_path / "errors.log"), window.new_page()
    try:
        tab.goto(first.page("plan", study=study.name))
        press(tab, "Find the best plan")
        sees(tab, "It goes on if you close this tab")
        workers = psutil.Process(first.process.pid).children()
    finally:
        first.kill()
        tab.close()
    deadline = time.monotonic() + 60
    while any(each.is_running() and each.status() != "zombie" for each in workers):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert workers and not list(study.parent.glob("small-results/*/allocation.csv"))

    second, tab = Server(study.parent, tmp_path / "errors.log"), window.new_page()
    try:
        tab.goto(second.page("plan", study=study.name))
        sees(tab, "Who gains, and who does not")
    finally:
        second.kill()
        tab.close()
    assert study.read_text() == SCENARIO
