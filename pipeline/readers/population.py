"""People by age, in a row for each age or in a column for each as the UN and Eurostat have it."""

import math
import re
from collections.abc import Sequence

import numpy as np

from pipeline.readers.age_bands import Pyramid
from pipeline.readers.places import left_out, match_regions
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import fold, listing, not_one_of, show
from pipeline.runtime.wording import amount
from pipeline.tables.ages import (
    Band,
    describe_bands,
    is_age_label,
    is_unknown_age,
    parse_band,
    parse_bands,
    refuse_dates,
    turned_into_dates,
)
from pipeline.tables.headers import header_key, peek
from pipeline.tables.notes import about, tell, warn
from pipeline.tables.numbers import readings
from pipeline.tables.sheets import Cell, Sheet, Source, as_text, read_sheets
from pipeline.tables.table import Table, find_table
from pipeline.tables.totals import adds_up, is_total, without_totals

_LOWER_LIMITS = ("lower.age.limit", "lower age", "lower limit", "age from", "age start", "min age")
RISK_NAMES = dict.fromkeys(["risk group", "risk groups", "risks", "risk status"], "risk")
AGE_NAMES = dict.fromkeys(
    ["age group", "age groups", "age band", "age class", "ages", "group name", "agegrp"], "age"
) | dict.fromkeys(_LOWER_LIMITS, "age")
REGION_NAMES = dict.fromkeys(
    ["country", "location", "geo", "entity", "region, subregion, country or area"], "region"
)
_POPULATION = dict.fromkeys(
    ["value", "obs value", "people", "size", "count", "pop", "poptotal"], "population"
)
_BOTH_SEXES = ("t", "b", "bt", "both", "both sexes", "persons", "people")
# Single years that stop before this age have lost their oldest, unless the last holds many more.
_LEAST_OPEN_AGE = 80


def read_population(source: Source, unit: float) -> dict[str, Pyramid]:
    """People by region and age. Without a region column the one pyramid has the empty name."""
    rows, sheets = peek(read_sheets(source))
    labels = {header_key(name) for name in ["age", *AGE_NAMES]}
    headers = (
        r for r in rows if _is_wide_header(r) or (len(r) > 1 and labels & set(map(header_key, r)))
    )
    header = next(headers, [])
    pyramids = (_wide if _is_wide_header(header) else _long)(str(source), sheets, header, unit)
    kinds = {pyramid.bands for pyramid in pyramids.values()}
    ages = describe_bands(kinds.pop()) if len(kinds) == 1 else "that differ by region"
    people = sum(pyramid.people.sum() for pyramid in pyramids.values())
    where = "" if "" in pyramids else f" in {amount(len(pyramids), 'region')}"
    tell(source, f"{people:,.0f} people{where}, in ages {ages}.")
    return pyramids


def pyramids_of(file: object, pyramids: dict[str, Pyramid], regions: list[str]) -> list[Pyramid]:
    """Each region's own, or the only one if the table has no regions."""
    if "" in pyramids:
        return [pyramids[""]] * len(regions)
    names = list(pyramids)
    found = match_regions(file, names, regions).tolist()
    for index, region in enumerate(regions):
        if index not in found:
            raise InputError(f"in {file}, region {not_one_of(region, names)}")
    if others := [name for name, index in zip(names, found, strict=True) if index < 0]:
        tell(file, left_out(others))
    return [pyramids[names[found.index(index)]] for index in range(len(regions))]


def by_region(table: Table) -> dict[str, list[int]]:
    """Each region's rows, under the spelling that comes first."""
    spelling: dict[str, str] = {}
    members: dict[str, list[int]] = {}
    for index, name in enumerate(table.texts("region")):
        if name:
            members.setdefault(spelling.setdefault(fold(name), name), []).append(index)
    return members


def has_lower_limits(table: Table) -> bool:
    return header_key(table.headers.get("age", "")) in map(header_key, _LOWER_LIMITS)


def bands_of_people(
    source: str, labels: Sequence[str], people: np.ndarray, lower_limits: bool = False
) -> list[Band]:
    """The labels' bands. A bare last age stands for all older people too, if it can hold them."""
    bands = parse_bands(labels, lower_limits)
    if len(bands) < 2:
        return bands
    *_, before, last = np.argsort([first for first, _ in bands]).tolist()
    age, written = bands[last][0], parse_band(labels[last])
    if written and written[1] < bands[last][1] == math.inf and not lower_limits:
        single = age - bands[before][0] == 1
        if single and age < _LEAST_OPEN_AGE and people[last] < 2 * people[before]:
            bands[last] = written
        else:
            say = tell if age >= _LEAST_OPEN_AGE else warn
            say(source, f"its last age, {show(labels[last])}, is taken as {age:g}+.")
    return bands


def _age_columns(row: list[str]) -> list[str]:
    mangled = turned_into_dates(row)
    return [text for text in row if is_age_label(text) or (text in mangled and not text.isdigit())]


def _is_wide_header(row: list[str]) -> bool:
    """A row of a long table may hold an age and small counts, which look like ages too."""
    ages = _age_columns(row)
    bare = [int(text) for text in ages if text.isdigit()]
    rising = len(bare) > 2 and bare[0] == 0 and bare == sorted(set(bare))
    return rising or sum(not readings(text) for text in ages if is_age_label(text)) > 1


def _people(table: Table, column: str, unit: float) -> np.ndarray:
    return table.counts(column) if unit == 1 else table.numbers(column) * unit


