"""The main job leaves a file alone for noise, and never for a real change."""

import numpy as np
import pytest

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.model.course import trajectory_of
from pipeline.plans.plan import spline_plan
from pipeline.plots.style import drawing, save_figure
from pipeline.report.findings import Findings, PlanFindings
from pipeline.runtime.job import Job
from pipeline.runtime.rewriting import same_picture, same_text
from pipeline.workflow.figures import write_figures
from pipeline.workflow.models import write_plan_model
from tests.epidemics import BEST_PARETO, two_country_plan
from tests.reference.random_scenarios import random_document, random_doses

HUTH = pipeline.load_scenario("huth")
KNOTS = np.stack([np.linspace(-18, 18, 22).reshape(2, 11), np.zeros((2, 11))], axis=2)[..., None]


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ('<a v="0.3"/>', '<a v="0.30000000000000004"/>', True),
        ('<a v="1"/>', '<a v="0.9999999999999999"/>', True),
        ('<a v="1.5e-20"/>', '<a v="1.6e-20"/>', False),
        ('<a v="0.3"/>', '<a v="0.30000001"/>', False),
        ('<a v="0.3"/>', '<a v="-0.3"/>', False),
        ('<a v="0.3"/>', '<b v="0.3"/>', False),
        ('<a v="0.3"/>', '<a v="0.3"/><a v="0.3"/>', False),
        ('<a id="p1e1"/>', '<a id="p10"/>', False),
        ("ido:0000514", "ido:514", False),
    ],
)
def test_text(old, new, same):
    assert same_text(old.encode(), new.encode()) is same


def draw(path, end=1.0, label="660,330", shade=0.5, width=3):
    with drawing(width, 2) as figure:
        axes = figure.add_subplot(xlim=(0, 1), ylim=(0, 2))
        axes.plot([0, 1], [0.2, end])
        axes.axvspan(0.1, 0.3, color=str(shade))
        axes.text(0.5, 1.5, label, size=6.5)
    save_figure(figure, path)
    return path.read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        {"end": 1.02},
        {"label": "660,338"},
        {"label": "680,330"},
        {"label": "660.330"},
        {"shade": 0.53},
        {"width": 3.1},
    ],
)
def test_a_figure_that_reads_differently_is_rewritten(change, tmp_path):
    assert draw(tmp_path / "a.png") != draw(tmp_path / "a.png", **change)


def test_a_figure_is_kept_for_antialiasing_but_not_if_damaged(tmp_path):
    first = draw(tmp_path / "a.png")
    assert draw(tmp_path / "b.png", end=1.0008) != first
    assert draw(tmp_path / "a.png", end=1.0008) == first
    for damaged in (b"", b"not a picture", first[:2000]):
        (tmp_path / "a.png").write_bytes(damaged)
        assert draw(tmp_path / "a.png") == first


def step(change=0.0):
    shares = np.array(BEST_PARETO, dtype=float)
    shares[0, 2] += change
    return two_country_plan(shares)


def spline(knot=0, change=0.0):
    knots = KNOTS.copy()
    knots[0, knot, 0] += change
    return spline_plan(HUTH, knots)


@pytest.mark.parametrize(
    ("old", "new", "overrides", "kept"),
    [
        (step(), step(1e-4), {}, True),
        (step(), step(0.02), {}, False),
        (step(), step(), {"disease.fatality": 0.0250001}, False),
        (spline(), spline(0, 2), {}, True),
        (spline(), spline(10, 2), {}, False),
        (step(), spline(), {}, False),
        (spline(), step(), {}, False),
    ],
)
def test_a_plans_model(old, new, overrides, kept, tmp_path):
    before = write_plan_model(HUTH, old, tmp_path / "m.xml").read_bytes()
    scenario = pipeline.load_scenario(HUTH, overrides)
    fresh = pipeline.write_sbml(pipeline.build_network(scenario, new), tmp_path / "fresh.xml")
    after = write_plan_model(scenario, new, tmp_path / "m.xml").read_bytes()
    assert before != fresh.read_bytes()
    assert after == (before if kept else fresh.read_bytes())


def test_a_scenarios_figure_is_kept_for_a_searchs_noise_only(tmp_path, monkeypatch):
    monkeypatch.setattr(Findings, "figures", ("deaths",))

    def drawn(plan, folder="a", scenario=HUTH, **options):
        outcome = pipeline.simulate(scenario, plan, engine="kernel")
        found = PlanFindings(
            plan, outcome, trajectory_of(compile_scenario(scenario), plan, "kernel")
        )
        findings = Findings(scenario, {"baseline": found})
        return write_figures(findings, Job(tmp_path / folder, **options))["deaths"]

    first = drawn(step()).read_bytes()
    assert not same_picture(first, drawn(step(2e-4), "b").read_bytes())
    assert drawn(step(2e-4)).read_bytes() == first
    noted = pipeline.load_scenario(HUTH, {"note": "Made up."})
    for changed in ({"plan": step(0.05)}, {"plan": step(2e-4), "seed": 1}, {"scenario": noted}):
        drawn(step()).write_bytes(first)
        assert drawn(**{"plan": step()} | changed).read_bytes() != first, changed
    drawn(step()).write_bytes(first[:-3000])
    assert drawn(step()).read_bytes() == first


def test_a_model_with_a_plan_in_doses(tmp_path):
    document = random_document(0, frozenset({"ages", "uptake", "second_dose", "short_period"}))
    scenario, first = pipeline.load_scenario(document), random_doses(document, 0)
    old, noisy, other = (
        write_plan_model(
            scenario, pipeline.Plan.in_doses(part * first), tmp_path / "m.xml"
        ).read_bytes()
        for part in (1, 1 - 1e-6, 0.995)
    )
    assert old == noisy != other
