"""The `[uncertainty]` table: which values are uncertain, and how."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.messages import Bounds, dotted, keyed, not_one_of, show, suggestion
from pipeline.scenario.axes import Axes, at, is_number
from pipeline.scenario.editing import RATE_KEYS, Document, lookup
from pipeline.scenario.own_model.values import is_own_value, own_bounds
from pipeline.scenario.schema import NAMED, QUANTITIES, find_quantity

MAX_UNCERTAIN = 200
DRAWS, MAX_DRAWS, MAX_DRAWN_KEYS = "draws", 20_000, 10_000
DISTRIBUTIONS = ("uniform", "normal")
_FIXED = {
    ("days",): "it sets the time grid",
    ("period_days",): "it sets the time grid",
    ("limits",): "limits are the planner's choice",
    ("ages", "weights"): "the objective is the planner's choice",
}


def read_uncertainty(
    document: Document, axes: Axes, problems: list[Problem]
) -> tuple[Uncertain, ...]:
    table = document.get("uncertainty")
    table = dict(table) if isinstance(table, dict) else {}
    columns = table.pop(DRAWS, None)
    entries = list(_flatten(table, ()))
    if len(entries) > MAX_UNCERTAIN:
        problems.append(
            keyed("uncertainty", f"has {len(entries):,} keys; the limit is {MAX_UNCERTAIN}.")
        )
        return ()
    found = {} if columns is None else _joint_draws(document, columns, axes, problems)
    for key, entry in entries:
        try:
            path = split_key(key)
            uncertain = _distribution(key, entry, variable_bounds(document, path, axes))
            if is_own_value(document, path) and min(uncertain.arguments) >= 0:
                # Most such values are rates, which a normal distribution must not take below 0.
                uncertain = replace(uncertain, bounds=(0.0, uncertain.bounds[1]))
            _refuse_overlap(path, found)
            found[path] = uncertain
        except InputError as error:
            problems.append(
                Problem("", f"uncertainty.{show(key)}: {error}", dotted(("uncertainty", key)))
            )
    return tuple(found.values())


def uncertainty_table(values: Iterable[Uncertain]) -> dict[str, Any]:
    """The table that reads as these values."""
    table: dict[str, Any] = {}
    for each in values:
        if each.draws is None:
            table[each.key] = {each.distribution: list(each.arguments)}
        else:
            table.setdefault(DRAWS, {})[each.key] = each.draws.tolist()
    return table


def _joint_draws(
    document: Document, columns: Any, axes: Axes, problems: list[Problem]
) -> dict[KeyPath, Uncertain]:
    """`columns` holds each key's values, as a table's file has been read."""
    rows = _as_rows(columns)
    if rows is None:
        problems.append(
            keyed(
                "uncertainty.draws",
                "must be the path of a table, with a column for each dotted key "
                f"and 2 to {MAX_DRAWS:,} rows of numbers.",
            )
        )
        return {}
    found: dict[KeyPath, Uncertain] = {}
    above: dict[KeyPath, Uncertain] = {}  # thousands of keys cannot each be compared with all
    ends = np.quantile(rows, [0, 0.05, 0.95, 1], axis=1).T.tolist()
    for key, values, (least, low, high, most) in zip(columns, rows, ends, strict=True):
        try:
            path = split_key(key)
            if _is_past_horizon(path, axes):
                continue
            bounds = variable_bounds(document, path, axes)
            for row in (values.argmin(), values.argmax()):
                if not bounds.holds(value := float(values[row])):
                    raise InputError(f"draw {row + 1} is {show(value)}; {bounds.complaint(value)}")
            near = [path[:length] for length in range(len(path))]
            near += [("disease", other) for other in RATE_KEYS]
            _refuse_overlap(path, {each: found[each] for each in near if each in found})
            _refuse_overlap(path, {path: above[path]} if path in above else {})
            found[path] = Uncertain(key, "draws", (low, high), (least, most), values)
            above |= {path[: length + 1]: found[path] for length in range(len(path))}
        except InputError as error:
            problems.append(
                Problem("", f"uncertainty.draws, column {show(key)}: {error}", "uncertainty.draws")
            )
    return found


def _as_rows(columns: Any) -> np.ndarray | None:
    if not (isinstance(columns, dict) and 0 < len(columns) <= MAX_DRAWN_KEYS):
        return None
    try:
        rows = np.array(list(columns.values()))
    except ValueError:
        return None
    usable = rows.ndim == 2 and rows.dtype.kind in "if" and 2 <= rows.shape[1] <= MAX_DRAWS
    return rows.astype(float) if usable and np.isfinite(rows).all() else None


def _is_past_horizon(path: KeyPath, axes: Axes) -> bool:
    """A fitted scenario can be cut short, and then has no use for its later contact levels."""
    periods = axes["period"]
    by_period = len(path) == 4 and path[:2] == ("disease", "contact_level")
    return bool(by_period and periods and path[3].isdecimal() and int(path[3][:9]) > len(periods))


def _flatten(table: dict[str, Any], above: KeyPath) -> Iterator[tuple[str, Any]]:
    """A dotted key written without quotation marks arrives as nested tables."""
    for key, entry in table.items():
        if isinstance(entry, dict) and entry and all(isinstance(v, dict) for v in entry.values()):
            yield from _flatten(entry, (*above, key))
        else:
            yield dotted((*above, key)) if above else key, entry


def variable_bounds(document: Document, path: KeyPath, axes: Axes) -> Bounds:
    """The values that `path` may take, if it may be uncertain at all."""
    for fixed, reason in _FIXED.items():
        if path[: len(fixed)] == fixed:
            raise InputError(f"this cannot be uncertain, as {reason}. Use sweep to vary it.")
    if is_own_value(document, path):
        return own_bounds(document, path)
    is_bare_id = len(path) == 1
    if "sbml" in document and (
        is_bare_id or path[0] in ("sbml", "regions", "disease", "stages", "variants")
    ):
        raise InputError("an SBML model's values are sbml.set.ID and regions.NAME.set.ID.")
    found = find_quantity(path)
    if found is None:
        named = NAMED | {"stages": "stage"}
        keys = [
            dotted((key[0], name, *key[2:]) if name else key)
            for key in QUANTITIES
            if key[-1] != "*"
            for name in ((axes[named[key[0]]] or ())[:20] if key[0] in named else [""])
        ]
        raise InputError(f"the scenario has no such number.{suggestion(dotted(path), keys)}")
    bounds, stages = found[0].bounds, ("S", *(axes["stage"] or ()), "D")
    named_stages = [path[1]] if path[0] == "stages" else []
    if path[:2] == ("risks", "share"):
        if path[2] not in (risks := (axes["risk"] or ())[1:]):
            raise InputError(f"risk {not_one_of(path[2], risks)}")
    elif found[0].by_stage:
        named_stages.append(path[found[1] - 1])
    for stage in () if "sbml" in document else named_stages:
        if stage not in stages:
            raise InputError(f"stage {not_one_of(stage, stages)}")
    if None in axes.values() or (len(path) == 2 and path[1] in RATE_KEYS):
        return bounds
    if not is_number(value := lookup(document, path, axes)):
        state = "not set" if value is None else f"{show(value)}, not one number"
        first = next(iter(value)) if isinstance(value, dict) and value else "1"
        has_entries = value and isinstance(value, list | dict)
        advice = f" Name one entry, as in {dotted((*path, first))}." if has_entries else ""
        raise InputError(f"it is {state}.{advice}")
    if path == ("disease", "latent_days"):
        if not at(document, *path):
            raise InputError(
                "set disease.latent_days above 0; without it there is no latent stage."
            )
        return Bounds(0, bounds.high, strict=True)
    return bounds


def _distribution(key: str, entry: Any, bounds: Bounds) -> Uncertain:
    if not (isinstance(entry, dict) and len(entry) == 1):
        raise InputError("write { uniform = [low, high] } or { normal = [mean, sd] }.")
    ((name, numbers),) = entry.items()
    if name not in DISTRIBUTIONS:
        raise InputError(not_one_of(name, DISTRIBUTIONS))
    if not (isinstance(numbers, list) and len(numbers) == 2 and all(map(is_number, numbers))):
        raise InputError(f"{name} takes {'[low, high]' if name == 'uniform' else '[mean, sd]'}.")
    first, second = numbers
    for value in numbers if name == "uniform" else [first]:
        if not bounds.holds(value):
            raise InputError(f"the value cannot be {show(value)}; {bounds.complaint(value)}")
    if name == "uniform" and first > second:
        raise InputError(f"low is above high. Did you mean [{second}, {first}]?")
    if name == "normal" and not Bounds().holds(second):
        raise InputError(f"the standard deviation is {show(second)}; {Bounds().complaint(second)}")
    least = max(bounds.low, first / 100) if bounds.strict else bounds.low
    return Uncertain(key, name, (float(first), float(second)), (float(least), float(bounds.high)))


def overlaps(path: KeyPath, other: KeyPath) -> bool:
    """Whether two keys set the same value, or one sets a part of the other."""
    shared = min(len(path), len(other))
    return path[:shared] == other[:shared] or {path[-1], other[-1]} == set(RATE_KEYS)


def _refuse_overlap(path: KeyPath, earlier: dict[KeyPath, Uncertain]) -> None:
    for other, uncertain in earlier.items():
        if overlaps(path, other):
            raise InputError(f"it sets the same value as {show(uncertain.key)}; keep one.")
