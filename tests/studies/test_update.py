"""The weekly update."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from pipeline import ComputationError, InputError
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import check_plan, planned_doses
from pipeline.plans.table import read_plan
from pipeline.results import advice
from pipeline.results.brief.rounding import roughly
from pipeline.search.find import plan_of
from pipeline.search.options import SearchOptions
from pipeline.studies.futures import typical_rows
from pipeline.studies.revising import Rollout, revision, within_means
from tests.districts import date, districts, reported, weekly_reports
from tests.manual.effort import skip_rendering
from tests.plans.town import town

QUICK = {"constraint": "none", "samples": 16, "jobs": 1}
FIRST, SECOND = "2027-03-28", "2027-04-11"


@pytest.fixture(scope="module", autouse=True)
def no_painting():
    with pytest.MonkeyPatch.context() as patch:
        skip_rendering(patch)
        yield


def surge():
    """Six weeks, in the last two of which Hills has an outbreak that nothing foretold."""
    reports = weekly_reports(6)
    reports.loc[(reports["region"] == "Hills") & (reports.index >= 16), "cases"] = [400, 1500]
    return reports


def with_doses(reports):
    doses = pd.DataFrame({"date": [date(34), date(41)], "region": "Delta", "doses": 10_000})
    return reported(reports, {"history": {"doses": doses}})


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def two_updates(tmp_path_factory):
    out = tmp_path_factory.mktemp("weekly")
    first = pipeline.update(reported(weekly_reports(4)), out, **QUICK)
    before = contents(out)
    second = pipeline.update(with_doses(surge()), out, **QUICK)
    assert before.items() <= contents(out).items()
    return out, first, second


@pytest.fixture
def out(two_updates, tmp_path):
    return shutil.copytree(two_updates[0], tmp_path / "weekly")


def test_each_run_is_kept_by_its_date_and_opens_again(two_updates):
    out, first, second = two_updates
    assert sorted(path.name for path in out.iterdir()) == [FIRST, SECOND]
    assert pipeline.load_result(out / SECOND).to_json() == second.to_json()
    assert first.to_json()["changes"] is None
    assert {"deaths", "baseline", "starts", "changes"} <= json.loads(
        (out / SECOND / "result.json").read_text()
    ).keys()
    fitted = pipeline.load_scenario(out / SECOND / "fitted.toml")
    scored = pipeline.simulate(fitted, out / SECOND / "allocation.csv", engine="kernel")
    assert scored.objective == pytest.approx(second.optimum.objective, rel=1e-4)


def test_each_update_has_a_brief_that_says_what_changed(two_updates):
    out, first, _ = two_updates
    pages = [(out / name / "brief.html").read_text() for name in (FIRST, SECOND)]
    assert ["Since the last brief" in page for page in pages] == [False, True]
    assert "Hills gets" in pages[1]
    assert first.brief.comparison.gain("optimized") == first.gains["pro-rata"]


def test_the_first_plan_beats_pro_rata_under_the_truth(two_updates):
    first, truth = two_updates[1], districts()
    ours, theirs = (
        pipeline.simulate(truth, p, engine="kernel").objective for p in (first.plan, None)
    )
    assert ours < 0.95 * theirs
    assert list(first.gains) == ["pro-rata", "by-cases"]


def test_the_revision_uses_what_is_left_and_says_why_it_moved(two_updates):
    _, first, second = two_updates
    assert second.plan.doses.sum() == pytest.approx(112_000 - 20_000, rel=1e-3)
    assert not second.plan.doses[:, :6].any()
    regions = second.changes.regions.set_index("region")
    assert regions["given_since"].to_dict() == {"Port": 0, "Delta": 20_000, "Hills": 0, "Lake": 0}
    planned = first.plan.doses[0, :, :, 0]
    regions = regions.loc[list(first.scenario.regions)]
    assert regions["planned_since"].to_numpy() == pytest.approx(planned[:6].sum(axis=0), abs=1)
    assert regions["doses_before"].to_numpy() == pytest.approx(planned[6:].sum(axis=0), abs=1)
    hills = regions.loc["Hills"]
    assert hills["doses"] > hills["doses_before"] + 10_000
    assert "infections rose" in hills["why"]
    assert "about 1,500 cases" in hills["why"]
    assert second.gains["plan-in-force"].part > 0
    assert second.changes.settings == ()


def test_the_last_forecast_is_scored_on_what_came_in(two_updates):
    out, _, second = two_updates
    table = pd.read_csv(out / FIRST / "forecast.csv")
    bands = table.pivot(
        index=["target_end_date", "location"], columns="output_type_id", values="value"
    )
    came = surge().astype({"date": str}).set_index(["date", "region"])["cases"].iloc[16:]
    bands = bands.loc[came.index]
    (score,) = second.changes.forecasts
    assert score.reports == 8
    assert score.error == pytest.approx(abs(bands[0.5].to_numpy() - came).sum() / came.sum())
    assert score.coverage == came.between(bands[0.05].to_numpy(), bands[0.95].to_numpy()).mean() < 1


def test_older_reports_leave_the_plan_in_force(out):
    before = contents(out)
    with pytest.raises(InputError, match=rf"end on 4 April 2027.*11 April.*{SECOND} stands"):
        pipeline.update(reported(weekly_reports(5)), out, until="2027-04-19", **QUICK)
    assert contents(out) == before


def test_a_fit_that_does_not_converge_leaves_the_plan_in_force(out):
    before = contents(out)
    wild = weekly_reports(8)
    wild.loc[24:, "cases"] *= [30, 0, 300, 1] * 2
    with pytest.raises(ComputationError, match=rf"(?s)did not converge.*{SECOND} stands"):
        pipeline.update(with_doses(wild), out, rounds=1, **QUICK)
    assert contents(out) == before
    assert len(list(out.iterdir())) == 2


def test_a_second_run_of_one_date_keeps_the_first_and_follows_an_edited_plan(out):
    rows = {"period": [7], "vaccine": "oral", "region": "Lake", "doses": 1234}
    pd.DataFrame(rows).to_csv(out / FIRST / "allocation.csv", index=False)
    earlier = (out / SECOND / "allocation.csv").read_bytes()
    more = {"vaccines.oral.supply_scale": 1.5}
    again = pipeline.update(with_doses(surge()), out, overrides=more, **QUICK)
    assert (out / SECOND / "replaced-1" / "allocation.csv").read_bytes() == earlier
    assert again.changes.regions["doses_before"].sum() == 1234
    assert again.changes.settings == ("vaccines.oral.supply_scale",)


def test_what_cannot_be_updated_is_refused_at_once(out, cli):
    with pytest.raises(InputError, match="differs in its period_days"):
        changes = {"vaccines.oral.doses_per_day": 10, "period_days": 14}
        pipeline.update(reported(weekly_reports(8), changes), out)
    with pytest.raises(InputError, match="raise the scenario's days"):
        pipeline.update(reported(weekly_reports(12)), out)
    run = cli("update", "huth", "--out", out)
    assert (run.status, "start" in run.err) == (2, True)


def test_a_revision_may_take_from_a_region_only_what_it_gained_on_the_baseline():
    first = districts({"strategies.list": {"regions": ["Hills"]}})
    world = Rollout(first)
    allowed = world.totals(pipeline.baseline_plan(first), "deaths")
    in_force = world.follow(pipeline.strategy_plan(first, "list"), 35)
    allowed = np.maximum(allowed, world.totals(in_force, "deaths"))
    options = SearchOptions(optimizer="slp", engine="kernel", starts=0)
    held, free = (
        world.totals(
            plan_of(revision(world.now, options, None, in_force, day), [in_force]), "deaths"
        )
        for day in (None, 28)
    )
    assert (free <= allowed * (1 + 1e-4)).all()
    assert free.sum() < 0.99 * held.sum()


@given(st.integers(0, 2**32 - 1), st.floats(1, 500))
def test_any_doses_are_cut_down_to_a_plan_that_can_be_followed(seed, size):
    scenario = town({"history.until": 10})
    doses = size * np.random.default_rng(seed).random((1, 12, 2, 2))
    plan = within_means(scenario, doses)
    check_plan(scenario, plan)
    assert not broken_limits(scenario, plan)
    assert (plan.doses <= doses).all()
    assert within_means(scenario, plan.doses).doses == pytest.approx(plan.doses, abs=1e-6)


def test_typical_draws_have_each_regions_mean_better_than_chance():
    generator = np.random.default_rng(0)
    values = generator.lognormal(0, 1, (128, 30))

    def error(rows):
        return np.linalg.norm(values[rows].mean(axis=0) - values.mean(axis=0))

    rows = typical_rows(values, 8)
    assert len(set(rows)) == 8
    assert error(rows) < min(error(generator.choice(128, 8, replace=False)) for _ in range(200))


def test_campaigns_are_revised_until_no_dose_is_left(tmp_path):
    reports, limit = weekly_reports(), {"limits.campaigns": {"at_once": 1, "coverage": 0.7}}
    first = pipeline.update(reported(reports, limit), tmp_path, until=28, **QUICK)
    listed = pd.read_csv(tmp_path / "2027-03-29" / "campaigns.csv")
    assert listed["doses"].sum() == first.plan.doses.sum() > 100_000
    as_planned = {"history": {"doses": str(tmp_path / "2027-03-29" / "allocation.csv")}}
    last = pipeline.update(reported(reports, limit | as_planned), tmp_path, until=63, **QUICK)
    assert last.changes.regions["given_since"].sum() == listed["doses"].sum()
    assert not last.plan.doses.any()
    assert "The plan has no campaign" in str(last)


def test_a_brief_that_advises_a_rule_has_the_rules_workbook_and_news(tmp_path, monkeypatch):
    monkeypatch.setattr(advice, "CLEAR_GAIN", 1)
    updates = [
        pipeline.update(each, tmp_path, **QUICK)
        for each in (reported(weekly_reports(4)), with_doses(surge()))
    ]
    hills = []
    for result in updates:
        s, brief, folder = result.scenario, result.brief, tmp_path / str(result.date)
        rule = planned_doses(s, brief.comparison.plans[brief.advice.rule])
        for name in ("advised_rule.xlsx", "advised_rule.csv"):
            assert planned_doses(s, read_plan(s, folder / name)) == pytest.approx(rule, abs=1)
        assert "advised_rule.xlsx" in brief.html
        assert "advised_rule.xlsx" in str(result)
        hills.append(rule[0, 6:, s.regions.index("Hills")].sum())
    assert f"Hills gets {roughly(hills[1] - hills[0])} more" in " ".join(updates[1].brief.news)


def test_a_region_shut_out_by_a_part_campaign_is_told_why(out):
    willing = districts().willing_by_round[0, 1].sum()
    limit = {"limits.campaigns": {"coverage": 20_000 / 0.6 / willing}}
    rows = {"period": [7], "vaccine": "oral", "region": "Delta", "doses": 5000}
    pd.DataFrame(rows).to_csv(out / FIRST / "allocation.csv", index=False)
    result = pipeline.update(with_doses(surge()), out, overrides=limit, **QUICK)
    assert any("already given in Delta are over half" in each for each in result.warnings)
    why = result.changes.regions.set_index("region")["why"]
    assert why["Delta"] == "The doses that it has given count as its campaign"
