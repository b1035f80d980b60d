"""The model's rules and reactions in one copy, shared between vaccine statuses."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pipeline.external.disease.copies import Copies
from pipeline.model.builder import NOBODY
from pipeline.model.measures import DEATHS, INFECTIONS, is_level
from pipeline.model.names import Label
from pipeline.network import Expr, total
from pipeline.network.units import COUNT_PER_TIME
from pipeline.scenario.own_model.transitions import Transition


class Share(NamedTuple):
    """The part of a transition that one status has, in people a day."""

    status: int | None  # None if it changes no people
    rate: Expr


def add_equations(model: Copies, copy: int) -> None:
    own, meanings = model.own, model.meanings[copy]
    shares: dict[int, list[Share]] = {}

    def shares_of(at: int) -> list[Share]:
        if at not in shares:
            shares[at] = list(_shares(model, own.transitions[at], copy))
        return shares[at]

    for id, rule in own.mathematics.rules.items():
        value = model.formula(rule, copy, id)
        if id in own.mathematics.rates:  # a formula reads this reaction, as vaccines have left it
            value = total(
                -share.rate if each.backwards else share.rate
                for at, each in enumerate(own.transitions)
                if each.reaction == id
                for share in shares_of(at)
            )
            value = value * own.time_unit_days / model.scale(id, copy)
        named, about = model.named(id, copy), model.annotation_of(id)
        meanings[id] = model.network.add_rule(named.id, value, name=named.text, annotation=about)
    for at, transition in enumerate(own.transitions):
        for share in shares_of(at) if transition.changes or _counts(model, transition) else ():
            _add_reaction(model, transition, copy, share)
    for id, rule in model.system.rate_rules.items():
        named = model.named(id, copy)
        rate = model.per_day(model.scale(id, copy) * model.formula(rule, copy))
        products = [model.others[id, copy]]
        model.network.add_reaction(f"change_{named.id}", [], products, rate=rate, name=named.text)


def _shares(model: Copies, transition: Transition, copy: int) -> Iterator[Share]:
    id, source, person = transition.reaction, transition.source, model.own.person_of(transition)
    whole = model.per_day(model.scale(id, copy) * model.formula(transition.rate, copy, id))
    if person is None:
        yield Share(None, whole)
    elif source is None:
        whole = model.rule(_named(model, "rate", transition, copy), whole, COUNT_PER_TIME)
        yield from (Share(s, part * whole) for s, part in model.newcomers(person, copy).items())
    else:
        rate = whole / (model.everyone(source, copy) + NOBODY)
        if transition.per_person is not None:
            rate = model.per_day(model.formula(transition.per_person, copy, id))
        per_person = model.rule(_named(model, "rate", transition, copy), rate)
        for each in model.compartments(source, copy):
            rate = per_person
            for key in _protections(model, transition):
                rate = model.spared(key, each, 0, rate)
            yield Share(each.status, rate * model.people[each])


def _counts(model: Copies, transition: Transition) -> list[str]:
    counted = () if transition.backwards else model.own.counted.items()
    return [name for name, ids in counted if transition.reaction in ids and not is_level(name)]


def _protections(model: Copies, transition: Transition) -> list[tuple[str, ...]]:
    keys = {INFECTIONS: ("infection_protection",), DEATHS: ("protection", "D")}
    found = [keys[name] for name in _counts(model, transition) if name in keys]
    own = [] if transition.backwards else [("protection", transition.reaction)]
    return list(dict.fromkeys([*found, *own]))


def _named(model: Copies, prefix: str, transition: Transition, copy: int, *more: Label) -> Label:
    id, text = model.named(transition.reaction, copy, *more)
    if transition.backwards:
        return Label(f"{prefix}_back_{id}", f"{text}, backwards")
    return Label(f"{prefix}_{id}", text)


def _add_reaction(model: Copies, transition: Transition, copy: int, share: Share) -> None:
    own, scale = model.own, model.scale(transition.reaction, copy)
    status = [] if share.status is None else [model.names.statuses[share.status]]
    named = _named(model, "v", transition, copy, *status)
    changes: defaultdict[str, float] = defaultdict(float)
    region, age = own.groups[transition.reaction]
    for name in _counts(model, transition):
        changes[model.tallies[name, region + copy, age].id] = 1
    for id, count in transition.changes.items():
        if id in own.people:
            who = model.compartments(id, copy)[share.status or 0]
            changes[model.people[who].id] += count
            if count > 0:
                changes[model.tallies[f"entered.{id}", who.region, who.age].id] += count
        elif model.scale(id, copy) == scale:
            changes[model.others[id, copy].id] += count
        else:  # it is measured in another region's units, so one firing changes it by a fraction
            rate = count * share.rate * model.scale(id, copy) / scale
            products = [model.others[id, copy]]
            model.network.add_reaction(f"{named.id}_on_{id}", [], products, rate=rate)
    used = {id: -count for id, count in changes.items() if count < 0}
    made = {id: count for id, count in changes.items() if count > 0}
    about = model.annotation_of(transition.reaction)
    model.network.add_reaction(
        named.id, used, made, rate=share.rate, name=named.text, annotation=about
    )
