"""Values along the age axis of a scenario with risks: by age, by risk and then age, or by group."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pipeline.plans.strata import Strata
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath
from pipeline.runtime.messages import dotted, keyed, listing, not_one_of, show
from pipeline.scenario.overrides import position

Place = tuple[str | int, ...]


class Entry(NamedTuple):
    """What a value says of one group."""

    value: Any
    place: Place
    of_whole_age: bool  # if so, a number of people is yet to be split between the risks


class GroupValues:
    """`entries` has one for each group, or None where the value leaves that group out."""

    def __init__(self, value: Any, strata: Strata, place: Place) -> None:
        self._strata, self._place = strata, place
        self.problems: list[Problem] = []
        self.entries: list[Entry | None] = [None] * len(strata.labels)
        # What is given for an age and a risk that make no group.
        self.spare: list[Entry] = []
        if isinstance(value, dict):
            self._from_table(value)
        elif isinstance(value, list) and len(strata.ages) != len(value) == len(strata.labels):
            self.entries = [Entry(item, (*place, at), False) for at, item in enumerate(value)]
        else:
            by_age = dict(self._along(value, place, "age"))
            for group, age in enumerate(strata.age_of.tolist()):
                if age in by_age:
                    self.entries[group] = by_age[age]._replace(of_whole_age=True)

    def _from_table(self, table: dict[str, Any]) -> None:
        """A group's own key goes before those of its age and its risk."""
        strata = self._strata
        for key, value in table.items():
            place = (*self._place, key)
            if key in strata.labels:
                self.entries[strata.labels.index(key)] = Entry(value, place, False)
            elif key in strata.risks:
                for age, entry in self._along(value, place, "age"):
                    self._offer(age, strata.risks.index(key), entry, table)
            elif key in strata.ages:
                whole = not isinstance(value, list | dict)
                for risk, entry in self._along(value, place, "risk"):
                    entry = entry._replace(of_whole_age=whole)
                    self._offer(strata.ages.index(key), risk, entry, table)
            elif len(self.problems) < 20:
                self.problems.append(keyed(self._place, f": {unknown_name(key, strata)}"))

    def _offer(self, age: int, risk: int, entry: Entry, table: dict[str, Any]) -> None:
        group = int(self._strata.locate(np.array(age), np.array(risk)))
        if group < 0:
            self.spare += [] if entry.of_whole_age else [entry]
        elif (label := self._strata.labels[group]) not in table:
            if (other := self.entries[group]) and other.value != entry.value:
                self.problems.append(
                    keyed(
                        other.place,
                        f"and {dotted(entry.place)} both cover {label}. "
                        f"Say which holds, by giving {show(label)} a value of its own.",
                    )
                )
            self.entries[group] = entry

    def _along(self, value: Any, place: Place, axis: str) -> Iterator[tuple[int, Entry]]:
        names = self._strata.ages if axis == "age" else self._strata.risks
        if isinstance(value, dict):
            for key, item in value.items():
                if key in names:
                    yield names.index(key), Entry(item, (*place, key), False)
                elif len(self.problems) < 20:
                    self.problems.append(keyed(place, f": {axis} {not_one_of(key, names)}"))
        elif not isinstance(value, list):
            yield from ((at, Entry(value, place, False)) for at in range(len(names)))
        elif len(value) == len(names):
            yield from ((at, Entry(item, (*place, at), False)) for at, item in enumerate(value))
        else:
            self.problems.append(
                keyed(
                    place,
                    f"has {len(value)} entries; it needs {len(names)}, one for each "
                    f"{axis} ({listing(names)}).",
                )
            )


def unknown_name(name: str, strata: Strata) -> str:
    kind = "age, risk or group" if strata.risks else "age"
    return f"{kind} {not_one_of(name, strata.names)}"


def goes_by_group(key: str, strata: Strata) -> bool:
    """Whether a dotted key that has reached the age axis may name several groups there."""
    is_wider = key not in strata.names and strata.covering(key).any()
    return bool(strata.labels and (strata.risks or is_wider))


def _as_name(key: str, strata: Strata) -> str:
    """A number counts the ages, unless it is a name."""
    counted = None if key in strata.names else position(key, len(strata.ages))
    return key if counted is None else strata.ages[counted]


def groups_named(path: KeyPath, depth: int, strata: Strata) -> np.ndarray:
    """The mask of the groups that the rest of a dotted key names, such as `high.65+`."""
    chosen = np.ones(len(strata.labels), dtype=bool)
    if len(path) > depth + 2:
        raise InputError(
            f"{dotted(path)} does not exist: {dotted(path[: depth + 2])} is one number."
        )
    for key in path[depth:]:
        if (
            not (covered := strata.covering(_as_name(key, strata))).any()
            and key not in strata.names
        ):
            raise InputError(f"{dotted(path)}: {unknown_name(key, strata)}")
        chosen &= covered
    if not chosen.any():
        raise InputError(f"{dotted(path)} names no group; they are {listing(strata.labels)}.")
    return chosen


def entries_at(node: Any, path: KeyPath, depth: int, strata: Strata) -> dict[int, Entry | None]:
    """What `node`, which lies at `path[:depth]`, says of each group that the rest names."""
    chosen, values = groups_named(path, depth, strata), GroupValues(node, strata, path[:depth])
    if values.problems:
        raise InputError(f"{dotted(path)} cannot be reached until {dotted(path[:depth])} is right.")
    return {group: values.entries[group] for group in np.flatnonzero(chosen).tolist()}


def with_value(node: Any, path: KeyPath, depth: int, strata: Strata, value: Any) -> dict[str, Any]:
    """A copy of `node` in which the groups that the rest of `path` names have `value`."""
    chosen = entries_at(node, path, depth, strata)
    if isinstance(node, dict):
        table = dict(node)
    elif isinstance(node, list):
        table = dict(
            zip(strata.ages if len(node) == len(strata.ages) else strata.labels, node, strict=True)
        )
    else:
        table = dict.fromkeys(strata.ages, node)
    key = _as_name(path[-1], strata) if len(path) == depth + 1 else ""
    if key not in strata.names:
        return table | {strata.labels[group]: value for group in chosen}
    if key in strata.labels or table.keys() <= set(
        strata.ages if key in strata.ages else strata.risks
    ):
        return table | {key: value}
    given = GroupValues({key: value}, strata, path[:depth])
    for problem in given.problems:
        raise InputError(str(problem))
    own = {group: given.entries[group] for group in chosen}
    return table | {strata.labels[group]: entry.value for group, entry in own.items() if entry}
