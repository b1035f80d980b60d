"""What an editor needs to know of a study's files, without loading the study."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.results.manifest import Manifest, path_named
from pipeline.runtime.keys import KeyPath
from pipeline.scenario.linked.keys import names_table
from pipeline.scenario.toml_file import MAX_BYTES, parse_toml
from pipeline.tables.encoding import decode, read_bytes
from pipeline.tables.sheets import as_text, read_sheets, split_sheet


@dataclass(frozen=True)
class LinkedFile:
    """A file that a scenario names. `key` has the parts of the dotted key at which it does."""

    key: tuple[str, ...]
    path: Path
    sheet: str = ""


@dataclass(frozen=True)
class ScenarioText:
    """A scenario as written: its `text`, its unchecked `document`, and the `files` it names."""

    text: str
    document: dict[str, Any]
    files: tuple[LinkedFile, ...]


@dataclass(frozen=True)
class TableCells:
    """One sheet as text. `rows[0]` is the file's first row, even if that is blank."""

    rows: list[list[str]]
    separator: str


@dataclass(frozen=True)
class SavedSummary:
    """The `kind` of a saved result, which is its class's name, and the files it was made from."""

    kind: str
    inputs: tuple[Path, ...]


def scenario_text(path: str | Path, text: str | None = None) -> ScenarioText:
    """Read a scenario's TOML, but none of the files that it names. Only bad TOML is an error.

    Args:
        path: The scenario's file, in any usual encoding.
        text: What to read as if it stood in that file.

    Example:
        files = pipeline.scenario_text(pipeline.init("campaign", "mine")).files
    """
    path = Path(path)
    if text is None:
        text = decode(read_bytes(path, MAX_BYTES), path)
    text = re.sub(r"\r\n?", "\n", text)
    document = parse_toml(text, path.name)
    files = (
        LinkedFile(key, *split_sheet(path.parent / name.replace("\\", "/")))
        for key, name in _texts(document, ())
        if names_table(key)
    )
    return ScenarioText(text, document, tuple(files))


def _texts(value: object, key: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(item, (*key, name))
        return
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, str):
            yield key, item


def table_cells(path: str | Path) -> list[TableCells]:
    """The cells of a text table, or of each visible sheet of a workbook, without interpreting them.

    Args:
        path: A file in any form that a scenario may name, such as "book.xlsx#Regions".

    Example:
        folder = pipeline.init("campaign", "mine").parent
        header = pipeline.table_cells(folder / "regions.csv")[0].rows[0]
    """
    tables = []
    for sheet in read_sheets(path):
        numbered = {
            number: [cell if isinstance(cell, str) else as_text(cell) for cell in cells]
            for number, cells in sheet.rows
        }
        rows = [numbered.get(number, []) for number in range(1, max(numbered, default=0) + 1)]
        tables.append(TableCells(rows, sheet.separator or ","))
    return tables


def saved_summary(folder: str | Path) -> SavedSummary:
    """What a result's manifest says, without opening the result or its inputs.

    Args:
        folder: The one that holds vaxalloc-manifest.json.

    Example:
        pipeline.simulate("campaign").save("baseline")
        pipeline.saved_summary("baseline").kind
    """
    manifest = Manifest.read(Path(folder))
    inputs = (path_named(name, Path(folder)) for name in manifest.inputs)
    return SavedSummary(manifest.kind, tuple(inputs))
