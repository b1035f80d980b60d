"""Ages that a publisher gives as codes: a total called 0 or 99, and bands by their last age."""

from itertools import pairwise

import numpy as np

from pipeline.readers.dated.counts import group_numbers
from pipeline.readers.dated.selection import texts_of
from pipeline.runtime.messages import listing, show
from pipeline.tables.notes import warn
from pipeline.tables.table import Table


def decoded_ages(table: Table, header: str, count: str, labels: list[str]) -> list[str]:
    """Each row's age. `labels` are the other columns that tell the rows apart."""
    texts = texts_of(table, header)
    codes = [text for text in dict.fromkeys(texts) if text.isdecimal() and len(text) < 4]
    if not codes:
        return texts
    names = {}
    for code in (code for code in codes if not code.strip("0") or not code.strip("9")):
        if labels and _adds_up_others(table, np.array(texts) == code, count, labels):
            warn(table.source, f"the age {show(code)} is the total of the others, and read so.")
            names[code] = "0+"
    if bands := _by_last_age([code for code in codes if code not in names]):
        warn(
            table.source,
            f"the numbers under {show(header)} are taken as each band's last age: "
            f"{listing(bands.values(), 12)}.",
        )
    names |= bands
    return [names.get(text, text) for text in texts]


def _adds_up_others(table: Table, own: np.ndarray, count: str, labels: list[str]) -> bool:
    """On nearly every date, but for a few people of unknown age."""
    groups = group_numbers(*(table.cells[header] for header in labels))
    counts = np.nan_to_num(table.peek_numbers(count))
    whole, rest = np.bincount(groups, counts * own), np.bincount(groups, counts * ~own)
    telling = (rest > 0) & (np.bincount(groups, ~own) > 1)
    agree = (whole >= 0.98 * rest) & (whole <= 1.1 * rest)
    return bool(telling.sum() >= 2 and agree[telling].mean() >= 0.8)


def _by_last_age(codes: list[str]) -> dict[str, str]:
    """Santé publique France writes 09, 19, ..., 89, and then 90 for the open band."""
    codes = sorted(codes, key=int)
    ages = list(map(int, codes))
    if len(ages) < 3 or ages[0] == 0 or ages[-1] != ages[-2] + 1:
        return {}
    if 2 * sum(age % 5 == 4 for age in ages[:-1]) <= len(ages) - 1 or 1 in np.diff(ages[:-1]):
        return {}
    bands = [f"{before + 1}-{last}" for before, last in pairwise([-1, *ages[:-1]])]
    return dict(zip(codes, [*bands, f"{ages[-1]}+"], strict=True))
