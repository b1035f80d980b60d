"""Each risk's share of each age. They decide which groups exist, so they are read first."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.plans.strata import group_label

# Shares that add up to 1 may miss it by this much, and then leave the first risk nobody.
ROUNDING = 1e-9


def risk_shares(
    given: Any, regions: Sequence[str], ages: Sequence[str], risks: Sequence[str]
) -> np.ndarray | None:
    """With axes (region, age, risk); None if they are malformed, which `read_risks` explains."""
    if not (isinstance(given, dict) and set(given) == set(risks[1:])):
        return None
    shares = np.zeros((len(regions), len(ages), len(risks)))
    for at, risk in enumerate(risks[1:], start=1):
        value = given[risk]
        if isinstance(value, dict):
            by_age = set(value).isdisjoint(regions)
        else:
            by_age = not (isinstance(value, list) and any(map(_is_collection, value)))
        rows = [_along(row, ages) for row in ([value] if by_age else _along(value, regions))]
        numbers = [share for row in rows for share in row]
        if not (
            rows and all(rows) and all(type(n) in (int, float) and 0 <= n <= 1 for n in numbers)
        ):
            return None
        shares[:, :, at] = rows
    rest = 1 - shares.sum(axis=2)
    shares[:, :, 0] = np.where(rest > ROUNDING, rest, 0)
    return None if (rest < -ROUNDING).any() else shares


def group_labels(shares: np.ndarray, ages: Sequence[str], risks: Sequence[str]) -> tuple[str, ...]:
    """The ages and risks that have people in some region."""
    return tuple(group_label(ages[a], risks[r], ages) for a, r in np.argwhere(shares.any(axis=0)))


def _is_collection(value: object) -> bool:
    return isinstance(value, list | dict)


def _along(value: Any, names: Sequence[str]) -> list[Any]:
    """An entry for each name, or none."""
    if isinstance(value, dict):
        return [value[name] for name in names] if set(value) == set(names) else []
    if isinstance(value, list):
        return value if len(value) == len(names) else []
    return [value] * len(names)
