import json
import subprocess
import sys
import time
import zipfile

import numpy as np
import pytest
from lxml import etree

from pipeline.engines.kernel.ode import KernelEngine
from pipeline.papers.catalogue import published_models
from pipeline.plans.table import allocation_table
from pipeline.runtime.errors import InputError
from pipeline.sbml.read.to_network import read_network
from pipeline.scenario.examples import bundled
from pipeline.scenario.load import load_scenario
from pipeline.studies.check import check
from pipeline.studies.export import export
from pipeline.studies.network import build_network
from pipeline.studies.plans import write_allocation
from tests.reference.random_scenarios import EVERYTHING, random_document
from tests.sbml.written import complaints, in_copasi, in_roadrunner, our_amounts, random_plan

LARGE = ("eu27", "eu27-2021")
OTHER_MODELS = ["kim", *published_models()]
# libSEDML carries its own libSBML, whose Python types would clash with ours in one process.
SEDML_COMPLAINTS = """
import sys, libsedml
for path in sys.argv[1:]:
    document = libsedml.readSedMLFromFile(path)
    print(document.getNumErrors(), document.getNumTasks(), document.getErrorLog().toString())
"""


@pytest.fixture(scope="module")
def huth():
    return load_scenario("huth")


def unpacked(archive):
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(archive.with_suffix(""))
    return archive.with_suffix("")


def run_experiment(folder):
    """Each report of the archive's master file, by following only what the files say."""
    (location,) = etree.parse(folder / "manifest.xml").xpath("*[@master='true']/@location")
    sedml = etree.parse(folder / location).getroot()
    path = folder / sedml.find(".//{*}model").get("source")
    model, names, ids = etree.parse(path), {"sbml": sedml.nsmap["sbml"]}, {}
    for generator in sedml.iter("{*}dataGenerator"):
        (variable,) = generator.iter("{*}variable")
        assert generator.find(".//{*}ci").text == variable.get("id")
        if variable.get("symbol") == "urn:sedml:symbol:time":
            ids[generator.get("id")] = "time"
        else:
            (target,) = model.xpath(variable.get("target"), namespaces=names)
            ids[generator.get("id")] = target.get("id")
    assert {curve.get("yDataReference") for curve in sedml.iter("{*}curve")} <= ids.keys()
    course = sedml.find(".//{*}uniformTimeCourse")
    span = float(course.get("outputEndTime")), int(course.get("numberOfPoints"))
    settings = {each.get("kisaoID"): each.get("value") for each in course.iter("{*}*")}
    tolerances = float(settings["KISAO:0000209"]), float(settings["KISAO:0000211"])
    values = in_roadrunner(path.read_text(encoding="utf-8"), ids.values(), *span, *tolerances)
    columns = dict(zip(ids, values.T, strict=True))
    return {
        report.get("id"): {
            data.get("label"): columns[data.get("dataReference")]
            for data in report.iter("{*}dataSet")
        }
        for report in sedml.iter("{*}report")
    }


@pytest.mark.parametrize("form", ["aggregated", "pairwise"])
def test_the_experiment_gives_the_reference_deaths_in_roadrunner(tmp_path, form):
    reports = run_experiment(unpacked(export("huth", tmp_path / "huth.omex", form=form)))
    deaths = {label: column[-1] for label, column in reports["deaths"].items()}
    expected = {"time": 140, "deaths_A": 874_873, "deaths_B": 1_362_440, "total_deaths": 2_237_313}
    assert deaths == pytest.approx(expected, rel=1e-5)
    assert len(reports["trajectories"]) == 1 + 42
    assert np.array_equal(reports["trajectories"]["time"], np.arange(141))


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_the_other_models_experiments_give_our_trajectories(tmp_path, name):
    archive = export(name, tmp_path / "model.omex")
    columns = run_experiment(unpacked(archive))["trajectories"]
    network = read_network(archive)
    ours = our_amounts(network, columns["time"])
    theirs = np.column_stack([columns[id] for id in network.species])
    assert (np.abs(theirs - ours) <= 1e-4 * np.ptp(ours, axis=0) + 1e-6).all()
    if name.startswith("duijzer"):
        infected = sum(column for id, column in columns.items() if id.startswith("infected"))
        assert infected[-1] < 1e-4 * infected.max()


def test_archives_are_valid_for_libsbml_and_libsedml(tmp_path):
    # libSBML is too slow for the EU models. A small one with every feature stands for those.
    small = EVERYTHING - {"steps", "vaccines", "variants"}
    sources = {name: name for name in [*bundled(), *published_models()] if name not in LARGE}
    sources["programme"] = random_document(0, small)
    names = list(sources)
    folders = [unpacked(export(sources[name], tmp_path / f"{name}.omex")) for name in names]
    for name, folder in zip(names, folders, strict=True):
        listed = etree.parse(folder / "manifest.xml").xpath("*/@location")
        assert sorted(listed) == sorted([".", *(f"./{file.name}" for file in folder.iterdir())])
        sbml = (folder / "model.xml").read_text(encoding="utf-8")
        # The units of a model that came in as SBML are not kept, as docs/export.md says.
        assert complaints(sbml, units=name != "malaria") == [], name
    files = [folder / "experiment.sedml" for folder in folders]
    said = subprocess.check_output([sys.executable, "-c", SEDML_COMPLAINTS, *files], text=True)
    assert said.split() == ["0", "1"] * len(names)


