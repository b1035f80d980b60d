"""Which reports stand for which measures, and what to estimate from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.keys import KeyPath

SEEDS, PAST_GROWTH, CONTACT_LEVEL = "seeds", "past_growth", "contact_level"
# The standard deviation by which the log of a contact level changes in so many days.
DRIFT, DRIFT_DAYS = 0.15, 14
WEEK = 7


@dataclass(frozen=True)
class Series:
    """A column of reports, which counts the part `reported` (by region) of a measure."""

    name: str
    measure: str
    reported: tuple[float, ...]
    drift: float = 0.0  # the standard deviation of a week's change in the log of `reported`
    delay_days: float = 0.0
    # The share that has come in of the week that ends on `last_day`, of the one before, and so on.
    complete: tuple[float, ...] | None = None
    last_day: float = 0.0
    by_group: tuple[float, ...] = ()  # the part reported, where that is by age or risk instead


@dataclass(frozen=True)
class FitSettings:
    series: tuple[Series, ...] = ()
    estimate: tuple[str, ...] = (SEEDS, CONTACT_LEVEL)
    vary: tuple[Uncertain, ...] = ()
    dispersion: float | None = None
    drift: float | None = None  # by default, by the series
    response: Mapping[str, Any] | None = field(default_factory=dict)  # the keys given; None if off


def is_reported_share(path: KeyPath) -> bool:
    return len(path) >= 4 and path[:2] == ("fit", "series") and path[3] == "reported"


def is_share_of_groups(path: KeyPath, regions: Sequence[str]) -> bool:
    """Whether a key is the share reported of an age, a band, a risk or a group."""
    return is_reported_share(path) and len(path) == 5 and path[4] not in regions
