"""Tables of one value by region, by period, or by both."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.readers.population import REGION_NAMES
from pipeline.runtime.messages import listing
from pipeline.scenario.schema import QUANTITIES
from pipeline.tables.notes import tell
from pipeline.tables.sheets import Source
from pipeline.tables.table import read_table
from pipeline.tables.totals import without_totals


def read_regional(
    source: Source,
    key: tuple[str, ...],
    regions: Sequence[str],
    periods: Sequence[str],
    dropped: Sequence[str] = (),
    least_periods: int | None = None,
) -> dict[str, Any]:
    """The TOML table that a file stands for. The value's column is named after the key.

    Rows of `dropped` periods, which an override has put past the horizon, are passed over. With
    `least_periods`, a table that has so many may end early, and its last values continue.
    """
    quantity, column = QUANTITIES[key], key[-1]
    axes = {"region": regions, "period": [*periods, *dropped]}
    most = len(regions) * len(axes["period"]) + 1000
    aliases = REGION_NAMES | {"value": column}
    table = read_table(source, [column], quantity.axes, aliases=aliases, max_rows=most)
    counts = column == "capacity"
    if counts:
        table = without_totals(table, list(axes), [column], regions)
    values = (table.counts if counts else table.numbers)(
        column,
        quantity.bounds.low,
        quantity.bounds.high,
        default=(quantity.default if quantity.sparse else None),
    )
    found = {axis: table.choices(axis, names) for axis, names in axes.items() if table.has(axis)}
    rows = np.full((len(regions), len(axes["period"])), -1)
    for index in range(len(table)):
        if any(positions[index] < 0 for positions in found.values()):
            continue
        place = tuple(found[axis][index] if axis in found else slice(None) for axis in axes)
        if (earlier := np.max(rows[place])) >= 0:
            table.complain(index, f"it sets the same {column} as row {table.rows[earlier]}.")
        rows[place] = index
    rows = rows[:, : len(periods)]
    given = np.flatnonzero((rows >= 0).any(axis=0)).max(initial=-1) + 1
    if least_periods is not None and least_periods <= given < len(periods):
        rows[:, given:] = rows[:, given - 1, None]
        tell(source, f"it ends with period {given}, whose {column} continues to the horizon.")
    if not quantity.sparse and not table.problems and (rows < 0).any():
        missing = (f"{regions[r]} in period {periods[p]}" for r, p in np.argwhere(rows < 0))
        table.problems.append(f"there is no {column} for {listing(missing, 3)}.")
    table.check()
    grid = np.where(rows < 0, quantity.default or 0, values[rows])
    by = " and ".join(found) or "one row for all"
    tell(source, f"{column} by {by}, from {grid.min():,.6g} to {grid.max():,.6g}.")
    if (unset := (rows < 0) | np.isinf(grid)).any():
        where = listing(name for name, row in zip(regions, unset, strict=True) if row.any())
        when = " in some periods" if "period" in found else ""
        tell(source, f"no {column} is set for {where}{when}.")
    return dict(zip(regions, (grid if "period" in found else grid[:, 0]).tolist(), strict=True))
