"""The reaction-network builder."""

from __future__ import annotations

import copy
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.network.annotation import NO_ANNOTATION, Annotation
from pipeline.network.elements import (
    Event,
    Parameter,
    Reaction,
    Rule,
    SbmlCompartment,
    Species,
    Transfer,
)
from pipeline.network.expression import Expr, Operand, as_expr, evaluate, symbol, walk
from pipeline.network.initial_values import worked_out
from pipeline.network.units import DIMENSIONLESS, Unit
from pipeline.runtime.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy import sparse

Side = Sequence[Expr] | Mapping[str, float]

_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_TABLES = (
    "compartments",
    "initial_assignments",
    "species",
    "parameters",
    "rules",
    "reactions",
    "events",
)


class Network:
    """Species, parameters, rules, reactions and events, each in the order added.

    An expression may use only what was added before it, so rules cannot form a cycle.
    Ids are SBML ids; free text goes in `name` and `notes`.

        sir = Network("sir")
        S, I, R = sir.add_species(S=990, I=10, R=0)
        beta, gamma = sir.add_parameters(beta=0.0003, gamma=0.1)
        sir.add_reaction("infection", [S, I], [I, I], mass_action=beta)
        sir.add_reaction("recovery", [I], [R], mass_action=gamma)
        course = sir.simulate(until=100)
    """

    def __init__(
        self,
        id: str,
        *,
        time_unit: str = "day",
        name: str = "",
        notes: str = "",
        annotation: Annotation = NO_ANNOTATION,
    ) -> None:
        self.id = id
        self.time_unit = time_unit
        self.name = name
        self.notes = notes
        self.annotation = annotation
        self.compartments: dict[str, SbmlCompartment] = {}
        # By species or parameter: the formula that gave its value, which `with_values` follows.
        self.initial_assignments: dict[str, Expr] = {}
        self.species: dict[str, Species] = {}
        self.parameters: dict[str, Parameter] = {}
        self.rules: dict[str, Rule] = {}
        self.reactions: dict[str, Reaction] = {}
        self.events: dict[str, Event] = {}
        self.transfers: tuple[Transfer, ...] = ()
        # What messages call an element, by id, where it stands for part of another model.
        self.origins: dict[str, str] = {}
        self._check_new(id)

    def __repr__(self) -> str:
        counts = {
            ("species", "species"): len(self.species),
            ("parameter", "parameters"): len(self.parameters),
            ("rule", "rules"): len(self.rules),
            ("reaction", "reactions"): len(self.reactions),
            ("event", "events"): len(self.events),
        }
        parts = ", ".join(f"{n:,} {words[n > 1]}" for words, n in counts.items() if n)
        return f"<Network {self.id}: {parts or 'empty'}>"

    def simulate(self, until: float, points: int = 101, **options: Any) -> DataFrame:
        """Run from time 0 to `until`. The options and the table are `pipeline.simulate_sbml`'s."""
        import pipeline  # Its public names load on first use, so the engines stay above us.

        return pipeline.simulate_sbml(self, until=until, points=points, **options)

    def add_species(self, **initial: float) -> tuple[Expr, ...]:
        """Add species by `id=initial amount`."""
        return tuple(self.add(Species(id, float(amount))) for id, amount in initial.items())

    def add_parameters(self, **values: float) -> tuple[Expr, ...]:
        """Add parameters by `id=value`."""
        return tuple(self.add(Parameter(id, float(value))) for id, value in values.items())

    def add(self, element: Species | Parameter) -> Expr:
        """Add a species or a parameter with its name, unit or annotation."""
        self._check_new(element.id)
        if isinstance(element, Species):
            self.species[element.id] = element
        else:
            self.parameters[element.id] = element
        return symbol(element.id)

    def add_rule(
        self,
        id: str,
        expression: Operand,
        *,
        name: str = "",
        unit: Unit = DIMENSIONLESS,
        annotation: Annotation = NO_ANNOTATION,
    ) -> Expr:
        """Name an expression. Named sums keep rate laws short and quick to compile."""
        self._check_new(id)
        self.rules[id] = Rule(id, self._known(id, expression), name, unit, annotation)
        return symbol(id)

    def add_reaction(
        self,
        id: str,
        reactants: Side,
        products: Side,
        *,
        mass_action: Operand | None = None,
        rate: Operand | None = None,
        name: str = "",
        annotation: Annotation = NO_ANNOTATION,
    ) -> None:
        """Add a reaction with its full `rate`, or `mass_action` times each reactant.

        A side is a list of species, repeated as often as they take part, or {id: count}.
        """
        self._check_new(id)
        consumed, produced = self._side(id, reactants), self._side(id, products)
        if mass_action is not None and rate is None:
            rate = as_expr(mass_action)
            for species, count in consumed.items():
                rate = rate * (symbol(species) if count == 1 else symbol(species) ** count)
        elif rate is None or mass_action is not None:
            raise InputError(f"Reaction {id} needs either mass_action or rate.")
        rate = self._known(id, rate)
        self.reactions[id] = Reaction(id, consumed, produced, rate, name, annotation)

    def add_event(self, event: Event) -> None:
        self._check_new(event.id)
        for target in event.assignments:
            if target not in self.species and target not in self.parameters:
                raise InputError(f"Event {event.id} sets {target}: not a species or parameter.")
        for expression in event.formulas():
            self._known(event.id, expression)
        self.events[event.id] = event

    def event_targets(self) -> set[str]:
        """The species and parameters that any event sets."""
        return {target for event in self.events.values() for target in event.assignments}

    def initial_state(self) -> np.ndarray:
        return np.array([species.initial for species in self.species.values()], dtype=float)

    def parameter_values(self) -> np.ndarray:
        return np.array([parameter.value for parameter in self.parameters.values()], dtype=float)

    def values_at_start(self) -> dict[str, float]:
        """Every species, parameter and rule at time 0, before any event."""
        return self._with_rules(self._own_values(), 0.0)

    def rates(self, values: Mapping[str, float], time: float) -> dict[str, float]:
        """Each reaction's rate, from `values` of every species and parameter."""
        known = self._with_rules(dict(values), time)
        return {id: evaluate(each.rate, known, time) for id, each in self.reactions.items()}

    def formulas(self) -> Iterator[tuple[str, Expr]]:
        """Every formula, with the id of the rule, reaction or event that holds it."""
        yield from ((id, rule.expression) for id, rule in self.rules.items())
        yield from ((id, reaction.rate) for id, reaction in self.reactions.items())
        yield from ((id, each) for id, event in self.events.items() for each in event.formulas())

    def stoichiometry(self) -> sparse.csc_array:
        """Net change of each species (row) when each reaction (column) fires once."""
        from scipy import sparse

        row_of = {id: row for row, id in enumerate(self.species)}
        rows, columns, changes = [], [], []
        for column, reaction in enumerate(self.reactions.values()):
            for sign, side in ((-1.0, reaction.reactants), (1.0, reaction.products)):
                for id, count in side.items():
                    if not self.species[id].boundary:
                        rows.append(row_of[id])
                        columns.append(column)
                        changes.append(sign * count)
        shape = (len(self.species), len(self.reactions))
        matrix = sparse.csc_array((changes, (rows, columns)), shape=shape, dtype=float)
        matrix.eliminate_zeros()
        return matrix

    def with_values(self, values: Mapping[str, float]) -> Network:
        """A copy with other parameter values or initial amounts, by id.

        Initial assignments follow the new values, unless they are themselves replaced by one.
        """
        changed = copy.copy(self)
        for table in _TABLES:
            setattr(changed, table, dict(getattr(self, table)))
        for id, value in values.items():
            changed._set(id, value)
            changed.initial_assignments.pop(id, None)
        if values:
            changed._follow_formulas()
        return changed

    def rewritten(self, change: Callable[[Expr], Expr]) -> Network:
        """A copy with `change` made to each formula of its rules, reactions and events."""
        changed = self.with_values({})
        for id, rule in self.rules.items():
            changed.rules[id] = replace(rule, expression=change(rule.expression))
        for id, reaction in self.reactions.items():
            changed.reactions[id] = replace(reaction, rate=change(reaction.rate))
        changed.events = {id: event.rewritten(change) for id, event in self.events.items()}
        return changed

    def unused_id(self, wish: str) -> str:
        """`wish`, lengthened until no element has it: SBML has one namespace for all of them."""
        while self._is_taken(wish):
            wish += "_"
        return wish

    def place(self, id: str) -> str:
        """A rule, reaction or event as a message names it."""
        kind = "reaction" if id in self.reactions else "event" if id in self.events else "rule"
        return self.origins.get(id, f"{kind} {id}")

    def _with_rules(self, values: dict[str, float], time: float) -> dict[str, float]:
        for id, rule in self.rules.items():
            values[id] = evaluate(rule.expression, values, time)
        return values

    def _set(self, id: str, value: float) -> None:
        if id in self.parameters:
            self.parameters[id] = replace(self.parameters[id], value=float(value))
        elif id in self.species:
            self.species[id] = replace(self.species[id], initial=float(value))
        else:
            raise InputError(f"Network {self.id} has no parameter or species {id}.")

    def _follow_formulas(self) -> None:
        """Work out the initial assignments, and the stoichiometries that are formulas."""
        counted = [each for each in self.reactions.values() if each.count_formulas]
        if not (self.initial_assignments or counted):
            return
        rules = {id: rule.expression for id, rule in self.rules.items()}
        values = worked_out(self._own_values(), rules | self.initial_assignments)
        for id in self.initial_assignments:
            self._set(id, values[id])
        self.reactions |= {each.id: each.recounted(values) for each in counted}

    def _own_values(self) -> dict[str, float]:
        values = {id: species.initial for id, species in self.species.items()}
        return values | {id: parameter.value for id, parameter in self.parameters.items()}

    def _is_taken(self, id: str) -> bool:
        others = id in self.reactions or id in self.events or id in self.compartments
        return others or self._has_value(id)

    def _has_value(self, id: str) -> bool:
        return id in self.species or id in self.parameters or id in self.rules

    def _check_new(self, id: str) -> None:
        if not _ID.fullmatch(id):
            raise InputError(f"{id!r} is not an id: use letters, digits and _, and no digit first.")
        if self._is_taken(id):
            raise InputError(f"Network {self.id} already has an element {id}.")

    def _known(self, owner: str, operand: Operand) -> Expr:
        expression = as_expr(operand)
        for node in walk(expression):
            if node.op == "symbol" and not self._has_value(node.id):
                raise InputError(f"{owner} uses {node.id}, which network {self.id} does not have.")
        return expression

    def _side(self, owner: str, side: Side) -> dict[str, float]:
        pairs: Iterable[tuple[str, float]]
        pairs = side.items() if isinstance(side, Mapping) else Counter(s.id for s in side).items()
        counts = {id: float(count) for id, count in pairs}
        for id in counts:
            if id not in self.species:
                raise InputError(f"Reaction {owner} lists {id or 'a formula'}, not a species.")
        return counts
