"""Wrong roles are refused or doubted by name, and init guesses the right ones."""

import tomllib

import pandas as pd
import pytest

import pipeline
from pipeline import InputError, check, load_scenario
from pipeline.network import symbol
from tests.external.models import SIR_ROLES, around, sir

FORCE = {"sbml.infectious": ["I"], "sbml.force": ["infection"]}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"sbml.people": ["S", "I", "Rr"]}, 'sbml.people: model.xml has no species "Rr"'),
        ({"sbml.people": ["S", "beta"]}, "sbml.people: beta is a parameter, not a species"),
        ({"sbml.people": ["S", "S"]}, "sbml.people names S twice"),
        ({"sbml.people": []}, "sbml.people is missing or empty"),
        ({"sbml.people": [1]}, "sbml.people must be a list of ids"),
        ({"sbml.infections": ["I"]}, "sbml.infections: I is a species, not a reaction"),
        ({"sbml.deaths": ["infection"]}, "infection is named in both"),
        ({"sbml.vaccinate": ["D"]}, "sbml.vaccinate: D is not one of the people"),
        ({"sbml.measures.beds": ["I", "death"]}, "sbml.measures.beds has both"),
        ({**FORCE, "sbml.infectious": ["R"]}, "formula of infection has none of sbml.infectious"),
        ({"sbml.set.betta": 1}, "sbml.set.betta: .* Did you mean beta"),
        ({"regions.A.set.N": 1}, "regions.A.set.N: .* a rule defines N"),
        ({"regions.A.set.S": -1}, "regions.A.set.S is -1"),
        ({"regions.A.people_per_unit": 0}, "regions.A.people_per_unit is 0"),
        (
            {"regions.A.deaths": ["death"]},
            "regions.A.deaths is for a model with regions of its own",
        ),
        ({"regions.A.susceptible": 3}, "regions.A.susceptible"),
        ({"regions.B": {}, "mixing.cross_border": 0.1}, "needs sbml.infectious and sbml.force"),
        ({"vaccines.v.protection.recover": 0.5}, 'reaction "recover" is not one of'),
        ({"limits.occupancy.H": 5}, 'measure "H" is not one of S, I, R'),
        ({"disease.r0": 2}, "disease has no place beside"),
        ({"fit.estimate": ["seeds"]}, "fit.estimate has seeds"),
        ({"uncertainty.sbml.set.q": {"uniform": [0, 1]}}, "sbml.set.q"),
        ({"fit.vary": {"beta": [0, 1]}}, "values are sbml.set.ID"),
        ({"sbml.file": "nowhere.xml"}, "sbml.file: Cannot read"),
    ],
)
def test_refusals_name_the_key_and_the_id(tmp_path, changes, said):
    with pytest.raises(InputError, match=said):
        load_scenario(around(tmp_path, sir()), changes)


def test_a_reaction_that_uses_up_two_people_is_refused(tmp_path):
    model = sir()
    model.add_reaction("pairing", [symbol("S"), symbol("R")], [symbol("I")], mass_action=1e-6)
    with pytest.raises(InputError, match=r"reaction pairing cannot be split .* S and R"):
        load_scenario(around(tmp_path, model))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, ""),
        ({"sbml.people": ["I", "R"]}, "infection is one of the infections, but uses up no person"),
        ({"sbml.people": [*"SIRD"]}, "the rule for N sums most of the people, but not D"),
        ({"sbml.people": [*"SI"]}, "the rule for N sums the people with R"),
        ({"vaccines.v.infection_protection": 0}, "vaccines.v changes nothing"),
        ({"vaccines.v.transmission_reduction": 0.5}, "transmission_reduction has no effect"),
        ({"sbml.deaths": []}, "nobody dies"),
        ({"regions.A.people_per_unit": 1e-4}, "If the model is in fractions"),
    ],
)
def test_roles_that_look_wrong_are_warned_of(tmp_path, caplog, changes, said):
    summary = check(around(tmp_path, sir()), changes).summary
    assert "Infections: firings of infection" in summary
    assert said in caplog.text if said else not caplog.text