@pytest.mark.parametrize(
    ("channel", "form"), [("step", "aggregated"), ("spline", "aggregated"), ("step", "pairwise")]
)
def test_a_plan_reads_back_and_runs_in_copasi(tmp_path, huth, channel, form):
    plan = random_plan(huth, channel)
    network = build_network(huth, plan, form)
    path = export(huth, tmp_path / "plan.xml", allocation=plan, form=form)
    back = read_network(path)
    assert list(back.species) == list(network.species)
    assert (back.stoichiometry() != network.stoichiometry()).nnz == 0
    times = np.linspace(0, 140, 8)
    ours, again = (KernelEngine(each, step=0.05).run(times).outputs[0] for each in (network, back))
    np.testing.assert_allclose(again, ours, rtol=1e-10, atol=1e-6)
    theirs = in_copasi(path.read_text(encoding="utf-8"), network.species, 140, 7)
    assert (np.abs(theirs - ours) <= 1e-4 * np.ptp(ours, axis=0)).all()


@pytest.mark.parametrize("channel", ["step", "spline"])
def test_an_archives_own_inputs_give_the_same_bytes_later(tmp_path, huth, channel, monkeypatch):
    overrides = {"disease.fatality": 0.01, "name": "Côte <d'Ivoire>"}
    table = allocation_table(huth, random_plan(huth, channel))
    first = export("huth", tmp_path / "first.omex", allocation=table, overrides=overrides)
    folder = unpacked(first)
    assert read_network(first).parameters["fatality"].value == 0.01
    monkeypatch.setattr(time, "time", lambda: 2e9)
    second = export(
        folder / "scenario.toml", tmp_path / "second.omex", allocation=folder / "allocation.csv"
    )
    assert second.read_bytes() == first.read_bytes()


def test_a_reach_archive_holds_its_scenario(tmp_path):
    first = export("kim", tmp_path / "first.omex", overrides={"plan.high_share": "0.2"})
    assert read_network(first).parameters["high_share"].value == 0.2
    second = export(unpacked(first) / "scenario.toml", tmp_path / "second.omex")
    assert second.read_bytes() == first.read_bytes()


def test_the_command(cli, tmp_path):
    target = tmp_path / "new folder" / "SIR.XML"
    done = cli("export", "duijzer2018_sir", "-o", target, "--set", "transmission=2", "--json")
    assert (done.status, json.loads(done.out)) == (0, {"file": str(target)})
    assert read_network(target).parameters["transmission"].value == 2


@pytest.mark.parametrize(
    ("words", "file", "message"),
    [
        (["huth"], "model.zip", "must end in .xml"),
        (["duijzer2018_sri"], "model.xml", "Did you mean"),
        (["missing.toml"], "model.xml", "neither a file nor"),
        (["eu27", "--form", "pairwise"], "model.xml", "use the aggregated form"),
        (["kim", "--form", "pairwise"], "model.xml", "only one form"),
        (["kim", "--allocation", "plan.csv"], "model.xml", "plan.high_share"),
        (["huth", "--allocation", "missing.csv"], "model.xml", "missing.csv"),
        (["duijzer2018_sir", "--set", "size=nan"], "model.xml", "not a finite number"),
        (["duijzer2018_sir", "--set", "beta=1"], "model.xml", "no parameter or species beta"),
    ],
)
def test_bad_input_is_refused_and_leaves_the_output_alone(cli, tmp_path, words, file, message):
    (target := tmp_path / file).write_text("earlier work")
    done = cli("export", *words, "-o", target)
    assert (done.status, done.out) == (2, "") and message in done.err
    assert target.read_text() == "earlier work"


def test_a_plan_for_another_scenario_is_refused(tmp_path, huth):
    with pytest.raises(InputError, match="plan"):
        export("eu27", tmp_path / "model.xml", allocation=random_plan(huth, "step"))


def test_inputs_are_never_overwritten(tmp_path, huth):
    plan = write_allocation(huth, random_plan(huth, "step"), tmp_path / "plan.csv")
    (scenario := tmp_path / "my.toml").write_bytes(bundled()["huth"].read_bytes())
    for source in (plan, scenario):
        (link := source.with_suffix(".xml")).hardlink_to(source)
        with pytest.raises(InputError, match="is an input"):
            export(scenario, link, allocation=plan)


def test_an_archive_names_no_file_outside_itself(tmp_path):
    (tmp_path / "reports.csv").write_text("day,region,deaths\n6,A,1\n6,B,1\n13,A,2\n13,B,2\n")
    draws = {"disease.r0": [2.1, 10 / 3], "disease.contact_level.A": [0.5, 1.0]}
    changes = {"fit.data": tmp_path / "reports.csv", "uncertainty": {"draws": draws}}
    first = export("huth", tmp_path / "first.omex", overrides=changes)
    (tmp_path / "reports.csv").unlink()
    with zipfile.ZipFile(first) as archive:
        archive.extractall(tmp_path / "opened")
    opened = tmp_path / "opened" / "scenario.toml"
    assert check(opened).kind == "epidemic"
    assert load_scenario(opened).document["uncertainty"]["draws"] == draws
    assert export(opened, tmp_path / "again.omex").read_bytes() == first.read_bytes()
