import copy
import dataclasses
import pickle
import re
import subprocess
import sys
import tomllib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import InputError
from pipeline.scenario.examples import bundled
from pipeline.scenario.load import load_scenario, scenario_toml

HUTH, EU27, TEMPLATE = map(load_scenario, ("huth", "eu27", "template"))


def assert_same(one, other):
    def values(scenario):
        unread = ("inputs", "document", "_assembled")
        return {
            key: value for key, value in dataclasses.asdict(scenario).items() if key not in unread
        }

    np.testing.assert_equal(values(one), values(other))


def test_the_thesis_scenario():
    assert (HUTH.regions, HUTH.ages, HUTH.periods) == (("A", "B"), ("all",), 10)
    assert HUTH.infectious.tolist() == [[[10, 0]], [[0, 10]]]
    assert HUTH.infection_protection.tolist() == [[0.94, 0.90], [0.70, 0.65]]
    assert HUTH.supply[0, 0] == 14 * 217352
    assert (HUTH.transmission_rate, HUTH.cross_border, HUTH.contacts.tolist()) == (
        0.3,
        2e-4,
        [[[1]]],
    )
    assert np.isinf(HUTH.capacity).all()


def test_the_eu_scenario(warned):
    eu = load_scenario("eu27")
    assert eu.supply.size * eu.population.size == 2160
    assert eu.infectious[0, 1].tolist() == [15602, 821]
    assert eu.transmission_rate == pytest.approx(0.3)
    assert np.abs(np.linalg.eigvals(eu.contacts[0])).max() == pytest.approx(1)
    assert eu.contacts[0, 0, 1] / eu.contacts[0, 1, 0] == pytest.approx(5.088 / 2.692)
    assert "illustration" in eu.note
    assert [path.name for path in eu.inputs] == ["eu27.toml", "regions.csv", "contacts.csv"]
    assert not warned()


def test_the_planners_limits_and_uncertainty():
    assert TEMPLATE.eligible.tolist() == [[True, True, True], [False, True, True]]
    assert TEMPLATE.floor.tolist() == [0.25] * 3
    assert TEMPLATE.capacity[:, 0].tolist() == [np.inf, np.inf, 4000]
    assert TEMPLATE.contact_level.tolist() == [[0.6, 0.6, 0.65, 0.7]] * 3
    assert TEMPLATE.uncertainty[0] == Uncertain("disease.r0", "uniform", (2.2, 2.8), (0, 100))


def test_a_short_last_period():
    assert load_scenario("huth", {"days": 130}).boundaries[-3:].tolist() == [112, 126, 130]


def test_values_by_region_from_tables(edited, file):
    file("period;region;capacity\n2;coast;5 000\n1;Coast;100\n", "capacity.csv")
    file("period,contact_level\n1,10%\n2,0.2\n3,0.3\n4,0.4\n", "level.csv")
    file("region,floor\nHills,0.5\n", "floor.csv")
    file(",Hills,North,Coast\nNorth,0.1,-,0.2\nCoast,0.3,0.4,\nHills,,0.5,0.6\n", "travel.csv")
    changes = {
        "limits.capacity": "capacity.csv",
        "limits.floor": "floor.csv",
        "disease.contact_level": "level.csv",
        "mixing.cross_border": "travel.csv",
        "ages.contacts": {"Hills": np.eye(3) * 2, "North": "contacts.csv", "Coast": 1},
    }
    scenario = load_scenario(edited("template"), changes)
    assert scenario.capacity[1].tolist() == [100, 5000, np.inf, np.inf]
    assert scenario.floor.tolist() == [0, 0, 0.5]
    assert scenario.contact_level.tolist() == [[0.1, 0.2, 0.3, 0.4]] * 3
    assert scenario.cross_border.tolist() == [[0, 0.2, 0.1], [0.4, 0, 0.3], [0.5, 0.6, 0]]
    assert np.allclose(scenario.contacts, [TEMPLATE.contacts[0], np.ones((3, 3)) / 3, np.eye(3)])
    assert_same(scenario, load_scenario(file(scenario_toml(scenario), "one.toml")))


