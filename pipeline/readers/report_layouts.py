"""Surveillance files as JHU, OWID, ECDC and WHO publish them, and plain tables, in one shape.

That shape is a table with `date` or `day`, perhaps `region`, `code` and `age`, and for each series
its new counts under `new`, or its running totals under `total`, or both.
"""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.readers.dated import DATE_NAMES, MAX_DATED_ROWS, WEEK_STARTS
from pipeline.readers.places import left_out, match_regions
from pipeline.readers.population import AGE_NAMES, REGION_NAMES
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, fold, listing, not_one_of, show
from pipeline.runtime.wording import amount
from pipeline.tables.dates import is_date, parse_dates
from pipeline.tables.headers import header_key, peek
from pipeline.tables.notes import file_name, tell, warn
from pipeline.tables.sheets import Cell, Sheet, Source, as_text, named, read_sheets
from pipeline.tables.table import Table, find_table

_SAME_SERIES = {
    **dict.fromkeys(["death", "dead", "died", "fatalities", "newdeaths"], "deaths"),
    **dict.fromkeys(["confirmed", "infections", "newcases"], "cases"),
    **dict.fromkeys(["hospital", "hospitalised", "hospitalized", "occupancy"], "beds"),
    **dict.fromkeys(["hosppatients", "dailyhospitaloccupancy"], "beds"),
    **dict.fromkeys(["icupatients", "icubeds", "dailyicuoccupancy"], "icu"),
    **dict.fromkeys(["hospitalisations", "hospitalizations"], "admissions"),
}
_RUNNING = ("cumulative {}", "{} cumulative", "cum {}")


@dataclass(frozen=True)
class _Layout:
    """A publisher's long table. Each series has a column of new counts, and may have totals."""

    name: str
    marks: tuple[str, ...]
    labels: Mapping[str, str]
    series: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


_OWID = {
    "deaths": ("new_deaths", "total_deaths"),
    "cases": ("new_cases", "total_cases"),
    "beds": ("hosp_patients",),
    "icu": ("icu_patients",),
    "admissions": ("weekly_hosp_admissions",),
    "icuadmissions": ("weekly_icu_admissions",),
}
_OWID_LABELS = {"location": "region", "country": "region", "iso_code": "code"}
_LAYOUTS = (
    _Layout(
        "WHO",
        ("Date_reported", "Country"),
        {"Date_reported": "date", "Country": "region", "Country_code": "code"},
        {"deaths": ("New_deaths", "Cumulative_deaths"), "cases": ("New_cases", "Cumulative_cases")},
    ),
    _Layout("Our World in Data", ("iso_code", "location", "date"), _OWID_LABELS, _OWID),
    _Layout("Our World in Data", ("date", "total_cases", "new_deaths"), _OWID_LABELS, _OWID),
    _Layout(
        "ECDC",
        ("dateRep", "countriesAndTerritories"),
        {"dateRep": "date", "countriesAndTerritories": "region", "geoId": "code"},
    ),
)
_INDICATOR_LABELS = REGION_NAMES | AGE_NAMES | {"location_name": "name", "country_code": "code"}
_INDICATOR_LABELS |= dict.fromkeys(["series", "variable", "measure", "metric"], "indicator")
_INDICATOR_LABELS |= dict.fromkeys(["weekly_count", "daily_count", "count"], "value")
_JHU = {"Country/Region": "region", "Province/State": "province"}


@dataclass(frozen=True)
class Reported:
    """One series. `weekly` values each sum up the seven days to their date."""

    table: Table
    published: bool = False
    weekly: bool = False


def read_series(
    source: Source, names: Sequence[str], regions: Sequence[str]
) -> dict[str, Reported]:
    source = named(source, "The reports")
    rows, sheets = peek(read_sheets(source, MAX_DATED_ROWS))
    for row in rows:
        keys = set(map(header_key, row))
        if {"countryregion", "provincestate"} <= keys and (dates := list(filter(is_date, row))):
            return _jhu(str(source), sheets, dates, names, regions)
        for layout in _LAYOUTS:
            if set(map(header_key, layout.marks)) <= keys:
                return _published(str(source), sheets, layout, names, row)
        roles = keys | {
            role for alias, role in _INDICATOR_LABELS.items() if header_key(alias) in keys
        }
        if {"indicator", "value"} <= roles and keys.isdisjoint(map(header_key, names)):
            return _by_indicator(str(source), sheets, names)
    return _plain(str(source), sheets, names, rows)


def _series_key(name: str) -> str:
    return _SAME_SERIES.get(header_key(name), header_key(name))


