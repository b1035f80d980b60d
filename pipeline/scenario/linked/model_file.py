"""The SBML file of a scenario, and a table of its regions."""

import math
import re
from collections.abc import Mapping
from typing import Any

from pipeline.readers.population import REGION_NAMES
from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import MAX_ENTRIES
from pipeline.runtime.messages import fold
from pipeline.scenario.own_model.mathematics import read_mathematics
from pipeline.tables.sheets import Source, as_text, read_sheets
from pipeline.tables.table import read_table

MODEL_FILE = "disease.xml"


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
    heads = (sheet.peek()[0] for sheet in read_sheets(source, MAX_ENTRIES["region"] + 100))
    cells = {as_text(cell) for head in heads for _, row in head for cell in row}
    ids = [id for id in (*system.initial, *system.local_ids) if id in cells]
    if len({*map(fold, ids)}) < len(ids):
        raise InputError(f"{source} has ids that differ only in case; set those in the scenario.")
    table = read_table(source, ["region"], ["people_per_unit", *ids], aliases=REGION_NAMES)
    names = [as_text(cell) for cell in table.cells["region"]]
    sizes = table.numbers("people_per_unit", default=1).tolist()
    given = {id: table.numbers(id, -math.inf, default=math.nan).tolist() for id in ids}
    regions: dict[str, Any] = {}
    for row, name in enumerate(names):
        if name in regions:
            table.complain(row, f"it repeats the region {name}.")
        values = {id: own[row] for id, own in given.items() if not math.isnan(own[row])}
        regions[name] = {"people_per_unit": sizes[row], "set": values}
    table.check()
    return regions
