"""`load_result` gives back what `save` wrote."""

import dataclasses
import datetime
import hashlib
import io
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pipeline
from pipeline.results.manifest import FIELDS_FILE
from pipeline.results.packing import Packer, Unpacker
from pipeline.runtime.draft import MANIFEST
from tests.fitting import town
from tests.manual.effort import skip_rendering
from tests.report import made_up

STORED, SECOND = (Path(__file__).parents[1] / "release" / n / "stored" for n in "12")
QUICK = {"engine": "kernel", "jobs": 1}
SHORT = {"overrides": {"days": 56}, **QUICK}


def assert_same(got, wanted):
    """Field by field, in type as in value."""
    if isinstance(wanted, pd.DataFrame):
        pd.testing.assert_frame_equal(got, wanted, check_exact=True, check_index_type=True)
    elif isinstance(wanted, pd.Series):
        pd.testing.assert_series_equal(got, wanted, check_exact=True)
    elif isinstance(wanted, xr.DataArray | xr.Dataset):
        xr.testing.assert_identical(got, wanted)
    elif isinstance(wanted, np.ndarray):
        np.testing.assert_array_equal(got, wanted, strict=True)
    elif isinstance(wanted, Path):
        assert got.resolve() == wanted.resolve()
    elif dataclasses.is_dataclass(wanted):
        assert type(got) is type(wanted)
        for field in dataclasses.fields(wanted):
            assert_same(getattr(got, field.name), getattr(wanted, field.name))
    elif isinstance(wanted, dict):
        assert_same(list(got.items()), list(wanted.items()))
    elif isinstance(wanted, list | tuple):
        assert type(got) is type(wanted)
        for pair in zip(got, wanted, strict=True):
            assert_same(*pair)
    else:
        assert got is wanted or got == wanted or (got != got and wanted != wanted)


def fit(folder):
    town.reports().to_csv(folder / "reports.csv", index=False)
    scenario = town.TOWNS | {"fit": {"estimate": ["seeds"], "series": {"deaths": "deaths"}}}
    return pipeline.fit(scenario, folder / "reports.csv", holdout=2, starts=1, samples=4, **QUICK)


def frontier(folder):
    deaths = {"baseline": [9, 9], "step_none": [2, 10], "step_pareto": [5, 8]}
    return made_up.frontier_of(made_up.findings_of(made_up.scenario_of(folder), **deaths))


def backtest(folder):
    ways = ("baseline", "nominal", "robust", "replanned", "foresight")
    deaths = {way: np.arange(4.0).reshape(2, 2) + 9 - at for at, way in enumerate(ways)}
    truths = pd.DataFrame({"disease.r0": [1.5, 2]})
    scenario = made_up.scenario_of(folder)
    return pipeline.BacktestResult(scenario, 10, "none", 30, ("deaths",), truths, deaths)


def reach(_):
    return pipeline.reach(overrides={"grid.reach_step": 0.2, "grid.splits": 3})


