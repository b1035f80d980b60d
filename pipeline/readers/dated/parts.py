"""Rows that share their date and labels: versions of one count, its parts, or a mistake."""

import re
from dataclasses import replace

import numpy as np

from pipeline.readers.dated.calendar import stretches
from pipeline.readers.dated.counts import DatedCounts, group_numbers, in_order
from pipeline.readers.dated.selection import texts_of
from pipeline.readers.dated.values import false_zeros
from pipeline.readers.dated.vocabulary import place_depth, words
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import fold, listing, show
from pipeline.runtime.wording import amount
from pipeline.tables.dates import date_of, is_date
from pipeline.tables.notes import tell, warn
from pipeline.tables.numbers import is_numeric
from pipeline.tables.totals import is_total, may_be_total, warn_of_hidden_total

_BOTH_SEXES = re.compile(r"t|b|bt|btsx|both(?: sexes)?|persons|people|m ?[+&/] ?f|f ?[+&/] ?m")
# Doses that differ in such a column may well be the same doses, or not first doses.
_NOT_ADDITIVE = re.compile(
    "status|type|kind|source|round|stage|step|series|dos[ei]|shot|level|indicator|measure|metric|variable"
)
# A count this small is 0 often enough for a missing row to be one.
SMALL_COUNT = 7


def with_parts(counts: DatedCounts, place: str, spare: list[str]) -> DatedCounts:
    """Finds which of the `spare` columns tell rows apart, and refuses those that may not be added.

    `place` is the column of regions.
    """
    table, roles, request = counts.table, counts.layout.roles, counts.layout.request
    labels = {h: _labels(counts, h) for h in spare if len(set(table.cells[h])) > 1}
    for header in labels:
        if roles[header] == "choice" and request.of_reports:
            raise InputError(_choose(counts, header))
    groups = counts.labelled(counts.begins, counts.ends, counts.issued)
    parts: list[str] = []
    if place and (request.keys.places or request.section == "supply"):
        labels[place] = _labels(counts, place)
    ranks = {header: _rank(counts, header, place) for header in labels}
    for header in sorted(labels, key=lambda h: (ranks[h][0], len(set(labels[h])))):
        can_add = ranks[header][1]
        # The running totals of two places are two tracks, even if they never share a date.
        apart = counts.is_running and can_add and 2 * len(set(labels[header])) <= len(table)
        apart = apart and not parts and (ranks[header][0] == 0 or request.section == "supply")
        if groups.max() + 1 == len(groups) and not apart:
            continue
        finer = group_numbers(groups, labels[header])
        if apart or finer.max() > groups.max():
            is_count = ranks[header][0] == 4
            if not (can_add or is_count):
                raise InputError(_choose(counts, header))
            if can_add:
                groups, parts = finer, [*parts, header]
    _account_for_repeats(counts, groups)
    return replace(counts, parts=tuple(parts))


def _labels(counts: DatedCounts, header: str) -> list[str]:
    texts = texts_of(counts.table, header)
    folded = {text: fold(text) for text in set(texts)}
    return [folded[text] for text in texts]


def _rank(counts: DatedCounts, header: str, place: str) -> tuple[int, bool]:
    """How early a column is tried as the cause of repeated rows, and whether they may be added."""
    layout, cells = counts.layout, counts.table.cells[header]
    role, request = layout.roles[header], layout.request
    if role == "sum" or header == place or (role == "age" and request.section == "supply"):
        return 0, True
    if role == "region":  # Two states may each have a county of the same name.
        depth, own = (place_depth(layout.name_of(each)) for each in (header, place))
        return 0, not place or depth is None or depth > (own or 0) or request.section == "supply"
    if role == "choice" or (role == "series" and request.of_reports):
        return 1, False
    distinct = set(texts_of(counts.table, header))
    if is_numeric(cells):
        is_code = all(re.fullmatch(r"\d(\.0)?|", text) for text in distinct) and len(distinct) <= 5
        if request.section == "supply":
            return 4, False
        return (2, False) if is_code and not counts.layout.find("format") else (4, False)
    if request.section == "supply":
        return 3, True
    doubtful = _NOT_ADDITIVE.search(words(header)) or is_date(max(distinct))
    return (2, False) if doubtful else (3, not request.of_reports)


def _choose(counts: DatedCounts, header: str) -> str:
    request = counts.layout.request
    values = [text for text in dict.fromkeys(texts_of(counts.table, header)) if text]
    text = (
        f"{counts.source}: its rows of {counts.name} differ in {show(header)}, which has "
        f"{listing(map(show, values), 8)}. "
        f"Choose with {request.setting('keep', {header: values[0]})}, "
        f"or add them up with {request.column_as(header, 'sum')}."
    )
    if is_date(values[0]):
        text += f" If they are versions of one count, set {request.column_as(header, 'as_of')}."
    return text


