"""The time series of Johns Hopkins University (JHU), which have a column for each day."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dated.table import DatedTable, derived_table
from pipeline.readers.dated.vocabulary import subject_of, words
from pipeline.readers.places import left_out, match_regions
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing, show
from pipeline.runtime.wording import amount
from pipeline.tables.dates import is_date, parse_dates
from pipeline.tables.headers import header_key
from pipeline.tables.notes import file_name, tell, warn
from pipeline.tables.sheets import Cell, Sheet, as_text
from pipeline.tables.table import Table, find_table

_JHU = {"Country/Region": "region", "Province/State": "province"}


def dates_in_header(rows: list[list[str]]) -> list[str]:
    """The headers that are dates, if one of these rows is JHU's header."""
    headers = (row for row in rows if set(map(header_key, _JHU)) <= set(map(header_key, row)))
    return list(filter(is_date, next(headers, [])))


def open_jhu(
    source: str, sheets: list[Sheet], dates: list[str], request: TableRequest
) -> DatedTable:
    """A column of running totals for each day. Only the file's name says what they count."""
    names, regions = request.names, request.regions
    named = set(map(subject_of, words(file_name(source)).split()))
    holds = sorted(named & {"deaths", "cases", "recovered"})
    wanted = subject_of(names[0])
    if len(names) > 1 or (holds and wanted in ("deaths", "cases") and wanted not in holds):
        which = f" ({listing(holds)})" if holds else ""
        raise InputError(
            f"{source} is JHU's, and holds one series{which}; it cannot give {listing(names)}."
        )
    if wanted not in holds:
        warn(source, f"a JHU file does not say what it counts; it is taken as {names[0]}.")
    table = find_table(source, sheets, ["region", "province", *dates], [], _JHU, published=True)
    days = _jhu_dates(source, dates)
    members = _jhu_rows(table, regions)
    own = table.select(members >= 0)
    totals = np.array([own.numbers(date, -np.inf, default=np.nan) for date in dates]).T
    found = np.unique(members[members >= 0]).tolist()
    sums = [totals[members[members >= 0] == region].sum(axis=0) for region in found]
    cells: dict[str, list[Cell]] = {
        "region": [regions[region] for region in found for _ in days],
        "date": [day for _ in found for day in days],
        "total": ["" if np.isnan(value) else value for row in sums for value in row.tolist()],
    }
    table.check()
    if missing := [name for index, name in enumerate(regions) if index not in found]:
        raise InputError(f"{source} has no row for {listing(missing)}.")
    rows = [table.rows[int(np.argmax(members == region))] for region in found for _ in days]
    tell(source, f"JHU's layout, with running totals of {names[0]}.")
    return derived_table(Table(table.source, rows, cells), request, "JHU", "total")


def _jhu_dates(source: str, headers: list[str]) -> list[str]:
    """JHU writes m/d/yy. In any other form, dates out of order show that they were swapped."""
    untouched = all(re.fullmatch(r"(1[012]|0?\d)/\d\d?/\d\d", header) for header in headers)
    spans = parse_dates([*headers, "12/31/99"] if untouched else headers)
    days: list[datetime.date] = []
    for header in headers:
        if isinstance(span := spans[header], ValueError):
            raise InputError(f"{source}: a column's date {span}")
        if days and span[0] <= days[-1] and not untouched:
            raise InputError(
                f"{source}: column {show(header)} follows {days[-1]}, so a spreadsheet may have "
                "swapped days and months. Use the file as it was downloaded."
            )
        days.append(span[0])
    return [str(day) for day in days]


def _jhu_rows(table: Table, regions: Sequence[str]) -> np.ndarray:
    """Each row's region. A country is its mainland, or else the sum of its provinces."""
    countries, provinces = (list(map(as_text, table.cells[c])) for c in ("region", "province"))
    provinces = ["" if p == c else p for p, c in zip(provinces, countries, strict=True)]
    mainlands = [c for c, p in zip(countries, provinces, strict=True) if not p]
    members = match_regions(table.source, countries, regions)
    left = [name if index not in members else "" for index, name in enumerate(regions)]
    by_province = match_regions(table.source, provinces, left) if any(left) else members * 0 - 1
    territories: dict[str, list[str]] = {}
    summed: dict[str, int] = {}
    for row, (country, province) in enumerate(zip(countries, provinces, strict=True)):
        if province and by_province[row] >= 0:
            members[row] = by_province[row]
        elif members[row] >= 0 and not province and mainlands.count(country) > 1:
            table.complain(row, f"{show(country)} has more than one row without a province.")
        elif members[row] >= 0 and province and country in mainlands:
            members[row] = -1
            territories.setdefault(country, []).append(province)
        elif members[row] >= 0 and province:
            summed[country] = summed.get(country, 0) + 1
    for country, names in territories.items():
        warn(table.source, f"the territories of {country} are left out: {listing(names, 4)}.")
    for country, count in summed.items():
        warn(table.source, f"{country} is the sum of its {amount(count, 'province')}.")
    if others := sorted(
        set(countries) - {c for c, m in zip(countries, members, strict=True) if m >= 0}
    ):
        warn(table.source, left_out(others))
    return members
