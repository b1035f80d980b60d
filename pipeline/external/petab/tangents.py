"""Forward differentiation: beside each formula stands another, for its slope in one direction."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from pipeline.network import Expr, Network, Parameter, Species, call, number, symbol
from pipeline.network.calculus import ONE, ZERO, derivative, folded
from pipeline.network.expression import evaluate, walk
from pipeline.network.rewriting import rewriter, symbols


def slope_of(id: str) -> str:
    """No id of a model has a space in it."""
    return f"d {id}"


def with_slopes(definitions: Mapping[str, Expr], moving: Iterable[str]) -> dict[str, Expr]:
    """Ordered definitions, each followed by its slope unless that is 0. `moving` ids have one."""
    slopes, found = {id: symbol(slope_of(id)) for id in moving}, {}
    for id, formula in definitions.items():
        found[id] = formula
        if (slope := derivative(formula, lambda leaf: slopes.get(leaf.id))) is not None:
            found[slope_of(id)] = simplified(rewriter(_still_if_unmoved)(slope), {})
            slopes[id] = symbol(slope_of(id))
    return found


def _still_if_unmoved(node: Expr) -> Expr:
    """A root is infinitely steep at 0, yet it has no slope if its argument has none."""
    if node.op == "mul" and len(node.args) == 2:
        steepness, slope = node.args
        is_slope = any(id.startswith(slope_of("")) for id in symbols(slope))
        if is_slope and any(part.op in ("sqrt", "pow") for part in walk(steepness)):
            return call("piecewise", node, call("ne", slope, 0), 0)
    return node


def define(known: dict[str, Any], definitions: Mapping[str, Expr], time: Any = 0.0) -> None:
    """Slopes have a first axis of directions, and so broadcast against the values."""
    for id, formula in definitions.items():
        known[id] = known[formula.id] if formula.op == "symbol" else evaluate(formula, known, time)


def tangent_network(network: Network, moving: Collection[str]) -> Network:
    """The network, and after its own species and `moving` parameters, the slope of each.

    The times of its switches and events must not move.
    """
    both, slopes = network.with_values({}), {}
    for id in network.species:
        slopes[id] = both.add(Species(both.unused_id(f"d_{id}"), 0))
    for id in moving:
        slopes[id] = both.add(Parameter(both.unused_id(f"d_{id}"), 0))
    for id, rule in network.rules.items():
        if (slope := _slope(rule.expression, slopes)) is not None:
            slopes[id] = both.add_rule(both.unused_id(f"d_{id}"), slope)
    for id, reaction in network.reactions.items():
        if (slope := _slope(reaction.rate, slopes)) is not None:
            used, made = (
                {slopes[species].id: count for species, count in side.items()}
                for side in (reaction.reactants, reaction.products)
            )
            both.add_reaction(both.unused_id(f"d_{id}"), used, made, rate=slope)
    for id, event in network.events.items():
        assignments = dict(event.assignments)
        for target, formula in event.assignments.items():
            slope = _slope(formula, slopes)
            assignments[slopes[target].id] = ZERO if slope is None else slope
        both.events[id] = replace(event, assignments=assignments)
    return both


def _slope(formula: Expr, slopes: Mapping[str, Expr]) -> Expr | None:
    slope = derivative(formula, lambda leaf: slopes.get(leaf.id))
    return None if slope is None else simplified(slope, {})


def simplified(formula: Expr, numbers: Mapping[str, float]) -> Expr:
    """With these numbers put in, and the arithmetic done that they allow."""

    def fold(node: Expr) -> Expr:
        if not node.args:
            return number(numbers[node.id]) if node.id in numbers else node
        if node.op != "mul":
            return folded(node.op, *node.args)
        factors = [factor for factor in node.args if factor != ONE] or [ONE]
        return folded("mul", *factors) if factors[1:] else factors[0]

    return rewriter(fold)(formula)