def with_waning(model):
    model.add_reaction("waning", [symbol("R")], [symbol("S")], mass_action=0.01)
    return model


def test_a_stage_that_people_pass_through_is_missed(tmp_path, caplog):
    load_scenario(around(tmp_path, with_waning(sir())))
    assert not caplog.text
    load_scenario(around(tmp_path, with_waning(sir())), {"sbml.people": ["S", "I"]})
    assert "people pass through R and come back" in caplog.text


def test_init_finds_the_animals_that_infect_people(tmp_path):
    model = pipeline.Network("rabies")
    dog, mad_dog, s, i = model.add_species(S_d=900, I_d=10, S_h=9000, I_h=0)
    model.add_reaction("spread", [dog, mad_dog], [mad_dog, mad_dog], mass_action=1e-4)
    model.add_reaction("bite", [s, mad_dog], [i, mad_dog], mass_action=1e-6)
    model.add_reaction("death", [i], [], mass_action=0.1)
    written = pipeline.init(pipeline.write_sbml(model, tmp_path / "rabies.xml"), tmp_path)
    roles = tomllib.loads(written.read_text())["sbml"]
    assert (roles["people"], roles["infectious"]) == (["S_h", "I_h"], ["I_d"])
    assert roles["force"] == ["spread", "bite"]


@pytest.mark.parametrize("name", ["malaria", "huth"])
def test_init_takes_the_scenario_and_plan_out_of_an_export(tmp_path, name):
    first, second = tmp_path / "first.omex", tmp_path / "second.omex"
    pipeline.export(name, first, overrides={"mixing.cross_border": 0.31})
    written = pipeline.init(first, tmp_path / "back")
    assert load_scenario(written).cross_border == 0.31
    pipeline.export(written, second, allocation=tmp_path / "back" / "allocation.csv")
    assert first.read_bytes() == second.read_bytes()


def test_values_follow_the_most_particular_key_and_initial_assignments():
    changes = {"Baseline_dummy_variable": 1, "regions.Upland.set.Recovered": 60}
    assert load_scenario("malaria", changes).population.ravel().tolist() == [600 * 200, 540 * 100]


def test_regions_from_a_table(tmp_path):
    table = pd.DataFrame({"Region": ["A", "B"], "people_per_unit": [2, 3], "I": [None, 1100]})
    scenario = load_scenario(around(tmp_path, sir(), regions=table))
    assert scenario.population.ravel().tolist() == [20000, 33000]


def test_a_table_of_regions_as_people_save_it(tmp_path):
    table = tmp_path / "regions.csv"
    table.write_text("Districts\nREGION;People per unit;i\nA;2;\nB;3;1100\nTotal;5;\n")
    scenario = load_scenario(around(tmp_path, sir(), regions=str(table)))
    assert scenario.population.ravel().tolist() == [20000, 33000]
    table.write_text("region,people_per_unit,I\nA,,5\nB,3,1100\n")
    with pytest.raises(InputError, match="row 2: people_per_unit"):
        load_scenario(around(tmp_path, sir(), regions=str(table)))


def test_init_guesses_the_roles_and_replaces_nothing(tmp_path):
    file = pipeline.write_sbml(sir(people=(0.99, 0.01, 0)), tmp_path / "sir.xml")
    for folder in (tmp_path / "study", tmp_path):
        written = pipeline.init(file, folder)
        roles = tomllib.loads(written.read_text())["sbml"]
        assert roles.items() >= (SIR_ROLES | {"infectious": ["I"], "force": ["infection"]}).items()
        assert load_scenario(written).population.sum() == pytest.approx(1e6)
    with pytest.raises(InputError, match="Already there"):
        pipeline.init(file, tmp_path)


def test_init_tells_people_from_mosquitoes(tmp_path):
    bundled = pipeline.init("malaria", tmp_path)
    guessed = pipeline.init(tmp_path / "chitnis2008.xml", tmp_path)
    ours, theirs = (tomllib.loads(each.read_text())["sbml"] for each in (guessed, bundled))
    assert ours.items() >= theirs.items()
