"""libRoadRunner's settings are global, and its models serve one thread."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import roadrunner

from pipeline import ComputationError, simulate_sbml
from pipeline.external.problem import Question, pose
from tests.sbml.sketch import EXAMPLE, save, sketch

Config, Logger = roadrunner.Config, roadrunner.Logger


def settings():
    return [Config.getValue(key) for key in range(Config.CONFIG_END)], Logger.getLevel()


@pytest.fixture
def users_settings():
    before, level = settings()
    for key, value in enumerate(before):
        if not isinstance(value, str):
            Config.setValue(key, not value if isinstance(value, bool) else value + 1)
    Config.setValue(Config.SIMULATEOPTIONS_INTEGRATOR, "rk4")
    Logger.setLevel(Logger.LOG_NOTICE)
    yield settings()
    for key, value in enumerate(before):
        Config.setValue(key, value)
    Logger.setLevel(level)


def test_a_users_settings_neither_reach_a_run_nor_change(users_settings, tmp_path):
    deaths = simulate_sbml(EXAMPLE, until=200, points=3)["Deaths"].iloc[-1]
    assert deaths == pytest.approx(223.524, rel=1e-5)
    with pytest.raises(ComputationError):
        simulate_sbml(save(tmp_path, "species X = 1\nreaction r: -> X; X^2"), until=2)
    assert settings() == users_settings


def test_threads_share_no_model(users_settings):
    model = sketch("species X = 1\nparameter k = 1\nreaction r: X -> ; k * X")
    question = Question("m", model, (), (("k", 0.0, 2.0),), 1.0, "X", (), "roadrunner")

    def left(rate):
        return pose(question).rows(np.array([rate]))[0][0]

    rates = np.linspace(0.1, 1.9, 200)
    with ThreadPoolExecutor(3) as threads:
        assert threads.submit(pose, question).result() is not pose(question)
        np.testing.assert_allclose(list(threads.map(left, rates)), np.exp(-rates), rtol=1e-7)
    assert settings() == users_settings
