"""Reading a TOML file of any kind of scenario, and wording a schema's complaints."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.keys import MAX_DEPTH
from pipeline.runtime.messages import Bounds, closest, dotted, listing, report, show, suggestion
from pipeline.scenario.other_kinds import refuse_other_kinds
from pipeline.tables.encoding import decode, read_bytes

FORMAT = 3
MAX_BYTES = 8 * 10**6
MAX_KEYS = 50_000
MAX_VALUES = 500_000

Model = TypeVar("Model", bound=BaseModel)

_KINDS = {
    "float": "a number",
    "int": "a whole number",
    "string": "text in quotation marks",
    "bool": "true or false",
    "list": "a list",
    "tuple": "a list",
    "dict": "a table",
    "model": "a table",
    "date": "a date without quotation marks, such as 2021-01-04",
    "finite": "a finite number",
}
# tomllib takes quadratic time over a key with very many parts.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){64}""")
_HINTS = (
    ("[\xa0\u202f]", "Replace its non-breaking space by an ordinary one."),
    (r"=.*\d\s*%", "Write a percentage as a fraction: 0.94."),
    (r"=\s*-?\d+(?:[,. ]\d+)+\s*(#.*)?$", "Write numbers as 0.5 and 80000 or 80_000."),
    (r"[“”‘’]", "Use straight quotation marks."),
    (r'=\s*".*\\', "Write a Windows path with / or in single quotation marks."),
    (r"=\s*[^\W\d]", "Put text in quotation marks."),
    (r"^\s*\[?[^\"'=]*[^\w\s.\[\]\"'=,-]|[^\x00-\x7f]", "Put such names in quotation marks."),
)


def read_toml(path: str | Path) -> dict[str, Any]:
    """Read a TOML file in any usual encoding, refusing a `format` that this version predates."""
    try:
        text = re.sub(r"\r\n?", "\n", decode(read_bytes(Path(path), MAX_BYTES), path))
        document = parse_toml(text, path)
    except InputError:
        refuse_other_kinds(Path(path))
        raise
    version = document.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{path} has format = {version}, but this vaxalloc reads format {FORMAT}. Upgrade it."
        )
    return document


def parse_toml(text: str, source: object) -> dict[str, Any]:
    too_deep = InputError(f"{source} is nested deeper than the limit of {MAX_DEPTH} levels.")
    if text.count("=") > MAX_KEYS or len(re.findall(r"(?m)^\[", text)) > MAX_KEYS:
        raise InputError(f"{source} has more than the limit of {MAX_KEYS:,} keys.")
    if text.count(",") > MAX_VALUES:
        raise InputError(f"{source} has more than the limit of {MAX_VALUES:,} values.")
    if _ENDLESS_KEY.search(text):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{source} is not valid TOML: {error}.{_hint(text, error)}") from error
    level: list[Any] = [document]
    for _ in range(MAX_DEPTH):
        inside = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inside for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return document


def validate(model: type[Model], document: Mapping[str, Any], source: object) -> Model:
    """The document as `model`, or an InputError with all of its problems."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        report(source, [fault.problem for fault in _faults(model, error)])
        raise


class Fault(NamedTuple):
    """What the schema has against one key. `meant` is the key that it seems to misspell."""

    path: tuple[Any, ...]
    problem: Problem
    missing: bool
    meant: tuple[Any, ...] | None


def schema_faults(model: type[BaseModel], document: Mapping[str, Any]) -> list[Fault]:
    try:
        model.model_validate(document)
    except ValidationError as error:
        return _faults(model, error)
    return []


def schema_problems(
    model: type[BaseModel], document: Mapping[str, Any], under: Sequence[tuple[str, ...]]
) -> list[Problem]:
    """The problems of the keys `under`."""
    faults = schema_faults(model, document)
    return [each.problem for each in faults if any(each.path[: len(key)] == key for key in under)]


def _hint(text: str, error: ValueError) -> str:
    found = re.search(r"at line (\d+)", str(error))
    if not found:
        return ""
    line = text.split("\n")[int(found[1]) - 1].strip()[:200]
    hint = next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    repeated = "Cannot" in str(error)
    return f" The line is {show(line)}.{' Give each key once.' if repeated else hint}"


def _faults(model: type[BaseModel], error: ValidationError) -> list[Fault]:
    details = error.errors(include_url=False)
    meant = {}
    for detail in [d for d in details if d["type"] == "extra_forbidden"][:100]:
        *parent, key = place = detail["loc"]
        if near := closest(str(key), _keys_at(model, place[:-1])):
            meant[place] = (*parent, near)
    # A misspelt key is one problem, not also a missing one.
    kept = [d for d in details if not (d["type"] == "missing" and d["loc"] in meant.values())]
    return [
        Fault(
            d["loc"],
            Problem("", _describe(model, d, meant.get(d["loc"])), dotted(d["loc"])),
            d["type"] == "missing",
            meant.get(d["loc"]),
        )
        for d in kept
    ]


def _describe(model: type[BaseModel], detail: Any, meant: tuple[Any, ...] | None) -> str:
    kind, context, value = detail["type"], detail.get("ctx", {}), detail["input"]
    place = dotted(detail["loc"])
    if kind == "missing":
        return f"{place} is missing; add it."
    if kind == "extra_forbidden":
        keys = listing(_keys_at(model, detail["loc"][:-1]), 20)
        advice = f"Did you mean {show(meant[-1])}?" if meant else f"The keys here are {keys}."
        return f"{place} is not a known key. {advice}"
    if kind == "value_error":
        return f"{place}: {context['error']}" if place else str(context["error"])
    if kind == "literal_error":
        choices = context["expected"].replace("'", '"')
        hint = suggestion(str(value), re.findall('"(.*?)"', choices))
        demand = f"it must be {choices}.{hint}"
    elif kind.startswith(("greater_than", "less_than")) and context.get("le") == 1:
        demand = Bounds(0, 1).complaint(value)
    elif kind.split("_")[0] in _KINDS and kind.endswith(("type", "parsing", "float", "number")):
        demand = f"it must be {_KINDS[kind.split('_')[0]]}."
    else:
        demand = re.sub(r"^\w+ should", "it must", detail["msg"]).replace(" after validation", "")
        demand += "."
    return f"{place} is {show(value)}; {demand}"


def _keys_at(annotation: Any, place: tuple[Any, ...]) -> list[str]:
    """The fields of the model that lies at `place` inside `annotation`."""
    if isinstance(annotation, type) and not get_args(annotation):
        fields = getattr(annotation, "model_fields", {})
        if not place:
            return list(fields)
        return _keys_at(fields[place[0]].annotation, place[1:]) if place[0] in fields else []
    rest = place[1:] if get_origin(annotation) in (dict, list) else place
    return [key for inner in get_args(annotation) for key in _keys_at(inner, rest)]
