"""A contact matrix in the scenario's age groups, from one in those or in other bands."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pipeline.readers.age_bands import PREM_BANDS, Pyramid, regroup_contacts, require_cover
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Bounds, listing
from pipeline.runtime.progress import log
from pipeline.tables.ages import band_label, describe_bands, is_age_label, match_ages, parse_bands
from pipeline.tables.contacts import why_not_mutual
from pipeline.tables.matrices import Square
from pipeline.tables.notes import about, tell, warn

# A matrix of this many rows or more, numbered from 0, is in single years of age.
_SINGLE_YEARS = 60


def grouped_contacts(
    square: Square,
    ages: Sequence[str],
    declared: list[str] | None,
    pyramids: Callable[[], list[Pyramid]],
) -> tuple[np.ndarray, bool]:
    """The matrix between `ages`, and whether it was regrouped.

    `declared` are the bands of a matrix without labels. `pyramids` are asked for only to regroup.
    """
    labels = _labels(square, ages, declared)
    if labels is None or not all(map(is_age_label, [*labels, *ages])):
        return square.ordered(ages), False
    matrix = square.in_order(labels)
    with about(square.source):
        bands, groups = parse_bands(labels), parse_bands(ages)
        last, end = max(bands)
        if end < max(groups)[1] and (end > max(groups)[0] or end >= 65):
            opened = (last, max(groups)[1])
            warn(
                square.source,
                f"its last band, {band_label(max(bands))}, is taken as open: {band_label(opened)}.",
            )
            bands[bands.index(max(bands))] = opened
        require_cover(bands, ages)
    own = [
        band_label(band) if band[1] != band[0] + 1 else f"{band[0]:g}-{band[0]:g}" for band in bands
    ]
    if sorted(bands) == sorted(groups):
        return Square(square.source, matrix, own, own).in_order(ages), False
    people = pyramids()
    for pyramid in people:
        edges = {edge for band in pyramid.bands for edge in band}
        if inside := [
            first for first, _ in sorted(bands) if first not in edges and first < max(edges)
        ]:
            raise InputError(
                f"{square.source} has a band that begins at age {inside[0]:g}, but the "
                f"population's ages are {describe_bands(pyramid.bands)}. Set ages.population to "
                "people in bands at least as fine as the matrix's."
            )
    with about(square.source):
        regrouped, in_band = regroup_contacts(matrix, own, people, ages)
    tell(square.source, f"contacts in ages {describe_bands(bands)}, regrouped to {listing(ages)}.")
    if cause := why_not_mutual(matrix, in_band):
        log.warning("%s %s", square.source, cause)
    return regrouped, True


def is_square(value: object, bounds: Bounds) -> bool:
    """Whether a value of the scenario's own is a square matrix of valid numbers."""
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(row, list) and len(row) == len(value) for row in value)
        and all(type(cell) in (int, float) and bounds.holds(cell) for row in value for cell in row)
    )


def _labels(square: Square, ages: Sequence[str], declared: list[str] | None) -> list[str] | None:
    """The matrix's age bands, if they may be others than the scenario's."""
    labels, size = square.without_row_numbers(ages).row_labels, len(square.values)
    if labels is not None:
        return None if min(match_ages(labels, ages)) >= 0 else labels
    if declared is not None or size == len(ages):
        return declared
    if size >= _SINGLE_YEARS and "0" in (square.row_labels or ()):
        return [*map(str, range(size - 1)), band_label((size - 1, math.inf))]
    return PREM_BANDS if size == len(PREM_BANDS) else None
