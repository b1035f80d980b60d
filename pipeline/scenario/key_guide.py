"""The schema's keys in plain words, for forms.

The schema says which keys there are and what they hold. key_guide.toml adds only the words.
"""

import datetime
import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pipeline.scenario.linked.keys import names_table
from pipeline.scenario.own_model.sections import SbmlScenarioFile
from pipeline.scenario.schema import Quantity, ScenarioFile

_WORDS = Path(__file__).with_suffix(".toml")
_KINDS = {bool: "switch", str: "text", datetime.date: "date", list[str]: "names"}
# The loader or a fit writes these, or the model takes their place.
_NOT_FOR_FORMS = {"format", "model", "fit.result", "history.days", "sbml.text", "sbml.source"}
_REPLACED_BY_SBML = {"disease", "variants", "stages"}


@dataclass(frozen=True)
class ScenarioKey:
    """One key of a scenario. In `path`, "*" stands for any name, such as a vaccine's.

    `kind` is "section" (with keys of its own), "named" (a section for each name), "entries" (a
    value for each name), "switch", "text", "date", "names", "tiers" or "value" (numbers, which may
    differ along `axes`). A key that is not `common` is seldom needed.
    """

    path: tuple[str, ...]
    kind: str
    label: str
    help: str = ""
    unit: str = ""
    common: bool = False
    required: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()
    axes: tuple[str, ...] = ()
    takes_file: bool = False


@cache
def scenario_keys(sbml: bool = False) -> tuple[ScenarioKey, ...]:
    """Every key that a person may set, in the schema's order, each section before its keys.

    Args:
        sbml: Whether the disease is someone's SBML model, which has other keys.

    Example:
        labels = {key.path: key.label for key in pipeline.scenario_keys()}
    """
    words = tomllib.loads(_WORDS.read_text("utf-8"))
    keys = _keys_of(SbmlScenarioFile if sbml else ScenarioFile, (), words)
    return tuple(key for key in keys if not (sbml and key.path[0] in _REPLACED_BY_SBML))


def _keys_of(
    section: type[BaseModel], above: tuple[str, ...], words: dict[str, Any]
) -> Iterator[ScenarioKey]:
    for name, field in section.model_fields.items():
        path = (*above, name)
        if ".".join(path) in _NOT_FOR_FORMS:
            continue
        # A key that several sections share is described once, as "*.name".
        own = words.get(".".join(path)) or words.get(f"*.{name}", {})
        held = _without_none(field.annotation)
        entry = get_args(held)[1] if get_origin(held) is dict else None
        if _is_section(held):
            yield _key(path, "section", field, own)
            yield from _keys_of(held, path, words)
        elif _is_section(entry):
            yield _key(path, "named", field, own)
            yield from _keys_of(entry, (*path, "*"), words)  # type: ignore[arg-type]
        else:
            yield _key(path, "entries" if entry else _KINDS.get(held, "value"), field, own)


def _key(path: tuple[str, ...], kind: str, field: FieldInfo, words: dict[str, Any]) -> ScenarioKey:
    quantity = next((each for each in field.metadata if isinstance(each, Quantity)), None)
    default = quantity.default if quantity else field.default
    held = _without_none(field.annotation)
    return ScenarioKey(
        path,
        words.get("kind", kind),
        words.get("label", path[-1].replace("_", " ").capitalize()),
        words.get("help", ""),
        words.get("unit", ""),
        words.get("common", False),
        field.is_required(),
        default if isinstance(default, str | int | float) and default != math.inf else None,
        get_args(held) if get_origin(held) is Literal else (),
        quantity.axes if quantity else (),
        names_table(path),
    )


def _without_none(annotation: Any) -> Any:
    if get_origin(annotation) in (Union, UnionType, Annotated):
        return _without_none(get_args(annotation)[0])
    return annotation


def _is_section(annotation: Any) -> bool:
    plain = isinstance(annotation, type) and not get_origin(annotation)
    return plain and issubclass(annotation, BaseModel)
