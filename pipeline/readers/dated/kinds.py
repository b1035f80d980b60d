"""Whether a count is new, running or rolling: by the scenario's keys, its name and its numbers."""

import re
from dataclasses import replace

import numpy as np

from pipeline.readers.dated.counts import DatedCounts, in_order
from pipeline.readers.dated.layout import TableLayout
from pipeline.readers.dated.parts import SMALL_COUNT
from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dated.selection import texts_of
from pipeline.readers.dated.values import looks_rolling, looks_running, read_counts
from pipeline.readers.dated.vocabulary import ColumnCounting, counting_of, subject_of, words
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of, show
from pipeline.tables.notes import warn
from pipeline.tables.numbers import is_numeric
from pipeline.tables.table import Table

LEVEL = ColumnCounting("level")


def declared_kind(request: TableRequest, name: str) -> str | None:
    given = request.keys.counts
    if isinstance(given, dict):
        for unknown in () if request.among_others else given.keys() - set(request.names):
            raise InputError(f"{request.section}.counts: {not_one_of(unknown, request.names)}")
        given = given.get(name)
    cumulative = getattr(request.keys, "cumulative", None)
    return given or {True: "running", False: "new", None: None}[cumulative]


def stated_unit(table: Table, layout: TableLayout) -> str:
    """A label such as "per 100,000" or "cumulative" that a column gives to every row."""
    for header in table.cells:
        names_unit = re.search(r"\b(?:units?|type|measure|statistic)\b", words(header))
        if names_unit and header not in layout.declared and len(set(table.cells[header])) == 1:
            label = texts_of(table, header)[0]
            if counting_of(label).kind in ("rate", "running", "rolling-mean"):
                return label
    return ""


def counting_for(
    source: str, layout: TableLayout, name: str, called: str, is_level: bool
) -> ColumnCounting:
    """`called` is what the table calls the count."""
    request, named = layout.request, counting_of(called)
    kind = declared_kind(request, name)
    if named.kind == "rate" and not kind:
        raise InputError(
            f"{source}: {show(called)} is a rate or a share, but {name} must be counted in whole "
            f"people. Choose a count; or if this is one, set {kind_setting(request, name, 'new')}."
        )
    if is_level:
        return LEVEL
    if request.of_reports and called != name and subject_of(called) in ("beds", "icu"):
        warn(source, f"{show(called)} may count people in beds, but {name} is added up over days.")
    if layout.publisher == "JHU" or (named.kind == "total" and layout.publisher):
        named = ColumnCounting("running")
    return ColumnCounting(kind or named.kind, request.keys.window_days or named.window)


def with_kind_checked(counts: DatedCounts, called: str, spare: list[str]) -> DatedCounts:
    """Lets the numbers settle what a "total" is, and doubt a count that is taken as new."""
    request, kind = counts.layout.request, counts.counting.kind
    if kind not in ("new", "total") or declared_kind(request, counts.name):
        return counts
    table, roles = counts.table, counts.layout.roles
    labels = [
        texts_of(table, h)
        for h in spare
        if roles[h] in ("sum", "region") or not is_numeric(table.cells[h])
    ]
    labels = [own for own in labels if 2 * len(set(own)) <= len(own)]
    ordered = list(in_order(counts.labelled(counts.issued, *labels), counts.ends))
    series = [counts.counts[rows, 0] for rows in ordered]
    # Zeros among running totals may stand for blanks, but small new counts have many too.
    running = looks_running([own[own != 0] if _zeros_may_be_blanks(own) else own for own in series])
    as_running, as_new = (kind_setting(request, counts.name, each) for each in ("running", "new"))
    if kind == "total":
        taken, advice = ("running totals", as_new) if running else ("new counts", as_running)
        warn(counts.source, f"{show(called)} is read as {taken}. If that is wrong, set {advice}.")
        return replace(counts, counting=ColumnCounting("running" if running else "new"))
    if running and not counts.layout.publisher:
        what = counts.name if request.of_reports else "its doses"
        warn(
            counts.source,
            f"{what} seldom or never fall, as if they were a running total (cumulative), but each "
            f"row under {show(counts.header)} is counted as new. Set {as_running} if so, and "
            '"new" if not.',
        )
    daily = [rows for rows in ordered if (np.diff(counts.ends[rows]) == 1).all()]
    daily = daily if (counts.ends - counts.begins == 1).all() else []
    rolling = sum(looks_rolling(counts.counts[rows, 0]) for rows in daily)
    if 2 * rolling > len(daily) and not (running or counts.layout.publisher):
        warn(
            counts.source,
            f"each row under {show(counts.header)} is counted as one day's, but they look like "
            f"sums of seven days. Set {kind_setting(request, counts.name, 'rolling')} if so, and "
            '"new" if not.',
        )
    return counts


def _zeros_may_be_blanks(counts: np.ndarray) -> bool:
    zeros = counts == 0
    follows_large = np.append(0, np.fmax.accumulate(counts)[:-1])[zeros] > 2 * SMALL_COUNT
    return bool(zeros.sum() == 1 or (follows_large.any() and (counts > 0).sum() >= 5))


def filled_from_totals(counts: DatedCounts, header: str) -> DatedCounts:
    """A publisher's blank count is the rise in its running total since the row before."""
    blank = np.isnan(counts.counts[:, 0])
    if not blank.any():
        return counts
    totals = read_counts(counts.table, header, signed=True, published=True)[:, 0]
    rises = np.full(len(counts), np.nan)
    for rows in in_order(counts.labelled(counts.issued), counts.ends):
        steps = np.diff(counts.ends[rows])
        rises[rows[1:]] = np.where(
            steps == steps.min(initial=np.inf), np.diff(totals[rows]), np.nan
        )
    horizon = max(counts.layout.request.boundaries, default=np.inf)
    if (blank & ~np.isnan(rises) & (counts.ends > 0) & (counts.ends <= horizon)).any():
        warn(counts.source, f"blank {counts.name} are worked out from the running totals.")
    return replace(counts, counts=np.where(blank[:, None], rises[:, None], counts.counts))


def in_words(counting: ColumnCounting) -> str:
    return {
        "new": "new counts",
        "running": "running totals",
        "rolling": f"sums of {counting.window} days",
        "rolling-mean": f"daily means over {counting.window} days",
    }[counting.kind]


def kind_setting(request: TableRequest, name: str, kind: str) -> str:
    several = len(request.names) > 1 or request.among_others
    return request.setting("counts", {name: kind} if several else kind)
