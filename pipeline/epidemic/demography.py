"""Births, ageing and deaths from other causes: their parameters, flows and reactions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from pipeline.model.blocks import Block, Features, block, flow_block, rate_block
from pipeline.model.flows import Flow
from pipeline.model.names import COMMON, Compartment, Label, ModelNames, label, labels
from pipeline.model.statuses import WAITING
from pipeline.network import Expr
from pipeline.plans.strata import Strata
from pipeline.scenario.scenario import Scenario

if TYPE_CHECKING:
    from pipeline.epidemic.compartments import Compartments

BIRTHS, OTHER_DEATHS = "births", "other_deaths"


def birth(stage: str) -> Flow:
    return Flow({"stage": stage}, {}, (BIRTHS, f"entered.{stage}"), crosses="in")


def other_death(stage: str) -> Flow:
    return Flow({"stage": stage}, {}, (OTHER_DEATHS,), crosses="out")


def ageing(stage: str) -> Flow:
    return Flow({"stage": stage}, {}, crosses="out")


def demographic_flows(scenario: Scenario, features: Features) -> list[Flow]:
    """Those who age also enter a group, which tells no more about any count than their leaving."""
    living, flows = scenario.disease.names[:-1], []
    if scenario.demography and ("births",) in features:
        flows.append(birth(scenario.demography.born_into))
    flows += map(other_death, living) if ("mortality",) in features else ()
    flows += map(ageing, living) if ("ageing",) in features else ()
    return flows


def demography_blocks(s: Scenario, names: ModelNames) -> Iterator[Block]:
    if (own := s.demography) is None:
        return
    regions, groups, strata = names.regions, names.ages, s.strata
    yield flow_block("births", "Births a day", own.births, regions, neutral=0)
    text = "Death from other causes"
    yield rate_block("mortality", text, own.mortality, regions, groups, neutral=0, shared=(0,))
    ages = labels(strata.ages)[:-1] if strata.has_ages else COMMON[:0]
    yield rate_block("ageing", "Ageing", own.ageing[:-1], ages, neutral=0)
    text = "Share of those who enter the age"
    yield block("risk_share", text, own.shares, regions, groups, neutral=1, shared=(0,))
    uptake = s.programme.uptake
    yield block("uptake", "Uptake", uptake, regions, groups, neutral=1, shared=(0,))
    for younger, older in _successions(strata) if own.ageing.any() else ():
        rise = np.maximum(uptake[:, older] - uptake[:, younger], 0)
        part = rise / np.maximum(1 - uptake[:, younger], 1e-300)
        axes, text = ([groups[younger]], [groups[older]], regions), "Refusers who come to accept"
        yield block("persuaded", text, part, *axes, of=(younger, older), neutral=0, shared=(2,))


def add_demography(model: Compartments, born_into: str) -> None:
    values, strata = model.values, model.logistics.strata
    if ("births",) in values:
        for j, a in model.groups:
            if strata.age_of[a] == 0:
                _add_births(model, born_into, j, a)
    older: list[list[int]] = [[] for _ in strata.labels]
    for a, b in _successions(strata) if ("ageing",) in values else ():
        older[a].append(b)
    for each in filter(model.is_living, model.people):
        for group in older[each.age]:
            _add_ageing(model, each, each._replace(age=group))
        if ("mortality",) in values:
            id, text = label("v_other_death", "Death from other causes", model.names.species(each))
            tallies = model.tallied(other_death(each.stage), each)
            rate = values["mortality",][each.region, each.age]
            model.network.add_reaction(
                id, [model.people[each]], tallies, mass_action=rate, name=text
            )


def _successions(strata: Strata) -> list[tuple[int, int]]:
    """Each pair of a group and one of the next age."""
    pairs = product(enumerate(strata.age_of.tolist()), repeat=2)
    return [(a, b) for (a, age), (b, later) in pairs if later == age + 1]


def _entering(model: Compartments, j: int, a: int, of: Expr) -> Expr:
    """This group's part `of` all who enter its age."""
    shares = model.values.get(("risk_share",))
    return of if shares is None else of * shares[j, a]


def _add_births(model: Compartments, stage: str, j: int, a: int) -> None:
    daily = _entering(model, j, a, model.values["births",][j])
    by_status = {WAITING: daily}
    if ("uptake",) in model.values:
        uptake = model.values["uptake",][j, a]
        by_status = {WAITING: uptake * daily, model.statuses.refusing: (1 - uptake) * daily}
    for status, rate in by_status.items():
        born = Compartment(status, stage, 0, None if stage == "S" else 0, a, j)
        id, text = label("v_birth", "Birth", model.names.species(born))
        products = [model.people[born], *model.tallied(birth(stage), born)]
        model.network.add_reaction(id, [], products, rate=rate, name=text)


def _add_ageing(model: Compartments, source: Compartment, target: Compartment) -> None:
    leaving = model.values["ageing",][model.logistics.strata.age_of[source.age]]
    rates = {target: _entering(model, target.region, target.age, leaving)}
    persuaded = model.values.get(("persuaded", source.age, target.age))
    if source.status == model.statuses.refusing and persuaded is not None:
        part, rate = persuaded[0, 0, source.region], rates[target]
        rates = {target: rate * (1 - part), target._replace(status=WAITING): rate * part}
    for arrival, rate in rates.items():
        what = Label("ageing", "Ageing") if arrival == target else _PERSUASION
        step, group = model.names.steps[source.stage, source.step], model.names.ages[target.age]
        kind = label(*what, step, Label(f"to_{group.id}", f"to {group.text}"))
        model.move(kind, ageing(source.stage), source, arrival, rate, of=source)


_PERSUASION = Label("persuasion", "Ageing into acceptance")
