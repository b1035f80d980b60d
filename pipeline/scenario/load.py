"""Loading a scenario, changing its values, and writing it back as one file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pipeline.plans.programme import BY_CASES
from pipeline.runtime.digests import as_read
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import KeyPath, split_key
from pipeline.runtime.messages import dotted
from pipeline.runtime.progress import log
from pipeline.scenario.axes import at
from pipeline.scenario.editing import Document, dropped_periods, edit
from pipeline.scenario.estimates import estimates_of, with_estimates_noted, with_period_noted
from pipeline.scenario.examples import locate
from pipeline.scenario.history import stale_history
from pipeline.scenario.linked.in_memory import as_document
from pipeline.scenario.linked.inline import LinkedFiles
from pipeline.scenario.linked.keys import READING_KEYS, REPORTS, TABLE_KEYS, names_table
from pipeline.scenario.overrides import parse_value
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.schema import find_quantity
from pipeline.scenario.toml_file import FORMAT, read_toml
from pipeline.scenario.warnings import warn_if_odd
from pipeline.tables.frames import InMemory
from pipeline.tables.sheets import split_sheet

ScenarioSource: TypeAlias = str | Path | Mapping[str, Any] | Scenario


def load_scenario(
    source: ScenarioSource, overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Load a scenario, or change values of one already loaded. InputError lists every problem.

    Args:
        source: A bundled name, a TOML file, a dict with the same keys, or a loaded scenario. In a
            dict a DataFrame may stand for any table, and paths start from the working folder.
        overrides: Values by dotted key. Text is read as a TOML value if it is one. A loaded
            scenario is changed without reading files or repeating warnings.

    Example:
        scenario = load_scenario("eu27", {"disease.r0": 2.5})
    """
    changes = read_changes(overrides)
    if isinstance(source, Scenario):
        scenario = _changed(source, changes) if changes else source
    else:
        scenario = _read(open_document(source), changes)
    if scenario.baseline != BY_CASES or BY_CASES in scenario.programme.strategies:
        return scenario
    from pipeline.scenario.recent_reports import with_recent_reports  # which loads pandas

    is_new = not isinstance(source, Scenario) or source.baseline != BY_CASES
    return with_recent_reports(scenario, required=is_new)


class Opened(NamedTuple):
    document: Document
    label: str  # what messages call it
    inputs: tuple[Path, ...]  # its file, if it has one


def open_document(source: str | Path | Mapping[str, Any]) -> Opened:
    """The unchecked document of a scenario of any model, with a name."""
    if isinstance(source, Mapping):
        return Opened({"name": "scenario"} | as_document(source), "The scenario", ())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A scenario is a name, a path or a dict, not a {type(source).__name__}.")
    path = locate(source)
    return Opened({"name": path.stem.strip()} | read_toml(path), str(source), as_read([path]))


def _read(opened: Opened, changes: dict[KeyPath, Any]) -> Scenario:
    document, source = with_period_noted({"format": FORMAT} | opened.document), opened.label
    path = opened.inputs[0] if opened.inputs else None
    if document.get("model") == "reach":
        run = f"run: vaxalloc reach {source}" if path else "give it to reach()."
        raise InputError(f"{source} is a scenario of the reach model; {run}")
    problems: list[Problem] = []
    # What lies inside a table file can only be changed once that has been read.
    late = {key: value for key, value in changes.items() if _is_inside(key)}
    early = {key: _from_here(key, value) for key, value in changes.items() if key not in late}
    edited, folder = edit(document, early, problems), path.parent if path else Path()
    files = LinkedFiles(edited, folder, problems, dropped_periods(document, edited))
    files.read_all(source)
    document = edit(with_estimates_noted(files.document, document, early, path), late, problems)
    inputs = (*opened.inputs, *files.inputs)
    scenario = Scenario.from_document(document, source, problems, inputs, tuple(files.unread))
    warn_if_odd(scenario, source, files.regrouped)
    _warn_if_uncertain(scenario, changes)
    return scenario


def scenario_toml(scenario: Scenario) -> str:
    """One TOML text, needing no other file, that loads back to the same scenario."""
    return document_toml(scenario.document)


def document_toml(document: Mapping[str, Any]) -> str:
    import tomli_w

    text = tomli_w.dumps(dict(document))
    # Lists of numbers go on one line. Strings never hold a raw line break.
    numbers = re.compile(r"\[\n((?: +[-+\w.]+,\n)+) *\]")
    return numbers.sub(lambda found: f"[{' '.join(found[1].split())[:-1]}]", text)


def _warn_if_uncertain(scenario: Scenario, changes: dict[KeyPath, Any]) -> None:
    def same(key: KeyPath) -> KeyPath:
        return ("disease", "r0") if key == ("disease", "transmission_rate") else key

    drawn = [split_key(each.key) for each in scenario.uncertainty] if changes else []
    following = set(map(split_key, estimates_of(scenario.document) if changes else ()))
    for key in changes:
        hit = (each for each in drawn if same(each)[: len(key)] == same(key))
        if any(each not in following or each[: len(key)] != key for each in hit):
            log.warning(
                "%s was set, but results under uncertainty still draw it from [uncertainty].",
                dotted(key),
            )


def read_changes(overrides: Mapping[str, object] | None) -> dict[KeyPath, Any]:
    changes = {}
    for key, given in (overrides or {}).items():
        path = split_key(key)
        value = as_document(parse_value(given) if isinstance(given, str) else given, path)
        if value is None:
            raise InputError(f"The override of {key} has no value.")
        is_text = path in (("name",), ("note",)) and not isinstance(value, str)
        changes[path] = given if is_text else value
    return changes


def _changed(scenario: Scenario, changes: dict[KeyPath, Any]) -> Scenario:
    problems: list[Problem] = []
    document: Document = edit(dict(scenario.document), changes, problems)
    files = [key for key in TABLE_KEYS if isinstance(at(document, *key), str)]
    for key in files + [key for key in READING_KEYS if at(document, *key) is not None]:
        raise InputError(
            f"{dotted(key)} concerns a table file, so it cannot be set on a loaded scenario. "
            "Set it when loading the file."
        )
    problems += stale_history(scenario.document, document)
    if not any(map(_holds_frame, changes.values())):
        return Scenario.from_document(document, scenario.name, problems, scenario.inputs)
    frames = LinkedFiles(document, Path(), problems)
    frames.read_all(scenario.name)
    return Scenario.from_document(
        frames.document, scenario.name, problems, scenario.inputs, tuple(frames.unread)
    )


def _holds_frame(value: object) -> bool:
    inside = value.values() if isinstance(value, dict) else ()
    return isinstance(value, InMemory) or any(map(_holds_frame, inside))


def _is_inside(key: KeyPath) -> bool:
    if key[0] == "regions":
        return len(key) > 1
    found = find_quantity(key)
    if found is None or (key[:2] == ("ages", "contacts") and len(key) == 3):  # a region's file
        return False
    return len(key) > found[1] or key[-1] == "doses_per_day"


def _from_here(key: KeyPath, value: Any) -> Any:
    """A path in an override is looked for in the working folder first, as a shell user expects."""
    if isinstance(value, dict):
        return {name: _from_here((*key, name), item) for name, item in value.items()}
    if key == REPORTS and isinstance(value, list) and all(isinstance(each, str) for each in value):
        return [_from_here(key, item) for item in value]
    if names_table(key) and isinstance(value, str) and os.path.isfile(split_sheet(value)[0]):  # noqa: PTH113
        return str(Path(value).absolute())
    return value
