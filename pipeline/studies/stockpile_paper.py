"""The examples of Duijzer et al. 2018, recomputed beside the values that it prints."""

from collections.abc import Sequence

import pandas as pd

from pipeline.analytic.herd import HerdEffect
from pipeline.models.sir import PAPER_POPULATIONS
from pipeline.studies.stockpile import stockpile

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


def allocation_tables(r0: float | Sequence[float] = 2.0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables 1 and 3. The printed values, which are for σ = 2, are left out for any other."""
    allocations, effects = [], []
    for doses, (printed_doses, printed_effects) in _TABLES_1_AND_3.items():
        result = stockpile(paper_populations(r0), doses)
        allocations.append(
            result.doses.reset_index().assign(stockpile=doses, printed=printed_doses)
        )
        herd = result.strategies.additional_herd_effect
        effects.append(
            {
                "stockpile": doses,
                **herd,
                "upper_bound": result.upper_bound,
                "gain_percent": 100 * (herd.optimal / herd.pro_rata - 1),
                **dict(zip("printed_" + herd.index, printed_effects, strict=True)),
            }
        )
    first = pd.concat(allocations, ignore_index=True)[["stockpile", "name", "doses", "printed"]]
    third = pd.DataFrame(effects)
    if r0 == 2.0:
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
        for doses in (2_000, 8_000, 15_000, 25_000):
            result = stockpile(paper_populations(), doses, interaction=factor, seed=seed)
            herd = result.strategies.additional_herd_effect
            rows.append({"interaction": factor, "stockpile": doses, **result.doses, **herd})
    return pd.DataFrame(rows)
