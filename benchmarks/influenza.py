"""The model behind England's influenza programme (van Leeuwen et al. 2017), written with risks.

    python benchmarks/influenza.py FOLDER

FOLDER has the tables of the authors' repository, MJomaba/flu-evidence-synthesis, as CSV.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measure import verdict

import pipeline

RISKS = ["low", "high"]
# The authors have one susceptibility, and one share reported, for each of these.
BANDS = {"0-14": "0_14", "15-64": "15_64", "65+": "65"}
BAND_OF_AGE = ["0_14"] * 3 + ["15_64"] * 3 + ["65"]
DAYS = 364


def england(folder: Path, case: str) -> dict:
    """The scenario of a stored case, with the doses of 1999 as its history."""
    groups = pd.read_csv(folder / "groups.csv", index_col="age", dtype={"age": str})
    values = pd.read_csv(folder / "parameters.csv", index_col="set").loc[case]
    contacts = pd.read_csv(folder / "contacts.csv").query("set == @case")[groups.index].to_numpy()
    susceptibility = np.array([values[f"susceptibility_{band}"] for band in BAND_OF_AGE])
    radius = np.abs(np.linalg.eigvals(susceptibility[:, None] * contacts)).max()
    given = doses_given(folder)
    weekly = given.groupby(given["day"] // 7)["doses"].sum()
    return {
        "name": "england",
        "days": DAYS,
        "period_days": 7,
        "objective": "entered.I",
        "ages": {
            "groups": list(groups.index),
            "contacts": contacts,
            "susceptibility": susceptibility,
        },
        "risks": {"groups": RISKS, "share": {"high": groups["share_high_risk"]}},
        "disease": {"transmission_rate": values["q"] * radius},
        "stages": {
            "E": {"days": 0.8, "steps": 2, "next": "I"},
            "I": {"days": 1.8, "steps": 2, "infectiousness": 1, "next": "R"},
            "R": {},
        },
        "variants": {"flu": {}},
        "vaccines": {
            "jab": {
                "infection_protection": 1,
                "take": groups["efficacy"],
                "doses_per_day": weekly.to_numpy() / 7,
            }
        },
        "programme": {},
        "history": {"doses": given},
        "regions": {
            "England": {
                "susceptible": groups["people"] - values["seeds_per_age"],
                "exposed": values["seeds_per_age"],
            }
        },
    }


def doses_given(folder: Path) -> pd.DataFrame:
    """A row for each day and group."""
    groups = pd.read_csv(folder / "groups.csv", dtype={"age": str})
    rows = pd.read_csv(folder / "calendar.csv", dtype={"age": str}).merge(groups)
    share = rows["share_high_risk"].where(rows["risk"] == "high", 1 - rows["share_high_risk"])
    rows["doses"] = rows["share_per_day"] * rows["people"] * share
    days = pd.DataFrame({"day": range(DAYS)})
    rows = rows[["from_day", "to_day", "age", "risk", "doses"]].merge(days, how="cross")
    rows["doses"] *= (rows["from_day"] <= rows["day"]) & (rows["day"] < rows["to_day"])
    return rows.groupby(["day", "age", "risk"], as_index=False, sort=False)["doses"].sum()


def infections(outcome: pipeline.Outcome) -> pd.Series:
    return pd.Series(outcome.by_group["entered.I"]["England"])


def stored_case(folder: Path, case: str) -> bool:
    stored = pd.read_csv(folder / "reference.csv", dtype={"age": str})
    theirs = stored.set_index(stored["age"] + " " + stored["risk"])[f"{case}_infections"]
    ours = infections(pipeline.simulate(england(folder, case), engine="kernel"))
    print(f"Case {case}: {ours.sum():,.0f} infections; the authors stored {theirs.sum():,.0f}")
    in_all, worst = ours.sum() / theirs.sum() - 1, (ours / theirs - 1).abs().max(skipna=False)
    return all(
        [
            verdict("  In all", f"{in_all:+.3%}", "0.3%", abs(in_all) <= 0.003),
            verdict("  The furthest group", f"{worst:.3%}", "0.5%", worst <= 0.005),
        ]
    )


def reports(folder: Path) -> tuple[pd.DataFrame, float]:
    """Weekly visits for influenza among those monitored, and their share of each band's people.

    A visit for influenza-like illness counts by the share of its week's swabs, of all ages, that
    were positive. The authors have a likelihood for the swabs themselves.
    """
    weeks = pd.read_csv(folder / "surveillance.csv")
    swabs = weeks.groupby("week")[["swabs", "positive"]].transform("sum")
    people = pd.read_csv(folder / "population.csv", index_col="age")["people"]
    bands = pd.cut(people.index, [-1, 4, 14, 44, 64, 200], labels=weeks["age"].unique())
    watched = weeks["monitored"] / weeks["age"].map(people.groupby(bands, observed=True).sum())
    # Scaled as if the same share of every band had been monitored in every week.
    visits = weeks["ili"] * swabs["positive"] / swabs["swabs"] * watched.mean() / watched
    table = pd.DataFrame(
        {"day": 7 * weeks["week"] - 1, "age": weeks["age"], "visits": visits.round()}
    )
    return table, watched.mean()


def fitted(folder: Path) -> None:
    table, watched = reports(folder)
    vary = {"disease.transmission_rate": [0.56, 1.1], "disease.seeds": [0.01, 100]}
    # The susceptibility of 15-64 stays as it is, since only the ratios to it matter.
    vary |= {f"ages.susceptibility.{band}": [0.05, 1.5] for band in ("0-14", "65+")}
    vary |= {f"fit.series.visits.reported.{band}": [0, 0.2 * watched] for band in BANDS}
    settings = {"series": {"visits": "entered.I"}, "estimate": [], "vary": vary}
    result = pipeline.fit(
        england(folder, "A") | {"fit": settings}, table, engine="kernel", samples=64, jobs=1
    )
    chain, found = pd.read_csv(folder / "draws.csv"), result.scenario
    adults = found.disease.susceptibility[found.strata.mask("25-44")][0]

    def beside(name: str, key: str, unit: float, theirs: pd.Series) -> None:
        own = result.estimates[key]
        rows = np.array([own.value, own.low, own.high]) / unit, theirs.quantile([0.5, 0.05, 0.95])
        print(f"  {name}:", "; ".join("{:.3g} ({:.3g} to {:.3g})".format(*row) for row in rows))

    print(f"Fit, with an error of {result.error:.0%}. Our 90% intervals; then the authors' chain's")
    for band, column in BANDS.items():
        key = f"fit.series.visits.reported.{band}"
        beside(f"Share reported, {band}", key, watched, chain[f"ascertainment_{column}"])
    for band in ("0-14", "65+"):
        theirs = chain[f"susceptibility_{BANDS[band]}"] / chain["susceptibility_15_64"]
        beside(f"Susceptibility, {band} to 15-64", f"ages.susceptibility.{band}", adults, theirs)
    point = pipeline.load_scenario(found, {"uncertainty": {}, "history.until": DAYS})
    total = infections(pipeline.simulate(point, engine="kernel")).sum()
    print(f"  R0 {found.disease.r0[0]:.3f}; {total:,.0f} infections")


def optimized(folder: Path, case: str) -> None:
    """The same doses in the same weeks, with at most 75% of any group accepting."""
    document = england(folder, case)
    real = infections(pipeline.simulate(document, engine="kernel"))
    del document["history"]
    scenario = pipeline.load_scenario(document, {"programme.uptake": 0.75})
    best = pipeline.optimize(scenario, constraint="none", engine="kernel", jobs=1)
    ours, doses = infections(best), pd.Series(best.plan.doses.sum(axis=(0, 1, 2)), scenario.ages)
    high = scenario.strata.mask("high")
    print(f"Case {case}, {scenario.supply.sum():,.0f} doses: infections in all, and at high risk")
    print(f"  As given: {real.sum():,.0f}; {real[high].sum():,.0f}")
    print(f"  Best plan: {ours.sum():,.0f}; {ours[high].sum():,.0f}")
    print(
        "  Its doses:", ", ".join(f"{n:,.0f} to {group}" for group, n in doses[doses >= 1].items())
    )


if __name__ == "__main__":
    tables = Path(sys.argv[1] if sys.argv[1:] else "../shared/data/influenza/flu_uk_1999")
    met = [stored_case(tables, case) for case in "AB"]
    fitted(tables)
    optimized(tables, "A")
    sys.exit(not all(met))
