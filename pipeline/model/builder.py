"""A network being built: its parameters, people and tallies, and how to add to them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import product

import numpy as np

from pipeline.model.blocks import Block, Key
from pipeline.model.flows import Flow
from pipeline.model.measures import FIRST_DOSES, INFECTIONS, SECOND_DOSES
from pipeline.model.names import Compartment, Label, label, labels
from pipeline.model.spec import ModelSpec
from pipeline.network import (
    TIME,
    Annotation,
    Expr,
    Network,
    Parameter,
    Species,
    call,
    number,
    ontology,
    piecewise,
    total,
)
from pipeline.network.expression import Operand
from pipeline.network.units import COUNT, DIMENSIONLESS, DURATION, Unit

# Added to head counts that divide, for a group that dies out in a stochastic run.
NOBODY = number(1e-9, COUNT)


class PeriodPicker:
    """Picks the value of the period that was current `delays` ago."""

    def __init__(self, boundaries: np.ndarray, delays: Sequence[Expr] = ()) -> None:
        self.boundaries, self.delays = boundaries, delays
        self._not_over = [self.before(day) for day in boundaries[1:-1]]

    def day(self, day: float) -> Expr:
        return total([number(day, DURATION), *self.delays])

    def before(self, day: float) -> Expr:
        return call("lt", TIME, self.day(day))

    def current(self, values: Sequence[Expr] | np.ndarray, first: int = 0) -> Expr:
        """Periods before the `first` are never asked for."""
        return piecewise(zip(values[first:-1], self._not_over[first:], strict=True), values[-1])


class Builder(ABC):
    """It begins with the parameters. A compiler then adds its species, in the spec's order."""

    def __init__(self, spec: ModelSpec, plan: Block, notes: str) -> None:
        self.logistics, self.statuses = spec.logistics, spec.statuses
        self.names = spec.names.with_statuses(spec.statuses.labels)
        s = self.logistics
        notes = f"{notes} Run it to day {s.days:g}. {s.note}".strip()
        self.network = Network(f"vaxalloc_{labels((s.name,))[0].id}", name=s.name, notes=notes)
        self.calendar = PeriodPicker(s.boundaries)
        self.groups = list(product(range(len(s.regions)), range(len(s.ages))))
        shapes = {each.key: each.values.shape for each in (*spec.all_blocks, plan)}
        # By the block's key, and along all of its axes, shared or not.
        self.values: dict[Key, np.ndarray] = {
            each.key: np.broadcast_to(self._add_parameters(each), shapes[each.key])
            for each in (*spec.blocks(spec), plan)
        }
        self.people: dict[Compartment, Expr] = {}  # with the dead, if the model keeps them
        self.tallies: dict[tuple[str, int, int], Expr] = {}  # by count, region and age

    @abstractmethod
    def is_living(self, compartment: Compartment) -> bool: ...

    @abstractmethod
    def takes_doses(self, compartment: Compartment) -> bool: ...

    def rule(self, named: Label, expression: Operand, unit: Unit = DIMENSIONLESS) -> Expr:
        return self.network.add_rule(named.id, expression, name=named.text, unit=unit)

    def spared(self, key: Key, who: Compartment, variant: int | None, of: Expr) -> Expr:
        """`of`, less the part that this compartment's vaccine prevents."""
        dose = self.statuses.dose_of(who.status)
        if dose is None or key not in self.values:
            return of
        return (1 - self.values[key][dose, variant, who.age]) * of

    def tallied(self, flow: Flow, who: Compartment) -> list[Expr]:
        """The tallies that the flow adds to."""
        keys = ((name, who.region, who.age) for name in flow.counts)
        return [self.tallies[key] for key in keys if key in self.tallies]

    def move(
        self,
        kind: Label,
        flow: Flow,
        source: Compartment,
        target: Compartment,
        rate: Expr,
        of: Compartment | None = None,
    ) -> str:
        """Add one of a flow's reactions, at `rate` a person, and return its id.

        It is named by `kind`, and by the compartment `of` or else the target.
        """
        id, text = label(*kind, *self.names.parts(of or target))
        products = [self.people[target], *self.tallied(flow, target)]
        # The prefix keeps a region called "protection" from making a parameter's id.
        self.network.add_reaction(
            f"v_{id}",
            [self.people[source]],
            products,
            mass_action=rate,
            name=text,
            annotation=_annotation(flow),
        )
        return f"v_{id}"

    def pool(self, statuses: tuple[int, ...], j: int, a: int, members: list[Expr]) -> Expr:
        """The people of these statuses who can be given a dose."""
        named = label(
            "ready", "Ready for a dose", *self.names.group(j, a), self.names.of_statuses(statuses)
        )
        return self.rule(named, total(members), COUNT)

    def add_tally(self, name: str, j: int, a: int) -> None:
        kind, _, stage = name.partition(".")
        text = "Entries so far" if stage else f"{kind.replace('_', ' ').capitalize()} so far"
        parts = [self.names.entered[stage]] if stage else []
        id, text = label(f"all_{kind}", text, *parts, *self.names.group(j, a))
        self.tallies[name, j, a] = self.network.add(Species(id, 0.0, text))

    def add_death_totals(self, dead: Sequence[Sequence[Expr]]) -> None:
        """`dead` has each region's species."""
        by_region = [
            self.rule(label("deaths", "Deaths", region), total(own, COUNT), COUNT)
            for region, own in zip(self.names.regions, dead, strict=True)
        ]
        self.rule(Label("total_deaths", "Deaths in all regions"), total(by_region), COUNT)

    def _add_parameters(self, block: Block) -> np.ndarray:
        symbols = np.empty(block.values.shape, dtype=object)
        for index, value in np.ndenumerate(block.values):
            id, text = block.label(index)
            symbols[index] = self.network.add(Parameter(id, float(value), text, block.unit))
        return symbols


def _annotation(flow: Flow) -> Annotation:
    """What kind of happening a flow is, which follows from what it counts as."""
    kinds = {
        INFECTIONS: ontology.INFECTION,
        FIRST_DOSES: ontology.VACCINATION,
        SECOND_DOSES: ontology.VACCINATION,
        "entered.R": ontology.RECOVERY,
        "entered.D": ontology.DEATH,
    }
    return next(
        (kind for count, kind in kinds.items() if count in flow.counts), ontology.TRANSITION
    )
