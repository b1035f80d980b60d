"""The ECDC vaccine tracker, which has both deliveries and doses given; and vaccines' products."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import COUNT
from pipeline.runtime.messages import Names, listing, not_one_of, show
from pipeline.runtime.wording import amount
from pipeline.tables.ages import band_label, parse_band
from pipeline.tables.dates import WEEK
from pipeline.tables.headers import header_key, peek
from pipeline.tables.notes import tell, warn
from pipeline.tables.sheets import Cell, Sheet, as_text
from pipeline.tables.table import Table, find_table

# The columns in mid-2021, for copies that have lost their header.
_HEADER: list[Cell] = [
    *("YearWeekISO", "FirstDose", "FirstDoseRefused", "SecondDose", "UnknownDose"),
    *("NumberDosesReceived", "Region", "Population", "ReportingCountry", "TargetGroup"),
    *("Vaccine", "Denominator"),
]
_LABELS = ["date", "vaccine", "Region", "ReportingCountry", "TargetGroup"]
LEFT_OUT = -1
ADULT_AGE = 18
_CHILDREN = "0-17"
_ADULT_BANDS = {"1_AGE<60": "18-59", "1_AGE60+": "60+"}


def with_header(sheets: list[Sheet]) -> tuple[set[str], list[Sheet]]:
    """The words that may be headers, and the sheets with a tracker's header restored."""
    restored = []
    for unread in sheets:
        head, sheet = unread.peek()
        first = head[0][1] if head else []
        if 11 <= len(first) <= 12 and WEEK.fullmatch(as_text(first[0])):
            tell(sheet.source, "it has no header, and is read as an ECDC tracker of mid-2021.")
            sheet = replace(sheet, rows=chain([(0, _HEADER)], sheet.rows))
        restored.append(sheet)
    rows, restored = peek(restored)
    return {header_key(text) for row in rows for text in row}, restored


def is_tracker(words: set[str]) -> bool:
    return "yearweekiso" in words


def national_rows(source: str, sheets: list[Sheet], doses: str, optional: str) -> Table:
    """The rows of whole countries, which its regions repeat. The column `doses` becomes "doses"."""
    aliases = {"YearWeekISO": "date", doses: "doses"}
    table = find_table(source, sheets, [*_LABELS, "doses"], [optional], aliases, published=True)
    table.blank_missing("doses")
    table.blank_missing(optional)
    region, country = (upper(table, column) for column in ("Region", "ReportingCountry"))
    if blank := [
        row for row, r, c in zip(table.rows, region, country, strict=True) if not (r and c)
    ]:
        rows = listing(map(str, blank), 5)
        warn(
            source, f"{amount(len(blank), 'row')} with a blank country or region left out: {rows}."
        )
    if odd := [code for code in sorted(set(country)) if not re.fullmatch("[A-Z]{2}|", code)]:
        warn(source, f"no country has the code {listing(map(show, odd), 5)}.")
    return table.select([bool(c) and r == c for r, c in zip(region, country, strict=True)])


def first_doses(table: Table) -> Table:
    """A row for each country, week, product and age. Adults without an age have a blank one.

    ECDC's `ALL` is everyone of 18 and over, and `1_Age<60` is 18 to 59. Children come beside them.
    """
    doses = table.numbers("doses", -COUNT.high, COUNT.high, default=0).tolist()
    countries = upper(table, "ReportingCountry")
    groups = [_ADULT_BANDS.get(group, group) for group in upper(table, "TargetGroup")]
    whole = np.array(groups) == "ALL"
    if (unknown := table.numbers("UnknownDose", -np.inf, default=0)[whole].sum()) >= 1:
        warn(table.source, f"{unknown:,.0f} doses that may be first or second are left out.")
    labels = _finest_bands(countries, groups, doses) | {(c, "ALL"): "" for c in countries}
    labels |= {(country, "AGE<18"): _CHILDREN for country in countries}
    weeks: dict[tuple[str, Cell], dict[tuple[str, str], float]] = {}
    rows: dict[tuple[str, Cell], int] = {}
    for row, (country, group) in enumerate(zip(countries, groups, strict=True)):
        if (country, group) in labels:
            week = weeks.setdefault(key := (country, table.cells["date"][row]), {})
            if (entry := (as_text(table.cells["vaccine"][row]), labels[country, group])) in week:
                table.complain(row, "it repeats the country, week, product and group of another.")
            week[entry], rows[key] = doses[row], table.rows[row]
    table.check()
    tell(table.source, "an ECDC tracker; FirstDose is read from national rows, by the finest ages.")
    found = [
        (*key, *entry, float(n))
        for key, week in weeks.items()
        for entry, n in (_adults(week) | _children(week)).items()
    ]
    if not found:
        raise InputError(f"{table.source} has no rows for all ages, or by age, in these countries.")
    columns = ("region", "date", "vaccine", "age", "doses")
    cells = dict(zip(columns, map(list, zip(*found, strict=True)), strict=False))
    return Table(table.source, [rows[each[:2]] for each in found], cells)


