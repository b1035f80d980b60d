"""Every number of a scenario can be changed by --set and drawn by [uncertainty]."""

import copy
import json
from functools import reduce
from operator import getitem

import pytest
import tomli_w

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.draws import draws_of
from pipeline.model.model import Model
from pipeline.model.steps import scoring_integrator
from pipeline.runtime.keys import split_key
from pipeline.scenario.schema import QUANTITIES, find_quantity
from tests.reference.agreement import assert_same_epidemic, close
from tests.reference.integration import integrate
from tests.reference.random_scenarios import EVERYTHING, allocation, random_document, random_doses

COMMON = EVERYTHING - {"vaccines", "steps", "contacts_by_region"}
DOCUMENTS = {
    "stages": random_document(1, COMMON - {"transmission_rate"}),
    "preset": random_document(2, COMMON - {"stages"}),
}
# The time grid, limits and weights are no part of the epidemic. Supply is tried on its own.
ELSEWHERE = {"days", "period_days", "limits", "weights", "doses_per_day", "supply_scale"}
# Keys of fitting, which the independent integration does not have.
FITTED = {"seeds": 1.5, "past_growth": 0.1}
# Nor has it those of yearly programmes. These are other values for a short `winters`.
YEARLY = {
    "risks.share.high": 0.3,
    "risks.contact_level.carers": 2.0,
    "demography.births_per_day.North": 600.0,
    "demography.mortality": 0.1,
    "disease.season.amplitude": 0.1,
    "disease.season.peak_day": 60.0,
    "economics.per_qaly": 30_000.0,
    "economics.discount": 0.2,
    'economics.cost."entered.I"': 100.0,
    'economics.qalys."entered.I"': 0.1,
    "vaccines.standard.price": 16.0,
    "vaccines.standard.fee": 20.0,
}
# These change what can be given, as tests/plans/test_stock.py shows. DALYs are read as QALYs are.
OF_STOCK = {"wastage", "shelf_life_days", "expires", "dalys"}


def numbers(node, path=()):
    if isinstance(node, dict | list):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers(item, (*path, key))
    elif isinstance(node, float):
        yield path


def parts(path):
    return tuple(str(part + 1) if isinstance(part, int) else part for part in path)


def dotted(path):
    return ".".join(parts(path))


def one_of_each(document):
    """For each key, the path of one of its numbers that matters."""
    paths = [path for path in numbers(document) if "doses_per_day" not in path]
    paths = [p for p in paths if not (p[1] == "cross_border" and p[2] == p[3])]
    return list({parts(path)[: find_quantity(parts(path))[1]]: path for path in paths}.values())


def edited(document, paths):
    """The document with those numbers a fifth lower, and the new values by dotted key."""
    document = copy.deepcopy(document)
    for path in paths:
        reduce(getitem, path[:-1], document)[path[-1]] *= 0.8
    return document, {dotted(path): reduce(getitem, path, document) for path in paths}


def test_no_key_is_left_out():
    tried = {part for each in DOCUMENTS.values() for path in one_of_each(each) for part in path}
    known = (key for key in QUANTITIES if not ELSEWHERE & {key[0], key[-1]} or key[0] == "stages")
    tried |= {part for key in YEARLY for part in split_key(key)}
    assert {part for key in known for part in key} - tried == {"*", *FITTED, *OF_STOCK}


def test_a_draw_of_each_yearly_key_is_the_scenario_with_that_value():
    short = {"days": 392}  # Discounting begins in the second year.
    short |= {f"vaccines.{name}.doses_per_day": 3000 for name in ("standard", "high-dose")}
    scenario = pipeline.load_scenario("winters", short)
    plan = pipeline.Plan.in_doses(0.2 * pipeline.baseline_plan(scenario).doses)

    def net_costs(scenario, changes):
        spec = compile_scenario(scenario)
        model = Model(spec, "step", Integrator("kernel", 0.25, True), draws_of(spec, changes))
        return model.run(plan, ["net-cost"])["net-cost"].sum(axis=(1, 2))

    changes = [{key: value} for key, value in YEARLY.items()]
    nominal, *drawn = net_costs(scenario, [{}, *changes])
    for change, found in zip(changes, drawn, strict=True):
        (alone,) = net_costs(pipeline.load_scenario(scenario, change), [{}])
        assert found == pytest.approx(alone, rel=1e-7), change
        assert found != pytest.approx(nominal, rel=1e-6), change


@pytest.mark.parametrize("name", DOCUMENTS)
def test_set_changes_every_key(name, cli, tmp_path):
    document = DOCUMENTS[name]
    changed, settings = edited(document, one_of_each(document))
    first = random_doses(changed, 0)
    (tmp_path / "s.toml").write_text(tomli_w.dumps(document), "utf-8")
    allocation(changed, first).to_csv(tmp_path / "plan.csv", index=False)
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    flags += ["--allocation", tmp_path / "plan.csv", "--engine", "kernel", "--json"]
    run = cli("simulate", tmp_path / "s.toml", *flags)
    assert run.status == 0, run.err
    outcome = type("Printed", (), json.loads(run.out))
    assert_same_epidemic(outcome, integrate(changed, first, tolerance=1e-7))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_draw_of_each_key_is_the_scenario_with_that_value(name):
    document = DOCUMENTS[name] | {"disease": DOCUMENTS[name]["disease"] | FITTED}
    scenario = pipeline.load_scenario(document)
    plan = pipeline.read_allocation(scenario, allocation(document, random_doses(document, 0)))

    def counts(scenario, changes):
        model = Model(
            compile_scenario(scenario),
            "step",
            scoring_integrator(compile_scenario(scenario), "kernel"),
            draws_of(compile_scenario(scenario), changes),
        )
        run = model.run(plan, ["deaths", "infections"])
        return [
            [*a.ravel(), *b.ravel()] for a, b in zip(run["deaths"], run["infections"], strict=True)
        ]

    cases = [edited(document, [path]) for path in one_of_each(document)]
    nominal, *drawn = counts(scenario, [{}, *(setting for _, setting in cases)])
    for (changed, setting), found in zip(cases, drawn, strict=True):
        assert found == pytest.approx(counts(pipeline.load_scenario(changed), [{}])[0], rel=1e-5), (
            setting
        )
        assert found != pytest.approx(nominal, rel=1e-9), setting


@pytest.mark.parametrize("name", DOCUMENTS)
def test_uncertainty_draws_every_key(name, monkeypatch):
    monkeypatch.setattr("pipeline.studies.uncertainty._SCRAMBLES", 2)
    document = DOCUMENTS[name]
    changed, settings = edited(document, one_of_each(document))
    settings["vaccines.x.supply_scale"] = 0.7
    certain = {key: {"normal": [value, 0]} for key, value in settings.items()}
    first = random_doses(document, 0)
    result = pipeline.simulate(
        document | {"uncertainty": certain}, allocation(document, first), engine="kernel", jobs=1
    )
    # A plan in doses shrinks with the supply.
    deaths = integrate(changed, 0.7 * first, tolerance=1e-7).deaths.sum(axis=1)
    assert list(result.uncertainty.expected_deaths.values()) == close(deaths, rel=1e-3)