OVERRIDES = [
    ("huth", "disease.r0", "2", lambda s: s.transmission_rate, 0.2),
    ("eu27", "disease.transmission_rate", np.float64(0.25), lambda s: s.transmission_rate, 0.25),
    ("eu27", "disease.recovery_rate", 0.2, lambda s: s.transmission_rate, 0.6),
    ("huth", "baseline", "oldest-first", lambda s: s.baseline, "oldest-first"),
    ("huth", "name", "2021", lambda s: s.name, "2021"),
    ("huth", "days", "28", lambda s: s.doses_per_day[0], [217352, 276703]),
    (
        "huth",
        "vaccines.mrna.death_protection.mutant",
        "0.5",
        lambda s: s.death_protection[0],
        [0.99, 0.5],
    ),
    ("huth", "vaccines.mrna.doses_per_day.2", 7, lambda s: s.doses_per_day[0, :2], [217352, 7]),
    ("huth", "vaccines.mrna.supply_scale", 0.5, lambda s: s.doses_per_day[:, 0], [108676, 96361]),
    ("huth", "regions.A.infectious.mutant", 3, lambda s: s.infectious[0, 0], [10, 3]),
    ("huth", "mixing.cross_border.A.B", 0.1, lambda s: s.cross_border[[0, 1], [1, 0]], [0.1, 2e-4]),
    ("huth", "disease.contact_level.2", 0.5, lambda s: s.contact_level[:, :2], [[1, 0.5]] * 2),
    (
        "huth",
        "disease.contact_level.B.2",
        0.5,
        lambda s: s.contact_level[:, :2],
        [[1, 1], [1, 0.5]],
    ),
    ("huth", "limits.capacity.B", "1e6", lambda s: s.capacity[:, 0], [np.inf, 1e6]),
    ("eu27", "disease.fatality.70+", 0.1, lambda s: s.fatality[2:], [0.0049, 0.1]),
    ("eu27", 'regions."Austria".susceptible.0-19', 5, lambda s: s.susceptible[0, :2], [5, 3233421]),
    ("eu27", "ages.contacts.1.2", 0, lambda s: s.contacts[0, 0, 1], 0),
    ("eu27", "vaccines.vector.eligible_ages", '["70+"]', lambda s: s.eligible.sum(axis=1), [4, 1]),
    (
        "huth",
        "uncertainty.disease.r0",
        "{uniform=[2,3]}",
        lambda s: s.uncertainty[0].key,
        "disease.r0",
    ),
]


