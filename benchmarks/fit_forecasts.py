"""Four-week forecasts of the EU's deaths from five cuts, beside "last week repeats".

python benchmarks/fit_forecasts.py [JHU_DEATHS.csv]
"""

import logging
import sys

import numpy as np
import pandas as pd
from measure import verdict

import pipeline
from pipeline.results.fit import error_of

CUTS, AHEAD = (8, 10, 12, 14, 16), 4


def main(data: str | None) -> bool:
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    forecasts = []
    for weeks in CUTS:
        result = pipeline.fit(
            "eu27-2021", data, until=7 * (weeks + AHEAD) - 1, holdout=AHEAD, samples=64, jobs=1
        )
        print(f"After week {weeks}: {result.holdout}", flush=True)
        forecasts.append(result.table[result.table["held_out"]])
    rows = pd.concat(forecasts)
    error, naive = error_of(rows), error_of(rows, "naive")
    misses = rows[["fitted", "naive"]].sub(rows["observed"], axis=0).abs()
    by_country = misses.groupby(rows["region"]).sum().to_numpy()
    resampled = np.random.default_rng(0).choice(by_country, (10_000, len(by_country))).sum(axis=1)
    low, high = np.quantile(resampled[:, 0] / resampled[:, 1], [0.025, 0.975])
    print(f"{len(rows)} forecasts: error {error:.1%}, naive {naive:.1%}")
    print(f"Their ratio's 95% interval, resampling countries: {low:.2f} to {high:.2f}")
    print(f"Countries that beat the naive forecast: {(by_country[:, 0] < by_country[:, 1]).sum()}")
    covered = rows["observed"].between(rows["low"], rows["high"]).mean()
    return all(
        [
            verdict("Error over naive", f"{error / naive:.3f}", "0.75", error <= 0.75 * naive),
            verdict("Within the 90% band", f"{covered:.1%}", "83% to 97%", 0.83 <= covered <= 0.97),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1] if sys.argv[1:] else None))
