"""Does a plan made for one guess still help when the guess is wrong?"""

from dataclasses import dataclass, replace
from typing import Any

from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.runtime.defaults import ConstraintName
from pipeline.scenario.scenario import Scenario
from pipeline.search.options import SearchOptions
from pipeline.studies.optimize import find_plan
from pipeline.studies.uncertainty import UncertainOutcome, score_under_uncertainty
from pipeline.tasks.runner import Runner


@dataclass(frozen=True, eq=False)
class Robustness:
    """Plans and their scores on one fresh sample, by name.

    The names are "baseline"; those of the plans made for the scenario's own values, such as
    "step_pareto"; and "robust_none" and "robust_pareto", which minimise expected deaths.
    """

    scenario: Scenario
    plans: dict[str, Plan]
    scores: dict[str, UncertainOutcome]

    def to_json(self) -> dict[str, Any]:
        return {name: score.to_json() for name, score in self.scores.items()}


def compare_robustness(
    scenario: Scenario, nominal: dict[str, Plan], options: SearchOptions, runner: Runner
) -> Robustness:
    plans = dict(nominal)
    constraints: tuple[ConstraintName, ...] = ("none", "pareto")
    for constraint in constraints:
        robust = replace(options, constraint=constraint, channel="step", robust="mean")
        plans[f"robust_{constraint}"] = find_plan(scenario, robust, runner).plan
    how = options.engine, options.seed, runner, options.quick
    scores = score_under_uncertainty(scenario, list(plans.values()), *how)
    plans = {"baseline": baseline_of(scenario)} | plans
    return Robustness(scenario, plans, dict(zip(plans, scores, strict=True)))
