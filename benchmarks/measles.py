"""Ten years of measles in 20 regions, 8 ages and 2 risks, timed beside `optimize eu27`.

The numbers are made up, at plausible sizes. There are doses for about three in four of the newborn.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import processor_time, verdict

from pipeline import load_scenario
from pipeline.scenario.load import scenario_toml

AGES = ["0-8m", "9-23m", "2-4", "5-9", "10-14", "15-24", "25-49", "50+"]
SHARE_OF_PEOPLE = np.array([0.022, 0.035, 0.08, 0.125, 0.115, 0.19, 0.3, 0.133])
SUSCEPTIBLE = np.array([0.5, 0.45, 0.15, 0.06, 0.03, 0.015, 0.005, 0.002])
FATALITY = np.array([0.03, 0.02, 0.01, 0.004, 0.003, 0.004, 0.006, 0.01])
BIRTHS_A_YEAR = 0.03


def measles(regions: int = 20, years: int = 10) -> dict:
    generator = np.random.default_rng(0)
    sizes = np.round(1e6 * generator.lognormal(0, 0.6, regions))
    names = [f"R{number + 1}" for number in range(regions)]
    # People meet everyone alike, and their own age besides; children do so most.
    contacts = 9 * np.tile(SHARE_OF_PEOPLE, (8, 1)) + np.diag([0, 1, 2, 5, 5, 3, 1, 1])
    people = {}
    for name, size in zip(names, sizes, strict=True):
        susceptible = size * SHARE_OF_PEOPLE * SUSCEPTIBLE * generator.uniform(0.7, 1.2)
        immune = size * SHARE_OF_PEOPLE - susceptible
        people[name] = {"susceptible": susceptible, "recovered": immune}
    deaths = {"settled": FATALITY, "remote": 2.5 * FATALITY}
    return {
        "name": "measles",
        "days": 365 * years,
        "period_days": 365 / 4,
        "baseline": "infants",
        "ages": {"groups": AGES, "contacts": contacts},
        "risks": {
            "groups": ["settled", "remote"],
            "share": {
                "remote": dict(zip(names, generator.uniform(0.05, 0.4, regions), strict=True))
            },
            "contact_level": {"remote": 0.8},
        },
        "demography": {
            "births_per_day": sizes * BIRTHS_A_YEAR / 365.25,
            "born_into": "M",
            "ageing": True,
            "mortality": [0.04, 0.01, 0.004, 0.0015, 0.001, 0.002, 0.005, 0.04],
        },
        "disease": {"r0": 14, "season": {"amplitude": 0.12, "peak_day": 60}},
        "stages": {
            "E": {"days": 10, "next": "I"},
            "I": {"days": 7, "infectiousness": 1, "next": {"D": deaths, "R": "rest"}},
            "R": {},
            "M": {"days": 150, "next": "S"},
        },
        "variants": {"measles": {"imports": sizes * 1e-6}},
        "vaccines": {
            "mcv": {
                "infection_protection": 1,
                "take": [0.5, 0.85, *[0.95] * 6],
                "eligible_ages": AGES[1:5],
                "doses_per_day": 0.75 * sizes.sum() * BIRTHS_A_YEAR / 365.25,
            }
        },
        "programme": {
            "uptake": {"settled": 0.92, "remote": 0.7},
            "storage": True,
            "rounds": [365 * year for year in range(years)],
        },
        "strategies": {"infants": [["9-23m"], ["2-4"]]},
        "regions": people,
        "mixing": {"cross_border": 0.02},
    }


def optimized(source: str, folder: str) -> tuple[float, float, dict]:
    seconds, peak, output = processor_time(
        "pipeline", "optimize", source, "--json", "--out", f"{folder}/{Path(source).stem}"
    )
    return seconds, peak, json.loads(output)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "measles.toml"
        path.write_text(scenario_toml(load_scenario(measles())), "utf-8")
        processor_time(
            "pipeline", "simulate", "eu27", "--json"
        )  # Fills the cache of compiled code.
        eu27 = optimized("eu27", folder)[0]
        seconds, peak, found = optimized(str(path), folder)
    deaths, baseline = found["total_deaths"], found["baseline"]["total_deaths"]
    print(f"Deaths: {deaths:,.0f}, against {baseline:,.0f} with infants first")
    print(f"Processor seconds: {seconds:.0f}, against {eu27:.0f} for eu27")
    ratio = seconds / eu27
    met = [
        verdict("Time", f"{ratio:.1f} times eu27's", "30", ratio <= 30),
        verdict("Memory", f"{peak:.2f} GB", "3", peak < 3),
    ]
    sys.exit(not all(met))
