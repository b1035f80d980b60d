"""What the app says and does about a newcomer's mistakes, without a browser."""

import pytest

pytest.importorskip("tomlkit", reason="needs the extra `app`")

import pipeline
from pipeline.app.draft import StudyDraft
from pipeline.app.folder import Folder
from pipeline.app.mending import field_name, for_former_regions, in_form_words
from pipeline.app.values import doses_from_typed


@pytest.fixture
def draft(tmp_path):
    return StudyDraft(Folder(tmp_path.resolve()), pipeline.init("campaign", tmp_path.resolve()))


def test_an_example_takes_other_regions(draft):
    former = ("North", "Coast", "Hills")
    assert not for_former_regions(draft.read().document, draft.check().problems, former)
    rows = [f"{place},{age},9000,5" for place in "AB" for age in ("0-19", "20-64", "65+")]
    table = "\n".join(["region,age,susceptible,infectious_wild", *rows])
    draft.attach(("regions",), "ours.csv", table.encode())
    changes = for_former_regions(draft.read().document, draft.check().problems, former)
    assert changes == {
        ("disease", "contact_level"): 0.7,
        ("stages", "H", "next", "D"): [0.01, 0.08, 0.25],
        ("variants", "late", "imports"): 4,
        ("programme", "uptake"): [0.5, 0.7, 0.9],
    }
    for path, value in changes.items():
        draft.set(path, value)
    assert not draft.check().problems


def test_a_problem_names_the_field_as_the_form_does(draft):
    draft.set(("days",), 84)
    (problem,) = draft.check().problems
    assert in_form_words(problem, False).startswith("“Supply” (mrna) has 30 entries")
    assert field_name(("stages", "H", "next", "D"), False) == "“Where people go next” (H, D)"
    assert field_name(("nonsense",), False) is None


@pytest.mark.parametrize("typed", ["90000", "90,000", "90 000", " 9e4 "])
def test_doses_may_be_typed_as_the_grid_shows_them(typed):
    assert doses_from_typed(typed) == 90000


@pytest.mark.parametrize("typed", ["lots", "-1", "nan", "1,5", "0,500", "90.000", "50%"])
def test_unclear_doses_are_refused(typed):
    with pytest.raises(pipeline.InputError):
        doses_from_typed(typed)
