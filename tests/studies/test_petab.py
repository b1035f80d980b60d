import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import optimize, stats

from pipeline import ComputationError, InputError, fit_petab, simulate_sbml
from pipeline.external.petab.files import read_files
from pipeline.external.petab.posterior import Estimation
from tests.studies.petab_problem import (
    COUNTS,
    MODEL,
    ROWS,
    TABLES,
    TIMES,
    measurements,
    observable,
    parameters,
    writer,
)


@pytest.fixture
def problem(tmp_path):
    return writer(tmp_path)


@pytest.mark.parametrize(("separator", "encoding"), [("\t", "utf-8"), (",", "utf-16")])
def test_nominal_values_are_scored(problem, separator, encoding):
    untidy = "Observables\n\n" + TABLES["observable"].replace("Trans", "trans").replace(",", " ,")
    fit = fit_petab(problem(separator=separator, encoding=encoding, observable=untidy), starts=0)
    expected = stats.lognorm.logpdf(COUNTS, 0.1, scale=8 * np.exp(-0.3 * TIMES)).sum()
    assert fit.log_likelihood == pytest.approx(expected, rel=1e-7)
    assert (fit.estimates, fit.converged) == ({"k": 0.3, "start": 8}, None)


def test_the_fit_is_the_regression_line_and_its_model_runs(problem, tmp_path, cli):
    out, state = tmp_path / "out", np.random.get_state()[1].copy()
    run = cli("fit", problem(), "--starts", 2, "--jobs", 1, "--out", out, "--json")
    assert run.status == 0, run.err
    slope, intercept = np.polyfit(TIMES, np.log(COUNTS), 1)
    result = json.loads(run.out)
    assert result["estimates"] == pytest.approx({"k": -slope, "start": np.exp(intercept)}, rel=1e-4)
    assert result["starts"] == pytest.approx([result["log_likelihood"]] * 2, abs=1e-4)
    course = simulate_sbml(out / "fitted.xml", until=4, points=5, variables=["[X]"])
    np.testing.assert_allclose(course["[X]"][1:], np.exp(intercept + slope * TIMES), rtol=1e-4)
    assert (np.random.get_state()[1] == state).all()


def test_a_prior_pulls_the_estimate_but_is_not_in_the_likelihood(problem):
    table = (
        "parameterId,parameterScale,lowerBound,upperBound,nominalValue,estimate,"
        "objectivePriorType,objectivePriorParameters\n"
        "k,lin,0,1,0,0,,\nstart,lin,0,9,,1,normal,1;0.5\n"
    )
    fit = fit_petab(problem(parameter=table, observable=observable("X", "1")), starts=1, jobs=1)
    level = (COUNTS.sum() + 4 * 1) / (4 + 4)
    assert fit.estimates["start"] == pytest.approx(level, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(stats.norm.logpdf(COUNTS, level).sum(), rel=1e-4)


def test_steady_states_placeholders_and_laplace_noise(problem):
    path = problem(
        condition="conditionId,inflow\nbefore,3\na,0.6\n",
        parameter=TABLES["parameter"].replace("start", "gain"),
        observable=observable(
            "observableParameter1_seen * X + time^0", "X / 10,laplace", ",noiseDistribution"
        ),
        measurement="observableId,preequilibrationConditionId,simulationConditionId,time,"
        "measurement,observableParameters\nseen,before,a,2,50,gain\nseen,before,a,inf,5,2\n",
    )
    x = np.array([2 + 8 * np.exp(-0.6), 2])
    laplace = stats.laplace.logpdf([50, 5], x * [8, 2] + 1, x / 10).sum()
    assert fit_petab(path, starts=0).log_likelihood == pytest.approx(laplace, rel=1e-6)


def test_formulas_are_never_python(problem, tmp_path):
    mark = tmp_path / "mark"
    with pytest.raises(InputError, match=r"problem\.yaml"):
        fit_petab(problem(observable=observable(f"__import__('os').mkdir('{mark}')")), starts=0)
    assert not mark.exists()
    # Read as Python, this initial assignment would end the process.
    model = MODEL + "function exit = lambda(x, x)\nparameter p\ninitial p = exit(3)"
    fit = fit_petab(problem(model, observable=observable("p")), starts=0)
    assert fit.table["simulation"].tolist() == [3] * 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"files": {"sbml_files": ["file:model.xml"]}}, "no address is ever read"),
        ({"files": {"condition_files": ["file:condition.tsv"]}}, "no address is ever read"),
        ({"files": {"condition_files": ["absent.tsv"]}}, "absent.tsv"),
        ({"files": {"measurement_files": None}}, "measurement_files must name a file"),
        ({"observable": observable("Y")}, "Y"),
        ({"condition": "conditionId,X\nb,start\n"}, "problem.yaml"),
        ({"measurement": TABLES["measurement"].replace("3.5", "#N/A")}, "row 3: measurement is"),
        ({"measurement": TABLES["measurement"].replace(ROWS, "")}, "holds no measurements"),
        ({"measurement": TABLES["measurement"].replace("3.5", "")}, "row 3: measurement is blank"),
        ({"measurement": TABLES["measurement"].replace("3.5", "3 500")}, "with a decimal point"),
        ({"parameter": TABLES["parameter"].replace("0.01", "")}, "row 2: lowerBound is blank"),
        ({"condition": "conditionId,X\na,#DIV/0!\n"}, "row 2: X is '#DIV/0!', not a number or"),
        ({"condition": "conditionId,X\na,inf\n"}, "row 2: X is 'inf', not a finite"),
        ({"observable": observable("X", "1,laplace", ",noiseDistrib")}, "it noiseDistribution"),
        ({"condition": ""}, "condition.tsv is not a table"),
        ({"parameter": TABLES["parameter"].replace("0.3", "")}, "k has no nominalValue"),
        ({"measurement": TABLES["measurement"].replace("1.0", "-1")}, "measurement 1 needs"),
    ],
)
def test_bad_problems(problem, changes, message):
    with pytest.raises(InputError, match=message):
        fit_petab(problem(**changes), starts=0)


