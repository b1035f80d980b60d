"""A table of joint draws: a row each, and a column for each dotted key."""

import math

from pipeline.runtime.errors import InputError
from pipeline.scenario.uncertainty import MAX_DRAWN_KEYS, MAX_DRAWS
from pipeline.tables.sheets import Source, as_text, read_sheets
from pipeline.tables.table import read_table


def read_draws(source: Source) -> dict[str, list[float]]:
    """Each key's values. Columns whose names hold no dot, such as a row's number, are no keys."""
    heads = (sheet.peek()[0] for sheet in read_sheets(source, MAX_DRAWS + 100))
    rows = ([as_text(cell) for cell in cells] for head in heads for _, cells in head)
    keys = next(filter(None, ([text for text in row if _is_key(text)] for row in rows)), [])
    if not keys:
        raise InputError(f"{source} needs a column for each dotted key, such as disease.r0.")
    if len(keys) > MAX_DRAWN_KEYS:
        raise InputError(f"{source} has {len(keys):,} columns; the limit is {MAX_DRAWN_KEYS:,}.")
    table = read_table(source, keys, ["draw"], max_rows=MAX_DRAWS + 100)
    columns = {key: table.numbers(key, -math.inf).tolist() for key in keys}
    table.check()
    return columns


def _is_key(text: str) -> bool:
    section, dot, rest = text.partition(".")
    return bool(dot and rest) and section.isalpha()
