"""The kernel's deterministic engine."""

import copy
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import sparray

from pipeline.engines.jumps.events import TimedEvents
from pipeline.engines.kernel.batch import Batch, BatchWithJumps
from pipeline.engines.kernel.equations import AssembledOde, Lowered
from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.engines.kernel.runge_kutta import SCHEMES, StepGrid
from pipeline.engines.kernel.simd_sets import LANES
from pipeline.engines.kernel.steps import (
    STABLE_STEP_TIMES_RATE,
    agree,
    make_grid,
    measure_fastest_rate,
)
from pipeline.engines.simulator import Reverse, Simulator, Slopes
from pipeline.network import Network
from pipeline.runtime.errors import ComputationError, InputError

HISTORY_BYTES = 256 * 2**20
_GRADIENT_TOLERANCE = 1e-3
_ROUNDING = 1e-11

T = TypeVar("T")


class _KernelRequest(NamedTuple):
    """What one run integrates. Batches know it by identity."""

    reported: np.ndarray  # times, from 0
    parameters: np.ndarray
    initial: np.ndarray
    long_steps: bool


class KernelEngine(Simulator):
    """Explicit integration, with a reverse pass for gradients.

    By default the step is tied to the fastest rate (the larger of `fastest_rate` and one
    measured at the start), and every run halves it until no output moves by more than
    `tolerance` of its largest value. A given `step` is used unchecked; see `Integrator` for
    `long_steps`, which are shortened to what `fastest_rate` leaves stable.

    Sets run LANES at a time, on `jobs` threads. A gradient keeps about `memory` bytes of
    history and recomputes the rest from checkpoints. Events on time alone are exact jumps
    between steps; `kernel_obstacles` says which others are refused.
    """

    def __init__(
        self,
        network: Network,
        sensitive: Sequence[str] = (),
        *,
        step: float | None = None,
        long_steps: bool = False,
        scheme: Literal["rk4", "euler"] = "rk4",
        fastest_rate: float = 0.0,
        tolerance: float = 1e-5,
        jobs: int = 1,
        memory: int = HISTORY_BYTES,
    ) -> None:
        super().__init__(network, sensitive)
        self._scheme, self._tolerance = scheme, tolerance
        self._jobs, self._memory = jobs, memory
        self._choose_step(step, fastest_rate, long_steps)
        if found := kernel_obstacles(network, sensitive):
            raise InputError(
                f"The kernel cannot run {network.id}: {found[0]}. Use the amici engine."
            )
        self._events = events = TimedEvents(network, sensitive) if network.events else None
        self._lowered = (
            Lowered(events.between, events.sensitive) if events else Lowered(network, sensitive)
        )
        self._pool: dict[tuple[bool, int, int], Batch] = {}

    def with_step(
        self, step: float | None, fastest_rate: float = 0.0, long_steps: bool = False
    ) -> "KernelEngine":
        """The same tapes and buffers under another choice of step."""
        other = copy.copy(self)
        other._choose_step(step, fastest_rate, long_steps)
        return other

    def sufficient_step(
        self,
        until: float,
        parameters: ArrayLike | None = None,
        initial: ArrayLike | None = None,
        tolerance: float | None = None,
        readout: sparray | None = None,
    ) -> float:
        """A stable step, long if this engine's are, whose last outputs a halved step confirms."""
        sets = self._sets(parameters, initial)
        request = _KernelRequest(np.array([0.0, until]), *sets, self._long_steps)
        step, halvings, _ = self._refine(request, tolerance or self._tolerance, readout)
        return float(np.diff(self._grid(request, step, halvings).times).max(initial=0))

    def _choose_step(self, step: float | None, fastest_rate: float, long_steps: bool) -> None:
        if step is not None and not 0 < step < math.inf:
            raise InputError(f"The step is {step}; it must be above 0.")
        if step is None and self._scheme == "euler":
            raise InputError("Euler's method needs a step.")
        if step and long_steps and fastest_rate > 0:
            step = min(step, STABLE_STEP_TIMES_RATE / fastest_rate)
        self._step, self._fastest_rate = step, fastest_rate
        self._long_steps = long_steps and bool(self.network.transfers)

    def _run(
        self,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
        readout: sparray | None,
        for_gradient: bool,
    ) -> tuple[np.ndarray, Reverse]:
        reported = times if times[0] == 0 else np.append(0.0, times)
        request = _KernelRequest(
            reported, parameters, initial, self._long_steps and bool(self._step)
        )
        if self._step:
            self._batches(request, for_gradient)
            grid = self._grid(request, self._step)
            amounts = _finite(self._forward(request, grid, for_gradient))
            return amounts[:, -len(times) :], partial(self._backward, request, grid)
        step, halvings, amounts = self._refine(request, self._tolerance, readout)
        amounts = amounts[:, -len(times) :]
        sizes = np.abs(amounts)

        def reverse(weights: np.ndarray) -> Slopes:
            # Values that a halved step confirms can still have a poor gradient, so check that too.
            noise = _ROUNDING * (np.abs(weights) * sizes).sum(axis=(1, 2))
            fine = self._backward(request, self._grid(request, step, halvings), weights)
            for more in count(halvings + 1):
                coarse = fine
                fine = self._backward(request, self._grid(request, step, more), weights)
                pairs = (coarse.parameters, fine.parameters), (coarse.initial, fine.initial)
                if all(_settled(noise, *pair) for pair in pairs):
                    break
            return fine

        return amounts, reverse

    def _forward(
        self, request: _KernelRequest, grid: StepGrid, keep_history: bool = False
    ) -> np.ndarray:
        batches = self._batches(request, keep_history)
        memory = self._memory // len(batches) if keep_history else None
        points = len(request.reported)
        return _joined(self._each(lambda one: one.forward(grid, points, memory), batches))

    def _backward(self, request: _KernelRequest, grid: StepGrid, weights: np.ndarray) -> Slopes:
        batches = self._batches(request, with_reverse=True)
        if not all(batch.recorded is grid for batch in batches):
            self._forward(request, grid, keep_history=True)
        width, points = batches[0].width, len(request.reported)
        parts = [weights[first : first + width] for first in range(0, len(weights), width)]
        slopes = self._each(lambda one, part: one.backward(grid, points, part), batches, parts)
        return Slopes(*(_finite(_joined(each)) for each in zip(*slopes, strict=True)))

    def _refine(
        self, request: _KernelRequest, tolerance: float, readout: sparray | None
    ) -> tuple[float, int, np.ndarray]:
        """A step, the halvings after which one more changes nothing, and that last run."""
        rate = max(self._fastest_rate, self._measured_rate(request))
        step = min(STABLE_STEP_TIMES_RATE / (rate or 1e-300), request.reported[-1] / 20 or 1.0)
        halvings, fine = 0, self._forward(request, self._grid(request, step))
        while True:
            coarse, fine = fine, self._forward(request, self._grid(request, step, halvings + 1))
            finite = np.isfinite(coarse).all() and np.isfinite(fine).all()
            before, now = (self._read_out(each, readout) for each in (coarse, fine))
            if finite and agree(before, now, tolerance):
                return step, halvings, fine
            halvings += 1

    def _measured_rate(self, request: _KernelRequest) -> float:
        """Of the first set. The network's own values may be another scenario's."""
        probe = Batch(self._lowered.system(request.long_steps), SCHEMES[self._scheme], 1)
        parameters, first = request.parameters[:1], request.initial[:1]
        if self._events:
            first = self._events.first_state(parameters, first)
        probe.fill(request, parameters, first, request.reported[-1])
        return measure_fastest_rate(lambda state: probe.slopes(state)[0], first[0])

    def _grid(self, request: _KernelRequest, step: float, halvings: int = 0) -> StepGrid:
        switches = frozenset(t for one in self._batches(request) for t in one.switches.tolist())
        return make_grid(tuple(request.reported.tolist()), switches, step, halvings)

    def _batches(self, request: _KernelRequest, with_reverse: bool = False) -> list[Batch]:
        """Batches that hold this request's sets; those that held others are filled again."""
        system = self._lowered.system(request.long_steps, with_reverse)
        # A pack costs about as much as three single runs.
        width = LANES if len(request.initial) > 2 else 1
        batches, until = [], request.reported[-1]
        for first in range(0, len(request.initial), width):
            key, rows = (request.long_steps, width, first), slice(first, first + width)
            if key not in self._pool or self._pool[key].system is not system:
                self._pool[key] = self._new_batch(system, width)
            batches.append(batch := self._pool[key])
            if batch.owner is not request:
                batch.fill(request, request.parameters[rows], request.initial[rows], until)
        return batches

    def _new_batch(self, system: AssembledOde, width: int) -> Batch:
        if self._events:
            return BatchWithJumps(system, SCHEMES[self._scheme], width, self._events)
        return Batch(system, SCHEMES[self._scheme], width)

    def _each(self, work: Callable[..., T], batches: list[Batch], *more: list) -> list[T]:
        if min(self._jobs, len(batches)) == 1:
            return list(map(work, batches, *more))
        with ThreadPoolExecutor(self._jobs) as threads:
            return list(threads.map(work, batches, *more))


def _settled(noise: np.ndarray, coarse: np.ndarray, fine: np.ndarray) -> bool:
    error, size = (np.linalg.norm(each, axis=1) for each in (fine - coarse, fine))
    return bool((error <= _GRADIENT_TOLERANCE * size + noise).all())


def _joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _finite(values: np.ndarray) -> np.ndarray:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        raise ComputationError("The integration did not stay finite; check the model's rates.")
    return values
