"""The main job's SBML files, each rewritten only if it would really differ."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pipeline.compiler import compile_scenario
from pipeline.model.outcome import score
from pipeline.network import Network
from pipeline.plans.plan import Plan, planned_doses, spline_plan
from pipeline.runtime.rewriting import same_text, write_if_changed
from pipeline.sbml.write.writer import to_portable_sbml
from pipeline.scenario.scenario import Scenario
from pipeline.studies.network import build_network, plan_parameter_ids

# An optimum is flat, so where a search stops varies by processor. The thesis's best plans have
# differed by up to a third of these: parts of total deaths, and of the most doses that a group got.
NOISE_IN_TOTAL = 2e-5
NOISE_IN_DEATHS = 3e-4  # in one region, or in a mean over stochastic runs
NOISE_IN_DOSES = 0.01
_PARAMETER = re.compile(rb'(<parameter id="(\w+)"[^>]* value=")([^"]*)')


def write_model(network: Network, path: Path) -> Path:
    return write_if_changed(path, to_portable_sbml(network).encode(), same_text)


def write_plan_model(scenario: Scenario, plan: Plan, path: Path) -> Path:
    """The file stays if it holds the same model, with a plan that differs only by noise."""
    ids = [id.encode() for id in plan_parameter_ids(scenario, plan.channel)]

    def split(sbml: bytes) -> tuple[bytes, np.ndarray]:
        """The text without the plan's numbers, and those numbers."""
        values = dict.fromkeys(ids, 0.0)

        def take(found: re.Match[bytes]) -> bytes:
            if found[2] not in values:
                return found[0]
            values[found[2]] = float(found[3])
            return found[1]

        return _PARAMETER.sub(take, sbml), np.array(list(values.values()))

    def same(old: bytes, new: bytes) -> bool:
        (old_model, before), (new_model, _) = split(old), split(new)
        if not same_text(old_model, new_model):
            return False
        plans = _plan_of(scenario, before, like=plan), plan
        doses = [planned_doses(scenario, each) for each in plans]
        if not _within(doses[0], doses[1], NOISE_IN_DOSES * doses[1].max()):
            return False
        then, now = (
            list(score(compile_scenario(scenario), each, "kernel").deaths.values())
            for each in plans
        )
        total = sum(now)
        alike = _within(then, now, NOISE_IN_DEATHS * total)
        return alike and _within(sum(then), total, NOISE_IN_TOTAL * total)

    return write_if_changed(path, to_portable_sbml(build_network(scenario, plan)).encode(), same)


def _plan_of(scenario: Scenario, numbers: np.ndarray, like: Plan) -> Plan:
    """A model's parameters are knots, shares of the supply, or doses a day."""
    if like.knots is not None:
        return spline_plan(scenario, numbers.reshape(like.knots.shape))
    numbers = numbers.reshape(like.shares.shape)
    if not scenario.programme.sends_all_supply:
        return Plan.in_doses(numbers * np.diff(scenario.plan_edges)[:, None, None])
    return Plan(numbers)


def _within(before: ArrayLike, after: ArrayLike, noise: float) -> bool:
    return np.allclose(before, after, rtol=0, atol=noise)
