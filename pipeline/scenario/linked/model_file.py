"""The SBML file of a scenario, and a table of its regions."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.readers.population import REGION_NAMES
from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import MAX_ENTRIES
from pipeline.runtime.messages import listing, show
from pipeline.scenario.own_model.mathematics import read_mathematics
from pipeline.tables.headers import header_key, peek
from pipeline.tables.sheets import Source, read_sheets
from pipeline.tables.table import read_table
from pipeline.tables.totals import without_totals

MODEL_FILE = "disease.xml"
SIZE = "people_per_unit"


def with_model_beside(document: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """For writing: the document names its model as a file, whose text is given by that name."""
    if "sbml" not in document:
        return dict(document), {}
    table = {key: v for key, v in document["sbml"].items() if key not in ("text", "source")}
    # It is written as UTF-8, whatever the file that it came from declared.
    text = re.sub(r"\A(<\?xml[^>]*encoding=.)[\w.-]+", r"\1UTF-8", document["sbml"]["text"])
    return {**document, "sbml": {"file": MODEL_FILE, **table}}, {MODEL_FILE: text}


def read_model_regions(source: Source, document: Mapping[str, Any]) -> dict[str, Any]:
    """A row for each region, with its people_per_unit and a column for each id to set."""
    system = read_mathematics(document).original
    ids = _ids_in_header(source, [*system.initial, *system.local_ids])
    table = read_table(source, ["region"], [SIZE, *ids], aliases=REGION_NAMES)
    table = without_totals(table, ["region"], [SIZE])
    names = table.texts("region", unique=True)
    # A blank size is a lost number: taking it for 1 would make the region vanish.
    sizes = table.numbers(SIZE, default=None if table.has(SIZE) else 1).tolist()
    given = {id: table.numbers(id, -math.inf, default=math.nan).tolist() for id in ids}
    table.check()
    return {
        name: {SIZE: size, "set": {id: v[row] for id, v in given.items() if not math.isnan(v[row])}}
        for row, (name, size) in enumerate(zip(names, sizes, strict=True))
    }


def _ids_in_header(source: Source, ids: Sequence[str]) -> list[str]:
    """Those that a header names: exactly, or else but for case and spacing."""
    rows, _ = peek(read_sheets(source, MAX_ENTRIES["region"] + 100))
    called_region = {header_key(name) for name in ("region", *REGION_NAMES)}
    header = next((row for row in rows if called_region & set(map(header_key, row))), None)
    cells = header or [cell for row in rows for cell in row]
    found = []
    for cell in dict.fromkeys(cells):
        alike = [cell] if cell in ids else [id for id in ids if header_key(id) == header_key(cell)]
        if len(alike) > 1:
            raise InputError(f"{source}: the column {show(cell)} may be any of {listing(alike)}.")
        found += alike if header_key(cell) not in called_region else []
    if len({*map(header_key, found)}) < len(found):
        raise InputError(f"{source} has ids that differ only in case; set those in the scenario.")
    return found
