"""A fit that breaks down says why, and gives no result and no file."""

import math

import pytest
import tomli_w

import pipeline
from tests.fitting.town import TOWNS, reports

R0 = {"estimate": [], "vary": {"disease.r0": [1, 4]}}


@pytest.fixture
def weaken(monkeypatch):
    """Take away the safeguards that make two breakdowns rare. The only use of internals here."""
    from pipeline.engines.kernel import ode
    from pipeline.engines.simulator import Integrator
    from pipeline.fitting import estimation

    def apply(stable_steps=True, steps=()):
        if not stable_steps:
            monkeypatch.setattr(ode, "STABLE_STEP_TIMES_RATE", math.inf)
        if steps:
            allowed = tuple(Integrator("kernel", step, long_steps=True) for step in steps)
            monkeypatch.setattr(estimation, "integrators", lambda *_, **__: allowed)

    return apply


@pytest.fixture
def failure(cli, tmp_path):
    """Fit into a folder that holds an earlier fit; gives the message with which that fails."""

    def run(document, table, *flags):
        scenario, data, out = tmp_path / "towns.toml", tmp_path / "reports.csv", tmp_path / "out"
        scenario.write_text(tomli_w.dumps(document), "utf-8")
        table.to_csv(data, index=False)
        out.mkdir()
        (out / "fitted.toml").write_text("# last week's fit")
        quick = "--samples", 32, "--jobs", 1, "--json"
        ran = cli("fit", scenario, "--data", data, "--out", out, *quick, *flags)
        assert (ran.status, ran.out) == (1, "")
        left = {file.name: file.read_bytes() for file in out.iterdir()}
        assert left == {"fitted.toml": b"# last week's fit"}
        assert "Traceback" not in ran.err
        return " ".join(ran.err.split())

    return run


def with_stay(stage, days, settings):
    stages = TOWNS["stages"] | {stage: TOWNS["stages"][stage] | {"days": days}}
    return TOWNS | {"stages": stages, "fit": settings}


def with_shares_at_their_edge(count):
    """Stages after H that the beds say nothing about, each with two shares to estimate.

    The middles of their ranges add up to 0.99, so nearly half of all pairs pass 1.
    """
    names = [f"X{number}" for number in range(count)]
    stages = TOWNS["stages"] | {"H": {"days": 10, "next": {"D": 0.2, "X0": 1e-6, "R": "rest"}}}
    vary = {}
    for name, following in zip(names, [*names[1:], "D"], strict=True):
        stages[name] = {"days": 5, "next": {"S": 0.2, following: 0.2, "R": "rest"}}
        vary |= {f"stages.{name}.next.{target}": [0.21, 0.78] for target in ("S", following)}
    settings = {"estimate": [], "series": {"beds": "in.H"}, "vary": vary}
    return TOWNS | {"stages": stages, "fit": settings}


def test_every_start_breaks_down(weaken, failure):
    weaken(stable_steps=False)
    said = failure(with_stay("H", 0.01, {"estimate": ["seeds"]}), reports(), "--starts", 2)
    assert "Every start of the fit broke down" in said


def test_too_few_rounds_to_converge(failure):
    table = reports(seeds=(30, 0.1), levels=(1.5, 1, 0.6, 1))
    said = failure(TOWNS, table, "--starts", 1, "--rounds", 1)
    assert "did not converge" in said and "Allow more rounds than 1" in said
    assert pipeline.fit(TOWNS, table, starts=1, samples=2, jobs=1).error < 0.05


def test_steps_that_never_agree_with_the_model(weaken, failure):
    weaken(steps=[7])
    said = failure(TOWNS | {"fit": R0}, reports(r0=3.5), "--starts", 1)
    assert "even at steps of 7 days, its runs differ from the model's own" in said


def test_steps_that_disagree_give_way_to_shorter_ones(weaken):
    weaken(steps=[7, 0.5])
    result = pipeline.fit(TOWNS | {"fit": R0}, reports(r0=3.5), starts=1, samples=2, jobs=1)
    assert result.estimates["disease.r0"].value == pytest.approx(3.5, rel=2e-4)


def test_hardly_any_draw_is_allowed(failure):
    said = failure(with_shares_at_their_edge(9), reports(), "--starts", 1)
    assert "at the edge of what the scenario allows" in said
    assert "must add up to at most 1" in said


def test_at_one_edge_forbidden_starts_are_counted_and_forbidden_draws_are_left_out():
    result = pipeline.fit(with_shares_at_their_edge(1), reports(), starts=8, samples=64, jobs=1)
    assert len(result.starts) == 8
    assert result.starts[0] is not None and result.starts[-1] is None
    assert len(result.draws) == 64
    assert 0.95 < result.draws.sum(axis=1).max() <= 1
