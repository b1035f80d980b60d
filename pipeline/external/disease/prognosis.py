"""What the model's rates say before any run: how fast it is, who is ill, and who will die."""

from collections.abc import Mapping

import numpy as np

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.network.expression import evaluate
from pipeline.network.factors import without_factor
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.own_model.transitions import Transition

_TIMES_TRIED = 5


def fastest_rate(own: OwnModel, days: float) -> float:
    """The most that any species loses a day, per head, if nearly all were in any one species.

    No formula bounds every model's rates, so every result is also checked by a halved step.
    """
    model = own.mathematics
    others = [id for id in own.states if id in model.system.species]
    crowded = [*own.people, *others]
    values: dict[str, np.ndarray] = dict(own.start)
    for kin in (own.people, others):
        for id in kin:
            whole = sum(own.start[other] for other in kin if own.groups[other] == own.groups[id])
            is_crowded = np.array([each == id for each in crowded])[:, None]
            is_among = np.array([each in kin for each in crowded])[:, None]
            values[id] = np.where(is_among, 0.1, 1) * own.start[id] + 0.9 * whole * is_crowded
    time = np.linspace(0, days / own.time_unit_days, _TIMES_TRIED)[:, None, None]
    for id, rule in model.rules.items():
        values[id] = evaluate(rule, values, time)
    losses: dict[str, np.ndarray] = {}
    for each in own.transitions:
        for id in (id for id, count in each.changes.items() if count < 0):
            if (per_head := without_factor(each.rate, id)) is not None:
                rate = np.abs(evaluate(per_head, values, time) * each.changes[id])
                losses[id] = losses.get(id, 0) + np.nan_to_num(rate, posinf=0)
    return max((float(np.max(each)) for each in losses.values()), default=0) / own.time_unit_days


def ill_people(own: OwnModel) -> set[str]:
    """Those whom an infection makes or who infect, and those between them and a death."""
    infections = [each for each in own.transitions if each.reaction in own.counted[INFECTIONS]]
    at_risk = {each.source for each in infections}
    newly = {id for each in infections for id in _made(own, each)}
    dying = {each.source for each in own.transitions if each.reaction in own.counted[DEATHS]}
    ill = {*newly, *own.infectious, *dying} & own.people.keys() - at_risk
    while more := {
        each.source
        for each in own.transitions
        if each.source and each.source not in ill | at_risk and ill.intersection(_made(own, each))
    }:
        ill |= more
    return {id for id in ill if id}


def chance_of_death(
    own: OwnModel, values: Mapping[str, np.ndarray], spared: Mapping[str, np.ndarray]
) -> np.ndarray:
    """By copy and species of people, before any new infection, if the model's `values` last.

    `spared` is the part of each reaction that a vaccine prevents, by age.
    """
    people = list(own.people)
    moves, deaths = (
        np.zeros((own.copies, len(people), len(people))),
        np.zeros((own.copies, len(people))),
    )
    leaving = np.full(deaths.shape, 1e-12)
    for each in own.transitions:
        if each.source is None or each.reaction in own.counted[INFECTIONS]:
            continue
        row, is_death = people.index(each.source), each.reaction in own.counted[DEATHS]
        rate = _per_person(values, each, each.source)
        for key in {each.reaction, "D" if is_death else ""} & spared.keys():
            rate = rate * (1 - spared[key][own.people[each.source].age])
        leaving[:, row] += rate
        deaths[:, row] += rate if is_death else 0
        made = {id: each.changes[id] for id in _made(own, each)}
        for id, count in made.items():
            moves[:, row, people.index(id)] += rate * count / max(sum(made.values()), 1)
    chances = np.linalg.solve(leaving[..., None] * np.eye(len(people)) - moves, deaths[..., None])
    return np.clip(chances[..., 0], 0, 1)


def _made(own: OwnModel, transition: Transition) -> list[str]:
    return [id for id, count in transition.changes.items() if count > 0 and id in own.people]


def _per_person(
    values: Mapping[str, np.ndarray], transition: Transition, source: str
) -> np.ndarray:
    values = {**values, source: np.maximum(values[source], 1e-9)}
    rate = evaluate(transition.rate, values) / values[source]
    return np.clip(np.nan_to_num(rate), 0, 1e6)
