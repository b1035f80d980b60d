"""Roles that are valid, but look wrong."""

from collections.abc import Iterator

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.network.calculus import ZERO
from pipeline.network.expression import walk
from pipeline.network.rewriting import symbols
from pipeline.plans.programme import Programme
from pipeline.runtime.messages import dotted, listing
from pipeline.scenario.own_model.model import OwnModel

# A population below this is more likely a model in fractions or percent than a village.
_FEW_PEOPLE = 101


def doubts_of(own: OwnModel, programme: Programme, objective: str, ages: int) -> Iterator[str]:
    yield from _of_reactions(own)
    yield from _of_sums(own)
    yield from _of_stages_left_out(own)
    for id in own.force:
        formula = own.mathematics.rates.get(id, own.mathematics.rules.get(id, ZERO))
        divisors = symbols(*(node.args[1] for node in walk(formula) if node.op == "div"))
        if len(divisors & own.people.keys()) > 1 and divisors & {*own.infectious}:
            yield (
                f"{id} divides by a sum of people, in which sbml.force changes the infectious too. "
                "Make that sum a rule of its own."
            )
    yield from _of_vaccines(own, programme)
    if not own.counted[DEATHS] and objective in (DEATHS, "weighted-deaths"):
        yield 'sbml.deaths names no reaction, so nobody dies. Try objective = "infections".'
    if (fewest := own.population(ages).sum(axis=1).min()) < _FEW_PEOPLE:
        yield (
            f"a region has only {fewest:.3g} people. If the model is in fractions, give each "
            "region its population as people_per_unit."
        )


def _of_reactions(own: OwnModel) -> Iterator[str]:
    for each in own.transitions:
        id, made = each.reaction, [s for s, n in each.changes.items() if n > 0 and s in own.people]
        if each.backwards:
            continue
        for measure in (INFECTIONS, DEATHS):
            if id in own.counted[measure] and each.source is None:
                yield (
                    f"{id} is one of the {measure}, but uses up no person, so no vaccine can "
                    "prevent it. Is a species missing from people?"
                )
        if id in own.counted[DEATHS] and made:
            yield f"{id} is one of the deaths, but leads to {made[0]}, which is one of the people."
        if each.source and sum(each.changes[s] for s in made) > 1e-9 - each.changes[each.source]:
            yield (
                f"{id} makes more people ({listing(made)}) than it uses up. If one of those only "
                "keeps a count, take it out of people."
            )


def _of_stages_left_out(own: OwnModel) -> Iterator[str]:
    """People who pass through a species that is not theirs would come back unvaccinated."""
    moves = {
        (source, target)
        for each in own.transitions
        for source, used in each.changes.items()
        for target, made in each.changes.items()
        if used < 0 < made
    }
    onward = {move for move in moves if move[1] not in own.people}
    outside = {target for source, target in onward if source in own.people}
    while more := {target for source, target in onward if source in outside} - outside:
        outside |= more
    if back := sorted({source for source, target in moves - onward if source in outside}):
        yield (
            f"people pass through {listing(back)} and come back, but lose their vaccine there, "
            "as sbml.people leaves that out."
        )


def _of_sums(own: OwnModel) -> Iterator[str]:
    """A rule such as N = S + I + R tells who the model's author takes the people to be."""
    model = own.mathematics
    groups = [
        {*own.people},
        *({s for s, g in own.people.items() if g == group} for group in {*own.people.values()}),
    ]
    for id, rule in model.original.rules.items():
        if id not in model.rules or id in model.rates or id in own.force:
            continue
        plain = all(node.op in ("add", "div", "symbol") for node in walk(rule))
        summed = {node.id for node in walk(rule) if node.id in model.system.species}
        people = min((g for g in groups if summed & own.people.keys() <= g), key=len)
        if not (plain and 2 * len(summed & people) > len(people)) or summed == {*own.infectious}:
            continue
        if left_out := sorted(people - summed):
            yield f"the rule for {id} sums most of the people, but not {listing(left_out)}."
        if others := sorted(summed - people):
            yield f"the rule for {id} sums the people with {listing(others)}. Are those people too?"


def _of_vaccines(own: OwnModel, programme: Programme) -> Iterator[str]:
    of_people = {each.reaction for each in own.transitions if each.source}
    sheds = bool(own.force and own.people.keys() & own.infectious)
    for vaccine in programme.vaccines:
        acts, place = False, dotted(("vaccines", vaccine.name))
        for dose in filter(None, (vaccine.first, vaccine.second)):
            effects = {
                "infection_protection": (dose.infection, of_people & {*own.counted[INFECTIONS]}),
                "death_protection": (dose.stages.get("D"), of_people & {*own.counted[DEATHS]}),
                "transmission_reduction": (dose.transmission, sheds),
            }
            acts |= any(part.any() for id, part in dose.stages.items() if id != "D")
            for key, (part, reaches) in effects.items():
                if part is not None and part.any():
                    acts |= bool(reaches)
                    if not reaches:
                        yield f"{place}.{key} has no effect: {_NEEDS[key]}."
        if not acts:
            yield f"{place} changes nothing in this model, so its doses save nobody."


_NEEDS = {
    "infection_protection": "none of sbml.infections uses up a person",
    "death_protection": "none of sbml.deaths uses up a person",
    "transmission_reduction": "it needs people in sbml.infectious, and sbml.force",
}
