"""How to share one stockpile, given at once, among populations (Duijzer et al. 2018)."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.papers.stockpile.dosing import pro_rata
from pipeline.papers.stockpile.inputs import (
    InteractionInput,
    StageInput,
    check_number,
    read_outbreak,
)
from pipeline.papers.stockpile.knapsack import GAP, MAX_NODES
from pipeline.papers.stockpile.planner import STARTS, BestDoses, Equity, StockpilePlanner
from pipeline.papers.stockpile.result import StockpileResult
from pipeline.runtime.defaults import SEED
from pipeline.runtime.digests import as_read
from pipeline.runtime.progress import activity, log


@activity("Sharing the stockpile")
def stockpile(
    populations: str | Path | pd.DataFrame,
    doses: float,
    *,
    efficacy: float = 1.0,
    untargeted: bool = False,
    stages: Sequence[StageInput] = (),
    day: float = 0.0,
    interaction: InteractionInput | None = None,
    reserve: float = 0.0,
    min_coverage: float = 0.0,
    sweep: int = 0,
    gap: float = GAP,
    max_nodes: int = MAX_NODES,
    starts: int = STARTS,
    seed: int = SEED,
) -> StockpileResult:
    """Share `doses` among `populations` so that the most people escape infection.

    Args:
        populations: A table with the columns name, size, infected and r0, and perhaps
            susceptible, efficacy and infected_2, infected_3, ...
        doses: The stockpile.
        efficacy: The chance that a dose immunises, where the table gives none.
        untargeted: Whether doses also go to the infected and the immune.
        stages: The stages of infection, as (days, infectivity) pairs.
        day: Vaccinate this many days after the table's state. Needs `stages`.
        interaction: Contact with other populations relative to that at home: a factor or a matrix.
        reserve: The share of the stockpile given pro rata.
        min_coverage: The least doses per inhabitant in every population.
        sweep: Also solve this many stockpiles, evenly spaced up to `doses`.
        gap: The relative gap to prove.
        max_nodes: Give up the proof after this many.
        starts: Random starts, with interaction.
        seed: The same seed gives the same result.

    Example:
        towns = pandas.DataFrame({"name": ["A", "B"], "size": 1e4, "infected": 0.01, "r0": [2, 3]})
        pipeline.stockpile(towns, 5000).doses
    """
    check_number("`doses`", doses, high=1e15)
    check_number("`reserve`", reserve, high=1)
    check_number("`min_coverage`", min_coverage, high=1)
    check_number("`gap`", gap, 1e-10, 0.5)
    check_number("`max_nodes`", max_nodes, 1)
    check_number("`sweep`", sweep, high=10_000)
    check_number("`starts`", starts, 1, 1000)
    check_number("`seed`", seed)
    outbreak = read_outbreak(populations, efficacy, untargeted, stages, day, interaction)
    planner = StockpilePlanner(outbreak, gap, int(max_nodes), int(starts), int(seed))
    returns, equity, doses = outbreak.returns, Equity(reserve, min_coverage), float(doses)

    best = planner.solve(doses, equity)
    plans = {"pro_rata": pro_rata(returns, doses), "heuristic": planner.heuristic(doses, equity)}
    if outbreak.interaction is not None:
        plans["ignoring_interaction"] = best.separate
    plans["optimal"] = best.doses
    strategies = _effects(planner, plans, "strategy")
    herd, direct, averted = map(float, strategies.loc["optimal"])
    strategies["gain_over_pro_rata"] = (
        strategies.infections_averted - strategies.infections_averted["pro_rata"]
    )
    unused = max(doses - float(returns.capacity.sum()), 0.0)
    if unused > 1e-12 * doses:
        log.warning(f"{unused:,.0f} doses are left after everyone who can has had one.")
    if best.bound is not None and not best.proved:
        log.warning(
            f"The search stopped after {best.nodes:,} nodes. Another allocation may avert up to "
            f"{best.bound - averted:,.4g} more infections; raise the node limit to find out."
        )
    return StockpileResult(
        stockpile=doses,
        doses=pd.Series(best.doses, outbreak.names, name="doses"),
        unused_doses=unused,
        additional_herd_effect=herd,
        direct_effect=direct,
        infections_averted=averted,
        upper_bound=None if best.bound is None else max(best.bound - direct, herd),
        proved=best.proved,
        nodes=best.nodes,
        populations=_describe(planner, best.doses),
        allocations=pd.DataFrame(plans, outbreak.names),
        strategies=strategies,
        equity=_equity_costs(planner, doses, equity, best),
        sweep=_sweep(planner, doses, equity, int(sweep)),
        outbreak=outbreak,
        inputs=as_read(f for f in (populations, interaction) if isinstance(f, str | Path)),
    )


def _effects(planner: StockpilePlanner, plans: dict[str, np.ndarray], label: str) -> pd.DataFrame:
    take = planner.outbreak.returns.take
    frame = pd.DataFrame(
        [(planner.herd_effect(doses).sum(), take @ doses) for doses in plans.values()],
        index=pd.Index(list(plans), name=label),
        columns=["additional_herd_effect", "direct_effect"],
    )
    return frame.assign(infections_averted=frame.additional_herd_effect + frame.direct_effect)


def _describe(planner: StockpilePlanner, doses: np.ndarray) -> pd.DataFrame:
    outbreak = planner.outbreak
    returns, herd = outbreak.returns, outbreak.returns.herd
    shapes = [herd.inflection > 0, herd.critical > 0], ["convex-concave", "concave"]
    columns = {
        "size": returns.size,
        "susceptible": herd.susceptible,
        "infected": [sum(population.infected) for population in outbreak.populations],
        "r0": herd.r0,
        "efficacy": outbreak.efficacy,
        "shape": np.select(*shapes, "past peak"),
        "threshold": herd.threshold,
        "inflection": herd.inflection,
        "dose_optimal": herd.dose_optimal,
        "critical": herd.critical,
        "dose_optimal_doses": returns.dose_optimal,
        "doses": doses,
        "coverage": doses / returns.size,
        "immunised": returns.immunised(doses),
        "additional_herd_effect": planner.herd_effect(doses),
    }
    return pd.DataFrame(columns, outbreak.names)


def _equity_costs(
    planner: StockpilePlanner, stockpile: float, equity: Equity, best: BestDoses
) -> pd.DataFrame:
    """The infections that each option costs on its own, and that both cost together."""
    options = {}
    if equity.reserve:
        options["reserve"] = Equity(reserve=equity.reserve)
    if equity.min_coverage:
        options["min_coverage"] = Equity(min_coverage=equity.min_coverage)
    if len(options) == 2:
        options["both"] = equity
    plans = {
        name: (best if option == equity else planner.solve(stockpile, option)).doses
        for name, option in ({"none": Equity(), **options} if options else {}).items()
    }
    frame = _effects(planner, plans, "option")
    return frame.assign(cost=frame.infections_averted.max() - frame.infections_averted)


def _sweep(planner: StockpilePlanner, most: float, equity: Equity, points: int) -> pd.DataFrame:
    least = min(float(planner.minimum(equity).sum()), most)
    stockpiles = np.linspace(least, most, points + 1)[1:]
    names = planner.outbreak.names
    rows, unproved = np.empty((3, points, len(names))), 0
    with activity("stockpiles", points) as advance:
        for k, stockpile in enumerate(stockpiles):
            found = planner.solve(stockpile, equity)
            shared = pro_rata(planner.outbreak.returns, stockpile)
            gain = planner.model(found.doses) - planner.model(shared)
            rows[:, k] = found.doses, planner.herd_effect(found.doses), gain
            unproved += found.bound is not None and not found.proved
            advance()
    if unproved:
        log.warning(f"The search reached its node limit at {unproved} stockpiles of the sweep.")
    columns = ("doses", "additional_herd_effect", "gain_over_pro_rata")
    return pd.DataFrame(
        {
            "stockpile": stockpiles.repeat(len(names)),
            "name": np.tile(names, points),
            **{column: values.ravel() for column, values in zip(columns, rows, strict=True)},
        }
    )
