"""The numbers of an `[sbml]` scenario that dotted keys can set, draw or estimate."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import Bounds, keyed, not_one_of, show
from pipeline.scenario.axes import at, is_number
from pipeline.scenario.own_model.mathematics import Mathematics, read_mathematics

PEOPLE_PER_UNIT = Bounds(0, 1e12, strict=True)
_AMOUNT, _ANY = Bounds(0, 1e100), Bounds(-1e100, 1e100)


def is_own_value(document: Mapping[str, Any], path: KeyPath) -> bool:
    """Whether the key is sbml.set.ID, regions.NAME.set.ID or regions.NAME.people_per_unit."""
    by_region = path[0] == "regions" and (path[2:] == ("people_per_unit",) or _id_of(path))
    return "sbml" in document and bool(by_region or (path[0] == "sbml" and _id_of(path)))


def quantity_of(model: Mathematics, path: KeyPath) -> str:
    """The model's quantity that a `set` key stands for."""
    try:
        return model.original.settable("", _id_of(path))
    except InputError as error:
        raise InputError(str(error).partition(": ")[2]) from error


def own_bounds(document: Mapping[str, Any], path: KeyPath) -> Bounds:
    if path[0] == "regions" and at(document, *path[:2]) is None:
        raise InputError(f"region {not_one_of(path[1], list(document.get('regions', ())))}")
    if not _id_of(path):
        return PEOPLE_PER_UNIT
    model = read_mathematics(document)
    return _AMOUNT if quantity_of(model, path) in model.system.species else _ANY


def own_value(document: Mapping[str, Any], path: KeyPath) -> float:
    """Given, or else implied by the model and the other values that are set."""
    if not _id_of(path):
        return at(document, *path) or 1.0
    model = read_mathematics(document)
    given = set_values(document, model, [path[1] if path[0] == "regions" else None], [])
    return float(model.start_values(given, 1)[quantity_of(model, path)][0])


def set_values(
    document: Mapping[str, Any],
    model: Mathematics,
    regions: list[str | None],
    problems: list[Problem],
) -> dict[str, np.ndarray]:
    """By quantity, each region's value, or NaN. A region's own goes before that of [sbml]."""
    found: dict[str, np.ndarray] = {}
    tables: dict[KeyPath, int | slice] = {("sbml", "set"): slice(None)}
    tables |= {("regions", name, "set"): number for number, name in enumerate(regions) if name}
    for place, where in tables.items():
        for path, value in _entries(at(document, *place), place):
            try:
                id, bounds = quantity_of(model, path), own_bounds(document, path)
            except InputError as error:
                problems.append(keyed(path, f": {error}"))
                continue
            if is_number(value) and bounds.holds(value):
                found.setdefault(id, np.full(len(regions), np.nan))[where] = value
            else:
                why = bounds.complaint(value) if is_number(value) else "it must be one number."
                problems.append(keyed(path, f"is {show(value)}; {why}"))
    return found


def set_entries(document: Mapping[str, Any]) -> list[tuple[KeyPath, Any]]:
    """Each key and value in the `set` tables of a valid scenario."""
    places = [("sbml", "set"), *(("regions", name, "set") for name in document["regions"])]
    return [entry for place in places for entry in _entries(at(document, *place), place)]


def set_quantities(
    document: Mapping[str, Any], model: Mathematics, varied: list[KeyPath]
) -> dict[KeyPath, str]:
    """The model's quantity behind each key that a valid scenario sets, and each of `varied`."""
    paths = [path for path, _ in set_entries(document)]
    paths += [path for path in varied if is_own_value(document, path) and _id_of(path)]
    return {path: quantity_of(model, path) for path in paths}


def _entries(table: Any, above: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    """A reaction's own parameter, written as R.k without quotation marks, is a nested table."""
    for key, value in table.items() if isinstance(table, dict) else ():
        if isinstance(value, dict):
            yield from _entries(value, (*above, key))
        else:
            yield (*above, key), value


def _id_of(path: KeyPath) -> str:
    rest = path[2:] if path[0] == "regions" else path[1:]
    return ".".join(rest[1:]) if rest[:1] == ("set",) else ""
