"""Events on time alone on AMICI, as one run for each stretch of time between them.

AMICI's own events take no delay, compile slowly when they set many species, and are unreliable
at time 0 and at output times. So they are left to events whose times the solver must find.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from pipeline.engines.jumps.events import Jumps, TimedEvents
from pipeline.engines.simulator import Reverse, Slopes
from pipeline.network.timed_events import Instant
from pipeline.runtime.errors import ComputationError

# Takes the start, output times, parameters and state. Its arrays have a first axis of one set.
Integrate = Callable[[float, np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, Reverse]]

# CVODES cannot start towards a time that is closer than this part of it.
_TOO_CLOSE = 1e-14


class RunWithJumps:
    """One set's run. `states` has axes (time, state)."""

    def __init__(
        self,
        events: TimedEvents,
        integrate: Integrate,
        times: np.ndarray,
        parameters: np.ndarray,
        initial: np.ndarray,
    ) -> None:
        self._events, self._parameters = events, parameters[None]
        self._jumps = Jumps(events, times[-1], self._parameters)
        self._edges = sorted({0.0, *self._jumps.times, times[-1]})
        self._stops = np.union1d(times, self._edges)
        self._reported = np.searchsorted(self._stops, times)
        first = events.first_state(self._parameters, initial[None])
        states = np.zeros((len(self._stops), first.shape[1]))
        states[0] = first[0]
        self._jump(Instant(0.0), states[0, :, None])
        # Each has the row of its start, the first row that is integrated, its last, its way back.
        self._stretches: list[tuple[int, int, int, Reverse | None]] = []
        for start, last in pairwise(np.searchsorted(self._stops, self._edges).tolist()):
            # Starting just after a switch spares AMICI from telling on which side of it it stands.
            begins, reverse = Instant(self._stops[start], just_after=True), None
            state = states[start, :, None].copy()
            self._jump(begins, state)
            moved = int(np.searchsorted(self._stops, begins.time * (1 + _TOO_CLOSE), side="right"))
            states[start + 1 : last + 1] = state.T
            if moved <= last:
                clock = begins.clock if begins.time else 0.0
                stops = self._stops[moved : last + 1]
                found, reverse = integrate(clock, stops, self._parameters, state.T)
                states[moved : last + 1] = found[0]
            self._jump(Instant(self._stops[last]), states[last, :, None])
            self._stretches.append((start, min(moved, last + 1), last, reverse))
        self.states = states[self._reported]

    def pull_back(self, weights: np.ndarray) -> Slopes:
        """Of one set, for `weights` with axes (time, species)."""
        on_states = np.zeros((len(self._stops), self.states.shape[1]))
        on_states[self._reported, : weights.shape[1]] = weights
        by_sensitive = np.zeros((1, len(self._events.sensitive)))
        by_parameters = np.zeros_like(self._parameters.T)
        for start, moved, last, reverse in reversed(self._stretches):
            self._jumps.backward(
                Instant(self._stops[last]), on_states[last, :, None], by_parameters
            )
            adjoint = on_states[start + 1 : moved].sum(axis=0)
            if reverse:
                slopes = reverse(on_states[None, moved : last + 1])
                by_sensitive += slopes.parameters
                adjoint += slopes.initial[0]
            begins = Instant(self._stops[start], just_after=True)
            self._jumps.backward(begins, adjoint[:, None], by_parameters)
            on_states[start] += adjoint
        self._jumps.backward(Instant(0.0), on_states[0, :, None], by_parameters)
        gradients = self._events.gradients(by_sensitive, by_parameters.T, on_states[:1])
        if not all(np.isfinite(each).all() for each in gradients):
            raise ComputationError("The gradient through an event is not a finite number.")
        return Slopes(*gradients)

    def _jump(self, instant: Instant, state: np.ndarray) -> None:
        was_finite = np.isfinite(state).all()
        self._jumps.forward(instant, state)
        if was_finite and not np.isfinite(state).all():
            raise ComputationError(
                f"At time {instant.time:g}, an event sets a value that is not a finite number."
            )
