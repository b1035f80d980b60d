"""The sections of a scenario that say how to read a table."""

import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

# The keys of a region that fill these stages; any other stage is filled under its own name.
REGION_KEYS = {"E": "exposed", "I": "infectious", "R": "recovered"}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class History(Section):
    doses: Any = None
    days: list[float] | None = None
    until: Any = None
    products: dict[str, list[str]] = {}
    cumulative: bool | None = None


class Supply(Section):
    deliveries: Any
    start: datetime.date | str | None = None
    products: dict[str, list[str]] = {}
    cumulative: bool | None = None
    countries: Annotated[list[str], Field(min_length=1)] | None = None