def _finest_bands(
    countries: list[str], groups: list[str], doses: list[float]
) -> dict[tuple[str, str], str]:
    """Each country's ages that hold no other of its ages: it may have both <18 and 15-17."""
    used = {(c, g) for c, g, count in zip(countries, groups, doses, strict=True) if count}
    bands = {(c, g): band for c, g in used if (band := parse_band(g))}
    return {
        (country, group): band_label((first, end))
        for (country, group), (first, end) in bands.items()
        if sum(c == country and first <= a and b <= end for (c, _), (a, b) in bands.items()) == 1
    }


def is_of_children(age: str) -> bool:
    return (band := parse_band(age)) is not None and band[1] <= ADULT_AGE


def _children(week: dict[tuple[str, str], float]) -> dict[tuple[str, str], float]:
    """One week's doses by product and age, with those of all children cut to what no band has."""
    own = {entry: count for entry, count in week.items() if is_of_children(entry[1])}
    whole = {entry: count for entry, count in own.items() if entry[1] == _CHILDREN}
    if len(whole) == len(own) or not sum(whole.values()):
        return own
    rest = max(2 * sum(whole.values()) - sum(own.values()), 0) / sum(whole.values())
    return own | {entry: count * rest for entry, count in whole.items()}


def _adults(week: dict[tuple[str, str], float]) -> dict[tuple[str, str], float]:
    """One week's doses by product and age, with those of all adults cut to what no age has.

    Some countries give products only for all ages together, and their ages under UNK.
    """
    week = {entry: count for entry, count in week.items() if not is_of_children(entry[1])}
    rest: dict[str, float] = {}
    for (product, age), count in week.items():
        rest[product] = rest.get(product, 0) + (-count if age else count)
    ageless = {product: count for product, count in rest.items() if count > 0}
    unnamed = {age: count for (product, age), count in week.items() if age and product == "UNK"}
    found = {entry: count if entry[1] else min(count, 0) for entry, count in week.items()}
    found |= {(product, ""): count for product, count in ageless.items()}
    if (named := min(-rest.get("UNK", 0), sum(ageless.values()))) > 0:
        for product, count in ageless.items():
            found[product, ""] = count * (1 - named / sum(ageless.values()))
            for age, own in unnamed.items():
                moved = named * count / sum(ageless.values()) * own / sum(unnamed.values())
                found[product, age] = found.get((product, age), 0) + moved
                found["UNK", age] = max(found["UNK", age] - moved, 0)
    return found


def upper(table: Table, column: str) -> list[str]:
    return [unicodedata.normalize("NFKC", as_text(cell)).upper() for cell in table.cells[column]]


def owners(
    table: Table,
    key: str,
    products: Mapping[str, list[str]],
    vaccines: Sequence[str],
    published: bool,
    unknown: Sequence[str] = (),
) -> np.ndarray:
    """Each row's vaccine, by the `products` that the scenario has under `key`.

    A `published` table may hold products that no vaccine claims, which are `LEFT_OUT`. The names
    for an `unknown` product get the position after the last vaccine.
    """
    claims = {name: index for index, name in enumerate(vaccines) if name not in products}
    texts = [as_text(cell) for cell in table.cells["vaccine"]]
    present = sorted(set(texts))
    for vaccine, names in products.items():
        if vaccine not in vaccines:
            table.problems.append(f"{key}: vaccine {not_one_of(vaccine, vaccines)}")
            continue
        for name in names:
            if claims.setdefault(name, vaccines.index(vaccine)) != vaccines.index(vaccine):
                table.problems.append(f"{key}: {show(name)} belongs to two vaccines.")
            elif present and Names(present).find(name) < 0:
                table.problems.append(f"{key}.{vaccine}: {not_one_of(name, present)}")
    claimed = Names(list(claims))
    claims |= {name: len(vaccines) for name in unknown if claimed.find(name) < 0}
    known, owner = Names(list(claims)), np.array([*claims.values(), LEFT_OUT])
    if not published:
        found = replace(table, problems=[]).choices("vaccine", list(claims))
        others = {texts[at]: at for at in np.flatnonzero(found < 0)[::-1].tolist()}
        for text, at in sorted(others.items(), key=lambda pair: pair[1]):
            listed = ", ".join(map(show, [*products.get(vaccines[0], []), text]))
            advice = f" If it is a product of one, set {key} = {{ {vaccines[0]} = [{listed}] }}."
            cause = not_one_of(text, [name for name in claims if name not in unknown])
            table.complain(at, f"vaccine {cause}{advice if text else ''}")
        return owner[found]
    positions = {text: known.find(text) for text in present}
    if present and max(map(claimed.find, present)) < 0:
        table.problems.append(
            f"{key} must say which of the file's products ({listing(present)}) make each "
            f"vaccine, as in {{ {vaccines[0]} = [{show(present[0])}] }}."
        )
    return owner[np.array([positions[text] for text in texts], dtype=int)]


def warn_of_unclaimed(source: str, key: str, products: Sequence[str], doses: np.ndarray) -> None:
    """`doses` are those of each row that is left out, within the scenario's days."""
    sums: dict[str, float] = {}
    for product, count in zip(products, doses.tolist(), strict=True):
        sums[product] = sums.get(product, 0) + count
    if lost := [
        f"{name or 'blank'} ({count:,.0f})" for name, count in sums.items() if count >= 0.5
    ]:
        warn(
            source, f"no vaccine in {key} claims these doses, which are left out: {listing(lost)}."
        )
