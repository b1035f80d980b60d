import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.papers.catalogue import published_models
from pipeline.plans.plan import spline_plan
from pipeline.runtime.rewriting import same_text
from pipeline.studies.network import plan_parameter_ids
from pipeline.workflow.steps import baseline_networks
from tests.manual.effort import skip_rendering
from tests.release.interface import RELEASES, files, frozen, lost, stored

ROOT = Path(__file__).parents[1]
HUTH = pipeline.load_scenario("huth")
BEST = {
    ("step", "none"): 1_865_529,
    ("step", "pareto"): 2_022_769,
    ("spline", "none"): 1_857_350,
    ("spline", "pareto"): 2_018_404,
}


def names_in(folder, pattern):
    return {path.name for path in folder.glob(pattern)}


def test_a_quick_build_writes_every_output(cli, tmp_path):
    from pypesto.store import read_result

    results = tmp_path / "results"
    results.mkdir()
    earlier = json.loads(Path(shutil.copy(stored(1) / "summary.json", results)).read_text())
    run = cli("build", "--quick", "--out", tmp_path, "--jobs", 1)
    assert run.status == 0, run.err
    assert "-9.6%" in run.out
    for study in ("huth", "stockpile", "coverage", "reach"):
        drawn = names_in(tmp_path / "figures", f"{study}_*")
        assert drawn and drawn == names_in(ROOT / "figures", f"{study}_*")
    assert names_in(tmp_path / "sbml_models", "*") >= names_in(ROOT / "sbml_models", "huth*")
    assert "Pareto" in (results / "report.html").read_text(encoding="utf-8")

    summary = json.loads((results / "summary.json").read_text())
    assert list(summary) == ["template", "huth"] and summary["template"] == earlier["template"]
    huth = summary["huth"]
    assert huth["baseline"]["deaths"] == pytest.approx({"A": 874_873, "B": 1_362_440}, rel=1e-6)
    for (channel, constraint), best in BEST.items():
        outcome, stem = huth[channel][constraint], results / "huth" / f"{channel}_{constraint}"
        assert outcome["total_deaths"] == pytest.approx(best, rel=2e-4)
        assert pipeline.simulate(HUTH, f"{stem}.csv").deaths == pytest.approx(outcome["deaths"])
        starts = read_result(f"{stem}.h5", optimize=True).optimize_result
        assert starts.fval == pytest.approx(outcome["starts"], rel=1e-4)
    assert huth["uncertainty"]["robust_none"]["expected_total_deaths"] < 1.97e6
    for release in RELEASES:
        assert lost(frozen(release)["build"], files(tmp_path)) == []
    assert_gives_the_other_papers(results)


def assert_gives_the_other_papers(results):
    papers = json.loads((results / "papers.json").read_text())
    assert papers["stockpile"]["additional_herd_effect"]["8000"] == pytest.approx(3511.54, abs=5e-3)
    fractions = pd.read_csv(results / "stockpile" / "table2.csv")
    assert fractions.dose_optimal[1] == pytest.approx(0.6193, abs=5e-5)
    assert papers["coverage"]["mistyped"]["doses"]["optimal"] == pytest.approx(5.908e6, abs=500)
    case_study = (results / "coverage" / name for name in ("groups.csv", "next_generation.csv"))
    doses = papers["coverage"]["printed"]["doses"]["optimal"]
    assert pipeline.coverage(*case_study).doses == pytest.approx(doses)
    assert papers["reach"]["euler"]["peak"] == {"all_low_up_to": 0.165, "all_high_from": 0.21}
    assert papers["reach"]["ode"]["peak"] == {"all_low_up_to": 0.16, "all_high_from": 0.205}


