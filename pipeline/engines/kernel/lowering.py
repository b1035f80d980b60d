"""The one lowering of a network's expressions, shared by the ODE and stochastic engines.

Workspace slots begin with the species, then the parameters, `time` and `clock`.

A comparison of time with a fixed value is a *switch*. Switches read `clock`, which an
engine sets to the middle of the interval between switching times that it is in, before it
runs the setup tape. So no rate ever sees the wrong side of a change in supply.
"""

import copy
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from pipeline.engines.kernel.assembler import Assembler
from pipeline.engines.kernel.graph import Graph, Tier
from pipeline.engines.kernel.tape import Tape, write_tape
from pipeline.network import Expr, Network

_ORDERINGS = ("lt", "le", "gt", "ge")


class TapeProgram(NamedTuple):
    """Run `setup` after changing parameters or the clock; its outputs are the switching times."""

    workspace: np.ndarray
    setup: Tape
    tapes: tuple[Tape, ...]
    time_slot: int
    clock_slot: int


class Lowering:
    """Translates a network's expressions into refs of one graph."""

    def __init__(self, network: Network) -> None:
        self.graph = graph = Graph()
        self.species = [graph.input(Tier.STAGE) for _ in network.species]
        self.parameters = [graph.input(Tier.FIXED) for _ in network.parameters]
        self.time = graph.input(Tier.STAGE)
        self.clock = graph.input(Tier.INTERVAL)
        self.switching_times: dict[int, None] = {}
        self._network = network
        ids = [*network.species, *network.parameters]
        self._refs = dict(zip(ids, self.species + self.parameters, strict=True))
        # Holds each expression as well, so that its id() cannot be reused.
        self._seen: dict[int, tuple[Expr, int]] = {}
        for rule in network.rules.values():
            self._refs[rule.id] = self.ref(rule.expression)

    def with_rules(self, replaced: Mapping[str, int]) -> "Lowering":
        """A lowering into the same graph, in which some rules stand for other refs."""
        other = copy.copy(self)
        other._refs, other._seen = {**self._refs, **replaced}, {}
        rules = list(self._network.rules.values())
        first = next(at for at, rule in enumerate(rules) if rule.id in replaced)
        for rule in rules[first:]:
            if rule.id not in replaced:
                other._refs[rule.id] = other.ref(rule.expression)
        return other

    def named(self, id: str) -> int:
        return self._refs[id]

    def ref(self, expr: Expr) -> int:
        if expr.op == "symbol":
            return self._refs[expr.id]
        if expr.op == "number":
            return self.graph.constant(expr.value)
        if expr.op == "time":
            return self.time
        seen = self._seen.get(id(expr))
        if seen is None:
            refs = self._refs
            args = [refs[arg.id] if arg.op == "symbol" else self.ref(arg) for arg in expr.args]
            seen = self._seen[id(expr)] = expr, self._apply(expr.op, args)
        return seen[1]

    def rates(self, only: Collection[str] | None = None) -> dict[str, int]:
        reactions = self._network.reactions.items()
        return {id: self.ref(each.rate) for id, each in reactions if only is None or id in only}

    def derivatives(self, rates: Mapping[str, int]) -> list[int]:
        """Each species' rate of change by these reactions: the stoichiometry times their rates."""
        graph = self.graph
        flows: dict[str, list[int]] = {id: [] for id in self._network.species}
        for id, rate in rates.items():
            reaction = self._network.reactions[id]
            changes = dict(reaction.products)
            for species, count in reaction.reactants.items():
                changes[species] = changes.get(species, 0) - count
            for species, change in changes.items():
                flows[species].append(graph.times(graph.constant(change), rate))
        everyone = self._network.species.values()
        return [graph.zero if each.boundary else graph.add(flows[each.id]) for each in everyone]

    def assembler(self, more_inputs: Sequence[int] = ()) -> Assembler:
        """For the graph as it now is. `more_inputs` get the slots after the clock's."""
        inputs = [*self.species, *self.parameters, self.time, self.clock]
        return Assembler(self.graph, [*inputs, *more_inputs])

    def program(
        self, groups: Sequence[Sequence[int]], more_inputs: Sequence[int] = ()
    ) -> TapeProgram:
        """A tape for each group of refs, in a workspace holding the network's own values."""
        assembler = self.assembler(more_inputs)
        switches = assembler.slow(list(self.switching_times))
        tapes = tuple(write_tape(*assembler.segments(group)) for group in groups)
        setup = [segment for tier in assembler.setup.values() for segment in tier]
        workspace = assembler.workspace()
        own_values = np.append(self._network.initial_state(), self._network.parameter_values())
        workspace[: len(own_values)] = own_values
        time_slot = len(own_values)
        return TapeProgram(workspace, write_tape(setup, switches), tapes, time_slot, time_slot + 1)

    def _piecewise(self, values: list[int], conditions: list[int]) -> int:
        graph = self.graph
        moving = {at: ref for at, ref in enumerate(values) if graph.tier(ref) != Tier.FIXED}
        if len(values) - len(moving) > 2 and max(map(graph.tier, conditions)) == Tier.INTERVAL:
            # A timetable is looked up, at a cost that does not grow with its length.
            position = graph.apply("first", *conditions)
            fixed = (graph.zero if at in moving else ref for at, ref in enumerate(values))
            result = graph.apply("pick", position, *fixed)
            for at, ref in moving.items():
                is_on = graph.apply("eq", position, graph.constant(at))
                result = graph.apply("select", is_on, ref, result)
            return result
        result = values[-1]
        for condition, value in zip(conditions[::-1], values[-2::-1], strict=True):
            result = graph.apply("select", condition, value, result)
        return result

    def _apply(self, op: str, refs: list[int]) -> int:
        graph = self.graph
        match op:
            case "add":
                return graph.add(refs)
            case "sub":
                return graph.add([refs[0], -refs[1]])
            case "neg":
                return -refs[0]
            case "mul":
                return graph.mul(refs)
            case "pow" if graph.constants.get(refs[1]) in (1, 2, 3):
                return graph.mul(refs[:1] * int(graph.constants[refs[1]]))
            case "min" | "max":
                return reduce(lambda a, b: graph.apply(op, a, b), refs)
            case "not":
                return graph.apply("eq", refs[0], graph.zero)
            case "and" | "or":
                truths = [graph.apply("ne", ref, graph.zero) for ref in refs]
                return self._apply("min" if op == "and" else "max", truths)
            case "piecewise":
                return self._piecewise(refs[::2], refs[1::2])
        if op in _ORDERINGS and self.time in refs:
            other = refs[1 - refs.index(self.time)]
            if graph.tier(other) == Tier.FIXED:
                self.switching_times[other] = None
                refs = [self.clock if ref == self.time else ref for ref in refs]
        return graph.apply(op, *refs)
