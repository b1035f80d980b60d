"""Which species and parameters the compiled model has, and in what order."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from pipeline.model.blocks import Block, block
from pipeline.model.doses import course_blocks, history_blocks, last_doses_block, protection_blocks
from pipeline.model.measures import FIRST_DOSES, SECOND_DOSES, is_level
from pipeline.model.names import COMMON, Label, ModelNames
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.scenario import Scenario

NOT_PEOPLE, TALLY = -1, -2


class Slot(NamedTuple):
    """One species of the network. `status` is NOT_PEOPLE or TALLY for those that are not people."""

    name: str  # the model's id, or what a tally counts
    status: int
    region: int
    age: int


def slots_of(own: OwnModel, statuses: int, groups: tuple[int, ...]) -> list[Slot]:
    """Copies vary fastest, which suits the kernel."""
    kinds = [(id, status) for status in range(statuses) for id in own.people]
    kinds += [(id, NOT_PEOPLE) for id in own.states]
    placed = [(id, status, own.groups[id]) for id, status in kinds]
    placed += [(f"entered.{id}", TALLY, group) for id, group in own.people.items()]
    slots = [
        Slot(name, status, region + copy, age)
        for (name, status, (region, age)), copy in product(placed, range(own.copies))
    ]
    counts = [*(name for name in own.counted if not is_level(name)), FIRST_DOSES, SECOND_DOSES]
    everywhere = product(counts, range(groups[1]), range(groups[0]))
    return slots + [Slot(name, TALLY, region, age) for name, age, region in everywhere]


def own_label(own: OwnModel, names: ModelNames, id: str) -> Label:
    """The prefix keeps the model's ids apart from ours."""
    system = own.mathematics.system
    ours = {each.id for each in (*names.regions, *names.statuses, *names.earlier)}
    ours |= {names.lapsed.id, names.refusing.id}
    longer = (
        o[len(id) + 1 :] for o in (*system.at_start, *system.reactions) if o.startswith(f"{id}_")
    )
    # With a region added, the id X would meet the model's own X_North.
    clashes = any(rest.partition("_")[0] in ours for rest in longer)
    return Label(f"sbml_{id}_of" if clashes else f"sbml_{id}", system.names.get(id) or id)


def copy_labels(own: OwnModel, names: ModelNames) -> tuple[Label, ...]:
    return names.regions if own.copies > 1 else COMMON


def own_blocks(s: Scenario, own: OwnModel, names: ModelNames) -> Iterator[Block]:
    yield last_doses_block()
    model, copies = own.mathematics, copy_labels(own, names)
    set_by_events = [id for id in model.states if id not in own.people and id not in own.states]
    for id in (*model.constants, *set_by_events):
        shared = () if id in set_by_events else (0,)
        yield Block(("sbml", id), own_label(own, names, id), own.start[id], [copies], shared=shared)
    text = "People in one unit of the model"
    yield block("people_per_unit", text, own.people_per_unit, names.regions, shared=(0,))
    yield block("uptake", "Uptake", s.programme.uptake, names.regions, names.ages, neutral=1)
    protected = (id for dose in s.programme.protections for id in dose.stages if id != "D")
    against = {id: own_label(own, names, id) for id in protected}
    yield from protection_blocks(s, names, {"D": COMMON[0], **against})
    yield from course_blocks(s, names)
    mixing = np.asarray(s.cross_border)
    yield block(
        "cross_border", "Cross-border mixing", mixing, *[names.regions] * mixing.ndim, neutral=0
    )
    yield from history_blocks(s, names)
