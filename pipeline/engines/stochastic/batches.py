"""Runs in batches, as tasks. Batch boundaries never depend on the number of workers."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.engines.stochastic.arrays import MAX_COUNT, StochasticProcess
from pipeline.engines.stochastic.events import MAX_CASCADE, new_watch
from pipeline.engines.stochastic.jit import interpreter_address
from pipeline.engines.stochastic.run import Settings, simulate
from pipeline.engines.stochastic.state import RUN, Failure, new_state
from pipeline.runtime.errors import ComputationError, InputError, VaxallocError
from pipeline.runtime.progress import stop_if_cancelled

# Runs are summed up in chunks of at most this many runs or values.
_CHUNK_RUNS, _CHUNK_VALUES = 16, 1_000_000
# Slower runs are made one at a time, so that Python sees Ctrl-C or a cancel between them.
_QUICK_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class SamplingJob:
    """All that a run needs. The ids are for messages."""

    process: StochasticProcess
    times: np.ndarray
    exact: bool
    tau: float
    max_steps: int
    max_firings: float
    seed: int
    model: str
    reactions: tuple[str, ...]
    events: tuple[str, ...]
    assignments: tuple[tuple[str, str], ...]  # event, target
    # The last outputs are only summed up: as at output time `since`, and at their highest after.
    watched: int = 0
    since: int = 0
    marks: tuple[int, ...] = ()  # further output times at which they are summed


@dataclass(frozen=True, eq=False)
class RunBatch:
    job: SamplingJob
    first: int
    count: int


class _Chunk(NamedTuple):
    values: np.ndarray
    final: np.ndarray
    firings: np.ndarray
    first: np.ndarray  # the final outputs as they were at `since`, if watched
    watched_sums: np.ndarray  # one row: first, highest, last and at each mark; then output


def every_run(batch: RunBatch) -> dict[str, np.ndarray]:
    by_field = zip(*_chunks(batch), strict=True)
    return dict(zip(_Chunk._fields, map(np.concatenate, by_field), strict=True))


def moments(batch: RunBatch) -> dict[str, np.ndarray]:
    pooled = PooledMoments()
    for values, *_ in _chunks(batch):
        mean = values.mean(axis=0)
        pooled.add(len(values), mean, ((values - mean) ** 2).sum(axis=0))
    return {"mean": np.asarray(pooled.mean), "squares": np.asarray(pooled.squares)}


class PooledMoments:
    """The mean and the sum of squared deviations of groups of runs taken together."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self.squares = np.zeros(())

    def add(self, count: int, mean: np.ndarray, squares: np.ndarray) -> None:
        shift, share = mean - self.mean, count / (self.count + count)
        self.squares = self.squares + squares + shift**2 * (self.count * share)
        self.mean = self.mean + shift * share
        self.count += count


def _chunks(batch: RunBatch) -> Iterator[_Chunk]:
    job, process = batch.job, batch.job.process
    key = np.random.SeedSequence(job.seed).generate_state(1, np.uint64)[0]
    settings = Settings(job.times, job.exact, job.tau, job.max_steps, job.max_firings, key)
    state, watch = new_state(process), new_watch(process.events)
    shape = len(job.times), len(process.outputs.outputs)
    size = max(1, min(_CHUNK_RUNS, _CHUNK_VALUES // max(shape[0] * shape[1], 1)))
    end, stride = batch.first + batch.count, 1
    for first in range(batch.first, end, size):
        runs = np.zeros(min(size, end - first), RUN)
        runs["interpreter"] = interpreter_address()
        values = np.empty((len(runs), *shape))
        final = np.empty((len(runs), len(process.final_outputs.outputs)))
        done = 0
        while done < len(runs):
            stop_if_cancelled()
            part, began = slice(done, done + stride), time.perf_counter()
            outputs = values[part], final[part]
            simulate(process, settings, state, watch, runs[part], first + done, *outputs)
            for failed in runs[runs["failure"] != 0]:
                raise _error(job, failed)
            done += stride
            stride = min(2 * stride, size) if time.perf_counter() - began < _QUICK_SECONDS else 1
        values, watched = np.split(values, [shape[1] - job.watched], axis=2)
        start, after = watched[:, job.since], watched[:, min(job.since + 1, shape[0] - 1) :]
        marked = (watched[:, mark] for mark in job.marks)
        sums = np.stack([start, after.max(axis=1), after[:, -1], *marked]).sum(axis=1)
        early = start[:, : final.shape[1]].copy()
        yield _Chunk(values.copy(), final, runs["firings"], early, sums[None])


def _error(job: SamplingJob, run: np.void) -> VaxallocError:
    where, value = f"In a run of {job.model}, at time {run['time']:.6g},", run["value"]
    match run["failure"]:
        case Failure.BAD_RATE:
            return ComputationError(
                f"{where} reaction {job.reactions[run['culprit']]} has the rate {value:.6g}. "
                "Stochastic methods need rates that are finite and not negative; a reaction that "
                "runs both ways must be split in two."
            )
        case Failure.BAD_ASSIGNMENT:
            event, target = job.assignments[run["culprit"]]
            return InputError(
                f"{where} event {event} sets {target} to {value:.12g}. Stochastic methods count "
                "whole individuals, from 0 up; use floor() in the assignment."
            )
        case Failure.ENDLESS_EVENTS:
            return ComputationError(
                f"{where} events set each other off more than {MAX_CASCADE:,} times, "
                f"{job.events[run['culprit']]} among them."
            )
        case Failure.TOO_MANY_FIRINGS:
            return InputError.about(
                f"An exact run of {job.model} would take too long: it passes the limit of "
                f"{job.max_firings:,.0f} events by time {run['time']:.3g}. "
                'Use `method="tau"`.'
            )
        case Failure.TOO_MANY_INDIVIDUALS:
            return ComputationError.about(
                f"{where} reaction {job.reactions[run['culprit']]} takes a count past "
                f'{MAX_COUNT:.0e}, the most that can be counted exactly. Use `method="ode"`.'
            )
    advice = 'Use `method="tau"`.' if job.exact else 'It is too stiff to leap; use `method="ode"`.'
    return ComputationError.about(
        f"{where} the limit of {job.max_steps:,} steps was reached. {advice}"
    )
