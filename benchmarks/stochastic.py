"""Default τ-leaping on the thesis scenario: accuracy, speed against COPASI, and pairing.

    python benchmarks/stochastic.py [--samples 4000] [--copasi-runs 40]

Everything runs on one core, and times are CPU times. Exits with status 1 if a target is missed.
"""

import argparse
import sys
import time
from dataclasses import replace

import basico
import numpy as np
from scipy.stats import ks_2samp

from pipeline.compiler import compile_scenario
from pipeline.model.stochastic import run_plan
from pipeline.plans.plan import KNOT_LIMIT, Plan, spline_plan
from pipeline.runtime.defaults import SEED
from pipeline.sbml.write.writer import to_sbml
from pipeline.scenario.load import load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.studies.network import build_network
from pipeline.tasks.runner import Runner

# Plain leaping with steps down to 0.01 day, carried to the limit.
MEAN, SD = 2_210_000, 79_500
# Country A's share of each vaccine in each period.
PARETO = [[1, 1, 0.9165, 0, 0, 1, 1, 1, 1, 0], [0.2827, 0, 0, 0, 0, 1, 1, 1, 1, 0]]
THESIS = [
    [0.999, 1, 0.9796, 0.0119, 0.4141, 1, 1, 1, 0.997, 1],
    [1, 0.9814, 0.9128, 0.9665, 0.5425, 0.8637, 1, 1, 0.9804, 0.9722],
]
COPASI_METHODS = ("adaptivesa", "tauleap")


def report(what: str, value: str, target: str, met: bool) -> bool:
    print(f"{what}: {value} (target {target}){'' if met else ' MISSED'}", flush=True)
    return met


def plans(scenario: Scenario) -> dict[str, Plan]:
    def step(of_a: list[list[float]]) -> Plan:
        return Plan(np.stack([of_a, np.subtract(1, of_a)], axis=-1)[..., None])

    knots = np.zeros((2, scenario.periods + 1, 2, 1))
    knots[:, :, 0, 0] = KNOT_LIMIT * (np.pad(PARETO, ((0, 0), (0, 1)), "edge") - 0.5)
    return {
        "step Pareto plan": step(PARETO),
        "thesis's step plan": step(THESIS),
        "spline near the Pareto plan": spline_plan(scenario, knots),
    }


def accuracy_and_pairing(scenario: Scenario, samples: int, runner: Runner) -> list[bool]:
    def deaths(plan: Plan | None, seed: int) -> np.ndarray:
        return run_plan(
            compile_scenario(scenario), plan, samples=samples, seed=seed, runner=runner
        ).deaths.sum(1)

    baseline = deaths(None, SEED)
    mean, sd = baseline.mean(), baseline.std(ddof=1)
    off, spread_off = mean / MEAN - 1, sd / SD - 1
    value = f"{mean:,.0f} ± {sd / np.sqrt(samples):,.0f}, {off:+.2%}"
    met = [
        report("mean deaths", value, "within 0.3%", abs(off) <= 0.003),
        report("SD", f"{sd:,.0f}, {spread_off:+.1%}", "within 5%", abs(spread_off) <= 0.05),
    ]
    for name, plan in plans(scenario).items():
        paired, apart = deaths(plan, SEED), deaths(plan, SEED + 1)
        ratio = (apart - baseline).var() / (paired - baseline).var()
        print(
            f"{name}: mean {paired.mean():,.0f}, SD {paired.std():,.0f}; on another seed "
            f"{apart.mean():,.0f}, {apart.std():,.0f} (KS p = {ks_2samp(paired, apart).pvalue:.2f})"
        )
        met.append(report("  variance, independent over paired", f"{ratio:.1f}×", "4×", ratio >= 4))
    return met


def speed(scenario: Scenario, samples: int, copasi_runs: int, runner: Runner) -> bool:
    # COPASI's stochastic methods refuse a supply that changes, so there is one period.
    constant = replace(
        scenario,
        period_days=scenario.days,
        doses_per_day=scenario.doses_per_day.mean(axis=1, keepdims=True),
        contact_level=scenario.contact_level[:, :1],
        capacity=scenario.capacity[:, :1],
    )
    began = time.process_time()
    runs = run_plan(compile_scenario(constant), samples=samples, runner=runner, trajectories=True)
    ours = (time.process_time() - began) / samples
    print(f"vaxalloc tau: {1e3 * ours:.2f} ms a run, mean deaths {runs.deaths.sum(1).mean():,.0f}")

    network = build_network(constant)
    dead = [species.name for id, species in network.species.items() if id.startswith("D_")]
    model = basico.load_model_from_string(to_sbml(network))
    task, theirs = model.getTask("Time-Course"), []
    for method in COPASI_METHODS:
        # The first run sets the task up. Only COPASI's own work is timed, not basico's tables.
        basico.run_time_course(
            duration=scenario.days, intervals=int(scenario.days), method=method, max_steps=10**9
        )
        seconds, deaths = 0.0, []
        for _ in range(copasi_runs):
            began = time.process_time()
            finished = task.processRaw(True)
            seconds += time.process_time() - began
            if not finished:
                sys.exit(f"COPASI's {method} failed: {task.getProcessError()}")
            task.getMathContainer().pushAllTransientValues()
            deaths.append(basico.get_species().loc[dead, "particle_number"].sum())
        theirs.append(seconds / copasi_runs)
        print(
            f"COPASI {method}: {1e3 * theirs[-1]:.1f} ms a run, mean deaths {np.mean(deaths):,.0f}"
        )
    ratio = min(theirs) / ours
    return report("speed against COPASI's faster method", f"{ratio:.1f}×", "10×", ratio >= 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000)
    parser.add_argument("--copasi-runs", type=int, default=40)
    arguments = parser.parse_args()
    scenario, runner = load_scenario("huth"), Runner(jobs=1)
    run_plan(
        compile_scenario(scenario), samples=1, runner=runner
    )  # compiles, or loads from the cache
    met = accuracy_and_pairing(scenario, arguments.samples, runner)
    met.append(speed(scenario, arguments.samples, arguments.copasi_runs, runner))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
