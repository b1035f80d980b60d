"""The groups and the matrix of a coverage question, read and checked."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.papers.coverage.choices import Entries
from pipeline.papers.coverage.next_generation import reproduction_number
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import not_one_of
from pipeline.runtime.progress import log
from pipeline.tables.contacts import FAR_FROM_MUTUAL, imbalance
from pipeline.tables.matrices import read_matrix
from pipeline.tables.table import read_table
from pipeline.tables.totals import warn_of_hidden_total, without_totals

MAX_GROUPS = 500
MAX_ENTRY = 1e12
MAX_R0 = 1_000

TableSource: TypeAlias = str | Path | pd.DataFrame
MatrixSource: TypeAlias = TableSource | ArrayLike


@dataclass(frozen=True, eq=False)
class Groups:
    """`given` is the user's own coverage, if the table has one."""

    names: list[str]
    sizes: np.ndarray
    efficacy: np.ndarray
    given: np.ndarray | None


def read_groups(source: TableSource, efficacy: float) -> Groups:
    """`efficacy` stands for the cells that the table leaves blank."""
    if not 0 <= efficacy <= 1:
        raise InputError.about(f"`efficacy` is {efficacy:g}; it must be between 0 and 1.")
    aliases = {"group": "name", "population": "size"}
    table = read_table(source, ["name", "size"], ["efficacy", "coverage"], aliases=aliases)
    table = without_totals(table, ["name"], ["size"])
    if len(table) > MAX_GROUPS:
        raise InputError(f"{table.source} has {len(table):,} groups; the limit is {MAX_GROUPS}.")
    groups = Groups(
        table.texts("name", unique=True),
        table.counts("size", high=MAX_ENTRY, strict=True),
        table.numbers("efficacy", high=1, default=efficacy),
        table.numbers("coverage", high=1, default=0.0) if table.has("coverage") else None,
    )
    table.check()
    warn_of_hidden_total(table.source, groups.names, groups.sizes)
    if efficacy == 1 and "" in table.cells.get("efficacy", ()):
        log.warning(
            "%s: blank efficacies count as 1; the option efficacy changes that.", table.source
        )
    return groups


def read_transmission(
    groups: Groups,
    next_generation: MatrixSource | None,
    contacts: MatrixSource | None,
    r0: float | None,
    entries: Entries,
) -> np.ndarray:
    """The next-generation matrix in the paper's layout, scaled to `r0` if that is given."""
    source = contacts if next_generation is None else next_generation
    if source is None or (contacts is not None and next_generation is not None):
        raise InputError.about("Give either the matrix `next_generation`, or `contacts` with `r0`.")
    if contacts is not None and r0 is None:
        raise InputError.about(
            "A contact matrix does not say how infectious the disease is: add `r0`."
        )
    if r0 is not None and not 0 < r0 <= MAX_R0:
        raise InputError.about(f"`r0` is {r0:g}; it must be above 0 and at most {MAX_R0:,}.")
    if entries not in get_args(Entries):
        raise InputError(f"entries {not_one_of(entries, get_args(Entries))}")

    label = str(source) if isinstance(source, str | Path) else "The matrix"
    values, sizes = read_matrix(source, groups.names, high=MAX_ENTRY), groups.sizes
    readings = {"person": values, "case": values * sizes / sizes[:, None], "pair": values * sizes}
    matrix = readings[entries]
    radius = reproduction_number(matrix)
    if r0 is None and radius > MAX_R0:
        raise InputError.about(
            f"{label} gives R0 = {radius:,.0f}. If it holds contacts, use `contacts`."
        )
    if r0 is not None and radius == 0:
        raise InputError(f"{label} has no chain of contacts that returns, so no R0 but 0 fits it.")
    if contacts is None:
        del readings["pair"]  # Symmetric next-generation matrices are common, and meant.
    balances = {name: imbalance(reading, sizes) for name, reading in readings.items()}
    likeliest = min(balances, key=lambda name: balances[name])
    if (own := imbalance(matrix, sizes)) > max(0.05, 5 * balances[likeliest]):
        log.warning(
            "%s: contacts between groups balance only if it is read with entries = %s. "
            "It was read with entries = %s; check which is meant.",
            *(label, likeliest, entries),
        )
    elif contacts is not None and own > FAR_FROM_MUTUAL:
        log.warning(
            "%s is far from mutual: %.0f%% of the contacts between groups are not returned. "
            "Check its order, and that it is for groups of these sizes.",
            *(label, 100 * own),
        )
    return matrix if r0 is None else matrix * (r0 / radius)
