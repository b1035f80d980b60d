"""Supply from a table of dated deliveries, or from an ECDC vaccine tracker file."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

import numpy as np

from pipeline.readers import tracker
from pipeline.readers.dated.calendar import stretches
from pipeline.readers.dated.counts import group_numbers
from pipeline.readers.dated.request import MAX_DATED_ROWS, TableRequest
from pipeline.readers.dated.spans import without_overlaps
from pipeline.readers.dated.table import open_table, refuse_layout_keys, settled
from pipeline.readers.dated.values import never_falling
from pipeline.readers.given_doses import exact_doses
from pipeline.readers.places import country_name
from pipeline.readers.sections import Supply
from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import listing, not_one_of
from pipeline.runtime.wording import amount
from pipeline.tables.dates import parse_date
from pipeline.tables.notes import tell, warn
from pipeline.tables.sheets import Sheet, Source, as_text, read_sheets
from pipeline.tables.table import Table

EU_COUNTRIES = (
    *("AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "EL", "ES", "FI", "FR", "HR", "HU"),
    *("IE", "IT", "LT", "LU", "LV", "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK"),
)


def read_supply(
    source: Source,
    supply: Supply,
    vaccines: Sequence[str],
    start: datetime.date | None,
    boundaries: np.ndarray,
    regions: Sequence[str] = (),
) -> dict[str, list[float]]:
    """Doses a day in each period, for each of `vaccines` that the table delivers.

    A period's deliveries are spread evenly over it; a week's are first spread over its days.
    `start` is the scenario's, which serves if the supply has none of its own.
    """
    start = _start(supply, start)
    request = TableRequest(
        "supply", supply, ["doses"], regions, (), vaccines, start, boundaries.tolist()
    )
    words, sheets = tracker.with_header(read_sheets(source, MAX_DATED_ROWS))
    if published := tracker.is_tracker(words):
        table = _tracker_rows(str(source), sheets, supply.countries)
        refuse_layout_keys(table.source, request, "ECDC")
        doses = table.counts("doses", -COUNT.high, COUNT.high, default=0)
        begins, lengths = table.spans("date", start)
    elif supply.countries:
        raise InputError(f"supply.countries is for ECDC tracker files; {source} is not one.")
    else:
        table, begins, lengths, doses = _delivered(str(source), sheets, request)
    owner = tracker.owners(table, "supply.products", supply.products, vaccines, published)
    table.check()
    ends, horizon = begins + lengths, float(boundaries[-1])
    within = np.clip(np.minimum(ends, horizon) - np.maximum(begins, 0), 0, None) / lengths
    if published:
        _account_for_tracker(table, begins, within, owner, doses, start, horizon)
    elif supply.gaps != "zero":
        _warn_of_gaps(table.source, begins, ends, doses, boundaries, start)
    daily = {}
    for index in np.unique(owner[owner >= 0]).tolist():
        own = owner == index
        spans, which = np.unique(np.stack([begins[own], lengths[own]]), axis=1, return_inverse=True)
        edges = np.array([-np.inf, *boundaries, np.inf])
        passed = np.clip((edges[:, None] - spans[0]) / spans[1], 0, 1)
        delivered = np.diff(passed, axis=0) @ np.bincount(which.ravel(), doses[own])
        delivered = _less_returns(table, vaccines[index], delivered, np.where(own, doses, 0))
        daily[vaccines[index]] = (delivered[1:-1] / np.diff(boundaries)).tolist()
        if (outside := delivered[0] + delivered[-1]) >= 0.5:
            (tell if published and delivered[0] < 0.5 else warn)(
                source,
                f"{outside:,.0f} doses of {vaccines[index]} arrive outside the days modelled "
                f"({delivered[0]:,.0f} before {start}), and are left out.",
            )
        days = stretches([(begins[own].min(), ends[own].max())], start)
        tell(
            source,
            f"{delivered[1:-1].sum():,.0f} doses of {vaccines[index]}; its rows run from {days}.",
        )
    return daily


def _start(supply: Supply, start: datetime.date | None) -> datetime.date:
    try:
        own = parse_date(supply.start)[0] if isinstance(supply.start, str) else supply.start
    except ValueError as error:
        raise InputError(f"start {error}") from error
    if own and start and own != start:
        warn(supply.deliveries, f"day 0 is supply.start, {own}, not the scenario's start, {start}.")
    if (found := own or start) is None:
        raise InputError("the date of day 0 is missing; add a line such as start = 2021-01-04.")
    return found


def _tracker_rows(source: str, sheets: list[Sheet], countries: Sequence[str] | None) -> Table:
    """The tracker repeats a country's deliveries for its target groups."""
    table = tracker.national_rows(source, sheets, "NumberDosesReceived", "NumberDosesExported")
    country, group = (tracker.upper(table, name) for name in ("ReportingCountry", "TargetGroup"))
    present = sorted({c for c, g in zip(country, group, strict=True) if g == "ALL"})
    chosen = set()
    for code in (code.upper() for code in countries or ["EU"]):
        if code != "EU" and code not in present:
            greece = " Greece is EL." if code == "GR" else ""
            table.problems.append(f"supply.countries: {not_one_of(code, present)}{greece}")
        chosen |= set(EU_COUNTRIES) if code == "EU" else {code}
    if not table.problems and chosen.isdisjoint(present):
        table.problems.append(
            f"it has no EU country; set supply.countries to some of {listing(present)}."
        )
    table.check()
    if absent := sorted(chosen - set(present)):
        warn(source, f"it has no rows for {listing(absent, 27)}, which add no doses.")
    tell(
        source,
        f"an ECDC tracker; it adds up {listing(sorted(chosen & set(present)), 31)}.",
    )
    return table.select([g == "ALL" and c in chosen for c, g in zip(country, group, strict=True)])


