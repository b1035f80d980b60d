"""From a user's table and options to the state of each population on the day of vaccination."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from pipeline.network import Network
from pipeline.papers.sir import (
    InfectionStage,
    Population,
    interaction_by_factor,
    sir_network,
    transmission_shares,
)
from pipeline.papers.stockpile.dosing import Returns
from pipeline.papers.stockpile.herd import HerdEffect
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import Bounds
from pipeline.tables.frames import InMemory
from pipeline.tables.headers import header_key
from pipeline.tables.matrices import read_square
from pipeline.tables.table import read_table
from pipeline.tables.totals import warn_of_hidden_total, without_totals

MOST_POPULATIONS = 100_000
MOST_INTERACTING = 300
MOST_STAGES = 50

StageInput = str | float | tuple[float, float]
InteractionInput: TypeAlias = (
    float | str | Path | np.ndarray | pd.DataFrame | Sequence[Sequence[float]]
)


@dataclass(frozen=True)
class Outbreak:
    """Populations just before vaccination. `untargeted` doses also go to the non-susceptible."""

    populations: tuple[Population, ...]
    stages: tuple[InfectionStage, ...]
    efficacy: np.ndarray
    untargeted: bool
    interaction: np.ndarray | None

    @property
    def names(self) -> pd.Index:
        return pd.Index([population.name for population in self.populations], name="name")

    @cached_property
    def returns(self) -> Returns:
        """What doses achieve in each population on its own."""
        size, susceptible, infected, r0 = (
            np.array([getattr(population, field) for population in self.populations], dtype=float)
            for field in ("size", "susceptible", "infected", "r0")
        )
        # Supplement, equation 14: a case counts for the share of R₀ that it has yet to cause.
        ahead = np.cumsum(transmission_shares(self.stages)[::-1])[::-1]
        herd = HerdEffect.of(susceptible, infected @ ahead, r0)
        hits = np.where(self.untargeted & (susceptible > 0), susceptible, 1.0)
        return Returns(herd, size, self.efficacy * hits, size * susceptible / hits)

    def network(self, doses: np.ndarray | None = None) -> Network:
        """The epidemic from the moment that `doses` have been given."""
        immunised = self.returns.immunised(np.zeros(1) if doses is None else doses)
        pairs = zip(self.populations, immunised, strict=True)
        populations = [replace(population, immunised=float(f)) for population, f in pairs]
        return sir_network(populations, self.stages, self.interaction, id="stockpile")

    def after(self, days: float) -> Outbreak:
        from pipeline.engines.kernel.ode import KernelEngine  # Numba is slow to import.

        try:
            amounts = KernelEngine(self.network(), tolerance=1e-8).run(np.array([days])).outputs
        except ComputationError as error:
            raise ComputationError(
                f"The epidemic moves too fast to follow for {days:g} days; check the stages' days "
                "and r0, or give the state on that day in the table."
            ) from error
        states = amounts.reshape(len(self.populations), -1) / self.returns.size[:, None]
        populations = tuple(
            replace(population, susceptible=state[0], infected=tuple(state[1:-2]))
            for population, state in zip(self.populations, states.clip(0, 1).tolist(), strict=True)
        )
        return replace(self, populations=populations)


def check_number(
    name: str, value: float, low: float = 0.0, high: float = math.inf, *, strict: bool = False
) -> None:
    bounds = Bounds(low, high, strict)
    if not isinstance(value, Real):
        raise InputError.about(f"{name} is {value!r}; it must be a number.")
    if not bounds.holds(float(value)):
        raise InputError.about(f"{name} is {float(value):g}; {bounds.complaint(float(value))}")


def read_outbreak(
    source: str | Path | pd.DataFrame,
    efficacy: float = 1.0,
    untargeted: bool = False,
    stages: Sequence[StageInput] = (),
    day: float = 0.0,
    interaction: InteractionInput | None = None,
) -> Outbreak:
    check_number("`efficacy`", efficacy, high=1)
    check_number("`efficacy`", efficacy, strict=True)
    check_number("`day`", day, high=3650)
    course = _read_stages(stages)
    if day > 0 and not stages:
        raise InputError("Vaccinating on a later day needs the days of infection: give a stage.")
    later = [f"infected_{k}" for k in range(2, len(course) + 1)]
    table = read_table(
        source,
        ["name", "size", "infected", "r0"],
        ["susceptible", "efficacy", *later],
        aliases={"infected_1": "infected"},
        max_rows=MOST_POPULATIONS,
    )
    # A further stage must not be ignored, nor be taken for a misspelling.
    for column in table.other_columns:
        if re.fullmatch(r"infected\d+", header_key(column)):
            raise InputError(
                f"{table.source} has the column {column}, which is none of the {len(course)} "
                "stage(s) given. Give the days and infectivity of every stage."
            )
    table = without_totals(table, ["name"], ["size"])
    names = table.texts("name", unique=True)
    size = table.counts("size", high=1e12, strict=True)
    r0 = table.numbers("r0", high=1000, strict=True)
    infected = np.column_stack(
        [table.numbers("infected", high=1), *(table.numbers(c, high=1, default=0.0) for c in later)]
    )
    rest = 1 - infected.sum(axis=1)
    susceptible = table.numbers("susceptible", high=1, default=np.maximum(rest, 0.0))
    efficacies = table.numbers("efficacy", high=1, default=efficacy)
    for j in np.flatnonzero(susceptible > rest + 1e-9).tolist():
        share = susceptible[j] + 1 - rest[j]
        table.complain(j, f"susceptible and infected add up to {share:.10g}, which is more than 1.")
    for j in np.flatnonzero(efficacies == 0).tolist():
        table.complain(j, "efficacy is 0; it must be above 0.")
    table.check()
    warn_of_hidden_total(table.source, names, size)
    rows = names, size.tolist(), susceptible.tolist(), map(tuple, infected.tolist()), r0.tolist()
    matrix = None if interaction is None else _read_interaction(interaction, names, size)
    outbreak = Outbreak(tuple(map(Population, *rows)), course, efficacies, untargeted, matrix)
    return outbreak.after(day) if day > 0 else outbreak


def _read_stages(stages: Sequence[StageInput]) -> tuple[InfectionStage, ...]:
    if isinstance(stages, str | Real) or len(stages) > MOST_STAGES:
        raise InputError.about(f"`stages` must be a list of at most {MOST_STAGES}.")
    course = []
    for number, given in enumerate(stages, start=1):
        parts = given.split(":") if isinstance(given, str) else np.ravel(given)
        try:
            stage = InfectionStage(*map(float, parts))
        except (TypeError, ValueError):
            raise InputError(
                f"Stage {number} is {given!r}; give its days, or days and infectivity, as in 2:0."
            ) from None
        check_number(f"The number of days in stage {number}", stage.days, 0.01, 36_500)
        check_number(f"The infectivity of stage {number}", stage.infectivity, high=1e12)
        course.append(stage)
    if course and not any(stage.infectivity for stage in course):
        raise InputError("No stage is infectious; give one an infectivity above 0.")
    return tuple(course) or (InfectionStage(1.0),)


def _read_interaction(
    given: InteractionInput, names: list[str], size: np.ndarray
) -> np.ndarray | None:
    """The matrix with ones on its diagonal, or None if no population infects another."""
    if isinstance(given, Real):
        check_number("`interaction`", float(given), high=1)
        if given == 0:
            return None
    if len(names) > MOST_INTERACTING:
        raise InputError(
            f"At most {MOST_INTERACTING} populations can interact, not {len(names):,}."
        )
    if isinstance(given, Real):
        matrix = interaction_by_factor(size, float(given))
    else:
        source = (
            given if isinstance(given, str | Path) else InMemory("The interaction matrix", given)
        )
        square = read_square(source, Bounds(0, 1000), diagonal=1.0, names=names)
        matrix = square.ordered(names).copy()
        if set(np.diag(matrix)) not in ({0.0}, {1.0}):
            raise InputError(
                f"{square.source} must have 1 all along its diagonal, as contact is relative to "
                "that at home. Divide each row by its diagonal entry; r0 gives the scale."
            )
        np.fill_diagonal(matrix, 1.0)
    return matrix if np.count_nonzero(matrix) > len(names) else None
