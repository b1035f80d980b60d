"""Guessing a model's roles from its annotations, its names and the shape of its reactions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeline.network.expression import TRUTHS, Expr, evaluate
from pipeline.network.rewriting import needed_by, symbols
from pipeline.scenario.own_model.mathematics import Mathematics

_HUMAN_TERM, _DEAD_TERM = "taxonomy:9606", "ncit:C28554"
_HUMAN = re.compile(r"(?i:human|people|person|child|adult)|_h\b|\b[SEIRV]h\b")
_ANIMAL = re.compile(
    r"(?i:mosquito|vector|bird|avian|poultry|dog|tick|flea|snail|aedes|culex|animal|cattle|livestock)"
    r"|_[vmd]\b|\b[SEIR][vm]\b"
)
_DEAD = re.compile(r"(?i)dead|death|deceased|died|extinct|fatal|\bD\b")
_COUNTER = re.compile(r"(?i)cumul|total|count(?!i|y|r)")
# An infection's rate rises with other species: by at least this part, if they all double.
_LEAST_ELASTICITY = 0.2


@dataclass
class LinkedSpecies:
    """Species between which reactions move individuals."""

    people: list[str]
    infections: list[str] = field(default_factory=list)
    deaths: list[str] = field(default_factory=list)


class Guess(NamedTuple):
    populations: list[LinkedSpecies]  # of hosts; several are the model's own regions or ages
    infectious: list[str]
    force: list[str]


class _Move(NamedTuple):
    source: str
    targets: list[str]


def guess_roles(model: Mathematics) -> Guess:
    system, moves = model.system, _moves(model)
    left = {move.source for move in moves.values()}
    dead = {
        id
        for id in system.species
        if id not in left and (_DEAD_TERM in _terms(model, id) or _DEAD.search(_words(model, id)))
    }
    infecting = {id: _infecting(model, id, move) for id, move in moves.items()}
    infecting = {id: species for id, species in infecting.items() if species}
    populations = [
        LinkedSpecies(people, [id for id in infecting if moves[id].source in people])
        for people in _connected(model, moves, dead | _counters(model, moves))
    ]
    hosts = _hosts(model, [each for each in populations if each.infections] or populations[:1])
    for each in hosts:
        each.deaths = _deaths(model, moves, each, dead)
    people = {id for each in hosts for id in each.people}
    drivers = set().union(*infecting.values())
    # Where people infect nobody, as with rabies, it is the animals that regions share.
    infectious = [id for id in system.species if id in (people & drivers or drivers)]
    at_risk, force = {moves[id].source for id in infecting}, []
    for id in infecting:
        rules = needed_by(model.rules, symbols(model.rates[id]))
        # A rule that also reads those at risk is a head count, not a force of infection.
        own = {name: rule for name, rule in rules.items() if not symbols(rule) & at_risk}
        formulas = {id: model.rates[id], **own}
        force += [
            name for name, each in formulas.items() if _outside_conditions(each) & {*infectious}
        ]
    return Guess(hosts, infectious, list(dict.fromkeys(force)))


def _outside_conditions(formula: Expr) -> set[str]:
    """A lockdown that is triggered by the infectious is no force of infection."""
    if formula.op in TRUTHS:
        return set()
    return {formula.id}.union(*map(_outside_conditions, formula.args))


def _moves(model: Mathematics) -> dict[str, _Move]:
    """The reactions that use up one species."""
    start, net = model.system.start_values(), {id: {} for id in model.rates}  # type: ignore[var-annotated]
    for species, terms in model.system.net_changes().items():
        for id, count in terms:
            net[id][species] = net[id].get(species, 0) + evaluate(count, start)
    sides = {
        id: [[s for s, n in own.items() if sign * n > 0] for sign in (-1, 1)]
        for id, own in net.items()
    }
    return {id: _Move(used[0], made) for id, (used, made) in sides.items() if len(used) == 1}


def _rates(model: Mathematics, id: str, doubled: Iterable[str] = ()) -> float:
    """Where all species are equally many, so that none that starts at 0 is overlooked."""
    values = model.system.start_values()
    species = [each for each in model.states if each in model.system.species]
    level = max(float(np.nanmean([values[each] for each in species])), 1e-9)
    values |= dict.fromkeys(species, level) | dict.fromkeys(doubled, 2 * level)
    for name, rule in needed_by(model.rules, symbols(model.rates[id])).items():
        values[name] = evaluate(rule, values)
    return float(evaluate(model.rates[id], values))


def _infecting(model: Mathematics, id: str, move: _Move) -> set[str]:
    """The species that drive a reaction, if it looks like an infection."""
    rate = _rates(model, id)
    if not (move.targets and rate > 0 and _rates(model, id, [move.source]) > rate):
        return set()
    used = symbols(model.rates[id], *needed_by(model.rules, symbols(model.rates[id])).values())
    others = used & {*model.states} & {*model.system.species} - {move.source}
    if not (rising := {each for each in others if _rates(model, id, [each]) > rate * (1 + 1e-9)}):
        return set()
    # A weak driver is hidden by the head count that it is part of, until the strong are gone.
    weak = {each for each in others - rising if _drives_alone(model, id, each, others, move)}
    return rising | weak if _rates(model, id, rising) > (1 + _LEAST_ELASTICITY) * rate else set()


def _drives_alone(model: Mathematics, id: str, species: str, others: set[str], move: _Move) -> bool:
    def rate(amount: float) -> float:
        values = model.system.start_values()
        values |= {each: 0.0 for each in others if not _is_at_risk(model, each)}
        values |= {species: amount, move.source: values[move.source] or 1.0}
        for name, rule in needed_by(model.rules, symbols(model.rates[id])).items():
            values[name] = evaluate(rule, values)
        return float(evaluate(model.rates[id], values))

    return not _is_at_risk(model, species) and rate(1e-3) > rate(0) * (1 + 1e-3)


def _is_at_risk(model: Mathematics, species: str) -> bool:
    return bool(re.search(r"(?i)suscep|\bS(\b|_)", _words(model, species)))


def _counters(model: Mathematics, moves: dict[str, _Move]) -> set[str]:
    """Species that nobody leaves, and that are made only beside another or are named as totals."""
    left, found = {move.source for move in moves.values()}, set()
    for id in {*model.system.species} - left:
        making = [move.targets for move in moves.values() if id in move.targets]
        if all(left.intersection(made) for made in making) or _COUNTER.search(_words(model, id)):
            found.add(id)
    return found


def _connected(model: Mathematics, moves: dict[str, _Move], outside: set[str]) -> list[list[str]]:
    system = model.system
    species = [id for id in system.species if id in system.net_changes() and id not in outside]
    kin = {id: {id} for id in species}
    for move in moves.values():
        joined = set().union(*(kin[id] for id in (move.source, *move.targets) if id in kin))
        kin |= dict.fromkeys(joined, joined)
    return [
        list(ids)
        for ids in dict.fromkeys(tuple(s for s in species if s in kin[id]) for id in species)
    ]


def _hosts(model: Mathematics, populations: list[LinkedSpecies]) -> list[LinkedSpecies]:
    def humanity(population: LinkedSpecies) -> int:
        words = " ".join(_words(model, id) for id in population.people)
        terms = {term for id in population.people for term in _terms(model, id)}
        return bool(_HUMAN.search(words) or _HUMAN_TERM in terms) - bool(_ANIMAL.search(words))

    most = max(map(humanity, populations), default=0)
    return [each for each in populations if humanity(each) == most]


def _deaths(
    model: Mathematics, moves: dict[str, _Move], population: LinkedSpecies, dead: set[str]
) -> list[str]:
    """Reactions to the dead or to nowhere, but for those that the uninfected have alike."""
    at_risk = {moves[id].source for id in population.infections}
    ends = {
        id: move
        for id, move in moves.items()
        if move.source in population.people and dead.issuperset(move.targets)
    }
    natural = [_rates(model, id) for id, move in ends.items() if move.source in at_risk]
    return [
        id
        for id in ends
        if not (
            np.isclose(_rates(model, id), natural, rtol=1e-9, atol=0).any()
            or re.search(r"(?i)natural|recover", _words(model, id))
        )
    ]


def _words(model: Mathematics, id: str) -> str:
    return f"{id} {model.system.names.get(id, '')}"


def _terms(model: Mathematics, id: str) -> set[str]:
    return set(model.original.annotation_of(id).terms)
