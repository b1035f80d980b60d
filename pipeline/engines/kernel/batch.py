"""Up to LANES parameter sets, integrated together."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pipeline.engines.jumps.events import Jumps, TimedEvents
from pipeline.engines.kernel.equations import AssembledOde
from pipeline.engines.kernel.interpreter import interpreter_address, run_tape
from pipeline.engines.kernel.machine_code import MachineCode
from pipeline.engines.kernel.runge_kutta import OdeTapes, Scheme, StepGrid, advance, retreat
from pipeline.engines.kernel.simd_sets import new_slots
from pipeline.engines.kernel.steps import steps_until
from pipeline.network.timed_events import Instant
from pipeline.runtime.progress import stop_if_cancelled


class Batch:
    """One workspace and its buffers. They are reused, as fresh pages cost more than a small run.

    `owner` is whoever filled it last, and `recorded` the grid on which it can go backward.
    """

    def __init__(self, system: AssembledOde, scheme: Scheme, width: int) -> None:
        self.system, self.width = system, width
        self.owner: object = None
        self.recorded: StepGrid | None = None
        self.switches = np.zeros(0)
        self._equations = system.equations
        self._interpreter, self._scheme = interpreter_address(1 if width == 1 else 2), scheme
        self._forward_code, self._reverse_code = system.machine_code(width)
        self._size = len(self._equations.slopes.forward.outputs)
        self._slots = new_slots(len(system.workspace), width)
        self._by_lane(self._slots)[:] = system.workspace
        self._state, self._adjoint, self._scratch = (new_slots(self._size, width) for _ in range(3))
        self._nothing = self._history = new_slots(0, width)
        self._initial = self._state
        self._sets = width
        self._checkpoints: list[tuple[int, int, np.ndarray]] = []
        self._history_from = 0
        by_stage, by_transfer = (
            int(flow.recorded[:, 1].sum())
            for flow in (self._equations.slopes, self._equations.transfer)
        )
        self._recorded_per_step = len(scheme.weights) * by_stage + 2 * by_transfer

    def fill(
        self, owner: object, parameters: np.ndarray, initial: np.ndarray, until: float
    ) -> None:
        """Take these sets, and find their switching times. Spare lanes repeat the last."""
        self.owner, self.recorded, self._sets = None, None, len(parameters)
        if self._sets < self.width:
            rows = np.minimum(np.arange(self.width), self._sets - 1)
            parameters, initial = parameters[rows], initial[rows]
        self._by_lane(self._slots)[:, self._size : self._equations.time_slot] = parameters
        self._initial = initial
        run_tape(self.system.fixed, self._slots)
        self.owner, self.switches = owner, self._slots[self.system.fixed.outputs].ravel()

    def slopes(self, states: np.ndarray) -> np.ndarray:
        """Rates of change at time 0, with axes (lane, species)."""
        equations = self._equations
        self._by_lane(self._slots)[:, : self._size] = states
        self._slots[equations.time_slot : equations.time_slot + 2] = 0
        run_tape(equations.setup, self._slots)
        run_tape(equations.slopes.forward, self._slots)
        return self._by_lane(self._slots[equations.slopes.forward.outputs])

    def forward(self, grid: StepGrid, points: int, memory: int | None) -> np.ndarray:
        """Amounts with axes (set, report, species).

        With `memory`, it keeps checkpoints, and as much history as fits in that many bytes.
        """
        steps = len(grid.clocks)
        trajectory, by_point = self._new_trajectory(points)
        by_point[:, 0] = self._by_lane(self._state)[:] = self._initial
        self._start(trajectory)
        if memory is None:
            self._advance(grid, 0, steps, self._nothing, trajectory)
            return by_point[: self._sets]
        per_step = self._recorded_per_step
        # Below the square root, the checkpoints would outweigh the history that they save.
        span = max(
            min(steps, memory // (8 * self.width * per_step or 1)), math.isqrt(steps // 4), 1
        )
        if len(self._history) < span * per_step:
            self._history = new_slots(span * per_step, self.width)
        self.recorded, self._checkpoints = None, []
        for last in reversed(range(steps, 0, -span)):
            first = self._history_from = max(0, last - span)
            self._checkpoints.append((first, last, self._state.copy()))
            history = self._history if last == steps else self._nothing
            self._advance(grid, first, last, history, trajectory)
        self.recorded = grid
        return by_point[: self._sets]

    def backward(
        self, grid: StepGrid, points: int, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Gradients by sensitive parameters and by initial amounts, for the recorded run.

        `weights` has axes (set, report, species), and may leave out the report at time 0.
        """
        seeds, by_point = self._new_trajectory(points)
        by_point[: self._sets, -weights.shape[1] :, : weights.shape[2]] = weights
        self._adjoint[:] = self._slots[self.system.totals] = 0
        for first, last, state in reversed(self._checkpoints):
            if first != self._history_from:
                self._state[:], self._history_from = state, -1
                self._advance(grid, first, last, self._history, self._nothing)
                self._history_from = first
            history = self._history[: (last - first) * self._recorded_per_step]
            self._retreat(grid, first, last, history, seeds)
        self._undo_start(seeds)
        run_tape(self.system.reverse_fixed, self._slots)
        gradient = self._slots[self.system.reverse_fixed.outputs]
        by_initial = self._by_lane(self._adjoint) + by_point[:, 0]
        return self._by_lane(gradient)[: self._sets], by_initial[: self._sets]

    def _new_trajectory(self, points: int) -> tuple[np.ndarray, np.ndarray]:
        """Slots, and a view of them with axes (lane, report, species)."""
        # It is only copied from and to, so it need not be aligned.
        slots = np.zeros((points * self._size, *self._slots.shape[1:]))
        return slots, self._by_lane(slots).reshape(self.width, points, self._size)

    def _start(self, trajectory: np.ndarray) -> None:
        """Whatever happens at time 0, which without events is nothing."""

    def _undo_start(self, seeds: np.ndarray) -> None:
        """The reverse of `_start`."""

    def _advance(
        self, grid: StepGrid, first: int, last: int, history: np.ndarray, trajectory: np.ndarray
    ) -> None:
        stop_if_cancelled()
        buffers = self._slots, self._state, self._scratch, history, trajectory
        advance(*self._method(self._forward_code, last - first), grid, first, last, *buffers)

    def _retreat(
        self, grid: StepGrid, first: int, last: int, history: np.ndarray, seeds: np.ndarray
    ) -> None:
        buffers = self._slots, self._adjoint, self._scratch, history, seeds
        retreat(*self._method(self._reverse_code, last - first), grid, first, last, *buffers)

    def _method(self, code: MachineCode, steps: int) -> tuple[int, np.ndarray, OdeTapes, Scheme]:
        addresses = code.addresses(steps * len(self._scheme.weights))
        return self._interpreter, addresses, self._equations, self._scheme

    def _by_lane(self, slots: np.ndarray) -> np.ndarray:
        return slots.reshape(len(slots), self.width).T


