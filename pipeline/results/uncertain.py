"""A plan's score over the scenario's uncertain values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from pipeline.results.gain import Gain, percent
from pipeline.runtime.display import Block, Table
from pipeline.runtime.wording import chance, number

AT_OWN_VALUES = "What follows is at the scenario's own values, which are one guess."


@dataclass(frozen=True, eq=False)
class UncertainOutcome:
    """A plan on a fresh sample of parameter sets, none of which a search has seen.

    `interval` is the 95% interval of the expected total; `spread` holds the middle 90% of sets.
    `chance_worse_off` and `expected_burdens` are by region, in the scenario's measure of fairness.
    """

    expected_total_deaths: float
    interval: tuple[float, float]
    spread: tuple[float, float]
    cvar_total_deaths: float
    expected_deaths: dict[str, float]
    chance_worse_off: dict[str, float]
    sets: int
    drawn: dict[str, np.ndarray] = field(repr=False)  # each uncertain key's value in each set
    total_deaths: np.ndarray = field(repr=False)  # in each set
    objectives: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)  # likewise
    fresh: bool = True  # or else the sets are joint draws, some of which a search may have seen
    # With economics.qalys, in each set: the QALYs lost, and the cost of vaccine and care.
    qalys_lost: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    costs: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    expected_burdens: dict[str, float] = field(default_factory=dict, repr=False)

    @property
    def sample(self) -> str:
        """Words for what the plan was scored on."""
        return f"{self.sets:,} {'fresh parameter sets' if self.fresh else 'joint draws'}"

    @property
    def expected_objective(self) -> float:
        return float(self._objectives.mean())

    @property
    def objective_spread(self) -> tuple[float, float]:
        """The middle 90% of the objective."""
        low, high = np.quantile(self._objectives, [0.05, 0.95]).tolist()
        return low, high

    def gain_over(self, other: "UncertainOutcome") -> Gain:
        """The fall in the objective from another plan that was scored on the same sets."""
        return Gain.between(other._objectives, self._objectives)

    @property
    def _objectives(self) -> np.ndarray:
        return self.objectives if len(self.objectives) else self.total_deaths

    def to_json(self) -> dict[str, Any]:
        by_set = ("drawn", "total_deaths", "objectives", "qalys_lost", "costs")
        content = {key: value for key, value in asdict(self).items() if key not in by_set}
        if content["expected_burdens"] in ({}, self.expected_deaths):
            del content["expected_burdens"]
        if len(self.costs):
            content["expected_qalys_lost"] = float(self.qalys_lost.mean())
            content["expected_cost"] = float(self.costs.mean())
        return content

    def most_telling(self) -> str:
        """The uncertain key that correlates best with deaths."""
        deaths = self.total_deaths - self.total_deaths.mean()

        def strength(key: str) -> float:
            values = self.drawn[key]
            return abs(deaths @ (values - values.mean())) / (values.std() or 1)

        return max(self.drawn, key=strength)


def uncertainty_blocks(scores: Mapping[str, UncertainOutcome], noun: str) -> Iterator[Block]:
    """A column for each plan, by its title. Gains, in the objective's `noun`, are on the first."""
    plans, rows = list(scores.values()), []
    gains = [plan.gain_over(plans[0]) for plan in plans[1:]]
    if gains:
        yield f"The plan {gains[-1].claim(noun)}, against the baseline."
        rows.append(["Expected gain", "", *(percent(gain.part) for gain in gains)])
        rows.append(["  5% to 95% range", "", *(gain.span for gain in gains)])
        rows.append(["Chance of a gain", "", *(chance(gain.chance_better) for gain in gains)])
    if noun != "deaths":
        rows.append([f"Expected {noun}", *(number(p.expected_objective) for p in plans)])
        rows.append(["  5% to 95% range", *(_span(p.objective_spread) for p in plans)])
    rows += [
        ["Expected deaths", *(number(p.expected_total_deaths) for p in plans)],
        ["  5% to 95% range", *(_span(p.spread) for p in plans)],
        ["  Mean of the worst 10%", *(number(p.cvar_total_deaths) for p in plans)],
    ]
    for region in plans[0].chance_worse_off:
        if any(p.chance_worse_off[region] for p in plans):
            chances = (chance(p.chance_worse_off[region]) for p in plans)
            rows.append([f"Chance worse off, {region}", *chances])
    yield Table(f"On {plans[0].sample}:", ["", *scores], rows)
    yield sampling_note(plans[-1], gains)


def sampling_note(score: UncertainOutcome, gains: Sequence[Gain] = ()) -> str:
    low, high = score.interval
    points = 100 * max((each.sampling_error for each in gains), default=0)
    of_gains = f", and gains by up to {points:.2g} points" if points >= 0.005 else ""
    return (
        f"Another sample could move expected deaths by about {number((high - low) / 2)}{of_gains}."
    )


def _span(ends: Sequence[float]) -> str:
    return " to ".join(map(number, ends))
