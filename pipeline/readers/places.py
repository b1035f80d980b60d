"""Matching a table's places to a scenario's regions: by name, or as countries by name or code."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np

from pipeline.runtime.messages import Names, fold, listing, show
from pipeline.tables.notes import tell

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
# In the order of their FIPS codes, from 01, by which forecast hubs name them.
_US_STATES = (
    "AL AK - AZ AR CA - CO CT DE DC FL GA - HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV "
    "NH NJ NM NY NC ND OH OK OR PA - RI SC SD TN TX UT VT VA - WA WV WI WY"
)


def regions_by_name(names: Sequence[str], regions: Sequence[str]) -> dict[str, int]:
    """Each distinct name's position in `regions`, or -1."""
    known = Names(regions)
    found = {name: known.find(name) for name in dict.fromkeys(names)}
    # A region that has been found is not looked for again, or it might be counted twice.
    left = sorted(set(range(len(regions))) - set(found.values()))
    if left and -1 in found.values():
        countries = Names([_country(regions[index]) for index in left])
        for name in [name for name, index in found.items() if index < 0]:
            if (code := _country(name)) and (hit := countries.find(code)) >= 0:
                found[name] = left[hit]
    return found


def match_regions(source: object, names: Sequence[str], regions: Sequence[str]) -> np.ndarray:
    """Each name's position in `regions`, or -1, with a note of those that are named otherwise."""
    known, found = Names(regions), regions_by_name(names, regions)
    pairs = [f"{name} is {regions[i]}" for name, i in found.items() if i >= 0 > known.find(name)]
    if pairs:
        tell(source, f"{listing(sorted(pairs), 6)}.")
    return np.array([found[name] for name in names], dtype=int)


def us_state(fips_code: str) -> list[str]:
    """The postal code and the name of the state with that FIPS code; nothing for other text."""
    number = int(fips_code) if re.fullmatch("[0-9][0-9]?", fips_code) else 0
    code = "PR" if number == 72 else "".join(_US_STATES.split()[number - 1 : number]).strip("-")
    if not code:
        return []
    import pycountry

    return [code, pycountry.subdivisions.get(code=f"US-{code}").name]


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