@pytest.mark.parametrize(("name", "key", "value", "read", "expected"), OVERRIDES)
def test_overrides_on_a_file_and_on_a_loaded_scenario(name, key, value, read, expected):
    loaded = load_scenario(name)
    before = copy.deepcopy(loaded.document)
    changed = load_scenario(loaded, {key: value})
    got = read(changed)
    assert got == expected if isinstance(got, str) else np.allclose(got, expected)
    assert_same(changed, load_scenario(name, {key: value}))
    assert loaded.document == before


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("variants.mutnat.transmissibility", 1, 'Did you mean "mutant"?'),
        ("disease.recovery_rte", 1, 'Did you mean "recovery_rate"?'),
        ("vaccines.mrna.doses_per_day.0", 1, "periods count from 1 to 4"),
        ("disease.r0.x", 1, "disease.r0 is one number"),
        ("disease..r0", 1, "not a dotted key"),
        ("disease.r0", "2,5", "Did you mean 2.5"),
        ("disease.r0", "nan", "finite"),
        ("disease.r0", "true", "is true; it must be one number"),
        ("disease.recovery_rate", 0, "must be above 0"),
        ("disease.fatality", [0.1, 0.2], "needs 3, one for each age"),
        ("vaccines.mrna.infection_protection", {"wild": 0.5}, "no value for variant mutant"),
        ("vaccines.mrna.eligible_ages", [], "name at least one"),
        ("vaccines.mrna.eligible_ages", ["65"], 'Did you mean "65+"?'),
        ("mixing.cross_border", [[0, 2, 0]] * 3, "cross_border.1.2 is 2"),
        ("mixing.cross_border", [0, 0, 0], "list of rows"),
        ("ages.contacts", np.triu(np.ones((3, 3)), 1), "spectral radius 0"),
        ("objective", "weighted-deaths", "needs ages.weights"),
        ("objective", "death", 'Did you mean "deaths"?'),
        ("regions.Hills", {"susceptible": [1, 0, 1]}, "Hills has no people aged 20-64"),
        ("limits.floor", {"Hils": 0.5}, 'Did you mean "Hills"?'),
        ("period_days", 0.01, "19,600 periods; the limit is 1,000"),
        ("days", 10**400, "finite"),
        ("uncertainty.days", {"uniform": [1, 2]}, "time grid"),
        ("uncertainty.disease.r00", {"uniform": [1, 2]}, 'Did you mean "disease.r0"?'),
        ("uncertainty.disease.fatality", {"uniform": [0, 1]}, "as in disease.fatality.1"),
        ("uncertainty.disease.fatality.65+", {"uniform": [0, 2]}, "between 0 and 1"),
        ("uncertainty.disease.latent_days", {"uniform": [0, 2]}, "must be above 0"),
        ("uncertainty.disease.transmission_rate", {"uniform": [1, 2]}, "same value as"),
        ("uncertainty.disease.r0", {"uniform": [3, 2]}, "Did you mean [2, 3]?"),
        ("uncertainty.disease.r0", {"normal": [3, -1]}, "standard deviation is -1"),
        ("uncertainty.disease.r0", {"gamma": [3, 1]}, "not one of uniform, normal"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_values_are_named(refusal, key, value, cause):
    for source in ("template", TEMPLATE):
        assert cause in refusal(load_scenario, source, {key: value})


def test_an_uncertain_entry_of_one_mixing_number_makes_it_a_matrix():
    changes = {"uncertainty": {"mixing": {"cross_border": {"A": {"B": {"uniform": [0, 0.1]}}}}}}
    scenario = load_scenario(HUTH, changes)
    sample = load_scenario(scenario, {scenario.uncertainty[0].key: 0.05})
    assert scenario.cross_border.shape == sample.cross_border.shape == (2, 2)


def test_a_loaded_scenario_needs_no_files_and_warns_no_more(edited, warned, refusal, tmp_path):
    scenario = load_scenario(edited("template", "# weights", "weights"))
    for path in tmp_path.iterdir():
        path.unlink()
    assert load_scenario(scenario) is scenario
    changed = load_scenario(pickle.loads(pickle.dumps(scenario)), {"objective": "weighted-deaths"})
    assert changed.age_weights.tolist() == [72, 40, 11]
    assert load_scenario(scenario, {"disease.r0": 2}).age_weights.tolist() == [1, 1, 1]
    assert warned().count("ages.weights has no effect") == 1
    assert "table file" in refusal(load_scenario, scenario, {"regions": "regions.csv"})


def test_all_problems_at_once_in_all_files(edited, refusal, tmp_path):
    path = edited(
        "eu27", "wild = 0.94", "wild = 94", "recovery_rate", "recovry_rate", "[0, 0, ", "["
    )
    for name, old, new in (
        ("regions.csv", "Austria,70+", "Austria,7O+"),
        ("contacts.csv", "9.117", "?"),
    ):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    assert refusal(load_scenario, path).split("\n  ") == [
        f"{path} has 5 problems:",
        'regions.csv, row 5: age "7O+" is not one of 0-19, 20-49, 50-69, 70+. Did you mean "70+"?',
        'contacts.csv, row 3: column "20-49" is "?"; it must be a number.',
        'disease.recovry_rate is not a known key. Did you mean "recovery_rate"?',
        "vaccines.mrna.infection_protection.wild is 94; it must be between 0 and 1. "
        "Did you mean 0.94?",
        "vaccines.vector.doses_per_day has 8 entries; it needs 10, one for each period "
        "(days / period_days).",
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 3", "format = 4", "reads format 3"),
        ("format = 3", 'model = "reach"', "vaxalloc reach"),
        ("recovery_rate", "r0 = 3\nrecovery_rate", "has both"),
        ("fatality = 0.025", "fatality = 2.5%", "as a fraction"),
        ("fatality = 0.025", "fatality = 0,025", "Write numbers as 0.5"),
        ("[regions.A]", "[regions.Île]", "names in quotation marks"),
        ("[regions.A]", '[regions."A\\u0007"]', "control character"),
        ("[regions.A]", "[regions.B]", "Give each key once"),
        ("days = 140", "x = " + "[" * 5000, "nested deeper"),
        ("days = 140", "x = " + "[" * 20 + "]" * 20, "nested deeper"),
        ("days = 140", "x" + ".x" * 100_000 + " = 1", "nested deeper"),
        (
            "[mixing]",
            "".join(f"[regions.r{n}]\n" for n in range(4000)) + "[mixing]",
            "4,002 regions",
        ),
        ("[217352", "[" + "1," * 500_000 + "1", "500,000 values"),
        ("[mixing]", "[regions.r]\n" * 60_000, "50,000 keys"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files(edited, refusal, old, new, cause):
    assert cause in refusal(load_scenario, edited("huth", old, new))


def test_too_many_shares_or_species(refusal):
    vaccines = {f"vaccines.v{number}": {} for number in range(18)}
    assert "604,800 shares" in refusal(load_scenario, EU27, vaccines | {"period_days": 0.5})
    variants = {f"variants.v{number}": {} for number in range(18)}
    ages = {"ages.groups": [str(age) for age in range(20)]}
    assert "691,740 species" in refusal(load_scenario, EU27, vaccines | variants | ages)


def test_a_missing_file_gets_a_suggestion(refusal, tmp_path):
    assert 'Did you mean "eu27"?' in refusal(load_scenario, "eu28")
    assert "is a folder" in refusal(load_scenario, tmp_path)
    assert "regions: Cannot read" in refusal(load_scenario, "huth", {"regions": "absent.csv"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_saved_on_windows(file, encoding):
    text = bundled()["huth"].read_text("utf-8").replace("regions.A", 'regions."Österreich"')
    path = file(text.replace("\n", "\r\n"), "a.toml", encoding)
    assert load_scenario(path).regions == ("Österreich", "B")


def test_one_toml_holds_it_all_and_keeps_names(file):
    names = ("NA", "Île de France", "<b>&amp;", "=cmd|' /C calc'!A0", 'St. "X"', "[\\")
    cells = (name.replace('"', '""') for name in names)
    rows = "".join(f'"{cell}",100,1,0\n' for cell in cells)
    table = file("region,susceptible,infectious_wild,infectious_mutant\n" + rows)
    odd = load_scenario("huth", {"regions": table, "regions.'St. \"X\"'.recovered": 5})
    assert (odd.regions, odd.recovered[4, 0]) == (names, 5)
    for scenario in (odd, EU27, TEMPLATE):
        text = scenario_toml(scenario)
        again = load_scenario(file(text, "again.toml"))
        assert_same(scenario, again)
        assert scenario_toml(again) == text


def test_every_option_in_the_template_works_when_switched_on(edited, file):
    path = edited("template", '"deaths" ', '"weighted-deaths" ')
    text = re.sub(r"(?m)^# (\w+ = |\[supply\])", r"\1", path.read_text())
    path.write_text(re.sub(r"(?m)^(doses_per_day|countries).*", "", text))
    file("age,population\n" + "".join(f"{age},1\n" for age in range(90)), "population.csv")
    file("1,1,1,1,1\n" * 5, "contacts.csv")
    rows = "".join(f"2021-01-04,{name},49\n" for name in ("COM", "MOD", "AZ", "JANSS"))
    file("date,vaccine,doses\n" + rows, "deliveries.csv")
    scenario = load_scenario(path)
    assert scenario.doses_per_day.tolist() == [[2, 0, 0, 0]] * 2
    assert np.allclose(scenario.contacts, [[0.4, 0.4, 0.2]] * 3)


def _paths(node, above=()):
    items = node.items() if isinstance(node, dict) else ()
    return [path for k, v in items for path in [(*above, k), *_paths(v, (*above, k))]]


KEYS = [".".join(path) for path in _paths(tomllib.loads(bundled()["template"].read_text()))]
KEYS += ["supply", "supply.deliveries", "ages.population", "ages.contact_bands", "regions.North"]
KEYS += ["regions.North.infectious", "limits.capacity.North.2", "ages.contacts.North", "format"]
WORDS = st.sampled_from(["", "North", "wild", "65+", "1", "regions.csv", "uniform", "deliveries"])
JUNK = st.recursive(
    st.floats() | st.integers(-1, 3) | st.booleans() | WORDS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=150)
@given(st.dictionaries(st.sampled_from(KEYS), JUNK, min_size=1, max_size=3))
def test_any_values_give_a_sound_scenario_or_an_input_error(changes):
    for source in ("template", TEMPLATE):
        with suppress(InputError):
            scenario = load_scenario(source, changes)
            for field in dataclasses.fields(scenario):
                if isinstance(value := getattr(scenario, field.name), np.ndarray | float):
                    assert np.all(value >= 0), field.name


def test_loading_needs_no_heavy_library():
    code = (
        "import sys; from pipeline.scenario.load import load_scenario; load_scenario('eu27');"
        "print({'pandas', 'openpyxl', 'charset_normalizer', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_period_saved_with_a_decimal_point_is_that_period(file):
    path = file("region,period,capacity\nA,1.0,5e6\nA,2.00,6e6\n", "capacity.csv")
    scenario = load_scenario("huth", {"limits.capacity": str(path)})
    assert scenario.capacity[0, :3].tolist() == [5e6, 6e6, np.inf]
