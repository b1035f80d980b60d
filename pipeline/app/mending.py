"""Problems in the forms' own words, and the changes that mend a study after its regions change."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pipeline
from pipeline import Problem
from pipeline.app.draft import Key


def field_name(path: Key, is_sbml: bool) -> str | None:
    """Such as “Supply” (mrna): the field's label, and the names that lead to it."""
    labels = {key.path: key.label for key in pipeline.scenario_keys(is_sbml)}
    for length in range(len(path), 0, -1):
        for pattern, names in (
            (path[:length], path[length:]),
            ((path[0], "*", *path[2:length]), (*path[1:2], *path[length:])),
        ):
            if len(pattern) == length and pattern[-1] != "*" and pattern in labels:
                if "second_dose" in pattern[:-1]:
                    names = (*names, "second dose")
                return f"“{labels[pattern]}”" + (f" ({', '.join(names)})" if names else "")
    return None


def in_form_words(problem: Problem, is_sbml: bool) -> str:
    """The message, beginning with the field's label in place of its key."""
    words, key = str(problem), problem.key
    if not key or '"' in key or not words.startswith((f"{key} ", f"{key}:")):
        return words
    return (field_name(tuple(key.split(".")), is_sbml) or key) + words.removeprefix(key)


def for_former_regions(
    document: Mapping[str, Any], problems: Sequence[Problem], former: Sequence[str]
) -> dict[Key, Any]:
    """The faulty settings that name only `former` regions, each with its first value."""

    def search(value: Any, path: Key) -> Iterator[tuple[Key, Any]]:
        if not isinstance(value, dict) or not value or path == ("regions",):
            return
        if set(value) <= set(former) and ".".join(path) in faulty:
            yield path, next(iter(value.values()))
            return
        for name, inner in value.items():
            yield from search(inner, (*path, name))

    faulty = {
        problem.key.replace('"', "") for problem in problems if "is not one of" in problem.cause
    }
    return dict(search(dict(document), ()))
