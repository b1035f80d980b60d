"""On random scenarios, plans must be no worse than the second release's, to 0.05%.

    python benchmarks/random_scenarios.py RELEASE [FIRST_SEED] [COUNT]

RELEASE is a folder that holds that release's `pipeline`. No setting was tuned on seeds from 100 up.
Each scenario takes up to a minute.
"""

import sys
from pathlib import Path

import numpy as np
import tomli_w
from measure import verdict
from sizes import FOLDER, ROOT, command
from small_problems import random_document

# Each has its own way to save work: few groups, many, a programme, a spline and a robust plan.
KINDS = ("few", "few", "many", "few", "programme", "spline", "few", "robust")


def case(seed):
    """A scenario's file, the flags of its search, and what it is in words."""
    generator, kind = np.random.default_rng([seed, 1]), KINDS[seed % len(KINDS)]
    regions = int(generator.integers(9, 14) if kind == "many" else generator.integers(2, 5))
    ages = 3 if kind == "many" else int(generator.integers(2, 4))
    period_days = int(generator.choice([14, 21, 28]))
    days = period_days * int(generator.integers(3, 6))
    document = random_document(seed, regions, ages, days, period_days)
    scarcity = generator.uniform(0.15, 1)
    for vaccine in document["vaccines"].values():
        vaccine["doses_per_day"] = [scarcity * daily for daily in vaccine["doses_per_day"]]
    constraint = "pareto" if kind == "many" else str(generator.choice(["pareto", "none"]))
    flags = ["--constraint", constraint, "--engine", "kernel"]
    if kind == "programme":
        document |= {"format": 2, "programme": {"uptake": 0.8, "storage": True}}
    elif kind == "spline":
        flags += ["--channel", "spline"]
    elif kind == "robust":
        r0 = document["disease"]["r0"]
        document["uncertainty"] = {"disease.r0": {"uniform": [0.9 * r0, 1.1 * r0]}}
        flags += ["--robust", "mean", "--samples", 8]
    path = Path(FOLDER.name, f"random{seed}.toml")
    path.write_text(tomli_w.dumps(document), "utf-8")
    return path, flags, f"Seed {seed}, {kind}, {regions} regions × {ages} ages, {constraint}"


def deaths(plan):
    return plan["uncertainty"]["expected_total_deaths"] if plan["robust"] else plan["total_deaths"]


def main(release, first="100", count="16"):
    changes, seconds = [], []
    for seed in range(int(first), int(first) + int(count)):
        path, flags, name = case(seed)
        old, new = (
            command("optimize", path, *flags, "--out", "plan", source=source)
            for source in (Path(release).resolve(), ROOT)
        )
        changes.append(deaths(new) / deaths(old) - 1)
        seconds.append([old["seconds"], new["seconds"]])
        print(
            f"{name}: {changes[-1]:+.3%}, {len(new['starts'])} starts for {len(old['starts'])}, "
            f"{new['seconds']:.0f} s for {old['seconds']:.0f}",
            flush=True,
        )
    print("Processor time: {1:.0f} s for {0:.0f}".format(*np.sum(seconds, axis=0)))
    return verdict("Worst change", f"{max(changes):+.3%}", "+0.05%", max(changes) <= 5e-4)


if __name__ == "__main__":
    sys.exit(int(not main(*sys.argv[1:])))
