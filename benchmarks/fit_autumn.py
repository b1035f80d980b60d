"""Forecasts of the autumn of 2020, in which lockdowns ended a rise, beside "last week repeats".

python benchmarks/fit_autumn.py JHU_DEATHS.csv
"""

import logging
import sys

import pandas as pd
from measure import verdict

import pipeline
from pipeline.results.fit import error_of

CUTS, AHEAD = (7, 9, 11, 13), 4


def autumn() -> dict:
    """eu27-2021's people and disease from 7 September 2020, without Alpha or vaccine."""
    spring = pipeline.load_scenario("eu27-2021")
    regions = {
        name: {"susceptible": 0.98 * n, "recovered": 0.02 * n, "infectious": {"wild": 4e-4 * n}}
        for name, n in zip(spring.regions, spring.population, strict=True)
    }
    return {key: spring.document[key] for key in ("period_days", "ages", "stages", "mixing")} | {
        "start": "2020-09-07",
        "days": 7 * (CUTS[-1] + AHEAD),
        "disease": {"r0": 3, "contact_level": 0.4, "past_growth": 0},
        "variants": {"wild": {}},
        "vaccines": {"none": {"infection_protection": 0, "doses_per_day": 0}},
        "regions": regions,
    }


def main(data: str) -> bool:
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    scenario, options = autumn(), {"holdout": AHEAD, "starts": 1, "samples": 64, "jobs": 1}
    fits = (pipeline.fit(scenario, data, until=7 * (w + AHEAD) - 1, **options) for w in CUTS)
    rows = pd.concat(each.table[each.table["held_out"]] for each in fits)
    ratio = error_of(rows) / error_of(rows, "naive")
    print(f"The 90% band holds {rows['observed'].between(rows['low'], rows['high']).mean():.0%}")
    return verdict("Error over naive", f"{ratio:.3f}", "0.80", ratio <= 0.8)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1]))
