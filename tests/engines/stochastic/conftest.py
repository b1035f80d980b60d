import numpy as np
import pytest

from pipeline.engines.stochastic.ensemble import sample_runs
from pipeline.network import Network
from pipeline.tasks.runner import Runner


@pytest.fixture
def runner(tmp_path):
    return Runner(jobs=1, store=tmp_path / "runs")


@pytest.fixture
def values(runner):
    """Outputs with axes (run, time, output)."""

    def run(network, times, outputs=None, **options):
        return sample_runs(network, times, outputs, runner=runner, **options).values

    return run


@pytest.fixture
def birth_death():
    """X, with rates per head and immigration. A `crowd` is a busy reaction that forces leaps."""

    def build(start, birth=0.0, death=0.0, immigration=0.0, crowd=0.0):
        network = Network("birth_death")
        x, other = network.add_species(X=start, other=0)
        network.add_reaction("birth", [x], [x, x], mass_action=birth)
        network.add_reaction("death", [x], [], mass_action=death)
        network.add_reaction("immigration", [], [x], rate=immigration)
        network.add_reaction("crowd", [], [other], rate=crowd)
        return network

    return build


@pytest.fixture
def assert_moments():
    """Samples along axis 0 have this mean and variance, within four standard errors."""

    def check(samples, mean, variance, bias=0.0):
        root, squares = np.sqrt(len(samples)), (samples - samples.mean(axis=0)) ** 2
        mean_error = np.abs(samples.mean(axis=0) - mean)
        np.testing.assert_array_less(mean_error, 4 * np.sqrt(variance) / root + bias * mean)
        variance_error = np.abs(squares.mean(axis=0) - variance)
        np.testing.assert_array_less(variance_error, 4 * squares.std(axis=0) / root)

    return check
