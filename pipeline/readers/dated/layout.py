"""What each column of a dated table is."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from pipeline.readers.dated.request import TableRequest
from pipeline.readers.dated.vocabulary import (
    counting_of,
    is_named_week,
    role_of,
    subject_of,
)
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, show
from pipeline.tables.ages import is_age_label, is_unknown_age
from pipeline.tables.dates import is_date
from pipeline.tables.headers import header_key

TIME_ROLES = ("date", "week_start", "week_end", "first_day", "last_day", "day", "week", "month")
# A publisher is known by these headers. Its other columns are passed over without a warning.
_PUBLISHERS = (
    ("WHO", "Date_reported Country"),
    ("Our World in Data", "iso_code location date"),
    ("Our World in Data", "iso_code entity date"),
    ("Our World in Data", "date total_cases new_deaths"),
    ("Our World in Data", "location date people_vaccinated"),
    ("Our World in Data", "location date people_vaccinated_per_hundred"),
    ("Our World in Data", "location date total_vaccinations"),
    ("ERVISS", "survtype yearweek indicator"),
    ("ECDC", "dateRep countriesAndTerritories"),
    ("ECDC", "year_week indicator"),
    ("the hubverse", "location observation"),
    ("the hubverse", "location oracle_value"),
    ("the hubverse", "date location location_name value"),
)
DOSE_SUBJECTS = {
    "history": ("firstdoses", "doses"),
    "supply": ("delivered", "doses", "firstdoses"),
}
_PREFERRED_KINDS = ("new", "running", "total", "rolling")


@dataclass(frozen=True)
class CountColumns:
    """Where a count is. Several `headers` are the labels of the role `across`."""

    headers: list[str]
    across: str = ""
    labels: list[str] = field(default_factory=list)  # what they say of it, if not all their text
    totals: str = ""  # a column of its running totals, which fills its blanks
    in_rows: bool = False  # whether the series column picks its rows
    by_name: bool = True  # False if nothing in the table names the count


@dataclass
class TableLayout:
    """A row of headers, each with its role, or "" if it has none."""

    request: TableRequest
    headers: list[str]
    tags: dict[str, str] = field(default_factory=dict)  # the names that HXL tags stand for
    roles: dict[str, str] = field(default_factory=dict)
    declared: set[str] = field(default_factory=set)
    publisher: str = ""

    def __post_init__(self) -> None:
        present = set(map(header_key, self.headers))
        known = (
            name for name, marks in _PUBLISHERS if set(map(header_key, marks.split())) <= present
        )
        self.publisher = self.publisher or next(known, "")
        wanted = set(map(header_key, self.request.names))
        for header in self.headers:
            role = role_of(self.name_of(header))[0]
            self.roles.setdefault(header, "" if header_key(header) in wanted else role)
        for name, role in self.request.keys.columns.items():
            if header := self.find(name):
                self.roles[header] = role
                self.declared.add(header)
        if not self.request.risks:
            self.roles |= {header: "sum" for header, role in self.roles.items() if role == "risk"}

    def find(self, name: str) -> str:
        """The header that a key means by `name`, or ""."""
        if name in self.headers:
            return name
        return next((h for h in self.headers if header_key(h) == header_key(name)), "")

    def name_of(self, header: str) -> str:
        """The header if it is a known one, and otherwise what its HXL tag stands for."""
        return header if role_of(header)[0] else self.tags.get(header, header)

    @property
    def has_series(self) -> bool:
        """Whether a column picks each series' rows, unless the key `keep` has done so."""
        header, request = self.first_with("series"), self.request
        is_chosen = len(request.names) == 1 and header in map(self.find, request.keys.keep)
        return request.of_reports and bool(header) and not is_chosen

    def all_with(self, role: str) -> list[str]:
        """Those that the key `columns` gives the role, or else all that have it, the best first."""
        found = [header for header in self.headers if self.roles[header] == role]
        declared = [header for header in found if header in self.declared]
        return declared or sorted(found, key=lambda header: role_of(self.name_of(header))[1])

    def first_with(self, role: str) -> str:
        return next(iter(self.all_with(role)), "")

    def described(self, header: str) -> str:
        """All that the table says of a column's meaning."""
        return f"{header} {self.tags.get(header, '')}".strip()

    def columns_of(self, name: str) -> CountColumns | None:
        """By the key `columns`, its own name, a long table's rows, another name, or labels."""
        if declared := [h for h in self.headers if h in self.declared and self.roles[h] == name]:
            return CountColumns(declared, "sum" if declared[1:] else "")
        free = [header for header in self.headers if not self.roles[header]]
        own = [header for header in free if header_key(header) == header_key(name)]
        value = self.first_with("value")
        if self.request.of_reports:
            if not own and value and self.has_series:
                return CountColumns([value], in_rows=True)
            subjects: Sequence[str] = [subject_of(name)]
        else:
            subjects = DOSE_SUBJECTS[self.request.section]
        for subject in filter(None, subjects):
            alike = [h for h in free if subject in map(subject_of, (h, self.tags.get(h, "")))]
            if chosen := self._best(alike, [header for header in own if header in alike]):
                return chosen
        if own:
            return CountColumns(own[:1])
        if not self.request.of_reports and (bare := [h for h in free if _is_bare_total(h)]):
            return CountColumns(bare[:1])
        return self._by_suffix(free, subjects) or self._unnamed(free, value)

    def _by_suffix(self, free: list[str], subjects: Sequence[str]) -> CountColumns | None:
        """Columns such as `deaths_0_64` and `deaths_65plus`, or `deaths_f` and `deaths_m`."""
        suffixes = {}
        for header in free:
            for text in (header, self.tags.get(header, "")):
                cuts = ((text[: m.start()], text[m.end() :]) for m in re.finditer("[ _.]+", text))
                if rest := [after for before, after in cuts if subject_of(before) in subjects]:
                    suffixes[header] = rest[-1].strip("()")
        regions, vaccines = Names(self.request.regions), Names(self.request.vaccines)
        tests: dict[str, Callable[[str], object]] = {
            "age": lambda text: is_unknown_age(text) or (is_age_label(text) and not text.isdigit()),
            "region": lambda text: regions.find(text) >= 0,
            "vaccine": lambda text: vaccines.find(text) >= 0,
            "sum": lambda text: re.fullmatch("(?i)f|m|(?:fe)?males?|(?:wo)?men|unknown", text),
        }
        for role, fits in tests.items():
            own = {header: text for header, text in suffixes.items() if fits(text)}
            if len(own) > 1 and (role == "sum" or not self.first_with(role)):
                return CountColumns(list(own), role, list(own.values()))
        return None

    def _best(self, alike: list[str], own: list[str]) -> CountColumns | None:
        kinds = {header: counting_of(self.described(header)).kind for header in alike}
        usable = sorted(
            (header for header in alike if kinds[header] in _PREFERRED_KINDS),
            key=lambda header: _PREFERRED_KINDS.index(kinds[header]),
        )
        if not (own or usable):
            return None
        best = (own or usable)[0]
        if not own and (rivals := [h for h in usable[1:] if kinds[h] == kinds[best]]):
            advice = self.request.column_as(best, self._wanted_as(best))
            raise InputError(
                f"{show(best)} and {show(rivals[0])} may count the same thing. "
                f"Say which to read, as in {advice}."
            )
        totals = [h for h in usable if kinds[h] in ("running", "total") and kinds[best] == "new"]
        return CountColumns([best], totals=totals[0] if totals and self.publisher else "")

    def _wanted_as(self, header: str) -> str:
        names = self.request.names
        return next((name for name in names if subject_of(name) == subject_of(header)), names[0])

    def _unnamed(self, free: list[str], value: str) -> CountColumns | None:
        """A table of one count need not name it: it has `value`, or a column for each label."""
        request, in_rows = self.request, self.has_series
        if len(request.names) > 1 and not (in_rows or request.among_others):
            return None
        if value:
            return CountColumns([value], by_name=value in self.declared)
        regions, vaccines = Names(request.regions), Names(request.vaccines)
        ages = [h for h in free if is_age_label(h) or Names(request.ages).find(h) >= 0]
        spread = {
            "date": [h for h in free if is_date(h) or is_named_week(h)],
            "region": [h for h in free if regions.find(h) >= 0 or self._is_placed(h)],
            "vaccine": [h for h in free if vaccines.find(h) >= 0],
            "age": [*ages, *filter(is_unknown_age, free)] if ages[1:] else [],
        }
        # A row of numbers is no header of ages, so the dates must have a header or be the index.
        is_dated = any(map(self.first_with, TIME_ROLES)) or self.headers[0] == "column 1"
        for role, headers in spread.items() if is_dated else [("date", spread["date"])]:
            if headers[1:] or (headers and role != "date" and not self.first_with(role)):
                return CountColumns(headers, role, in_rows=in_rows, by_name=in_rows)
        return None

    def _is_placed(self, header: str) -> bool:
        given = self.request.keys.places.values()
        return any(header in (names if isinstance(names, list) else [names]) for names in given)


def _is_bare_total(header: str) -> bool:
    return not subject_of(header) and counting_of(header).kind == "running"
