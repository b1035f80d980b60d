"""Which rows of a dated table are read: by the key `keep`, by series, by dose and by place."""

from collections.abc import Sequence

import numpy as np

from pipeline.readers.dated.layout import TableLayout
from pipeline.readers.dated.vocabulary import (
    counting_of,
    is_first_dose,
    mentions,
    role_of,
    subject_of,
)
from pipeline.readers.places import left_out, match_regions, regions_by_name, us_state
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, closest, fold, listing, not_one_of, show, suggestion
from pipeline.runtime.wording import amount
from pipeline.tables.notes import tell, warn
from pipeline.tables.numbers import is_numeric, readings
from pipeline.tables.sheets import as_cell, as_text
from pipeline.tables.table import Table

_PREFERRED_KINDS = ("new", "rolling", "running", "total")


def texts_of(table: Table, header: str) -> list[str]:
    cells = table.cells[header]
    texts = {cell: as_text(cell) for cell in set(cells)}
    return [texts[cell] for cell in cells]


def kept_rows(table: Table, layout: TableLayout) -> Table:
    """Those that the key `keep` asks for."""
    request = layout.request
    for name, given in request.keys.keep.items():
        if header := layout.find(name):
            texts, wanted = texts_of(table, header), _labels(given)
            present = {text: _plain(text) for text in dict.fromkeys(texts)}
            for absent in (label for label in wanted if _plain(label) not in present.values()):
                cause = not_one_of(absent, list(present))
                raise InputError(f"{table.source}: {request.section}.keep.{name}: {cause}")
            chosen = set(map(_plain, wanted))
            table = table.select([present[text] in chosen for text in texts])
            shown = listing(map(show, wanted))
            tell(table.source, f"only rows whose {show(header)} is {shown} are read.")
    return table


def kept_series(layout: TableLayout, header: str) -> str:
    """What a long table calls the count under `header`, if the key `keep` has chosen its rows."""
    if layout.roles[header] != "value" and role_of(layout.name_of(header))[0] != "value":
        return ""
    for name, given in layout.request.keys.keep.items():
        if (found := layout.find(name)) and layout.roles[found] in ("series", ""):
            label = _labels(given)[0]
            if layout.roles[found] or counting_of(label).kind not in ("new", "total"):
                return label
    return ""


def _labels(given: object) -> list[str]:
    return [as_text(as_cell(each)) for each in (given if isinstance(given, list) else [given])]


def _plain(label: str) -> str:
    """Programs write the code 06 as 6, and the number 1 as 1.0."""
    values = set(readings(label).values())
    return as_text(values.pop()) if len(values) == 1 and len(label) < 16 else fold(label)


def rows_of_series(table: Table, layout: TableLayout, name: str) -> tuple[Table, str]:
    """A long table's rows of one series, and what the table calls it."""
    header, request = layout.first_with("series"), layout.request
    texts = texts_of(table, header)
    distinct = [text for text in dict.fromkeys(texts) if text]
    labels = [text for text in distinct if fold(text) == fold(name)]
    if not labels:
        kinds = {t: counting_of(t).kind for t in distinct if subject_of(t) == subject_of(name)}
        best = next((kind for kind in _PREFERRED_KINDS if kind in kinds.values()), None)
        labels = [text for text in kinds if kinds[text] == best]
        if len(set(map(fold, labels))) != 1:
            alike = [text for text in distinct if mentions(text, subject_of(name))]
            alike.sort(key=lambda text: counting_of(text).kind != "new")
            other_way = ""
            if alike and len(request.names) == 1 and not request.among_others:
                other_way = f", or set {request.setting('keep', {header: alike[0]})}"
            raise InputError(
                f"{table.source}: series {not_one_of(name, distinct)} "
                f"Name the series in fit.series as the column {show(header)} does{other_way}."
            )
    return table.select([text in labels for text in texts]), labels[0]


def publishers_rows(table: Table, layout: TableLayout) -> Table:
    """ERVISS repeats a pathogen's counts by type, and a hub's oracle repeats them by output."""
    if layout.publisher == "ERVISS":
        names = ("pathogen", "pathogentype", "pathogensubtype")
        headers = [header for header in map(layout.find, names) if header]
        for depth, header in enumerate(headers[1:], 1):
            above = zip(*(table.cells[each] for each in headers[:depth]), strict=True)
            pairs = zip(texts_of(table, header), above, strict=True)
            whole = np.array([fold(text) == "total" or text in wider for text, wider in pairs])
            pathogens = np.array(texts_of(table, headers[0]))
            parts = ~whole & np.isin(pathogens, pathogens[whole])
            if parts.any() and header not in layout.declared:
                table = table.select(~parts)
                tell(table.source, f"rows for one {header} are part of others, and left out.")
    if layout.first_with("value") == layout.find("oracle_value") != "":
        if header := layout.find("output_type"):
            table = table.select([text not in ("pmf", "cdf") for text in texts_of(table, header)])
        outputs = {
            *map(layout.find, ("output_type", "output_type_id", "horizon", "reference_date"))
        }
        rows = zip(*(c for h, c in table.cells.items() if h not in outputs), strict=True)
        first: dict[object, int] = {}
        table = table.select([first.setdefault(row, at) == at for at, row in enumerate(rows)])
        if not len(table):
            raise InputError(f"{table.source} has only probabilities for this target, not counts.")
    return table


