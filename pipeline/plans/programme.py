"""A vaccination programme: what each dose does, who accepts one, and the planner's rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pipeline.plans.economics import Economics
from pipeline.plans.stock import Stock

BASELINES = ("pro-rata", "oldest-first")
BY_CASES = "by-cases"  # a built-in rule too, for a scenario that has reports

# Ages by position, the first tier first. Ages left out form a last tier.
Tiers = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Protection:
    """The parts that a dose prevents, each by variant and age."""

    infection: np.ndarray
    transmission: np.ndarray
    stages: Mapping[str, np.ndarray]  # of the share that goes into each of these stages


@dataclass(frozen=True, eq=False)
class Vaccine:
    name: str
    first: Protection
    second: Protection | None
    after_days: float  # from the first dose to the second
    onset_days: float
    waning_days: float  # inf if protection lasts
    take: np.ndarray  # age
    vaccinated: np.ndarray  # region, age; the share with a finished course on day 0
    price: float = 0.0  # of a dose bought, be it given or wasted
    fee: float = 0.0  # for a dose given

    @property
    def last(self) -> Protection:
        return self.second or self.first


@dataclass(frozen=True, eq=False)
class Offer:
    """Which vaccine a strategy gives to which group, where it does not leave that open."""

    order: tuple[int, ...]  # the vaccines, as they are handed out in each period
    allowed: np.ndarray  # vaccine, age
    within_budget: bool = False  # whether it stops when the money is spent


@dataclass(frozen=True)
class Ranking:
    """A strategy's order of regions, by position."""

    regions: tuple[int, ...]
    others: bool  # whether those that it does not name come last, or get nothing


@dataclass(frozen=True)
class CampaignLimit:
    at_once: float  # the most campaigns in a period; inf if unlimited
    coverage: float  # the least part of a region's willing people


@dataclass(frozen=True, eq=False)
class Programme:
    """A scenario with no [programme] table and no second doses follows the thesis: it sends out
    its whole supply, even to a group with nobody left to vaccinate.
    """

    sends_all_supply: bool  # so its plans are written as shares of each period's supply
    stops_at_willing: bool  # whether a group's first doses are capped at its willing people
    vaccines: tuple[Vaccine, ...]
    uptake: np.ndarray  # region, age
    storage: bool
    strategies: Mapping[str, Tiers]
    change: np.ndarray  # region; inf if unlimited
    occupancy: Mapping[str, np.ndarray]  # by stage: region; inf if unlimited
    # The days on which rounds begin, the first being 0. Without any, nobody is vaccinated twice.
    rounds: tuple[float, ...] = ()
    due_at_start: bool = False  # whether those vaccinated before day 0 are due in the first round
    stocks: tuple[Stock, ...] = ()
    offers: Mapping[str, Offer] = field(default_factory=dict)  # by strategy
    economics: Economics | None = None
    fairness: str = "deaths"  # the measure on which each region is compared with its baseline
    budget: tuple[float, ...] = ()  # on prices and fees: none, one in all, or one for each round
    # By age, risk or group, and then region: the least part of its willing people in each round.
    coverage: Mapping[str, np.ndarray] = field(default_factory=dict)
    coverage_by_day: float = np.inf  # counted from the round's start
    campaigns: CampaignLimit | None = None
    rankings: Mapping[str, Ranking] = field(default_factory=dict)  # by strategy
    recent_reports: np.ndarray | None = None  # region; those of the two weeks before plans begin

    @property
    def declared(self) -> bool:
        """Whether the scenario has a [programme] table."""
        return self.stops_at_willing

    @property
    def dose_costs(self) -> np.ndarray:
        """By vaccine, the price and fee of a dose given, with its part of the wastage."""
        costs = np.array([each.fee for each in self.vaccines])
        for stock in self.stocks:
            for at in stock.vaccines:
                costs[at] += self.vaccines[at].price / (1 - stock.wastage)
        return costs

    @property
    def protections(self) -> list[Protection]:
        """Those of every dose of every vaccine, in order."""
        return [dose for each in self.vaccines for dose in (each.first, each.second) if dose]

    @property
    def waiting(self) -> np.ndarray:
        """The share of each group that is due for a vaccine on day 0."""
        if self.due_at_start:
            return self.uptake
        return np.maximum(self.uptake - sum(each.vaccinated for each in self.vaccines), 0)
