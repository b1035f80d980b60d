"""Many stochastic runs of a network.

`method` is "tau" (leaping with error control, or with the fixed step `tau`) or "ssa" (exact).
Runs start at time 0. Run i depends on the seed and on i, never on `samples` or the workers.
Networks with the same reactions in the same order get common random numbers from one seed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pipeline.engines.stochastic import batches
from pipeline.engines.stochastic.arrays import build_process
from pipeline.engines.stochastic.batches import PooledMoments, RunBatch, SamplingJob
from pipeline.network import Expr, Network, symbol
from pipeline.network.expression import walk
from pipeline.network.timed_events import without_delays
from pipeline.runtime.defaults import SAMPLES, SEED
from pipeline.runtime.errors import InputError
from pipeline.tasks.runner import Runner

MAX_SAMPLES = 10_000_000
MAX_POINTS = 1_000_000
MAX_VALUES = 50_000_000  # held at once: 400 MB
MAX_STEPS = 50_000_000  # of one run
MAX_EXACT_FIRINGS = 1e7  # of one run
MAX_EXACT_WORK = 2e12  # firings of all runs, times the reactions looked at for each

_PILOT_RUNS = 8
_SMALLEST_BATCH, _MOST_BATCHES = 32, 32

Output = str | Expr


@dataclass(frozen=True, eq=False)
class Runs:
    times: np.ndarray
    values: np.ndarray  # run, time, output
    final: np.ndarray  # run, final output
    first: np.ndarray  # run, final output; at time number `since`, if anything is watched
    watched: (
        np.ndarray
    )  # means over runs: at `since`, of the highest after it, at the end, at `marks`


@dataclass(frozen=True, eq=False)
class Moments:
    """`sd` is the sample standard deviation, and 0 for a single run."""

    times: np.ndarray
    mean: np.ndarray  # time, output
    sd: np.ndarray  # time, output
    samples: int


def sample_runs(
    network: Network,
    times: ArrayLike,
    outputs: Sequence[Output] | None = None,
    *,
    final: Sequence[Output] = (),
    watched: Sequence[Output] = (),
    since: int = 0,
    marks: Sequence[int] = (),
    method: str = "tau",
    samples: int = SAMPLES,
    tau: float | None = None,
    seed: int = SEED,
    runner: Runner | None = None,
) -> Runs:
    """Each run's `outputs` at every time, and its `final` outputs at the last.

    An output is an expression, or the id of a species, parameter or rule. The default is
    every species. `watched` outputs are summed up over time and runs, and so take no memory.
    """
    kept = list(network.species) if outputs is None else outputs
    watched = [*final, *watched] if watched else []
    job = _job(network, times, [*kept, *watched], final, method, samples, tau, seed)
    job = replace(job, watched=len(watched), since=since, marks=tuple(marks))
    _check_size(samples * (len(job.times) * len(kept) + len(final)), "samples, times or outputs")
    tasks = _batches(job, samples, _MOST_BATCHES)
    records = (runner or Runner()).map(batches.every_run, tasks, "stochastic runs")
    keys = ("values", "final", "first", "watched_sums")
    *each_run, sums = (np.concatenate([each[key] for each in records]) for key in keys)
    return Runs(job.times, *each_run, watched=sums.sum(axis=0)[:, len(final) :] / samples)  # type: ignore[misc]


def sample_moments(
    network: Network,
    times: ArrayLike,
    outputs: Sequence[Output] | None = None,
    *,
    method: str = "tau",
    samples: int = SAMPLES,
    tau: float | None = None,
    seed: int = SEED,
    runner: Runner | None = None,
) -> Moments:
    """The mean and SD of what `sample_runs` gives, in memory that does not grow with `samples`."""
    job = _job(network, times, outputs, (), method, samples, tau, seed)
    per_batch = 2 * max(_values_per_run(job), 1)
    _check_size(per_batch, "times or outputs")
    tasks = _batches(job, samples, min(_MOST_BATCHES, MAX_VALUES // per_batch))
    records = (runner or Runner()).map(batches.moments, tasks, "stochastic runs")
    pooled = PooledMoments()
    for task, record in zip(tasks, records, strict=True):
        pooled.add(task.count, np.asarray(record["mean"]), np.asarray(record["squares"]))
    return Moments(job.times, pooled.mean, np.sqrt(pooled.squares / max(samples - 1, 1)), samples)


def check_method(method: str, tau: float | None, until: float) -> None:
    if method not in ("tau", "ssa"):
        raise InputError.about(f"The stochastic `method` is {method!r}; it must be tau or ssa.")
    if tau is None:
        return
    if method != "tau":
        raise InputError.about('A fixed step (`tau`) goes with `method="tau"` only.')
    if not 0 < tau < math.inf:
        raise InputError.about(f"`tau` is {tau:g}; it must be a number above 0.")
    if until / tau > MAX_STEPS / 2:
        raise InputError.about(
            f"`tau` is {tau:g}, which takes {until / tau:.3g} steps a run; the limit is "
            f"{MAX_STEPS // 2:,}. Raise it, or leave it out to have the step chosen."
        )


def _job(
    network: Network,
    times: ArrayLike,
    outputs: Sequence[Output] | None,
    final: Sequence[Output],
    method: str,
    samples: int,
    tau: float | None,
    seed: int,
) -> SamplingJob:
    points = _checked_times(times)
    check_method(method, tau, points[-1])
    if not 1 <= samples <= MAX_SAMPLES:
        raise InputError.about(f"`samples` is {samples:,}; it must be from 1 to {MAX_SAMPLES:,}.")
    if seed < 0:
        raise InputError.about(f"`seed` is {seed}; it must not be negative.")
    wanted = list(network.species) if outputs is None else outputs
    network = without_delays(network, points[-1])
    job = SamplingJob(
        build_process(
            network, _expressions(network, wanted), _expressions(network, final), points[-1]
        ),
        points,
        method == "ssa",
        float(tau or 0),
        MAX_STEPS,
        math.inf,
        int(seed),
        network.name or network.id,
        tuple(network.reactions),
        tuple(network.events),
        tuple((event.id, id) for event in network.events.values() for id in event.assignments),
    )
    if job.exact:
        _refuse_endless_ssa(job, samples)
    return job


def _checked_times(times: ArrayLike) -> np.ndarray:
    points = np.array(times, dtype=float)
    if points.ndim != 1 or not 1 <= len(points) <= MAX_POINTS:
        raise InputError(f"There must be a list of 1 to {MAX_POINTS:,} output times.")
    if not (np.isfinite(points).all() and points[0] >= 0 and (np.diff(points) > 0).all()):
        raise InputError("Output times must be finite, not negative, and increasing.")
    return points


def _expressions(network: Network, outputs: Sequence[Output]) -> list[Expr]:
    found = [symbol(output) if isinstance(output, str) else output for output in outputs]
    known = {*network.species, *network.parameters, *network.rules}
    for node in (node for expression in found for node in walk(expression)):
        if node.op == "symbol" and node.id not in known:
            raise InputError(f"Model {network.id} has no species, parameter or rule {node.id}.")
    return found


def _refuse_endless_ssa(job: SamplingJob, samples: int) -> None:
    """A few leaping runs, the same for every seed, tell how many firings to expect."""
    pilot = replace(job, times=job.times[-1:], exact=False, max_firings=MAX_EXACT_FIRINGS, seed=0)
    pilots = batches.every_run(RunBatch(pilot, 0, min(samples, _PILOT_RUNS)))
    firings = samples * pilots["firings"].mean()
    allowed = MAX_EXACT_WORK / (len(job.reactions) + 20)
    if firings > allowed:
        raise InputError.about(
            f"{samples:,} exact runs of {job.model} would take about {firings:.1e} events; the "
            f'limit for a model of its size is {allowed:.1e}. Use `method="tau"`, or fewer samples.'
        )


def _values_per_run(job: SamplingJob) -> int:
    return len(job.times) * len(job.process.outputs.outputs)


def _check_size(values: int, causes: str) -> None:
    if values > MAX_VALUES:
        raise InputError(
            f"The result would hold {values:,} values, over the limit of {MAX_VALUES:,}. "
            f"Ask for fewer {causes}."
        )


def _batches(job: SamplingJob, samples: int, most: int) -> list[RunBatch]:
    size = max(_SMALLEST_BATCH, math.ceil(samples / most))
    return [RunBatch(job, first, min(size, samples - first)) for first in range(0, samples, size)]
