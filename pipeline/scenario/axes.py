"""The regions, ages, variants, vaccines, stages and periods of a document, and their limits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.runtime.errors import Problem
from pipeline.runtime.limits import MAX_ENTRIES
from pipeline.runtime.messages import keyed, name_complaint, show
from pipeline.scenario.schema import MAX_DAYS, MAX_SHARES, MAX_SPECIES, MAX_STEPS, NAMED

# An axis is None while the part of the document that defines it has a problem.
Axes = dict[str, tuple[str, ...] | None]
_NAMED_IN = NAMED | {"ages.groups": "age", "stages": "stage"}


def at(document: Any, *path: str) -> Any:
    """The value at `path`, or None, in a document that may be malformed."""
    for key in path:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def is_number(value: object) -> bool:
    return type(value) in (int, float)


def count_periods(document: Mapping[str, Any]) -> int | None:
    days, length = document.get("days", 0), document.get("period_days", 0)
    if not (is_number(days) and is_number(length)):
        return None
    if not (0 < days <= MAX_DAYS and 0.01 <= length <= MAX_DAYS):
        return None
    return max(1, math.ceil(days / length - 1e-9))


def is_preset(document: Mapping[str, Any]) -> bool:
    """Whether `[disease]` makes the stages. A table for R alone only adds to that preset."""
    stages = document.get("stages")
    if not (isinstance(stages, dict) and stages):
        return True
    return list(stages) == ["R"] and at(document, "disease", "recovery_rate") is not None


def stage_names(document: Mapping[str, Any]) -> tuple[str, ...]:
    """The stages besides S and D. An SBML model has species instead."""
    if "sbml" in document:
        return ()
    if not is_preset(document):
        return tuple(document["stages"])
    return ("E", "I", "R") if at(document, "disease", "latent_days") else ("I", "R")


def find_axes(document: Mapping[str, Any]) -> Axes:
    axes: Axes = {}
    for section, axis in NAMED.items():
        names = document.get(section)
        axes[axis] = tuple(names) if isinstance(names, dict) and names else None
    if "sbml" in document:
        axes["variant"] = ("all",)
    groups = at(document, "ages", "groups") if "ages" in document else ["all"]
    usable = isinstance(groups, list) and all(isinstance(group, str) for group in groups)
    axes["age"] = tuple(groups) if usable and groups else None
    axes["stage"] = stage_names(document)
    periods = count_periods(document)
    axes["period"] = tuple(map(str, range(1, periods + 1))) if periods else None
    return axes


def size_problems(document: Mapping[str, Any], axes: Axes) -> list[Problem]:
    """What is past a limit. Nothing has been allocated yet."""
    sizes = {axis: len(names or "1") for axis, names in axes.items()}
    sections = {axis: section for section, axis in _NAMED_IN.items()} | {"period": "period_days"}
    advice = {"period": "Make period_days longer."}
    problems = [
        Problem(
            "",
            f"There are {size:,} {axis}s; the limit is {MAX_ENTRIES[axis]:,}. "
            + advice.get(axis, "Merge some."),
            sections[axis],
        )
        for axis, size in sizes.items()
        if size > MAX_ENTRIES[axis]
    ]
    groups = sizes["region"] * sizes["age"]
    steps = (at(document, "stages", name, "steps") for name in axes["stage"] or ())
    stages = 1 + sum(
        count if type(count) is int and 0 < count <= MAX_STEPS else 1 for count in steps
    )
    seconds = (at(document, "vaccines", name, "second_dose") for name in axes["vaccine"] or ())
    statuses = 1 + sizes["vaccine"] + sum(map(bool, seconds)) + ("programme" in document)
    totals = (
        ("shares", groups * sizes["vaccine"] * sizes["period"], MAX_SHARES, "periods"),
        ("species", groups * statuses * (1 + stages * sizes["variant"]), MAX_SPECIES, "variants"),
    )
    return problems or [
        Problem(
            "",
            f"The model would have {size:,} {what}; the limit is {limit:,}. "
            f"Use fewer regions, ages, vaccines or {other}.",
            "regions",
        )
        for what, size, limit, other in totals
        if size > limit
    ]


def name_problems(axes: Axes) -> list[Problem]:
    problems = []
    for section, axis in _NAMED_IN.items():
        names: Sequence[str] = axes[axis] or ()
        for index, name in enumerate(names):
            if complaint := name_complaint(name):
                problems.append(keyed(section, f": the name {show(name)} {complaint}"))
            elif axis == "age" and name in names[:index]:
                problems.append(keyed(["ages", "groups", index], f"repeats {show(name)}."))
    return problems
