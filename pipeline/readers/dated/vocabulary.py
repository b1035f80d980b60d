"""What the names of columns and series say about them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from pipeline.readers.population import AGE_NAMES, RISK_NAMES
from pipeline.runtime.messages import fold

_FRENCH_AGES = ("cl age 90", "clage vacsi", "classe age")
# Where two columns have one role, the name that comes first here wins.
_ROLE_NAMES = {
    "date": "date|dates|datum|fecha|data|jour|target end date|truth date|date rep|reference date"
    "|event date|date of death|death date|onset date|date of onset|vaccination date"
    "|date of vaccination|impfdatum|delivery date|date reported|report date|reporting date"
    "|meldedatum|time value",
    "week_start": "week start|week start date|week starting|week beginning|week begin"
    "|week commencing|start of week|week of|iso week start|iso week start date|iso sdate"
    "|mmwr week start date|first day of week|wochenbeginn",
    "week_end": "week end|week end date|week ending|week ending date|week ended|end of week"
    "|iso edate|last day of week|end week",
    "first_day": "first day|first date|start date|date start|period start|from date|date from"
    "|from|start|begin",
    "last_day": "last day|last date|end date|date end|period end|to date|date to|to|end|until",
    "day": "day",
    "week": "year week|year week iso|iso year week|iso week|mmwr week|mmwr year week|epi week"
    "|epi year week|epidemiological week|week|weeks|week number|week no|week num|wk|calendar week"
    "|kw|kalenderwoche|meldewoche|woche|semaine|semana|semana epidemiologica|settimana",
    "year": "iso year|mmwr year|epi year|year|yr|jahr|meldejahr|annee|ano|anno|season",
    "month": "year month|month",
    "period": "period",
    "as_of": "as of|as of date|data as of|issue|version|vintage|snapshot|snapshot date"
    "|publication date|extract date|datenstand",
    "age": "|".join(
        ["age", *AGE_NAMES, "age range|age category|age cat|altersgruppe|edad", *_FRENCH_AGES]
    ),
    "risk": "|".join(["risk", *RISK_NAMES]),
    "vaccine": "vaccine|product|vaccine name|vaccine type|vaccine product|manufacturer|brand"
    "|impfstoff|vaccin|vacuna",
    "dose": "dose number|dose no|dose num|dose nr|dose type|dose order|dose sequence|dose"
    "|impfserie|dosis|rang vaccinal",
    "series": "series|indicator|indicator name|target|signal|variable|measure|metric"
    "|target variable|outcome|type|category",
    "value": "value|observation|oracle value|obs value|weekly count|daily count|count|counts"
    "|metric value|number|n|anzahl",
    "sum": "sex|gender|sexe|sexo|sesso|geschlecht|ethnicity|race|race ethnicity"
    "|vaccination status|site|clinic|facility|hospital name|provider|batch|lot",
    # Rows that differ in these count different things, so one value must be chosen.
    "choice": "pathogen|disease|virus|condition|scenario|model|model id",
}
# From the widest kind of place to the narrowest. Names of unknown width come second.
_PLACE_NAMES = (
    "continent|who region",
    "country|countries and territories|nation|iso|iso 3|iso 2|pays|pais|adm 0|admin 0",
    "region|location|entity|geo|area|place|geography|jurisdiction|territory|geo value"
    "|reporting area|region subregion country or area|regione|gebiet"
    "|organisation unit|org unit",
    "state|province|province state|governorate|canton|prefecture|oblast|bundesland|department"
    "|departement|dep|departamento|provincia|estado|adm 1|admin 1|health board|prov|nuts"
    "|subregion",
    "county|district|landkreis|kreis|lga|zone|health zone|local authority|ltla|utla|adm 2|admin 2",
    "municipality|city|town|commune|municipio|gemeinde|borough|ward|village|locality|adm 3|admin 3",
)
_SAME_SERIES = {
    "deaths": "death|dead|died|killed|fatalities|deceased",
    "cases": "case|confirmed|confirmedcases|infections|infected|detections",
    "beds": "hospital|hospitalised|hospitalized|occupancy|hosppatients|hospitaloccupancy"
    "|hospitalinpatients",
    "icu": "icupatients|icubeds|icuoccupancy|icuinpatients",
    "admissions": "hospitalisations|hospitalizations|hospitaladmissions|hospadmissions|hosp",
    "firstdoses": "firstdose|dose1|doses1|1stdose|1stdoses|dosesfirst|peoplevaccinated"
    "|atleastonedose|atleast1dose|peoplevaccinatedfirstdose",
    "doses": "vaccinated|vaccinations|dosesgiven|dosesadministered",
    "delivered": "dosesdelivered|deliveries|dosesreceived|received|quantity",
}
_FILLER = re.compile(
    r"\b(?:new|daily|weekly|wk|inc|total|cumulative|cum|running|to date|number|num|of|count"
    r"|reported|rolling|sum|(?:last )?(?:7|14) (?:days?|d)|covid(?: 19)?|flu|rsv)\b"
)
_RUNNING = re.compile(r"[ck]umul|\bcum\b|^cum(?=case|death|dose)|running total|to date|so far|ytd")
_RATE = re.compile(
    r"\bper (?:\d|hundred|thousand|million|capita|cent)|percent|\bpct\b|positivity"
    r"|(?<!mode)rates?\b|proportion|\bprop\b|\b100 k\b|inzidenz|\b(?:taux|tx|tasa|tasso)\b"
)
_MEAN = re.compile(r"\b(?:avg|average|mean|smoothed|ma 7|7 d ?ma|moyenne|promedio|mittelwert)\b")
_WEEKLY = re.compile(r"\b(?:weekly|wk|(?:last|past) week|seven days?|rolling|moving)\b")
# Other numbers of days are definitions, as in "deaths within 28 days of a test".
_DAYS = "[dtj]|days?|tagen?|jours|dias|giorni|dagen|dni"
_WINDOW = re.compile(rf"(?<!within )\b(7|14) (?:{_DAYS})\b|(?:last|past|rolling) (\d{{1,3}}) d")
_FIRST_DOSE = re.compile(
    r"(?:(?:dose|doses|d|dosis) )?(?:0?1(?: 0| st)?|one|first|single|erste|primera|prima|premiere"
    r"|erstimpfung|partial|partially vaccinated|people vaccinated|at least (?:1|one))"
    r"(?: (?:doses?|dosis|shot))?"
)
_LATER_DOSE = re.compile(
    r"(?:(?:dose|doses|d|dosis) )?(?:0?[2-9](?: 0| nd| rd| th)?|two|three|second|third|fourth"
    r"|fifth|zweite|segunda|seconda|zweitimpfung|.*\b(?:boosters?|rappel|refuerzo)\b.*|additional|full"
    r"|(?:people )?fully vaccinated|completed?|total|all)(?: (?:doses?|dosis|shot))?"
)
_NUMBER = r"(?:(?:epi ?|sun )?(?:week|wk|w)|kw|ew|se?)? ?(\d\d?)"
_YEAR_FIRST = re.compile(rf"((?:19|20)\d\d) ?{_NUMBER}")
_YEAR_LAST = re.compile(rf"{_NUMBER} ((?:19|20)\d\d)")


@dataclass(frozen=True)
class ColumnCounting:
    """How a column counts: a `CountKind`, or else "rate", or "total" if it may be running."""

    kind: str = "new"
    window: int = 7  # the days of a rolling count


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name as lower-case words without accents: `newDeaths_7d` is "new deaths 7 d"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200].replace("%", " percent "))
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(plain)))


def _key(name: str) -> str:
    return words(name).replace(" ", "")


_ROLES = {
    _key(name): (role, rank)
    for role, names in _ROLE_NAMES.items()
    for rank, name in enumerate(names.split("|"))
}
_PLACES = {_key(n): width for width, names in enumerate(_PLACE_NAMES) for n in names.split("|")}
_SERIES = {other: name for name, others in _SAME_SERIES.items() for other in others.split("|")}
# Those that the key `columns` may give, beside the name of a count.
ROLES = (*(role for role in _ROLE_NAMES if role != "choice"), "region", "ignore")


def role_of(name: str) -> tuple[str, int]:
    """The role that a header names, or "", and its rank among the names for that role."""
    if place_depth(name) is not None:
        is_code = re.search("code|iso|id$", _key(name)) is not None
        return "region", 0 if _key(name) == "region" else 1 + is_code
    return _ROLES.get(_key(name), ("", 0))


def place_depth(name: str) -> int | None:
    """Higher for a narrower kind of place; None if the header names no place."""
    return _PLACES.get(
        re.sub("(?:name|p?code|id|en|fr|es)$", "", _key(name)), _PLACES.get(_key(name))
    )


def subject_of(name: str) -> str:
    """What is counted, however it is counted: `New_deaths` and `cum death` are both "deaths"."""
    stem = _FILLER.sub("", words(name)).replace(" ", "")
    return _SERIES.get(stem, stem)


def counting_of(name: str) -> ColumnCounting:
    text = words(name)
    days = _WINDOW.search(text)
    window = max(int(days[1] or days[2]), 1) if days else 14 if "biweekly" in text else 7
    if _RATE.search(text):
        return ColumnCounting("rate")
    if _RUNNING.search(text):
        return ColumnCounting("running")
    if _MEAN.search(text):
        return ColumnCounting("rolling-mean", window)
    if days or "biweekly" in text or _WEEKLY.search(text):
        return ColumnCounting("rolling", window)
    return ColumnCounting("total" if re.search(r"\btot(?:ale?)?\b|^people vacc", text) else "new")


def is_first_dose(label: str) -> bool | None:
    """None if the label does not say which dose it is."""
    text = " ".join(re.sub(r"\b(?:cumulative|new|daily)\b", "", words(label)).split())
    if _FIRST_DOSE.fullmatch(text):
        return True
    return False if _LATER_DOSE.fullmatch(text) else None


def numbers_a_dose(name: str) -> bool:
    """Whether a header is of some doses rather than all, as `second_doses` is."""
    return (
        re.search(r"first|second|third|booster|full|dose ?s? \d|\d (?:st|nd|rd)", words(name))
        is not None
    )


def week_of(text: str) -> tuple[int, int] | None:
    """The year, or 0 if the text has none, and the week's number."""
    text = words(text.removesuffix(".0"))
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2])
    if found := _YEAR_LAST.fullmatch(text):
        return int(found[2]), int(found[1])
    return (0, int(found[1])) if (found := re.fullmatch(_NUMBER, text)) else None


