"""The parameters and features of the vaccination step."""

from collections.abc import Hashable, Iterator, Mapping
from functools import partial

import numpy as np

from pipeline.model.blocks import LAST_DOSES_DAYS, Block, block, days_block, flow_block
from pipeline.model.names import Label, ModelNames, label
from pipeline.network.units import DURATION, PER_TIME
from pipeline.plans.logistics import Logistics
from pipeline.plans.timetable import given_before


def dosed_ages(logistics: Logistics) -> np.ndarray:
    """The ages that get each vaccine, by a plan or in the past."""
    history = logistics.history
    return logistics.eligible | (history.doses.any(axis=(1, 2)) if history else False)


def programme_features(logistics: Logistics) -> set[Hashable]:
    programme = logistics.programme
    found: set[Hashable] = {("refusers",)} if (programme.uptake < 1).any() else set()
    vaccinated = (at for at, each in enumerate(programme.vaccines) if each.vaccinated.any())
    return found | {("due_again", at) for at in vaccinated if programme.due_at_start}


def programme_structure(s: Logistics) -> tuple[object, ...]:
    """All that shapes the vaccination step, besides its features."""
    calendar = s.boundaries, s.history and s.history.past_edges, s.programme.rounds
    courses = [(each.name, each.second is not None) for each in s.programme.vaccines]
    return s.regions, s.ages, courses, calendar, s.eligible, dosed_ages(s)


def last_doses_block() -> Block:
    """It comes first among every network's parameters."""
    return days_block("last_doses_days", "Days to reach the last unvaccinated", LAST_DOSES_DAYS)


def course_blocks(s: Logistics, names: ModelNames) -> Iterator[Block]:
    for at, vaccine in enumerate(s.programme.vaccines):
        own, optional = [names.vaccines[at]], partial(block, of=(at,), neutral=0)
        text, waning = "Share in whom it works", 1 / vaccine.waning_days
        yield optional("take", text, vaccine.take, own, names.ages, neutral=1, shared=(1,))
        yield optional("onset_days", "Days to protection", vaccine.onset_days, own, unit=DURATION)
        text = "Days to the second dose"
        yield optional("after_days", text, vaccine.after_days, own, unit=DURATION)
        yield optional("waning_rate", "Loss of protection", waning, own, unit=PER_TIME)
    yield flow_block("supply", "Supply", s.doses_per_day, names.vaccines, names.periods)


def history_blocks(s: Logistics, names: ModelNames) -> Iterator[Block]:
    """They come last among every network's parameters, before the plan's."""
    if s.history:
        edges = s.history.past_edges
        daily = given_before(s, edges) / np.diff(edges)[:, None, None]
        axes = names.vaccines, names.past, names.regions, names.ages
        yield flow_block("given", "First doses already given", daily, *axes)


def protection_blocks(
    s: Logistics, names: ModelNames, against: Mapping[str, Label]
) -> Iterator[Block]:
    """`against` are the stages or reactions that a vaccine may protect from; "D" is death."""
    doses, axes = s.programme.protections, (names.doses, names.variants, names.ages)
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
