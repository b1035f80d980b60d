"""How much work a scenario gets by default. It depends on size alone, never on the machine."""

from dataclasses import dataclass

from pipeline.runtime.defaults import SAMPLES
from pipeline.scenario.settings import Scenario

_THESIS_GROUPS, _FEW_GROUPS = 2, 24


@dataclass(frozen=True)
class Budget:
    starts: int
    gradients: int  # for each start
    row_starts: int  # for each point of a sweep or frontier, besides its neighbours' plans
    robust_starts: int
    sets: int  # parameter sets of a robust search
    runs: int = SAMPLES  # stochastic runs of each plan in the main job


def is_large(scenario: Scenario) -> bool:
    return scenario.population.size > _FEW_GROUPS


def budget_for(scenario: Scenario, quick: bool = False) -> Budget:
    if is_large(scenario):
        return Budget(2, 200, 1, 1, 8, 8) if quick else Budget(2, 4000, 1, 2, 16, 100)
    if quick:
        return Budget(2, 200, 1, 2, 16, 64)
    return Budget(50 if scenario.population.size <= _THESIS_GROUPS else 10, 3000, 2, 4, 64)
