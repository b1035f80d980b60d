"""The epidemic model's parameters, apart from its equations.

Changing a value needs only these functions, so samples and sweeps never rebuild a model.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pipeline.epidemic.demography import demography_blocks
from pipeline.model.blocks import Block, Key, block, days_block, rate_block
from pipeline.model.doses import course_blocks, history_blocks, last_doses_block, protection_blocks
from pipeline.model.names import COMMON, Label, ModelNames
from pipeline.network.units import COUNT_PER_TIME, DURATION
from pipeline.scenario.scenario import Scenario

_PRESET_NAMES: dict[Key, Label] = {
    ("days", "E"): Label("latent_days", "Latent period"),
    ("part", "I", "D"): Label("fatality", "Fatality"),
}


def scenario_blocks(scenario: Scenario, names: ModelNames) -> list[Block]:
    """All that the scenario could need, in the network's order."""
    parts = (_constants, _stages, _variants, _protections, course_blocks, _setting)
    return [
        each
        for part in (*parts, demography_blocks, history_blocks)
        for each in part(scenario, names)
    ]


def _constants(s: Scenario, names: ModelNames) -> Iterator[Block]:
    yield last_doses_block()
    beta = s.disease.beta
    yield rate_block("transmission_rate", "Transmission rate", beta, names.regions, shared=(0,))


def _stages(s: Scenario, names: ModelNames) -> Iterator[Block]:
    for name, stage in s.disease.stages.items():
        own, of = [names.stages[name]], (name,)
        found = [
            block("infectiousness", "Infectiousness", stage.infectiousness, own, of=of, neutral=1)
        ]
        if stage.exits:
            found.append(days_block("days", "Mean stay", stage.days, own, of=of))
        for target, share in stage.shares.items():
            way = Label(f"{own[0].id}_{names.stages[target].id}", f"{name} to {target}")
            axes = [way], names.regions, names.ages
            found.append(
                block("part", "Share going on", share, *axes, of=(name, target), shared=(1,))
            )
        for each in found:
            yield _as_in_preset(s, each) if s.disease.preset else each


def _as_in_preset(s: Scenario, of_stage: Block) -> Block:
    """The preset's parameters are named after its keys."""
    if of_stage.key == ("days", "I"):
        return rate_block("recovery_rate", "Recovery rate", s.recovery_rate)
    named = _PRESET_NAMES.get(of_stage.key)
    return of_stage._replace(named=named, axes=[COMMON, *of_stage.axes[1:]]) if named else of_stage


def _variants(s: Scenario, names: ModelNames) -> Iterator[Block]:
    disease = s.disease
    yield block("transmissibility", "Transmissibility", s.transmissibility, names.variants)
    for k, variant in enumerate(names.variants):
        own, optional = [variant], partial(block, of=(k,), neutral=0)
        yield optional("reinfection", "Reinfection", disease.reinfection[k], own)
        axes = own, names.regions
        yield optional(
            "imports", "Exposures from outside", disease.imports[k], *axes, unit=COUNT_PER_TIME
        )
        yield optional("from_day", "First day of imports", disease.from_day[k], own, unit=DURATION)


def _protections(s: Scenario, names: ModelNames) -> Iterator[Block]:
    targets = (target for stage in s.disease.stages.values() for target in stage.shares)
    return protection_blocks(s, names, {target: names.stages[target] for target in targets})


def _setting(s: Scenario, names: ModelNames) -> Iterator[Block]:
    regions, ages, mixing = names.regions, names.ages, np.asarray(s.cross_border)
    yield block("contact_level", "Contact level", s.contact_level, regions, names.periods)
    amplitude, peak_day = s.disease.season
    text = "Seasonal swing of the contact level"
    yield block("season_amplitude", text, amplitude, regions, neutral=0, shared=(0,))
    text = "Day on which the season peaks"
    yield days_block("season_peak_day", text, peak_day, regions, shared=(0,))
    yield block("susceptibility", "Susceptibility", s.disease.susceptibility, ages, neutral=1)
    if s.has_ages:
        text = "Contacts of one age with another"
        yield block("contacts", text, s.contacts, regions, ages, ages, shared=(0,))
    yield block("cross_border", "Cross-border mixing", mixing, *[regions] * mixing.ndim)


def fastest_rate(scenario: Scenario) -> float:
    """A bound on how fast a compartment can empty, per day, other than by doses."""
    s, disease = scenario, scenario.disease
    stages = disease.stages.values()
    force = disease.beta.max() * s.transmissibility.max() * s.contact_level.max()
    force *= 1 + disease.season.amplitude.max()
    force *= max(stage.infectiousness for stage in stages)
    imports = (disease.imports.sum(axis=0) / s.population.sum(axis=1)).max()
    infection = disease.susceptibility.max() * (force + imports)
    waning = max(1 / vaccine.waning_days for vaccine in s.programme.vaccines)
    leaving = s.demography.ageing.max() + s.demography.mortality.max() if s.demography else 0
    progress = max(stage.steps / stage.days for stage in stages)
    return float(max(infection, progress) + waning + leaving)
