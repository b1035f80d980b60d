"""The parts of a reaction network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from pipeline.network.annotation import NO_ANNOTATION, Annotation
from pipeline.network.expression import Expr, evaluate
from pipeline.network.units import DIMENSIONLESS, Unit


@dataclass(frozen=True)
class Species:
    """An amount. Reactions do not change a `boundary` species.

    `terms` are identifiers.org identifiers, such as "ido:0000514". They are written beside the
    `annotation`. `compartment` is one of the network's, or empty for a common one of size 1.
    """

    id: str
    initial: float
    name: str = ""
    terms: tuple[str, ...] = ()
    boundary: bool = False
    annotation: Annotation = NO_ANNOTATION
    compartment: str = ""


@dataclass(frozen=True)
class Parameter:
    id: str
    value: float
    name: str = ""
    unit: Unit = DIMENSIONLESS
    annotation: Annotation = NO_ANNOTATION


@dataclass(frozen=True)
class SbmlCompartment:
    """Where species are said to be. They are amounts, so no engine needs to know.

    If a formula uses the size, a parameter or rule of the same id holds it instead.
    """

    id: str
    size: float = 1.0
    name: str = ""
    dimensions: float = 3
    annotation: Annotation = NO_ANNOTATION


@dataclass(frozen=True)
class Rule:
    """A named expression that holds at all times. With a `compartment`, it is an SBML species."""

    id: str
    expression: Expr
    name: str = ""
    unit: Unit = DIMENSIONLESS
    annotation: Annotation = NO_ANNOTATION
    compartment: str = ""


@dataclass(frozen=True)
class Reaction:
    """`reactants` and `products` map species ids to counts; `rate` is firings per unit of time.

    `count_formulas` has, by side and species, the counts that follow from other values at time 0.
    """

    id: str
    reactants: Mapping[str, float]
    products: Mapping[str, float]
    rate: Expr
    name: str = ""
    annotation: Annotation = NO_ANNOTATION
    count_formulas: Mapping[tuple[str, str], Expr] = field(default_factory=dict)

    def recounted(self, values: Mapping[str, float]) -> "Reaction":
        sides = {"reactants": dict(self.reactants), "products": dict(self.products)}
        for (side, species), formula in self.count_formulas.items():
            sides[side][species] = evaluate(formula, values)
        return replace(self, reactants=sides["reactants"], products=sides["products"])


@dataclass(frozen=True)
class Transfer:
    """Reactions that take `flow` items per unit of time, in all, evenly from a `pool`.

    Their rates divide by the rule `divisor`, a smooth stand-in for the pool that stops them as it
    empties. That stop is stiff, so an engine may instead move the part min(1, flow × time / pool)
    at once. Engines that do not, and SBML, need only the reactions. Transfers whose pools
    overlap each name the flow of them all, so that together they cannot overdraw.
    """

    divisor: str
    pool: Expr
    flow: Expr
    reactions: tuple[str, ...]


@dataclass(frozen=True)
class Event:
    """Sets species or parameters `delay` after `trigger` turns true. The flags are SBML's."""

    id: str
    trigger: Expr
    assignments: Mapping[str, Expr]
    initial_value: bool = False
    persistent: bool = True
    use_values_from_trigger_time: bool = True
    priority: Expr | None = None
    delay: Expr | None = None
    name: str = ""
    annotation: Annotation = NO_ANNOTATION

    def formulas(self) -> list[Expr]:
        found = [self.trigger, *self.assignments.values(), self.priority, self.delay]
        return [formula for formula in found if formula is not None]

    def rewritten(self, change: Callable[[Expr], Expr]) -> "Event":
        return replace(
            self,
            trigger=change(self.trigger),
            assignments={id: change(value) for id, value in self.assignments.items()},
            priority=None if self.priority is None else change(self.priority),
            delay=None if self.delay is None else change(self.delay),
        )
