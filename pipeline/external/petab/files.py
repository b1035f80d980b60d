"""A PEtab problem's files, read by us and then checked by the petab library.

The library would follow addresses, and hands some of a model's formulas to Python's `eval`.
So it gets tables that are already read, and an outline of the model without its mathematics.
"""

import csv
import io
import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import libsbml
import pandas as pd
import yaml

from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import closest
from pipeline.sbml.read.load import load_document, raise_some
from pipeline.sbml.read.scope import MAX_TYPED
from pipeline.sbml.read.source import read_source
from pipeline.tables.encoding import decode, read_bytes
from pipeline.tables.headers import header_key

MAX_YAML_BYTES = 1 << 20
MAX_TABLE_BYTES = 100 << 20
_ADDRESS = re.compile(r"\s*([A-Za-z][\w+.-]+:|[/\\]{2})")
_TABLES = ("parameter", "condition", "measurement", "observable")
_NUMBERS = ("time", "measurement", "lowerBound", "upperBound", "nominalValue", "estimate")
_NEVER_BLANK = {
    "parameter": ("parameterId", "parameterScale", "estimate"),
    "condition": ("conditionId",),
    "measurement": ("observableId", "simulationConditionId", "time", "measurement"),
    "observable": ("observableId", "observableFormula", "noiseFormula"),
}
_BLANK = ("", "nan", "NaN", "NA")

# A file's name in messages, and its text.
Text = tuple[str, str]


@dataclass(frozen=True)
class PetabFiles:
    """Holds every text, so that a worker needs no file."""

    label: str
    model: Text
    tables: tuple[tuple[Text, ...], ...]  # in the order of _TABLES


def read_files(path: str | Path) -> tuple[PetabFiles, tuple[Path, ...]]:
    """The problem's texts, and the paths that they came from."""
    path = Path(path)
    top, problem = _sections(path)
    models = _paths(path, "sbml_files", problem)
    if len(models) > 1:
        raise InputError(f"{path}: sbml_files lists {len(models)} models; a problem has one.")
    groups = [_paths(path, "parameter_file", top)]
    groups += [_paths(path, f"{kind}_files", problem) for kind in _TABLES[1:]]
    tables = tuple(
        tuple((str(each), decode(read_bytes(each, MAX_TABLE_BYTES), each)) for each in group)
        for group in groups
    )
    inputs = (path, *models, *(each for group in groups for each in group))
    return PetabFiles(str(path), read_source(models[0]), tables), inputs


