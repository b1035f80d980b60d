"""The closed list of classes that a saved result may hold.

It has the results that `pipeline` exports, and our own dataclasses, named tuples and pydantic
models that the annotations of their fields name, at any depth. A file names a class, never a
module, so classes may move; their names and their fields' names are part of the stored format.
"""

import dataclasses
import re
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any, get_args

from pydantic import BaseModel


class Loadable:
    """Finds classes by name. It imports only the results that are asked for."""

    def __init__(self) -> None:
        self._classes: dict[str, type] = {}

    def find(self, name: str) -> Any:
        """The class, or None. A field's class is known once its owner's has been found."""
        package = import_module("pipeline")
        if name not in self._classes and name in package.__all__:
            public = getattr(package, name)
            if isinstance(public, type) and hasattr(public, "to_json"):
                self._admit(public)
        return self._classes.get(name)

    def _admit(self, kind: type) -> None:
        if kind.__name__ in self._classes or not _is_our_record(kind):
            return
        self._classes[kind.__name__] = kind
        if not _is_stored_as_document(kind):
            for base in kind.__mro__:
                namespace = vars(sys.modules[base.__module__])
                for annotation in getattr(base, "__annotations__", {}).values():
                    for named in _classes_in(annotation, namespace):
                        self._admit(named)


def field_names(kind: Any) -> list[str]:
    """The arguments from which a dataclass or a named tuple is made."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind) if field.init]
    return list(kind._fields)


def _is_our_record(kind: type) -> bool:
    record = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
    return kind.__module__.startswith("pipeline.") and (record or issubclass(kind, BaseModel))


def _is_stored_as_document(kind: type) -> bool:
    return kind.__name__ == "Scenario" or issubclass(kind, BaseModel)


def _classes_in(annotation: object, namespace: Mapping[str, object]) -> Iterator[type]:
    """Annotations are not evaluated, as they may name what only a type checker imports."""
    annotation = getattr(annotation, "__forward_arg__", annotation)
    if isinstance(annotation, str):
        named = (namespace.get(word) for word in re.findall(r"\w+", annotation))
        parts = [each for each in named if not isinstance(each, str)]
    else:
        parts = list(get_args(annotation))
    if isinstance(annotation, type):
        yield annotation
    for part in parts:
        yield from _classes_in(part, namespace)
