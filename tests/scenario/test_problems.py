"""Every problem of a scenario says which key it concerns, so that a form can show it there."""

import pickle

import pytest

from pipeline import InputError, Problem, init, load_scenario
from pipeline.runtime.keys import split_key
from pipeline.runtime.messages import dotted


def problems_of(*arguments):
    with pytest.raises(InputError) as caught:
        load_scenario(*arguments)
    return caught.value.problems


def spoilt(table, wrong, above=()):
    """Each key, and a copy of the table in which it has the wrong value."""
    for name, value in table.items():
        yield (*above, name), table | {name: wrong}
        if isinstance(value, dict):
            for path, inner in spoilt(value, wrong, (*above, name)):
                yield path, table | {name: inner}


@pytest.mark.parametrize("wrong", [-1, "nonsense", {"nonsense": 1}])
@pytest.mark.parametrize("name", ["campaign", "malaria"])
def test_a_wrong_value_anywhere_is_reported_at_its_key(name, wrong):
    document, refused = dict(load_scenario(name).document), 0
    for path, changed in spoilt(document, wrong):
        try:
            load_scenario(changed)
        except InputError as error:
            refused += 1
            keys = [split_key(problem.key) for problem in error.problems]
            if ("sbml", "file") in keys:  # from which the text was read
                keys.append(("sbml", "text"))
            assert any(key[: len(path)] == path[: len(key)] for key in keys), (dotted(path), error)
    assert refused > 10


def test_a_problem_in_a_table_has_its_file_and_row(tmp_path):
    source = init("template", tmp_path)
    lines = (table := tmp_path / "regions.csv").read_text("utf-8").splitlines()
    lines[3] = lines[3].rsplit(",", 1)[0] + ",-5"
    table.write_text("\n".join(lines), "utf-8")
    found = pickle.loads(pickle.dumps(problems_of(source, {"disease.r0": -1})))
    assert [(each.key, each.file, each.row) for each in found] == [
        ("regions", str(table), 4),
        ("disease.r0", "", None),
    ]
    assert str(found[0]).startswith("regions.csv, row 4: ")


def test_an_override_that_names_nothing_has_its_key():
    (problem,) = problems_of("huth", {"regions.C.susceptible": 1})
    assert problem.key == "regions.C.susceptible"


def test_a_problem_is_still_a_place_and_a_cause():
    place, cause = problem = Problem("a.csv, row 2", "it is blank.", "regions")
    assert problem == (place, cause) == (problem.place, problem.cause)
