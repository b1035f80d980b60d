"""A scenario's arrays in few words."""

from collections.abc import Sequence

import numpy as np

from pipeline.runtime.wording import count

MOST_LISTED = 21
Axis = Sequence[str]


def in_digits(value: float) -> str:
    return count(value) if value >= 1000 else np.format_float_positional(value, 4, True, False, "-")


def span(values: np.ndarray, unit: str = "") -> str:
    low, high = in_digits(values.min()) + unit, in_digits(values.max()) + unit
    return low if low == high else f"{low} to {high}"


def by_name(values: np.ndarray, *axes: Axis, unit: str = "") -> str:
    """One value if all are equal, or by name. Of too many, by the last axis with their ranges."""
    varies = [axis for axis in range(len(axes)) if np.ptp(values, axis=axis).max() > 1e-12]
    if len(varies) == 2 and values.size <= 12:
        rows = (", ".join(in_digits(value) + unit for value in row) for row in values)
        return "by age, " + "; ".join(map("{}: {}".format, axes[0], rows))
    for axis in reversed(varies):
        if len(axes[axis]) <= MOST_LISTED:
            parts = zip(axes[axis], np.moveaxis(values, axis, 0), strict=True)
            return "; ".join(f"{name}: {span(part, unit)}" for name, part in parts)
    return span(values, unit)
