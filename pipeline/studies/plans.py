"""A scenario's rules as plans, and plans to and from files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.plans.plan import Plan, check_plan
from pipeline.plans.programme import BY_CASES
from pipeline.plans.strategies import baseline_of, named_plan
from pipeline.plans.table import read_plan, write_plan
from pipeline.runtime.files import refuse_overwrite
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.recent_reports import with_recent_reports

if TYPE_CHECKING:
    import pandas as pd


def baseline_plan(scenario: ScenarioSource) -> Plan:
    """The plan that the scenario names as its baseline.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.

    Example:
        pipeline.write_allocation("huth", pipeline.baseline_plan("huth"), "baseline.csv")
    """
    return baseline_of(load_scenario(scenario))


def strategy_plan(
    scenario: ScenarioSource, strategy: str | Sequence[Sequence[str]] | Mapping[str, object]
) -> Plan:
    """The plan that a rule of priority leads to.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        strategy: One of its [strategies], "pro-rata", "oldest-first", "by-cases", a list of tiers
            of ages, or a table such as {"tiers": [["65+"]], "others": False}.

    Example:
        simulate("campaign", strategy_plan("campaign", [["65+"], ["0-19", "20-64"]]))
    """
    if not isinstance(strategy, str):
        scenario, strategy = load_scenario(scenario, {"strategies.given": strategy}), "given"
    scenario = load_scenario(scenario)
    return named_plan(with_recent_reports(scenario) if strategy == BY_CASES else scenario, strategy)


def write_allocation(scenario: ScenarioSource, plan: Plan, path: str | Path) -> Path:
    """Write a plan as a table, and return its path.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        plan: A plan for that scenario, such as a result's `plan`.
        path: A CSV file or, if it ends in .xlsx, a planner's workbook of whole doses.

    Example:
        pipeline.write_allocation("campaign", pipeline.baseline_plan("campaign"), "plan.xlsx")
    """
    scenario = load_scenario(scenario)
    check_plan(scenario, plan)
    refuse_overwrite(path, scenario.inputs)
    return write_plan(scenario, plan, path)


def read_allocation(scenario: ScenarioSource, source: str | Path | pd.DataFrame) -> Plan:
    """The plan in a table. A missing row is 0.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        source: A file or a DataFrame with period, vaccine, region, age (with age groups) and share.
            Without share, its column doses gives first doses.

    Example:
        row = {"period": [1], "vaccine": "mrna", "region": "A", "doses": 1e6}
        plan = pipeline.read_allocation("huth", pandas.DataFrame(row))
    """
    return read_plan(load_scenario(scenario), source)
