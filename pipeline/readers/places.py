"""Matching a table's places to a scenario's regions: by name, or as countries by name or code."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, fold, listing, show
from pipeline.tables.notes import tell
from pipeline.tables.table import Table

# What JHU, OWID, ECDC, Eurostat, the UN and WHO write where ISO 3166 has something else.
_OTHER_NAMES = {
    "BN": "Brunei",
    "BQ": "Bonaire Sint Eustatius and Saba",
    "CD": "Congo (Kinshasa)|Democratic Republic of Congo|Democratic Republic of the Congo|DR Congo",
    "CG": "Congo (Brazzaville)",
    "CI": "Ivory Coast",
    "CV": "Cape Verde",
    "FM": "Micronesia|Micronesia (country)",
    "FO": "Faeroe Islands",
    "GB": "UK",
    "GR": "EL",
    "HK": "China, Hong Kong SAR",
    "KR": "Korea, South|Republic of Korea",
    "KP": "Korea, North",
    "MD": "Republic of Moldova",
    "MK": "Macedonia",
    "MM": "Burma",
    "NL": "Netherlands (Kingdom of the)|The Netherlands",
    "PS": "Palestine|West Bank and Gaza|occupied Palestinian territory|State of Palestine",
    "RU": "Russia",
    "SZ": "Swaziland",
    "TL": "Timor|East Timor",
    "TR": "Turkey",
    "VA": "Holy See|Vatican",
    "XK": "Kosovo|XK|XKX|OWID_KOS",
}


def match_regions(
    source: object, names: Sequence[str], regions: Sequence[str], codes: Sequence[str] | None = None
) -> np.ndarray:
    """Each name's position in `regions`, or -1. `codes` are other names of the same rows."""
    known = Names(regions)
    rows = list(zip(names, names if codes is None else codes, strict=True))
    found = {(name, code): known.find(name) for name, code in rows}
    for attempt in (str, _country):
        # A region that has been found is not looked for again, or it might be counted twice.
        left = sorted(set(range(len(regions))) - set(found.values()))
        if not (left and -1 in found.values()):
            break
        keys = Names([attempt(regions[index]) for index in left])
        for row in [row for row, index in found.items() if index < 0]:
            hits = [keys.find(key) for key in map(attempt, reversed(row)) if key]
            found[row] = next((left[hit] for hit in hits if hit >= 0), -1)
    pairs = {
        f"{row[0] or row[1]} is {regions[i]}"
        for row, i in found.items()
        if i >= 0 > known.find(row[0])
    }
    if pairs:
        tell(source, f"{listing(sorted(pairs), 6)}.")
    return np.array([found[row] for row in rows], dtype=int)


def sole_region(table: Table, regions: Sequence[str]) -> np.ndarray:
    """Each row's region, in a table that has no column for it."""
    if len(regions) > 1:
        raise InputError(f'{table.source} needs a column "region": {listing(regions)}.')
    return np.zeros(len(table), dtype=int)


def left_out(places: Sequence[str]) -> str:
    return f"not in the scenario, and left out: {listing(map(show, places), 6)}."


def country_name(code: str) -> str:
    """Such as "Malta (MT)"; the code alone if it is no country's."""
    import pycountry

    country = pycountry.countries.get(alpha_2=_country(code) or code)
    return f"{country.name} ({code})" if country else code


def _country(name: str) -> str:
    """The two-letter code, or nothing."""
    return _countries().get(_key(name), "")


def _key(name: str) -> str:
    letters = unicodedata.normalize("NFKD", fold(name).replace("&", "and"))
    return re.sub("[^a-z]", "", letters) if not re.search(r"\d", letters) or "[" in letters else ""


@cache
def _countries() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    codes = {
        _key(name): country.alpha_2
        for country in pycountry.countries
        for field in fields
        if (name := getattr(country, field, None))
    }
    return codes | {_key(n): code for code, names in _OTHER_NAMES.items() for n in names.split("|")}
