"""The compiled model against the same disease as stages, the original file, and closed forms."""

import numpy as np
import pytest

import pipeline
from pipeline import Network, Plan, load_scenario, simulate, simulate_sbml
from pipeline.network import TIME, Event, call, piecewise, symbol
from tests.external.models import SIR_ROLES, around, no_doses, sir

COURSE = {
    "infection_protection": 0.4,
    "transmission_reduction": 0.2,
    "second_dose": {"after_days": 21, "infection_protection": 0.9, "transmission_reduction": 0.5},
    "onset_days": 5,
    "waning_days": 90,
    "take": 0.9,
    "vaccinated": 0.1,
    "doses_per_day": 900,
}


@pytest.mark.parametrize("mixing", [0.3, [[0, 0.5], [0.1, 0]]])
@pytest.mark.parametrize("unit", [1, 7])
def test_seir_as_sbml_equals_seir_as_stages(tmp_path, mixing, unit):
    model = Network("seir")
    s, e, i, r, d = model.add_species(S=0.97, E=0.02, I=0.01, R=0, D=0)
    beta, leave = model.add_parameters(beta=0.4 * unit, leave=0.2 * unit)
    living = model.add_rule("N", s + e + i + r)
    model.add_reaction("infection", [s], [e], rate=beta * s * i / living)
    model.add_reaction("onset", [e], [i], mass_action=unit / 3)
    model.add_reaction("recovery", [i], [r], mass_action=0.97 * leave)
    model.add_reaction("death", [i], [d], mass_action=0.03 * leave)
    common = {"vaccines": {"v": COURSE}, "mixing": {"cross_border": mixing}}
    common["programme"] = {"uptake": {"A": 0.8, "B": 0.6}, "storage": True}
    roles = SIR_ROLES | {"people": [*"SEIR"], "infectious": ["I"], "force": ["infection"]}
    regions = {
        "A": {"people_per_unit": 1e5},
        "B": {"people_per_unit": 3e4, "set": {"S": 0.9, "E": 0, "I": 0.001, "R": 0.099}},
    }
    own = around(tmp_path, model, roles | {"time_unit_days": unit}, regions=regions, **common)
    stages = {key: value for key, value in own.items() if key != "sbml"} | {
        "disease": {"transmission_rate": 0.4, "recovery_rate": 0.2, "latent_days": 3},
        "variants": {"wild": {}},
        "regions": {
            "A": {"susceptible": 97000, "exposed": 2000, "infectious": 1000},
            "B": {"susceptible": 27000, "infectious": 30, "recovered": 2970},
        },
    }
    stages["disease"]["fatality"] = 0.03
    plan = Plan.in_doses(np.random.default_rng(0).uniform(0, 5000, (1, 3, 2, 1)))
    ours, theirs = (simulate(each, plan, engine="kernel") for each in (own, stages))
    for name in ("deaths", "infections", "second_doses", "pending_deaths", "still_infectious"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-6), name
    assert ours.peak["I"] == pytest.approx(theirs.peak["I"], rel=1e-6)
    assert ours.entered["R"] == pytest.approx(theirs.entered["R"], rel=1e-6)


@pytest.mark.parametrize(
    ("doses", "infections", "deaths"),
    [(0, [19835.9, 61590.7], [79.961, 1288.44]), (1, [14817.3, 60438.9], [62.117, 1153.27])],
)
def test_malaria_matches_its_equations_integrated_apart(doses, infections, deaths):
    found = simulate("malaria", overrides={"vaccines.shot.supply_scale": doses})
    assert list(found.entered["Exposed_Human"].values()) == pytest.approx(infections, rel=1e-5)
    assert list(found.deaths.values()) == pytest.approx(deaths, rel=1e-5)


def test_the_bundled_malaria_model_is_current():
    from pipeline.papers.malaria import malaria_network
    from pipeline.sbml.write.writer import to_sbml

    assert load_scenario("malaria").document["sbml"]["text"] == to_sbml(malaria_network())


def _lockdown(model):
    (day,) = model.add_parameters(day=1.5)
    model.add_event(Event("lockdown", day <= TIME, {"beta": symbol("beta") / 3}))


def _arrivals(model):
    moved = {"S": symbol("S") - 500, "I": symbol("I") + 700}
    model.add_event(Event("arrivals", TIME >= 2, moved, delay=call("abs", 0.5)))


def _open_on_alternate_weeks(model):
    is_open = call("floor", TIME) / 2 > call("floor", TIME / 2)
    rate = piecewise([(0.1, is_open)], 0)
    model.add_reaction("imports", [symbol("S")], [symbol("I")], mass_action=rate)


def _threshold(model):
    model.add_event(Event("alarm", symbol("I") > 1500, {"beta": symbol("beta") / 2}))


def _no_factor(model):
    rate = 50 * call("tanh", symbol("R") / 300)
    model.add_reaction("relapse", [symbol("R")], [symbol("I")], rate=rate)


