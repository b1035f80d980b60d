import numpy as np
import openpyxl
import pytest
from openpyxl.packaging.custom import CustomPropertyList

from pipeline import (
    InputError,
    Plan,
    baseline_plan,
    load_scenario,
    read_allocation,
    simulate,
    write_allocation,
)
from pipeline.compiler import compile_scenario
from pipeline.model.workbook import write_checked_workbook
from pipeline.plans.limits import broken_limits
from pipeline.plans.whole_doses import whole_doses
from tests.plans.town import town
from tests.reference.random_scenarios import random_document, random_doses, random_features

DAILY = {"period_days": 1, "vaccines.v.doses_per_day": 5.5}


@pytest.mark.parametrize("seed", range(8))
def test_whole_doses_keep_to_the_supply_and_stay_close(seed, tmp_path):
    document = random_document(seed, random_features(seed) | {"uptake", "second_dose"})
    scenario, exact = load_scenario(document), random_doses(document, seed)
    first, second = whole_doses(scenario, Plan.in_doses(exact))
    assert np.abs(first - exact).max() <= 1 + scenario.population.size
    assert (second.cumsum(axis=1) <= first.cumsum(axis=1)).all()
    assert (first.sum(axis=(0, 1)) <= scenario.willing + 1e-6).all()
    spare = scenario.supply - (first + second).sum(axis=(2, 3))
    assert (spare.cumsum(axis=1) if scenario.programme.storage else spare).min() > -1e-6
    path = write_allocation(scenario, Plan.in_doses(exact), tmp_path / "plan.xlsx")
    np.testing.assert_array_equal(read_allocation(scenario, path).doses, first)


def test_names_stay_text_in_the_workbook(tmp_path):
    regions = {name: {"susceptible": 9e7, "infectious": 5} for name in ("=1+1", "#N/A")}
    scenario = load_scenario("huth", {"regions": regions, "start": "2021-01-04"})
    book = openpyxl.load_workbook(
        write_allocation(scenario, baseline_plan(scenario), tmp_path / "p.xlsx")
    )
    assert {c.data_type for sheet in book for row in sheet.iter_rows() for c in row} <= set("snd")
    header, first_row = (
        list(row) for row in book["First doses"].iter_rows(max_row=2, values_only=True)
    )
    assert header[4:] == ["=1+1", "#N/A", "All regions"]
    assert (str(first_row[2].date()), first_row[-1]) == ("2021-01-17", 14 * 217_352)


def test_a_workbook_without_doses_or_dates_reads_back_quietly(tmp_path, caplog):
    path = write_allocation("huth", Plan.in_doses(np.zeros((2, 10, 2, 1))), tmp_path / "none.xlsx")
    assert not read_allocation("huth", path).doses.any()
    assert not caplog.text


@pytest.mark.parametrize("limits", [{}, {"floor": 1}, {"capacity": {"A": 3.5, "B": 2.2}}])
def test_remainders_carry_forward_within_the_limits(limits):
    scenario = town(DAILY | {"limits": limits})
    exact = baseline_plan(scenario)
    first, _ = whole_doses(scenario, exact)
    assert not broken_limits(scenario, exact)
    assert not broken_limits(scenario, Plan.in_doses(first))
    if "capacity" not in limits:
        assert np.abs((first - exact.doses).cumsum(axis=1)).max() < 2
        assert first.sum() >= exact.doses.sum() - 1


def test_a_workbook_is_mended_or_says_whom_rounding_costs(tmp_path, caplog):
    scenario = town(DAILY)
    plan, spec = baseline_plan(scenario), compile_scenario(scenario)
    # The baseline leaves no region any room, so its rounding must cost somebody.
    path = write_checked_workbook(spec, plan, "pareto", tmp_path / "plan.xlsx")
    exact, whole = (simulate(scenario, each, engine="kernel").deaths for each in (plan, path))
    losers = [region for region in exact if whole[region] > exact[region] * (1 + 1e-6)]
    notes = " ".join(row[0] for row in openpyxl.load_workbook(path)["Notes"].values)
    assert losers
    for text in (caplog.text, notes):
        assert all(region in text.partition("the plan leaves")[2][:8] for region in losers)