def test_standard_columns_may_be_written_as_words(problem):
    plain = fit_petab(problem(), starts=0).log_likelihood
    text = TABLES["observable"].replace("observableT", "Observable t").replace("Id", "_ID")
    assert fit_petab(problem(observable=text), starts=0).log_likelihood == pytest.approx(plain)


def test_a_measurement_without_a_likelihood_is_named(problem):
    with pytest.raises(ComputationError, match="measurement 4, of seen at time 4"):
        fit_petab(problem(observable=observable("X", "4 - time")), starts=0)


@pytest.mark.parametrize("case", ["0007", "0012", "0018", "0020"])
def test_cases_of_the_petab_suite(shared_data, case):
    folder = shared_data / "petab" / "suite-v1" / case
    solution = yaml.safe_load((folder / f"_{case}_solution.yaml").read_text())
    fit = fit_petab(folder / f"_{case}.yaml", starts=0)
    assert fit.log_likelihood == pytest.approx(solution["llh"], abs=1e-5)


STEADY = {
    "observable": observable("X", "1"),
    "measurement": measurements("seen,a,inf,5"),
    "condition": "conditionId\na\n",
    "parameter": parameters("inflow,lin,0.1,10,1,1"),
}
BEFORE = ",preequilibrationConditionId"


def simulated(path):
    return fit_petab(path, starts=0).table["simulation"].tolist()


@pytest.mark.parametrize("kind", ["initial", "rule"])
def test_a_table_may_name_a_parameter_that_the_model_works_out(problem, kind):
    model = f"{MODEL}parameter p = 1\nparameter twice = 0\n{kind} twice = 2 * p"
    tables = {
        "parameter": parameters("p,lin,0.1,10,3,1"),
        "condition": "conditionId,inflow\na,twice\n",
    }
    assert simulated(problem(model, **STEADY | tables)) == pytest.approx([6])


def test_cells_that_name_each_other_are_refused(problem):
    tables = STEADY | {"condition": "conditionId,k,inflow\na,inflow,k\n"}
    with pytest.raises(InputError, match="cycle"):
        simulated(
            problem(
                **tables
                | {"parameter": parameters("s,lin,1,2,1,1"), "observable": observable("X", "s")}
            )
        )


@pytest.mark.parametrize("kind", ["boundary", "boundary constant", ""])
def test_every_species_keeps_its_value_from_the_pre_equilibration(problem, kind):
    model = (
        MODEL.replace("inflow * c", "inflow * L * c") + f"species L = 1 in c concentration {kind}"
    )
    tables = STEADY | {
        "condition": "conditionId,L\nfirst,5\na,NaN\nb,2\n",
        "measurement": measurements(
            "seen,a,10,5,first", "seen,a,inf,1,", "seen,b,1,2,first", more=BEFORE
        ),
    }
    assert simulated(problem(model, **tables)) == pytest.approx([5, 1, 2 + 3 / np.e])


@pytest.mark.parametrize(
    "late",
    [
        "rule on = piecewise(1, time > 150, 0)",
        "rule on = piecewise(1, time^2 > 1e14, 0)",
        "rule on = (1 + tanh(time - 50000)) / 2",
        "event e: time >= 2e6; on = 1",
        "rule on = piecewise(1, X + time > 700, 0)",
    ],
)
def test_a_model_that_rests_at_first_is_not_yet_steady(problem, late):
    model = MODEL.replace("X = 1", "X = 0").replace("inflow * c", "inflow * on * c")
    assert simulated(problem(f"{model}parameter on = 0\n{late}", **STEADY)) == pytest.approx([1])


