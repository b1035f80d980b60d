"""Overrides that know the epidemic schema, and so can reach inside a quantity."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted, not_one_of
from pipeline.scenario.axes import Axes, at, count_periods, find_axes, is_number, strata_of
from pipeline.scenario.broadcast import (
    Quantities,
    axes_for,
    is_flat_list,
    may_skip_first_axis,
    skips_first_axis,
)
from pipeline.scenario.by_group import entries_at, goes_by_group, with_value
from pipeline.scenario.overrides import position, replaced
from pipeline.scenario.own_model.sections import SbmlScenarioFile
from pipeline.scenario.own_model.values import is_own_value, own_value
from pipeline.scenario.schema import NAMED, Quantity, find_quantity

Document = dict[str, Any]
RATE_KEYS = {"r0": "transmission_rate", "transmission_rate": "r0"}


def edit(document: Document, changes: Mapping[KeyPath, Any], problems: list[Problem]) -> Document:
    """A copy with the changes made, noting those that name nothing."""
    if ("days",) in changes and ("period_days",) not in changes:
        document = _shortened(document, changes["days",])
    for path, value in changes.items():
        try:
            document = _set(document, path, value)
        except InputError as error:
            problems.append(Problem("", str(error), dotted(path)))
            continue
        other = RATE_KEYS.get(path[-1]) if path[:-1] == ("disease",) else None
        if other and ("disease", other) not in changes:
            document["disease"].pop(other, None)  # _set has made this table a copy
    return document


def lookup(document: Document, path: KeyPath, axes: Axes) -> Any:
    """The value that a key of a quantity stands for, be it given, implied or a default."""
    if is_own_value(document, path):
        return own_value(document, path)
    found = find_quantity(path)
    if found is None:
        return None
    _require_entry(document, path)
    quantity, length = found
    axes = axes_for(quantity, at(document, *path[:length]), axes)
    value, along = _whole(document, path, quantity, length, axes)
    for depth in range(length, len(path)):
        if along[depth - length :] == ("age",) and goes_by_group(path[depth], strata_of(axes)):
            return _of_groups(Quantities(document, axes), value, path, depth, quantity)
        entries, index = _entries(value, along[depth - length :], quantity, path, depth, axes)
        value = entries[index]
    start = document.get("start")
    if quantity.dated and type(value) is type(start) is datetime.date:
        return (value - start).days
    return value


def _of_groups(read: Quantities, node: Any, path: KeyPath, depth: int, quantity: Quantity) -> Any:
    """The one value of the groups that `path` names, or else a table of their values."""
    entries, strata = entries_at(node, path, depth, read.strata), read.strata
    values = {}
    for group, entry in entries.items():
        value: Any = entry.value if entry else quantity.default
        whole_age = (
            list(entries) == strata.mask(strata.ages[strata.age_of[group]]).nonzero()[0].tolist()
        )
        if quantity.people and entry and entry.of_whole_age and is_number(value) and not whole_age:
            value *= float(read.shares[(read.axes["region"] or ()).index(path[1]), group])
        values[strata.labels[group]] = value
    first = next(iter(values.values()))
    return first if all(value == first for value in values.values()) else values


def _set(document: Document, path: KeyPath, value: Any) -> Document:
    if path[0] == "uncertainty" and len(path) > 1:
        ending = path[-1:] if path[-1] in ("uniform", "normal") else ()
        parts = path[1 : len(path) - len(ending)]
        key = parts[0] if len(parts) == 1 else dotted(parts)
        return replaced(document, (path[0], key), {ending[0]: value} if ending else value)
    _require_entry(document, path)
    if "sbml" in document and path[0] not in SbmlScenarioFile.model_fields:  # a bare id
        path = ("sbml", "set", *path)
    found = find_quantity(path)
    if found is None or found[1] == len(path) or ("sbml" in document and path[0] == "regions"):
        return replaced(document, path, value)
    quantity, length = found
    all_axes = find_axes(document)
    axes = axes_for(quantity, at(document, *path[:length]), all_axes)

    def inside(node: Any, along: tuple[str, ...], depth: int) -> Any:
        if depth == len(path):
            return value
        if along == ("age",) and goes_by_group(path[depth], strata_of(axes)):
            return with_value(node, path, depth, strata_of(axes), value)
        entries, index = _entries(node, along, quantity, path, depth, axes)
        entries[index] = inside(entries[index], along[1:], depth + 1)
        names = axes[along[0]] or ()
        as_list = along[0] in ("age", "period") or path[0] == "mixing"
        # A plain list of protections would be read as one by variant.
        as_list &= depth > length or along == quantity.axes or quantity.axes[0] != "variant"
        as_list &= axes["age"] == all_axes["whole age"] or along[0] != "age"  # Groups keep labels.
        return entries if as_list else dict(zip(names, entries, strict=True))

    whole, along = _whole(document, path, quantity, length, axes)
    return replaced(document, path[:length], inside(whole, along, length))


def _require_entry(document: Document, path: KeyPath) -> None:
    """A misspelt name must not quietly add a region, variant or vaccine."""
    names = document.get(path[0])
    if path[0] in NAMED and len(path) > 2 and isinstance(names, dict) and path[1] not in names:
        raise InputError(f"{dotted(path)}: {NAMED[path[0]]} {not_one_of(path[1], list(names))}")


def _whole(
    document: Document, path: KeyPath, quantity: Quantity, length: int, axes: Axes
) -> tuple[Any, tuple[str, ...]]:
    """The quantity's value, and the axes along which the rest of `path` goes into it."""
    value, along = at(document, *path[:length]), quantity.axes
    if value is None:
        value = quantity.default
    rest = path[length:]
    if rest and path[:length] == ("ages", "contacts") and contacts_by_region(value, axes):
        return value, ("region", *along)
    if not (rest and (quantity.inner_lists or may_skip_first_axis(quantity))):
        return value, along
    if is_number(value) or skips_first_axis(value, quantity, axes):
        first = axes[along[0]] or ()
        second = axes[along[1]] or ()
        named = quantity.inner_lists and rest[0].isdigit()
        named |= along[1] == "age" and bool(strata_of(axes).covering(rest[0]).any())
        if rest[0] not in first and (named or rest[0] in second):
            return value, along[1:]
        return dict.fromkeys(first, value), along
    return value, along


