"""How should capacity be split between a stronger vaccine and one that reaches more people?"""

from collections.abc import Mapping
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from pipeline.papers.reach.grid import ReachMethod, ReachModel
from pipeline.papers.reach.result import AIMS, ReachResult, Thresholds
from pipeline.papers.reach.scenario import MAX_REACH, ReachScenario, load_reach_scenario
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.runtime.progress import activity

_SKIM = 10


@activity("Comparing splits")
def reach(
    scenario: str | Path | Mapping[str, object] | ReachScenario = "kim",
    *,
    high_efficacy: float | None = None,
    low_efficacy: float | None = None,
    high_from_day: int | None = None,
    low_from_day: int | None = None,
    max_reach: float | None = None,
    reach_ratio: float | None = None,
    method: ReachMethod = "euler",
    overrides: Mapping[str, object] | None = None,
) -> ReachResult:
    """Attack rate and peak over all splits and reach ratios (Kim et al. 2021).

    Args:
        scenario: A reach scenario's TOML file, or "kim".
        high_efficacy, low_efficacy: The chance that a dose of each vaccine immunises.
        high_from_day, low_from_day: Each vaccine's first day of doses, from 1.
        max_reach: The grid's last reach ratio.
        reach_ratio: Also give the best split at this ratio, which need not lie on the grid.
        method: Daily "euler" steps as published, or "ode" for continuous time.
        overrides: Other values of the scenario, by dotted key.

    Example:
        pipeline.reach(low_efficacy=0.65).attack_rate.all_high_from
    """
    if method not in get_args(ReachMethod):
        raise InputError.about(f"`method` {not_one_of(method, get_args(ReachMethod))}")
    if reach_ratio is not None and not 0 <= reach_ratio <= MAX_REACH:
        raise InputError.about(
            f"`reach_ratio` is {reach_ratio:g}; it must be from 0 to {MAX_REACH}."
        )
    named = {
        "vaccines.high.efficacy": high_efficacy,
        "vaccines.low.efficacy": low_efficacy,
        "vaccines.high.from_day": high_from_day,
        "vaccines.low.from_day": low_from_day,
        "grid.max_reach": max_reach,
    }
    changes = {**(overrides or {}), **{k: v for k, v in named.items() if v is not None}}
    return survey(load_reach_scenario(scenario, changes), method, reach_ratio)


def survey(
    scenario: ReachScenario,
    method: ReachMethod,
    reach_ratio: float | None = None,
    skim: bool = False,
) -> ReachResult:
    """Run a loaded scenario. `skim` passes over stretches whose two ends have one best split."""
    model = ReachModel(scenario, method)
    ratios, shares = scenario.grid.ratios, scenario.grid.shares
    grid = _skimmed(model, ratios, shares) if skim else model.outcomes(ratios, shares)
    best = _best(grid)
    # At a reach ratio of 0, the high-efficacy vaccine's share of the capacity is simply lost.
    ends = model.outcomes(np.zeros(1), np.array([1.0, 0.0])).iloc[:, 2:].to_dict("records")
    at_ratio = None
    if reach_ratio is not None:
        at_ratio = _best(model.outcomes(np.array([float(reach_ratio)]), shares)).set_index("aim")
    return ReachResult(
        scenario,
        method,
        scenario.disease.reproduction_number,
        _thresholds(best[best["aim"] == "attack_rate"]),
        _thresholds(best[best["aim"] == "peak"]),
        grid,
        best,
        no_vaccine=ends[0],
        all_low=ends[1],
        at_ratio=at_ratio,
    )


def _best(grid: pd.DataFrame) -> pd.DataFrame:
    """Equal peaks go to the lower attack rate, and equal attack rates to the lower share."""
    splits = grid["high_share"].nunique()
    attack = grid[AIMS["attack_rate"]].to_numpy().reshape(-1, splits)

    def least(values: np.ndarray) -> np.ndarray:
        return values <= values.min(axis=1, keepdims=True) * (1 + 1e-12)

    tables = []
    for aim, column in AIMS.items():
        tied = least(grid[column].to_numpy().reshape(-1, splits))
        choice = least(np.where(tied, attack, np.inf)).argmax(axis=1)
        tables.append(grid.iloc[splits * np.arange(len(choice)) + choice].assign(aim=aim))
    return pd.concat(tables, ignore_index=True)[["aim", *grid.columns]]


def _thresholds(best: pd.DataFrame) -> Thresholds:
    ratios, shares = best["reach_ratio"].to_numpy(), best["high_share"].to_numpy()
    low = ratios[np.logical_and.accumulate(shares == 0)]
    high = ratios[::-1][np.logical_and.accumulate(shares[::-1] == 1)]
    return Thresholds(float(low[-1]) if len(low) else None, float(high[-1]) if len(high) else None)


def _skimmed(model: ReachModel, ratios: np.ndarray, shares: np.ndarray) -> pd.DataFrame:
    posts = np.union1d(np.arange(0, len(ratios), _SKIM), [len(ratios) - 1])
    coarse = model.outcomes(ratios[posts], shares)
    chosen = _best(coarse)["high_share"].to_numpy().reshape(len(AIMS), -1)
    changes = (np.diff(chosen) != 0) & (np.isin(chosen[:, 1:], (0, 1)) | (chosen[:, :-1] == 0))
    gaps = np.flatnonzero(changes.any(axis=0))
    between = [index for gap in gaps for index in range(posts[gap] + 1, posts[gap + 1])]
    if not between:
        return coarse
    grid = pd.concat([coarse, model.outcomes(ratios[between], shares)])
    return grid.sort_values(["reach_ratio", "high_share"], ignore_index=True)
