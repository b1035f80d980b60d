import datetime

import numpy as np
import pytest

from pipeline import InputError, Plan, backtest, baseline_plan, load_scenario, simulate
from pipeline.plans.history import overlap
from pipeline.plans.ledger import ledger_of
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import check_plan
from pipeline.plans.timetable import second_doses, used_before
from pipeline.studies import replanning
from tests.plans.town import town
from tests.reference.random_scenarios import random_document, random_doses, random_features


@pytest.mark.parametrize("until", [10, datetime.date(2027, 1, 14)])
def test_until_alone_means_that_no_doses_were_given(until, caplog):
    alone = town({"history.until": until})
    written_out = town({"history": {"days": [0, 10], "doses": {"v": {"A": [[0, 0]]}}}})
    assert not baseline_plan(alone).doses[:, 0].any()
    ours, theirs = (simulate(each, engine="kernel") for each in (alone, written_out))
    assert ours.to_json() == theirs.to_json()
    given = sum(ours.first_doses.values()) + sum(ours.second_doses.values())
    assert given + ours.stored_doses == pytest.approx(840)
    assert not caplog.text


def test_a_history_with_days_needs_its_doses():
    with pytest.raises(InputError, match=r"history\.doses is missing"):
        town({"history.days": [0, 7]})


def cut(scenario, doses, day):
    """The scenario after following these first doses up to `day`, and the doses that are left."""
    edges = scenario.boundaries
    days = np.append(edges[edges < day], day)
    given = np.einsum("qp,vpra->vraq", overlap(days, edges), doses).swapaxes(2, 3)
    table = {
        vaccine: dict(zip(scenario.regions, own, strict=True))
        for vaccine, own in zip(scenario.vaccines, given, strict=True)
    }
    left = overlap(np.array([day, scenario.days]), edges)[0]
    later = load_scenario(scenario, {"history": {"days": days, "doses": table}})
    return later, doses * left[:, None, None]


def random_programme(seed):
    """With a plan that leaves no room in the supply, in any capacity or in any limit on change."""
    document = random_document(seed, random_features(seed) | {"uptake", "second_dose"})
    scenario, doses = load_scenario(document), random_doses(document, seed)
    daily = (doses + second_doses(scenario, doses)).sum(axis=(0, 3)).T / np.diff(
        scenario.boundaries
    )
    people = scenario.population.sum(axis=1)
    usual = scenario.supply.sum() / scenario.days * people / people.sum()
    limits = {"capacity": daily, "change": np.abs(np.diff(daily)).max(axis=1) / usual}
    return load_scenario(scenario, {"limits": limits}), doses


@pytest.mark.parametrize("seed", range(40))
def test_the_rest_of_a_plan_is_valid_after_any_cut_and_no_dose_is_made_or_lost(seed):
    scenario, doses = random_programme(seed)
    whole = ledger_of(scenario, doses)
    for day in [12, *np.random.default_rng(seed).uniform(0, scenario.days, 3)]:
        later, rest = cut(scenario, doses, day)
        check_plan(later, Plan.in_doses(rest))
        assert not broken_limits(later, Plan.in_doses(rest))
        ledger, ahead = ledger_of(later, rest), np.diff(later.plan_edges) > 0
        given = used_before(later) + ledger.first + ledger.second
        np.testing.assert_allclose(given, whole.first + whole.second, atol=1e-6)
        for count in ("stock", "unused", "expired"):
            ours, theirs = (getattr(each, count)[:, ahead] for each in (ledger, whole))
            np.testing.assert_allclose(ours, theirs, atol=1e-6)
        np.testing.assert_allclose(ledger.due_later, whole.due_later, atol=1e-6)
        out = ledger.first.sum() + ledger.second.sum() + ledger.unused.sum()
        assert ledger.opening.sum() + later.supply.sum() == pytest.approx(
            out + ledger.stock[:, -1].sum()
        )


@pytest.mark.parametrize(("day", "storage"), [(17.5, True), (40, False), (42, False)])
def test_the_rest_of_a_plan_gives_the_same_outcome(day, storage):
    scenario = town({"period_days": 28, "programme.storage": storage})
    doses = np.zeros((1, 3, 2, 2))
    doses[0, :2, 0, 0] = (224, 0) if storage else (0, 224)
    later, rest = cut(scenario, doses, day)
    whole = simulate(scenario, Plan.in_doses(doses), engine="kernel")
    after = simulate(later, Plan.in_doses(rest), engine="kernel")
    np.testing.assert_allclose(after.course[-1].fillna(0), whole.course[-1].fillna(0), atol=1e-3)


def test_a_backtest_uses_no_more_than_the_supply(monkeypatch):
    used, deaths = [], replanning.World.deaths

    def counted(world, plan):
        ledger = ledger_of(world.now, plan.doses)
        used.append((used_before(world.now) + ledger.first + ledger.second).sum())
        return deaths(world, plan)

    monkeypatch.setattr(replanning.World, "deaths", counted)
    scenario = town({"period_days": 28, "uncertainty": {"disease.r0": {"uniform": [1.5, 2.2]}}})
    backtest(scenario, 14, truths=1, gradients=10, jobs=1)
    assert 830 < max(used) <= 840.001


def test_a_history_that_overdraws_the_store_takes_from_later_deliveries(caplog):
    scenario = town({"history": {"days": [0, 7], "doses": {"v": {"A": [[200, 0]]}}}})
    assert 'the history uses 200 doses of "v", but the supply until then is 70' in caplog.text
    outcome = simulate(scenario, engine="kernel")
    given = sum(outcome.first_doses.values()) + sum(outcome.second_doses.values())
    assert given + outcome.stored_doses == pytest.approx(840 - 200)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"vaccines.v.eligible_ages": ["65+"]}, '140 doses of "v" to 0-64, who are not'),
        ({"limits.capacity": {"A": 2}}, "owes in A come to 10.0 a day in period 4, but its"),
        ({"vaccines.v.doses_per_day": [10, 10] + [0] * 10}, "need 140 more doses"),
    ],
)
def test_a_history_beyond_the_limits_is_warned_of(changes, warning, caplog):
    history = {"history": {"days": [0, 14], "doses": {"v": {"A": [[140, 0]]}}}}
    town(history)
    assert not caplog.text
    town(history | changes)
    assert warning in caplog.text
