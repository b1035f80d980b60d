"""Long formulas as several short rules, which COPASI can compile.

COPASI 4.49 compiles each formula in a buffer of 64 KB, and may abort when one does not fit. A
timetable of 30 periods, with about 200 operations and operands, is already too long.
"""

from dataclasses import replace

from pipeline.network import Expr, Network, Rule, symbol
from pipeline.network.expression import TRUTHS
from pipeline.network.units import COUNT, DIMENSIONLESS, DURATION, Unit

MAX_SIZE = 100  # operations and operands

_CHAINS = ("add", "mul", "min", "max")
_KEEP_THE_UNIT = ("add", "sub", "neg", "abs", "min", "max", "floor", "ceil", "piecewise")


def with_short_formulas(network: Network) -> Network:
    """The same model. Each part that is taken out of a rule or a rate is a rule `ID_partN`."""
    splitter = _Splitter(network)
    short = splitter.short
    for id, rule in network.rules.items():
        short.rules[id] = replace(rule, expression=splitter.shortened(rule.expression, id))
    for id, reaction in network.reactions.items():
        if (rate := splitter.shortened(reaction.rate, id)) is not reaction.rate:
            short.reactions[id] = replace(reaction, rate=rate)
    return short


class _Splitter:
    def __init__(self, network: Network) -> None:
        self._source, self.short = network, network.with_values({})
        self.short.rules = {}
        self._sizes: dict[int, tuple[Expr, int]] = {}
        self._parts: dict[Expr, Expr] = {}

    def shortened(self, node: Expr, owner: str) -> Expr:
        if self._size(node) <= MAX_SIZE:
            return node
        args = [self.shortened(arg, owner) for arg in node.args]
        args = [self._named(arg, owner) if self._is_worth_naming(arg) else arg for arg in args]
        while node.op in _CHAINS and (taken := self._fitting(args, 2, 1)) < len(args):
            args[:taken] = [self._named(Expr(node.op, tuple(args[:taken])), owner)]
        # The last pieces together are what holds otherwise.
        while node.op == "piecewise" and (taken := self._fitting(args[::-1], 3, 2)) < len(args):
            args[-taken:] = [self._named(Expr(node.op, tuple(args[-taken:])), owner)]
        return Expr(node.op, tuple(args))

    def _is_worth_naming(self, node: Expr) -> bool:
        return node.op not in TRUTHS and 2 * self._size(node) > MAX_SIZE

    def _fitting(self, args: list[Expr], least: int, at_a_time: int) -> int:
        """How many of the first `args` make a formula that is short enough."""
        taken, size = least, 1 + sum(map(self._size, args[:least]))
        while taken < len(args):
            size += sum(map(self._size, args[taken : taken + at_a_time]))
            if size > MAX_SIZE:
                break
            taken += at_a_time
        return taken

    def _named(self, node: Expr, owner: str) -> Expr:
        if node not in self._parts:
            id = self._source.unused_id(f"{owner}_part{len(self._parts) + 1}")
            self.short.rules[id] = Rule(id, node, f"Part of {owner}", self._unit(node))
            self._parts[node] = symbol(id)
        return self._parts[node]

    def _size(self, node: Expr) -> int:
        if not node.args:
            return 1
        if id(node) not in self._sizes:
            self._sizes[id(node)] = node, 1 + sum(map(self._size, node.args))
        return self._sizes[id(node)][1]

    def _unit(self, node: Expr) -> Unit:
        if node.op == "symbol":
            element = self.short.parameters.get(node.id) or self.short.rules.get(node.id)
            return element.unit if element else COUNT
        if node.op in _KEEP_THE_UNIT:
            return self._unit(node.args[0])
        exponent = node.args[1].value if node.op == "pow" else 0
        powers: dict[str, list[float]] = {
            "mul": [1] * len(node.args),
            "div": [1, -1],
            "sqrt": [0.5],
            "pow": [exponent],
        }
        if node.op not in powers:
            return {"number": node.unit, "time": DURATION}.get(node.op, DIMENSIONLESS)
        factors = list(zip(map(self._unit, node.args), powers[node.op], strict=False))
        return Unit(
            round(sum(unit.item * power for unit, power in factors)),
            round(sum(unit.time * power for unit, power in factors)),
        )
