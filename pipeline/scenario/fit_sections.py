"""The keys of `[fit]`."""

# ruff: noqa: RUF012 (pydantic copies its defaults)

import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from pipeline.readers.sections import Section, TableKeys

_Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Drift = Annotated[float, Field(ge=0, le=2)]


class FitRecord(Section):
    """What a fit notes in the scenario that it writes."""

    series: list[str]
    until: datetime.date | float
    error: float
    plans_from: float | None = None  # the day to which the fit moved history.until
    warnings: list[str] = []
    period_days: float | None = None
    drift: _Drift | None = None
    before: dict[str, Any] = {}
    estimates: dict[str, _Finite | dict[str, _Finite | list[_Finite]]] = {}
    # By series and region: the noise, and the share reported at the last report in each draw.
    dispersion: dict[str, dict[str, _Positive]] = {}
    reported: dict[str, dict[str, list[Annotated[float, Field(ge=0, allow_inf_nan=False)]]]] = {}


class RecentReports(Section):
    """Each region's reports of the two weeks before the day `until`."""

    until: float
    reports: dict[str, Annotated[float, Field(ge=0, le=1e15)]]


class Fit(TableKeys):
    data: Any = None
    series: Annotated[dict[str, Any], Field(min_length=1, max_length=20)] = {}
    estimate: list[Literal["seeds", "contact_level"]] = []
    vary: dict[str, Any] = {}
    dispersion: Annotated[float, Field(ge=0.01, le=1e9)] | None = None
    drift: _Drift = 0.0
    response: Any = None
    recent: RecentReports | None = None
    result: FitRecord | None = None
