"""A study's tables: uploaded, pasted or edited, each with what was understood of it."""

import asyncio
import csv
import io
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from nicegui import events, ui

import pipeline
from pipeline import LinkedFile
from pipeline.app.draft import Key
from pipeline.app.editor import Editor
from pipeline.app.folder import TOO_LARGE
from pipeline.app.widgets import (
    TABLE_FILES,
    box,
    button,
    card,
    errors_in,
    field,
    file_link,
    folded,
    notice,
    text,
    upload,
)

MODEL_FILES = ".xml,.sbml,.omex"
_MOST_CELLS, _SPARE_ROWS, _MOST_OPEN = 200_000, 3, 2


def csv_bytes(rows: Sequence[Sequence[str]], separator: str = ",") -> bytes:
    """An apostrophe, which the library reads past, keeps a name from being a formula in Excel."""
    page = io.StringIO()
    for row in rows:
        cells = [f"'{cell}" if cell[:1] in ("=", "@") else cell for cell in row]
        csv.writer(page, delimiter=separator).writerow(cells)
    return page.getvalue().encode()


def grid(columns: list[dict[str, Any]], rows: list[dict[str, Any]], on_edit: Any) -> ui.aggrid:
    options = {
        "columnDefs": columns,
        "rowData": rows,
        "defaultColDef": {"sortable": False, "suppressMovable": True, "cellDataType": False},
        "stopEditingWhenCellsLoseFocus": True,
        "rowHeight": 30,
        "headerHeight": 34,
    }
    element = ui.aggrid(options, auto_size_columns=False)
    element.style(f"height: {min(400, 56 + 30 * len(rows))}px")
    return element.on("cellValueChanged", on_edit, ["rowIndex", "colId", "newValue"])


def show_tables(editor: Editor, redraw: Callable[[], Any]) -> None:
    written = editor.draft.read()
    keys = {k.path: k for k in pipeline.scenario_keys("sbml" in written.document) if k.takes_file}
    for at, linked in enumerate(written.files):
        label = keys[linked.key].label if linked.key in keys else " / ".join(linked.key)
        with card(label, linked.path.name):
            if linked.key == ("regions",) and "sbml" not in written.document:
                text(_region_columns(written.document), "quiet")
            elif linked.key in keys and keys[linked.key].help:
                text(keys[linked.key].help, "quiet")
            _table(editor, linked, redraw, at < _MOST_OPEN)
    free = {
        ".".join(path): key
        for path, key in keys.items()
        if path not in [each.key for each in written.files]
    }
    with card("Add a table", f"CSV or Excel, as you usually save it. {TOO_LARGE}"):
        labels = {name: key.label for name, key in free.items()}
        kind = field(ui.select(labels, label="What it holds", value=next(iter(free), None)))
        text("", "quiet").bind_text_from(kind, "value", lambda name: name and free[name].help)
        with box("line"):
            bring_table(editor, lambda: free[kind.value].path, redraw)


def _region_columns(document: Mapping[str, Any]) -> str:
    variants = document.get("variants")
    ill = [f"infectious_{name}" for name in variants] if isinstance(variants, dict) else []
    columns = ["region", *(["age"] if "ages" in document else []), "susceptible", *ill[:1]]
    return (
        f"Columns: {', '.join(columns)}, and if you have it, recovered. The susceptible are the "
        "population less those who are ill or immune on the first day."
    )


