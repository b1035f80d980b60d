"""The model's reactions as moves of one person each, which vaccine statuses can share."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from pipeline.network.calculus import ZERO
from pipeline.network.expression import Expr, evaluate
from pipeline.network.factors import directions, without_factor
from pipeline.runtime.errors import Problem
from pipeline.runtime.wording import joined
from pipeline.scenario.own_model.mathematics import Mathematics


class Transition(NamedTuple):
    """A reaction, or one direction of a reversible one. Rates are in the model's own units."""

    reaction: str
    changes: Mapping[str, float]  # the net change of each species
    rate: Expr
    source: str | None  # the species of people that it uses up
    per_person: Expr | None  # the rate over `source`, where that is a factor of it
    backwards: bool = False


def transitions_of(
    model: Mathematics,
    people: Collection[str],
    start: Mapping[str, np.ndarray],
    faults: list[Problem],
) -> Iterator[Transition]:
    """What cannot be split between statuses is added to `faults`."""
    system = model.system
    net: dict[str, dict[str, float]] = {id: {} for id in system.reactions}
    for species, terms in system.net_changes().items():
        for id, count in terms:
            values = np.atleast_1d(evaluate(count, start) if system.is_constant(count) else np.nan)
            if not (values == values[0]).all():
                faults.append(
                    Problem(
                        "",
                        f"reaction {id} cannot be split: its stoichiometry for {species} changes "
                        "during the run, or from region to region.",
                        "sbml.file",
                    )
                )
            net[id][species] = net[id].get(species, 0) + float(values[0])
    for id, rate in model.rates.items():
        changes = {species: n for species, n in net[id].items() if abs(n) > 1e-12}
        whole = _transition(id, changes, rate, people, faults)
        forwards, backwards = directions(rate)
        one_way = not system.reactions[id].reversible or backwards == ZERO
        if one_way or whole.per_person is not None or not any(map(people.__contains__, changes)):
            yield whole
            continue
        undone = {species: -n for species, n in changes.items()}
        pair = [_transition(id, changes, forwards, people, [])]
        pair.append(_transition(id, undone, backwards, people, faults)._replace(backwards=True))
        if any(each.source and each.per_person is None for each in pair):
            faults.append(
                Problem(
                    "",
                    f"reaction {id} cannot be split: it is reversible, and its rate does not tell "
                    'who moves each way. Write it as two reactions, or set reversible="false".',
                    "sbml.file",
                )
            )
        yield from pair


def _transition(
    id: str, changes: dict[str, float], rate: Expr, people: Collection[str], faults: list[Problem]
) -> Transition:
    used = [species for species, n in changes.items() if n < 0 and species in people]
    if used[1:]:
        faults.append(
            Problem(
                "",
                f"reaction {id} cannot be split by vaccine status, as it uses up {joined(used)}, "
                "which are all people. Write one reaction for each.",
                "sbml.file",
            )
        )
    source = used[0] if used else None
    return Transition(id, changes, rate, source, without_factor(rate, source) if source else None)
