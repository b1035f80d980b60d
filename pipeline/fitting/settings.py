"""Which reports stand for which measures, and what to estimate from them."""

from dataclasses import dataclass

from pipeline.model.uncertain import Uncertain
from pipeline.runtime.keys import KeyPath

SEEDS, PAST_GROWTH, CONTACT_LEVEL = "seeds", "past_growth", "contact_level"
DRIFT = 0.15


@dataclass(frozen=True)
class Series:
    """A column of reports, which counts the part `reported` (by region) of a measure."""

    name: str
    measure: str
    reported: tuple[float, ...]


@dataclass(frozen=True)
class FitSettings:
    series: tuple[Series, ...] = ()
    estimate: tuple[str, ...] = (SEEDS, CONTACT_LEVEL)
    vary: tuple[Uncertain, ...] = ()
    dispersion: float | None = None
    drift: float = DRIFT


def is_reported_share(path: KeyPath) -> bool:
    return len(path) in (4, 5) and path[:2] == ("fit", "series") and path[3] == "reported"