def is_named_week(text: str) -> bool:
    """Such as `2021-W01`, `W1 2021` or `Week 1`; a bare number may be anything."""
    return any(map(str.isalpha, text)) and week_of(text) is not None


def mentions(header: str, subject: str) -> bool:
    """Whether some words of a header name the subject, as in `newDeaths28DaysByDeathDate`."""
    parts = words(header).split()
    runs = ("".join(parts[at : at + size]) for size in (1, 2) for at in range(len(parts)))
    return any(_SERIES.get(run, run) == subject for run in runs)


def is_hxl_tag(text: str) -> bool:
    return re.fullmatch(r"#[A-Za-z]\w*(?: *\+ *[A-Za-z0-9]\w*)*", text) is not None


def name_of_tag(tag: str) -> str:
    """The header that a tag of the Humanitarian Exchange Language (HXL) stands for."""
    hashtag, *attributes = (part.strip() for part in fold(tag).removeprefix("#").split("+"))
    has = set(attributes)
    if hashtag == "date":
        if has & {"week", "epiweek"}:
            return "week start" if "start" in has else "week end" if "end" in has else "week"
        other = "date reported" if "reported" in has else "date"
        return next((name for name in ("start", "end", "year", "month") if name in has), other)
    if hashtag == "indicator" and not has & {"killed", "dead", "infected", "cases", "deaths"}:
        return "value" if has & {"num", "value"} else "indicator"
    if hashtag in ("affected", "reached", "indicator"):
        if has & {"killed", "dead", "deaths"}:  # The dead are often tagged as infected too.
            attributes = ["deaths", *sorted(has - {"killed", "dead", "deaths", "infected"})]
        elif has & {"infected", "cases"}:
            attributes = ["cases", *sorted(has - {"infected", "cases"})]
        return " ".join(a for a in attributes if a not in ("confirmed", "ind")) or hashtag
    if hashtag in ("group", "population") and has & {"age", "sex"}:
        return "age" if "age" in has else "sex"
    return "place" if hashtag == "loc" else f"{hashtag} code" if "code" in has else hashtag
