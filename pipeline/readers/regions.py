"""The regions table: who is susceptible, ill or recovered on day 0."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from pipeline.readers.age_bands import LAST_AGE, Pyramid, membership, require_cover
from pipeline.readers.population import (
    AGE_NAMES,
    REGION_NAMES,
    RISK_NAMES,
    bands_of_people,
    by_region,
    has_lower_limits,
)
from pipeline.readers.sections import REGION_KEYS
from pipeline.runtime.errors import InputError
from pipeline.runtime.limits import COUNT, MAX_ENTRIES
from pipeline.runtime.messages import fold, listing, not_one_of, show
from pipeline.runtime.wording import amount
from pipeline.tables.ages import (
    Band,
    band_label,
    describe_bands,
    is_age_label,
    match_ages,
    refuse_dates,
)
from pipeline.tables.headers import header_key
from pipeline.tables.notes import about, tell, warn
from pipeline.tables.sheets import Source
from pipeline.tables.table import Table, read_table
from pipeline.tables.totals import warn_of_hidden_total, without_totals


def read_regions(
    source: Source,
    ages: Sequence[str] | None,
    variants: Sequence[str],
    stages: Sequence[str] = (),
    imported: Collection[str] = (),
    risks: Sequence[str] = (),
) -> tuple[dict[str, Any], dict[str, Pyramid]]:
    """The `[regions]` tables that a file stands for, and each region's people by its own bands.

    `ages` is None for a scenario without age groups. The `imported` variants need no column.
    If the file has a column of `risks`, each count is a table by risk of lists by age.
    """
    kinds = ["infectious", "exposed", *(stage for stage in stages if stage not in REGION_KEYS)]
    ill = {f"{kind}_{variant}": (kind, variant) for kind in kinds for variant in variants}
    required = ["region", *(["age"] if ages and len(ages) > 1 else []), "susceptible"]
    aliases = (
        AGE_NAMES
        | REGION_NAMES
        | {
            f"{stage}_{variant}": f"{REGION_KEYS[stage]}_{variant}"
            for stage in "EI"
            for variant in variants
        }
    )
    if len(variants) == 1:
        aliases |= {kind: f"{kind}_{variants[0]}" for kind in kinds}
    optional = ["recovered", *ill, *([] if "age" in required else ["age"])]
    if risks:
        optional, aliases = [*optional, "risk"], aliases | RISK_NAMES
    table = read_table(source, required, optional, aliases=aliases)
    _check_ill_columns(table, ill, [variant for variant in variants if variant not in imported])
    sums, names = ["susceptible", "recovered", *ill], [*(ages or ()), *risks]
    table = without_totals(table, ["region", "age", "risk"], sums, names)
    members = by_region(table)
    if len(members) > (limit := MAX_ENTRIES["region"]):
        raise InputError(
            f"{source} has {len(members):,} regions; the limit is {limit:,}. Merge some."
        )
    given = {"infectious"} | {kind for column, (kind, _) in ill.items() if table.has(column)}
    ill = {column: entry for column, entry in ill.items() if entry[0] in given}
    counts = np.array(
        [
            table.counts("susceptible", high=COUNT.high),
            table.counts("recovered", high=COUNT.high, default=0),
            *(table.counts(column, high=COUNT.high, default=0) for column in ill),
        ]
    )
    regions: dict[str, Any] = {}
    pyramids = {}
    labels = table.texts("age") if table.has("age") else None
    with about(table.source):
        refuse_dates(
            [label for label in labels or () if label not in (ages or ())] + list(ages or ())
        )
    people = counts.sum(axis=0)
    risk_of = table.choices("risk", risks) if table.has("risk") else None
    for name, rows in members.items():
        firsts, of_row = rows, np.eye(len(rows))
        if risk_of is not None:
            firsts, of_row = _ages_of_risks(table, name, rows, labels, risk_of)
        in_bands = of_row @ people[rows]
        grouping, bands = _grouping(table, name, firsts, labels, ages, in_bands)
        grouping = grouping @ of_row
        totals = (counts[:, rows] @ grouping.T).tolist()
        susceptible, recovered, *cases = totals if ages else [total[0] for total in totals]
        if risk_of is not None:
            of_risks = {risk: grouping * (risk_of[rows] == at) for at, risk in enumerate(risks)}
            susceptible, recovered, *cases = (
                {risk: (own @ column).tolist() for risk, own in of_risks.items()}
                for column in counts[:, rows]
            )
        regions[name] = {"susceptible": susceptible, "recovered": recovered}
        for (kind, variant), by_age in zip(ill.values(), cases, strict=True):
            regions[name].setdefault(kind, {})[variant] = by_age
        if bands:
            pyramids[name] = Pyramid(tuple(bands), in_bands)
    table.check()
    sizes = np.array([people[rows].sum() for rows in members.values()])
    warn_of_hidden_total(table.source, list(members), sizes)
    read = listing(column for column in ["susceptible", "recovered", *ill] if table.has(column))
    tell(source, f"{people.sum():,.0f} people in {amount(len(members), 'region')}, from {read}.")
    if blanks := [c for c in ["recovered", *ill] if "" in table.cells.get(c, ())]:
        tell(source, f"blank cells of {listing(blanks)} count as 0.")
    for own in list(dict.fromkeys(pyramid.bands for pyramid in pyramids.values()))[:3]:
        tell(source, f"ages {describe_bands(own)} are added up to {listing(ages or ['all'])}.")
    return regions, pyramids


def _ages_of_risks(
    table: Table, region: str, rows: list[int], labels: list[str] | None, risk_of: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """The first row of each age of a region, and the matrix that adds its rows up to those."""
    ages = [fold(labels[row]) if labels else "" for row in rows]
    seen: dict[tuple[str, int], int] = {}
    firsts: dict[str, int] = {}
    for row, age in zip(rows, ages, strict=True):
        firsts.setdefault(age, row)
        if risk_of[row] >= 0 and (earlier := seen.setdefault((age, risk_of[row]), row)) != row:
            table.complain(
                row, f"this group of {show(region)} is also in row {table.rows[earlier]}."
            )
    return list(firsts.values()), np.array([[own == age for own in ages] for age in firsts], float)


def _check_ill_columns(table: Table, ill: dict[str, tuple[str, str]], needed: list[str]) -> None:
    """Each variant must start somewhere, and no column of ill people may go unread."""
    seeded = {variant for column, (_, variant) in ill.items() if table.has(column)}
    kinds = {fold(kind) for kind, _ in ill.values()} | {"e", "i"}
    told = " ".join(map(str, table.problems))
    for column in table.other_columns:
        named = header_key(column).startswith(("infectious", "exposed"))
        staged = "_" in column and fold(column).partition("_")[0] in kinds
        if (named or staged) and show(column) not in told:
            table.problems.append(f"column {not_one_of(column, list(ill))}")
    for column in [f"infectious_{variant}" for variant in needed if variant not in seeded]:
        if show(column) not in told:
            table.problems.append(f"Column {show(column)} is missing.")


def _grouping(
    table: Table,
    region: str,
    rows: list[int],
    labels: list[str] | None,
    ages: Sequence[str] | None,
    people: np.ndarray,
) -> tuple[np.ndarray, list[Band] | None]:
    """The matrix that adds a region's rows up to its age groups, and the rows' own bands."""
    own = [labels[row] for row in rows] if labels else []
    found = np.array(match_ages(own, ages) if ages and own else [0] * len(rows))
    first: dict[str | int, int] = {}
    for row, index in zip(rows, found.tolist(), strict=True):
        key = fold(labels[row]) if labels and (index < 0 or not ages) else index
        if (earlier := first.setdefault(key, row)) != row:
            group = f"{show(region)}, age {show(labels[row])}," if labels else show(region)
            table.complain(row, f"region {group} is also in row {table.rows[earlier]}.")
    grouping = (found == np.arange(len(ages or "1"))[:, None]).astype(float)
    if len(first) < len(rows):
        return grouping, None
    if ages and (found >= 0).all():
        if missing := [age for index, age in enumerate(ages) if index not in found]:
            table.problems.append(f"region {show(region)} has no row for age {listing(missing)}.")
        return grouping, None
    if len(own) > (not ages) and all(map(is_age_label, [*own, *(ages or ())])):
        try:
            bands = bands_of_people(table.source, own, people, has_lower_limits(table))
            if not ages:
                if min(bands)[0] > 0 or max(bands)[1] < LAST_AGE:
                    span = band_label((min(bands)[0], max(bands)[1]))
                    warn(table.source, f"{show(region)} has people of ages {span} only.")
                return grouping, bands
            require_cover(bands, ages)
            return membership(bands, ages), bands
        except InputError as error:
            if len(rows) > len(ages or ()):
                table.problems.append(f"region {show(region)}: {error}")
                return grouping, None
    strange = [(row, age) for row, age, index in zip(rows, own, found, strict=False) if index < 0]
    unreadable = [(row, age) for row, age in strange if not is_age_label(age)]
    for row, age in (unreadable or strange)[: max(1, 100 - len(table.problems))]:
        table.complain(row, f"age {not_one_of(age, ages or ())}")
    return grouping, None
