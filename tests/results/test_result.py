"""What every result does: print, plot and save."""

import inspect
import json
import pickle
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

import pipeline
from pipeline.results.base import declared, figure, file
from pipeline.runtime.display import Table
from tests.report import made_up

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Counts(pipeline.Result):
    names: tuple
    inputs: tuple = ()

    @file("result.json")
    def to_json(self):
        return {"names": self.names}

    def describe(self):
        yield Table("<i>Counts", ["Name", "n"], [(name, "−1") for name in self.names])

    @file("counts.csv", when=lambda result: result.names)
    def _table(self):
        return pd.DataFrame({"name": self.names})

    @figure("never", when=lambda result: False)
    def _draw(self):
        raise AssertionError


def test_save_writes_what_the_result_has_and_spares_its_inputs(tmp_path):
    assert Counts(()).save(tmp_path / "a") == [tmp_path / "a" / "result.json"]
    summary, table = Counts(("x",)).save(tmp_path / "b")
    assert json.loads(summary.read_text()) == {"format": 1, "names": ["x"]}
    with pytest.raises(pipeline.InputError, match="is an input"):
        Counts(("y",), inputs=(table,)).save(tmp_path / "b")
    assert (table.read_text(), "x" in summary.read_text()) == ("name\nx\n", True)
    with pytest.raises(pipeline.InputError, match="is an input"):
        Counts.check_folder(tmp_path / "b", [table])


def test_a_repr_is_short_and_users_text_stays_text():
    result = Counts(("<b>[red]$x$", *(f"region {n}" for n in range(300))))
    assert len(repr(result).splitlines()) < 20 and "287 more" in repr(result)
    assert "region 150" in str(result) and "<b>[red]$x$" in str(result) and str(result).isascii()
    page = DisplayFormatter().format(result)[0]["text/html"]
    assert "&lt;b&gt;[red]" in page and "<b>" not in page and "<i>" not in page


def test_a_scenario_and_a_plan_print_in_a_few_lines():
    scenario = pipeline.load_scenario("eu27")
    assert len(repr(scenario).splitlines()) < 22 and "and 15 more" in repr(scenario)
    assert "27 regions and 4 age groups" in pipeline.baseline_plan(scenario)._repr_html_()


def test_an_unknown_figure_is_refused_with_the_choices(tmp_path):
    sweep = made_up.sweep_of(made_up.scenario_of(tmp_path), "disease.r0", [1, 2])
    with pytest.raises(pipeline.InputError, match='Did you mean "sweep"'):
        sweep.plot("sweeps")
    with pytest.raises(pipeline.InputError, match="has no figures"):
        Counts(()).plot()


def test_a_users_matplotlibrc_changes_nothing(tmp_path):
    sweep = made_up.sweep_of(made_up.scenario_of(tmp_path), "a_$b", [0.1, 1000])
    plain = sweep.plot()._repr_png_()
    theirs = {"text.usetex": True, "axes.formatter.use_mathtext": True, "font.size": 30}
    with mpl.rc_context(theirs | {"savefig.bbox": "tight", "figure.autolayout": True}):
        assert DisplayFormatter().format(sweep.plot())[0]["image/png"] == plain
        assert mpl.rcParams["text.usetex"]


def test_the_course_is_integrated_once_and_only_when_asked(monkeypatch):
    from pipeline.results import plans

    calls, integrate = [], plans.trajectory_of
    monkeypatch.setattr(plans, "trajectory_of", lambda *a: calls.append(a) or integrate(*a))
    result = pickle.loads(pickle.dumps(pipeline.simulate("huth", engine="kernel", jobs=1)))
    assert "2,237,313" in repr(result) and result.to_json() and not calls
    dead = result.course.sel(stage="D", region="B").sum(["age", "status"])
    assert float(dead[-1]) == pytest.approx(result.deaths["B"], rel=1e-6)
    result.course[...] = 0
    assert float(result.course[-1].sum()) == pytest.approx(result.scenario.population.sum())
    assert np.allclose(result.table.query("region == 'B'")["deaths"], dead) and len(calls) == 1


def test_a_simulation_spares_the_plan_that_it_read(tmp_path):
    scenario = made_up.scenario_of(tmp_path)
    path = pipeline.write_allocation(
        scenario, pipeline.baseline_plan(scenario), tmp_path / "table.csv"
    )
    with pytest.raises(pipeline.InputError, match="is an input"):
        pipeline.simulate(scenario, path, engine="kernel", jobs=1).save(tmp_path)


def test_stochastic_runs_do_not_pass_off_the_deterministic_course(tmp_path):
    runs = pipeline.simulate(made_up.scenario_of(tmp_path), method="tau", samples=3, jobs=1)
    assert runs.figures[0] == "histograms" and "infections" not in runs.figures
    with pytest.raises(pipeline.InputError, match="no daily course"):
        runs.course  # noqa: B018


def test_the_manual_names_every_figure_of_the_main_job():
    from pipeline.report.findings import Findings

    page = (ROOT / "docs" / "outputs.md").read_text("utf-8")
    kinds = [each.name for each in declared(Findings) if each.is_figure]
    assert [kind for kind in kinds if f"| `{kind}` |" not in page] == []


@pytest.mark.parametrize("name", pipeline.__all__)
def test_a_public_function_documents_its_arguments_with_an_example(name):
    public = getattr(pipeline, name)
    assert public.__doc__
    if inspect.isfunction(public):
        documented, _, example = public.__doc__.partition("Example:")
        words = set(documented.replace(",", " ").replace(":", " ").split())
        assert set(inspect.signature(public).parameters) <= words
        assert f"{name}(" in example
