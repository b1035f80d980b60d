"""Values that are valid, but look wrong, or do less than they seem to."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.network.expression import evaluate
from pipeline.network.rewriting import needed_by, symbols
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted, listing
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.own_model.values import set_quantities

# A model in years that is read in days gives lives of under a year, and the reverse of millennia.
_SHORTEST_LIFE_DAYS, _LONGEST_LIFE_DAYS = 365, 2000 * 365


def value_doubts(
    own: OwnModel, document: Mapping[str, Any], varied: list[KeyPath]
) -> Iterator[str]:
    """`varied` are the keys that are uncertain or estimated."""
    yield from _of_time_unit(own)
    for each in own.transitions:
        one_way = not own.mathematics.system.reactions[each.reaction].reversible
        if one_way and np.min(evaluate(each.rate, own.start)) < -1e-12:
            yield f"{each.reaction} has a negative rate on day 0. Is the sign of a value wrong?"
    quantities = set_quantities(document, own.mathematics, varied)
    yield from _replaced_by_events(own, quantities)
    for path in (path for path in varied if path[0] == "sbml" and path in quantities):
        own_value = [
            p[1] for p, id in quantities.items() if p[0] != "sbml" and id == quantities[path]
        ]
        if own_value and own.copies > 1:
            yield (
                f"{dotted(path)} is uncertain or estimated, but not in {listing(own_value)}, "
                "where the region's own value holds."
            )


def _of_time_unit(own: OwnModel) -> Iterator[str]:
    """The healthy who leave for nowhere die of other causes, whose pace is roughly known."""
    counted = own.counted[INFECTIONS].keys() | own.counted[DEATHS].keys()
    at_risk = {each.source for each in own.transitions if each.reaction in own.counted[INFECTIONS]}
    for each in own.transitions:
        leaves = each.source in at_risk and len(each.changes) == 1 and each.reaction not in counted
        if not leaves or each.per_person is None:
            continue
        if not (rate := float(np.max(evaluate(each.per_person, own.start)))) > 0:
            continue
        days = own.time_unit_days / rate
        if days < _SHORTEST_LIFE_DAYS:
            life, advice = f"only {days:.3g} days", "If the model runs in years, it is 365.25"
        elif days > _LONGEST_LIFE_DAYS and own.time_unit_days > 1:
            life, advice = f"{days / 365.25:,.0f} years", "If the model runs in days, it is 1"
        else:
            continue
        yield (
            f"by {each.reaction}, the healthy live for {life} on average. Check "
            f"sbml.time_unit_days against the paper, whatever the file says. {advice}."
        )
        return


def _replaced_by_events(own: OwnModel, quantities: Mapping[KeyPath, str]) -> Iterator[str]:
    system = own.mathematics.system
    for id in dict.fromkeys(quantities.values()):
        replacing = [
            name
            for name, event in system.events.items()
            if id in event.assignments
            and id not in symbols(formula := event.assignments[id])
            and id not in symbols(*needed_by(system.at_start, symbols(formula)).values())
        ]
        if replacing and id not in system.species:
            keys = listing(dotted(path) for path, each in quantities.items() if each == id)
            yield f"{keys}: this holds only until an event replaces {id} ({listing(replacing)})."
