"""A network taken apart into its events on time alone, and the ODE that holds between them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.engines.jumps.assignments import Assignments
from pipeline.network import Network, Species
from pipeline.network.timed_events import EventCalendar, Firing, Instant

_REMEMBERED_CALENDARS = 1024


class TimedEvents:
    """`between` is the network without events, with its `sensitive` parameters.

    Its *state* is the species, followed by each parameter that an event sets. The parameter's
    own place then holds only its value at the start.
    """

    def __init__(self, network: Network, sensitive: Sequence[str]) -> None:
        self.between = between = network.with_values({})
        self._events, between.events = network.events, {}
        targets, column = (
            network.event_targets(),
            {id: at for at, id in enumerate(network.parameters)},
        )
        held = {id: network.unused_id(f"{id}_at_start") for id in column if id in targets}
        between.species |= {id: Species(id, network.parameters[id].value) for id in held}
        between.parameters = {
            held.get(id, id): replace(each, id=held[id]) if id in held else each
            for id, each in network.parameters.items()
        }
        self.sensitive = [held.get(id, id) for id in sensitive]
        self._species = len(network.species)
        self._held = [column[id] for id in held]
        self._sensitive = [column[id] for id in sensitive]
        self._calendar = EventCalendar(network, list(network.events.values()))
        self._timing = [column[id] for id in self._calendar.inputs]
        self._firings: dict[tuple[float, ...], list[Firing]] = {}
        self._assignments: dict[str, Assignments] = {}
        self._alike: dict[tuple, Assignments] = {}

    def first_state(self, parameters: np.ndarray, initial: np.ndarray) -> np.ndarray:
        """With axes (set, state), before any event."""
        return np.hstack([initial, parameters[:, self._held]])

    def gradients(
        self, by_sensitive: np.ndarray, by_parameters: np.ndarray, by_state: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Those by sensitive parameters and initial amounts, with a row for each set.

        They are made from the ODE's, the jumps' by all parameters, and that by the first state.
        """
        by_parameters = by_parameters.copy()
        by_parameters[:, self._held] += by_state[:, self._species :]
        return by_sensitive + by_parameters[:, self._sensitive], by_state[:, : self._species]

    def firings(self, until: float, parameters: np.ndarray) -> list[Firing]:
        """For one set of parameters. Sets with the same timing get the very same list."""
        key = until, *parameters[self._timing].tolist()
        if key not in self._firings:
            if len(self._firings) == _REMEMBERED_CALENDARS:
                del self._firings[next(iter(self._firings))]
            values = dict(zip(self._calendar.inputs, key[1:], strict=True))
            self._firings[key] = self._calendar.firings(until, values)
        return self._firings[key]

    def assignments(self, event: str) -> Assignments:
        """Events that do the same, as rounds of vaccination do, share their tapes."""
        if event not in self._assignments:
            formulas = self._events[event].assignments
            key = tuple(formulas.items())
            if (found := self._alike.get(key)) is None:
                found = self._alike[key] = Assignments(self.between, formulas, set(self.sensitive))
            self._assignments[event] = found
        return self._assignments[event]

    def computed_at(self, firing: Firing) -> Instant | None:
        """When its values are computed ahead of its execution, if they are."""
        return firing.triggered if self._events[firing.event].use_values_from_trigger_time else None


@dataclass
class _Jump:
    """One firing, in some lanes. A run and its reverse fill in the other fields."""

    assignments: Assignments
    lanes: np.ndarray  # a truth for each
    inputs: np.ndarray = field(init=False)
    values: np.ndarray = field(init=False)
    weights: np.ndarray = field(init=False)


class Jumps:
    """Those of one run up to `until`, for `parameters` with axes (lane, parameter).

    States and adjoints have axes (state, lane), and are changed in place. A jump is first
    *computed* from the state, and then or later *assigned* to it.
    """

    def __init__(self, events: TimedEvents, until: float, parameters: np.ndarray) -> None:
        self._parameters = parameters.T
        by_lane = [events.firings(until, row) for row in parameters]
        # Whether to assign rather than compute, and the jump.
        self._actions: defaultdict[Instant, list[tuple[bool, _Jump]]] = defaultdict(list)
        for firings in {id(each): each for each in by_lane}.values():
            lanes = np.array([each is firings for each in by_lane])
            jumps = [(each, _Jump(events.assignments(each.event), lanes)) for each in firings]
            for firing, jump in jumps:
                if early := events.computed_at(firing):
                    self._actions[early].append((False, jump))
            for firing, jump in jumps:
                if not events.computed_at(firing):
                    self._actions[firing.executed].append((False, jump))
                self._actions[firing.executed].append((True, jump))
        self.times = sorted({instant.time for instant in self._actions})

    def forward(self, instant: Instant, state: np.ndarray) -> None:
        for assign, jump in self._actions.get(instant, ()):
            own = jump.assignments
            if assign and jump.lanes.all():
                state[own.targets] = jump.values
            elif assign:
                state[own.targets] = np.where(jump.lanes, jump.values, state[own.targets])
            else:
                read = state.take(own.species, axis=0), self._parameters[own.parameters]
                jump.inputs = np.concatenate(read)
                jump.values = own.values(jump.inputs, instant.clock)

    def backward(self, instant: Instant, adjoint: np.ndarray, by_parameters: np.ndarray) -> None:
        """Undo `forward`, and add to `by_parameters`, which has axes (parameter, lane)."""
        for assign, jump in reversed(self._actions.get(instant, ())):
            own = jump.assignments
            if assign:
                jump.weights = adjoint.take(own.targets, axis=0)
                adjoint[own.targets] = np.where(jump.lanes, 0.0, jump.weights)
            else:
                slopes = own.pull_back(jump.inputs, instant.clock, jump.weights)
                slopes = np.where(jump.lanes, slopes, 0.0)
                adjoint[own.species] += slopes[: len(own.species)]
                by_parameters[own.parameters] += slopes[len(own.species) :]