def _account_for_tracker(
    table: Table,
    begins: np.ndarray,
    within: np.ndarray,
    owner: np.ndarray,
    doses: np.ndarray,
    start: datetime.date,
    horizon: float,
) -> None:
    """Say what counts as no doses only because the tracker is silent."""
    source, country = table.source, np.array(tracker.upper(table, "ReportingCountry"))
    products = [as_text(cell) for cell in table.cells["vaccine"]]
    weeks = group_numbers(country, products, begins)
    first = np.unique(weeks, return_index=True)[1][weeks]
    for row in np.flatnonzero(first != np.arange(len(table))).tolist():
        table.complain(
            row, f"it has the same date and labels as row {table.rows[first[row]]}; keep one."
        )
    table.check()
    tracker.warn_of_unclaimed(source, "supply.products", products, doses * within * (owner < 0))
    counts = (within > 0) & (owner >= 0)
    blank = np.array([cell == "" for cell in table.cells["doses"]]) & counts
    silent = [c for c in np.unique(country[blank]) if (blank == counts)[country == c].all()]
    if silent:
        warn(
            source,
            f"deliveries to {listing(map(country_name, silent))} are all blank, and count as 0.",
        )
    if (some := blank & ~np.isin(country, silent)).any():
        where = listing(np.unique(country[some]))
        warn(source, f"blank deliveries count as 0: {amount(some.sum(), 'cell')}, in {where}.")
    if (
        exported := table.numbers("NumberDosesExported", -np.inf, default=0) @ (within * counts)
    ) >= 1:
        warn(source, f"{exported:,.0f} exported doses are not subtracted.")
    weeks = np.arange(begins[0] % 7 - 7, horizon, 7)
    lacking: dict[str, list[str]] = {}
    for code in np.unique(country).tolist():
        absent = [w for w in np.setdiff1d(weeks, begins[country == code]).tolist() if w > -7]
        if days := stretches(((max(w, 0), min(w + 7, horizon)) for w in absent), start):
            lacking.setdefault(days, []).append(code)
    for days, codes in lacking.items():
        warn(
            source,
            f"it has no rows for {days} in {listing(codes, 31)}, so those days get no supply.",
        )


def _delivered(
    source: str, sheets: list[Sheet], request: TableRequest
) -> tuple[Table, np.ndarray, np.ndarray, np.ndarray]:
    """Each row's vaccine, in a table, and its first day, its days and its own doses."""
    dated = open_table(source, sheets, request)
    counts = exact_doses(settled(dated.counts("doses")))
    dated.account_for_columns()
    products = counts.vaccine.tolist()
    if not counts.layout.first_with("vaccine"):
        if len(request.vaccines) > 1:
            raise InputError(
                f'{source} needs a column "vaccine": {listing(request.vaccines)}. '
                "If it has one by another name, say so in supply.columns."
            )
        products = [request.vaccines[0]] * len(counts)
    begins, doses = counts.begins.copy(), counts.counts[:, 0].copy()
    for rows, track in counts.tracks():
        if counts.is_running:
            doses[rows] = np.diff(track.least, prepend=0)
        elif counts.counting.kind != "new":
            sums = without_overlaps(track, counts, anchor=track.ends[-1])
            kept = rows[np.isin(track.ends, sums.ends)]
            doses[rows] = 0
            begins[kept], doses[kept] = sums.begins, sums.least
    return replace(counts.table, cells={"vaccine": products}), begins, counts.ends - begins, doses


def _less_returns(
    table: Table, vaccine: str, delivered: np.ndarray, doses: np.ndarray
) -> np.ndarray:
    """Doses sent back come off their own period, and what that lacks off the latest before it."""
    if not (doses < 0).any():
        return delivered
    running = np.cumsum(delivered)
    if running.min() < -1e-6:
        row = int(np.argmax(doses < 0))
        table.complain(
            row, f"doses is {doses[row]:.12g}; more {vaccine} goes back than has arrived."
        )
        table.check()
    returned = -doses[doses < 0].sum()
    warn(
        table.source,
        f"{returned:,.0f} doses of {vaccine} are negative, and subtracted as returned.",
    )
    return np.diff(never_falling(running), prepend=0)


def _warn_of_gaps(
    source: str,
    begins: np.ndarray,
    ends: np.ndarray,
    doses: np.ndarray,
    boundaries: np.ndarray,
    start: datetime.date,
) -> None:
    """Periods without a row get no doses. Between deliveries at their usual pace, that is meant."""
    dates = np.unique(begins)
    pace = median_low(np.diff(dates).tolist()) if len(dates) > 1 else 0.0
    gaps = [(0.0, dates[0]), (ends.max(), boundaries[-1])]
    pauses = [(a, b) for a, b in pairwise(dates) if b - a > 2 * pace]
    gaps += [(ends[begins == a].max(), b) for a, b in pauses if doses[begins == b].any()]
    lost = [
        (max(a, 0), min(b, boundaries[-1]))
        for a, b in gaps
        if ((boundaries[:-1] >= a) & (boundaries[1:] <= b)).any()
    ]
    if lost:
        warn(
            source,
            f"it has no rows for {stretches(lost, start)}, so nothing is delivered then. "
            "If that is meant, add a row of 0 doses for those days.",
        )
