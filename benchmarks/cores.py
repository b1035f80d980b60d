"""Two cores against one, with workers already started. Run with `python benchmarks/cores.py`."""

import sys
from collections.abc import Callable

import numpy as np
from measure import fastest, verdict

from pipeline import build_network, load_scenario
from pipeline.compiler import compile_scenario
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.model.stochastic import run_plan
from pipeline.optimizer.multistart import run_starts
from pipeline.search.options import SearchOptions
from pipeline.search.search import Search
from pipeline.studies.network import plan_parameter_ids
from pipeline.tasks.runner import Runner

HUTH = load_scenario("huth")


def through_runner(work: Callable[[Runner, int], object]) -> Callable[[int], float]:
    def seconds(jobs: int) -> float:
        # A new seed each time, as a runner would reuse the results that it has saved.
        seeds = iter(range(0, 1000, 100))
        with Runner(jobs) as runner:
            return fastest(lambda: work(runner, next(seeds)), 2)

    return seconds


def batched_gradients(jobs: int) -> float:
    network = build_network(HUTH)
    engine = KernelEngine(network, plan_parameter_ids(HUTH, "step"), step=0.25, jobs=jobs)
    sets = np.tile(network.parameter_values(), (256, 1))
    return fastest(lambda: engine.run([HUTH.days], sets, for_gradient=True).pull_back(1), 10)


def main() -> int:
    search = Search(compile_scenario(HUTH), SearchOptions(engine="kernel"))
    cases = {
        "30 starts": through_runner(lambda r, seed: run_starts(search.own_starts(30, seed), r)),
        "4,000 tau-leaping runs": through_runner(
            lambda r, seed: run_plan(compile_scenario(HUTH), samples=4000, seed=seed, runner=r)
        ),
        "256 gradients in lanes": batched_gradients,
    }
    met = []
    for name, seconds in cases.items():
        one, two = seconds(1), seconds(2)
        value = f"{one:.2f} s / {two:.2f} s = {one / two:.2f}×"
        met.append(verdict(name, value, "1.7×", one / two >= 1.7))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
