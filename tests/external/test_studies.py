"""Every question that is asked of our own model, asked of someone's SBML."""

import zipfile

import pytest

import pipeline
from pipeline import ComputationError, InputError, load_scenario, simulate
from pipeline.network import Event, symbol
from tests.external.models import SIR_ROLES, around, sir

TWO = {"A": {}, "B": {"set": {"I": 5, "mu": 0.02}}}


@pytest.mark.parametrize(("constraint", "best"), [("pareto", 1197.80), ("none", 1036.86)])
def test_the_best_malaria_plans(constraint, best):
    found = pipeline.optimize("malaria", constraint=constraint, jobs=1)
    assert found.total_deaths < best * 1.002
    assert constraint == "none" or found.deaths["Upland"] <= found.baseline.deaths["Upland"] + 1e-6


def test_a_measure_of_its_own_as_objective_and_limit(tmp_path):
    roles = SIR_ROLES | {"measures": {"beds": ["I"], "cured": ["recovery"]}}
    scenario = load_scenario(around(tmp_path, sir(), roles, regions=TWO, objective="cured"))
    free = pipeline.optimize(scenario, constraint="none", starts=1, jobs=1)
    assert free.objective == pytest.approx(sum(free.entered["R"].values()))
    most = (free.peak["beds"]["A"] + free.baseline.peak["beds"]["A"]) / 2
    assert most < free.peak["beds"]["A"]
    limit = {"limits.occupancy.beds.A": most}
    held = pipeline.optimize(scenario, constraint="none", starts=1, jobs=1, overrides=limit)
    assert held.peak["I"]["A"] <= most and held.objective > free.objective


def test_draws_and_sweeps_reach_the_model(tmp_path):
    scenario = load_scenario(around(tmp_path, sir(), regions=TWO))
    ends = [simulate(scenario, overrides={"sbml.set.beta": b}).total_deaths for b in (0.25, 0.35)]
    uncertain = {"uncertainty.sbml.set.beta": {"uniform": [0.25, 0.35]}}
    drawn = simulate(scenario, overrides=uncertain, jobs=1).uncertainty.total_deaths
    assert [drawn.min(), drawn.max()] == pytest.approx(ends, rel=2e-3)
    swept = pipeline.sweep(scenario, "regions.*.set.beta", [0.25, 0.35], starts=1, jobs=1)
    assert [point.baseline.total_deaths for point in swept.points] == pytest.approx(ends)


def test_stochastic_runs_agree_with_the_ode_or_are_refused(tmp_path):
    model = sir()
    scenario = load_scenario(around(tmp_path, model, programme={"uptake": 0.7}))
    runs = simulate(scenario, method="tau", samples=200, jobs=1)
    assert abs(runs.total_deaths - simulate(scenario).total_deaths) < 4 * runs.total_deaths_sd / 14
    model.add_reaction("shed", {"I": 1}, {"I": 1, "D": 0.5}, mass_action=0.1)
    with pytest.raises(InputError, match="reaction shed has a fractional stoichiometry"):
        simulate(around(tmp_path, model), method="tau")


def test_an_archive_holds_the_plan_the_scenario_and_the_annotations(tmp_path):
    archive = pipeline.export("malaria", tmp_path / "malaria.omex")
    course = pipeline.simulate_sbml(archive, until=728, points=2, variables=["total_deaths"])
    assert course["total_deaths"].iloc[-1] == pytest.approx(1215.39, rel=1e-5)
    assert "doid:12365" in pipeline.read_network(archive).annotation.terms
    zipfile.ZipFile(archive).extractall(tmp_path / "unpacked")
    unpacked = simulate(tmp_path / "unpacked" / "scenario.toml")
    assert unpacked.total_deaths == pytest.approx(1215.39, rel=1e-5)


def test_a_result_that_libroadrunner_does_not_confirm_is_not_reported(tmp_path, monkeypatch):
    from pipeline.engines.simulator import Integrator
    from pipeline.model import confirmation

    stable_but_long = Integrator("kernel", 1.0, long_steps=True)
    monkeypatch.setattr(confirmation, "scoring_integrator", lambda *_: stable_but_long)
    with pytest.raises(ComputationError, match="libRoadRunner"):
        simulate(around(tmp_path, sir(beta=1.8, gamma=0.9)))


def test_what_the_kernel_cannot_run_is_planned_on_amici(tmp_path, caplog):
    model = sir()
    model.add_event(Event("alarm", symbol("I") > 1500, {"beta": symbol("beta") / 2}))
    scenario = load_scenario(around(tmp_path, model, regions=TWO))
    found = pipeline.optimize(scenario, constraint="none", starts=1, gradients=6, jobs=1)
    assert found.total_deaths < 0.99 * found.baseline.total_deaths
    simulate(scenario, engine="kernel")
    assert "the kernel cannot: event alarm has a trigger" in caplog.text


@pytest.mark.parametrize(
    ("number", "changes"),
    [("0969", {}), ("0851", {"sbml.time_unit_days": 7, "sbml.set.r": 0, "days": 168})],
)
def test_curated_models_are_planned(shared_data, tmp_path, number, changes):
    file = pipeline.init(shared_data / "biomodels" / f"BIOMD000000{number}.xml", tmp_path)
    found = pipeline.optimize(file, overrides=changes, constraint="none", starts=1, jobs=1)
    nothing = simulate(file, overrides=changes | {"vaccines.vaccine.supply_scale": 0})
    assert found.objective <= found.baseline.objective < 0.95 * nothing.objective
    assert len(found.deaths) == (4 if number == "0969" else 1)


def test_a_sweep_says_where_a_region_masks_its_key(caplog):
    short = {"days": 112}
    options = {"starts": 1, "gradients": 5, "engine": "kernel", "jobs": 1, "overrides": short}
    pipeline.sweep("malaria", "sbml.set.Baseline_dummy_variable", [0], **options)
    assert "is not varied in Lakeside" in caplog.text
