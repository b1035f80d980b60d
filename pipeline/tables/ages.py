"""The one grammar of age bands: 0-4, [0,5), 00_05, Y_LT5, under 5, 85plus, lower limits."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, fold, listing, show
from pipeline.tables.dates import is_date

# From the first age up to, but not including, the second.
Band = tuple[float, float]
OLDEST = 130

# Words around the numbers that say no more than "this is an age".
_FILLER = re.compile(
    r"(?<![a-z])(?:age ?groups?|aged?s?|years? old|years?|yrs?|yo|jahren?|ans|anni|años|jaar"
    r"|anos|år|lat|from|von|de|pop|population|y|a(?=\d)|(?<=\d)'?s)(?![a-z])"
)
_N = r"(\d{1,3})"
_MORE = "over|older|above|more|up|mehr|älter|plus|più|oltre|más|mais|ouder|więcej"
_FORMS = {
    "bare": rf"{_N}(?:\.0)?",
    "range": rf"{_N} ?(?:-+|~|to|t|bis|à|a|tot|through|\.\.| ) ?{_N}|x{_N}\.{_N}",
    "range below": rf"{_N} ?(?:-|to|bis) ?(?:<|under|less than|unter) ?{_N}|x\.{_N}\.{_N}\.",
    "below": rf"(?:<|lt|u|under|below|less than|younger than|unter|moins|menos|menores) ?{_N}",
    "up to": rf"(?:<=|=<|≤|le|up to|bis|fino a) ?{_N}|{_N} (?:and|or) (?:under|younger|below|less)",
    "from": rf"(?:>=|=>|≥|ge|ab|\+) ?{_N}|x{_N}\.|{_N} ?(?:\+|p|-|~|(?:-|to)? ?inf"
    rf"|(?:(?:-|and|or|&|und|et|ou|e|o|en|of|i) ?)?(?:{_MORE}))",
    "above": rf"(?:>|gt|over|above|older than|more than|über|plus|mayores) ?{_N}",
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _FORMS.items()}
# To take in age 0, R's and pandas's cut begin at (-1 or (-0.001.
_INTERVAL = re.compile(
    rf"(?:([\[(]) ?{_N}(?:\.0)?|\(-(?:1|1\.0|0\.001|inf)) ?[,;-] ?"
    rf"(?:{_N}(?:\.0)?|\+?(?:inf|∞|na)?) ?([\])\[])"
)
_MONTH = "jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|avr|abr|set|ott|out"
_MANGLED = re.compile(rf"\d\d?[-. ]+(?:{_MONTH})\w*\.?|(?:{_MONTH})\w*[-. ]+\d\d?|[345]\d{{4}}")
_UNKNOWN = re.compile(r"(age ?)?(unk|unknown|not (stated|known)|missing|unbekannt|n/?a)( age)?")


@lru_cache(maxsize=4096)
def _read(label: str) -> tuple[str, Band] | None:
    """A label's form, and the band that it means when no other label says otherwise."""
    text = " ".join(_FILLER.sub(" ", fold(label[:80]).replace("_", " ")).split()).strip(": ")
    text = text.removeprefix(".").removeprefix("'")
    if found := _INTERVAL.fullmatch(text):
        end = int(found[3]) + (found[4] == "]") if found[3] else math.inf
        return "interval", (int(found[2] or 0) + (found[1] == "("), end)
    for kind, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(text):
            first, *rest = (int(number) for number in found.groups() if number)
            last = rest[0] if rest else first
            return kind, {
                "bare": (first, first + 1),
                "range": (first, last + 1),
                "range below": (first, last),
                "below": (0, first),
                "up to": (0, first + 1),
                "from": (first, math.inf),
                "above": (first + 1 if first % 5 == 4 else first, math.inf),
            }[kind]
    return None


def parse_band(label: str) -> Band | None:
    """The band that one label names by itself; None if it is no age."""
    found = _read(label)
    return found[1] if found and found[1][0] < min(found[1][1], OLDEST) else None


def band_label(band: Band) -> str:
    first, end = band
    if end == math.inf:
        return f"{first:g}+"
    return f"{first:g}" if end == first + 1 else f"{first:g}-{end - 1:g}"


def describe_bands(bands: Sequence[Band]) -> str:
    labels = [band_label(band) for band in sorted(bands)]
    return ", ".join(labels if len(labels) < 10 else [*labels[:3], "…", *labels[-2:]])


def is_unknown_age(label: str) -> bool:
    return _UNKNOWN.fullmatch(fold(label).replace("_", " ")) is not None


def is_age_label(label: str) -> bool:
    """Eurostat's Y_OPEN is an age, but only the labels beside it tell which."""
    return parse_band(label) is not None or fold(label) == "y_open"


