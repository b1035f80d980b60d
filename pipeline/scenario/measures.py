"""The measures that a scenario may name: entries into a stage, or the people in it."""

from collections.abc import Mapping
from typing import Any

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.scenario.axes import stage_names
from pipeline.scenario.own_model.mathematics import mathematics_of
from pipeline.scenario.own_model.roles import own_measures


def measures_of(document: Mapping[str, Any]) -> list[str]:
    stages = ("S", *stage_names(document), "D")
    by_stage = [f"{kind}.{stage}" for kind in ("entered", "in") for stage in stages]
    if "sbml" in document:
        by_stage = own_measures(document, mathematics_of(document))
    return [DEATHS, INFECTIONS, "weighted-deaths", *by_stage]


def full_name(name: str, document: Mapping[str, Any]) -> str:
    """One of `sbml.measures` may go without "entered." or "in.", as it is only one of the two."""
    own = measures_of(document) if "sbml" in document and isinstance(name, str) else []
    fitting = [each for each in own if each.partition(".")[2] == name]
    return fitting[0] if len(fitting) == 1 else name


def check_measure(name: str, document: Mapping[str, Any]) -> None:
    if name not in (known := measures_of(document)):
        raise InputError(f"The measure {not_one_of(name, known)}")
