import datetime
from collections import deque

import numpy as np
import pytest

from pipeline import (
    InputError,
    Plan,
    baseline_plan,
    load_scenario,
    optimize,
    simulate,
    strategy_plan,
)
from pipeline.compiler import compile_scenario
from pipeline.model.draws import draws_of
from pipeline.plans.ledger import ledger_of
from pipeline.plans.limits import broken_limits
from pipeline.plans.plan import check_plan
from pipeline.plans.supply import overdrawn, supply_rows
from pipeline.plans.timetable import open_to_doses, second_doses
from pipeline.plans.whole_doses import whole_doses
from tests.plans.test_history import cut
from tests.plans.town import town

ONE_DOSE = {"infection_protection": 0.6, "supply_of": "v"}


def random_stock(seed):
    """Deliveries with gaps, which a course of one dose and a course of two share."""
    random = np.random.default_rng(seed)
    stock = {
        "doses_per_day": (random.uniform(0, 12, 12) * (random.random(12) < 0.6)).tolist(),
        "wastage": random.choice([0, 0.1]),
        "shelf_life_days": random.choice([3, 7, 17, 35, 1e6]),
        "expires": random.choice([60, 70, 1000]),
        "second_dose.after_days": random.choice([7, 10]),
    }
    changes = {f"vaccines.v.{key}": value for key, value in stock.items()}
    return town(changes | {"vaccines.one": ONE_DOSE}), random


def fullest(scenario, random):
    """A random plan that uses up the supply of some run of periods."""
    (rows,) = supply_rows(scenario)
    doses = random.exponential(size=(2, 12, 2, 2)) * open_to_doses(scenario)
    doses[(rows.use[:, rows.room == 0] > 0).any(axis=1)] = 0
    used = rows.used_by(doses)
    return doses * (rows.room[used > 0] / used[used > 0]).min(initial=100)


def on_the_shelf(scenario, doses):
    """Batch by batch, the oldest first: the doses lacking, expired, and left at the end."""
    entry, shelf, lacking, expired = scenario.document["vaccines"]["v"], deque(), 0, 0
    for period, wanted in enumerate((doses + second_doses(scenario, doses)).sum(axis=(0, 2, 3))):
        shelf.append([period, 7 * entry["doses_per_day"][period] * (1 - entry["wastage"])])
        for batch in shelf:
            taken = min(batch[1], wanted)
            batch[1], wanted = batch[1] - taken, wanted - taken
        lacking += wanted
        while shelf and (
            7 * (period + 1 - shelf[0][0]) > entry["shelf_life_days"]
            or 7 * (period + 1) >= entry["expires"]
        ):
            expired += shelf.popleft()[1]
    return lacking, expired, sum(doses for _, doses in shelf)


@pytest.mark.parametrize("seed", range(60))
def test_the_rows_allow_just_what_a_shelf_of_batches_does(seed):
    scenario, random = random_stock(seed)
    doses = fullest(scenario, random)
    lacking, expired, left = on_the_shelf(scenario, doses)
    ledger = ledger_of(scenario, doses)
    assert lacking < 1e-6
    assert (ledger.expired.sum(), ledger.stock[0, -1]) == pytest.approx((expired, left), abs=1e-6)
    gone = ledger.first.sum() + ledger.second.sum() + ledger.unused.sum() + ledger.wasted.sum()
    assert gone + expired + left == pytest.approx(scenario.supply.sum())
    if doses.any():
        assert on_the_shelf(scenario, 1.001 * doses)[0] > 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_rules_cuts_draws_and_whole_doses_keep_to_the_shelf(seed):
    scenario, random = random_stock(seed)
    doses = fullest(scenario, random)
    plans = [strategy_plan(scenario, rule).doses for rule in ("pro-rata", "oldest-first", [])]
    for each in [*plans, whole_doses(scenario, Plan.in_doses(doses))[0].astype(float)]:
        check_plan(scenario, Plan.in_doses(each))
        assert on_the_shelf(scenario, each)[0] < 1e-6
    later, rest = cut(scenario, doses, random.uniform(0, 84))
    assert not overdrawn(later, rest)
    ahead = np.diff(later.plan_edges) > 0
    ours, theirs = ledger_of(later, rest), ledger_of(scenario, doses)
    np.testing.assert_allclose(ours.expired[:, ahead], theirs.expired[:, ahead], atol=1e-6)
    worse = {"vaccines.v.wastage": 0.3, "vaccines.v.shelf_life_days": 7}
    factors = draws_of(compile_scenario(scenario), [worse]).affordable[0]
    assert on_the_shelf(load_scenario(scenario, worse), doses * factors[..., None, None])[0] < 1e-6


