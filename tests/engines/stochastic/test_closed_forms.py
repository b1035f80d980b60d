import numpy as np
import pytest
from scipy import stats

from pipeline.network import TIME, Network, Species, call, piecewise, symbol

METHODS = pytest.mark.parametrize("method", ["ssa", "tau"])
TIMES = np.array([0.5, 2.0, 10.0])


@pytest.mark.parametrize(
    ("method", "start", "crowd"),
    [("ssa", 10, 0), ("tau", 10, 0), ("tau", 1, 1e6), ("tau", 10, 1e6), ("tau", 10_000, 0)],
)
def test_birth_death_moments(values, birth_death, assert_moments, method, start, crowd):
    network = birth_death(start, birth=0.36, death=0.1, crowd=crowd)
    counts = values(network, TIMES, ["X"], method=method, samples=5000)[..., 0]
    growth = np.exp(0.26 * TIMES)
    assert_moments(counts, start * growth, start * 0.46 / 0.26 * growth * (growth - 1), bias=2e-3)


@pytest.mark.parametrize(("method", "crowd"), [("ssa", 0), ("tau", 1e6)])
def test_chance_that_one_case_dies_out(values, birth_death, method, crowd):
    network = birth_death(1, birth=0.3, death=0.2, crowd=crowd)
    extinct = (values(network, [20], ["X"], method=method, samples=20_000) == 0).mean()
    growth = np.exp(0.1 * 20)
    assert extinct == pytest.approx(0.2 * (growth - 1) / (0.3 * growth - 0.2), abs=0.012)


@pytest.mark.parametrize(
    ("method", "immigration", "crowd"), [("ssa", 10, 0), ("tau", 2, 1e6), ("tau", 1e5, 0)]
)
def test_immigration_death_moments(values, birth_death, assert_moments, method, immigration, crowd):
    network = birth_death(0, death=1, immigration=immigration, crowd=crowd)
    counts = values(network, TIMES, ["X"], method=method, samples=5000)[..., 0]
    mean = immigration * (1 - np.exp(-TIMES))
    assert_moments(counts, mean, mean, bias=5e-4)


@pytest.mark.parametrize("tau", [None, 1.0])
@pytest.mark.parametrize("rate", [0.3, 4.0, 12.0, 300.0, 1e6, 1e11])
def test_arrivals_are_poisson_and_independent(values, birth_death, rate, tau):
    counts = values(birth_death(0, immigration=rate), np.arange(11), ["X"], samples=2000, tau=tau)
    arrivals = np.diff(counts[..., 0], axis=1)
    spread = np.random.default_rng(0).random(arrivals.shape)
    below, upto = stats.poisson.cdf(arrivals - 1, rate), stats.poisson.cdf(arrivals, rate)
    assert stats.kstest((below + spread * (upto - below)).ravel(), "uniform").pvalue > 1e-3
    assert abs(np.corrcoef(arrivals[:, 1:].ravel(), arrivals[:, :-1].ravel())[0, 1]) < 0.03


@pytest.mark.parametrize(("method", "size"), [("ssa", 1), ("tau", 1), ("tau", 10_000)])
def test_rates_that_vary_with_time(values, assert_moments, method, size):
    network = Network("seasons")
    arrived, alive = network.add_species(arrived=0, alive=10 * size)
    network.add_reaction("arrive", [], [arrived], rate=size * (1 - call("cos", 2 * TIME)))
    network.add_reaction("die", [alive], [], mass_action=0.04 * TIME)
    counts = values(network, TIMES, method=method, samples=1500)
    arrivals, survival = size * (TIMES - np.sin(2 * TIMES) / 2), np.exp(-0.02 * TIMES**2)
    assert_moments(counts[..., 0], arrivals, arrivals)
    assert_moments(counts[..., 1], 10 * size * survival, 10 * size * survival * (1 - survival))


@METHODS
def test_short_periodic_pulses_are_not_stepped_over(values, birth_death, assert_moments, method):
    phase = TIME - 100 * call("floor", TIME / 100)
    pulse = piecewise([(1000, call("and", phase > 37.3, phase < 37.31))], 0)
    counts = values(birth_death(0, immigration=pulse), [500], ["X"], method=method, samples=200)
    assert_moments(counts.ravel(), 50, 50)


@pytest.mark.parametrize("tau", [None, 0.7])
def test_leaps_land_on_switching_times(values, birth_death, assert_moments, tau):
    supply = piecewise([(0, TIME < 1.234), (1e9, TIME < 1.235)], 0)
    counts = values(birth_death(0, immigration=supply), [3], ["X"], tau=tau)
    assert_moments(counts.ravel(), 1e6, 1e6)


def test_plain_leaps_are_eulers_method_and_of_first_order(values, birth_death):
    network, exact = birth_death(1e10, birth=0.3), 1e10 * np.exp(3)
    means = {tau: values(network, [10], ["X"], tau=tau, samples=1).item() for tau in (1, 0.1, 0.05)}
    assert means[1] == pytest.approx(1e10 * 1.3**10, rel=1e-4)
    assert (exact - means[0.1]) / (exact - means[0.05]) == pytest.approx(2, abs=0.06)


def test_drift_of_controlled_leaps_is_of_third_order(values, birth_death):
    # Output times set the step, as they are closer than error control asks for.
    network, exact = birth_death(1e14, birth=0.3), 1e14 * np.exp(3)
    errors = [
        exact - values(network, np.linspace(0, 10, steps + 1), ["X"], samples=16)[:, -1].mean()
        for steps in (25, 50)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.3)


def test_variance_in_equilibrium_has_no_first_order_bias(values, birth_death):
    # Leaps here replace 15% of X, so first order would be 8% or more off.
    network = birth_death(1e6, death=1, immigration=1e6)
    counts = values(network, np.arange(1, 201) * 3.0, ["X"], samples=200)
    assert counts.var() == pytest.approx(1e6, rel=0.035)


@METHODS
def test_boundary_species_stay_and_rules_are_outputs(values, assert_moments, method):
    network = Network("source")
    source = network.add(Species("source", 2.5, boundary=True))
    (x,) = network.add_species(X=0)
    network.add_rule("both", 2 * x + TIME)
    network.add_reaction("make", [source], [x], mass_action=4)
    outputs = values(network, [3], ["source", "X", "both"], method=method, samples=1000)[:, 0]
    assert (outputs[:, 0] == 2.5).all()
    assert (outputs[:, 2] == 2 * outputs[:, 1] + 3).all()
    assert_moments(outputs[:, 1], 30, 30)


@pytest.mark.parametrize("tau", [None, 0.5])
def test_leaps_stop_where_a_rate_reaches_zero(values, birth_death, assert_moments, tau):
    network = birth_death(0, immigration=1000 - symbol("X"), crowd=1e6)
    counts = values(network, [3, 40], ["X"], tau=tau, samples=1000)[..., 0]
    assert (counts[:, 1] == 1000).all()
    if tau is None:
        empty = np.exp(-3)
        assert_moments(counts[:, 0], 1000 * (1 - empty), 1000 * empty * (1 - empty))