def test_endless_growth_is_no_steady_state(problem):
    with pytest.raises(ComputationError, match="reaches no steady state"):
        simulated(problem(MODEL.replace("k * X * c", "0"), **STEADY))


def test_steady_states_are_drawn_without_a_warning(problem, tmp_path):
    fit = fit_petab(problem(**STEADY), starts=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = fit.plot("fit")
        figure.savefig(tmp_path / "fit.png")
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["Steady"]


def with_prior(kind, numbers, scale="log10", use="objective"):
    more = f",{use}PriorType,{use}PriorParameters"
    return parameters(f"inflow,{scale},0.1,10,1,1,{kind},{numbers}", more=more)


PRIORS = {
    ("uniform", "0.5;2"): stats.uniform(0.5, 1.5).logpdf,
    ("parameterScaleUniform", "-0.5;0.5"): lambda x: stats.uniform(-0.5, 1).logpdf(np.log10(x)),
    ("normal", "1;0.5"): stats.norm(1, 0.5).logpdf,
    ("laplace", "1;0.5"): stats.laplace(1, 0.5).logpdf,
    ("laplace", "2;0.1"): stats.laplace(2, 0.1).logpdf,
    ("logNormal", "0;0.5"): stats.lognorm(0.5).logpdf,
    ("logLaplace", "0;1"): stats.loglaplace(1).logpdf,
    ("parameterScaleNormal", "0;0.2"): lambda x: stats.norm(0, 0.2).logpdf(np.log10(x)),
    ("parameterScaleLaplace", "0;0.2"): lambda x: stats.laplace(0, 0.2).logpdf(np.log10(x)),
}


@pytest.mark.parametrize("prior", PRIORS)
def test_every_prior_is_scipys_density(problem, prior):
    values = np.linspace(0.1, 10, 990_001)
    posterior = stats.norm.logpdf(5, values) + PRIORS[prior](values)
    fit = fit_petab(problem(**STEADY | {"parameter": with_prior(*prior)}), starts=1, jobs=1)
    assert fit.estimates["inflow"] == pytest.approx(values[posterior.argmax()], abs=2e-4)
    assert fit.starts == pytest.approx([posterior.max()], abs=1e-3)


@pytest.mark.parametrize(
    ("prior", "distribution"),
    [
        (("uniform", "0.5;20"), stats.uniform(0.5, 19.5)),
        (("normal", "-1;0.5"), stats.norm(-1, 0.5)),
        (("laplace", "1;2"), stats.laplace(1, 2)),
        (("logNormal", "0;1"), stats.lognorm(1)),
        (("logLaplace", "0;0.5"), stats.loglaplace(2)),
        (("", ""), stats.loguniform(0.1, 10)),
    ],
)
def test_starts_are_drawn_from_their_prior_within_the_bounds(problem, prior, distribution):
    path = problem(**STEADY | {"parameter": with_prior(*prior, use="initialization")})
    table = Estimation(read_files(path)[0], "auto").posterior.parameters
    generator, (low, high) = np.random.default_rng(0), distribution.cdf([0.1, 10])
    draws = [10 ** table.draw(generator)[0] for _ in range(400)]
    assert stats.kstest((distribution.cdf(draws) - low) / (high - low), "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (("uniform", "20;30"), "the prior of inflow rules out all between its bounds"),
        (("normal", "1;0"), "prior of inflow, normal, needs a finite centre and a spread above 0"),
        (("uniform", "2;1"), "first number below its second"),
    ],
)
def test_bad_priors(problem, prior, message):
    with pytest.raises(InputError, match=message):
        fit_petab(problem(**STEADY | {"parameter": with_prior(*prior)}), starts=1)


def test_saved_starts_and_tables_are_read_by_pypesto_and_petab(problem, tmp_path):
    from petab import v1 as petab
    from pypesto.store import read_result

    fit = fit_petab(problem(), starts=1, jobs=1)
    fit.save(out := tmp_path / "out")
    stored = read_result(out / "starts.h5", problem=True, optimize=True)
    assert (
        stored.problem.x_scales == fit.multistart.to_pypesto().problem.x_scales == ["log10", "lin"]
    )
    assert 10 ** stored.optimize_result.x[0][0] == pytest.approx(fit.estimates["k"])
    table = petab.get_simulation_df(out / "fitted_simulations.tsv")
    assert list(table) == ["observableId", "simulationConditionId", "time", "simulation"]
    np.testing.assert_allclose(table["simulation"], fit.table["simulation"])
    again = fit_petab(problem(parameter=(out / "fitted_parameters.tsv").read_text()), starts=0)
    assert again.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-9)


