"""The sections of a scenario that say how to read a table."""

import datetime
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, field_validator

from pipeline.runtime.messages import not_one_of, show

# The keys of a region that fill these stages; any other stage is filled under its own name.
REGION_KEYS = {"E": "exposed", "I": "infectious", "R": "recovered"}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


CountKind = Literal["new", "running", "rolling", "rolling-mean"]


class TableKeys(Section):
    """How to read a dated table whose headers do not say it all."""

    columns: dict[str, str] = {}  # what each header stands for
    keep: dict[str, Any] = {}  # by header, the value or values of the rows to read
    places: dict[str, Any] = {}  # by region, the name or names that the table has for it
    weeks: Literal["iso", "mmwr", "scenario"] | None = None
    counts: Any = None  # a CountKind, or a table of them by series
    window_days: Annotated[int, Field(ge=1, le=366)] | None = None
    gaps: Literal["missing", "zero", "next"] | None = None

    @field_validator("keep", "places")
    @classmethod
    def _hold_labels(cls, table: dict[str, Any]) -> dict[str, Any]:
        for name, given in table.items():
            values = given if isinstance(given, list) else [given]
            if not values or any(isinstance(value, dict | list) for value in values):
                raise ValueError(f"give {show(name)} one value or a list of them.")
        return table

    @field_validator("counts")
    @classmethod
    def _are_kinds(cls, given: Any) -> Any:
        for kind in given.values() if isinstance(given, dict) else [given]:
            if kind not in get_args(CountKind):
                raise ValueError(not_one_of(str(kind), get_args(CountKind)))
        return given


class HistorySection(TableKeys):
    doses: Any = None
    days: list[float] | None = None
    until: Any = None
    products: dict[str, list[str]] = {}
    cumulative: bool | None = None


class Supply(TableKeys):
    deliveries: Any
    start: datetime.date | str | None = None
    products: dict[str, list[str]] = {}
    cumulative: bool | None = None
    countries: Annotated[list[str], Field(min_length=1)] | None = None