def _entries(
    node: Any, along: tuple[str, ...], quantity: Quantity, path: KeyPath, depth: int, axes: Axes
) -> tuple[list[Any], int]:
    """`node` as a new list along its first axis, and the entry that `path[depth]` names."""
    if not along:
        raise InputError(f"{dotted(path)} does not exist: {dotted(path[:depth])} is one number.")
    names, key = axes[along[0]] or (), path[depth]
    index = names.index(key) if key in names else position(key, len(names))
    if index is None and along[0] == "period":
        raise InputError(f"{dotted(path)}: periods count from 1 to {len(names)}.")
    if index is None:
        raise InputError(f"{dotted(path)}: {along[0]} {not_one_of(key, names)}")
    if is_number(node) or type(node) is datetime.date:
        one_row = path[0] == "mixing" and len(along) == 2
        return [[node] * len(names) if one_row else node] * len(names), index
    if isinstance(node, list) and len(node) == len(names):
        return list(node), index
    if isinstance(node, dict) and set(node) <= set(names):
        absent = quantity.default if quantity.sparse else math.nan
        if path[0] == "mixing" and len(along) == 2:
            return [node.get(name, {}) for name in names], index
        return [node.get(name, absent) for name in names], index
    raise InputError(f"{dotted(path)} cannot be reached until {dotted(path[:depth])} is right.")


def contacts_by_region(value: object, axes: Axes) -> bool:
    """A table of matrices by region, rather than one matrix as a table of rows by age."""
    return isinstance(value, dict) and not (value and set(value) <= set(strata_of(axes).names))


def dropped_periods(before: Document, after: Document) -> tuple[str, ...]:
    """The periods that an earlier horizon cuts off, if their length is the same."""
    old, new = (find_axes(each)["period"] for each in (before, after))
    return old[len(new) :] if old and new and before["period_days"] == after["period_days"] else ()


def _shortened(document: Document, days: Any) -> Document:
    """Drop from each list by period the periods that lie past an earlier horizon."""
    before, after = count_periods(document), count_periods({**document, "days": days})
    if not (before and after and after < before):
        return document

    def cut(value: Any) -> Any:
        if is_flat_list(value):
            return value[:after] if len(value) == before else value
        if isinstance(value, dict):
            return {name: cut(item) for name, item in value.items()}
        return [cut(item) for item in value] if isinstance(value, list) else value

    supplies = [("vaccines", v, "doses_per_day") for v in find_axes(document)["vaccine"] or ()]
    for path in [("disease", "contact_level"), ("limits", "capacity"), *supplies]:
        if isinstance(value := at(document, *path), list | dict):
            document = replaced(document, path, cut(value))
    return document
