"""The examples of Duijzer et al. 2018, recomputed beside the values that it prints."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.papers.sir import PAPER_POPULATIONS
from pipeline.papers.stockpile.dosing import pro_rata
from pipeline.papers.stockpile.herd import HerdEffect
from pipeline.papers.stockpile.inputs import read_outbreak
from pipeline.papers.stockpile.planner import Equity, StockpilePlanner

# By stockpile: Table 1's doses, then Table 3's equitable, heuristic and optimal effects.
_TABLES_1_AND_3 = {
    2_000: ((2000, 0, 0), (671, 762, 762)),
    5_000: ((4200, 800, 0), (1742, 2037, 2037)),
    8_000: ((0, 8000, 0), (2893, 3235, 3511)),
    10_000: ((1900, 8100, 0), (3707, 4274, 4274)),
    15_000: ((0, 0, 15000), (5912, 6265, 6702)),
    20_000: ((3600, 0, 16400), (8350, 8842, 8910)),
    25_000: ((0, 8200, 16800), (10930, 11032, 11170)),
    30_000: ((4100, 8500, 17400), (13255, 13226, 13264)),
}
# By σ: the inflection, dose-optimal and critical fractions.
_TABLE_2 = {
    2: (0.3376, 0.4134, 0.4900),
    3: (0.5411, 0.6193, 0.6567),
    5: (0.7086, 0.7746, 0.7900),
    10: (0.8398, 0.8855, 0.8900),
    15: (0.8857, 0.9211, 0.9233),
    20: (0.9094, 0.9386, 0.9400),
    25: (0.9240, 0.9490, 0.9500),
    30: (0.9340, 0.9560, 0.9567),
    50: (0.9546, 0.9697, 0.9700),
    100: (0.9712, 0.9799, 0.9800),
}


def paper_populations(r0: float | Sequence[float] = 2.0) -> pd.DataFrame:
    """The three populations of section 5.3."""
    rows = [(each.name, each.size, each.infected[0]) for each in PAPER_POPULATIONS]
    return pd.DataFrame(rows, columns=["name", "size", "infected"]).assign(r0=r0)


def three_shapes() -> pd.DataFrame:
    """Figure 4's epidemic at its start, below the threshold C, and past its peak."""
    susceptible = [0.99, 0.55, 0.25]
    infected = HerdEffect.of(0.99, 0.01, 3).infected_when(susceptible)
    names = ["Early: convex, then concave", "Near the peak: concave", "Past the peak: falling"]
    return pd.DataFrame(
        {"name": names, "size": 1, "susceptible": susceptible, "infected": infected, "r0": 3}
    )


def allocation_tables(r0: Sequence[float] | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables 1 and 3; for another `r0` than the paper's, without the printed values."""
    planner = StockpilePlanner(read_outbreak(paper_populations(r0 or 2.0)))
    allocations, effects = [], []
    for doses, (printed_doses, printed_effects) in _TABLES_1_AND_3.items():
        best = planner.solve(doses, Equity())
        rows = zip(planner.outbreak.names, best.doses, printed_doses, strict=True)
        allocations += [(doses, *row) for row in rows]
        herd = _herd_effects(
            planner, doses, heuristic=planner.heuristic(doses, Equity()), optimal=best.doses
        )
        effects.append(
            {
                "stockpile": doses,
                **herd,
                "upper_bound": best.bound and best.bound - doses,
                "gain_percent": 100 * (herd["optimal"] / herd["pro_rata"] - 1),
                **{f"printed_{name}": v for name, v in zip(herd, printed_effects, strict=True)},
            }
        )
    first = pd.DataFrame(allocations, columns=["stockpile", "name", "doses", "printed"])
    third = pd.DataFrame(effects)
    if r0 is None:
        return first, third
    return first.drop(columns="printed"), third.loc[:, ~third.columns.str.startswith("printed")]


def fraction_table() -> pd.DataFrame:
    """Table 2."""
    names = ["inflection", "dose_optimal", "critical"]
    herd = HerdEffect.of(0.99, 0.01, list(_TABLE_2))
    ours = pd.DataFrame({"r0": herd.r0, **{name: getattr(herd, name) for name in names}})
    return ours.join(pd.DataFrame(_TABLE_2.values(), columns=[f"printed_{n}" for n in names]))


def interaction_table(seed: int) -> pd.DataFrame:
    """Section 5.4, which shows these only as figures."""
    rows = []
    for factor in (0.01, 0.02, 0.05, 0.1):
        outbreak = read_outbreak(paper_populations(), interaction=factor)
        planner = StockpilePlanner(outbreak, seed=seed)
        for doses in (2_000, 8_000, 15_000, 25_000):
            best = planner.solve(doses, Equity())
            shares = dict(zip(outbreak.names, best.doses, strict=True))
            herd = _herd_effects(
                planner, doses, ignoring_interaction=best.separate, best_found=best.doses
            )
            rows.append({"interaction": factor, "stockpile": doses, **shares, **herd})
    return pd.DataFrame(rows)


def _herd_effects(planner: StockpilePlanner, doses: float, **plans: np.ndarray) -> dict[str, float]:
    plans = {"pro_rata": pro_rata(planner.outbreak.returns, doses), **plans}
    return {name: float(planner.herd_effect(plan).sum()) for name, plan in plans.items()}
