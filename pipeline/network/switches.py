"""Every condition on time alone, put in a form that no engine can step over.

No solver finds a short window by itself. Each does stop at a *plain switch*, which compares
time with a moment, as `time < 14 + delay` does. A condition that is linear in time becomes one.
Any other step in time becomes a parameter, which follows a timetable solved before the run.
That timetable also has the edges of each narrow pulse that is smooth.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pipeline.network.builder import Network
from pipeline.network.calculus import ONE, ZERO, folded, linear_form
from pipeline.network.dependence import Dependence, Reads
from pipeline.network.elements import Parameter
from pipeline.network.expression import (
    COMPARISONS,
    STEPS,
    TIME,
    TRUTHS,
    Expr,
    Operand,
    as_expr,
    call,
    number,
    total,
    walk,
)
from pipeline.network.rewriting import rewriter, symbols
from pipeline.network.timetable import StepInTime, Timetable, pulse_times, solve_steps
from pipeline.runtime.errors import InputError

MAX_BRANCHES = 64
_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
_OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
_HALF = number(0.5)
_KINKS = ("abs", "min", "max")
_PULSES = ("exp", "tanh")


class Switches:
    """`network` is the given one with plain switches, and a parameter for each of `steps`.

    `time == T` holds from T for the length of `instant`. InputError names an element whose
    switching times cannot be bounded.
    """

    def __init__(self, source: Network, instant: Operand = 0.0) -> None:
        self.steps: dict[str, StepInTime] = {}
        self.network = network = source.with_values({})
        self._source, self._instant, self._reads = source, as_expr(instant), Dependence(source)
        self._parameters: dict[Expr, Expr] = {}
        self._done: dict[int, tuple[Expr, Expr]] = {}
        self.pulses: dict[Expr, None] = {}  # the arguments of `_PULSES` that follow time alone
        self._place, self._in_moving_step = "", False
        self._rules: dict[str, Expr] = {}
        self._in_full = rewriter(lambda node: self._rules.get(node.id, node))
        self._solved: tuple[object, Timetable] | None = None
        for id, rule in source.rules.items():
            if self._reads.by_id[id] & Reads.TIME and not self._reads.by_id[id] & Reads.AMOUNTS:
                self._rules[id] = self._in_full(rule.expression)
            network.rules[id] = replace(rule, expression=self._of(id, rule.expression))
        for id, reaction in source.reactions.items():
            network.reactions[id] = replace(reaction, rate=self._of(id, reaction.rate))
        for id, event in source.events.items():
            trigger = self._of(id, as_condition(event.trigger))
            network.events[id] = replace(event, trigger=trigger)
        self._inputs = sorted(symbols(*self.pulses, *(s.formula for s in self.steps.values())))

    def timetable(self, until: float, values: Mapping[str, float] | None = None) -> Timetable:
        """Of `steps`, for the source's own values, or for `values` of all that is constant."""
        if values is None:
            values = self._source.values_at_start() if self._inputs else {}
        key = until, [values[id] for id in self._inputs]
        if self._solved is None or self._solved[0] != key:
            stops = pulse_times(list(self.pulses), values, until)
            self._solved = key, solve_steps(list(self.steps.values()), values, until, stops)
        return self._solved[1]

    def moved_by(self, ids: Collection[str], plain: bool) -> list[str]:
        """The elements whose steps, and if asked whose plain switches, depend on any of `ids`."""
        moving = set(ids)
        for id, rule in self.network.rules.items() if ids else ():
            if symbols(rule.expression) & moving:
                moving.add(id)
        found = [(step.place, step.formula) for step in self.steps.values()]
        for id, formula in self.network.formulas() if plain and ids else ():
            found += [
                (self.network.place(id), node) for node in walk(formula) if is_plain_switch(node)
            ]
        return list(dict.fromkeys(place for place, node in found if symbols(node) & moving))

    def written_out(self, until: float, most: int) -> Network:
        """`network` with its timetable as plain switches, for an engine that takes none."""
        if not self.steps:
            return self.network
        table, formulas = self.timetable(until), {}
        for (id, step), at, after in zip(
            self.steps.items(), table.at.T, table.after.T, strict=True
        ):
            before = np.append(at[0], after[:-1])
            rows = np.flatnonzero((before != at) | (at != after))
            if len(rows) > most:
                raise InputError(
                    f"{step.place} switches {len(rows):,} times by time {until:g}, and this "
                    f"engine takes {most:,}. The roadrunner engine takes more."
                )
            jumps = []
            for row in rows:
                moment = number(table.times[row])
                jumps.append((at[row] - before[row], call("ge", TIME, moment)))
                last = self._end_of(moment) if at[row] != before[row] else moment
                jumps.append((after[row] - at[row], call("gt", TIME, last)))
            jumps = [(size, when) for size, when in jumps if size]
            if step.formula.op in TRUTHS:
                formulas[id] = _windows(bool(at[0]), [when for _, when in jumps])
            else:
                formulas[id] = total([at[0], *(size * when for size, when in jumps)])

        def stands_for(node: Expr) -> Expr:
            tested = node.args[0] if node.op == "gt" else None
            if tested is not None and tested.op in TRUTHS and node.args[1] == _HALF:
                return tested  # AMICI misreads a condition inside another.
            return formulas.get(node.id, node)

        return self.network.rewritten(rewriter(lambda node: stands_for(node)))

    def _of(self, element: str, formula: Expr) -> Expr:
        self._place = self._source.place(element)
        try:
            return self._visit(formula)
        except RecursionError:
            raise InputError(f"{self._place} depends on time through too many rules.") from None

    def _visit(self, node: Expr) -> Expr:
        if not node.args or not self._reads(node) & Reads.TIME:
            return node
        if id(node) not in self._done:
            self._done[id(node)] = node, self._rewrite(node)
        return self._done[id(node)][1]

    def _rewrite(self, node: Expr) -> Expr:
        op, reads = node.op, self._reads(node)
        if op in _KINKS and not reads & Reads.AMOUNTS and len(node.args) <= MAX_BRANCHES:
            # A pulse can be made of these alone. One that cannot be solved is at least continuous.
            try:
                pieces = self._visit(_as_piecewise(node))
                # At its very end a piece may round past the bound, which a square root would mind.
                bounds = [arg for arg in node.args if not self._reads(arg) & Reads.TIME]
                bounded = (op == "abs" or bounds) and not self._in_moving_step
                return Expr(op, (pieces, *bounds)) if bounded else pieces
            except InputError:
                pass
        if op in _PULSES and reads == Reads.TIME:
            self.pulses[self._in_full(node.args[0])] = None
        if op in STEPS and not reads & Reads.AMOUNTS:
            if op in COMPARISONS and (plain := self._plain(node)) is not None:
                return plain
            return self._parameter(node) if reads == Reads.TIME else self._moving(node)
        args = list(node.args)
        if op == "piecewise":
            args[1::2] = map(as_condition, args[1::2])
        elif op in ("and", "or", "not"):
            args = list(map(as_condition, args))
        return Expr(op, tuple(map(self._visit, args)))

    def _plain(self, node: Expr) -> Expr | None:
        for op, (clock, moment) in ((node.op, node.args), (_MIRRORED[node.op], node.args[::-1])):
            if clock.op == "time" and not self._reads(moment) & Reads.TIME:
                return self._compared(op, moment) if op in ("eq", "ne") else node
        form = linear_form(self._in_full(node.args[0] - node.args[1]), TIME)
        return self._linear(node.op, *form) if form and form[0].op == "number" else None

    def _linear(self, op: str, slope: Expr, offset: Expr) -> Expr:
        """slope × time + offset, compared with 0."""
        level, moment = call(op, offset, 0), folded("div", folded("neg", offset), slope)
        if slope == ZERO:
            return level
        rising, falling = self._compared(op, moment), self._compared(_MIRRORED[op], moment)
        if slope.op == "number":
            return rising if slope.value > 0 else falling
        cases = (slope > 0, rising), (slope < 0, falling), (call("eq", slope, 0), level)
        return call("or", *(call("and", *case) for case in cases))

    def _compared(self, op: str, moment: Expr) -> Expr:
        if op not in ("eq", "ne"):
            return call(op, TIME, moment)
        meets = call("and", call("ge", TIME, moment), call("le", TIME, self._end_of(moment)))
        return meets if op == "eq" else call("not", meets)

    def _end_of(self, moment: Expr) -> Expr:
        return folded("add", moment, self._instant)

    def _parameter(self, node: Expr) -> Expr:
        if node not in self._parameters:
            id = self.network.unused_id(f"time_step_{len(self.steps)}")
            self._parameters[node] = self.network.add(Parameter(id, 0))
            self.steps[id] = StepInTime(self._in_full(node), self._place)
        added = self._parameters[node]
        return added > _HALF if node.op in TRUTHS else added

    def _moving(self, node: Expr) -> Expr:
        """A step whose times move with events, and so must be formulas of what those set."""
        outer, self._in_moving_step = self._in_moving_step, True
        try:
            args = [self._visit(self._in_full(arg)) for arg in node.args]
        finally:
            self._in_moving_step = outer
        argument = args[0] if len(args) == 1 else args[0] - args[1]
        if TIME not in walk(
            rewriter(lambda part: ONE if is_plain_switch(part) else part)(argument)
        ):
            return Expr(node.op, tuple(args))
        cases: list[Expr] = []
        for guards, branch in self._branches(argument):
            form = linear_form(branch, TIME)
            if form is None or len(cases) == MAX_BRANCHES or node.op not in TRUTHS:
                raise InputError(
                    f"{self._place} has switching times that cannot be bounded: it depends on "
                    "what an event sets, and is not linear in time."
                )
            cases.append(call("and", *guards, self._linear(node.op, *form)))
        return call("or", *cases)

    def _branches(self, formula: Expr) -> Iterator[tuple[list[Expr], Expr]]:
        """The formula without plain switches, for each way that they can stand."""
        switch = next(filter(is_plain_switch, walk(formula)), None)
        if switch is None:
            yield [], formula
            return
        for guard, truth in ((switch, ONE), (call("not", switch), ZERO)):
            for guards, branch in self._branches(_given(formula, switch, truth)):
                yield [guard, *guards], branch