def test_rounding_goes_to_a_region_that_has_no_room(tmp_path, caplog):
    scenario = town(DAILY | {"mixing.cross_border": 0})
    doses = baseline_plan(scenario).doses.copy()
    # Region B gains by serving its old, and A keeps exactly the baseline's doses.
    doses[0, :20, 1] = doses[0, :20, 1].sum(axis=1, keepdims=True) * [0, 1]
    plan, baseline = Plan.in_doses(doses), simulate(scenario, engine="kernel").deaths["A"]
    plain = write_allocation(scenario, plan, tmp_path / "plain.xlsx")
    mended = write_checked_workbook(compile_scenario(scenario), plan, "pareto", tmp_path / "p.xlsx")
    assert "worse off" not in caplog.text
    before, after = (
        simulate(scenario, each, engine="kernel").deaths["A"] for each in (plain, mended)
    )
    assert after <= baseline < before


def edited(tmp_path, workbook_format, sheet, changes):
    """The town's workbook after adding to some cells. Format 1 has no digests."""
    path = write_allocation(town(), baseline_plan(town()), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    if workbook_format == 1:
        book.custom_doc_props = CustomPropertyList()
    for cell, more in changes.items():
        book[sheet][cell].value += more
    book.save(path)
    return path


@pytest.mark.parametrize("workbook_format", [1, 2])
@pytest.mark.parametrize(
    ("sheet", "changes"),
    [
        ("First doses", {"E2": -5}),
        ("First doses", {"E2": -5, "F2": 5}),
        ("First doses", {"E2": -5, "G2": -5, "E14": -5, "G14": -5}),
        ("Second doses", {"F5": 3}),
        ("Supply", {"E3": 100}),
        ("Supply", {"F2": -30}),
        ("Plan", {"H14": 9}),
    ],
)
def test_an_edit_that_cannot_count_is_refused_by_name(workbook_format, sheet, changes, tmp_path):
    with pytest.raises(InputError, match=f'plan.xlsx, sheet "{sheet}"'):
        read_allocation(town(), edited(tmp_path, workbook_format, sheet, changes))


@pytest.mark.parametrize("workbook_format", [1, 2])
def test_an_edit_to_the_plans_first_doses_counts(workbook_format, tmp_path, caplog):
    before = read_allocation(town(), edited(tmp_path, workbook_format, "Plan", {}))
    assert not caplog.text
    after = read_allocation(town(), edited(tmp_path, workbook_format, "Plan", {"G2": -5}))
    assert (before.doses - after.doses)[0, 0, 0, 0] == (before.doses - after.doses).sum() == 5


def test_an_edit_with_its_totals_put_right_does_not_pass_unseen(tmp_path, caplog):
    changes = {"E2": -5, "F2": 5, "E14": -5, "F14": 5}
    with pytest.raises(InputError, match='sheet "First doses"'):
        read_allocation(town(), edited(tmp_path, 2, "First doses", changes))
    read_allocation(town(), edited(tmp_path, 1, "First doses", changes))
    assert 'the sheets "First doses" and "Plan" differ' in caplog.text


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("storage", [False, True])
def test_second_doses_that_the_scenario_lacks_are_left_over(name, storage, tmp_path, caplog):
    two = town({"programme.storage": storage})
    path = write_allocation(two, baseline_plan(two), tmp_path / name)
    one = load_scenario(two, {"vaccines.v": {"infection_protection": 0.6, "doses_per_day": 10}})
    outcome = simulate(one, path, engine="kernel")
    assert 'second doses of "v", which has no second_dose' in caplog.text
    left = outcome.stored_doses + outcome.unused_doses
    assert left == pytest.approx(840 - sum(outcome.first_doses.values()))
    assert left > 300


@pytest.mark.parametrize("workbook_format", [1, 2])
def test_rearranging_a_sheet_is_no_edit(workbook_format, tmp_path, caplog):
    path = edited(tmp_path, workbook_format, "Plan", {})
    before, book = read_allocation(town(), path), openpyxl.load_workbook(path)
    header, *rows = book["First doses"].values
    book["First doses"].delete_rows(1, 99)
    lines = [
        ["Our plan"],
        [*header[::-1], "Remark"],
        *([*map(str, r[::-1]), "ok"] for r in rows[::-1]),
    ]
    for number, line in enumerate(lines, 1):
        for column, value in enumerate(line, 1):
            book["First doses"].cell(number, column, value)
    book.save(path)
    np.testing.assert_array_equal(read_allocation(town(), path).doses, before.doses)
    assert not caplog.text
    book["First doses"]["B4"] = "NaN"
    book["First doses"]["C14"] = "inf"
    book.save(path)
    with pytest.raises(InputError, match='sheet "First doses"'):
        read_allocation(town(), path)