def _account_for_repeats(counts: DatedCounts, groups: np.ndarray) -> None:
    _, first = np.unique(groups, return_index=True)
    repeats = np.flatnonzero(first[groups] != np.arange(len(groups)))
    if not len(repeats):
        return
    table, request = counts.table, counts.layout.request
    if not (request.of_reports or counts.is_running or counts.layout.publisher):
        labels = "date and vaccine" if request.section == "supply" else "date and labels"
        rows = amount(len(repeats) + len(set(groups[repeats])), "row")
        text = f"{rows} share their {labels} with another, and are added up."
        copies = sum(
            all(cells[at] == cells[first[groups[at]]] for cells in table.cells.values())
            for at in repeats.tolist()
        )
        if copies:
            text += f" That includes {amount(copies, 'row')} alike in every cell to an earlier one."
        warn(table.source, text)
        return
    for index in repeats[:100].tolist():
        other = first[groups[index]]
        differing = [
            h for h, c in table.cells.items() if c[index] != c[other] and h != counts.header
        ]
        advice = "keep one."
        if differing:
            value = texts_of(table.select(np.arange(len(table)) == other), differing[0])[0]
            advice = (
                f"they differ in {listing(map(show, differing), 4)}. Choose with "
                f"{request.setting('keep', {differing[0]: value})}, or add them up with "
                f"{request.column_as(differing[0], 'sum')}."
            )
        table.complain(
            index, f"it has the same date and labels as row {table.rows[other]}; {advice}"
        )
        if differing:
            break
    table.check()


def as_known_on(counts: DatedCounts, day: float | None) -> DatedCounts:
    """Each count's latest version, of those issued by `day` if the table has any."""
    if np.isinf(counts.issued).all():
        return counts
    start, header = counts.layout.request.start, show(counts.layout.first_with("as_of"))
    versions = len(set(counts.issued.tolist()))
    if day is not None and counts.issued.min() <= day:
        counts = counts[counts.issued <= day]
    elif day is not None:
        warn(
            counts.source,
            f"no version under {header} was issued by {date_of(start, day)}, so the latest "
            "is read.",
        )
    parts = (_labels(counts, each) for each in counts.parts)
    groups = counts.labelled(counts.begins, counts.ends, *parts)
    latest = np.full(groups.max() + 1, -np.inf)
    np.maximum.at(latest, groups, counts.issued)
    if versions > 1:
        newest = date_of(start, latest.max())
        tell(counts.source, f"each count is its latest version under {header}, up to {newest}.")
    return counts[counts.issued == latest[groups]]


def without_false_zeros(counts: DatedCounts) -> DatedCounts:
    if not counts.is_running:
        return counts
    request, found = counts.layout.request, np.zeros(len(counts), dtype=bool)
    for rows in in_order(counts.labelled(*(_labels(counts, h) for h in counts.parts)), counts.ends):
        found[rows] = false_zeros(counts.counts[rows, 1], leading=request.of_reports)
    if found.any():
        days = stretches(((end - 1, end) for end in counts.ends[found].tolist()), request.start)
        rows_named = listing((str(counts.table.rows[i]) for i in np.flatnonzero(found)), 5)
        warn(
            counts.source,
            f"a running total of 0 {counts.name} among higher ones is taken as a blank: "
            f"{days} (row {rows_named}).",
        )
    return replace(counts, counts=np.where(found[:, None], np.nan, counts.counts))


def added_up(counts: DatedCounts) -> DatedCounts:
    """One row for each date, region, age and vaccine. Where a row is the whole, it alone counts."""
    while counts.parts:
        header, *rest = counts.parts
        counts = replace(_over(counts, header, rest), parts=tuple(rest))
    return counts


