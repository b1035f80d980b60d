"""Events on time alone, all of whose firings are known before a run begins."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.network.builder import Network
from pipeline.network.dependence import Dependence, Reads
from pipeline.network.elements import Event, Parameter
from pipeline.network.expression import STEPS, TIME, Expr, call, evaluate, walk
from pipeline.network.rewriting import needed_by, symbols, written_out
from pipeline.network.switches import Switches, is_plain_switch
from pipeline.network.timetable import Timetable
from pipeline.runtime.errors import ComputationError, InputError

# A trigger is evaluated at so many times at once that its nodes hold about this many numbers.
_NUMBERS_AT_ONCE = 5_000_000


class Instant(NamedTuple):
    """`time >= 5` comes true at 5, and `time > 5` just after. An output at 5 lies between them."""

    time: float
    just_after: bool = False

    @property
    def clock(self) -> float:
        """The time that formulas read at this instant."""
        return math.nextafter(self.time, math.inf) if self.just_after else self.time

    def has_come(self) -> Expr:
        return call("gt" if self.just_after else "ge", TIME, self.time)


class Firing(NamedTuple):
    event: str
    triggered: Instant
    executed: Instant
    priority: float


def timing_obstacles(
    network: Network, events: Iterable[Event], sensitive: Collection[str] = ()
) -> list[str]:
    """Why these events are not on time alone, or else move with a `sensitive` parameter."""
    targets, rules, found = network.event_targets(), _definitions(network), []
    for event in events:
        for part, formula in _timing(event).items():
            used = _with_inputs(symbols(formula), rules)
            start = f"{network.place(event.id)} has a {part} that depends on"
            if not used.isdisjoint(network.species.keys() - targets):
                found.append(f"{start} an amount, not on time alone")
            elif not used.isdisjoint(targets):
                found.append(f"{start} a value that changes during the run, not on time alone")
            elif part != "priority" and not used.isdisjoint(sensitive):
                found.append(f"{start} a varied value, which moves the event's time")
    return found


def switches_moved_by_events(network: Network) -> list[str]:
    """The rules and reactions that compare time with something that an event sets."""
    reads = Dependence(network)
    if Reads.EVENTS not in reads.by_id.values():
        return []
    both = Reads.TIME | Reads.EVENTS
    return [
        f"{network.place(id)} switches at a time that an event sets"
        for id, formula in network.formulas()
        if id not in network.events
        and both in reads(formula)
        and any(node.op in STEPS and reads(node) == both for node in walk(formula))
    ]


class EventCalendar:
    """When `events`, which are on time alone, fire. That depends on the parameters `inputs`."""

    def __init__(self, network: Network, events: Collection[Event]) -> None:
        used = symbols(*(formula for event in events for formula in _timing(event).values()))
        self._timing = timing = Network(network.id)
        self._rules = needed_by(_definitions(network), used)
        used |= symbols(*self._rules.values())
        timing.parameters = {id: each for id, each in network.parameters.items() if id in used}
        timing.rules = {id: network.rules[id] for id in self._rules}
        timing.events = {event.id: replace(event, assignments={}) for event in events}
        timing.origins = network.origins
        self.inputs = list(timing.parameters)
        self._switches = Switches(timing)
        plain = self._switches.network
        rules = _definitions(plain)
        self._triggers = {id: written_out(each.trigger, rules) for id, each in plain.events.items()}

    def firings(self, until: float, values: Mapping[str, float] | None = None) -> list[Firing]:
        """All that are executed by `until`, in that order, for other `values` of the inputs.

        At one instant the highest priority goes first. SBML leaves the order of equals open; here
        it is that in which they were triggered, and then that of the network.
        """
        known = self._timing.with_values(values or {}).values_at_start()
        table = self._switches.timetable(until, known)
        found = [
            firing
            for event in self._timing.events.values()
            for firing in self._firings_of(event, self._turns(event, until, known, table), known)
            if firing.executed <= Instant(until)
        ]
        return sorted(found, key=lambda each: (each.executed, -each.priority, each.triggered))

    def _turns(
        self, event: Event, until: float, values: Mapping[str, float], table: Timetable
    ) -> list[Instant]:
        """The instants at which the trigger turns true and false, by turns, beginning with true."""
        trigger = self._triggers[event.id]
        nodes = list(walk(trigger))
        moments = [
            evaluate(side, values)
            for node in filter(is_plain_switch, nodes)
            for side in node.args
            if side.op != "time"
        ]
        edges = np.unique([*moments, *table.times])
        times = edges[(edges >= 0) & (edges <= until)].repeat(2)
        just_after = np.arange(len(times)) % 2 == 1
        rows = np.searchsorted(table.times, times, side="right") - 1
        exactly = (table.times[rows] == times) & ~just_after
        steps = np.where(exactly[:, None], table.at[rows], table.after[rows])
        clocks = np.where(just_after, np.nextafter(times, np.inf), times)
        holds, at_once = np.empty(len(times), bool), _NUMBERS_AT_ONCE // len(nodes) + 1
        for first in range(0, len(times), at_once):
            part = slice(first, first + at_once)
            own = dict(zip(self._switches.steps, steps[part].T, strict=True))
            holds[part] = evaluate(trigger, {**values, **own}, clocks[part]) != 0
        turns = np.flatnonzero(np.diff(holds, prepend=bool(event.initial_value)))
        instants = [Instant(float(times[at]), bool(just_after[at])) for at in turns]
        return instants[1:] if event.initial_value else instants

    def _firings_of(
        self, event: Event, turns: list[Instant], values: Mapping[str, float]
    ) -> Iterator[Firing]:
        def value(formula: Expr, instant: Instant) -> float:
            return float(evaluate(written_out(formula, self._rules), values, instant.clock))

        for triggered, ended in zip(turns[::2], [*turns[1::2], Instant(math.inf)], strict=False):
            delay = 0.0 if event.delay is None else value(event.delay, triggered)
            if not delay >= 0:
                raise ComputationError(
                    f"The delay of {self._timing.place(event.id)} is {delay:g} at time "
                    f"{triggered.time:g}; it must be 0 or more."
                )
            executed = triggered._replace(time=triggered.time + delay)
            if event.persistent or executed < ended:
                priority = -math.inf if event.priority is None else value(event.priority, executed)
                yield Firing(event.id, triggered, executed, priority)


def without_delays(network: Network, until: float) -> Network:
    """The same run up to `until`, with a plain event for each firing of a delayed one.

    The delayed events must be on time alone. Values from a trigger's time wait in new parameters.
    """
    delayed = [event for event in network.events.values() if event.delay is not None]
    if not delayed:
        return network
    if found := timing_obstacles(network, delayed):
        raise InputError(
            f"Model {network.id}: {found[0]}. With a delay, only libRoadRunner runs that."
        )
    plain = network.with_values({})
    plain.events = {id: event for id, event in network.events.items() if event.delay is None}

    def add(event: Event, instant: Instant) -> None:
        id = plain.unused_id(f"{event.id}_{len(plain.events)}")
        once = replace(event, id=id, trigger=instant.has_come(), initial_value=False, delay=None)
        plain.add_event(once)

    for index, firing in enumerate(EventCalendar(network, delayed).firings(until)):
        event = network.events[firing.event]
        if event.use_values_from_trigger_time and firing.triggered < firing.executed:
            waiting = {
                target: plain.add(Parameter(plain.unused_id(f"{target}_due_{index}"), 0.0))
                for target in event.assignments
            }
            noted = {waiting[target].id: value for target, value in event.assignments.items()}
            add(replace(event, assignments=noted), firing.triggered)
            event = replace(event, assignments=waiting)
        add(event, firing.executed)
    return plain


def _timing(event: Event) -> dict[str, Expr]:
    parts = {"trigger": event.trigger, "delay": event.delay, "priority": event.priority}
    return {name: formula for name, formula in parts.items() if formula is not None}


def _definitions(network: Network) -> dict[str, Expr]:
    return {id: rule.expression for id, rule in network.rules.items()}


def _with_inputs(ids: set[str], rules: Mapping[str, Expr]) -> set[str]:
    if not rules.keys() & ids:
        return ids
    return ids | symbols(*needed_by(rules, ids).values())