def _sections(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    try:
        top = yaml.safe_load(decode(read_bytes(path, MAX_YAML_BYTES), path))
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    version = top.get("format_version") if isinstance(top, dict) else None
    if not isinstance(version, str | int | float):
        raise InputError(f"{path} is not a PEtab problem: it has no format_version.")
    if str(version).partition(".")[0] != "1":
        raise InputError(f"{path} has format_version {version}; PEtab version 1 is read.")
    problems = top.get("problems")
    if not (isinstance(problems, list) and len(problems) == 1 and isinstance(problems[0], dict)):
        raise InputError(f"{path}: problems must list exactly one problem.")
    for key in ("extensions", "mapping_files"):
        if top.get(key) or problems[0].get(key):
            raise InputError(f"{path}: {key} is not part of PEtab version 1, and is not read.")
    return top, problems[0]


def _paths(path: Path, key: str, section: dict[str, Any]) -> list[Path]:
    names = section.get(key)
    names = [names] if isinstance(names, str) else names
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError(f"{path}: {key} must name a file, or a list of files.")
    for name in filter(_ADDRESS.match, names):
        raise InputError(
            f"{path}: {key} names the address {name!r}, and no address is ever read. "
            "Download the file, and give its path."
        )
    return [path.parent / name.replace("\\", "/") for name in names]


def checked_problem(files: PetabFiles) -> Any:
    """A `petab.v1.Problem` that the library finds valid. Its model cannot be run."""
    from petab import v1 as petab
    from petab.v1.models.sbml_model import SbmlModel

    document, tables = _outline(*files.model), {}
    for kind, texts in zip(_TABLES, files.tables, strict=True):
        table = pd.concat([_table(*text, kind) for text in texts], ignore_index=True)
        with refusals(", ".join(name for name, _ in texts)):
            tables[f"{kind}_df"] = getattr(petab, f"get_{kind}_df")(table)
    model = SbmlModel(sbml_model=document.getModel(), sbml_document=document, model_id="model")
    model.is_valid = lambda: True  # Our own reader judges the whole model.
    problem = petab.Problem(model=model, **tables)
    with refusals(files.label) as complaints:
        if petab.lint_problem(problem):
            raise_some(files.label, complaints or ["it is not a valid PEtab problem."])
    return problem


def _table(label: str, text: str, kind: str) -> pd.DataFrame:
    """With PEtab's own spelling of its columns, which the library would otherwise ignore."""
    from petab.v1 import C

    standard = vars(C).get(f"{kind.upper()}_DF_COLS", [C.CONDITION_ID, C.CONDITION_NAME])
    spelling = {header_key(name): name for name in standard}
    separator = next((mark for mark in "\t,;" if mark in text[:10_000]), "\t")
    try:
        rows = [
            [cell.strip() for cell in row]
            for row in csv.reader(io.StringIO(text, None), delimiter=separator)
        ]
    except csv.Error as error:
        raise InputError(f"{label} is not a table: {error}.") from None
    if any(len(cell) > MAX_TYPED for row in rows for cell in row):
        raise InputError(f"{label} has a cell of more than {MAX_TYPED:,} characters.")
    key = f"{'observable' if kind == 'measurement' else kind}Id"
    first = next((n for n, row in enumerate(rows) if header_key(key) in map(header_key, row)), None)
    if first is None:
        raise InputError(f"{label} is not a table of {kind}s: it has no column {key}.")
    cells = pd.DataFrame(rows[first:], range(first + 1, len(rows) + 1), dtype=object)
    cells = cells.mask(cells.isin(_BLANK)).dropna(how="all").dropna(how="all", axis=1)
    names = [spelling.get(header_key(str(name)), name) for name in cells.iloc[0]]
    if pd.isna(names).any() or len(set(names)) < len(names):
        raise InputError(f"{label} has a column without a name, or two of the same name.")
    if kind == "measurement" and len(cells) == 1:
        raise InputError(f"{label} holds no measurements.")
    table = cells.iloc[1:].set_axis(names, axis=1)
    if kind != "condition":  # Its other columns are the model's names, which the library checks.
        _refuse_misspelt(label, names, standard)
    _refuse_blanks(label, table, kind)
    for name, column in table.items():
        numbers = pd.to_numeric(column, errors="coerce")
        words = column[column.notna() & numbers.isna()]
        if words.empty:
            table[name] = numbers
        elif name in _NUMBERS:
            _refuse_first(label, name, words, "a number")
        if kind == "condition" and name not in standard:
            wrong = words.loc[[not (w.isascii() and w.isidentifier()) for w in words]]
            _refuse_first(label, name, wrong, "a number or a parameter's id")
            _refuse_first(label, name, column[numbers.abs() == math.inf], "a finite number")
    return table


def _refuse_first(label: str, name: Any, cells: pd.Series, wanted: str) -> None:
    for row, text in cells.head(1).items():
        advice = ""
        if re.fullmatch(r"-?\d[\d,.\s']*", text):
            advice = " Write it with a decimal point, and no mark between thousands."
        raise InputError(f"{label}, row {row}: {name} is {text!r}, not {wanted}.{advice}")


def _refuse_misspelt(label: str, names: list[str], standard: list[str]) -> None:
    """PEtab allows other columns, so a misspelt one would be passed over and change the fit."""
    absent = [name for name in standard if name not in names and not name.endswith("Name")]
    for name in names:
        if name not in standard and (meant := closest(name, absent, 0.8)):
            raise InputError(
                f"{label}: column {name} is not PEtab's. Call it {meant} if that is meant, "
                "and otherwise something less alike."
            )


def _refuse_blanks(label: str, table: pd.DataFrame, kind: str) -> None:
    """The library would not say which row is at fault."""
    needed = dict.fromkeys(_NEVER_BLANK[kind], table.index)
    if kind == "parameter" and "estimate" in table:
        estimated = table.index[pd.to_numeric(table["estimate"], errors="coerce") == 1]
        needed |= {"lowerBound": estimated, "upperBound": estimated}
    for name, rows in needed.items():
        if name in table and (blank := table.loc[rows, name].isna()).any():
            raise InputError(f"{label}, row {blank.idxmax()}: {name} is blank, but is needed.")


def _outline(label: str, text: str) -> Any:
    """The model with its ids and values, but a number for every formula that petab reads."""
    document = load_document(label, text)
    model = document.getModel()
    model.getListOfFunctionDefinitions().clear()
    for holder in (*model.getListOfInitialAssignments(), *model.getListOfRules()):
        holder.setMath(libsbml.parseL3Formula("1"))
    return document


@contextmanager
def refusals(label: str) -> Iterator[list[str]]:
    """Turn the libraries' exceptions into InputError; gives the errors that they only log."""
    complaints: list[str] = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: complaints.append(record.getMessage())  # type: ignore[method-assign]
    handler.addFilter(lambda record: record.getMessage() != "Not OK")
    logger = logging.getLogger("petab")
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [handler], False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield complaints
    except InputError:
        raise
    except (AssertionError, ValueError, KeyError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(f"{label} is not valid PEtab: {' '.join(str(error).split())}") from error
    finally:
        logger.handlers, logger.propagate = before