def _over(counts: DatedCounts, header: str, rest: list[str]) -> DatedCounts:
    names, part = np.unique(_labels(counts, header), return_inverse=True)
    tracks = counts.labelled(*(_labels(counts, other) for other in rest))
    sums, keep = counts.counts.copy(), np.zeros(len(counts), dtype=bool)
    wholes: set[int] = set()
    added: set[int] = set()
    for rows in in_order(tracks, counts.ends):
        date = group_numbers(counts.begins[rows], counts.ends[rows])
        present, column = np.unique(part[rows], return_inverse=True)
        grid = np.zeros((date.max() + 1, len(present), 2))
        np.add.at(grid, (date, column), counts.counts[rows])
        absent = np.ones(grid.shape[:2], dtype=bool)
        absent[date, column] = False
        whole = _whole(counts, header, names[present].tolist(), grid, absent, rows[0])
        others = np.arange(len(present)) != whole
        total = _with_absent(counts, grid[:, others], absent[:, others]).sum(axis=1)
        if whole is not None:
            given = ~absent[:, whole] & (
                ~np.isnan(grid[:, whole, 0]) | absent[:, others].all(axis=1)
            )
            total[given] = grid[given, whole]
            wholes.add(present[whole])
        elif len(present) > 1:
            added.update(present.tolist())
        first = rows[np.unique(date, return_index=True)[1]]
        sums[first], keep[first] = total, True
    written = dict(zip(part.tolist(), texts_of(counts.table, header), strict=True))
    if wholes:
        called = listing(show(written[each]) for each in sorted(wholes))
        warn(
            counts.source,
            f"under {show(header)}, {called} is the total of the other rows, which are left out.",
        )
    if added:
        _tell_of_sum(counts, header, [written[each] for each in sorted(added)])
        sizes = np.bincount(part, np.nan_to_num(counts.counts[:, 0]))[sorted(added)]
        warn_of_hidden_total(
            counts.source, [written[each] for each in sorted(added)], sizes, counts.name
        )
    return replace(counts, counts=sums)[keep]


def _tell_of_sum(counts: DatedCounts, header: str, labels: list[str]) -> None:
    request = counts.layout.request
    text = f"rows that differ in {show(header)} are added up: {listing(map(show, labels), 6)}."
    if header in counts.layout.declared or request.keys.places:
        tell(counts.source, text)
    else:
        warn(counts.source, f"{text} To read only some, set {request.section}.keep.")


def _whole(
    counts: DatedCounts,
    header: str,
    labels: list[str],
    grid: np.ndarray,
    absent: np.ndarray,
    row: int,
) -> int | None:
    """The position of the label that stands for all the others, if one does."""
    if len(labels) < 2:
        return None
    request = counts.layout.request
    is_sex = re.search("sex|gender|sesso|geschlecht", words(header))
    region = fold(request.regions[counts.region[row]]) if request.regions else ""
    for index, label in enumerate(labels):
        if is_total(label) or (is_sex and _BOTH_SEXES.fullmatch(label)):
            return index
    for index, label in enumerate(labels) if len(labels) > 2 else ():
        own = grid[~absent[:, index], :, 0]
        rest = np.nansum(own, axis=1) - own[:, index]
        misses = np.abs(own[:, index] - rest)
        if label and not label.strip("0") and _covers_several(own, index):
            return index
        if label == region or may_be_total(label):
            if rest.any() and np.mean(misses <= 0.1 * rest) >= 0.8:
                return index
        elif not misses.any() and len(set(rest)) >= 3 and np.count_nonzero(own.any(axis=0)) > 2:
            return index  # It equals the others' sum on too many dates for chance.
    return None


def _covers_several(counts: np.ndarray, index: int) -> bool:
    """Whether a part is the others' sum, or a little more, and no one of them is most of it.

    That tells a code 0 for both sexes from a code 0 for one of two.
    """
    whole, others = counts[:, index], np.nan_to_num(np.delete(counts, index, axis=1))
    rest, sizes = others.sum(axis=1), others.sum(axis=0)
    agree = (whole >= rest) & (whole <= 1.1 * rest + 1)
    return bool(rest.any() and agree.mean() >= 0.9 and sizes.max() <= 0.85 * sizes.sum())


def _with_absent(counts: DatedCounts, grid: np.ndarray, absent: np.ndarray) -> np.ndarray:
    """Fills in each part on the dates that have only other parts."""
    request, grid = counts.layout.request, grid.copy()
    for part in range(grid.shape[1]):
        own, lacking = grid[:, part], absent[:, part]
        known = ~lacking & ~np.isnan(own[:, 0])
        if counts.is_running:
            # Doses stay at their last total; a report between two totals is unknown.
            last = np.maximum.accumulate(np.where(known, np.arange(len(own)), -1))
            own[:] = np.where(last[:, None] >= 0, own[last], 0)
            if request.of_reports:
                own[~known & (last >= 0) & (last < last[-1])] = np.nan
        elif request.of_reports and request.keys.gaps != "zero" and known.any():
            beside = np.interp(np.arange(len(own)), np.flatnonzero(known), own[known, 0])
            own[lacking & ((beside > SMALL_COUNT) | (request.keys.gaps == "missing"))] = np.nan
    return grid
