"""Do a fit's 90% intervals hold the truth? Truths are drawn from the prior, and reports from them.

python benchmarks/fit_synthetic.py [FITS]
"""

import logging
import sys
from collections import defaultdict

import numpy as np
import pandas as pd
from measure import verdict

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model

WEEKS, PERIODS, DISPERSION = 16, 8, 30
REGIONS = {"North": 3e6, "South": 1e6}
STAY, SHARE = "stages.H.days", "fit.series.cases.reported"
SCENARIO = {
    "days": 7 * WEEKS,
    "period_days": 14,
    "disease": {"r0": 2.4, "contact_level": 0.5, "past_growth": 0},
    "stages": {
        "E": {"days": 3, "next": "I"},
        "I": {"days": 5, "infectiousness": 1, "next": {"H": 0.04, "R": "rest"}},
        "H": {"days": 12, "steps": 2, "next": {"D": 0.2, "R": "rest"}},
        "R": {},
    },
    "variants": {"wild": {}},
    "vaccines": {"shot": {"infection_protection": 0.8, "onset_days": 14, "doses_per_day": 8000}},
    "regions": {
        name: {"susceptible": people, "infectious": {"wild": people / 2000}}
        for name, people in REGIONS.items()
    },
    "mixing": {"cross_border": 0.01},
}
TOGETHER = {
    "series": {"deaths": "deaths", "beds": "in.H", "cases": {"measure": "infections"}},
    "vary": {STAY: [6, 18], SHARE: [0.1, 0.6]},
}


def draw_truth(generator: np.random.Generator, together: bool) -> dict[str, float]:
    """The prior as docs/fitting.md states it, with a plain walk."""
    truth = {}
    for region in REGIONS:
        truth[f"disease.seeds.{region}"] = generator.lognormal(0, 1.5)
        truth[f"disease.past_growth.{region}"] = generator.normal(0, 0.04)
        walk = generator.normal(0, [0.5] + [0.15] * (PERIODS - 1)).cumsum()
        for period, level in enumerate(0.5 * np.exp(walk), 1):
            truth[f"disease.contact_level.{region}.{period}"] = level
    return truth | {k: generator.uniform(*ends) for k, ends in TOGETHER["vary"].items() if together}


def make_reports(truth: dict[str, float], generator: np.random.Generator) -> pd.DataFrame:
    scenario = pipeline.load_scenario(SCENARIO, {k: v for k, v in truth.items() if k != SHARE})
    days, measures = 7 * np.arange(WEEKS + 1), ["deaths", "in.H", "infections"]
    model = Model(compile_scenario(scenario), "step", Integrator("kernel"))
    run = model.run(pipeline.baseline_plan(scenario), measures, days)
    means = {
        "deaths": np.diff(run["deaths"][0], axis=0),
        "beds": run["in.H"][0, 1:],
        "cases": np.diff(run["infections"][0], axis=0) * truth.get(SHARE, 1),
    }
    index = pd.MultiIndex.from_product([days[1:] - 1, REGIONS], names=["day", "region"])
    noisy = {
        name: generator.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean.clip(0)))
        for name, mean in means.items()
    }
    return pd.DataFrame({name: each.ravel() for name, each in noisy.items()}, index).reset_index()


def main(fits: int) -> bool:
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    held, failed = defaultdict(list), 0
    for number in range(fits):
        generator, together = np.random.default_rng(number), bool(number % 2)
        truth = draw_truth(generator, together)
        scenario = SCENARIO | {"fit": {"response": False} | (TOGETHER if together else {})}
        try:
            reports = make_reports(truth, generator)
            result = pipeline.fit(scenario, reports, starts=2, samples=8, jobs=1)
        except pipeline.ComputationError as error:
            print(f"Fit {number}: {error}", flush=True)
            failed += 1
            continue
        for key, value in truth.items():
            inside = result.estimates[key].low <= value <= result.estimates[key].high
            kind = key.split(".")[1] if key.startswith("disease") else key
            held["deaths, beds and cases" if together else "deaths", kind].append(inside)
    for (series, kind), inside in sorted(held.items()):
        print(f"From {series}, {kind}: {np.mean(inside):.1%} of {len(inside)}")
    share = np.concatenate(list(held.values())).mean()
    name = f"Intervals that hold the truth, in {fits - failed} of {fits} fits"
    return verdict(name, f"{share:.1%}", "85% to 95%", 0.85 <= share <= 0.95)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 100))
