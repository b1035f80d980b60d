"""Users' own words for measures, such as "cases" for the entries into a stage."""

from collections.abc import Mapping
from typing import Any

from pipeline.scenario.axes import at
from pipeline.scenario.measures import full_name


def labels_of(document: Mapping[str, Any]) -> dict[str, str]:
    """By measure. A stage's label stands for the entries into it."""
    stages = document.get("stages", {})
    found = {f"entered.{name}": at(stages, name, "label") for name in stages}
    for name, label in (at(document, "sbml", "labels") or {}).items():
        found[full_name(name, document)] = label
    return {measure: label for measure, label in found.items() if label}
