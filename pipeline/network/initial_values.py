"""Values at time 0 that follow from other values, as SBML's initial assignments do."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from pipeline.network.expression import Expr, evaluate
from pipeline.network.rewriting import symbols
from pipeline.runtime.errors import InputError


def worked_out(given: Mapping[str, float], formulas: Mapping[str, Expr]) -> dict[str, float]:
    """The `given` values, and those of `formulas`, which may use each other in any order."""
    values = dict(given)
    order = TopologicalSorter(
        {id: symbols(each) & formulas.keys() for id, each in formulas.items()}
    )
    try:
        for id in order.static_order():
            values[id] = evaluate(formulas[id], values)
    except CycleError as error:
        raise InputError(f"Initial values form a cycle: {' → '.join(error.args[1])}.") from None
    return values
