"""Timetables as events, which is how other simulators step onto them.

COPASI and libRoadRunner, at their default tolerances, stall where a piecewise of time starts to
fill an empty species. So our files compare each switching time not with time, but with a clock
parameter that an event moves on at each of those times. Reading puts time back in its place.
"""

from collections.abc import Callable, Container
from dataclasses import replace

from pipeline.network import TIME, Event, Expr, Network, Parameter, call, number, symbol
from pipeline.network.expression import walk
from pipeline.network.rewriting import needed_by, rewriter, symbols
from pipeline.network.timed_events import timing_obstacles
from pipeline.network.units import DURATION
from pipeline.sbml.read.system import System

# The side on which the clock agrees with time at every instant, the switch included.
_SIDE = {"lt": 0, "ge": 0, "gt": 1, "le": 1}


def with_clock(network: Network) -> Network:
    """The same model with a clock, unless it has events that are not on time alone.

    Its own events, and the rules that they read, keep time itself. So it does not matter whether
    the clock moves before or after an event of the same instant.
    """
    if timing_obstacles(network, network.events.values()):
        return network
    clock, moments = network.unused_id("last_switch"), dict[Expr, None]()
    constants = network.parameters.keys() - network.event_targets()
    for id, rule in network.rules.items():
        if _is_fixed(rule.expression, constants):
            constants.add(id)

    def is_switch(moment: Expr) -> bool:
        if moment not in moments and _is_fixed(moment, constants):
            moments[moment] = None
        return moment in moments

    rules = {id: rule.expression for id, rule in network.rules.items()}
    of_events = (formula for event in network.events.values() for formula in event.formulas())
    kept = needed_by(rules, symbols(*of_events))
    swap, clocked = _swapping(TIME, symbol(clock), is_switch), network.with_values({})
    for id, rule in network.rules.items():
        if id not in kept:
            clocked.rules[id] = replace(rule, expression=swap(rule.expression))
    for id, reaction in network.reactions.items():
        clocked.reactions[id] = replace(reaction, rate=swap(reaction.rate))
    if moments:
        clocked.add(Parameter(clock, 0.0, "Time of the latest switch", DURATION))
    for index, moment in enumerate(moments, start=1):
        clocked.add_event(_ticks(clocked.unused_id(f"switch_{index}"), clock, moment)[0])
    return clocked


def without_clock(system: System) -> System:
    """The same model with time for its clock, if its last events are those that move one."""
    last = next(reversed(system.events.values()), None)
    if last is None or len(last.assignments) != 1:
        return system
    (clock,) = last.assignments
    events = [event for event in system.events.values() if clock in event.assignments]
    if any(event.trigger.op != "ge" for event in events):
        return system
    moments = [event.trigger.args[1] for event in events]
    if not (
        clock in system.parameters - system.rate_rules.keys()
        and system.initial.get(clock) == number(0)
        and all(map(system.is_constant, moments))
        and all(e in _ticks(e.id, clock, at) for e, at in zip(events, moments, strict=True))
    ):
        return system
    swap = _swapping(symbol(clock), TIME, set(moments).__contains__)
    plain = replace(
        system,
        parameters=system.parameters - {clock},
        initial={id: value for id, value in system.initial.items() if id != clock},
        rules={id: swap(formula) for id, formula in system.rules.items()},
        reactions={id: replace(r, rate=swap(r.rate)) for id, r in system.reactions.items()},
        events={id: e for id, e in system.events.items() if clock not in e.assignments},
    )
    formulas = [formula for _, formula in plain.formulas()] + plain.asked
    formulas += [value for value in plain.initial.values() if value is not None]
    return system if clock in symbols(*formulas) else plain


def _is_fixed(moment: Expr, constants: Container[str]) -> bool:
    return all(node.args or node.op == "number" or node.id in constants for node in walk(moment))


def _ticks(id: str, clock: str, moment: Expr) -> tuple[Event, Event]:
    """The event that we write, and the one that older files hold.

    The clock starts at 0, so a moment that has come by then needs no tick. Moments that differ
    by rounding come at once and in any order, so no tick may put the clock back.
    """
    older = Event(id, call("ge", TIME, moment), {clock: moment}, initial_value=True)
    later = call("piecewise", moment, moment > symbol(clock), symbol(clock))
    return replace(older, assignments={clock: later}, use_values_from_trigger_time=False), older


def _swapping(old: Expr, new: Expr, is_switch: Callable[[Expr], bool]) -> Callable[[Expr], Expr]:
    """A function that puts `new` for `old` wherever that is compared with a switching time."""

    def swap(node: Expr) -> Expr:
        side = _SIDE.get(node.op)
        if side is None or node.args[side] != old or not is_switch(moment := node.args[1 - side]):
            return node
        return Expr(node.op, (moment, new) if side else (new, moment))

    return rewriter(swap)