def _wide(source: str, sheets: list[Sheet], header: list[str], unit: float) -> dict[str, Pyramid]:
    ages = _age_columns(header)
    rest = [text for text in header if text not in ages]
    totals, unknown = ([text for text in rest if test(text)] for test in (is_total, is_unknown_age))
    # Eurostat heads its first column with the names of both axes, as in geo\TIME_PERIOD.
    aliases = (
        REGION_NAMES | {"name": "region"} | {t: "region" for t in rest if fold(t).startswith("geo")}
    )
    with about(source):
        refuse_dates(ages)
    table = find_table(source, sheets, ages, ["region", *totals, *unknown], aliases)
    for text in set(rest) & set(table.unread) - set(table.unread_labels()):
        if re.search(r"(?<!\d)\d{1,3}(?!\d)", text) and not re.search("date|code|iso", fold(text)):
            table.problems.append(
                f"column {show(text)} is not an age band such as 0-19, 20 or 70+."
            )
    table = without_totals(table, ["region"], [*ages, *totals, *unknown])
    if not table.has("region") and len(table) > 1:
        table.problems.append(f'it has {len(table)} rows of people, so it needs a column "region".')
    names = table.texts("region", unique=True) if table.has("region") else [""]
    people = np.array([_people(table, age, unit) for age in ages]).T
    lost = (
        np.array([table.numbers(column, default=0) * unit for column in unknown])
        .reshape(-1, len(table))
        .T
    )
    for column in totals:
        for row, total in enumerate(table.numbers(column, default=math.nan) * unit):
            parts = np.append(people[row], lost[row])
            if not (np.isnan(total + parts.sum()) or adds_up(total / unit, parts / unit)):
                table.complain(
                    row, f"{column} is {total:,.10g}, but the ages add up to {parts.sum():,.10g}."
                )
    table.check()
    for column in totals:
        warn(source, f"column {show(column)} is the total of the ages, and left out.")
    _warn_of_unknown_ages(source, lost.sum())
    shared = _parse(source, "", ages, people.sum(axis=0), False)
    return {name: Pyramid(shared, row) for name, row in zip(names, people, strict=True)}


def _long(source: str, sheets: list[Sheet], header: list[str], unit: float) -> dict[str, Pyramid]:
    aliases = AGE_NAMES | _POPULATION | REGION_NAMES | {"gender": "sex"}
    if set(map(header_key, header)).isdisjoint(map(header_key, _POPULATION)):
        aliases |= dict.fromkeys(["total", "both sexes"], "population")  # beside one for each sex
    table = find_table(source, sheets, ["age", "population"], ["region", "sex"], aliases)
    if table.has("sex"):
        table.cells["sex"] = _with_totals_named(
            table.cells["sex"], table.peek_numbers("population")
        )
    table = without_totals(table, ["region", "age", "sex"], ["population"])
    people, labels = _people(table, "population", unit), table.texts("age")
    members = by_region(table) if table.has("region") else {"": list(range(len(table)))}
    table.check()
    unknown = np.array([is_unknown_age(label) for label in labels])
    _warn_of_unknown_ages(source, people[unknown].sum())
    sexes = table.cells.get("sex", [""] * len(table))
    if len(set(sexes)) > 1:
        warn(source, f"its rows for {listing(sorted(set(map(as_text, sexes))))} are added up.")
    pyramids = {}
    for name, rows in members.items():
        place, rows = f"{source} {name}".strip(), [row for row in rows if not unknown[row]]
        own = list(dict.fromkeys(labels[row] for row in rows))
        if not own:
            raise InputError(f"{place} has nobody whose age is known.")
        if len({(labels[row], sexes[row]) for row in rows}) < len(rows):
            others = (c for c, cells in table.unread.items() if len({cells[r] for r in rows}) > 1)
            differ = listing(map(show, others))
            cause = f", which differ in {differ}" if differ else ""
            raise InputError(f"{place} has several rows for an age{cause}. Keep one for each.")
        if len(rows) != len(own) * len({sexes[row] for row in rows}):
            raise InputError(f"{place} lacks a row for some age of one sex.")
        sums = np.bincount([own.index(labels[row]) for row in rows], people[rows])
        pyramids[name] = Pyramid(_parse(source, name, own, sums, has_lower_limits(table)), sums)
    return pyramids


def _with_totals_named(sexes: list[Cell], people: np.ndarray) -> list[Cell]:
    """Both sexes together may have any code, such as 0 or 9; its rows hold half of everyone."""
    codes, which = np.unique([fold(as_text(cell)) for cell in sexes], return_inverse=True)
    sums = np.bincount(which, np.nan_to_num(people))
    both = np.isin(codes, _BOTH_SEXES)
    half = np.isclose(2 * sums, sums.sum(), rtol=1e-4)
    if len(codes) > 2 and half.sum() == 1:
        both |= half
    return ["Total" if both[code] else cell for code, cell in zip(which, sexes, strict=True)]


def _warn_of_unknown_ages(source: str, people: float) -> None:
    if people > 0:
        warn(source, f"{people:,.0f} people of unknown age are left out.")


def _parse(
    source: str, region: str, labels: Sequence[str], people: np.ndarray, lower_limits: bool
) -> tuple[Band, ...]:
    with about(f"{source} {region}".strip()):
        return tuple(bands_of_people(source, labels, people, lower_limits))
