"""How the optimiser's numbers describe a plan.

Linear programming varies doses. L-BFGS-B varies shares or knots: with two groups the thesis's own,
those of the first group, and with more a number for every group, scaled by its size.
"""

from abc import ABC, abstractmethod

import numpy as np

from pipeline.plans.ledger import still_willing
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import KNOT_LIMIT, Plan, planned_doses, spline_plan
from pipeline.plans.strategies import baseline_of, pro_rata_shares
from pipeline.plans.supply import most_doses
from pipeline.plans.timetable import open_to_doses, round_of_period
from pipeline.runtime.defaults import ChannelName

_GROUP_AXES = (2, 3)
# A cap stays this part of a group short of its last person.
_CAP_MARGIN = 1e-3


class Variables(ABC):
    """*Values* are a plan's shares, knots or doses, whichever the model is to be run on."""

    lower: np.ndarray
    upper: np.ndarray
    free: np.ndarray  # which of the values have an entry in x
    unit: str  # what such an entry is

    def __init__(self, logistics: Logistics, spline: bool) -> None:
        self.logistics, self.spline = logistics, spline
        vaccines, periods = logistics.supply.shape
        self.shape = (vaccines, periods + spline, *logistics.population.shape)

    @abstractmethod
    def values(self, x: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def pull(self, x: np.ndarray, by_values: np.ndarray) -> np.ndarray:
        """Turn a gradient by the values into one by x."""

    @abstractmethod
    def _position(self, values: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def random(self, generator: np.random.Generator) -> np.ndarray: ...

    def plan(self, x: np.ndarray) -> Plan:
        return spline_plan(self.logistics, self.values(x)) if self.spline else Plan(self.values(x))

    def as_run(self, values: np.ndarray) -> Plan:
        """Enough of a plan for a model to run, and to differentiate by these values."""
        return Plan(values, values if self.spline else None)

    def names(self) -> list[str]:
        """Of the entries of x."""
        s, when = self.logistics, "knot" if self.spline else "period"
        ages = [f", {age}" if s.has_ages else "" for age in s.ages]
        return [
            f"{self.unit} of {s.vaccines[vaccine]}: {s.regions[region]}{ages[age]}, {when} {at + 1}"
            for vaccine, at, region, age in np.argwhere(self.free).tolist()
        ]

    def position(self, plan: Plan) -> np.ndarray:
        """The x of `plan`, or of a plan like it if it is of the other channel."""
        if not self.spline:
            values = plan.shares
        elif plan.knots is not None:
            values = plan.knots
        else:
            # A little pro rata keeps the knots where the logistic function still has a slope.
            shares = 0.98 * plan.shares + 0.02 * pro_rata_shares(self.logistics)
            values = np.log(np.maximum(_at_boundaries(shares), 1e-8))
        return np.clip(self._position(values), self.lower, self.upper)


class Doses(Variables):
    """First doses, as a part of each group's people. Every limit on doses is linear in them."""

    unit = "doses a person"

    def __init__(self, logistics: Logistics) -> None:
        super().__init__(logistics, spline=False)
        self.free = open_to_doses(logistics)
        _, periods, self.regions, ages = np.nonzero(self.free)
        # A group's doses are totalled in each round; `groups` has each variable's total.
        totals, rounds = logistics.willing_by_round.shape, round_of_period(logistics)[periods]
        self.groups = np.ravel_multi_index((rounds, self.regions, ages), totals)
        self.group_count = int(np.prod(totals))
        self._population = np.maximum(logistics.population, 1)
        self.people = self._population[self.regions, ages]
        # Out of reach, so that the rows of the supply alone bind, and get the whole price.
        most = most_doses(logistics)[:, None, None, None] / self._population + 1
        self.lower, self.upper = 0 * self.people, np.broadcast_to(most, self.shape)[self.free]

    def values(self, x: np.ndarray) -> np.ndarray:
        doses = np.zeros(self.shape)
        doses[self.free] = x * self.people
        return doses

    def pull(self, x: np.ndarray, by_values: np.ndarray) -> np.ndarray:
        return by_values[self.free] * self.people

    def _position(self, values: np.ndarray) -> np.ndarray:
        return values[self.free] / self.people

    def position(self, plan: Plan) -> np.ndarray:
        return self._position(planned_doses(self.logistics, plan))

    def as_run(self, values: np.ndarray) -> Plan:
        return Plan(values, doses=values)

    def plan(self, x: np.ndarray) -> Plan:
        plan = Plan.in_doses(self.values(np.where(x > 1e-12, x, 0)))
        if not self.logistics.programme.sends_all_supply:
            return plan
        idle = (self.logistics.supply == 0) | ~plan.shares.any(axis=_GROUP_AXES)
        return Plan(np.where(idle[:, :, None, None], _idle_shares(self.logistics), plan.shares))

    def random(self, generator: np.random.Generator) -> np.ndarray:
        """It may overdraw the supply, by the second doses."""
        return self.position(_random_plan(self.logistics, generator))

    def pro_rata(self) -> np.ndarray:
        """The x that shares each period's supply by head; with storage, an average period's."""
        s = self.logistics
        supply = s.supply.mean(axis=1, keepdims=True) if s.programme.storage else s.supply
        by_head = supply / self._population.sum()
        return np.broadcast_to(by_head[:, :, None, None], self.shape)[self.free]

    def takeable(self, dead: np.ndarray) -> np.ndarray:
        """The total x that each group can surely take in a round, if `dead` of its people die."""
        s, part = self.logistics, np.maximum(1 - dead / self._population - _CAP_MARGIN, 0)
        for name, least in s.programme.coverage.items():  # A floor must stay within reach.
            part = np.maximum(part, np.outer(least, s.strata.mask(name)))
        return still_willing(s) / self._population * part


class TwoGroups(Variables):
    def __init__(self, logistics: Logistics, spline: bool) -> None:
        super().__init__(logistics, spline)
        self.unit = "logit" if spline else "share"
        self.free = np.broadcast_to(np.reshape([True, False], self.shape[2:]), self.shape)
        self.upper = np.full(self.shape[0] * self.shape[1], KNOT_LIMIT if spline else 1.0)
        self.lower = -self.upper if spline else 0 * self.upper

    def values(self, x: np.ndarray) -> np.ndarray:
        pairs = np.empty((len(x), 2))
        pairs[:, 0], pairs[:, 1] = x, 0 if self.spline else 1 - x
        return pairs.reshape(self.shape)

    def pull(self, x: np.ndarray, by_values: np.ndarray) -> np.ndarray:
        first, second = by_values.reshape(-1, 2).T
        return first if self.spline else first - second

    def _position(self, values: np.ndarray) -> np.ndarray:
        first, second = values.reshape(-1, 2).T
        return first - second if self.spline else first

    def random(self, generator: np.random.Generator) -> np.ndarray:
        return generator.random(len(self.lower))


class _ManyGroups(Variables):
    """Each eligible group's value is `scale` times its x."""

    def __init__(self, logistics: Logistics, spline: bool, scale: np.ndarray) -> None:
        super().__init__(logistics, spline)
        self.free = np.broadcast_to(logistics.eligible[:, None, None, :], self.shape)
        self.scale = np.broadcast_to(scale, self.shape)[self.free]

    def _broadcast(self, x: np.ndarray) -> np.ndarray:
        values = np.zeros(self.shape)
        values[self.free] = x * self.scale
        return values

    def _position(self, values: np.ndarray) -> np.ndarray:
        return values[self.free] / self.scale

    def random(self, generator: np.random.Generator) -> np.ndarray:
        return self.position(_random_plan(self.logistics, generator))


class Weights(_ManyGroups):
    """Shares are weights divided by their sum."""

    unit = "scaled weight"

    def __init__(self, logistics: Logistics) -> None:
        # Deaths curve more sharply with the share of a small group, or of a large supply.
        supply = np.maximum(logistics.supply / (logistics.supply.max() or 1), 0.02)
        super().__init__(logistics, False, np.sqrt(_sizes(logistics) / supply[:, :, None, None]))
        self.lower, self.upper = np.zeros_like(self.scale), 4 / self.scale
        self._no_supply = logistics.supply == 0
        self._baseline = _idle_shares(logistics)

    def _weights(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = self._broadcast(x)
        idle = self._no_supply | ~weights.any(axis=_GROUP_AXES)
        weights[idle] = self._baseline[idle]
        return weights, weights.sum(axis=_GROUP_AXES, keepdims=True)

    def values(self, x: np.ndarray) -> np.ndarray:
        weights, sums = self._weights(x)
        return weights / sums

    def pull(self, x: np.ndarray, by_values: np.ndarray) -> np.ndarray:
        weights, sums = self._weights(x)
        mean = (by_values * weights).sum(axis=_GROUP_AXES, keepdims=True) / sums
        return ((by_values - mean) / sums)[self.free] * self.scale


class Logits(_ManyGroups):
    """Shares are the softmax of a spline for each group."""

    unit = "scaled logit"

    def __init__(self, logistics: Logistics) -> None:
        super().__init__(logistics, True, _sizes(logistics) ** -0.5)
        self.lower, self.upper = -KNOT_LIMIT / self.scale, KNOT_LIMIT / self.scale

    def values(self, x: np.ndarray) -> np.ndarray:
        return np.clip(self._broadcast(x), -KNOT_LIMIT, KNOT_LIMIT)

    def pull(self, x: np.ndarray, by_values: np.ndarray) -> np.ndarray:
        return by_values[self.free] * self.scale


def make_variables(logistics: Logistics, name: ChannelName, linear: bool = False) -> Variables:
    """`linear` asks for those of linear programming, which has only the step channel."""
    if linear:
        return Doses(logistics)
    if logistics.population.size == 2 and logistics.eligible.all():
        return TwoGroups(logistics, name == "spline")
    return Logits(logistics) if name == "spline" else Weights(logistics)


def _idle_shares(logistics: Logistics) -> np.ndarray:
    """Where the choice is empty or has no effect, a plan follows the baseline."""
    shares = baseline_of(logistics).shares
    return np.where(shares.any(axis=_GROUP_AXES, keepdims=True), shares, pro_rata_shares(logistics))


def _random_plan(logistics: Logistics, generator: np.random.Generator) -> Plan:
    shares = pro_rata_shares(logistics)
    # Which regions a plan favours throughout is what most tells its local optima apart.
    favour = generator.lognormal(size=(shares.shape[2], 1))
    shares = shares * favour * generator.exponential(size=shares.shape)
    return Plan(shares / shares.sum(axis=_GROUP_AXES, keepdims=True))


def _sizes(logistics: Logistics) -> np.ndarray:
    return logistics.population / logistics.population.sum()


def _at_boundaries(by_period: np.ndarray) -> np.ndarray:
    padded = np.concatenate([by_period[:, :1], by_period, by_period[:, -1:]], axis=1)
    return (padded[:, :-1] + padded[:, 1:]) / 2
