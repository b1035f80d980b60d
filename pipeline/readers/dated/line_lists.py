"""A line list or register, with a row for each person, counted by date and label."""

import math
from collections import Counter
from dataclasses import replace

from pipeline.readers.dated.layout import TableLayout
from pipeline.readers.dated.selection import texts_of
from pipeline.tables.ages import is_age_label, read_bands
from pipeline.tables.dates import is_date
from pipeline.tables.notes import tell
from pipeline.tables.numbers import is_missing
from pipeline.tables.table import Table

PEOPLE = "the number of rows"  # the header of the counts
_LABELS = ("age", "vaccine", "risk", "as_of")


def lists_people(table: Table, layout: TableLayout, header: str) -> bool:
    """Whether the column that the key `columns` gives for a count holds each person's date."""
    if header not in layout.declared:
        return False
    filled = [text for text in texts_of(table, header) if text and not is_missing(text)][:50]
    return 2 * sum(map(is_date, filled)) > len(filled)


def counted(
    table: Table, layout: TableLayout, header: str, place: str
) -> tuple[Table, TableLayout]:
    """The rows with a date under `header`, as a table of counts under `PEOPLE`."""
    request = layout.request
    dated = [bool(text) and not is_missing(text) for text in texts_of(table, header)]
    if blank := dated.count(False):
        tell(table.source, f'{blank:,} of its {len(table):,} rows have no date under "{header}".')
    table = table.select(dated)
    # An outcome or a disease may tell what a date is the date of, so one must be chosen.
    choices = [h for h in table.cells if layout.roles[h] in ("series", "choice")]
    labels = [h for h in (place, *map(layout.first_with, _LABELS)) if h]
    columns = {h: texts_of(table, h) for h in (header, *labels, *choices)}
    if age := layout.first_with("age"):
        columns[age] = _age_groups(table, age, layout)
    rows = list(zip(*columns.values(), strict=True))
    people = Counter(rows)
    first_rows = dict(zip(reversed(rows), reversed(table.rows), strict=True))
    cells = {h: [row[at] for row in people] for at, h in enumerate(columns)}
    cells[PEOPLE] = [str(number) for number in people.values()]
    update = {"columns": {header: "date"}, "counts": "new", "gaps": request.keys.gaps or "zero"}
    own = TableLayout(
        replace(request, keys=request.keys.model_copy(update=update)),
        list(cells),
        roles={h: "choice" if h in choices else layout.roles.get(h, "") for h in cells},
        declared=layout.declared & set(cells),
    )
    return replace(table, rows=[first_rows[row] for row in people], cells={**cells}), own


def _age_groups(table: Table, header: str, layout: TableLayout) -> list[str]:
    """A number is one person's age in years, not the first age of a band."""
    ages, texts = layout.request.ages, texts_of(table, header)
    if len(ages) < 2:
        return [""] * len(texts)
    if not all(map(is_age_label, ages)):
        return texts
    bands = list(zip(ages, read_bands(ages), strict=True))

    def group(text: str, years: float) -> str:
        if math.isnan(years):
            return text
        return next((age for age, (first, end) in bands if first <= years < end), "unknown")

    return list(map(group, texts, table.peek_numbers(header).tolist()))