def test_a_missed_plan_fails_the_job_but_the_rest_is_written(cli, tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    stale = tmp_path / "results" / "huth" / "step_pareto.csv"
    stale.parent.mkdir(parents=True)
    stale.write_text("from other inputs")
    mine = stale.with_name("step_pareto_edited.csv")
    mine.write_text("mine")
    (tmp_path / "results" / "summary.json").write_text('{"huth": {"scenario_digest": "other"}}')
    limits = ("--set", "limits.capacity.B=50000", "--set", "days=84", "--gradients", 40)
    run = cli(
        "build",
        "huth",
        "--quick",
        "--samples",
        0,
        "--out",
        tmp_path,
        "--jobs",
        1,
        "--engine",
        "kernel",
        *limits,
    )
    assert run.status == 1 and "the capacity of B" in run.err
    summary = json.loads((tmp_path / "results" / "summary.json").read_text())["huth"]
    assert list(summary["step"]) == ["none"] and "step_pareto" in summary["failures"]
    assert not stale.exists() and mine.exists()


def test_a_late_failure_keeps_the_plans(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise pipeline.ComputationError("no luck")

    monkeypatch.setattr("pipeline.workflow.trust.run_frontier", fail)
    monkeypatch.setattr("pipeline.workflow.publish.write_figures", lambda *_: {})
    options = {"starts": 1, "samples": 0, "engine": "kernel", "jobs": 1, "overrides": {"days": 28}}
    with pytest.raises(pipeline.ComputationError, match="frontier: no luck"):
        pipeline.run_build("huth", tmp_path, **options)
    assert (tmp_path / "results" / "huth" / "step_pareto.csv").exists()
    assert "no luck" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_an_optimizer_that_cannot_serve_the_scenario_gives_way(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("pipeline.workflow.publish.write_figures", lambda *_: {})
    options = {"starts": 1, "samples": 0, "engine": "kernel", "jobs": 1, "optimizer": "lbfgsb"}
    changes = {"days": 28, "limits.change": 1}
    pipeline.run_build("huth", tmp_path, quick=True, overrides=changes, **options)
    assert "Leaving out the optimizer lbfgsb" in caplog.text
    assert (tmp_path / "results" / "huth" / "step_pareto.csv").exists()


@pytest.mark.parametrize(
    ("summary", "options", "message"),
    [
        ('{"HUTH!": {}}', {}, "whose files are also named huth"),
        ("my notes", {}, "not a summary of ours"),
        ("{}", {"samples": 10**8}, "allows at most"),
    ],
)
def test_what_would_fail_later_is_refused_before_any_work(tmp_path, summary, options, message):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "summary.json").write_text(summary)
    with pytest.raises(pipeline.InputError, match=message):
        pipeline.run_build("huth", tmp_path, **options)
    assert [path.name for path in tmp_path.rglob("*.*")] == ["summary.json"]


@pytest.fixture
def is_committed(tmp_path):
    def check(network, stem):
        written = pipeline.write_sbml(network, tmp_path / "model.xml")
        return same_text((ROOT / "sbml_models" / f"{stem}.xml").read_bytes(), written.read_bytes())

    return check


def test_committed_models_are_not_stale(is_committed):
    networks = dict(baseline_networks(HUTH)) | {k: v.network for k, v in published_models().items()}
    assert [stem for stem, network in networks.items() if not is_committed(network, stem)] == []


@pytest.mark.parametrize(("channel", "constraint"), BEST)
def test_committed_plans_are_the_best_on_todays_model(channel, constraint, is_committed):
    stem = f"huth_{channel}_{constraint}"
    stored = pipeline.read_network(ROOT / "sbml_models" / f"{stem}.xml").parameters
    values = np.reshape(
        [stored[id].value for id in plan_parameter_ids(HUTH, channel)], (2, -1, 2, 1)
    )
    plan = pipeline.Plan(values) if channel == "step" else spline_plan(HUTH, values)
    assert is_committed(pipeline.build_network(HUTH, plan), stem)
    deaths = pipeline.simulate(HUTH, plan, engine="kernel").total_deaths
    # Wide enough for the plans that `make run ARGS=--quick` leaves here.
    assert deaths == pytest.approx(BEST[channel, constraint], rel=2e-4)
