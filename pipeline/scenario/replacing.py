"""Making `dataclasses.replace` on a scenario hold, by writing the change into its document."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath
from pipeline.scenario.assemble import assemble
from pipeline.scenario.axes import at
from pipeline.scenario.editing import edit
from pipeline.scenario.history import stale_history
from pipeline.scenario.overrides import plain
from pipeline.scenario.uncertainty import uncertainty_table

if TYPE_CHECKING:
    from pipeline.scenario.scenario import Scenario

_NAMES = ("regions", "ages", "variants", "vaccines")
_SECTIONS: dict[str, KeyPath] = {
    **dict.fromkeys(["name", "note", "start", "days", "period_days", "baseline", "objective"], ()),
    **dict.fromkeys(
        ["transmission_rate", "recovery_rate", "latent_days", "fatality"], ("disease",)
    ),
    **dict.fromkeys(["floor", "capacity"], ("limits",)),
    "contact_level": ("disease",),
    "cross_border": ("mixing",),
}
_PROTECTIONS = ("infection_protection", "death_protection", "transmission_reduction")
# Fields whose first axis runs over the named tables of a section.
_NAMED = {
    **dict.fromkeys(["susceptible", "recovered", "infectious"], "regions"),
    **dict.fromkeys([*_PROTECTIONS, "doses_per_day", "eligible"], "vaccines"),
    "transmissibility": "variants",
}


def reassembled(scenario: Scenario, assembled: Mapping[str, Any]) -> dict[str, Any]:
    """New fields, whose document has the change; none if the fields are still as `assembled`."""
    given = {f.name: getattr(scenario, f.name) for f in fields(scenario) if f.compare}
    if assembled:
        changed = [name for name, value in given.items() if not _same(value, assembled[name])]
        if not isinstance(scenario.document, Mapping):
            raise _refusal("document", "it must be a dict")
        document = dict(scenario.document)
    else:  # made by hand
        changed = [
            name for name, value in given.items() if name not in _NAMES and value is not None
        ]
        document = {section: {name: {} for name in given[section]} for section in _NAMED.values()}
        document |= {"ages": {"groups": list(scenario.ages)}} if scenario.has_ages else {}
    if not changed:
        return {}
    changes: dict[KeyPath, Any] = {}
    for name in changed:
        if name == "start" and scenario.start is None:
            document.pop(name, None)
        elif name != "document":
            # Beside a new document, the old arrays say nothing of what it holds.
            old = None if "document" in changed else assembled.get(name)
            changes |= _as_keys(scenario, name, old)
    problems: list[Problem] = []
    edited = edit(document, changes, problems)
    if "document" not in changed:
        problems += stale_history(document, edited)
    revised = assemble(edited, scenario.name, problems)
    for name in changed:
        if isinstance(given[name], np.ndarray) and not _close(given[name], revised[name]):
            raise _refusal(name, "a scenario file cannot give that value")
    return revised


def _as_keys(scenario: Scenario, name: str, old: Any) -> dict[KeyPath, Any]:
    """The changes to the document that one field's value stands for."""
    value = getattr(scenario, name)
    if value is None:
        raise _refusal(name, "it needs a value")
    if name in _NAMED:
        return _named_keys(scenario, name, old)
    if name == "recovery_rate" and old is not None:  # the other fields stay, and so r0 does not
        keys = {"recovery_rate": value, "transmission_rate": scenario.transmission_rate}
        return {("disease", key): plain(number) for key, number in keys.items()}
    if name in _SECTIONS:
        return {(*_SECTIONS[name], name): plain(value)}
    if name == "uncertainty":
        if not (isinstance(value, list | tuple) and all(isinstance(v, Uncertain) for v in value)):
            raise _refusal(name, "it must hold Uncertain values")
        return {(name,): uncertainty_table(value)}
    if name in ("contacts", "age_weights") and not scenario.has_ages:
        return {}
    if name == "age_weights":
        return {("ages", "weights"): plain(value)}
    if name == "contacts":
        if scenario.strata.risks:
            raise _refusal(name, "with risks, it follows from ages.contacts and their shares")
        if _length(value) == 1:
            return {("ages", name): plain(value[0])}
        return {("ages", name): plain(_by_name(scenario, name, "regions"))}
    raise _refusal(name, "other values depend on it")


def _named_keys(scenario: Scenario, name: str, old: np.ndarray | None) -> dict[KeyPath, Any]:
    """An entry that is as it was stays untouched: the document may hold more than it shows."""
    section = _NAMED[name]
    changes: dict[KeyPath, Any] = {}
    for index, (each, row) in enumerate(_by_name(scenario, name, section).items()):
        if old is not None and np.array_equal(row, old[index]):
            continue
        place: KeyPath = (section, each)
        if name in _PROTECTIONS and at(scenario.document, *place, "second_dose"):
            place += ("second_dose",)  # these fields are of a finished course
        if name == "eligible":
            ages = [age for age, chosen in zip(scenario.ages, row.flat, strict=False) if chosen]
            changes[*place, "eligible_ages"] = ages
        else:
            changes[*place, name] = plain(row.T)
        if name == "doses_per_day":
            changes[*place, "supply_scale"] = 1.0
    return changes


def _by_name(scenario: Scenario, name: str, section: str) -> dict[str, np.ndarray]:
    value, names = getattr(scenario, name), getattr(scenario, section)
    if _length(value) != len(names):
        raise _refusal(name, f"it needs an entry for each of the {len(names)} {section}")
    return dict(zip(names, map(np.asarray, value), strict=True))


def _length(value: Any) -> int | None:
    return len(value) if isinstance(value, list | tuple) or np.ndim(value) else None


def _same(value: Any, assembled: Any) -> bool:
    if isinstance(value, np.ndarray) or isinstance(assembled, np.ndarray):
        return value is assembled  # an equal copy could be written to later
    return value is assembled or bool(value == assembled)


def _close(wanted: np.ndarray, got: np.ndarray) -> bool:
    return np.shape(wanted) == np.shape(got) and np.allclose(wanted, got, rtol=1e-9, atol=0)


def _refusal(name: str, why: str) -> InputError:
    return InputError(
        f"A scenario's {name} cannot be replaced so: {why}. Change it by its key, as in "
        'load_scenario(scenario, {"disease.r0": 3}).'
    )
