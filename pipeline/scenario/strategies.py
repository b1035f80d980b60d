"""Reading `[strategies]`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.plans.programme import BASELINES, Offer, Tiers
from pipeline.plans.strata import Strata
from pipeline.runtime.messages import name_complaint, not_one_of, show
from pipeline.scenario.broadcast import Quantities

# What `compare` calls the plans that are not strategies.
_TAKEN = (*BASELINES, "none", "baseline", "optimized")
_KEYS = ("tiers", "others", "vaccines", "within_budget", "regions")


def read_strategies(read: Quantities, strata: Strata) -> tuple[dict[str, Tiers], dict[str, Offer]]:
    """Each strategy's tiers, and the offers of those that leave someone or some vaccine out."""
    table, strategies, offers = read.document.get("strategies"), {}, {}
    if not (isinstance(table, dict) and read.axes["age"]) or "strategies" in read.unsound:
        return {}, {}
    for name, given in table.items():
        if complaint := name_complaint(name) or (name in _TAKEN and "is taken; choose another."):
            read.complain("strategies", f": the name {show(name)} {complaint}")
        place = ("strategies", name)
        if not isinstance(given, dict):
            strategies[name] = _tiers(read, strata, given, place)
            continue
        for key in given.keys() - _KEYS:
            read.complain(place, f": the key {not_one_of(key, _KEYS)}")
        strategies[name] = _tiers(read, strata, given.get("tiers", []), (*place, "tiers"))
        if offer := _offer(read, strata, given, strategies[name], place):
            offers[name] = offer
    return strategies, offers


def _tiers(read: Quantities, strata: Strata, given: Any, place: tuple[str, ...]) -> Tiers:
    """A group belongs to the first tier that names it."""
    if not (isinstance(given, list) and all(map(_is_names, given))):
        read.complain(
            place,
            f"is {show(given)}; it must be a list of tiers, each a list of names, "
            f"such as [[{show(strata.names[-1])}]].",
        )
        return ()
    names = [name for tier in given for name in tier]
    for name in dict.fromkeys(names):
        if name in strata.names and names.count(name) > 1:
            read.complain(place, f"names {_kind(strata)} {show(name)} twice.")
    placed, tiers = np.zeros(len(strata.labels), dtype=bool), []
    for tier in given:
        # In the order named, which is how they are shown.
        masks = (_named(read, strata, [name], place) & ~placed for name in tier)
        groups = tuple(dict.fromkeys(at for mask in masks for at in np.flatnonzero(mask).tolist()))
        placed[list(groups)] = True
        tiers += [groups] if groups else []
    return tuple(tiers)


def _offer(
    read: Quantities, strata: Strata, given: dict[str, Any], tiers: Tiers, place: tuple[str, ...]
) -> Offer | None:
    others, chosen = given.get("others", True), given.get("vaccines", {})
    for key in ("others", "within_budget"):
        if not isinstance(given.get(key, True), bool):
            read.complain((*place, key), f"is {show(given[key])}; use true or false.")
    if not (isinstance(chosen, dict) and all(map(_is_names, chosen.values()))):
        read.complain(
            (*place, "vaccines"),
            "must be a table by vaccine, with a list of those who may have each.",
        )
        return None
    vaccines = read.axes["vaccine"] or ()
    allowed, order = np.ones((len(vaccines), len(strata.labels)), dtype=bool), []
    for vaccine, names in chosen.items():
        if vaccine in vaccines:
            order.append(vaccines.index(vaccine))
            allowed[order[-1]] = _named(read, strata, names, (*place, "vaccines", vaccine))
        else:
            read.complain(place, f": vaccine {not_one_of(vaccine, vaccines)}")
    if others is False and (given.get("tiers") or "regions" not in given):
        allowed &= np.isin(range(len(strata.labels)), [at for tier in tiers for at in tier])
        if not given.get("tiers"):
            read.complain(place, "has others = false and no tiers, so names nobody.")
    order += [at for at in range(len(vaccines)) if at not in order]
    paced = given.get("within_budget") is True
    return Offer(tuple(order), allowed, paced) if chosen or paced or others is False else None


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _named(
    read: Quantities, strata: Strata, names: Sequence[str], place: tuple[str, ...]
) -> np.ndarray:
    covered = np.zeros(len(strata.labels), dtype=bool)
    for name in names:
        if name not in strata.names:
            read.complain(place, f": {_kind(strata)} {not_one_of(name, strata.names)}")
        covered |= strata.mask(name)
    return covered


def _kind(strata: Strata) -> str:
    return "group" if strata.risks else "age"