def test_an_outcome_accounts_for_every_dose():
    stock = {"wastage": 0.2, "shelf_life_days": 14, "expires": datetime.date(2027, 3, 15)}
    scenario = town({f"vaccines.v.{key}": value for key, value in stock.items()})
    doses = np.zeros((1, 12, 2, 2))
    doses[0, 2, 0, 1] = 100
    outcome = simulate(scenario, Plan.in_doses(doses), engine="kernel")
    assert outcome.first_doses["A"] == outcome.second_doses["A"] == pytest.approx(100)
    assert (outcome.wasted_doses, outcome.expired_doses) == pytest.approx((168, 840 - 168 - 200))
    assert outcome.stored_doses == outcome.unused_doses == 0
    with pytest.raises(InputError, match="period 8, which has second doses after the vaccine exp"):
        simulate(scenario, Plan.in_doses(np.roll(doses, 5, axis=1)))
    with pytest.raises(InputError, match=r"from period 4 on.* within its shelf life is 280"):
        simulate(scenario, Plan.in_doses(late_rush()))


def late_rush():
    """Five weeks' usable doses are 280, and these need 300 in the last three of them."""
    doses = np.zeros((1, 12, 2, 2))
    doses[0, 3:6, 0, 0] = 100
    return doses


@pytest.mark.parametrize(("first_dose", "better"), [(0.85, "one"), (0.05, "v")])
def test_a_plan_chooses_between_one_dose_and_two_from_one_stock(first_dose, better):
    changes = {
        "vaccines.one": ONE_DOSE | {"infection_protection": first_dose},
        "vaccines.v.infection_protection": first_dose,
        "vaccines.v.second_dose.after_days": 7,
        "vaccines.v.shelf_life_days": 14,
    }
    best = optimize(town(changes), constraint="none", starts=1, engine="kernel", jobs=1)
    early = best.plan.doses[:, :4].sum(axis=(1, 2, 3))
    assert early[best.scenario.vaccines.index(better)] > 0.9 * early.sum()
    assert not broken_limits(best.scenario, best.plan)
    assert best.dose_prices["one"] == best.dose_prices["v"]
    assert best.dose_prices["v"][0] > 0


def test_a_strategy_can_leave_groups_out_and_say_who_gets_which_vaccine():
    other = {"infection_protection": 0.5, "doses_per_day": 30}
    rule = {"tiers": [["65+"], ["0-64"]], "vaccines": {"w": ["65+"], "v": ["0-64"]}}
    scenario = town({"vaccines.w": other, "strategies.split": rule, "baseline": "split"})
    doses = baseline_plan(scenario).doses
    assert doses[1].sum(axis=(0, 1)) == pytest.approx([0, 0.8 * 400])
    assert doses[0, ..., 1].sum() == 0 < doses[0, ..., 0].sum()
    swapped = load_scenario(
        scenario, {"vaccines": dict(reversed(scenario.document["vaccines"].items()))}
    )
    np.testing.assert_allclose(baseline_plan(swapped).doses[::-1], doses)
    only = load_scenario(scenario, {"strategies.split": {"tiers": [["65+"]], "others": False}})
    assert baseline_plan(only).doses.sum(axis=(0, 1, 2)) == pytest.approx([0, 0.8 * 400])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vaccines.v.wastage": 1}, r"vaccines\.v\.wastage is 1; it must be less"),
        ({"vaccines.v.expires": "soon"}, r'vaccines\.v\.expires is "soon"'),
        ({"vaccines.v.expires": datetime.date(2020, 1, 1)}, "expires is 2020-01-01, before start"),
        ({"vaccines.one": ONE_DOSE | {"supply_of": "w"}}, r'one\.supply_of: vaccine "w"'),
        ({"vaccines.one": ONE_DOSE | {"doses_per_day": 1}}, r"one\.doses_per_day cannot go with"),
        ({"vaccines.one": ONE_DOSE, "vaccines.two": ONE_DOSE | {"supply_of": "one"}}, "itself"),
        ({"strategies.s": {"tier": [["65+"]]}}, 'Did you mean "tiers"'),
        ({"strategies.s": {"tiers": ["65+"]}}, r"strategies\.s\.tiers is .* a list of tiers"),
        ({"strategies.s": {"others": False}}, "names nobody"),
        ({"strategies.s": {"vaccines": {"v": ["66+"]}}}, r'strategies\.s\.vaccines\.v: age "66\+"'),
    ],
)
def test_bad_stock_and_strategies_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        town(changes)


def test_a_shelf_life_over_too_many_deliveries_is_refused():
    with pytest.raises(InputError, match=r"shelf_life_days makes [\d,]+ limits .* longer periods"):
        baseline_plan(town({"days": 730, "period_days": 1, "vaccines.v.shelf_life_days": 30}))
