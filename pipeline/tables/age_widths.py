"""How long people stay in each age band. Bands of infants may count months, as 0-5m does."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import fold, show
from pipeline.tables.ages import is_age_label, read_bands

_MONTHS, _YEARS = r"m|mo|mos|mths?|months?", r"y|yrs?|years?"
_AGE = rf"(\d{{1,3}}) ?(?:({_MONTHS})|({_YEARS}))?"
_RANGE = re.compile(rf"{_AGE}(?: ?(?:-|to) ?(<)? ?{_AGE}|(\+))?")
_BELOW = re.compile(rf"(?:<|under) ?(\d{{1,3}}) ?(?:{_MONTHS})")


def age_widths(labels: Sequence[str]) -> list[float]:
    """In years; the last is infinite. The bands must follow each other, youngest first."""
    spans = {label: span for label in labels if (span := _in_months(label))}
    in_years = [label for label in labels if label not in spans]
    for label in in_years:
        if not is_age_label(label):
            raise InputError(f"{show(label)} is not an age band such as 0-5m, 5-17 or 65+.")
    for label, (first, end) in zip(in_years, read_bands(in_years, lower_limits=True), strict=True):
        spans[label] = 12 * first, {12 * end}
    widths = []
    for label, following in pairwise(labels):
        (first, ends), start = spans[label], spans[following][0]
        if start <= first:
            raise InputError(f"{show(following)} follows {show(label)}; list the youngest first.")
        if start not in ends:
            cause = "leave a gap" if start > max(ends) else "overlap"
            raise InputError(f"{show(label)} and {show(following)} {cause}.")
        widths.append((start - first) / 12)
    return [*widths, math.inf]


def _in_months(label: str) -> tuple[float, set[float]] | None:
    """The first month, and those at which the next band may begin; None if it counts no months."""
    text = fold(label[:80])
    if found := _BELOW.fullmatch(text):
        return 0, {int(found[1])}
    if not (found := _RANGE.fullmatch(text)):
        return None
    first, first_months, first_years, below, last, last_months, _, open_ended = found.groups()
    if not (first_months or last_months):
        return None
    start = int(first) * (12 if first_years else 1)
    if last is None:
        return start, {math.inf if open_ended else start + 1}
    unit = 1 if last_months else 12
    return start, {int(last) * unit} if below else {int(last) * unit, (int(last) + 1) * unit}
