"""Does a plan made for one guess still help when the guess is wrong?"""

from dataclasses import dataclass, field, replace
from typing import Any

from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.results.optimum import OptimizeResult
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
    searches: dict[str, OptimizeResult] = field(default_factory=dict)  # of the robust plans

    def to_json(self) -> dict[str, Any]:
        return {
            name: score.to_json()
            | {"expected_gain": score.gain_over(self.scores["baseline"]).to_json()}
            for name, score in self.scores.items()
        }


def compare_robustness(
    scenario: Scenario, nominal: dict[str, Plan], options: SearchOptions, runner: Runner
) -> Robustness:
    """The options' constraint gets a robust plan, as do "none" and "pareto"."""
    constraints: tuple[ConstraintName, ...] = ("none", "pareto", options.constraint)
    searches = {
        f"robust_{each}": find_plan(
            scenario, replace(options, constraint=each, channel="step", robust="mean"), runner
        )
        for each in dict.fromkeys(constraints)
    }
    plans = nominal | {name: found.plan for name, found in searches.items()}
    how = options.engine, options.seed, runner, options.quick
    scores = score_under_uncertainty(scenario, list(plans.values()), *how)
    plans = {"baseline": baseline_of(scenario)} | plans
    return Robustness(scenario, plans, dict(zip(plans, scores, strict=True)), searches)
