"""What is the least vaccine that brings R to 1, and how do simple schemes compare?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pipeline.papers.coverage.choices import STARTS, CoverageObjective, Entries
from pipeline.papers.coverage.exact import greedy_order, largest_first
from pipeline.papers.coverage.inputs import (
    Groups,
    MatrixSource,
    TableSource,
    read_groups,
    read_transmission,
)
from pipeline.papers.coverage.next_generation import (
    TOLERANCE,
    final_size,
    in_order,
    pro_rata,
    reproduction_number,
)
from pipeline.papers.coverage.solve import Critical, critical_coverage
from pipeline.results.base import Result, figure, file
from pipeline.runtime.defaults import SEED
from pipeline.runtime.digests import as_read
from pipeline.runtime.display import Block, Table
from pipeline.runtime.errors import InputError, check_seed
from pipeline.runtime.messages import not_one_of
from pipeline.runtime.progress import activity, log

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["optimal", "best-found", "not-needed", "unreachable"]


@dataclass(frozen=True, eq=False)
class CoverageResult(Result):
    """The best coverage, beside other schemes.

    With `status` "unreachable" no coverage brings R to 1, and `coverage` is all that can be done.
    `lower_bound` (on doses) and `herd_effect_bound` (from above) are proved, or None.
    """

    status: Status
    statement: str
    objective: CoverageObjective
    methods: tuple[str, ...]
    coverage: pd.Series
    doses: float
    herd_effect: float
    r0: float
    r_effective: float
    lower_bound: float | None
    herd_effect_bound: float | None
    groups: pd.DataFrame  # by name: size, efficacy; final_size and infections without vaccine
    schemes: pd.DataFrame  # by scheme: doses, herd_effect, infections, r_effective
    coverages: pd.DataFrame  # name × scheme
    final_sizes: pd.DataFrame  # name × scheme: the fraction ever infected
    inputs: tuple[Path, ...] = ()

    def to_json(self) -> dict[str, Any]:
        plain = "status statement objective doses herd_effect r0 r_effective lower_bound"
        return {
            "coverage": self.coverage.to_dict(),
            **{key: getattr(self, key) for key in [*plain.split(), "herd_effect_bound"]},
            "methods": list(self.methods),
            "final_size_unvaccinated": self.groups["final_size"].to_dict(),
            "schemes": {
                scheme: row.to_dict()
                | {"coverage": self.coverages[scheme].to_dict()}
                | {"final_size": self.final_sizes[scheme].to_dict()}
                for scheme, row in self.schemes.iterrows()
            },
        }

    as_dict = to_json  # its name in release 0.1

    def describe(self) -> Iterator[Block]:
        # Sizes may be given in millions, or as shares of the population.
        form = ",.0f" if self.groups["size"].sum() >= 1000 else ".4g"
        rows = [
            [name, f"{group['size']:{form}}", f"{group['final_size']:.1%}"]
            + [f"{share:.2%}" for share in self.coverages.loc[name]]
            for name, group in self.groups.iterrows()
        ]
        header = ["Group", "Size", "Infected without vaccine", *self.coverages.columns]
        yield Table(f"Coverage by scheme; R0 is {self.r0:.4g}", header, rows)
        rows = [
            [scheme, *(f"{value:{form}}" for value in counts), f"{r:.4f}"]
            for scheme, *counts, r in self.schemes.itertuples()
        ]
        yield Table("", ["Scheme", "Doses", "Herd effect", "Infections", "R"], rows)
        yield self.statement
        if self.lower_bound:
            yield f"No coverage with R at most 1 takes fewer than {self.lower_bound:{form}} doses."
        if self.methods and self.herd_effect_bound is not None:
            yield f"No coverage with R at most 1 spares more than {self.herd_effect_bound:{form}}."

    @file("allocation.csv")
    def _allocation(self) -> pd.DataFrame:
        columns = {"coverage": self.coverages.T.stack(), "final_size": self.final_sizes.T.stack()}
        table = pd.concat(columns, axis=1).rename_axis(["scheme", "name"]).reset_index()
        table.insert(3, "doses", table["coverage"] * table["name"].map(self.groups["size"]))
        return table

    @file("schemes.csv")
    def _schemes(self) -> pd.DataFrame:
        return self.schemes.reset_index()

    @figure("schemes")
    def _draw_schemes(self) -> Figure:
        from pipeline.papers.coverage.figures import draw_schemes

        return draw_schemes(self.schemes, self.coverages, self.r0)

    @figure("final_size")
    def _draw_final_sizes(self) -> Figure:
        from pipeline.papers.coverage.figures import draw_final_sizes

        return draw_final_sizes(self.groups)


@activity("Finding the coverage")
def coverage(
    groups: TableSource,
    next_generation: MatrixSource | None = None,
    *,
    contacts: MatrixSource | None = None,
    r0: float | None = None,
    entries: Entries = "person",
    efficacy: float = 1.0,
    objective: CoverageObjective = "doses",
    general: bool = False,
    starts: int = STARTS,
    seed: int = SEED,
) -> CoverageResult:
    """The most efficient critical coverage (Duijzer et al. 2016).

    Args:
        groups: A table with name and size, and perhaps efficacy and a coverage to score.
        next_generation: The next-generation matrix. Give this, or `contacts` with `r0`.
        contacts: A contact matrix.
        r0: The R0 to which the matrix is scaled.
        entries: What one entry counts: the contacts of a "person" in the row's group, the people
            in it whom one "case" reaches, or the contact within a "pair".
        efficacy: The chance that a dose immunises, where the table gives none.
        objective: The fewest "doses", or the largest "herd-effect".
        general: Search numerically even where there is an exact method.
        starts: Starts of that search, where R is not convex.
        seed: The same seed gives the same result.

    Example:
        groups = pandas.DataFrame({"name": ["young", "old"], "size": [6e6, 4e6]})
        pipeline.coverage(groups, [[2.0, 0.5], [0.4, 1.1]]).coverage
    """
    if objective not in get_args(CoverageObjective):
        raise InputError.about(f"`objective` {not_one_of(objective, get_args(CoverageObjective))}")
    if starts < 1:
        raise InputError.about("`starts` must be at least 1.")
    check_seed(seed)
    people = read_groups(groups, efficacy)
    # At these sizes BLAS threads cost more than they save.
    with threadpool_limits(1):
        matrix = read_transmission(people, next_generation, contacts, r0, entries)
        cost = people.sizes * (people.efficacy if objective == "herd-effect" else 1)
        best = None
        if reproduction_number(matrix, people.efficacy) <= 1 + TOLERANCE:
            best = critical_coverage(
                matrix, cost, people.efficacy, general=general, starts=starts, seed=seed
            )
        files = (groups, next_generation, contacts)
        inputs = as_read(file for file in files if isinstance(file, str | Path))
        return _result(people, matrix, cost, best, objective, inputs)


def _result(
    people: Groups,
    matrix: np.ndarray,
    cost: np.ndarray,
    best: Critical | None,
    objective: CoverageObjective,
    inputs: tuple[Path, ...],
) -> CoverageResult:
    names, unchecked = pd.Index(people.names, name="name"), final_size(matrix)
    if best is None:
        plans = {"everyone": (people.efficacy > 0).astype(float)}
    else:
        plans = {"optimal": best.coverage, **_simple_schemes(people, matrix, unchecked)}
    if people.given is not None:
        plans["given"] = people.given
    finals = {name: final_size(matrix, people.efficacy * plan) for name, plan in plans.items()}
    schemes = _score(people, matrix, plans, finals)
    chosen, basic = schemes.iloc[0], reproduction_number(matrix)
    status, statement = _verdict(best, cost, basic, chosen["r_effective"])
    if best is None:
        log.warning("%s", statement)
    bound, by_doses = best.bound if best else None, objective == "doses"
    return CoverageResult(
        status=status,
        statement=statement,
        objective=objective,
        methods=best.methods if best else (),
        coverage=pd.Series(plans[chosen.name], names, name="coverage"),
        doses=float(chosen["doses"]),
        herd_effect=float(chosen["herd_effect"]),
        r0=basic,
        r_effective=float(chosen["r_effective"]),
        lower_bound=min(bound, float(chosen["doses"])) if by_doses and bound is not None else None,
        herd_effect_bound=None if by_doses or bound is None else float(people.sizes.sum() - bound),
        groups=pd.DataFrame(
            {
                "size": people.sizes,
                "efficacy": people.efficacy,
                "final_size": unchecked,
                "infections": people.sizes * unchecked,
            },
            names,
        ),
        schemes=schemes,
        coverages=pd.DataFrame(plans, names),
        final_sizes=pd.DataFrame(finals, names),
        inputs=inputs,
    )


def _simple_schemes(
    people: Groups, matrix: np.ndarray, unchecked: np.ndarray
) -> dict[str, np.ndarray]:
    """Section 6.2: random, greedy, and high-infection schemes 1 and 2."""
    orders = {
        "greedy": greedy_order(np.diag(matrix) * people.efficacy, people.sizes),
        "highest-risk": largest_first(unchecked),
        "most-infections": largest_first(unchecked * people.sizes),
    }
    ordered = {name: in_order(matrix, people.efficacy, order) for name, order in orders.items()}
    return {"pro-rata": pro_rata(matrix, people.efficacy), **ordered}


def _score(
    people: Groups,
    matrix: np.ndarray,
    plans: Mapping[str, np.ndarray],
    finals: Mapping[str, np.ndarray],
) -> pd.DataFrame:
    rows = [
        {
            "doses": people.sizes @ plan,
            "herd_effect": people.sizes @ (1 - people.efficacy * plan - finals[name]),
            "infections": people.sizes @ finals[name],
            "r_effective": reproduction_number(matrix, people.efficacy * plan),
        }
        for name, plan in plans.items()
    ]
    return pd.DataFrame(rows, pd.Index(list(plans), name="scheme"))


def _verdict(
    best: Critical | None, cost: np.ndarray, r0: float, reached: float
) -> tuple[Status, str]:
    if best is None:
        # Rounded up, but not for the last bits of an eigenvalue, which differ by processor.
        enough = np.ceil(1e4 * (1 - (1 + TOLERANCE / 2) / r0)) / 1e4
        return "unreachable", (
            f"The vaccine is too weak to bring R to 1: with everyone vaccinated R is still "
            f"{reached:.6g}. An efficacy of {enough:g} in every group would be enough."
        )
    if not best.methods:
        return "not-needed", f"R0 is {r0:.4g}, not above 1: no vaccine is needed."
    if best.bound is not None and cost @ best.coverage - best.bound <= 1e-6 * cost.sum():
        return "optimal", "This coverage is proved optimal."
    return (
        "best-found",
        "This is the best coverage that the search found; it is not proved optimal.",
    )
