"""Replaying past reports."""

import json

import numpy as np
import pytest

import pipeline
from pipeline import ComputationError, InputError
from pipeline.fitting.reports import Reports
from pipeline.plans.history import History
from pipeline.studies import fit, replay_planners
from pipeline.studies.direct_score import direct_score
from tests.districts import districts, reported, weekly_reports
from tests.plans.town import town

QUICK = {"constraint": "none", "samples": 16, "jobs": 1}
FROM = "2027-03-29"


@pytest.fixture(scope="module")
def replayed():
    """The result, and the day and problem of each fit: the world's, and then the planner's."""
    fits, estimate = [], fit.estimate

    def spy(problems, *others):
        fits.append(problems[0])
        return estimate(problems, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fit, "estimate", spy)
        return pipeline.replay(reported(weekly_reports()), FROM, **QUICK), fits


def test_the_model_score_is_close_to_that_under_the_truth(replayed):
    result, truth = replayed[0], districts()
    before, after = (
        pipeline.simulate(truth, plan, engine="kernel").objective
        for plan in (None, result.first_plan)
    )
    change = result.change
    assert change["planned-once"]["model"] == pytest.approx(after / before - 1, abs=0.03)
    assert change["hindsight"]["model"] - 1e-3 <= change["planned"]["model"] < -0.05
    assert change["pro-rata"] == {"model": 0, "direct": 0, "deaths_with_due": 0}
    assert all(way.doses.sum() == pytest.approx(112_000, rel=2e-3) for way in result.ways.values())


def test_the_direct_score_is_its_definition(replayed):
    result, cases = replayed[0], weekly_reports()["cases"].to_numpy().reshape(12, 4)
    doses = result.first_plan.doses[0, :, :, 0]
    at_midweek = (doses.cumsum(axis=0) - doses / 2) / result.scenario.population[:, 0]
    assert result.ways["planned-once"].direct == pytest.approx(
        (cases * (1 - 0.6 * at_midweek))[4:].sum(), rel=1e-3
    )


def test_the_direct_score_follows_onset_second_doses_and_real_doses():
    def given(day):
        doses = np.zeros((1, 1, 2, 2))
        doses[0, 0, 0, 1] = 125  # half of the old in A
        return History(np.array([day, day + 1.0]), doses, 84)

    ends = np.array([7.0, 21, 42])
    zeros, hundreds = np.zeros(3, int), np.full(3, 100.0)
    reports = Reports(zeros, zeros, zeros + 1, ends - 7, ends, hundreds, hundreds)
    late = {"vaccines.v.onset_days": 7}
    score = direct_score(town(late), "infections", reports, np.ones((2, 2)), given(0))
    assert score == pytest.approx(100 + 70 + 55)
    real = {"days": [0, 1], "doses": {"v": {"A": [[0, 125]]}}, "until": 84}
    score = direct_score(
        town(late | {"history": real}), "infections", reports, np.ones((2, 2)), given(83)
    )
    assert score == pytest.approx(100 + 100 / 0.7 + 100 / 0.55)


def test_each_fit_of_the_planner_has_only_earlier_reports_and_none_of_the_worlds_estimates(
    replayed,
):
    result, (world, *planners) = replayed
    assert world.reports.to_day.max() == 84
    assert [each.reports.to_day.max() for each in planners] == list(result.days) == [28, 42]
    assert all((each.spec.logistics.contact_level == 1).all() for each in planners)
    real, seen = world.reports[world.reports.to_day <= 42], planners[1].reports
    before = seen.to_day <= 28
    assert (seen.observed[before] == real.observed[before]).all()
    assert 0.5 < seen.observed[~before].sum() / real.observed[~before].sum() < 0.95


def test_later_reports_change_the_scores_but_not_the_plan(replayed):
    reports = weekly_reports()
    reports.loc[16:, "cases"] = (
        reports.loc[16:, "cases"].to_numpy() * np.tile([0.3, 0.5, 3, 1], 8) // 1
    )
    other = pipeline.replay(reported(reports), FROM, 999, **QUICK)
    assert np.array_equal(other.first_plan.doses, replayed[0].first_plan.doses)
    assert other.ways["by-cases"].doses[:2] == pytest.approx(replayed[0].ways["by-cases"].doses[:2])
    assert abs(other.ways["planned"].model / replayed[0].ways["planned-once"].model - 1) > 0.1


def test_a_failed_fit_keeps_the_plan_in_force_and_says_so(monkeypatch):
    def fail(*_, **__):
        raise ComputationError("The fit did not converge.")

    monkeypatch.setattr(replay_planners, "run_fit", fail)
    result = pipeline.replay(reported(weekly_reports()), FROM, **QUICK)
    assert result.change["planned"]["model"] == pytest.approx(0, abs=1e-4)
    assert sum("was kept. The fit did not converge" in each for each in result.warnings) == 2


def test_it_saves_and_loads(replayed, tmp_path):
    result = replayed[0]
    result.save(tmp_path)
    assert pipeline.load_result(tmp_path).change == result.change
    assert json.loads((tmp_path / "replay.json").read_text())["plans"] == [FROM, "2027-04-12"]


def test_a_date_without_reports_on_both_sides_is_refused(cli):
    for day in ("2027-03-02", "2027-08-01"):
        run = cli("replay", "outbreak", "--from", day)
        assert run.status == 2
        assert run.err.splitlines()[-1].startswith("--from is")
    with pytest.raises(InputError, match="at least 1 day"):
        pipeline.replay("outbreak", "2027-04-05", 0)
