"""How do the thresholds of the reach model move with its parameters?"""

from collections.abc import Mapping, Sequence

import pandas as pd

from pipeline.papers.reach.result import AIMS, ReachResult, ReachSensitivity
from pipeline.papers.reach.scenario import MAX_REACH, ReachScenario, load_reach_scenario
from pipeline.papers.reach.study import survey
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import show
from pipeline.runtime.progress import activity
from pipeline.scenario.overrides import parse_value

MAX_VALUES = 100

# Each family's values, and for each value the scenario keys that it changes.
Families = dict[str, dict[float, dict[str, object]]]


def reach_sensitivity(
    base: ReachResult,
    vary: Mapping[str, Sequence[object]] | None = None,
    *,
    skim: bool = False,
) -> ReachSensitivity:
    """Repeat a result of `reach` with one value at a time varied.

    Args:
        base: The result to vary.
        vary: The values of each dotted key; by default, the paper's variations.
        skim: Run every tenth reach ratio, and the rest only around the thresholds.

    Example:
        pipeline.reach_sensitivity(pipeline.reach(), {"vaccines.low.from_day": [1, 29]}).table
    """
    families = _paper_families(base.scenario) if vary is None else _own_families(vary)
    # Load all first, so that a bad value is met before any run.
    cases = [
        (family, value, load_reach_scenario(base.scenario, changes))
        for family, members in families.items()
        for value, changes in members.items()
    ]
    runs: dict[str, dict[float, ReachResult]] = {family: {} for family in families}
    rows = []
    with activity("scenarios", len(cases)) as advance:
        for family, value, scenario in cases:
            same = scenario == base.scenario
            run = runs[family][value] = base if same else survey(scenario, base.method, skim=skim)
            rows.append({"family": family, "value": value, **_summary(run)})
            advance()
    bands = {(f, value): _transition(run) for f in runs for value, run in runs[f].items()}
    transitions = pd.concat(bands, names=["family", "value"]).reset_index(["family", "value"])
    return ReachSensitivity(pd.DataFrame(rows), transitions.reset_index(drop=True), runs, base)


def _transition(run: ReachResult) -> pd.DataFrame:
    """The stretch of the grid that Tables 1, S2, S6 and S7 print."""
    ends = run.attack_rate.all_low_up_to or 0.0, run.attack_rate.all_high_from or MAX_REACH
    return run.grid[run.grid["reach_ratio"].between(*ends)]


def _own_families(vary: Mapping[str, Sequence[object]]) -> Families:
    families: Families = {}
    if not vary:
        raise InputError("Name at least one key to vary.")
    for key, given in vary.items():
        if not 1 <= len(given) <= MAX_VALUES:
            raise InputError(f"{key} has {len(given):,} values; give from 1 to {MAX_VALUES}.")
        values = [parse_value(value) for value in given]
        for value in values:
            if not isinstance(value, int | float):
                raise InputError(f"{key} cannot be varied to {show(value)}; give numbers.")
        families[key] = {float(value): {key: value} for value in sorted(values)}
    return families


def _paper_families(s: ReachScenario) -> Families:
    """Sections C and D of the supplement, each placed around this scenario's own values."""
    high, low = s.vaccines.high, s.vaccines.low
    first = min(high.from_day, low.from_day)
    # The rates that the paper labels R0 = 2, 2.25, 2.5, 2.75 and 3; its main one is 0.21.
    printed = (0.169118, 0.190258, 0.21, 0.232538, 0.253677)
    rates = [round(rate * s.disease.transmission / 0.21, 12) for rate in printed]
    efficacies = [round(high.efficacy + points / 100, 12) for points in range(-5, 6)]

    def starts(high_day: int, low_day: int) -> dict[str, object]:
        return {"vaccines.high.from_day": high_day, "vaccines.low.from_day": low_day}

    wide = {"grid.max_reach": max(3.0, s.grid.max_reach)}
    return {
        "transmission_rate": {rate: {"disease.transmission_rate": rate} for rate in rates},
        "low_from_day": {day: starts(first, day) for day in range(first, first + 57, 7)},
        "high_efficacy": {e: {"vaccines.high.efficacy": e} for e in efficacies if 0 <= e <= 1},
        "high_from_day": {
            day: starts(day, first) | wide for day in range(first + 7, first + 29, 7)
        },
        "delay_days": {
            days: starts(high.from_day + days, low.from_day + days) | {"days": s.days + days}
            for days in (0, 15, 24)
        },
    }


def _summary(run: ReachResult) -> dict[str, float]:
    """The columns of Tables S3 to S5: each threshold, and all-high's outcome there."""
    row = {"r0": run.r0} | {f"all_low_{key}": value for key, value in run.all_low.items()}
    row |= {"min_reach": run.grid["reach_ratio"].min(), "max_reach": run.grid["reach_ratio"].max()}
    all_high = run.grid[run.grid["high_share"] == 1].set_index("reach_ratio")
    for aim, column in AIMS.items():
        for end, ratio in vars(getattr(run, aim)).items():
            row[f"{aim}_{end}"] = float("nan") if ratio is None else ratio
            for shown in (column, "peak_day") if aim == "peak" else (column,):
                row[f"all_high_{shown}_at_{end}"] = all_high[shown].get(ratio, float("nan"))
    return row
