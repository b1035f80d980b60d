"""The model's values at the horizon, as far as they follow from time alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeline.external.equations import Equations
from pipeline.network import Event, number
from pipeline.network.expression import evaluate
from pipeline.network.timed_events import EventCalendar, timing_obstacles
from pipeline.scenario.own_model.model import OwnModel


def values_at(own: OwnModel, time: float) -> dict[str, np.ndarray]:
    """By copy, after the events up to `time`, in the model's unit. Amounts stay as on day 0."""
    values = {id: np.array(each, dtype=float) for id, each in own.start.items()}
    amounts = {*own.people, *own.states}

    def follow_rules(now: float) -> None:
        for id, rule in own.mathematics.rules.items():
            values[id] = np.full(own.copies, evaluate(rule, values, now))

    for copies, event, now in _timed_firings(own, time):
        follow_rules(now)
        values |= {
            id: np.where(copies, evaluate(formula, values, now), values[id])
            for id, formula in event.assignments.items()
            if id not in amounts
        }
    follow_rules(time)
    return values


def _timed_firings(own: OwnModel, until: float) -> Iterator[tuple[np.ndarray, Event, float]]:
    """Each firing of an event on time alone: a mask of the copies, the event and its time."""
    system = own.mathematics.system
    if not system.events:
        return
    initial = system.initial | {id: number(own.start[id][0]) for id in system.initial}
    equations = Equations(replace(system, initial=initial))
    network = equations.network
    originals = dict(zip(network.events, system.events.values(), strict=True))
    timed = [each for each in network.events.values() if not timing_obstacles(network, [each])]
    calendar = EventCalendar(network, timed)
    inputs = np.zeros((own.copies, len(calendar.inputs)))
    for column, id in enumerate(calendar.inputs):
        inputs[:, column] = evaluate(equations.inputs[id], own.start)
    for row in np.unique(inputs, axis=0):
        for firing in calendar.firings(until, dict(zip(calendar.inputs, row, strict=True))):
            yield (inputs == row).all(axis=1), originals[firing.event], firing.executed.clock