def bring_table(
    editor: Editor, key: Callable[[], Key], redraw: Callable[[], Any], old: Path | None = None
) -> None:
    """The two ways to give a whole table: as a file, or pasted from a spreadsheet."""

    async def take(name: str, content: bytes) -> None:
        editor.draft.attach(key(), name, content, old)
        await editor.check()
        redraw()

    async def paste() -> None:
        with ui.context.client.content, ui.dialog() as dialog, ui.card().style("width: 600px"):
            text("Paste a table", tag="h2")
            area = field(ui.textarea("Copy the cells from your spreadsheet, with their header"))
            area.props("autofocus rows=10").classes("source full-width")
            with box("line"):
                button("Use this table", lambda: dialog.submit(area.value), main=True)
                button("Go back", dialog.close)
        pasted = await dialog
        dialog.delete()
        if pasted:
            await take(f"{old.stem if old else key()[-1]}.tsv", pasted.encode())

    is_model = old is not None and key() == ("sbml", "file")
    if not is_model:
        button("Paste", paste).props("icon=content_paste")
    upload("Upload", MODEL_FILES if is_model else TABLE_FILES, take, editor.visit.folder)


def understood(editor: Editor, name: Callable[[], str]) -> None:
    place = box("stack tight")

    def show() -> None:
        place.clear()
        notes = [n for file, own in editor.verdict.tables.items() if name() in file for n in own]
        doubts = [n for n in notes if any(n in warning for warning in editor.verdict.warnings)]
        with place:
            for words in doubts:
                notice(words, "caution")
            if facts := [note for note in notes if note not in doubts]:
                notice("\n".join(["What was understood:", *facts]), "good")

    editor.on_verdict.append(show)


def _table(editor: Editor, linked: LinkedFile, redraw: Callable[[], Any], is_open: bool) -> None:
    folder, cells = editor.visit.folder, _Cells(editor, linked)
    understood(editor, lambda: cells.path.name)
    editor.place(linked.key)
    if linked.key != ("sbml", "file"):
        with folded("See and edit the cells") as fold:
            place = box("stack")

        async def fill() -> None:
            if not place.default_slot.children:
                with errors_in(place, folder), place:
                    await cells.show()

        fold.on_value_change(fill)
        fold.value = is_open
    with box("line"):
        if folder.holds(linked.path) and linked.path.is_file():
            file_link("Download", folder, folder.path(linked.path))
        bring_table(editor, lambda: linked.key, redraw, linked.path)


class _Cells:
    """An editable grid. Rows keep the numbers that a spreadsheet, and so a message, gives them."""

    def __init__(self, editor: Editor, linked: LinkedFile) -> None:
        self._editor, self._linked, self.path = editor, linked, linked.path

    async def show(self) -> None:
        sheets = await asyncio.to_thread(self._editor.draft.cells, self._linked)
        rows = sheets[0].rows if sheets else []
        width = max(map(len, rows), default=0) + 1
        if len(sheets) != 1 or width * len(rows) > _MOST_CELLS:
            text("It has several sheets or too many cells to edit here. Download it instead.")
            return
        self._rows = [row + [""] * (width - len(row)) for row in [*rows, *[[]] * _SPARE_ROWS]]
        self._separator = sheets[0].separator
        numbers = {"field": "row", "headerName": "Row", "width": 70, "pinned": "left"}
        own = {"editable": True, "flex": 1, "minWidth": 125}
        columns = [{"field": f"c{at}", "headerName": str(at + 1), **own} for at in range(width)]
        data = [
            {"row": number, **{f"c{at}": cell for at, cell in enumerate(row)}}
            for number, row in enumerate(self._rows, start=1)
        ]
        grid([numbers, *columns], data, self._edited).classes("cells")
        text("Choose a cell, type, and press Enter. The earlier file is kept.", "quiet")

    async def _edited(self, event: events.GenericEventArguments) -> None:
        row, column = event.args["rowIndex"], int(event.args["colId"][1:])
        self._rows[row][column] = str(event.args.get("newValue") or "")
        draft, key = self._editor.draft, self._linked.key
        filled = [row for row in self._rows if any(row)]
        width = max((at + 1 for row in filled for at, cell in enumerate(row) if cell), default=0)
        last = max((at + 1 for at, row in enumerate(self._rows) if any(row)), default=0)
        content = csv_bytes([row[:width] for row in self._rows[:last]], self._separator)
        self.path = draft.attach(key, f"{self._linked.path.stem}.csv", content, self.path)
        await self._editor.check()
