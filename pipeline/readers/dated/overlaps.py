"""Rows whose stated days overlap, so that adding them up may count people twice."""

import numpy as np

from pipeline.readers.dated.calendar import stretches
from pipeline.readers.dated.counts import DatedCounts, in_order
from pipeline.readers.dated.kinds import declared_kind, kind_setting
from pipeline.readers.dated.selection import texts_of
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import show
from pipeline.tables.notes import warn


def check_overlaps(counts: DatedCounts, spare: list[str]) -> None:
    """Reports are refused. Doses draw a warning, since two teams' rounds may well overlap."""
    request, kind = counts.layout.request, counts.counting.kind
    if not counts.stated or kind in ("running", "level"):
        return
    if not request.of_reports and declared_kind(request, counts.name) == "new":
        return
    if (pair := _first_overlap(counts, counts.parts)) is None:
        return
    lengths = set((counts.ends - counts.begins).tolist())
    if len(lengths) == 1 and kind != "new":
        return
    if len(lengths) == 1:
        window = "" if lengths == {7} else f" and {request.section}.window_days = {max(lengths):g}"
        setting = kind_setting(request, counts.name, "rolling")
        advice = f"If they are rolling sums, set {setting}{window}."
    elif len(set(counts.begins.tolist())) == 1:
        setting = kind_setting(request, counts.name, "running")
        advice = f"If they are totals to date, set {setting}."
    else:
        advice = _choice_of_rows(counts, spare)
    days = {at: stretches([(counts.begins[at], counts.ends[at])], request.start) for at in pair}
    one, other = (f"{counts.table.rows[at]} ({days[at]})" for at in pair)
    text = f"the days of row {one} overlap those of row {other}"
    if request.of_reports:
        raise InputError(f"{counts.source}: {text}, so {counts.name} would count twice. {advice}")
    warn(counts.source, f"{text}, and such rows are added up. {advice}")


def _first_overlap(counts: DatedCounts, apart: tuple[str, ...]) -> tuple[int, int] | None:
    """Two rows with the same labels, also under the headers `apart`, that share some days."""
    groups = counts.labelled(counts.issued, *(counts.table.cells[header] for header in apart))
    for rows in in_order(groups, counts.ends):
        begins, ends = counts.begins[rows], counts.ends[rows]
        is_repeat = (begins[1:] == begins[:-1]) & (ends[1:] == ends[:-1])
        for at in np.flatnonzero((begins[1:] < ends[:-1]) & ~is_repeat)[:1]:
            return rows[at], rows[at + 1]
    return None


def _choice_of_rows(counts: DatedCounts, spare: list[str]) -> str:
    """By the column of fewest labels that tells weeks from months and totals, if there is one."""
    request, table = counts.layout.request, counts.table
    shortest = int(np.argmin(counts.ends - counts.begins))
    for header in sorted(spare, key=lambda header: len(set(table.cells[header]))):
        is_label = 2 * len(set(table.cells[header])) <= len(table)
        if is_label and _first_overlap(counts, (*counts.parts, header)) is None:
            choice = request.setting("keep", {header: texts_of(table, header)[shortest]})
            return f"They differ in {show(header)}; choose with {choice}."
    return "Keep only rows of one length."
