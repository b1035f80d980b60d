"""From a CSV, TSV or xlsx file, or a DataFrame, to numbered rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, islice
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import Names, not_one_of
from pipeline.tables.encoding import decode, read_bytes
from pipeline.tables.frames import InMemory

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 100_000
MAX_COLUMNS = 2_000
MAX_BYTES = 20 * 10**6
MAX_UNPACKED_BYTES = 50 * 10**6
MAX_TITLE_ROWS = 50
_SPREADSHEET_ROWS = 1_048_576
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
# XlsxWriter, and so pandas, stores 0 for a formula and asks for all to be calculated on opening.
_FORMULA = re.compile(rb'<c r="(\w+)"[^>]*><f[^<]*(?:</f>)?<v>([^<]*)</v>')
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# The header of R's write.table, which separates cells by spaces.
_QUOTED_WORDS = re.compile(r'"[^"]*"(?: "[^"]*")+')

# A workbook's numbers stay numbers, so that no separator in them is ever in doubt.
Cell = str | float
Row = tuple[int, list[Cell]]
Source: TypeAlias = "str | Path | InMemory | pd.DataFrame"


@dataclass(frozen=True)
class Sheet:
    """Rows that are not blank, each with its number in the file, without trailing blanks."""

    source: str
    rows: Iterator[Row]
    separator: str = ""

    def peek(self) -> tuple[list[Row], "Sheet"]:
        """The rows that may hold a header, and the sheet with them still unread."""
        head = list(islice(self.rows, MAX_TITLE_ROWS))
        return head, Sheet(self.source, chain(head, self.rows), self.separator)


def split_sheet(path: str | Path) -> tuple[Path, str]:
    """`book.xlsx#Name` is the sheet Name of book.xlsx."""
    found = re.fullmatch(r"(.+\.xls[xm])#(.+)", str(path), re.IGNORECASE)
    return (Path(found[1]), found[2]) if found else (Path(path), "")


def named(source: Source, name: str = "The table") -> str | Path | InMemory:
    """A source that prints as its name."""
    return source if isinstance(source, str | Path | InMemory) else InMemory(name, source)


def read_sheets(source: Source, max_rows: int = MAX_ROWS) -> list[Sheet]:
    """A text file's or DataFrame's one sheet, or a workbook's visible sheets."""
    if isinstance(path := named(source), InMemory):
        texts = ([defused(value) for value in row] for row in path.rows())
        # A frame's first row of values is row 1.
        found = ((n - 1, cells) for n, cells in _numbered(texts, path.name, max_rows))
        return [Sheet(path.name, found, ",")]
    file, sheet_name = split_sheet(path)
    content = read_bytes(file, max(MAX_BYTES, 100 * max_rows))
    if content.startswith(b"PK\x03\x04"):
        return _workbook_sheets(content, str(file), sheet_name, max_rows)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{file} is an old or password-protected workbook; save it as xlsx or CSV."
        )
    text = decode(content, file)
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    rows = _numbered(_split(text, separator, file), str(file), max_rows)
    return [Sheet(str(file), islice(rows, 1 if declared else 0, None), separator)]


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\u200b\ufeff")
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def as_text(cell: Cell) -> str:
    """A cell as a name, without the apostrophe that kept it from being a formula."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell[1:] if cell[:1] == "'" and looks_like_formula(cell) else cell


def defused(value: object) -> object:
    """Text that a spreadsheet would run, behind an apostrophe."""
    return f"'{value}" if isinstance(value, str) and looks_like_formula(value) else value


def looks_like_formula(text: str) -> bool:
    return re.match(r"[\s']*[=+\-@＝＋－＠]|'*[\t\r]", text) is not None


def is_footnote(cells: Sequence[Cell]) -> bool:
    filled = [str(cell) for cell in cells if cell != ""]
    pattern = r"[#*]|(data )?(sources?|notes?|quelle)\s*:"
    return len(filled) == 1 and re.match(pattern, filled[0], re.IGNORECASE) is not None


def _separator(text: str) -> str:
    """The one that splits most lines alike. A comma loses ties, as it may be a decimal mark."""
    lines = list(islice(filter(str.strip, text[:200_000].splitlines()), 200))

    if lines and _QUOTED_WORDS.fullmatch(lines[0][:20_000].strip()):
        return " "

    def agreement(separator: str) -> int:
        rows = (next(csv.reader([line[:100_000]], delimiter=separator)) for line in lines)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(widths.values(), default=0)

    scores = {separator: agreement(separator) for separator in "\t;|,"}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _split(text: str, separator: str, source: Path) -> Iterator[list[str]]:
    # The sentinel is swallowed by a cell whose quotation mark is never closed.
    lines = io.StringIO(text + "\n\0", newline="")
    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
        ):
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"]:
                    raise InputError(f"{source}, row {number}: a quotation mark is never closed.")
                return
            yield cells
    except csv.Error as error:
        message = f"{source}, row {number + 1}: {error}. Is a quotation mark left open?"
        raise InputError(message) from error


def _numbered(rows: Iterable[Sequence[object]], source: str, max_rows: int) -> Iterator[Row]:
    filled = 0
    for number, values in enumerate(rows, 1):
        if len(values) > MAX_COLUMNS:
            if any(values[MAX_COLUMNS:]):
                raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
            values = values[:MAX_COLUMNS]
        cells = [as_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        filled += bool(cells)
        if filled > max_rows + MAX_TITLE_ROWS or number > max_rows + _SPREADSHEET_ROWS:
            raise InputError(f"{source} has more than the limit of {max_rows:,} rows.")
        if cells:
            yield number, cells


def _workbook_sheets(content: bytes, source: str, wanted: str, max_rows: int) -> list[Sheet]:
    import openpyxl

    try:
        _inspect_archive(content, source, max_rows)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = [page for page in book.worksheets if wanted or page.sheet_state == "visible"]
            if wanted:
                titles = [page.title for page in pages]
                if (index := Names(titles).find(wanted)) < 0:
                    raise InputError(f"{source}: sheet {not_one_of(wanted, titles)}")
                pages = [pages[index]]
            sheets = []
            for page in pages:
                page.reset_dimensions()  # the declared size is often wrong
                name = f"{source}#{page.title}" if len(book.worksheets) > 1 else source
                # Another sheet of the book may well be longer than the table that is wanted.
                limit = max(max_rows, MAX_ROWS) if len(pages) > 1 else max_rows
                rows = list(_numbered(page.iter_rows(values_only=True), name, limit))
                sheets += [Sheet(name, iter(rows))] if rows else []
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML readers raise
        raise InputError(f"{source} is not a readable xlsx workbook ({error}).") from error


def _inspect_archive(content: bytes, source: str, max_rows: int) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise InputError(f"{source} unpacks to more than the limit of {limit} MB.")
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        for name in archive.namelist():
            xml = archive.read(name) if name.startswith("xl/worksheets/") else b""
            # Counting is far quicker than having openpyxl find out.
            if xml.count(b"</c></row>") > (limit := max(max_rows, MAX_ROWS)) + MAX_TITLE_ROWS:
                raise InputError(f"{source} has more than the limit of {limit:,} rows.")
            found = _UNCALCULATED.search(xml)
            if not found and _CALCULATE_ON_OPENING.search(book):
                formulas = list(_FORMULA.finditer(xml))
                if formulas and all(formula[2] in (b"0", b"") for formula in formulas):
                    found = formulas[0]
            if found:
                raise InputError(
                    f"{source}: cell {found[1].decode()} has a formula that was never calculated. "
                    "Open the workbook in a spreadsheet program and save it."
                )