@pytest.mark.parametrize(
    "change", [_lockdown, _arrivals, _open_on_alternate_weeks, _no_factor, _threshold]
)
def test_a_vaccine_that_does_nothing_leaves_the_original_model(tmp_path, change):
    change(model := sir(beta=2.1, gamma=0.7, mu=0.03))
    inert = {"v": {"infection_protection": 0, "doses_per_day": 150, "waning_days": 30}}
    keys = {"regions": {"A": {"people_per_unit": 2}}, "programme": {"uptake": 0.7}}
    scenario = around(tmp_path, model, SIR_ROLES | {"time_unit_days": 7}, vaccines=inert, **keys)
    original = simulate_sbml(tmp_path / "model.xml", until=12, points=2, engine="roadrunner")
    assert simulate(scenario).total_deaths == pytest.approx(2 * original["D"].iloc[-1], rel=1e-5)


def test_people_keep_their_status_through_an_event(tmp_path):
    model = sir(people=(1000, 0, 0), beta=0)
    moved = {"S": symbol("S") - 400, "R": symbol("R") + 500}
    model.add_event(Event("pulse", TIME >= 10, moved))
    keys = {"vaccines": no_doses(vaccinated=0.25), "programme": {"uptake": 0.8}}
    course = simulate(around(tmp_path, model, **keys)).course.isel(time=-1)
    # 400 as on day 0 (waiting, vaccinated, refusing), and 100 more by uptake.
    expected = 400 * np.array([0.55, 0.25, 0.2]) + [80, 0, 20]
    assert course.sel(stage="R").values.ravel() == pytest.approx(expected)


def test_protection_scales_each_rate_and_the_newborn_follow_uptake(tmp_path):
    model = sir(people=(0, 1000, 0), beta=0, gamma=0.1, mu=0.05)
    model.add_reaction("birth", [], [symbol("S")], rate=3)
    effects = {"vaccinated": 0.6, "death_protection": 0.5, "protection": {"recovery": 0.25}}
    keys = {"vaccines": no_doses(**effects), "programme": {"uptake": 0.6}, "days": 280}
    found = simulate(around(tmp_path, model, **keys))
    assert found.total_deaths == pytest.approx(400 * 0.05 / 0.15 + 600 * 0.025 / 0.1)
    newborn = found.course.isel(time=-1).sel(stage="S").values.ravel()
    assert newborn == pytest.approx([0.6 * 840, 0, 0.4 * 840])


def test_a_reversible_reaction_moves_each_status_both_ways(tmp_path):
    model = sir(people=(1000, 0, 0), beta=0)
    rate = 0.3 * symbol("S") - 0.1 * symbol("R")
    model.add_reaction("shield", [symbol("S")], [symbol("R")], rate=rate)
    scenario = around(tmp_path, model, vaccines=no_doses(vaccinated=0.5, protection={"shield": 1}))
    file = tmp_path / "model.xml"
    file.write_text(file.read_text().replace('reversible="false"', 'reversible="true"'))
    shielded = simulate(scenario).course.isel(time=-1).sel(stage="R").values.ravel()
    assert shielded == pytest.approx([375, 0], abs=1e-3)


def test_a_model_with_its_own_ages_and_regions(tmp_path):
    model, regions = Network("parts"), {}
    for region, size in (("N", 1000), ("S", 50)):
        regions[region] = {"people_per_unit": size, "people": {}, "deaths": {}, "infections": {}}
        for age, risk in (("young", 0.01), ("old", 0.1)):
            ids = [f"{stage}_{region}_{age}" for stage in "SID"]
            s, i, d = model.add_species(**dict(zip(ids, (1, 0, 0), strict=True)))
            model.add_reaction(f"ill_{ids[0]}", [s], [i], mass_action=0.02)
            model.add_reaction(f"die_{ids[0]}", [i], [d], mass_action=risk)
            for role, own in (("people", ids[:2]), ("infections", [f"ill_{ids[0]}"])):
                regions[region][role][age] = own
            regions[region]["deaths"][age] = [f"die_{ids[0]}"]
    ages = {"groups": ["young", "old"], "weights": [0, 1]}
    keys = {"regions": regions, "ages": ages, "objective": "weighted-deaths"}
    found = simulate(around(tmp_path, model, {}, vaccines=no_doses(), **keys))
    dead = {
        k: 1 - (k * np.exp(-0.02 * 84) - 0.02 * np.exp(-k * 84)) / (k - 0.02) for k in (0.01, 0.1)
    }
    assert found.deaths == pytest.approx(
        {"N": 1000 * sum(dead.values()), "S": 50 * sum(dead.values())}
    )
    assert found.objective == pytest.approx(1050 * dead[0.1])


def test_every_curated_model_with_reactions_runs_as_in_libroadrunner(shared_data, tmp_path):
    for number in ("0715", "0726", "0851", "0955", "0957", "0969", "1045"):
        file = shared_data / "biomodels" / f"BIOMD000000{number}.xml"
        scenario = load_scenario(
            pipeline.init(file, tmp_path), {"vaccines.vaccine.infection_protection": 0, "days": 56}
        )
        own, ours = scenario.sbml, simulate(scenario).course.isel(time=-1)
        theirs = simulate_sbml(file, until=56, points=2, engine="roadrunner").iloc[-1]
        for id in own.people:
            people = float(ours.sel(stage=id).sum()) / own.people_per_unit[0]
            assert people == pytest.approx(theirs[id], rel=1e-4, abs=1e-9), (number, id)