STUDIES = {
    "simulate": lambda _: pipeline.simulate(STORED / "template.toml", **SHORT),
    "own model": lambda _: pipeline.simulate("malaria", **QUICK),
    "stochastic": lambda _: pipeline.simulate("huth", method="tau", samples=2, **SHORT),
    "optimize": lambda _: pipeline.optimize("huth", channel="spline", starts=1, **SHORT),
    "compare": lambda _: pipeline.compare("campaign", overrides={"uncertainty": {}}, **QUICK),
    "sweep": lambda at: made_up.sweep_of(made_up.scenario_of(at), "limits.capacity", [1, np.inf]),
    "frontier": frontier,
    "backtest": backtest,
    "fit": fit,
    "forecast": lambda at: pipeline.forecast(fit(at).scenario, jobs=1),
    "stockpile": lambda _: pipeline.stockpile(STORED / "populations.csv", 900, sweep=2),
    "coverage": lambda _: pipeline.coverage(
        STORED / "groups.csv", contacts=STORED / "contacts.csv", r0=1.5
    ),
    "reach": reach,
    "sensitivity": lambda at: pipeline.reach_sensitivity(reach(at), {"days": [100]}),
    "petab": lambda _: pipeline.fit_petab(SECOND / "petab" / "problem.yaml", starts=0),
    "sbml": lambda _: pipeline.optimize_sbml(
        STORED / "sir.xml", until=5, vary={"gamma": (0.1, 0.3)}, minimize="I", starts=1, **QUICK
    ),
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_kind_of_result_comes_back_the_same(study, tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    result = STUDIES[study](tmp_path)
    written = result.save(tmp_path / "first")
    loaded = pipeline.load_result(tmp_path / "first")
    assert_same(loaded, result)
    assert (str(loaded), loaded.figures) == (str(result), result.figures)
    assert json.dumps(loaded.to_json()) == json.dumps(result.to_json())
    for first, second in zip(written, loaded.save(tmp_path / "second"), strict=True):
        assert first.suffix in (".xlsx", ".h5") or first.read_bytes() == second.read_bytes()


def test_a_build_loads_and_knows_its_inputs(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.workflow.publish.write_figures", lambda *_: {})
    source, options = pipeline.init("huth", tmp_path), {"starts": 1, "samples": 0, "quick": True}
    built = pipeline.run_build(source, tmp_path, overrides={"days": 28}, **options, **QUICK)
    assert_same(pipeline.load_result(tmp_path), built)
    source.unlink()
    assert pipeline.changed_inputs(tmp_path) == [source]
    for name in (MANIFEST, FIELDS_FILE):
        (tmp_path / "results" / name).unlink()
    assert pipeline.load_result(tmp_path).summary == json.loads(json.dumps(built.summary))


AWKWARD = pd.DataFrame(
    {
        "text": ["NA", None, "\ud800"],
        0: pd.array([1, None, 3], "Int64"),
        "mixed": [datetime.date(2030, 1, 1), (1, 2), pd.NA],
        "when": pd.to_datetime(["2030-01-01", None, "2030-01-03"]),
        "kind": pd.Categorical(["b", "a", None], ["b", "a"], ordered=True),
        "names": pd.Series(["a", "b", "c"], dtype=object),
        "small": np.float32([np.nan, np.inf, -0.0]),
    }
)


@pytest.mark.parametrize(
    "value",
    [
        AWKWARD,
        AWKWARD[:0],
        AWKWARD[[]],
        AWKWARD[["small", "small"]],
        AWKWARD.set_index(["names", "kind"]),
        AWKWARD.set_index("when")["small"],
        {1.5: [np.nan, -np.inf, 2**80], ("a", 1): {"tuple": (), "array": frozenset("a")}},
        np.array([["a", None], [(1,), 2]], object),
        xr.DataArray(np.eye(2), {"a": ["x", "y"], "b": [1, 2]}, name="n", attrs={"unit": "day"}),
    ],
)
def test_values_keep_their_types(value):
    Packer(value, str).write(file := io.BytesIO())
    assert_same(Unpacker(io.BytesIO(file.getvalue()), Path).result(), value)


@pytest.fixture
def project(tmp_path):
    """A result beside its scenario, whose regions.csv was edited while the study ran."""
    source = pipeline.init("template", tmp_path / "project")
    scenario = pipeline.load_scenario(source, {"uncertainty": {}, "days": 56})
    with source.with_name("regions.csv").open("a") as table:
        table.write("\n")
    scenario = pickle.loads(pickle.dumps(scenario))
    pipeline.simulate(scenario, **QUICK).save(source.parent / "out")
    return source.parent


def test_a_result_outlives_its_inputs_and_says_which_have_changed(project):
    moved = project.rename(project.with_name("moved"))
    assert pipeline.changed_inputs(moved / "out") == [moved / "regions.csv"]
    picture = pipeline.load_result(moved / "out").plot("deaths")._repr_png_()
    pipeline.load_result(moved / "out").save(moved / "again")
    assert pipeline.changed_inputs(moved / "again") == [moved / "regions.csv"]
    alone = shutil.move(moved / "out", moved.with_name("alone"))
    shutil.rmtree(moved)
    loaded = pipeline.load_result(alone)
    assert loaded.plot("deaths")._repr_png_() == picture
    assert pipeline.simulate(loaded.scenario, **QUICK).deaths == loaded.deaths


def test_every_damaged_or_missing_file_is_named(project):
    out = project / "out"
    for path in list(out.iterdir()):
        whole = path.read_bytes()
        for damage in (whole[: len(whole) // 2], b"", b"[]", None):
            path.unlink() if damage is None else path.write_bytes(damage)
            with pytest.raises(pipeline.InputError, match=path.name):
                pipeline.load_result(out)
        path.write_bytes(whole)
    (out / "table.csv").write_text("edited")
    assert len(pipeline.load_result(out, allow_edits=True).table) == 57 * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"SimulateResult"', '{"Popen"', "newer vaxalloc.*the type Popen"),
        ('{"SimulateResult"', '{"load_result"', "newer vaxalloc"),
        ('"given"', '"colour"', "newer vaxalloc.*the field colour"),
        ('"total_deaths"', '"infections"', "Cannot load.*total_deaths"),
    ],
)
def test_only_known_classes_and_fields_are_loaded(project, old, new, message):
    out = project / "out"
    arrays = dict(np.load(out / FIELDS_FILE))
    fields = arrays["fields.json"].tobytes().replace(old.encode(), new.encode())
    np.savez(out / FIELDS_FILE, **arrays | {"fields.json": np.frombuffer(fields, np.uint8)})
    manifest = json.loads((out / MANIFEST).read_text())
    manifest["files"][FIELDS_FILE] = hashlib.sha256((out / FIELDS_FILE).read_bytes()).hexdigest()
    (out / MANIFEST).write_text(json.dumps(manifest))
    with pytest.raises(pipeline.InputError, match=message):
        pipeline.load_result(out)


def test_newer_and_foreign_folders_are_refused(tmp_path):
    for name, text, message in [
        ("notes.txt", "", "holds no result"),
        ("summary.json", '{"mine": 1}', "not ours"),
        (MANIFEST, '{"format": 2}', "newer vaxalloc, in format 2"),
    ]:
        (tmp_path / name).write_text(text)
        with pytest.raises(pipeline.InputError, match=message):
            pipeline.load_result(tmp_path)
    for path in (tmp_path / "notes.txt", tmp_path / "nowhere"):
        with pytest.raises(pipeline.InputError, match="is not a folder"):
            pipeline.load_result(path)


def test_saving_again_removes_only_our_own_unedited_files(tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    swept = STUDIES["stockpile"](tmp_path)
    swept.save(tmp_path)
    (tmp_path / "sweep.png").write_text("mine now")
    dataclasses.replace(swept, sweep=swept.sweep[:0]).save(tmp_path)
    assert list(tmp_path.glob("sweep.*")) == [tmp_path / "sweep.png"]
    backtest(tmp_path).save(tmp_path)
    assert (tmp_path / "strategies.csv").exists()


def without_manifest(result, folder):
    """Earlier versions wrote the same files but for these two."""
    result.save(folder)
    for name in (MANIFEST, FIELDS_FILE):
        (folder / name).unlink()
    return pipeline.load_result(folder)


@pytest.mark.parametrize("study", ["compare", "fit", "optimize", "simulate"])
def test_what_the_second_release_saved_gives_its_json(study):
    (stored,) = (SECOND / "saved" / study).glob("*.json")
    content = {"format": 1} | pipeline.load_result(stored.parent).to_json()
    for key, value in json.loads(stored.read_text("utf-8")).items():
        assert content[key] == (pytest.approx(value) if "error" in key else value)


def test_an_earlier_versions_fit_opens_whole(tmp_path, monkeypatch):
    skip_rendering(monkeypatch)
    loaded = without_manifest(fitted := fit(tmp_path), tmp_path / "out")
    assert (loaded.estimates, str(loaded)) == (fitted.estimates, str(fitted))
    pd.testing.assert_frame_equal(loaded.table, fitted.table)
    assert_same((loaded.draws, loaded.data), (fitted.draws, fitted.data))


def test_an_earlier_versions_plan_gives_its_files_and_says_what_is_missing(tmp_path):
    loaded = without_manifest(best := STUDIES["optimize"](tmp_path), tmp_path / "out")
    assert loaded.to_json() == json.loads(json.dumps(best.to_json()))
    assert pipeline.simulate(best.scenario, loaded.allocation, **QUICK).deaths == pytest.approx(
        loaded.deaths, rel=1e-4
    )
    assert loaded.plot("waterfall").axes[0].images
    with pytest.raises(AttributeError, match="run vaxalloc optimize again"):
        loaded.course  # noqa: B018
    loaded.save(tmp_path / "copy")
    assert_same(pipeline.load_result(tmp_path / "copy"), loaded)
