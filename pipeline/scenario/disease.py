"""A disease as data: its stages and the ways out of them, and what follows from those alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

YEAR_DAYS = 365.25


class Season(NamedTuple):
    """The contact level is multiplied by 1 + amplitude · cos(2π (day − peak_day) / YEAR_DAYS)."""

    amplitude: np.ndarray = np.zeros(1)  # region, or one for all
    peak_day: np.ndarray = np.zeros(1)


@dataclass(frozen=True, eq=False)
class Stage:
    """People leave by `shares` (region, age), and the others go to `rest`, if they leave at all."""

    name: str
    days: float = np.inf
    steps: int = 1
    infectiousness: float = 0.0
    vaccinate: bool = True
    shares: Mapping[str, np.ndarray] = field(default_factory=dict)
    rest: str | None = None

    @property
    def exits(self) -> tuple[str, ...]:
        return () if self.rest is None else (*self.shares, self.rest)


@dataclass(frozen=True, eq=False)
class Disease:
    """S and D always exist beside the `stages`. Infection leads to the first of those."""

    stages: Mapping[str, Stage]
    initial: Mapping[str, np.ndarray]  # by stage: region, age, variant
    susceptibility: np.ndarray  # age
    reinfection: np.ndarray  # variant
    imports: np.ndarray  # variant, region; exposures a day
    from_day: np.ndarray  # variant
    beta: np.ndarray  # region; the factor of the force of infection
    r0: np.ndarray  # region; isolated, at contact level 1 and transmissibility 1
    transmission_rate: np.ndarray  # region
    # The keys of [disease] that made the stages, if they did.
    preset: Mapping[str, Any] = field(default_factory=dict)
    # By stage, the part (region, step) of `initial` in each step, if not all are in the first.
    by_step: Mapping[str, np.ndarray] = field(default_factory=dict)
    season: Season = field(default_factory=Season)

    @property
    def names(self) -> tuple[str, ...]:
        return ("S", *self.stages, "D")

    @property
    def first(self) -> str:
        return next(iter(self.stages))

    @property
    def infectious(self) -> list[str]:
        return [name for name, stage in self.stages.items() if stage.infectiousness > 0]

    @property
    def infected(self) -> list[str]:
        """The stages that are infectious, or lead to one that is."""
        return [n for n in self.stages if reached(self.stages, [n]).intersection(self.infectious)]

    def starting_in(self, stage: str, step: int) -> np.ndarray:
        """The people in one step of a stage on day 0, by region, age and variant."""
        if stage in self.by_step:
            return self.initial[stage] * self.by_step[stage][:, step, None, None]
        return self.initial[stage] if step == 0 else np.zeros_like(self.initial[stage])

    def chance_of_death(self, protection: Mapping[str, np.ndarray] | None = None) -> np.ndarray:
        """Of someone in each stage, before any new infection: (region, age, stage).

        `protection` is by stage, then age.
        """
        shape = (len(self.beta), len(self.susceptibility))
        moves = branching(self.stages, shape, protection or {})
        return expected_sum(self.stages, moves, moves[..., -1], leading_to="D")

    def in_brief(self) -> dict[str, Any]:
        """What the preset's keys would be."""
        rate = float(mean_along(self.transmission_rate, 0))
        if self.preset:
            return {"transmission_rate": rate, **self.preset}
        first = self.stages[self.first]
        return {
            "transmission_rate": rate,
            "recovery_rate": rate / (float(self.r0.mean()) or np.inf),
            "latent_days": 0.0 if first.infectiousness else first.days,
            "fatality": mean_along(self.chance_of_death()[..., 0], 0),
        }


def without_stages(regions: int, ages: int) -> Disease:
    """What stands for the disease where that is an SBML model."""
    unknown, none = np.full(regions, np.nan), np.zeros(1)
    rates = dict.fromkeys(("recovery_rate", "latent_days"), np.nan)
    preset = rates | {"fatality": np.full(ages, np.nan)}
    imports = np.zeros((1, regions))
    return Disease({}, {}, np.ones(ages), none, imports, none, unknown, unknown, unknown, preset)


def reached(stages: Mapping[str, Stage], starts: Iterable[str]) -> set[str]:
    """`starts`, and every stage that they lead to without a new infection."""
    found, pending = set(), list(starts)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += stages[name].exits if name in stages else ()
    return found


def branching(
    stages: Mapping[str, Stage], shape: tuple[int, int], protection: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Who goes where: (region, age, stage left, stage entered). S and D are the last columns."""
    column = {name: index for index, name in enumerate([*stages, "S", "D"])}
    moves = np.zeros((*shape, len(stages), len(column)))
    for row, stage in enumerate(stages.values()):
        for target, share in stage.shares.items():
            moves[..., row, column[target]] = share * (1 - protection.get(target, 0))
        if stage.rest is not None:
            moves[..., row, column[stage.rest]] = 1 - moves[..., row, :].sum(axis=-1)
    return moves


def expected_sum(
    stages: Mapping[str, Stage], moves: np.ndarray, gains: np.ndarray, leading_to: str | None = None
) -> np.ndarray:
    """The expected sum of `gains` over the visits still to come, from each stage.

    It is infinite where people can circle for ever through a stage that gains.
    """
    count = len(stages)
    gains = np.broadcast_to(gains, moves.shape[:-1])
    gaining = {name for name, gain in zip(stages, gains.T, strict=True) if gain.any()}
    wanted = {leading_to} if leading_to else gaining
    counted = np.array([bool(reached(stages, [name]) & wanted) for name in stages])
    # A hair of loss at each move keeps a closed circle solvable, and shows it as a huge sum.
    onward = moves[..., :count] * counted * (1 - 1e-14)
    sums = np.linalg.solve(np.eye(count) - onward, gains[..., None])[..., 0]
    return np.where(sums > 1e11 * gains.max(initial=0), np.inf, sums)


def mean_along(values: np.ndarray, axis: int) -> np.ndarray:
    """The mean, and exactly the common value where all are equal."""
    first = values.take([0], axis)
    return (first + (values - first).mean(axis, keepdims=True)).squeeze(axis)