def test_intervals_are_those_of_a_regression(problem, tmp_path, cli):
    # The logarithm of X is a straight line, so Fisher's intervals are exact in these parameters.
    table = parameters("k,lin,-5,5,0.3,1", "start,log,0.1,1000,8,1", "idle,log10,0.01,10,1,1")
    seen = TABLES["observable"].replace("seen,X", "seen,X + 0 * k * idle^0.5 + idle / 1e15")
    path = problem(parameter=table, observable=seen)
    line, covariance = np.polyfit(-TIMES, np.log(COUNTS), 1, w=[10] * 4, cov="unscaled")
    ends = line + np.outer([-1, 1], stats.norm.ppf(0.95) * np.sqrt(np.diag(covariance)))
    expected = {"k": ends[:, 0], "start": np.exp(ends[:, 1]), "idle": [0.01, 10]}
    for flags in ([], ["--profile"]):
        run = cli(
            "fit", path, "--starts", 1, "--jobs", 1, "--out", tmp_path / "out", "--json", *flags
        )
        result = json.loads(run.out)
        assert result["open_ended"] == ["idle"]
        for id, interval in result["intervals"].items():
            np.testing.assert_allclose([interval["low"], interval["high"]], expected[id], rtol=1e-3)
    assert set(pd.read_csv(tmp_path / "out" / "profiles.csv")["parameterId"]) == set(expected)


def test_a_profile_follows_a_likelihood_that_is_lopsided(problem):
    table = parameters("k,lin,0,1,0,0", "start,lin,0,20,3,1", "spread,log10,0.01,100,1,1")
    path = problem(parameter=table, observable=observable("X", "spread"))
    fit = fit_petab(path, starts=1, jobs=1, profile=True)
    mean, spread, fall = COUNTS.mean(), COUNTS.std(), stats.chi2.ppf(0.9, 1) / 2
    reach = spread * np.sqrt(np.expm1(fall / 2))
    assert [*fit.intervals["start"].values()] == pytest.approx(
        [mean - reach, mean + reach], rel=3e-3
    )

    def excess(s):
        return 4 * np.log(s / spread) + 2 * (spread / s) ** 2 - 2 - fall

    ends = [optimize.brentq(excess, *bracket) for bracket in ((0.1, spread), (spread, 50))]
    assert [*fit.intervals["spread"].values()] == pytest.approx(ends, rel=3e-3)


def test_a_fit_is_never_worse_than_the_nominal_values(shared_data):
    path = next((shared_data / "petab" / "benchmarks").glob("Crauste*/*.yaml"))
    assert (
        fit_petab(path, starts=1, jobs=1).log_likelihood >= fit_petab(path, starts=0).log_likelihood
    )


def test_threads_share_no_model(problem):
    estimation = Estimation(read_files(problem())[0], "roadrunner")

    def likelihood(k):
        return estimation.posterior.judged(np.array([k, 8]))[1]

    rates = np.linspace(0.1, 1, 150)
    expected = [
        stats.lognorm.logpdf(COUNTS, 0.1, scale=8 * np.exp(-k * TIMES)).sum() for k in rates
    ]
    with ThreadPoolExecutor(3) as threads:
        assert threads.submit(lambda: estimation.posterior).result() is not estimation.posterior
        np.testing.assert_allclose(list(threads.map(likelihood, rates)), expected, atol=1e-5)


def test_bounds_far_wider_than_the_values_cost_no_digits(problem):
    table = parameters("k,lin,0,1e6,0.3,1", "start,lin,0,1e10,8,1")
    fit = fit_petab(problem(parameter=table), starts=1, jobs=1)
    slope, intercept = np.polyfit(TIMES, np.log(COUNTS), 1)
    assert fit.estimates == pytest.approx({"k": -slope, "start": np.exp(intercept)}, rel=1e-5)


def test_a_model_in_which_nothing_changes(problem):
    tables = {"condition": "conditionId\na\n", "observable": observable("k * time", "1")}
    path = problem("parameter k = 1", parameter=parameters("k,lin,-9,9,1,1"), **tables)
    fit = fit_petab(path, starts=1, jobs=1)
    assert fit.estimates["k"] == pytest.approx(TIMES @ COUNTS / (TIMES @ TIMES))


def test_check_describes_a_problem_or_its_fault(problem, cli):
    run = cli("check", problem())
    assert run.status == 0, run.err
    assert "Measurements: 4" in run.out
    assert "To estimate: k, start" in run.out
    run = cli("check", problem(observable=observable("Y")))
    assert run.status == 2
    assert "{'Y'}" in run.err
