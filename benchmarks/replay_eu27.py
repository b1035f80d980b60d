"""Plans made every two weeks through the EU's spring of 2021, against the real roll-out.

    python benchmarks/replay_eu27.py [SEED ...]

This is `vaxalloc replay eu27-2021 --from 2021-02-01 --every 14`, as the mean of three seeds.
"""

import sys

import numpy as np
from measure import verdict

import pipeline
from pipeline.runtime.progress import quietly


def main() -> None:
    deaths = []
    for seed in map(int, sys.argv[1:] or (1, 2, 3)):
        with quietly():
            result = pipeline.replay("eu27-2021", "2021-02-01", 14, seed=seed, jobs=1)
        real = result.ways["given"].deaths.sum()
        changes = (
            f"{name} {way.deaths.sum() / real - 1:+.1%}" for name, way in result.ways.items()
        )
        print(f"Seed {seed}:", ", ".join(changes), flush=True)
        print(*(each for each in result.warnings if "was kept" in each), sep="\n")
        deaths.append(result.ways["planned"].deaths)
    mean = np.mean(deaths, axis=0)
    gain, losses = 1 - mean.sum() / real, mean / result.ways["oldest-first"].deaths - 1
    worst = f"{losses.max():+.1%} in {result.scenario.regions[losses.argmax()]}"
    print(f"{(losses > 0.01).sum()} countries do over 1% worse than under oldest first.")
    met = verdict("Fewer deaths than the real roll-out", f"{gain:.1%}", "5.5%", gain >= 0.055)
    met &= verdict("Worst against oldest first", worst, "at most +8%", losses.max() <= 0.08)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
