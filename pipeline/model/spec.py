"""The declared model, which is all that searches, fits and outcomes know of a disease."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pipeline.model.blocks import Block, Features, Key
from pipeline.model.doses import programme_features
from pipeline.model.measures import DEATHS, Limit, Measure
from pipeline.model.names import ModelNames
from pipeline.model.statuses import Statuses
from pipeline.model.uncertain import Uncertain
from pipeline.network import Network
from pipeline.plans.logistics import Logistics
from pipeline.runtime.defaults import Form
from pipeline.runtime.messages import Bounds

# Values by dotted key, such as {"disease.r0": 2.5}.
Changes = Mapping[str, object]


class Inputs(NamedTuple):
    """What a run takes besides a plan."""

    values: np.ndarray  # parameter
    initial: np.ndarray  # species


class SpeciesPlaces(NamedTuple):
    """Positions for each species. Stage and status are -1 for one that is not people."""

    region: np.ndarray
    age: np.ndarray
    stage: np.ndarray
    status: np.ndarray


@dataclass(frozen=True, eq=False)
class ModelSpec(ABC):
    """A disease with its vaccination programme, as one reaction network and its measures.

    The network has only the *features* that its values need, such as waning. Draws of the values
    share one network, so they are given the features that any of them needs.
    """

    logistics: Logistics
    given_features: Features = frozenset()

    @property
    @abstractmethod
    def objective(self) -> str:
        """The measure to minimise."""

    @property
    @abstractmethod
    def measures(self) -> Sequence[str]:
        """The names of the measures that users may ask for."""

    @property
    @abstractmethod
    def uncertainty(self) -> tuple[Uncertain, ...]: ...

    @property
    @abstractmethod
    def cross_border(self) -> float | np.ndarray:
        """How much regions mix, as one number or by home and visited region."""

    @property
    @abstractmethod
    def names(self) -> ModelNames: ...

    @property
    @abstractmethod
    def places(self) -> SpeciesPlaces: ...

    @property
    @abstractmethod
    def structure(self) -> object:
        """All that shapes the network, and none of its values."""

    @property
    @abstractmethod
    def all_blocks(self) -> list[Block]:
        """Every parameter that the network could need, in order."""

    @property
    @abstractmethod
    def fastest_rate(self) -> float:
        """A bound on how fast a compartment can empty, per day, other than by doses."""

    @abstractmethod
    def network(self, plan: Block, form: Form = "aggregated") -> Network:
        """Its parameters are those of `blocks`, and then the plan's."""

    @abstractmethod
    def measure(self, name: str) -> Measure:
        """One of `measures`, or one that `model.measures` names for outcomes."""

    @abstractmethod
    def initial_state(self, of: Self) -> np.ndarray:
        """This network's species on day 0, with the values `of` another draw or its own."""

    @abstractmethod
    def whole_people(self) -> np.ndarray:
        """Day 0 for a stochastic run. A model that has no such runs raises InputError."""

    @abstractmethod
    def changed(self, changes: Changes) -> Self:
        """The same model with other values. Those that are not allowed raise InputError."""

    @abstractmethod
    def number_at(self, key: str, changes: Changes) -> tuple[float, Bounds]:
        """The value of a dotted key after the `changes`, and the range that it may take."""

    @property
    def fairness(self) -> str:
        """The measure on which Pareto and even plans compare each region with its baseline."""
        return DEATHS

    @property
    def limits(self) -> list[Limit]:
        """The planner's limits that take a run to check."""
        occupancy = self.logistics.programme.occupancy
        return [Limit(f"in.{stage}", "peak", most) for stage, most in occupancy.items()]

    @property
    def kernel_obstacles(self) -> list[str]:
        """Why the kernel cannot run it, if it cannot. AMICI then runs it instead."""
        return []

    @property
    def needs_second_engine(self) -> bool:
        """Whether the kernel's results must be confirmed, as no bound on its rates is known."""
        return False

    @property
    def size(self) -> int:
        """The number of species."""
        return len(self.places.region)

    @cached_property
    def needed_features(self) -> Features:
        found = {feature for each in self.all_blocks for feature in each.features()}
        return frozenset(found | programme_features(self.logistics))

    @property
    def features(self) -> Features:
        return self.given_features or self.needed_features

    def with_features(self, features: Features) -> Self:
        return self if features == self.features else replace(self, given_features=features)

    @cached_property
    def statuses(self) -> Statuses:
        return Statuses(self.logistics, self.names, self.features)

    def blocks(self, of: Self) -> list[Block]:
        """This network's parameters, with the values `of` another draw or its own."""
        return [each.trimmed(self.features) for each in of.all_blocks if each.key in self.features]

    @cached_property
    def columns(self) -> dict[Key, np.ndarray]:
        """Where `Inputs.values` holds each block, in the block's shape."""
        found, start = {}, 0
        for each in self.blocks(self):
            found[each.key] = start + np.arange(each.values.size).reshape(each.values.shape)
            start += each.values.size
        return found

    def inputs(self, changes: Changes) -> Inputs:
        """For a run of this network with other values. Nothing is built for them."""
        return self.inputs_of(self.changed(changes))

    def inputs_of(self, other: Self) -> Inputs:
        values = np.concatenate([each.values.ravel() for each in self.blocks(other)])
        return Inputs(values, self.initial_state(other))

    def __getstate__(self) -> dict[str, object]:
        """Workers are sent the fields alone, and work out the rest again."""
        return {each.name: getattr(self, each.name) for each in fields(self)}
