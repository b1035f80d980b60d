"""How a fit's processor time grows from 27 regions to 270.

python benchmarks/fit_regions.py

The larger scenario is ten copies of eu27-2021's countries, each with its own noise on the deaths.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from fit_eu27 import command
from measure import verdict

import pipeline
from pipeline.posing.fitted import unfitted
from pipeline.posing.problem import Remarks
from pipeline.scenario.examples import BUNDLED
from pipeline.scenario.load import scenario_toml


def write_copies(count: int, folder: Path) -> Path:
    eu = unfitted(pipeline.load_scenario("eu27-2021"), ("seeds", "contact_level"), Remarks())

    def copied(value: object) -> object:
        if isinstance(value, dict) and value and value.keys() <= set(eu.regions):
            return {f"{name} {copy}": own for copy in range(count) for name, own in value.items()}
        return {k: copied(own) for k, own in value.items()} if isinstance(value, dict) else value

    changes = {f"vaccines.{name}.supply_scale": count for name in eu.vaccines}
    document = copied(dict(eu.document) | {"fit": {"data": "deaths.csv"}})
    (folder / "eu.toml").write_text(scenario_toml(pipeline.load_scenario(document, changes)))
    deaths, generator = pd.read_csv(BUNDLED / "eu27-2021" / "deaths.csv"), np.random.default_rng(0)
    copies = [
        deaths.assign(
            region=deaths["region"] + f" {copy}", deaths=generator.poisson(deaths["deaths"])
        )
        for copy in range(count)
    ]
    pd.concat(copies).to_csv(folder / "deaths.csv", index=False)
    return folder / "eu.toml"


def main() -> bool:
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    seconds = []
    for count in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            scenario = write_copies(count, Path(folder))
            taken, memory, fit = command("fit", str(scenario), "--out", f"{folder}/fitted")
        print(
            f"{27 * count} regions: {taken:.0f} s, {memory:.1f} GB, error {fit['error']:.1%}",
            flush=True,
        )
        seconds.append(taken)
    ratio = seconds[1] / seconds[0]
    return verdict("From 27 to 270 regions", f"{ratio:.1f} times", "13 times", ratio <= 13)


if __name__ == "__main__":
    sys.exit(not main())
