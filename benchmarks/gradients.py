"""The kernel's gradient against AMICI's at its best, and its growth from 27 to 270 regions.

Each engine gets its cheapest setting that is within 1e-3 of AMICI at tight tolerance: the kernel
the search's step or a half of it, and AMICI its loosest tolerance. AMICI is timed on one solve,
without the run that tells the weights. Times are processor time. The first run compiles the
27-region model, which takes a minute. Run with `python benchmarks/gradients.py`.
"""

import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from measure import many_regions, verdict

from pipeline import Plan, Scenario, baseline_plan, build_network, load_scenario, optimize
from pipeline.compiler import compile_scenario
from pipeline.engines.amici.engine import AmiciEngine
from pipeline.engines.kernel.machine_code import WORTH_TRANSLATING
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.engines.kernel.simd_sets import LANES
from pipeline.engines.simulator import Run, Simulator
from pipeline.model.readout import readout
from pipeline.model.steps import search_integrator
from pipeline.studies.network import plan_parameter_ids

ACCURACY = 1e-3
TOLERANCES = [1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 1e-7, 1e-8]
LONG_STEP = 2.0


def least(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


class Case:
    def __init__(self, scenario: Scenario, plan: Plan | None = None) -> None:
        self.days, self.deaths = scenario.days, readout(compile_scenario(scenario), ["deaths"])
        self.model = build_network(scenario, plan), plan_parameter_ids(scenario, "step")
        self.step = (
            search_integrator(compile_scenario(scenario), baseline_plan(scenario), "kernel").step
            or 0.0
        )

    def run(self, engine: Simulator, sets: int = 1) -> Run:
        parameters = np.tile(engine.network.parameter_values(), (sets, 1))
        return engine.run([self.days], parameters, readout=self.deaths, for_gradient=True)

    def gradient(self, engine: Simulator, sets: int = 1) -> np.ndarray:
        return self.run(engine, sets).pull_back(1).parameters[0]


def against_amici(name: str, case: Case, methods: list, target: int) -> bool:
    exact = case.gradient(AmiciEngine(*case.model, rtol=1e-9, atol=1e-9))

    def is_accurate(engine: Simulator) -> bool:
        return np.linalg.norm(case.gradient(engine) - exact) <= ACCURACY * np.linalg.norm(exact)

    while not is_accurate(kernel := KernelEngine(*case.model, step=case.step)):
        case.step /= 2
    # A search takes thousands of gradients, and is on machine code after the first few dozen.
    repeats = 30 + round(WORTH_TRANSLATING / (4 * case.days / case.step))
    alone = least(partial(case.gradient, kernel), repeats)
    in_lanes = least(partial(case.gradient, kernel, LANES), repeats) / LANES
    print(f"{name}: kernel at {case.step:.3f} day {1e3 * alone:.2f} ms,", end=" ")
    print(f"{1e3 * in_lanes:.2f} ms a set of {LANES}")
    theirs = []
    for method in methods:
        engines = (AmiciEngine(*case.model, method=method, rtol=x, atol=x) for x in TOLERANCES)
        engine = next(filter(is_accurate, engines))
        theirs.append(min(least(partial(case.run(engine).pull_back, 1), 1) for _ in range(3)))
        print(f"  AMICI, {method} at {engine.rtol:.0e}: {1e3 * theirs[-1]:.0f} ms")
    ratio = min(theirs) / alone
    return verdict("  AMICI / kernel", f"{ratio:.0f}×", f"{target}×", ratio >= target)


def cost(regions: int) -> np.ndarray:
    """Seconds of a gradient, and the peak bytes of building the engine and taking it."""
    case = Case(many_regions(regions))
    tracemalloc.start()
    kernel = KernelEngine(*case.model, step=case.step)
    case.gradient(kernel)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    seconds = least(partial(case.gradient, kernel), 15)
    print(f"{regions} regions: {1e3 * seconds:.1f} ms, {peak / 1e6:.0f} MB")
    return np.array([seconds, peak])


def show_eu27() -> None:
    case = Case(load_scenario("eu27"))
    for name, step, long_steps in ("long steps", LONG_STEP, True), ("the model", case.step, False):
        began = time.process_time()
        kernel = KernelEngine(*case.model, step=step, long_steps=long_steps)
        case.gradient(kernel)
        first = time.process_time() - began
        one, many = (least(partial(case.gradient, kernel, sets), 5) for sets in (1, 16))
        print(f"eu27, {name} at {step:.2f} day: the first gradient {first:.2f} s,", end=" ")
        print(f"then {1e3 * one:.1f} ms; 16 sets take {many / one:.1f}× that")


def main() -> int:
    huth = load_scenario("huth")
    pareto = optimize(huth, starts=1, engine="kernel", jobs=1).plan
    both = ["adjoint", "forward"]
    met = [
        against_amici("Thesis, pro rata", Case(huth), both, 10),
        against_amici("Thesis, Pareto plan", Case(huth, pareto), both, 10),
        # The forward method would integrate the model once for each of 540 shares.
        against_amici("27 regions", Case(many_regions(27)), ["adjoint"], 30),
    ]
    for name, growth in zip(("time", "memory"), cost(270) / cost(27), strict=True):
        met.append(verdict(f"  Growth of {name}", f"{growth:.1f}×", "13× at most", growth <= 13))
    show_eu27()
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
