"""Someone's model as a network of differential equations and events.

Its ids collide with nothing. Whatever is constant during a run is worked out beforehand and
becomes a parameter, so that changing a value never changes the network's structure.
"""

from collections.abc import Mapping
from dataclasses import replace

from pipeline.network import TIME, Expr, Network, Parameter, Species, symbol
from pipeline.network.calculus import folded
from pipeline.network.expression import TRUTHS, evaluate
from pipeline.network.rewriting import needed_by, symbols
from pipeline.network.switches import as_condition
from pipeline.sbml.read.system import System


class Equations:
    """`states` and `inputs` give, by the network's ids, the system's id or formula for each."""

    def __init__(self, system: System) -> None:
        self.network = Network("imported")
        self.states: dict[str, str] = {}
        self.inputs: dict[str, Expr] = {}
        self._system, self._values = system, system.initial_values()
        self._species: dict[str, str] = {}
        self._input_ids: dict[Expr, Expr] = {}
        self._done: dict[int, tuple[Expr, Expr | None]] = {}
        for id in system.initial:
            if id in system.changing:
                self._species[id] = own = f"amount_{len(self.states)}"
                self.states[own] = id
                self.network.add(Species(own, self._values[id]))
        self._ids = {id: symbol(own) for id, own in self._species.items()}
        self._read_clocks_as_time()
        driving = symbols(*(formula for _, formula in replace(system, rules={}).formulas()))
        for id, expression in needed_by(system.rules, driving).items():
            if id in system.changing:
                place = f"reaction {id}" if id in system.reactions else f"the rule for {id}"
                self._ids[id] = self._rule(place, self._value(expression))
        for id, rate in system.rate_rules.items():
            self._reaction(f"the rate rule for {id}", {}, {id: 1}, self._value(rate))
        self._add_reactions()
        for index, event in enumerate(system.events.values()):
            event = replace(event, trigger=as_condition(event.trigger)).rewritten(self._value)
            targets = {self._species[id]: value for id, value in event.assignments.items()}
            self.network.add_event(replace(event, id=f"event_{index}", assignments=targets))
            self.network.origins[f"event_{index}"] = f"event {event.id}"

    def _read_clocks_as_time(self) -> None:
        """Many models count time in what grows at a constant rate. Its conditions are on time."""
        system = self._system
        others = {id for event in system.events.values() for id in event.assignments}
        for event in system.events.values():
            # libRoadRunner stalls if such an event starts at once and time then ends its trigger.
            if event.delay is not None and not event.initial_value:
                others |= symbols(
                    event.trigger, *needed_by(system.rules, symbols(event.trigger)).values()
                )
        flows = {id: [rate] for id, rate in system.rate_rules.items()}
        for id, changes in system.net_changes().items():
            if len(changes) == 1:
                flows[id] = [changes[0][1], system.reactions[changes[0][0]].rate]
        for id, factors in flows.items():
            if id in self._species and id not in others and all(map(system.is_constant, factors)):
                rate = folded("mul", *factors) if factors[1:] else factors[0]
                self._ids[id] = self._input(symbol(id)) + self._value(rate) * TIME

    def _input(self, expression: Expr) -> Expr:
        if expression not in self._input_ids:
            id = f"par_{len(self.inputs)}"
            self.inputs[id] = expression
            value = evaluate(expression, self._values)
            self._input_ids[expression] = self.network.add(Parameter(id, value))
        return self._input_ids[expression]

    def _rule(self, place: str, expression: Expr) -> Expr:
        id = f"rule_{len(self.network.rules)}"
        self.network.origins[id] = place
        return self.network.add_rule(id, expression)

    def _reaction(
        self, place: str, used: Mapping[str, float], made: Mapping[str, float], rate: Expr
    ) -> None:
        id = f"reaction_{len(self.network.reactions)}"
        sides = [{self._species[id]: count for id, count in s.items()} for s in (used, made)]
        self.network.add_reaction(id, *sides, rate=rate)
        self.network.origins[id] = place

    def _add_reactions(self) -> None:
        for name, reaction in self._system.reactions.items():
            used, made = (
                {id: count for id, count in side.items() if id not in self._system.boundary}
                for side in (reaction.reactants, reaction.products)
            )
            if not (used or made):
                continue
            place, rate = f"reaction {name}", self._value(reaction.rate)
            if all(count.op == "number" for count in (*used.values(), *made.values())):
                sides = [{id: count.value for id, count in s.items()} for s in (used, made)]
                self._reaction(place, sides[0], sides[1], rate)
                continue
            rate = self._rule(place, rate)
            for sign, side in ((-1, used), (1, made)):
                for id, count in side.items():
                    self._reaction(place, {}, {id: 1}, sign * self._value(count) * rate)

    def _value(self, node: Expr) -> Expr:
        if (changing := self._changing(node)) is not None:
            return changing
        if node.op == "number":
            return node
        # AMICI takes a condition for the sign of a difference, which must not rest at 0.
        return self._input(node) > 0.5 if node.op in TRUTHS else self._input(node)

    def _changing(self, node: Expr) -> Expr | None:
        """The node in the network's terms, or None if it is constant."""
        if not node.args:
            return node if node.op == "time" else self._ids.get(node.id)
        if id(node) not in self._done:
            constant = all(self._changing(arg) is None for arg in node.args)
            own = None if constant else Expr(node.op, tuple(map(self._value, node.args)))
            self._done[id(node)] = node, own
        return self._done[id(node)][1]