def as_condition(node: Expr) -> Expr:
    return node if node.op in TRUTHS else call("ne", node, 0)


def negation(condition: Expr) -> Expr:
    """The opposite of a condition on numbers that are not NaN, written without `not`."""
    if condition.op == "not":
        return condition.args[0]
    if condition.op in ("and", "or"):
        return call("or" if condition.op == "and" else "and", *map(negation, condition.args))
    condition = as_condition(condition)
    return Expr(_OPPOSITE[condition.op], condition.args)


def is_plain_switch(node: Expr) -> bool:
    return node.op in COMPARISONS and TIME in node.args


def _as_piecewise(node: Expr) -> Expr:
    if node.op == "abs":
        return call("piecewise", node.args[0], node.args[0] >= 0, -node.args[0])
    result = node.args[0]
    for arg in node.args[1:]:
        result = call("piecewise", arg, arg < result if node.op == "min" else arg > result, result)
    return result


def _given(formula: Expr, switch: Expr, truth: Expr) -> Expr:
    def change(node: Expr) -> Expr:
        if node == switch:
            return truth
        if node.op in TRUTHS and all(arg.op == "number" for arg in node.args):
            return folded(node.op, *node.args)
        while node.op == "piecewise" and (len(node.args) == 1 or node.args[1].op == "number"):
            chosen = len(node.args) == 1 or node.args[1].value
            node = node.args[0] if chosen else Expr("piecewise", node.args[2:])
        return node

    return rewriter(change)(formula)


def _windows(holds_first: bool, turns: list[Expr]) -> Expr:
    """A truth that turns over as each of `turns` comes true."""
    edges = [call("ge", TIME, -1), *turns] if holds_first else turns
    windows = [
        call("and", edges[at], *map(negation, edges[at + 1 : at + 2]))
        for at in range(0, len(edges), 2)
    ]
    return call("or", *windows) if windows else ZERO
