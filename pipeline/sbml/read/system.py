"""An SBML model reduced to its mathematics, which every engine starts from."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from pipeline.network.annotation import NO_ANNOTATION, Annotation
from pipeline.network.elements import Event
from pipeline.network.expression import Expr, evaluate, number, symbol, walk
from pipeline.network.rewriting import symbols
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import listing
from pipeline.sbml.read.load import raise_some

Overrides = Mapping[str, str | float]
Definition = TypeVar("Definition", bound=Expr | None)

_MISSING = number(math.nan)


@dataclass(frozen=True)
class Process:
    """A reaction. Counts include conversion factors; `rate` is extent per unit of time."""

    reactants: Mapping[str, Expr]
    products: Mapping[str, Expr]
    rate: Expr
    reversible: bool = False


@dataclass
class System:
    """In every expression here a species stands for its amount, and no function is called.

    Each quantity (species, parameter, compartment, named stoichiometry) is a key of either
    `rules` or `initial`. Where the file gives no value, `initial` holds None.
    """

    source: str
    id: str
    name: str
    level: tuple[int, int]
    time_unit: str
    species: list[str] = field(default_factory=list)
    compartment_of: dict[str, str] = field(default_factory=dict)
    boundary: set[str] = field(default_factory=set)
    parameters: set[str] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)
    initial: dict[str, Expr | None] = field(default_factory=dict)
    rules: dict[str, Expr] = field(default_factory=dict)
    rate_rules: dict[str, Expr] = field(default_factory=dict)
    reactions: dict[str, Process] = field(default_factory=dict)
    events: dict[str, Event] = field(default_factory=dict)
    # What each id means in the file's formulas: a concentration is amount / size.
    meanings: dict[str, Expr] = field(default_factory=dict)
    # "reaction.parameter" → the id given to that local parameter.
    local_ids: dict[str, str] = field(default_factory=dict)
    # A user's own formulas, read in the model's terms.
    asked: list[Expr] = field(default_factory=list)
    # The spatial dimensions of every compartment; NaN where the file gives none.
    compartments: dict[str, float] = field(default_factory=dict)
    # The model's own, and by id those of the elements that have any.
    annotation: Annotation = NO_ANNOTATION
    annotations: dict[str, Annotation] = field(default_factory=dict)

    def annotation_of(self, id: str) -> Annotation:
        """That of a species, parameter, compartment, reaction or event; it may be empty."""
        return self.annotations.get(id, NO_ANNOTATION)

    @property
    def reported(self) -> list[str]:
        """The species; without any, what rate rules change; failing that, every quantity."""
        valued = (id for id in self.meanings if self.at_start.get(id, _MISSING) is not _MISSING)
        return self.species or list(self.rate_rules) or list(valued)

    def variable(self, key: str) -> Expr:
        """A species' amount, `[ID]` for its concentration, a reaction's rate, or another value."""
        if key.startswith("[") and key.endswith("]"):
            id = key[1:-1].strip()
            if id in self.compartment_of:
                return symbol(id) / symbol(self.compartment_of[id])
            raise InputError(
                f"{self.source} has no species {id}, so no concentration {key}."
                + suggestion(id, self.species)
            )
        if key in self.reactions:
            return self.reactions[key].rate
        if key in self.initial or key in self.rules:
            return symbol(key)
        if local := self._local(f"{self.source}:", key):
            return symbol(local)
        raise InputError(
            f"{self.source} has no species, parameter, compartment or reaction {key}."
            + suggestion(key, [*self.meanings, *self.local_ids])
        )

    def _local(self, place: str, key: str) -> str | None:
        paths = [path for path in self.local_ids if key in (path, path.partition(".")[2])]
        if len(paths) > 1:
            raise InputError(
                f"{place} several reactions have {key}; name one of {', '.join(paths)}."
            )
        return self.local_ids[paths[0]] if paths else None

    def formulas(self) -> list[tuple[str, Expr]]:
        """Every expression that acts during a run, with the element that holds it."""
        found = [(f"the assignment rule for {id}", e) for id, e in self.rules.items()]
        found += [(f"the rate rule for {id}", e) for id, e in self.rate_rules.items()]
        for id, reaction in self.reactions.items():
            parts = [reaction.rate, *reaction.reactants.values(), *reaction.products.values()]
            found += [(f"reaction {id}", part) for part in parts]
        for id, event in self.events.items():
            found += [(f"event {id}", part) for part in event.formulas()]
        return found

    def net_changes(self) -> dict[str, list[tuple[str, Expr]]]:
        """For each species that reactions change: (reaction, signed count) pairs."""
        changes: dict[str, list[tuple[str, Expr]]] = {}
        for id, reaction in self.reactions.items():
            signed = [(species, -count) for species, count in reaction.reactants.items()]
            for species, count in (*signed, *reaction.products.items()):
                if species not in self.boundary:
                    changes.setdefault(species, []).append((id, count))
        return changes

    def ordered(self, definitions: Mapping[str, Definition]) -> dict[str, Definition]:
        """Each id after those that it uses, and otherwise in the order given."""
        uses = {id: set() if e is None else symbols(e) for id, e in definitions.items()}
        seen: set[str] = set()
        for id, used in uses.items():
            if (used & uses.keys()) - seen:
                break
            seen.add(id)
        else:
            return dict(definitions)
        try:
            graph = TopologicalSorter({id: sorted(used) for id, used in uses.items()})
            return {id: definitions[id] for id in graph.static_order() if id in uses}
        except CycleError as error:
            cycle = " → ".join(error.args[1])
            raise InputError(
                f"{self.source}: rules or initial assignments form a cycle: {cycle}."
            ) from None

    @cached_property
    def at_start(self) -> dict[str, Expr]:
        """Every quantity's formula at time 0, in an order that can be evaluated."""
        formulas = self.ordered({**self.initial, **self.rules})
        return {id: _MISSING if e is None else e for id, e in formulas.items()}

    @cached_property
    def changing(self) -> set[str]:
        """Quantities that may change during a run."""
        found = {*self.net_changes(), *self.rate_rules}
        found.update(id for event in self.events.values() for id in event.assignments)
        for id, expression in self.rules.items():
            if any(node.op == "time" or node.id in found for node in walk(expression)):
                found.add(id)
        return found

    def is_constant(self, expression: Expr) -> bool:
        return not any(node.op == "time" or node.id in self.changing for node in walk(expression))

    def start_values(self) -> dict[str, float]:
        """Every quantity at time 0; NaN where the file gives none."""
        values: dict[str, float] = {}
        for id, expression in self.at_start.items():
            values[id] = evaluate(expression, values)
        return values

    def initial_values(self, also: Iterable[Expr] = ()) -> dict[str, float]:
        """Every quantity at time 0. Those that the run or `also` needs must have a value."""
        values = self.start_values()
        needed = symbols(*also, *(e for _, e in self.formulas())) | {*self.species, *self.changing}
        for id in reversed(self.at_start):
            if id in needed:
                needed |= symbols(self.at_start[id])
        unset = [id for id, e in self.initial.items() if e is None and id in needed]
        if unset:
            have = "have" if unset[1:] else "has"
            raise InputError.about(
                f"In {self.source}, {listing(unset)} {have} no value; give one with `overrides`."
            )
        wrong = [id for id in self.initial if id in needed and math.isnan(values[id])]
        wrong += [id for id in self.species if math.isinf(values[id])]
        raise_some(self.source, [f"the initial value of {id} is {values[id]}." for id in wrong])
        return values

    def settable(self, argument: str, key: str) -> str:
        """The quantity that a user means by `key`, which must have a value of its own."""
        place = f"`{argument}` {key}: in {self.source},"
        if key in self.initial:
            return key
        if key in self.rules:
            raise InputError.about(f"{place} a rule defines {key}; set what that rule uses.")
        if local := self._local(place, key):
            return local
        hint = suggestion(key, [*self.initial, *self.local_ids])
        raise InputError.about(f"{place} no parameter, species or compartment has that id.{hint}")

    def with_values(self, overrides: Overrides | None) -> System:
        """A copy with other values, which also replace initial assignments. Species are amounts."""
        initial = dict(self.initial)
        for key, text in (overrides or {}).items():
            id = self.settable("overrides", key)
            initial[id] = number(finite_number(f"`overrides` {key}", text))
        return replace(self, initial=initial)


def finite_number(place: str, text: str | float) -> float:
    try:
        value = float(text)
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError.about(f"{place}: {text!r} is not a finite number.")
    return value


def suggestion(id: str, known: Iterable[str]) -> str:
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(id.lower(), by_lower, n=1)
    return f" Did you mean {by_lower[close[0]]}?" if close else ""
