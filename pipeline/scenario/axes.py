"""The regions, ages, variants, vaccines, stages and periods of a document, and their limits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pipeline.plans.strata import Strata
from pipeline.runtime.errors import Problem
from pipeline.runtime.limits import MAX_ENTRIES
from pipeline.runtime.messages import keyed, name_complaint, show
from pipeline.scenario.risk_shares import group_labels, risk_shares
from pipeline.scenario.schema import MAX_DAYS, MAX_SHARES, MAX_SPECIES, MAX_STEPS, NAMED

# An axis is None while the part of the document that defines it has a problem. With risks, "age"
# holds the groups, such as "65+ high", and "whole age" the ages themselves.
Axes = dict[str, tuple[str, ...] | None]
_NAMED_IN = NAMED | {"ages.groups": "whole age", "risks.groups": "risk", "stages": "stage"}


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
    axes["age"] = axes["whole age"] = tuple(groups) if usable and groups else None
    axes["risk"] = ()
    if "risks" in document:
        risks = at(document, "risks", "groups")
        usable = isinstance(risks, list) and all(isinstance(risk, str) for risk in risks)
        axes["risk"] = tuple(risks) if usable and len(risks) > 1 else None
        shares = shares_of(document, axes)
        ages, risks = axes["whole age"] or (), axes["risk"] or ()
        labels = () if shares is None else group_labels(shares, ages, risks)
        axes["age"] = labels if 0 < len(labels) == len(set(labels)) else None
    axes["stage"] = stage_names(document)
    periods = count_periods(document)
    axes["period"] = tuple(map(str, range(1, periods + 1))) if periods else None
    return axes


def shares_of(document: Mapping[str, Any], axes: Axes) -> np.ndarray | None:
    """Each risk's share, by region, whole age and risk; None while that has a problem."""
    regions, ages, risks = (axes[axis] for axis in ("region", "whole age", "risk"))
    if not (ages and risks) or len(ages) > MAX_ENTRIES["age"] or len(risks) > MAX_ENTRIES["risk"]:
        return None
    if regions and len(regions) > MAX_ENTRIES["region"]:
        return None
    return risk_shares(at(document, "risks", "share"), regions or ("",), ages, risks)


def strata_of(axes: Axes) -> Strata:
    """It has no groups while they have a problem."""
    return Strata(axes["whole age"] or (), axes["risk"] or (), axes["age"] or ())


def without_risks(axes: Axes, by_group: bool = False) -> Axes:
    """Axes along whose "age" a value is plainly by whole age, or else `by_group`."""
    ages = axes["age" if by_group else "whole age"]
    return axes | {"age": ages, "whole age": ages, "risk": ()}


def size_problems(document: Mapping[str, Any], axes: Axes) -> list[Problem]:
    """What is past a limit. Nothing has been allocated yet."""
    sizes = {axis: len(names or "1") for axis, names in axes.items()}
    groups = sizes["region"] * sizes["age"]
    sizes["age"] = sizes.pop("whole age")
    sections = {axis: section for section, axis in _NAMED_IN.items()}
    sections |= {"age": "ages.groups", "period": "period_days"}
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
    steps = (at(document, "stages", name, "steps") for name in axes["stage"] or ())
    stages = 1 + sum(
        count if type(count) is int and 0 < count <= MAX_STEPS else 1 for count in steps
    )
    seconds = (at(document, "vaccines", name, "second_dose") for name in axes["vaccine"] or ())
    statuses = 1 + sizes["vaccine"] + sum(map(bool, seconds)) + ("programme" in document)
    if "demography" in document or at(document, "programme", "rounds"):
        statuses += sizes["vaccine"] + 1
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
            elif section.endswith(".groups") and name in names[:index]:
                problems.append(keyed([*section.split("."), index], f"repeats {show(name)}."))
    return problems