def _one_series(table: Table, columns: Mapping[str, str]) -> Table:
    labels = ("date", "week_start", "day", "region", "code", "age")
    cells = {name: table.cells[name] for name in labels if table.has(name)}
    cells |= {role: table.cells[column] for role, column in columns.items() if table.has(column)}
    headers = {role: table.headers.get(column, column) for role, column in columns.items()}
    return replace(table, cells=cells, headers=headers)


def _plain(
    source: str, sheets: list[Sheet], names: Sequence[str], rows: list[list[str]]
) -> dict[str, Reported]:
    present = {header_key(text) for row in rows for text in row}
    columns = {}
    for name in names:
        running = [
            form.format(name) for form in _RUNNING if header_key(form.format(name)) in present
        ]
        declared = re.match(r"cumulative|cum[ _]", fold(name))
        column = running[0] if running and header_key(name) not in present else name
        columns[name] = {"total" if declared or column != name else "new": column}
    required = [column for roles in columns.values() for column in roles.values()]
    optional = ["date", "week_start", "day", "region", "age"]
    aliases = DATE_NAMES | WEEK_STARTS | REGION_NAMES | AGE_NAMES
    table = find_table(source, sheets, required, optional, aliases)
    return {name: Reported(_one_series(table, roles)) for name, roles in columns.items()}


def _published(
    source: str, sheets: list[Sheet], layout: _Layout, names: Sequence[str], header: list[str]
) -> dict[str, Reported]:
    present = {header_key(text): text for text in header}
    columns = {}
    for name in names:
        own = [layout.series.get(_series_key(name), ()), (name,), (_series_key(name),)]
        found = next((k for k in own if not present.keys().isdisjoint(map(header_key, k))), None)
        if found is None:
            has = [s for s, k in layout.series.items() if header_key(k[0]) in present]
            raise InputError(
                f"{source} is {layout.name}'s; series {not_one_of(name, has or header)}"
            )
        running = len(found) == 1 and fold(found[0]).startswith(("total", "cumulative"))
        columns[name] = dict(zip(("total",) if running else ("new", "total"), found, strict=False))
    wanted = [column for roles in columns.values() for column in roles.values()]
    table = find_table(
        source, sheets, ["date", "region"], ["code", *wanted], layout.labels, published=True
    )
    found_in = (f"{name} from {next(iter(roles.values()))}" for name, roles in columns.items())
    tell(source, f"{layout.name}'s layout, with {listing(found_in)}.")
    return {
        name: Reported(_one_series(table, roles), True, roles.get("new", "").startswith("weekly"))
        for name, roles in columns.items()
    }


def _by_indicator(source: str, sheets: list[Sheet], names: Sequence[str]) -> dict[str, Reported]:
    """ECDC's weekly files, and any other with a row for each series."""
    optional = ["date", "year_week", "day", "region", "name", "code", "age"]
    table = find_table(
        source, sheets, ["indicator", "value"], optional, _INDICATOR_LABELS, published=True
    )
    if table.has("name"):
        table.cells |= {
            "code": table.cells.get("region", table.cells["name"]),
            "region": table.cells["name"],
        }
    if table.has("year_week"):
        weeks = [
            re.sub(r"^(\d{4})-(\d\d?)$", r"\1-W\2", as_text(c)) for c in table.cells["year_week"]
        ]
        dates = table.cells.get("date", [""] * len(table))
        table.cells["date"] = [
            d if is_date(as_text(d)) else w for d, w in zip(dates, weeks, strict=True)
        ]
    indicators = [as_text(cell) for cell in table.cells["indicator"]]
    distinct = list(dict.fromkeys(indicators))
    found = {}
    for name in names:
        index = Names(distinct).find(name)
        index = (
            index if index >= 0 else Names(list(map(_series_key, distinct))).find(_series_key(name))
        )
        if index < 0:
            raise InputError(f"{source}: series {not_one_of(name, distinct)}")
        own = table.select([indicator == distinct[index] for indicator in indicators])
        found[name] = Reported(_one_series(own, {"new": "value"}), table.has("year_week"))
    return found


def _jhu(
    source: str, sheets: list[Sheet], dates: list[str], names: Sequence[str], regions: Sequence[str]
) -> dict[str, Reported]:
    """A column of running totals for each day. Only the file's name says what they count."""
    words = {_series_key(word) for word in re.findall("[a-z]+", fold(file_name(source)))}
    holds = sorted(words & {"deaths", "cases", "recovered"})
    wanted = _series_key(names[0])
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
    return {names[0]: Reported(Table(table.source, rows, cells), True)}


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
