"""The part of a network that AMICI has to compile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.engines.amici.head_counts import HeadCounts
from pipeline.network import Event, Expr, Network, Parameter, Species, call, number, symbol, total
from pipeline.network.annotation import NO_ANNOTATION
from pipeline.network.dependence import Dependence, Reads
from pipeline.network.rewriting import needed_by, symbols, written_out
from pipeline.network.switches import negation

IDLE = "par_idle"
_SLACK = 3e-5  # as a part of the threshold


class Skeleton:
    """A network's structure, without values or text, and with ids that collide with nothing.

    One that is `differentiable` observes each species, and has a parameter that no rate reads.
    """

    def __init__(
        self, source: Network, sensitive: Sequence[str], counts: HeadCounts, differentiable: bool
    ) -> None:
        self.network = Network("skeleton")
        self._ids: dict[str, str] = {}
        self._position: dict[str, int] = {}
        self._switches: dict[Expr, Expr] = {}
        self._constant = source.parameters.keys() - source.event_targets()
        self._add_parameters(source)
        self.sensitive = [f"par_{self._position[self._ids[id]]}" for id in sensitive]
        amounts = [*source.species.values(), *(Species(id, 0) for id in counts.rules)]
        for index, each in enumerate(amounts):
            self._ids[each.id] = id = f"amount_{index}"
            self._add(Species(id, 0, boundary=each.boundary), len(source.parameters) + index)
        self.species = [self._ids[id] for id in source.species]
        self.counts = [self._ids[id] for id in counts.rules]
        self.free: list[str] = []
        self.observed: list[str] = []
        self._zero = len(source.parameters) + len(amounts)  # where the values have a 0
        if differentiable:
            self._add(Parameter(IDLE, 0), self._zero)
            self.free, self.observed = [*self.sensitive, IDLE], self.species
        self._add_rules(source)
        self._add_reactions(source, counts)
        self._add_events(source)

    def positions(self, ids: Sequence[str]) -> np.ndarray:
        """Where each value stands among the source's parameters, its species, the counts, IDLE."""
        return np.array([self._position[id] for id in ids], dtype=int)

    def _add(self, element: Species | Parameter, position: int) -> None:
        self.network.add(element)
        self._position[element.id] = position

    def _add_parameters(self, source: Network) -> None:
        for index, id in enumerate(source.parameters):
            self._ids[id] = f"par_{index}"
            self._add(Parameter(self._ids[id], 0), index)
            if id not in self._constant:  # AMICI's events set only states.
                self._ids[id] = f"held_{index}"
                self._add(Species(self._ids[id], 0), index)

    def _add_rules(self, source: Network) -> None:
        """Only those that a run reads."""
        rules = {id: rule.expression for id, rule in source.rules.items() if id not in self._ids}
        read = symbols(*(formula for id, formula in source.formulas() if id not in source.rules))
        for index, (id, formula) in enumerate(needed_by(rules, read).items()):
            self._ids[id] = f"rule_{index}"
            self.network.add_rule(self._ids[id], self._renamed(formula))

    def _add_reactions(self, source: Network, counts: HeadCounts) -> None:
        ids, losses = self._ids, -(counts.terms @ source.stoichiometry()).tocsc()
        for index, reaction in enumerate(source.reactions.values()):
            own = slice(*losses.indptr[index : index + 2])
            lost = zip(losses.indices[own], losses.data[own], strict=True)
            reactants = {**reaction.reactants, **{counts.rules[at]: n for at, n in lost if n}}
            self.network.add_reaction(
                f"reaction_{index}",
                {ids[id]: count for id, count in reactants.items()},
                {ids[id]: count for id, count in reaction.products.items()},
                rate=self._renamed(reaction.rate),
            )

    def _add_events(self, source: Network) -> None:
        ids = self._ids
        reads = Dependence(source) if source.events else None
        for index, event in enumerate(source.events.values()):
            renamed = replace(
                event,
                id=f"event_{index}",
                name="",
                annotation=NO_ANNOTATION,
                trigger=self._renamed(event.trigger),
                assignments={ids[id]: self._renamed(to) for id, to in event.assignments.items()},
                priority=None if event.priority is None else self._renamed(event.priority),
            )
            on_amounts = reads and reads(event.trigger) & Reads.AMOUNTS
            if on_amounts and event.trigger.op in ("lt", "le", "gt", "ge"):
                self._add_with_slack(renamed)
            else:
                self.network.add_event(renamed)

    def _add_with_slack(self, event: Event) -> None:
        """Keep a trigger true until its amount is a hair back over the threshold.

        A lockdown at a threshold turns the cases round at once, and AMICI gives up when it meets
        the same root twice within one step.
        """
        slack = Species(f"slack_{event.id}", 0)
        self._add(slack, self._zero)
        high, low = event.trigger.args[:: 1 if event.trigger.op in ("gt", "ge") else -1]
        rules = {id: rule.expression for id, rule in self.network.rules.items()}
        width = _SLACK * call("abs", written_out(low, rules))
        holds = call(
            "gt" if event.trigger.op in ("gt", "lt") else "ge", high + symbol(slack.id), low
        )
        assignments = {**event.assignments, slack.id: width}
        self.network.add_event(replace(event, trigger=holds, assignments=assignments))
        self.network.add_event(
            Event(f"end_{event.id}", negation(holds), {slack.id: number(0)}, True)
        )

    def _renamed(self, expr: Expr) -> Expr:
        if expr.op == "symbol":
            return symbol(self._ids[expr.id])
        if expr.op == "number":
            return number(expr.value)
        args = tuple(map(self._renamed, expr.args))
        if expr.op == "piecewise" and symbols(*expr.args[1::2]) <= self._constant:
            return self._timetable(args[::2], args[1::2])
        if expr.op == "tan":  # AMICI refuses it.
            return call("sin", *args) / call("cos", *args)
        return Expr(expr.op, args)

    def _timetable(self, values: Sequence[Expr], conditions: Sequence[Expr]) -> Expr:
        """Each value times a rule that is 1 while it applies.

        AMICI would make the same sum, but write out the conditions in every derivative.
        """
        holds = [self._switch(call("piecewise", 1, condition, 0)) for condition in conditions]
        terms = []
        for index, value in enumerate(values):
            factors = [1 - earlier for earlier in holds[:index]] + holds[index : index + 1]
            terms.append(value * self._switch(call("mul", 1, *factors)))
        return total(terms)

    def _switch(self, expr: Expr) -> Expr:
        if expr not in self._switches:
            self._switches[expr] = self.network.add_rule(f"switch_{len(self._switches)}", expr)
        return self._switches[expr]
