"""Reading `[economics]`, the budget and the floors on coverage."""

import math

import numpy as np

from pipeline.model.measures import is_level
from pipeline.plans.economics import DALYS, NET_COST, QALYS, Economics
from pipeline.plans.strata import Strata
from pipeline.runtime.messages import not_one_of, show
from pipeline.runtime.wording import amount
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.measures import full_name, measures_of
from pipeline.scenario.schema import MONEY


def read_economics(read: Quantities) -> Economics | None:
    section = read.document.get("economics")
    if not isinstance(section, dict) or "economics" in read.unsound:
        return None
    if {"qalys", "dalys"} <= section.keys():
        read.complain("economics.qalys", "and economics.dalys are one value; keep one.")
    health = DALYS if DALYS in section else QALYS
    return Economics(
        section.get("currency", ""),
        read.number("economics", "per_qaly"),
        read.number("economics", "discount"),
        _by_event(read, "cost"),
        _by_event(read, health),
        health,
    )


def _by_event(read: Quantities, key: str) -> dict[str, np.ndarray]:
    place, known, found = ("economics", key), measures_of(read.document), {}
    events = [name for name in known if not is_level(name) and name != "weighted-deaths"]
    for given, value in (at(read.document, *place) or {}).items():
        name = full_name(given, read.document)
        if name in found:
            read.complain(place, f"names {show(name)} twice.")
        elif name in events:
            found[name] = read.array(*place, given)
        elif is_level(name) and name in known:
            read.complain(
                place,
                f": {show(name)} counts people at a moment, but a value is for each "
                "event. Give the value of a whole stay to the entries.",
            )
        elif given == "entered" and isinstance(value, dict) and value:
            meant = show(f"entered.{next(iter(value))}")
            read.complain(place, f": write {meant} in quotation marks.")
        else:
            read.complain(place, f": the measure {not_one_of(given, events)}")
    return found


def read_goal(read: Quantities, key: str) -> str:
    """The measure that `objective` or `fairness` names."""
    given = read.document.get(key, "deaths")
    if not isinstance(given, str):
        return "deaths"
    name = QALYS if given == DALYS else full_name(given, read.document)
    choices = [each for each in measures_of(read.document) if not is_level(each)]
    section = read.document.get("economics")
    section = section if isinstance(section, dict) else {}
    health = section.get("qalys") or section.get("dalys")
    if name not in (*choices, QALYS, NET_COST):
        read.complain(key, f"{not_one_of(name, [*choices, QALYS, NET_COST])}")
    elif name == QALYS and not health:
        read.complain(
            key,
            f"is {show(given)}, which needs economics.{given}: what each event takes, such "
            "as { deaths = 12 }.",
        )
    elif name == NET_COST and not (health or section.get("cost")):
        read.complain(key, 'is "net-cost", which needs economics.cost or economics.qalys.')
    elif name == NET_COST and health and "per_qaly" not in section:
        read.complain(
            key, 'is "net-cost", which needs economics.per_qaly: the most to pay for a QALY.'
        )
    return DALYS if name == QALYS and DALYS in section else name


def read_budget(read: Quantities, rounds: int, priced: bool) -> tuple[float, ...]:
    given = at(read.document, "limits", "budget")
    if given is None:
        return ()
    if not priced:
        read.complain("limits.budget", "would have no effect: no vaccine has a price or a fee.")
    if not isinstance(given, list):
        return () if math.isinf(budget := read.number("limits", "budget")) else (budget,)
    if len(given) != rounds:
        if any(each.key.startswith("programme.rounds") for each in read.problems):
            return ()  # A round that was refused is not counted.
        read.complain(
            "limits.budget",
            f"has {len(given)} entries, but the programme has "
            f"{amount(rounds, 'round')}. Give one number in all, or one for each round.",
        )
        return ()
    for position, each in enumerate(given):
        if not (is_number(each) and MONEY.holds(each)):
            cause = MONEY.complaint(each) if is_number(each) else "it must be one number."
            read.complain(("limits", "budget", position), f"is {show(each)}; {cause}")
            return ()
    return tuple(map(float, given))


def read_coverage(read: Quantities, strata: Strata) -> dict[str, np.ndarray]:
    table, found = at(read.document, "limits", "coverage"), {}
    # While the groups have a problem of their own, no name can be judged.
    for name in table if isinstance(table, dict) and read.axes["age"] else ():
        if name in strata.names:
            found[name] = read.array("limits", "coverage", name)
        else:
            read.complain("limits.coverage", f": {not_one_of(name, strata.names)}")
    if not table and at(read.document, "limits", "coverage_by_day") is not None:
        read.complain("limits.coverage_by_day", "would have no effect without limits.coverage.")
    return found
