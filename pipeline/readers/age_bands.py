"""Regrouping people and contacts from finer age bands to a scenario's groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.tables.ages import Band, band_label, is_age_label, parse_bands, read_bands
from pipeline.tables.notes import warn

PREM_BANDS = [f"{start}-{start + 4}" for start in range(0, 75, 5)] + ["75+"]
# Bands that reach this age leave out too few people to matter.
LAST_AGE = 100


@dataclass(frozen=True)
class Pyramid:
    """People by age band."""

    bands: tuple[Band, ...]
    people: np.ndarray

    def grouped(self, groups: Sequence[str]) -> np.ndarray:
        return membership(self.bands, groups) @ self.people


def require_cover(bands: Sequence[Band], groups: Sequence[str]) -> None:
    """A lost first or last row leaves no gap between bands, but would lose its people."""
    own = parse_bands(groups)
    (first, _), (last, end) = min(bands), max(bands)
    missing = [band_label((min(own)[0], first))] if first > min(own)[0] else []
    advice = ""
    if end < min(max(own)[1], LAST_AGE):
        missing.append(band_label((end, max(own)[1])))
        advice = f' Add them; or if its last band holds all older people, call it "{last:g}+".'
    if missing:
        raise InputError(
            f"its ages ({band_label((first, end))}) do not cover {listing(groups)}: "
            f"ages {' and '.join(missing)} are missing.{advice}"
        )


def without_unions(source: str, labels: Sequence[str]) -> list[str]:
    """Less each band that others make up exactly, as 60-79 and 80+ make up 60+."""
    ages = [label for label in labels if is_age_label(label)]
    bands = dict(zip(ages, read_bands(ages), strict=True)) if ages[2:] else {}
    unions = []
    for label, (first, end) in bands.items():
        reached = {first}
        for band in sorted(set(bands.values()) - {(first, end)}):
            if band[0] in reached:
                reached.add(band[1])
        if end in reached:
            unions.append(label)
    if unions:
        warn(source, f"rows for ages {listing(unions)} repeat finer bands, and are left out.")
    return [label for label in labels if label not in unions]


def membership(bands: Sequence[Band], groups: Sequence[str]) -> np.ndarray:
    """1 where a band (column) lies inside a group (row). Each band must lie inside one."""
    inside = np.array(
        [
            [low <= first and end <= high for first, end in bands]
            for low, high in parse_bands(groups)
        ]
    )
    for band in np.flatnonzero(~inside.any(axis=0))[:1]:
        raise InputError(
            f"ages {band_label(bands[band])} do not lie inside one of {', '.join(groups)}. "
            "Move the groups' edges, or use finer bands."
        )
    for group in np.flatnonzero(~inside.any(axis=1))[:1]:
        raise InputError(f"there is nothing for ages {groups[group]}.")
    return inside.astype(float)


def regroup_contacts(
    matrix: np.ndarray, bands: Sequence[str], pyramids: Sequence[Pyramid], groups: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The matrix between `groups`, and the people in each of its own `bands`.

    Rows are averaged by population and columns added, so every contact is kept. A band that
    two groups share is split between them by population.
    """
    overlap = np.zeros((len(groups), len(bands)))
    for pyramid in pyramids:
        in_group = membership(pyramid.bands, groups) * pyramid.people
        overlap += in_group @ membership(pyramid.bands, bands).T
    in_band = overlap.sum(axis=0)
    rows = overlap / np.maximum(overlap.sum(axis=1, keepdims=True), 1e-300)
    return rows @ matrix @ (overlap / np.maximum(in_band, 1e-300)).T, in_band
