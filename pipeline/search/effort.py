"""How much work a scenario gets by default. It depends on size alone, never on the machine."""

from dataclasses import dataclass, replace

from pipeline.plans.economics import YEAR_DAYS
from pipeline.plans.logistics import Logistics
from pipeline.runtime.defaults import SAMPLES

_THESIS_GROUPS, _FEW_GROUPS = 2, 24
# From so many groups times days, a programme's gradient takes about a second even on long steps.
_SLOW_GROUP_DAYS = 750_000
# From so many, and over a year, steps on the model itself take most of a search and gain under
# 0.05%: benchmarks/winters_plan.py.
_LONG_GROUP_DAYS = 10_000


@dataclass(frozen=True)
class Workload:
    starts: int
    gradients: int  # the most for a start of L-BFGS-B
    programs: int  # the most gradients for a start of linear programming
    row_starts: int  # for each point of a sweep or frontier, besides its neighbours' plans
    robust_starts: int
    sets: int  # parameter sets of a robust search
    scoring_sets: int  # in each scramble of the fresh sample
    runs: int  # stochastic runs of each plan in the main job


# fmt: off
#                      starts gradients programs row robust sets scoring runs
_THESIS_SIZE = Workload(  50,   1000,     600,     2,    4,   64,    64,  SAMPLES)
_MEDIUM =      Workload(  10,   1500,     600,     2,    4,   32,    16,  SAMPLES)
_LARGE =       Workload(   3,   4000,     600,     1,    2,   16,    16,      100)
_SLOW =        Workload(   1,    400,     120,     1,    1,    8,     8,        8)
_QUICK =       Workload(   2,    200,     120,     1,    2,   16,    16,       64)
_QUICK_LARGE = Workload(   2,    200,      80,     1,    1,    8,     8,        8)
# fmt: on


def is_thesis_size(logistics: Logistics) -> bool:
    return logistics.population.size <= _THESIS_GROUPS


def is_large(logistics: Logistics) -> bool:
    return logistics.population.size > _FEW_GROUPS


def is_slow(logistics: Logistics) -> bool:
    group_days = logistics.population.size * logistics.days
    return logistics.programme.stops_at_willing and group_days >= _SLOW_GROUP_DAYS


def stays_on_long_steps(logistics: Logistics) -> bool:
    """Whether only the check of a programme's plan is on the model itself."""
    group_days = logistics.population.size * logistics.days
    return is_slow(logistics) or (logistics.days > YEAR_DAYS and group_days >= _LONG_GROUP_DAYS)


def budget_for(logistics: Logistics, quick: bool = False) -> Workload:
    if is_slow(logistics):
        return replace(_SLOW, gradients=100, programs=30) if quick else _SLOW
    if quick:
        return _QUICK_LARGE if is_large(logistics) else _QUICK
    if is_large(logistics):
        return replace(_LARGE, starts=2) if not logistics.programme.sends_all_supply else _LARGE
    budget = _THESIS_SIZE if is_thesis_size(logistics) else _MEDIUM
    if logistics.programme.sends_all_supply:
        return budget
    # A programme has several times the compartments. Each of its strategies still gets a start.
    rules = len({logistics.baseline, *logistics.programme.strategies})
    return replace(
        budget, starts=min(max(rules, 3), _MEDIUM.starts), robust_starts=2, runs=_LARGE.runs
    )
