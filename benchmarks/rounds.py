"""Time jumps that set every species of `eu27`, more than a round of vaccination does.

    python benchmarks/rounds.py

Prints processor times with four such events as ratios of those without: to set the kernel up, for
a run, and for a run with its gradient. The steps are the long ones of a search, beside which
a jump costs most.
"""

import time
from collections.abc import Callable

from pipeline import Network, build_network
from pipeline.engines.kernel.ode import KernelEngine
from pipeline.network import TIME, Event, number, symbol

DAYS, ROUNDS = 140, (28, 56, 84, 112)


def with_rounds(network: Network) -> Network:
    """Each round empties the second half of the species into the first."""
    ids, changed = list(network.species), network.with_values({})
    pairs = list(zip(ids[: len(ids) // 2], ids[len(ids) // 2 :], strict=False))
    for day in ROUNDS:
        moved = {earlier: symbol(earlier) + symbol(now) for earlier, now in pairs}
        moved |= {now: number(0) for _, now in pairs}
        changed.add_event(Event(f"round_{day}", day <= TIME, moved))
    return changed


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    spent = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        spent.append(time.process_time() - began)
    return min(spent)


def timings(network: Network) -> dict[str, float]:
    began = time.process_time()
    engine = KernelEngine(network, list(network.parameters)[-5:], step=2, long_steps=True)

    def gradient() -> None:
        engine.run([DAYS], for_gradient=True).pull_back(1.0)

    gradient()
    return {
        "setup": time.process_time() - began,
        "run": seconds(lambda: engine.run([DAYS]), 15),
        "gradient": seconds(gradient, 15),
    }


def main() -> None:
    network = build_network("eu27")
    timings(network)  # It fills the caches of compiled code and tapes.
    without, with_events = timings(network), timings(with_rounds(network))
    print(f"{len(ROUNDS)} events, each on {len(network.species) // 2 * 2:,} species")
    ratios = {name: with_events[name] / without[name] for name in without}
    for name, ratio in ratios.items():
        print(f"{name}: {1000 * with_events[name]:.1f} ms, {ratio:.2f} times that without")


if __name__ == "__main__":
    main()
