import datetime

import pytest

from pipeline import InputError, baseline_plan, simulate
from tests.plans.town import town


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