class BatchWithJumps(Batch):
    """Stops at each event on time alone. A jump belongs to the step that ends at its time."""

    def __init__(
        self, system: AssembledOde, scheme: Scheme, width: int, events: TimedEvents
    ) -> None:
        super().__init__(system, scheme, width)
        self._events = events

    def fill(
        self, owner: object, parameters: np.ndarray, initial: np.ndarray, until: float
    ) -> None:
        super().fill(None, parameters, self._events.first_state(parameters, initial), until)
        in_lanes = self._by_lane(self._slots)[:, self._size : self._equations.time_slot]
        self._jumps = Jumps(self._events, until, in_lanes)
        self._by_parameters = np.zeros(in_lanes.T.shape)
        self._species = initial.shape[1]
        self.owner, self.switches = owner, np.append(self.switches, self._jumps.times)

    def forward(self, grid: StepGrid, points: int, memory: int | None) -> np.ndarray:
        return super().forward(grid, points, memory)[..., : self._species]

    def backward(
        self, grid: StepGrid, points: int, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        self._by_parameters[:] = 0
        by_sensitive, by_state = super().backward(grid, points, weights)
        return self._events.gradients(by_sensitive, self._by_parameters.T[: self._sets], by_state)

    def _start(self, trajectory: np.ndarray) -> None:
        self._jump(0.0, self._report(trajectory, 0))

    def _undo_start(self, seeds: np.ndarray) -> None:
        self._undo_jump(0.0, self._report(seeds, 0))

    def _advance(
        self, grid: StepGrid, first: int, last: int, history: np.ndarray, trajectory: np.ndarray
    ) -> None:
        for start, end, own, time in self._stretches(grid, first, last, history):
            super()._advance(grid, start, end, own, trajectory)
            if time is not None:
                self._jump(time, self._report(trajectory, grid.reports[end - 1]))

    def _retreat(
        self, grid: StepGrid, first: int, last: int, history: np.ndarray, seeds: np.ndarray
    ) -> None:
        for start, end, own, time in reversed(list(self._stretches(grid, first, last, history))):
            if time is not None:
                self._undo_jump(time, self._report(seeds, grid.reports[end - 1]))
            super()._retreat(grid, start, end, own, seeds)

    def _stretches(
        self, grid: StepGrid, first: int, last: int, history: np.ndarray
    ) -> Iterator[tuple[int, int, np.ndarray, float | None]]:
        """The steps from one jump to the next, their part of `history`, and the jump's time."""
        times = [time for time in self._jumps.times if time > 0]
        time_at = dict(zip(steps_until(grid, times), times, strict=True))
        inside = [step for step in time_at if first < step < last]
        per_step = self._recorded_per_step
        for start, end in pairwise([first, *inside, last] if first < last else []):
            own = history[(start - first) * per_step : (end - first) * per_step]
            yield start, end, own, time_at.get(end)

    def _report(self, trajectory: np.ndarray, row: int) -> np.ndarray | None:
        if row < 0 or not len(trajectory):
            return None
        return trajectory.reshape(-1, self._size, self.width)[row]

    def _jump(self, time: float, report: np.ndarray | None) -> None:
        state = self._by_lane(self._state).T
        self._jumps.forward(Instant(time), state)
        if report is not None:
            report[:] = state
        self._jumps.forward(Instant(time, just_after=True), state)

    def _undo_jump(self, time: float, seed: np.ndarray | None) -> None:
        adjoint = self._by_lane(self._adjoint).T
        self._jumps.backward(Instant(time, just_after=True), adjoint, self._by_parameters)
        if seed is not None:
            adjoint += seed
            seed[:] = 0  # The steps' own reverse would add it again, on the wrong side of the jump.
        self._jumps.backward(Instant(time), adjoint, self._by_parameters)
