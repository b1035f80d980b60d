"""Whole commands as a user runs them, on two cores, against their limits on time and memory.

Run with `python benchmarks/commands.py [NAME ...]`; all of them take about a quarter of an hour.
Each time is also given in thesis gradients, timed in the same run, to compare across machines.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from measure import fastest, many_regions, run_command, verdict

from pipeline import build_network, load_scenario
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.scenario.load import scenario_toml
from pipeline.studies.network import plan_parameter_ids

# Arguments, and the seconds allowed.
COMMANDS = {
    "help": ("pipeline.build --help", 1),
    "quick": ("pipeline.build --quick", 60),
    "huth": ("pipeline.build huth", 180),
    "default": ("pipeline.build", 300),
    "cold": ("pipeline.build", 600),
    "eu27": ("pipeline optimize eu27 --json", 300),
    "provinces": ("pipeline optimize provinces.toml --constraint none --json", 120),
}
GIGABYTES, EU27_DEATHS = 2, 235_400


def gradient_seconds() -> float:
    huth = load_scenario("huth")
    engine = KernelEngine(build_network(huth), plan_parameter_ids(huth, "step"), step=0.25)
    return fastest(lambda: engine.run([huth.days], for_gradient=True).pull_back(1), 100)


def measure(name: str, unit: float) -> bool:
    words, limit = COMMANDS[name]
    seconds, gigabytes, output = run_command(*words.split())
    value = f"{seconds:.1f} s = {seconds / unit:,.0f} gradients, {gigabytes:.2f} GB"
    met = verdict(
        name, value, f"{limit} s, {GIGABYTES} GB", seconds <= limit and gigabytes < GIGABYTES
    )
    if "--json" in words:
        plan = json.loads(output)
        before = plan["baseline"]
        print(f"  {plan['total_deaths']:,.0f} deaths against {before['total_deaths']:,.0f}")
    if name == "eu27":
        worst = max(plan["deaths"][r] / deaths - 1 for r, deaths in before["deaths"].items())
        good = worst <= 0 and plan["total_deaths"] <= EU27_DEATHS
        met &= verdict("  Worst country", f"{worst:+.4%}", f"no loss, {EU27_DEATHS:,} deaths", good)
    return met


def main(names: list[str]) -> int:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    unit, met = gradient_seconds(), []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("provinces.toml").write_text(scenario_toml(many_regions(107, 90, 7)), encoding="utf-8")
        if {"quick", "huth", "default"} & set(names):
            run_command("pipeline.build", "--quick")  # fills the caches
        for name in sorted(names, key="cold".__eq__):
            if name == "cold":
                os.environ["VAXALLOC_CACHE"] = str(Path(folder, "cache"))
            met.append(measure(name, unit))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(COMMANDS)))
