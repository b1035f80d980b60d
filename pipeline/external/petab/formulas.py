"""The formulas of a PEtab table, as our own expressions."""

import re
from typing import Any

from pipeline.network import TIME, Expr, call, number, symbol
from pipeline.runtime.errors import InputError
from pipeline.sbml.read.operators import OPERATORS_BY_NAME

# SymPy's names for operations, where SBML's is not the same in capitals after FUNCTION_.
_SBML_NAMES = {
    "Pow": "POWER",
    "log": "FUNCTION_LN",
    "And": "LOGICAL_AND",
    "Or": "LOGICAL_OR",
    "Not": "LOGICAL_NOT",
    "StrictLessThan": "RELATIONAL_LT",
    "LessThan": "RELATIONAL_LEQ",
    "StrictGreaterThan": "RELATIONAL_GT",
    "GreaterThan": "RELATIONAL_GEQ",
    "Equality": "RELATIONAL_EQ",
    "Unequality": "RELATIONAL_NEQ",
}


def read_formula(cell: Any, place: str) -> Expr:
    """By petab's own grammar; no text is ever evaluated."""
    from petab.v1.math import sympify_petab

    return _from_sympy(sympify_petab(cell), place)


def _from_sympy(node: Any, place: str) -> Expr:
    kind = type(node).__name__
    if node.is_Symbol:
        return TIME if node.name == "time" else symbol(node.name)
    if kind in ("BooleanTrue", "BooleanFalse"):
        return number(bool(node))
    if not node.args and node.is_extended_real:
        return number(float(node))
    parts = [part for pair in node.args for part in pair] if kind == "Piecewise" else node.args
    args = [_from_sympy(part, place) for part in parts]
    if kind in ("Add", "Mul"):
        return call(kind.lower(), *args)
    if kind == "sign":
        return (args[0] > 0) - (args[0] < 0)
    name = _SBML_NAMES.get(kind) or "FUNCTION_" + re.sub("^a(?!bs)", "arc", kind).upper()
    if name not in OPERATORS_BY_NAME:
        raise InputError(f"{place} uses {kind}, which is not supported.")
    return OPERATORS_BY_NAME[name](*args)