def read_bands(labels: Sequence[str], lower_limits: bool = False) -> list[Band]:
    """Each label's band, as the labels together mean it. They may overlap or leave gaps.

    Bare numbers are first ages, and the last is open. 0-5 before 5-10 leaves 5 out, and so
    does 00_05. "Over 65" begins where the band below it ends. `lower_limits` says that bare
    numbers are meant to be unevenly spaced, rather than to have lost a row.
    """
    refuse_dates(labels)
    for label in labels:
        if not is_age_label(label):
            raise InputError(f"{show(label)} is not an age band such as 0-19, 20 or 70+.")
    known = {label: found for label in labels if (found := _read(label))}
    kinds = {label: kind for label, (kind, _) in known.items()}
    bands = {label: band for label, (_, band) in known.items()}
    starts = sorted({first for first, _ in bands.values()})
    above = {label: int(re.findall(r"\d+", label)[0]) for label in bands if kinds[label] == "above"}
    ranges = sorted({bands[label] for label in bands if kinds[label] == "range"})
    touching = [end - 1 in starts for first, end in ranges if first < starts[-1]]
    if touching and all(touching) and all(end - 1 > first for first, end in ranges):
        bands |= {k: (first, end - 1) for k, (first, end) in bands.items() if kinds[k] == "range"}
    ends = {end for _, end in bands.values()}
    for label, age in above.items():
        if len(fitting := ends & {age, age + 1}) == 1:
            bands[label] = (fitting.pop(), math.inf)
    if "bare" in kinds.values() and set(kinds.values()) <= {"bare", "from"} and len(starts) > 1:
        following = dict(zip(starts, [*_ends(starts, lower_limits), math.inf], strict=True))
        if len(known) < len(set(labels)):  # Y_OPEN follows
            following[starts[-1]] = starts[-1] + 1
        bands |= {k: (a, following[a]) for k, (a, _) in bands.items() if kinds[k] == "bare"}
    elif len(starts) > 1 and starts[-1] - starts[-2] > 1:  # as in 75-79, 80-84, 85
        last = [k for k, (first, _) in bands.items() if kinds[k] == "bare" and first == starts[-1]]
        bands |= dict.fromkeys(last, (starts[-1], math.inf))
    top = max((end for _, end in bands.values() if end < math.inf), default=0)
    return [bands.get(label, (top, math.inf)) for label in labels]


def parse_bands(labels: Sequence[str], lower_limits: bool = False) -> list[Band]:
    """Bands that follow each other without gap or overlap, in the order of `labels`."""
    bands = read_bands(labels, lower_limits)
    for one, following in pairwise(sorted(bands)):
        pair = f"ages {band_label(one)} and {band_label(following)}"
        if one == following:
            raise InputError(f"ages {band_label(one)} are given twice, and so overlap.")
        if one[1] > following[0]:
            raise InputError(f"{pair} overlap.")
        if one[1] < following[0]:
            raise InputError(
                f"{pair} leave a gap: {band_label((one[1], following[0]))} is missing."
            )
    return bands


def match_ages(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    """Each label's position in `names`, by its text or else by the ages that it means; or -1."""
    known = Names(names)
    found = {label: known.find(label) for label in labels}
    ages = [label for label in found if is_age_label(label)]
    if any(found[label] < 0 for label in ages) and all(map(is_age_label, names)):
        groups = {band: index for index, band in enumerate(read_bands(names))}
        for label, band in zip(ages, read_bands(ages), strict=True):
            found[label] = found[label] if found[label] >= 0 else groups.get(band, -1)
    return [found[label] for label in labels]


def ages_making_up(label: str, names: Sequence[str]) -> list[int]:
    """The positions of the bands `names` that together are exactly `label`; else none."""
    wide = None if label.isdigit() else parse_band(label)
    if wide is None or not all(map(is_age_label, names)):
        return []
    bands = read_bands(names)
    inside = [at for at, (first, end) in enumerate(bands) if wide[0] <= first and end <= wide[1]]
    edges = [edge for band in sorted(bands[at] for at in inside) for edge in band]
    return inside if [wide[0], *edges[1::2]] == [*edges[::2], wide[1]] else []


def turned_into_dates(labels: Sequence[str]) -> list[str]:
    """Spreadsheets take 5-9 for the fifth of September, and 10-14 for October 2014."""
    distinct = list(dict.fromkeys(labels))
    others = [label for label in distinct if not is_age_label(label)]
    dates = [label for label in others if _MANGLED.fullmatch(fold(label)) or is_date(label)]
    return dates if len(others) < len(distinct) else []


def refuse_dates(labels: Sequence[str]) -> None:
    if dates := turned_into_dates(labels):
        raise InputError(
            f"a spreadsheet has turned ages into dates: {listing(map(show, dates), 6)}. "
            'Format those cells as text and type them again, or write ages as "5 to 9".'
        )


def _ends(starts: list[float], lower_limits: bool) -> list[float]:
    """Where each band but the last ends. A long step in an even series is a lost row."""
    steps = [later - first for first, later in pairwise(starts)]
    usual, count = Counter(steps).most_common(1)[0]
    if lower_limits or count < max(4, 0.75 * len(steps)):
        return starts[1:]
    lost = [step % usual == 0 for step in steps]
    return [a + (usual if gap else step) for a, step, gap in zip(starts, steps, lost, strict=False)]