def first_dose_rows(table: Table, layout: TableLayout, header: str) -> Table:
    request, texts = layout.request, texts_of(table, header)
    if header in map(layout.find, request.keys.keep):
        return table
    is_first = {text: is_first_dose(_plain(text)) for text in dict.fromkeys(texts)}
    if None in is_first.values() or not any(is_first.values()):
        example = next((text for text in is_first if is_first[text]), texts[0])
        raise InputError(
            f"{table.source}: only first doses are read, but {show(header)} has "
            f"{listing(map(show, is_first), 8)}. Say which they are, as in "
            f"{request.setting('keep', {header: example})}; list several if a vaccine of one "
            "dose has its own mark."
        )
    if later := [show(text) for text in is_first if not is_first[text]]:
        rows = amount(sum(not is_first[text] for text in texts), "row")
        warn(
            table.source,
            f"only first doses are read, which leaves out {rows} whose {show(header)} is "
            f"{listing(later)}.",
        )
    return table.select([bool(is_first[text]) for text in texts])


def place_column(table: Table, layout: TableLayout, counts: Sequence[str]) -> str:
    """The column that names the most of the scenario's regions, or else the likeliest, or ""."""
    named = layout.all_with("region")
    if named and named[0] in layout.declared:
        return named[0]
    named = [header for header in named if set(table.cells[header]) != {""}]
    free = [h for h in table.cells if not layout.roles[h] and h not in counts]
    candidates = [*named, *(header for header in free if not is_numeric(table.cells[header]))]
    regions = layout.request.regions
    labels = {h: list(_renamed(texts_of(table, h), layout).values()) for h in candidates}
    hits = {h: len(set(map(Names(regions).find, labels[h])) - {-1}) for h in candidates}
    if max(hits.values(), default=0) < len(regions):
        hits |= {h: len(set(regions_by_name(labels[h], regions).values()) - {-1}) for h in named}
    best = max(candidates, key=hits.__getitem__, default="")
    return best if best in named or hits.get(best) else ""


def _renamed(texts: Sequence[str], layout: TableLayout) -> dict[str, str]:
    """Each distinct label, with the name that the key `places` or a hub's code gives it."""
    request = layout.request
    own = {
        _plain(n): region for region, given in request.keys.places.items() for n in _labels(given)
    }
    names = {text: own.get(_plain(text), text) for text in dict.fromkeys(texts)}
    regions = Names(request.regions)
    for text in (text for text, name in names.items() if regions.find(name) < 0):
        others = [text.rstrip("."), *(us_state(text) if layout.publisher == "the hubverse" else ())]
        names[text] = next((name for name in others if regions.find(name) >= 0), text)
    return names


def regional_rows(table: Table, layout: TableLayout, header: str) -> tuple[Table, np.ndarray]:
    """The rows of the scenario's regions, and the position of each row's region."""
    request, source = layout.request, table.source
    regions, is_supply = request.regions, request.section == "supply"
    for unknown in request.keys.places.keys() - set(regions):
        raise InputError(f"{request.section}.places: region {not_one_of(unknown, regions)}")
    if not header:
        needs_column = len(regions) > 1 or (request.keys.places and not request.among_others)
        if needs_column and not is_supply:
            spare = _may_hold_places(table, layout)
            hint = (
                f" If it has one, say so: {request.column_as(spare[0], 'region')}." if spare else ""
            )
            raise InputError(f'{source} needs a column "region": {listing(regions)}.{hint}')
        return table, np.zeros(len(table), dtype=int)
    texts = texts_of(table, header)
    names = _renamed(texts, layout)
    position = dict(zip(names, match_regions(source, list(names.values()), regions), strict=True))
    region = np.array([position[text] for text in texts], dtype=int)
    others = sorted(text for text in names if position[text] < 0 and text)
    missing = [name for index, name in enumerate(regions) if index not in position.values()]
    if is_supply and (missing or not others):  # Deliveries may go to stores rather than regions.
        return table, np.zeros(len(table), dtype=int)
    if missing and (others or request.of_reports or layout.publisher):
        table.check()
        raise InputError(_lacking(source, layout, header, missing, others or list(names)))
    if missing:
        warn(source, f"it has no rows for {listing(missing)}, so no doses were given there.")
    if "" in names and not (layout.publisher or is_supply):
        for index in (index for index, text in enumerate(texts) if not text):
            table.complain(index, f"{header} is blank; give it a name.")
    if others:
        say = tell if layout.publisher and not request.of_reports else warn
        advice = f" To count them, set {request.column_as(header, 'sum')}." if is_supply else ""
        say(source, left_out(others) + advice)
    keep = region >= 0
    if is_supply:
        keep |= np.array(texts) == ""
    return table.select(keep), (region * 0 if is_supply else region)[keep]


def _may_hold_places(table: Table, layout: TableLayout) -> list[str]:
    """Columns without a role, first those whose codes name the most regions."""
    regions, ranks = Names(layout.request.regions), {}
    for header in (h for h in table.cells if not layout.roles[h]):
        names = _renamed(texts_of(table, header), layout).values()
        hits = len(set(map(regions.find, names)) - {-1})
        if hits or not is_numeric(table.cells[header]):
            ranks[header] = -hits, len(names) if hits else 0
    return sorted(ranks, key=ranks.__getitem__)


def _lacking(
    source: str, layout: TableLayout, header: str, missing: list[str], others: list[str]
) -> str:
    request, has = layout.request, listing(map(show, others), 8)
    if request.of_reports:
        text = f"{source} has no rows for {listing(missing)}; it has {has} under {show(header)}."
    else:
        text = f"{source} has no doses for {listing(missing)}, but has {has} under {show(header)}."
    alike = ((region, name) for region in missing if (name := closest(region, others)))
    region, name = next(alike, (missing[0], others[0]))
    text += suggestion(region, others)
    text += f" If it has another name there, set {request.setting('places', {region: name})}."
    if len(request.regions) == 1:
        return f"{text} If those places make it up, set {request.column_as(header, 'sum')}."
    if request.of_reports or layout.publisher:
        return text
    return f"{text} Add a row of 0 doses if it has had none."
