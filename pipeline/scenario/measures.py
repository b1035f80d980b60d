"""The measures that a scenario may name: entries into a stage, or the people in it."""

from collections.abc import Mapping
from typing import Any

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.scenario.axes import stage_names


def measures_of(document: Mapping[str, Any]) -> list[str]:
    stages = ("S", *stage_names(document), "D")
    by_stage = (f"{kind}.{stage}" for kind in ("entered", "in") for stage in stages)
    return [DEATHS, INFECTIONS, "weighted-deaths", *by_stage]


def check_measure(name: str, document: Mapping[str, Any]) -> None:
    if name not in (known := measures_of(document)):
        raise InputError(f"The measure {not_one_of(name, known)}")
