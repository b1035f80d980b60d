"""Reading the vaccines, `[programme]` and `[strategies]`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.plans.programme import Programme, Protection, Vaccine
from pipeline.plans.strata import Strata
from pipeline.runtime.errors import Problem
from pipeline.runtime.messages import dotted, not_one_of
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.disease import Disease
from pipeline.scenario.economics import read_budget, read_coverage, read_economics, read_goal
from pipeline.scenario.regional_rules import read_campaigns, read_rankings
from pipeline.scenario.rounds import read_rounds
from pipeline.scenario.stock import counts_each_dose, price_of, read_stocks
from pipeline.scenario.strategies import read_strategies


class Targets(NamedTuple):
    """What a model's `protection` and `limits.occupancy` may name."""

    # Each with the reason why a protection there would have no effect, if it would have none.
    protected: Mapping[str, str | None]
    occupied: Sequence[str]
    # What messages call those two. They are empty while the model cannot be read.
    kinds: tuple[str, str] = ("stage", "stage")


def stage_targets(disease: Disease) -> Targets:
    return Targets({name: _why_no_effect(name, disease) for name in disease.names}, disease.names)


def read_programme(read: Quantities, targets: Targets) -> Programme:
    vaccines = tuple(_vaccine(read, name, targets) for name in read.axes["vaccine"] or ("",))
    uptake = read.array("programme", "uptake")
    vaccinated = sum((each.vaccinated for each in vaccines), np.zeros_like(uptake))
    for region, age in np.argwhere(vaccinated > uptake + 1e-9)[:5]:
        keys = (
            dotted(("vaccines", v.name, "vaccinated"))
            for v in vaccines
            if v.vaccinated[region, age]
        )
        read.problems.append(
            Problem(
                "",
                f"{' + '.join(keys)} is {vaccinated[region, age]:.6g}{read.group(region, age)}, "
                f"but programme.uptake is {uptake[region, age]:.6g}: more are vaccinated than "
                "accept.",
                "programme.uptake",
            )
        )
    rounds, due_at_start = read_rounds(read)
    declared = "programme" in read.document or bool(rounds) or counts_each_dose(read)
    strata = read.strata if read.axes["age"] else Strata.of_ages(("",))
    strategies, offers = read_strategies(read, strata)
    return Programme(
        not (declared or any(each.second for each in vaccines)),
        declared,
        vaccines,
        uptake,
        at(read.document, "programme", "storage") is True,
        strategies,
        read.array("limits", "change"),
        _by_stage(read, ("limits", "occupancy"), targets.occupied, targets.kinds[1]),
        stocks=read_stocks(read),
        offers=offers,
        economics=read_economics(read),
        fairness=read_goal(read, "fairness"),
        budget=read_budget(
            read, len(rounds) or 1, any(each.price or each.fee for each in vaccines)
        ),
        coverage=read_coverage(read, strata),
        coverage_by_day=read.number("limits", "coverage_by_day"),
        rounds=rounds,
        due_at_start=due_at_start,
        campaigns=read_campaigns(read),
        rankings=read_rankings(read),
    )


def _vaccine(read: Quantities, name: str, targets: Targets) -> Vaccine:
    place, second = ("vaccines", name), ("vaccines", name, "second_dose")
    entry = at(read.document, *place)
    effects = ("infection_protection", "protection", "second_dose")
    if isinstance(entry, dict) and entry.keys().isdisjoint(effects):
        read.missing((*place, effects[0]))
    two_doses = isinstance(at(read.document, *second), dict)
    return Vaccine(
        name,
        _protection(read, place, targets),
        _protection(read, second, targets) if two_doses else None,
        read.number(*second, "after_days") if two_doses else 0.0,
        read.number(*place, "onset_days"),
        read.number(*place, "waning_days"),
        read.array(*place, "take"),
        read.array(*place, "vaccinated"),
        price_of(read, name),
        read.number(*place, "fee"),
    )


def _protection(read: Quantities, place: tuple[str, ...], targets: Targets) -> Protection:
    stages = _by_stage(read, (*place, "protection"), list(targets.protected), targets.kinds[0])
    keys = {stage: dotted((*place, "protection", stage)) for stage in stages}
    if at(read.document, *place, "death_protection") is not None:
        if "D" in stages:
            read.complain(keys["D"], "and death_protection are one value; keep one.")
        stages["D"] = read.array(*place, "death_protection")
        keys["D"] = dotted((*place, "death_protection"))
    for stage, values in stages.items():
        if (values > 0).any() and (why := targets.protected.get(stage)):
            read.complain(keys[stage], f"would have no effect: {why}")
    return Protection(
        read.array(*place, "infection_protection"),
        read.array(*place, "transmission_reduction"),
        stages,
    )


def _why_no_effect(target: str, disease: Disease) -> str | None:
    """Protection shrinks a share, and "rest" takes the difference."""
    for stage in disease.stages.values():
        if stage.rest == target and stage.shares:
            return (
                f'{target} is the "rest" of {dotted(("stages", stage.name, "next"))}. '
                "Give it a share there, and make another stage the rest."
            )
    if any(target in stage.shares for stage in disease.stages.values()):
        return None
    if target == disease.first:
        return f"infection leads to {target}, so use infection_protection."
    return f'no stage sends a share to {target}. Write next = {{ {target} = …, R = "rest" }}.'


def _by_stage(
    read: Quantities, place: tuple[str, ...], names: Sequence[str], kind: str
) -> dict[str, np.ndarray]:
    table, found = at(read.document, *place), {}
    for name in table if isinstance(table, dict) and kind else ():
        if name in names:
            found[name] = read.array(*place, name)
        else:
            read.complain(place, f": {kind} {not_one_of(name, names)}")
    return found
