"""Vaccine statuses, the doses that lead between them, and the parameters of those doses."""

from collections.abc import Hashable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from pipeline.model.blocks import LAST_DOSES_DAYS, Block, Features, block, days_block, flow_block
from pipeline.model.flows import Flow
from pipeline.model.measures import FIRST_DOSES, SECOND_DOSES
from pipeline.model.names import Label, Names, label
from pipeline.network.units import DURATION, PER_TIME
from pipeline.plans.logistics import Logistics
from pipeline.plans.timetable import given_before

WAITING = 0


class Dose(NamedTuple):
    """A dose of a vaccine. A plan gives the first, and a second follows it after a fixed time."""

    vaccine: int
    follows: bool
    works: Flow
    fails: Flow | None  # only a last dose can, and only if the vaccine has a `take`


class Statuses:
    """By position: the waiting, those with each dose of each vaccine, and the unprotected."""

    def __init__(self, logistics: Logistics, names: Names, features: Features) -> None:
        self._finished, self.unprotected = names.finished, len(names.statuses) - 1
        failing = product(("take", "waning_rate"), range(len(logistics.vaccines)))
        nobody_unprotected = features.isdisjoint([("refusers",), *failing])
        self.labels = names.statuses[:-1] if nobody_unprotected else names.statuses
        self.doses: list[Dose] = []
        self.waning: dict[int, Flow] = {}  # by vaccine
        for vaccine, (started, finished) in enumerate(
            zip(names.started, names.finished, strict=True)
        ):
            course = {WAITING: started} | ({started: finished} if started != finished else {})
            for source, target in course.items():
                counts = (SECOND_DOSES if source else FIRST_DOSES,)
                works = Flow({"status": source}, {"status": target}, counts)
                fails = works._replace(target={"status": self.unprotected})
                may_fail = target == finished and ("take", vaccine) in features
                self.doses.append(Dose(vaccine, source > 0, works, fails if may_fail else None))
            if ("waning_rate", vaccine) in features:
                self.waning[vaccine] = Flow({"status": finished}, {"status": self.unprotected})

    @property
    def flows(self) -> list[Flow]:
        of_doses = [flow for dose in self.doses for flow in (dose.works, dose.fails) if flow]
        return [*of_doses, *self.waning.values()]

    def is_protected(self, status: int) -> bool:
        return WAITING < status < self.unprotected

    def day_zero(self, logistics: Logistics) -> np.ndarray:
        """The part of each group in each status, with axes (status, region, age)."""
        programme = logistics.programme
        split = np.zeros((self.unprotected + 1, *programme.uptake.shape))
        split[WAITING] = programme.waiting
        for status, vaccine in zip(self._finished, programme.vaccines, strict=True):
            split[status] = vaccine.vaccinated * vaccine.take
        split[-1] = np.maximum(1 - split.sum(axis=0), 0)
        return split


def dosed_ages(logistics: Logistics) -> np.ndarray:
    """The ages that get each vaccine, by a plan or in the past."""
    history = logistics.history
    return logistics.eligible | (history.doses.any(axis=(1, 2)) if history else False)


def programme_features(logistics: Logistics) -> set[Hashable]:
    return {("refusers",)} if (logistics.programme.uptake < 1).any() else set()


def programme_structure(s: Logistics) -> tuple[object, ...]:
    """All that shapes the vaccination step, besides its features."""
    calendar = s.boundaries, s.history and s.history.past_edges
    courses = [(each.name, each.second is not None) for each in s.programme.vaccines]
    return s.regions, s.ages, courses, calendar, s.eligible, dosed_ages(s)


def last_doses_block() -> Block:
    """It comes first among every network's parameters."""
    return days_block("last_doses_days", "Days to reach the last unvaccinated", LAST_DOSES_DAYS)


def course_blocks(s: Logistics, names: Names) -> Iterator[Block]:
    for at, vaccine in enumerate(s.programme.vaccines):
        own, optional = [names.vaccines[at]], partial(block, of=(at,), neutral=0)
        text, waning = "Share in whom it works", 1 / vaccine.waning_days
        yield optional("take", text, vaccine.take, own, names.ages, neutral=1, shared=(1,))
        yield optional("onset_days", "Days to protection", vaccine.onset_days, own, unit=DURATION)
        text = "Days to the second dose"
        yield optional("after_days", text, vaccine.after_days, own, unit=DURATION)
        yield optional("waning_rate", "Loss of protection", waning, own, unit=PER_TIME)
    yield flow_block("supply", "Supply", s.doses_per_day, names.vaccines, names.periods)


def history_blocks(s: Logistics, names: Names) -> Iterator[Block]:
    """They come last among every network's parameters, before the plan's."""
    if s.history:
        edges = s.history.past_edges
        daily = given_before(s, edges) / np.diff(edges)[:, None, None]
        axes = names.vaccines, names.past, names.regions, names.ages
        yield flow_block("given", "First doses already given", daily, *axes)


def protection_blocks(s: Logistics, names: Names, against: Mapping[str, Label]) -> Iterator[Block]:
    """`against` are the stages or reactions that a vaccine may protect from; "D" is death."""
    doses, axes = s.programme.protections, (names.statuses[1:-1], names.variants, names.ages)
    by_age = partial(block, shared=(2,))
    yield by_age(
        "infection_protection", "Infection protection", [d.infection for d in doses], *axes
    )
    for stage in against:
        values = [dose.stages.get(stage, np.zeros_like(dose.infection)) for dose in doses]
        own = by_age("protection", "Protection against", values, *axes, of=(stage,))
        if stage == "D":
            yield own._replace(named=Label("death_protection", "Death protection"))
        else:
            yield own._replace(named=label(*own.named, against[stage]), neutral=0)
    values = [dose.transmission for dose in doses]
    yield by_age("transmission_reduction", "Transmission reduction", values, *axes)
