"""Ids for a model. Users' text goes in names; ids keep only its plain letters."""

import copy
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from pipeline.plans.logistics import Logistics

_LONGEST_ID = 24


class Label(NamedTuple):
    id: str
    text: str


class Compartment(NamedTuple):
    """`status` is a position in `Names.statuses`."""

    status: int
    stage: str
    step: int
    variant: int | None
    age: int
    region: int


# What stands for all of an axis, and adds nothing to an id.
COMMON = (Label("", ""),)


@lru_cache(maxsize=64)
def labels(texts: tuple[str, ...]) -> tuple[Label, ...]:
    """Distinct ids without underscores, so that ids joined by them stay distinct too."""
    found: dict[str, str] = {}
    for number, text in enumerate(texts, start=1):
        plain = unicodedata.normalize("NFKD", text).replace("+", "plus")
        plain = re.sub(r"(?<=\d)-(?=\d)", "to", plain)
        id = re.sub(r"[^A-Za-z0-9]", "", plain)[:_LONGEST_ID] or f"n{number}"
        while id in found:
            id += f"n{number}"
        found[id] = text
    return tuple(Label(*pair) for pair in found.items())


def label(kind: str, text: str, *parts: Label) -> Label:
    """The id and name of one `kind` of quantity, for the given region, vaccine and so on."""
    return Label(
        "_".join([kind, *(part.id for part in parts if part.id)]),
        ", ".join([text, *(part.text for part in parts if part.id)]),
    )


class ModelNames:
    def __init__(
        self,
        logistics: Logistics,
        stages: Mapping[str, tuple[str, int]],
        variants: tuple[str, ...],
        counts: tuple[str, ...] = (),
    ) -> None:
        """`stages` gives each one's name and number of steps; `counts` are other entries."""
        self.regions = labels(logistics.regions)
        self.ages = labels(logistics.ages) if logistics.has_ages else COMMON
        self.variants = labels(variants)
        self.periods = _numbered("p", "period", logistics.periods, first=1)
        self.knots = _numbered("k", "knot", logistics.periods + 1, first=0)
        past = len(logistics.history.past_edges) - 1 if logistics.history else 0
        self.past = _numbered("h", "interval", past, first=1)

        statuses = ["waiting" if logistics.programme.rounds else "unvaccinated"]
        # Each vaccine's status after its first dose, and after its last.
        self.started: list[int] = []
        self.finished: list[int] = []
        for vaccine in logistics.programme.vaccines:
            self.started.append(len(statuses))
            if vaccine.second:
                statuses.append(f"{vaccine.name} first dose")
            self.finished.append(len(statuses))
            statuses.append(vaccine.name)
        earlier = (f"{name}, earlier" for name in logistics.vaccines)
        every = labels((*statuses, "unprotected", "lapsed", "refusing", *earlier))
        self.statuses, self.doses = every[: len(statuses) + 1], every[1 : len(statuses)]
        # With rounds, these take the place of the unprotected; see `Statuses`.
        self.lapsed, self.refusing, *self.earlier = every[len(statuses) + 1 :]
        self.vaccines = tuple(self.statuses[at] for at in self.finished)

        self.entered = dict(zip((*stages, *counts), labels((*stages, *counts)), strict=True))
        self.stages = {name: self.entered[name] for name in stages}
        # By (stage, step), in the order of the species.
        self.steps: dict[tuple[str, int], Label] = {}
        for name, (id, _) in self.stages.items():
            text, count = stages[name]
            for step in range(count):
                numbered = Label(f"{id}_step{step + 1}", f"{text}, step {step + 1}")
                self.steps[name, step] = numbered if count > 1 else Label(id, text)

    def with_statuses(self, statuses: tuple[Label, ...]) -> "ModelNames":
        """For one network, which has only the statuses that it needs."""
        own = copy.copy(self)
        own.statuses = statuses
        return own

    def pool(self, statuses: tuple[int, ...], region: int, age: int) -> Label:
        """The smoothed number of people of these statuses, who share a group's doses."""
        status = [] if statuses == (0,) else [self.of_statuses(statuses)]
        return label("pool", "People sharing doses", *self.group(region, age), *status)

    def of_statuses(self, statuses: tuple[int, ...]) -> Label:
        # No status has an underscore in its id, so this one cannot be mistaken for any.
        return self.statuses[statuses[0]] if len(statuses) == 1 else Label("all_due", "all due")

    def parts(self, compartment: Compartment) -> list[Label]:
        status, _, _, variant, age, region = compartment
        with_variant = [] if variant is None else [self.variants[variant]]
        return [*self.group(region, age), self.statuses[status], *with_variant]

    def species(self, compartment: Compartment) -> Label:
        return label(*self.steps[compartment[1:3]], *self.parts(compartment))

    def group(self, region: int, age: int) -> tuple[Label, Label]:
        return self.regions[region], self.ages[age]


def _numbered(prefix: str, text: str, count: int, first: int) -> tuple[Label, ...]:
    return tuple(Label(f"{prefix}{n}", f"{text} {n}") for n in range(first, first + count))
