"""Make up the districts and the reports of the bundled scenario `outbreak`.

    python benchmarks/outbreak_tables.py

The reports come from a simulation of its own, in whole people, so that the scenario's model is only
roughly right: districts differ in how well cholera spreads and is reported, people grow careful
as cases rise, and rains come in the third month. No doses are given. Each week's count comes in
over three weeks.
"""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[1] / "pipeline" / "scenario" / "bundled" / "outbreak"
START, WEEKS, SEED = datetime.date(2027, 3, 1), 16, 2027
PLACES = ["Bay", "Delta", "Falls", "Hill", "Lake", "Plain"]
NAMES = [
    f"{side} {place}" for place in PLACES for side in ("North", "East", "Mid", "South", "West")
]
# Of a week's cases, the parts that are known one day, eight days and fifteen days after its end.
ARRIVALS = [0.65, 0.25, 0.10]
STEPS_A_DAY, DISPERSION = 4, 15


def weekly_cases(people: np.ndarray, ill: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """People who fall ill, by week and district. Neighbours in the list pass infection on."""
    count, step = len(people), 1 / STEPS_A_DAY
    distance = np.abs(np.subtract.outer(range(count), range(count)))
    visits = np.exp(-distance / 2) * (distance > 0)
    mixing = 0.99 * np.eye(count) + 0.01 * visits / visits.sum(axis=1, keepdims=True)
    r0, rains = 1.7 * generator.lognormal(0, 0.18, count), generator.uniform(0, 0.5, count)
    exposed, mild = 2 * ill, 4 * ill
    susceptible, alarm, luck = people - exposed - mild - ill, np.zeros(count), np.zeros(count)
    cases = np.zeros((WEEKS, count), dtype=int)
    for week in range(WEEKS):
        luck = 0.7 * luck + generator.normal(0, 0.1, count)
        wet = 1 + rains * np.exp(-(((week - 10) / 3) ** 2))
        rate = r0 / 2.4 * wet * np.exp(luck) / (1 + alarm / 80) ** 0.3
        for _ in range(7 * STEPS_A_DAY):
            force = rate * (mixing @ ((ill + mild / 2) / people))
            infected = generator.binomial(susceptible, -np.expm1(-force * step))
            onsets = generator.binomial(exposed, step / 1.5)
            severe = generator.binomial(onsets, 0.2)
            susceptible, exposed = susceptible - infected, exposed + infected - onsets
            mild = mild + onsets - severe - generator.binomial(mild, step / 4)
            ill = ill + severe - generator.binomial(ill, step / 4)
            cases[week] += severe
        alarm = (alarm + 1e5 * cases[week] / people) / 2
    return cases


def versions(cases: np.ndarray, generator: np.random.Generator) -> pd.DataFrame:
    """Each Monday's counts of the last three weeks."""
    means = cases * generator.uniform(0.35, 0.65, cases.shape[1])
    reported = generator.poisson(means * generator.gamma(DISPERSION, 1 / DISPERSION, means.shape))
    known = generator.multinomial(reported, ARRIVALS).cumsum(axis=2)
    rows = [
        [
            START + datetime.timedelta(7 * week + 6),
            name,
            known[week, at, issue - week],
            START + datetime.timedelta(7 * issue + 7),
        ]
        for issue in range(WEEKS)
        for week in range(max(issue - len(ARRIVALS) + 1, 0), issue + 1)
        for at, name in enumerate(NAMES)
    ]
    return pd.DataFrame(rows, columns=["date", "region", "cases", "as_of"])


def main() -> None:
    generator = np.random.default_rng(SEED)
    people = (np.round(1500 * generator.lognormal(0, 0.5, len(NAMES))) * 100).astype(int)
    near_the_start = np.exp(-np.abs(np.arange(len(NAMES)) - 7) / 6)
    ill = generator.poisson(30 * near_the_start * generator.lognormal(0, 1, len(NAMES)))
    reports = versions(weekly_cases(people, ill, generator), generator)
    # A planner's first guess, from the first week's count; the fit improves on it.
    guess = reports["cases"].to_numpy()[: len(NAMES)].clip(1)
    regions = pd.DataFrame({"region": NAMES, "susceptible": people, "infectious": guess})
    regions.to_csv(FOLDER / "districts.csv", index=False, lineterminator="\n")
    reports.to_csv(FOLDER / "cases.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
