"""The model's events in one copy. Those that move people leave each person's status as it is."""

from collections.abc import Mapping
from dataclasses import replace

from pipeline.external.disease.copies import Copies
from pipeline.model.builder import NOBODY
from pipeline.network import Expr, call, total


def add_events(model: Copies, copy: int) -> None:
    for id, event in model.system.events.items():
        event = event.rewritten(lambda formula: model.formula(formula, copy))
        people, others = {}, {}
        for target, value in event.assignments.items():
            if target in model.own.people:
                people[target] = value * model.scale(target, copy)
            elif (target, copy) in model.others:
                others[model.others[target, copy].id] = value * model.scale(target, copy)
            else:
                others[model.meanings[copy][target].id] = value
        delay = None if event.delay is None else event.delay * model.own.time_unit_days
        own_id = model.network.unused_id(f"event_{id}_{copy + 1}")
        assignments = others | _by_status(model, people, copy)
        model.network.add_event(replace(event, id=own_id, assignments=assignments, delay=delay))
        model.network.origins[own_id] = f"event {id}"


def _by_status(model: Copies, totals: Mapping[str, Expr], copy: int) -> dict[str, Expr]:
    """Those who leave one species keep their status in another; any more are split by uptake."""
    now = {id: model.everyone(id, copy) for id in totals}
    lost = {id: call("max", now[id] - new, 0) for id, new in totals.items()}
    gained = {id: call("max", new - now[id], 0) for id, new in totals.items()}
    all_lost, all_gained = total(lost.values()), total(gained.values())
    from_nowhere = call("max", all_gained - all_lost, 0)
    leaving = {
        who: model.people[who] * lost[id] / (now[id] + NOBODY)
        for id in totals
        for who in model.compartments(id, copy)
    }
    assignments = {}
    for who, gone in leaving.items():
        moving = [people for other, people in leaving.items() if other.status == who.status]
        if who.status in (newcomers := model.newcomers(who.stage, copy)):
            moving.append(newcomers[who.status] * from_nowhere)
        part = total(moving) / (all_lost + from_nowhere + NOBODY)
        assignments[model.people[who].id] = model.people[who] - gone + part * gained[who.stage]
    return assignments
